//! Develops the totals on the device into pixels and hit counts, as a series of submissions.

use super::compiler::{Compiled, Compiler};
use super::device::{Access, Gpu};
use super::records::DevelopParams;
use super::sequence::QueuedStep;
use super::source;
use super::submission::{Commands, Fill, Launch, MAX_READ_BYTES, bytes_of, items};
use super::target::GROUP_SIDE;
use super::totals::DeviceTotals;
use crate::film::{Developed, KERNEL_COUNT, Lighting, ToneCurve, Wanted};
use crate::trace;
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
/// One submission develops at most this many cells of any picture but a flame.
const MAX_BAND_CELLS: u32 = 1 << 21;
/// The side of a density estimation bin, in cells. It must match `estimation.wgsl`.
const BIN_SIDE: u32 = 4;

pub struct Developer {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    pipelines: HashMap<&'static str, Compiled>,
    params: Buffer,
    /// A flame's density estimation kernels, and its filter's taps.
    filter_table: Buffer,
    signatures: Buffer,
    claims: Buffer,
    sources: Buffer,
    spread: Buffer,
    output: Buffer,
}

/// What a step reads back.
pub enum Output {
    Nothing,
    /// The tile's pixels, from this byte on.
    Pixels(usize),
    /// The hits in each of the tile's pixels, from this pixel on.
    PixelHits(usize),
    /// Sums that add up to some pixels' hits.
    Hits,
}

/// Commands that develop pixels, and the rows that are finished once they have run.
type DevelopPart = (Commands, Range<u32>);

impl Output {
    pub fn add_to(&self, developed: &mut Developed, bytes: &[u8]) {
        let _span = trace::span("take in rows");
        match *self {
            Self::Nothing => {}
            Self::Pixels(first) => developed.pixels[first..][..bytes.len()].copy_from_slice(bytes),
            Self::PixelHits(first) => {
                let hits = &mut developed.pixel_hits[first..][..bytes.len() / 8];
                bytemuck::cast_slice_mut(hits).copy_from_slice(bytes);
                developed.hits += hits.iter().sum::<u64>();
            }
            Self::Hits => developed.hits += items::<u64>(bytes).sum::<u64>(),
        }
    }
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
    pixels.iter().copied().chain((wanted.pixel_hits || wanted.hits).then_some("count"))
}

fn params(totals: &DeviceTotals, tone: ToneCurve, words_per_row: u32) -> DevelopParams {
    let DeviceTotals { frame, tile, .. } = totals;
    DevelopParams {
        tone,
        cells: [frame.cells().x, tile.cell_rows.len() as u32],
        pixels: [frame.size.width, tile.pixel_rows.len() as u32],
        supersample: frame.supersample,
        apron_rows: tile.pixel_rows.start * frame.supersample - tile.cell_rows.start,
        words_per_row,
        level_unit: totals.level_unit,
        top_row: tile.pixel_rows.start,
        // The sample count is an estimate, so the overflow test has a wide margin.
        may_wrap: (totals.samples > 1 << 30).into(),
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
            filter_table: gpu.buffer(16 * KERNEL_COUNT as u64, BufferUsages::UNIFORM),
            signatures: gpu.storage(4),
            claims: gpu.storage(0),
            sources: gpu.storage(0),
            spread: gpu.storage(0),
            output: gpu.storage(0),
        }
    }

    /// Whether the kernels for `wanted` are compiled. Starts to compile any that are missing.
    pub fn is_ready(&mut self, compiler: &Compiler, wanted: &Wanted) -> bool {
        let is_missing = |kernel: &&'static str| {
            let start = || compiler.start(source::develop(), kernel, &self.layout);
            self.pipelines.entry(kernel).or_insert_with(start).get().is_none()
        };
        kernels_for(wanted).filter(is_missing).count() == 0
    }

    /// The steps that develop `totals`. Call only once `is_ready` is true. With a `texture`, the
    /// pixels go there and not to the host.
    pub fn steps(
        &mut self,
        totals: &DeviceTotals,
        wanted: &Wanted,
        texture: Option<&wgpu::Texture>,
    ) -> Vec<QueuedStep<Output>> {
        let (apron_cells, mut steps) =
            (wanted.tone.map_or(0, |tone| tone.apron_cells()), Vec::new());
        for (part, copies) in totals.in_single_pages(&self.gpu, apron_cells) {
            if !copies.is_empty() {
                let commands = Commands { copies, ..Commands::named("copy the film") };
                steps.push(QueuedStep { commands, purpose: Output::Nothing });
            }
            let top = part.tile.pixel_rows.start - totals.tile.pixel_rows.start;
            if let Some(tone) = wanted.tone {
                steps.extend(self.develop(&part, (tone, wanted.lighting.as_deref()), texture, top));
            }
            if wanted.pixel_hits {
                let first = top as usize * part.frame.size.width as usize;
                let (commands, bytes) = self.count(&part, 1);
                steps.extend(
                    self.reading(commands, 0..bytes, |at| Output::PixelHits(first + at / 8)),
                );
            } else if wanted.hits {
                let (commands, bytes) = self.count(&part, ROWS_PER_COUNT);
                steps.extend(self.reading(commands, 0..bytes, |_| Output::Hits));
            }
        }
        steps
    }

    /// Steps that run `commands` and then read `bytes` of the output. `output` is told where each
    /// part of the read starts.
    fn reading(
        &self,
        commands: Commands,
        bytes: Range<u64>,
        output: impl Fn(usize) -> Output,
    ) -> Vec<QueuedStep<Output>> {
        let mut commands = Some(commands);
        let step = |start: u64| {
            let reads = vec![(self.output.clone(), start..bytes.end.min(start + MAX_READ_BYTES))];
            let before = commands.take().unwrap_or_else(|| Commands::named("read rows"));
            QueuedStep { commands: Commands { reads, ..before }, purpose: output(start as usize) }
        };
        bytes.clone().step_by(MAX_READ_BYTES as usize).map(step).collect()
    }

    /// Develops `totals`, whose first row of pixels is row `top` of the result. Rows are read back
    /// as they are finished, while later ones are developed.
    fn develop(
        &mut self,
        totals: &DeviceTotals,
        (tone, lighting): (ToneCurve, Option<&Lighting>),
        texture: Option<&wgpu::Texture>,
        top: u32,
    ) -> Vec<QueuedStep<Output>> {
        let alignment = texture.map_or(4, |_| wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let row_bytes =
            (4 * totals.frame.size.width * tone.words_per_pixel).next_multiple_of(alignment);
        let params = params(totals, tone, row_bytes / 4);
        let (height, byte_of) = (params.pixels[1], |row| u64::from(row) * u64::from(row_bytes));
        self.gpu.reserve(&mut self.output, byte_of(height));
        let parts = match lighting {
            Some(lighting) => self.lit_bands(totals, params, lighting),
            None if tone.is_flame() => self.regions(totals, params),
            None => {
                let claims = self.dots(totals, params).into_iter().map(|commands| (commands, 0..0));
                claims.chain(self.bands(totals, params, "develop")).collect()
            }
        };
        let mut steps = Vec::new();
        for (mut commands, rows) in parts {
            if texture.is_none() && !rows.is_empty() {
                let bytes = byte_of(rows.start)..byte_of(rows.end);
                let output = |at| Output::Pixels(byte_of(top) as usize + at);
                steps.extend(self.reading(commands, bytes, output));
                continue;
            }
            commands.fill = texture.filter(|_| rows.end == height).map(|texture| {
                let (from, texture) = (self.output.clone(), texture.clone());
                Fill { from, row_bytes, texture, rows: top..top + height }
            });
            steps.push(QueuedStep { commands, purpose: Output::Nothing });
        }
        steps
    }

    /// Runs `kernel`, whose invocations each own a pixel, over one band of rows after another.
    fn bands(
        &self,
        totals: &DeviceTotals,
        params: DevelopParams,
        kernel: &str,
    ) -> Vec<DevelopPart> {
        let [width, height] = params.pixels;
        let rows = (MAX_BAND_CELLS / (width * params.supersample.pow(2))).clamp(1, height);
        let band = |top: u32| {
            let end = height.min(top + rows);
            let params = DevelopParams { first_pixel: [0, top], end_pixel: [width, end], ..params };
            (self.run(totals, params, &[(kernel, UVec2::new(width, end - top))]), top..end)
        };
        (0..height).step_by(rows as usize).map(band).collect()
    }

    fn lit_bands(
        &mut self,
        totals: &DeviceTotals,
        params: DevelopParams,
        lighting: &Lighting,
    ) -> Vec<DevelopPart> {
        self.gpu.reserve(&mut self.spread, size_of_val(&lighting.texels[..]) as u64);
        let params = DevelopParams { lighting: lighting.layout, ..params };
        let mut bands = self.bands(totals, params, "develop_solid");
        bands[0].0.upload(&self.spread, 0, bytes_of(lighting.texels.to_vec()));
        bands
    }

    /// Commands in which each cell with hits claims the cells that its dot covers. A claim is an
    /// atomic maximum, so a band of rows can safely be repeated.
    fn dots(&mut self, totals: &DeviceTotals, params: DevelopParams) -> Vec<Commands> {
        let (radius, [columns, rows]) = (params.tone.dot_radius_cells, params.cells);
        if radius < 1.0 {
            return Vec::new();
        }
        let bytes = 4 * u64::from(columns) * u64::from(rows);
        self.gpu.reserve(&mut self.claims, bytes);
        let clear =
            Commands { clears: vec![(self.claims.clone(), bytes)], ..Commands::named("develop") };
        let claims_per_row = columns as f32 * (2.0 * radius + 1.0).powi(2);
        let slice = ((MAX_CLAIMS_PER_SUBMISSION / claims_per_row) as u32).clamp(1, rows);
        let claim = |top: u32| {
            let params = DevelopParams { first_cell: [0, top as i32], ..params };
            self.run(totals, params, &[("claim", UVec2::new(columns, slice))])
        };
        [clear].into_iter().chain((0..rows).step_by(slice as usize).map(claim)).collect()
    }

    fn regions(&mut self, totals: &DeviceTotals, params: DevelopParams) -> Vec<DevelopPart> {
        let (flame, supersample) = (params.tone.flame, params.supersample);
        let margin_bins = (flame.widest.ceil() as u32).saturating_sub(1).div_ceil(BIN_SIDE);
        let spread_cells = (2 * margin_bins + 2) * BIN_SIDE;
        let side = REGION_CELLS.min(REGION_CELLS_TIMES_SPREAD / spread_cells) / supersample;
        let all = UVec2::from(params.pixels);
        let size = all.map(|pixels| pixels.div_ceil(pixels.div_ceil(side)));
        let bins =
            ((size - 1) * supersample + flame.filter_taps).map(|cells| cells.div_ceil(BIN_SIDE));
        let (inner, with_margin) =
            (bins.element_product(), (bins + 2 * margin_bins).element_product());
        let bin_bytes = u64::from(16 * BIN_SIDE * BIN_SIDE);
        self.gpu.reserve(&mut self.claims, 4 * u64::from(with_margin));
        self.gpu.reserve(&mut self.sources, bin_bytes * u64::from(with_margin));
        self.gpu.reserve(&mut self.spread, bin_bytes * u64::from(inner));
        // The filter's taps share a table with the density estimation kernels, in its spare half.
        let taps = flame.filter().into_iter().chain(std::iter::repeat([0.0; 2]));
        let row =
            |((width, scale), [color, density]): (_, [f32; 2])| [width, scale, color, density];
        let table = bytes_of(flame.kernels().zip(taps).map(row).collect::<Vec<[f32; 4]>>());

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
            commands.upload(&self.filter_table, 0, table.clone());
            let [right, bottom] = params.end_pixel;
            (commands, if right == all.x { first.y..bottom } else { 0..0 })
        };
        let [lefts, tops] = [0, 1].map(|axis| (0..all[axis]).step_by(size[axis] as usize));
        tops.flat_map(|top| lefts.clone().map(move |left| UVec2::new(left, top)))
            .map(region)
            .collect()
    }

    /// Sums the hits in each column of pixels over runs of `rows` rows. Also gives the bytes of the sums.
    fn count(&mut self, totals: &DeviceTotals, rows: u32) -> (Commands, u64) {
        let params = params(totals, ToneCurve::zeroed(), 2 * totals.frame.size.width);
        let counts = UVec2::new(params.pixels[0], params.pixels[1].div_ceil(rows));
        let bytes = 8 * u64::from(counts.x) * u64::from(counts.y);
        self.gpu.reserve(&mut self.output, bytes);
        let params = DevelopParams { rows_per_count: rows, ..params };
        (self.run(totals, params, &[("count", counts)]), bytes)
    }

    /// Commands that dispatch each of `kernels` over its grid of invocations.
    fn run(
        &self,
        totals: &DeviceTotals,
        params: DevelopParams,
        kernels: &[(&str, UVec2)],
    ) -> Commands {
        let [low_words, high_words, packed_cells] = &totals.pages[0];
        let Self { claims, sources, spread, output, signatures, .. } = self;
        let read = [&self.params, &self.filter_table, low_words, high_words, packed_cells];
        let buffers = read.into_iter().chain([claims, sources, spread, output, signatures]);
        let bindings = self.gpu.bind(&self.layout, buffers.map(Buffer::as_entire_binding));
        let launch = |&(kernel, invocations): &(&str, UVec2)| {
            let workgroups = invocations.to_array().map(|count| count.div_ceil(GROUP_SIDE));
            let pipeline = self.pipelines[kernel].get()?.clone();
            Some(Launch { pipeline, bindings: bindings.clone(), workgroups })
        };
        let mut commands = Commands {
            launches: kernels.iter().filter_map(launch).collect(),
            signatures: Some(signatures.clone()),
            ..Commands::named("develop")
        };
        commands.upload(&self.params, 0, bytes_of(vec![params]));
        commands
    }
}
