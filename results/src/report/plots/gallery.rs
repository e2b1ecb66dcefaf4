//! Chooses an experiment's plots, and keeps account of those that are left out.

use indexmap::IndexMap;

use super::basis::Basis;
use super::cases::Case;
use super::duels::Duel;
use super::experiment::Experiment;
use super::tally::Tally;
use super::{Drawn, Figure, LeftOut, Plots, profiles, proofs, sweep};
use crate::report::chart::Kind;
use crate::{Database, StoreError};

/// The cases whose fronts are drawn. More make the page long and slow to open.
const MAX_FRONT_PLOTS: usize = 12;
/// The cases whose objective over time is drawn. The longest have the most to show.
const MAX_TIME_PLOTS: usize = 4;
/// The longest cases among which those are sought. Each result of each costs a query.
const MAX_TIME_CANDIDATES: usize = 12;
/// The arms that the first one meets in a duel. Each adds up to two plots to the page.
const MAX_RIVALS: usize = 6;

pub(super) struct Gallery<'a> {
    experiment: &'a Experiment<'a>,
    tally: &'a Tally<'a>,
    /// If the experiment in memory is only a sample, what it holds.
    sample: Option<String>,
    figures: Vec<Figure>,
    /// The names of the plots that are left out for each reason, and how many have each name.
    left_out: IndexMap<LeftOut, IndexMap<String, usize>>,
}

impl<'a> Gallery<'a> {
    pub(super) fn new(experiment: &'a Experiment<'a>, tally: &'a Tally<'a>) -> Self {
        let sampled = experiment.results().count();
        let cases = experiment.cases.len();
        let all = tally.results;
        let sample = (sampled < all).then(|| {
            format!("a sample of {sampled} of the {all} results, in {cases} random cases")
        });
        Self {
            experiment,
            tally,
            sample,
            figures: Vec::new(),
            left_out: IndexMap::new(),
        }
    }

    pub(super) fn plots(mut self, database: &Database) -> Result<Plots, StoreError> {
        let Self {
            experiment, tally, ..
        } = self;
        self.add("cactus plot", proofs::cactus(tally));
        if experiment.arms.len() > 1 {
            self.add("performance profile", profiles::performance(experiment));
        }
        let quality = profiles::quality(experiment);
        // Nobody misses a comparison of one method.
        if experiment.arms.len() > 1 || quality.is_ok() {
            self.add("quality profile", quality);
        }
        self.add_duels();
        self.add_sweeps();
        let cases = experiment.cases.values().map(|records| Case {
            experiment,
            records,
            swept: &tally.sweeps.swept,
        });
        let cases = Vec::from_iter(cases);
        self.add_fronts(&cases);
        self.add_objectives_over_time(cases, database)?;
        Ok(Plots {
            notes: self.notes(),
            figures: self.figures,
        })
    }

    fn add_duels(&mut self) {
        for rival in 1..self.experiment.arms.len() {
            if rival > MAX_RIVALS {
                self.leave_out("further method against the first", LeftOut::NoRoom);
            } else if let Some(duel) = Duel::new(self.experiment, rival) {
                self.add(&format!("{} in time", duel.name()), duel.time());
                self.add(&format!("{} in quality", duel.name()), duel.quality());
            }
        }
    }

    fn add_sweeps(&mut self) {
        let basis = Basis {
            experiment: self.experiment,
            tally: self.tally,
            is_sample: self.sample.is_some(),
        };
        let objective = basis.experiment.objective_name();
        for parameter in &basis.tally.sweeps.swept {
            let drawn = sweep::chart(basis.tally, parameter, objective);
            let drawn = drawn.map(|chart| basis.apply(chart));
            self.add(&format!("objective against {parameter}"), drawn);
        }
    }

    fn add_fronts(&mut self, cases: &[Case]) {
        let full = self.figures.len() + MAX_FRONT_PLOTS;
        for case in cases.iter().filter(|case| case.has_front()) {
            if self.figures.len() < full {
                self.add("Pareto front", case.fronts());
            } else {
                self.leave_out("Pareto front", LeftOut::NoRoom);
            }
        }
    }

    fn add_objectives_over_time(
        &mut self,
        mut cases: Vec<Case>,
        database: &Database,
    ) -> Result<(), StoreError> {
        cases.sort_by(|a, b| b.longest().total_cmp(&a.longest()));
        let before = self.figures.len();
        let mut first_reason = None;
        for case in cases.iter().take(MAX_TIME_CANDIDATES) {
            match case.objectives_over_time(database)? {
                Ok(chart) => self.add("objective over time", Ok(chart)),
                Err(reason) => first_reason = first_reason.or(Some(reason)),
            }
            if self.figures.len() == before + MAX_TIME_PLOTS {
                break;
            }
        }
        if let Some(reason) = first_reason.filter(|_| self.figures.len() == before) {
            self.leave_out("objective over time of the longest cases", reason);
        }
        Ok(())
    }

    /// `name` is what a note calls the plot if it is left out.
    fn add(&mut self, name: &str, drawn: Drawn) {
        let mut chart = match drawn {
            Ok(chart) => chart,
            Err(reason) => return self.leave_out(name, reason),
        };
        if let Some(sample) = &self.sample
            && matches!(chart.kind, Kind::Profile | Kind::Quality | Kind::Duel)
        {
            chart.notes.push(format!("From {sample}."));
        }
        chart.notes.extend(self.tally.notes());
        match Figure::new(chart) {
            Some(figure) => self.figures.push(figure),
            None => self.leave_out(name, LeftOut::NoValue),
        }
    }

    fn leave_out(&mut self, name: &str, reason: LeftOut) {
        let names = self.left_out.entry(reason).or_default();
        *names.entry(name.into()).or_default() += 1;
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(sample) = &self.sample {
            notes.push(format!(
                "Cactus plots and sweeps count all results. The other plots, and the reasons to \
                 leave them out, come from {sample}."
            ));
        }
        for (reason, counts) in &self.left_out {
            let names = counts.iter().map(|(name, count)| match count {
                1 => name.clone(),
                _ => format!("{name} ({count} times)"),
            });
            notes.push(reason.note(&Vec::from_iter(names)));
        }
        notes
    }
}
