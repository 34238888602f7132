//! The parts of a scene file that only flames have, read and written.

use super::field::Field;
use super::write::{Keys, inline_table, list, numbers, palette, quoted, unless};
use crate::error::Result;
use crate::scene::{Copies, Curves, FlameLayer, Focus, Projection};
use crate::variation::{Dialect, Phase, Variation};
use crate::words::{exact, name_of};

/// A map gives these to its variations, unless they have their own.
pub const SHARED_KEYS: [&str; 2] = ["dialect", "preserve_z"];

fn shared(field: Field, (dialect, preserves_z): (Dialect, bool)) -> Result<(Dialect, bool)> {
    let dialect =
        field.read("dialect", |own| own.one_of("dialect", &Dialect::NAMES))?.unwrap_or(dialect);
    Ok((dialect, field.read("preserve_z", Field::flag)?.unwrap_or(preserves_z)))
}

/// Those of `map`. Each is `name = weight` or `name = { amount = weight, parameter = value, ... }`;
/// or in a list, where one may come twice, `{ name = "...", amount = weight, ... }`.
pub fn variations(map: Field) -> Result<Vec<Variation>> {
    let (Some(field), of_map) = (map.get("variations"), shared(map, Default::default())?) else {
        return Ok(Vec::new());
    };
    let read = |name: &str, own: Field| {
        let (dialect, preserves_z) = shared(own, of_map)?;
        let found = own.blame(Variation::with_parameters((name, dialect), 1.0, &[]))?;
        let mut variation = Variation { preserves_z, ..found };
        if !own.is_table() {
            return Ok(Variation { weight: own.coefficient()?, ..variation });
        }
        let names = variation.parameters.iter().map(|(parameter, _)| parameter.name());
        let listed = field.is_list().then_some("name");
        own.table(
            &names.chain(["amount", "stage"]).chain(SHARED_KEYS).chain(listed).collect::<Vec<_>>(),
        )?;
        for (parameter, value) in &mut variation.parameters {
            *value = own.read(parameter.name(), Field::coefficient)?.unwrap_or(*value);
        }
        let phase = own
            .read("stage", |phase| phase.one_of("stage", &Phase::NAMES))?
            .unwrap_or(variation.phase);
        Ok(Variation {
            phase,
            weight: own.read("amount", Field::coefficient)?.unwrap_or(1.0),
            ..variation
        })
    };
    if field.is_list() {
        field.list(|own| {
            read(&own.get("name").ok_or_else(|| own.error("each needs a `name`"))?.text()?, own)
        })
    } else {
        field.entries()?.into_iter().map(|own| read(own.key, own)).collect()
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
        let parameters =
            variation.parameters.iter().map(|(own, value)| (own.name(), Some(exact(*value))));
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
    let share = |key| Ok(field.read(key, |own| own.number_in(0.0, 1.0))?.unwrap_or(1.0));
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
    let mut own = Projection::default();
    let names = own.settings().map(|(name, ..)| name);
    field.table(&[&names[..], &["copies", "clips", "focus", "haze_color"]].concat())?;
    for (name, value, [low, high]) in own.settings() {
        *value = field.read(name, |field| field.number_in(low, high))?.unwrap_or(*value);
    }
    Ok(Projection {
        copies: field
            .read("copies", |own| own.one_of("way to copy", &Copies::NAMED))?
            .unwrap_or(own.copies),
        focus: field.read("focus", |own| own.one_of("focus", &Focus::NAMED))?.unwrap_or(own.focus),
        clips: field.read("clips", Field::flag)?.unwrap_or(own.clips),
        haze_color: field.read("haze_color", Field::parsed)?.unwrap_or(own.haze_color),
        ..own
    })
}

pub fn projection_keys(mut own: Projection) -> Keys {
    let mut usual = Projection::default();
    let mut keys = vec![
        (
            "copies",
            (own.copies != usual.copies).then(|| quoted(name_of(&own.copies, &Copies::NAMED))),
        ),
        ("focus", (own.focus != usual.focus).then(|| quoted(name_of(&own.focus, &Focus::NAMED)))),
        ("clips", own.clips.then(|| "true".to_owned())),
        ("haze_color", (own.haze_color != usual.haze_color).then(|| quoted(own.haze_color))),
    ];
    let settings = own.settings().into_iter().zip(usual.settings());
    keys.extend(settings.map(|((name, value, _), (_, usual, _))| (name, unless(*value, *usual))));
    keys
}

/// From the `[tone]` table.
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
