//! The measure that walkers draw, against exact references.

use crate::support::reference::{Camera, DYADIC_GASKET, Game, corners, dyadic_gasket};
use crate::support::{
    Folder, backends, number, renderers, scene, settings, shares, total_variation,
};
use chaosgame::{Renderer, Scene};
use glam::DVec2;
use proptest::array::{uniform2, uniform6};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};
use std::cell::RefCell;

/// Renders `arguments` through `camera` on both engines, and compares with `exact`.
/// A quarter as many even points must match too.
#[track_caller]
pub fn assert_matches(folder: &Folder, arguments: &str, camera: Camera, exact: &[f64]) {
    for backend in backends() {
        for sampler in ["random --points 2e7", "even --points 5e6"] {
            let flags =
                format!("{} --backend {} --sampler {sampler}", camera.flags(), backend.name());
            let (density, _) = folder.density(&format!("render {arguments} {flags}"));
            let distance = total_variation(&density, exact);
            assert!(distance < 0.01, "{arguments} {flags}: {distance}");
        }
    }
}

#[test]
fn whole_and_cropped_views_match_subdivision() {
    let (folder, fern, gasket) = (Folder::new(), Game::fern(), Game::toward(&corners(3), 0.5, 0.0));
    for camera in [
        Camera::new(0.31, 5.0, 11.0),
        Camera::new(-0.9, 4.1, 1.3),
        Camera { degrees: 33.0, ..Camera::new(1.0, 7.0, 3.0) },
    ] {
        assert_matches(&folder, "fern", camera, &fern.shares(camera));
    }
    for camera in [Camera::new(0.013, 0.21, 1.9), Camera::new(0.4, -0.3, 0.37)] {
        assert_matches(&folder, "sierpinski", camera, &gasket.shares(camera));
        assert_matches(&folder, "sierpinski --color history:11", camera, &gasket.shares(camera));
    }
}

#[test]
fn every_instruction_set_and_the_textbook_kernel_draw_the_same_measure() {
    let (folder, camera) = (Folder::new(), Camera::new(0.02, 0.01, 2.1));
    let mut engines =
        vec!["--backend cpu --simd baseline", "--backend cpu --simd baseline --sampler even"];
    #[cfg(target_arch = "x86_64")]
    engines.extend(is_x86_feature_detected!("avx2").then_some("--backend cpu --simd avx2"));
    engines.extend((backends().len() > 1).then_some("--backend gpu --textbook"));
    let uneven = Game::toward(&corners(19), 0.8, 0.0).with_odds(|next, _, _| (1 + next % 5) as f64);
    let weights: Vec<String> = (0..19).map(|next| (1 + next % 5).to_string()).collect();
    let ruled = Game::toward(&corners(5), 0.6, 0.0)
        .with_odds(|next, last, _| (1 + next) as f64 * f64::from(next != last));
    for (game, exact) in [
        (format!("19 --cut 0.8 --weights {}", weights.join(",")), uneven),
        ("5 --cut 0.6 --weights 1,2,3,4,5 --forbid 0".to_owned(), ruled),
    ] {
        let exact = exact.shares(camera);
        for engine in &engines {
            let (density, _) = folder.density(&format!(
                "render --polygon {game} {} --points 2e7 {engine}",
                camera.flags()
            ));
            assert!(total_variation(&density, &exact) < 0.01, "{game} {engine}");
        }
    }
}

#[test]
fn the_fern_has_its_published_moments() {
    let (folder, camera) = (Folder::new(), Camera { side: 512, ..Camera::new(0.3, 5.0, 10.5) });
    let (mean, std) = (DVec2::new(0.7968332, 6.167579), DVec2::new(1.198461, 2.499926));
    let info = folder.json("info fern");
    let pair = |key: &str| DVec2::new(number(&info[key][0]), number(&info[key][1]));
    assert!(pair("mean").abs_diff_eq(mean, 1e-6) && pair("std").abs_diff_eq(std, 1e-6));
    for backend in backends() {
        let (density, _) = folder.density(&format!(
            "render fern {} --points 2e7 --backend {}",
            camera.flags(),
            backend.name()
        ));
        let point = |pixel: usize| {
            camera
                .to_pixels()
                .inverse()
                .transform_point2(DVec2::new((pixel % 512) as f64, (pixel / 512) as f64) + 0.5)
        };
        let expect = |of: &dyn Fn(DVec2) -> DVec2| {
            density
                .iter()
                .enumerate()
                .map(|(pixel, share)| of(point(pixel)) * *share)
                .sum::<DVec2>()
        };
        assert!(expect(&|point| point).abs_diff_eq(mean, 1e-3));
        assert!(
            expect(&|point| (point - mean) * (point - mean)).map(f64::sqrt).abs_diff_eq(std, 1e-3)
        );
    }
}

#[test]
fn error_falls_as_the_square_root_of_points() {
    for mut renderer in renderers() {
        let mut scaled_error = |points: f64| {
            let hits = renderer.count(&scene(DYADIC_GASKET), &settings(64, 64, points)).unwrap();
            total_variation(&shares(&hits), &dyadic_gasket(6)) * points.sqrt()
        };
        // Independent points would give the sum of sqrt(p / 2 pi) over the pixels. Pieces get
        // their exact shares of the points, and so do better.
        let expected: f64 =
            dyadic_gasket(6).iter().map(|share| (share / std::f64::consts::TAU).sqrt()).sum();
        for points in [1e5, 1e7, 4e8] {
            let ratio = scaled_error(points) / expected;
            assert!(ratio < 1.15, "{points}: {ratio}");
        }
    }
}

#[test]
fn a_flames_error_is_near_that_of_independent_points_even_where_lanes_share_their_picks() {
    // `bent` moves no point with positive coordinates, but keeps the gasket off the piece path.
    let map = |(offset, weight)| {
        format!(
            "[[map]]\nscale = 0.5\noffset = {offset}\nweight = {weight}\nvariations = {{ bent = 1 }}\n"
        )
    };
    let maps = [("[0, 0]", 3), ("[0.5, 0]", 1), ("[0, 0.5]", 2)].map(map).concat();
    let gasket = scene(&(maps + "[camera]\ncenter = [0.5, 0.5]\nspan = 1"));
    for mut renderer in renderers() {
        // Shared picks add noise over wide areas, where there is least. A bias would grow with the
        // points, and show most there.
        for (levels, points, most) in [(10, 1e7, 1.06), (8, 1e7, 1.15), (6, 4e7, 1.5)] {
            let exact = dyadic_gasket(levels);
            let hits =
                renderer.count(&gasket, &settings(1 << levels, 1 << levels, points)).unwrap();
            let expected: f64 =
                exact.iter().map(|share| (share / std::f64::consts::TAU / points).sqrt()).sum();
            let ratio = total_variation(&shares(&hits), &exact) / expected;
            assert!(ratio < most, "{levels} levels, {points} points: {ratio}");
        }
    }
}

#[test]
fn a_fitted_view_holds_every_point() {
    let line = "[[map]]\nscale = 0.5\n[[map]]\nscale = 0.5\noffset = [1, 0]";
    let far_and_tiny = "[polygon]\nvertices = [[1e6, 5], [1000000.001, 5], [1e6, 5.001]]";
    let half_turn = "[[map]]\nrotate = 180\n[[map]]\nscale = 0.4\noffset = [1, 1]";
    let awkward =
        [line, far_and_tiny, half_turn, "[[map]]\nscale = 0.5\noffset = [3, 4]"].map(scene);
    let presets = [
        "sierpinski",
        "fern",
        "carpet",
        "spiral",
        "dragon",
        "star",
        "kiss-pentagon",
        "sweep-square",
        "rabbit",
        "sides",
    ];
    for mut renderer in renderers() {
        for scene in presets.iter().map(|name| Scene::preset(name).unwrap()).chain(awkward.clone())
        {
            for (width, height, points) in [(301, 200, 3_000_017), (1, 1, 1000)] {
                let image =
                    renderer.render(&scene, &settings(width, height, points.into())).unwrap();
                assert_eq!(image.hits, image.points, "{}", scene.to_toml());
                let spare = if scene.to_toml().contains("[rule]") { 0.01 } else { 0.0 };
                assert!(
                    (1.0..=1.0 + spare).contains(&(image.points as f64 / f64::from(points))),
                    "{}",
                    scene.to_toml()
                );
            }
        }
    }
}

#[test]
fn more_than_four_billion_hits_in_one_pixel_all_count() {
    let folder = Folder::new();
    folder.write("point.toml", "[[map]]\nscale = 0.5\ncolor = '#ff8040'");
    for backend in backends() {
        let report = folder.json(&format!(
            "render point.toml --size 3x3 --supersample 1 --tone binary --points 4.3e9 \
                 -o point.png --backend {}",
            backend.name()
        ));
        assert_eq!(report["hits"], 4_300_000_000u64);
        assert_eq!(
            crate::support::picture::Picture::open(&folder.path("point.png")).at(1, 1),
            [255.0, 128.0, 64.0]
        );
    }
}

#[test]
fn a_seed_repeats_exactly_at_any_thread_count() {
    let folder = Folder::new();
    for (backend, scene) in backends()
        .into_iter()
        .flat_map(|backend| ["fern", "star", "flame-silk"].map(|scene| (backend, scene)))
    {
        let render = |seed, threads| {
            folder.run(&format!(
                "render {scene} --size 120x90 --points 3e6 --seed {seed} --threads \
                 {threads} --backend {} -o a.png --density a.npy",
                backend.name()
            ));
            (folder.read("a.npy"), folder.read("a.png"))
        };
        let first = render(5, 1);
        assert!(
            first == render(5, 2) && first == render(5, 7) && first.0 != render(6, 2).0,
            "{scene}"
        );
    }
}

#[test]
fn a_slow_spiral_is_warmed_up() {
    // Walkers start near the origin and creep outward; the settled measure is a thin ring.
    let slow = "[[map]]\nscale = 0.999\nrotate = 7\nweight = 5000\n[[map]]\nscale = 0\n\
         offset = [1, 0]\nweight = 10\n[camera]\ncenter = [0, 0]\nspan = 2.1";
    for mut renderer in renderers() {
        let density = shares(&renderer.count(&scene(slow), &settings(63, 63, 2e7)).unwrap());
        let radius = |pixel: usize| {
            (DVec2::new((pixel % 63) as f64, (pixel / 63) as f64) - 31.0).length() / 30.0
        };
        let mean: f64 =
            density.iter().enumerate().map(|(pixel, share)| share * radius(pixel)).sum();
        let reset = 10.0 / 5010.0;
        assert!((mean - reset / (1.0 - 0.999 * (1.0 - reset))).abs() < 0.006, "{mean}");
    }
}

/// Checks 24 cases, the same on every run. They share their renderers, and so their kernels.
fn check_on_each_engine<S: Strategy>(
    cases: S,
    check: impl Fn(&S::Value, &mut Renderer) -> TestCaseResult,
) {
    let (rng_seed, renderers) = (RngSeed::Fixed(1), RefCell::new(Vec::from_iter(renderers())));
    let config = Config { cases: 24, rng_seed, failure_persistence: None, ..Config::default() };
    let on_each =
        |case| renderers.borrow_mut().iter_mut().try_for_each(|renderer| check(&case, renderer));
    TestRunner::new(config).run(&cases, on_each).unwrap();
}

/// The exact mean, which comes from algebra.
fn mean_x_of(text: &str) -> f64 {
    let folder = Folder::new();
    folder.write("scene.toml", text);
    number(&folder.json("info scene.toml")["mean"][0])
}

/// The mean x of the hits in a square picture about the origin, at 50 pixels to the unit.
fn drawn_mean_x(hits: &[u64]) -> f64 {
    let side = hits.len().isqrt();
    let x_of = |pixel: usize| ((pixel % side) as f64 + 0.5 - side as f64 / 2.0) / 50.0;
    (0..).zip(shares(hits)).map(|(pixel, share)| share * x_of(pixel)).sum()
}

/// These maps' pieces are played in their patches' own coordinates, where rounding is largest.
#[test]
fn turned_and_mirrored_copies_keep_every_point_and_their_mean() {
    let copy = (0.2..0.7f64, 0.75..1.0f64, any::<bool>(), -180..180, uniform2(-1.0..1.0f64));
    check_on_each_engine(vec(copy, 2..40), |maps, renderer| {
        let map = |&(scale, squash, flips, degrees, [x, y]): &(f64, f64, bool, i32, [f64; 2])| {
            let scale = scale * (4.0 / maps.len() as f64).sqrt().min(1.0);
            let other = scale * squash * if flips { -1.0 } else { 1.0 };
            format!(
                "[[map]]\nscale = [{scale}, {other}]\nrotate = {degrees}\noffset = [{x}, {y}]\n"
            )
        };
        let text = maps.iter().map(map).collect::<String>()
            + "[camera]\ncenter = [0, 0]\nspan = 10\n[look]\ncolor = 'none'";
        let hits = renderer.count(&scene(&text), &settings(500, 500, 4e6)).unwrap();
        prop_assert_eq!(hits.iter().sum::<u64>(), 4_000_000);
        let (drawn, exact) = (drawn_mean_x(&hits), mean_x_of(&text));
        prop_assert!((drawn - exact).abs() < 0.011, "{drawn} for {exact}");
        Ok(())
    });
}

#[test]
fn random_systems_fit_their_view_and_draw_their_mean() {
    let systems = (vec((uniform6(-0.55..0.55f64), 0.05..1.0f64), 2..7), any::<bool>());
    check_on_each_engine(systems, |(maps, forbids), renderer| {
        let map = |([a, b, c, d, e, f], weight): &([f64; 6], f64)| {
            format!(
                "[[map]]\nmatrix = [[{a}, {b}], [{c}, {d}]]\noffset = [{e}, {f}]\nweight = {weight}\n"
            )
        };
        let text = maps.iter().map(map).collect::<String>()
            + if *forbids { "[rule]\nforbid_after_repeat = [0]\n" } else { "" };
        let image = renderer.render(&scene(&text), &settings(200, 150, 1e6)).unwrap();
        prop_assert_eq!(image.hits, image.points);
        let wide = scene(&format!("{text}[camera]\ncenter = [0, 0]\nspan = 12"));
        let hits = renderer.count(&wide, &settings(600, 600, 1e6)).unwrap();
        prop_assert!((drawn_mean_x(&hits) - mean_x_of(&text)).abs() < 0.011);
        Ok(())
    });
}

/// The counts lie on both sides of the powers of two at which an alias table grows.
#[test]
fn each_map_gets_its_weight_whatever_their_number() {
    let affine = (2..=9).map(|count| (count, ""));
    let bent = [2, 3, 4, 5, 9, 16, 17].map(|count| (count, "variations = { sinusoidal = 0.1 }"));
    for mut renderer in renderers() {
        for (count, variations) in affine.clone().chain(bent) {
            // Map number i sends everything into pixel i, and has the weight i + 1.
            let place = if variations.is_empty() { "offset" } else { "post.offset" };
            let map = |i: u32| {
                let weight = i + 1;
                format!(
                    "[[map]]\nscale = 0.01\n{place} = [{i}, 0]\nweight = {weight}\n{variations}\n"
                )
            };
            let (maps, middle): (String, _) =
                ((0..count).map(map).collect(), f64::from(count - 1) / 2.0);
            let text =
                format!("{maps}[camera]\ncenter = [{middle}, 0]\nspan = 1\n[look]\ncolor = 'none'");
            let hits = renderer.count(&scene(&text), &settings(count, 1, 1e6)).unwrap();
            let weights: Vec<u64> = (1..=count.into()).collect();
            let error = total_variation(&shares(&hits), &shares(&weights));
            assert!(error < 0.01, "{count} maps, {variations}: {hits:?}");
        }
    }
}
