//! The one kind of question that the exact methods ask of the engine: is there a line of at most
//! m stations, with loads up to c and a radius of ρ or more?

use std::ops::RangeInclusive;

use linelab_core::stability::Radius;
use num_integer::Integer;

use super::rule::{RadiusRule, Sizes};
use crate::efficiency::case::{Case, Objective};
use crate::engine::{Engine, Lesson, Model, Step, fewest_by_size};
use crate::line::Stations;
use crate::tasks::Tasks;

/// The pigeonhole bound is tried for up to this many tasks on one station. Beyond that the tasks
/// are short, and the mean load is nearly always the better bound.
const MOST_TASKS_SHARING: usize = 20;

/// For each number of stations m, a bound on the heaviest load of lines of at most m stations.
pub(super) type LeastLoads = Vec<i64>;

/// A case's tasks, ready for questions.
pub(super) struct Questions<'a> {
    pub case: &'a Case,
    pub tasks: Tasks<'a>,
    pub sizes: Sizes,
    /// The greatest common divisor of the times, of which every load is a multiple.
    pub load_step: i64,
    pub total_time: i64,
}

/// What a question comes to before any search.
pub(super) enum Opening {
    Refuted,
    /// A line of tasks.
    Found(Stations),
    Undecided(Search),
}

type RadiusEngine<'a> = Engine<'a, RadiusRule>;

self_cell::self_cell!(
    /// An engine, with the model that it borrows.
    struct OwnedEngine {
        owner: Model<RadiusRule>,
        #[not_covariant]
        dependent: RadiusEngine,
    }
);

/// The search for the answer to one question, which goes on in turns.
pub(super) struct Search {
    /// The question's limit on the loads.
    pub load: i64,
    /// The turns that it has had.
    pub turns: u64,
    engine: OwnedEngine,
}

impl Search {
    pub(super) fn bytes(&self) -> usize {
        self.engine.with_dependent(|_, engine| engine.bytes())
    }

    /// Gives the local search a line of tasks that answered another question.
    pub(super) fn start_from(&mut self, line: Stations) {
        self.engine
            .with_dependent_mut(|_, engine| engine.start_from(line));
    }

    pub(super) fn lesson(&self) -> Lesson {
        self.engine.with_dependent(|_, engine| engine.lesson())
    }

    /// `lesson` is from a question with the same stations and radius, and a greater load.
    pub(super) fn learn(&mut self, lesson: &Lesson) {
        self.engine
            .with_dependent_mut(|_, engine| engine.learn(lesson));
    }

    /// Takes one turn. Past `memory` bytes, it remembers no more.
    pub(super) fn advance(&mut self, memory: usize) -> Step {
        self.turns += 1;
        self.engine
            .with_dependent_mut(|_, engine| engine.advance(memory))
    }
}

impl<'a> Questions<'a> {
    /// The error says why no line exists.
    pub(super) fn new(case: &'a Case) -> Result<Self, String> {
        let times = &case.times;
        let load_limit = case.cycle_time.unwrap_or(i64::MAX);
        let tasks = Tasks::fitting(&case.instance, times.scale, load_limit, |members| {
            times.load(members)
        })?;
        let most_stations = tasks.count().min(case.max_stations);
        if case.min_stations > most_stations {
            return Err(format!(
                "{} stations are asked for, but a line has at most {most_stations}",
                case.min_stations
            ));
        }

        let sizes = Sizes::new(&tasks, times, case.cycle_time);
        let common_divisor = sizes.times.iter().copied().fold(0, num_integer::gcd);
        Ok(Self {
            case,
            load_step: common_divisor.max(1),
            total_time: sizes.times.iter().sum(),
            tasks,
            sizes,
        })
    }

    /// No station is empty, so a line has no more stations than tasks.
    fn most_stations(&self) -> usize {
        self.tasks.count().min(self.case.max_stations)
    }

    /// The numbers of stations that are worth a question. If the objective does not count the
    /// stations, that is only the greatest, since a question allows fewer.
    pub(super) fn station_counts(&self) -> RangeInclusive<usize> {
        let most = self.most_stations();
        match self.case.objective {
            Objective::HeaviestLoad => most..=most,
            Objective::StationsTimesLoad => self.case.min_stations..=most,
        }
    }

    /// The bounds that need no search.
    pub(super) fn first_least_loads(&self) -> LeastLoads {
        let mut longest_first = self.sizes.times.clone();
        longest_first.sort_unstable_by(|a, b| b.cmp(a));
        let mut least_loads = vec![0];
        for stations in 1..=self.most_stations() {
            let by_pigeonhole = pigeonhole_bound(&longest_first, stations);
            least_loads.push(self.mean_load_bound(stations).max(by_pigeonhole));
        }
        least_loads
    }

    /// Some station has the mean load or more, and its load is a multiple of the step.
    fn mean_load_bound(&self, stations: usize) -> i64 {
        let total_steps = self.total_time / self.load_step;
        Integer::div_ceil(&total_steps, &(stations as i64)) * self.load_step
    }

    /// Answers a question at once if bounds or Hoffmann's heuristic can, and otherwise starts its
    /// search.
    pub(super) fn open(&self, stations: usize, load: i64, radius: Radius) -> Opening {
        let cycle_time = self.case.cycle_time.unwrap_or(load);
        let Some(rule) = RadiusRule::new(&self.sizes, load, cycle_time, radius) else {
            return Opening::Refuted;
        };
        // The model's own bound includes this one, but costs far more.
        if fewest_by_size(&rule) > stations {
            return Opening::Refuted;
        }
        let model = Model::new(&self.tasks.groups, rule);
        if model.lower_bound() > stations {
            return Opening::Refuted;
        }
        if let Some(line) = model.line_within(stations) {
            return Opening::Found(line);
        }
        Opening::Undecided(Search {
            load,
            turns: 0,
            engine: OwnedEngine::new(model, |model| Engine::new(model, stations)),
        })
    }

    /// Whether `task` would complete an exclusion if it joined the tasks of `station`.
    #[inline]
    pub(super) fn is_excluded(&self, station: &[usize], task: usize) -> bool {
        self.tasks.groups.exclusions.iter().any(|exclusion| {
            exclusion
                .iter()
                .all(|member| *member == task || station.contains(member))
        })
    }

    /// The operations of each station of a line of tasks, with at least `min_stations` stations.
    ///
    /// The stations with the most tasks are halved until there are enough. Tasks are numbered in an
    /// order that precedence allows, so the halves keep to it. A part of a station has no more
    /// load, no less radius, and no exclusion that the whole has not.
    pub(super) fn operations(&self, mut line: Stations) -> Stations {
        while line.len() < self.case.min_stations {
            let fullest = (0..line.len())
                .max_by_key(|&station| line[station].len())
                .unwrap_or(0);
            let tasks = &mut line[fullest];
            tasks.sort_unstable();
            let second_half = tasks.split_off(tasks.len() / 2);
            line.insert(fullest + 1, second_half);
        }
        self.tasks.operations(&line)
    }
}

/// Among the k·m + 1 longest tasks, some k + 1 share one of m stations. They take at least as long
/// as the k + 1 shortest of those. This is the bound of parallel-machine scheduling that Klein and
/// Scholl use for SALBP-2.
fn pigeonhole_bound(longest_first: &[i64], stations: usize) -> i64 {
    let most_sharing = longest_first.len().div_ceil(stations);
    let mut bound = 0;
    for k in 0..most_sharing.min(MOST_TASKS_SHARING) {
        let last = k * stations;
        bound = bound.max(longest_first[last - k..=last].iter().sum());
    }
    bound
}
