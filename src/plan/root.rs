//! A word of maps, as the planner carries it.

use super::Tables;
use super::color_state::WordColor;
use super::keep::KeepRows;
use glam::{DAffine2, DAffine3};

/// A word: a composition of maps, with its mass and colour.
#[derive(Clone, Debug)]
pub struct Root {
    pub layer: usize,
    /// From the plane, through the word's maps, to view units.
    pub to_view: DAffine2,
    /// Replaces `to_view` in space: from the world to (X, Y, T). See [`super::Perspective`].
    pub in_space: Option<Box<DAffine3>>,
    pub mass: f64,
    pub color_state: WordColor,
    pub keep_row: u32,
}

impl Root {
    /// The word with `map` appended as its innermost map; `None` if that word has no mass.
    #[inline]
    pub(super) fn extended(
        &self,
        tables: &Tables,
        keep: &mut KeepRows,
        map: usize,
    ) -> Option<Self> {
        let (keep_row, factor) = keep.extend(&tables.system.chooser, self.keep_row, map);
        let (layer, mass) = (&tables.system.layers[self.layer], self.mass * factor);
        (mass > 0.0).then(|| Self {
            layer: self.layer,
            to_view: self.to_view * layer.maps[map],
            in_space: self.in_space.as_ref().map(|word| Box::new(**word * layer.map_3d(map))),
            mass,
            color_state: tables.layers[self.layer].color_rule.extend(self.color_state, map),
            keep_row,
        })
    }
}
