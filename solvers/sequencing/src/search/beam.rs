//! A beam search for an order that keeps all the rules, for days on which the annealing finds none.
//!
//! Under many tight rules a car fits after only a few in a hundred others, so hardly any move on a
//! whole order mends more than it breaks. Filling the ranks one by one works while there are many
//! cars to choose from, and ends well only if the last cars are easy ones. So the beam keeps the
//! starts that have placed the most *difficulty*, and each pass learns which cars are difficult.

use std::cmp::Reverse;
use std::collections::HashSet;

use linelab_core::{Budget, bits};

use super::classes::Class;
use super::model::Model;
use super::prefix::Prefix;
use super::sieve::Sieve;

/// The starts that the first pass keeps at each rank. It serves mostly to rate the cars.
const FIRST_WIDTH: usize = 16;
/// Each pass is wider than the last by one part in this many. Faster growth reaches a wide beam
/// sooner, with fewer passes to learn from.
const GROWTH_PARTS: usize = 4;
/// The most difficult classes that are tried after one start. More find little, since the beam
/// prefers difficult ones, and fewer make its starts differ more.
const BRANCHES: usize = 8;
/// The starts at each rank on which all classes are tried, to rate them. More rate them better, and
/// slow a narrow pass.
const SAMPLED_STARTS: usize = 8;
/// The difficulty of a class that fits half as often as another is higher by this. Difficulties are
/// whole numbers, so a higher one leaves fewer ties.
const DIFFICULTY_PER_HALVING: i64 = 256;
/// The difficulty that a class gains each time that it is left over. More places it sooner, and
/// blurs what the samples have told.
const URGENCY_PER_MISS: i64 = DIFFICULTY_PER_HALVING / 4;

/// The first cars of an order, which break no rule.
#[derive(Clone)]
struct Start {
    order: Vec<Class>,
    prefix: Prefix,
    /// By place in the ranking, the cars left of a class, and the set of those that have any.
    left: Vec<u16>,
    in_stock: Vec<u64>,
    difficulty: i64,
    /// A hash of its cars, whatever their order.
    cars_hash: u64,
}

/// A start with one more car.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    difficulty: Reverse<i64>,
    start: u32,
    /// The car's place in the ranking.
    place: u32,
}

pub(super) struct Beam<'a> {
    model: &'a Model,
    width: usize,
    /// The starts on which all classes were tried, and by class, on how many it fitted.
    samples: u64,
    fits: Vec<u64>,
    /// By class, the difficulty that it has gained by being left over.
    urgency: Vec<i64>,
    /// The starts made so far, and the classes ranked.
    pub steps: u64,
}

impl<'a> Beam<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        Self {
            model,
            width: FIRST_WIDTH,
            samples: 0,
            fits: vec![0; model.names.len()],
            urgency: vec![0; model.names.len()],
            steps: 0,
        }
    }

    /// Makes one pass, a little wider than the last. Returns the order that got furthest, with the
    /// cars that it could not place at its end, or `None` if the time ends first.
    pub(super) fn pass(&mut self, budget: Budget) -> Option<Vec<Class>> {
        let model = self.model;
        let difficulties: Vec<i64> = model
            .classes()
            .map(|class| self.difficulty(class))
            .collect();
        let mut ranking: Vec<Class> = model.classes().collect();
        ranking.sort_by_key(|&class| Reverse(difficulties[class]));
        let pass = Pass {
            model,
            sieve: Sieve::new(model, &ranking),
            ranking,
            difficulties,
        };
        self.steps += pass.ranking.len() as u64;
        let first = pass.first_start();
        let width = self.width.min(most_starts(&first, model, budget));
        self.width = width + width.div_ceil(GROWTH_PARTS);

        let mut starts = vec![first];
        let mut spare = Vec::new();
        for _ in 0..model.cars() {
            if budget.is_spent() {
                return None;
            }
            self.sample(&pass, &starts);
            let next = pass.extend(&starts, width, &mut spare);
            if next.is_empty() {
                break;
            }
            self.steps += next.len() as u64;
            spare.append(&mut starts);
            starts = next;
        }
        let furthest = starts.swap_remove(0);
        let mut order = furthest.order;
        for (&class, &left) in pass.ranking.iter().zip(&furthest.left) {
            if left > 0 {
                self.urgency[class] += URGENCY_PER_MISS;
                order.extend(std::iter::repeat_n(class, left.into()));
            }
        }
        Some(order)
    }

    fn difficulty(&self, class: Class) -> i64 {
        let rarity = scaled_log2(self.samples + 1) - scaled_log2(self.fits[class] + 1);
        rarity + self.urgency[class]
    }

    /// Counts the classes that fit after a few of the starts, in stock or not.
    fn sample(&mut self, pass: &Pass, starts: &[Start]) {
        let classes = pass.ranking.len();
        let all = bits::collect(classes, 0..classes);
        for start in starts.iter().step_by(starts.len().div_ceil(SAMPLED_STARTS)) {
            let mut fitting = all.clone();
            pass.sieve
                .sift(&mut fitting, &start.order, &start.prefix.links);
            for place in bits::members(&fitting) {
                self.fits[pass.ranking[place]] += 1;
            }
            self.samples += 1;
        }
    }
}

/// The logarithm in units of [`DIFFICULTY_PER_HALVING`], taken as straight between powers of two.
/// It is the same on every machine.
fn scaled_log2(number: u64) -> i64 {
    let whole = number.ilog2();
    let fraction = ((number - (1 << whole)) * DIFFICULTY_PER_HALVING as u64) >> whole;
    i64::from(whole) * DIFFICULTY_PER_HALVING + fraction as i64
}

/// The widest beam that fits in half of the memory, with the starts of two ranks.
fn most_starts(start: &Start, model: &Model, budget: Budget) -> usize {
    // A list that grows may have twice the room that it needs.
    let bytes = 2 * size_of::<Start>()
        + 2 * size_of::<Class>() * model.cars()
        + size_of_val(&start.prefix.links[..])
        + size_of_val(&start.left[..])
        + size_of_val(&start.in_stock[..])
        + 2 * BRANCHES * size_of::<Branch>();
    (budget.table_bytes() / 4 / bytes).max(1)
}

/// What stays the same during one pass.
struct Pass<'a> {
    model: &'a Model,
    /// The most difficult class first.
    ranking: Vec<Class>,
    /// By class.
    difficulties: Vec<i64>,
    sieve: Sieve<'a>,
}

impl Pass<'_> {
    fn first_start(&self) -> Start {
        let counts = self
            .ranking
            .iter()
            .map(|&class| self.model.names[class].len());
        let left: Vec<u16> = counts.map(|count| count as u16).collect();
        Start {
            order: Vec::new(),
            prefix: Prefix::empty(self.model),
            in_stock: bits::collect(left.len(), (0..left.len()).filter(|&place| left[place] > 0)),
            left,
            difficulty: 0,
            cars_hash: 0,
        }
    }

    /// The ways to add a car to one of the starts, the best first.
    fn branches(&self, starts: &[Start]) -> Vec<Branch> {
        let mut branches = Vec::new();
        let mut fitting = Vec::new();
        for (index, start) in (0..).zip(starts) {
            fitting.clone_from(&start.in_stock);
            self.sieve
                .sift(&mut fitting, &start.order, &start.prefix.links);
            for place in bits::members(&fitting).take(BRANCHES) {
                branches.push(Branch {
                    difficulty: Reverse(start.difficulty + self.difficulties[self.ranking[place]]),
                    start: index,
                    place: place as u32,
                });
            }
        }
        branches.sort_unstable();
        branches
    }

    /// The best `width` starts with one more car. They reuse the memory of `spare` ones.
    fn extend(&self, starts: &[Start], width: usize, spare: &mut Vec<Start>) -> Vec<Start> {
        let mut next = Vec::new();
        let mut seen = HashSet::new();
        for branch in self.branches(starts) {
            let start = &starts[branch.start as usize];
            let place = branch.place as usize;
            let class = self.ranking[place];
            let mut longer = spare.pop().unwrap_or_else(|| start.clone());
            let car_hash = bits::hash(&[place as u64]);
            longer.cars_hash = start.cars_hash.wrapping_add(car_hash);
            // Starts with the same cars and the same last one are too alike to keep both.
            let likeness = (longer.cars_hash, class);
            if seen.contains(&likeness) || !longer.prefix.follow(self.model, &start.prefix, class) {
                spare.push(longer);
                continue;
            }
            seen.insert(likeness);
            longer.difficulty = branch.difficulty.0;
            longer.order.clone_from(&start.order);
            longer.order.push(class);
            longer.left.clone_from(&start.left);
            longer.in_stock.clone_from(&start.in_stock);
            longer.left[place] -= 1;
            if longer.left[place] == 0 {
                bits::remove(&mut longer.in_stock, place);
            }
            next.push(longer);
            if next.len() == width {
                break;
            }
        }
        next
    }
}
