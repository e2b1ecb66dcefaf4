//! What running a campaign would do.

use std::collections::HashMap;

use linelab_results::{Database, Digest, Scope, Standing, StoreError};

use crate::campaign::plan::{Experiment, digest_of, each_task};
use crate::choice::{Candidate, Choice};
use crate::earlier_runs::{self, EarlierRun};
use crate::renames::{NamedSolver, Renames};
use crate::{Campaign, CoordinatorError};

/// One experiment's chosen tasks. Those that will run are counted by their reason, unless they
/// have a result and run only because a rerun is asked for.
#[derive(Debug, Default)]
pub struct Preview {
    /// The experiment's name.
    pub experiment: String,
    /// All its chosen tasks.
    pub tasks: u64,
    /// Those that the database has an answer for.
    pub done: u64,
    /// These run again only on request.
    pub failed: u64,
    /// Those that the campaign has no earlier result for.
    pub new: u64,
    /// Those whose instance has the same name as before, and another content.
    pub instance_changed: u64,
    /// Those whose method has another revision than before, or whose command has changed.
    pub method_changed: u64,
    /// Those that were only run under other limits.
    pub limits_changed: u64,
    /// If every task that will run takes its whole time limit, on all its cores.
    pub worst_seconds: f64,
}

/// A task's place in its campaign, which outlives changes to its content.
struct Place<'a> {
    experiment: &'a str,
    set: &'a str,
    instance: &'a str,
    method: &'a str,
    params: &'a str,
    seed: Option<i64>,
    repeat: u32,
}

impl Place<'_> {
    /// A hash stands for the place, so that a million of them fit in memory.
    fn digest(&self) -> Digest {
        digest_of(&[
            self.experiment.as_bytes(),
            self.set.as_bytes(),
            self.instance.as_bytes(),
            self.method.as_bytes(),
            self.params.as_bytes(),
            &self.seed.unwrap_or(-1).to_le_bytes(),
            &self.repeat.to_le_bytes(),
        ])
    }
}

/// The instance that each ended task of the campaign's current version had, by the task's place.
struct EarlierInstances(HashMap<Digest, Digest>);

impl EarlierInstances {
    fn read(database: &Database, campaign: &str) -> Result<Self, StoreError> {
        let mut instances = HashMap::new();
        database.each_earlier_repeat(campaign, |task, repeat| {
            let place = Place {
                experiment: &task.experiment,
                set: &task.set,
                instance: &task.name,
                method: &task.method,
                params: &task.params,
                seed: task.seed,
                repeat,
            };
            instances.insert(place.digest(), task.instance);
        })?;
        Ok(Self(instances))
    }

    fn at(&self, place: &Place) -> Option<Digest> {
        // This spares a first run the hashing.
        if self.0.is_empty() {
            return None;
        }
        self.0.get(&place.digest()).copied()
    }
}

/// Compares each experiment's tasks with what the database has. It writes nothing.
pub fn preview(campaign: &Campaign, database: &Database) -> Result<Vec<Preview>, CoordinatorError> {
    database.freeze()?;
    let earlier = EarlierInstances::read(database, campaign.name())?;
    let choice = Choice::new(&campaign.plan.request, database, campaign.name(), false)?;
    let solvers = NamedSolver::all_in(&campaign.plan);
    let renames = Renames::read(database, campaign.name(), &solvers)?;
    let experiments = campaign.plan.experiments.iter();
    experiments
        .map(|experiment| preview_experiment(experiment, database, &earlier, &choice, &renames))
        .collect()
}

fn preview_experiment(
    experiment: &Experiment,
    database: &Database,
    earlier: &EarlierInstances,
    choice: &Choice,
    renames: &Renames,
) -> Result<Preview, CoordinatorError> {
    let mut preview = Preview {
        experiment: experiment.name.clone(),
        ..Preview::default()
    };
    // An empty database need not be asked about each task.
    let is_empty = !database.has_tasks()?;
    let mut to_read = 0;
    let arms = experiment.arms()?;
    for item in &experiment.items {
        each_task::<CoordinatorError>(&arms, item, |task| {
            let turn = choice.turn_of(&Candidate {
                experiment,
                item,
                task: &task,
            });
            if turn.scope == Scope::LeftOut {
                return Ok(());
            }
            preview.tasks += 1;
            let mut runs_anyway = turn.rerun_after.is_some();
            let mut standing = Standing::New;
            if !is_empty {
                let stored = renames.closest(database, task.clone(), experiment.metering)?;
                if let Some(after) = turn.rerun_after {
                    runs_anyway =
                        !database.has_run_after(&stored.spec, experiment.metering, after)?;
                }
                standing = database.metered_standing(
                    Some(&renames.campaign),
                    &stored.spec,
                    experiment.metering,
                )?;
                match earlier_runs::find(database, &stored, experiment.metering, standing)? {
                    Some(EarlierRun::ReadOtherwise(_)) => {
                        to_read += u64::from(!runs_anyway);
                        return Ok(());
                    }
                    Some(EarlierRun::Untracked {
                        task,
                        has_failed: true,
                    }) => {
                        standing = Standing::Failed(task.0);
                    }
                    Some(EarlierRun::Untracked { task, .. }) => standing = Standing::Done(task.0),
                    None => {}
                }
            }
            let place = Place {
                experiment: &experiment.name,
                set: &item.member.set,
                instance: &item.member.name,
                method: &task.spec.method,
                params: &task.spec.params,
                seed: task.spec.seed,
                repeat: task.repeat,
            };
            match standing {
                Standing::Done(_) | Standing::Failed(_) if runs_anyway => {}
                Standing::Done(_) => preview.done += 1,
                Standing::Failed(_) => preview.failed += 1,
                Standing::OtherLimits => preview.limits_changed += 1,
                Standing::New | Standing::Pending(_) => match earlier.at(&place) {
                    None => preview.new += 1,
                    Some(instance) if instance != item.instance => preview.instance_changed += 1,
                    Some(_) => preview.method_changed += 1,
                },
            }
            Ok(())
        })?;
    }
    if to_read > 0 {
        let name = &experiment.name;
        log::info!("{name}: the stored output of {to_read} tasks will be read again");
        preview.done += to_read;
    }
    let to_run = preview.tasks - preview.done - preview.failed;
    let metering = experiment.metering;
    let cpu_seconds_per_second = metering.clock.choose(1, metering.slots());
    let worst_of_task = experiment.limits.seconds * f64::from(cpu_seconds_per_second);
    preview.worst_seconds = to_run as f64 * worst_of_task;
    Ok(preview)
}
