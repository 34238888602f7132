//! The edited scene, lowered again only when, and only as far as, it has changed.

use crate::plan::Tables;
use crate::scene::Scene;
use crate::system::{Effort, Eye, Motion, System, bounding_box};
use std::sync::Arc;

const NO_MAPS: &str = "there are no maps; add one to begin";

#[derive(Default)]
pub struct Lowered {
    source: Option<(Scene, Effort)>,
    /// The tables of the last scene that could be drawn.
    pub tables: Option<Arc<Tables>>,
    /// Why the scene cannot be drawn.
    pub problem: Option<String>,
}

fn is_only_turned(source: &Scene, scene: &Scene) -> bool {
    scene.is_affine_in_space()
        && source.is_affine_in_space()
        && Scene { projection: scene.projection, ..source.clone() }.plays_like(scene)
        && scene.validate().is_ok()
}

impl Lowered {
    /// Lowers what has changed in `scene`. Returns whether the game itself has changed.
    pub fn update(&mut self, scene: &Scene, effort: Effort) -> bool {
        let system = self.system().cloned();
        let Some((source, earlier_effort)) = &mut self.source else {
            self.lower(scene, effort);
            return true;
        };
        let same_game = source.plays_like(scene);
        let is_julia = |system: &System| matches!(system.layers[0].motion, Motion::SquareRoot(_));
        let was_rough = (*earlier_effort, effort) == (Effort::Quick, Effort::Full)
            && system.as_deref().is_some_and(is_julia);
        match system {
            Some(system) if !same_game && is_only_turned(source, scene) => {
                let eye = Some(Eye::new(&scene.projection, system.outline_3d()));
                let turned = Arc::new(System { eye, ..System::clone(&system) });
                self.tables = Some(Tables::with_system(scene, turned));
                self.source = Some((scene.clone(), effort));
                return false;
            }
            _ if !same_game || was_rough => self.lower(scene, effort),
            Some(system) if !source.is_colored_like(scene) => {
                self.tables = Some(Tables::with_system(scene, system));
                source.clone_from(scene);
            }
            _ => {}
        }
        !same_game
    }

    fn lower(&mut self, scene: &Scene, effort: Effort) {
        self.source = Some((scene.clone(), effort));
        self.problem = match System::lower_with(scene, effort) {
            Ok(system) => {
                self.tables = Some(Tables::with_system(scene, Arc::new(system)));
                None
            }
            Err(_) if scene.game.map_count() == 0 => Some(NO_MAPS.to_owned()),
            Err(error) => Some(error.to_string()),
        };
    }

    /// The system of the scene as it stands.
    pub fn system(&self) -> Option<&Arc<System>> {
        self.tables.as_ref().filter(|_| self.problem.is_none()).map(|tables| &tables.system)
    }

    /// What to tell someone who sees no fractal.
    pub fn hint(&self) -> Option<String> {
        let is_point = self
            .system()
            .map(|system| bounding_box(system.outline()))
            .is_some_and(|(low, high)| low.distance(high) <= 1e-9 * high.length().max(1e-9));
        let collapsed = is_point
            .then(|| "the maps all close in on one point; move one, or add another".to_owned());
        self.problem.clone().or(collapsed)
    }
}
