//! TOML to a scene.

use super::VERSION;
use super::field::{Field, Source};
use crate::error::Result;
use crate::scene::{
    Camera, Corners, Cuts, Game, Julia, Look, MAX_MAGNITUDE, MAX_MAPS, MAX_POINTS, MAX_SIDE_PIXELS,
    MAX_SUPERSAMPLE, Map, Polygon, Print, Rule, Scene, Tone, parse_offset,
};
use glam::{DAffine2, DMat2, DVec2};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub fn read(text: &str, origin: &str) -> Result<Scene> {
    let source = Source { text, origin };
    let table = DeTable::parse(text).map_err(|error| {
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
    file.table(&[
        "version",
        "name",
        "description",
        "map",
        "polygon",
        "julia",
        "rule",
        "camera",
        "look",
        "tone",
        "render",
    ])?;

    let (field, game) = match (file.get("map"), file.get("polygon"), file.get("julia")) {
        (Some(field), None, None) => (field, Game::Maps(field.list(map)?)),
        (None, Some(field), None) => (field, Game::Polygon(polygon(field)?)),
        (None, None, Some(field)) => (field, Game::Julia(julia(field)?)),
        _ => return Err(file.error("a scene has exactly one of [[map]], [polygon] and [julia]")),
    };
    field.blame(game.validate())?;
    let rule = file.read("rule", |field| {
        let rule = rule(field)?;
        field.blame(rule.validate(&game)).map(|()| rule)
    })?;
    let tone = file.read("tone", tone)?.unwrap_or_default();
    Ok(Scene {
        name: file.read("name", Field::text)?.unwrap_or_default(),
        description: file.read("description", Field::text)?.unwrap_or_default(),
        game,
        rule: rule.unwrap_or_default(),
        camera: file.read("camera", camera)?.unwrap_or_default(),
        look: Look { tone, ..file.read("look", look)?.unwrap_or_default() },
        print: file.read("render", print)?.unwrap_or_default(),
    })
}

fn coefficient(field: Field) -> Result<f64> {
    field.number_in(-MAX_MAGNITUDE, MAX_MAGNITUDE)
}

fn weight(field: Field) -> Result<f64> {
    field.number_in(0.0, MAX_MAGNITUDE)
}

fn point(field: Field) -> Result<DVec2> {
    field.pair(coefficient).map(DVec2::from)
}

fn map(field: Field) -> Result<Map> {
    field.table(&["matrix", "scale", "rotate", "offset", "weight", "color"])?;
    let scale = field.read("scale", |scale| {
        if scale.is_list() { point(scale) } else { coefficient(scale).map(DVec2::splat) }
    })?;
    let degrees = field.read("rotate", coefficient)?;
    let matrix = match field.read("matrix", |rows| rows.pair(point))? {
        Some([top, bottom]) if scale.is_none() && degrees.is_none() => {
            DMat2::from_cols(top, bottom).transpose()
        }
        None if scale.is_some() || degrees.is_some() => DMat2::from_scale_angle(
            scale.unwrap_or(DVec2::ONE),
            degrees.unwrap_or(0.0).to_radians(),
        ),
        _ => return Err(field.error("give either `matrix`, or `scale` and `rotate`")),
    };
    Ok(Map {
        affine: DAffine2::from_mat2_translation(
            matrix,
            field.read("offset", point)?.unwrap_or_default(),
        ),
        weight: field.read("weight", weight)?,
        color: field.read("color", Field::parsed)?,
    })
}

fn polygon(field: Field) -> Result<Polygon> {
    field.table(&["n", "vertices", "cut", "ratio", "targets", "weights", "turn"])?;
    let defaults = Polygon::new(match (field.get("n"), field.get("vertices")) {
        (Some(n), None) => Corners::Regular(n.whole(3..=MAX_MAPS as u64)? as usize),
        (None, Some(vertices)) => Corners::Free(vertices.list(point)?),
        _ => return Err(field.error("give either `n` or `vertices`")),
    });
    let cuts = match (field.read("cut", Field::parsed)?, field.read("ratio", Field::parsed)?) {
        (Some(_), Some(_)) => return Err(field.error("give `cut` or `ratio`, not both")),
        (cuts, ratios) => cuts.or(ratios.map(Cuts::read_as_ratios)),
    };
    Ok(Polygon {
        cuts: cuts.unwrap_or(defaults.cuts),
        targets: field.read("targets", Field::parsed)?.unwrap_or(defaults.targets),
        weights: field.read("weights", |weights| weights.list(weight))?,
        turn_degrees: field.read("turn", Field::number)?.unwrap_or_default(),
        corners: defaults.corners,
    })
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
    field.table(&["center", "span", "zoom", "rotate"])?;
    let camera = Camera {
        center: field.read("center", Field::parsed)?,
        span: field.read("span", Field::number)?,
        zoom: field.read("zoom", Field::number)?.unwrap_or(1.0),
        rotate_degrees: field.read("rotate", Field::number)?.unwrap_or_default(),
    };
    field.blame(camera.validate()).map(|()| camera)
}

fn look(field: Field) -> Result<Look> {
    field.table(&["color", "palette", "ink", "background"])?;
    Ok(Look {
        coloring: field.read("color", Field::parsed)?,
        palette: field.read("palette", Field::parsed)?.unwrap_or_default(),
        ink: field.read("ink", Field::parsed)?,
        background: field.read("background", Field::parsed)?.unwrap_or_default(),
        tone: Tone::default(),
    })
}

fn tone(field: Field) -> Result<Tone> {
    field.table(&["curve", "exposure", "gamma", "vibrancy", "dot_size"])?;
    let defaults = Tone::default();
    let tone = Tone {
        curve: field.read("curve", Field::parsed)?.unwrap_or(defaults.curve),
        exposure_stops: field.read("exposure", Field::number)?.unwrap_or(defaults.exposure_stops),
        gamma: field.read("gamma", Field::number)?.unwrap_or(defaults.gamma),
        vibrancy: field.read("vibrancy", Field::number)?.unwrap_or(defaults.vibrancy),
        dot_pixels: field.read("dot_size", Field::number)?,
    };
    field.blame(tone.validate()).map(|()| tone)
}

fn print(field: Field) -> Result<Print> {
    field.table(&["size", "points", "supersample", "seed"])?;
    let up_to =
        |most: u32| move |field: Field| field.whole(1..=most.into()).map(|value| value as u32);
    Ok(Print {
        size: field.read("size", |size| size.pair(up_to(MAX_SIDE_PIXELS)))?,
        points: field.read("points", |points| points.whole(1..=MAX_POINTS))?,
        supersample: field.read("supersample", up_to(MAX_SUPERSAMPLE))?,
        seed: field.read("seed", |seed| seed.whole(0..=u64::MAX))?,
    })
}
