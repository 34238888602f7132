//! Users' own formulas, against independent iteration and against built-in variations.

use crate::support::{
    Folder, errors, renderers, retyped, scene, settings, shares, total_variation,
};
use chaosgame::{
    Animation, Camera, Error, Map, Mutation, Part, Scene, SceneBuilder, SceneFormat, Timing,
    Warning,
};
use glam::{DVec2, dvec2};
use std::collections::HashSet;
use std::f64::consts::TAU;

const CLIFFORD: &str = "a = -1.4; b = 1.6; x' = sin(a*y) + cos(a*x); y' = sin(b*x) + 0.7*cos(b*y)";
const HENON: &str = "a = 1.4; x' = 1 - a*x^2 + y; y' = 0.3x";

fn of(formulas: &[&str]) -> Scene {
    SceneBuilder::maps(formulas.iter().map(|text| Map::formula(text).unwrap())).build().unwrap()
}

fn framed(scene: Scene, center: DVec2, span: f64) -> Scene {
    let camera = Camera::default().with_center(center.into()).unwrap().with_span(span);
    SceneBuilder::from(scene).with_camera(camera).build().unwrap()
}

/// A uniform number from a linear congruential generator.
fn uniform(state: &mut u64) -> f64 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*state >> 11) as f64 / (1u64 << 53) as f64
}

fn power(z: DVec2, exponent: f64) -> DVec2 {
    DVec2::from_angle(z.to_angle() * exponent) * z.length().powf(exponent)
}

/// Compares both engines with one f64 orbit of `step`, which is given a random number.
#[track_caller]
fn assert_iterates_as(
    scene: Scene,
    (center, span): (DVec2, f64),
    step: impl Fn(DVec2, f64) -> DVec2,
) {
    const SIDE: usize = 24;
    let (mut point, mut state, mut hits) = (dvec2(0.1, 0.05), 1, vec![0; SIDE * SIDE]);
    for _ in 0..1_000_000 {
        point = step(point, uniform(&mut state));
        let cell = ((point - center) * dvec2(1.0, -1.0) / span + 0.5) * SIDE as f64;
        hits[cell.y as usize * SIDE + cell.x as usize] += 1;
    }
    let scene = framed(scene, center, span);
    for mut renderer in renderers() {
        let found = renderer.count(&scene, &settings(SIDE as u32, SIDE as u32, 1e6)).unwrap();
        let distance = total_variation(&shares(&found), &shares(&hits));
        assert!(distance < 0.025, "{:?} {}: {distance}", renderer.backend(), scene.to_toml());
        assert_eq!(found.iter().sum::<u64>(), 1_000_000, "some points strayed from the attractor");
    }
}

#[test]
fn strange_attractors_match_iteration_in_f64() {
    let view = |span| (dvec2(0.013, 0.007), span);
    assert_iterates_as(Scene::preset("clifford").unwrap(), view(4.2), |DVec2 { x, y }, _| {
        dvec2((-1.4 * y).sin() + (-1.4 * x).cos(), (1.6 * x).sin() + 0.7 * (1.6 * y).cos())
    });
    assert_iterates_as(Scene::preset("de-jong").unwrap(), view(4.2), |DVec2 { x, y }, _| {
        dvec2((-2.0 * y).sin() - (-2.0 * x).cos(), (-1.2 * x).sin() - (2.0 * y).cos())
    });
    assert_iterates_as(Scene::preset("icon").unwrap(), view(1.8), |z, _| {
        let factor = dvec2(-2.5 + 5.0 * z.length_squared() - 1.9 * power(z, 5.0).x, 0.188);
        factor.rotate(z) + power(dvec2(z.x, -z.y), 4.0)
    });
    // Part of the square that walkers usually start in escapes under Hénon's map.
    assert_iterates_as(of(&[HENON]), view(2.8), |DVec2 { x, y }, _| {
        dvec2(1.0 - 1.4 * x * x + y, 0.3 * x)
    });
}

#[test]
fn random_and_several_formulas_match_iteration_in_f64() {
    let roots = of(&["z' = (z - (0.4 + 0.3i))^(1/3) * exp(2*pi*i/3 * floor(3*random()))"]);
    assert_iterates_as(roots, (DVec2::ZERO, 2.7), |z, random| {
        DVec2::from_angle(TAU / 3.0 * (3.0 * random).floor())
            .rotate(power(z - dvec2(0.4, 0.3), 1.0 / 3.0))
    });
    let maps = [("z' = 0.5i*conj(z) + 0.3", 1.0), ("x' = sin(2y)/2; y' = x/2 - 0.4", 3.0)];
    let maps = maps.map(|(text, weight)| Map::formula(text).unwrap().with_weight(weight));
    assert_iterates_as(
        SceneBuilder::maps(maps).build().unwrap(),
        (dvec2(0.013, 0.007), 1.7),
        |DVec2 { x, y }, random| {
            if random < 0.25 {
                dvec2(y / 2.0 + 0.3, x / 2.0)
            } else {
                dvec2((2.0 * y).sin() / 2.0, x / 2.0 - 0.4)
            }
        },
    );
}

#[test]
fn orbits_do_not_fall_into_the_short_cycles_of_f32() {
    // In f32 every orbit of the doubling map ends at 0, and the logistic map's end in a few thousand points.
    let doubling = of(&["x' = fract(2x); y' = 0"]);
    let logistic = of(&["x' = 4x(1 - x); y' = 0"]);
    let arcsine = |edge: usize| (edge as f64 / 4096.0).sqrt().asin() * 4.0 / TAU;
    let exact = [
        vec![1.0 / 4096.0; 4096],
        (0..4096).map(|cell| arcsine(cell + 1) - arcsine(cell)).collect(),
    ];
    for mut renderer in renderers() {
        for (scene, exact) in [&doubling, &logistic].into_iter().zip(&exact) {
            let scene = framed(scene.clone(), dvec2(0.5, 1e-5), 1.0 / 4096.0);
            let hits = renderer.count(&scene, &settings(4096, 1, 2e6)).unwrap();
            // Independent points would be 0.018 away.
            let distance = total_variation(&shares(&hits), exact);
            assert!(distance < 0.022, "{:?}: {distance}", renderer.backend());
        }
    }
}

#[test]
fn walkers_start_apart_and_find_each_attractor() {
    // Walkers keep their side of the y axis, and have values only outside the unit square.
    let mirrored = of(&["t = abs(x) - 2; x' = sign(x)*(2 + 3.9t(1 - t)); y' = sqrt(t)"]);
    for mut renderer in renderers() {
        let hits = renderer
            .count(&framed(mirrored.clone(), DVec2::ZERO, 2.2), &settings(3, 1, 2e5))
            .unwrap();
        assert!(hits[0] > 40_000 && hits[1] == 0 && hits[2] > 40_000, "{hits:?}");
    }
}

#[test]
fn a_single_formula_is_coloured_by_its_step_or_as_it_says() {
    let hues = |rgba: &[u8]| {
        let bright = rgba.chunks(4).filter(|pixel| pixel[..3].iter().any(|&part| part > 100));
        let strongest = bright.map(|pixel| (0..3).max_by_key(|&part| pixel[part]).unwrap());
        strongest.collect::<HashSet<_>>()
    };
    let look = "[look]\npalette = ['red', 'lime', 'blue']";
    for mut renderer in renderers() {
        for (more, expected) in
            [("", vec![0, 1, 2]), ("; color' = 0.5", vec![1]), ("; color' = x > 0", vec![0, 2])]
        {
            let scene = scene(&format!("[[map]]\nformula = \"{HENON}{more}\"\n{look}"));
            let image = renderer.render(&scene, &settings(48, 48, 1e5)).unwrap();
            assert_eq!(
                (hues(&image.rgba), image.warnings),
                (HashSet::from_iter(expected), vec![]),
                "{more}"
            );
        }
    }
}

#[test]
fn retyped_variations_draw_the_same_pictures() {
    for mut renderer in renderers() {
        for (name, scenes) in
            retyped::scenes().filter(|each| ["swirl", "julia", "julian"].contains(&each.0))
        {
            let [built_in, typed] = scenes
                .map(|scene| shares(&renderer.count(&scene, &settings(24, 24, 4e5)).unwrap()));
            let distance = total_variation(&built_in, &typed);
            assert!(distance < 0.02, "{name} on {:?}: {distance}", renderer.backend());
        }
    }
}

#[test]
fn the_gaskets_circles_are_empty_and_its_cusps_are_filled() {
    const SIDE: usize = 200;
    let (root, span) = (3f64.sqrt(), 7.6);
    let scene = framed(Scene::preset("apollonian").unwrap(), DVec2::ZERO, span);
    let cell = |at: DVec2| {
        ((0.5 - at.y / span) * SIDE as f64) as usize * SIDE
            + ((0.5 + at.x / span) * SIDE as f64) as usize
    };
    for mut renderer in renderers() {
        let hits = renderer.count(&scene, &settings(SIDE as u32, SIDE as u32, 1e6)).unwrap();
        // Three circles of radius √3 touch one another, and one of radius 2 + √3 holds them.
        let centers = [1.0, 3.0, 5.0].map(|sixths| DVec2::from_angle(sixths * TAU / 6.0) * 2.0);
        for (center, radius, off) in
            centers.map(|at| (at, root, 0.95)).into_iter().chain([(DVec2::ZERO, 2.0 + root, 1.016)])
        {
            for arm in (0..360)
                .map(|degrees| DVec2::from_angle((f64::from(degrees) + 0.5).to_radians()) * radius)
            {
                let place = cell(center + arm);
                let near: u64 = [place - 1, place, place + 1, place - SIDE, place + SIDE]
                    .map(|at| hits[at])
                    .iter()
                    .sum();
                assert!(near > 10 && hits[cell(center + arm * off)] == 0, "{center} {arm}: {near}");
            }
        }
    }
}

#[test]
fn nan_infinity_escape_and_cycles_are_explained() {
    let mut renderer = renderers().next().unwrap();
    let mut render = |scene: &Scene| renderer.render(scene, &settings(16, 16, 1e4));
    for (formulas, cause) in [
        (
            &["x' = 1 + if(x > 1e9, log(-2), sqrt(-1 - y^2)); y' = y"][..],
            "`sqrt(-1 - y^2)` is not a number (NaN)",
        ),
        (&["a = 0; z' = z/a"], "`z/a` divides by zero"),
        (&["z' = z^2 + 1"], "escape to infinity"),
        (&["z' = 1.01z"], "escape to infinity"),
        (&["x' = x + 1; y' = y"], "drift away to infinity"),
        (&["z' = 2z", "z' = 2z + 1"], "escape to infinity"),
    ] {
        let error = render(&of(formulas)).unwrap_err();
        assert!(
            matches!(error, Error::Diverges { .. }) && error.to_string().contains(cause),
            "{error}"
        );
    }
    let bad_final = SceneBuilder::from(of(&[HENON]))
        .with_final_map(Map::formula("x' = asin(x + 9); y' = y").unwrap());
    let error = render(&bad_final.build().unwrap()).unwrap_err().to_string();
    assert!(error.contains("in the final map, `asin(x + 9)`"), "{error}");
    assert_eq!(render(&of(&["z' = z^2 - 1"])).unwrap().warnings, [Warning::Cycle { period: 2 }]);
    assert_eq!(render(&of(&["z' = z/2 + 1"])).unwrap().warnings, [Warning::Cycle { period: 1 }]);
    let warnings = render(&of(&["z' = z/2", "x' = log(x); y' = y/2"])).unwrap().warnings;
    assert!(
        warnings[0].to_string().starts_with("in map 1, `log(x)` is not a number"),
        "{warnings:?}"
    );
}

#[test]
fn formulas_are_saved_with_their_changed_parameters_or_refused() {
    let changed = Map::formula("a = 1 # \"\"\" \\ '''\r\nz' = a*sin(z)\n")
        .unwrap()
        .with_parameter(0, "a", 0.25)
        .unwrap();
    let mixed = Map::similarity(0.5, 9.0, [1.0, 0.0]).with_variation("swirl", 0.5, &[]).unwrap();
    let mixed = mixed.with_formula("z' = z/2", 0.25).unwrap().with_formula(HENON, 0.125).unwrap();
    let maps =
        [changed.clone(), changed.clone().with_variation("bubble", 0.5, &[]).unwrap(), mixed];
    let scene = SceneBuilder::maps(maps).with_final_map(changed).build().unwrap();
    for text in [
        scene.to_toml(),
        format!("https://example.org/#{}", scene.to_link_fragment().trim_start_matches('#')),
    ] {
        let read = Scene::from_bytes(text.as_bytes()).unwrap();
        assert_eq!(read, scene);
        assert!(read.maps().unwrap()[0].formula_text(0).unwrap().starts_with("a = 0.25 #"));
    }
    for format in [SceneFormat::Flame, SceneFormat::Fractint, SceneFormat::Csv, SceneFormat::Eck] {
        assert!(scene.export(format).unwrap_err().to_string().contains("cannot hold a formula"));
    }
    let error = Scene::from_toml("\n[[map]]\nformula = \"z' = zz\"").unwrap_err().to_string();
    assert!(
        error.contains(":3: formula: `zz` has no value") && error.contains("column 6"),
        "{error}"
    );
    let many = SceneBuilder::maps(vec![Map::formula("z' = tan(z)").unwrap(); 1000]).build();
    assert!(many.unwrap_err().to_string().contains("the limit is 4000"));
}

#[test]
fn the_command_line_takes_formulas_and_its_pictures_carry_them() {
    let folder = Folder::new();
    folder.run("render --formula a=0.5;z'=a*z --formula z'=sin(z)/2+1 --weights 1,3 --size 16 --points 1e4 -o a.png");
    let maps = &folder.json("info a.png")["maps"];
    assert_eq!(
        (&maps[0]["variations"][0]["text"], &maps[1]["weight"]),
        (&"a=0.5;z'=a*z".into(), &0.75.into())
    );
    let message = folder.fail("render --formula z'=z --formula z'=2*foo -o b.png", 2);
    assert!(
        message.contains("number 2") && message.contains("    z'=2*foo\n         ^^^"),
        "{message}"
    );
    assert!(folder.fail("convert a.png -o a.flame", 1).contains("cannot hold a formula"));
    let output = folder.run("render --formula z'=z/2 --size 16 --points 1e4 -o c.png");
    assert_eq!(errors(&output).matches("warning").count(), 1, "{}", errors(&output));
}

#[test]
fn pasted_text_opens_as_formulas_only_if_it_is_not_affine_and_is_whole() {
    let texts = |pasted: &str| {
        let scene = Scene::from_bytes(pasted.as_bytes()).map_err(|error| error.to_string())?;
        Ok::<_, String>(Vec::from_iter(
            scene.maps().unwrap().iter().flat_map(|map| map.formula_text(0)),
        ))
    };
    for (pasted, expected) in [
        (CLIFFORD, &[CLIFFORD][..]),
        ("sqrt(z - 0.3)\n", &["sqrt(z - 0.3)"]),
        (
            "x_{n+1} = 1 − a x_n² + y_n\ny_{n+1} = b x_n\na = 1.4, b = 0.3",
            &["a = 1.4\nb = 0.3\nx' = 1 - a x^2 + y\ny' = b x"],
        ),
        ("xn+1 = sin(2 yn)\nyn+1 = cos(xn)", &["x' = sin(2 y)\ny' = cos(x)"]),
        ("w(x, y) = (sin(y),  max(x, y))", &["x' = sin(y)\ny' = max(x, y)"]),
        // These names are also those of an affine map's coefficients.
        ("a=1;b=2;c=3;d=4;e=5;f=6;z'=z^2", &["a=1;b=2;c=3;d=4;e=5;f=6;z'=z^2"]),
        ("f1(z) = z/2\nf2(z) = 1/(z + 2)", &["z' = z/2", "z' = 1/(z + 2)"]),
        ("z → ±sqrt(z - 0.3)", &["z' = +sqrt(z - 0.3)", "z' = -sqrt(z - 0.3)"]),
        ("z' = z/2 + floor(2*random())", &["z' = z/2 + floor(2*random())"]),
        ("x' = x/2; y' = y/2\nx' = x/2 + 1; y' = y/2", &[]),
    ] {
        assert_eq!(texts(pasted).unwrap(), expected, "{pasted}");
    }
    for (pasted, cause) in [
        ("y' = x\nx' = sinn(y)", ":2: "),
        ("z' = z^2*cos(60)", "degrees"),
        ("z' = z^2; p1 = 0.3\nz' = z/2; p2 = 0.7", "no map uses `p1`"),
        ("x[n+1] = x[n]^2 - x[n-1]\ny[n+1] = y[n]", ""),
        ("x = sin(y)\ny = cos(x)", ""),
        ("x' = x^2; y' = y\nand then a half turn", ""),
        ("z' = z^2\n + 1\nz' = z/2", ""),
    ] {
        assert!(
            texts(pasted).is_err_and(|error| error.contains(cause)),
            "{pasted}: {:?}",
            texts(pasted)
        );
    }
}

#[test]
fn like_formulas_are_interpolated_and_unlike_ones_dissolve() {
    let small = settings(24, 24, 2e4);
    let mut timing = Timing::default();
    timing.frames = Some(3);
    let animation = |last: Scene| {
        let scene = SceneBuilder::from(of(&[CLIFFORD])).with_keyframes([last]).with_timing(timing);
        Animation::new(&scene.build().unwrap(), &small)
    };
    let retyped = CLIFFORD.replace("1.6; ", "1.8 # larger\n");
    let middle = animation(of(&[&retyped])).unwrap().scene_at(1).unwrap();
    let [map] = middle.maps().unwrap() else { panic!("{middle:?}") };
    assert_eq!((map.variations().count(), map.parameters(0)[0].1), (1, -1.4));
    assert!((map.parameters(0)[1].1 - 1.7).abs() < 1e-9, "{map:?}");
    for last in [of(&[HENON]), Scene::preset("sierpinski").unwrap()] {
        let mut frames = Vec::new();
        let show = |_, image: chaosgame::image::RgbaImage| {
            frames.push(image.into_raw());
            Ok(())
        };
        animation(last)
            .unwrap()
            .render_frames(&mut renderers().last().unwrap(), 0..3, show)
            .unwrap();
        let is_lit =
            |frame: &Vec<u8>, pixel: usize| frame[4 * pixel..][..3].iter().any(|&part| part > 0);
        let lit = |frame| (0..24 * 24).filter(|&pixel| is_lit(frame, pixel)).count();
        assert!(lit(&frames[1]) > lit(&frames[0]).max(lit(&frames[2])));
    }
}

#[test]
fn mutation_changes_a_formulas_parameters() {
    let mut mutation = Mutation::default();
    (mutation.parts, mutation.strength) = (vec![Part::Variations], 0.05);
    let child = of(&[CLIFFORD]).mutated(&mutation, 1).unwrap();
    let map = &child.maps().unwrap()[0];
    let (_, a) = map.parameters(0)[0];
    assert!(a != -1.4 && map.formula_text(0).unwrap().starts_with(&format!("a = {a};")));
}
