//! A user's own solver, as a task carries it.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use linelab_proto::{CommandFile, CommandSpec};
use serde::{Deserialize, Serialize};

use crate::Sense;

/// The worker writes the task to this file, in the folder that the command runs in.
pub const TASK_FILE: &str = "task.json";

/// The hash by which a worker fetches a file.
pub type Hash = [u8; 16];

/// How to run a user's own solver, and how to read what it prints.
///
/// Its JSON is stored with each task. A key is left out while it has its default, so a solver that
/// uses none of them has the JSON of its [`CommandSpec`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// What workers of every release understand.
    #[serde(flatten)]
    pub basic: CommandSpec,
    /// A [`Bundle`] of further files. There may be thousands, so a task does not list them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bundle: Option<Hash>,
    /// The [`Bundle`] of an instance that is a folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance_bundle: Option<Hash>,
    /// Whether a file is too large for a worker that holds files in memory.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_large_file: bool,
    /// The arguments that name programs which run where they are.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub in_place: Vec<InPlace>,
    /// Globs of the files to keep, which the patterns read too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<String>,
    /// The exit statuses that are answers. An empty list means 0 alone.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exit_codes: Vec<u8>,
    /// `None` if the experiment does not say, and is taken to minimise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sense: Option<Sense>,
    /// The name that the instance's file has on the user's machine.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance_name: Option<String>,
    /// Second paths for some of the `basic` files, each with the name of its file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub links: BTreeMap<String, String>,
}

/// A program that is not sent to the workers, since it works only where it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InPlace {
    /// Its position among the arguments.
    pub argument: usize,
    /// Its content when the campaign was loaded.
    pub hash: Hash,
    /// The absolute path that takes the argument's place, unless that is one already.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// When it last changed, in seconds since 1970.
    #[serde(default, skip_serializing_if = "is_default")]
    pub modified: i64,
}

/// Files that travel together.
#[derive(Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bundle {
    /// Sorted by name. A name may start with `..`, as in `../build/solver`.
    pub files: Vec<CommandFile>,
    /// The folders that hold nothing, which a program may still write to.
    pub empty_folders: Vec<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Description {
    /// What a worker lists in its Hello, to get the tasks that need further keys.
    pub fn capabilities() -> Vec<String> {
        let keys = [
            "bundle",
            "instance_bundle",
            "has_large_file",
            "in_place",
            "outputs",
            "exit_codes",
            "sense",
        ];
        keys.map(|key| format!("solver key {key}")).into()
    }

    /// The text that a task stores.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a description is plain data")
    }

    /// The direction of the objective.
    pub fn sense(&self) -> Sense {
        self.sense.unwrap_or_default()
    }

    /// The part that belongs to a task's identity. Renaming an instance, or moving a study to
    /// another folder, changes none of it.
    pub fn identity(&self) -> Self {
        let mut identity = self.clone();
        identity.instance_name = None;
        identity.links.clear();
        for program in &mut identity.in_place {
            program.path = None;
            program.modified = 0;
        }
        identity
    }

    /// The part of the identity that decides what the program does, and not how it is read.
    pub fn without_reading(&self) -> Self {
        let mut run = self.identity();
        run.basic.patterns.clear();
        run.basic.checked = false;
        run.exit_codes.clear();
        run.sense = None;
        run
    }

    /// Whether a worker or a coordinator that ignores this key still runs the task rightly.
    pub fn can_do_without(&self, key: &str) -> bool {
        match key {
            "instance_name" | "links" => true,
            "sense" => self.sense() == Sense::Minimise,
            "in_place" => self.in_place.iter().all(|program| program.path.is_none()),
            _ => false,
        }
    }

    /// Whether it is enough to understand its [`CommandSpec`].
    pub fn is_basic(&self) -> bool {
        let mut needed = self.identity();
        if self.can_do_without("in_place") {
            needed.in_place.clear();
        }
        if self.can_do_without("sense") {
            needed.sense = None;
        }
        needed.basic = CommandSpec::default();
        needed == Self::default()
    }

    pub(crate) fn is_answer(&self, exit_code: i32) -> bool {
        if self.exit_codes.is_empty() {
            return exit_code == 0;
        }
        u8::try_from(exit_code).is_ok_and(|code| self.exit_codes.contains(&code))
    }
}

/// How many folders a relative path goes up before it goes down. `None` for any other path.
///
/// ```
/// assert_eq!(linelab_external::levels_up("../../build/solver"), Some(2));
/// assert_eq!(linelab_external::levels_up("build/../../solver"), None);
/// ```
pub fn levels_up(path: &str) -> Option<usize> {
    let mut levels = 0;
    let mut has_gone_down = false;
    for part in Path::new(path).components() {
        match part {
            Component::CurDir => {}
            Component::Normal(_) => has_gone_down = true,
            Component::ParentDir if !has_gone_down => levels += 1,
            Component::ParentDir | Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(levels)
}
