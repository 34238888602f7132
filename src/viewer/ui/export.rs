//! Renders the view to a file on another thread, with an engine of its own.

use super::Studio;
use crate::error::{Error, Result};
use crate::film::Depth;
use crate::output::{Format, Picture};
use crate::plan::Size;
use crate::render::{EngineChoice, Files, Rig, Settings, Status, Stop, Watch};
use crate::scene::{Background, Print, Scene};
use egui::{ProgressBar, Ui};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::JoinHandle;

const JPEG_QUALITY: u8 = 93;

/// Dropping it cancels the render, and waits for its draft file to be removed.
pub struct Export {
    path: PathBuf,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<Result<()>>>,
}

#[derive(Default)]
struct Shared {
    stop: Stop,
    thousandths: AtomicU32,
}

fn write(
    scene: &Scene,
    size: Size,
    path: &Path,
    choice: EngineChoice,
    shared: &Shared,
) -> Result<()> {
    let settings = Settings::for_scene(scene, size.width, size.height);
    let picture = Picture {
        format: Format::of(path, Depth::Eight, JPEG_QUALITY).map_err(Error::Settings)?,
        scene_text: Some(settings.recorded_in(scene).to_toml()),
        ..Picture::plain(size, scene.look.background == Background::Transparent)
    };
    let status =
        |Status { done, .. }| shared.thousandths.store((1000.0 * done) as u32, Ordering::Relaxed);
    let watch = Watch { status: Some(&status), warning: None, stop: Some(&shared.stop) };
    let written = Files { picture, image: Some(path), density: None }.write(watch, |outputs| {
        let report = Rig::open(choice)?.stream(scene, &settings, outputs)?;
        if shared.stop.is_requested() { Err(Error::Stopped) } else { Ok(report) }
    });
    written.map(drop)
}

impl Studio {
    pub(super) fn start_export(&mut self, size: Size, path: PathBuf) {
        let Some(wanted) = &self.wanted else { return };
        // The view has converged, so the picture gets the default quality, whatever a flame asks.
        let print =
            Print { supersample: self.document.scene.print.supersample, ..Print::default() };
        let scene = Scene { camera: wanted.view.camera(), print, ..self.document.scene.clone() };
        let shared = Arc::new(Shared::default());
        let (own_path, own_shared, choice) = (path.clone(), shared.clone(), self.choice.clone());
        let thread =
            std::thread::spawn(move || write(&scene, size, &own_path, choice, &own_shared));
        self.export = Some(Export { path, shared, thread: Some(thread) });
        self.context.request_repaint();
    }

    pub(super) fn export_progress(&mut self, ui: &mut Ui) {
        let Some(export) = &mut self.export else { return };
        let Some(thread) = export.thread.take_if(|thread| thread.is_finished()) else {
            let done = export.shared.thousandths.load(Ordering::Relaxed) as f32 / 1000.0;
            ui.add(
                ProgressBar::new(done)
                    .desired_width(130.0)
                    .text(format!("Exporting {:.0}%", 100.0 * done)),
            );
            if ui.small_button("Cancel export").clicked() {
                export.shared.stop.cancel();
            }
            return ui.request_repaint_after_secs(0.25);
        };
        let message = match thread.join() {
            Ok(Ok(())) => format!("Wrote {}.", export.path.display()),
            Ok(Err(Error::Stopped)) => "The export was cancelled.".to_owned(),
            Ok(Err(error)) => error.to_string(),
            Err(_) => "The export failed.".to_owned(),
        };
        self.export = None;
        self.tell(message);
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        self.shared.stop.cancel();
        self.thread.take().map(JoinHandle::join);
    }
}
