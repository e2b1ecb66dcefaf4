//! The paint shop. A *run* is a longest stretch of one colour, and a *batch* is the cars between
//! two purges. A run inside one piece of a move keeps its cost.

use std::ops::{AddAssign, Range, Sub};

use indexmap::IndexSet;

use super::classes::Class;
use super::moves::Cuts;

/// The number of a colour, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Colour(u16);

impl Colour {
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

/// Numbers colours as they first appear.
#[derive(Default)]
pub(crate) struct Palette<'a>(IndexSet<&'a str>);

impl<'a> Palette<'a> {
    pub(crate) fn colour(&mut self, name: &'a str) -> Colour {
        let (index, _) = self.0.insert_full(name);
        Colour(index as u16)
    }
}

/// The batch that is being painted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Batch {
    pub colour: Colour,
    /// Its cars so far that count towards the limit.
    pub cars: usize,
}

/// What some runs add to the cost and to the faults.
#[derive(Clone, Copy, Default)]
pub(super) struct PaintCount {
    pub purges: i64,
    /// The cars past a hard limit.
    pub overrun: i64,
}

impl AddAssign for PaintCount {
    fn add_assign(&mut self, other: Self) {
        self.purges += other.purges;
        self.overrun += other.overrun;
    }
}

impl Sub for PaintCount {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            purges: self.purges - other.purges,
            overrun: self.overrun - other.overrun,
        }
    }
}

pub(crate) struct Paint {
    /// By class.
    pub colour: Vec<Colour>,
    /// Yesterday's last batch.
    pub before: Option<Batch>,
    pub max_batch: usize,
    /// Whether a longer run is forbidden. Otherwise it is purged after each full batch.
    pub is_hard: bool,
    /// The cost of a purge.
    pub cost: i64,
}

impl Paint {
    #[inline]
    pub(crate) fn tells_apart(&self, a: Class, b: Class) -> bool {
        self.colour[a] != self.colour[b]
    }

    /// The number of colours, yesterday's included.
    pub(crate) fn colours(&self) -> usize {
        self.colour.iter().max().map_or(0, |last| last.index() + 1)
    }

    /// The batch after one more car, or `None` if that car would pass a hard limit.
    #[inline]
    pub(super) fn batch_after(&self, open: Option<Batch>, class: Class) -> Option<Batch> {
        let colour = self.colour[class];
        let mut cars = 1;
        if let Some(batch) = open
            && batch.colour == colour
        {
            if batch.cars < self.max_batch {
                cars = batch.cars + 1;
            } else if self.is_hard {
                return None;
            }
        }
        Some(Batch { colour, cars })
    }

    /// The cars of its run that come before the one at `rank`, counted up to `most`.
    #[inline]
    pub(super) fn run_before(&self, order: &[Class], rank: usize, most: usize) -> usize {
        let earlier = &order[rank.saturating_sub(most)..rank];
        self.count_while(self.colour[order[rank]], earlier.iter().rev())
    }

    /// The cars of its run that come after the one at `rank`, counted up to `most`.
    #[inline]
    pub(super) fn run_after(&self, order: &[Class], rank: usize, most: usize) -> usize {
        let later = &order[rank + 1..order.len().min(rank + 1 + most)];
        self.count_while(self.colour[order[rank]], later.iter())
    }

    #[inline]
    fn count_while<'a>(&self, colour: Colour, cars: impl Iterator<Item = &'a Class>) -> usize {
        cars.take_while(|&&class| self.colour[class] == colour)
            .count()
    }

    /// The count of the runs that touch any of the cuts, each taken once.
    #[inline]
    pub(super) fn around(&self, order: &[Class], cuts: Cuts) -> PaintCount {
        let mut count = PaintCount::default();
        let mut counted_to = 0;
        for cut in cuts {
            // The cars on either side of the cut, unless their runs have been counted.
            let mut rank = cut.saturating_sub(1).max(counted_to);
            while rank <= cut && rank < order.len() {
                let colour = self.colour[order[rank]];
                let start = rank - self.count_while(colour, order[..rank].iter().rev());
                let end = rank + 1 + self.count_while(colour, order[rank + 1..].iter());
                count += self.count_run(colour, start..end);
                counted_to = end;
                rank = end;
            }
        }
        count
    }

    /// The count of a whole order.
    pub(super) fn total(&self, order: &[Class]) -> PaintCount {
        let mut count = PaintCount::default();
        let mut start = 0;
        for run in order.chunk_by(|&a, &b| !self.tells_apart(a, b)) {
            count += self.count_run(self.colour[run[0]], start..start + run.len());
            start += run.len();
        }
        count
    }

    /// The count of one run, with the purge before it.
    #[inline]
    fn count_run(&self, colour: Colour, ranks: Range<usize>) -> PaintCount {
        let mut length = ranks.end - ranks.start;
        let mut purges = 1;
        if ranks.start == 0 {
            match self.before {
                Some(batch) if batch.colour == colour => {
                    length += batch.cars;
                    purges = 0;
                }
                Some(_) => {}
                None => purges = 0,
            }
        }
        let past_limit = length.saturating_sub(self.max_batch);
        let mut overrun = 0;
        if self.is_hard {
            overrun = past_limit as i64;
        } else if past_limit > 0 {
            purges += past_limit.div_ceil(self.max_batch) as i64;
        }
        PaintCount { purges, overrun }
    }

    /// The cars of each colour, last first.
    fn stacks_by_colour(&self, order: &[Class]) -> Vec<Vec<Class>> {
        let mut stacks = vec![Vec::new(); self.colours()];
        for &class in order.iter().rev() {
            stacks[self.colour[class].index()].push(class);
        }
        stacks
    }

    /// What the purges cost at least, in any order of these cars.
    pub(super) fn least_cost(&self, cars: &[Class]) -> i64 {
        let counts: Vec<usize> = self.stacks_by_colour(cars).iter().map(Vec::len).collect();
        self.cost * self.fewest_purges(&counts, self.before)
    }

    /// A lower bound on the purges for `counts` cars of each colour, after the batch `open`.
    ///
    /// A batch holds one colour and at most `max_batch` cars. So the n cars of a colour that do not
    /// fit in the open batch need ⌈n / `max_batch`⌉ new ones. Each new batch starts with a purge,
    /// except the very first where no batch is open.
    pub(crate) fn fewest_purges(&self, counts: &[usize], open: Option<Batch>) -> i64 {
        let mut new_batches = 0;
        for (colour, &count) in counts.iter().enumerate() {
            let room = match open {
                Some(batch) if batch.colour.index() == colour => self.room_in(batch),
                _ => 0,
            };
            new_batches += count.saturating_sub(room).div_ceil(self.max_batch);
        }
        match open {
            Some(_) => new_batches as i64,
            None => new_batches.saturating_sub(1) as i64,
        }
    }

    fn room_in(&self, batch: Batch) -> usize {
        self.max_batch.saturating_sub(batch.cars)
    }

    /// The cars in full batches: first the rest of yesterday's, and then always one of the
    /// commonest other colour.
    pub(super) fn batched(&self, cars: &[Class]) -> Vec<Class> {
        let mut stacks = self.stacks_by_colour(cars);
        let mut order = Vec::with_capacity(cars.len());
        let mut last_colour = None;
        if let Some(batch) = self.before {
            last_colour = Some(batch.colour.index());
            if let Some(stack) = stacks.get_mut(batch.colour.index()) {
                pop_into(&mut order, stack, self.room_in(batch));
            }
        }
        while let Some(colour) = (0..stacks.len())
            .filter(|&colour| !stacks[colour].is_empty())
            .max_by_key(|&colour| (Some(colour) != last_colour, stacks[colour].len()))
        {
            pop_into(&mut order, &mut stacks[colour], self.max_batch);
            last_colour = Some(colour);
        }
        order
    }
}

/// Moves up to `most` cars from the top of a stack to the end of an order.
fn pop_into(order: &mut Vec<Class>, stack: &mut Vec<Class>, most: usize) {
    let kept = stack.len().saturating_sub(most);
    order.extend(stack.drain(kept..).rev());
}
