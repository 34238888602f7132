//! One layer's tables, laid out for vector look-ups.
//!
//! A permute can choose among as many maps as a vector has lanes. Larger systems with no rule are
//! cut into groups of that size: at each step the whole workgroup draws one group, by its total
//! weight, and each walker draws its own map within it. Every walker's picks keep their exact odds.

use super::lanes::{Row, into_rows};
use crate::plan::{LayerTables, MotionKind, alias_table, column_bits};
use crate::system::Memory;

#[derive(Clone, Default)]
pub struct Group {
    pub alias: Row,
    pub coefficients: [Row; 6],
    /// What a sweep adds to the coefficients from one end to the other.
    pub sweep: [Row; 6],
    /// The z part of a 3D map, and what a sweep adds to it.
    pub z_part: [Row; 6],
    pub z_part_sweep: [Row; 6],
    pub color: [Row; 3],
    pub keep: Row,
}

pub struct MapRows {
    pub groups: Vec<Group>,
    /// An alias table over the groups.
    pub group_alias: Vec<u32>,
    /// Under a rule or in a flame, an alias table for each state, end to end, padded to a power of two.
    pub state_alias: Vec<Row>,
    pub map_bits: u32,
}

impl MapRows {
    pub fn new(layer: &LayerTables, lanes: usize, motion: MotionKind) -> Self {
        let chooser = &layer.chooser;
        let by_groups = chooser.memory == Memory::Nothing && motion != MotionKind::Nonlinear;
        let mut order: Vec<usize> = (0..chooser.map_count()).collect();
        if by_groups && order.len() > lanes {
            // With the heavy maps in one group, the workgroup's shared draw matters least.
            order.sort_by(|&a, &b| chooser.weights[b].total_cmp(&chooser.weights[a]));
        }
        let weights = |maps: &[usize]| maps.iter().map(|&m| chooser.weights[m]).collect::<Vec<_>>();
        let group = |maps: &[usize]| {
            let row = |value: &dyn Fn(usize) -> f32| {
                Row(std::array::from_fn(|lane| maps.get(lane).map_or(0, |&m| value(m).to_bits())))
            };
            let alias = alias_table(&weights(maps), column_bits(lanes));
            Group {
                alias: into_rows(&alias, lanes).next().unwrap_or_default(),
                coefficients: std::array::from_fn(|i| row(&|m| layer.maps[m][i])),
                sweep: std::array::from_fn(|i| row(&|m| layer.end_maps[m][i] - layer.maps[m][i])),
                z_part: std::array::from_fn(|i| row(&|m| layer.z_parts[m][i])),
                z_part_sweep: std::array::from_fn(|i| {
                    row(&|m| layer.end_z_parts[m][i] - layer.z_parts[m][i])
                }),
                color: std::array::from_fn(|i| row(&|m| layer.color_rule.colors[m][i])),
                keep: row(&|m| layer.color_rule.keeps[m]),
            }
        };
        let totals: Vec<f64> = order.chunks(lanes).map(|maps| weights(maps).iter().sum()).collect();
        let map_bits = column_bits(order.len());
        let states = (0..chooser.state_count()).filter(|_| !by_groups);
        let mut state_alias: Vec<u32> =
            states.flat_map(|s| alias_table(chooser.row(s), map_bits)).collect();
        state_alias.resize(state_alias.len().next_power_of_two(), 0);
        Self {
            groups: order.chunks(lanes).map(group).collect(),
            group_alias: alias_table(&totals, column_bits(totals.len())),
            state_alias: into_rows(&state_alias, lanes).collect(),
            map_bits,
        }
    }
}
