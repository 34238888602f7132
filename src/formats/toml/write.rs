//! A scene to TOML. Defaults are left out, and numbers read back exactly.

use super::{PLANE_KEYS, VERSION, animation, flame};
use crate::scene::{
    Background, Camera, Corners, Cut, Cuts, DEFAULT_FUSE, Decimal, Filter, Game, Look, Map,
    Palette, Polygon, Print, Rule, Scene, Shading, Targets, Tone, coefficients,
};
use crate::words::{exact, name_of};
use glam::{DAffine2, DVec2};
use std::fmt::Display;

/// Keys, each with its value or with nothing to write.
pub type Keys = Vec<(&'static str, Option<String>)>;

pub fn write(scene: &Scene) -> String {
    let keyframe = |frame| format!("\n[[keyframe]]\nwhole = true\n{}", tables(frame, "keyframe."));
    let keyframes: String = scene.keyframes.iter().map(keyframe).collect();
    format!("version = {VERSION}\n{}{keyframes}", tables(scene, ""))
}

/// The scene's keys and tables as TOML. `path` is a prefix for each table's name.
fn tables(scene: &Scene, path: &str) -> String {
    let text = |text: &String| (!text.is_empty()).then(|| quoted(text));
    let top = vec![
        ("name", text(&scene.name)),
        ("description", text(&scene.description)),
        ("time", scene.time.map(exact)),
        ("fuse", unless(scene.fuse.into(), DEFAULT_FUSE.into())),
    ];
    let mut sections = vec![("", top)];
    match &scene.game {
        Game::Maps(maps) => sections.extend(maps.iter().map(|each| ("\n[[map]]\n", map(each)))),
        Game::Polygon(game) if game.corners.are_in_space() => {
            sections.push(("\n[polyhedron]\n", polygon(game)))
        }
        Game::Polygon(game) => sections.push(("\n[polygon]\n", polygon(game))),
        Game::Julia(julia) => {
            let steered = (!julia.steered).then(|| "false".to_owned());
            sections.push(("\n[julia]\n", vec![("c", Some(point(julia.c))), ("steered", steered)]));
        }
    }
    let heading = if scene.final_maps.len() > 1 { "\n[[final]]\n" } else { "\n[final]\n" };
    sections.extend(scene.final_maps.iter().map(|last| (heading, map(last))));
    sections.extend(scene.layers.iter().map(|layer| ("\n[[layer]]\n", flame::layer_keys(layer))));
    sections.extend([
        ("\n[rule]\n", rule(&scene.rule)),
        ("\n[projection]\n", flame::projection_keys(scene.projection)),
        ("\n[camera]\n", camera(&scene.camera)),
        ("\n[look]\n", look(&scene.look)),
        ("\n[tone]\n", [tone(&scene.look.tone), flame::curve_keys(&scene.look.curves)].concat()),
        ("\n[render]\n", print(&scene.print)),
        ("\n[transition]\n", animation::transition_keys(&scene.transition)),
        ("\n[animation]\n", animation::timing_keys(&scene.timing)),
    ]);
    let section = |(heading, keys): (&str, Keys)| {
        let line = |(key, value): (&str, Option<String>)| Some(format!("{key} = {}\n", value?));
        let lines: String = keys.into_iter().filter_map(line).collect();
        let (brackets, name) = heading.split_at(heading.rfind('[').map_or(0, |last| last + 1));
        let path = if name.is_empty() { "" } else { path };
        if lines.is_empty() { lines } else { format!("{brackets}{path}{name}{lines}") }
    };
    sections.into_iter().map(section).collect()
}

pub fn quoted(value: impl Display) -> String {
    toml::Value::String(value.to_string()).to_string()
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

pub fn numbers(values: &[f64]) -> String {
    list(values.iter().copied().map(exact))
}

fn point(point: DVec2) -> String {
    numbers(&point.to_array())
}

pub fn unless(value: f64, default: f64) -> Option<String> {
    (value != default).then(|| exact(value))
}

pub fn inline_table<'a>(keys: impl IntoIterator<Item = (&'a str, String)>) -> String {
    format!(
        "{{ {} }}",
        keys.into_iter()
            .map(|(key, value)| format!("{key} = {value}"))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// The `matrix` and `offset` keys, from the coefficients of a 2D or 3D map.
fn rows(coefficients: &[f64]) -> [(&'static str, String); 2] {
    let mut rows: Vec<String> =
        coefficients.chunks(coefficients.len().isqrt()).map(numbers).collect();
    let offset = rows.pop().unwrap_or_default();
    [("matrix", list(rows)), ("offset", offset)]
}

fn map(map: &Map) -> Keys {
    let defaults = Map::new(map.affine);
    let mut keys: Keys = rows(&map.coefficients()).map(|(key, value)| (key, Some(value))).into();
    keys.extend(flame::variation_keys(&map.variations));
    let planes = PLANE_KEYS.into_iter().flatten().zip(map.planes.as_flattened());
    let follower = |affine: &DAffine2| {
        (*affine != DAffine2::IDENTITY).then(|| inline_table(rows(&coefficients(affine))))
    };
    keys.extend(
        [("post", &map.post)]
            .into_iter()
            .chain(planes)
            .map(|(key, affine)| (key, follower(affine))),
    );
    keys.extend([
        ("weight", map.weight.map(exact)),
        ("color", map.color.map(quoted)),
        ("palette_index", map.palette_index.map(exact)),
        ("color_speed", unless(map.color_speed, defaults.color_speed)),
        ("recolor", (map.recolor != defaults.recolor).then(|| quoted(map.recolor))),
        ("direct_color", unless(map.direct_color, defaults.direct_color)),
        ("opacity", unless(map.opacity, defaults.opacity)),
        ("layer", unless(map.layer as f64, 0.0)),
    ]);
    [keys, animation::map_keys(map)].concat()
}

fn polygon(polygon: &Polygon) -> Keys {
    let cut = |cut: &Cut| if let &Cut::Value(value) = cut { exact(value) } else { quoted(cut) };
    let cuts = match &polygon.cuts {
        Cuts::Each(cuts) if cuts.len() == 1 => cut(&cuts[0]),
        Cuts::Each(cuts) => list(cuts.iter().map(cut)),
        sweep @ Cuts::Sweep(..) => quoted(sweep),
    };
    vec![
        match &polygon.corners {
            Corners::Regular(count) => ("n", Some(count.to_string())),
            Corners::Solid(solid) => ("name", Some(quoted(solid))),
            Corners::InSpace(vertices) => {
                ("vertices", Some(list(vertices.iter().map(|vertex| numbers(&vertex.to_array())))))
            }
            Corners::Free(vertices) => {
                ("vertices", Some(list(vertices.iter().copied().map(point))))
            }
        },
        ("cut", Some(cuts)),
        ("targets", (polygon.targets != Targets::VERTICES).then(|| quoted(polygon.targets))),
        ("weights", polygon.weights.as_deref().map(numbers)),
        ("turn", unless(polygon.turn_degrees, 0.0)),
    ]
}

fn rule(rule: &Rule) -> Keys {
    let offsets =
        |offsets: &[i32]| (!offsets.is_empty()).then(|| list(offsets.iter().map(i32::to_string)));
    let rows: Vec<String> =
        rule.matrix.iter().map(|row| format!("    {},\n", numbers(row))).collect();
    vec![
        ("forbid", offsets(&rule.forbid)),
        ("forbid_after_repeat", offsets(&rule.forbid_after_repeat)),
        ("matrix", (!rows.is_empty()).then(|| format!("[\n{}]", rows.concat()))),
    ]
}

/// A coordinate is quoted if, as a float, it would lose digits in other programs that read TOML.
fn coordinate(value: &Decimal) -> String {
    let float = value.to_f64();
    if Decimal::from_f64(float) == *value { exact(float) } else { quoted(value) }
}

fn camera(camera: &Camera) -> Keys {
    vec![
        ("center", camera.center.as_ref().map(|center| list(center.0.iter().map(coordinate)))),
        ("span", camera.span.map(exact)),
        ("zoom", unless(camera.zoom, 1.0)),
        ("rotate", unless(camera.rotate_degrees, 0.0)),
        ("y_down", camera.y_down.then(|| "true".to_owned())),
    ]
}

pub fn palette(palette: &Palette) -> String {
    match palette {
        Palette::Named(named) => quoted(named.name),
        Palette::Own(colors) if colors.len() <= 8 => list(colors.iter().map(quoted)),
        Palette::Own(colors) => {
            let line = |colors: &[_]| {
                format!("    {},\n", colors.iter().map(quoted).collect::<Vec<_>>().join(", "))
            };
            format!("[\n{}]", colors.chunks(8).map(line).collect::<String>())
        }
    }
}

fn look(look: &Look) -> Keys {
    vec![
        ("color", look.coloring.map(quoted)),
        ("palette", (look.palette != Palette::default()).then(|| palette(&look.palette))),
        ("stepped_palette", look.stepped_palette.then(|| "true".to_owned())),
        ("wrap_below_zero", look.wraps_below_zero.then(|| "true".to_owned())),
        ("ink", look.ink.map(quoted)),
        ("shading", (look.shading != Shading::default()).then(|| quoted(look.shading))),
        ("background", (look.background != Background::default()).then(|| quoted(look.background))),
    ]
}

fn tone(tone: &Tone) -> Keys {
    let (mut defaults, mut flame) = (Tone::default(), tone.flame);
    let mut keys = vec![
        ("curve", (tone.curve != defaults.curve).then(|| quoted(tone.curve))),
        ("exposure", unless(tone.exposure_stops, defaults.exposure_stops)),
        ("gamma", unless(tone.gamma, tone.curve.default_gamma())),
        ("vibrancy", unless(tone.vibrancy, defaults.vibrancy)),
        ("dot_size", tone.dot_pixels.map(exact)),
        (
            "filter_shape",
            (flame.filter != defaults.flame.filter)
                .then(|| quoted(name_of(&flame.filter, &Filter::NAMED))),
        ),
    ];
    let settings = flame.settings().into_iter().zip(defaults.flame.settings());
    keys.extend(
        settings.map(|((name, value, _), (_, default, _))| (name, unless(*value, *default))),
    );
    keys
}

fn print(print: &Print) -> Keys {
    // TOML's integers are signed.
    let whole =
        |value: u64| if i64::try_from(value).is_ok() { value.to_string() } else { quoted(value) };
    vec![
        ("size", print.size.map(|sides| list(sides.map(|side| side.to_string())))),
        ("points", print.points.map(whole)),
        ("supersample", print.supersample.map(|cells| cells.to_string())),
        ("seed", print.seed.map(whole)),
        ("sampler", print.sampler.map(quoted)),
    ]
}
