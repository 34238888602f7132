//! WGSL walkers that add atomically into storage buffers.

pub mod adapters;
mod developer;
mod device;
mod kernel;
mod kernels;
mod pacer;
mod records;
mod segments;
mod source;
mod upload;
mod variations;

#[cfg(test)]
pub use device::Fault;
pub use device::Gpu;

use super::{Engine, Hardware, Progress};
use crate::error::{Error, Result};
use crate::film::{Film, STRIPE_ROWS, ToneCurve};
use crate::plan::{Pass, Plan, Tile, Workgroup};
use developer::{Developer, Totals};
use kernel::Kernel;
use kernels::Kernels;
use pacer::{Pacer, Submission, segments_within};
use records::{Layout, Walker};
use segments::{Schedule, WORKGROUP_SIZE};
use std::sync::Arc;
use upload::Loaded;
use wgpu::Buffer;

/// Each of a cell's two buffers holds four words of it.
const CELL_BYTES: u64 = 16;
/// A tile of this many cells takes 1 GiB.
const MAX_CELLS: u64 = 1 << 25;
const MAX_CHAIN_STEPS: u32 = 1 << 13;

pub struct GpuEngine {
    gpu: Gpu,
    kernels: Kernels,
    uniform: Buffer,
    walkers: Buffer,
    low_words: Buffer,
    high_words: Buffer,
    plotted_words: Buffer,
    developer: Developer,
    tile: Tile,
    loaded: Option<Loaded>,
}

impl GpuEngine {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            kernels: Kernels::new(&gpu),
            uniform: gpu.buffer(size_of::<Layout>() as u64, wgpu::BufferUsages::UNIFORM),
            walkers: gpu.storage(4),
            low_words: gpu.storage(4),
            high_words: gpu.storage(4),
            plotted_words: gpu.storage(4),
            developer: Developer::new(&gpu),
            tile: Tile::default(),
            loaded: None,
            gpu,
        }
    }

    /// For comparison only: four 32-bit atomics a point and nothing else, so totals can wrap.
    pub fn textbook(gpu: Gpu) -> Self {
        let mut engine = Self::new(gpu);
        engine.kernels.is_textbook = true;
        engine
    }

    /// Compiles ahead, so that no edit of the loaded scene's numbers has to wait for a kernel.
    pub fn prepare(&mut self) -> Result<()> {
        self.kernels.prepare(&self.gpu, self.loaded.as_ref().ok_or_else(nothing_loaded)?);
        Ok(())
    }

    /// Develops the tile straight into `texture`, which is `Rgba8Unorm` and of the tile's size.
    pub fn develop_into(&mut self, tone: &ToneCurve, texture: &wgpu::Texture) -> Result<()> {
        let bytes_per_row =
            (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let (gpu, developer, totals) = self.for_developing()?;
        developer.develop(gpu, totals, tone, bytes_per_row / 4)?;
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(bytes_per_row),
            ..Default::default()
        };
        let source = wgpu::TexelCopyBufferInfo { buffer: &developer.output, layout };
        gpu.submit(|encoder| {
            encoder.copy_buffer_to_texture(source, texture.as_image_copy(), texture.size())
        });
        gpu.wait(None)
    }

    #[cfg(test)]
    pub fn kernel_count(&self) -> usize {
        self.kernels.compiled.len()
    }

    fn for_developing(&mut self) -> Result<(&Gpu, &mut Developer, Totals<'_>)> {
        let (plan, tile) = (&self.loaded.as_ref().ok_or_else(nothing_loaded)?.plan, &self.tile);
        let (low_words, high_words) = (&self.low_words, &self.high_words);
        let totals = Totals { frame: &plan.frame, tile, low_words, high_words };
        Ok((&self.gpu, &mut self.developer, totals))
    }
}

fn nothing_loaded() -> Error {
    Error::Gpu("no plan is loaded".to_owned())
}

impl Engine for GpuEngine {
    fn hardware(&self) -> Hardware {
        self.gpu.hardware.clone()
    }

    fn workgroup(&self) -> Workgroup {
        let pass_trials = if self.gpu.hardware.is_software_adapter { 1 << 28 } else { 1 << 32 };
        Workgroup {
            walkers: WORKGROUP_SIZE,
            flame_walkers: WORKGROUP_SIZE,
            max_steps: MAX_CHAIN_STEPS,
            pass_trials,
        }
    }

    fn max_cells(&self) -> u64 {
        let limits = self.gpu.device.limits();
        (limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) / CELL_BYTES)
            .min(MAX_CELLS)
    }

    fn begin(&mut self, plan: &Arc<Plan>, tile: &Tile) -> Result<()> {
        let bytes = u64::from(plan.frame.cells().x) * tile.cell_rows.len() as u64 * CELL_BYTES;
        self.gpu.zero(&mut self.low_words, bytes);
        self.gpu.zero(&mut self.high_words, bytes);
        self.gpu.zero(&mut self.plotted_words, 8 * u64::from(WORKGROUP_SIZE));
        self.tile = tile.clone();
        self.replan(plan)
    }

    fn tile(&self) -> &Tile {
        &self.tile
    }

    fn take_totals(&mut self, film: &mut Film) -> Result<()> {
        const STRIPES_AT_ONCE: usize = 8;
        let (gpu, _, Totals { frame, tile, low_words, high_words }) = self.for_developing()?;
        film.reset(frame, tile);
        let (width, rows) = (frame.cells().x as usize, tile.cell_rows.len());
        for (group, stripes) in film.stripes_mut().chunks_mut(STRIPES_AT_ONCE).enumerate() {
            let first_row = group * STRIPES_AT_ONCE * STRIPE_ROWS;
            let cells =
                first_row * width..(first_row + stripes.len() * STRIPE_ROWS).min(rows) * width;
            let (low, high) = (
                gpu.read::<[u32; 4]>(low_words, cells.clone())?,
                gpu.read::<[u32; 4]>(high_words, cells)?,
            );
            for (index, (low, high)) in
                low.iter().zip(&high).enumerate().filter(|(_, (low, high))| low[0] | high[0] != 0)
            {
                let (column, row) = (index % width, index / width);
                stripes[row / STRIPE_ROWS].cells_from(column, row)[0] =
                    std::array::from_fn(|i| u64::from(high[i]) << 32 | u64::from(low[i]));
            }
        }
        Ok(())
    }

    fn replan(&mut self, plan: &Arc<Plan>) -> Result<()> {
        if !self.loaded.as_ref().is_some_and(|loaded| Arc::ptr_eq(&loaded.plan, plan)) {
            self.kernels.compiled.values_mut().for_each(Kernel::expect_new_plan);
        }
        self.loaded = Some(Loaded::new(&self.gpu, plan, &self.tile)?);
        Ok(())
    }

    fn play(&mut self, pass: &Pass, progress: Progress) -> Result<()> {
        let loaded = self.loaded.as_ref().ok_or_else(nothing_loaded)?;
        let (gpu, schedule) = (&self.gpu, Schedule::new(&loaded.plan, pass, &self.tile));
        let walkers = schedule.workgroups.max(1) * WORKGROUP_SIZE as usize;
        gpu.grow(&mut self.walkers, (walkers * size_of::<Walker>()) as u64);
        let (segments, runs) = (gpu.upload(&schedule.segments)?, gpu.upload(&schedule.runs)?);
        let read = [&self.uniform, &loaded.maps, &loaded.words, &segments, &runs];
        let written = [&self.walkers, &self.low_words, &self.high_words, &self.plotted_words];
        let uniforms = [&loaded.uniform_maps, &loaded.uniform_words];
        let bindings = gpu.bind(&self.kernels.layout, &[&read[..], &written, &uniforms].concat());

        for stages in schedule.stages.chunk_by(|a, b| a.walkers == b.walkers) {
            let layout = loaded.layouts[usize::from(stages[0].walkers.turning)];
            let kernel = self.kernels.get(gpu, loaded, stages[0].walkers);
            let mut pacer = Pacer::new(gpu, progress);
            for stage in stages {
                let mut first = stage.segments.start;
                while first < stage.segments.end {
                    let costs = &schedule.costs[first..stage.segments.end];
                    let costs = &costs[..segments_within(costs, kernel.submission_turns)];
                    let layout = Layout { first_segment: first as u32, ..layout };
                    gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&layout));
                    let (pipeline, by_rival) = kernel.next_pipeline();
                    let index = gpu.dispatch(pipeline, &bindings, [costs.len() as u32, 1]);
                    pacer.follow(Some(Submission { index, costs, by_rival }), kernel)?;
                    first += costs.len();
                }
            }
            pacer.follow(None, kernel)?;
        }
        gpu.check()
    }

    fn points(&mut self) -> Result<u64> {
        Ok(self.gpu.read::<u64>(&self.plotted_words, 0..WORKGROUP_SIZE as usize)?.iter().sum())
    }

    fn pixel_hits(&mut self) -> Result<Vec<u64>> {
        let (gpu, developer, totals) = self.for_developing()?;
        developer.count(gpu, totals, 1)
    }

    fn hits(&mut self) -> Result<u64> {
        // Summed on the device, since reading every pixel's count back would outweigh the image.
        const ROWS_PER_COUNT: u32 = 64;
        let (gpu, developer, totals) = self.for_developing()?;
        Ok(developer.count(gpu, totals, ROWS_PER_COUNT)?.iter().sum())
    }

    fn develop(&mut self, tone: &ToneCurve) -> Result<Vec<u8>> {
        let (gpu, developer, totals) = self.for_developing()?;
        let width = totals.frame.size.width * tone.words_per_pixel;
        developer.develop(gpu, totals, tone, width)?;
        gpu.read(&developer.output, 0..4 * width as usize * totals.tile.pixel_rows.len())
    }
}
