//! A flame's layers, with their maps, xaos and palettes.

use super::reading::Reading;
use super::xml::Element;
use super::{animation, palette, xform};
use crate::formats::collection::Fault;
use crate::scene::{FlameLayer, Game, LONGEST_FUSE, MAX_MAPS, Map, Palette, Scene, symmetry_maps};
use crate::variation::{Dialect, Phase, Variation};

/// Variations that keep z. In an Apophysis flame without `new_linear`, a map with none drops its z.
const SPATIAL: [&str; 17] = [
    "blur3D",
    "bubble",
    "bwraps",
    "crop",
    "curl3D",
    "cylinder",
    "falloff2",
    "flatten",
    "hemisphere",
    "julia3D",
    "julia3Dz",
    "linear3D",
    "rotate_x",
    "rotate_y",
    "zblur",
    "zcone",
    "ztranslate",
];

/// Gives a scene with its game and palette, and the weight of its brightest layer.
pub fn read(
    reading: &mut Reading,
    flame: &Element,
    inside: &[Element],
) -> Result<(Scene, f64), Fault> {
    let mut scene = Scene::new(Game::Maps(Vec::new()));
    let (mut maps, mut chaos) = (Vec::new(), Vec::new());
    let new_linear = flame.number_or("new_linear", 0.0)? != 0.0;
    let preserves_z =
        reading.is_jwildfire() && (new_linear || flame.number("preserve_z")? == Some(1.0));
    for elements in inside.chunk_by(|_, next| next.name != "layer") {
        let layer_tag = elements.first().filter(|first| first.name == "layer");
        let number = |key| layer_tag.map_or(Ok(1.0), |tag| tag.number_or(key, 1.0));
        let [weight, density, visible] =
            [number("weight")?, number("density")?, number("visible")?];
        let is_smooth = layer_tag.unwrap_or(flame).number("smooth_gradient")? == Some(1.0);
        let has_maps = elements.iter().any(|element| element.name == "xform");
        if visible == 0.0 || weight <= 0.0 || !has_maps {
            continue;
        }
        let (first, layer) = (maps.len(), scene.layers.len());
        let mut owner = "";
        for element in elements {
            if element.name != "motion" {
                owner = if element.get("enabled") == Some("0") { "" } else { &element.name };
            }
            let mut read =
                |number| Ok(Map { layer, ..xform::read(reading, element, number, preserves_z)? });
            match element.name.as_str() {
                "xform" => {
                    chaos.resize(maps.len(), Vec::new());
                    chaos.push([vec![1.0; first], element.numbers("chaos")?].concat());
                    maps.push(read(maps.len() - first)?);
                }
                "finalxform" if element.get("enabled") != Some("0") => {
                    scene.final_maps.push(Map { weight: None, ..read(maps.len())? });
                }
                "symmetry" => {
                    let most = MAX_MAPS as f64;
                    let order = element.number_or("kind", 1.0)?.clamp(-most, most);
                    // flam3's palette indices for symmetry maps. They show once a morph gives the
                    // maps a colour speed.
                    let (mirrors, last) = (f64::from(order < 0.0), (order.abs() - 2.0).max(1.0));
                    let colored = |(map, number): (Map, u16)| {
                        let index = (f64::from(number) - mirrors) / last;
                        let palette_index = Some(if index < 0.0 { 1.0 } else { index.min(1.0) });
                        Map { palette_index, layer, ..map }
                    };
                    maps.extend(symmetry_maps(order as i32).zip(0..).map(colored));
                }
                "motion" if ["xform", "finalxform"].contains(&owner) => {
                    let list = if owner == "xform" { &mut maps } else { &mut scene.final_maps };
                    if let Some(map) = list.last_mut() {
                        animation::read_motion(reading, element, map)?;
                    }
                }
                _ => {}
            }
            if maps.len() > MAX_MAPS || scene.final_maps.len().max(layer + 1) > FlameLayer::MOST {
                let most = FlameLayer::MOST;
                return Err(element.fault(format!(
                    "it has over {MAX_MAPS} xforms, or over {most} layers or final ones"
                )));
            }
        }
        let is_stepped = flame.get("palette_mode").map_or(!is_smooth, |mode| mode != "linear");
        let colors = palette::read(reading, flame, elements, is_stepped)?;
        scene.look.stepped_palette |= colors.is_some() && is_stepped;
        let visibility = density.clamp(0.0, 1.0).powi(2);
        scene.layers.push(FlameLayer { palette: colors.map(Palette::Own), weight, visibility });
    }
    if maps.is_empty() {
        return Err(flame.fault("it has no xforms"));
    }
    if let Some(solo) = flame.number("soloxform")?.filter(|&solo| solo >= 0.0) {
        let others = maps.iter_mut().enumerate().filter(|(number, _)| *number as f64 != solo);
        others.for_each(|(_, map)| map.opacity = 0.0);
    }
    if reading.dialect == Dialect::Apophysis && !new_linear {
        flatten_plane_maps(maps.iter_mut().chain(&mut scene.final_maps).collect(), flame);
    }
    if chaos.iter().any(|row| row.iter().take(maps.len()).any(|&factor| factor != 1.0)) {
        scene.rule.matrix = chaos;
        scene.rule.grow(maps.len());
        open_dead_ends(reading, &maps, &mut scene.rule.matrix);
    }
    // JWildfire never restarts a walker, so its flames get the longest fuse by default.
    let fuse = if reading.is_jwildfire() { LONGEST_FUSE } else { scene.fuse };
    scene.fuse = flame.number("fuse")?.map_or(fuse, |fuse| (fuse as u32).min(LONGEST_FUSE));
    let brightest = scene.layers.iter().map(|layer| layer.weight).fold(0.0, f64::max);
    scene.layers.iter_mut().for_each(|layer| layer.weight /= brightest);
    scene.look.palette = scene.layers[0].palette.take().unwrap_or_default();
    if scene.layers == [FlameLayer::default()] {
        scene.layers.clear();
    }
    Ok((Scene { game: Game::Maps(maps), ..scene }, brightest))
}

fn flatten_plane_maps(mut maps: Vec<&mut Map>, flame: &Element) {
    let is_flam3s =
        |map: &&mut Map| map.variations.iter().all(|each| each.kind.flam3_number.is_some());
    let is_zero = |key| flame.number_or(key, 0.0) == Ok(0.0);
    let view = ["cam_pitch", "cam_yaw", "cam_perspective", "cam_persp", "cam_dist", "cam_dof"];
    let is_seen_flat = view.into_iter().all(is_zero);
    if is_seen_flat && maps.iter().all(is_flam3s) {
        return;
    }
    let is_spatial = |each: &Variation| SPATIAL.contains(&each.kind.name);
    for map in maps.iter_mut().filter(|map| !map.variations.iter().any(is_spatial)) {
        let last_summed = map.variations.iter().rposition(|each| each.phase == Phase::Sum);
        let last = last_summed.map_or(0, |last| last + 1);
        map.variations.splice(last..last, Variation::named("flatten", Dialect::Apophysis, 1.0));
    }
}

/// After a map that allows no other, Fractorium takes the first, and JWildfire starts afresh.
fn open_dead_ends(reading: &mut Reading, maps: &[Map], matrix: &mut [Vec<f64>]) {
    for (number, row) in matrix.iter_mut().enumerate() {
        let can_follow = |next: &usize| {
            maps[*next].layer == maps[number].layer && maps[*next].weight > Some(0.0)
        };
        let followers: Vec<usize> = (0..maps.len()).filter(can_follow).collect();
        if followers.iter().all(|&next| row[next] == 0.0) && followers.contains(&number) {
            let count = if reading.is_jwildfire() { followers.len() } else { 1 };
            followers[..count].iter().for_each(|&next| row[next] = 1.0);
            let instead = if count > 1 { "any map" } else { "the first" };
            reading.note(format!("xaos allows no map after map {number}, so {instead} follows it"));
        }
    }
}
