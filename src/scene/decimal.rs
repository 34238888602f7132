//! Numbers that keep every digit, for the camera's centre.

use bigdecimal::{BigDecimal, RoundingMode};
use glam::DVec2;
use num_bigint::BigInt;
use std::fmt;
use std::str::FromStr;

/// Decimal places kept of a non-terminating fraction: more than the deepest zoom needs.
pub const FINEST_PLACES: u32 = 330;
const MAX_DIGITS: usize = 100_000;

/// A number with no trailing zeros among its digits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decimal(BigDecimal);

/// A point of the plane.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place(pub [Decimal; 2]);

/// Reads digits with an optional sign, point and exponent.
fn parse_plain(text: &str) -> Option<BigDecimal> {
    let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    // `BigDecimal` would take `.-5`, and an exponent so large that sums would fill the memory.
    let fraction = number.split_once('.').unwrap_or_default().1;
    let is_sound = fraction.bytes().all(|c| c.is_ascii_digit()) && exponent.parse::<i16>().is_ok();
    is_sound.then(|| text.parse().ok())?
}

/// The quotient to [`FINEST_PLACES`], where `BigDecimal`'s own division stops at 100 digits.
fn divide(top: BigDecimal, bottom: BigDecimal) -> Option<Decimal> {
    let places = i64::from(FINEST_PLACES) + 1;
    let (bottom, scale) = bottom.into_bigint_and_scale();
    let (top, _) = top.with_scale(scale + places).into_bigint_and_scale();
    Some(Decimal(BigDecimal::new(top.checked_div(&bottom)?, places)).rounded(FINEST_PLACES))
}

impl Decimal {
    /// The shortest decimal that reads back as `value`; zero if that is not finite.
    pub fn from_f64(value: f64) -> Self {
        format!("{value:e}").parse().unwrap_or_default()
    }

    pub fn to_f64(&self) -> f64 {
        self.0.to_scientific_notation().parse().unwrap_or_default()
    }

    /// Converts a fixed-point number, in units of 2^-`bits`, to `places` decimal places.
    pub fn from_fixed(units: &BigInt, bits: u32, places: u32) -> Self {
        Self(BigDecimal::new(units * BigInt::from(5).pow(bits), bits.into())).rounded(places)
    }

    /// Converts to a fixed-point number, in units of 2^-`bits`.
    pub fn to_fixed(&self, bits: u32) -> BigInt {
        let units = &self.0 * (BigInt::from(1) << bits);
        units.with_scale_round(0, RoundingMode::HalfUp).into_bigint_and_scale().0
    }

    #[cfg(feature = "cli")]
    pub fn places(&self) -> u32 {
        self.0.fractional_digit_count().max(0) as u32
    }

    pub fn rounded(&self, places: u32) -> Self {
        Self(self.0.with_scale_round(places.into(), RoundingMode::HalfUp).normalized())
    }
}

impl FromStr for Decimal {
    type Err = String;

    /// `0.25`, `-1e-200` or `1/3`, with any number of digits.
    fn from_str(text: &str) -> Result<Self, String> {
        if text.len() > MAX_DIGITS {
            return Err(format!("a number has at most {MAX_DIGITS} digits"));
        }
        let plain = text.replace('\u{2212}', "-");
        let number = match plain.split_once('/') {
            None => parse_plain(plain.trim()).map(|number| Self(number.normalized())),
            Some((top, bottom)) => (parse_plain(top.trim()).zip(parse_plain(bottom.trim())))
                .and_then(|(top, bottom)| divide(top, bottom)),
        };
        number.ok_or_else(|| format!("`{text}` is not a number; write one like 0.5, 2/3 or 2e-9"))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write_plain_string(f)
    }
}

impl Place {
    /// The nearest f64s.
    pub fn approximate(&self) -> DVec2 {
        self.0.each_ref().map(Decimal::to_f64).into()
    }

    /// This point plus `offset`, which is first rounded to `resolution`.
    pub fn moved(&self, offset: DVec2, resolution: f64) -> Self {
        let step = |axis: usize| Decimal::from_f64(offset[axis]).rounded(places_for(resolution));
        Self([0, 1].map(|axis| Decimal((&self.0[axis].0 + step(axis).0).normalized())))
    }

    /// The vector from `origin` to this point, with full f64 precision however near the two are.
    pub fn offset_from(&self, origin: &Self) -> DVec2 {
        [0, 1].map(|axis| Decimal(&self.0[axis].0 - &origin.0[axis].0).to_f64()).into()
    }

    /// This point without the digits that are finer than `resolution`.
    #[cfg(feature = "studio")]
    pub fn rounded(&self, resolution: f64) -> Self {
        Self(self.0.each_ref().map(|part| part.rounded(places_for(resolution))))
    }
}

fn places_for(resolution: f64) -> u32 {
    ((-resolution.log10()).ceil() as u32).min(FINEST_PLACES)
}

impl From<DVec2> for Place {
    fn from(point: DVec2) -> Self {
        Self(point.to_array().map(Decimal::from_f64))
    }
}

impl FromStr for Place {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (x, y) =
            text.split_once(',').ok_or("expected two numbers with a comma between them")?;
        Ok(Self([x.parse()?, y.parse()?]))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.0[0], self.0[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn a_tiny_move_keeps_every_digit() {
        let start: Place = "0.1,-7".parse().unwrap();
        let moved = start.moved(DVec2::new(2.5e-300, 1e-299), 1e-305);
        assert_eq!(moved.0[0].to_string(), format!("0.1{}25", "0".repeat(298)));
        assert_eq!(moved.0[1].to_string(), format!("-6.{}", "9".repeat(299)));
        assert_eq!(moved.offset_from(&start), DVec2::new(2.5e-300, 1e-299));
    }

    #[test]
    fn fractions_run_past_the_deepest_zoom() {
        assert_eq!(
            "2/-3".parse::<Decimal>().unwrap().to_string(),
            format!("-0.{}7", "6".repeat(329))
        );
        for bad in ["", ".", "1/0", "1.2.3", "1e", "nan", "1e99999", ".-5"] {
            assert!(bad.parse::<Decimal>().is_err(), "{bad}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]
        #[test]
        fn floats_and_text_survive_a_round_trip(value in prop::num::f64::NORMAL) {
            let decimal = Decimal::from_f64(value);
            prop_assert_eq!(decimal.to_f64(), value);
            prop_assert_eq!(decimal.to_string().parse::<Decimal>().unwrap(), decimal);
        }
    }
}
