//! Keeps what must outlast the studio, in a page's storage or a desktop's, and offers it back.

use crate::error::Result;
use crate::scene::Scene;
use crate::viewer::editor::Document;
use crate::viewer::page::Page;
use crate::viewer::recent::{Recent, RecentFile};
use crate::viewer::store::{Store, Unsaved};
use egui::{Align2, Area, Frame, Id, Rect, Ui, vec2};
use std::rc::Rc;

#[derive(Default)]
pub struct Keeper {
    place: Option<Place>,
    /// What would come back.
    kept: Option<Scene>,
    pub recent: Recent,
    /// By runs that have ended, each with its scene. The last is on offer.
    abandoned: Vec<(Unsaved, Result<Scene>)>,
    has_failed: bool,
}

enum Place {
    Page(Rc<dyn Page>),
    Store(Store),
}

impl Keeper {
    pub fn in_page(page: Rc<dyn Page>, document: &Document) -> Self {
        let (recent, kept) = (Recent::from_json(&page.recent()), Some(document.whole()));
        Self { place: Some(Place::Page(page)), recent, kept, ..Self::default() }
    }

    pub fn in_store(store: Store) -> Self {
        let read = |unsaved: Unsaved| {
            let scene = Scene::open(&unsaved.path);
            (unsaved, scene)
        };
        let abandoned = store.abandoned().into_iter().map(read).collect();
        let recent = Recent::from_json(&store.recent());
        Self { place: Some(Place::Store(store)), recent, abandoned, ..Self::default() }
    }

    /// A page keeps any scene, and a desktop only one that is unsaved. Gives a failure just once.
    pub fn keep(&mut self, document: &Document) -> Option<String> {
        let is_wanted = matches!(self.place, Some(Place::Page(_))) || document.has_unsaved_edits();
        self.replace(is_wanted.then(|| document.whole()))
    }

    /// The user has chosen to leave without it.
    pub fn let_go(&mut self) {
        self.replace(None);
        self.place = None;
    }

    fn replace(&mut self, scene: Option<Scene>) -> Option<String> {
        if self.kept == scene {
            return None;
        }
        self.kept = scene;
        let outcome = match self.place.as_mut()? {
            Place::Page(page) => {
                page.remember(&self.kept.as_ref()?.to_toml());
                Ok(())
            }
            Place::Store(store) => store.keep(self.kept.as_ref()),
        };
        let failure = outcome.err().filter(|_| !std::mem::replace(&mut self.has_failed, true))?;
        Some(format!("Unsaved work would not survive a crash: {failure}"))
    }

    pub fn note_file(&mut self, file: RecentFile) {
        match &self.place {
            Some(Place::Page(page)) => {
                self.recent.note(file);
                page.set_recent(&self.recent.to_json());
            }
            Some(Place::Store(store)) => {
                // Another window may have added to it. A list that cannot be kept is no loss.
                self.recent = Recent::from_json(&store.recent());
                self.recent.note(file);
                store.set_recent(&self.recent.to_json()).ok();
            }
            None => {}
        }
    }

    /// Shows the offer, if there is one, in a corner of `canvas`. Gives the scene if it is taken up.
    pub fn offer(&mut self, ui: &Ui, canvas: Rect) -> Option<Scene> {
        let (_, scene) = self.abandoned.last()?;
        let text = match scene {
            Ok(scene) if scene.name.is_empty() => "A scene was left unsaved.".to_owned(),
            Ok(scene) => format!("“{}” was left unsaved.", scene.name),
            Err(error) => format!("A scene was left unsaved, but: {error}"),
        };
        let buttons = |ui: &mut Ui| {
            let recovers = ui.add_enabled(scene.is_ok(), egui::Button::new("Recover")).clicked();
            [recovers, ui.button("Discard").clicked(), ui.button("Later").clicked()]
        };
        let contents = |ui: &mut Ui| {
            ui.set_max_width(300.0);
            ui.label(text);
            ui.horizontal(buttons).inner
        };
        let area = Area::new(Id::unique("recovery"))
            .pivot(Align2::LEFT_TOP)
            .fixed_pos(canvas.min + vec2(10.0, 10.0));
        let [recovers, discards, waits] =
            area.show(ui, |ui| Frame::popup(ui.style()).show(ui, contents).inner).inner;
        if waits {
            self.abandoned.clear();
        }
        let (unsaved, scene) = self.abandoned.pop_if(|_| recovers || discards)?;
        let scene = scene.ok().filter(|_| recovers);
        // It goes only once it is kept as this run's own.
        if scene.is_none() || self.replace(scene.clone()).is_none() && !self.has_failed {
            unsaved.discard();
        }
        scene
    }
}
