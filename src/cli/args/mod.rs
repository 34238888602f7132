//! Flags that several commands share.

mod camera;
mod engine;
mod game;
mod image;
mod look;
mod output;
mod source;
mod values;

pub use engine::{EngineArgs, start_threads};
pub use game::GameArgs;
pub use image::ImageArgs;
pub use look::ToneArgs;
pub use output::OutputArgs;
pub use source::ReadArgs;
pub use values::{number_in, point, whole_in};

use crate::scene::Scene;

/// A scene, with every flag that can override it.
#[derive(clap::Args, Default)]
pub struct SceneArgs {
    #[command(flatten)]
    pub game: GameArgs,
    #[command(flatten)]
    pub camera: camera::CameraArgs,
    #[command(flatten)]
    pub look: look::LookArgs,
}

impl SceneArgs {
    /// `default` is the preset to use if no scene is given.
    pub fn scene(&self, default: Option<&str>) -> anyhow::Result<Scene> {
        let mut scene = self.game.scene(default)?;
        self.camera.apply(&mut scene)?;
        self.look.apply(&mut scene);
        scene.validate().map_err(super::usage)?;
        Ok(scene)
    }
}
