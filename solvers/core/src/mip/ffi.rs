//! The parts of HiGHS that only its C interface offers: callbacks, the true status and node counts.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;
use std::time::Duration;

use highs_sys::*;

use crate::Budget;

pub(super) enum Event<'a> {
    Solution(&'a [f64]),
    Bound(f64),
}

pub(super) struct MipEnd {
    pub status: HighsInt,
    pub nodes: i64,
}

pub(super) struct LinearEnd {
    pub status: HighsInt,
    pub objective: f64,
}

type Listener<'a> = &'a mut dyn FnMut(Event);

/// What the callback works with.
struct Hooks<'a> {
    listener: Listener<'a>,
    budget: Budget,
}

/// The first tells of each better solution. The second is called often, with the dual bound.
const CALLBACKS: [HighsInt; 2] = [
    kHighsCallbackMipImprovingSolution,
    kHighsCallbackMipInterrupt,
];

unsafe extern "C" fn callback(
    kind: c_int,
    _message: *const c_char,
    output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    hooks: *mut c_void,
) {
    // SAFETY: this is the pointer that `run` registered, used from one thread while `run` waits.
    let Hooks { listener, budget } = unsafe { &mut *hooks.cast::<Hooks>() };
    // SAFETY: HiGHS keeps `output` alive for the call.
    let output = unsafe { &*output };
    if kind != kHighsCallbackMipImprovingSolution {
        listener(Event::Bound(output.mip_dual_bound));
        if budget.counts_cpu_time() && budget.is_spent() {
            // SAFETY: HiGHS keeps `input` alive for the call, and reads it afterwards.
            unsafe { (*input).user_interrupt = 1 };
        }
    } else if !output.mip_solution.is_null() {
        let length = output.mip_solution_size as usize;
        // SAFETY: in this callback HiGHS gives an array of `mip_solution_size` values.
        let values = unsafe { std::slice::from_raw_parts(output.mip_solution, length) };
        listener(Event::Solution(values));
    }
}

/// Solves the model, and tells the listener of each better solution and of the bound, the final
/// ones included. HiGHS is interrupted once a `budget` of CPU time is spent.
pub(super) fn run(model: &mut highs::Model, budget: Budget, listener: Listener) -> MipEnd {
    let mut hooks = Hooks { listener, budget };
    let mut values = vec![0.0; model.num_cols()];
    let highs = model.as_mut_ptr();
    let mut nodes = 0;
    let mut dual_bound = f64::NEG_INFINITY;
    let mut solution_status = SOLUTION_STATUS_NONE;
    // SAFETY: `highs` is a live instance. The callbacks are stopped before `hooks` is used
    // again or goes away. `values` has a place for each column, and HiGHS skips null arrays.
    let (status, objective) = unsafe {
        Highs_setCallback(highs, Some(callback), (&raw mut hooks).cast());
        for kind in CALLBACKS {
            Highs_startCallback(highs, kind);
        }
        Highs_run(highs);
        for kind in CALLBACKS {
            Highs_stopCallback(highs, kind);
        }
        Highs_getInt64InfoValue(highs, c"mip_node_count".as_ptr(), &mut nodes);
        Highs_getDoubleInfoValue(highs, c"mip_dual_bound".as_ptr(), &mut dual_bound);
        Highs_getIntInfoValue(
            highs,
            c"primal_solution_status".as_ptr(),
            &mut solution_status,
        );
        Highs_getSolution(
            highs,
            values.as_mut_ptr(),
            null_mut(),
            null_mut(),
            null_mut(),
        );
        (Highs_getModelStatus(highs), Highs_getObjectiveValue(highs))
    };
    let listener = hooks.listener;
    if solution_status == SOLUTION_STATUS_FEASIBLE || status == MODEL_STATUS_MODEL_EMPTY {
        listener(Event::Solution(&values));
    }
    // A model without integer variables counts -1 nodes, and its dual bound means nothing.
    let is_mip = nodes >= 0;
    match status {
        MODEL_STATUS_MODEL_EMPTY => listener(Event::Bound(0.0)),
        // The objective is whole, but for variables that are only nearly so.
        MODEL_STATUS_OPTIMAL => listener(Event::Bound(objective.round())),
        MODEL_STATUS_REACHED_TIME_LIMIT | MODEL_STATUS_REACHED_INTERRUPT if is_mip => {
            listener(Event::Bound(dual_bound));
        }
        _ => {}
    }
    MipEnd {
        status,
        nodes: nodes.max(0),
    }
}

/// Solves a linear program with new bounds on all its columns.
pub(super) fn solve_linear(
    model: &mut highs::Model,
    lower: &[f64],
    upper: &[f64],
    time: Duration,
) -> LinearEnd {
    assert!(lower.len() == model.num_cols() && upper.len() == lower.len());
    let last_column = lower.len() as HighsInt - 1;
    let highs = model.as_mut_ptr();
    // SAFETY: `highs` is a live instance, and both arrays have a value for each column.
    unsafe {
        Highs_changeColsBoundsByRange(highs, 0, last_column, lower.as_ptr(), upper.as_ptr());
        // Its clock runs on from one solve to the next.
        let time_limit = Highs_getRunTime(highs) + time.as_secs_f64();
        Highs_setDoubleOptionValue(highs, c"time_limit".as_ptr(), time_limit);
        Highs_run(highs);
        LinearEnd {
            status: Highs_getModelStatus(highs),
            objective: Highs_getObjectiveValue(highs),
        }
    }
}
