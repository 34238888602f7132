//! The scenes between keyframes, without drawing them.

use super::timeline::{Clock, Timeline};
use crate::formats::presets;
use crate::plan::{Size, Tables};
use crate::scene::{Ease, Game, Map, Scene};
use crate::variation::{Dialect, Variation};
use glam::{DMat2, DVec2};
use proptest::prelude::*;

fn timeline(scenes: Vec<Scene>, ease: Ease, spins: bool) -> Timeline {
    Timeline::new(scenes, Size { width: 64, height: 64 }, ease, spins).unwrap()
}

fn of_file(text: &str) -> Timeline {
    let mut first = Scene::from_toml(text).unwrap();
    assert_eq!(Scene::from_toml(&first.to_toml()).unwrap(), first);
    let rest = std::mem::take(&mut first.keyframes);
    timeline([vec![first], rest].concat(), Ease::Linear, false)
}

fn at(timeline: &Timeline, progress: f64) -> Vec<(f64, Scene)> {
    let clock = Clock { progress, turns: progress };
    timeline.blended(clock).iter().map(|picture| (picture.weight, picture.at(clock))).collect()
}

fn only(timeline: &Timeline, progress: f64) -> Scene {
    let [(_, scene)] = at(timeline, progress).try_into().unwrap();
    scene
}

fn maps(scene: &Scene) -> Vec<Map> {
    scene.free_maps().unwrap()
}

#[test]
fn everything_with_values_in_between_is_half_way_in_the_middle() {
    let scene = only(
        &of_file(
            r##"
            map = [
                { scale = 0.5, rotate = 170, weight = 1, variations = { julian = { power = 2 } } },
                { scale = 0.2, offset = [1, 0], weight = 1 },
            ]
            camera = { center = [0, 0], span = 4, rotate = 10 }
            look = { color = "palette", palette = ["#000000", "#ff0000"] }
            tone = { exposure = 1, gamma = 2 }
            [[keyframe]]
            map = [
                { scale = 0.7, rotate = -150, weight = 30, variations = { swirl = 1, julian = { power = 4 } } },
                { scale = 0.2, offset = [3, 0], weight = 10 },
            ]
            camera = { center = [2, 6], span = 1 }
            rule.forbid = [0]
            look.palette = ["#0000fe", "#ff0000"]
            tone.exposure = 3
            "##,
        ),
        0.5,
    );
    let (mixed, camera) = (maps(&scene), &scene.camera);
    let turned = DMat2::from_scale_angle(DVec2::splat(0.6), 190f64.to_radians());
    assert!(
        mixed[0].affine.matrix2.abs_diff_eq(turned, 1e-9) && mixed[1].affine.translation.x == 2.0
    );
    let [julian, swirl] = &mixed[0].variations[..] else { panic!("{mixed:?}") };
    assert_eq!((julian.value_of("power"), julian.weight, swirl.weight), (Some(3.0), 1.0, 0.5));
    assert!((scene.game.weights().unwrap()[0] - 0.625).abs() < 1e-12);
    assert_eq!(scene.rule.matrix, [[0.5, 1.0], [1.0, 0.5]]);
    assert_eq!(camera.center.as_ref().unwrap().approximate(), DVec2::new(1.0, 3.0));
    assert!((camera.span.unwrap() - 2.0).abs() < 1e-12 && camera.rotate_degrees == 10.0);
    assert_eq!((scene.look.tone.exposure_stops, scene.look.tone.gamma), (2.0, 2.0));
    assert_eq!(scene.look.palette.at(0.0).to_string(), "#00007f");
}

#[test]
fn a_map_and_its_mirror_image_cross_fade() {
    let line = of_file(
        "map = [{ scale = 0.5, weight = 1 }, { scale = 0.5, offset = [1, 0], weight = 1 }]
         camera = { center = [0, 0], span = 4 }
         [[keyframe]]
         map = [{ scale = [-0.5, 0.5], weight = 1 }, { scale = 0.5, offset = [1, 0], weight = 1 }]",
    );
    let scene = only(&line, 0.25);
    let areas: Vec<f64> = maps(&scene).iter().map(|map| map.affine.matrix2.determinant()).collect();
    assert_eq!(areas, [0.25, -0.25, 0.25]);
    assert_eq!(scene.game.weights().unwrap(), [0.375, 0.125, 0.5]);
}

#[test]
fn keyframes_keep_their_times_and_a_spline_goes_through_four() {
    let keyframe =
        |(time, ratio): (&str, f64)| format!("[[keyframe]]\n{time}\npolygon.ratio = {ratio}\n");
    let rest = [("", 0.2), ("time = 30", 0.5), ("time = 50", 0.4)].map(keyframe).concat();
    let ratio = |spline: bool, progress| {
        let first =
            format!("time = 10\npolygon = {{ n = 3, cut = 0.9 }}\ntransition.spline = {spline}\n");
        maps(&only(&of_file(&(first + &rest)), progress))[0].affine.matrix2.x_axis.x
    };
    for (progress, expected) in [(0.25, 0.2), (0.5, 0.5), (0.75, 0.45), (0.3125, 0.275)] {
        assert!((ratio(false, progress) - expected).abs() < 1e-12, "{progress}");
    }
    // Catmull and Rom's weights a quarter of the way are (-9, 111, 29, -3) / 128.
    let expected = (-9.0 * 0.1 + 111.0 * 0.2 + 29.0 * 0.5 - 3.0 * 0.4) / 128.0;
    assert!((ratio(true, 0.3125) - expected).abs() < 1e-12);
    assert_eq!(Ease::Smooth.apply(0.25), 5.0 / 32.0);
}

#[test]
fn a_deep_zoom_keeps_its_goal_in_view() {
    let line = of_file(
        "polygon.n = 3\ncamera = { center = [0, 0], span = 2 }
         [[keyframe]]\ncamera = { center = [0, 0.9], span = 1e-40 }",
    );
    let goal = only(&line, 1.0).camera.center.unwrap();
    for step in 0..=40 {
        let camera = only(&line, f64::from(step) / 40.0).camera;
        let span = camera.span.unwrap();
        assert!(
            (span.log10() - (2f64.log10() * f64::from(40 - step) / 40.0 - f64::from(step))).abs()
                < 1e-9
        );
        assert!(camera.center.unwrap().offset_from(&goal).length() < 0.5 * span);
    }
}

#[test]
fn a_morph_and_a_spin_need_one_kernel() {
    let scenes = ["flame-bloom", "flame-pearls"].map(|name| Scene::preset(name).unwrap());
    let line = timeline(scenes.into(), Ease::Linear, true);
    let tables = |progress| Tables::new(&at(&line, progress)[0].1).unwrap();
    let first = tables(0.0);
    for progress in [0.25, 0.5, 0.9, 1.0] {
        assert!(tables(progress).nonlinear().unwrap().is_shaped_like(first.nonlinear().unwrap()));
    }
}

#[test]
fn only_a_variation_that_acts_at_any_weight_cannot_fade() {
    let fades = |name| Variation::named(name, Dialect::Apophysis, 1.0).unwrap().fades_out();
    assert!(["julian", "blur", "pre_blur", "elliptic"].into_iter().all(fades));
    assert!(!["dc_linear", "post_curl", "pre_spherical"].into_iter().any(fades));
}

proptest! {
    #![proptest_config(crate::testing::seeded(60))]

    #[test]
    fn between_any_two_presets_every_scene_can_be_played(
        pair in prop::array::uniform2(prop::sample::select(Vec::from_iter(presets::names()))),
        progress in 0.0..1.0f64,
    ) {
        let mut scenes = pair.map(|name| Scene::preset(name).unwrap());
        // A zoom skips the motion framing, which would sample the whole morph.
        scenes[0].camera.zoom = 1.1;
        let all = at(&timeline(scenes.into(), Ease::Linear, false), progress);
        prop_assert!((all.iter().map(|picture| picture.0).sum::<f64>() - 1.0).abs() < 1e-6);
        for (_, scene) in all {
            prop_assert!(!matches!(&scene.game, Game::Maps(maps) if maps.is_empty()));
            prop_assert_eq!(Tables::new(&scene).err().map(|error| error.to_string()), None);
        }
    }
}
