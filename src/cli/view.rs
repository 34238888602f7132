//! `chaosgame view`.

use super::args::{EngineArgs, ImageArgs, SceneArgs};
use crate::plan::Size;
use crate::viewer;

const DEFAULT_SIZE: Size = Size { width: 1280, height: 720 };

#[derive(clap::Args, Default)]
pub struct Args {
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    image: ImageArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let scene = args.scene.scene(Some("fern"))?;
    let settings = args.image.settings(&scene, DEFAULT_SIZE);
    Ok(viewer::run(scene, settings, args.engine.choice())?)
}
