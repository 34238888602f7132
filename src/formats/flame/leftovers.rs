//! Accounts for every element and attribute that no other part of the reader has asked for.

use super::reading::Reading;
use super::xml::Element;
use crate::formats::text::excerpt;

/// Attributes that change no still picture, or matter only beside another that is read or refused.
/// A `*` or a `?` stands for any run of characters.
const HARMLESS: &str = "\
    name version nick url id gen brood notes plugins author flam3h_* edit* enabled \
    interpolation* temporal_* passes batches \
    animate* motion_* stagger rotations* seconds_per_rotation rotate_xforms_cw blend_* linear_blend \
    frame frame_count fps sub_batch_size hue count format source_colors mode \
    resolution_profile quality_profile layer_name edit_plane grad_edit_* mirror_pre_post_translations \
    background_* filter_type filter_sharpness filter_low_density zbuffer_* \
    cam_dof_* cam_?focus cam_zdim* post_symmetry_* post_blur_* post_bokeh_* post_noise_filter_threshold \
    post_optix_denoiser_blend ai_post_denoiser_only_for_cpu sld_render_* stereo3d_* mixer_* \
    gradient_map_* material* mod_*_speed wfield_* shading_* targetcolor";

/// Features that cannot be drawn: the attribute, the values that turn it off, and what to call it.
const REFUSED: [(&str, &[&str], &str); 16] = [
    ("sld_render_enabled", &["0"], "solid rendering"),
    ("solid_rendering", &["0"], "solid rendering"),
    ("shading_shading", &["FLAT"], "shading"),
    ("stereo3d_mode", &["NONE"], "stereo"),
    ("mixer_mode", &["OFF"], "the channel mixer"),
    ("post_blur_radius", &["0"], "post blur"),
    ("filter_indicator", &["0"], "the filter indicator"),
    ("background_image", &[""], "a background picture"),
    ("gradient_map", &[""], "a picture as the palette"),
    ("wfield_type", &["NONE", ""], "a weighting field"),
    ("mod_gamma", &["0"], "colour modifiers"),
    ("mod_contrast", &["0"], "colour modifiers"),
    ("mod_saturation", &["0"], "colour modifiers"),
    ("mod_hue", &["0"], "colour modifiers"),
    ("rand_range", &["1"], "another range of starting points"),
    ("palette_modRed", &["0"], "palette modifiers"),
];

/// Features that only smooth the picture, and are left out with a note. Laid out as `REFUSED`.
const NOTED: [(&str, &[&str], &str); 3] = [
    ("ai_post_denoiser", &["NONE"], "its denoiser"),
    ("post_optix_denoiser", &["0"], "its denoiser"),
    ("post_noise_filter", &["0"], "its noise filter"),
];

const ELEMENTS: [&str; 8] =
    ["xform", "finalxform", "symmetry", "layer", "palette", "color", "colors", "motion"];

/// What follows the name of one of JWildfire's motion curves.
const CURVE_PARTS: [&str; 6] =
    ["enabled", "view_", "interpolation", "selected_idx", "locked", "point_count"];

fn fits(pattern: &str, name: &str) -> bool {
    match pattern.split_once(['*', '?']) {
        Some((start, end)) => name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => pattern == name,
    }
}

fn is_part_of_curve(element: &Element, name: &str) -> bool {
    let is_knot =
        |part: &str| part.strip_prefix(['x', 'y']).is_some_and(|n| n.parse::<u32>().is_ok());
    let splits = name.match_indices('_').map(|(at, _)| (&name[..at], &name[at + 1..]));
    let is_part =
        |part: &str| is_knot(part) || CURVE_PARTS.iter().any(|known| part.starts_with(known));
    let is_curve = |curve: &str| {
        ["point_count", "enabled"].iter().any(|part| element.has(&format!("{curve}_{part}")))
    };
    splits.take(8).any(|(curve, part)| is_part(part) && is_curve(curve))
}

/// Returns whether the attribute is known to be refused, noted, harmless or part of a motion curve.
/// A refused or noted feature that is switched on is recorded in `reading`.
pub fn settle(reading: &mut Reading, element: &Element, (name, value): (&str, &str)) -> bool {
    let is_on = |off: &[&str]| {
        let is_same = |off: &&str| {
            *off == value || off.parse::<f64>().is_ok_and(|off| Ok(off) == value.parse())
        };
        !off.iter().any(is_same)
    };
    if let Some((_, off, what)) = REFUSED.iter().find(|known| known.0 == name) {
        reading.unsupported.extend(is_on(off).then(|| format!("{what} ({name})")));
    } else if let Some((_, off, what)) = NOTED.iter().find(|known| known.0 == name) {
        is_on(off).then(|| reading.note(format!("{what} is left out")));
    } else {
        let is_harmless = HARMLESS.split(' ').any(|pattern| fits(pattern, name));
        return is_harmless || is_part_of_curve(element, name);
    }
    true
}

pub fn check(reading: &mut Reading, flame: &Element, inside: &[Element]) {
    for element in inside.iter().filter(|element| element.name == "layer").chain([flame]) {
        for attribute in element.unread() {
            if !settle(reading, element, attribute) {
                reading.ignored.insert(excerpt(attribute.0));
            }
        }
    }
    for element in inside.iter().filter(|element| !ELEMENTS.contains(&&*element.name)) {
        match &*element.name {
            "flame_motion" => reading.note("animations pass over its <flame_motion>"),
            "bgxform" => _ = reading.unsupported.insert("background maps".to_owned()),
            name => _ = reading.ignored.insert(format!("<{}>", excerpt(name))),
        }
    }
}
