mod beam;
mod benchmarks;
mod checker;
mod large_numbers;
mod methods;
pub(crate) mod sample;
mod staged;
mod walk;
