//! Animations: from keyframes to frames.

mod align;
mod build_up;
mod dissolve;
mod framing;
mod mix;
mod mix_look;
mod morph;
mod shot;
mod spin;
mod stand_in;
#[cfg(test)]
mod tests;
mod timeline;
mod turning;
mod zoom;

pub use shot::SettingsOf;
pub use timeline::Ease;
pub use zoom::zoomed;

use crate::error::{Error, Result};
use crate::memory::append;
use crate::output::{Frames, Movie};
use crate::render::{Renderer, Report, Sinks, Watch};
use crate::scene::{Game, Scene};
use crate::system::{Effort, System};
use build_up::BuildUp;
use dissolve::dissolve;
use shot::{Shot, shots};
use std::f64::consts::TAU;
use std::path::Path;
use std::sync::mpsc::sync_channel;
use timeline::{Clock, Timeline};

/// A palette is chosen from this many frames.
const SAMPLE_FRAMES: u32 = 6;

#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub frames: u32,
    /// There and back.
    pub is_looped: bool,
    pub spins: bool,
    pub ease: Ease,
    /// The share of a frame's time that is blurred into it.
    pub shutter: f64,
}

/// With one keyframe and no spin, its points build up.
pub struct Animation<'a> {
    timeline: Timeline,
    pace: Pace,
    settings_of: SettingsOf<'a>,
}

impl<'a> Animation<'a> {
    /// The first keyframe settles the size. Fails before anything is drawn if a frame has no attractor.
    pub fn new(keyframes: Vec<Scene>, pace: Pace, settings_of: SettingsOf<'a>) -> Result<Self> {
        let size = settings_of(&keyframes[0]).checked_size()?;
        let timeline = Timeline::new(keyframes, size, pace.ease, pace.spins)?;
        let animation = Self { timeline, pace, settings_of };
        animation.check_frames().map(|()| animation)
    }

    fn check_frames(&self) -> Result<()> {
        /// More than that are left to fail as they come.
        const MOST_CHECKED: u32 = 1000;
        let mut checked = None;
        for frame in (0..self.pace.frames).step_by(self.pace.frames.div_ceil(MOST_CHECKED) as usize)
        {
            let clock = self.clock(frame.into());
            for scene in self.timeline.strands(clock).iter().map(|strand| strand.at(clock)) {
                let always_settles = scene.is_flame() || matches!(scene.game, Game::Julia(_));
                let game = Some((scene.game.clone(), scene.rule.clone()));
                let outcome =
                    match always_settles || std::mem::replace(&mut checked, game) == checked {
                        true => scene.validate(),
                        false => System::lower_with(&scene, Effort::Least).map(drop),
                    };
                outcome.map_err(|cause| Error::Scene(format!("in frame {frame}, {cause}")))?;
            }
        }
        Ok(())
    }

    pub fn is_build_up(&self) -> bool {
        self.timeline.keyframes.len() == 1 && !self.pace.spins
    }

    pub fn is_transparent(&self) -> bool {
        self.timeline.keyframes.iter().any(|keyframe| keyframe.scene.look.is_transparent())
    }

    /// The same for animations that have the same frames, noise apart.
    pub fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(format!("{:?}", self.pace).as_bytes());
        for keyframe in &self.timeline.keyframes {
            let (scene, settings) = (&keyframe.scene, (self.settings_of)(&keyframe.scene));
            // A fitted view's last digits differ between processors.
            let camera = if keyframe.is_fitted { Default::default() } else { scene.camera.clone() };
            let scene = Scene { camera, ..settings.recorded_in(scene) };
            let rest = (keyframe.view.rotate_degrees, keyframe.view.y_down, settings.time);
            hasher.update(format!("{}{rest:?}", scene.to_toml()).as_bytes());
        }
        hasher.finalize()
    }

    /// Renders the frames with these numbers, in order, into `path`. Calls `on_frame` after each.
    pub fn write(
        &self,
        (renderer, watch): (&mut Renderer, Watch),
        (movie, path): (&Movie, &Path),
        numbers: &[u32],
        on_frame: &dyn Fn(),
    ) -> Result<()> {
        let mut samples: Vec<u32> = (0..SAMPLE_FRAMES)
            .map(|own| own * (self.pace.frames - 1) / (SAMPLE_FRAMES - 1))
            .collect();
        samples.dedup();
        movie.write(path, |is_sample, frames| {
            if is_sample {
                return self.render(
                    (renderer, Watch { progress: None, ..watch }),
                    &samples,
                    frames,
                );
            }
            self.render((renderer, watch), numbers, &mut |number, rgba| {
                frames(number, rgba).map(|()| on_frame())
            })
        })
    }

    fn render(
        &self,
        (renderer, watch): (&mut Renderer, Watch),
        numbers: &[u32],
        frames: Frames,
    ) -> Result<()> {
        if self.is_build_up() {
            let scene = &self.timeline.keyframes[0].scene;
            let shares = (0..numbers.last().map_or(0, |last| last + 1)).map(|frame| {
                let share = self.pace.ease.apply(self.clock(frame.into()).progress);
                (share, numbers.binary_search(&frame).ok().map(|_| frame))
            });
            return BuildUp::new((renderer, watch), scene, &(self.settings_of)(scene))?
                .render(shares, frames);
        }
        std::thread::scope(|scope| {
            // The next frame is lowered while this one is played.
            let (sender, prepared) = sync_channel(0);
            let prepare =
                move || numbers.iter().all(|&frame| sender.send(self.shots(frame)).is_ok());
            std::thread::Builder::new().spawn_scoped(scope, prepare).map_err(|cause| {
                Error::Resources { what: "a thread".to_owned(), cause: cause.to_string() }
            })?;
            for (&number, shots) in numbers.iter().zip(prepared) {
                let mut pictures = Vec::new();
                for Shot { weight, scene, settings, subject } in shots? {
                    renderer.accumulator().start_lowered(subject, &scene, &settings)?;
                    pictures.push((weight, develop(renderer, watch)?.0));
                }
                let rgba = match &mut pictures[..] {
                    [(_, only)] => std::mem::take(only),
                    all => dissolve(&Vec::from_iter(all.iter().map(|own| (own.0, &own.1[..])))),
                };
                frames(number, rgba)?;
            }
            Ok(())
        })
    }

    fn shots(&self, frame: u32) -> Result<Vec<Shot>> {
        let clock = |share: f64| self.clock(f64::from(frame) + share * self.pace.shutter);
        let strands = self.timeline.strands(clock(0.0)).into_iter();
        let each = strands
            .map(|strand| shots(strand, (&clock, self.pace.shutter > 0.0), self.settings_of));
        Ok(each.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// A loop eases out and back. It and a lone spin stop one frame short of where they began.
    fn clock(&self, frame: f64) -> Clock {
        let (frames, is_looped) = (f64::from(self.pace.frames), self.pace.is_looped);
        let progress = match () {
            _ if is_looped => (1.0 - (TAU * frame.min(frames - frame) / frames).cos()) / 2.0,
            _ if frames > 1.0 => frame / (frames - 1.0),
            _ => 1.0,
        };
        let returns = is_looped || self.timeline.keyframes.len() == 1;
        Clock { progress, turns: if returns { frame / frames } else { progress } }
    }
}

/// The picture of the points that are queued.
fn develop(renderer: &mut Renderer, watch: Watch) -> Result<(Vec<u8>, Report)> {
    let mut rgba = Vec::new();
    let pixels = &mut |rows: &[u8]| append(&mut rgba, rows);
    let report = renderer.finish(Sinks { pixels: Some(pixels), watch, ..Sinks::default() })?;
    Ok((rgba, report))
}
