//! Numbers that keep every digit, for the camera's centre.

use glam::DVec2;
use num_bigint::{BigInt, Sign};
use num_traits::{Signed, Zero};
use std::fmt;
use std::str::FromStr;

/// Decimal places kept of a non-terminating fraction: more than the deepest zoom needs.
pub const FINEST_PLACES: u32 = 330;
const MAX_DIGITS: usize = 100_000;

/// `digits` over ten to the power `places`, with no trailing zero after the point.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    digits: BigInt,
    places: u32,
}

/// A point of the plane.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Place(pub [Decimal; 2]);

fn ten_to(power: u32) -> BigInt {
    BigInt::from(10).pow(power)
}

/// The nearest whole quotient; `bottom` is positive.
fn divide(top: BigInt, bottom: &BigInt) -> BigInt {
    let half = (bottom >> 1u32) * top.signum();
    (top + half) / bottom
}

impl Decimal {
    fn new(digits: BigInt, places: u32) -> Self {
        if digits.is_zero() {
            return Self::default();
        }
        let zeros = digits.to_string().bytes().rev().take_while(|&digit| digit == b'0').count();
        let spare = places.min(zeros as u32);
        Self { digits: digits / ten_to(spare), places: places - spare }
    }

    /// The shortest decimal that reads back as `value`; zero if that is not finite.
    pub fn from_f64(value: f64) -> Self {
        format!("{value:e}").parse().unwrap_or_default()
    }

    pub fn to_f64(&self) -> f64 {
        format!("{}e-{}", self.digits, self.places).parse().unwrap_or_default()
    }

    /// Converts a fixed-point number, in units of 2^-`bits`, to `places` decimal places.
    pub fn from_fixed(units: &BigInt, bits: u32, places: u32) -> Self {
        Self::new(divide(units * ten_to(places), &(BigInt::from(1) << bits)), places)
    }

    /// Converts to a fixed-point number, in units of 2^-`bits`.
    pub fn to_fixed(&self, bits: u32) -> BigInt {
        divide(&self.digits << bits, &ten_to(self.places))
    }

    pub fn places(&self) -> u32 {
        self.places
    }

    pub fn rounded(&self, places: u32) -> Self {
        let dropped = self.places.saturating_sub(places);
        Self::new(divide(self.digits.clone(), &ten_to(dropped)), self.places - dropped)
    }

    fn plus(&self, other: &Self, sign: i32) -> Self {
        let places = self.places.max(other.places);
        let scaled = |number: &Self| &number.digits * ten_to(places - number.places);
        Self::new(scaled(self) + scaled(other) * sign, places)
    }

    /// Reads digits with an optional sign, point and exponent.
    fn parse_plain(text: &str) -> Option<Self> {
        let (number, exponent) = text.trim().split_once(['e', 'E']).unwrap_or((text.trim(), "0"));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        if !fraction.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        let places = fraction.len() as i32 - i32::from(exponent.parse::<i16>().ok()?);
        Some(Self::new(digits * ten_to(places.min(0).unsigned_abs()), places.max(0) as u32))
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
            None => Self::parse_plain(&plain),
            Some((top, bottom)) => {
                Self::parse_plain(top).zip(Self::parse_plain(bottom)).and_then(|(top, bottom)| {
                    let numerator =
                        top.digits * ten_to(FINEST_PLACES + bottom.places) * bottom.digits.signum();
                    let denominator = bottom.digits.abs() * ten_to(top.places);
                    (!denominator.is_zero())
                        .then(|| Self::new(divide(numerator, &denominator), FINEST_PLACES))
                })
            }
        };
        number.ok_or_else(|| format!("`{text}` is not a number; write one like 0.5, 2/3 or 2e-9"))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.digits.magnitude().to_string();
        let digits = "0".repeat((self.places as usize + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - self.places as usize);
        let sign = if self.digits.sign() == Sign::Minus { "-" } else { "" };
        write!(f, "{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." })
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
        Self([0, 1].map(|axis| self.0[axis].plus(&step(axis), 1)))
    }

    /// The vector from `origin` to this point, with full f64 precision however near the two are.
    pub fn offset_from(&self, origin: &Self) -> DVec2 {
        [0, 1].map(|axis| self.0[axis].plus(&origin.0[axis], -1).to_f64()).into()
    }

    /// This point without the digits that are finer than `resolution`.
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
