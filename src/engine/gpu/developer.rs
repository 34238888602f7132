//! The steps that turn the totals on the device into what was asked for.

use super::compiler::{Compiled, Compiler};
use super::device::{Access, Gpu};
use super::gathered::Purpose;
use super::records::DevelopParams;
use super::sequence::Step;
use super::source::{self, GROUP_SIDE, PIXELS_PER_INVOCATION};
use super::submission::{Commands, Dispatch, Fill};
use super::totals::Totals;
use crate::film::{KERNEL_COUNT, Lighting, ToneCurve, Wanted};
use bytemuck::Zeroable;
use glam::UVec2;
use std::collections::HashMap;
use std::ops::Range;
use wgpu::{Buffer, BufferUsages};

/// One submission scatters dots into at most this many cells.
const MAX_CLAIMS_PER_SUBMISSION: f32 = 1e8;
/// Hits are summed on the device, since reading every pixel's count back would outweigh the image.
const ROWS_PER_COUNT: u32 = 64;
/// Density estimation is done in regions of at most this many cells a side, which bounds its
/// memory. The wider it spreads, the smaller they are, which bounds the time of each.
const REGION_CELLS: u32 = 1024;
const REGION_CELLS_TIMES_SPREAD: u32 = 48_000;
/// One submission lights at most this many of a solid's cells.
const MAX_LIT_CELLS: u32 = 1 << 21;
/// As in `estimation.wgsl`.
const BIN_SIDE: u32 = 4;

pub struct Developer {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    pipelines: HashMap<&'static str, Compiled>,
    params: Buffer,
    kernels: Buffer,
    signatures: Buffer,
    claims: Buffer,
    sources: Buffer,
    spread: Buffer,
    output: Buffer,
}

const FLAME_KERNELS: [&str; 3] = ["find_sources", "gather", "develop_flame"];

fn kernels_for(wanted: &Wanted) -> impl Iterator<Item = &'static str> {
    let pixels: &[&str] = match wanted.tone {
        None => &[],
        Some(tone) if tone.is_flame() => &FLAME_KERNELS,
        Some(tone) if tone.is_solid() => &["develop_solid"],
        Some(tone) if tone.dot_radius_cells >= 1.0 => &["claim", "develop"],
        Some(_) => &["develop"],
    };
    pixels.iter().copied().chain(needs_count(wanted).then_some("count"))
}

/// `develop` sums the hits on its way.
fn needs_count(wanted: &Wanted) -> bool {
    wanted.pixel_hits
        || wanted.hits && wanted.tone.is_none_or(|tone| tone.is_flame() || tone.is_solid())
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
        level_unit: totals.level_unit,
        second_copy_at: totals.second_copy_at,
        top_row: tile.pixel_rows.start,
        may_wrap: (totals.trials > u32::MAX.into()).into(),
        ..DevelopParams::zeroed()
    }
}

impl Developer {
    pub fn new(gpu: &Gpu) -> Self {
        use Access::{Read, Uniform, Write};
        let accesses = [Uniform, Uniform, Read, Read, Read, Write, Write, Write, Write, Write];
        Self {
            gpu: gpu.clone(),
            layout: gpu.bind_layout(&accesses),
            pipelines: HashMap::new(),
            params: gpu.buffer(size_of::<DevelopParams>() as u64, BufferUsages::UNIFORM),
            kernels: gpu.buffer(16 * KERNEL_COUNT as u64, BufferUsages::UNIFORM),
            signatures: gpu.storage(4),
            claims: gpu.storage(0),
            sources: gpu.storage(0),
            spread: gpu.storage(0),
            output: gpu.storage(0),
        }
    }

    /// Whether the kernels for `wanted` are compiled. It starts on those that are not.
    pub fn is_ready(&mut self, compiler: &Compiler, wanted: &Wanted) -> bool {
        let is_missing = |kernel: &&'static str| {
            let start = || compiler.start(source::develop(), kernel, &self.layout);
            self.pipelines.entry(kernel).or_insert_with(start).get().is_none()
        };
        kernels_for(wanted).filter(is_missing).count() == 0
    }

    /// Once it is ready. With a `texture`, the pixels go there and not to the host.
    pub fn steps(
        &mut self,
        totals: &Totals,
        wanted: &Wanted,
        texture: Option<&wgpu::Texture>,
    ) -> Vec<Step<Purpose>> {
        let (apron_cells, mut steps) =
            (wanted.tone.map_or(0, |tone| tone.apron_cells()), Vec::new());
        for (part, copies) in totals.in_single_slabs(&self.gpu, apron_cells) {
            if !copies.is_empty() {
                let commands = Commands { copies, ..Commands::default() };
                steps.push(Step { commands, purpose: Purpose::Nothing });
            }
            let top = part.tile.pixel_rows.start - totals.tile.pixel_rows.start;
            let rows = top..top + part.tile.pixel_rows.len() as u32;
            let [first, end] =
                [rows.start, rows.end].map(|row| row as usize * part.frame.size.width as usize);
            if let Some(tone) = wanted.tone {
                steps.extend(self.develop(&part, (tone, wanted), texture, rows));
            }
            if wanted.pixel_hits {
                steps.push(Step {
                    commands: self.count(&part, 1),
                    purpose: Purpose::PixelHits(first..end),
                });
            } else if needs_count(wanted) {
                steps.push(Step {
                    commands: self.count(&part, ROWS_PER_COUNT),
                    purpose: Purpose::Hits,
                });
            }
        }
        steps
    }

    /// Its pixels are these `rows` of what is wanted.
    fn develop(
        &mut self,
        totals: &Totals,
        (tone, wanted): (ToneCurve, &Wanted),
        texture: Option<&wgpu::Texture>,
        rows: Range<u32>,
    ) -> Vec<Step<Purpose>> {
        let alignment = texture.map_or(4, |_| wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let row_bytes =
            (4 * totals.frame.size.width * tone.words_per_pixel).next_multiple_of(alignment);
        let params = params(totals, tone, row_bytes / 4);
        let [width, height] = params.pixels;
        let across = width.div_ceil(GROUP_SIDE * PIXELS_PER_INVOCATION) * GROUP_SIDE;
        let pixel_bytes = u64::from(row_bytes) * u64::from(height);
        let is_in_regions = tone.is_flame() || tone.is_solid();
        let sum_bytes = if is_in_regions { 0 } else { 8 * u64::from(across) * u64::from(height) };
        self.gpu.reserve(&mut self.output, pixel_bytes + sum_bytes);
        let mut all = match &wanted.lighting {
            Some(lighting) => self.lit_rows(totals, params, lighting),
            None if tone.is_flame() => self.regions(totals, params),
            None => self.dots(totals, params),
        };
        // Regions have made their pixels; anything else is developed in one go.
        let mut last = match all.pop_if(|_| is_in_regions) {
            Some(region) => region,
            None => self.run(totals, params, &[("develop", UVec2::new(across, height))]),
        };
        let host_row_bytes = texture.map_or(row_bytes as usize, |_| 0);
        let purpose = Purpose::PixelsAndHits(
            rows.start as usize * host_row_bytes..rows.end as usize * host_row_bytes,
        );
        let from = self.output.clone();
        let read = texture.map_or(0, |_| pixel_bytes)
            ..pixel_bytes + sum_bytes * u64::from(!needs_count(wanted));
        last.reads = vec![(from.clone(), read)];
        last.fill = texture.cloned().map(|texture| Fill { from, row_bytes, texture, rows });
        let steps = all.into_iter().map(|commands| Step { commands, purpose: Purpose::Nothing });
        steps.chain([Step { commands: last, purpose }]).collect()
    }

    fn lit_rows(
        &mut self,
        totals: &Totals,
        params: DevelopParams,
        lighting: &Lighting,
    ) -> Vec<Commands> {
        self.gpu.reserve(&mut self.spread, size_of_val(&lighting.texels[..]) as u64);
        let [width, height] = params.pixels;
        let rows = (MAX_LIT_CELLS / (width * params.supersample.pow(2))).clamp(1, height);
        let region = |top: u32| {
            let (first_pixel, end_pixel) = ([0, top], [width, height.min(top + rows)]);
            let params =
                DevelopParams { lighting: lighting.layout, first_pixel, end_pixel, ..params };
            let mut commands =
                self.run(totals, params, &[("develop_solid", UVec2::new(width, rows))]);
            if top == 0 {
                commands.upload(self.spread.clone(), &lighting.texels);
            }
            commands
        };
        (0..height).step_by(rows as usize).map(region).collect()
    }

    /// A claim keeps its maximum, so a slice can be done twice.
    fn dots(&mut self, totals: &Totals, params: DevelopParams) -> Vec<Commands> {
        let (radius, [columns, rows]) = (params.tone.dot_radius_cells, params.cells);
        if radius < 1.0 {
            return Vec::new();
        }
        let bytes = 4 * u64::from(columns) * u64::from(rows);
        self.gpu.reserve(&mut self.claims, bytes);
        let clear = Commands { clears: vec![(self.claims.clone(), bytes)], ..Commands::default() };
        let claims_per_row = columns as f32 * (2.0 * radius + 1.0).powi(2);
        let slice = ((MAX_CLAIMS_PER_SUBMISSION / claims_per_row) as u32).clamp(1, rows);
        let claim = |top: u32| {
            let params = DevelopParams { first_cell: [0, top as i32], ..params };
            self.run(totals, params, &[("claim", UVec2::new(columns, slice))])
        };
        [clear].into_iter().chain((0..rows).step_by(slice as usize).map(claim)).collect()
    }

    fn regions(&mut self, totals: &Totals, params: DevelopParams) -> Vec<Commands> {
        let (flame, supersample) = (params.tone.flame, params.supersample);
        let margin_bins = (flame.widest.ceil() as u32).saturating_sub(1).div_ceil(BIN_SIDE);
        let spread_cells = (2 * margin_bins + 2) * BIN_SIDE;
        let side = REGION_CELLS.min(REGION_CELLS_TIMES_SPREAD / spread_cells) / supersample;
        let all = UVec2::from(params.pixels);
        let size = all.map(|pixels| pixels.div_ceil(pixels.div_ceil(side)));
        let bins =
            ((size - 1) * supersample + flame.filter_taps).map(|cells| cells.div_ceil(BIN_SIDE));
        let (own, with_margin) =
            (bins.element_product(), (bins + 2 * margin_bins).element_product());
        let bin_bytes = u64::from(16 * BIN_SIDE * BIN_SIDE);
        self.gpu.reserve(&mut self.claims, 4 * u64::from(with_margin));
        self.gpu.reserve(&mut self.sources, bin_bytes * u64::from(with_margin));
        self.gpu.reserve(&mut self.spread, bin_bytes * u64::from(own));
        // The filter's taps take the room that the kernels leave.
        let taps = flame.filter().into_iter().chain(std::iter::repeat([0.0; 2]));
        let row =
            |((width, scale), [color, density]): (_, [f32; 2])| [width, scale, color, density];
        let table: Vec<[f32; 4]> = flame.kernels().zip(taps).map(row).collect();

        let region = |first: UVec2| {
            let cell = (first * supersample + UVec2::new(0, params.apron_rows)).as_ivec2();
            let params = DevelopParams {
                first_cell: (cell + (supersample as i32 - flame.filter_taps as i32) / 2).into(),
                first_pixel: first.into(),
                end_pixel: (first + size).min(all).into(),
                bins: bins.into(),
                margin_bins,
                ..params
            };
            let kernels: Vec<_> = FLAME_KERNELS
                .into_iter()
                .zip([bins + 2 * margin_bins, bins, (size + 3) / 4])
                .collect();
            let mut commands = self.run(totals, params, &kernels);
            commands.upload(self.kernels.clone(), &table);
            commands
        };
        let [lefts, tops] = [0, 1].map(|axis| (0..all[axis]).step_by(size[axis] as usize));
        tops.flat_map(|top| lefts.clone().map(move |left| UVec2::new(left, top)))
            .map(region)
            .collect()
    }

    /// Reads the hits in each column of pixels, summed over runs of `rows` rows.
    fn count(&mut self, totals: &Totals, rows: u32) -> Commands {
        let params = params(totals, ToneCurve::zeroed(), 2 * totals.frame.size.width);
        let counts = UVec2::new(params.pixels[0], params.pixels[1].div_ceil(rows));
        let bytes = 8 * u64::from(counts.x) * u64::from(counts.y);
        self.gpu.reserve(&mut self.output, bytes);
        let params = DevelopParams { rows_per_count: rows, ..params };
        let reads = vec![(self.output.clone(), 0..bytes)];
        Commands { reads, ..self.run(totals, params, &[("count", counts)]) }
    }

    /// Each kernel comes with its invocations.
    fn run(&self, totals: &Totals, params: DevelopParams, kernels: &[(&str, UVec2)]) -> Commands {
        let [low_words, high_words, packed_cells] = &totals.slabs[0].0;
        let Self { claims, sources, spread, output, signatures, .. } = self;
        let read = [&self.params, &self.kernels, low_words, high_words, packed_cells];
        let buffers = read.into_iter().chain([claims, sources, spread, output, signatures]);
        let launch = |&(kernel, invocations): &(&str, UVec2)| {
            let workgroups = invocations.to_array().map(|count| count.div_ceil(GROUP_SIDE));
            Some((self.pipelines[kernel].get()?.clone(), workgroups))
        };
        let mut commands = Commands::default();
        commands.upload(self.params.clone(), &[params]);
        commands.dispatch = Some(Dispatch {
            kernels: kernels.iter().filter_map(launch).collect(),
            bindings: self.gpu.bind(&self.layout, buffers.map(Buffer::as_entire_binding)),
            signatures: Some(signatures.clone()),
            stopwatch: None,
        });
        commands
    }
}
