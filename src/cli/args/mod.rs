//! Flags that several commands share.

mod camera;
mod engine;
mod game;
mod image;
mod look;
mod output;
mod source;

pub use engine::EngineArgs;
pub use game::GameArgs;
pub use image::ImageArgs;
pub use look::ToneArgs;
pub use output::OutputArgs;
pub use source::ReadArgs;

use crate::scene::{Scene, check_range};
use crate::words;
use glam::DVec2;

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

pub fn number_in(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = words::parse_number(text)?;
        check_range("it", value, low, high).map(|()| value)
    }
}

pub fn whole_in(low: u64, high: u64) -> impl Fn(&str) -> Result<u64, String> + Clone {
    move |text| words::parse_whole(text, low..=high)
}

pub fn point(text: &str) -> Result<DVec2, String> {
    match words::parse_list(text, words::parse_number)?[..] {
        [x, y] => Ok(DVec2::new(x, y)),
        _ => Err(format!("`{text}` is not two numbers with a comma between them")),
    }
}
