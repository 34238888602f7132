//! A flame's tone settings, with lengths in cells, and its filter and density-estimation kernels.

use super::light::pow;
use crate::scene::{Filter, FlameTone};
use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

/// Up to this many hits, each count has a kernel width of its own.
pub const EXACT_HITS: f32 = 100.0;
/// Beyond `EXACT_HITS`, a kernel's width is at most the widest over its number, so kernels past
/// this many would not spread at all.
pub const KERNEL_COUNT: usize = 256;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct FlameCurve {
    pub gamma_threshold: f32,
    pub highlight_power: f32,
    /// The filter's unit of distance, and how many cells it covers each way.
    pub filter_radius: f32,
    pub filter_taps: u32,
    /// The kernel widths for one hit and for very many; 0 turns spreading off.
    pub widest: f32,
    pub narrowest: f32,
    pub narrowing: f32,
    pub supersample: u32,
    pub balance: [f32; 3],
    /// A cell's log density gains `glow / (hits + 1)`.
    pub glow: f32,
    /// A [`Filter`], by number.
    pub filter_shape: u32,
    /// The gamma curve's value at `gamma_threshold`.
    pub at_threshold: f32,
    pub padding: [u32; 2],
}

impl FlameCurve {
    pub fn new((tone, gamma): (&FlameTone, f64), supersample: u32, glow: f64) -> Self {
        let cells = |pixels: f64| (pixels * f64::from(supersample)) as f32;
        let radii = if tone.filter == Filter::Mitchell { 4.0 } else { 3.0 };
        let taps = (radii * cells(tone.filter_pixels)) as u32 + 1;
        let widest =
            if tone.estimator_radius > 0.0 { cells(tone.estimator_radius) + 1.0 } else { 0.0 };
        Self {
            gamma_threshold: tone.gamma_threshold as f32,
            at_threshold: (tone.gamma_threshold as f32).powf((1.0 / gamma) as f32),
            highlight_power: tone.highlight_power as f32,
            filter_radius: cells(tone.filter_pixels).max(0.2),
            // The taps must be centred on the pixel.
            filter_taps: taps + (taps + supersample) % 2,
            widest,
            narrowest: (cells(tone.estimator_minimum) + 1.0).min(widest),
            narrowing: tone.estimator_curve as f32,
            supersample,
            balance: tone.balance.map(|gain| gain as f32),
            glow: glow as f32,
            filter_shape: tone.filter as u32,
            ..Self::zeroed()
        }
    }

    /// Along either axis, each tap's weights for colour and for density. Each kind sums to 1.
    pub fn filter(&self) -> Vec<[f32; 2]> {
        let middle = (self.filter_taps - 1) as f32 / 2.0;
        let offsets = || (0..self.filter_taps).map(move |tap| tap as f32 - middle);
        let gaussian = |away: f32, radius: f32| (-2.0 * (away / radius).powi(2)).exp();
        let weigh = |away: f32| {
            if self.filter_shape != Filter::Mitchell as u32 {
                return [gaussian(away, self.filter_radius); 2];
            }
            // The kernel is round; its sums along lines make a separable one that is nearly the same.
            let line = offsets().map(|across| mitchell(away.hypot(across) / self.filter_radius));
            [line.sum(), gaussian(away, 2.0 / 3.0 * self.supersample as f32)]
        };
        let weights: Vec<[f32; 2]> = offsets().map(weigh).collect();
        let totals = [0, 1].map(|kind| weights.iter().map(|tap| tap[kind]).sum::<f32>());
        let share = |weight: f32, total: f32| {
            if total > 0.0 { weight / total } else { (self.filter_taps as f32).recip() }
        };
        weights.iter().map(|tap| [0, 1].map(|kind| share(tap[kind], totals[kind]))).collect()
    }

    /// How many cells away a hit can light a pixel.
    pub fn reach_cells(&self) -> u32 {
        self.widest as u32 + self.filter_taps / 2 + self.supersample / 2
    }

    /// The kernels' numbers for cells with these hits in and around them.
    #[inline(always)]
    pub(super) fn kernel_numbers<S: Simd>(&self, pooled: f32x16<S>) -> u32x16<S> {
        let side = (self.supersample / 2 * 2 + 1) as f32;
        let hits = pooled * (self.supersample as f32 / side).powi(2);
        let coarse = pow(hits - EXACT_HITS, self.narrowing).floor() + (EXACT_HITS + 1.0);
        let found = hits.simd_le(EXACT_HITS).select(hits.ceil(), coarse);
        found.min(KERNEL_COUNT as f32 - 1.0).to_int::<i32x16<S>>().bitcast()
    }

    /// How far kernel number `number` spreads a cell.
    pub(super) fn width(&self, number: usize) -> f32 {
        let number = number.max(1) as f32;
        let steps = number - (EXACT_HITS + 1.0);
        let hits =
            if steps < 0.0 { number } else { steps.powf(1.0 / self.narrowing) + EXACT_HITS + 1.0 };
        (self.widest / hits.powf(self.narrowing)).max(self.narrowest)
    }

    /// Each kernel's width and the weight at its middle, in the order of their numbers.
    pub fn kernels(&self) -> impl Iterator<Item = (f32, f32)> {
        let mut last = (f32::NAN, 0.0);
        (0..KERNEL_COUNT).map(move |number| {
            let width = self.width(number);
            if width != last.0 {
                let middle_row = kernel(width).swap_remove(0);
                last = (width, middle_row[middle_row.len() / 2]);
            }
            last
        })
    }
}

/// Mitchell and Netravali's cubic, with B = 0.42 and C = 0.29, times six.
fn mitchell(x: f32) -> f32 {
    match x {
        ..1.0 => (6.48 * x - 11.22) * x * x + 5.16,
        ..2.0 => (x - 2.0) * (x - 2.0) * (2.58 - 2.16 * x),
        _ => 0.0,
    }
}

/// A round Gaussian, row by row from its middle, each row from its own left end.
pub(super) fn kernel(width: f32) -> Vec<Vec<f32>> {
    let row = |down: i32| -> Vec<f32> {
        let across = (width * width - (down * down) as f32).max(0.0).sqrt() as i32;
        (-across..=across)
            .map(|right| {
                (-4.5 * (right * right + down * down) as f32 / (width * width).max(1.0)).exp()
            })
            .collect()
    };
    let mut rows: Vec<Vec<f32>> = (0..=width as i32).map(row).collect();
    let total = 2.0 * rows.iter().flatten().sum::<f32>() - rows[0].iter().sum::<f32>();
    rows.iter_mut().flatten().for_each(|weight| *weight /= total);
    // flam3 counts the four cells at exactly `width` in the total, and then leaves them out.
    if width >= 1.0 && width.fract() == 0.0 {
        rows.pop();
        rows[0] = rows[0][1..rows[0].len() - 1].to_vec();
    }
    rows
}
