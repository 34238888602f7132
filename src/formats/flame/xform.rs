//! One `<xform>` or `<finalxform>`.

use super::xml::Element;
use crate::formats::collection::Fault;
use crate::scene::Map;
use crate::variation::{KINDS, Variation};
use glam::DAffine2;
use std::collections::{BTreeSet, HashMap};

/// Attributes that are neither variations nor their parameters. `flatten` only zeroes z.
const SETTINGS: [&str; 18] = [
    "weight",
    "color",
    "color_speed",
    "symmetry",
    "coefs",
    "post",
    "chaos",
    "opacity",
    "plotmode",
    "var",
    "var1",
    "name",
    "animate",
    "enabled",
    "var_color",
    "color_type",
    "mode",
    "flatten",
];
const SETTING_STARTS: [&str; 5] = ["material", "mod_", "motion_", "wfield_", "oscope_"];
const MOBIUS_PARAMETERS: [&str; 8] =
    ["Re_A", "Im_A", "Re_B", "Im_B", "Re_C", "Im_C", "Re_D", "Im_D"];

/// Reads the map with this number. Variations that we lack are added to `unknown`.
pub fn read(
    element: &Element,
    number: usize,
    unknown: &mut BTreeSet<String>,
) -> Result<Map, Fault> {
    let matrix = |key| {
        Ok(element
            .array(key)?
            .map_or(DAffine2::IDENTITY, |columns| DAffine2::from_cols_array(&columns)))
    };
    let share = |value: f64| value.clamp(0.0, 1.0);
    // Of the new and the old way to give colour speed, the later counts.
    let speed = match element
        .attributes
        .iter()
        .rev()
        .find(|(name, _)| name == "color_speed" || name == "symmetry")
    {
        Some((name, _)) if name == "symmetry" => {
            element.number(name)?.map(|symmetry| (1.0 - symmetry) / 2.0)
        }
        _ => element.number("color_speed")?,
    };
    let hidden = element.get("plotmode") == Some("off");
    Ok(Map {
        variations: variations(element, unknown)?,
        post: matrix("post")?,
        weight: Some(element.number("weight")?.unwrap_or(0.0)),
        palette_index: Some(element.number("color")?.map_or((number % 2) as f64, share)),
        color_speed: speed.map_or(0.5, share),
        opacity: if hidden { 0.0 } else { element.number("opacity")?.map_or(1.0, share) },
        ..Map::new(matrix("coefs")?)
    })
}

fn variations(element: &Element, unknown: &mut BTreeSet<String>) -> Result<Vec<Variation>, Fault> {
    let by_number = |number: usize| KINDS.iter().position(|kind| kind.flam3_number == Some(number));
    let mut weights = vec![0.0; KINDS.len()];
    let listed = element.numbers("var")?.into_iter().enumerate();
    for (number, weight) in
        listed.chain(element.number("var1")?.map(|number| (number as usize, 1.0)))
    {
        weights[by_number(number)
            .ok_or_else(|| element.fault(format!("there is no variation number {number}")))?] =
            weight;
    }
    let given = element.by_name();
    for (name, value) in &given {
        if let Some(known) = Variation::named(name, 0.0) {
            weights[known.index] += element.number(name)?.unwrap_or(0.0);
        } else if value.parse::<f64>().is_ok_and(|value| value != 0.0)
            && is_variation(name, value, &given)
        {
            unknown.insert((*name).to_owned());
        }
    }
    let used = |(index, weight): (usize, f64)| {
        let kind = &KINDS[index];
        let parameter = |(place, &(name, default)): (usize, &(&str, f64))| {
            let mut spellings = vec![format!("{}_{name}", kind.name)];
            match kind.name {
                "mobius" => spellings.extend(
                    ["", "Mobius_"].map(|start| format!("{start}{}", MOBIUS_PARAMETERS[place])),
                ),
                "oscilloscope" => spellings.push(format!("oscope_{name}")),
                _ => {}
            }
            let spelled = spellings.iter().find(|spelling| given.contains_key(spelling.as_str()));
            Ok(spelled
                .map(|spelling| element.number(spelling))
                .transpose()?
                .flatten()
                .unwrap_or(default))
        };
        Ok(Variation {
            index,
            weight,
            parameters: kind
                .parameters
                .iter()
                .enumerate()
                .map(parameter)
                .collect::<Result<_, _>>()?,
        })
    };
    let variations = weights
        .into_iter()
        .enumerate()
        .filter(|&(_, weight)| weight != 0.0)
        .map(used)
        .collect::<Result<Vec<_>, _>>()?;
    // A map that names no variation sends every point to the origin.
    Ok(if variations.is_empty() { vec![Variation::linear(0.0)] } else { variations })
}

/// Whether an attribute that names no variation of ours names someone else's.
fn is_variation(name: &str, value: &str, given: &HashMap<&str, &str>) -> bool {
    let is_setting = SETTINGS.contains(&name)
        || MOBIUS_PARAMETERS.contains(&name)
        || SETTING_STARTS.iter().any(|start| name.starts_with(start));
    let is_parameter = name.match_indices('_').any(|(at, _)| {
        let (owner, rest) = (&name[..at], &name[at + 1..]);
        let Some(known) = Variation::named(owner, 0.0) else { return given.contains_key(owner) };
        // The parameters that other programs add act on z, unless they give a logarithm another base.
        known.kind().parameters.iter().any(|(parameter, _)| rest.eq_ignore_ascii_case(parameter))
            || rest.ends_with('z')
            || ["fx_priority", "mode"].contains(&rest)
            || rest == "base" && value.starts_with("2.718")
    });
    !is_setting && !is_parameter
}
