//! A scene in any format that we write, with what that format cannot hold.

use super::{csv, eck, flame, fractint};
use crate::error::{Error, Result};
use crate::scene::{Camera, Game, Look, Map, Print, Scene, Timing};
use crate::words;
use std::path::Path;

/// A format that [`Scene::export`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SceneFormat {
    /// Our scene file, which holds everything.
    Toml,
    /// Fractint's `.ifs`.
    Fractint,
    /// The JSON of David Eck's Chaos Game.
    Eck,
    /// A table of coefficients and weights.
    Csv,
    /// flam3's XML.
    Flame,
}

/// A scene as text in another format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The content of the file.
    pub text: String,
    /// What was left out or changed.
    pub losses: Vec<String>,
}

impl SceneFormat {
    pub(crate) const BY_EXTENSION: [(&str, Self); 6] = [
        ("toml", Self::Toml),
        ("ifs", Self::Fractint),
        ("json", Self::Eck),
        ("csv", Self::Csv),
        ("flame", Self::Flame),
        ("flam3", Self::Flame),
    ];

    /// Whether a file of this format is a list of entries, each of which can be changed alone.
    #[cfg(feature = "studio")]
    pub(crate) fn is_pack(self) -> bool {
        matches!(self, Self::Fractint | Self::Flame)
    }

    /// The format that the extension of `path` names, or a message that lists the extensions.
    pub fn of(path: &Path) -> Result<Self, String> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        words::choose("kind of scene file", &extension, &Self::BY_EXTENSION)
            .map_err(|cause| format!("{}: {cause}", path.display()))
    }
}

pub fn export(scene: &Scene, format: SceneFormat) -> Result<Exported> {
    scene.validate_keyframes()?;
    if format == SceneFormat::Toml {
        return Ok(Exported { text: scene.to_toml(), losses: Vec::new() });
    }
    let only_toml =
        |what: &str| Error::Scene(format!("this format cannot hold {what}; write .toml"));
    let maps =
        scene.free_maps().ok_or_else(|| only_toml("a Julia set, a sweep or overlaid cuts"))?;
    if scene.formula_terms().next().is_some() {
        return Err(only_toml("a formula"));
    }
    if scene.game.is_in_space() && matches!(format, SceneFormat::Flame | SceneFormat::Eck) {
        return Err(only_toml("maps of space"));
    }
    let weights = scene.game.weights().map_err(Error::Scene)?;
    let mut lost = vec![
        (matches!(scene.game, Game::Polygon(_)), "the polygon as such (its maps are written)"),
        (!scene.description.is_empty(), "the description"),
        (!scene.keyframes.is_empty(), "the keyframes after the first"),
        (scene.timing != Timing::default(), "the animation's length and pace"),
    ];
    let text = if format == SceneFormat::Flame {
        flame::write(scene, &maps, &mut lost)?
    } else {
        let flatten = |map: &Map| match scene.game.is_in_space() {
            true => map.as_affine_3d().map(Map::in_space),
            false => map.as_affine().map(Map::new),
        };
        let flat: Option<Vec<Map>> = maps.iter().map(flatten).collect();
        let flat = flat.ok_or_else(|| only_toml("variations"))?;
        let is_projected = !scene.layers.is_empty() || !scene.projection.is_plain();
        let has_look = scene.look != Look::default() || maps.iter().any(|map| map.color.is_some());
        let has_view = scene.camera != Camera::default() || scene.print != Print::default();
        lost.extend([
            (!scene.rule.is_free(), "the rule, so the fractal will differ"),
            (!scene.final_maps.is_empty(), "the final map, so the fractal will differ"),
            (is_projected, "layers and the projection, so the fractal will differ"),
            (scene.projection.is_plain() && scene.projection.is_3d(), "the angle of view"),
            (maps.iter().any(|map| map.opacity < 1.0), "opacities"),
            (maps.iter().any(|map| !map.name.is_empty()), "the maps' names"),
            (has_look, "colours and tone"),
            (has_view, "the camera and size"),
        ]);
        match format {
            SceneFormat::Fractint => fractint::write(&scene.name, &flat, &weights, &mut lost),
            SceneFormat::Eck => eck::write(&scene.name, &flat, &weights, &mut lost),
            _ => csv::write(&scene.name, &flat, &weights),
        }
    };
    let losses =
        lost.into_iter().filter(|(is_lost, _)| *is_lost).map(|(_, what)| what.to_owned()).collect();
    Ok(Exported { text, losses })
}
