//! Temperatures that fall in rounds, each longer than the last, so that no time limit is needed.

/// Each round has this many times the sweeps of the last. A time limit wastes the round that it
/// cuts, and a small factor wastes the earlier ones.
const ROUND_GROWTH: u64 = 2;

/// The first and the last temperature of a round. A hotter start forgets more of the last round,
/// and a colder end changes little.
#[derive(Clone, Copy)]
pub(super) struct Temperatures {
    pub hot: f64,
    pub cold: f64,
}

pub(super) struct Cooling {
    sweeps_in_round: u64,
    sweeps_done: u64,
}

impl Cooling {
    pub(super) fn new(first_sweeps: u64) -> Self {
        Self {
            sweeps_in_round: first_sweeps,
            sweeps_done: 0,
        }
    }

    /// That of the next sweep. It falls geometrically through a round.
    pub(super) fn temperature(&self, Temperatures { hot, cold }: Temperatures) -> f64 {
        let progress = self.sweeps_done as f64 / self.sweeps_in_round as f64;
        hot * libm::pow(cold / hot, progress)
    }

    /// Counts a sweep, and returns whether it has ended a round.
    pub(super) fn count_sweep(&mut self) -> bool {
        self.sweeps_done += 1;
        if self.sweeps_done < self.sweeps_in_round {
            return false;
        }
        *self = Self::new(self.sweeps_in_round * ROUND_GROWTH);
        true
    }
}

/// The draws that a table of [`quantiles`] has. More follow a distribution's tail further.
pub(super) const DRAWS: usize = 1 << 10;

/// Evenly spaced values of a distribution, given its quantile function. A random one of them spares
/// each choice a logarithm.
pub(super) fn quantiles(quantile: fn(f64) -> f64) -> Box<[f64; DRAWS]> {
    Box::new(std::array::from_fn(|index| {
        quantile((index as f64 + 0.5) / DRAWS as f64)
    }))
}

/// Several random choices from one random word, which is read as a fraction.
pub(super) struct Dice(pub u64);

impl Dice {
    #[inline]
    pub(super) fn below(&mut self, end: usize) -> usize {
        let scaled = u128::from(self.0) * end as u128;
        self.0 = scaled as u64;
        (scaled >> u64::BITS) as usize
    }
}
