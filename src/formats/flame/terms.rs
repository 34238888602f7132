//! An xform's variations and their parameters.

use super::leftovers;
use super::reading::Reading;
use super::xml::{Attributes, Element};
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use crate::scene::{MAX_VARIATIONS, Map};
use crate::variation::{Dialect, Phase, Variation, kinds};
use std::collections::{HashMap, HashSet};

const PRIORITIES: [(f64, Phase); 5] = [
    (-2.0, Phase::Within),
    (-1.0, Phase::Pre),
    (0.0, Phase::Sum),
    (1.0, Phase::Post),
    (2.0, Phase::Around),
];

/// Parts of the names of variations that embed more than numbers, and what those variations embed.
const EMBEDDING: [(&[&str], &str); 4] = [
    (
        &[
            "custom_wf",
            "plot2d_wf",
            "plot3d_wf",
            "isosfplot",
            "dc_code",
            "glsl_code",
            "c_var",
            "ducks",
        ],
        "code",
    ),
    (&["text_wf"], "a font"),
    (&["obj_mesh", "svg_wf", "primitives_wf"], "a mesh or drawing"),
    (
        &["colormap_wf", "displacemap", "bumpmap", "brush_stroke", "plane_wf", "subflame"],
        "a picture or flame",
    ),
];

/// JWildfire numbers a variation's second and later uses in a map, as in `bubble#1#`.
fn unnumbered(name: &str) -> &str {
    name.strip_suffix('#').and_then(|rest| rest.split_once('#')).map_or(name, |(name, _)| name)
}

/// Reads an xform's variations. Call it last, since it accounts for every attribute still unread.
pub fn read(
    reading: &mut Reading,
    element: &Element,
    preserves_z: bool,
) -> Result<Vec<Variation>, Fault> {
    let dialect = reading.dialect;
    let mut named: Vec<(&str, f64)> = Vec::new();
    let listed = element.numbers("var")?.into_iter().enumerate();
    for (number, weight) in
        listed.chain(element.number("var1")?.map(|number| (number as usize, 1.0)))
    {
        let kind = kinds().find(|kind| kind.flam3_number == Some(number));
        let kind =
            kind.ok_or_else(|| element.fault(format!("there is no variation number {number}")))?;
        named.push((kind.name, weight));
    }
    let is_variation = |name: &&str| Variation::look_up(unnumbered(name), dialect).is_some();
    for name in element.unread().map(|(name, _)| name).filter(is_variation) {
        named.push((name, element.number_or(name, 0.0)?));
    }
    named.retain(|&(_, weight)| weight != 0.0 || reading.is_jwildfire());
    if named.len() > MAX_VARIATIONS {
        return Err(element.fault(format!("an xform has over {MAX_VARIATIONS} variations")));
    }
    let lowered: HashMap<String, &str> =
        element.attributes.iter().map(|(name, _)| (name.to_lowercase(), name.as_str())).collect();
    let mut variations = Vec::new();
    for &(name, weight) in &named {
        let Some(found) = Variation::named(unnumbered(name), dialect, weight) else { continue };
        let mut variation = Variation { preserves_z, ..found };
        for place in 0..variation.parameters.len() {
            let spellings = variation.attributes_for(name, place);
            let exact = spellings.iter().map(String::as_str).find(|spelling| element.has(spelling));
            let loose = || {
                spellings.iter().find_map(|spelling| lowered.get(&spelling.to_lowercase()).copied())
            };
            if let Some(key) = exact.or_else(loose) {
                let value = &mut variation.parameters[place].1;
                *value = element.number_or(key, *value)?;
            }
        }
        if let Some(priority) = element.number(&format!("{name}_fx_priority"))? {
            let known = PRIORITIES.iter().find(|known| known.0 == priority);
            variation.phase = known
                .map_or(if priority < 0.0 { Phase::Pre } else { Phase::Post }, |known| known.1);
        }
        variations.push(variation);
    }
    account_for_the_rest(reading, element, &named.iter().map(|each| each.0).collect());

    let has = |phase| variations.iter().any(|variation: &Variation| variation.phase == phase);
    if matches!(dialect, Dialect::Apophysis | Dialect::Fractorium) {
        if has(Phase::Pre) && !has(Phase::Sum) {
            variations.extend(Variation::named("linear3D", dialect, 1.0));
        }
        variations.sort_by_key(|variation| variation.kind.name == "flatten");
    }
    // A map that names no variation sends every point to the origin.
    if variations.is_empty() {
        variations.extend(Variation::named("linear", dialect, 0.0));
    }
    Ok(variations)
}

/// Sorts the xform's unread attributes into settings, unknown variations and parameters.
fn account_for_the_rest(reading: &mut Reading, element: &Element, used: &HashSet<&str>) {
    let dialect = reading.dialect;
    let rest: Vec<_> =
        element.unread().filter(|&each| !leftovers::settle(reading, element, each)).collect();
    let left: HashSet<&str> = rest.iter().map(|each| each.0).collect();
    for (name, value) in rest {
        let mut owners = name.match_indices('_').take(8).map(|(at, _)| &name[..at]);
        let is_marked = element.has(&format!("{name}_fx_priority"));
        let is_idle_parameter = |owner: &str| {
            let is_its = |variation: Variation| {
                let spellings = |place| variation.attributes_for(owner, place);
                (0..variation.parameters.len())
                    .flat_map(spellings)
                    .any(|spelling| spelling.eq_ignore_ascii_case(name))
            };
            !used.contains(owner) && Variation::named(owner, dialect, 0.0).is_some_and(is_its)
        };
        let is_bare_mobius =
            name.len() == 4 && (name.starts_with("Re_") || name.starts_with("Im_"));
        let has_owner = |owner| left.contains(owner) || is_idle_parameter(owner);
        if !is_marked && (owners.clone().any(has_owner) || is_bare_mobius) {
            continue;
        }
        match value.replace(',', ".").parse::<f64>() {
            Ok(0.0) if !is_marked => {}
            Ok(_) if is_marked || !owners.any(|owner| used.contains(owner)) => {
                let embeds = EMBEDDING
                    .iter()
                    .find(|(parts, _)| parts.iter().any(|part| name.contains(part)));
                let reason =
                    embeds.map_or(String::new(), |(_, what)| format!(" (which embeds {what})"));
                reading.unknown.insert(excerpt(unnumbered(name)) + &reason);
            }
            _ => drop(reading.ignored.insert(excerpt(name))),
        }
    }
}

pub fn write(map: &Map, dialect: Dialect, to: &mut Attributes) {
    /// Parameters that later programs added to flam3's variations, and that flam3 does not know.
    const LATER: [&str; 5] = ["mode", "base", "freqz", "scalez", "half_scale"];
    let plain = map.variations.is_empty().then(|| Variation::linear(1.0));
    let mut uses: HashMap<String, usize> = HashMap::new();
    for variation in map.variations.iter().chain(&plain) {
        let is_jwildfire = dialect == Dialect::JWildfire;
        let mut name = if is_jwildfire { variation.kind.name.to_owned() } else { variation.name() };
        let needs_priority = is_jwildfire
            || Variation::look_up(&name, dialect).map(|found| found.1) != Some(variation.phase);
        let earlier = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_default();
        if earlier > 0 {
            name += &format!("#{earlier}#");
        }
        to.number(&name, variation.weight);
        if let Some((priority, _)) =
            PRIORITIES.iter().find(|known| needs_priority && known.1 == variation.phase)
        {
            to.number(&format!("{name}_fx_priority"), *priority);
        }
        for &(ref parameter, value) in &variation.parameters {
            let is_needless = dialect == Dialect::Flam3
                && LATER.contains(&parameter.name())
                && value == parameter.default;
            if !is_needless {
                to.number(&format!("{name}_{}", parameter.name()), value);
            }
        }
    }
}
