//! The chaos game as a textbook has it, written with care: one walker, and 16-byte cells.

use crate::error::{Error, Result};
use crate::plan::{Frame, MotionKind, Size, Tables, View, alias_table, column_bits, levels};
use crate::scene::Scene;
use crate::system::Memory;
use glam::{Affine2, UVec4, Vec2, Vec3};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256Plus;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub struct ScalarGame {
    tables: Arc<Tables>,
    to_pixels: Affine2,
    size: Size,
    cells: Vec<UVec4>,
}

impl ScalarGame {
    /// `None` unless the scene is one list of affine maps of the plane, with no rule.
    pub fn new(scene: &Scene, size: Size) -> Result<Option<Self>> {
        let tables = Tables::new(scene)?;
        let free = tables.system.chooser.memory == Memory::Nothing;
        if !free
            || tables.motion() != MotionKind::Affine
            || tables.layers.len() > 1
            || tables.perspective.is_some()
        {
            return Ok(None);
        }
        let view = View::of(&scene.camera, &tables.system, size);
        let to_view = view.to_units();
        let to_pixels = Frame::xray(size, 1).view_to_cells() * to_view;
        let to_pixels = (to_pixels * tables.layers[0].walker_to_world).as_affine2();
        let cells = bytemuck::try_zeroed_vec::<[u32; 4]>(size.pixels() as usize).map_err(|()| {
            Error::Resources {
                what: format!("a {size} histogram"),
                cause: "out of memory".to_owned(),
            }
        })?;
        let cells = cells.into_iter().map(UVec4::from).collect();
        Ok(Some(Self { tables, to_pixels, size, cells }))
    }

    /// Empties the histogram and fills it again; gives the time that the walk took.
    pub fn play(&mut self, points: u64, seed: u64) -> Duration {
        self.cells.fill(UVec4::ZERO);
        let (layer, weights) = (&self.tables.layers[0], &self.tables.system.chooser.weights);
        let alias = alias_table(weights, column_bits(weights.len()));
        let (mask, limit) = (alias.len() - 1, self.size.as_dvec2().as_vec2());
        let mut rng = Xoshiro256Plus::seed_from_u64(seed);
        let (mut point, mut color_state) = (Vec2::from(layer.start), Vec3::ZERO);
        let start = Instant::now();
        for step in -i64::from(layer.warm_up_steps)..points as i64 {
            let word = rng.next_u32() | alias.len() as u32;
            let map = word.min(alias[word as usize & mask]) as usize & mask;
            let [a, b, c, d, e, f] = layer.maps[map];
            point = Vec2::new(a * point.x + b * point.y + e, c * point.x + d * point.y + f);
            color_state =
                layer.color_rule.colors[map].lerp(color_state, layer.color_rule.keeps[map]);
            let pixel = self.to_pixels.transform_point2(point);
            if step >= 0 && pixel.cmpge(Vec2::ZERO).all() && pixel.cmplt(limit).all() {
                let cell = &mut self.cells
                    [pixel.y as u32 as usize * self.size.width as usize + pixel.x as u32 as usize];
                let [red, green, blue] = levels(color_state);
                *cell = cell.wrapping_add(UVec4::new(1, red, green, blue));
            }
        }
        start.elapsed()
    }

    pub fn hits(&self) -> impl Iterator<Item = u64> {
        self.cells.iter().map(|cell| u64::from(cell.x))
    }
}
