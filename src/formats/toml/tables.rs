//! The keys of a scene's tables. Each is listed once, for both reading and writing.

use super::codec::{
    Codec, choice, coefficient, flag, list, number, numbers, quoted, tall_list, text, whole,
    within, word,
};
use super::keys::{KeyList, Keys};
use crate::scene::{
    Copies, Curves, Decimal, Ease, FRAME_RATES, Filter, FlameLayer, Focus, LONGEST_FUSE,
    MAX_FRAMES, MAX_MAGNITUDE, MAX_POINTS, MAX_SHUTTER, MAX_SIDE_PIXELS, MAX_SUPERSAMPLE, MapPath,
    Palette, PalettePath, Place, Scene, parse_offset,
};
use crate::words::exact;

/// The tables that follow the game, in the order in which they are written.
pub const TABLES: [(&str, KeyList<Scene>); 8] = [
    ("rule", rule),
    ("projection", projection),
    ("camera", camera),
    ("look", look),
    ("tone", tone),
    ("render", render),
    ("transition", transition),
    ("animation", animation),
];

/// The keys that come before the first table.
pub fn top(keys: &mut Keys, scene: &mut Scene) {
    keys.add("name", &mut scene.name, text());
    keys.add("description", &mut scene.description, text());
    keys.add("time", &mut scene.time, coefficient().optional());
    keys.add("fuse", &mut scene.fuse, whole(0, LONGEST_FUSE));
}

pub fn layer(keys: &mut Keys, layer: &mut FlameLayer) {
    keys.add("weight", &mut layer.weight, within([0.0, 1.0]).always_written());
    keys.add("visibility", &mut layer.visibility, within([0.0, 1.0]));
    keys.add("palette", &mut layer.palette, palette().optional());
}

fn rule(keys: &mut Keys, Scene { rule, .. }: &mut Scene) {
    let offset = || Codec::new(|field| field.blame(parse_offset(&field.text()?)), i32::to_string);
    let matrix = Codec::new(within([0.0, MAX_MAGNITUDE]).list().list().read, |rows| {
        tall_list(rows, 1, |row| numbers(row))
    });
    keys.add("forbid", &mut rule.forbid, offset().list());
    keys.add("forbid_after_repeat", &mut rule.forbid_after_repeat, offset().list());
    keys.add("matrix", &mut rule.matrix, matrix);
}

fn projection(keys: &mut Keys, Scene { projection, .. }: &mut Scene) {
    keys.add("copies", &mut projection.copies, choice("way to copy", &Copies::NAMED));
    keys.add("focus", &mut projection.focus, choice("focus", &Focus::NAMED));
    keys.add("clips", &mut projection.clips, flag());
    keys.add("haze_color", &mut projection.haze_color, word());
    for (name, value, range) in projection.settings() {
        keys.add(name, value, within(range));
    }
}

fn camera(keys: &mut Keys, Scene { camera, .. }: &mut Scene) {
    let center = Codec::new(word().read, |Place(parts)| list(parts.iter().map(coordinate)));
    keys.add("center", &mut camera.center, center.optional());
    keys.add("span", &mut camera.span, number().optional());
    keys.add("zoom", &mut camera.zoom, number());
    keys.add("rotate", &mut camera.rotate_degrees, number());
    keys.add("y_down", &mut camera.y_down, flag());
}

fn look(keys: &mut Keys, Scene { look, .. }: &mut Scene) {
    keys.add("color", &mut look.coloring, word().optional());
    keys.add("palette", &mut look.palette, palette());
    keys.add("stepped_palette", &mut look.stepped_palette, flag());
    keys.add("wrap_below_zero", &mut look.wraps_below_zero, flag());
    keys.add("ink", &mut look.ink, word().optional());
    keys.add("shading", &mut look.shading, word());
    keys.add("background", &mut look.background, word());
}

fn tone(keys: &mut Keys, Scene { look, .. }: &mut Scene) {
    let tone = &mut look.tone;
    // The default gamma depends on the curve.
    let mut gamma = Some(tone.gamma).filter(|&gamma| gamma != tone.curve.default_gamma());
    keys.add("curve", &mut tone.curve, word());
    keys.add("exposure", &mut tone.exposure_stops, number());
    keys.add("gamma", &mut gamma, number().optional());
    tone.gamma = gamma.unwrap_or(tone.curve.default_gamma());
    keys.add("vibrancy", &mut tone.vibrancy, number());
    keys.add("dot_size", &mut tone.dot_pixels, number().optional());
    keys.add("filter_shape", &mut tone.flame.filter, choice("filter", &Filter::NAMED));
    for (name, value, range) in tone.flame.settings() {
        keys.add(name, value, within(range));
    }
    for (name, knots) in Curves::NAMES.into_iter().zip(&mut look.curves.0) {
        keys.add(name, knots, number().pair().list());
    }
}

fn render(keys: &mut Keys, Scene { print, .. }: &mut Scene) {
    keys.add("size", &mut print.size, whole(1, MAX_SIDE_PIXELS).pair().optional());
    keys.add("points", &mut print.points, whole(1, MAX_POINTS).optional());
    keys.add("supersample", &mut print.supersample, whole(1, MAX_SUPERSAMPLE).optional());
    keys.add("seed", &mut print.seed, whole(0, u64::MAX).optional());
    keys.add("sampler", &mut print.sampler, word().optional());
}

fn transition(keys: &mut Keys, Scene { transition, .. }: &mut Scene) {
    keys.add("maps", &mut transition.maps, choice("path", &MapPath::NAMED));
    keys.add("palette", &mut transition.palette, choice("path", &PalettePath::NAMED).optional());
    keys.add("rgb_share", &mut transition.rgb_share, within([0.0, 1.0]));
    keys.add("spline", &mut transition.is_spline, flag());
}

fn animation(keys: &mut Keys, Scene { timing, .. }: &mut Scene) {
    keys.add("frames", &mut timing.frames, whole(1, MAX_FRAMES).optional());
    keys.add("fps", &mut timing.frames_per_second, within(FRAME_RATES).optional());
    keys.add("spin", &mut timing.spins, flag());
    keys.add("loop", &mut timing.is_looped, flag());
    keys.add("ease", &mut timing.ease, choice("pace", &Ease::NAMED));
    keys.add("shutter", &mut timing.shutter, within([0.0, MAX_SHUTTER]));
}

/// A coordinate is quoted if, as a float, it would lose digits in other programs that read TOML.
fn coordinate(value: &Decimal) -> String {
    let float = value.to_f64();
    if Decimal::from_f64(float) == *value { exact(float) } else { quoted(value) }
}

fn palette() -> Codec<Palette> {
    let write = |palette: &Palette| match palette {
        Palette::Named(named) => quoted(&named.name),
        Palette::Own(colors) if colors.len() <= 8 => list(colors.iter().map(quoted)),
        Palette::Own(colors) => tall_list(colors, 8, quoted),
    };
    Codec::new(|field| field.parsed(), write)
}
