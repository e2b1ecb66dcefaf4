//! Small instances for the tests.

use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use linelab_core::generator::Rng;
use linelab_core::input::{Name, Source};
use linelab_core::testing::{case, ordered_partitions};
use linelab_core::{InputError, Problem};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::sequence::Sequence;
use crate::{CarSequencing, Roadef2005, Sequencing};

pub(crate) type DayCase = <Sequencing as Problem>::Case;
pub(crate) type BenchmarkCase = <CarSequencing as Problem>::Case;

/// A random day with every kind of rule. It prints as TOML, with costs in tenths.
#[derive(Clone)]
pub(crate) struct SampleDay {
    pub cycle_time: i64,
    pub helper_cost: i64,
    pub purge_cost: i64,
    pub helper_rules: [SampleRule; 2],
    max_batch: usize,
    batch_rule: &'static str,
    gap: usize,
    /// Of the one workload rule, at station `w`.
    pub max_carry: i64,
    pub carried: i64,
    pub carried_helpers: Vec<usize>,
    /// The entries of the list, as TOML.
    pub previous: Vec<String>,
    pub cars: Vec<SampleCar>,
}

#[derive(Clone)]
pub(crate) struct SampleRule {
    option: char,
    at_most: usize,
    window: usize,
    position: usize,
    pub periods: usize,
}

#[derive(Clone)]
pub(crate) struct SampleCar {
    name: usize,
    colour: usize,
    options: Vec<char>,
    pub time: i64,
}

impl SampleDay {
    /// The cars are named 0, 1, 2, ...
    pub(crate) fn new(cars: usize, rng: &mut Rng) -> Self {
        let previous = rng.random_range(0..5);
        let carried_periods = rng.random_range(0..9);
        Self {
            cycle_time: 10,
            helper_cost: 25,
            purge_cost: 10 * rng.random_range(0..4),
            helper_rules: [SampleRule::new('a', rng), SampleRule::new('b', rng)],
            max_batch: rng.random_range(2..5),
            batch_rule: ["purge", "hard"].choose(rng).unwrap(),
            gap: rng.random_range(0..3),
            max_carry: 4,
            carried: rng.random_range(0..4),
            carried_helpers: [1, 0, 2, 0, 0, 0, 0, 1][..carried_periods].to_vec(),
            previous: (0..previous)
                .map(|name| SampleCar::new(name, rng).to_string())
                .collect(),
            cars: (0..cars).map(|name| SampleCar::new(name, rng)).collect(),
        }
    }

    pub(crate) fn case(&self) -> DayCase {
        case::<Sequencing>(&self.to_string(), "")
    }
}

impl SampleRule {
    fn new(option: char, rng: &mut Rng) -> Self {
        Self {
            option,
            at_most: rng.random_range(0..3),
            window: rng.random_range(1..5),
            position: rng.random_range(1..5),
            periods: rng.random_range(1..3),
        }
    }
}

impl SampleCar {
    fn new(name: usize, rng: &mut Rng) -> Self {
        let mut options = Vec::new();
        for (option, chance) in [('a', 0.5), ('b', 0.4), ('c', 0.15)] {
            if rng.random_bool(chance) {
                options.push(option);
            }
        }
        Self {
            name,
            colour: rng.random_range(0..2),
            options,
            time: rng.random_range(5..13),
        }
    }
}

fn tenths(units: i64) -> String {
    format!("{}.{}", units / 10, units % 10)
}

impl Display for SampleDay {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [a, b] = &self.helper_rules;
        let cars: Vec<String> = self.cars.iter().map(SampleCar::to_string).collect();
        writeln!(out, "cycle_time = {}", self.cycle_time)?;
        writeln!(out, "helper_cost = {}", tenths(self.helper_cost))?;
        writeln!(out, "purge_cost = {}", tenths(self.purge_cost))?;
        writeln!(out, "max_batch = {}", self.max_batch)?;
        writeln!(out, "batch_rule = '{}'", self.batch_rule)?;
        writeln!(out, "carried_helpers = {:?}", self.carried_helpers)?;
        writeln!(out, "previous = [{}]", self.previous.join(", "))?;
        writeln!(out, "cars = [{}]", cars.join(",\n"))?;
        writeln!(
            out,
            "spacing = [{a}, {b}, {{ option = 'c', at_most = 1, window = 3 }}]"
        )?;
        writeln!(out, "[[crossed]]\noption = 'c'\nafter = 'b'")?;
        writeln!(out, "gap = {}", self.gap)?;
        writeln!(out, "[[workload]]\nstation = 'w'")?;
        writeln!(out, "max_carry = {}", self.max_carry)?;
        writeln!(out, "carried = {}", self.carried)
    }
}

impl Display for SampleRule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{{ option = '{}', at_most = {}, window = {}, \
             helper = {{ position = {}, periods = {} }} }}",
            self.option, self.at_most, self.window, self.position, self.periods
        )
    }
}

impl Display for SampleCar {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{{ name = {}, colour = {}, options = {:?}, times = {{ w = {} }} }}",
            self.name, self.colour, self.options, self.time
        )
    }
}

pub(crate) fn sequence(names: impl IntoIterator<Item = usize>) -> Sequence {
    let names = names.into_iter().map(|name| Name(name.to_string()));
    Sequence {
        sequence: names.collect(),
    }
}

/// Every order of the cars 0, 1, 2, ...
pub(crate) fn all_orders(cars: usize) -> Vec<Vec<usize>> {
    let mut partitions = ordered_partitions(&Vec::from_iter(0..cars));
    partitions.retain(|parts| parts.len() == cars);
    partitions.iter().map(|parts| parts.concat()).collect()
}

pub(crate) const CSPLIB: &str = "\
# The example of Dincbas and others, in size
10 2 3
1 2
2 5
0 3 1 0
1 4 1 1
2 3 0 0
";

pub(crate) fn csplib(text: &str) -> Result<BenchmarkCase, InputError> {
    let (instance, _) = CarSequencing::parse(&Source::new("a.txt", text))?;
    Ok(Arc::new(instance))
}

pub(crate) const ROADEF_OBJECTIVES: &str = "\
1;high_priority_level_and_easy_to_satisfy_ratio_constraints;
3;low_priority_level_ratio_constraints;
2;paint_color_batches;";

/// Writes a ROADEF folder and reads it. The rows of its cars are `date;rank;ident;colour;H;L`.
pub(crate) fn roadef(rows: &str, objectives: &str) -> Result<BenchmarkCase, InputError> {
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let vehicles = format!("Date;SeqRank;Ident;Paint Color;H;L;\r\n{rows}\r\n\u{1a}");
    let objectives = format!("rank;objective name;\n{objectives}");
    write(folder, "vehicles.txt", &vehicles);
    write(folder, "RATIOS.TXT", "Ratio;Prio;Ident\n1/3;0;L\n2/4;1;H");
    write(folder, "paint_batch_limit.txt", "limitation;\n3;");
    write(folder, "optimization_objectives.txt", &objectives);
    let (instance, _) = Roadef2005::read(folder)?;
    Ok(Arc::new(instance))
}

/// A random ROADEF day whose cars are named 0, 1, 2, ... It has up to 14 rules, from those that
/// allow no car to those that allow a full window, and its objectives are in any order.
pub(crate) fn random_roadef(cars: usize, rng: &mut Rng) -> BenchmarkCase {
    let rules = rng.random_range(1..15);
    let highest_at_most = *[1, 3, 6].choose(rng).unwrap();
    let mut ratios = String::from("Ratio;Prio;Ident\n");
    let mut vehicles = String::from("Date;SeqRank;Ident;Paint Color");
    for rule in 0..rules {
        let at_most = rng.random_range(0..=highest_at_most);
        let window = (at_most + rng.random_range(0..8)).max(1);
        let priority = u8::from(rng.random_bool(0.3));
        ratios += &format!("{at_most}/{window};{priority};R{rule}\n");
        vehicles += &format!(";R{rule}");
    }
    for car in 0..cars + rng.random_range(0..9) {
        let week = if car < cars { 10 } else { 9 };
        let colour = rng.random_range(0..3);
        vehicles += &format!("\n2004 {week} 1;{};{car};{colour}", car + 1);
        for _ in 0..rules {
            vehicles += &format!(";{}", rng.random_range(0..2));
        }
    }
    let mut names = [
        "high_priority_level_and_easy_to_satisfy_ratio_constraints",
        "low_priority_level_ratio_constraints",
        "paint_color_batches",
    ];
    names.shuffle(rng);
    let mut objectives = String::from("rank;objective name\n");
    for (rank, name) in (1..=rng.random_range(1..=3)).zip(names) {
        objectives += &format!("{rank};{name}\n");
    }
    let limit = format!("limitation\n{}", rng.random_range(2..7));

    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    write(folder, "vehicles.txt", &vehicles);
    write(folder, "ratios.txt", &ratios);
    write(folder, "paint_batch_limit.txt", &limit);
    write(folder, "optimization_objectives.txt", &objectives);
    Arc::new(Roadef2005::read(folder).unwrap().0)
}

fn write(folder: &Path, file: &str, text: &str) {
    std::fs::write(folder.join(file), text).unwrap();
}
