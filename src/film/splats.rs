//! What one cell adds to the pixels around it: its density-estimation kernel, through the filter.
//!
//! Both are linear, so they can be applied at once, and at the resolution of pixels.

use super::FlameCurve;
use super::flame_curve::{KERNEL_COUNT, kernel};
use std::sync::OnceLock;

/// Pixels of four channels are added this many at a time.
pub const QUAD_PIXELS: usize = 4;

/// A cache of splats, each worked out when a cell first needs it.
pub struct Splats {
    curve: FlameCurve,
    filter: Vec<[f32; 2]>,
    /// For each kernel number, the first number that has the same width.
    firsts: Vec<usize>,
    /// The splats, indexed by that first number, then by the cell's row and column in its pixel.
    made: Vec<OnceLock<Splat>>,
}

pub struct Splat {
    /// The offset of the splat's first pixel from the cell's pixel.
    pub corner: [isize; 2],
    pub rows: usize,
    /// The quads that a row covers, wherever in the first of them it starts.
    pub quads: usize,
    /// The weights for colour, in rows of `quads` quads. The rows have zeros before and after them,
    /// so that any row can be read up to three pixels early.
    pub weights: Vec<f32>,
    /// The weights for density, if its filter is not that of colour.
    pub density_weights: Option<Vec<f32>>,
}

impl Splats {
    pub fn new(curve: FlameCurve) -> Self {
        let widths: Vec<f32> = (0..KERNEL_COUNT).map(|number| curve.width(number)).collect();
        let first_like = |width| widths.iter().position(|other| other == width).unwrap_or(0);
        let phases = (curve.supersample * curve.supersample) as usize;
        Self {
            curve,
            filter: curve.filter(),
            firsts: widths.iter().map(first_like).collect(),
            made: (0..KERNEL_COUNT * phases).map(|_| OnceLock::new()).collect(),
        }
    }

    /// The splat of kernel `number`, for a cell at this column and row of its pixel.
    #[inline(always)]
    pub fn get(&self, number: usize, [column, row]: [usize; 2]) -> &Splat {
        let (side, number) = (self.curve.supersample as usize, self.firsts[number]);
        self.made[(number * side + row) * side + column]
            .get_or_init(|| self.make(number, [column, row]))
    }

    fn make(&self, number: usize, phase: [usize; 2]) -> Splat {
        let (side, taps) = (self.curve.supersample as isize, self.filter.len() as isize);
        let kernel = kernel(self.curve.width(number));
        let half = kernel.len() as isize - 1;
        // Along one axis: the pixels that the kernel reaches, and the offset of each one's first tap.
        let [across, down] = phase.map(|phase| {
            let first_tap = |pixel: isize| pixel * side + (side - taps) / 2 - phase as isize;
            let reached = |&(_, tap): &(isize, isize)| tap <= half && tap + taps > -half;
            let near = -half - taps..=half + taps;
            near.map(|pixel| (pixel, first_tap(pixel))).filter(reached).collect::<Vec<_>>()
        });
        let filtered = |first_tap: isize, at: &dyn Fn(isize) -> Option<[f32; 2]>| -> [f32; 2] {
            let taps = (first_tap..)
                .zip(&self.filter)
                .filter_map(|(tap, weights)| Some((at(tap)?, weights)));
            taps.fold([0.0; 2], |sums, (value, weights)| {
                [0, 1].map(|kind| sums[kind] + value[kind] * weights[kind])
            })
        };
        let filter_row = |row: &Vec<f32>| -> Vec<[f32; 2]> {
            let at = |right: isize| Some([*row.get((right + row.len() as isize / 2) as usize)?; 2]);
            across.iter().map(|&(_, tap)| filtered(tap, &at)).collect()
        };
        let rows: Vec<Vec<[f32; 2]>> = kernel.iter().map(filter_row).collect();
        let quads = (across.len() + QUAD_PIXELS - 1).div_ceil(QUAD_PIXELS);
        let stride = quads * QUAD_PIXELS;
        let mut weights = vec![[0.0; 2]; QUAD_PIXELS - 1 + down.len() * stride];
        for (&(_, tap), weights) in down.iter().zip(weights[QUAD_PIXELS - 1..].chunks_mut(stride)) {
            for (column, weight) in weights[..across.len()].iter_mut().enumerate() {
                *weight = filtered(tap, &|down| Some(rows.get(down.unsigned_abs())?[column]));
            }
        }
        let (weights, of_density): (Vec<f32>, Vec<f32>) =
            weights.into_iter().map(<(_, _)>::from).unzip();
        let density_weights = (of_density != weights).then_some(of_density);
        let corner = [&across, &down].map(|pixels| pixels.first().map_or(0, |first| first.0));
        Splat { corner, rows: down.len(), quads, weights, density_weights }
    }
}
