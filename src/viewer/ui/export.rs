//! Renders the view to a file or a download in the background, with an engine of its own.

use crate::accumulator::{Settings, Warning};
use crate::error::{Error, Result};
use crate::film::Depth;
use crate::output::{Format, Picture, PngWriter, Target};
use crate::plan::Size;
use crate::render::{EngineChoice, Files, Renderer, Sinks, Watch};
use crate::scene::{Print, Scene};
use crate::viewer::errand::{Errand, Shared, pause};
use crate::viewer::page::Page;
use egui::{ProgressBar, Ui};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// One export at a time.
pub struct Exports {
    choice: EngineChoice,
    memory_bytes: Option<u64>,
    /// With one, pictures are downloaded.
    pub page: Option<Rc<dyn Page>>,
    /// Dropping it cancels the render, and waits for its draft file to be removed.
    running: Option<(PathBuf, Errand<Result<Exported>>)>,
}

struct Exported {
    /// Empty if they went to a file.
    bytes: Vec<u8>,
    warnings: Vec<Warning>,
}

async fn export(
    (scene, settings): (&Scene, Settings),
    file: Option<&Path>,
    choice: &EngineChoice,
    shared: &Shared,
) -> Result<Exported> {
    let settings = Settings { takes_either_sampler: true, ..settings }.settled_for(scene)?;
    let format =
        Format::of(file.unwrap_or("".as_ref()), Depth::Eight, Format::DEFAULT_JPEG_QUALITY);
    let picture = Picture {
        format: format.map_err(Error::Settings)?,
        scene_text: Some(settings.recorded_in(scene).to_toml()),
        ..Picture::plain(settings.checked_size()?, scene.look.is_transparent())
    };
    let (warnings, mut bytes) = (RefCell::new(Vec::new()), Vec::new());
    let (show, warn) = (|own| shared.note(own), |own| warnings.borrow_mut().push(own));
    let watch = Watch { progress: Some(&show), warning: Some(&warn), stop: Some(&shared.stop) };
    let mut renderer = Renderer::open_later(choice).await?;
    if let Some(path) = file {
        let files = Files { picture, image: Some(Target::File(path)), density: None };
        files.write(watch, |sinks| renderer.stream(scene, &settings, sinks))?;
    } else {
        let failure = |cause| Error::writing("the picture".as_ref())(cause);
        let mut png = PngWriter::new(&mut bytes, &picture).map_err(failure)?;
        let pixels = &mut |rows: &[u8]| png.write_rows(rows).map_err(failure);
        renderer.accumulator().start(scene, &settings)?;
        let sinks = Sinks { pixels: Some(pixels), watch, ..Sinks::default() };
        let report = renderer.finish_in_turns(sinks, pause).await?;
        png.finish(report.points).map_err(failure)?;
    }
    Ok(Exported { bytes, warnings: warnings.take() })
}

impl Exports {
    pub fn new(choice: EngineChoice, settings: &Settings) -> Self {
        Self { choice, memory_bytes: settings.memory_bytes, page: None, running: None }
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    pub fn start(&mut self, scene: Scene, size: Size, path: PathBuf) {
        // The view has converged, so the picture gets the default quality, whatever a flame asks.
        let print = Print { supersample: scene.print.supersample, ..Print::default() };
        let (scene, choice) = (Scene { print, ..scene }, self.choice.clone());
        let settings = Settings::for_scene(&scene, size.width, size.height);
        let settings = Settings { memory_bytes: self.memory_bytes, ..settings };
        let file = self.page.is_none().then(|| path.clone());
        let errand = Errand::start(async move |shared, results| {
            results.send(export((&scene, settings), file.as_deref(), &choice, shared).await).ok();
        });
        self.running = Some((path, errand));
    }

    pub fn cancel(&mut self) {
        self.running = None;
    }

    /// Shows the progress of the export or, once it has ended, says how.
    pub fn show(&mut self, ui: &mut Ui) -> Option<String> {
        let (path, errand) = self.running.as_mut()?;
        let Some(outcome) = errand.take() else {
            let text = format!("Exporting {:.0}%", 100.0 * errand.share_done());
            ui.add(ProgressBar::new(errand.share_done()).desired_width(130.0).text(text));
            if ui.small_button("Cancel export").clicked() {
                errand.cancel();
            }
            ui.request_repaint_after_secs(0.25);
            return None;
        };
        let name = path.display().to_string();
        self.running = None;
        Some(match outcome {
            Ok(Ok(Exported { bytes, warnings })) => {
                self.page.iter().for_each(|page| page.download(&name, &bytes));
                let notes: String =
                    warnings.iter().map(|warning| format!(" Note: {warning}.")).collect();
                format!("Wrote {name}.{notes}")
            }
            Ok(Err(Error::Stopped)) => "The export was cancelled.".to_owned(),
            Ok(Err(error)) => error.to_string(),
            Err(panic) => format!("The export failed: {panic}"),
        })
    }
}
