//! A distance for each of several rules. Every operation is a loop of fixed length, which compiles
//! to one or two vector instructions.

/// The rules that are priced at once: one register of SSE2 or NEON, which every processor has.
pub(super) const LANES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(16))]
pub(super) struct Lanes(pub [i16; LANES]);

impl Lanes {
    pub(super) const ZERO: Self = Self([0; LANES]);
    /// Further than any window reaches.
    pub(super) const FAR: Self = Self([i16::MAX; LANES]);

    /// The same distance in every lane.
    #[inline(always)]
    pub(super) fn all(ranks: usize) -> Self {
        Self([ranks as i16; LANES])
    }

    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(i16, i16) -> i16) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn min(self, other: Self) -> Self {
        self.zip(other, i16::min)
    }

    #[inline(always)]
    pub(super) fn max(self, other: Self) -> Self {
        self.zip(other, i16::max)
    }

    /// The sum, which stops at [`Lanes::FAR`].
    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        self.zip(other, i16::saturating_add)
    }

    /// By how much each distance falls short of `reach`, or 0.
    #[inline(always)]
    pub(super) fn short_of(self, reach: Self) -> Self {
        self.zip(reach, |distance, reach| (reach - distance).max(0))
    }

    /// The distances below `limit`, and [`Lanes::FAR`] for the others.
    #[inline(always)]
    pub(super) fn below(self, limit: Self) -> Self {
        self.zip(
            limit,
            |distance, limit| {
                if distance < limit { distance } else { i16::MAX }
            },
        )
    }

    /// The sum of the lanes, which must fit one of them.
    #[inline(always)]
    pub(super) fn sum(self) -> i64 {
        self.0.iter().sum::<i16>().into()
    }
}
