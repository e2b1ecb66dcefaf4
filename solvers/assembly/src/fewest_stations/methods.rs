//! The methods `heuristic` and `exact`, which run on the engine.

use linelab_core::{Outcome, Run};

use crate::engine::{Engine, Model, Rule, Step};
use crate::line::Line;
use crate::tasks::Tasks;

/// How a method ends once it has proved that `max_stations` do not suffice.
pub(crate) fn too_few_stations(max_stations: usize) -> Outcome {
    Outcome::Infeasible(format!("no line has {max_stations} stations or fewer"))
}

/// Like [`too_few_stations`], with the true cause if more stations would not help.
pub(crate) fn no_line_within(rule: &impl Rule, max_stations: usize) -> Outcome {
    if max_stations < rule.enough_stations() {
        return too_few_stations(max_stations);
    }
    // Had each task fitted the later stations, it could have had one to itself.
    Outcome::Infeasible(format!(
        "some operations fit no station after station {}, and no line has them all by then",
        rule.own_places()
    ))
}

/// The most stations that a method need consider, given the user's limit.
pub(crate) fn station_limit(rule: &impl Rule, max_stations: Option<usize>) -> usize {
    let enough = rule.enough_stations();
    max_stations.map_or(enough, |most| most.min(enough))
}

/// A problem of least stations, ready for any method.
pub(crate) struct FewestStations<'a, R> {
    pub(super) tasks: Tasks<'a>,
    pub(super) model: Model<R>,
    pub(super) max_stations: usize,
}

impl<'a, R: Rule> FewestStations<'a, R> {
    /// Each of the `tasks` must fit a station alone.
    pub(crate) fn new(tasks: Tasks<'a>, rule: R, max_stations: Option<usize>) -> Self {
        Self {
            max_stations: station_limit(&rule, max_stations),
            model: Model::new(&tasks.groups, rule),
            tasks,
        }
    }

    /// Reports the root bound, and Hoffmann's line if it is short enough. Returns its stations.
    fn start(&self, run: &mut Run<Line>) -> Option<usize> {
        run.bound(self.model.lower_bound());
        let line = self.model.try_first_line()?;
        if line.len() > self.max_stations {
            return None;
        }
        run.solution(line.len(), &self.tasks.line(&line));
        Some(line.len())
    }

    pub(crate) fn heuristic(&self, run: &mut Run<Line>) -> Outcome {
        if self.model.lower_bound() > self.max_stations {
            return no_line_within(self.model.rule(), self.max_stations);
        }
        self.start(run);
        let outcome = run.outcome_by_bound();
        if outcome == Outcome::Unproved {
            // It never looks at the clock, so even when it ends late, no limit has cut it short.
            run.metric("reason", "finished without a proof");
        }
        outcome
    }

    /// Starts from Hoffmann's line, and looks for shorter ones until there is none.
    pub(crate) fn exact(&self, run: &mut Run<Line>) -> Outcome {
        let first_stations = self.start(run);
        if first_stations == Some(self.model.lower_bound()) {
            run.metric("nodes", 0);
            return Outcome::Optimal;
        }
        let target = match first_stations {
            Some(stations) => stations - 1,
            None => self.max_stations,
        };
        let budget = run.budget();
        let mut engine = Engine::new(&self.model, target);
        let mut has_line = first_stations.is_some();
        let outcome = loop {
            match engine.advance(budget.table_bytes()) {
                Step::Found(line) => {
                    has_line = true;
                    run.solution(line.len(), &self.tasks.line(&line));
                }
                Step::Refuted if has_line => break Outcome::Optimal,
                Step::Refuted => break no_line_within(self.model.rule(), self.max_stations),
                Step::Paused => {
                    run.bound(engine.lower_bound());
                    if budget.is_spent() {
                        break run.outcome_by_bound();
                    }
                }
            }
        };
        run.metric("nodes", engine.nodes());
        outcome
    }
}
