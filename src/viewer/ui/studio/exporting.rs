//! How the studio exports, and finishes what has been played already.

use super::{NOT_OPENED, Studio};
use crate::checkpoint::StoredTotals;
use crate::error::Result;
use crate::scene::{Scene, Size};
use crate::system::View;
use crate::viewer::editor::SceneSource;
use crate::viewer::errand::Errand;
use crate::viewer::exchange::Readout;
use crate::viewer::export_job::{ExportJob, ExportSubject};
use crate::viewer::export_settings::{ExportFormat, ExportSettings};
use crate::viewer::file::File;
use crate::viewer::ui::action::Action;
use crate::viewer::ui::dialog::Dialog;
use crate::viewer::ui::export_dialog::{ExportDialog, ExportFacts};
use crate::viewer::ui::finishing::{Finishing, has_same_points};
use crate::viewer::ui::keys::Command;
use crate::viewer::ui::side_panel;
use egui::{ScrollArea, Ui};
use std::path::PathBuf;
use std::sync::Arc;

/// The side of a square with as many pixels as a first movie has.
const MOVIE_PIXELS: f64 = 540.0;

/// The settings of a first export. A picture has twice the frame's size, or the scene's if larger.
fn first_settings(scene: &Scene, frame: Size, is_movie: bool) -> ExportSettings {
    if is_movie {
        let even = |pixels: f64| 2 * (pixels / 2.0).max(1.0) as u32;
        let [width, height] =
            [0.5, -0.5].map(|power| even(MOVIE_PIXELS * frame.shape().powf(power)));
        return ExportSettings {
            size: Size { width, height }.into(),
            ..ExportSettings::for_movie()
        };
    }
    let [width, height] =
        scene.print.size.unwrap_or_default().max([2 * frame.width, 2 * frame.height]);
    ExportSettings { size: Size { width, height }.into(), ..ExportSettings::default() }
}

impl Studio {
    pub(super) fn ask_for_export(&mut self, is_movie: bool) {
        let finishing = self.finishing.as_ref().filter(|_| !is_movie);
        let Some(frame) =
            finishing.map(|finishing| finishing.totals.frame().size).or(self.canvas.size)
        else {
            return;
        };
        let (scene, preferences) = (self.scene_in_frame(frame), self.keeper.preferences());
        let remembered =
            if is_movie { preferences.movie_export } else { preferences.picture_export };
        let mut settings = remembered
            .filter(|settings| settings.format.is_movie() == is_movie)
            .unwrap_or_else(|| first_settings(&scene, frame, is_movie));
        if self.page.is_some() {
            settings.format = if is_movie { ExportFormat::Gif } else { ExportFormat::Png };
        }
        let facts = ExportFacts {
            scene,
            shape: self.canvas.shape.unwrap_or(frame.shape()),
            is_finishing: finishing.is_some(),
            has_pieces: self
                .canvas
                .wanted
                .as_ref()
                .is_some_and(|wanted| wanted.tables.has_pieces()),
            speed: (self.readout.backend, self.readout.points_per_second),
            exporter: self.exports.exporter.clone(),
        };
        self.dialogs.open(Dialog::Export(Box::new(ExportDialog::new(settings, facts))));
    }

    /// The scene on the canvas, with the camera that an output frame of this size has.
    fn scene_in_frame(&self, size: Size) -> Scene {
        let scene = self.shown_scene();
        let view = match self.timeline.preview.as_ref().and_then(|preview| preview.lowered.system())
        {
            Some(system) => View::of(&scene.camera, system, size),
            None => self.editor.view(size),
        };
        Scene { camera: view.camera(), ..scene.clone() }
    }

    pub(super) fn export(&mut self, settings: ExportSettings, path: PathBuf) -> Result<()> {
        let document = self.document();
        let subject = match &self.finishing {
            _ if settings.format.is_movie() => ExportSubject::Movie(
                document.keyframes().0.into_iter().cloned().collect(),
                document.timing,
            ),
            Some(finishing) => ExportSubject::Totals(
                finishing.totals.clone(),
                Box::new(finishing.scene(&document.scene.look)),
            ),
            None => {
                // Rounding to pixels changes the shape a little, and must not change the view.
                let size = self
                    .canvas
                    .size
                    .filter(|_| settings.keeps_shape)
                    .map_or_else(|| settings.pixels(), Ok)?;
                ExportSubject::Picture(Box::new(self.scene_in_frame(size)))
            }
        };
        self.keeper.change_preferences(|preferences| match settings.format.is_movie() {
            true => preferences.movie_export = Some(settings),
            false => preferences.picture_export = Some(settings),
        });
        self.exports.add(ExportJob {
            subject,
            settings,
            path,
            backing: self.side_panel.look.opaque_background(),
        })
    }

    pub fn is_exporting(&self) -> bool {
        self.exports.is_busy()
    }

    /// Tells of an export that has ended, and starts the next in the queue.
    pub fn advance_exports(&mut self) {
        self.exports.advance().into_iter().for_each(|outcome| self.say(outcome));
    }

    /// Cancels every export, and waits until the running one's draft file is removed.
    pub fn cancel_export(&mut self) {
        self.exports.cancel_all();
    }

    pub(super) fn open_checkpoint(&mut self, file: File) {
        let context = self.context.clone();
        self.tell("Reading the checkpoint…");
        self.opening_totals = Some(Errand::start(async move |_, results| {
            let totals = match file {
                File::At(path) => StoredTotals::merge(&[path]),
                File::Given { name, bytes } => {
                    StoredTotals::from_bytes(name.as_ref(), bytes.to_vec())
                }
            };
            results.send(totals).ok();
            context.request_repaint();
        }));
    }

    /// The document supplies the tone, so that it can be undone and saved. It is the open one if
    /// that has the same points, and else the scene that was played.
    pub(super) fn start_finishing(&mut self, totals: Arc<StoredTotals>, is_own_export: bool) {
        let played = totals.scene();
        if !(is_own_export && has_same_points(&played, &self.document().scene)) {
            self.editor.turn_to(|document| document.load(played, SceneSource::Stored(None, None)));
        }
        self.start_afresh();
        self.finishing = Some(Finishing::new(totals, self.document().id()));
    }

    /// Starts finishing once a checkpoint has been read, and ends it once the document has moved on.
    pub(super) fn follow_finishing(&mut self) {
        if let Some(read) = self.opening_totals.as_mut().and_then(Errand::take) {
            self.opening_totals = None;
            match read.and_then(|totals| totals.map_err(|error| error.to_string())) {
                Ok(totals) => {
                    self.displacing(None, |studio| studio.start_finishing(Arc::new(totals), false))
                }
                Err(cause) => self.fail(NOT_OPENED, cause),
            }
        }
        self.finishing.take_if(|finishing| !finishing.goes_with(&self.editor.document));
        if let Some(finishing) = &self.finishing {
            let points = finishing.totals.points() as f64;
            self.readout = Readout { points, finished: true, ..Readout::default() };
        }
    }

    pub(super) fn finishing_panel(&mut self, ui: &mut Ui) {
        let Some(size) = self.finishing.as_ref().map(|finishing| finishing.totals.frame().size)
        else {
            return;
        };
        let contents = |ui: &mut Ui| {
            ui.add_space(5.0);
            ui.heading(format!("Finishing {} × {}", size.width, size.height));
            ui.weak("No new points are played. Click the picture to see it pixel for pixel.");
            let buttons = ui.horizontal(|ui| {
                let export =
                    ui.button("Export it…").clicked().then_some(Action::Run(Command::Export));
                ui.button("Back to editing").clicked().then_some(Action::EndFinishing).or(export)
            });
            ui.separator();
            let look = &mut self.editor.document.scene.look;
            ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| self.side_panel.look.finish(ui, look, |_| {}));
            buttons.inner
        };
        let action = side_panel::panel(ui).show(ui, contents).inner;
        self.perform(action);
    }
}
