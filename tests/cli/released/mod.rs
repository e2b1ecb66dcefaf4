//! What users built on a release keeps working. `tests/compatibility/README.md` explains the files.

mod facts;
mod release;

use release::Release;

use crate::lab::wait_until;

/// The folders in `tests/compatibility`.
const RELEASES: &[&str] = &["0.1.0"];

/// Methods whose stored results must run again, because their revision was raised.
struct Raised {
    /// Each is `problem method`.
    methods: &'static [&'static str],
    revision: u32,
    cause: &'static str,
}

const RAISED: &[Raised] = &[
    Raised {
        methods: &[
            "salbp1 mip",
            "robust-salbp1 mip",
            "rebalancing exact",
            "rebalancing mip",
            "tlbp mip",
            "reconfiguration mip",
            "reconfiguration-goal mip",
            "tlbp-bp exact",
            "tlbp-bp mip-operations",
            "tlbp-bp mip-blocks",
            "tlbp-bp propagation",
            "tlbp-bm exact",
            "tlbp-bm mip",
            "sequencing mip",
        ],
        revision: 2,
        cause: "they lean on HiGHS, whose floats gave false proofs",
    },
    Raised {
        methods: &[
            "tlbp exact",
            "tlbp-front exact",
            "reconfiguration exact",
            "reconfiguration-goal exact",
        ],
        revision: 2,
        cause: "they learn nogoods, so they prove more and may end with another optimal line",
    },
    Raised {
        methods: &[
            "sequencing exact",
            "sequencing local-search",
            "roadef2005 local-search",
        ],
        revision: 2,
        cause: "they have tail bounds, a beam and stages, so they prove more and find other orders",
    },
    Raised {
        methods: &[
            "salbp1 exact",
            "robust-salbp1 exact",
            "salbp2 exact",
            "salbpe exact",
            "salbpe-front exact",
        ],
        revision: 3,
        cause: "they have local searches and a stronger bound, so they prove more and find other lines",
    },
];

fn releases() -> impl Iterator<Item = Release> {
    RELEASES.iter().map(|version| Release::unpack(version))
}

/// Asserts that every release's facts in `file` are among those that `observe` finds today.
#[track_caller]
fn assert_kept(file: &str, observe: fn(&Release) -> Vec<String>) {
    for release in releases() {
        let lost = release.lost_facts(file, &observe(&release));
        assert!(lost.is_empty(), "lost from {file}: {lost:#?}");
    }
}

#[test]
fn commands_and_flags_are_accepted() {
    for release in releases() {
        let server = release.start("serve --db lab.db");
        wait_until("the coordinator", || server.log().contains("listening on"));
        for line in release.lab.read("commands.txt").lines() {
            if !line.starts_with('#') {
                release.run(line);
            }
        }
    }
}

#[test]
fn problems_methods_and_parameters_keep_their_names() {
    assert_kept("names.txt", facts::names);
}

#[test]
fn views_keep_their_columns_in_order() {
    assert_kept("views.txt", facts::view_columns);
}

#[test]
fn solve_keeps_its_json_keys() {
    assert_kept("solve.txt", facts::solve_keys);
}

#[test]
fn campaign_keys_keep_their_meaning() {
    assert_kept("tasks.txt", facts::campaign_tasks);
}

#[test]
fn users_solvers_are_given_the_same_and_understood_the_same() {
    for release in releases() {
        let today = facts::solver_protocol(&release);
        let mut lost = release.lost_facts("solvers.txt", &today);
        // `{instance}` is the file's own name, since a program may need all of `model.mps.gz`.
        // Release 0.1.0 gave `instance.toml`, which is a link to it.
        lost.retain(|fact| !today.contains(&fact.replace("\"instance.toml", "\"line.toml")));
        assert!(lost.is_empty(), "lost from solvers.txt: {lost:#?}");
    }
}

#[test]
fn generators_write_the_same_instances() {
    assert_kept("generators.txt", facts::generated_instances);
}

#[test]
fn nothing_stored_runs_again_without_a_cause() {
    for release in releases() {
        let today = facts::hashes(&release);
        let mut lost = release.lost_facts("hashes.txt", &today);
        for raised in RAISED {
            assert!(!raised.cause.is_empty());
            for method in raised.methods {
                // A task may change its hash only by going to the listed revision.
                let any_revision = format!("task of {method} revision ");
                let listed = format!("{any_revision}{} ", raised.revision);
                if today.iter().any(|fact| fact.starts_with(&listed)) {
                    lost.retain(|fact| {
                        !fact.starts_with(&any_revision) || fact.starts_with(&listed)
                    });
                }
            }
        }
        assert!(lost.is_empty(), "these hashes have changed: {lost:#?}");
    }
}
