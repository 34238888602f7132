//! Runs `develop.wgsl` over the totals.

use super::device::{Access, Gpu};
use super::records::DevelopParams;
use super::source::{self, GROUP_SIDE};
use crate::error::Result;
use crate::film::ToneCurve;
use crate::plan::{Frame, Tile};
use bytemuck::Zeroable;
use std::collections::HashMap;
use wgpu::Buffer;

/// One submission scatters into at most this many cells.
const MAX_CLAIMS_PER_SUBMISSION: f32 = 1e8;

pub struct Developer {
    layout: wgpu::BindGroupLayout,
    pipelines: HashMap<&'static str, wgpu::ComputePipeline>,
    uniform: Buffer,
    claims: Buffer,
    /// What the last kernel wrote.
    pub output: Buffer,
}

/// A tile's totals on the device.
#[derive(Clone, Copy)]
pub struct Totals<'a> {
    pub frame: &'a Frame,
    pub tile: &'a Tile,
    pub low_words: &'a Buffer,
    pub high_words: &'a Buffer,
}

impl Totals<'_> {
    fn params(&self, tone: ToneCurve, words_per_row: u32) -> DevelopParams {
        let Self { frame, tile, .. } = self;
        DevelopParams {
            tone,
            cells: [frame.cells().x, tile.cell_rows.len() as u32],
            pixels: [frame.size.width, tile.pixel_rows.len() as u32],
            supersample: frame.supersample,
            apron_rows: tile.pixel_rows.start * frame.supersample - tile.cell_rows.start,
            words_per_row,
            ..DevelopParams::zeroed()
        }
    }
}

impl Developer {
    pub fn new(gpu: &Gpu) -> Self {
        use Access::{Read, Uniform, Write};
        Self {
            layout: gpu.bind_layout(&[Uniform, Read, Read, Write, Write]),
            pipelines: HashMap::new(),
            uniform: gpu.buffer(size_of::<DevelopParams>() as u64, wgpu::BufferUsages::UNIFORM),
            claims: gpu.storage(4),
            output: gpu.storage(4),
        }
    }

    /// Leaves a word for each pixel in `output`, in rows `words_per_row` apart.
    pub fn develop(
        &mut self,
        gpu: &Gpu,
        totals: Totals,
        tone: &ToneCurve,
        words_per_row: u32,
    ) -> Result<()> {
        let params = totals.params(*tone, words_per_row);
        gpu.grow(&mut self.output, 4 * u64::from(words_per_row) * u64::from(params.pixels[1]));
        // Dots and a flame's density estimation each scatter into `claims` first.
        let (scatter, cell_bytes, radius, kernel) = if tone.is_flame() {
            ("spread", 16, tone.flame.widest, "develop_flame")
        } else {
            ("claim", 4, tone.dot_radius_cells, "develop")
        };
        if tone.is_flame() || radius >= 1.0 {
            let [columns, rows] = params.cells;
            gpu.zero(&mut self.claims, cell_bytes * u64::from(columns) * u64::from(rows));
            let claims_per_row = columns as f32 * (2.0 * radius + 1.0).powi(2);
            // Whole workgroups, so that no row is done twice.
            let slice = ((MAX_CLAIMS_PER_SUBMISSION / claims_per_row) as u32)
                .clamp(1, rows)
                .next_multiple_of(GROUP_SIDE);
            for first_row in (0..rows).step_by(slice as usize) {
                self.run(
                    gpu,
                    scatter,
                    totals,
                    DevelopParams { first_row, ..params },
                    [columns, slice],
                )?;
            }
        }
        self.run(gpu, kernel, totals, params, params.pixels)
    }

    /// The hits in each column of pixels, summed over runs of `rows` rows.
    pub fn count(&mut self, gpu: &Gpu, totals: Totals, rows: u32) -> Result<Vec<u64>> {
        let params = totals.params(ToneCurve::zeroed(), 2 * totals.frame.size.width);
        let [across, down] = [params.pixels[0], params.pixels[1].div_ceil(rows)];
        gpu.grow(&mut self.output, 8 * u64::from(across) * u64::from(down));
        self.run(
            gpu,
            "count",
            totals,
            DevelopParams { rows_per_count: rows, ..params },
            [across, down],
        )?;
        gpu.read(&self.output, 0..across as usize * down as usize)
    }

    fn run(
        &mut self,
        gpu: &Gpu,
        kernel: &'static str,
        totals: Totals,
        params: DevelopParams,
        invocations: [u32; 2],
    ) -> Result<()> {
        let compile = || gpu.compile(source::develop(), kernel, &self.layout);
        let pipeline = self.pipelines.entry(kernel).or_insert_with(compile);
        let buffers =
            [&self.uniform, totals.low_words, totals.high_words, &self.claims, &self.output];
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&params));
        let groups = invocations.map(|count| count.div_ceil(GROUP_SIDE));
        gpu.dispatch(pipeline, &gpu.bind(&self.layout, &buffers), groups);
        gpu.check()
    }
}
