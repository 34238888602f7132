//! Checks whole pictures against the CPU engine's, since densities leave out colour, lighting and tone.

use super::setup::{Outcome, POINTS, renderer, settings};
use crate::accumulator::Settings;
use crate::engine::Backend;
use crate::engine::gpu::Gpu;
use crate::render::Renderer;
use crate::scene::Scene;

/// The most that two pictures may differ: summed channel differences over the reference's colours.
const MAX_DIFFERENCE: f64 = 0.02;
/// A noisy picture may instead differ by this many times as much as two of the CPU engine's do.
const MAX_OVER_NOISE: f64 = 1.5;
/// At the self-test's size this preset's pieces vary in colour, so their patches hold colour sums.
pub const OF_VARYING_COLOR: &str = "carpet";
/// A flame whose first map overflows to infinity, and then subtracts infinities to give NaN. A
/// compiler that assumes finite numbers may let such a walker through, which is then lost for good.
pub const OVERFLOWING: &str = "[[map]]\nscale = 1e6\nweight = 1\npalette_index = 0\n\
    variations = { exponential = 1e12, swirl = 1e12 }\npost = { matrix = [[1e12, -1e12], [1e12, 1e12]] }\n\
    [[map]]\nscale = 0.5\noffset = [0.5, 0]\nweight = 3\npalette_index = 1\nvariations = { sinusoidal = 1 }\n\
    [[map]]\nscale = 0.5\noffset = [-0.5, 0.3]\nweight = 3\npalette_index = 0.5\n\
    [look]\ncolor = 'palette'\npalette = ['#ff3010', '#20e040', '#3050ff']\n\
    [tone]\ncurve = 'flame'\n[camera]\ncenter = [0, 0]\nspan = 2.4\n";

fn difference(picture: &[u8], reference: &[u8]) -> f64 {
    let apart: f64 = picture.iter().zip(reference).map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
    let colors = reference.chunks(4).flat_map(|pixel| &pixel[..3]);
    apart / colors.map(|&level| f64::from(level)).sum::<f64>()
}

pub fn check(gpu: &Gpu, scene: &Scene) -> Outcome {
    let picture = renderer(gpu)?.render(scene, &settings(POINTS))?.rgba;
    let mut on_cpu = Renderer::new(Backend::Cpu)?;
    let reference = on_cpu.render(scene, &settings(POINTS))?.rgba;
    let reseeded = on_cpu.render(scene, &Settings { seed: 1, ..settings(POINTS) })?.rgba;
    let allowed = MAX_DIFFERENCE.max(MAX_OVER_NOISE * difference(&reseeded, &reference));
    let difference = difference(&picture, &reference);
    let finding = format!("{difference:.4} from the CPU engine's; up to {allowed:.3} passes");
    Ok((difference <= allowed, finding))
}

#[cfg(test)]
mod tests {
    use super::super::setup::SIDE;
    use super::*;
    use crate::plan::{Frame, Plan, Size, Tables, View, VisibleSet, patch_capacity};
    use crate::system::Effort;

    #[test]
    fn the_scene_for_colour_in_patches_has_such_patches() {
        let (scene, size) =
            (Scene::preset(OF_VARYING_COLOR).unwrap(), Size::new(SIDE, SIDE).unwrap());
        let (tables, frame) = (Tables::new(&scene).unwrap(), Frame::xray(size, 2));
        let view = View::of(&scene.camera, &tables.system, size);
        let visible = VisibleSet::new(tables, view, size, Effort::Full);
        let plan = Plan::new(&visible, frame, POINTS, crate::Sampler::Random);
        let capacity = patch_capacity(true, frame.shading);
        assert!(
            plan.pieces
                .iter()
                .all(|piece| piece.walkers.colored && piece.suits_patch(1000, capacity))
        );
    }
}
