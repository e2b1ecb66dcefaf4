mod checker;
mod drafts;
mod large_numbers;
mod methods;
pub(super) mod sample;

use std::time::Duration;

use linelab_core::Budget;

use super::effort::Effort;

pub(super) fn unlimited() -> Effort {
    Effort::new(usize::MAX, Budget::new(Duration::MAX, 0))
}
