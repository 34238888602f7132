//! `chaosgame view`.

use super::args::{EngineArgs, ImageArgs, SceneArgs, may_be_a_file};
use super::console;
use crate::plan::Size;
use crate::scene::{Print, Sampler, Scene};
use crate::viewer::{self, Display, Document, FirstSize, Start};
use serde_json::json;
use std::time::{Duration, Instant};

const DEFAULT_SIZE: Size = Size { width: 1280, height: 720 };
/// How long further signals are kept from forcing an exit. Logging off sends several at once, which
/// must not cut short the rescue of unsaved work.
const TIME_TO_CLOSE: Duration = Duration::from_secs(5);

#[derive(clap::Args, Default)]
pub struct Args {
    /// On closing, print how the window performed, as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    image: ImageArgs,
    #[command(flatten)]
    pub(super) engine: EngineArgs,
}

/// Makes Ctrl-C, SIGTERM and SIGHUP close the window. A later signal exits if the window has hung.
fn close_on_interrupt(display: &Display) {
    let (close, mut first) = (display.closer(), None);
    let handler = move || {
        if first.get_or_insert_with(Instant::now).elapsed() > TIME_TO_CLOSE {
            console::note("error: the window did not close, so unsaved work may be lost");
            std::process::exit(1);
        }
        console::note("interrupted; closing the window");
        close();
    };
    if let Err(cause) = super::signals::on_interrupt(handler) {
        console::warn(format_args!("Ctrl-C will not rescue unsaved work: {cause}"));
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let game = &args.scene.game;
    let (source, entry) = game.source(Some("fern"))?;
    let scene = args.scene.adjusted(source, &console::warn)?;
    // A scene's own size is for its image, not for the window.
    let print = Print { size: None, points: None, ..scene.print };
    let mut settings = args.image.settings(&Scene { print, ..scene.clone() }, DEFAULT_SIZE);
    if settings.takes_either_sampler && (settings.points, settings.time) == (None, None) {
        settings.sampler = Sampler::Even;
    }
    settings.checked_size()?;
    args.image.warn_of_unused_dpi("on the window");
    if settings.max_tile_cells.is_some() {
        console::warn_ignored("--tile-cells", "on the window");
    }
    let path = game.scene.as_deref().filter(|path| path.is_file() && may_be_a_file(path));
    let is_chosen = game.scene.is_some() || scene != Scene::preset("fern")?;
    let start = if is_chosen { Start::WithDocument } else { Start::WithLatestWork };
    let mut document = Document::new(scene, path, entry.as_deref());
    document.options = game.reading.options();
    let display = Display::connect()?;
    close_on_interrupt(&display);
    let choice = args.engine.choice()?;
    let size = if args.image.size.is_some() { FirstSize::Given } else { FirstSize::Remembered };
    let notify = |text: &str| console::note(text);
    let mut timings = viewer::run(display, (document, start, size), settings, choice, notify)?;
    if !args.json {
        return Ok(());
    }
    timings.drag_frames.sort();
    let frames = &timings.drag_frames;
    let percentile =
        |percent: usize| frames.get(frames.len() * percent / 100).map(Duration::as_secs_f64);
    console::print(json!({
        "backend": timings.hardware.as_ref().map(|hardware| hardware.backend.name()),
        "adapter": timings.hardware.as_ref().map(|hardware| &hardware.name),
        "points": timings.points as u64,
        "points_per_second": timings.points_per_second,
        "drag_frames": frames.len(),
        "drag_frame_seconds": {"median": percentile(50), "p95": percentile(95)},
    }))
}
