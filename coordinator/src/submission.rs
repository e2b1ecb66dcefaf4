//! Taking a campaign from a client, and writing its tasks.

use std::sync::Arc;

use linelab_external::Sense;
use linelab_proto::{SubmitOptions, SubmitPart};
use linelab_results::{
    Digest, MemberId, Metering, PlannedTask, StoreError, StoredRun, Turn, VersionId,
};
use tonic::{Status, Streaming};

use crate::CoordinatorError;
use crate::campaign::plan::{Experiment, Item, MAX_TASKS, Plan, digest, each_task};
use crate::choice::{Candidate, Choice, Order};
use crate::dispatch::{Activation, Dispatcher, State};
use crate::earlier_runs::{self, EarlierRun};
use crate::fingerprint::fingerprint;
use crate::readers::Readers;
use crate::renames::{NamedSolver, Renames};
use crate::transfer::Arriving;

/// The tasks that go to the database at once. Fewer give leases and results their turn sooner,
/// and make a submission slower.
const BATCH_TASKS: usize = 500;

/// A campaign whose instances are stored, and whose tasks are not yet.
pub(crate) struct Submission {
    plan: Plan,
    /// The hash of the plan's JSON.
    plan_hash: Digest,
    options: SubmitOptions,
}

/// Stores the blobs of a submission as they come, up to its plan.
pub(crate) async fn receive(
    dispatcher: &Dispatcher,
    mut parts: Streaming<SubmitPart>,
) -> Result<Submission, Status> {
    let mut blob = Arriving::default();
    while let Some(part) = parts.message().await? {
        if let Some(header) = part.file {
            blob = Arriving::file(dispatcher, header).await?;
        }
        blob.add(dispatcher, part.data).await?;
        if let (Some(options), Arriving::Whole { content, .. }) = (part.submit, &blob) {
            let plan = serde_json::from_slice(content)
                .map_err(|error| CoordinatorError::Campaign(error.to_string()))?;
            return Ok(Submission {
                plan,
                plan_hash: digest(content),
                options,
            });
        }
        if part.ends_blob {
            std::mem::take(&mut blob).end(dispatcher).await?;
        }
    }
    Err(Status::invalid_argument(
        "the submission ended before its campaign",
    ))
}

impl Submission {
    /// Makes the plan its campaign's current version.
    pub(crate) async fn take(
        self,
        dispatcher: &Dispatcher,
        readers: &Readers,
    ) -> Result<(), CoordinatorError> {
        let tasks = count_tasks(&self.plan.experiments)?;
        let name = self.plan.name.clone();
        let known = dispatcher.ask(|state| state.store.database().campaigns());
        let is_new = !known.await?.contains(&name);
        let renames = read_renames(readers, &self.plan).await?;
        let writer = dispatcher.clone();
        let writing = tokio::task::spawn_blocking(move || {
            writer.ask_blocking(move |state| state.expect_tasks(tasks))?;
            let taken = self.write_and_activate(&writer, renames);
            writer.ask_blocking(|state| state.expect_tasks(0))?;
            taken
        });
        writing.await.map_err(|_| CoordinatorError::Stopped)??;
        if is_new {
            hint_at_twin(readers, name).await;
        }
        Ok(())
    }

    fn write_and_activate(
        self,
        dispatcher: &Dispatcher,
        renames: Renames,
    ) -> Result<(), CoordinatorError> {
        let Self {
            plan,
            plan_hash,
            options,
        } = self;
        let name = plan.name.clone();
        let request = plan.request.clone();
        let choice = dispatcher.ask_blocking(move |state| {
            let is_under_way = state.is_under_way(&name);
            Choice::new(&request, state.store.database(), &name, is_under_way)
        })?;
        let activation = Activation {
            options,
            note: choice.note,
        };
        let fingerprint = fingerprint(&plan, plan_hash, &choice);
        if let Some(fingerprint) = fingerprint
            && activation.renew(dispatcher, plan.name.clone(), fingerprint)?
        {
            return Ok(());
        }
        let version = begin_version(dispatcher, &plan, &choice, fingerprint)?;
        let renames = dispatcher.ask_blocking(move |state| {
            renames.write(&state.store)?;
            Ok(Arc::new(renames))
        })?;
        write_tasks(dispatcher, version, &plan, &choice, &renames)?;
        let with_members = plan.experiments.iter().filter(|one| !one.items.is_empty());
        let experiments = with_members.map(|one| one.name.clone()).collect();
        activation.run(dispatcher, version, experiments)
    }
}

async fn read_renames(readers: &Readers, plan: &Plan) -> Result<Renames, CoordinatorError> {
    let campaign = plan.name.clone();
    let solvers = NamedSolver::all_in(plan);
    if solvers.is_empty() {
        return Ok(Renames::none(&campaign));
    }
    let reading = readers.read(move |database| Renames::read(database, &campaign, &solvers));
    reading.await
}

/// A renamed file is a new campaign, and doubles the rows of the old one.
async fn hint_at_twin(readers: &Readers, name: String) {
    let campaign = name.clone();
    let reading = readers.read(move |database| database.twin_of(&campaign));
    // The campaign is active, so the lack of a hint must not pass for its refusal.
    if let Ok(Some(twin)) = reading.await {
        log::info!(
            "{name} has the same tasks as {twin}; if that is its old name, \
             `linelab forget DB {twin}` drops it"
        );
    }
}

/// A task, with the member that asks for it.
struct Entry {
    member: MemberId,
    task: PlannedTask,
    metering: Metering,
    turn: Turn,
}

impl Entry {
    fn write(&self, state: &mut State, campaign: &str) -> Result<(), StoreError> {
        state.add_entry(campaign, self.member, &self.task, self.metering, self.turn)
    }
}

fn begin_version(
    dispatcher: &Dispatcher,
    plan: &Plan,
    choice: &Choice,
    fingerprint: Option<Digest>,
) -> Result<VersionId, CoordinatorError> {
    let name = plan.name.clone();
    let text = plan.text.clone();
    let tables = plan.tables.clone();
    let choice_json = choice.to_json();
    let choice_in_words = choice.in_words();
    dispatcher.ask_blocking(move |state| {
        let store = &state.store;
        let version = VersionId(store.begin_version(&name, &text, &tables)?);
        store.set_choice(version, &choice_json, &choice_in_words)?;
        if let Some(fingerprint) = fingerprint {
            store.set_fingerprint(version, &fingerprint)?;
        }
        Ok(version)
    })
}

fn write_tasks(
    dispatcher: &Dispatcher,
    version: VersionId,
    plan: &Plan,
    choice: &Choice,
    renames: &Arc<Renames>,
) -> Result<(), CoordinatorError> {
    let mut order = Order::default();
    let mut batch = Vec::new();
    for experiment in &plan.experiments {
        let arms = experiment.arms()?;
        for item in &experiment.items {
            let member = write_member(dispatcher, version, experiment, item)?;
            order.begin_item(experiment, item);
            each_task::<CoordinatorError>(&arms, item, |task| {
                let mut turn = choice.turn_of(&Candidate {
                    experiment,
                    item,
                    task: &task,
                });
                turn.place = Some(order.next_place());
                batch.push(Entry {
                    member,
                    task,
                    metering: experiment.metering,
                    turn,
                });
                if batch.len() == BATCH_TASKS {
                    write_entries(dispatcher, renames, std::mem::take(&mut batch))?;
                    dispatcher.ask_blocking(|state| state.end_batch())?;
                }
                Ok(())
            })?;
        }
    }
    write_entries(dispatcher, renames, batch)
}

/// Refuses a plan with too many.
fn count_tasks(experiments: &[Experiment]) -> Result<u64, CoordinatorError> {
    let mut tasks: u64 = 0;
    for experiment in experiments {
        tasks = tasks.saturating_add(experiment.task_count()?);
    }
    if tasks > MAX_TASKS {
        return Err(CoordinatorError::Campaign(format!(
            "it is past the limit of {MAX_TASKS} tasks"
        )));
    }
    Ok(tasks)
}

fn write_member(
    dispatcher: &Dispatcher,
    version: VersionId,
    experiment: &Experiment,
    item: &Item,
) -> Result<MemberId, CoordinatorError> {
    let sense = experiment.sense();
    let experiment = experiment.name.clone();
    let member = item.member.clone();
    let instance = item.instance;
    let written = dispatcher.ask_blocking(move |state| {
        if !state.store.has_blob(&instance)? {
            return Ok(None);
        }
        let id = MemberId(state.store.add_member(version.0, &experiment, &member)?);
        if sense == Sense::Maximise {
            state.store.set_maximised(id)?;
        }
        Ok(Some(id))
    })?;
    let name = &item.member.name;
    written.ok_or_else(|| CoordinatorError::Campaign(format!("{name} was not uploaded")))
}

/// An entry whose task is answered by the stored output of another.
struct ToRead {
    entry: Entry,
    run: StoredRun,
}

fn write_entries(
    dispatcher: &Dispatcher,
    renames: &Arc<Renames>,
    entries: Vec<Entry>,
) -> Result<(), CoordinatorError> {
    let campaign = &renames.campaign;
    let renames = renames.clone();
    let all_to_read = dispatcher.ask_blocking(move |state| {
        let mut all_to_read = Vec::new();
        for mut entry in entries {
            let store = &state.store;
            if entry.task.spec.command.is_some() {
                entry.task = renames.to_store(store.database(), entry.task, entry.metering)?;
                let standing = store.database().metered_standing(
                    Some(&renames.campaign),
                    &entry.task.spec,
                    entry.metering,
                )?;
                match earlier_runs::find(store.database(), &entry.task, entry.metering, standing)? {
                    Some(EarlierRun::ReadOtherwise(run)) => {
                        all_to_read.push(ToRead { entry, run });
                        continue;
                    }
                    Some(EarlierRun::Untracked { task, .. }) => {
                        store.adopt_task(task, &entry.task.spec)?;
                    }
                    None => {}
                }
            }
            entry.write(state, &renames.campaign)?;
        }
        Ok(all_to_read)
    })?;
    for to_read in all_to_read {
        read_and_write(dispatcher, campaign.clone(), to_read)?;
    }
    Ok(())
}

/// An output may be long, so it is read on this thread, and not on the dispatcher's.
fn read_and_write(
    dispatcher: &Dispatcher,
    campaign: String,
    to_read: ToRead,
) -> Result<(), CoordinatorError> {
    let ToRead { entry, run } = to_read;
    let output = dispatcher.ask_blocking(move |state| state.store.database().output_of(&run))?;
    let attempt = earlier_runs::read_output(&entry.task.spec, &output);
    dispatcher.ask_blocking(move |state| {
        // Without a reading, the task runs again.
        if let Some(attempt) = attempt {
            state.record_reading(&run, &entry.task.spec, attempt)?;
        }
        entry.write(state, &campaign)
    })
}
