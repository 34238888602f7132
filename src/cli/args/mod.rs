//! Flags that several commands share.

mod blank;
mod camera;
mod engine;
mod fidelity;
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
pub use output::{OutputArgs, check_standard_output, format_for, picture_for, warn_of_no_picture};
pub use source::{ReadArgs, may_be_a_file};
pub use values::{number_in, point, whole_in};

use super::console;
use super::protection::Input;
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
        self.adjusted(self.game.source(default)?, &|warning| console::warn(warning))
    }

    pub fn inputs(&self) -> impl Iterator<Item = Input<'_>> {
        let scene = self.game.scene.as_deref().filter(may_be_a_file).map(Input::Scene);
        scene.into_iter().chain(self.look.palette_file().map(Input::Other))
    }

    /// Applies the flags to `scene`. Calls `warn` for a flag with no effect, or a blank picture.
    pub fn adjusted(&self, scene: Scene, warn: &dyn Fn(String)) -> anyhow::Result<Scene> {
        let mut scene = self.game.adjusted(scene, warn)?;
        self.camera.apply(&mut scene)?;
        self.look.apply(&mut scene)?;
        scene.validate().map_err(super::usage)?;
        self.look.ignored_flags(&scene).into_iter().chain(blank::unseen_ink(&scene)).for_each(warn);
        Ok(scene)
    }
}
