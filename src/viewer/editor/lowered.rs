//! The edited scene, lowered again only when, and only as far as, it has changed.

use crate::plan::Tables;
use crate::scene::Scene;
use crate::system::{Effort, Eye, Motion, System, bounding_box};
use std::sync::Arc;

#[derive(Default)]
pub struct Lowered {
    source: Option<(Scene, Effort)>,
    /// The tables of the last scene that could be drawn.
    pub tables: Option<Arc<Tables>>,
    /// Why the scene cannot be drawn.
    pub problem: Option<String>,
}

impl Lowered {
    /// Lowers what has changed in `scene`. Returns whether the game itself has changed.
    pub fn update(&mut self, scene: &Scene, effort: Effort) -> bool {
        let same_game = self.source.as_ref().is_some_and(|(source, _)| source.plays_like(scene));
        let same_colors =
            self.source.as_ref().is_some_and(|(source, _)| source.is_colored_like(scene));
        let system = self.system().cloned();
        let was_rough = self
            .source
            .as_ref()
            .is_some_and(|&(_, before)| before == Effort::Quick && effort == Effort::Full)
            && system
                .as_ref()
                .is_some_and(|system| matches!(system.layers[0].motion, Motion::SquareRoot(_)));
        let is_only_turned = |(source, _): &(Scene, Effort)| {
            scene.is_affine_in_space()
                && source.is_affine_in_space()
                && Scene { projection: scene.projection, ..source.clone() }.plays_like(scene)
        };
        match system {
            Some(system)
                if !same_game
                    && self.source.as_ref().is_some_and(is_only_turned)
                    && scene.validate().is_ok() =>
            {
                let eye = Some(Eye::new(&scene.projection, system.outline_3d()));
                self.tables = Some(Tables::with_system(
                    scene,
                    Arc::new(System { eye, ..System::clone(&system) }),
                ));
                self.source = Some((scene.clone(), effort));
                return false;
            }
            _ if !same_game || was_rough => {
                let lowered = System::lower_with(scene, effort)
                    .map(|system| Tables::with_system(scene, Arc::new(system)));
                self.problem = lowered.as_ref().err().map(|error| match scene.game.map_count() {
                    0 => "there are no maps; add one to begin".to_owned(),
                    _ => error.to_string(),
                });
                self.tables = lowered.ok().or(self.tables.take());
                self.source = Some((scene.clone(), effort));
            }
            Some(system) if !same_colors => {
                self.tables = Some(Tables::with_system(scene, system));
                self.source.iter_mut().for_each(|(source, _)| source.clone_from(scene));
            }
            _ => {}
        }
        !same_game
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
