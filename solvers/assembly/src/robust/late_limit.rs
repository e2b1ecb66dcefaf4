//! The parameters that say how many operations of each station may be late.

use linelab_core::line::parameters::{DEVIATION, GAMMA, STATION_THETAS, THETA};
use linelab_core::line::{LineInstance, station_thetas};
use linelab_core::{CaseError, Number, Params};

/// How many of a station's k operations may be late.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LateLimit {
    /// ⌊θ·k⌋ of them.
    Theta(Number),
    /// min(k, Γ) of them.
    Gamma(usize),
}

/// The limit of each station of a line.
pub(super) struct LateLimits {
    /// θ for the first stations. It is empty only if `station_thetas` is not given.
    pub station_thetas: Vec<Number>,
    /// The limit of all other stations.
    pub later: LateLimit,
}

impl LateLimits {
    pub(super) fn new(params: &Params) -> Result<Self, CaseError> {
        let station_thetas =
            station_thetas(params).map_err(|error| CaseError::Unsuitable(error.to_string()))?;
        let later = match params.count(&GAMMA) {
            Some(gamma) => LateLimit::Gamma(gamma),
            None => LateLimit::Theta(params.require(&THETA)?),
        };
        Ok(Self {
            station_thetas,
            later,
        })
    }

    /// The limit of the station at `place`, which counts from 0.
    pub(super) fn at(&self, place: usize) -> LateLimit {
        match self.station_thetas.get(place) {
            Some(&theta) => LateLimit::Theta(theta),
            None => self.later,
        }
    }

    /// The number of stations up to the last one whose limit differs from that of the later ones.
    pub(super) fn own_places(&self) -> usize {
        let last = (0..self.station_thetas.len()).rfind(|&place| self.at(place) != self.later);
        last.map_or(0, |place| place + 1)
    }

    /// The limit with the fewest late operations. A load that fits any station keeps to it.
    pub(super) fn mildest(&self) -> LateLimit {
        match (self.later, self.station_thetas.iter().min()) {
            (LateLimit::Theta(theta), Some(&least)) => LateLimit::Theta(theta.min(least)),
            _ => self.later,
        }
    }
}

/// A warning for each of these parameters that is given although nothing can be late.
pub(super) fn idle_parameters(instance: &LineInstance, params: &Params) -> Vec<String> {
    let mut operations = instance.operations.iter();
    let has_upper_times = operations.any(|operation| operation.upper_time > operation.time);
    let mut warnings = Vec::new();
    if has_upper_times || params.number(&DEVIATION).is_some() {
        return warnings;
    }
    for name in [STATION_THETAS.name, GAMMA.name] {
        if params.get(name).is_some() {
            warnings.push(format!(
                "`{name}` has no effect, because no operation has an upper time above its time; \
                 give upper times, or set `deviation`"
            ));
        }
    }
    warnings
}
