//! Progress in the form of the `Status` call, from a live coordinator or from a database.

use linelab_proto::{Progress, StatusReply, StatusRequest, WorkerStatus};
use linelab_results::{BusyWorker, Database, ExperimentProgress, Status, StoreError};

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
    reply(database, &experiments, workers, &request)
}

/// The campaign that a request is about, unless it is about all.
pub(crate) fn wanted_campaign(request: &StatusRequest) -> Option<&str> {
    match request.campaign.as_str() {
        "" => None,
        name => Some(name),
    }
}

pub(crate) fn reply(
    database: &Database,
    experiments: &[ExperimentProgress],
    workers: impl Iterator<Item = WorkerStatus>,
    request: &StatusRequest,
) -> Result<StatusReply, StoreError> {
    let campaign = wanted_campaign(request);
    let mut reply = StatusReply::default();
    for experiment in experiments {
        if campaign.is_none_or(|name| name == experiment.tally.campaign) {
            reply.experiments.push(progress(experiment));
        }
    }
    for worker in workers {
        reply.worker_count += 1;
        reply.slots = reply.slots.saturating_add(worker.slots);
        reply.leased += worker.leased;
        if request.details {
            reply.workers.push(worker);
        }
    }
    reply
        .workers
        .sort_by(|a, b| natord::compare(&a.name, &b.name));
    let has_failures = reply.experiments.iter().any(|progress| progress.failed > 0);
    if request.details && has_failures {
        reply.failures = database.failures(campaign, LISTED)?;
    }
    if request.contradictions {
        reply.contradictions = database.contradictions(campaign, LISTED)?;
        reply.doubts = database.warnings(campaign)?;
    }
    Ok(reply)
}

fn progress(experiment: &ExperimentProgress) -> Progress {
    let tally = &experiment.tally;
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
        late: experiment.late,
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
