//! The parts of a scene file that only animations use, read and written.

use super::field::Field;
use super::write::{Keys, inline_table, list, quoted, unless};
use crate::error::Result;
use crate::scene::{
    Ease, FRAME_RATES, MAX_FRAMES, MAX_SHUTTER, Map, MapPath, Oscillation, PalettePath, Timing,
    Transition, Waveform,
};
use crate::words::{exact, name_of};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Groups of mutually exclusive keys. A keyframe that sets one does not inherit the group's others.
const RIVALS: [&[&str]; 4] = [
    &["map", "polygon", "polyhedron", "julia"],
    &["cut", "ratio"],
    &["n", "vertices"],
    &["name", "vertices"],
];

pub fn transition(field: Field) -> Result<Transition> {
    field.table(&["maps", "palette", "rgb_share", "spline"])?;
    Ok(Transition {
        maps: field.read("maps", |word| word.one_of("path", &MapPath::NAMED))?.unwrap_or_default(),
        palette: field.read("palette", |word| word.one_of("path", &PalettePath::NAMED))?,
        rgb_share: field.read("rgb_share", |share| share.number_in(0.0, 1.0))?.unwrap_or_default(),
        is_spline: field.read("spline", Field::flag)?.unwrap_or_default(),
    })
}

pub fn transition_keys(transition: &Transition) -> Keys {
    vec![
        (
            "maps",
            (transition.maps != MapPath::Polar)
                .then(|| quoted(name_of(&transition.maps, &MapPath::NAMED))),
        ),
        ("palette", transition.palette.map(|path| quoted(name_of(&path, &PalettePath::NAMED)))),
        ("rgb_share", unless(transition.rgb_share, 0.0)),
        ("spline", transition.is_spline.then(|| "true".to_owned())),
    ]
}

pub fn timing(field: Field) -> Result<Timing> {
    field.table(&["frames", "fps", "spin", "loop", "ease", "shutter"])?;
    let frames = field.read("frames", |frames| frames.whole(1..=MAX_FRAMES.into()))?;
    Ok(Timing {
        frames: frames.map(|frames| frames as u32),
        frames_per_second: field
            .read("fps", |fps| fps.number_in(FRAME_RATES[0], FRAME_RATES[1]))?,
        spins: field.read("spin", Field::flag)?.unwrap_or_default(),
        is_looped: field.read("loop", Field::flag)?.unwrap_or_default(),
        ease: field.read("ease", |ease| ease.one_of("pace", &Ease::NAMED))?.unwrap_or_default(),
        shutter: field.read("shutter", |share| share.number_in(0.0, MAX_SHUTTER))?.unwrap_or(0.0),
    })
}

pub fn timing_keys(timing: &Timing) -> Keys {
    vec![
        ("frames", timing.frames.map(|frames| frames.to_string())),
        ("fps", timing.frames_per_second.map(exact)),
        ("spin", timing.spins.then(|| "true".to_owned())),
        ("loop", timing.is_looped.then(|| "true".to_owned())),
        (
            "ease",
            (timing.ease != Ease::Linear).then(|| quoted(name_of(&timing.ease, &Ease::NAMED))),
        ),
        ("shutter", unless(timing.shutter, 0.0)),
    ]
}

pub fn oscillation(field: Field, map: &Map) -> Result<Oscillation> {
    let amplitude = |entry: Field| match map.clone().number(entry.key) {
        Some(_) => Ok((entry.key.to_owned(), entry.coefficient()?)),
        None => Err(entry.error("this map has no number of that name")),
    };
    let named =
        field.entries()?.into_iter().filter(|entry| !["wave", "frequency"].contains(&entry.key));
    Ok(Oscillation {
        wave: field
            .read("wave", |word| word.one_of("wave", &Waveform::NAMED))?
            .unwrap_or(Waveform::Sine),
        frequency: field.read("frequency", Field::coefficient)?.unwrap_or(1.0),
        amplitudes: named.map(amplitude).collect::<Result<_>>()?,
    })
}

pub fn map_keys(map: &Map) -> Keys {
    let oscillation = |motion: &Oscillation| {
        let wave = [("wave", quoted(name_of(&motion.wave, &Waveform::NAMED)))];
        let numbers = motion.amplitudes.iter().map(|(name, amplitude)| (name.as_str(), *amplitude));
        let numbers = [("frequency", motion.frequency)].into_iter().chain(numbers);
        inline_table(wave.into_iter().chain(numbers.map(|(key, value)| (key, exact(value)))))
    };
    let all = &map.oscillations;
    vec![
        ("animate", (map.spin == 0.0).then(|| "false".to_owned())),
        ("motion", (!all.is_empty()).then(|| list(all.iter().map(oscillation)))),
    ]
}

/// The whole scene of `keyframe`, which says only what differs from the scene `before` it.
pub fn inherit<'a>(before: &DeValue<'a>, keyframe: Field<'a>) -> Result<Spanned<DeValue<'a>>> {
    let Some(changes) = keyframe.value.get_ref().as_table() else {
        return Err(keyframe.error("expected a table"));
    };
    if let Some(nested) = keyframe.get("keyframe") {
        return Err(nested.error("a keyframe has none of its own"));
    }
    if let Some(timing) = keyframe.get("animation") {
        return Err(timing.error("it is for the whole scene; write [animation]"));
    }
    let is_whole = keyframe.read("whole", Field::flag)?.unwrap_or_default();
    let mut table = before.as_table().filter(|_| !is_whole).cloned().unwrap_or_default();
    remove(&mut table, ["time", "keyframe", "animation"]);
    if changes.keys().any(|key| RIVALS[0].contains(&key.get_ref().as_ref())) {
        // Keys that depend on the maps are not inherited when the kind of game changes.
        let is_kept = |key: &&str| changes.contains_key(*key) && table.contains_key(*key);
        if !RIVALS[0].iter().any(is_kept) {
            remove(&mut table, ["final", "layer", "symmetry", "rule"]);
        }
    }
    overlay(&mut table, changes);
    table.remove("whole");
    Ok(Spanned::new(keyframe.value.span(), DeValue::Table(table)))
}

fn remove(table: &mut DeTable, keys: impl IntoIterator<Item = &'static str>) {
    keys.into_iter().for_each(|key| drop(table.remove(key)));
}

fn overlay<'a>(table: &mut DeTable<'a>, changes: &DeTable<'a>) {
    let is_given = |key: &str| changes.contains_key(key);
    for rivals in RIVALS.iter().filter(|rivals| rivals.iter().any(|key| is_given(key))) {
        remove(table, rivals.iter().copied().filter(|key| !is_given(key)));
    }
    for (key, change) in changes {
        // A final map is replaced and not merged, like the maps in a list.
        let merges = key.get_ref() != "final";
        match (table.get_mut(key).map(Spanned::get_mut), change.get_ref()) {
            (Some(DeValue::Table(inner)), DeValue::Table(changes)) if merges => {
                overlay(inner, changes)
            }
            _ => drop(table.insert(key.clone(), change.clone())),
        }
    }
}
