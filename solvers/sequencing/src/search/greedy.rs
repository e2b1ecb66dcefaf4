//! A first order for a day with rules that may not be broken. Rank by rank, it takes a car that
//! breaks the fewest rules, and among those the one whose options are hardest to place. An option
//! is as hard as its utilisation rate: its cars that are left, over the most that the ranks left
//! could take.

use std::cmp::Reverse;

use linelab_core::Budget;

use super::chains::Link;
use super::classes::Class;
use super::model::Model;
use super::prefix::is_full;
use super::windows::WindowRule;

/// The most classes looked at for one rank. More would choose better, and delay the start of a
/// large day.
const MAX_CANDIDATES: usize = 400;
/// The most times in all that a class is tried against a rule, which is about a second's work. A
/// very large day has fewer candidates for that reason.
const MAX_TRIALS: usize = 400_000_000;
/// The difficulty of an option at full utilisation. Difficulties are rounded to whole numbers, so
/// a higher one leaves fewer ties.
const FULL_DIFFICULTY: f64 = 1024.0;

/// `None` if the time ends first.
pub(super) fn order(model: &Model, budget: Budget) -> Option<Vec<Class>> {
    let mut greedy = Greedy::new(model);
    while let Some(chosen) = greedy.choose() {
        if budget.is_spent() {
            return None;
        }
        greedy.place(chosen);
    }
    Some(greedy.order)
}

/// An option that a spacing rule limits.
struct LimitedOption<'a> {
    /// By class.
    has: &'a Vec<bool>,
    /// The share of the ranks that it may take.
    share: f64,
    cars_left: usize,
}

impl<'a> LimitedOption<'a> {
    fn new(model: &Model, has: &'a Vec<bool>, at_most: usize, length: usize) -> Self {
        Self {
            has,
            share: at_most.max(1) as f64 / length as f64,
            cars_left: model.given.iter().filter(|&&class| has[class]).count(),
        }
    }

    /// The utilisation rate is squared, so that one tight option outweighs several loose ones.
    fn difficulty(&self, ranks_left: usize) -> u64 {
        let utilisation = self.cars_left as f64 / (self.share * ranks_left as f64);
        (utilisation * utilisation * FULL_DIFFICULTY) as u64
    }
}

/// A class with cars to place.
struct Stock {
    class: Class,
    cars_left: usize,
}

struct Greedy<'a> {
    model: &'a Model,
    hard_rules: Vec<&'a WindowRule>,
    options: Vec<LimitedOption<'a>>,
    stocks: Vec<Stock>,
    /// The stocks looked at for one rank.
    candidates: usize,
    /// By chain, the link after `order`.
    links: Vec<Link>,
    order: Vec<Class>,
}

impl<'a> Greedy<'a> {
    fn new(model: &'a Model) -> Self {
        let hard_rules: Vec<_> = model.windows.iter().filter(|rule| rule.is_hard()).collect();
        let mut options = Vec::new();
        for rule in &hard_rules {
            options.push(LimitedOption::new(
                model,
                &rule.has,
                rule.at_most,
                rule.length,
            ));
        }
        for rule in model.helper_rules() {
            options.push(LimitedOption::new(
                model,
                &rule.has,
                rule.at_most,
                rule.length,
            ));
        }
        let mut stocks = Vec::new();
        for class in model.classes() {
            let cars_left = model.names[class].len();
            if cars_left > 0 {
                stocks.push(Stock { class, cars_left });
            }
        }
        let trials_per_candidate = model.cars() * (options.len() + model.chains.len());
        Self {
            model,
            candidates: (MAX_TRIALS / trials_per_candidate.max(1)).clamp(1, MAX_CANDIDATES),
            hard_rules,
            options,
            stocks,
            links: model.chains.iter().map(|chain| chain.start).collect(),
            order: Vec::with_capacity(model.cars()),
        }
    }

    /// The index of the stock that the next rank takes from. `None` once all cars are placed.
    fn choose(&self) -> Option<usize> {
        let rank = self.order.len();
        let mut full_rules = self.hard_rules.clone();
        full_rules.retain(|rule| is_full(rule, &self.order));
        let ranks_left = self.model.cars() - rank;
        let difficulties: Vec<u64> = (self.options.iter())
            .map(|option| option.difficulty(ranks_left))
            .collect();
        // Each rank looks at the stocks that follow those of the rank before.
        let candidates = (0..self.stocks.len().min(self.candidates))
            .map(|offset| (rank * self.candidates + offset) % self.stocks.len());
        candidates.max_by_key(|&stock| {
            let class = self.stocks[stock].class;
            let faults = self.faults(class, &full_rules);
            (Reverse(faults), self.difficulty(class, &difficulties))
        })
    }

    /// The rules that a car of this class would break at the next rank.
    fn faults(&self, class: Class, full_rules: &[&WindowRule]) -> usize {
        let mut faults = full_rules.iter().filter(|rule| rule.has[class]).count();
        for (chain, &link) in self.model.chains.iter().zip(&self.links) {
            if chain.rule.step(link, class).is_fault {
                faults += 1;
            }
        }
        faults
    }

    /// The sum of `difficulties`, which is by option, over the options of a class.
    fn difficulty(&self, class: Class, difficulties: &[u64]) -> u64 {
        let mut sum = 0;
        for (option, difficulty) in self.options.iter().zip(difficulties) {
            if option.has[class] {
                sum += difficulty;
            }
        }
        sum
    }

    fn place(&mut self, stock: usize) {
        let class = self.stocks[stock].class;
        self.stocks[stock].cars_left -= 1;
        if self.stocks[stock].cars_left == 0 {
            self.stocks.swap_remove(stock);
        }
        for option in &mut self.options {
            if option.has[class] {
                option.cars_left -= 1;
            }
        }
        for (chain, link) in self.model.chains.iter().zip(&mut self.links) {
            *link = chain.rule.step(*link, class);
        }
        self.order.push(class);
    }
}
