//! TOML to a scene.

use super::field::{Field, TomlSource};
use super::{KEYS, PLANE_KEYS, VERSION, animation, flame};
use crate::error::Result;
use crate::formats::text::plain;
use crate::scene::{
    Camera, Corners, Curve, Curves, Cuts, DEFAULT_FUSE, Filter, FlameLayer, FlameTone, Game, Julia,
    LONGEST_FUSE, Look, MAX_MAGNITUDE, MAX_MAPS, MAX_POINTS, MAX_SIDE_PIXELS, MAX_SUPERSAMPLE, Map,
    Polygon, Print, Rule, Scene, Targets, Tone, map_weights, parse_offset, symmetry_maps,
};
use glam::{DAffine2, DAffine3, DMat2, DMat3, DVec2, DVec3, EulerRot};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Keyframes inherit their maps, so a small file could otherwise fill the memory.
const MAX_KEYFRAME_MAPS: usize = 1 << 16;
/// A keyframe of fewer maps counts as this many, for its palette and the rest.
const MIN_COUNTED_MAPS: usize = 16;

pub fn read(text: &str, origin: &str) -> Result<Scene> {
    // Pasted text may have typographic signs and spaces. Replace them only if parsing fails.
    let retyped = DeTable::parse(text).is_err().then(|| plain(text));
    read_source(TomlSource { text: retyped.as_deref().unwrap_or(text), origin, is_checked: true })
}

/// Reads back whatever scene was written, even one with no maps or with every weight 0.
pub fn read_unchecked(text: &str) -> Result<Scene> {
    read_source(TomlSource { text, origin: "the stored scene", is_checked: false })
}

fn read_source(source: TomlSource) -> Result<Scene> {
    let table = DeTable::parse(source.text).map_err(|error| {
        source.error(error.span().map_or(0, |span| span.start), error.message().to_owned())
    })?;
    let value = Spanned::new(0..0, DeValue::Table(table.into_inner()));
    let file = Field { source, key: "", value: &value };
    if let Some(field) = file.get("version")
        && field.whole(1..=u64::MAX)? > VERSION
    {
        return Err(
            field.error(format!("this release reads scenes up to version {VERSION}; upgrade it"))
        );
    }
    let mut first = scene(file)?;
    let (mut before, mut maps) = (value.clone(), 0);
    for keyframe in file.read("keyframe", |all| all.list(Ok))?.unwrap_or_default() {
        let whole = animation::inherit(before.get_ref(), keyframe)?;
        let scene = scene(Field { source, key: "keyframe", value: &whole })?;
        maps += scene.game.map_count().max(MIN_COUNTED_MAPS);
        if maps > MAX_KEYFRAME_MAPS && source.is_checked {
            return Err(keyframe.error(format!(
                "a scene has at most {} keyframes, and {MAX_KEYFRAME_MAPS} maps in all of them; split it in two",
                MAX_KEYFRAME_MAPS / MIN_COUNTED_MAPS
            )));
        }
        first.keyframes.push(scene);
        before = whole;
    }
    Ok(first)
}

fn scene(file: Field) -> Result<Scene> {
    file.table(&[&KEYS[..], &["time"]].concat())?;

    let (field, mut game) = match ["map", "polygon", "polyhedron", "julia"].map(|key| file.get(key))
    {
        [Some(field), None, None, None] => (field, Game::Maps(field.list(map)?)),
        [None, Some(field), None, None] | [None, None, Some(field), None] => {
            (field, Game::Polygon(polygon(field)?))
        }
        [None, None, None, Some(field)] => (field, Game::Julia(julia(field)?)),
        [None, None, None, None] if !file.source.is_checked => (file, Game::Maps(Vec::new())),
        _ => {
            return Err(file
                .error("a scene has exactly one of [[map]], [polygon], [polyhedron] and [julia]"));
        }
    };
    field.check(game.validate())?;
    let own_maps = game.map_count();
    file.read("symmetry", |order| {
        order.blame(add_symmetry(&mut game, order.number_in(-512.0, 512.0)?))
    })?;
    let final_map = |field: Field| {
        let map = map(field)?;
        let usable = matches!(game, Game::Maps(_)) && map.weight.is_none();
        if usable { Ok(map) } else { Err(field.error("it goes with [[map]], and has no weight")) }
    };
    let final_maps = file.read("final", |field| {
        if field.is_list() { field.list(final_map) } else { Ok(vec![final_map(field)?]) }
    })?;
    let rule = file.read("rule", |field| {
        let mut rule = rule(field)?;
        if rule.matrix.len() == own_maps && rule.matrix.iter().all(|row| row.len() == own_maps) {
            rule.grow(game.map_count());
        }
        field.blame(rule.validate(&game)).map(|()| rule)
    })?;
    let tone = file.read("tone", tone)?.unwrap_or_default();
    let curves = file.read("tone", flame::curves)?.unwrap_or_default();
    let scene = Scene {
        name: file.read("name", Field::text)?.unwrap_or_default(),
        description: file.read("description", Field::text)?.unwrap_or_default(),
        game,
        final_maps: final_maps.unwrap_or_default(),
        layers: file.read("layer", |layers| layers.list(flame::layer))?.unwrap_or_default(),
        fuse: file
            .read("fuse", |fuse| fuse.whole(0..=LONGEST_FUSE.into()))?
            .map_or(DEFAULT_FUSE, |fuse| fuse as u32),
        projection: file.read("projection", flame::projection)?.unwrap_or_default(),
        rule: rule.unwrap_or_default(),
        camera: file.read("camera", camera)?.unwrap_or_default(),
        look: Look { tone, curves, ..file.read("look", look)?.unwrap_or_default() },
        print: file.read("render", print)?.unwrap_or_default(),
        time: file.read("time", Field::coefficient)?,
        transition: file.read("transition", animation::transition)?.unwrap_or_default(),
        timing: file.read("animation", animation::timing)?.unwrap_or_default(),
        keyframes: Vec::new(),
    };
    let blamed = ["projection", "layer"].into_iter().find_map(|key| file.get(key)).unwrap_or(field);
    blamed.check(scene.validate_flame())?;
    let shading = file
        .get("look")
        .and_then(|look| look.get("shading"))
        .filter(|_| !scene.is_affine_in_space());
    shading.unwrap_or(field).check(scene.validate_space()).map(|()| scene)
}

fn weight(field: Field) -> Result<f64> {
    field.number_in(0.0, MAX_MAGNITUDE)
}

fn point(field: Field) -> Result<DVec2> {
    field.array(Field::coefficient).map(DVec2::from_array)
}

fn add_symmetry(game: &mut Game, order: f64) -> Result<(), String> {
    let Game::Maps(maps) = game else { return Err("it goes with [[map]]".to_owned()) };
    if order.fract() != 0.0 {
        return Err("it is a whole number".to_owned());
    }
    let weights = map_weights(maps)?;
    maps.iter_mut().zip(weights).for_each(|(map, weight)| map.weight = Some(weight));
    let z_part =
        maps.iter().any(|map| map.z_part.is_some()).then_some([0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
    maps.extend(symmetry_maps(order as i32).map(|map| Map { z_part, ..map }));
    game.validate()
}

const AFFINE_KEYS: [&str; 4] = ["matrix", "scale", "rotate", "offset"];

fn affine(field: Field) -> Result<DAffine2> {
    let scale = field.read("scale", |scale| {
        if scale.is_list() { point(scale) } else { scale.coefficient().map(DVec2::splat) }
    })?;
    let degrees = field.read("rotate", Field::coefficient)?;
    let matrix = match field.read("matrix", |rows| rows.array(point))? {
        Some([top, bottom]) if scale.is_none() && degrees.is_none() => {
            DMat2::from_cols(top, bottom).transpose()
        }
        Some(_) => return Err(field.error("give either `matrix`, or `scale` and `rotate`")),
        None => DMat2::from_scale_angle(
            scale.unwrap_or(DVec2::ONE),
            degrees.unwrap_or(0.0).to_radians(),
        ),
    };
    Ok(DAffine2::from_mat2_translation(matrix, field.read("offset", point)?.unwrap_or_default()))
}

fn affine_3d(field: Field) -> Result<DAffine3> {
    let point = |field: Field| field.array(Field::coefficient).map(DVec3::from_array);
    let scale = field.read("scale", |scale| {
        if scale.is_list() { point(scale) } else { scale.coefficient().map(DVec3::splat) }
    })?;
    let degrees = field.read("rotate", |turn| {
        if turn.is_list() { point(turn) } else { turn.coefficient().map(|z| DVec3::Z * z) }
    })?;
    let matrix = match field.read("matrix", |rows| rows.array(point))? {
        Some([x, y, z]) if scale.is_none() && degrees.is_none() => {
            DMat3::from_cols(x, y, z).transpose()
        }
        Some(_) => return Err(field.error("give either `matrix`, or `scale` and `rotate`")),
        None => {
            let DVec3 { x, y, z } = degrees.unwrap_or_default().map(f64::to_radians);
            DMat3::from_euler(EulerRot::XYZEx, x, y, z)
                * DMat3::from_diagonal(scale.unwrap_or(DVec3::ONE))
        }
    };
    Ok(DAffine3::from_mat3_translation(matrix, field.read("offset", point)?.unwrap_or_default()))
}

fn map(field: Field) -> Result<Map> {
    let own_keys =
        ["weight", "color", "variations", "post", "palette_index", "color_speed", "opacity"];
    let rare_keys = ["recolor", "direct_color", "layer", "animate", "motion"];
    field.table(
        &[&AFFINE_KEYS[..], &own_keys, &rare_keys, PLANE_KEYS.as_flattened(), &flame::SHARED_KEYS]
            .concat(),
    )?;
    if ["matrix", "scale", "rotate", "variations"].iter().all(|key| field.get(key).is_none()) {
        return Err(field.error("give `matrix`, or `scale` and `rotate`"));
    }
    let is_in_space =
        AFFINE_KEYS.iter().any(|key| field.get(key).is_some_and(|value| value.length() == 3));
    let defaults =
        if is_in_space { Map::in_space(affine_3d(field)?) } else { Map::new(affine(field)?) };
    let share = |field: Field| field.number_in(0.0, 1.0);
    let follower = |key| {
        Ok(field
            .read(key, |table| affine(table.table(&AFFINE_KEYS)?))?
            .unwrap_or(DAffine2::IDENTITY))
    };
    let ([before, after], wide) = (PLANE_KEYS, |field: Field| field.number_in(-10.0, 10.0));
    let map = Map {
        spin: field.read("animate", Field::flag)?.unwrap_or(true).into(),
        variations: flame::variations(field)?,
        post: follower("post")?,
        planes: [
            [follower(before[0])?, follower(before[1])?],
            [follower(after[0])?, follower(after[1])?],
        ],
        recolor: field.read("recolor", Field::parsed)?.unwrap_or_default(),
        direct_color: field.read("direct_color", wide)?.unwrap_or(defaults.direct_color),
        layer: field.read("layer", |layer| layer.whole(0..=FlameLayer::MOST as u64))?.unwrap_or(0)
            as usize,
        weight: field.read("weight", weight)?,
        color: field.read("color", Field::parsed)?,
        palette_index: field.read("palette_index", share)?,
        color_speed: field.read("color_speed", wide)?.unwrap_or(defaults.color_speed),
        opacity: field.read("opacity", share)?.unwrap_or(defaults.opacity),
        ..defaults
    };
    let motion =
        field.read("motion", |all| all.list(|table| animation::oscillation(table, &map)))?;
    Ok(Map { oscillations: motion.unwrap_or_default(), ..map })
}

fn polygon(field: Field) -> Result<Polygon> {
    let regular = if field.key == "polygon" { "n" } else { "name" };
    field.table(&[regular, "vertices", "cut", "ratio", "targets", "weights", "turn"])?;
    let defaults = Polygon::new(match (field.get(regular), field.get("vertices")) {
        (Some(n), None) if regular == "n" => {
            Corners::Regular(n.whole(3..=MAX_MAPS as u64)? as usize)
        }
        (Some(name), None) => Corners::Solid(name.parsed()?),
        (None, Some(vertices)) => vertices
            .blame(Corners::listed(&vertices.list(|point| point.list(Field::coefficient))?))?,
        _ => return Err(field.error(format!("give either `{regular}` or `vertices`"))),
    });
    let cuts = match (field.read("cut", Field::parsed)?, field.read("ratio", Field::parsed)?) {
        (Some(_), Some(_)) => return Err(field.error("give `cut` or `ratio`, not both")),
        (cuts, ratios) => cuts.or(ratios.map(Cuts::read_as_ratios)),
    };
    Ok(Polygon {
        cuts: cuts.unwrap_or(defaults.cuts),
        targets: field.read("targets", targets)?.unwrap_or(defaults.targets),
        weights: field.read("weights", |weights| weights.list(weight))?,
        turn_degrees: field.read("turn", Field::number)?.unwrap_or_default(),
        corners: defaults.corners,
    })
}

fn targets(field: Field) -> Result<Targets> {
    let is_none = !field.source.is_checked && field.text()?.is_empty();
    if is_none { Ok(Targets::points([])) } else { field.parsed() }
}

fn julia(field: Field) -> Result<Julia> {
    field.table(&["c", "steered"])?;
    Ok(Julia {
        c: field.read("c", point)?.ok_or_else(|| field.error("give `c = [real, imaginary]`"))?,
        steered: field.read("steered", Field::flag)?.unwrap_or(true),
    })
}

fn rule(field: Field) -> Result<Rule> {
    field.table(&["forbid", "forbid_after_repeat", "matrix"])?;
    let offsets = |list: Field| list.list(|offset| offset.blame(parse_offset(&offset.text()?)));
    Ok(Rule {
        forbid: field.read("forbid", offsets)?.unwrap_or_default(),
        forbid_after_repeat: field.read("forbid_after_repeat", offsets)?.unwrap_or_default(),
        matrix: field.read("matrix", |rows| rows.list(|row| row.list(weight)))?.unwrap_or_default(),
    })
}

fn camera(field: Field) -> Result<Camera> {
    field.table(&["center", "span", "zoom", "rotate", "y_down"])?;
    let camera = Camera {
        center: field.read("center", Field::parsed)?,
        span: field.read("span", Field::number)?,
        zoom: field.read("zoom", Field::number)?.unwrap_or(1.0),
        rotate_degrees: field.read("rotate", Field::number)?.unwrap_or_default(),
        y_down: field.read("y_down", Field::flag)?.unwrap_or_default(),
    };
    field.check(camera.validate()).map(|()| camera)
}

fn look(field: Field) -> Result<Look> {
    field.table(&[
        "color",
        "palette",
        "stepped_palette",
        "wrap_below_zero",
        "ink",
        "background",
        "shading",
    ])?;
    Ok(Look {
        coloring: field.read("color", Field::parsed)?,
        palette: field.read("palette", Field::parsed)?.unwrap_or_default(),
        stepped_palette: field.read("stepped_palette", Field::flag)?.unwrap_or_default(),
        wraps_below_zero: field.read("wrap_below_zero", Field::flag)?.unwrap_or_default(),
        ink: field.read("ink", Field::parsed)?,
        background: field.read("background", Field::parsed)?.unwrap_or_default(),
        shading: field.read("shading", Field::parsed)?.unwrap_or_default(),
        ..Look::default()
    })
}

fn tone(field: Field) -> Result<Tone> {
    let mut flame = FlameTone::default();
    let flame_keys = flame.settings().map(|(name, ..)| name);
    field.table(
        &[
            &["curve", "exposure", "gamma", "vibrancy", "dot_size", "filter_shape"][..],
            &flame_keys,
            &Curves::NAMES,
        ]
        .concat(),
    )?;
    for (name, value, [low, high]) in flame.settings() {
        *value = field.read(name, |field| field.number_in(low, high))?.unwrap_or(*value);
    }
    flame.filter = field
        .read("filter_shape", |shape| shape.one_of("filter", &Filter::NAMED))?
        .unwrap_or(flame.filter);
    let defaults = Tone::default();
    let curve: Curve = field.read("curve", Field::parsed)?.unwrap_or(defaults.curve);
    let tone = Tone {
        curve,
        flame,
        exposure_stops: field.read("exposure", Field::number)?.unwrap_or(defaults.exposure_stops),
        gamma: field.read("gamma", Field::number)?.unwrap_or(curve.default_gamma()),
        vibrancy: field.read("vibrancy", Field::number)?.unwrap_or(defaults.vibrancy),
        dot_pixels: field.read("dot_size", Field::number)?,
    };
    field.check(tone.validate()).map(|()| tone)
}

fn print(field: Field) -> Result<Print> {
    field.table(&["size", "points", "supersample", "seed", "sampler"])?;
    let up_to =
        |most: u32| move |field: Field| field.whole(1..=most.into()).map(|value| value as u32);
    Ok(Print {
        size: field.read("size", |size| size.array(up_to(MAX_SIDE_PIXELS)))?,
        points: field.read("points", |points| points.whole(1..=MAX_POINTS))?,
        supersample: field.read("supersample", up_to(MAX_SUPERSAMPLE))?,
        sampler: field.read("sampler", Field::parsed)?,
        seed: field.read("seed", |seed| seed.whole(0..=u64::MAX))?,
    })
}
