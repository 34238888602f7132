//! What each kind of game must show.

use crate::density::assert_matches;
use crate::support::reference::{Camera, Game, corners, normalized};
use crate::support::{Folder, backends, number, renderers, settings, total_variation};
use chaosgame::{Error, Renderer, Scene};
use glam::{DAffine2, DVec2, dvec2};

fn whole() -> Camera {
    Camera::new(0.013, 0.021, 2.1)
}

fn densities(arguments: &str, camera: Camera) -> Vec<Vec<f64>> {
    let render = |backend: &chaosgame::Backend| {
        Folder::new()
            .density(&format!(
                "render {arguments} {} --points 2e7 --backend {}",
                camera.flags(),
                backend.name()
            ))
            .0
    };
    backends().iter().map(render).collect()
}

/// In a small picture each point carries its colour, which takes several times as long.
fn in_one_color(scene: &str) -> String {
    if scene.contains("--color") { scene.to_owned() } else { format!("{scene} --color none") }
}

/// Frames the square of circumradius 1 exactly.
fn square(side: usize) -> Camera {
    Camera { side, ..Camera::new(0.0, 0.0, 2f64.sqrt()) }
}

#[test]
fn polygon_presets_match_subdivision() {
    let folder = Folder::new();
    let midpoints: Vec<DVec2> =
        (0..4).map(|i| corners(4)[i].midpoint(corners(4)[(i + 1) % 4])).collect();
    let games = [
        ("gasket-gaps", Game::toward(&corners(3), 0.6, 0.0)),
        ("gasket-overlaps", Game::toward(&corners(3), 0.4, 0.0)),
        (
            "gasket-weighted",
            Game::toward(&corners(3), 0.5, 0.0).with_odds(|next, _, _| [3.0, 1.0, 2.0][next]),
        ),
        ("dust", Game::toward(&corners(4), 0.55, 0.0)),
        ("dust-fine", Game::toward(&corners(4), 0.67, 0.0)),
        ("carpet --color blend", Game::toward(&[corners(4), midpoints].concat(), 2.0 / 3.0, 0.0)),
        ("vicsek", Game::toward(&[corners(4), vec![DVec2::ZERO]].concat(), 2.0 / 3.0, 0.0)),
        ("whirl", Game::toward(&[corners(6), vec![DVec2::ZERO]].concat(), 0.65, 20.0)),
        (
            "gasket-free",
            Game::toward(&[dvec2(0.0, 0.0), dvec2(1.6, 0.15), dvec2(0.35, 1.0)], 0.5, 0.0),
        ),
        (
            "trapezoid",
            Game::toward(
                &[dvec2(-1.0, 0.0), dvec2(1.0, 0.0), dvec2(0.4, 1.4), dvec2(-0.4, 1.4)],
                0.5,
                0.0,
            ),
        ),
        (
            "--vertices -1,0;0.5,-0.5;0,1 --ratio 2/5",
            Game::toward(&[dvec2(-1.0, 0.0), dvec2(0.5, -0.5), dvec2(0.0, 1.0)], 0.6, 0.0),
        ),
    ];
    for (scene, game) in games {
        assert_matches(&folder, &in_one_color(scene), whole(), &game.shares(whole()));
    }
}

#[test]
fn kissing_copies_touch_and_do_not_overlap() {
    let folder = Folder::new();
    let names = ["pentagon", "hexagon", "heptagon", "octagon", "nonagon", "decagon"];
    for (count, name) in (5..).zip(names) {
        let info = folder.json(&format!("info {name}"));
        let cut = number(&info["kissing_cuts"]["inner"]);
        // The bottom edge's two copies meet on the axis.
        let rightmost = corners(count)
            .iter()
            .map(|corner| corners(count)[0].lerp(*corner, 1.0 - cut).x)
            .fold(f64::MIN, f64::max);
        assert!(rightmost.abs() < 1e-12 && info["dimension_is_upper_bound"] == false, "{name}");
        assert!((number(&info["dimension"]) + (count as f64).ln() / (1.0 - cut).ln()).abs() < 1e-9);
        assert_matches(
            &folder,
            &in_one_color(name),
            whole(),
            &Game::toward(&corners(count), cut, 0.0).shares(whole()),
        );
    }
}

#[test]
fn a_polygon_of_many_vertices_lights_them_evenly() {
    let camera = Camera { side: 8, ..whole() };
    for count in [256, 1024] {
        let mut exact = vec![0.0; 64];
        let points = corners(count).into_iter().flat_map(|outer| {
            corners(count).into_iter().map(move |inner| outer * 0.99 + inner * 0.01)
        });
        points.for_each(|point| exact[camera.pixel(point).unwrap()] += 1.0);
        assert_matches(
            &Folder::new(),
            &format!("--polygon {count} --cut 0.99"),
            camera,
            &normalized(exact),
        );
    }
}

#[test]
fn a_square_at_one_half_fills_evenly() {
    for density in densities("square", square(48)) {
        assert!(total_variation(&density, &[1.0 / 2304.0; 2304]) < 0.006);
    }
}

#[test]
fn moving_toward_sides_gives_a_product_of_cantor_sets() {
    let in_cantor_set = |index: usize| [1, 3, 9].iter().all(|place| index / place % 3 != 1);
    let exact: Vec<f64> = (0..27 * 27)
        .map(|pixel| f64::from(in_cantor_set(pixel % 27) && in_cantor_set(pixel / 27)) / 64.0)
        .collect();
    assert_matches(&Folder::new(), "sides", square(27), &exact);
}

#[test]
fn rules_match_subdivision_whole_and_cropped() {
    let folder = Folder::new();
    let forbid = |count, cut, always: &'static [usize], after_repeat: &'static [usize]| {
        Game::toward(&corners(count), cut, 0.0).with_odds(move |next, last, before| {
            let offset = (next + count - last) % count;
            f64::from(
                !(always.contains(&offset) || last == before && after_repeat.contains(&offset)),
            )
        })
    };
    let games = [
        ("no-repeat", forbid(4, 0.5, &[0], &[])),
        ("no-neighbor", forbid(4, 0.5, &[1], &[])),
        ("no-opposite --color history:11", forbid(4, 0.5, &[2], &[])),
        ("after-repeat --color blend", forbid(4, 0.5, &[], &[1, 3])),
        ("star --cut 0.6", forbid(5, 0.6, &[], &[1, 4])),
        ("--polygon 4 --forbid 1,-1", forbid(4, 0.5, &[1, 3], &[])),
        ("--polygon 4 --forbid 0,2", forbid(4, 0.5, &[0, 2], &[])),
        (
            "--polygon 20 --cut 0.85 --forbid 0,1,2 --forbid-after-repeat 5",
            forbid(20, 0.85, &[0, 1, 2], &[5]),
        ),
        (
            "pinwheel",
            Game::toward(&corners(5), 0.5, 0.0)
                .with_odds(|next, last, _| [2.0, 4.0, 1.0, 0.0, 0.0][(next + 5 - last) % 5]),
        ),
        (
            "after-repeat --weights 1,2,3,4",
            Game::toward(&corners(4), 0.5, 0.0).with_odds(|next, last, before| {
                (1 + next) as f64 * f64::from(last != before || (next + last) % 2 == 0)
            }),
        ),
    ];
    for (scene, game) in games {
        for camera in [whole(), Camera::new(0.41, 0.37, 0.8)] {
            assert_matches(&folder, &in_one_color(scene), camera, &game.shares(camera));
        }
    }
}

#[test]
fn forbidden_addresses_get_no_hit_at_all() {
    let corner =
        |column: usize, row: usize, bit: usize| [[3, 2], [0, 1]][row >> bit & 1][column >> bit & 1];
    for (scene, offset) in [("no-repeat", 0), ("no-neighbor", 1), ("no-opposite", 2)] {
        for density in densities(scene, square(4)) {
            // A sliver on a shared edge may round to either side.
            let forbidden = |pixel: usize| {
                corner(pixel % 4, pixel / 4, 1) == (corner(pixel % 4, pixel / 4, 0) + offset) % 4
            };
            assert!(
                (0..16).all(|pixel| (density[pixel] < 1e-5) == forbidden(pixel)),
                "{scene}: {density:?}"
            );
        }
    }
}

#[test]
fn overlaid_cuts_have_equal_points_and_a_colour_each() {
    let (folder, camera) = (Folder::new(), Camera::new(0.013, 0.4, 6.5));
    for (count, name, ratio) in
        [(3, "triangle", 0.5), (5, "pentagon", 0.381966), (7, "heptagon", 0.307979)]
    {
        let [inner, outer] = [1.0 - ratio, 1.0 + ratio]
            .map(|cut| Game::toward(&corners(count), cut, 0.0).measure(camera));
        assert_matches(
            &folder,
            &format!("kiss-{name}"),
            camera,
            &normalized(inner.iter().zip(&outer).map(|(a, b)| a + b).collect()),
        );
        for backend in backends() {
            let picture = folder.picture(&format!(
                "render kiss-{name} {} --points 2e6 --palette red,blue --backend {}",
                camera.flags(),
                backend.name()
            ));
            assert!(
                picture
                    .pixels
                    .iter()
                    .zip(&inner)
                    .all(|(pixel, &mass)| mass < 1e-3 || pixel[0] > 0.0)
            );
            assert!(
                picture
                    .pixels
                    .iter()
                    .zip(&outer)
                    .all(|(pixel, &mass)| mass < 1e-3 || pixel[2] > 0.0)
            );
            assert!(
                picture.pixels.iter().filter(|pixel| pixel[0] == 0.0 && pixel[2] > 0.0).count()
                    > 100
            );
        }
    }
}

/// At cut k, a polygon's measure has mean square radius k / (2 - k).
#[test]
fn a_sweep_spreads_its_points_evenly_over_its_cuts() {
    let camera = Camera { side: 400, ..Camera::new(0.0, 0.0, 6.2) };
    for (name, from, to) in [
        ("triangle", 0.5, 1.5),
        ("pentagon", 0.0, 1.0),
        ("square", 0.0, 1.5),
        ("heptagon", 0.0, 1.307979f64),
    ] {
        let exact = 2.0 * ((2.0 - from) / (2.0 - to)).ln() / (to - from) - 1.0;
        for density in densities(&format!("sweep-{name}"), camera) {
            let squared = |pixel: usize| {
                ((dvec2((pixel % 400) as f64, (pixel / 400) as f64) - 199.5) * 6.2 / 400.0)
                    .length_squared()
            };
            let drawn: f64 =
                density.iter().enumerate().map(|(pixel, share)| share * squared(pixel)).sum();
            assert!((drawn / exact - 1.0).abs() < 0.005, "{name}: {drawn} for {exact}");
        }
    }
}

#[test]
fn julia_densities_are_the_true_measure() {
    let (folder, camera) = (Folder::new(), Camera::new(0.013, 0.021, 4.2));
    // Harmonic measure is even on the circle, and on the segment is the circle's shadow.
    type Curve = fn(f64) -> DVec2;
    let curves: [(&str, Curve); 2] =
        [("0,0", DVec2::from_angle), ("-2,0", |angle| dvec2(2.0 * angle.cos(), 0.0))];
    for (c, curve) in curves {
        let mut exact = vec![0.0; 48 * 48];
        (0..200_000).for_each(|step| {
            exact[camera.pixel(curve(f64::from(step) * std::f64::consts::TAU / 2e5)).unwrap()] +=
                1.0
        });
        assert_matches(&folder, &format!("--julia={c}"), camera, &normalized(exact));
    }
    let mut points = vec![DVec2::X];
    for _ in 0..21 {
        let root = |z: DVec2| DVec2::from_angle(z.to_angle() / 2.0) * z.length().sqrt();
        points = points
            .iter()
            .map(|&z| root(z - dvec2(-0.123, 0.745)))
            .flat_map(|root| [root, -root])
            .collect();
    }
    let mut exact = vec![0.0; 48 * 48];
    points.iter().for_each(|&point| exact[camera.pixel(point).unwrap()] += 1.0);
    assert_matches(&folder, "rabbit -o picture.png", camera, &normalized(exact));
}

#[test]
fn a_julia_picture_shows_the_whole_set_where_a_fair_coin_does_not() {
    let (folder, camera) = (Folder::new(), Camera { side: 200, ..Camera::new(0.0, 0.0, 3.3) });
    for c in [dvec2(-0.123, 0.745), dvec2(-0.8, 0.156)] {
        // Forward iteration estimates each pixel's distance from the set.
        let touches = |pixel: &usize| {
            let (mut z, mut slope) = (
                camera
                    .to_pixels()
                    .inverse()
                    .transform_point2(dvec2((pixel % 200) as f64, (pixel / 200) as f64) + 0.5),
                1.0,
            );
            (0..2000).any(|_| {
                (slope, z) = (slope * 2.0 * z.length(), z.rotate(z) + c);
                z.length() > 100.0
            }) && z.length() * z.length().ln() / slope < 0.1 * camera.span / 200.0
        };
        let on_set: Vec<usize> = (0..200 * 200).filter(touches).collect();
        for backend in backends() {
            let shown = |flag: &str| {
                let lit = folder
                    .picture(&format!(
                        "render --julia={},{} {} --points 1e7 --backend {} {flag}",
                        c.x,
                        c.y,
                        camera.flags(),
                        backend.name()
                    ))
                    .lit();
                on_set.iter().filter(|&&pixel| lit[pixel]).count() as f64 / on_set.len() as f64
            };
            let (steered, fair) = (shown(""), shown("--fair"));
            assert!(steered > 0.98 && fair < 0.8, "{c}: {steered}, {fair}");
        }
    }
}

#[test]
fn curves_have_their_known_shapes() {
    let (folder, camera) = (Folder::new(), Camera::new(0.47, 0.21, 2.1));
    let copy = |scale: f64, degrees: f64, x, y| {
        DAffine2::from_scale_angle_translation(
            DVec2::splat(scale),
            degrees.to_radians(),
            dvec2(x, y),
        )
    };
    let (third, half) = (1.0 / 3.0, 0.5f64.sqrt());
    let curves = [
        (
            "koch",
            vec![
                copy(third, 0., 0., 0.),
                copy(third, 60., third, 0.),
                copy(third, -60., 0.5, 3f64.sqrt() / 6.),
                copy(third, 0., 2. * third, 0.),
            ],
        ),
        ("levy", vec![copy(half, 45., 0., 0.), copy(half, -45., 0.5, 0.5)]),
        ("dragon", vec![copy(half, 45., 0., 0.), copy(half, 135., 1., 0.)]),
    ];
    for (name, maps) in curves {
        let game = Game { maps, center: dvec2(0.5, 0.2), radius: 1.2, ..Game::fern() }
            .with_odds(|_, _, _| 1.0);
        assert_matches(&folder, &in_one_color(name), camera, &game.shares(camera));
    }
}

#[test]
fn a_system_that_contracts_only_on_average_has_its_exact_measure() {
    // Doubling with odds 2 in 5, else back to 1: the point is at 2^k with probability 0.6 * 0.4^k.
    let (folder, camera) = (Folder::new(), Camera::new(24.5, 0.5, 48.0));
    folder.write(
        "doubling.toml",
        "[[map]]\nscale = 2\nweight = 2\n[[map]]\nscale = 0\noffset = [1, 0]\nweight = 3",
    );
    let mut exact = vec![0.0; 48 * 48];
    (0..6).for_each(|k| exact[camera.pixel(dvec2(2f64.powi(k), 0.0)).unwrap()] = 0.4f64.powi(k));
    assert_matches(&folder, "doubling.toml", camera, &normalized(exact));
    assert!(folder.json("info doubling.toml")["std"].is_null());
}

#[test]
fn a_divergent_system_names_the_maps_at_fault() {
    let scene =
        Scene::from_toml("[[map]]\nscale = 0.9\n[[map]]\nscale = 1.5\noffset = [1, 0]").unwrap();
    let error = Renderer::new(chaosgame::Backend::Cpu)
        .unwrap()
        .render(&scene, &settings(8, 8, 1e3))
        .unwrap_err();
    assert!(matches!(&error, Error::Diverges { maps, .. } if maps == &[1]), "{error}");
}

#[test]
fn info_gives_dimensions_and_says_when_they_are_bounds() {
    let folder = Folder::new();
    let log = |copies: f64, shrink: f64| copies.ln() / shrink.ln();
    for (scene, exact, is_bound) in [
        ("sierpinski", log(3., 2.), false),
        ("carpet", log(8., 3.), false),
        ("no-repeat", log(3., 2.), false),
        ("gasket-overlaps", log(3., 5. / 3.), true),
    ] {
        let info = folder.json(&format!("info {scene}"));
        assert!(
            (number(&info["dimension"]) - exact).abs() < 1e-9
                && info["dimension_is_upper_bound"] == is_bound,
            "{info}"
        );
    }
}

#[test]
fn every_preset_draws_alike_on_both_engines() {
    let listed = Folder::new().json("list");
    let mut renderers: Vec<Renderer> = renderers().collect();
    assert!(listed["presets"].as_array().unwrap().len() >= 30);
    for name in
        listed["presets"].as_array().unwrap().iter().map(|preset| preset["name"].as_str().unwrap())
    {
        let mut render = |renderer: &mut Renderer| {
            let image =
                renderer.render(&Scene::preset(name).unwrap(), &settings(32, 32, 3e6)).unwrap();
            crate::support::picture::Picture::of_rgba(32, &image.rgba)
        };
        let pictures: Vec<_> = renderers.iter_mut().map(&mut render).collect();
        let difference = pictures[0].mean_difference(&pictures[pictures.len() - 1]);
        assert!(pictures[0].mean() > 2.0 && difference < 2.0, "{name}: {difference}");
    }
}

#[test]
fn a_barely_bounded_attractor_is_framed_by_where_its_points_go() {
    let folder = Folder::new();
    // The first map's fixed point is 10,000 away, but a walker takes it ten times running only
    // once in a thousand.
    folder.write(
        "slow.toml",
        "[[map]]\nscale = [0.9999, 0.5]\noffset = [1, 0]\nweight = 1\n[[map]]\n\
             scale = 0.5\nrotate = 90\nweight = 1",
    );
    for backend in backends() {
        let (density, report) = folder.density(&format!(
            "render slow.toml --size 100 --points 1e6 --backend {}",
            backend.name()
        ));
        assert!(density.iter().filter(|&&share| share > 0.0).count() > 300);
        assert!(report["hits"].as_u64() > Some(990_000));
    }
}
