//! A scene to TOML. Defaults are left out.

use super::codec::numbers;
use super::keys::{self, VERSION, Written};
use super::{map, polygon, tables};
use crate::scene::{FlameLayer, Game, Scene};

pub fn write(scene: &Scene) -> String {
    // The lists of keys serve for reading too, so they need a scene that they could change.
    let mut scene = scene.clone();
    let mut text = format!("version = {VERSION}\n{}", sections(&mut scene, ""));
    for keyframe in &mut scene.keyframes {
        text += &format!("\n[[keyframe]]\nwhole = true\n{}", sections(keyframe, "keyframe."));
    }
    text
}

/// The scene's keys and tables as TOML. `path` is a prefix for each table's name.
fn sections(scene: &mut Scene, path: &str) -> String {
    let table = |name: &str| format!("\n[{path}{name}]\n");
    let item = |name: &str| format!("\n[[{path}{name}]]\n");
    let mut text = String::new();
    let mut add = |heading: String, keys: Written| {
        text.extend((!keys.is_empty()).then_some(heading));
        text.extend(keys.iter().map(|(key, value)| format!("{key} = {value}\n")));
    };

    let mut default = Scene::new(Game::Maps(Vec::new()));
    add(String::new(), keys::write(tables::top, scene, &mut default));
    match &mut scene.game {
        Game::Maps(maps) => maps.iter_mut().for_each(|each| add(item("map"), map::write(each))),
        Game::Polygon(game) => {
            let name = if game.corners.are_in_space() { "polyhedron" } else { "polygon" };
            add(table(name), polygon::write(game));
        }
        Game::Julia(julia) => {
            let mut keys = vec![("c", numbers(julia.c.as_ref()))];
            keys.extend((!julia.steered).then(|| ("steered", "false".to_owned())));
            add(table("julia"), keys);
        }
    }
    let heading = if scene.final_maps.len() > 1 { item("final") } else { table("final") };
    for last in &mut scene.final_maps {
        add(heading.clone(), map::write(last));
    }
    for layer in &mut scene.layers {
        add(item("layer"), keys::write(tables::layer, layer, &mut FlameLayer::default()));
    }
    for (name, list) in tables::TABLES {
        add(table(name), keys::write(list, scene, &mut default));
    }
    text
}
