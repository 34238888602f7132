//! The image's grid of pixels and cells.

use crate::scene::{Shading, Size};
use glam::{DAffine2, DVec2, UVec2};
use std::ops::Range;

/// Hits are counted in cells, `supersample` to a pixel each way, from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub size: Size,
    pub supersample: u32,
    /// Whether cells add their points' colours up, or keep the nearest.
    pub shading: Shading,
}

/// The rows of an image that an engine holds at one time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tile {
    pub pixel_rows: Range<u32>,
    /// The cells of those pixels, and an apron around them for dots that reach in.
    pub cell_rows: Range<u32>,
}

impl Tile {
    pub fn cell_count(&self, frame: &Frame) -> u64 {
        u64::from(frame.cells().x) * self.cell_rows.len() as u64
    }
}

impl Frame {
    pub fn xray(size: Size, supersample: u32) -> Self {
        Self { size, supersample, shading: Shading::Xray }
    }

    pub fn cells(&self) -> UVec2 {
        UVec2::new(self.size.width, self.size.height) * self.supersample
    }

    pub fn cell_count(&self) -> u64 {
        self.cells().as_u64vec2().element_product()
    }

    /// From view units to cells.
    pub fn view_to_cells(&self) -> DAffine2 {
        let cells = self.cells().as_dvec2();
        DAffine2::from_scale_angle_translation(DVec2::new(cells.y, -cells.y), 0.0, cells / 2.0)
    }

    pub fn whole(&self) -> Tile {
        Tile { pixel_rows: 0..self.size.height, cell_rows: 0..self.cells().y }
    }

    /// Cuts `rows` of pixels into the fewest near-equal tiles of at most `max_cells` cells. Each
    /// but the last has a nonzero multiple of `step` rows, even if that exceeds `max_cells`.
    pub fn tiles(
        &self,
        rows: Range<u32>,
        max_cells: u64,
        apron_cells: u32,
        step: u32,
    ) -> Vec<Tile> {
        let (cells, count) = (self.cells(), rows.len() as u32);
        let aprons = if self.cell_count() <= max_cells { 0 } else { 2 * u64::from(apron_cells) };
        let room =
            (max_cells / u64::from(cells.x)).saturating_sub(aprons) / u64::from(self.supersample);
        let most =
            if room >= count.into() { count.max(1) } else { (room as u32 / step).max(1) * step };
        let height = count.div_ceil(count.div_ceil(most).max(1)).next_multiple_of(step).max(1);
        let tile = |top: u32| {
            let bottom = (top + height).min(rows.end);
            let first = (top * self.supersample).saturating_sub(apron_cells);
            let end = (bottom * self.supersample + apron_cells).min(cells.y);
            Tile { pixel_rows: top..bottom, cell_rows: first..end }
        };
        rows.clone().step_by(height as usize).map(tile).collect()
    }
}
