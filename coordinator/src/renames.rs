//! Finding the tasks of a user's solver under the names that it had before.
//!
//! A task's key hashes its solver's name, which keeps two solvers with one command apart. The name
//! never reaches the program, so a task under another name is the same work. But a new name may be
//! all that tells of a new program on the `PATH`, so not every name counts: only one that a
//! campaign gave up in the same step in which it took this one.
//!
//! This module only chooses the names to look under. The key must still match, so no solver ever
//! gets a result of another command or of other files.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use linelab_external::Description;
use linelab_results::{Database, FormerName, Metering, PlannedTask, Standing, Store, StoreError};

use crate::campaign::plan::{Plan, key_with_solver};
use crate::earlier_runs::{self, EarlierRun};

/// A user's solver in one experiment.
pub(crate) struct NamedSolver {
    experiment: String,
    name: String,
    description: Description,
}

impl NamedSolver {
    pub(crate) fn all_in(plan: &Plan) -> Vec<Self> {
        let mut solvers = Vec::new();
        for experiment in &plan.experiments {
            for name in &experiment.methods {
                if let Some(solver) = experiment.solvers.get(name) {
                    solvers.push(Self {
                        experiment: experiment.name.clone(),
                        name: name.clone(),
                        description: solver.spec.clone(),
                    });
                }
            }
        }
        solvers
    }

    fn all_stored(database: &Database, campaign: &str) -> Result<Vec<Self>, StoreError> {
        let mut solvers = Vec::new();
        for stored in database.solvers(campaign)? {
            solvers.push(Self {
                experiment: stored.experiment,
                name: stored.name,
                description: serde_json::from_str(&stored.command)?,
            });
        }
        Ok(solvers)
    }

    fn arguments(&self) -> &[String] {
        &self.description.basic.arguments
    }

    fn is_among(&self, others: &[Self]) -> bool {
        let mut others = others.iter();
        others.any(|other| other.name == self.name && other.arguments() == self.arguments())
    }

    fn has_files_and_patterns_of(&self, other: &Self) -> bool {
        let own = &self.description;
        let other = &other.description;
        own.basic.files == other.basic.files
            && own.bundle == other.bundle
            && own.basic.patterns == other.basic.patterns
    }
}

/// Pairs each solver that is new to the campaign with one of the same command that has left it.
fn detect(planned: &[NamedSolver], stored: &[NamedSolver]) -> Vec<FormerName> {
    let mut candidates = Vec::new();
    for new in planned.iter().filter(|new| !new.is_among(stored)) {
        for old in stored.iter().filter(|old| !old.is_among(planned)) {
            if new.arguments() == old.arguments() {
                candidates.push((new, old));
            }
        }
    }
    // The most alike pair first, and the rest in their order.
    candidates.sort_by_key(|(new, old)| {
        let other_files = !new.has_files_and_patterns_of(old);
        (other_files, new.experiment != old.experiment)
    });
    let mut renames: Vec<FormerName> = Vec::new();
    for (new, old) in candidates {
        let mut paired = renames.iter();
        if !paired.any(|one| one.name == new.name || one.former == old.name) {
            renames.push(FormerName::new(&new.name, &old.name));
        }
    }
    renames
}

/// What a database has for a task, from the least to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Progress {
    Nothing,
    OtherLimits,
    Pending,
    Failed,
    Answered,
}

impl Progress {
    fn of(
        database: &Database,
        campaign: &str,
        task: &PlannedTask,
        metering: Metering,
    ) -> Result<Self, StoreError> {
        let standing = database.metered_standing(Some(campaign), &task.spec, metering)?;
        let earlier = earlier_runs::find(database, task, metering, standing)?;
        Ok(match (earlier, standing) {
            (Some(EarlierRun::Untracked { has_failed, .. }), _) if has_failed => Self::Failed,
            (Some(_), _) | (None, Standing::Done(_)) => Self::Answered,
            (None, Standing::Failed(_)) => Self::Failed,
            (None, Standing::Pending(_)) => Self::Pending,
            (None, Standing::OtherLimits) => Self::OtherLimits,
            (None, Standing::New) => Self::Nothing,
        })
    }
}

/// The former names of one plan's solvers.
pub(crate) struct Renames {
    /// The plan's name.
    pub campaign: String,
    /// For each solver, the latest first.
    former_names: HashMap<String, Vec<Arc<str>>>,
    /// What the database does not know yet, the latest first.
    fresh: Vec<FormerName>,
}

impl Renames {
    /// Those of a campaign without users' solvers.
    pub(crate) fn none(campaign: &str) -> Self {
        Self {
            campaign: campaign.into(),
            former_names: HashMap::new(),
            fresh: Vec::new(),
        }
    }

    /// Sets the `planned` solvers against the campaign's current version, and logs each rename.
    pub(crate) fn read(
        database: &Database,
        campaign: &str,
        planned: &[NamedSolver],
    ) -> Result<Self, StoreError> {
        if planned.is_empty() {
            return Ok(Self::none(campaign));
        }
        let known = database.former_names()?;
        let mut fresh = Vec::new();
        for rename in detect(planned, &NamedSolver::all_stored(database, campaign)?) {
            let FormerName { name, former, .. } = &rename;
            log::info!(
                "the solver `{former}` is renamed `{name}`, and a new name alone runs nothing \
                 again; use --rerun if there is another program behind the same command"
            );
            fresh.push(rename.clone());
            for older in known.iter().filter(|older| older.name == *former) {
                fresh.push(FormerName::new(name, &older.former));
            }
        }
        Ok(Self {
            campaign: campaign.into(),
            former_names: share_out(planned, fresh.iter().chain(&known)),
            fresh,
        })
    }

    /// Keeps the new renames for later submissions, also for those of other campaigns.
    pub(crate) fn write(&self, store: &Store) -> Result<(), StoreError> {
        for rename in self.fresh.iter().rev() {
            store.add_former_name(rename)?;
        }
        Ok(())
    }

    /// The task under the name for which the database has the most.
    pub(crate) fn closest(
        &self,
        database: &Database,
        task: PlannedTask,
        metering: Metering,
    ) -> Result<PlannedTask, StoreError> {
        self.find(database, task, metering, Progress::OtherLimits)
    }

    /// Like [`Renames::closest`], but a task that has yet to be created keeps its own name.
    pub(crate) fn to_store(
        &self,
        database: &Database,
        task: PlannedTask,
        metering: Metering,
    ) -> Result<PlannedTask, StoreError> {
        self.find(database, task, metering, Progress::Pending)
    }

    /// A former name counts only if it has the `least` progress, and more than any later name.
    fn find(
        &self,
        database: &Database,
        task: PlannedTask,
        metering: Metering,
        least: Progress,
    ) -> Result<PlannedTask, StoreError> {
        let Some(command) = &task.spec.command else {
            return Ok(task);
        };
        let Some(former_names) = self.former_names.get(&*task.spec.method) else {
            return Ok(task);
        };
        let identity = serde_json::from_str::<Description>(command)?.identity();
        let mut most = Progress::of(database, &self.campaign, &task, metering)?;
        let mut best = None;
        for former in former_names {
            let candidate = task.stored_as(former, key_with_solver(&task, former, &identity));
            let progress = Progress::of(database, &self.campaign, &candidate, metering)?;
            if progress > most && progress >= least {
                most = progress;
                best = Some(candidate);
            }
        }
        Ok(best.unwrap_or(task))
    }
}

/// Gives each solver its former names, such that no two solvers can find the same task: of those
/// with one command, only one looks under any name.
fn share_out<'a>(
    planned: &'a [NamedSolver],
    renames: impl Iterator<Item = &'a FormerName>,
) -> HashMap<String, Vec<Arc<str>>> {
    let mut taken = HashSet::new();
    for solver in planned {
        taken.insert((solver.arguments(), &solver.name));
    }
    let mut former_names: HashMap<String, Vec<Arc<str>>> = HashMap::new();
    for FormerName { name, former, .. } in renames {
        if let Some(solver) = planned.iter().find(|solver| solver.name == *name)
            && taken.insert((solver.arguments(), former))
        {
            let of_solver = former_names.entry(name.clone()).or_default();
            of_solver.push(former.as_str().into());
        }
    }
    former_names
}
