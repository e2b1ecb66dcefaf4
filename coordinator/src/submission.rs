//! Taking a campaign from a client, and writing its tasks.

use linelab_proto::{MAX_BLOB_BYTES, SubmitOptions, SubmitPart};
use linelab_results::{MemberId, Metering, TaskSpec, VersionId};
use tonic::{Status, Streaming};

use crate::CoordinatorError;
use crate::campaign::plan::{Experiment, Item, MAX_TASKS, Plan, digest, each_task};
use crate::dispatch::Dispatcher;

/// The tasks that go to the database at once. Fewer give leases and results their turn sooner,
/// and make a submission slower.
const BATCH_TASKS: usize = 2000;

/// A campaign whose instances are stored, and whose tasks are not yet.
pub(crate) struct Submission {
    plan: Plan,
    options: SubmitOptions,
}

/// Stores the blobs of a submission as they come, up to its plan.
pub(crate) async fn receive(
    dispatcher: &Dispatcher,
    mut parts: Streaming<SubmitPart>,
) -> Result<Submission, Status> {
    let mut blob = Vec::new();
    while let Some(part) = parts.message().await? {
        blob.extend(part.data);
        if blob.len() > MAX_BLOB_BYTES {
            return Err(Status::invalid_argument(format!(
                "an instance is past the limit of {} MiB",
                MAX_BLOB_BYTES >> 20
            )));
        }
        if let Some(options) = part.submit {
            let plan = serde_json::from_slice(&blob)
                .map_err(|error| CoordinatorError::Campaign(error.to_string()))?;
            return Ok(Submission { plan, options });
        }
        if part.ends_blob {
            let content = std::mem::take(&mut blob);
            let hash = digest(&content);
            dispatcher
                .ask(move |state| state.store.add_blob(&hash, &content))
                .await?;
        }
    }
    Err(Status::invalid_argument(
        "the submission ended before its campaign",
    ))
}

impl Submission {
    /// Writes the plan's tasks as a new version of its campaign, and activates it.
    pub(crate) async fn expand(self, dispatcher: Dispatcher) -> Result<(), CoordinatorError> {
        let Self { plan, options } = self;
        let writer = dispatcher.clone();
        let writing = tokio::task::spawn_blocking(move || write_version(&writer, plan));
        let version = writing.await.map_err(|_| CoordinatorError::Stopped)??;
        dispatcher
            .ask_durably(move |state| state.activate(version, options))
            .await
    }
}

/// A task, with the member that asks for it.
struct Entry {
    member: MemberId,
    task: TaskSpec,
    metering: Metering,
}

fn write_version(dispatcher: &Dispatcher, plan: Plan) -> Result<VersionId, CoordinatorError> {
    refuse_too_many_tasks(&plan.experiments)?;
    let version = dispatcher.ask_blocking(move |state| {
        let store = &state.store;
        let id = store.begin_version(&plan.name, &plan.text, &plan.tables)?;
        Ok(VersionId(id))
    })?;
    let mut batch = Vec::new();
    for experiment in &plan.experiments {
        let arms = experiment.arms()?;
        for item in &experiment.items {
            let member = write_member(dispatcher, version, experiment, item)?;
            each_task::<CoordinatorError>(&arms, item, |task| {
                batch.push(Entry {
                    member,
                    task,
                    metering: experiment.metering,
                });
                if batch.len() == BATCH_TASKS {
                    write_entries(dispatcher, std::mem::take(&mut batch))?;
                }
                Ok(())
            })?;
        }
    }
    write_entries(dispatcher, batch)?;
    Ok(version)
}

fn refuse_too_many_tasks(experiments: &[Experiment]) -> Result<(), CoordinatorError> {
    let mut tasks: u64 = 0;
    for experiment in experiments {
        tasks = tasks.saturating_add(experiment.task_count()?);
    }
    if tasks > MAX_TASKS {
        return Err(CoordinatorError::Campaign(format!(
            "it is past the limit of {MAX_TASKS} tasks"
        )));
    }
    Ok(())
}

fn write_member(
    dispatcher: &Dispatcher,
    version: VersionId,
    experiment: &Experiment,
    item: &Item,
) -> Result<MemberId, CoordinatorError> {
    let experiment = experiment.name.clone();
    let member = item.member.clone();
    let instance = item.instance;
    let written = dispatcher.ask_blocking(move |state| {
        if !state.store.has_blob(&instance)? {
            return Ok(None);
        }
        let id = state.store.add_member(version.0, &experiment, &member)?;
        Ok(Some(MemberId(id)))
    })?;
    let name = &item.member.name;
    written.ok_or_else(|| CoordinatorError::Campaign(format!("{name} was not uploaded")))
}

fn write_entries(dispatcher: &Dispatcher, entries: Vec<Entry>) -> Result<(), CoordinatorError> {
    dispatcher.ask_blocking(move |state| {
        for entry in &entries {
            state
                .store
                .add_metered_entry(entry.member, &entry.task, entry.metering)?;
        }
        Ok(())
    })
}
