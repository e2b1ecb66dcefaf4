//! How an attempt ends, from how its command ended and what it printed.

use linelab_proto::{Attempt, Ending};
use serde::{Deserialize, Serialize};

use crate::figures::Figures;
use crate::message::{DoubtKind, Proof};
use crate::{Description, Sense};

/// Where the figures of a fallback stand.
const FALLBACK: &str = "on stderr or in JSON over several lines";

/// How a command ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum End {
    /// It exited by itself.
    Exited {
        /// Its exit status.
        code: i32,
        /// The last line that it printed.
        last_words: String,
    },
    /// It was stopped at the limit that these words name.
    AtLimit(String),
    /// It crashed, or was stopped for a fault, as these words say.
    Broken(String),
}

impl End {
    /// Whether the command said all that it had to say.
    pub(crate) fn is_answer(&self, solver: &Description) -> bool {
        matches!(self, Self::Exited { code, .. } if solver.is_answer(*code))
    }
}

/// All that a reader has found.
pub(crate) struct Evidence<'a> {
    pub solver: &'a Description,
    pub main: &'a Figures,
    pub fallback: &'a Figures,
    /// Whether anything at all came on stdout.
    pub has_printed: bool,
    pub fault: Option<String>,
}

impl Evidence<'_> {
    /// Sets the attempt's ending, reason and warning.
    pub(crate) fn conclude(&self, mut attempt: Attempt, end: &End) -> Attempt {
        if let Some(cause) = self.failure(end) {
            return attempt.end(Ending::Failed, cause);
        }
        if let Some(cause) = self.lost_figure().or_else(|| self.wrong_sense()) {
            // This withdraws the objective that earlier news gave, which may not be the best.
            attempt.objective = Some(f64::INFINITY);
            return attempt.end(Ending::Failed, cause);
        }
        attempt.warning = self.warning().unwrap_or_default();
        // A proof counts even if the command was then stopped at a limit.
        match (self.proof(), end) {
            (Some(Proof::Optimal), _) => attempt.end(Ending::Optimal, ""),
            (Some(Proof::Infeasible(reason)), _) => attempt.end(Ending::Infeasible, reason),
            (None, End::AtLimit(limit)) => attempt.end(Ending::Unproved, limit),
            // The coordinator keeps the metric when the attempt gives no other reason.
            (None, _) if self.gives_own_reason() => attempt.end(Ending::Unproved, ""),
            (None, _) => match self.why_nothing_was_read() {
                Some(reason) => {
                    attempt.warning = reason.clone();
                    attempt.end(Ending::Unproved, reason)
                }
                None => attempt.end(Ending::Unproved, "finished without a proof"),
            },
        }
    }

    /// The source of the objective and the solution.
    fn answering(&self) -> &Figures {
        if self.main.has_answer() {
            self.main
        } else {
            self.fallback
        }
    }

    /// A fallback's claim is not about another source's answer: a warning on stderr may well hold
    /// the word `optimal`.
    fn proof(&self) -> Option<&Proof> {
        self.main.proof.as_ref().or(self.answering().proof.as_ref())
    }

    fn has_message(&self) -> bool {
        self.main.has_message || self.fallback.has_message
    }

    fn gives_own_reason(&self) -> bool {
        let reason = self.main.metrics.get("reason");
        let reason = reason.or(self.fallback.metrics.get("reason"));
        reason.is_some_and(|reason| !reason.is_null())
    }

    fn first_doubt(&self, kind: DoubtKind) -> Option<String> {
        let doubt = self.main.doubt(kind).or(self.fallback.doubt(kind));
        doubt.map(|doubt| doubt.words.clone())
    }

    fn failure(&self, end: &End) -> Option<String> {
        if self.fault.is_some() {
            return self.fault.clone();
        }
        match end {
            End::Broken(cause) => Some(cause.clone()),
            End::Exited { code, last_words } if !end.is_answer(self.solver) => {
                Some(self.bad_exit(*code, last_words))
            }
            End::Exited { .. } | End::AtLimit(_) => None,
        }
    }

    fn bad_exit(&self, code: i32, last_words: &str) -> String {
        let mut cause = format!("the solver failed (exit status: {code})");
        if !last_words.is_empty() {
            cause += &format!(": {last_words}");
        }
        if self.proof().is_some() {
            cause += "; if this status is an answer, list it in `exit_codes`";
        }
        cause
    }

    /// What could not be read, if the stored figures would be wrong without it.
    fn lost_figure(&self) -> Option<String> {
        let sources = [
            (DoubtKind::LostObjective, self.main.has_answer()),
            (DoubtKind::LostBound, self.main.bound.is_some()),
        ];
        for (kind, main_has_it) in sources {
            if let Some(doubt) = self.main.doubt(kind) {
                return Some(doubt.words.clone());
            }
            if !main_has_it && let Some(doubt) = self.fallback.doubt(kind) {
                return Some(doubt.words.clone());
            }
        }
        if self.answering().has_answer() || self.proof().is_some() {
            return None;
        }
        self.first_doubt(DoubtKind::StrayMessage)
    }

    /// The last objective, if it is the worst of all and not the best too. It would be so for a
    /// solver with the other sense.
    fn worst_and_last(&self) -> Option<f64> {
        let figures = self.answering();
        let (last, worst) = (figures.course.last?, figures.course.worst?);
        let sense = self.solver.sense();
        let is_worst = !sense.is_clearly_worse(worst, last);
        let is_best = !sense.is_clearly_worse(last, figures.objective?);
        (is_worst && !is_best && !self.solver.basic.checked).then_some(last)
    }

    /// A complaint if the solver calls an objective optimal that is not the best that it printed.
    fn wrong_sense(&self) -> Option<String> {
        if self.solver.basic.checked || self.proof() != Some(&Proof::Optimal) {
            return None;
        }
        let figures = self.answering();
        let best = figures.objective?;
        let hint = Sense::hint(self.solver.sense);
        if let Some(optimum) = figures.course.called_optimal
            && self.solver.sense().is_clearly_worse(optimum, best)
        {
            return Some(format!(
                "the solver calls {optimum} optimal, but it printed the better objective {best}; \
                 {hint}"
            ));
        }
        // A solver may print all that it tries, so a declared sense is believed.
        let last = self
            .worst_and_last()
            .filter(|_| self.solver.sense.is_none())?;
        Some(format!(
            "the solver claims an optimum after its objective rose from {best} to {last}; {hint}, \
             and otherwise \"minimise\""
        ))
    }

    fn warning(&self) -> Option<String> {
        let is_suspect = self.solver.sense.is_none() || self.proof().is_some();
        if let (Some(last), Some(best)) = (self.worst_and_last(), self.answering().objective)
            && is_suspect
        {
            let hint = Sense::hint(self.solver.sense);
            return Some(format!(
                "the objective {best} is stored, though the last one was {last}; {hint}"
            ));
        }
        if self.proof().is_none() && self.fallback.proof.is_some() {
            return Some(format!(
                "a claim of a proof {FALLBACK} is ignored, since the answer came elsewhere"
            ));
        }
        if let (Some(stored), Some(other)) = (self.main.objective, self.fallback.objective)
            && self.solver.sense().is_clearly_worse(stored, other)
        {
            return Some(format!(
                "the objective {stored} is stored, and not the better {other} {FALLBACK}"
            ));
        }
        let kinds = [
            DoubtKind::LostObjective,
            DoubtKind::LostBound,
            DoubtKind::StrayMessage,
            DoubtKind::Harmless,
        ];
        kinds.into_iter().find_map(|kind| self.first_doubt(kind))
    }

    /// Why a command that came to its own end has no objective, if that may be a mistake.
    fn why_nothing_was_read(&self) -> Option<String> {
        if self.answering().has_answer() {
            return None;
        }
        let patterns = &self.solver.basic.patterns;
        if patterns.is_empty() {
            let reason = "the solver printed no JSON message; other output needs `patterns`";
            if self.has_printed && !self.has_message() {
                return Some(reason.into());
            }
            return self.first_doubt(DoubtKind::NoValue);
        }
        if !self.has_message() {
            return Some("no pattern matched the solver's output".into());
        }
        if !patterns.contains_key("objective") {
            return None;
        }
        let doubt = self.first_doubt(DoubtKind::NoValue);
        let doubt = doubt.or_else(|| self.first_doubt(DoubtKind::Harmless));
        doubt.or_else(|| Some("the pattern for `objective` matched nothing".into()))
    }
}
