//! Parameters that are set, but have nothing to act on.

use super::instance::LineInstance;
use super::parameters::{DEVIATION, ROUNDING, THETA, UNCERTAIN_PERCENT, UNCERTAIN_SEED};
use crate::{Number, Params};

impl LineInstance {
    /// A warning for each of the resolved `params` that cannot change the result.
    pub fn idle_parameters(&self, params: &Params) -> Vec<String> {
        let has_deviation = params.number(&DEVIATION).is_some();
        let has_theta = params
            .number(&THETA)
            .is_some_and(|theta| theta > Number::ZERO);
        let mut operations = self.operations.iter();
        let has_upper_times = operations.any(|operation| operation.upper_time > operation.time);
        let mut warnings = Vec::new();
        if has_theta && !has_deviation && !has_upper_times {
            warnings.push(
                "`theta` has no effect, because no operation has an upper time above its time; \
                 give upper times, or set `deviation`",
            );
        }
        if params.choice(&ROUNDING) != "none" && !has_deviation {
            warnings.push("`rounding` has no effect without `deviation`");
        }
        if params.count(&UNCERTAIN_SEED).is_some() && params.number(&UNCERTAIN_PERCENT).is_none() {
            warnings.push("`uncertain_seed` has no effect without `uncertain_percent`");
        }
        warnings.into_iter().map(str::to_owned).collect()
    }
}
