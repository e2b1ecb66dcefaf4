//! What the user's options for `sbatch` mean for the launcher. They reach `sbatch` unchanged.

use std::ffi::OsString;
use std::time::Duration;

use super::job::parse_time_limit;

/// The short options that take no value, so that another may follow in the same word.
const SHORT_FLAGS: &str = "hHOQsvVW";

/// An option for `sbatch` with which no worker would run, or an allocation would be wasted.
#[derive(Debug, thiserror::Error)]
#[error("sbatch's `{option}` cannot be used with --slurm: {why}")]
pub struct RefusedOption {
    option: String,
    why: &'static str,
}

#[derive(Clone, Copy)]
enum Meaning {
    Refused(&'static str),
    Nodes,
    Cpus,
    Exclusive,
    Memory,
    Time,
    Clusters,
}

const NO_JOB: Meaning = Meaning::Refused("it submits no job");
const ARRAY: Meaning = Meaning::Refused("--slurm itself sets the number of jobs");
const WAIT: Meaning = Meaning::Refused("sbatch must return while its job runs");
const OTHER_SCRIPT: &str = "the jobs run linelab's own script";
const ONE_NODE: &str = "a job has one worker, on one node; ask --slurm for more jobs instead";

/// The options that matter here, by their long and short names.
const OPTIONS: [(&str, Option<char>, Meaning); 22] = [
    ("array", Some('a'), ARRAY),
    ("clusters", Some('M'), Meaning::Clusters),
    ("cpus-per-gpu", None, Meaning::Cpus),
    ("cpus-per-task", Some('c'), Meaning::Cpus),
    ("exclusive", None, Meaning::Exclusive),
    ("help", Some('h'), NO_JOB),
    ("mem", None, Meaning::Memory),
    ("mem-per-cpu", None, Meaning::Memory),
    ("mem-per-gpu", None, Meaning::Memory),
    ("mincpus", None, Meaning::Cpus),
    ("nodes", Some('N'), Meaning::Nodes),
    ("ntasks", Some('n'), Meaning::Cpus),
    ("ntasks-per-core", None, Meaning::Cpus),
    ("ntasks-per-node", None, Meaning::Cpus),
    ("ntasks-per-socket", None, Meaning::Cpus),
    ("tasks-per-node", None, Meaning::Cpus),
    ("test-only", None, NO_JOB),
    ("time", Some('t'), Meaning::Time),
    ("usage", None, NO_JOB),
    ("version", Some('V'), NO_JOB),
    ("wait", Some('W'), WAIT),
    ("wrap", None, Meaning::Refused(OTHER_SCRIPT)),
];

/// The environment variables that `sbatch` reads as options. Its command line overrides them.
const VARIABLES: [(&str, Meaning); 10] = [
    ("SBATCH_ARRAY_INX", ARRAY),
    ("SLURM_CLUSTERS", Meaning::Clusters),
    ("SBATCH_CLUSTERS", Meaning::Clusters),
    ("SBATCH_CPUS_PER_GPU", Meaning::Cpus),
    ("SBATCH_EXCLUSIVE", Meaning::Exclusive),
    ("SBATCH_MEM_PER_CPU", Meaning::Memory),
    ("SBATCH_MEM_PER_GPU", Meaning::Memory),
    ("SBATCH_MEM_PER_NODE", Meaning::Memory),
    ("SBATCH_TIMELIMIT", Meaning::Time),
    ("SBATCH_WAIT", WAIT),
];

/// What the user has asked of `sbatch`.
#[derive(Debug, Default, PartialEq)]
pub(super) struct UserOptions {
    pub sets_cpus: bool,
    pub sets_memory: bool,
    /// Whether a job gets a whole node.
    pub is_exclusive: bool,
    pub time_limit: Option<Duration>,
    /// The value of `--clusters`.
    pub clusters: Option<String>,
}

/// One option, as `getopt_long` reads it.
struct Given<'a> {
    /// `None` if it does not matter here.
    meaning: Option<Meaning>,
    /// The value that is in the same word.
    value: Option<&'a str>,
}

impl UserOptions {
    /// `variable` looks up the environment.
    pub(super) fn read(
        arguments: &[OsString],
        variable: impl Fn(&str) -> Option<String>,
    ) -> Result<Self, RefusedOption> {
        let mut options = Self::default();
        for (name, meaning) in VARIABLES {
            if let Some(value) = variable(name) {
                options.note(name, meaning, Some(&value))?;
            }
        }
        let words: Vec<_> = arguments
            .iter()
            .map(|word| word.to_string_lossy())
            .collect();
        let mut words = words.iter().peekable();
        while let Some(word) = words.next() {
            let mut given = read_option(word)?;
            if given.value.is_none() {
                let next = words.next_if(|next| may_be_value(next));
                given.value = next.map(|next| next.as_ref());
            }
            if let Some(meaning) = given.meaning {
                options.note(word, meaning, given.value)?;
            }
        }
        Ok(options)
    }

    fn note(
        &mut self,
        option: &str,
        meaning: Meaning,
        value: Option<&str>,
    ) -> Result<(), RefusedOption> {
        match meaning {
            Meaning::Refused(why) => return Err(refuse(option, why)),
            Meaning::Nodes if matches!(value, Some("1" | "1-1")) => {}
            Meaning::Nodes => return Err(refuse(option, ONE_NODE)),
            Meaning::Cpus => self.sets_cpus = true,
            // These two share the node with the user's or the group's other jobs.
            Meaning::Exclusive => self.is_exclusive = !matches!(value, Some("user" | "mcs")),
            Meaning::Memory => self.sets_memory = true,
            Meaning::Time => self.time_limit = value.and_then(parse_time_limit),
            Meaning::Clusters => {
                self.clusters = value.filter(|names| !names.is_empty()).map(String::from);
            }
        }
        Ok(())
    }
}

fn refuse(option: &str, why: &'static str) -> RefusedOption {
    RefusedOption {
        option: option.into(),
        why,
    }
}

/// Only `sbatch` knows which of its options take a value, so the next word's looks decide.
fn may_be_value(word: &str) -> bool {
    let is_option = word.starts_with('-') && word.parse::<i64>().is_err();
    !is_option && word != ":"
}

fn read_option(word: &str) -> Result<Given<'_>, RefusedOption> {
    match word {
        // It begins the next part of a heterogeneous job.
        ":" => Err(refuse(word, ONE_NODE)),
        // `sbatch` takes the first word that is no option for the script.
        "-" | "--" => Err(refuse(word, OTHER_SCRIPT)),
        _ if word.starts_with("--") => Ok(read_long_option(&word[2..])),
        _ if word.starts_with('-') => Ok(read_short_options(&word[1..])),
        _ => Err(refuse(word, OTHER_SCRIPT)),
    }
}

/// A name may be cut short. If that makes it ambiguous, `sbatch` refuses it anyway.
fn read_long_option(text: &str) -> Given<'_> {
    let (name, value) = match text.split_once('=') {
        Some((name, value)) => (name, Some(value)),
        None => (text, None),
    };
    let known = OPTIONS.iter().find(|(long, ..)| long.starts_with(name));
    Given {
        meaning: known.map(|&(.., meaning)| meaning),
        value,
    }
}

/// Reads a word such as `Qc4`, up to the first option that matters or takes a value.
fn read_short_options(letters: &str) -> Given<'_> {
    for (index, letter) in letters.char_indices() {
        let known = OPTIONS.iter().find(|(_, short, _)| *short == Some(letter));
        if known.is_some() || !SHORT_FLAGS.contains(letter) {
            let rest = &letters[index + letter.len_utf8()..];
            return Given {
                meaning: known.map(|&(.., meaning)| meaning),
                value: (!rest.is_empty()).then_some(rest),
            };
        }
    }
    Given {
        meaning: None,
        value: Some(""),
    }
}
