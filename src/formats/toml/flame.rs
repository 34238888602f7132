//! The parts of a scene file that only flames have, read and written.

use super::field::Field;
use super::write::{Keys, inline_table, list, numbers, palette, quoted, unless};
use crate::error::Result;
use crate::scene::{Copies, Curves, FlameLayer, Focus, Projection};
use crate::variation::{Dialect, Phase, Variation};
use crate::words::{exact, name_of};

/// Keys that a map's variations inherit from it, unless they set their own.
pub const SHARED_KEYS: [&str; 2] = ["dialect", "preserve_z"];

fn shared(field: Field, (dialect, preserves_z): (Dialect, bool)) -> Result<(Dialect, bool)> {
    let dialect =
        field.read("dialect", |word| word.one_of("dialect", &Dialect::NAMES))?.unwrap_or(dialect);
    Ok((dialect, field.read("preserve_z", Field::flag)?.unwrap_or(preserves_z)))
}

/// Reads the variations of `map`. In a table, each is `name = weight` or
/// `name = { amount = weight, parameter = value, ... }`. In a list, where a variation may come
/// twice, each is `{ name = "...", amount = weight, ... }`.
pub fn variations(map: Field) -> Result<Vec<Variation>> {
    let (Some(field), of_map) = (map.get("variations"), shared(map, Default::default())?) else {
        return Ok(Vec::new());
    };
    let read = |name: &str, entry: Field| {
        let (dialect, preserves_z) = shared(entry, of_map)?;
        let found = entry.blame(Variation::with_parameters((name, dialect), 1.0, &[]))?;
        let mut variation = Variation { preserves_z, ..found };
        if !entry.is_table() {
            return Ok(Variation { weight: entry.coefficient()?, ..variation });
        }
        let names = variation.parameters.iter().map(|(parameter, _)| parameter.name());
        let listed = field.is_list().then_some("name");
        entry.table(
            &names.chain(["amount", "stage"]).chain(SHARED_KEYS).chain(listed).collect::<Vec<_>>(),
        )?;
        for (parameter, value) in &mut variation.parameters {
            *value = entry.read(parameter.name(), Field::coefficient)?.unwrap_or(*value);
        }
        let phase = entry
            .read("stage", |phase| phase.one_of("stage", &Phase::NAMES))?
            .unwrap_or(variation.phase);
        Ok(Variation {
            phase,
            weight: entry.read("amount", Field::coefficient)?.unwrap_or(1.0),
            ..variation
        })
    };
    if field.is_list() {
        field.list(|entry| {
            read(
                &entry.get("name").ok_or_else(|| entry.error("each needs a `name`"))?.text()?,
                entry,
            )
        })
    } else {
        field.entries()?.into_iter().map(|entry| read(entry.key, entry)).collect()
    }
}

fn shared_keys(variation: &Variation, (dialect, preserves_z): (Dialect, bool)) -> Keys {
    let name = name_of(&variation.dialect, &Dialect::NAMES);
    vec![
        ("dialect", (variation.dialect != dialect).then(|| quoted(name))),
        (
            "preserve_z",
            (variation.preserves_z != preserves_z).then(|| variation.preserves_z.to_string()),
        ),
    ]
}

pub fn variation_keys(variations: &[Variation]) -> Keys {
    let Some(first) = variations.first() else { return Vec::new() };
    let details = |variation: &Variation| {
        let by_name = Variation::look_up(&variation.name(), variation.dialect).map(|found| found.1);
        let phase = (by_name != Some(variation.phase))
            .then(|| quoted(name_of(&variation.phase, &Phase::NAMES)));
        let parameters = variation
            .parameters
            .iter()
            .map(|(parameter, value)| (parameter.name(), Some(exact(*value))));
        let keys = [("amount", Some(exact(variation.weight))), ("stage", phase)].into_iter();
        let keys = keys
            .chain(shared_keys(variation, (first.dialect, first.preserves_z)))
            .chain(parameters);
        keys.filter_map(|(key, value)| Some((key, value?))).collect::<Vec<_>>()
    };
    let names: Vec<String> = variations.iter().map(Variation::name).collect();
    let all = names.iter().zip(variations.iter().map(details));
    let text = if names.iter().enumerate().any(|(place, name)| names[..place].contains(name)) {
        list(all.map(|(name, keys)| inline_table([("name", quoted(name))].into_iter().chain(keys))))
    } else {
        let value = |mut keys: Vec<(_, String)>| {
            if keys.len() == 1 { keys.remove(0).1 } else { inline_table(keys) }
        };
        inline_table(all.map(|(name, keys)| (name.as_str(), value(keys))))
    };
    [shared_keys(first, Default::default()), vec![("variations", Some(text))]].concat()
}

pub fn layer(field: Field) -> Result<FlameLayer> {
    field.table(&["palette", "weight", "visibility"])?;
    let share = |key| Ok(field.read(key, |value| value.number_in(0.0, 1.0))?.unwrap_or(1.0));
    let palette = field.read("palette", Field::parsed)?;
    Ok(FlameLayer { palette, weight: share("weight")?, visibility: share("visibility")? })
}

pub fn layer_keys(layer: &FlameLayer) -> Keys {
    vec![
        ("weight", Some(exact(layer.weight))),
        ("visibility", unless(layer.visibility, 1.0)),
        ("palette", layer.palette.as_ref().map(palette)),
    ]
}

pub fn projection(field: Field) -> Result<Projection> {
    let mut projection = Projection::default();
    let names = projection.settings().map(|(name, ..)| name);
    field.table(&[&names[..], &["copies", "clips", "focus", "haze_color"]].concat())?;
    for (name, value, [low, high]) in projection.settings() {
        *value = field.read(name, |field| field.number_in(low, high))?.unwrap_or(*value);
    }
    Ok(Projection {
        copies: field
            .read("copies", |word| word.one_of("way to copy", &Copies::NAMED))?
            .unwrap_or(projection.copies),
        focus: field
            .read("focus", |word| word.one_of("focus", &Focus::NAMED))?
            .unwrap_or(projection.focus),
        clips: field.read("clips", Field::flag)?.unwrap_or(projection.clips),
        haze_color: field.read("haze_color", Field::parsed)?.unwrap_or(projection.haze_color),
        ..projection
    })
}

pub fn projection_keys(mut projection: Projection) -> Keys {
    let mut usual = Projection::default();
    let mut keys = vec![
        (
            "copies",
            (projection.copies != usual.copies)
                .then(|| quoted(name_of(&projection.copies, &Copies::NAMED))),
        ),
        (
            "focus",
            (projection.focus != usual.focus)
                .then(|| quoted(name_of(&projection.focus, &Focus::NAMED))),
        ),
        ("clips", projection.clips.then(|| "true".to_owned())),
        (
            "haze_color",
            (projection.haze_color != usual.haze_color).then(|| quoted(projection.haze_color)),
        ),
    ];
    let settings = projection.settings().into_iter().zip(usual.settings());
    keys.extend(settings.map(|((name, value, _), (_, usual, _))| (name, unless(*value, *usual))));
    keys
}

/// Reads the colour curves from the `[tone]` table.
pub fn curves(field: Field) -> Result<Curves> {
    let mut curves = Curves::default();
    for (knots, name) in curves.0.iter_mut().zip(Curves::NAMES) {
        *knots =
            field.read(name, |all| all.list(|knot| knot.array(Field::number)))?.unwrap_or_default();
    }
    field.blame(curves.validate()).map(|()| curves)
}

pub fn curve_keys(curves: &Curves) -> Keys {
    let text = |knots: &Vec<[f64; 2]>| {
        (!knots.is_empty()).then(|| list(knots.iter().map(|knot| numbers(knot))))
    };
    Curves::NAMES.into_iter().zip(curves.0.iter().map(text)).collect()
}
