//! Curves that a flame's finished colours go through.

use super::check_range;

const MAX_KNOTS: usize = 256;

/// A curve for all channels, then one each for red, green and blue. Each is a list of knots,
/// (in, out) from 0 to 1 with `in` rising. An empty list changes nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curves(pub [Vec<[f64; 2]>; 4]);

impl Curves {
    /// The curves' names in scene and flame files.
    pub const NAMES: [&str; 4] = ["overall_curve", "red_curve", "green_curve", "blue_curve"];

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    pub fn at(&self, level: f64) -> [f64; 3] {
        let overall = through(&self.0[0], level);
        [1, 2, 3].map(|channel| through(&self.0[channel], overall))
    }

    /// The value at `level` of the curve with these knots.
    #[cfg(feature = "studio")]
    pub fn through(knots: &[[f64; 2]], level: f64) -> f64 {
        through(knots, level)
    }

    pub fn validate(&self) -> Result<(), String> {
        for (name, knots) in Self::NAMES.into_iter().zip(&self.0) {
            knots.iter().flatten().try_for_each(|&part| check_range(name, part, 0.0, 1.0))?;
            if knots.len() == 1
                || knots.len() > MAX_KNOTS
                || !knots.is_sorted_by(|a, b| a[0] < b[0])
            {
                return Err(format!("{name} needs 2 to {MAX_KNOTS} knots, from left to right"));
            }
        }
        Ok(())
    }
}

/// Evaluates a curve that is cubic between knots. The second derivative at a knot is taken from
/// that knot's neighbours alone, as in Fractorium.
fn through(knots: &[[f64; 2]], level: f64) -> f64 {
    let [[first, _], .., [last, _]] = knots else { return level };
    let level = level.clamp(*first, *last);
    let slope =
        |left: usize| (knots[left + 1][1] - knots[left][1]) / (knots[left + 1][0] - knots[left][0]);
    let bend = |knot: usize| match knot {
        _ if knot == 0 || knot == knots.len() - 1 => 0.0,
        _ => 3.0 * (slope(knot) - slope(knot - 1)) / (knots[knot + 1][0] - knots[knot - 1][0]),
    };
    let left = knots[1..].partition_point(|knot| knot[0] < level);
    let (behind, ahead) = (level - knots[left][0], knots[left + 1][0] - level);
    let sag = bend(left) * (behind + 2.0 * ahead) + bend(left + 1) * (2.0 * behind + ahead);
    (knots[left][1] + slope(left) * behind - behind * ahead * sag / (6.0 * (behind + ahead)))
        .clamp(0.0, 1.0)
}
