//! Biased choices of root, which spread inverse iteration over the whole of a Julia set.
//!
//! Equal odds sample harmonic measure, which all but vanishes in the set's inlets. Let h(z) be
//! the leading eigenfunction of h(z) = Σ h(w) / |2w|ᵈ over the two roots w of z − c, with d such
//! that its eigenvalue is 1. Picking each root with odds h(w) samples a measure that is even at
//! all scales. Any odds keep walkers on the set, so a coarse h costs evenness and nothing else.

use super::{Effort, bounding_box};
use glam::DVec2;

/// The chance of keeping a root, in place of its negative, for each cell of a square grid.
#[derive(Clone, Debug)]
pub struct Steering {
    /// The grid reaches this far from the origin, each way.
    pub radius: f64,
    pub side: usize,
    pub cells_per_unit: f32,
    /// Row by row, from the least y.
    pub chances: Vec<f32>,
}

/// Neither root is ever ruled out.
const MIN_CHANCE: f64 = 0.002;
/// A cell is probed at this many places along each axis, and keeps up to `PROBES`² points.
const PROBES: usize = 2;
const MAX_ESCAPE_STEPS: usize = 400;

/// A few points on or beside the set in each grid cell that it meets.
pub struct Survey {
    c: DVec2,
    radius: f64,
    side: usize,
    /// Each point, with the index of its cell.
    points: Vec<(DVec2, u32)>,
    points_in_cell: Vec<u8>,
}

pub fn square_root(z: DVec2) -> DVec2 {
    let larger = ((z.length() + z.x.abs()) / 2.0).sqrt();
    let smaller = z.y.abs() / (2.0 * larger).max(f64::MIN_POSITIVE);
    let (real, imaginary) = if z.x >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    DVec2::new(real, if z.y < 0.0 { -imaginary } else { imaginary })
}

impl Steering {
    /// The chance that a walker at `root` keeps it.
    #[inline]
    pub fn chance(&self, root: DVec2) -> f64 {
        let place = root * f64::from(self.cells_per_unit) + self.side as f64 / 2.0;
        let cell = place.max(DVec2::ZERO).min(DVec2::splat(self.side as f64 - 1.0)).as_ivec2();
        self.chances[cell.y as usize * self.side + cell.x as usize].into()
    }
}

impl Survey {
    pub fn new(c: DVec2, effort: Effort) -> Self {
        let side = match effort {
            Effort::Least => 16,
            Effort::Quick => 96,
            Effort::Full => 256,
        };
        let radius = 1.01 * (0.5 + (0.25 + c.length()).sqrt());
        let mut survey =
            Self { c, radius, side, points: Vec::new(), points_in_cell: vec![0; side * side] };
        survey.add(DVec2::X / 2.0 + square_root(DVec2::X / 4.0 - c));
        // Forward iteration finds the inlets, which roots alone never reach.
        let (probes, spacing) = (side * PROBES, survey.cell_size() / PROBES as f64);
        for index in 0..probes * probes / 2 {
            let probe = (DVec2::new((index % probes) as f64, (index / probes) as f64) + 0.5)
                * spacing
                - radius;
            if survey.distance_outside(probe).is_some_and(|distance| distance < 2.0 * spacing) {
                survey.add(probe);
                survey.add(-probe);
            }
        }
        let mut next = 0;
        while let Some(&(point, _)) = survey.points.get(next) {
            survey.add(square_root(point - c));
            survey.add(-square_root(point - c));
            next += 1;
        }
        survey
    }

    /// The repelling fixed point, which is always in the set.
    pub fn fixed_point(&self) -> DVec2 {
        self.points[0].0
    }

    /// The corners of a box around the points in each row of cells.
    pub fn outline(&self) -> Vec<DVec2> {
        let mut rows = vec![Vec::new(); self.side];
        self.points.iter().for_each(|&(point, cell)| rows[cell as usize / self.side].push(point));
        let boxes = rows.into_iter().filter(|row| !row.is_empty()).map(bounding_box);
        boxes.flat_map(<[DVec2; 2]>::from).collect()
    }

    pub fn steering(&self, steered: bool) -> Steering {
        let grid = |side: usize, chances| {
            let cells_per_unit = (side as f64 / 2.0 / self.radius) as f32;
            Steering { radius: self.radius, side, cells_per_unit, chances }
        };
        if !steered {
            return grid(1, vec![0.5]);
        }
        let odds = self.eigenfunction();
        let chance = |(&here, &opposite): (&f64, &f64)| match here.min(opposite) {
            0.0 => 0.5,
            _ => (here / (here + opposite)).clamp(MIN_CHANCE, 1.0 - MIN_CHANCE) as f32,
        };
        grid(self.side, odds.iter().zip(odds.iter().rev()).map(chance).collect())
    }

    /// Power iteration, with the exponent nudged between rounds until the eigenvalue is 1.
    fn eigenfunction(&self) -> Vec<f64> {
        const ROUNDS: usize = 8;
        const STEPS: usize = 24;
        let last_cell = self.points_in_cell.len() - 1;
        // For each point: its cell, its principal root's cell, and how that root scales lengths.
        let link = |&(point, cell): &(DVec2, u32)| {
            let root = square_root(point - self.c);
            (cell as usize, self.cell_of(root), 0.5 / root.length().max(self.cell_size()))
        };
        let links: Vec<_> = self.points.iter().map(link).collect();
        let mut values: Vec<f64> =
            self.points_in_cell.iter().map(|&count| f64::from(count > 0)).collect();
        let mut exponent = 1.3;
        for _ in 0..ROUNDS {
            let gain = |&(cell, _, scale): &(usize, usize, f64)| {
                scale.powf(exponent) / f64::from(self.points_in_cell[cell])
            };
            let gains: Vec<f64> = links.iter().map(gain).collect();
            let before: f64 = values.iter().sum();
            for _ in 0..STEPS {
                let mut next = vec![0.0; values.len()];
                for (&(cell, root, _), gain) in links.iter().zip(&gains) {
                    next[cell] += gain * (values[root] + values[last_cell - root]);
                }
                values = next;
            }
            let growth = (values.iter().sum::<f64>() / before).max(f64::MIN_POSITIVE);
            values.iter_mut().for_each(|value| *value /= growth);
            exponent = (exponent + 1.5 * growth.ln() / STEPS as f64).clamp(0.0, 2.0);
        }
        values
    }

    /// An estimate of how far `z` is from the set; `None` if its orbit does not escape.
    fn distance_outside(&self, mut z: DVec2) -> Option<f64> {
        let far_squared = (30.0 * self.radius).powi(2);
        let mut slope_squared = 1.0;
        for _ in 0..MAX_ESCAPE_STEPS {
            let length_squared = z.length_squared();
            if length_squared > far_squared {
                return Some((length_squared / slope_squared).sqrt() * length_squared.ln() / 2.0);
            }
            // A slope that has collapsed means that the orbit has fallen into an attracting cycle.
            if slope_squared < 1e-8 {
                break;
            }
            slope_squared *= 4.0 * length_squared;
            z = z.rotate(z) + self.c;
        }
        None
    }

    fn cell_size(&self) -> f64 {
        2.0 * self.radius / self.side as f64
    }

    fn cell_of(&self, point: DVec2) -> usize {
        let [column, row] = ((point + self.radius) / self.cell_size())
            .to_array()
            .map(|at| (at as usize).min(self.side - 1));
        row * self.side + column
    }

    fn add(&mut self, point: DVec2) {
        let cell = self.cell_of(point);
        if usize::from(self.points_in_cell[cell]) < PROBES * PROBES {
            self.points_in_cell[cell] += 1;
            self.points.push((point, cell as u32));
        }
    }
}
