//! Puts a plan's tables on the device.

use super::device::Gpu;
use super::records::{Layout, Map};
use super::segments::has_patch;
use super::source::{MOST_HELD_MAPS, UNIFORM_MAPS, UNIFORM_WORDS, map_bits};
use super::submission::Commands;
use super::variations::FlameCode;
use crate::plan::{Cloud, LayerTables, Plan, Tile, TintKind, Work, alias_table};
use crate::scene::Shading;
use bytemuck::Zeroable;
use std::sync::Arc;

#[derive(Clone)]
pub struct Loaded {
    pub plan: Arc<Plan>,
    pub flame: Option<Arc<FlameCode>>,
    /// Of the flame's code, or 0.
    pub fingerprint: u64,
    /// For plain and for turning walkers.
    pub layouts: [wgpu::Buffer; 2],
    pub maps: wgpu::Buffer,
    pub words: wgpu::Buffer,
    /// Each with where it starts among the words.
    clouds: Vec<(Arc<Cloud>, u32)>,
    pub uniform_maps: wgpu::Buffer,
    pub uniform_words: wgpu::Buffer,
    /// The uniform buffers hold their tables whole.
    pub fits_uniforms: bool,
    pub level_unit: u32,
    /// Those that the tile takes.
    pub slabs: u32,
}

impl Loaded {
    /// It is there once `commands` have run.
    pub fn new(gpu: &Gpu, work: &Work, tile: &Tile, commands: &mut Commands) -> Self {
        let (plan, tables) = (&work.plan, &work.plan.tables);
        let chooser = &tables.system.chooser;
        let map_bits = map_bits(chooser.map_count());
        let layers = || tables.layers.iter().chain(&tables.turning_layers);
        let kinds = [&tables.layers[0], tables.turning_layers.first().unwrap_or(&tables.layers[0])];
        let mut words: Vec<u32> = Vec::new();
        let mut append = |table: &[u32]| {
            words.extend_from_slice(table);
            (words.len() - table.len()) as u32
        };
        let alias_at = kinds.map(|LayerTables { chooser, .. }| {
            let states = 0..chooser.state_count();
            append(
                &states
                    .flat_map(|state| alias_table(chooser.row(state), map_bits))
                    .collect::<Vec<_>>(),
            )
        });
        let keep_rows_at = append(&plan.keep_rows);
        let (tinting, flame) = (&tables.layers[0].tinting, tables.warping().map(FlameCode::new));
        let palette_at = append(&tinting.palette);
        let numbers = |layer: usize| {
            let own = flame.as_ref().zip(tables.warping_of(layer % tables.layers.len()));
            own.map_or(Vec::new(), |(code, own)| code.numbers(own, &tables.system.visibilities))
        };
        let mut warps: Vec<Vec<u32>> = (0..layers().count()).map(numbers).collect();
        let warps_stride = warps.iter().map(Vec::len).max().unwrap_or_default();
        warps.iter_mut().for_each(|own| own.resize(warps_stride, 0));
        let record_words = flame.as_ref().map_or(0, FlameCode::record_words);
        let warps_at = append(&warps.concat());
        let state_limits_at = kinds.map(|layer| append(&layer.state_limits));
        let ramp = &tables.layers[0].tinting.ramp;
        let ramp_words: Vec<u32> =
            ramp.iter().flat_map(|tint| tint.to_array().map(f32::to_bits)).collect();
        let (steering, level_unit) = (tables.steering(), level_unit(plan));
        let has_z = tables.perspective.is_some();
        let layout = Layout {
            lifts_after: (layers().count() * chooser.map_count()) as u32,
            convergence: tables.convergence(),
            film_width: plan.frame.cells().x,
            tile_top: tile.cell_rows.start as i32,
            tile_bottom: tile.cell_rows.end as i32,
            map_bits,
            keep_rows_at,
            warps_at,
            warps_stride: warps_stride as u32,
            palette_at,
            palette_length: tinting.palette.len() as u32,
            cloud_length: plan.even.as_ref().map_or(0, |even| even.cloud_length as u32),
            second_copy_at: gpu.target.second_copy_at(tile.cell_count(&plan.frame)),
            level_unit,
            steps_per_level: (level_unit.max(1) as f32).recip(),
            keep_row_length: chooser.state_count() as u32,
            ramp_at: append(&ramp_words),
            ramp_length: ramp.len() as u32,
            steering_at: append(steering.map_or(&[], |s| bytemuck::cast_slice(&s.chances))),
            steering_side: steering.map_or(0, |steering| steering.side as u32),
            steering_radius: steering.map_or(0.0, |steering| steering.radius as f32),
            map_count: chooser.map_count() as u32,
            held_at: append(
                &(layers().zip(&warps))
                    .flat_map(|(layer, warps)| held_rows(layer, has_z, warps, record_words))
                    .collect::<Vec<_>>(),
            ),
            ..Layout::zeroed()
        };
        let mut clouds: Vec<_> =
            work.chains.iter().filter_map(|chain| chain.cloud.as_ref()).collect();
        clouds.sort_by_key(|cloud| Arc::as_ptr(cloud));
        clouds.dedup_by(|one, other| Arc::ptr_eq(one, other));
        let clouds =
            clouds.into_iter().map(|cloud| (cloud.clone(), append(cloud.columns()))).collect();
        let layouts = [0, 1].map(|kind| Layout {
            alias_at: alias_at[kind],
            state_limits_at: state_limits_at[kind],
            state_count: kinds[kind].chooser.state_count() as u32,
            ..layout
        });
        let maps: Vec<Map> = (layers().flat_map(|layer| map_records(layer, false)))
            .chain(layers().filter(|_| has_z).flat_map(|layer| map_records(layer, true)))
            .collect();
        let rule_words = &words[..state_limits_at[0] as usize];
        let spaced: Vec<[u32; 4]> =
            rule_words.iter().take(UNIFORM_WORDS).map(|&word| [word; 4]).collect();
        Self {
            plan: plan.clone(),
            fingerprint: flame.as_ref().map_or(0, FlameCode::fingerprint),
            flame: flame.map(Arc::new),
            layouts: layouts.map(|layout| commands.upload_uniform(gpu, &[layout], 1)),
            maps: commands.upload_storage(gpu, &maps),
            words: commands.upload_storage(gpu, &words),
            clouds,
            uniform_maps: commands.upload_uniform(gpu, &maps, UNIFORM_MAPS),
            uniform_words: commands.upload_uniform(gpu, &spaced, UNIFORM_WORDS),
            level_unit,
            slabs: tile.cell_count(&plan.frame).div_ceil(gpu.target.slab_cells) as u32,
            fits_uniforms: maps.len() <= UNIFORM_MAPS && rule_words.len() <= UNIFORM_WORDS,
        }
    }

    /// Where `cloud` starts among the words.
    pub fn place_of(&self, cloud: &Arc<Cloud>) -> u32 {
        self.clouds.iter().find(|(own, _)| Arc::ptr_eq(own, cloud)).map_or(0, |(_, place)| *place)
    }
}

/// The levels in a step of a packed cell's colours; 0 if too few points would go there to repay them.
fn level_unit(plan: &Plan) -> u32 {
    if !plan.scatters_many(|piece| has_patch(plan, piece, u32::MAX))
        || plan.frame.shading == Shading::Solid
    {
        return 0;
    }
    // Both divide a full level. A palette's eight bits are exact; linear light needs finer steps.
    if plan.tables.tint_kind() == TintKind::Palette { 257 } else { 51 }
}

fn map_records(layer: &LayerTables, of_lifts: bool) -> impl Iterator<Item = Map> {
    let (maps, end_maps) =
        if of_lifts { (&layer.lifts, &layer.end_lifts) } else { (&layer.maps, &layer.end_maps) };
    maps.iter().zip(end_maps).enumerate().map(|(index, (map, end))| {
        let [a, b, c, d, e, f] = *map;
        Map {
            matrix: [a, b, c, d],
            sweep_matrix: std::array::from_fn(|i| end[i] - map[i]),
            offset: [e, f],
            sweep_offset: [end[4] - e, end[5] - f],
            tint: layer.tinting.colors[index].extend(layer.tinting.keeps[index]).to_array(),
        }
    })
}

/// `warps` starts with a flame's record for each map.
fn held_rows(layer: &LayerTables, has_z: bool, warps: &[u32], record_words: usize) -> Vec<u32> {
    let words = |(index, map): (usize, Map)| {
        let plain = [
            &map.matrix[..],
            &map.offset,
            &map.tint,
            if has_z { &layer.lifts[index] } else { &[] },
        ]
        .concat();
        [bytemuck::cast_slice(&plain), &warps[index * record_words..][..record_words]].concat()
    };
    let maps: Vec<Vec<u32>> =
        map_records(layer, false).take(MOST_HELD_MAPS).enumerate().map(words).collect();
    let entry = |(row, map): (usize, usize)| maps.get(map).map_or(0, |words| words[row]);
    (0..maps[0].len())
        .flat_map(|row| (0..MOST_HELD_MAPS).map(move |map| (row, map)))
        .map(entry)
        .collect()
}
