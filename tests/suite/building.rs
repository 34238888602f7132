//! Scenes built in Rust: they equal the files that say the same, and bad values are errors.

use crate::support::{Folder, scene, settings};
use chaosgame::{
    Backend, Background, Camera, Color, Coloring, Curve, Cut, Error, Julia, Look, Map, Polygon,
    Renderer, Result, Rule, Scene, SceneBuilder, Target, Tone,
};

#[track_caller]
fn assert_builds(builder: SceneBuilder, expected: Scene) {
    let built = builder.with_name(expected.name()).build().unwrap();
    let toml = expected.to_toml();
    let undescribed: Vec<_> =
        toml.lines().filter(|line| !line.starts_with("description")).collect();
    assert_eq!(built, scene(&undescribed.join("\n")));
    assert_eq!(scene(&built.to_toml()), built);
}

fn half() -> Map {
    Map::similarity(0.5, 0.0, [0.0, 0.0])
}

fn triangle() -> SceneBuilder {
    SceneBuilder::polygon(Polygon::regular(3))
}

#[test]
fn built_scenes_equal_the_presets() -> Result<()> {
    let fern = [
        ([0.0, 0.0, 0.0, 0.16, 0.0, 0.0], 0.01, 0x4f8f2a),
        ([0.85, 0.04, -0.04, 0.85, 0.0, 1.6], 0.85, 0xd6f75a),
        ([0.2, -0.26, 0.23, 0.22, 0.0, 1.6], 0.07, 0x0bb574),
        ([-0.15, 0.28, 0.26, 0.24, 0.0, 0.44], 0.07, 0x1fb83c),
    ];
    let fern = fern.map(|(coefficients, weight, rgb)| {
        Map::from_coefficients(coefficients).with_weight(weight).with_color(Color::hex(rgb))
    });
    assert_builds(SceneBuilder::maps(fern), Scene::preset("fern")?);

    let spiral = [
        Map::similarity(0.975, 21.0, [0.0, 0.0]).with_weight(0.96).with_color(Color::hex(0xffc233)),
        Map::similarity(0.15, 0.0, [1.0, 0.0]).with_weight(0.04).with_color(Color::hex(0xff2f7d)),
    ];
    assert_builds(SceneBuilder::maps(spiral), Scene::preset("spiral")?);

    let after_repeat = SceneBuilder::polygon(Polygon::regular(4).with_cut(0.5))
        .with_rule(Rule::default().with_forbidden_after_repeat([1, -1]))
        .with_look(Look::default().with_named_palette("dusk")?);
    assert_builds(after_repeat, Scene::preset("after-repeat")?);

    let rabbit = SceneBuilder::julia(Julia::new([-0.123, 0.745]))
        .with_look(Look::default().with_palette([0xffb03a, 0xff4f8b].map(Color::hex)));
    assert_builds(rabbit, Scene::preset("rabbit")?);
    Ok(())
}

#[test]
fn polygons_rules_and_julia_sets_equal_their_toml() {
    let five = || Polygon::regular(5);
    for (polygon, keys) in [
        (five(), "n = 5"),
        (five().with_cut(Cut::KissOuter), "n = 5\ncut = 'kiss-outer'"),
        (five().with_overlay([0.5, 0.75]), "n = 5\ncut = [0.5, 0.75]"),
        (five().with_sweep(0.0, Cut::Kiss), "n = 5\ncut = '0..kiss'"),
        (five().with_targets([Target::Midpoints]), "n = 5\ntargets = 'midpoints'"),
        (
            five().with_targets([Target::Center, Target::Vertices]),
            "n = 5\ntargets = 'vertices,center'",
        ),
        (five().with_sides_as_targets(), "n = 5\ntargets = 'sides'"),
        (five().with_turn_degrees(20.0), "n = 5\nturn = 20"),
        (
            Polygon::from_vertices([[0.0, 1.0], [2.0, 3.0]]).with_weights([1.0, 4.0]),
            "vertices = [[0, 1], [2, 3]]\nweights = [1, 4]",
        ),
    ] {
        assert_builds(SceneBuilder::polygon(polygon), scene(&format!("[polygon]\n{keys}")));
    }
    assert_builds(
        triangle()
            .with_rule(Rule::default().with_forbidden([0, -1]))
            .with_camera(Camera::default().with_center([0.1, -2.0]).unwrap()),
        scene("polygon.n = 3\nrule.forbid = [0, -1]\ncamera.center = [0.1, -2]"),
    );
    assert_builds(
        SceneBuilder::julia(Julia::new([0.0, 1.0]).with_steering(false)),
        scene("julia = { c = [0, 1], steered = false }"),
    );
}

#[test]
fn a_flame_with_every_key_equals_its_file() -> Result<()> {
    let first = Map::from_coefficients([0.5, -0.1, 0.2, 0.4, 0.25, -1.0])
        .with_variation("julian", 0.25, &[("dist", -1.0), ("power", 3.0)])?
        .with_variation("linear", 0.5, &[])?
        .with_post([0.9, 0.0, 0.0, 0.9, 0.0, 0.1])
        .with_weight(2.0)
        .with_color(Color::rgb(255, 128, 0))
        .with_palette_index(0.25)
        .with_color_speed(0.75)
        .with_opacity(0.5);
    let camera = Camera::default()
        .with_exact_center(["0.1234567890123456789012345", "-1/2"])?
        .with_span(4.0)
        .with_zoom(1.5)
        .with_rotation_degrees(10.0)
        .with_y_down(true);
    let tone = Tone::new(Curve::Flame)
        .with_exposure_stops(1.0)
        .with_gamma(3.0)
        .with_vibrancy(0.5)
        .with_dot_pixels(2.0)
        .with_brightness(5.0)
        .with_gamma_threshold(0.02)
        .with_highlight_power(1.0)
        .with_filter_pixels(0.75)
        .with_estimator(4.0, 1.0, 0.5);
    let look = Look::default()
        .with_coloring(Coloring::Palette)
        .with_palette([Color::hex(0x102030), Color::WHITE])
        .with_stepped_palette(true)
        .with_ink(Color::from_css("lime")?)
        .with_background(Background::Transparent)
        .with_tone(tone);
    let rule = Rule::default().with_forbidden_after_repeat([0]).with_matrix([[1., 2.], [3., 0.5]]);
    let built = SceneBuilder::maps([first, Map::similarity(0.5, 0.0, [1.0, 0.0]).with_weight(1.0)])
        .with_name("Every key")
        .with_description("Version 1 of the scene format, which every later release must read")
        .with_final_map(Map::identity().with_variation("bubble", 2.0, &[])?)
        .with_rule(rule)
        .with_camera(camera)
        .with_look(look)
        .build()?;
    let (file, _) = include_str!("../fixtures/scene-v1.toml").split_once("[render]").unwrap();
    assert_eq!(built, scene(file));
    assert_eq!(scene(&built.to_toml()), built);

    let defaults = Look::default().with_tone(Tone::new(Curve::Flame));
    assert_builds(triangle().with_look(defaults), scene("polygon.n = 3\ntone.curve = 'flame'"));
    Ok(())
}

fn with_map(map: Map) -> Result<Scene> {
    SceneBuilder::maps([map]).build()
}

fn with_polygon(polygon: Polygon) -> Result<Scene> {
    SceneBuilder::polygon(polygon).build()
}

fn with_camera(camera: Camera) -> Result<Scene> {
    triangle().with_camera(camera).build()
}

fn with_look(look: Look) -> Result<Scene> {
    triangle().with_look(look).build()
}

fn with_tone(tone: Tone) -> Result<Scene> {
    with_look(Look::default().with_tone(tone))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    assert!(matches!(&result, Err(Error::Scene(text)) if text.contains(cause)), "{result:?}");
}

#[test]
fn every_number_is_refused_if_it_is_not_finite_or_is_huge() {
    let (three, camera, tone) = (|| Polygon::regular(3), Camera::default, Tone::default());
    for x in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX] {
        let varied = |amount, power| half().with_variation("julian", amount, &[("power", power)]);
        for (result, cause) in [
            (with_map(Map::from_coefficients([0.0, 0.0, 0.0, 0.0, x, 0.0])), "e of map 0"),
            (with_map(Map::similarity(x, 0.0, [0.0, 0.0])), "a of map 0"),
            (with_map(half().with_post([x; 6])), "post transform"),
            (with_map(half().with_weight(x)), "weight"),
            (with_map(half().with_palette_index(x)), "palette index"),
            (with_map(half().with_color_speed(x)), "colour speed"),
            (with_map(half().with_opacity(x)), "opacity"),
            (varied(x, 1.0).and_then(with_map), "julian"),
            (varied(1.0, x).and_then(with_map), "julian"),
            (SceneBuilder::maps([half()]).with_final_map(half().with_opacity(x)).build(), "final"),
            (with_polygon(Polygon::from_vertices([[0.0, 0.0], [1.0, x]])), "vertex"),
            (with_polygon(three().with_cut(x)), "cut"),
            (with_polygon(three().with_sweep(0.5, x)), "cut"),
            (with_polygon(three().with_weights([1.0, x, 1.0])), "weight"),
            (with_polygon(three().with_turn_degrees(x)), "turn"),
            (SceneBuilder::julia(Julia::new([0.0, x])).build(), "part of c"),
            (triangle().with_rule(Rule::default().with_matrix([[x; 3]; 3])).build(), "matrix"),
            (camera().with_center([0.0, x]).and_then(with_camera), "centre"),
            (with_camera(camera().with_span(x)), "span"),
            (with_camera(camera().with_zoom(x)), "zoom"),
            (with_camera(camera().with_rotation_degrees(x)), "rotation"),
            (with_tone(tone.with_exposure_stops(x)), "exposure"),
            (with_tone(tone.with_gamma(x)), "gamma"),
            (with_tone(tone.with_vibrancy(x)), "vibrancy"),
            (with_tone(tone.with_dot_pixels(x)), "dot size"),
            (with_tone(tone.with_brightness(x)), "brightness"),
            (with_tone(tone.with_gamma_threshold(x)), "gamma_threshold"),
            (with_tone(tone.with_highlight_power(x)), "highlight_power"),
            (with_tone(tone.with_filter_pixels(x)), "filter"),
            (with_tone(tone.with_estimator(9.0, x, 0.4)), "estimator_minimum"),
        ] {
            assert_refused(result, cause);
        }
    }
}

#[test]
fn parts_that_make_no_scene_are_refused_with_the_cause() {
    let (three, rule) = (|| Polygon::regular(3), Rule::default);
    let julia = SceneBuilder::julia(Julia::new([0.0, 1.0]));
    let weighted = || half().with_weight(1.0);
    for (result, cause) in [
        (SceneBuilder::maps([]).build(), "this one has 0"),
        (SceneBuilder::maps(vec![half(); 1025]).build(), "this one has 1025"),
        (SceneBuilder::maps([weighted(), half()]).build(), "map 1 has no weight"),
        (with_map(half().with_weight(0.0)), "every weight is zero"),
        (SceneBuilder::maps([half()]).with_final_map(weighted()).build(), "must not have a weight"),
        (triangle().with_final_map(half()).build(), "only with a list of maps"),
        (with_polygon(Polygon::regular(2)), "number of vertices"),
        (with_polygon(Polygon::regular(usize::MAX)), "3 to 1024"),
        (with_polygon(Polygon::regular(usize::MAX).with_targets([Target::Center])), "vertices"),
        (with_polygon(Polygon::from_vertices([])), "from 2 to 1024, not 0"),
        (with_polygon(three().with_targets([])), "no targets"),
        (with_polygon(three().with_overlay([0.5; 0])), "number of cuts"),
        (with_polygon(three().with_weights([1.0])), "1 weights for 3 targets"),
        (triangle().with_rule(rule().with_matrix([[1.0; 2]; 3])).build(), "2 numbers for 3 maps"),
        (julia.with_rule(rule().with_forbidden([0])).build(), "takes no restriction"),
        (with_look(Look::default().with_palette([])), "at least one colour"),
        (with_look(Look::default().with_coloring(Coloring::History(12))), "0 to 11, not 12"),
        (Camera::default().with_exact_center(["0", "1e40"]).and_then(with_camera), "centre"),
    ] {
        assert_refused(result, cause);
    }
}

#[test]
fn unknown_names_are_refused_with_a_hint() {
    assert_refused(half().with_variation("sphercal", 1.0, &[]), "did you mean `spherical`?");
    assert_refused(half().with_variation("julian", 1.0, &[("powr", 2.0)]), "mean `power`?");
    assert_refused(half().with_variation("swirl", 1.0, &[("power", 2.0)]), "it has none");
    assert_refused(half().with_variation("julian", 1.0, &[("dist", 2.0); 2]), "given twice");
    assert_refused(Look::default().with_named_palette("ocaen"), "did you mean `ocean`?");
    assert_refused(Color::from_css("crimsom"), "did you mean `crimson`?");
    assert_refused(Camera::default().with_exact_center(["0", "nan"]), "`nan` is not a number");
}

#[test]
fn a_built_scene_renders_unless_it_has_no_attractor() -> Result<()> {
    let (mut renderer, settings) = (Renderer::new(Backend::Cpu)?, settings(32, 32, 1e4));
    let teal = with_look(Look::default().with_background(Color::from_css("teal")?))?;
    let image = renderer.render(&teal, &settings)?;
    assert_eq!((image.hits, &image.rgba[..4]), (10_000, &[0, 128, 128, 255][..]));
    let growing = with_map(Map::similarity(2.0, 0.0, [1.0, 0.0]))?;
    assert!(matches!(renderer.render(&growing, &settings), Err(Error::Diverges { .. })));
    Ok(())
}

#[test]
fn palettes_in_flags_and_files_take_css_colours() -> Result<()> {
    let colors = [Color::rgb(1, 2, 3), Color::hex(0x008080), Color::hex(0x00ff00)];
    let expected = || triangle().with_look(Look::default().with_palette(colors));
    let list = "['rgb(1, 2, 3)', 'teal', 'hsl(120, 100%, 50%)']";
    assert_builds(expected(), scene(&format!("polygon.n = 3\nlook.palette = {list}")));

    let folder = Folder::new();
    folder.run("convert --polygon 3 --palette rgb(1,2,3),teal,hsl(120,100%,50%) -o out.toml");
    assert_builds(expected(), Scene::open(folder.path("out.toml"))?);
    let message = folder.fail("convert --polygon 3 --palette red,rgba(1,2,3,0.5) -o out.toml", 2);
    assert!(message.contains("`rgba(1,2,3,0.5)` has an alpha below 1"), "{message}");
    Ok(())
}

#[test]
fn a_loaded_scene_is_read_and_edited() -> Result<()> {
    let text = |weight: f64, gamma: f64| {
        format!(
            "description = 'two'\n\
            [[map]]\nmatrix = [[0.5, 0.1], [0.2, 0.4]]\noffset = [1, 2]\nweight = {weight}\ncolor = 'red'\n\
            [[map]]\nscale = 0.5\nweight = 3\nvariations = {{ swirl = 0.7 }}\n\
            [rule]\nforbid_after_repeat = [0]\n\
            [camera]\ncenter = [1, -2]\nzoom = 4\n\
            [tone]\ngamma = {gamma}\nexposure = 1\n"
        )
    };
    let loaded = scene(&text(1.0, 2.0));
    let ([first, second], camera) = (loaded.maps().unwrap(), loaded.camera()) else { panic!() };
    assert_eq!(first.coefficients(), [0.5, 0.1, 0.2, 0.4, 1.0, 2.0]);
    assert_eq!((first.color(), second.weight()), (Some(Color::hex(0xff0000)), Some(3.0)));
    assert_eq!(Vec::from_iter(second.variations()), [("swirl".to_owned(), 0.7)]);
    assert_eq!((camera.center(), camera.span(), camera.zoom()), (Some([1.0, -2.0]), None, 4.0));
    assert_eq!((loaded.description(), loaded.rule().forbidden_after_repeat()), ("two", &[0][..]));
    assert!(loaded.polygon().is_none() && loaded.look().tone().exposure_stops() == 1.0);

    let look = loaded.look().clone().with_tone(loaded.look().tone().with_gamma(3.0));
    let maps = [first.clone().with_weight(5.0), second.clone()];
    let edited = SceneBuilder::from(loaded).with_maps(maps).with_look(look).build()?;
    assert_eq!(edited, scene(&text(5.0, 3.0)));

    let polygon = triangle().build()?.polygon().unwrap().clone().with_weights([1.0, 2.0, 3.0]);
    let weighted = triangle().with_polygon(polygon).build()?;
    assert_eq!(weighted.polygon().unwrap().weights(), Some(&[1.0, 2.0, 3.0][..]));
    assert_eq!(weighted.polygon().unwrap().vertices().len(), 3);
    Ok(())
}
