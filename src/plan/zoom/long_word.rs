//! A word's affine map in fixed point, measured from a point of interest.

use crate::scene::Place;
use crate::system::{Hull, distance_to_polygon};
use glam::{DAffine2, DMat2, DVec2};
use num_bigint::BigInt;
use num_traits::{Float, ToPrimitive, Zero};

/// Bits kept beyond the finest length that matters, to absorb the rounding of a million steps.
const GUARD_BITS: u32 = 96;

/// An affine map whose entries are integers, in units of 2^-`bits`.
#[derive(Clone)]
pub struct LongWord {
    /// The matrix's two columns, then the translation.
    columns: [[BigInt; 2]; 3],
    bits: u32,
}

/// The size of a word's image, as base-2 logarithms.
#[derive(Clone, Copy)]
pub struct Extent {
    pub log_length: f64,
    pub log_thickness: f64,
}

/// `value` times `factor`, rounded down.
fn scaled(value: &BigInt, factor: f64) -> BigInt {
    if factor == 0.0 {
        return BigInt::zero();
    }
    let (mantissa, exponent, sign) = factor.integer_decode();
    let product = value * (mantissa as i64 * i64::from(sign));
    if exponent < 0 { product >> exponent.unsigned_abs() } else { product << exponent as u16 }
}

/// `value` over 2^`bits`, as an f64.
fn float(value: &BigInt, bits: i64) -> f64 {
    let dropped = value.bits().saturating_sub(63);
    let leading = (value >> dropped).to_f64().unwrap_or_default();
    // Two factors, since one could overflow or vanish where the result does neither.
    let half = ((dropped as i64 - bits) as f64 / 2.0).clamp(-1000.0, 1000.0);
    leading * half.floor().exp2() * half.ceil().exp2()
}

impl LongWord {
    /// The empty word, seen from `origin`, exact enough for lengths down to 2^`log_finest`.
    pub fn identity(origin: &Place, log_finest: f64, hull: &Hull) -> Self {
        let reach = hull.corners.iter().map(|corner| corner.length()).fold(1.0, f64::max);
        let bits = GUARD_BITS + (reach.log2() - log_finest).max(0.0) as u32;
        let (zero, one) = (BigInt::zero(), BigInt::from(1) << bits);
        let translation = origin.0.each_ref().map(|part| -part.to_fixed(bits));
        Self { columns: [[one.clone(), zero.clone()], [zero, one], translation], bits }
    }

    /// This word with `map` appended as its innermost map.
    pub fn then(&self, map: &DAffine2) -> Self {
        let apply = |to: DVec2| [0, 1].map(|row| self.linear(row, to));
        let [x, y] = apply(map.translation);
        let translation = [x + &self.columns[2][0], y + &self.columns[2][1]];
        Self {
            columns: [apply(map.matrix2.x_axis), apply(map.matrix2.y_axis), translation],
            bits: self.bits,
        }
    }

    fn linear(&self, row: usize, to: DVec2) -> BigInt {
        scaled(&self.columns[0][row], to.x) + scaled(&self.columns[1][row], to.y)
    }

    /// The image of `point` relative to the origin, in units of 2^-bits, and the number of bits.
    pub fn image_of(&self, point: DVec2) -> ([BigInt; 2], u32) {
        ([0, 1].map(|row| self.linear(row, point) + &self.columns[2][row]), self.bits)
    }

    /// The map, in units of 2^`log_unit`.
    pub fn in_units(&self, log_unit: i64) -> DAffine2 {
        let bits = i64::from(self.bits) + log_unit;
        let column =
            |column: &[BigInt; 2]| DVec2::from(column.each_ref().map(|entry| float(entry, bits)));
        let [x_axis, y_axis, translation] = self.columns.each_ref().map(column);
        DAffine2 { matrix2: DMat2::from_cols(x_axis, y_axis), translation }
    }

    /// About the base-2 logarithm of the most that the word scales a length.
    pub fn log_scale(&self) -> i64 {
        let widest = self.columns[..2].iter().flatten().map(BigInt::bits).max().unwrap_or_default();
        widest as i64 - i64::from(self.bits)
    }

    /// The size of `hull`'s image; `None` if it is surely over 2^`log_radius` from the origin.
    pub fn meets(&self, hull: &Hull, log_radius: f64) -> Option<Extent> {
        let log_unit = self.log_scale().max(log_radius as i64);
        let map = self.in_units(log_unit);
        let radius = (log_radius - log_unit as f64).exp2();
        let corners: Vec<DVec2> = hull.corners.iter().map(|&c| map.transform_point2(c)).collect();
        let (first, second) = (map.matrix2.x_axis.length(), map.matrix2.y_axis.length());
        let reach = corners.iter().map(|corner| corner.length()).fold(0.0, f64::max);
        let slack = hull.slack * (first + second);
        let pad = slack + 1e-13 * map.translation.length().max(reach);
        if !reach.is_finite() || distance_to_polygon(&corners, DVec2::ZERO) > radius + pad {
            return None;
        }
        let length = corners.iter().map(|c| c.distance(corners[0])).fold(slack, f64::max);
        let log_length = length.log2() + log_unit as f64;
        let log_thickness = if first.max(second) > 0.0 {
            let log_column = first.max(second).log2() + log_unit as f64;
            self.thickness(hull, usize::from(second > first), log_column, log_radius)?
        } else {
            log_length
        };
        Some(Extent { log_length, log_thickness })
    }

    /// The image's log thickness across the `long` column; `None` if it misses the radius that way.
    /// A word can be thinner than the f64 rounding of its length, so the cross products are exact.
    fn thickness(&self, hull: &Hull, long: usize, log_column: f64, log_radius: f64) -> Option<f64> {
        let [x, y] = &self.columns[long];
        let [step, offset] =
            [1 - long, 2].map(|other| x * &self.columns[other][1] - y * &self.columns[other][0]);
        // A cross product is a distance from the long axis, times the column's length.
        let log_radius = log_radius + log_column + 2.0 * f64::from(self.bits);
        let log_unit = (step.bits() as i64).max(log_radius as i64);
        let (step, offset) = (float(&step, log_unit), float(&offset, log_unit));
        let across = hull.corners.iter().map(|corner| offset + step * corner[1 - long]);
        let (low, high) =
            across.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
        let pad =
            (log_radius - log_unit as f64).exp2() + step.abs() * hull.slack + 1e-13 * offset.abs();
        let log_thickness =
            (high - low).log2() + log_unit as f64 - log_column - 2.0 * f64::from(self.bits);
        (offset.is_finite() && low <= pad && high >= -pad).then_some(log_thickness)
    }
}
