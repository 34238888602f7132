//! A flame's tone, in cells.

use crate::scene::FlameTone;
use bytemuck::{Pod, Zeroable};

/// Up to this many hits, each count has a width of its own.
const EXACT_HITS: f32 = 100.0;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct FlameCurve {
    pub gamma_threshold: f32,
    pub highlight_power: f32,
    /// The filter is exp(-2 (d / radius)²) over `filter_taps` cells each way.
    pub filter_radius: f32,
    pub filter_taps: u32,
    /// The widths for one hit and for very many; 0 turns spreading off.
    pub widest: f32,
    pub narrowest: f32,
    pub narrowing: f32,
    pub supersample: u32,
}

impl FlameCurve {
    pub fn new(tone: &FlameTone, supersample: u32) -> Self {
        let cells = |pixels: f64| (pixels * f64::from(supersample)) as f32;
        let taps = (3.0 * cells(tone.filter_pixels)) as u32 + 1;
        let widest =
            if tone.estimator_radius > 0.0 { cells(tone.estimator_radius) + 1.0 } else { 0.0 };
        Self {
            gamma_threshold: tone.gamma_threshold as f32,
            highlight_power: tone.highlight_power as f32,
            filter_radius: cells(tone.filter_pixels).max(0.2),
            // The taps must be centred on the pixel.
            filter_taps: taps + (taps + supersample) % 2,
            widest,
            narrowest: (cells(tone.estimator_minimum) + 1.0).min(widest),
            narrowing: tone.estimator_curve as f32,
            supersample,
        }
    }

    /// How many cells away a hit can light a pixel.
    pub fn reach_cells(&self) -> u32 {
        self.widest as u32 + self.filter_taps / 2 + self.supersample / 2
    }

    /// How far to spread a cell with this many hits in and around it.
    pub(super) fn width(&self, pooled_hits: f32) -> f32 {
        let side = (self.supersample / 2 * 2 + 1) as f32;
        let hits = pooled_hits * (self.supersample as f32 / side).powi(2);
        let rounded = if hits <= EXACT_HITS {
            hits.ceil()
        } else {
            (hits - EXACT_HITS).powf(self.narrowing).floor().powf(1.0 / self.narrowing)
                + EXACT_HITS
                + 1.0
        };
        (self.widest / rounded.powf(self.narrowing)).max(self.narrowest)
    }
}
