//! A tile's totals on the device.

use super::device::Gpu;
use super::gathered::Purpose;
use super::sequence::Step;
use super::slabs::{self, PACKED_PART, PART_BYTES, Slab};
use super::submission::{Commands, Copy};
use crate::plan::{Frame, Size, Tile};

/// The low bits of a packed cell's first word.
pub const PACKED_HIT_BITS: u32 = 12;
const CELLS_PER_READ: u64 = 1 << 20;
/// A tile of several slabs is developed from copies of about this many cells.
const CELLS_PER_COPY: u64 = 1 << 23;

#[derive(Clone)]
pub struct Totals {
    pub frame: Frame,
    pub tile: Tile,
    pub slabs: Vec<Slab>,
    slab_cells: u64,
    /// Packed cells are in use once this is not 0. See `shaders/packed.wgsl`.
    pub level_unit: u32,
    /// See [`Target::second_copy_at`](super::target::Target::second_copy_at).
    pub second_copy_at: u32,
    /// No cell has more hits than this.
    pub trials: u64,
}

impl Totals {
    pub fn new(gpu: &Gpu) -> Self {
        let frame = Frame::xray(Size { width: 1, height: 1 }, 1);
        let (slabs, slab_cells) = (vec![Slab::new(gpu)], gpu.target.slab_cells);
        Self {
            frame,
            tile: frame.whole(),
            slabs,
            slab_cells,
            level_unit: 0,
            second_copy_at: 0,
            trials: 0,
        }
    }

    fn cell_count(&self) -> u64 {
        self.tile.cell_count(&self.frame)
    }

    fn parts_in_use(&self) -> std::ops::Range<usize> {
        0..PACKED_PART + usize::from(self.level_unit != 0)
    }

    /// Turns to `tile`, which is empty once `commands` have run.
    pub fn begin(&mut self, gpu: &Gpu, frame: &Frame, tile: &Tile, commands: &mut Commands) {
        (self.frame, self.tile, self.level_unit, self.trials) = (*frame, tile.clone(), 0, 0);
        self.second_copy_at = gpu.target.second_copy_at(self.cell_count());
        let count = self.cell_count().div_ceil(self.slab_cells);
        self.slabs.resize_with(count as usize, || Slab::new(gpu));
        self.parts_in_use().for_each(|part| self.empty(gpu, part, commands));
    }

    fn empty(&mut self, gpu: &Gpu, part: usize, commands: &mut Commands) {
        for (slab, cells) in slabs::split(0..self.cell_count(), self.slab_cells) {
            let cells =
                cells.end + if part == PACKED_PART { self.second_copy_at.into() } else { 0 };
            let (buffer, bytes) = (&mut self.slabs[slab].0[part], cells * PART_BYTES[part]);
            gpu.reserve(buffer, bytes);
            commands.clears.push((buffer.clone(), bytes));
        }
    }

    /// Gets ready for `trials` more, of a plan that packs its colours in steps of `level_unit`.
    pub fn expect(&mut self, gpu: &Gpu, trials: u64, level_unit: u32, commands: &mut Commands) {
        self.trials += trials;
        if self.level_unit == 0 && level_unit != 0 {
            self.level_unit = level_unit;
            self.empty(gpu, PACKED_PART, commands);
        }
    }

    /// Where one part of these cells lies.
    fn bytes_of(
        &self,
        part: usize,
        cells: std::ops::Range<u64>,
    ) -> impl Iterator<Item = (wgpu::Buffer, std::ops::Range<u64>)> {
        slabs::split(cells, self.slab_cells).map(move |(slab, own)| {
            let bytes = own.start * PART_BYTES[part]..own.end * PART_BYTES[part];
            (self.slabs[slab].0[part].clone(), bytes)
        })
    }

    pub fn read(&self) -> Vec<Step<Purpose>> {
        let step = |first: u64| {
            let cells = first..self.cell_count().min(first + CELLS_PER_READ);
            let mut reads: Vec<_> =
                self.parts_in_use().flat_map(|part| self.bytes_of(part, cells.clone())).collect();
            if self.level_unit != 0 && self.second_copy_at != 0 {
                let byte = |cell| (cell + u64::from(self.second_copy_at)) * PART_BYTES[PACKED_PART];
                reads.push((
                    self.slabs[0].0[PACKED_PART].clone(),
                    byte(cells.start)..byte(cells.end),
                ));
            }
            Step {
                commands: Commands { reads, ..Commands::default() },
                purpose: Purpose::Cells { cells, level_unit: self.level_unit },
            }
        };
        (0..self.cell_count()).step_by(CELLS_PER_READ as usize).map(step).collect()
    }

    /// The tile from the top, as tiles of one slab, each with the copies that fill it. They share
    /// that slab, so each must be done with before the next.
    pub fn in_single_slabs(&self, gpu: &Gpu, apron_cells: u32) -> Vec<(Self, Vec<Copy>)> {
        if self.slabs.len() == 1 {
            return vec![(self.clone(), Vec::new())];
        }
        let (own, width) = (&self.tile.cell_rows, u64::from(self.frame.cells().x));
        let cells = CELLS_PER_COPY.max(8 * u64::from(apron_cells) * width).min(self.slab_cells);
        let mut tiles = self.frame.tiles(self.tile.pixel_rows.clone(), cells, apron_cells, 1);
        for Tile { cell_rows, .. } in &mut tiles {
            *cell_rows = cell_rows.start.max(own.start)..cell_rows.end.min(own.end);
        }
        let most_cells = tiles.iter().map(|tile| tile.cell_count(&self.frame)).fold(0, u64::max);
        let mut slab = Slab::new(gpu);
        for part in self.parts_in_use() {
            gpu.reserve(&mut slab.0[part], most_cells * PART_BYTES[part]);
        }
        let copied = |tile: Tile| {
            let first = u64::from(tile.cell_rows.start - own.start) * width;
            let mut copies = Vec::new();
            for part in self.parts_in_use() {
                let mut at = 0;
                for (from, bytes) in
                    self.bytes_of(part, first..first + tile.cell_count(&self.frame))
                {
                    let length = bytes.end - bytes.start;
                    copies.push(Copy { from, bytes, to: slab.0[part].clone(), at });
                    at += length;
                }
            }
            (Self { tile, slabs: vec![slab.clone()], ..*self }, copies)
        };
        tiles.into_iter().map(copied).collect()
    }
}
