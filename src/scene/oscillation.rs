//! Periodic changes to a map's numbers while it spins: flam3's motion elements.

use glam::DAffine2;
use std::f64::consts::TAU;

#[derive(Clone, Debug, PartialEq)]
pub struct Oscillation {
    pub wave: Waveform,
    /// Periods per animation loop.
    pub frequency: f64,
    /// Each amplitude, with the name that `Map::number` knows the oscillating number by.
    pub amplitudes: Vec<(String, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waveform {
    Sine,
    Triangle,
    /// From 0 up to 1 and back.
    Hill,
}

impl Waveform {
    pub const NAMED: [(&str, Self); 3] =
        [("sin", Self::Sine), ("triangle", Self::Triangle), ("hill", Self::Hill)];

    pub(super) fn at(self, periods: f64) -> f64 {
        match self {
            Self::Sine => (TAU * periods).sin(),
            Self::Triangle => ((periods - 0.25).rem_euclid(1.0) * 4.0 - 2.0).abs() - 1.0,
            Self::Hill => (1.0 - (TAU * periods).cos()) / 2.0,
        }
    }
}

impl Oscillation {
    /// The names of an affine map's numbers, column by column.
    pub const COEFFICIENTS: [&str; 6] = ["a", "c", "b", "d", "e", "f"];
}

/// The number of `affine` that has this name in [`Oscillation::COEFFICIENTS`].
pub fn coefficient<'a>(affine: &'a mut DAffine2, name: &str) -> Option<&'a mut f64> {
    let place = Oscillation::COEFFICIENTS.iter().position(|&known| known == name)?;
    let DAffine2 { matrix2, translation } = affine;
    Some(if place < 4 { &mut matrix2.as_mut()[place] } else { &mut translation[place - 4] })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waves_start_at_zero_and_peak_where_flam3s_do() {
        let quarters = |wave: Waveform| [0.0, 0.25, 0.5, 0.75, 1.0].map(|at| wave.at(at));
        let rounded = |values: [f64; 5]| values.map(|value| (value * 100.0).round() as i32);
        assert_eq!(rounded(quarters(Waveform::Sine)), [0, 100, 0, -100, 0]);
        assert_eq!(rounded(quarters(Waveform::Triangle)), [0, 100, 0, -100, 0]);
        assert_eq!(rounded(quarters(Waveform::Hill)), [0, 50, 100, 50, 0]);
        assert_eq!(Waveform::Triangle.at(0.125), 0.5);
    }
}
