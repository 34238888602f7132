//! Tests an adapter on scenes whose answers are known.
//!
//! An answer is worked out without dice or an engine: every word of some length is followed in
//! 64 bits, and its chance is added to the pixel where it ends.

use crate::accumulator::Settings;
use crate::engine::Backend;
use crate::engine::gpu::Gpu;
use crate::error::Result;
use crate::render::{EngineChoice, Renderer};
use crate::scene::Scene;
use glam::{DVec2, dvec2};

/// Each view is this many pixels each way, and runs from -2 to 2.
const SIDE: u32 = 64;
const VIEW: &str = "[camera]\ncenter = [0, 0]\nspan = 4\n";
const POINTS: u64 = 8_000_000;
/// In total variation. Noise gives under half of it, and a pixel's shift or a wrong weight far more.
const MOST_ERROR: f64 = 0.015;
/// The difference of two pictures' channels, over the sum of their colours.
const MOST_DIFFERENCE: f64 = 0.02;

pub struct Check {
    pub name: &'static str,
    pub is_ok: bool,
    /// How far off it was, or the error that stopped it.
    pub finding: String,
}

struct Question {
    name: &'static str,
    scene: &'static str,
    map_count: usize,
    word_length: u32,
    /// The chance of a map after the last one, and where it takes a point.
    step: fn(usize, usize, DVec2) -> (f64, DVec2),
}

const CORNERS: [DVec2; 4] =
    [dvec2(-2.0, -2.0), dvec2(2.0, -2.0), dvec2(2.0, 2.0), dvec2(-2.0, 2.0)];

/// With no colours to tell apart, pieces are large, and the walkers draw what is within them.
const PIECES: Question = Question {
    name: "pieces",
    scene: "[[map]]\nscale = 0.5\noffset = [-1, -1]\nweight = 5\n\
        [[map]]\nscale = 0.5\noffset = [1, -1]\nweight = 3\n\
        [[map]]\nscale = 0.5\noffset = [1, 1]\nweight = 2\n[look]\ncolor = 'none'\n",
    map_count: 3,
    word_length: 7,
    step: |map, _, point| ([0.5, 0.3, 0.2][map], point.midpoint(CORNERS[map])),
};

const RULE: Question = Question {
    name: "rule",
    scene: "[polygon]\nvertices = [[-2, -2], [2, -2], [2, 2], [-2, 2]]\nratio = 0.5\n\
        [rule]\nforbid = [1]\n[look]\ncolor = 'none'\n",
    map_count: 4,
    word_length: 10,
    step: |map, last, point| {
        (if map == (last + 1) % 4 { 0.0 } else { 1.0 / 3.0 }, point.midpoint(CORNERS[map]))
    },
};

const JULIA: Question = Question {
    name: "julia",
    scene: "[julia]\nc = [-0.123, 0.745]\n",
    map_count: 2,
    word_length: 20,
    step: |map, _, point| {
        let square = point - dvec2(-0.123, 0.745);
        let root = square.length().sqrt() * DVec2::from_angle(square.to_angle() / 2.0);
        (0.5, [root, -root][map])
    },
};

const FLAME: Question = Question {
    name: "flame",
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
    fn scene(&self) -> Result<Scene> {
        Scene::from_toml(&format!("{}{VIEW}", self.scene))
    }

    /// Adds all ways of going on for `steps` more to `shares`.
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

    /// In total variation, so that lost points count too.
    fn error(&self, hits: &[u64]) -> f64 {
        let mut shares = vec![0.0; hits.len()];
        for last in 0..self.map_count {
            let chance = 1.0 / self.map_count as f64;
            self.follow(self.word_length - 1, last, chance, dvec2(0.1, 0.2), &mut shares);
        }
        let off = |(&hits, share): (&u64, f64)| (hits as f64 / POINTS as f64 - share).abs();
        hits.iter().zip(shares).map(off).sum::<f64>() / 2.0
    }

    fn put_to(&self, renderer: &mut Renderer) -> Result<(bool, String)> {
        let error = self.error(&renderer.count(&self.scene()?, &settings())?);
        Ok((
            error <= MOST_ERROR,
            format!("{error:.4} from the exact measure; up to {MOST_ERROR} passes"),
        ))
    }
}

fn settings() -> Settings {
    Settings { points: Some(POINTS), ..Settings::new(SIDE, SIDE) }
}

/// Densities leave out colour, density estimation and tone.
fn compare_pictures(renderer: &mut Renderer) -> Result<(bool, String)> {
    let ours = renderer.render(&FLAME.scene()?, &settings())?.rgba;
    let theirs = Renderer::new(Backend::Cpu)?.render(&FLAME.scene()?, &settings())?.rgba;
    let apart: f64 = ours.iter().zip(&theirs).map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
    let colors = theirs.chunks(4).flat_map(|pixel| &pixel[..3]);
    let difference = apart / colors.map(|&level| f64::from(level)).sum::<f64>();
    let finding = format!("{difference:.4} from the CPU engine's; up to {MOST_DIFFERENCE} passes");
    Ok((difference <= MOST_DIFFERENCE, finding))
}

pub fn run(adapter: &wgpu::Adapter) -> Vec<Check> {
    let choice = EngineChoice { backend: Backend::Gpu, ..EngineChoice::default() };
    // Each has a device of its own, so that one failure does not bring down the next.
    let check = |name, test: &dyn Fn(&mut Renderer) -> Result<(bool, String)>| {
        let tested = pollster::block_on(Gpu::open(adapter))
            .and_then(|gpu| test(&mut Renderer::beside(&gpu, &choice)?));
        let (is_ok, finding) = tested.unwrap_or_else(|error| (false, error.to_string()));
        Check { name, is_ok, finding }
    };
    let densities = [PIECES, RULE, JULIA, FLAME]
        .map(|question| check(question.name, &|renderer| question.put_to(renderer)));
    densities.into_iter().chain([check("picture", &compare_pictures)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::Sinks;

    #[test]
    fn right_answers_pass_and_shifted_or_thinned_ones_fail() {
        let mut renderer = Renderer::new(Backend::Cpu).unwrap();
        for question in [PIECES, RULE, JULIA, FLAME] {
            let mut hits = renderer.count(&question.scene().unwrap(), &settings()).unwrap();
            assert!(question.error(&hits) < MOST_ERROR / 2.0, "{}", question.name);
            let thinned: Vec<u64> = hits.iter().map(|hits| hits * 19 / 20).collect();
            hits.rotate_left(1);
            assert!(question.error(&hits).min(question.error(&thinned)) > MOST_ERROR);
        }
    }

    #[test]
    fn the_piece_scene_is_cut_into_pieces() {
        let mut renderer = Renderer::new(Backend::Cpu).unwrap();
        let report = renderer.stream(&PIECES.scene().unwrap(), &settings(), Sinks::default());
        assert!(report.unwrap().pieces > 1);
    }
}
