//! An instance with its upper times and θ applied.

use std::sync::Arc;

use linelab_core::line::parameters::{CYCLE_TIME, DEVIATION, MAX_STATIONS, RISK, ROUNDING};
use linelab_core::line::{LineInstance, Operation};
use linelab_core::{CaseError, Number, NumberError, Params};

use super::late_limit::LateLimits;
use crate::line::Times;

/// Times that may run late, and a cycle time that the worst case must keep to.
pub struct Case {
    pub(crate) instance: Arc<LineInstance>,
    pub(super) times: Times,
    /// Each operation's upper time less its time, which is never negative.
    pub(super) deviations: Vec<i64>,
    pub(super) cycle_time: i64,
    pub(super) late_limits: LateLimits,
    pub(super) max_stations: Option<usize>,
    pub(super) reports_risk: bool,
}

impl Case {
    pub(super) fn new(instance: &Arc<LineInstance>, params: &Params) -> Result<Self, CaseError> {
        let cycle_time = params.require(&CYCLE_TIME)?;
        let mut upper_times = Vec::new();
        for operation in &instance.operations {
            upper_times.push(upper_time(operation, params)?);
        }
        let other_numbers = upper_times.iter().copied().chain([cycle_time]);
        let times = Times::new(instance, params, other_numbers)?;
        let mut deviations = Vec::new();
        for (&upper_time, time) in upper_times.iter().zip(&times.units) {
            deviations.push(times.scale.units(upper_time)? - time);
        }
        Ok(Self {
            instance: instance.clone(),
            deviations,
            cycle_time: times.scale.units(cycle_time)?,
            late_limits: LateLimits::new(params)?,
            max_stations: params.count(&MAX_STATIONS),
            reports_risk: params.get(RISK.name).is_some(),
            times,
        })
    }
}

/// The upper time that the parameter `deviation` sets, or else the instance's own.
fn upper_time(operation: &Operation, params: &Params) -> Result<Number, NumberError> {
    let Some(deviation) = params.number(&DEVIATION) else {
        return Ok(operation.upper_time);
    };
    let upper_time = operation.time.times(deviation.plus(Number::ONE)?)?;
    if params.choice(&ROUNDING) == "floor" {
        return Ok(upper_time.floor().max(operation.time));
    }
    Ok(upper_time)
}
