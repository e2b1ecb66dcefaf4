//! The runs of colour in an order that keeps the limit on their length.

use std::ops::Range;

use super::splice::{Piece, Splice};
use crate::search::{Class, Colour, Paint};

pub(super) struct Runs<'a> {
    paint: &'a Paint,
    /// By rank.
    cars: Vec<PaintedCar>,
    /// By length, from 0 to the longest that is allowed, the weight of a run besides its purge.
    evenness: Vec<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct PaintedCar {
    colour: Colour,
    /// The cars of its run before it, and after it.
    before: u16,
    after: u16,
}

impl<'a> Runs<'a> {
    pub(super) fn new(paint: &'a Paint, order: &[Class]) -> Self {
        let alone = |&class: &Class| PaintedCar {
            colour: paint.colour[class],
            before: 0,
            after: 0,
        };
        let mut runs = Self {
            paint,
            cars: order.iter().map(alone).collect(),
            evenness: vec![0; paint.max_batch.min(order.len()) + 1],
        };
        runs.measure(0..order.len());
        runs
    }

    /// The ranks of the run that holds `rank`.
    #[inline(always)]
    pub(super) fn around(&self, rank: usize) -> Range<usize> {
        let car = self.cars[rank];
        rank - usize::from(car.before)..rank + 1 + usize::from(car.after)
    }

    /// The colour before a cut, which may be yesterday's.
    #[inline(always)]
    fn colour_before(&self, cut: usize) -> Option<Colour> {
        match cut.checked_sub(1) {
            Some(rank) => Some(self.cars[rank].colour),
            None => self.paint.before.map(|batch| batch.colour),
        }
    }

    /// 1 if the car at `rank` would need a purge after the colour `before`, and 0 otherwise.
    #[inline(always)]
    fn purge(&self, before: Option<Colour>, rank: usize) -> i64 {
        match (before, self.cars.get(rank)) {
            (Some(before), Some(car)) => (before != car.colour).into(),
            _ => 0,
        }
    }

    #[inline(always)]
    fn purge_at(&self, cut: usize) -> i64 {
        self.purge(self.colour_before(cut), cut)
    }

    pub(super) fn purges(&self) -> i64 {
        (0..self.cars.len()).map(|cut| self.purge_at(cut)).sum()
    }

    /// The purges that a move would add.
    #[inline(always)]
    pub(super) fn added_purges<const N: usize>(&self, splice: &Splice<N>) -> i64 {
        let mut added = 0;
        let mut colour = self.colour_before(splice.start());
        for piece in splice.pieces {
            added += self.purge(colour, piece.head()) - self.purge_at(piece.start);
            colour = Some(self.cars[piece.tail()].colour);
        }
        added + self.purge(colour, splice.end()) - self.purge_at(splice.end())
    }

    /// Gives the search a slope towards fewer runs. Purges alone have none, since a run is saved
    /// only when its last car leaves. So a run is let off a weight that grows with the square of
    /// its length: a car that goes from the shortest run to the longest gains about twice `slope`.
    pub(super) fn favour_uneven_runs(&mut self, slope: f64) {
        let longest = (self.evenness.len() - 1) as f64;
        for (length, weight) in self.evenness.iter_mut().enumerate().skip(1) {
            *weight = -(slope * (length * (length - 1)) as f64 / longest) as i64;
        }
    }

    /// By how much a move would raise the weight of the runs' lengths. `None` if it would make a
    /// run too long.
    #[inline(always)]
    pub(super) fn added_evenness<const N: usize>(&self, splice: &Splice<N>) -> Option<i64> {
        let after = self.weigh_runs_at_seams(splice, splice.pieces)?;
        let before = self.weigh_runs_at_seams(splice, splice.pieces_before())?;
        Some(after - before)
    }

    /// The weight of the runs that touch a seam, if `pieces` fill the stretch of the move. `None`
    /// if one is too long. Only the day's cars count.
    #[inline(always)]
    fn weigh_runs_at_seams<const N: usize>(
        &self,
        splice: &Splice<N>,
        pieces: [Piece; N],
    ) -> Option<i64> {
        let mut weight = 0;
        let mut colour = self.colour_before(splice.start());
        // The cars so far of the run that reaches the next seam.
        let mut open = match splice.start().checked_sub(1) {
            Some(rank) => usize::from(self.cars[rank].before) + 1,
            None => 0,
        };
        for piece in pieces {
            let first = self.cars[piece.head()];
            let last = self.cars[piece.tail()];
            let (behind_first, before_last) = if piece.is_turned {
                (first.before, last.after)
            } else {
                (first.after, last.before)
            };
            if colour != Some(first.colour) {
                weight += self.evenness.get(open)?;
                open = 0;
            }
            let first_run = usize::from(behind_first) + 1;
            open += first_run.min(piece.len());
            if first_run < piece.len() {
                weight += self.evenness.get(open)?;
                open = usize::from(before_last) + 1;
            }
            colour = Some(last.colour);
        }
        if let Some(next) = self.cars.get(splice.end()) {
            if colour != Some(next.colour) {
                weight += self.evenness.get(open)?;
                open = 0;
            }
            open += usize::from(next.after) + 1;
        }
        Some(weight + self.evenness.get(open)?)
    }

    /// Follows a move that has been made on `order`.
    pub(super) fn refresh<const N: usize>(&mut self, order: &[Class], splice: &Splice<N>) {
        for ranks in splice.changed() {
            for rank in ranks {
                self.cars[rank].colour = self.paint.colour[order[rank]];
            }
        }
        for ranks in splice.changed() {
            self.measure(ranks);
        }
    }

    /// Counts the runs through the `changed` ranks, and on either side until the counts hold.
    fn measure(&mut self, changed: Range<usize>) {
        for rank in changed.start..self.cars.len() {
            let before = match rank.checked_sub(1).map(|rank| self.cars[rank]) {
                Some(last) if last.colour == self.cars[rank].colour => last.before + 1,
                _ => 0,
            };
            if rank >= changed.end && self.cars[rank].before == before {
                break;
            }
            self.cars[rank].before = before;
        }
        for rank in (0..changed.end).rev() {
            let after = match self.cars.get(rank + 1) {
                Some(next) if next.colour == self.cars[rank].colour => next.after + 1,
                _ => 0,
            };
            if rank < changed.start && self.cars[rank].after == after {
                break;
            }
            self.cars[rank].after = after;
        }
    }
}
