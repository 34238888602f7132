//! The ranges that numbers must keep to.

use crate::words::exact;
use std::fmt::Display;

/// The largest magnitude of any number in a game, chosen to keep their products finite.
pub const MAX_MAGNITUDE: f64 = 1e12;

/// Refuses a value outside `low..=high`, NaN included.
pub fn check_range(
    what: &(impl Display + ?Sized),
    value: f64,
    low: f64,
    high: f64,
) -> Result<(), String> {
    if (low..=high).contains(&value) {
        return Ok(());
    }
    Err(format!("{what} must be from {} to {}, not {}", exact(low), exact(high), exact(value)))
}
