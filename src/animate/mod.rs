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

pub use align::{align, finals_can_mix};
pub use mix::mix;
pub use stand_in::{is_movable, move_into_view, stand_ins};
#[cfg(feature = "studio")]
pub use timeline::times_of;
pub use timeline::{FramePace, Timeline};
#[cfg(feature = "cli")]
pub use zoom::{center_for_empty_view, zoomed};

use crate::accumulator::{Progress, Settings, Warning};
use crate::error::{Error, Result};
#[cfg(feature = "studio")]
use crate::output::{FrameWriter, GifWriter};
use crate::output::{Frames, Movie, MovieFormat};
use crate::plan::Size;
use crate::render::{Renderer, Watch};
use crate::scene::{Game, Scene, Timing};
use crate::system::{Effort, System};
use build_up::BuildUp;
use dissolve::dissolve;
use image::RgbaImage;
use shot::{Shot, shots};
use std::cell::Cell;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::mpsc::sync_channel;
use timeline::Clock;

/// A scene's keyframes, ready to be drawn frame by frame. One keyframe with no spin gives a
/// build-up of its points.
///
/// ```
/// use chaosgame::{Animation, Backend, Renderer, Scene, SceneBuilder, Settings, Timing};
///
/// let mut timing = Timing::default();
/// timing.frames = Some(3);
/// let scene = SceneBuilder::from(Scene::preset("fern")?)
///     .with_keyframes([Scene::preset("sierpinski")?])
///     .with_timing(timing)
///     .build()?;
/// let mut settings = Settings::new(64, 64);
/// settings.points = Some(100_000);
/// let animation = Animation::new(&scene, &settings)?;
/// animation.render_frames(&mut Renderer::new(Backend::Cpu)?, 0..3, |number, picture| {
///     println!("frame {number} is {} pixels wide", picture.width());
///     Ok(())
/// })?;
/// # Ok::<(), chaosgame::Error>(())
/// ```
pub struct Animation<'a> {
    timeline: Timeline,
    size: Size,
    pace: FramePace,
    frames_per_second: f64,
    settings_of: Box<dyn Fn(&Scene) -> Settings + Send + Sync + 'a>,
}

impl<'a> Animation<'a> {
    /// Animates `scene` through its keyframes, with its timing. `settings` are those of one frame.
    /// Fails before anything is drawn if a frame has no attractor.
    pub fn new(scene: &Scene, settings: &'a Settings) -> Result<Self> {
        Self::with_settings_of(scene, |_| settings.clone())
    }

    /// As [`Animation::new`], where each frame's settings depend on its scene, as those of
    /// [`Settings::for_scene`] do. They must all have one size.
    pub fn with_settings_of(
        scene: &Scene,
        settings_of: impl Fn(&Scene) -> Settings + Send + Sync + 'a,
    ) -> Result<Self> {
        let first = Scene { keyframes: Vec::new(), ..scene.clone() };
        let keyframes = [first].into_iter().chain(scene.keyframes.iter().cloned()).collect();
        Self::of_keyframes(keyframes, scene.timing, settings_of)
    }

    /// As `new`, where the settings depend on the scene. The first keyframe settles the size.
    pub(crate) fn of_keyframes(
        mut keyframes: Vec<Scene>,
        timing: Timing,
        settings_of: impl Fn(&Scene) -> Settings + Send + Sync + 'a,
    ) -> Result<Self> {
        // A frame carries its scene, and is the same picture at any frame rate.
        keyframes.iter_mut().for_each(|scene| scene.timing = Timing::default());
        let (pace, frames_per_second) = (FramePace::of(timing, &keyframes), timing.frame_rate());
        let size = settings_of(&keyframes[0]).checked_size()?;
        let timeline = Timeline::new(keyframes, size, pace.ease, pace.spins)?;
        let animation =
            Self { timeline, size, pace, frames_per_second, settings_of: Box::new(settings_of) };
        animation.check_frames().map(|()| animation)
    }

    /// The number of frames.
    pub fn frames(&self) -> u32 {
        self.pace.frames
    }

    /// The scene of a frame, numbered from 0. Where unlike keyframes are dissolved into each other,
    /// this is the stronger of the two.
    pub fn scene_at(&self, frame: u32) -> Result<Scene> {
        let scene = self.timeline.main_scene(self.clock(self.checked(frame)?.into()));
        scene.ok_or_else(|| Error::Scene(format!("frame {frame} has no scene")))
    }

    /// Renders the frames with these numbers, in rising order, and hands each to `take`. Gives the
    /// warnings of all the frames.
    pub fn render_frames(
        &self,
        renderer: &mut Renderer,
        numbers: impl IntoIterator<Item = u32>,
        mut take: impl FnMut(u32, RgbaImage) -> Result<()>,
    ) -> Result<Vec<Warning>> {
        let numbers = numbers.into_iter().map(|number| self.checked(number));
        let numbers = Vec::from_iter(numbers.collect::<Result<BTreeSet<_>>>()?);
        let Size { width, height } = self.size;
        watched_over(numbers.len(), renderer, |watched, on_frame| {
            self.render(watched, &numbers, &mut |number, rgba| {
                on_frame();
                take(number, RgbaImage::from_raw(width, height, rgba).ok_or(Error::Stopped)?)
            })
        })
    }

    /// Renders every frame to a `.gif`, an `.apng`, numbered PNGs such as `f-%04d.png` or, with
    /// ffmpeg installed, an `.mp4` or `.webm`. Gives the warnings of all the frames.
    pub fn render_to_file(
        &self,
        renderer: &mut Renderer,
        path: impl AsRef<Path>,
    ) -> Result<Vec<Warning>> {
        let (path, numbers) = (path.as_ref(), Vec::from_iter(0..self.frames()));
        let movie = self.movie(MovieFormat::of(path).map_err(Error::Settings)?);
        watched_over(numbers.len(), renderer, |watched, on_frame| {
            self.write(watched, (&movie, path), &numbers, on_frame)
        })
    }

    fn checked(&self, frame: u32) -> Result<u32> {
        let cause = || format!("there is no frame {frame}; the last is {}", self.frames() - 1);
        (frame < self.frames()).then_some(frame).ok_or_else(|| Error::Settings(cause()))
    }

    fn check_frames(&self) -> Result<()> {
        /// The most frames checked in advance. Any others fail only when they are drawn.
        const MAX_CHECKED: u32 = 1000;
        let mut checked = None;
        for frame in (0..self.pace.frames).step_by(self.pace.frames.div_ceil(MAX_CHECKED) as usize)
        {
            let clock = self.clock(frame.into());
            for scene in self.timeline.blended(clock).iter().map(|picture| picture.at(clock)) {
                let always_settles = scene.is_flame() && scene.formula_terms().next().is_none()
                    || matches!(scene.game, Game::Julia(_));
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

    fn is_build_up(&self) -> bool {
        self.timeline.keyframes.len() == 1 && !self.pace.spins
    }

    pub(crate) fn movie(&self, format: MovieFormat) -> Movie {
        let Self { size, frames_per_second, .. } = *self;
        let (frames, fingerprint) = (self.frames(), self.fingerprint());
        let transparent =
            self.timeline.keyframes.iter().any(|keyframe| keyframe.scene.look.is_transparent());
        Movie { format, size, frames, frames_per_second, transparent, fingerprint }
    }

    /// A hash that is equal for animations that have the same frames, apart from noise.
    fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(format!("{:?}", self.pace).as_bytes());
        for keyframe in &self.timeline.keyframes {
            let (scene, settings) = (&keyframe.scene, (self.settings_of)(&keyframe.scene));
            let turn = (scene.camera.rotate_degrees, scene.camera.y_down);
            // A fitted view's last digits differ between processors.
            let camera = if keyframe.is_fitted { Default::default() } else { scene.camera.clone() };
            let mut scene = Scene { camera, ..settings.recorded_in(scene) };
            // Stamps in frames that users hold were made without the names of a flame's maps.
            let maps = if let Game::Maps(maps) = &mut scene.game { &mut maps[..] } else { &mut [] };
            maps.iter_mut().chain(&mut scene.final_maps).for_each(|map| map.name.clear());
            let rest = (turn.0, turn.1, settings.time);
            hasher.update(format!("{}{rest:?}", scene.to_toml()).as_bytes());
        }
        hasher.finalize()
    }

    /// Renders the frames with these numbers, in order, into `path`. Calls `on_frame` after each.
    pub(crate) fn write(
        &self,
        (renderer, watch): (&mut Renderer, Watch),
        (movie, path): (&Movie, &Path),
        numbers: &[u32],
        on_frame: &dyn Fn(),
    ) -> Result<()> {
        movie.write(path, |is_sample, frames| {
            if is_sample {
                // Samples are no progress, but a report is the watcher's chance to cancel.
                let report = |_| _ = watch.report_share(0.0);
                let quiet = Watch { progress: Some(&report), ..watch };
                return self.render((renderer, quiet), &movie.samples(), frames);
            }
            self.render((renderer, watch), numbers, &mut |number, rgba| {
                frames(number, rgba).map(|()| on_frame())
            })
        })
    }

    /// Renders a GIF into memory, with no thread and no file. Build-ups are not supported.
    #[cfg(feature = "studio")]
    pub(crate) async fn gif_in_turns(
        &self,
        (renderer, watch): (&mut Renderer, Watch<'_>),
        movie: &Movie,
        on_frame: &dyn Fn(),
        pause: impl AsyncFn(),
    ) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut writer = Box::new(GifWriter::new(&mut bytes, "the movie".as_ref(), movie)?);
        for number in movie.samples() {
            let quiet = Watch { progress: None, ..watch };
            writer.samples.add(&picture(self.shots(number)?, (renderer, quiet), &pause).await?);
        }
        for number in 0..movie.frames {
            let rgba = picture(self.shots(number)?, (renderer, watch), &pause).await?;
            writer.write_frame(number, &rgba).map(|()| on_frame())?;
            pause().await;
        }
        writer.finish().map(|()| bytes)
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
            std::thread::Builder::new().spawn_scoped(scope, prepare).map_err(Error::no_thread)?;
            for (&number, shots) in numbers.iter().zip(prepared) {
                let rgba = pollster::block_on(picture(shots?, (renderer, watch), async || {}))?;
                frames(number, rgba)?;
            }
            Ok(())
        })
    }

    fn shots(&self, frame: u32) -> Result<Vec<Shot>> {
        let clock = |share: f64| self.clock(f64::from(frame) + share * self.pace.shutter);
        let blended = self.timeline.blended(clock(0.0)).into_iter();
        let each = blended
            .map(|picture| shots(picture, (&clock, self.pace.shutter > 0.0), &*self.settings_of));
        Ok(each.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn clock(&self, frame: f64) -> Clock {
        self.timeline.clock(self.pace, frame)
    }
}

/// Runs `render` with a watch whose progress covers `count` frames, and gives the warnings.
/// `render` must call its second argument after each frame.
fn watched_over(
    count: usize,
    renderer: &mut Renderer,
    render: impl FnOnce((&mut Renderer, Watch), &dyn Fn()) -> Result<()>,
) -> Result<Vec<Warning>> {
    let finished = Cell::new(0.0);
    let rendered = renderer.watched(|renderer, watch| {
        let report = |progress: Progress| {
            let done = ((finished.get() + progress.done) / count as f64).min(1.0);
            watch.progress.inspect(|show| show(Progress { done, ..progress }));
        };
        let on_frame = || finished.update(|frames| frames + 1.0);
        render((renderer, Watch { progress: Some(&report), ..watch }), &on_frame)
    });
    Ok(rendered?.1)
}

/// Plays a frame's shots, and dissolves them into one.
async fn picture(
    shots: Vec<Shot>,
    (renderer, watch): (&mut Renderer, Watch<'_>),
    pause: impl AsyncFn(),
) -> Result<Vec<u8>> {
    let mut pictures = Vec::new();
    for Shot { weight, scene, settings, subject } in shots {
        renderer.accumulator().start_lowered(subject, &scene, &settings)?;
        renderer.accumulator().job_mut()?.skip_unused_meter();
        pictures.push((weight, renderer.pixels_in_turns(watch, &pause).await?.0));
    }
    Ok(dissolve(pictures))
}
