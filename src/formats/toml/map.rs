//! The `[[map]]` and `[final]` tables.

use super::codec::{Codec, choice, inline_table, list, numbers, quoted, text, whole, within, word};
use super::field::Field;
use super::keys::{self, Keys, Written};
use super::variations;
use crate::error::Result;
use crate::scene::{FlameLayer, MAX_MAGNITUDE, Map, Oscillation, Waveform, coefficients};
use crate::words::{exact, name_of};
use glam::{DAffine2, DAffine3, DMat2, DMat3, DVec2, DVec3, EulerRot};

const AFFINE_KEYS: [&str; 4] = ["matrix", "scale", "rotate", "offset"];
/// The keys of [`Map::planes`].
const PLANE_KEYS: [&str; 4] = ["yz", "xz", "post_yz", "post_xz"];

fn plain_keys(keys: &mut Keys, map: &mut Map) {
    keys.add("name", &mut map.name, text());
    keys.add("post", &mut map.post, affine_table());
    for (name, plane) in PLANE_KEYS.into_iter().zip(map.planes.as_flattened_mut()) {
        keys.add(name, plane, affine_table());
    }
    keys.add("weight", &mut map.weight, within([0.0, MAX_MAGNITUDE]).optional());
    keys.add("color", &mut map.color, word().optional());
    keys.add("palette_index", &mut map.palette_index, within([0.0, 1.0]).optional());
    keys.add("color_speed", &mut map.color_speed, within([-10.0, 10.0]));
    keys.add("recolor", &mut map.recolor, word());
    keys.add("direct_color", &mut map.direct_color, within([-10.0, 10.0]));
    keys.add("opacity", &mut map.opacity, within([0.0, 1.0]));
    keys.add("unmuted_opacity", &mut map.unmuted_opacity, within([0.0, 1.0]).optional());
    keys.add("layer", &mut map.layer, whole(0, FlameLayer::MOST));
    let spins = Codec::new(|field| field.flag().map(f64::from), |&spin| (spin != 0.0).to_string());
    keys.add("animate", &mut map.spin, spins);
}

pub fn read(field: Field) -> Result<Map> {
    let mut map = Map::identity();
    let others = [&AFFINE_KEYS[..], &["formula", "variations", "dialect", "preserve_z", "motion"]];
    keys::read(field, plain_keys, &mut map, &others.concat())?;
    if ["matrix", "scale", "rotate", "formula", "variations"]
        .iter()
        .all(|key| field.get(key).is_none())
    {
        return Err(field.error("give `matrix`, or `scale` and `rotate`, or `formula`"));
    }
    let is_in_space =
        AFFINE_KEYS.iter().any(|key| field.get(key).is_some_and(|value| value.length() == 3));
    let bare =
        if is_in_space { Map::in_space(affine_3d(field)?) } else { Map::new(affine(field)?) };
    (map.affine, map.z_part) = (bare.affine, bare.z_part);
    map.variations = variations::read(field)?;
    let motion = field.read("motion", |all| all.list(|table| read_oscillation(table, &map)))?;
    Ok(Map { oscillations: motion.unwrap_or_default(), ..map })
}

pub fn write(map: &mut Map) -> Written {
    let is_bare = map.has_formula() && map.affine == DAffine2::IDENTITY && map.z_part.is_none();
    let mut all = if is_bare { Vec::new() } else { Vec::from(rows(&map.coefficients())) };
    all.extend(variations::write(&mut map.variations));
    all.extend(keys::write(plain_keys, map, &mut Map::identity()));
    if !map.oscillations.is_empty() {
        all.push(("motion", list(map.oscillations.iter().map(write_oscillation))));
    }
    all
}

/// The `matrix` and `offset` keys, from the coefficients of a 2D or 3D map.
fn rows(coefficients: &[f64]) -> [(&'static str, String); 2] {
    let mut rows: Vec<String> =
        coefficients.chunks(coefficients.len().isqrt()).map(numbers).collect();
    let offset = rows.pop().unwrap_or_default();
    [("matrix", list(rows)), ("offset", offset)]
}

fn affine_table() -> Codec<DAffine2> {
    Codec::new(
        |table| affine(table.table(&AFFINE_KEYS)?),
        // Most are the identity, and formatting those would take most of the time of a save.
        |affine| match *affine == DAffine2::IDENTITY {
            true => String::new(),
            false => inline_table(rows(&coefficients(affine))),
        },
    )
}

fn affine(field: Field) -> Result<DAffine2> {
    let scale = field.read("scale", |scale| {
        if scale.is_list() { scale.point() } else { scale.coefficient().map(DVec2::splat) }
    })?;
    let degrees = field.read("rotate", Field::coefficient)?;
    let matrix = match field.read("matrix", |rows| rows.array(Field::point))? {
        Some([top, bottom]) if scale.is_none() && degrees.is_none() => {
            DMat2::from_cols(top, bottom).transpose()
        }
        Some(_) => return Err(field.error("give either `matrix`, or `scale` and `rotate`")),
        None => DMat2::from_scale_angle(
            scale.unwrap_or(DVec2::ONE),
            degrees.unwrap_or(0.0).to_radians(),
        ),
    };
    let offset = field.read("offset", Field::point)?;
    Ok(DAffine2::from_mat2_translation(matrix, offset.unwrap_or_default()))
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

fn read_oscillation(field: Field, map: &Map) -> Result<Oscillation> {
    let amplitude = |entry: Field| match map.clone().number(entry.key) {
        Some(_) => Ok((entry.key.to_owned(), entry.coefficient()?)),
        None => Err(entry.error("this map has no number of that name")),
    };
    let named =
        field.entries()?.into_iter().filter(|entry| !["wave", "frequency"].contains(&entry.key));
    Ok(Oscillation {
        wave: field.read("wave", choice("wave", &Waveform::NAMED).read)?.unwrap_or(Waveform::Sine),
        frequency: field.read("frequency", Field::coefficient)?.unwrap_or(1.0),
        amplitudes: named.map(amplitude).collect::<Result<_>>()?,
    })
}

fn write_oscillation(Oscillation { wave, frequency, amplitudes }: &Oscillation) -> String {
    let mut keys =
        vec![("wave", quoted(&name_of(wave, &Waveform::NAMED))), ("frequency", exact(*frequency))];
    keys.extend(amplitudes.iter().map(|(name, amplitude)| (name.as_str(), exact(*amplitude))));
    inline_table(keys)
}
