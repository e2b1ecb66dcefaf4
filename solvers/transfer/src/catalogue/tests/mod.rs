mod checker;
mod drafts;
mod large_numbers;
pub(super) mod methods;
pub(super) mod sample;
mod shortages;

use std::time::Duration;

use linelab_core::Budget;

use super::effort::Effort;

pub(super) fn unlimited() -> Effort {
    limited(usize::MAX)
}

pub(super) fn limited(steps: usize) -> Effort {
    Effort::new(steps, Budget::new(Duration::MAX, 0))
}
