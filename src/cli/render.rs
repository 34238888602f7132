//! `chaosgame render`.

use super::args::WITHOUT_A_PICTURE;
use super::render_args::Args;
use super::report::Summary;
use super::watch::{OnInterrupt, watched};
use super::{batch, console, usage};
use crate::accumulator::Job;
use crate::checkpoint::{DEFAULT_INTERVAL, accumulate};
use crate::error::Error;
use crate::render::is_brief;
use anyhow::anyhow;
use std::time::{Duration, Instant};

pub fn run(args: Args) -> anyhow::Result<()> {
    if let (true, Some(source)) = (args.all, &args.scene.game.scene) {
        if args.checkpoint_interval.is_some() {
            console::warn_ignored("--checkpoint-interval", "with --all");
        }
        return batch::run(&args, source);
    }
    let start = Instant::now();
    let named =
        [&args.output.output, &args.output.density, &args.checkpoint].into_iter().flatten().next();
    let file = named.ok_or_else(|| usage("say where the picture goes, with -o FILE"))?;
    let scene = args.scene.scene()?;
    if args.output.output.is_none() && args.checkpoint.is_none() {
        console::warn_each_ignored(args.scene.look.given(), WITHOUT_A_PICTURE);
        args.image.warn_of_unused_dpi(WITHOUT_A_PICTURE);
    }
    let settings = args.settings(&scene, &console::warn)?;
    let size = settings.checked_size()?;
    let options = args.picture_options();
    let (recorded, checkpoint) = (settings.recorded_in(&scene), args.checkpoint.as_deref());
    let files = args.output.files((&recorded, size), options, checkpoint, args.scene.inputs())?;
    if checkpoint.is_some() && files.density.is_some() && scene.is_steered() {
        return Err(usage("a checkpoint holds a Julia set's true density only with --fair"));
    }
    let (mut renderer, job) =
        args.engine.renderer_for(is_brief(&scene, &settings, 1), |choice| {
            // A checkpoint decides how the rest of its render is planned.
            checkpoint.is_none().then(|| Job::planned(&scene, &settings, !choice.textbook))
        })?;
    let job = job.transpose()?;
    let opening = start.elapsed();
    let written = watched(OnInterrupt::Save, |watch| {
        files.write(watch, |sinks| {
            let Some(path) = checkpoint else {
                return renderer.stream_planned((&scene, &settings), job, sinks);
            };
            let interval =
                args.checkpoint_interval.map_or(DEFAULT_INTERVAL, Duration::from_secs_f64);
            let (totals, mut report) =
                accumulate(&mut renderer, (&scene, &settings, options), (path, interval), watch)?;
            totals.develop(&scene, settings.memory_bytes, sinks, &mut report).map(|()| report)
        })
    });
    let mut report = written.map_err(|error| match (&error, checkpoint) {
        (Error::Stopped | Error::Unfinished { .. }, Some(path)) if path.exists() => {
            anyhow!("{error}; the same command goes on from {}", path.display())
        }
        _ => error.into(),
    })?;
    report.setup += opening;
    let hardware = Some(renderer.accumulator().hardware().clone());
    Summary { report, hardware, file, size, seed: settings.seed, start }.print(args.output.json)
}
