//! A tile's totals on the device.

use super::device::Gpu;
use super::pages::{self, PACKED_PART, PART_BYTES};
use super::sequence::QueuedStep;
use super::submission::{BufferCopy, Commands, MAX_READ_BYTES};
use crate::plan::{Frame, Size, Tile};
use crate::scene::Shading;
use std::ops::Range;

/// A packed cell counts hits in this many low bits of its first word.
pub const PACKED_HIT_BITS: u32 = 12;
const CELLS_PER_READ: u64 = MAX_READ_BYTES / (PART_BYTES[0] + PART_BYTES[1] + PART_BYTES[2]);
/// A tile of several pages is developed from copies of about this many cells.
const CELLS_PER_COPY: u64 = 1 << 23;

/// The low words of each cell's four totals, their high words, and its packed cell.
type BufferPage = [wgpu::Buffer; 3];

fn empty_page(gpu: &Gpu) -> BufferPage {
    [0; 3].map(|bytes| gpu.storage(bytes))
}

#[derive(Clone)]
pub struct DeviceTotals {
    pub frame: Frame,
    pub tile: Tile,
    pub pages: Vec<BufferPage>,
    page_cells: u64,
    /// Colour levels per step of a packed cell; 0 if none is used. See `shaders/packed.wgsl`.
    pub level_unit: u32,
    /// About how many samples have been queued, which bounds the hits in a cell.
    pub samples: u64,
}

impl DeviceTotals {
    pub fn new(gpu: &Gpu) -> Self {
        let frame = Frame::xray(Size { width: 1, height: 1 }, 1);
        let (pages, page_cells) = (vec![empty_page(gpu)], gpu.target.page_cells);
        Self { frame, tile: frame.whole(), pages, page_cells, level_unit: 0, samples: 0 }
    }

    pub fn page_count(&self) -> u32 {
        self.pages.len() as u32
    }

    pub fn cell_count(&self) -> u64 {
        self.tile.cell_count(&self.frame)
    }

    fn parts_in_use(&self) -> Range<usize> {
        0..PACKED_PART + usize::from(self.level_unit != 0)
    }

    /// Starts on `tile`, whose totals are zero once `commands` have run.
    pub fn begin(&mut self, gpu: &Gpu, frame: &Frame, tile: &Tile, commands: &mut Commands) {
        (self.frame, self.tile, self.level_unit, self.samples) = (*frame, tile.clone(), 0, 0);
        let count = self.cell_count().div_ceil(self.page_cells);
        self.pages.resize_with(count as usize, || empty_page(gpu));
        commands.clears.extend(self.allocate(gpu));
    }

    /// Makes the pages large enough for the tile. Gives each buffer with the bytes that are used.
    fn allocate(&mut self, gpu: &Gpu) -> Vec<(wgpu::Buffer, u64)> {
        let part_count = PACKED_PART + usize::from(self.frame.shading != Shading::Solid);
        let mut used = Vec::new();
        for (page, cells) in pages::split(0..self.cell_count(), self.page_cells) {
            for (buffer, cell_bytes) in self.pages[page].iter_mut().zip(PART_BYTES).take(part_count)
            {
                gpu.reserve(buffer, cells.end * cell_bytes);
                used.push((buffer.clone(), cells.end * cell_bytes));
            }
        }
        used
    }

    /// Gets ready for `samples` more, of a plan that packs its colours in steps of `level_unit`.
    pub fn expect(&mut self, samples: u64, level_unit: u32) {
        self.samples += samples;
        self.level_unit = self.level_unit.max(level_unit);
    }

    /// Totals of the same shape in new buffers, whose contents are unspecified.
    pub fn blank_copy(&self, gpu: &Gpu) -> Self {
        let pages = self.pages.iter().map(|_| empty_page(gpu)).collect();
        let mut copy = Self { pages, ..self.clone() };
        copy.allocate(gpu);
        copy
    }

    /// The copies that make `other`, a blank copy, equal to these totals.
    pub fn copy_to(&self, other: &mut Self) -> Vec<BufferCopy> {
        other.level_unit = self.level_unit;
        let copies = |part| {
            let [from, to] =
                [self, other].map(|totals| totals.bytes_of(part, 0..self.cell_count()));
            from.zip(to).map(|((from, bytes), (to, _))| BufferCopy { from, bytes, to, at: 0 })
        };
        self.parts_in_use().flat_map(copies).collect()
    }

    /// The buffers and byte ranges that hold `part` (an index into `PART_BYTES`) of `cells`.
    fn bytes_of(
        &self,
        part: usize,
        cells: Range<u64>,
    ) -> impl Iterator<Item = (wgpu::Buffer, Range<u64>)> {
        pages::split(cells, self.page_cells).map(move |(page, cells)| {
            let bytes = cells.start * PART_BYTES[part]..cells.end * PART_BYTES[part];
            (self.pages[page][part].clone(), bytes)
        })
    }

    /// Steps that each read all the parts of some cells.
    pub fn read(&self) -> Vec<QueuedStep<Range<u64>>> {
        let step = |first: u64| {
            let cells = first..self.cell_count().min(first + CELLS_PER_READ);
            let reads = self.parts_in_use().flat_map(|part| self.bytes_of(part, cells.clone()));
            let commands = Commands { reads: reads.collect(), ..Commands::named("read the film") };
            QueuedStep { commands, purpose: cells }
        };
        (0..self.cell_count()).step_by(CELLS_PER_READ as usize).map(step).collect()
    }

    /// Splits the tile, from the top, into tiles of one page, each with the copies that fill it.
    /// They share that page, so each must be finished before the next is copied.
    pub fn in_single_pages(&self, gpu: &Gpu, apron_cells: u32) -> Vec<(Self, Vec<BufferCopy>)> {
        if self.pages.len() == 1 {
            return vec![(self.clone(), Vec::new())];
        }
        let (rows, width) = (&self.tile.cell_rows, u64::from(self.frame.cells().x));
        let cells = CELLS_PER_COPY.max(8 * u64::from(apron_cells) * width).min(self.page_cells);
        let mut tiles = self.frame.tiles(self.tile.pixel_rows.clone(), cells, apron_cells, 1);
        for Tile { cell_rows, .. } in &mut tiles {
            *cell_rows = cell_rows.start.max(rows.start)..cell_rows.end.min(rows.end);
        }
        let max_cells = tiles.iter().map(|tile| tile.cell_count(&self.frame)).fold(0, u64::max);
        let mut page = empty_page(gpu);
        for part in self.parts_in_use() {
            gpu.reserve(&mut page[part], max_cells * PART_BYTES[part]);
        }
        let copied = |tile: Tile| {
            let first = u64::from(tile.cell_rows.start - rows.start) * width;
            let end = first + tile.cell_count(&self.frame);
            let mut copies = Vec::new();
            for part in self.parts_in_use() {
                let mut at = 0;
                for (from, bytes) in self.bytes_of(part, first..end) {
                    let length = bytes.end - bytes.start;
                    copies.push(BufferCopy { from, bytes, to: page[part].clone(), at });
                    at += length;
                }
            }
            (Self { tile, pages: vec![page.clone()], ..*self }, copies)
        };
        tiles.into_iter().map(copied).collect()
    }
}
