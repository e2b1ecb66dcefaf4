//! The promises of `docs/cluster.md`, under random answers.

use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cluster::{GIB, Habits, seconds};
use super::simulation::{SMALL, Simulation, batch};
use crate::dispatch::Size;

const SEEDS: u64 = 900;

fn one_of<T: Copy>(rng: &mut ChaCha8Rng, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

fn random_habits(rng: &mut ChaCha8Rng) -> Habits {
    Habits {
        outage: one_of(rng, &[0.0, 0.0, 0.1, 0.5, 0.9]),
        unclear: one_of(rng, &[0.0, 0.0, 0.3]),
        lasting: one_of(rng, &[0.0, 0.0, 0.0, 0.05]),
        bad_node: one_of(rng, &[0.0, 0.3, 0.9]),
        hopeless: one_of(rng, &[0.0, 0.0, 0.2]),
        unfit: one_of(rng, &[0.0, 0.0, 0.5]),
        broken: one_of(rng, &[0.0, 0.0, 0.3]),
        quiet: one_of(rng, &[0.0, 0.0, 0.5, 1.0]),
        users_cpus: one_of(rng, &[None, None, Some(2)]),
        users_memory: one_of(rng, &[None, None, Some(2 * GIB)]),
        checks_size: true,
        deaf: one_of(rng, &[0.0, 0.5]),
        submit_limit: one_of(rng, &[None, None, Some(1), Some(3)]),
        longest_wait: one_of(rng, &[0, 10, 600]),
        longest_run: one_of(rng, &[1, 60, 3600]),
        memory_of_jobs: one_of(rng, &[0, 300]),
        renames: rng.random_bool(0.05),
        objects_to: Vec::new(),
    }
}

/// No stretch of time has more than `burst` calls, and `per_minute` for each of its minutes.
fn assert_within_budget(calls: &[Duration], burst: usize, per_minute: usize, seed: u64) {
    for (index, first) in calls.iter().enumerate() {
        for (later, last) in calls[index..].iter().enumerate() {
            let minutes = (*last - *first).as_secs_f64() / 60.0;
            let allowed = burst as f64 + minutes * per_minute as f64;
            let count = later + 1;
            assert!(
                count as f64 <= allowed + 1e-6,
                "seed {seed}: {count} calls from {first:?}"
            );
        }
    }
}

#[test]
fn no_answers_make_the_launcher_exceed_its_jobs_or_calls_or_leave_a_job() {
    let mut submissions = 0;
    let mut warnings = 0;
    for seed in 0..SEEDS {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let limit = rng.random_range(1..8);
        let habits = random_habits(&mut rng);
        let mut simulation = Simulation::new(limit, habits.clone(), seed);
        if !habits.renames {
            simulation.leave_earlier_jobs(one_of(&mut rng, &[0, 0, 2, 9]));
        }
        for _ in 0..rng.random_range(1..6) {
            let other = Size {
                cores: one_of(&mut rng, &[1, 1, 4, 512]),
                memory: one_of(&mut rng, &[GIB, GIB, 4 * GIB, 2048 * GIB]),
            };
            simulation.waiting = match one_of(&mut rng, &[0, 2, 1000, 1000]) {
                0 => Vec::new(),
                tasks => vec![batch(tasks, SMALL), batch(1, other)],
            };
            let longest = one_of(&mut rng, &[5, 60, 900]);
            if simulation
                .run_for(seconds(rng.random_range(0..longest)))
                .is_some()
            {
                break;
            }
        }
        let calls = &simulation.calls;
        assert_within_budget(&calls.sbatch, 3 * limit, limit, seed);
        assert_within_budget(&calls.squeue, 12, 1, seed);
        assert!(calls.scancel.len() <= calls.squeue.len(), "seed {seed}");
        submissions += calls.sbatch.len();

        let is_calm_at_end = rng.random_bool(0.5);
        if is_calm_at_end {
            simulation.cluster.habits.outage = 0.0;
            simulation.cluster.habits.unclear = 0.0;
            simulation.cluster.habits.lasting = 0.0;
        }
        let closed = simulation.close();
        assert!(closed.calls.scancel.len() <= 6 && closed.calls.squeue.len() <= 6);
        if closed.is_done {
            assert_eq!(closed.jobs_left, 0, "seed {seed}: left without a word");
        } else {
            warnings += 1;
        }
        if is_calm_at_end && !habits.renames {
            assert_eq!(
                closed.jobs_left, 0,
                "seed {seed}: left although Slurm answered"
            );
        }
    }
    assert!(
        submissions > 2000 && warnings > 10,
        "{submissions}, {warnings}"
    );
}

#[test]
fn faults_that_pass_never_end_a_run_and_the_jobs_come_back() {
    for seed in 0..SEEDS / 30 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let limit = rng.random_range(1..8);
        let habits = Habits {
            outage: one_of(&mut rng, &[0.1, 0.5, 1.0]),
            submit_limit: one_of(&mut rng, &[None, Some(0), Some(2)]),
            longest_wait: one_of(&mut rng, &[0, 600]),
            longest_run: one_of(&mut rng, &[60, 3600]),
            memory_of_jobs: one_of(&mut rng, &[0, 300]),
            ..Habits::default()
        };
        let mut simulation = Simulation::new(limit, habits, seed);
        assert_eq!(simulation.run_for(seconds(1800)), None, "seed {seed}");
        simulation.cluster.habits = Habits {
            longest_run: 100_000,
            ..Habits::default()
        };
        assert_eq!(simulation.run_for(seconds(5000)), None, "seed {seed}");
        assert_eq!(simulation.work.connected.len(), limit, "seed {seed}");
    }
}
