//! Rules that look the same from every corner of a regular polygon.
//!
//! Under such a rule a walker can play in a frame that turns with it, so that its last map is
//! always map 0. Its point, turned to any corner, then serves a word that ends there, and few
//! steps or none have to be thrown away.

use super::{Chooser, Layer, Memory, System};
use glam::{DAffine2, DVec2};
use std::f64::consts::TAU;

/// The turn about `center` that takes map 0 to map `places` out of `count`.
pub fn turn(center: DVec2, places: usize, count: usize) -> DAffine2 {
    let angle = TAU * places as f64 / count as f64;
    DAffine2::from_angle_translation(angle, center) * DAffine2::from_translation(-center)
}

impl System {
    /// The chooser and layers of the game as a turning walker plays it, if it has the symmetry.
    /// Each layer's `start` is its centre, and map k stands for going k places on.
    pub fn turning_game(&self) -> Option<(Chooser, Vec<Layer>)> {
        if self.chooser.memory == Memory::Nothing || !is_circulant(&self.chooser) {
            return None;
        }
        let layers = self.layers.iter().map(turning_layer).collect::<Option<_>>()?;
        Some((self.chooser.seen_from_map_zero(), layers))
    }
}

fn is_circulant(chooser: &Chooser) -> bool {
    let (count, states_per_map) =
        (chooser.map_count(), chooser.state_count() / chooser.map_count());
    let alike = |a: f64, b: f64| (a - b).abs() <= 1e-11 * b;
    (0..chooser.state_count()).all(|state| {
        let twin = state % states_per_map;
        let moved = chooser.row(state).iter().cycle().skip(chooser.last_map(state)).take(count);
        alike(chooser.state_shares[state], chooser.state_shares[twin])
            && moved.zip(chooser.row(twin)).all(|(&a, &b)| alike(a, b))
    })
}

fn turning_layer(layer: &Layer) -> Option<Layer> {
    let (count, first, hull) = (layer.maps.len(), layer.maps[0], layer.hull.as_ref()?);
    let mean = layer
        .maps
        .iter()
        .map(|map| map.to_cols_array())
        .fold([0.0; 6], |sums, map| std::array::from_fn(|i| sums[i] + map[i] / count as f64));
    let center = super::hull::attracting_fixed_point(&DAffine2::from_cols_array(&mean))?;
    let size = hull.corners[0].distance(center);
    let is_turned_first = |(places, map): (usize, &DAffine2)| {
        let turned = turn(center, places, count) * first * turn(center, places, count).inverse();
        turned.matrix2.abs_diff_eq(map.matrix2, 1e-12)
            && turned
                .transform_point2(center)
                .abs_diff_eq(map.transform_point2(center), 1e-12 * size)
    };
    layer.maps.iter().enumerate().all(is_turned_first).then(|| Layer {
        maps: (0..count).map(|places| turn(center, places, count).inverse() * first).collect(),
        start: center.extend(0.0),
        ..layer.clone()
    })
}
