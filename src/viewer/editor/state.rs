//! The document, with what is derived from it and what is selected in it.

use super::{Document, Lowered, Parallelogram, edits, outlines, reference_square};
use crate::scene::{Game, Projection, Scene};
use crate::system::Effort;
use glam::{DAffine2, DVec2};

pub struct Editor {
    pub document: Document,
    pub lowered: Lowered,
    pub selected: Option<usize>,
    /// What maps are drawn as images of, and what a fitted view holds. Both stay put during edits.
    pub square: DAffine2,
    pub fitted: Vec<DVec2>,
    /// Where a picture is being traced. It is the square meanwhile.
    pub traced: Option<DAffine2>,
    /// Has the next `refresh` find the square and the view again.
    pub refit: bool,
}

impl Editor {
    pub fn new(document: Document) -> Self {
        Self {
            document,
            lowered: Lowered::default(),
            selected: None,
            square: DAffine2::IDENTITY,
            fitted: vec![DVec2::ZERO, DVec2::ONE],
            traced: None,
            refit: true,
        }
    }

    /// Lowers the scene if it has changed, and frames it if that was asked for. Says whether the
    /// game itself has changed.
    pub fn refresh(&mut self, effort: Effort) -> bool {
        let scene = &self.document.scene;
        let is_new_game = self.lowered.update(scene, effort);
        self.selected.take_if(|selected| *selected >= scene.game.map_count());
        if let Some(system) = self.lowered.system().filter(|_| self.refit) {
            self.square = self.traced.unwrap_or_else(|| reference_square(scene, system));
            self.fitted = match system.eye {
                // It holds the attractor from every side.
                Some(eye) => eye.disc().into(),
                None => {
                    let traced =
                        self.traced.into_iter().flat_map(|own| Parallelogram(own).corners());
                    let handles = outlines::handle_places(scene, &self.square);
                    system.outline().chain(handles).chain(traced).collect()
                }
            };
            self.refit = false;
        }
        is_new_game
    }

    /// For a change after which the document has another scene.
    pub fn turn_to(&mut self, change: impl FnOnce(&mut Document)) {
        change(&mut self.document);
        (self.refit, self.selected) = (true, None);
    }

    pub fn undo(&mut self) {
        self.step_through_history(Document::undo);
    }

    pub fn redo(&mut self) {
        self.step_through_history(Document::redo);
    }

    fn step_through_history(&mut self, step: fn(&mut Document) -> bool) {
        let was_load = step(&mut self.document);
        self.refit |= was_load || !matches!(self.document.scene.game, Game::Maps(_));
    }

    pub fn fit(&mut self) {
        let camera = &mut self.document.scene.camera;
        *camera = camera.opened();
        self.refit = true;
    }

    /// Turns a scene in space to this yaw and pitch. Its middle stays where it is in the picture.
    pub fn orbit_to(&mut self, [yaw_degrees, pitch_degrees]: [f64; 2]) {
        let Scene { projection, camera, .. } = &mut self.document.scene;
        let turned = Projection { yaw_degrees, pitch_degrees, ..*projection };
        let Some(eye) =
            self.lowered.system().and_then(|system| system.eye).filter(|_| turned != *projection)
        else {
            return;
        };
        let middle = eye.behind(eye.middle.truncate());
        let [before, after] =
            [*projection, turned].map(|own| own.to_seen().transform_point3(middle).truncate());
        self.fitted.iter_mut().for_each(|point| *point += after - before);
        camera.center =
            camera.center.take().map(|center| center.moved(after - before, 1e-15 * eye.radius));
        *projection = turned;
    }

    pub fn add_map(&mut self, scale: f64) {
        self.selected = edits::add_map(&mut self.document.scene, scale, &self.square);
    }

    pub fn duplicate_selected(&mut self) {
        let scene = &mut self.document.scene;
        self.selected =
            self.selected.and_then(|index| edits::duplicate_map(scene, index, &self.square));
    }

    pub fn delete_selected(&mut self) {
        if let Some(index) = self.selected.take() {
            edits::delete_map(&mut self.document.scene, index);
        }
    }
}
