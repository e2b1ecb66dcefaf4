//! Each bound and rule of the beam, against a list of all feasible lines.

use std::time::Duration;

use linelab_core::graph::group_of;
use linelab_core::testing::{case, case_count};
use linelab_core::{Budget, bits};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::knapsack::Knapsack;
use super::level::{Node, Pool};
use super::prices::MOVE;
use super::pricing::{Ascent, Demand, Pricing};
use super::section::Section;
use super::{Effort, End, Found, Span, search};
use crate::Rebalancing;
use crate::line::Stations;
use crate::rebalancing::methods::prepared::Prepared;
use crate::tests::{Sample, members};

const MOST_OPERATIONS: usize = 8;
/// So high that it rules nothing out.
const ANY_MOVES: usize = MOST_OPERATIONS;
const WIDE: Effort = Effort {
    width: 1 << MOST_OPERATIONS,
    ..Effort::FIRST
};

/// A feasible line.
struct Listed {
    /// By task.
    station_of: Vec<usize>,
    moves: usize,
}

fn budget() -> Budget {
    Budget::new(Duration::from_secs(600), 1 << 30)
}

/// Calls `test` with seeded cases that have a line, and with all their lines.
fn for_each_case(mut test: impl FnMut(&Prepared, &[Listed], &mut ChaCha8Rng, &str)) {
    for seed in 0..case_count(300) as u64 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let sample = Sample::random(seed, MOST_OPERATIONS);
        let stations = rng.random_range(2..=4);
        let mut homes = Vec::new();
        let mut existing_line = vec![Vec::new(); stations];
        for operation in 0..sample.times.len() {
            let is_kept = operation == 0 || rng.random_bool(0.8);
            let home = is_kept.then(|| rng.random_range(0..stations));
            if let Some(home) = home {
                existing_line[home].push(operation);
            }
            homes.push(home);
        }
        let toml = format!("existing_line = {existing_line:?}\n{}", sample.toml());
        let case = case::<Rebalancing>(&toml, &format!("max_stations={stations}"));
        let Ok(prepared) = Prepared::new(&case) else {
            continue;
        };
        let lines = all_lines(&sample, &homes, &prepared);
        if !lines.is_empty() {
            test(&prepared, &lines, rng, &toml);
        }
    }
}

fn all_lines(sample: &Sample, homes: &[Option<usize>], prepared: &Prepared) -> Vec<Listed> {
    let stations = prepared.stations;
    let operations = homes.len() as u32;
    let mut lines = Vec::new();
    for code in 0..stations.pow(operations) {
        let digits = (0..operations).map(|digit| code / stations.pow(digit) % stations);
        let places: Vec<usize> = digits.collect();
        if !is_feasible(sample, &places, stations) {
            continue;
        }
        let tasks = &prepared.tasks.groups.members;
        let is_moved =
            |operation: &usize| homes[*operation].is_some_and(|home| home != places[*operation]);
        lines.push(Listed {
            station_of: tasks.iter().map(|task| places[task[0]]).collect(),
            moves: (0..homes.len()).filter(is_moved).count(),
        });
    }
    lines
}

/// `places` has the station of each operation.
fn is_feasible(sample: &Sample, places: &[usize], stations: usize) -> bool {
    let mut loads = vec![0; stations];
    for (&station, time) in places.iter().zip(&sample.times) {
        loads[station] += time;
    }
    let is_in_order = |&[before, after]: &[usize; 2]| places[before] <= places[after];
    let is_together = |set: &Vec<usize>| set.iter().all(|&one| places[one] == places[set[0]]);
    loads.iter().all(|&load| load <= sample.cycle_time)
        && sample.precedence.iter().all(is_in_order)
        && sample.inclusions.iter().all(is_together)
        && !sample.exclusions.iter().any(is_together)
}

fn whole_span(prepared: &Prepared) -> Span {
    Span {
        stations: 0..prepared.stations,
        tasks: (0..prepared.tasks.count()).collect(),
    }
}

/// From the first end, a section numbers stations and tasks as the line does.
fn whole_section(prepared: &Prepared, reach: usize) -> Section {
    Section::new(prepared, &whole_span(prepared), End::First, reach)
}

/// The moves of a line of tasks, which must be feasible.
fn listed_moves(lines: &[Listed], line: &Stations) -> usize {
    let station_of = group_of(line);
    let listed = lines.iter().find(|it| it.station_of == station_of);
    listed.expect("a feasible line").moves
}

#[test]
fn windows_and_conflicts_rule_out_no_line_within_the_reach() {
    for_each_case(|prepared, lines, rng, toml| {
        let reach = rng.random_range(0..=4);
        let section = whole_section(prepared, reach);
        let conflicts = section.conflicts();
        for line in lines {
            for (task, station) in line.station_of.iter().enumerate() {
                assert!(
                    line.moves > reach || section.windows[task].contains(station),
                    "{toml}"
                );
                for other in bits::members(&conflicts[task]) {
                    assert_ne!(line.station_of[other], *station, "{toml}");
                }
            }
        }
    });
}

#[test]
fn prices_bound_every_line_from_every_station() {
    for_each_case(|prepared, lines, rng, toml| {
        let section = whole_section(prepared, ANY_MOVES);
        let tasks = section.tasks();
        let mut pricing = Pricing::new(&section);
        for station in 0..section.stations {
            let shares = (0..tasks).map(|_| rng.random_range(0.1..=1.0)).collect();
            let ascent = Ascent {
                iterations: rng.random_range(1..60),
                first_step: 1.0,
                last_step: 0.05,
            };
            pricing.ascend(&Demand { station, shares }, ascent, budget());
            let outlook = pricing.prices.outlook(station);
            for line in lines {
                let open = (0..tasks).filter(|&task| line.station_of[task] >= station);
                let moves_of = |task: usize| section.moves[task][line.station_of[task]];
                let moves_to_come: i64 = open.clone().map(moves_of).sum();
                let bound = outlook.bound(0, &bits::collect(tasks, open));
                assert!(bound <= moves_to_come * MOVE, "{toml}");
            }
        }
    });
}

#[test]
fn a_knapsack_bounds_every_load_even_when_it_is_cut_short() {
    const TASKS: usize = 16;
    let mut cut_short = 0;
    for seed in 0..case_count(20) as u64 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        // The second unit makes the knapsack round the times.
        let unit = [1, 1000][seed as usize % 2];
        let cycle_time = 2001 * unit;
        let times: Vec<i64> = (0..TASKS)
            .map(|_| rng.random_range(0..500 * unit))
            .collect();
        let mut toml = format!("cycle_time = {cycle_time}\nexisting_line = [[0]]\n[operations]\n");
        for (task, time) in times.iter().enumerate() {
            toml += &format!("{task} = {time}\n");
        }
        let case = case::<Rebalancing>(&toml, "");
        let prepared = Prepared::new(&case).unwrap();
        let mut knapsack = Knapsack::new(&whole_section(&prepared, ANY_MOVES));
        // Profits that are nearly in proportion to the times make the most branches.
        let profit_of = |time: &i64| time * 1000 / unit + rng.random_range(1..50);
        let profits: Vec<i64> = prepared.times.iter().map(profit_of).collect();
        let items: Vec<_> = (0..TASKS)
            .map(|task| knapsack.item(task, profits[task]))
            .collect();
        let ceiling = knapsack.solve(&items);

        let total = |values: &[i64], load: &[usize]| load.iter().map(|&it| values[it]).sum::<i64>();
        for load in (0..1 << TASKS).map(members) {
            let fits = total(&prepared.times, &load) <= cycle_time;
            assert!(!fits || total(&profits, &load) <= ceiling, "{toml}");
        }
        if total(&profits, knapsack.best_load()) < ceiling {
            cut_short += 1;
        }
    }
    assert!(cut_short > 0);
}

#[test]
fn a_wide_pass_proves_the_best_line_of_any_span() {
    for_each_case(|prepared, lines, rng, toml| {
        let start = &lines[rng.random_range(0..lines.len())];
        let mut line = vec![Vec::new(); prepared.stations];
        for (task, &station) in start.station_of.iter().enumerate() {
            line[station].push(task);
        }
        let first = rng.random_range(0..prepared.stations);
        let some = first..rng.random_range(first..prepared.stations) + 1;
        for stations in [some, 0..prepared.stations] {
            let differs_only_there = |other: &&Listed| {
                let mut pairs = start.station_of.iter().zip(&other.station_of);
                pairs.all(|(a, b)| a == b || (stations.contains(a) && stations.contains(b)))
            };
            let rivals = lines.iter().filter(differs_only_there);
            let optimum = rivals.map(|rival| rival.moves).min().unwrap();
            let outside = start.moves - prepared.moves_on(&line, stations.clone());
            let span = Span::of(&line, stations.clone());
            for end in [End::First, End::Last] {
                let pass = search(prepared, &span, end, optimum - outside, WIDE, budget());
                assert_eq!(pass.bound, optimum - outside, "{toml}");
                let Found::Line(part) = pass.found else {
                    panic!("no line from {end:?}: {toml}");
                };
                let mut better = line.clone();
                better[stations.clone()].clone_from_slice(&part);
                assert_eq!(listed_moves(lines, &better), optimum, "{toml}");
            }
        }
    });
}

#[test]
fn a_poor_pass_claims_no_more_than_is_true() {
    for_each_case(|prepared, lines, rng, toml| {
        let optimum = lines.iter().map(|line| line.moves).min().unwrap();
        for end in [End::First, End::Last].repeat(10) {
            let effort = Effort {
                width: rng.random_range(1..=3),
                iterations: rng.random_range(1..=4),
                reach: rng.random_range(0..=ANY_MOVES),
                steps_per_node: rng.random_range(1..=30),
            };
            let most_moves = rng.random_range(0..=ANY_MOVES);
            let pass = search(
                prepared,
                &whole_span(prepared),
                end,
                most_moves,
                effort,
                budget(),
            );
            assert!(pass.bound <= optimum, "{effort:?} {toml}");
            if let Found::Line(line) = pass.found {
                assert!(listed_moves(lines, &line) <= most_moves, "{toml}");
            }
        }
    });
}

#[test]
fn a_pool_of_equal_bounds_stays_full() {
    let node = Node {
        moves: 0,
        bound: 7,
        parent: 0,
    };
    let mut pool = Pool::new(10, 2, 100);
    for task in 0..10 {
        pool.offer(&bits::collect(10, [task]), node);
    }
    assert_eq!(pool.take_level().nodes.len(), 2);
    assert_eq!(pool.cutoff, 7);
}
