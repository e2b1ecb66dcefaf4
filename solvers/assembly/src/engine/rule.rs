//! What fits on a station.

use super::automaton::Automaton;
use super::knapsack::Knapsack;

/// Says which loads are feasible, precedence and exclusions aside.
///
/// The engine's proofs ask two things of a rule: each task fits a station alone, and a subset of a
/// feasible load is feasible.
///
/// Stations may differ by their place. The rule then admits every load that some place does, and
/// [`Rule::at`] gives the stricter rule of each place, which a task need not fit.
pub(crate) trait Rule {
    /// What the rule keeps about a partly filled station. The default is an empty one.
    type Station: Default;

    /// The constraint that bounds the search most. The engine enforces this one itself.
    fn knapsack(&self) -> &Knapsack;

    /// More constraints that every feasible station obeys. They serve only as bounds.
    fn other_knapsacks(&self) -> &[Knapsack] {
        &[]
    }

    /// A closer description of the feasible loads than the knapsack, for the bin-packing bound.
    fn automaton(&self) -> Option<Automaton> {
        None
    }

    /// A guess at the part of a station that each task takes, in any unit. The bin-packing bound
    /// starts from it, so a poor guess costs only time.
    fn typical_sizes(&self) -> Vec<f64> {
        let sizes = &self.knapsack().sizes;
        sizes.iter().map(|&size| size as f64).collect()
    }

    /// Whether all that fits [`Rule::knapsack`] fits the rule.
    fn is_linear(&self) -> bool;

    /// How many of the first stations have rules of their own. All later ones are alike. If there
    /// are any, a station may stay empty, and the rule is not linear.
    fn own_places(&self) -> usize {
        0
    }

    /// The rule that fills the station at `place`. It has the same knapsack.
    fn at(&self, _place: usize) -> &Self {
        self
    }

    /// The rule of the stations after [`Rule::own_places`], if it is stricter than this one.
    fn stricter_later_rule(&self) -> Option<&Self> {
        None
    }

    /// Whether the station at `place` can hold `task` and nothing else.
    fn fits_alone(&self, task: usize, place: usize) -> bool {
        self.at(place).admits(&Self::Station::default(), task)
    }

    /// If any line exists, one has at most this many stations: a station after those with rules of
    /// their own need not be empty.
    fn enough_stations(&self) -> usize {
        self.own_places() + self.knapsack().sizes.len()
    }

    /// Adds a task that the station admits.
    fn push(&self, station: &mut Self::Station, task: usize);

    /// Takes back the task that was added last.
    fn pop(&self, station: &mut Self::Station, task: usize);

    /// Whether the station stays feasible with `task`, given that the knapsack has room for it.
    fn admits(&self, station: &Self::Station, task: usize) -> bool;

    /// By how much a load of any size is too full, as a part of a station. It is 0 exactly if the
    /// load is feasible, and otherwise only guides the local searches. `trial` is an empty station
    /// to work on, and is left empty.
    fn excess(&self, tasks: impl Iterator<Item = usize>, trial: &mut Self::Station) -> f64;

    /// Whether the station stays feasible with `heavy` in place of its task `light`, given that
    /// the knapsack has room for the swap and that [`Rule::can_replace`] holds for the two.
    fn admits_swap(&self, station: &Self::Station, light: usize, heavy: usize) -> bool;

    /// Whether `light` can replace `heavy` in every feasible load, at every place. It must then be
    /// no larger in the knapsack. To say no is always safe, and only weakens the dominance rules.
    fn can_replace(&self, light: usize, heavy: usize) -> bool;
}

/// The plain rule: times add up. The engine enforces the knapsack, so nothing is left to check.
impl Rule for Knapsack {
    type Station = ();

    fn knapsack(&self) -> &Knapsack {
        self
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn push(&self, _station: &mut (), _task: usize) {}

    fn pop(&self, _station: &mut (), _task: usize) {}

    fn admits(&self, _station: &(), _task: usize) -> bool {
        true
    }

    fn excess(&self, tasks: impl Iterator<Item = usize>, _trial: &mut ()) -> f64 {
        self.excess_of(tasks.map(|task| self.sizes[task]).sum())
    }

    fn admits_swap(&self, _station: &(), _light: usize, _heavy: usize) -> bool {
        true
    }

    fn can_replace(&self, light: usize, heavy: usize) -> bool {
        self.sizes[light] <= self.sizes[heavy]
    }
}
