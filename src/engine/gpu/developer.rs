//! The steps that turn the totals on the device into what was asked for.

use super::compiler::{Compiled, Compiler};
use super::device::{Access, Gpu};
use super::records::DevelopParams;
use super::sequence::Step;
use super::source::{self, GROUP_SIDE};
use super::submission::{Commands, Dispatch};
use super::totals::{Purpose, Totals};
use crate::film::{ToneCurve, Wanted};
use bytemuck::Zeroable;
use std::collections::HashMap;
use wgpu::Buffer;

/// One submission scatters into at most this many cells.
const MAX_CLAIMS_PER_SUBMISSION: f32 = 1e8;
/// Hits are summed on the device, since reading every pixel's count back would outweigh the image.
const ROWS_PER_COUNT: u32 = 64;

pub struct Developer {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    pipelines: HashMap<&'static str, Compiled>,
    params: Buffer,
    signatures: Buffer,
    claims: Buffer,
    output: Buffer,
}

/// The kernels that develop with `tone`: one that scatters into `claims` first, if any, and the last.
fn kernels(tone: &ToneCurve) -> (Option<&'static str>, &'static str) {
    if tone.is_flame() {
        (Some("spread"), "develop_flame")
    } else {
        ((tone.dot_radius_cells >= 1.0).then_some("claim"), "develop")
    }
}

fn params(totals: &Totals, tone: ToneCurve, words_per_row: u32) -> DevelopParams {
    let Totals { frame, tile, .. } = totals;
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

impl Developer {
    pub fn new(gpu: &Gpu) -> Self {
        use Access::{Read, Uniform, Write};
        Self {
            gpu: gpu.clone(),
            layout: gpu.bind_layout(&[Uniform, Read, Read, Write, Write, Write]),
            pipelines: HashMap::new(),
            params: gpu.buffer(size_of::<DevelopParams>() as u64, wgpu::BufferUsages::UNIFORM),
            signatures: gpu.storage(4),
            claims: gpu.storage(0),
            output: gpu.storage(0),
        }
    }

    /// Whether the kernels for `wanted` are compiled. It starts on those that are not.
    pub fn is_ready(&mut self, compiler: &Compiler, wanted: &Wanted) -> bool {
        let (scatter, last) = wanted.tone.as_ref().map(kernels).unzip();
        let count = (wanted.hits || wanted.pixel_hits).then_some("count");
        let is_missing = |kernel: &&'static str| {
            let start = || compiler.start(source::develop(), kernel, &self.layout);
            self.pipelines.entry(kernel).or_insert_with(start).get().is_none()
        };
        [scatter.flatten(), last, count].into_iter().flatten().filter(is_missing).count() == 0
    }

    /// Once it is ready. With a `texture`, the pixels go there and not to the host.
    pub fn steps(
        &mut self,
        totals: &Totals,
        wanted: &Wanted,
        texture: Option<&wgpu::Texture>,
    ) -> Vec<Step<Purpose>> {
        let mut steps = wanted.tone.map_or(Vec::new(), |tone| self.develop(totals, tone, texture));
        if wanted.pixel_hits {
            steps.push(Step::new(self.count(totals, 1), Purpose::PixelHits));
        } else if wanted.hits {
            steps.push(Step::new(self.count(totals, ROWS_PER_COUNT), Purpose::Hits));
        }
        steps
    }

    fn develop(
        &mut self,
        totals: &Totals,
        tone: ToneCurve,
        texture: Option<&wgpu::Texture>,
    ) -> Vec<Step<Purpose>> {
        let alignment = texture.map_or(4, |_| wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let row_bytes =
            (4 * totals.frame.size.width * tone.words_per_pixel).next_multiple_of(alignment);
        let params = params(totals, tone, row_bytes / 4);
        let bytes = u64::from(row_bytes) * u64::from(params.pixels[1]);
        self.gpu.reserve(&mut self.output, bytes);
        let (scatter, last) = kernels(&tone);
        let mut steps = scatter.map_or(Vec::new(), |kernel| self.scatter(kernel, totals, params));
        let mut commands = self.run(last, totals, params, params.pixels);
        match texture {
            Some(texture) => {
                commands.fill = Some((self.output.clone(), row_bytes, texture.clone()))
            }
            None => commands.reads.push((self.output.clone(), 0..bytes)),
        }
        steps.push(Step::new(commands, Purpose::Pixels));
        steps
    }

    fn scatter(
        &mut self,
        kernel: &str,
        totals: &Totals,
        params: DevelopParams,
    ) -> Vec<Step<Purpose>> {
        let (tone, [columns, rows]) = (params.tone, params.cells);
        let (cell_bytes, radius) =
            if tone.is_flame() { (16, tone.flame.widest) } else { (4, tone.dot_radius_cells) };
        let bytes = cell_bytes * u64::from(columns) * u64::from(rows);
        self.gpu.reserve(&mut self.claims, bytes);
        let clear = Commands { clears: vec![(self.claims.clone(), bytes)], ..Commands::default() };
        let mut steps = vec![Step::new(clear, Purpose::Nothing)];
        let claims_per_row = columns as f32 * (2.0 * radius + 1.0).powi(2);
        // Whole workgroups, so that no row is done twice.
        let slice = ((MAX_CLAIMS_PER_SUBMISSION / claims_per_row) as u32)
            .clamp(1, rows)
            .next_multiple_of(GROUP_SIDE);
        for first_row in (0..rows).step_by(slice as usize) {
            let commands =
                self.run(kernel, totals, DevelopParams { first_row, ..params }, [columns, slice]);
            steps.push(Step { commands, rewind: steps.len(), purpose: Purpose::Nothing });
        }
        steps
    }

    /// Reads the hits in each column of pixels, summed over runs of `rows` rows.
    fn count(&mut self, totals: &Totals, rows: u32) -> Commands {
        let params = params(totals, ToneCurve::zeroed(), 2 * totals.frame.size.width);
        let [across, down] = [params.pixels[0], params.pixels[1].div_ceil(rows)];
        let bytes = 8 * u64::from(across) * u64::from(down);
        self.gpu.reserve(&mut self.output, bytes);
        let params = DevelopParams { rows_per_count: rows, ..params };
        let reads = vec![(self.output.clone(), 0..bytes)];
        Commands { reads, ..self.run("count", totals, params, [across, down]) }
    }

    fn run(
        &self,
        kernel: &str,
        totals: &Totals,
        params: DevelopParams,
        invocations: [u32; 2],
    ) -> Commands {
        let Self { claims, output, signatures, .. } = self;
        let buffers =
            [&self.params, &totals.low_words, &totals.high_words, claims, output, signatures];
        let mut commands = Commands::default();
        commands.upload(self.params.clone(), &[params]);
        commands.dispatch = self.pipelines[kernel].get().map(|pipeline| Dispatch {
            pipeline: pipeline.clone(),
            bindings: self.gpu.bind(&self.layout, buffers.map(Buffer::as_entire_binding)),
            workgroups: invocations.map(|count| count.div_ceil(GROUP_SIDE)),
            signatures: Some(signatures.clone()),
        });
        commands
    }
}
