//! A task's limits, from their written form.

use std::time::Duration;

use bytesize::ByteSize;
use linelab_core::InputError;
use linelab_core::input::{Source, unknown};
use linelab_proto::DEFAULT_MEMORY_LIMIT;
use linelab_results::{Clock, Limits, Metering};

use super::file::LimitsFile;

pub(super) const DEFAULT_LIMITS: Limits = Limits {
    seconds: 60.0,
    memory: DEFAULT_MEMORY_LIMIT,
};
const MAX_TIME: Duration = Duration::from_secs(366 * 86_400);
/// An amount of memory stays below this many bytes, so that it fits the database's integers.
const MEMORY_CEILING: u64 = 1 << 60;
/// No worker has more slots.
const MAX_CORES: u32 = 4096;

/// `defaults`, with the limits that a file gives in their place.
pub(super) fn resolve(
    source: &Source,
    file: &LimitsFile,
    defaults: Limits,
) -> Result<Limits, InputError> {
    let mut limits = defaults;
    if let Some(written) = &file.time {
        let time = parse_time(&written.get_ref().to_string())
            .map_err(|cause| source.error_at(written.span(), cause))?;
        limits.seconds = time.as_secs_f64();
    }
    if let Some(written) = &file.memory {
        limits.memory = parse_memory(&written.get_ref().to_string())
            .map_err(|cause| source.error_at(written.span(), cause))?;
    }
    Ok(limits)
}

/// `defaults`, with the cores and the clock that a file gives in their place.
pub(super) fn resolve_metering(
    source: &Source,
    file: &LimitsFile,
    defaults: Metering,
) -> Result<Metering, InputError> {
    let mut metering = defaults;
    if let Some(written) = &file.cores {
        let cores = parse_cores(&written.get_ref().to_string())
            .map_err(|cause| source.error_at(written.span(), cause))?;
        metering.cores = Some(cores);
    }
    if let Some(written) = &file.clock {
        let name = written.get_ref();
        metering.clock = Clock::named(name).ok_or_else(|| {
            let cause = unknown("clock", name, Clock::ALL.map(Clock::name));
            source.error_at(written.span(), cause)
        })?;
    }
    Ok(metering)
}

fn parse_cores(text: &str) -> Result<u32, String> {
    match text.parse() {
        Ok(cores @ 1..=MAX_CORES) => Ok(cores),
        _ => Err(format!(
            "`{text}` is not a number of cores from 1 to {MAX_CORES}"
        )),
    }
}

/// Reads "90s", "1h 30m", or a bare number of seconds. The time must be above zero, and at most a
/// year.
pub fn parse_time(text: &str) -> Result<Duration, String> {
    let without_unit = text.trim().trim_end_matches('s').trim_end();
    let time = match without_unit.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    match time {
        Some(time) if time > MAX_TIME => Err(format!("`{text}` is past the limit of one year")),
        Some(time) if !time.is_zero() => Ok(time),
        _ => Err(format!(
            "`{text}` is not a time above zero, such as \"60s\", \"5m\" or \"2h\""
        )),
    }
}

/// Reads "4GiB" as a number of bytes. A bare number is refused, since Slurm would read it as
/// megabytes and others as bytes.
pub fn parse_memory(text: &str) -> Result<u64, String> {
    let has_unit = text.trim().parse::<f64>().is_err();
    match text.trim().parse() {
        Ok(ByteSize(bytes)) if has_unit && (1..MEMORY_CEILING).contains(&bytes) => Ok(bytes),
        _ => Err(format!(
            "`{text}` is not an amount of memory, such as \"512MiB\" or \"4GiB\""
        )),
    }
}
