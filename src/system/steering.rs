//! A loaded coin that spreads inverse iteration over the whole of a Julia set.
//!
//! A fair coin samples harmonic measure, which all but vanishes in the set's inlets. Let h(z) be
//! the leading eigenfunction of h(z) = Σ h(w) / |2w|ᵈ over the two roots w of z − c, with d such
//! that its eigenvalue is 1. Picking each root with odds h(w) samples a measure that is even at
//! all scales. Any odds keep walkers on the set, so a coarse h costs evenness and nothing else.

use super::bounding_box;
use glam::DVec2;

/// The chance of keeping a root, in place of its negative, for each cell of a square grid.
#[derive(Clone, Debug)]
pub struct Steering {
    /// The grid reaches this far from the origin, each way.
    pub radius: f64,
    pub side: usize,
    /// Row by row, from the least y.
    pub chances: Vec<f32>,
}

const SIDE: usize = 512;
/// Neither root is ever ruled out.
const LEAST_CHANCE: f64 = 0.002;

/// One point of the set in each grid cell that it meets, and the cells of that point's roots.
pub struct Survey {
    radius: f64,
    nodes: Vec<Node>,
    node_in_cell: Vec<Option<u32>>,
}

struct Node {
    point: DVec2,
    roots: [u32; 2],
    /// The logarithm of the factor by which taking a root scales lengths here.
    log_scale: f64,
}

pub fn square_root(z: DVec2) -> DVec2 {
    let larger = ((z.length() + z.x.abs()) / 2.0).sqrt();
    let smaller = z.y.abs() / (2.0 * larger).max(f64::MIN_POSITIVE);
    let (real, imaginary) = if z.x >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    DVec2::new(real, if z.y < 0.0 { -imaginary } else { imaginary })
}

impl Survey {
    pub fn new(c: DVec2) -> Self {
        let radius = 1.01 * (0.5 + (0.25 + c.length()).sqrt());
        let mut survey = Self { radius, nodes: Vec::new(), node_in_cell: vec![None; SIDE * SIDE] };
        survey.node_at(DVec2::X / 2.0 + square_root(DVec2::X / 4.0 - c));
        let mut next = 0;
        while let Some(node) = survey.nodes.get(next) {
            let root = square_root(node.point - c);
            let roots = [survey.node_at(root), survey.node_at(-root)];
            let log_scale = -(2.0 * root.length().max(survey.cell_size())).ln();
            survey.nodes[next] = Node { roots, log_scale, ..survey.nodes[next] };
            next += 1;
        }
        survey
    }

    /// The repelling fixed point, which is always in the set.
    pub fn fixed_point(&self) -> DVec2 {
        self.nodes[0].point
    }

    /// The leftmost and rightmost reach of the set in each row of cells.
    pub fn outline(&self) -> Vec<DVec2> {
        let ends = |row: &[Option<u32>]| {
            let points = row.iter().flatten().map(|&node| self.nodes[node as usize].point);
            let (low, high) = bounding_box(points);
            (low.x <= high.x).then_some([low, high])
        };
        self.node_in_cell.chunks(SIDE).filter_map(ends).flatten().collect()
    }

    pub fn steering(&self, steered: bool) -> Steering {
        if !steered {
            return Steering { radius: self.radius, side: 1, chances: vec![0.5] };
        }
        let odds = self.eigenfunction();
        let chance = |(here, opposite): (&Option<u32>, &Option<u32>)| match (*here, *opposite) {
            (Some(here), Some(opposite)) => {
                let (here, opposite) = (odds[here as usize], odds[opposite as usize]);
                (here / (here + opposite)).clamp(LEAST_CHANCE, 1.0 - LEAST_CHANCE) as f32
            }
            _ => 0.5,
        };
        let chances = self.node_in_cell.iter().zip(self.node_in_cell.iter().rev()).map(chance);
        Steering { radius: self.radius, side: SIDE, chances: chances.collect() }
    }

    /// Power iteration, with the exponent nudged between rounds until the eigenvalue is 1.
    fn eigenfunction(&self) -> Vec<f64> {
        const ROUNDS: usize = 12;
        const STEPS: usize = 24;
        let mut values = vec![1.0; self.nodes.len()];
        let mut exponent = 1.0;
        for _ in 0..ROUNDS {
            let gains: Vec<f64> =
                self.nodes.iter().map(|node| (exponent * node.log_scale).exp()).collect();
            let before: f64 = values.iter().sum();
            for _ in 0..STEPS {
                let pull = |(node, gain): (&Node, &f64)| {
                    gain * (values[node.roots[0] as usize] + values[node.roots[1] as usize])
                };
                values = self.nodes.iter().zip(&gains).map(pull).collect();
            }
            let growth = values.iter().sum::<f64>() / before;
            values.iter_mut().for_each(|value| *value = (*value / growth).max(1e-100));
            exponent = (exponent + 1.5 * growth.ln() / STEPS as f64).clamp(0.0, 2.0);
        }
        values
    }

    fn cell_size(&self) -> f64 {
        2.0 * self.radius / SIDE as f64
    }

    fn node_at(&mut self, point: DVec2) -> u32 {
        let cell = ((point + self.radius) / self.cell_size()).as_usizevec2();
        *self.node_in_cell[cell.y * SIDE + cell.x].get_or_insert_with(|| {
            self.nodes.push(Node { point, roots: [0; 2], log_scale: 0.0 });
            self.nodes.len() as u32 - 1
        })
    }
}
