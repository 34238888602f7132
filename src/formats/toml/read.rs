//! TOML to a scene.

use super::field::{Field, TomlSource};
use super::keys::{self, KEYS, VERSION};
use super::{keyframe, map, polygon, tables};
use crate::error::Result;
use crate::formats::text::plain;
use crate::scene::{FlameLayer, Game, Julia, Map, Scene, check_range, map_weights, symmetry_maps};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Keyframes inherit their maps, so a small file could otherwise fill the memory.
const MAX_KEYFRAME_MAPS: usize = 1 << 16;
/// A keyframe of fewer maps counts as this many, for its palette and the rest.
const MIN_COUNTED_MAPS: usize = 16;

pub fn read(text: &str, origin: &str) -> Result<Scene> {
    // Pasted text may have typographic signs and spaces. Replace them only if parsing fails.
    let retyped = DeTable::parse(text).is_err().then(|| plain(text));
    read_source(TomlSource { text: retyped.as_deref().unwrap_or(text), origin, is_checked: true })
}

/// Reads back whatever scene was written, even one with no maps or with every weight 0.
#[cfg_attr(not(feature = "studio"), expect(dead_code, reason = "for the studio"))]
pub fn read_unchecked(text: &str) -> Result<Scene> {
    read_source(TomlSource { text, origin: "the stored scene", is_checked: false })
}

fn read_source(source: TomlSource) -> Result<Scene> {
    let table = DeTable::parse(source.text).map_err(|error| {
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
    let mut first = scene(file)?;
    let (mut before, mut maps) = (value.clone(), 0);
    for keyframe in file.read("keyframe", |all| all.list(Ok))?.unwrap_or_default() {
        let whole = keyframe::inherit(before.get_ref(), keyframe)?;
        let scene = scene(Field { source, key: "keyframe", value: &whole })?;
        maps += scene.game.map_count().max(MIN_COUNTED_MAPS);
        if maps > MAX_KEYFRAME_MAPS && source.is_checked {
            return Err(keyframe.error(format!(
                "a scene has at most {} keyframes, and {MAX_KEYFRAME_MAPS} maps in all of them; split it in two",
                MAX_KEYFRAME_MAPS / MIN_COUNTED_MAPS
            )));
        }
        first.keyframes.push(scene);
        before = whole;
    }
    Ok(first)
}

fn scene(file: Field) -> Result<Scene> {
    let mut scene = Scene::new(Game::Maps(Vec::new()));
    keys::read(file, tables::top, &mut scene, &KEYS)?;

    let (game_field, game) = game(file)?;
    scene.game = game;
    game_field.check(scene.game.validate())?;
    let own_maps = scene.game.map_count();
    if let Some(order) = file.get("symmetry") {
        order.blame(add_symmetry(&mut scene.game, order.number()?))?;
    }
    if let Some(all) = file.get("final") {
        let read = |field| final_map(field, &scene.game);
        scene.final_maps = if all.is_list() { all.list(read)? } else { vec![read(all)?] };
    }
    scene.layers = file.read("layer", |all| all.list(layer))?.unwrap_or_default();
    for (name, list) in tables::TABLES {
        file.read(name, |table| keys::read(table, list, &mut scene, &[]))?;
    }
    // A rule's matrix may leave out the maps that the symmetry adds.
    let matrix = &scene.rule.matrix;
    if matrix.len() == own_maps && matrix.iter().all(|row| row.len() == own_maps) {
        scene.rule.grow(scene.game.map_count());
    }
    validate(&scene, file, game_field).map(|()| scene)
}

/// Runs the checks that span several keys, and places each failure at the table most to blame.
fn validate(scene: &Scene, file: Field, game: Field) -> Result<()> {
    file.read("rule", |table| table.blame(scene.rule.validate(&scene.game)))?;
    file.read("tone", |table| table.check(scene.look.tone.validate()))?;
    file.read("tone", |table| table.blame(scene.look.curves.validate()))?;
    file.read("camera", |table| table.check(scene.camera.validate()))?;
    file.get("projection").or(file.get("layer")).unwrap_or(game).check(scene.validate_flame())?;
    let shading = file.get("look").and_then(|look| look.get("shading"));
    shading.filter(|_| !scene.is_affine_in_space()).unwrap_or(game).check(scene.validate_space())
}

/// The game, and the field that gives it.
fn game(file: Field) -> Result<(Field, Game)> {
    match ["map", "polygon", "polyhedron", "julia"].map(|key| file.get(key)) {
        [Some(field), None, None, None] => Ok((field, Game::Maps(field.list(map::read)?))),
        [None, Some(field), None, None] | [None, None, Some(field), None] => {
            Ok((field, Game::Polygon(polygon::read(field)?)))
        }
        [None, None, None, Some(field)] => Ok((field, Game::Julia(julia(field)?))),
        [None, None, None, None] if !file.source.is_checked => Ok((file, Game::Maps(Vec::new()))),
        _ => {
            Err(file
                .error("a scene has exactly one of [[map]], [polygon], [polyhedron] and [julia]"))
        }
    }
}

fn julia(field: Field) -> Result<Julia> {
    let c = field.table(&["c", "steered"])?.read("c", Field::point)?;
    Ok(Julia {
        c: c.ok_or_else(|| field.error("give `c = [real, imaginary]`"))?,
        steered: field.read("steered", Field::flag)?.unwrap_or(true),
    })
}

fn final_map(field: Field, game: &Game) -> Result<Map> {
    let map = map::read(field)?;
    let usable = matches!(game, Game::Maps(_)) && map.weight.is_none();
    if usable { Ok(map) } else { Err(field.error("it goes with [[map]], and has no weight")) }
}

fn layer(field: Field) -> Result<FlameLayer> {
    let mut layer = FlameLayer::default();
    keys::read(field, tables::layer, &mut layer, &[]).map(|()| layer)
}

fn add_symmetry(game: &mut Game, order: f64) -> Result<(), String> {
    // Unfinished work is checked too, since a huge order would fill the memory with maps.
    check_range("it", order, -512.0, 512.0)?;
    let Game::Maps(maps) = game else { return Err("it goes with [[map]]".to_owned()) };
    if order.fract() != 0.0 {
        return Err("it is a whole number".to_owned());
    }
    let weights = map_weights(maps)?;
    maps.iter_mut().zip(weights).for_each(|(map, weight)| map.weight = Some(weight));
    let z_part =
        maps.iter().any(|map| map.z_part.is_some()).then_some([0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
    maps.extend(symmetry_maps(order as i32).map(|map| Map { z_part, ..map }));
    game.validate()
}
