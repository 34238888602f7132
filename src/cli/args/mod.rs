//! Flags that several commands share.

mod camera;
mod engine;
mod fidelity;
mod formula;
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
pub use output::{OutputArgs, WITHOUT_A_PICTURE, check_standard_output, format_for};
pub use source::{ReadArgs, may_be_a_file};
pub use values::{given, number_in, point, usual_size, whole_in};

use super::console;
use super::protection::Input;
use crate::scene::Scene;
use crate::system::blank;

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
    pub fn scene(&self) -> anyhow::Result<Scene> {
        self.adjusted(self.game.source(None)?.0, &console::warn)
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
        self.camera.keep_on_attractor(&mut scene)?;
        self.look.tone.expose(&mut scene)?;
        self.look.warn_of_ignored_flags(&scene, warn);
        blank::unseen_ink(&scene).into_iter().for_each(warn);
        Ok(scene)
    }
}
