//! Bringing several databases into one.
//!
//! All work is done on copies, in a folder beside the output. The first copy is the *draft*. Each
//! further one is attached to it as `part`, and poured in by SQL, so memory does not grow with the
//! results. At the end the draft takes the output's place, in one rename.

mod attempts;
mod campaigns;
mod checking;
mod copy;
mod differences;
mod error;
mod files;
mod links;
mod preparing;
mod reruns;
mod results;
mod workspace;

use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use checking::{Checker, Finding};
use copy::WorkingCopy;
pub use error::MergeError;
use preparing::Preparer;
use workspace::Workspace;

/// Says whether the user wants the merge to stop.
pub type Interruption = Arc<dyn Fn() -> bool + Send + Sync>;

/// What a merge did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Merged {
    /// Each database once, starting with the output if it existed.
    pub sources: Vec<MergedSource>,
    /// Whether the output was written. It is not if it had everything already.
    pub has_changed: bool,
    /// The campaigns whose parts had the same tasks and different texts.
    pub reworded: Vec<String>,
    /// Whether a rerun had not ended, and is given up.
    pub gave_up_rerun: bool,
}

/// What one database brought to a merge.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct MergedSource {
    /// As the user named it.
    pub path: PathBuf,
    /// All that it has.
    pub attempts: usize,
    /// Those that no database before it had.
    pub new_attempts: usize,
    /// Its tasks for which a database before it had another result.
    pub second_results: usize,
    /// Its solutions that a checker has judged.
    pub checked: usize,
    /// Those of them that do not hold.
    pub rejected: usize,
    /// The first few of those, in words.
    pub rejections: Vec<String>,
}

/// Brings all that the `inputs` hold into `output`, which is made if need be.
///
/// The inputs are only read. After an error, the output is as it was.
pub fn merge(
    output: &Path,
    inputs: &[PathBuf],
    new_checker: fn() -> Box<dyn Checker>,
    is_interrupted: Interruption,
) -> Result<Merged, MergeError> {
    let mut merger = Merger {
        workspace: Workspace::new(output, inputs)?,
        preparer: Preparer {
            new_checker,
            is_interrupted: is_interrupted.clone(),
        },
        is_interrupted,
        merged: Merged::default(),
    };
    match merger.run() {
        Ok(()) => Ok(merger.merged),
        Err(_) if (merger.is_interrupted)() => Err(MergeError::Interrupted),
        Err(error) => Err(error),
    }
}

struct Merger {
    workspace: Workspace,
    preparer: Preparer,
    is_interrupted: Interruption,
    merged: Merged,
}

impl Merger {
    fn run(&mut self) -> Result<(), MergeError> {
        let mut sources = self.workspace.sources().to_vec().into_iter();
        let first = sources.next().ok_or(MergeError::NoInput)?;
        let second = sources.next();
        let preparer = &self.preparer;
        let part = self.workspace.part();
        // Checking takes much of the time, so the first two copies are made side by side.
        let (first, second) = std::thread::scope(|scope| {
            let second = second.map(|source| {
                let part = &part;
                scope.spawn(move || preparer.prepare_part(&source, part))
            });
            let first = preparer.prepare(&first, &self.workspace.draft());
            let joined = second.map(|thread| thread.join());
            (
                first,
                joined
                    .transpose()
                    .unwrap_or_else(|panic| resume_unwind(panic)),
            )
        });
        let (draft, mut account) = first?;
        account.new_attempts = account.attempts;
        self.merged.sources.push(account);
        attempts::add_index(&draft)?;
        links::begin(&draft)?;
        reruns::begin(&draft)?;
        if let Some(account) = second {
            self.pour_in_part(&draft, account?)?;
        }
        for source in sources {
            let account = self.preparer.prepare_part(&source, &part)?;
            self.pour_in_part(&draft, account)?;
        }
        self.merged.gave_up_rerun |= campaigns::has_unfinished_rerun(&draft, "main")?;
        campaigns::lift_choices(&draft)?;
        reruns::supersede(&draft)?;
        links::settle(&draft)?;
        attempts::drop_index(&draft)?;

        self.merged.has_changed = draft.has_changed() || !self.workspace.has_output();
        drop(draft);
        if self.merged.has_changed {
            self.workspace.install(&self.is_interrupted)?;
        }
        Ok(())
    }

    fn pour_in_part(
        &mut self,
        draft: &WorkingCopy,
        mut account: MergedSource,
    ) -> Result<(), MergeError> {
        draft.attach_part(&self.workspace.part())?;
        files::add(draft)?;
        attempts::add_tasks(draft)?;
        account.new_attempts = attempts::add(draft)?;
        self.merged.gave_up_rerun |= campaigns::has_unfinished_rerun(draft, "part")?;
        for campaign in campaigns::add(draft, &account.path)? {
            if !self.merged.reworded.contains(&campaign) {
                self.merged.reworded.push(campaign);
            }
        }
        links::note_those_of_part(draft)?;
        reruns::add_those_of_part(draft)?;
        account.second_results = results::choose(draft)?;
        self.merged.sources.push(account);
        draft.detach_part([links::OFFERS, reruns::SHOWN])
    }
}
