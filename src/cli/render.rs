//! `chaosgame render`.

use super::args::{
    EngineArgs, ImageArgs, OutputArgs, SceneArgs, number_in, picture_for, warn_of_no_picture,
};
use super::report::Summary;
use super::watch::{OnInterrupt, watched};
use super::workload::is_brief;
use super::{batch, console, usage};
use crate::accumulator::{Job, Settings, Warning};
use crate::checkpoint;
use crate::error::Error;
use crate::plan::{Shard, Size};
use crate::scene::Scene;
use anyhow::anyhow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const DEFAULT_SIZE: Size = Size { width: 1920, height: 1080 };

const EXAMPLES: &str = "\
Examples:
  chaosgame render fern -o fern.png
  chaosgame render --polygon 7 --cut 0..kiss-outer --palette dusk -o sweep.png
  chaosgame render --polyhedron octahedron --yaw 20 --pitch 15 --shading solid -o solid.png
  chaosgame render collection.ifs --all --palette sunset.jpg -o pictures/
  chaosgame render carpet --address '(4,2,7)' --span 1e-300 -o deep.png
  chaosgame render fern --size 20000x30000 --dpi 600 --checkpoint fern.totals -o poster.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Draw every entry of a file: into -o FOLDER/ by name, or as -o name-%d.png by number
    #[arg(long, requires = "scene", conflicts_with_all = ["entry", "checkpoint", "shard", "density", "polygon", "polyhedron", "vertices", "julia"])]
    all: bool,
    /// Keep the totals here. The same command resumes; more --points add; the tone may change
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// How often to save the checkpoint [default: 30]
    #[arg(long, value_name = "SECONDS", requires = "checkpoint", value_parser = number_in(0.0, 1e8))]
    checkpoint_interval: Option<f64>,
    /// Do part I (from 1) of N, for `merge` to add up
    #[arg(long, value_name = "I/N", conflicts_with = "time")]
    shard: Option<Shard>,
    #[command(flatten)]
    pub(super) scene: SceneArgs,
    #[command(flatten)]
    image: ImageArgs,
    #[command(flatten)]
    pub(super) output: OutputArgs,
    #[command(flatten)]
    pub(super) engine: EngineArgs,
}

impl Args {
    pub(super) fn settings(
        &self,
        scene: &Scene,
        warn: &dyn Fn(Warning),
    ) -> crate::Result<Settings> {
        let mut asked = Settings {
            shard: self.shard.unwrap_or(Shard::WHOLE),
            ..self.image.settings(scene, DEFAULT_SIZE)
        };
        let begun = self.checkpoint.as_deref().and_then(checkpoint::sampler_of);
        asked.sampler = self.image.sampler.or(begun).unwrap_or(asked.sampler);
        asked.takes_either_sampler &= begun.is_none() && self.output.density.is_none();
        let settings = asked.settled_for(scene)?;
        Warning::about_sampler(asked.sampler, settings.sampler).into_iter().for_each(warn);
        Ok(settings)
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if let (true, Some(source)) = (args.all, &args.scene.game.scene) {
        args.checkpoint_interval
            .inspect(|_| console::warn_idle("--checkpoint-interval", "with --all"));
        return batch::run(&args, source);
    }
    let start = Instant::now();
    let named =
        [&args.output.output, &args.output.density, &args.checkpoint].into_iter().flatten().next();
    let file = named.ok_or_else(|| usage("say where the picture goes, with -o FILE"))?;
    let scene = args.scene.scene(None)?;
    if args.output.output.is_none() && args.checkpoint.is_none() {
        warn_of_no_picture(args.scene.look.given());
    }
    let settings = args.settings(&scene, &console::warn)?;
    let size = settings.checked_size()?;
    let options = args.output.picture_options(Default::default());
    let picture =
        picture_for(args.output.output.as_deref(), (&settings.recorded_in(&scene), size), options)?;
    let protection = args.output.overwrite.protecting(args.scene.inputs());
    let files = args.output.files(picture, args.checkpoint.as_deref(), &protection)?;
    if args.checkpoint.is_some() && files.density.is_some() && scene.is_steered() {
        return Err(usage("a checkpoint holds a Julia set's true density only with --fair"));
    }
    let (mut renderer, job) =
        args.engine.renderer_for(is_brief(&scene, &settings, 1), |choice| {
            // A checkpoint decides how the rest of its render is planned.
            args.checkpoint.is_none().then(|| Job::planned(&scene, &settings, !choice.textbook))
        })?;
    let job = job.transpose()?;
    let opening = start.elapsed();
    let written = watched(OnInterrupt::Save, |watch| {
        files.write(watch, |sinks| {
            let Some(path) = &args.checkpoint else {
                return renderer.stream_planned((&scene, &settings), job, sinks);
            };
            let interval = args
                .checkpoint_interval
                .map_or(checkpoint::DEFAULT_INTERVAL, Duration::from_secs_f64);
            let (totals, mut report) = checkpoint::accumulate(
                &mut renderer,
                (&scene, &settings, options),
                (path, interval),
                watch,
            )?;
            totals.develop(&scene, settings.memory_bytes, sinks, &mut report).map(|()| report)
        })
    });
    let mut report = written.map_err(|error| match (&error, &args.checkpoint) {
        (Error::Stopped | Error::Unfinished { .. }, Some(path)) if path.exists() => {
            anyhow!("{error}; the same command goes on from {}", path.display())
        }
        _ => error.into(),
    })?;
    report.setup += opening;
    let hardware = Some(renderer.accumulator().hardware().clone());
    Summary { report, hardware, file, size, seed: settings.seed, start }.print(args.output.json)
}
