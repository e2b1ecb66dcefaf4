//! Progress in the form of the `Status` call, from a live coordinator or from a database.

use linelab_proto::{Progress, StatusReply, StatusRequest, WorkerStatus};
use linelab_results::{
    BusyWorker, Database, ExperimentProgress, Status, StoreError, Tally, seconds_left,
};

/// How many failures and contradictions are spelled out. The views have them all.
const LISTED: u32 = 20;

/// The status of one campaign or of all, with every detail, from the database alone.
pub fn stored_status(
    database: &Database,
    campaign: Option<&str>,
) -> Result<StatusReply, StoreError> {
    let request = StatusRequest {
        campaign: campaign.unwrap_or("").into(),
        details: true,
        contradictions: true,
    };
    let experiments = database.progress()?;
    let workers = database.busy_workers()?.into_iter().map(worker_status);
    let leased_slots = database.leased_slots(campaign)?;
    let reply = reply(&experiments, workers, leased_slots, &request);
    with_findings(reply, database, &request)
}

/// The campaign that a request is about, unless it is about all.
pub(crate) fn wanted_campaign(request: &StatusRequest) -> Option<&str> {
    match request.campaign.as_str() {
        "" => None,
        name => Some(name),
    }
}

/// All of a reply but its findings. `leased_slots` are those of the tasks that workers hold for the
/// campaigns of the request.
pub(crate) fn reply(
    experiments: &[ExperimentProgress],
    workers: impl Iterator<Item = WorkerStatus>,
    leased_slots: u64,
    request: &StatusRequest,
) -> StatusReply {
    let campaign = wanted_campaign(request);
    let mut reply = StatusReply::default();
    let mut wanted = Vec::from_iter(experiments);
    wanted.retain(|one| campaign.is_none_or(|name| name == one.tally.campaign));
    for experiment in &wanted {
        reply.experiments.push(progress(experiment));
        reply.chosen.push(counts(&experiment.chosen));
    }
    let mut slots_of_busy_workers = 0;
    for worker in workers {
        if worker.leased > 0 {
            slots_of_busy_workers += u64::from(worker.slots);
        }
        reply.worker_count += 1;
        reply.slots = reply.slots.saturating_add(worker.slots);
        reply.leased += worker.leased;
        if request.details {
            reply.workers.push(worker);
        }
    }
    // A worker holds more tiny tasks than it has slots.
    let slots_at_work = leased_slots.min(slots_of_busy_workers);
    reply.seconds_left = seconds_left(&wanted, slots_at_work).map(|left| left.ceil() as u64);
    reply
        .workers
        .sort_by(|a, b| natord::compare(&a.name, &b.name));
    reply
}

fn lists_failures(request: &StatusRequest, reply: &StatusReply) -> bool {
    request.details && reply.experiments.iter().any(|progress| progress.failed > 0)
}

/// Whether [`with_findings`] has anything to read.
pub(crate) fn needs_findings(request: &StatusRequest, reply: &StatusReply) -> bool {
    request.contradictions || lists_failures(request, reply)
}

/// Adds the failures, contradictions and doubts that are asked for. It may read every result.
pub(crate) fn with_findings(
    mut reply: StatusReply,
    database: &Database,
    request: &StatusRequest,
) -> Result<StatusReply, StoreError> {
    let campaign = wanted_campaign(request);
    if lists_failures(request, &reply) {
        reply.failures = database.failures(campaign, LISTED)?;
    }
    if request.contradictions {
        reply.contradictions = database.contradictions(campaign, LISTED)?;
        reply.doubts = database.warnings(campaign)?;
    }
    Ok(reply)
}

fn progress(experiment: &ExperimentProgress) -> Progress {
    Progress {
        late: experiment.late,
        to_rerun: experiment.to_rerun,
        choice: experiment.choice.clone(),
        ..counts(&experiment.tally)
    }
}

fn counts(tally: &Tally) -> Progress {
    Progress {
        campaign: tally.campaign.clone(),
        experiment: tally.experiment.clone(),
        cancelled: tally.cancelled,
        tasks: tally.tasks,
        optimal: tally.ended[Status::Optimal as usize],
        feasible: tally.ended[Status::Feasible as usize],
        infeasible: tally.ended[Status::Infeasible as usize],
        unknown: tally.ended[Status::Unknown as usize],
        failed: tally.ended[Status::Failed as usize],
        ..Progress::default()
    }
}

fn worker_status(worker: BusyWorker) -> WorkerStatus {
    WorkerStatus {
        name: worker.name,
        host: worker.host,
        cpu_model: worker.cpu_model,
        slots: worker.slots,
        leased: worker.leased.into(),
        results: worker.results.into(),
    }
}
