//! A simulated Slurm, whose faults come by chance.

use std::collections::HashSet;
use std::time::Duration;

use linelab_proto::{Memory, MemoryOwner};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::dispatch::Room;
use crate::slurm::failure::{Failure, FailureKind};
use crate::slurm::folder::LogHead;
use crate::slurm::job::{Job, JobState};
use crate::slurm::request::{MemoryShare, Request};

pub(super) const GIB: u64 = 1 << 30;

pub(super) const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// How a cluster behaves. The default has no faults. Each `f64` is a probability.
#[derive(Clone, Debug, Default)]
pub(super) struct Habits {
    /// That a call gets no answer. It may have had its effect.
    pub outage: f64,
    /// That a call fails in words of the site's own. It may have had its effect.
    pub unclear: f64,
    pub lasting: f64,
    /// That a job ends as soon as it starts.
    pub bad_node: f64,
    /// That a job never starts, and Slurm says so.
    pub hopeless: f64,
    /// That a job's worker can run none of the tasks.
    pub unfit: f64,
    /// That a job's worker fails its tasks, is set aside, and ends.
    pub broken: f64,
    /// That `sbatch` prints no id.
    pub quiet: f64,
    /// That `scancel` succeeds without an effect, before the end.
    pub deaf: f64,
    pub submit_limit: Option<usize>,
    /// In seconds.
    pub longest_wait: u64,
    pub longest_run: u64,
    /// How long an ended job stays listed.
    pub memory_of_jobs: u64,
    /// Whether jobs get another name than we gave them.
    pub renames: bool,
    /// The CPUs and the bytes that the user's options give each job.
    pub users_cpus: Option<usize>,
    pub users_memory: Option<u64>,
    /// Whether `sbatch` refuses more than 64 CPUs or 256 GiB.
    pub checks_size: bool,
    /// The reason why jobs that ask for such a share of memory never start.
    pub objects_to: Vec<(MemoryShare, &'static str)>,
}

pub(super) struct SimulatedJob {
    pub id: String,
    arrives: Duration,
    starts: Duration,
    /// When it begins to complete.
    ends: Duration,
    pub is_on_bad_node: bool,
    pub is_unfit: bool,
    pub is_broken: bool,
    pub room: Room,
    obstacle: Option<&'static str>,
}

impl SimulatedJob {
    const COMPLETION: Duration = seconds(1);

    pub(super) fn state(&self, now: Duration) -> JobState {
        if now >= self.ends + Self::COMPLETION {
            JobState::Ended
        } else if now >= self.ends {
            JobState::Completing
        } else if now >= self.starts {
            JobState::Running
        } else {
            JobState::Pending
        }
    }

    fn listed(&self, now: Duration) -> Job {
        let state = self.state(now);
        let has_started = self.starts <= now.min(self.ends);
        let node = if self.is_on_bad_node { "bad" } else { "good" };
        let reason = self.obstacle.unwrap_or("Priority");
        Job {
            id: self.id.clone(),
            state,
            node: has_started.then(|| node.into()),
            time_limit: None,
            reason: (state == JobState::Pending).then(|| reason.into()),
        }
    }
}

pub(super) struct Cluster {
    pub habits: Habits,
    pub rng: ChaCha8Rng,
    pub jobs: Vec<SimulatedJob>,
    /// The jobs that have started, and that Slurm has forgotten.
    old_logs: HashSet<String>,
    last_id: u32,
}

impl Cluster {
    const NEVER: Duration = seconds(1 << 40);

    pub(super) fn new(habits: Habits, seed: u64) -> Self {
        Self {
            habits,
            rng: ChaCha8Rng::seed_from_u64(seed),
            jobs: Vec::new(),
            old_logs: HashSet::new(),
            last_id: 0,
        }
    }

    /// The jobs that are in the queue or on their way there.
    pub(super) fn queued(&self, now: Duration) -> usize {
        let states = self.jobs.iter().map(|job| job.state(now));
        states.filter(|&state| state != JobState::Ended).count()
    }

    /// Those of them that are not ending.
    pub(super) fn alive(&self, now: Duration) -> usize {
        self.jobs.iter().filter(|job| now < job.ends).count()
    }

    fn fault(&mut self, program: &'static str) -> Option<Failure> {
        let kind = if self.rng.random_bool(self.habits.outage) {
            FailureKind::Outage
        } else if self.rng.random_bool(self.habits.unclear) {
            FailureKind::Unclear
        } else if self.rng.random_bool(self.habits.lasting) {
            FailureKind::Lasting
        } else {
            return None;
        };
        let message = format!("{kind:?}");
        Some(Failure {
            program,
            kind,
            message,
        })
    }

    pub(super) fn log_head(&self, now: Duration, id: &str) -> Option<LogHead> {
        let mut jobs = self.jobs.iter();
        let has_started = jobs.any(|job| job.id == id && job.starts <= now.min(job.ends));
        (has_started || self.old_logs.contains(id)).then_some(LogHead {
            node: None,
            is_renamed: self.habits.renames,
        })
    }

    /// The site's default is one CPU and 1 GiB.
    fn room_for(&self, request: Option<&Request>) -> Room {
        let asking = request.filter(|request| request.share != MemoryShare::NotAsked);
        let bytes = self
            .habits
            .users_memory
            .or(asking.map(Request::most_memory));
        let cpus = self.habits.users_cpus.or(request.map(Request::most_cores));
        Room {
            slots: cpus.unwrap_or(1),
            memory: Some(Memory {
                bytes: bytes.unwrap_or(GIB),
                owner: MemoryOwner::Job.into(),
            }),
        }
    }

    fn refusal(&self, now: Duration, request: &Request) -> Option<&'static str> {
        let room = self.room_for(Some(request));
        let is_too_large = room.slots > 64 || room.memory?.bytes > 256 * GIB;
        if self.habits.checks_size && is_too_large {
            return Some("Requested node configuration is not available");
        }
        (self.queued(now) >= self.habits.submit_limit?).then_some("AssocMaxSubmitJobLimit")
    }

    pub(super) fn add_job(&mut self, arrives: Duration, request: Option<&Request>) {
        let mut objections = self.habits.objects_to.iter();
        let objection = objections.find(|(share, _)| request.is_some_and(|it| it.share == *share));
        let obstacle = objection.map(|&(_, reason)| reason);
        let is_on_bad_node = self.rng.random_bool(self.habits.bad_node);
        let is_hopeless = self.rng.random_bool(self.habits.hopeless);
        let obstacle = obstacle.or(is_hopeless.then_some("QOSMinCpuNotSatisfied"));
        let wait = self
            .rng
            .random_range(self.habits.longest_wait / 2..=self.habits.longest_wait);
        let run = self
            .rng
            .random_range(self.habits.longest_run / 2..=self.habits.longest_run);
        let starts = obstacle.map_or(arrives + seconds(wait), |_| Self::NEVER);
        self.last_id += 1;
        self.jobs.push(SimulatedJob {
            id: self.last_id.to_string(),
            arrives,
            starts,
            ends: starts + seconds(if is_on_bad_node { 0 } else { 2 + run }),
            is_on_bad_node,
            is_unfit: self.rng.random_bool(self.habits.unfit),
            is_broken: self.rng.random_bool(self.habits.broken),
            room: self.room_for(request),
            obstacle,
        });
    }

    pub(super) fn sbatch(
        &mut self,
        now: Duration,
        request: &Request,
    ) -> Result<Option<String>, Failure> {
        if let Some(failure) = self.fault("sbatch") {
            // No program could know of a job that has neither a receipt nor our name.
            let may_arrive = failure.kind != FailureKind::Lasting && !self.habits.renames;
            if may_arrive && self.rng.random_bool(0.5) {
                let delay = self.rng.random_range(0..20);
                self.add_job(now + seconds(delay), Some(request));
            }
            return Err(failure);
        }
        if let Some(words) = self.refusal(now, request) {
            return Err(Failure::from_message("sbatch", words.into()));
        }
        self.add_job(now, Some(request));
        let is_quiet = self.rng.random_bool(self.habits.quiet);
        Ok((!is_quiet).then(|| self.last_id.to_string()))
    }

    pub(super) fn squeue(&mut self, now: Duration) -> Result<Vec<Job>, Failure> {
        if let Some(failure) = self.fault("squeue") {
            return Err(failure);
        }
        let kept_for = SimulatedJob::COMPLETION + seconds(self.habits.memory_of_jobs);
        for job in self.jobs.extract_if(.., |job| now >= job.ends + kept_for) {
            if job.starts <= job.ends {
                self.old_logs.insert(job.id);
            }
        }
        if self.habits.renames {
            return Ok(Vec::new());
        }
        let known = self.jobs.iter().filter(|job| job.arrives <= now);
        Ok(known.map(|job| job.listed(now)).collect())
    }

    /// Without ids, it cancels all.
    pub(super) fn scancel(&mut self, now: Duration, ids: &[String]) -> Result<(), Failure> {
        let fault = self.fault("scancel");
        let odds_of_no_effect = if fault.is_some() {
            0.5
        } else {
            self.habits.deaf
        };
        if !self.rng.random_bool(odds_of_no_effect) && !self.habits.renames {
            for job in &mut self.jobs {
                if job.arrives <= now && (ids.is_empty() || ids.contains(&job.id)) {
                    job.ends = job.ends.min(now);
                }
            }
        }
        fault.map_or(Ok(()), Err)
    }
}
