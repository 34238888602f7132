//! The document, with what is derived from it and what is selected in it.

use super::{Document, Lowered, MapIndex, MapTransform, Parallelogram};
use super::{edits, map_list, outlines, reference_square};
use crate::plan::{Size, View};
use crate::scene::{Camera, Curve, Game, Projection, Scene};
use crate::system::{Effort, bounding_box};
use glam::{DAffine2, DMat2, DVec2};

pub struct Editor {
    pub document: Document,
    pub lowered: Lowered,
    pub selected: Option<MapIndex>,
    /// True if the handles and numbers are those of the selected map's post transform.
    pub edits_post: bool,
    /// The square whose images show the maps, and the points that a fitted view holds. Both stay
    /// fixed during edits.
    pub square: DAffine2,
    pub fitted: Vec<DVec2>,
    /// The frame of the picture being traced, which serves as `square` meanwhile.
    pub traced: Option<DAffine2>,
    /// Has the next `refresh` find the square and the view again.
    pub refit: bool,
    /// Has the next `pin_view` write the fitted view into the keyframe.
    wants_pin: bool,
}

/// What keeps the picture and its outlines where they were, when work is resumed.
#[derive(Clone, Copy, PartialEq)]
pub struct Framing {
    pub square: DAffine2,
    /// Opposite corners of what a fitted view holds.
    pub corners: [DVec2; 2],
}

const UNIT_SQUARE: Framing =
    Framing { square: DAffine2::IDENTITY, corners: [DVec2::ZERO, DVec2::ONE] };

impl Editor {
    pub fn new(document: Document) -> Self {
        Self {
            document,
            lowered: Lowered::default(),
            selected: None,
            edits_post: false,
            square: UNIT_SQUARE.square,
            fitted: UNIT_SQUARE.corners.into(),
            traced: None,
            refit: true,
            wants_pin: false,
        }
    }

    /// Lowers the scene if it has changed, and frames it if that was asked for. Says whether the
    /// game itself has changed.
    pub fn refresh(&mut self, effort: Effort) -> bool {
        let scene = &self.document.scene;
        let is_new_game = self.lowered.update(scene, effort);
        self.selected.take_if(|selected| selected.get(scene).is_none());
        if let Some(system) = self.lowered.system().filter(|_| self.refit) {
            self.square = self.traced.unwrap_or_else(|| reference_square(scene, system));
            self.fitted = match system.eye {
                // The disc holds the attractor from every viewpoint.
                Some(eye) => eye.disc().into(),
                None => {
                    let traced =
                        self.traced.into_iter().flat_map(|frame| Parallelogram(frame).corners());
                    let handles = outlines::handle_places(scene, &self.square);
                    system.outline().chain(handles).chain(traced).collect()
                }
            };
            self.refit = false;
        } else if self.refit && scene.game.map_count() == 0 {
            self.refit = false;
            if self.traced.is_none() {
                self.set_framing(UNIT_SQUARE);
            }
        }
        is_new_game
    }

    pub fn view(&self, size: Size) -> View {
        View::fit(&self.document.scene.camera, self.fitted.iter().copied(), size)
    }

    /// `None` while the scene is still to be fitted.
    pub fn framing(&self) -> Option<Framing> {
        let turn = self.document.scene.camera.turn();
        let (low, high) = bounding_box(self.fitted.iter().map(|&point| turn * point));
        let corners = [low, high].map(|corner| turn.transpose() * corner);
        (!self.refit).then_some(Framing { square: self.square, corners })
    }

    pub fn set_framing(&mut self, Framing { square, corners }: Framing) {
        (self.square, self.fitted, self.refit) = (square, corners.into(), false);
    }

    /// Gives a keyframe that is being edited the camera that is on screen. With none of its own, a
    /// movie would fit it afresh.
    pub fn pin_view(&mut self, size: Size) {
        if !self.refit
            && (std::mem::take(&mut self.wants_pin) || self.document.is_changing())
            && self.document.has_keyframes()
        {
            self.pin_camera(size);
        }
    }

    fn pin_camera(&mut self, size: Size) {
        let Camera { center, span, .. } = &self.document.scene.camera;
        if center.is_none() || span.is_none() {
            self.document.scene.camera = self.view(size).camera();
        }
    }

    /// `size` is the canvas's size, if known.
    pub fn add_keyframe(&mut self, size: Option<Size>) {
        size.into_iter().for_each(|size| self.pin_camera(size));
        self.document.add_keyframe();
    }

    pub fn replace_keyframe(&mut self, scene: Scene) {
        self.turn_to(|document| document.replace_keyframe(scene));
        self.wants_pin = true;
    }

    /// Starts again with no maps. While a picture is traced, the view stays on it.
    pub fn clear(&mut self) {
        let mut scene = edits::cleared(&self.document.scene);
        if self.traced.is_some() {
            scene.camera.clone_from(&self.document.scene.camera);
        }
        self.replace_keyframe(scene);
    }

    /// Cancels the drag or the typing that is going on.
    pub fn revert(&mut self) {
        let (projection, fitted_game) =
            (self.document.scene.projection, self.document.scene.game.clone());
        self.document.revert();
        let camera = self.document.scene.camera.clone();
        self.follow_turn(projection);
        self.document.scene.camera = camera;
        self.refit |=
            !matches!(fitted_game, Game::Maps(_)) && fitted_game != self.document.scene.game;
    }

    /// Applies a `change` that gives the document another scene, then refits and deselects.
    pub fn turn_to(&mut self, change: impl FnOnce(&mut Document)) {
        change(&mut self.document);
        (self.refit, self.selected, self.edits_post) = (true, None, false);
    }

    /// `step` is [`Document::undo`] or [`Document::redo`].
    pub fn step_through_history(&mut self, step: fn(&mut Document) -> bool) {
        let projection = self.document.scene.projection;
        let was_load = step(&mut self.document);
        if !was_load {
            self.follow_turn(projection);
        }
        self.refit |= was_load || !matches!(self.document.scene.game, Game::Maps(_));
    }

    pub fn fit(&mut self) {
        let camera = &mut self.document.scene.camera;
        *camera = camera.reset_to_fit();
        (self.refit, self.wants_pin) = (true, true);
    }

    /// Turns a scene in space to this yaw and pitch.
    pub fn orbit_to(&mut self, [yaw_degrees, pitch_degrees]: [f64; 2]) {
        let before = self.document.scene.projection;
        self.document.scene.projection = Projection { yaw_degrees, pitch_degrees, ..before };
        self.follow_turn(before);
    }

    /// Moves the view so that the middle of a scene in space stays where it was `before` it turned.
    fn follow_turn(&mut self, before: Projection) {
        let Scene { projection, camera, .. } = &mut self.document.scene;
        let eye = self.lowered.system().and_then(|system| system.eye);
        let Some(eye) = eye.filter(|_| before != *projection) else { return };
        let middle = eye.behind(eye.middle.truncate());
        let [from, to] =
            [before, *projection].map(|seen| seen.to_seen().transform_point3(middle).truncate());
        self.fitted.iter_mut().for_each(|point| *point += to - from);
        camera.center =
            camera.center.take().map(|center| center.moved(to - from, 1e-15 * eye.radius));
    }

    /// Whether the scene has flam3's tone. Unlike `Scene::is_flame`, no edit of a map changes this.
    pub fn builds_flame(&self) -> bool {
        self.document.scene.look.tone.curve == Curve::Flame
    }

    /// The transform that has the handles.
    pub fn selected_transform(&self) -> Option<MapTransform> {
        self.selected.map(|map| MapTransform { map, is_post: self.edits_post })
    }

    pub fn select(&mut self, transform: Option<MapTransform>) {
        self.selected = transform.map(|transform| transform.map);
        self.edits_post = transform.is_some_and(|transform| transform.is_post);
    }

    pub fn shapes(&self) -> Vec<(MapTransform, Parallelogram)> {
        outlines::shapes(&self.document.scene, &self.square, self.selected_transform())
    }

    /// Makes a `change` to the lists of maps, and selects the map that it gives, if any.
    pub fn change_maps(&mut self, change: impl FnOnce(&mut Scene) -> Option<MapIndex>) {
        if let Some(map) = change(&mut self.document.scene) {
            self.select(Some(MapTransform { map, is_post: false }));
        }
    }

    pub fn duplicate_selected(&mut self) {
        let selected = self.selected;
        self.change_maps(|scene| map_list::duplicate(scene, selected?));
    }

    pub fn delete_selected(&mut self) {
        if let Some(index) = self.selected.take() {
            map_list::delete(&mut self.document.scene, index);
        }
    }

    /// Turns, flips or scales the selected shape by `change`, which is as it looks on the screen.
    /// A flame's shape keeps its offset, and any other its centre.
    pub fn reshape_selected(&mut self, change: DMat2) {
        let middle = self.square.transform_point2(DVec2::splat(0.5));
        let pivot = if self.builds_flame() { DVec2::ZERO } else { middle };
        let (selected, scene) = (self.selected_transform(), &mut self.document.scene);
        let turn = scene.camera.turn();
        if let Some(affine) = selected.and_then(|selected| selected.get_mut(scene)) {
            let matrix2 = turn.transpose() * change * turn * affine.matrix2;
            let translation = affine.transform_point2(pivot) - matrix2 * pivot;
            *affine = DAffine2 { matrix2, translation };
        }
    }

    /// Makes the selected transform the identity or, where that would never settle, a half-size copy.
    pub fn reset_selected(&mut self) {
        let Some(selected) = self.selected_transform() else { return };
        let must_shrink = !self.document.scene.is_flame()
            && matches!(selected, MapTransform { map: MapIndex::Main(_), is_post: false });
        let reset =
            if must_shrink { map_list::shrinking(0.5, &self.square) } else { DAffine2::IDENTITY };
        selected.get_mut(&mut self.document.scene).into_iter().for_each(|affine| *affine = reset);
    }
}
