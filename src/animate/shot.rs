//! One picture of a frame, lowered and ready to play.

use super::timeline::{BlendedPicture, Clock};
use crate::accumulator::{Settings, Subject};
use crate::error::Result;
use crate::plan::{Moment, Tables, View};
use crate::scene::{Game, Map, Scene, Shading};
use crate::system::{Effort, System};
use rayon::prelude::*;
use std::sync::Arc;

/// Each motion blur moment costs planning and a warm-up, which this many points repay.
const POINTS_PER_MOMENT: u64 = 400_000;
/// Points per cell that repay adding a moment's pieces, which cover the picture, to the film.
const POINTS_PER_CELL: u64 = 4;
/// The fewest and most moments in a blurred frame.
const MOMENTS: [u64; 2] = [17, 129];
/// A solid shows only its nearest points, so its moments are pictures of their own.
const SOLID_MOMENTS: u32 = 9;

pub struct Shot {
    /// The shot's share of the frame.
    pub weight: f64,
    pub scene: Scene,
    pub settings: Settings,
    pub subject: Subject,
}

/// The clock at each share of the time that the shutter is open, from −½ to ½.
pub type Shutter<'a> = &'a (dyn Fn(f64) -> Clock + Sync);
pub type SettingsOf<'a> = &'a (dyn Fn(&Scene) -> Settings + Sync);

/// Evenly spaced shutter times between −½ and ½, including 0. `count` must be odd.
fn shares(count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |number| (f64::from(number) - f64::from(count / 2)) / f64::from(count))
}

pub fn shots(
    picture: BlendedPicture,
    (clock, is_blurred): (Shutter, bool),
    settings_of: SettingsOf,
) -> Result<Vec<Shot>> {
    let sharp = |share: f64, weight: f64| {
        let scene = picture.at(clock(share));
        let settings = Settings { is_movie: true, ..settings_of(&scene) };
        Ok(Shot { weight, subject: Subject::of_framed(&scene, &settings)?, scene, settings })
    };
    let mut middle: Shot = sharp(0.0, picture.weight)?;
    if is_blurred && middle.scene.look.shading == Shading::Solid {
        let others = shares(SOLID_MOMENTS).filter(|&share| share != 0.0);
        let mut all: Vec<_> =
            others.filter_map(|share| sharp(share, 0.0).ok()).chain([middle]).collect();
        let weight = picture.weight / all.len() as f64;
        all.iter_mut().for_each(|shot| shot.weight = weight);
        return Ok(all);
    }
    if is_blurred {
        let settings = middle.settings.settled_as(&middle.scene, &middle.subject)?;
        let cells = settings.checked_size()?.pixels() * u64::from(settings.supersample.pow(2));
        let for_pieces = POINTS_PER_CELL * cells * u64::from(middle.subject.tables.has_pieces());
        let count = settings.planned_points() / POINTS_PER_MOMENT.max(for_pieces);
        let count = count.clamp(MOMENTS[0], MOMENTS[1]);
        middle.settings = settings;
        let others: Vec<f64> = shares(count as u32 | 1).filter(|&share| share != 0.0).collect();
        let moments =
            others.into_par_iter().filter_map(|share| moment(picture.at(clock(share)), &middle));
        middle.subject.moments = moments.collect();
    }
    Ok(vec![middle])
}

/// Lowers one moment of motion blur. Settings that move no point, such as weights and colours, are
/// taken from the middle moment, where they are near their mean.
fn moment(mut scene: Scene, middle: &Shot) -> Option<Moment> {
    let held = &middle.scene;
    (scene.rule, scene.look, scene.layers) =
        (held.rule.clone(), held.look.clone(), held.layers.clone());
    (scene.fuse, scene.projection.perspective) = (held.fuse, held.projection.perspective);
    match (&mut scene.game, &held.game) {
        (Game::Maps(maps), Game::Maps(held)) => {
            let weights = crate::scene::map_weights(held).ok()?;
            for ((map, held), weight) in maps.iter_mut().zip(held).zip(weights) {
                let Map { color, opacity, .. } = *held;
                (map.weight, map.color, map.opacity) = (Some(weight), color, opacity);
            }
        }
        (Game::Polygon(polygon), Game::Polygon(held)) => polygon.weights.clone_from(&held.weights),
        _ => {}
    }
    let (tables, size) = (&middle.subject.tables, middle.settings.checked_size().ok()?);
    let maps = |scene: &Scene| -> Option<Vec<_>> {
        scene.free_maps()?.iter().map(Map::as_affine_3d).collect()
    };
    let is_same_game = (&scene.game, &scene.final_maps) == (&held.game, &held.final_maps)
        || scene.final_maps.is_empty() && maps(&scene).is_some() && maps(&scene) == maps(held);
    let tables = if is_same_game && scene.projection == held.projection {
        tables.clone()
    } else if is_same_game && tables.system.eye.is_some() {
        Tables::with_system(&scene, Arc::new(tables.system.seen_through(&scene.projection)))
    } else {
        Tables::with_system(&scene, Arc::new(System::lower_with(&scene, Effort::Least).ok()?))
    };
    Some(Moment { view: View::of(&scene.camera, &tables.system, size), tables })
}
