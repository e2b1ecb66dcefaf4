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
mod reruns;
mod results;
mod workspace;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use checking::{Checker, Finding};
use copy::WorkingCopy;
pub use error::MergeError;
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
    checker: &mut dyn Checker,
    is_interrupted: Interruption,
) -> Result<Merged, MergeError> {
    let mut merger = Merger {
        workspace: Workspace::new(output, inputs)?,
        checker,
        is_interrupted,
        merged: Merged::default(),
    };
    match merger.run() {
        Ok(()) => Ok(merger.merged),
        Err(_) if (merger.is_interrupted)() => Err(MergeError::Interrupted),
        Err(error) => Err(error),
    }
}

struct Merger<'a> {
    workspace: Workspace,
    checker: &'a mut dyn Checker,
    is_interrupted: Interruption,
    merged: Merged,
}

impl Merger<'_> {
    fn run(&mut self) -> Result<(), MergeError> {
        let mut sources = self.workspace.sources().to_vec().into_iter();
        let first = sources.next().ok_or(MergeError::NoInput)?;
        let (draft, mut account) = self.prepare(&first, &self.workspace.draft())?;
        account.new_attempts = account.attempts;
        self.merged.sources.push(account);
        attempts::add_index(&draft)?;
        links::begin(&draft)?;
        reruns::begin(&draft)?;
        for source in sources {
            let (part, mut account) = self.prepare(&source, &self.workspace.part())?;
            drop(part);
            self.pour_in_part(&draft, &mut account)?;
            self.merged.sources.push(account);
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

    /// Makes a copy of `source` that is sound, of the newest format, and checked.
    fn prepare(
        &mut self,
        source: &Path,
        place: &Path,
    ) -> Result<(WorkingCopy, MergedSource), MergeError> {
        workspace::copy_database(source, place)?;
        let mut account = MergedSource {
            path: source.into(),
            ..MergedSource::default()
        };
        let copy = WorkingCopy::open(place, source, self.is_interrupted.clone())
            .map_err(|error| error.in_reading(source))?;
        checking::check(&copy, self.checker, &mut account)
            .map_err(|error| error.in_reading(source))?;
        account.attempts = copy.count("attempt", [])?;
        Ok((copy, account))
    }

    fn pour_in_part(
        &mut self,
        draft: &WorkingCopy,
        account: &mut MergedSource,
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
        draft.detach_part([links::OFFERS, reruns::SHOWN])
    }
}
