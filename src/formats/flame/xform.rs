//! One `<xform>` or `<finalxform>`.

use super::reading::Reading;
use super::terms;
use super::xml::{Attributes, Element};
use crate::formats::collection::Fault;
use crate::scene::{Color, Map, Recolor};
use crate::variation::Dialect;
use crate::words::{choose, name_of};
use glam::DAffine2;
use std::f64::consts::LOG2_10;

const PLANES: [[&str; 2]; 2] = [["yzCoefs", "zxCoefs"], ["yzPost", "zxPost"]];
const COLOR_TYPES: [(&str, Recolor); 5] = [
    ("DIFFUSION", Recolor::Blend),
    ("NONE", Recolor::Keep),
    ("CYCLIC", Recolor::Cycle),
    ("TARGETG", Recolor::TowardIndex),
    ("DISTANCE", Recolor::Distance),
];

/// Fractorium's palette ends at its last entry, and ours one entry later.
fn index_scale(dialect: Dialect) -> f64 {
    if dialect == Dialect::Fractorium { 255.0 / 256.0 } else { 1.0 }
}

/// The exponent that turns our opacity, which is flam3's, into the dialect's. In later programs a
/// map's opacity is just the share of its points that is drawn.
fn opacity_power(dialect: Dialect, is_final: bool) -> f64 {
    if is_final || dialect == Dialect::Flam3 { 1.0 } else { LOG2_10 }
}

pub fn read(
    reading: &mut Reading,
    element: &Element,
    number: usize,
    preserves_z: bool,
) -> Result<Map, Fault> {
    let (dialect, is_final) = (reading.dialect, element.name == "finalxform");
    let identity = DAffine2::IDENTITY.to_cols_array();
    let matrix = |key| Ok(DAffine2::from_cols_array(&element.array(key)?.unwrap_or(identity)));
    let mut map = Map::new(matrix("coefs")?);
    map.name = element.get("name").unwrap_or_default().to_owned();
    map.post = matrix("post")?;
    for (plane, key) in map.planes.as_flattened_mut().iter_mut().zip(PLANES.as_flattened()) {
        *plane = matrix(key)?;
    }
    map.weight = Some(element.number_or("weight", 0.0)?);
    // `game` reads `chaos`, and a final map's means nothing. Mark it read, so it is not reported.
    element.get("chaos");

    let (speed, old_speed) = (element.number("color_speed")?, element.number("symmetry")?);
    let old_speed = old_speed.map(|symmetry| (1.0 - symmetry) / 2.0);
    let mut later = element.attributes.iter().rev().map(|(name, _)| name.as_str());
    let speed = match later.find(|name| ["color_speed", "symmetry"].contains(name)) {
        _ if dialect == Dialect::Fractorium => speed.or(old_speed),
        Some("symmetry") => old_speed,
        _ => speed,
    };
    let is_still = match element.number("animate").ok().flatten() {
        Some(animate) => animate == 0.0,
        None => old_speed.is_some_and(|speed| speed < 0.5),
    };
    map.spin = f64::from(is_final || !is_still);
    map.color_speed = reading.within("a colour speed", speed.unwrap_or(0.5), [-10.0, 10.0]);
    let unsaid = if dialect == Dialect::Flam3 { (number % 2) as f64 } else { 0.0 };
    let index = reading.within("a colour", element.number_or("color", unsaid)?, [0.0, 1.0]);
    map.palette_index = Some(index * index_scale(dialect));
    map.direct_color =
        reading.within("var_color", element.number_or("var_color", 1.0)?, [-10.0, 10.0]);
    map.recolor = match element.get("color_type") {
        None | Some("UNSET") if is_final && reading.is_jwildfire() => Recolor::Keep,
        None | Some("UNSET") => Recolor::Blend,
        Some("TARGET") => Recolor::Toward(element.color("targetcolor")?.unwrap_or(Color::BLACK)),
        Some(name) => {
            choose("color_type", name, &COLOR_TYPES).map_err(|cause| element.fault(cause))?
        }
    };

    let opacity = reading.within("an opacity", element.number_or("opacity", 1.0)?, [0.0, 1.0]);
    map.opacity = match () {
        _ if element.get("plotmode") == Some("off") => 0.0,
        _ if is_final && reading.is_jwildfire() && !reading.is_ours => 1.0,
        _ => opacity.powf(opacity_power(dialect, is_final).recip()),
    };
    Ok(Map { variations: terms::read(reading, element, preserves_z)?, ..map })
}

/// `index` is the palette index for a map that has none, or `None` for a final map. A final map
/// with no palette index leaves colour alone.
pub fn write(map: &Map, dialect: Dialect, index: Option<f64>, to: &mut Attributes) {
    let is_final = index.is_none();
    let (index, speed) =
        map.palette_index.or(index).map_or((0.0, 0.0), |index| (index, map.color_speed));
    if !map.name.is_empty() {
        to.text("name", map.name.replace(char::is_control, " "));
    }
    to.number("color", (index / index_scale(dialect)).min(1.0));
    if dialect == Dialect::JWildfire {
        to.number("symmetry", 1.0 - 2.0 * speed);
        if let Recolor::Toward(color) = map.recolor {
            to.text("color_type", "TARGET");
            to.color("targetcolor", color);
        } else {
            to.text("color_type", name_of(&map.recolor, &COLOR_TYPES));
        }
    } else {
        to.number("color_speed", speed);
    }
    // Without `animate`, a reader takes a positive `symmetry` to mean that the map does not spin.
    if map.spin == 0.0 || dialect == Dialect::JWildfire && speed < 0.5 && !is_final {
        to.number("animate", map.spin);
    }
    to.unless("var_color", map.direct_color, 1.0);
    terms::write(map, dialect, to);
    to.numbers("coefs", map.affine.to_cols_array());
    let planes = PLANES.as_flattened().iter().zip(map.planes.as_flattened());
    for (key, matrix) in [(&"post", &map.post)].into_iter().chain(planes) {
        if *matrix != DAffine2::IDENTITY {
            to.numbers(key, matrix.to_cols_array());
        }
    }
    to.number("opacity", map.opacity.powf(opacity_power(dialect, is_final)));
}
