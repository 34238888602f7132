//! A plan's tables on the device.

use super::device::Gpu;
use super::records::{self, Layout, Map};
use super::span::StepLimits;
use super::submission::Commands;
use super::tally::COMMON_WORDS;
use super::task_list::{has_patch, kernel_kind};
use super::variations::FlameCode;
use super::words::StepCode;
use crate::plan::{
    ColorKind, LayerTables, Piece, Plan, Tile, WalkerKind, alias_table, column_bits,
};
use crate::scene::Shading;
use crate::trace;
use bytemuck::Zeroable;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// The shortest dispatch, in ordinary steps. A flame's lanes make up for bad steps this often.
pub const BLOCK_STEPS: u32 = 64;
/// The longest dispatch of a flame, and of any other game, in steps. Mesa's software driver
/// silently ends a kernel's loops after 65,535 iterations in all.
const MAX_FLAME_STEPS: u32 = 1024;
const MAX_STEPS: u32 = 4096;
/// This many iterations of a flame's variations' loops cost as much as one more step.
const TURNS_PER_STEP: u32 = 48;

pub struct DeviceTables {
    pub plan: Arc<Plan>,
    pub flame: Option<FlameCode>,
    /// A hash of the flame's shader code, or 0.
    pub fingerprint: u64,
    /// The kinds of walker that need a kernel each.
    pub kinds: Vec<WalkerKind>,
    pub maps: wgpu::Buffer,
    pub words: wgpu::Buffer,
    /// The layouts for plain and for turning walkers.
    layouts: [Layout; 2],
    pub level_unit: u32,
    /// The words that store a walker between dispatches.
    pub walker_words: u32,
    /// The cost of one of this plan's steps, in ordinary steps.
    pub step_cost: f64,
    pub limits: StepLimits,
}

impl DeviceTables {
    /// Adds the uploads to `commands`; the tables are on the device once those have run.
    pub fn new(gpu: &Gpu, plan: &Arc<Plan>, commands: &mut Commands) -> Self {
        let _span = trace::span("make tables");
        let steps = plan.words.as_ref().map(|words| StepCode::new(&words.programs));
        let flame = plan.tables.nonlinear().map(|flame| FlameCode::new(flame).with_steps(steps));
        let word_steps =
            plan.words.as_ref().map_or(0, |words| words.pilot.mean_steps.ceil() as u32);
        let step_cost =
            (1 + flame.as_ref().map_or(0, FlameCode::turns) / TURNS_PER_STEP) * (1 + word_steps);
        let block = 1 << (BLOCK_STEPS / step_cost).max(1).ilog2();
        let max_steps = if flame.is_some() { MAX_FLAME_STEPS / step_cost } else { MAX_STEPS };
        let level_unit = if gpu.target.tuning.packed_bits == 0 { 0 } else { level_unit(plan) };
        let (words, layouts) = words_of(plan, flame.as_ref());
        let mut kinds: Vec<_> =
            plan.pieces.iter().map(|piece| kernel_kind(piece.walkers)).collect();
        kinds.dedup();
        Self {
            plan: plan.clone(),
            fingerprint: flame.as_ref().map_or(0, FlameCode::fingerprint),
            kinds,
            maps: commands.upload_storage(gpu, map_records(plan)),
            words: commands.upload_storage(gpu, words),
            layouts: layouts.map(|layout| Layout {
                level_unit,
                steps_per_level: (level_unit.max(1) as f32).recip(),
                block_steps: block,
                ..layout
            }),
            level_unit,
            // One more word holds a flame's count of bad steps, or another game's z.
            walker_words: COMMON_WORDS + 1 + flame.as_ref().map_or(0, FlameCode::saved_words),
            step_cost: step_cost.into(),
            limits: StepLimits { block, max: (max_steps / block).max(1) * block },
            flame,
        }
    }

    pub fn layout(&self, walkers: WalkerKind, tile: &Tile, walker_count: u32) -> Layout {
        let [tile_top, tile_bottom] =
            [tile.cell_rows.start, tile.cell_rows.end].map(|row| row as i32);
        Layout { tile_top, tile_bottom, walker_count, ..self.layouts[usize::from(walkers.turning)] }
    }

    /// A key that is equal for plans whose steps take about as long, such as the frames of a drag.
    pub fn speed_class(&self) -> u64 {
        let (plan, mut hasher) = (&self.plan, DefaultHasher::new());
        (plan.tables.motion(), plan.tables.has_pieces(), self.fingerprint).hash(&mut hasher);
        hasher.finish()
    }
}

/// The buffer of words, and where its tables start for plain and for turning walkers.
fn words_of(plan: &Plan, flame: Option<&FlameCode>) -> (Vec<u32>, [Layout; 2]) {
    let (tables, chooser) = (&plan.tables, &plan.tables.system.chooser);
    // An alias table has at least four columns, one for each group of lanes that shares its picks.
    let map_bits = column_bits(chooser.map_count().max(4));
    let layer_count = tables.layers.len() + tables.turning_layers.len();
    let kinds = [&tables.layers[0], tables.turning_layers.first().unwrap_or(&tables.layers[0])];
    let steps = flame.and_then(|flame| flame.steps.as_ref());
    let mut words: Vec<u32> = steps.map_or(Vec::new(), |steps| steps.table.clone());
    let mut append = |table: &[u32]| {
        words.extend_from_slice(table);
        (words.len() - table.len()) as u32
    };
    let flame_numbers = |layer: usize| {
        let both = flame.zip(tables.nonlinear_maps_of(layer % tables.layers.len()));
        both.map_or(Vec::new(), |(code, flame)| code.numbers(flame, &tables.system.visibilities))
    };
    let mut numbers_by_layer: Vec<Vec<u32>> = (0..layer_count).map(flame_numbers).collect();
    let numbers_stride = numbers_by_layer.iter().map(Vec::len).max().unwrap_or_default();
    numbers_by_layer.iter_mut().for_each(|numbers| numbers.resize(numbers_stride, 0));
    let (color_rule, steering) = (&tables.layers[0].color_rule, tables.steering());
    let ramp: Vec<u32> = color_rule
        .ramp
        .iter()
        .flat_map(|color_state| color_state.to_array().map(f32::to_bits))
        .collect();
    let layout = Layout {
        film_width: plan.frame.cells().x,
        map_bits,
        map_count: chooser.map_count() as u32,
        z_parts_after: (layer_count * chooser.map_count()) as u32,
        convergence: tables.convergence(),
        point_count: plan.even.as_ref().map_or(0, |even| even.set_length as u32),
        keep_rows_at: append(&plan.keep_rows),
        keep_row_length: chooser.state_count() as u32,
        numbers_at: append(&numbers_by_layer.concat()),
        numbers_stride: numbers_stride as u32,
        palette_at: append(&color_rule.palette),
        palette_length: color_rule.palette.len() as u32,
        ramp_at: append(&ramp),
        ramp_length: color_rule.ramp.len() as u32,
        steering_at: append(steering.map_or(&[], |s| bytemuck::cast_slice(&s.chances))),
        steering_side: steering.map_or(0, |steering| steering.side as u32),
        steering_radius: steering.map_or(0.0, |steering| steering.radius as f32),
        pieces_at: append(bytemuck::cast_slice(&piece_records(plan))),
        ..Layout::zeroed()
    };
    let layouts = kinds.map(|LayerTables { chooser, state_limits, .. }| {
        let rows =
            (0..chooser.state_count()).map(|state| alias_table(chooser.row(state), map_bits));
        Layout {
            alias_at: append(&rows.flatten().collect::<Vec<_>>()),
            state_limits_at: append(state_limits),
            state_count: chooser.state_count() as u32,
            ..layout
        }
    });
    (words, layouts)
}

/// Colour levels per step of a packed cell; 0 if packed cells are not worth using for this plan.
fn level_unit(plan: &Plan) -> u32 {
    if !plan.scatters_many(|piece| has_patch(plan, piece, u32::MAX))
        || plan.frame.shading == Shading::Solid
    {
        return 0;
    }
    // Both units divide a full level. A palette's 8 bits are exact; linear light needs finer steps.
    if plan.tables.color_kind() == ColorKind::Palette { 257 } else { 51 }
}

/// The maps of every layer; and in space, their z parts after them.
fn map_records(plan: &Plan) -> Vec<Map> {
    let layers = || plan.tables.layers.iter().chain(&plan.tables.turning_layers);
    let planar = layers().map(|layer| (layer, &layer.maps, &layer.end_maps));
    let z_parts = layers().map(|layer| (layer, &layer.z_parts, &layer.end_z_parts));
    let mut records = Vec::new();
    for (layer, maps, ends) in planar.chain(z_parts.filter(|_| plan.tables.perspective.is_some())) {
        records.extend(maps.iter().zip(ends).enumerate().map(|(index, (map, end))| {
            let [a, b, c, d, e, f] = *map;
            Map {
                matrix: [a, b, c, d],
                sweep_matrix: std::array::from_fn(|i| end[i] - map[i]),
                offset: [e, f],
                sweep_offset: [end[4] - e, end[5] - f],
                color_state: layer.color_rule.colors[index]
                    .extend(layer.color_rule.keeps[index])
                    .to_array(),
            }
        }));
    }
    records
}

/// The pieces; and if they spill, a second copy of each with the whole image as its patch.
fn piece_records(plan: &Plan) -> Vec<records::Piece> {
    let record = |piece: &Piece| {
        let ([a, b, c, d, e, f], [z_part @ .., zz, z]) = (piece.to_patch, piece.z_part);
        records::Piece {
            matrix: [a, b, c, d],
            offset: [e, f],
            corner: [piece.patch.left, piece.patch.top],
            color_base: piece.color_state.base.to_array(),
            color_share: piece.color_state.share,
            size: [piece.patch.width, piece.patch.height],
            keep_row: piece.keep_row,
            history_depth: piece.color_state.depth,
            z_part,
            z_part_end: [zz, z],
            swept_map: piece.swept_map.unwrap_or(u32::MAX),
            padding: 0,
        }
    };
    let spilling = plan.pieces.iter().filter(|_| plan.spills());
    let widened = spilling.map(|piece| record(&piece.on_whole_image(plan.frame)));
    plan.pieces.iter().map(record).chain(widened).collect()
}
