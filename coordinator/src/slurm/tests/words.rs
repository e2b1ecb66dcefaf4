//! Slurm's options, listings and messages. The texts are those of Slurm 22.05.

use std::ffi::OsString;

use super::cluster::{GIB, seconds};
use crate::dispatch::Size;
use crate::slurm::failure::{Failure, FailureKind};
use crate::slurm::job::{Job, JobState, parse_time_limit};
use crate::slurm::request::{MemoryShare, Request};
use crate::slurm::user_options::{RefusedOption, UserOptions};

fn read(line: &str) -> Result<UserOptions, RefusedOption> {
    let arguments: Vec<OsString> = line.split_whitespace().map(OsString::from).collect();
    UserOptions::read(&arguments, |_| None)
}

#[test]
fn options_are_refused_in_every_spelling() {
    let refused = "--array=1-4, --arr 1-4, -a1-4, -Qa 1-4, --test-only, --test, -W, --wait, -N2, \
                   --nodes 1-2, --wrap=ls, -c2 : -c4, --time=5 job.sh, -c2 job.sh, --, -V";
    for line in refused.split(", ") {
        assert!(read(line).is_err(), "{line}");
    }
    let accepted = "--quiet, -N 1, --nodes=1-1, --wait-all-nodes=1, -pWarray, -A array, \
                    --comment=--array, --nodelist=a, --nice -5, --exclude a";
    for line in accepted.split(", ") {
        assert_eq!(read(line).unwrap(), UserOptions::default(), "{line}");
    }
    let array = |name: &str| (name == "SBATCH_ARRAY_INX").then(|| "1-4".into());
    assert!(UserOptions::read(&[], array).is_err());
}

#[test]
fn the_users_time_and_cluster_are_found() {
    let options = read("-QM other --time-min=1 -t 1:30").unwrap();
    assert_eq!(options.clusters.as_deref(), Some("other"));
    assert_eq!(options.time_limit, Some(seconds(120)));
    let forms = [
        "5",
        "5:00",
        "1:02:00",
        "1-2",
        "1-2:03",
        "1-2:03:01",
        "0",
        "UNLIMITED",
    ];
    let minutes = forms.map(|text| parse_time_limit(text).map_or(0, |time| time.as_secs() / 60));
    assert_eq!(minutes, [5, 5, 62, 1560, 1563, 1564, 0, 0]);
}

#[test]
fn only_what_the_user_left_open_is_asked_for() {
    for (line, cores, slots, expected) in [
        ("", 1, None, "--mem-per-cpu=1280M"),
        ("", 4, None, "--cpus-per-task=4 --mem-per-cpu=1280M"),
        ("", 1, Some(2), "--cpus-per-task=2 --mem=2560M"),
        ("-c16 --mem-bind=local", 4, None, "--mem-per-cpu=1280M"),
        ("--ntasks=4 --mem 1G", 4, Some(8), ""),
        ("--exclusive", 1, None, "--mem=0"),
        ("--exclusive=user", 1, None, "--mem-per-cpu=1280M"),
    ] {
        let user = read(line).unwrap();
        let request = Request {
            sizes: [Size { cores, memory: GIB }].into(),
            share: if user.sets_memory {
                MemoryShare::NotAsked
            } else {
                MemoryShare::EverySlot
            },
            time_limit: None,
        };
        assert_eq!(request.options(&user, slots).join(" "), expected, "{line}");
    }
}

#[test]
fn only_reasons_that_cannot_pass_are_obstacles() {
    let pending = |reason| Job::parse(&format!("7|PD||1:00:00|{reason}")).unwrap();
    let hopeless = "QOSMinCpuNotSatisfied QOSMinGRES AccountNotAllowed QOSNotAllowed \
                    DependencyNeverSatisfied AssocMaxWallDurationPerJobLimit QOSMaxCpuPerNode";
    for reason in hopeless.split(' ') {
        assert_eq!(pending(reason).obstacle(), Some(reason));
    }
    let passing = "Priority Dependency QOSMaxJobsPerUserLimit AssocGrpCpuLimit MaxCpuPerAccount \
                   QOSMaxNodePerUserLimit JobHeldAdmin PartitionDown ReqNodeNotAvail None";
    for reason in passing.split(' ') {
        assert_eq!(pending(reason).obstacle(), None, "{reason}");
    }
    let refused = Job::parse("5|F||1:00:00|BadConstraints").unwrap();
    assert_eq!((refused.state, refused.obstacle()), (JobState::Ended, None));
    assert_eq!(Job::parse("CLUSTER: other"), None);
}

#[test]
fn the_shorter_lines_of_a_script_are_read() {
    for (short, full) in [
        ("7|PD|Priority", "7|PD|||Priority"),
        ("7|RUNNING|None", "7|R|||None"),
        ("7|FAILED", "7|F|||"),
    ] {
        assert_eq!(Job::parse(short).unwrap(), Job::parse(full).unwrap());
    }
}

#[test]
fn failures_are_told_apart_by_their_words() {
    use FailureKind::{Lasting, Limit, Outage, Unclear};
    let policy = "Batch job submission failed: Job violates accounting/QOS policy \
                  (job submit limit, user's size and/or time limits)";
    for (message, kind) in [
        ("Socket timed out on send/recv operation", Outage),
        (
            "Unable to contact slurm controller (connect failure)",
            Outage,
        ),
        (&format!("QOSMaxSubmitJobPerUserLimit\n{policy}"), Limit),
        (&format!("QOSMaxWallDurationPerJobLimit\n{policy}"), Lasting),
        (policy, Limit),
        (
            "Required partition not available (inactive or drain)",
            Limit,
        ),
        (
            "Invalid account or account/partition combination specified",
            Lasting,
        ),
        ("User's group not permitted to use this partition", Lasting),
        ("sbatch: unrecognized option '--bogus'", Lasting),
        ("Invalid authentication credential", Unclear),
        ("Unspecified error", Unclear),
    ] {
        let failure = Failure::from_message("sbatch", message.into());
        assert_eq!(failure.kind, kind, "{message}");
    }
}
