//! What the messages of one source add up to.

use linelab_proto::Incumbent;
use serde_json::Value as Json;

use crate::message::{Doubt, DoubtKind, Message, Metrics, Proof};
use crate::number::stands_for_no_value;
use crate::{Description, Sense};

/// The most incumbents that an attempt stores. More draw a finer plot, and swell the database.
const MAX_INCUMBENTS: usize = 256;

pub(crate) struct Figures {
    sense: Sense,
    /// Whether a checker will judge the solution.
    is_checked: bool,
    /// Whether any message came, or any pattern matched.
    pub has_message: bool,
    /// The best one. The reader takes it away when it sends it on.
    pub unsent_solution: Option<String>,
    pub has_solution: bool,
    /// The objective of the best solution, if the command gave it.
    pub objective: Option<f64>,
    pub unsent_incumbents: Vec<Incumbent>,
    /// The last one.
    pub bound: Option<f64>,
    /// The tightest of the last bounds of the sources that have ended.
    earlier_bound: Option<f64>,
    pub proof: Option<Proof>,
    pub metrics: Metrics,
    pub course: Course,
    /// The first doubt of each kind. One that a later figure has settled is `Harmless`.
    pub doubts: Vec<Doubt>,
}

/// How the printed objectives went, which tells whether the solver has the expected sense.
#[derive(Default)]
pub(crate) struct Course {
    pub last: Option<f64>,
    pub worst: Option<f64>,
    /// The objective that stood in one message with the claim of an optimum.
    pub called_optimal: Option<f64>,
}

impl Figures {
    pub(crate) fn new(solver: &Description) -> Self {
        Self {
            sense: solver.sense(),
            is_checked: solver.basic.checked,
            has_message: false,
            unsent_solution: None,
            has_solution: false,
            objective: None,
            unsent_incumbents: Vec::new(),
            bound: None,
            earlier_bound: None,
            proof: None,
            metrics: Metrics::new(),
            course: Course::default(),
            doubts: Vec::new(),
        }
    }

    pub(crate) fn has_answer(&self) -> bool {
        self.has_solution || self.objective.is_some()
    }

    /// Takes a message that was printed so many `seconds` after the start.
    pub(crate) fn accept(&mut self, mut message: Message, seconds: f64) {
        message.bound.take_if(|bound| stands_for_no_value(*bound));
        // A checker judges the objective of a solution, whatever it is.
        let is_none = |objective: &mut f64| !self.is_checked && stands_for_no_value(*objective);
        if let Some(objective) = message.objective.take_if(is_none) {
            message.doubts.push(Doubt {
                words: format!("the objective {objective:e} stands for no value"),
                kind: DoubtKind::NoValue,
            });
        }
        let mut doubts = message.doubts.iter();
        self.has_message |= doubts.all(|doubt| doubt.kind != DoubtKind::StrayMessage);
        if let Some(objective) = message.objective {
            self.follow_course(objective, message.proof.as_ref());
        }
        if message.solution.is_some() || message.objective.is_some() {
            self.settle(DoubtKind::LostObjective);
        }
        match (message.solution, message.objective) {
            (None, None) => {}
            // This speaks of the last solution, and the checker will hold it to that.
            (None, Some(objective)) if self.is_checked => self.objective = Some(objective),
            (solution, objective) => self.offer(solution, objective, seconds),
        }
        if message.bound.is_some() {
            self.bound = message.bound;
            self.settle(DoubtKind::LostBound);
        }
        if message.proof.is_some() {
            self.proof = message.proof;
        }
        self.metrics.extend(message.metrics);
        for doubt in message.doubts {
            self.add_doubt(doubt);
        }
    }

    /// Ends stdout or a file. Nothing tells which of them spoke last, so the tightest bound holds.
    pub(crate) fn end_source(&mut self) {
        if let (Some(earlier), Some(bound)) = (self.earlier_bound, self.bound)
            && self.sense.is_worse(earlier, bound)
        {
            self.bound = Some(earlier);
        }
        self.earlier_bound = self.bound;
    }

    fn follow_course(&mut self, objective: f64, proof: Option<&Proof>) {
        let course = &mut self.course;
        if course
            .worst
            .is_none_or(|worst| self.sense.is_worse(objective, worst))
        {
            course.worst = Some(objective);
        }
        course.last = Some(objective);
        if proof == Some(&Proof::Optimal) {
            course.called_optimal = Some(objective);
        }
    }

    /// Takes a solution or an objective, unless it is known to be worse than the one in hand.
    fn offer(&mut self, solution: Option<Json>, objective: Option<f64>, seconds: f64) {
        if let Some(objective) = objective {
            if let Some(best) = self.objective
                && self.sense.is_worse(objective, best)
            {
                return;
            }
            if self.objective != Some(objective) {
                let incumbent = Incumbent { seconds, objective };
                add_incumbent(&mut self.unsent_incumbents, incumbent);
            }
        }
        self.objective = objective;
        if let Some(solution) = solution {
            self.unsent_solution = Some(solution.to_string());
            self.has_solution = true;
        }
    }

    pub(crate) fn doubt(&self, kind: DoubtKind) -> Option<&Doubt> {
        self.doubts.iter().find(|doubt| doubt.kind == kind)
    }

    fn add_doubt(&mut self, doubt: Doubt) {
        if self.doubt(doubt.kind).is_none() {
            self.doubts.push(doubt);
        }
    }

    /// A later figure has taken the place of one that could not be read.
    fn settle(&mut self, kind: DoubtKind) {
        if let Some(position) = self.doubts.iter().position(|doubt| doubt.kind == kind) {
            let mut doubt = self.doubts.remove(position);
            doubt.kind = DoubtKind::Harmless;
            self.add_doubt(doubt);
        }
    }
}

/// Adds a better solution to a list of limited length. A full list first loses every second
/// entry, so that it still spans the whole solve.
pub fn add_incumbent(incumbents: &mut Vec<Incumbent>, new: Incumbent) {
    if incumbents.len() >= MAX_INCUMBENTS {
        *incumbents = incumbents.iter().copied().step_by(2).collect();
    }
    let last_objective = incumbents.last().map(|last| last.objective);
    if last_objective != Some(new.objective) {
        incumbents.push(new);
    }
}
