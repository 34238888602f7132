//! An affine game's points themselves, with the colours that its pictures give them.

use super::{ColorKind, MotionKind, Tables};
use crate::error::{Error, Result};
use crate::scene::{Color, Scene, encode_srgb, with_z_part};
use crate::system::picks;
use glam::{DAffine3, DMat3, DVec3};
use std::collections::VecDeque;

/// Without a sweep, and with one. In a sweep a walker keeps one cut, so it gives few points.
const POINTS_PER_WALKER: [usize; 2] = [1 << 16, 64];
const GOLDEN: f64 = 0.618_033_988_749_895;

impl Scene {
    /// `count` points of the attractor, each as `[x, y, z]` with its colour. The camera plays no
    /// part. Fails for a Julia set, and for maps with variations or opacity.
    pub fn points(
        &self,
        count: u64,
        seed: u64,
    ) -> Result<impl Iterator<Item = ([f64; 3], Color)> + use<>> {
        let tables = Tables::new(self)?;
        let is_sweep = tables.motion() == MotionKind::Sweep;
        let is_affine = is_sweep || tables.motion() == MotionKind::Affine;
        if !is_affine || tables.system.visibilities.iter().any(|&share| share < 1.0) {
            let cause = "a point cloud needs a polygon, a polyhedron or affine maps, with no \
                variations or opacity";
            return Err(Error::Scene(cause.to_owned()));
        }
        // Walkers take turns at the layers, so there must be enough of them to cover all evenly.
        let length = POINTS_PER_WALKER[usize::from(is_sweep)].min((count as usize / 256).max(1));
        let walk = move |walker| Vec::from_iter(tables.walk(walker, seed).take(length));
        let points = (0..).flat_map(walk).zip(0..count);
        Ok(points.map(|((point, color), _)| (point.into(), color)))
    }
}

impl Tables {
    fn walk(&self, walker: u64, seed: u64) -> impl Iterator<Item = (DVec3, Color)> {
        let number = (walker % self.layers.len() as u64) as usize;
        let (layer, tables) = (&self.system.layers[number], &self.layers[number]);
        let (place, color_rule) = (((walker as f64 + 0.5) * GOLDEN).fract(), &tables.color_rule);
        let mix = |(start, end): (DAffine3, DAffine3)| {
            let matrix: DMat3 = start.matrix3 + (end.matrix3 - start.matrix3) * place;
            DAffine3::from_mat3_translation(matrix, start.translation.lerp(end.translation, place))
        };
        let maps: Vec<DAffine3> =
            layer.maps_3d().into_iter().zip(layer.end_maps_3d()).map(mix).collect();
        let finish = with_z_part(&self.system.finish, [0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
        let (mut point, mut color_state) =
            (layer.start, color_rule.ramp[(place * color_rule.ramp.len() as f64) as usize]);
        let (root, mut history) = (color_rule.root, VecDeque::new());
        let step = move |map: usize| {
            point = maps[map].transform_point3(point);
            color_state = color_rule.colors[map].lerp(color_state, color_rule.keeps[map]);
            history.truncate(root.depth as usize);
            history.push_front(map);
            let walker_color = match color_rule.kind {
                ColorKind::History => color_rule.colors[history[history.len() - 1]],
                _ => color_state,
            };
            let mixed = root.base + walker_color * root.share;
            let encoded = match color_rule.kind {
                ColorKind::Palette if !root.is_constant() => color_rule.palette_color(mixed.x),
                ColorKind::Palette => mixed * mixed,
                _ => (mixed * mixed).map(encode_srgb),
            };
            (finish.transform_point3(point), Color::of_encoded(encoded))
        };
        picks(&self.system.chooser, seed.rotate_left(32) ^ walker)
            .map(step)
            .skip(tables.warm_up_steps as usize)
    }
}
