//! The one move of the staged search: a stretch is cut into pieces, which are joined anew.

use std::ops::Range;

/// The cars between two cuts. A cut lies before the rank that it names.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub start: usize,
    pub end: usize,
    /// Whether the move turns it round.
    pub is_turned: bool,
}

impl Piece {
    #[inline(always)]
    pub(super) fn new(ranks: Range<usize>, is_turned: bool) -> Self {
        Self {
            start: ranks.start,
            end: ranks.end,
            is_turned,
        }
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.end - self.start
    }

    /// The present rank of the car that will be its first.
    #[inline(always)]
    pub(super) fn head(self) -> usize {
        if self.is_turned {
            self.end - 1
        } else {
            self.start
        }
    }

    /// The present rank of the car that will be its last.
    #[inline(always)]
    pub(super) fn tail(self) -> usize {
        if self.is_turned {
            self.start
        } else {
            self.end - 1
        }
    }
}

/// `N` pieces that follow each other are put in the opposite order. One piece makes a reversal, two
/// an insertion, and three an exchange of the outer ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Splice<const N: usize> {
    /// In their new order. None is empty.
    pub pieces: [Piece; N],
}

impl<const N: usize> Splice<N> {
    /// The first cut.
    #[inline(always)]
    pub(super) fn start(&self) -> usize {
        self.pieces[N - 1].start
    }

    /// The last cut.
    #[inline(always)]
    pub(super) fn end(&self) -> usize {
        self.pieces[0].end
    }

    /// The pieces as they lie before the move.
    #[inline(always)]
    pub(super) fn pieces_before(&self) -> [Piece; N] {
        std::array::from_fn(|index| Piece {
            is_turned: false,
            ..self.pieces[N - 1 - index]
        })
    }

    /// Whether only the outer pieces change ranks.
    fn keeps_middle(&self) -> bool {
        N == 3 && self.pieces[0].len() == self.pieces[N - 1].len() && !self.pieces[1].is_turned
    }

    /// The stretches of ranks that get another car, in order.
    pub(super) fn changed(&self) -> impl DoubleEndedIterator<Item = Range<usize>> + use<N> {
        let stretches = if self.keeps_middle() {
            let middle = self.pieces[1];
            [self.start()..middle.start, middle.end..self.end()]
        } else {
            [self.start()..self.end(), 0..0]
        };
        stretches.into_iter().filter(|ranks| !ranks.is_empty())
    }

    /// Makes the move on a list by rank. `spare` is as long, and is overwritten.
    pub(super) fn apply<T: Copy>(&self, list: &mut [T], spare: &mut [T]) {
        let mut rank = self.start();
        for piece in self.pieces {
            if piece.start != rank || piece.is_turned || !self.keeps_middle() {
                let target = &mut spare[rank..rank + piece.len()];
                target.copy_from_slice(&list[piece.start..piece.end]);
                if piece.is_turned {
                    target.reverse();
                }
            }
            rank += piece.len();
        }
        for ranks in self.changed() {
            list[ranks.clone()].copy_from_slice(&spare[ranks]);
        }
    }
}
