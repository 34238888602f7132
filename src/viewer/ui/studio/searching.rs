//! Changes that take a small search, which runs in the background: to the centre, and the exposure.

use super::{NOT_CHANGED, Studio};
use crate::error::Result;
use crate::scene::{Scene, Size};
use crate::viewer::errand::Errand;

impl Studio {
    pub(super) fn center_on_attractor(&mut self) {
        self.search(|framed, scene, Size { width, height }| {
            Ok(Scene { camera: framed.centered_on_attractor(width, height)?.camera, ..scene })
        });
    }

    pub(super) fn suit_exposure(&mut self) {
        self.search(|framed, mut scene, Size { width, height }| {
            scene.look.tone.exposure_stops = framed.exposure_for_view(width, height)?;
            Ok(scene)
        });
    }

    /// `change` takes the scene with the camera that is on the screen, the scene itself, and the
    /// frame's size.
    fn search(&mut self, change: fn(Scene, Scene, Size) -> Result<Scene>) {
        let is_editing =
            self.search.is_none() && self.timeline.preview.is_none() && self.finishing.is_none();
        let Some(size) = self.canvas.size.filter(|_| is_editing) else { return };
        let (from, context) = (self.document().scene.clone(), self.context.clone());
        let (framed, scene) =
            (Scene { camera: self.editor.view(size).camera(), ..from.clone() }, from.clone());
        let errand = Errand::start(async move |_, results| {
            results.send(change(framed, scene, size)).ok();
            context.request_repaint();
        });
        self.search = Some((from, errand));
    }

    /// Takes a search's result, unless the scene has been changed meanwhile.
    pub(super) fn follow_search(&mut self) {
        let Some(found) = self.search.as_mut().and_then(|(_, errand)| errand.take()) else {
            return;
        };
        let is_current = self.search.take().is_some_and(|(from, _)| from == self.document().scene);
        match found.and_then(|scene| scene.map_err(|error| error.to_string())) {
            Ok(scene) if is_current => self.editor.document.scene = scene,
            Ok(_) => {}
            Err(cause) => self.fail(NOT_CHANGED, cause),
        }
    }
}
