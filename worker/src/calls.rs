//! A worker's calls: it leases tasks, reports attempts and sends heartbeats, each in a loop of its
//! own. A request is built anew for each try, so that it is current after an outage.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use linelab_proto::{CallError, HeartbeatRequest, LeaseReply, LeaseRequest, ReportRequest, Task};
use tokio::time::sleep;

use crate::board::{Board, ReadyTask, TaskId};
use crate::cache::BlobCache;
use crate::delivery::Delivery;
use crate::link::Link;

/// Heartbeats also carry cancellations, so they are frequent even where leases are long.
const LONGEST_HEARTBEAT: Duration = Duration::from_secs(2);
/// Lets the results of short tasks gather into one commit, and delays each by as much.
const LINGER: Duration = Duration::from_millis(10);
/// How often a dismissed worker looks whether its last tasks have ended.
const IDLE_CHECK: Duration = Duration::from_millis(10);

/// Returns once the worker is dismissed and its tasks have ended.
pub(crate) async fn keep_leasing(link: &Link, board: &Board) -> Result<(), CallError> {
    let mut cache = BlobCache::default();
    loop {
        while board.room() == 0 {
            board.has_room.notified().await;
        }
        let reply = lease(link, board).await?;
        board.hold(&reply.tasks);
        for tasks in reply.tasks.chunk_by(need_the_same_files) {
            let instance = cache.get(link, &tasks[0].instance).await?;
            let files = command_files(link, &mut cache, &tasks[0]).await?;
            board.add(tasks.iter().map(|task| ReadyTask {
                task: task.clone(),
                instance: instance.clone(),
                files: files.clone(),
                ready_since: Instant::now(),
            }));
        }
        if reply.dismissed {
            break;
        }
    }
    while !board.is_idle() {
        sleep(IDLE_CHECK).await;
    }
    Ok(())
}

async fn lease(link: &Link, board: &Board) -> Result<LeaseReply, CallError> {
    let reply = link.call(|mut client| async move {
        let request = LeaseRequest {
            worker: link.worker.name.clone(),
            count: board.room().max(1) as u32,
            seconds_left: board.seconds_left(),
        };
        client.lease(request).await
    });
    Ok(reply.await?.into_inner())
}

fn need_the_same_files(one: &Task, other: &Task) -> bool {
    one.instance == other.instance && one.command == other.command
}

/// The files of the task's command. A built-in method has none.
async fn command_files(
    link: &Link,
    cache: &mut BlobCache,
    task: &Task,
) -> Result<Option<Arc<Delivery>>, CallError> {
    let Some(command) = &task.command else {
        return Ok(None);
    };
    // The coordinator knows the rule, but this machine's owner set it.
    if !link.worker.allows_commands {
        let cause = "it sent a command, which this worker does not allow";
        return Err(CallError::Refused(cause.into()));
    }
    Ok(Some(Arc::new(Delivery::fetch(link, cache, command).await?)))
}

pub(crate) async fn keep_reporting(link: &Link, board: &Board) -> Result<Infallible, CallError> {
    loop {
        if board.expects_more_attempts() {
            sleep(LINGER).await;
        }
        if deliver(link, board).await? == 0 {
            board.has_report.notified().await;
        }
    }
}

/// Sends one report if there is anything to say, and returns the number of its attempts.
async fn deliver(link: &Link, board: &Board) -> Result<usize, CallError> {
    let attempts = board.next_report();
    let count = attempts.len();
    if count > 0 {
        let request = ReportRequest {
            worker: link.worker.name.clone(),
            attempts,
            leaving: false,
        };
        report(link, &request).await?;
        board.acknowledge(count);
    }
    Ok(count)
}

async fn report(link: &Link, request: &ReportRequest) -> Result<(), CallError> {
    link.call(|mut client| async move { client.report(request.clone()).await })
        .await?;
    Ok(())
}

pub(crate) async fn keep_beating(link: &Link, board: &Board) -> Result<Infallible, CallError> {
    loop {
        sleep(LONGEST_HEARTBEAT.min(link.longest_silence())).await;
        let reply = link.call(|mut client| async move {
            let request = HeartbeatRequest {
                worker: link.worker.name.clone(),
                tasks: board.held().into_iter().map(|task| task.0).collect(),
            };
            client.heartbeat(request).await
        });
        let unwanted = reply.await?.into_inner().abandon;
        board.abandon(unwanted.into_iter().map(TaskId));
    }
}

/// Delivers every attempt, and hands back all other leases.
pub(crate) async fn leave(link: &Link, board: &Board) -> Result<(), CallError> {
    while deliver(link, board).await? > 0 {}
    let request = ReportRequest {
        worker: link.worker.name.clone(),
        attempts: Vec::new(),
        leaving: true,
    };
    report(link, &request).await
}
