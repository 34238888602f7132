//! The exact mean and variance of an affine system's invariant measure.

use super::{Chooser, Memory};
use glam::{DAffine3, DMat3, DMat4, DVec3};

#[derive(Clone, Copy, Debug)]
pub struct Moments {
    pub mean: DVec3,
    pub variance: DVec3,
}

impl Moments {
    /// `near` is a point near the attractor, used as the origin for precision. `None` if the
    /// variance is infinite, as it may be where maps contract only on average.
    pub fn solve(maps: &[DAffine3], chooser: &Chooser, near: DVec3) -> Option<Self> {
        let shift = DAffine3::from_translation(near);
        let maps: Vec<DAffine3> = maps.iter().map(|&map| shift.inverse() * map * shift).collect();
        let sums = match chooser.memory {
            Memory::Nothing => closed_form(&maps, &chooser.weights)?,
            _ => fixed_point(&maps, chooser)?,
        };
        let (mean, squares) =
            (sums.w_axis.truncate(), DVec3::new(sums.x_axis.x, sums.y_axis.y, sums.z_axis.z));
        Some(Self { mean: mean + near, variance: (squares - mean * mean).max(DVec3::ZERO) })
    }

    pub fn of_equal_mix(parts: &[Self]) -> Self {
        let count = parts.len() as f64;
        let mean = parts.iter().map(|part| part.mean).sum::<DVec3>() / count;
        let spread = |part: &Self| part.variance + (part.mean - mean) * (part.mean - mean);
        Self { mean, variance: parts.iter().map(spread).sum::<DVec3>() / count }
    }

    pub fn std(&self) -> DVec3 {
        self.variance.map(f64::sqrt)
    }
}

/// Carries the sums of (x, y, z, 1)(x, y, z, 1)ᵀ through a map.
fn carry(map: &DAffine3, sums: DMat4) -> DMat4 {
    let map = DMat4::from(*map);
    map * sums * map.transpose()
}

fn closed_form(maps: &[DAffine3], weights: &[f64]) -> Option<DMat4> {
    const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];
    let weighted = || maps.iter().zip(weights.iter().copied());
    let mean_matrix: DMat3 = weighted().map(|(map, p)| map.matrix3 * p).sum();
    let mean_offset: DVec3 = weighted().map(|(map, p)| map.translation * p).sum();
    let mean = (DMat3::IDENTITY - mean_matrix).try_inverse()? * mean_offset;

    // The second moments obey s = Ks + forced, which is linear in s.
    let unpack = |seconds: [f64; 6], mut sums: DMat4| {
        for ((i, j), second) in PAIRS.into_iter().zip(seconds) {
            (sums.col_mut(i)[j], sums.col_mut(j)[i]) = (second, second);
        }
        sums
    };
    let step = |sums| {
        let next: DMat4 = weighted().map(|(map, p)| carry(map, sums) * p).sum();
        PAIRS.map(|(i, j)| next.col(i)[j])
    };
    let unit = |column: usize| std::array::from_fn(|row| f64::from(row == column));
    let columns: [[f64; 6]; 6] =
        std::array::from_fn(|column| step(unpack(unit(column), DMat4::ZERO)));
    let rows = std::array::from_fn(|row| {
        std::array::from_fn(|column| unit(column)[row] - columns[column][row])
    });
    // Lyapunov's test: K shrinks exactly if this solution is positive definite.
    let probe = DMat3::from_mat4(unpack(solved(rows, [1.0, 1.0, 1.0, 0.0, 0.0, 0.0]), DMat4::ZERO));
    let minors = [
        probe.x_axis.x,
        probe.x_axis.truncate().perp_dot(probe.y_axis.truncate()),
        probe.determinant(),
    ];
    let mut firsts = DMat4::ZERO;
    (0..3).for_each(|axis| firsts.col_mut(axis).w = mean[axis]);
    firsts.w_axis = mean.extend(1.0);
    (minors.iter().all(|minor| (f64::MIN_POSITIVE..f64::MAX).contains(minor)))
        .then(|| unpack(solved(rows, step(firsts)), firsts))
}

/// Solves by Gauss-Jordan elimination. The result is not finite if the system is singular.
fn solved(mut rows: [[f64; 6]; 6], mut sums: [f64; 6]) -> [f64; 6] {
    for column in 0..6 {
        let larger =
            |&a: &usize, &b: &usize| rows[a][column].abs().total_cmp(&rows[b][column].abs());
        let pivot = (column..6).max_by(larger).unwrap_or(column);
        rows.swap(column, pivot);
        sums.swap(column, pivot);
        for row in (0..6).filter(|&row| row != column) {
            let factor = rows[row][column] / rows[column][column];
            rows[row] = std::array::from_fn(|i| rows[row][i] - factor * rows[column][i]);
            sums[row] -= factor * sums[column];
        }
    }
    std::array::from_fn(|row| sums[row] / rows[row][row])
}

/// Iterates each state's sums until they stop changing.
fn fixed_point(maps: &[DAffine3], chooser: &Chooser) -> Option<DMat4> {
    const WORK_LIMIT: usize = 200_000_000;
    let moves: Vec<_> = chooser.moves().collect();
    let at_origin = |&share: &f64| DMat4::from_diagonal(glam::DVec4::W * share);
    let mut sums: Vec<DMat4> = chooser.state_shares.iter().map(at_origin).collect();
    for _ in 0..(WORK_LIMIT / moves.len()).min(1 << 20) {
        let mut arriving = vec![DMat4::ZERO; sums.len()];
        for &(state, map, p) in &moves {
            arriving[chooser.next_state(state, map)] += sums[state] * p;
        }
        let (mut change, mut size) = (0.0, 0.0);
        for (state, (sums, arriving)) in sums.iter_mut().zip(arriving).enumerate() {
            let next = carry(&maps[chooser.last_map(state)], arriving);
            let spatial =
                |m: DMat4| DMat3::from_mat4(m).to_cols_array().map(f64::abs).iter().sum::<f64>();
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
