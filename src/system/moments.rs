//! The exact mean and variance of an affine system's invariant measure.

use super::{Chooser, Memory};
use glam::{DAffine2, DMat2, DMat3, DVec2, DVec3};

#[derive(Clone, Copy, Debug)]
pub struct Moments {
    pub mean: DVec2,
    pub variance: DVec2,
}

impl Moments {
    /// `near` is a point near the attractor; working from it keeps digits. `None` if the
    /// variance is infinite, as it may be where maps contract only on average.
    pub fn solve(maps: &[DAffine2], chooser: &Chooser, near: DVec2) -> Option<Self> {
        let shift = DAffine2::from_translation(near);
        let maps: Vec<DAffine2> = maps.iter().map(|&map| shift.inverse() * map * shift).collect();
        let sums = match chooser.memory {
            Memory::Nothing => closed_form(&maps, &chooser.weights)?,
            _ => fixed_point(&maps, chooser)?,
        };
        let (mean, squares) = (sums.z_axis.truncate(), DVec2::new(sums.x_axis.x, sums.y_axis.y));
        Some(Self { mean: mean + near, variance: (squares - mean * mean).max(DVec2::ZERO) })
    }

    pub fn of_equal_mix(parts: &[Self]) -> Self {
        let count = parts.len() as f64;
        let mean = parts.iter().map(|part| part.mean).sum::<DVec2>() / count;
        let spread = |part: &Self| part.variance + (part.mean - mean) * (part.mean - mean);
        Self { mean, variance: parts.iter().map(spread).sum::<DVec2>() / count }
    }

    pub fn std(&self) -> DVec2 {
        self.variance.map(f64::sqrt)
    }
}

/// Carries the sums of (x, y, 1)(x, y, 1)ᵀ through a map.
fn carry(map: &DAffine2, sums: DMat3) -> DMat3 {
    let map = DMat3::from(*map);
    map * sums * map.transpose()
}

fn closed_form(maps: &[DAffine2], weights: &[f64]) -> Option<DMat3> {
    let weighted = || maps.iter().zip(weights.iter().copied());
    let mean_matrix: DMat2 = weighted().map(|(map, p)| map.matrix2 * p).sum();
    let mean_offset: DVec2 = weighted().map(|(map, p)| map.translation * p).sum();
    let mean = (DMat2::IDENTITY - mean_matrix).try_inverse()? * mean_offset;

    // The second moments (xx, xy, yy) obey s = Ks + forced, which is linear in s.
    let pack = |sums: DMat3| DVec3::new(sums.x_axis.x, sums.x_axis.y, sums.y_axis.y);
    let unpack = |s: DVec3, first: DVec3| {
        DMat3::from_cols(DVec3::new(s.x, s.y, first.x), DVec3::new(s.y, s.z, first.y), first)
    };
    let step = |sums| pack(weighted().map(|(map, p)| carry(map, sums) * p).sum());
    let [xx, xy, yy] = DVec3::AXES.map(|axis| step(unpack(axis, DVec3::ZERO)));
    let solver = (DMat3::IDENTITY - DMat3::from_cols(xx, xy, yy)).try_inverse()?;
    // Lyapunov's test: K shrinks exactly if this solution is positive definite.
    let probe = solver * DVec3::new(1.0, 0.0, 1.0);
    let first = mean.extend(1.0);
    (probe.x > 0.0 && probe.x * probe.z > probe.y * probe.y)
        .then(|| unpack(solver * step(unpack(DVec3::ZERO, first)), first))
}

/// Iterates each state's sums until they stop changing.
fn fixed_point(maps: &[DAffine2], chooser: &Chooser) -> Option<DMat3> {
    const WORK_LIMIT: usize = 200_000_000;
    let moves: Vec<_> = chooser.moves().collect();
    let at_origin = |&share: &f64| DMat3::from_diagonal(DVec3::Z * share);
    let mut sums: Vec<DMat3> = chooser.state_shares.iter().map(at_origin).collect();
    for _ in 0..(WORK_LIMIT / moves.len()).min(1 << 20) {
        let mut arriving = vec![DMat3::ZERO; sums.len()];
        for &(state, map, p) in &moves {
            arriving[chooser.next_state(state, map)] += sums[state] * p;
        }
        let (mut change, mut size) = (0.0, 0.0);
        for (state, (sums, arriving)) in sums.iter_mut().zip(arriving).enumerate() {
            let next = carry(&maps[chooser.last_map(state)], arriving);
            let spatial = |m: DMat3| m.x_axis.x.abs() + m.x_axis.y.abs() + m.y_axis.y.abs();
            (change, size) = (change + spatial(next - *sums), size + spatial(next));
            *sums = next;
        }
        if !size.is_finite() {
            return None;
        }
        if change <= 1e-12 * size {
            return Some(sums.iter().sum());
        }
    }
    None
}
