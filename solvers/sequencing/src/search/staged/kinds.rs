//! The kinds of move: where one starts, where its other end lies, and what it does between them.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use rand::Rng;

use super::line::Line;
use super::splice::{Piece, Splice};

/// How far the other end of a short move may be, in ranks. A short move is kept more often, and a
/// long one has more cars to choose from.
const NEAR_RANKS: usize = 16;
/// The most cars in a stretch that is carried or exchanged. A longer one is kept no more often,
/// and takes longer to move.
const STRETCH_CARS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    /// Whether it starts at a car in a window with excess. Otherwise any car will do.
    starts_tense: bool,
    partner: Partner,
    shape: Shape,
}

/// How the second car is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Partner {
    Any,
    Near,
    SameColour,
    SameOptions,
}

/// What is done with the two cars.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// The cars between them are turned round.
    Reverse,
    /// The same from an end of the first car's run.
    ReverseFromEdge,
    /// The same between ends of both runs.
    ReverseRuns,
    /// The first car's part goes next to the second car.
    Carry(Part),
    /// It goes to an end of the second car's run.
    CarryToEdge(Part),
    /// The parts of the two cars change places.
    Exchange(Part),
    /// The first car's part changes places with as many cars at the second.
    Swap(Part),
}

/// The cars that go with a car.
#[derive(Clone, Copy, Debug)]
enum Part {
    Car,
    /// In its place, the car at an end of its run.
    EdgeCar,
    Stretch,
    /// Those from it to an end of its run.
    RunEnd,
    Run,
}

const PARTNERS: [Partner; 4] = [
    Partner::Any,
    Partner::Near,
    Partner::SameColour,
    Partner::SameOptions,
];

const SHAPES: [Shape; 16] = [
    Shape::Reverse,
    Shape::ReverseFromEdge,
    Shape::ReverseRuns,
    Shape::Carry(Part::Car),
    Shape::Carry(Part::Stretch),
    Shape::Carry(Part::RunEnd),
    Shape::Carry(Part::Run),
    Shape::CarryToEdge(Part::RunEnd),
    Shape::CarryToEdge(Part::Run),
    Shape::Exchange(Part::EdgeCar),
    Shape::Exchange(Part::RunEnd),
    Shape::Exchange(Part::Run),
    Shape::Swap(Part::Car),
    Shape::Swap(Part::Stretch),
    Shape::Swap(Part::RunEnd),
    Shape::Swap(Part::Run),
];

/// Random choices that are taken one after another from one word, which is quicker than a draw for
/// each. The word is a fraction, and each choice is its next digit in the base of that choice.
struct Digits(u64);

impl Digits {
    #[inline(always)]
    fn below(&mut self, count: usize) -> usize {
        let product = u128::from(self.0) * count as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }

    #[inline(always)]
    fn coin(&mut self) -> bool {
        self.below(2) == 1
    }
}

/// A car, and the side of it that a move looks to.
#[derive(Clone, Copy)]
struct Place {
    rank: usize,
    looks_ahead: bool,
}

impl Place {
    /// The cut on that side.
    #[inline(always)]
    fn cut(self) -> usize {
        self.rank + usize::from(self.looks_ahead)
    }

    /// The last car of its run on that side.
    #[inline(always)]
    fn edge(self, line: &Line) -> Self {
        let run = line.runs.around(self.rank);
        let rank = select(self.looks_ahead, run.end - 1, run.start);
        Self { rank, ..self }
    }

    /// So many `cars` from it to that side, or as many as there are.
    #[inline(always)]
    fn stretch(self, cars: usize, line: &Line) -> Range<usize> {
        let earliest = (self.rank + 1).saturating_sub(cars);
        let start = select(self.looks_ahead, self.rank, earliest);
        start..line.order().len().min(start + cars)
    }

    #[inline(always)]
    fn part(self, part: Part, line: &Line, digits: &mut Digits) -> Range<usize> {
        match part {
            Part::Car => self.rank..self.rank + 1,
            Part::EdgeCar => self.edge(line).stretch(1, line),
            Part::Stretch => self.stretch(2 + digits.below(STRETCH_CARS - 1), line),
            Part::RunEnd => {
                let edge = self.edge(line).rank;
                self.rank.min(edge)..self.rank.max(edge) + 1
            }
            Part::Run => line.runs.around(self.rank),
        }
    }
}

impl Kind {
    pub(super) fn all() -> Vec<Self> {
        let mut kinds = Vec::new();
        for starts_tense in [false, true] {
            for partner in PARTNERS {
                kinds.extend(SHAPES.map(|shape| Self {
                    starts_tense,
                    partner,
                    shape,
                }));
            }
        }
        kinds
    }

    /// Draws a move of this kind and tries it, as [`Line::try_move`] does. `tense` has the ranks
    /// that a move may start at to mend something.
    #[inline(always)]
    pub(super) fn try_move(
        self,
        line: &mut Line,
        tense: &[usize],
        tolerance: i64,
        rng: &mut impl Rng,
    ) -> bool {
        let digits = &mut Digits(rng.next_u64());
        let rank = if self.starts_tense && !tense.is_empty() {
            tense[digits.below(tense.len())]
        } else {
            digits.below(line.order().len())
        };
        let first = Place {
            rank,
            looks_ahead: digits.coin(),
        };
        let Some(partner) = self.partner_of(rank, line, digits) else {
            return false;
        };
        let second = Place {
            rank: partner,
            looks_ahead: digits.coin(),
        };
        let is_turned = first.looks_ahead != second.looks_ahead;
        match self.shape {
            Shape::Reverse => reverse(line, first.cut(), second.cut(), tolerance),
            Shape::ReverseFromEdge => {
                reverse(line, first.edge(line).cut(), second.cut(), tolerance)
            }
            Shape::ReverseRuns => {
                let other_cut = second.edge(line).cut();
                reverse(line, first.edge(line).cut(), other_cut, tolerance)
            }
            Shape::Carry(part) => {
                let piece = Piece::new(first.part(part, line, digits), is_turned);
                carry(line, piece, second.cut(), tolerance)
            }
            Shape::CarryToEdge(part) => {
                let piece = Piece::new(first.part(part, line, digits), digits.coin());
                carry(line, piece, second.edge(line).cut(), tolerance)
            }
            Shape::Exchange(part) => {
                let one = Piece::new(first.part(part, line, digits), is_turned);
                let other = Piece::new(second.part(part, line, digits), is_turned);
                exchange(line, one, other, tolerance)
            }
            Shape::Swap(part) => {
                let one = Piece::new(first.part(part, line, digits), is_turned);
                let other = Piece::new(second.stretch(one.len(), line), is_turned);
                exchange(line, one, other, tolerance)
            }
        }
    }

    #[inline(always)]
    fn partner_of(self, rank: usize, line: &Line, digits: &mut Digits) -> Option<usize> {
        let cars = line.order().len();
        let partner = match self.partner {
            Partner::Any => digits.below(cars),
            Partner::Near => (rank + digits.below(2 * NEAR_RANKS + 1)).checked_sub(NEAR_RANKS)?,
            Partner::SameColour => line.of_same_colour(rank, |count| digits.below(count)),
            Partner::SameOptions => line.of_same_options(rank, |count| digits.below(count)),
        };
        (partner < cars).then_some(partner)
    }
}

#[inline(always)]
fn reverse(line: &mut Line, one_cut: usize, other_cut: usize, tolerance: i64) -> bool {
    let piece = Piece::new(one_cut.min(other_cut)..one_cut.max(other_cut), true);
    if piece.len() < 2 {
        return false;
    }
    line.try_move(&Splice { pieces: [piece] }, tolerance)
}

#[inline(always)]
fn carry(line: &mut Line, piece: Piece, cut: usize, tolerance: i64) -> bool {
    let pieces = if cut < piece.start {
        [piece, Piece::new(cut..piece.start, false)]
    } else if cut > piece.end {
        [Piece::new(piece.end..cut, false), piece]
    } else {
        return false;
    };
    line.try_move(&Splice { pieces }, tolerance)
}

#[inline(always)]
fn exchange(line: &mut Line, one: Piece, other: Piece, tolerance: i64) -> bool {
    let earlier = select(one.start < other.start, one, other);
    let later = select(one.start < other.start, other, one);
    let are_single_cars = one.len() == 1 && other.len() == 1;
    if earlier.end >= later.start || (are_single_cars && !line.tells_apart(one.start, other.start))
    {
        return false;
    }
    let pieces = [later, Piece::new(earlier.end..later.start, false), earlier];
    line.try_move(&Splice { pieces }, tolerance)
}
