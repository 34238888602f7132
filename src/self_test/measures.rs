//! Checks densities against measures that are known exactly.
//!
//! An answer is worked out without random numbers or an engine: every word of some length is followed
//! in 64 bits, and its chance is added to the pixel where it ends.

use super::setup::{Outcome, POINTS, SIDE, growing_points, renderer, settings};
use crate::accumulator::Settings;
use crate::engine::gpu::Gpu;
use crate::error::Result;
use crate::scene::{Sampler, Scene};
use glam::{DVec2, dvec2};
use std::time::{Duration, Instant};

/// Each view runs from -2 to 2.
const VIEW: &str = "[camera]\ncenter = [0, 0]\nspan = 4\n";
/// The largest error that passes, in total variation. Noise gives under half of it, and a pixel's
/// shift or a wrong weight far more.
const MAX_ERROR: f64 = 0.015;
/// Long enough for the engine to have measured the device, and to be giving it all that it can take.
const FULL_DEVICE_TIME: Duration = Duration::from_millis(400);

pub struct Question {
    scene: &'static str,
    map_count: usize,
    word_length: u32,
    /// Given a map, the map before it and a point: the map's probability, and the moved point.
    step: fn(usize, usize, DVec2) -> (f64, DVec2),
}

const CORNERS: [DVec2; 4] =
    [dvec2(-2.0, -2.0), dvec2(2.0, -2.0), dvec2(2.0, 2.0), dvec2(-2.0, 2.0)];

/// A gasket with no colour, so that pieces are large and the walkers draw what is within them.
pub const PIECES: Question = Question {
    scene: "[[map]]\nscale = 0.5\noffset = [-1, -1]\nweight = 5\n\
        [[map]]\nscale = 0.5\noffset = [1, -1]\nweight = 3\n\
        [[map]]\nscale = 0.5\noffset = [1, 1]\nweight = 2\n[look]\ncolor = 'none'\n",
    map_count: 3,
    word_length: 7,
    step: |map, _, point| ([0.5, 0.3, 0.2][map], point.midpoint(CORNERS[map])),
};

pub const RULE: Question = Question {
    scene: "[polygon]\nvertices = [[-2, -2], [2, -2], [2, 2], [-2, 2]]\nratio = 0.5\n\
        [rule]\nforbid = [1]\n[look]\ncolor = 'none'\n",
    map_count: 4,
    word_length: 10,
    step: |map, last, point| {
        (if map == (last + 1) % 4 { 0.0 } else { 1.0 / 3.0 }, point.midpoint(CORNERS[map]))
    },
};

pub const JULIA: Question = Question {
    scene: "[julia]\nc = [-0.123, 0.745]\n",
    map_count: 2,
    word_length: 20,
    step: |map, _, point| {
        let square = point - dvec2(-0.123, 0.745);
        let root = square.length().sqrt() * DVec2::from_angle(square.to_angle() / 2.0);
        (0.5, [root, -root][map])
    },
};

pub const FLAME: Question = Question {
    scene: "[[map]]\nscale = 0.4\noffset = [-0.7, -0.5]\nweight = 4\npalette_index = 0\n\
        variations = { sinusoidal = 1.5 }\n\
        [[map]]\nscale = 0.4\noffset = [1, -0.8]\nweight = 3\npalette_index = 0.5\n\
        variations = { linear = 0.6, bubble = 0.8 }\n\
        [[map]]\nscale = 0.5\noffset = [0.5, 2.5]\nweight = 3\npalette_index = 1\n\
        variations = { spherical = 3 }\n\
        [look]\ncolor = 'palette'\npalette = ['#ff3010', '#20e040', '#3050ff']\n\
        [tone]\ncurve = 'flame'\n",
    map_count: 3,
    word_length: 13,
    step: |map, _, point| match map {
        0 => (0.4, 1.5 * (0.4 * point - dvec2(0.7, 0.5)).map(f64::sin)),
        1 => {
            let moved = 0.4 * point + dvec2(1.0, -0.8);
            (0.3, moved * (0.6 + 0.8 * 4.0 / (moved.length_squared() + 4.0)))
        }
        _ => {
            let moved = 0.5 * point + dvec2(0.5, 2.5);
            (0.3, 3.0 * moved / moved.length_squared())
        }
    },
};

impl Question {
    pub fn scene(&self) -> Result<Scene> {
        Scene::from_toml(&format!("{}{VIEW}", self.scene))
    }

    /// Follows every word of `steps` more maps, and adds its chance to its pixel in `shares`.
    fn follow(&self, steps: u32, last: usize, chance: f64, point: DVec2, shares: &mut [f64]) {
        if steps == 0 {
            let pixel = (dvec2(2.0 + point.x, 2.0 - point.y) * f64::from(SIDE) / 4.0).as_uvec2();
            shares[(pixel.y * SIDE + pixel.x) as usize] += chance;
            return;
        }
        for map in 0..self.map_count {
            let (odds, moved) = (self.step)(map, last, point);
            if odds > 0.0 {
                self.follow(steps - 1, map, chance * odds, moved, shares);
            }
        }
    }

    /// The total variation from the exact measure. Dividing by `points` makes lost points count.
    fn error(&self, hits: &[u64], points: u64) -> f64 {
        let mut shares = vec![0.0; hits.len()];
        for last in 0..self.map_count {
            let chance = 1.0 / self.map_count as f64;
            self.follow(self.word_length - 1, last, chance, dvec2(0.1, 0.2), &mut shares);
        }
        let off = |(&hits, share): (&u64, f64)| (hits as f64 / points as f64 - share).abs();
        hits.iter().zip(shares).map(off).sum::<f64>() / 2.0
    }

    fn judge(&self, hits: &[u64], points: u64) -> (bool, String) {
        let (error, points) = (self.error(hits, points), crate::words::metric(points as f64));
        let finding = format!(
            "{error:.4} from the exact measure with {points} points; up to {MAX_ERROR} passes"
        );
        (error <= MAX_ERROR, finding)
    }

    pub fn check(&self, gpu: &Gpu, sampler: Sampler) -> Outcome {
        let settings = Settings { sampler, ..settings(POINTS) };
        Ok(self.judge(&renderer(gpu)?.count(&self.scene()?, &settings)?, POINTS))
    }

    /// Checks under contention: every walker that the device can hold shares a few thousand cells.
    pub fn check_on_full_device(&self, gpu: &Gpu) -> Outcome {
        let (mut renderer, scene) = (renderer(gpu)?, self.scene()?);
        // The first render compiles the kernels.
        renderer.count(&scene, &settings(1))?;
        let mut last = (Vec::new(), 0);
        for points in growing_points() {
            let start = Instant::now();
            last = (renderer.count(&scene, &settings(points))?, points);
            if start.elapsed() >= FULL_DEVICE_TIME {
                break;
            }
        }
        Ok(self.judge(&last.0, last.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Backend;
    use crate::render::{Renderer, Sinks};

    #[test]
    fn right_answers_pass_and_shifted_or_thinned_ones_fail() {
        let mut renderer = Renderer::new(Backend::Cpu).unwrap();
        for question in [PIECES, RULE, JULIA, FLAME] {
            let mut hits = renderer.count(&question.scene().unwrap(), &settings(POINTS)).unwrap();
            assert!(question.error(&hits, POINTS) < MAX_ERROR / 2.0, "{}", question.scene);
            let thinned: Vec<u64> = hits.iter().map(|hits| hits * 19 / 20).collect();
            hits.rotate_left(1);
            assert!(
                question.error(&hits, POINTS).min(question.error(&thinned, POINTS)) > MAX_ERROR
            );
        }
    }

    #[test]
    fn the_piece_scene_is_cut_into_pieces() {
        let mut renderer = Renderer::new(Backend::Cpu).unwrap();
        let report = renderer.stream(&PIECES.scene().unwrap(), &settings(POINTS), Sinks::default());
        assert!(report.unwrap().pieces > 1);
    }
}
