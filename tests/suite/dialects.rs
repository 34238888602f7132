//! What Apophysis, Fractorium and JWildfire added to flames, against results worked out from the formulas.

use crate::support::picture::Picture;
use crate::support::{Folder, errors, renderers, scene, settings, shares};
use chaosgame::{Scene, Settings};
use std::f64::consts::PI;

const FILE: &str = include_str!("../fixtures/dialects.flame");
const SIDE: usize = 200;
const CAMERA: &str = "[camera]\ncenter = [0, 0]\nspan = 8\n";

/// On each engine, the places that hold points, each with its share of all steps.
fn spots(toml: &str) -> Vec<Vec<([f64; 2], f64)>> {
    const POINTS: f64 = 4e5;
    let (scene, mut settings) =
        (scene(&format!("{toml}\n{CAMERA}")), settings(SIDE as u32, SIDE as u32, POINTS));
    settings.supersample = 1;
    let middle = |pixel: usize| (pixel as f64 + 0.5) / SIDE as f64 * 8.0 - 4.0;
    let spot = |(pixel, hits): (usize, u64)| {
        ([middle(pixel % SIDE), -middle(pixel / SIDE)], hits as f64 / POINTS)
    };
    let lit =
        |hits: Vec<u64>| hits.into_iter().enumerate().filter(|each| each.1 > 0).map(spot).collect();
    renderers().map(|mut renderer| lit(renderer.count(&scene, &settings).unwrap())).collect()
}

#[track_caller]
fn assert_spots(toml: &str, expected: &[([f64; 2], f64)]) {
    for found in spots(toml) {
        let share_at = |[x, y]: [f64; 2]| {
            let near = found.iter().filter(|([a, b], _)| (a - x).abs().max((b - y).abs()) < 0.021);
            near.map(|spot| spot.1).sum::<f64>()
        };
        let is_right =
            expected.iter().all(|&(place, share)| (share_at(place) - share).abs() < 0.02);
        assert!(is_right && found.len() == expected.len(), "{toml}\n{found:?}, not {expected:?}");
    }
}

/// A map that sends everything to (1, 0.5), with more variations.
fn point(variations: &str) -> String {
    format!("[[map]]\nscale = 0\noffset = [1, 0.5]\nvariations = {variations}\n")
}

#[test]
fn variations_act_before_in_and_after_the_sum_and_final_maps_in_turn() {
    // (1, 0.5) inverts to (0.8, 0.4), and that doubled to (0.5, 0.25).
    let cases = [
        ("{ linear = 2, pre_spherical = 1 }", [1.6, 0.8]),
        ("{ post_spherical = 1.1, linear = 2, pre_spherical = 1 }", [0.55, 0.275]),
        ("[{ name = 'splits', x = 0.5 }, { name = 'splits', amount = 0.5, y = 1 }]", [2.0, 1.25]),
        // In JWildfire a variation that is moved after the sum adds to it.
        ("{ linear = 1, spherical = { stage = 'post' } }\ndialect = 'jwildfire'", [1.8, 0.9]),
    ];
    cases
        .into_iter()
        .for_each(|(variations, place)| assert_spots(&point(variations), &[(place, 1.0)]));
    let finals = "[[final]]\nvariations = { spherical = 1 }\n[[final]]\nrotate = 90\noffset = [0.1, 0]\nopacity = 0.25";
    assert_spots(&(point("{ linear = 1 }") + finals), &[([0.8, 0.4], 0.75), ([-0.3, 0.8], 0.25)]);
}

#[test]
fn the_projection_turns_about_z_then_y_then_x_and_divides_by_distance() {
    let lifted = point("{ linear = 1, flatten = 1, post_ztranslate = 2 }") + "[projection]\n";
    let (sin, cos) = (PI / 6.0).sin_cos();
    for (projection, place) in [
        ("yaw = 30", [cos + 2.0 * sin, 0.5]),
        ("pitch = 30\nheight = 0.5", [1.0, 0.5 * cos - 1.5 * sin]),
        // (1, 0.5, 2) goes to (-0.5, 1, 2), to (2, 1, 0.5), and to (2, -0.5, 1).
        ("spin = 90\nyaw = 90\npitch = 90\nconvergence = 0.25", [2.0 / 0.75, -0.5 / 0.75]),
        ("convergence = 1", [-1.0, -0.5]),
    ] {
        assert_spots(&format!("{lifted}{projection}"), &[(place, 1.0)]);
    }
    assert_spots(&format!("{lifted}convergence = 1\nclips = true"), &[]);
    // The planes swap z into y, and z lasts from one step to the next: it settles at 2.02.
    let climbing = "[[map]]\nscale = 0\nvariations = { zscale = 0.5, ztranslate = 1.01 }\n";
    assert_spots(
        &format!(
            "{climbing}[final]\nscale = 1\nyz = {{ rotate = 90 }}\nxz = {{ offset = [0.3, 0] }}"
        ),
        &[([0.3, -2.02], 1.0)],
    );
    let copies = [([1.0, 0.5], 0.4), ([-0.5, 1.0], 0.2), ([-1.0, -0.5], 0.2), ([0.5, -1.0], 0.2)];
    assert_spots(&format!("{lifted}copies = 'around'\ncopy_count = 4"), &copies);
}

#[test]
fn depth_of_field_spreads_a_point_evenly_along_its_radius() {
    let lifted =
        point("{ linear = 1, flatten = 1, post_ztranslate = 2 }") + "[projection]\nblur = 0.5\n";
    for found in spots(&lifted) {
        for radius in [0.25, 0.5, 1.05f64] {
            let within = found.iter().filter(|([x, y], _)| (x - 1.0).hypot(y - 0.5) < radius);
            let share: f64 = within.map(|spot| spot.1).sum();
            assert!((share - radius.min(1.0)).abs() < 0.015, "{share} within {radius}");
        }
    }
    assert_spots(&format!("{lifted}focus = 'front'"), &[([1.0, 0.5], 1.0)]);
}

#[test]
fn layers_share_the_points_equally_and_have_their_own_final_maps() {
    let toml = "[[map]]\nscale = 0\noffset = [1.1, 0.1]\nweight = 9\n[[map]]\nscale = 0\noffset = [2.1, 0.1]\nweight = 3\n\
        [[map]]\nscale = 0\noffset = [0.1, 1.1]\nweight = 1\nlayer = 1\n[final]\nscale = -1\nlayer = 1\n\
        [[layer]]\n[[layer]]\nvisibility = 0.5";
    assert_spots(toml, &[([1.1, 0.1], 0.375), ([2.1, 0.1], 0.125), ([-0.1, -1.1], 0.25)]);
}

#[test]
fn a_cropped_point_is_hidden_and_a_long_loop_runs_to_its_end() {
    let crop = "{ square = 4, post_crop = { left = 0, right = 9, top = -9, bottom = 9, zero = 1 } }\ndialect = 'jwildfire'";
    for found in spots(&point(crop)) {
        let share: f64 = found.iter().map(|spot| spot.1).sum();
        assert!((share - 0.5).abs() < 0.01 && found.iter().all(|([x, _], _)| *x > 0.0), "{share}");
    }
    // Both engines must draw the same set, however many turns a step takes.
    let fractal = scene(&(point("{ mandelbrot = { iter = 250 } }") + CAMERA));
    let drawn: Vec<_> = renderers()
        .map(|mut renderer| shares(&renderer.count(&fractal, &settings(16, 16, 6e5)).unwrap()))
        .collect();
    assert!(crate::support::total_variation(&drawn[0], &drawn[drawn.len() - 1]) < 0.05);
}

/// On each engine, the picture of a flame of 40x40 pixels that fills its view, 2 units wide, evenly.
fn filled(attributes: &str, xform: &str, palette: &str) -> Vec<Picture> {
    let text = format!(
        r#"<flame size="40 40" scale="20" quality="3000" gamma="1" estimator_radius="0" {attributes}>
           <xform weight="1" square="2.5" {xform} coefs="1 0 0 1 0 0"/>{palette}</flame>"#
    );
    let scene = Scene::from_bytes(text.as_bytes()).unwrap();
    let settings = Settings::for_scene(&scene, 40, 40);
    renderers()
        .map(|mut renderer| Picture::of_rgba(40, &renderer.render(&scene, &settings).unwrap().rgba))
        .collect()
}

#[track_caller]
fn assert_color(pictures: &[Picture], [column, row]: [usize; 2], expected: [f64; 3]) {
    for picture in pictures {
        let around = || (0..9).map(|place| picture.at(column + place % 3 - 1, row + place / 3 - 1));
        let found =
            [0, 1, 2].map(|channel| around().map(|color| color[channel]).sum::<f64>() / 9.0);
        assert!(
            found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 3.0),
            "{found:?}, not {expected:?}"
        );
    }
}

const ORANGE: &str = r#"<color index="0" rgb="240 120 40"/>"#;
/// The share of the measure in a unit of area.
const DENSITY: f64 = 1.0 / 6.25;

#[test]
fn jwildfires_tone_curve_and_background_are_as_its_formulas_say() {
    let level = |contrast: f64, white: f64| {
        2.0 * contrast * 4.0 * (1.0 + DENSITY / contrast).log10() * 200.0 / white
    };
    let jwildfire = |more: &str| filled(&format!(r#"version="JWildfire V9" {more}"#), "", ORANGE);
    assert_color(
        &jwildfire(""),
        [20, 20],
        [240.0, 120.0, 40.0].map(|channel| channel * level(1.0, 220.0)),
    );
    let more = r#"contrast="0.2" white_level="150" balancing_red="0.5""#;
    assert_color(
        &jwildfire(more),
        [20, 20],
        [120.0, 120.0, 40.0].map(|channel| channel * level(0.2, 150.0)),
    );
    // Three moments, of which the second is dimmed by 0.175 and the third by 0.7.
    let blurred = 3.0 * 2.0 * (1.0 + DENSITY / 3.0).log10() * 2.0 * 200.0 / 220.0 * (2.125 / 3.0);
    assert_color(
        &jwildfire(r#"brightness="2" motion_blur_length="2" motion_blur_decay="5""#),
        [20, 20],
        [240.0, 120.0, 40.0].map(|channel| channel * blurred),
    );
    assert_color(&jwildfire(r#"saturation="0""#), [20, 20], [140.0 * level(1.0, 220.0); 3]);
    let corners = r#"brightness="0" background_type="GRADIENT_2X2" background_ul="1 0 0" background_lr="0 0 1""#;
    let [across, down] = [30.5 / 40.0, 10.5 / 40.0];
    let expected = [255.0 * (1.0 - across) * (1.0 - down), 0.0, 255.0 * across * down];
    assert_color(&jwildfire(corners), [30, 10], expected);
}

#[test]
fn jwildfire_rounds_a_place_to_one_of_255_colours() {
    let color = |index: u8| format!(r#"<color index="{index}" rgb="{} 0 0"/>"#, 200 * (index % 2));
    let palette: String = (0..=255).map(color).collect();
    for (entries, is_lit) in
        [(0.4, false), (0.6, true), (127.4, true), (127.6, false), (254.0, false)]
    {
        let xform = format!(r#"color="{}" symmetry="-1""#, entries / 254.0);
        for picture in filled(r#"version="JWildfire V9""#, &xform, &palette) {
            assert_eq!(picture.at(20, 20)[0] > 50.0, is_lit, "{entries}");
        }
    }
}

#[test]
fn a_motion_curve_gives_its_number_the_value_at_the_flames_frame() {
    let offset_at = |frame: u32, interpolation: &str| {
        let knots = [(0, 0.0), (10, 1.0), (20, 0.0)].into_iter().enumerate();
        let knots = knots.map(|(at, (x, y))| format!(r#"C_x{at}="{x}" C_y{at}="{y}" "#));
        let curve = format!(
            r#"C_enabled="true" C_interpolation="{interpolation}" {}"#,
            String::from_iter(knots)
        );
        let text = format!(
            r#"<flame version="JWildfire" frame="{frame}"><xform weight="1" blur="1" coefs="1 0 0 1 9 0" {}/></flame>"#,
            curve.replace("C_", "xyCoeff20Curve_")
        );
        let toml: toml::Table =
            Scene::from_bytes(text.as_bytes()).unwrap().to_toml().parse().unwrap();
        let x = toml["map"][0].get("offset").map(|offset| &offset[0]);
        x.map_or(0.0, |x| x.as_float().or(x.as_integer().map(|x| x as f64)).unwrap())
    };
    // The spline is (5t + 10t² − 5t³, t/2 + 2t² − 3t³/2), which reaches frame 5 at t = 0.5550.
    for (frame, interpolation, expected) in [
        (5, "LINEAR", 0.5),
        (10, "SPLINE", 1.0),
        (5, "SPLINE", 0.6371),
        (10, "BEZIER", 0.5),
        (5, "BEZIER", 0.375),
        (30, "SPLINE", 0.0),
    ] {
        let found = offset_at(frame, interpolation);
        assert!((found - expected).abs() < 1e-3, "{frame}, {interpolation}: {found}");
    }
}

#[test]
fn one_map_that_keeps_walkers_apart_gets_a_warning() {
    let folder = Folder::new();
    for (scale, said) in [(1.0, "where the walkers started"), (0.5, "is one point")] {
        let variations = "variations = { linear = 1, swirl = 1e-9 }";
        folder.write(
            "a.toml",
            format!("[[map]]\nscale = {scale}\nrotate = 10\noffset = [1, 0]\n{variations}"),
        );
        assert!(errors(&folder.run("convert a.toml -o b.toml")).contains(said), "{scale}");
    }
}

#[test]
fn fractoriums_curves_and_each_kind_of_direct_colour_are_drawn() {
    let level = 4.0 * DENSITY.ln_1p();
    let fractorium =
        |more: &str, xform, palette| filled(&format!(r#"version="EMBER" {more}"#), xform, palette);
    let curves = r#"overall_curve="0 0 1 0.5" blue_curve="0 1 1 0""#;
    assert_color(
        &fractorium(curves, "", ORANGE),
        [20, 20],
        [120.0 * level, 60.0 * level, 255.0 - 20.0 * level],
    );
    // dc_linear adds its input to the sum, 2x, and makes the index (x + 1) / 2. The map's own is 0.
    let ramp = r#"<color index="0" rgb="0 0 0"/><color index="255" rgb="255 0 0"/>"#;
    for (share, xform) in [(1.0, ""), (0.5, r#"var_color="0.5""#)] {
        let xform = format!(
            r#"color="0" color_speed="1" post_dc_linear="1" post_dc_linear_scale="2" {xform}"#
        );
        let pictures = filled(r#"version="EMBER" palette_mode="linear""#, &xform, ramp);
        assert_color(&pictures, [30, 20], [255.0 * share * 30.5 / 40.0 * level, 0.0, 0.0]);
    }
    let target =
        filled(r#"version="JWildfire""#, r#"color_type="TARGET" targetcolor="0 1 0.2""#, ORANGE);
    let level = 8.0 * (1.0 + DENSITY).log10() * 200.0 / 220.0;
    assert_color(&target, [20, 20], [0.0, 255.0 * level, 51.0 * level]);
}

#[test]
fn every_dialect_is_saved_as_a_scene_and_as_a_flame_and_both_engines_agree() {
    let folder = Folder::new();
    folder.write("all.flame", FILE);
    for entry in ["jwildfire", "fractorium", "apophysis"] {
        let read = folder.picture(&format!("render all.flame --entry {entry} --backend cpu"));
        assert!(read.mean() > 8.0, "{entry}: {}", read.mean());
        for name in ["a.toml", "a.flame"] {
            let said = errors(&folder.run(&format!("convert all.flame --entry {entry} -o {name}")));
            assert!(!said.contains("note") && !said.contains("warning"), "{entry}: {said}");
        }
        assert_eq!(
            folder.picture("render a.toml --backend cpu").largest_difference(&read),
            0.0,
            "{entry}"
        );
        for backend in crate::support::backends() {
            let again = folder.picture(&format!("render a.flame --backend {}", backend.name()));
            let (correlation, level) = again.likeness(&read);
            assert!(
                correlation > 0.998 && (level - 1.0).abs() < 0.01,
                "{entry}: {correlation}, {level}"
            );
        }
    }
}

#[test]
fn whatever_is_not_drawn_is_noted_or_refused() {
    let folder = Folder::new();
    let write = |flame: &str, xform: &str| {
        let xform = format!(r#"<xform weight="1" blur="1" {xform}/>{ORANGE}"#);
        folder.write(
            "a.flame",
            format!(r#"<flame version="JWildfire" size="8 8" {flame}>{xform}</flame>"#),
        );
    };
    for (flame, xform, said) in [
        (r#"quality="3""#, "", "a preview's"),
        (r#"sparkle="2""#, "", "passed over: sparkle"),
        ("", r#"blur_softness="2""#, "passed over: blur_softness"),
        ("", r#"chaos="0""#, "xaos allows no map"),
        (
            "",
            r#"xyScaleCurve_enabled="true" xyScaleCurve_x0="1" xyScaleCurve_y0="2""#,
            "xyScaleCurve is not",
        ),
        ("", r#"pre_stabilize="0""#, "orbits that wander"),
        ("", r#"invsquircular="-1""#, "JWildfire loses up to 1,000 points"),
        (r#"filter_kernel="SINEPOW10""#, "", "SINEPOW10"),
    ] {
        write(flame, xform);
        let notes = errors(&folder.run("render a.flame -o a.png"));
        assert!(notes.contains(said), "{said}: {notes}");
    }
    for (flame, xform, said) in [
        (r#"sld_render_enabled="1""#, "", "solid rendering"),
        ("", r#"mod_hue="0.1""#, "colour modifiers"),
        (
            "",
            r#"custom_wf="1" custom_wf_code="00" custom_wf_a="1""#,
            "variation custom_wf (which embeds code).",
        ),
        ("", r#"blur_novel="1" blur_novel_fx_priority="0""#, "variation blur_novel."),
        ("", r#"julia_novel="1""#, "variation julia_novel."),
    ] {
        write(flame, xform);
        let refusal = folder.fail("render a.flame -o a.png", 1);
        assert!(refusal.contains(said), "{said}: {refusal}");
        assert!(
            errors(&folder.run("render a.flame --skip-unsupported -o a.png"))
                .contains("drawn without")
        );
    }
    folder.write(
        "a.chaos",
        "<?xml version=\"1.0\"?>\n<IFS name=\"a\">\n<imaging name=\"imaging\"/></IFS>",
    );
    assert!(folder.fail("render a.chaos -o a.png", 1).contains("Chaotica"));
}

#[test]
fn every_listed_variation_can_be_written_into_a_scene_with_its_parameters() {
    let listed = Folder::new().json("list --variations");
    let listed = listed["variations"].as_array().unwrap();
    let julian = listed.iter().find(|each| each["name"] == "julian").unwrap();
    assert_eq!(julian["parameters"], serde_json::json!({"power": 1.0, "dist": 1.0}));
    assert!(listed.len() > 300);
    for each in listed {
        let parameters = each["parameters"].as_object().unwrap().iter();
        let keys: String = parameters.map(|(name, value)| format!(", {name} = {value}")).collect();
        let (start, name) = ("[[map]]\nvariations = {", &each["name"]);
        let given = scene(&format!("{start} {name} = {{ amount = 1{keys} }} }}"));
        assert_eq!(given.to_toml(), scene(&format!("{start} {name} = 1 }}")).to_toml());
        assert!(each["description"].as_str().unwrap().ends_with('.'), "{name}");
    }
}

#[test]
fn older_spellings_read_as_apophysis_reads_them() {
    let read = |camera: &str, terms: &str| {
        let xform = format!("<xform weight='1' coefs='.5 0 0 .5 1 0' {terms}/>");
        let text = format!("<flame version='Apophysis 7x' {camera}>{xform}</flame>");
        Scene::from_bytes(text.as_bytes()).unwrap()
    };
    assert_eq!(
        read("cam_dist='2.5'", "cross2='0.4' logn='1' logn_base='3'"),
        read("cam_perspective='0.4'", "cross='0.4' log='1' log_base='3'")
    );
}

#[test]
fn a_flame_that_other_programs_would_misread_is_refused_or_says_so() {
    let folder = Folder::new();
    let write = |variations: &str, rest: &str| {
        let maps = format!(
            "[[map]]\nscale = 0.5\nvariations = {variations}\n[[map]]\nscale = 0.5\noffset = [1, 0.5]"
        );
        folder.write(
            "a.toml",
            format!("{maps}\n[look]\ncolor = 'palette'\n[tone]\ncurve = 'flame'\n{rest}"),
        );
    };
    write("[{ name = 'julian', power = 3 }, { name = 'julian', power = 5 }]", "");
    assert!(folder.fail("convert a.toml -o a.flame", 1).contains("`julian` twice"));
    for rest in ["[[layer]]\nweight = 1", "glow = 0.5"] {
        write("{ swirl = 1 }", rest);
        assert!(errors(&folder.run("convert a.toml -o a.flame")).contains("JWildfire"), "{rest}");
    }
}

#[test]
fn info_shows_a_maps_variations_and_no_contraction() {
    let folder = Folder::new();
    folder.write("a.toml", "[[map]]\nscale = 1\nvariations = { julian = { amount = 2, power = 3 } }\n[[map]]\nscale = 0.5");
    let maps = &folder.json("info a.toml")["maps"];
    assert!(maps[0]["contraction"].is_null() && maps[1]["contraction"] == 0.5);
    assert_eq!(maps[0]["variations"][0]["parameters"]["power"], 3.0);
    let text = String::from_utf8(folder.run("info a.toml").stdout).unwrap();
    assert!(text.contains("2 julian(power = 3, dist = 1)"), "{text}");
}
