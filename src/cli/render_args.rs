//! The flags of `chaosgame render`, for one picture or for all of a file's entries.

use super::args::{EngineArgs, ImageArgs, OutputArgs, SceneArgs, number_in};
use crate::accumulator::{Settings, Warning};
use crate::checkpoint;
use crate::output::PictureOptions;
use crate::plan::{Shard, Size};
use crate::scene::Scene;
use std::path::PathBuf;

const DEFAULT_SIZE: Size = Size { width: 1920, height: 1080 };

const EXAMPLES: &str = "\
Examples:
  chaosgame render fern -o fern.png
  chaosgame render --polygon 7 --cut 0..kiss-outer --palette dusk -o sweep.png
  chaosgame render --polyhedron octahedron --yaw 20 --pitch 15 --shading solid -o solid.png
  chaosgame render collection.ifs --all --palette sunset.jpg -o pictures/
  chaosgame render carpet --address '(4,2,7)' --span 1e-300 -o deep.png
  chaosgame render fern --size 60x90cm --dpi 600 --checkpoint fern.totals -o poster.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Draw every entry of a file: into -o FOLDER/ by name, or as -o name-%d.png by number
    #[arg(long, requires = "scene", conflicts_with_all = ["entry", "checkpoint", "shard", "density", "polygon", "polyhedron", "vertices", "julia"])]
    pub all: bool,
    /// Keep the totals here. The same command resumes; more --points add; the tone may change
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// How often to save the checkpoint [default: 30]
    #[arg(long, value_name = "SECONDS", requires = "checkpoint", value_parser = number_in(0.0, 1e8))]
    pub checkpoint_interval: Option<f64>,
    /// Do part I (from 1) of N, for `merge` to add up
    #[arg(long, value_name = "I/N", conflicts_with = "time")]
    shard: Option<Shard>,
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    pub image: ImageArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub engine: EngineArgs,
}

impl Args {
    pub fn picture_options(&self) -> PictureOptions {
        let dots_per_inch = self.image.dots_per_inch();
        self.output.picture_options(PictureOptions { dots_per_inch, ..Default::default() })
    }

    pub fn settings(&self, scene: &Scene, warn: &dyn Fn(Warning)) -> crate::Result<Settings> {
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
