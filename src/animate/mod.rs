//! Animations: one frame at a time, with one framing for them all.

mod morph;

use crate::accumulator::{Settings, Warning};
use crate::error::Result;
use crate::memory::append;
use crate::output::Movie;
use crate::plan::{Address, View, locate};
use crate::render::{Renderer, Report, Sinks, Watch};
use crate::scene::{MAX_SPAN, MIN_SPAN, Place, Scene};
use crate::system::{System, bounding_box};
use glam::DVec2;
use morph::Morph;
use std::f64::consts::TAU;
use std::path::Path;

/// A build-up starts with this many points.
const FIRST_POINTS: f64 = 3.0;
/// Unless told, it ends with this many for each pixel: beyond that, frames look alike.
const BUILD_UP_POINTS_PER_PIXEL: u64 = 25;
/// A palette is chosen from this many frames.
const SAMPLE_FRAMES: u32 = 5;

pub enum Change {
    /// The same points stay, and more join them.
    BuildUp,
    Morph(Box<Morph>),
    /// Magnifies by `factor`, ending with `center` in the middle.
    Zoom {
        factor: f64,
        center: Option<Place>,
    },
}

pub struct Animation {
    change: Change,
    scene: Scene,
    settings: Settings,
    frames: u32,
    looped: bool,
    /// The view of every frame, or the first one of a zoom.
    view: View,
}

/// Takes each frame as sRGB with straight alpha.
type Frames<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

impl Change {
    pub fn morph(start: &Scene, end: &Scene) -> Result<Self> {
        Ok(Self::Morph(Box::new(Morph::new(start, end)?)))
    }
}

impl Animation {
    /// Fails before anything is drawn if any frame has no attractor.
    pub fn new(
        mut change: Change,
        scene: Scene,
        mut settings: Settings,
        frames: u32,
        looped: bool,
    ) -> Result<Self> {
        let size = settings.checked_size()?;
        let system = System::lower(&scene)?;
        let mut view = View::of(&scene.camera, &system, size);
        match &mut change {
            Change::BuildUp => {
                settings
                    .points
                    .get_or_insert((BUILD_UP_POINTS_PER_PIXEL * size.pixels()).max(2_000_000));
                settings.time = None;
            }
            Change::Zoom { center, .. } => {
                let near = || point_near(&system, view.center.approximate());
                *center = Some(center.take().or(scene.camera.center.clone()).unwrap_or_else(near));
            }
            Change::Morph(morph) => {
                let turn = scene.camera.turn();
                let mut corners = Vec::new();
                for frame in 0..frames {
                    let system = System::lower(&morph.at(progress(frame, frames, looped))?)?;
                    let (low, high) =
                        bounding_box(system.outline().map(|point| turn * point).chain(corners));
                    corners = vec![low, high];
                }
                view = View::fit(
                    &scene.camera,
                    corners.into_iter().map(|corner| turn.transpose() * corner),
                    size,
                );
            }
        }
        Ok(Self { change, scene, settings, frames, looped, view })
    }

    /// Renders the movie's frames into `path`, calling `on_frame` after each.
    pub fn write(
        &self,
        (renderer, watch): (&mut Renderer, Watch),
        movie: &Movie,
        path: &Path,
        on_frame: &dyn Fn(),
    ) -> Result<()> {
        let shares = (0..self.frames).map(|frame| {
            (progress(frame, self.frames, self.looped), movie.shard.owns(frame.into()))
        });
        movie.write(path, |writer| {
            if writer.wants_samples() {
                let samples =
                    (0..SAMPLE_FRAMES).map(|frame| (progress(frame, SAMPLE_FRAMES, false), true));
                self.render((renderer, Watch { progress: None, ..watch }), samples, &mut |rgba| {
                    writer.sample(rgba);
                    Ok(())
                })?;
            }
            self.render((renderer, watch), shares, &mut |rgba| {
                writer.write_frame(rgba).map(|()| on_frame())
            })
        })
    }

    /// Each frame comes as how far along it is, and whether it is wanted.
    fn render(
        &self,
        (renderer, watch): (&mut Renderer, Watch),
        shares: impl Iterator<Item = (f64, bool)>,
        frames: Frames,
    ) -> Result<()> {
        if matches!(self.change, Change::BuildUp) {
            return self.build_up((renderer, watch), shares, frames);
        }
        for (share, _) in shares.filter(|&(_, wanted)| wanted) {
            let (scene, view) = match &self.change {
                Change::Morph(morph) => (morph.at(share)?, self.view.clone()),
                Change::Zoom { factor, center: Some(center) } => {
                    (self.scene.clone(), self.zoomed(*factor, center, share))
                }
                _ => (self.scene.clone(), self.view.clone()),
            };
            let scene = Scene { camera: view.camera(), ..scene };
            draw(watch, frames, |sinks| renderer.stream(&scene, &self.settings, sinks))?;
        }
        Ok(())
    }

    /// Magnifies at a steady rate, while `target` drifts on screen from its place to the middle.
    fn zoomed(&self, factor: f64, target: &Place, share: f64) -> View {
        let scale = factor.powf(-share);
        let left_to_drift = (1.0 - share) * scale.min(1.0).powi(2);
        let span = self.view.span * scale;
        let center =
            target.moved(self.view.center.offset_from(target) * left_to_drift, span * 1e-9);
        View { center, span: span.clamp(MIN_SPAN, MAX_SPAN), ..self.view.clone() }
    }

    /// The count grows by the same factor each frame.
    fn build_up(
        &self,
        (renderer, watch): (&mut Renderer, Watch),
        shares: impl Iterator<Item = (f64, bool)>,
        frames: Frames,
    ) -> Result<()> {
        let scene = Scene { camera: self.view.camera(), ..self.scene.clone() };
        // With no limit, dots are sized for the points that each frame has.
        let settings = Settings { points: None, ..self.settings.clone() };
        let most = self.settings.point_limit();
        let first = FIRST_POINTS.min(most as f64);
        // The points in all, after each time that some were added.
        let mut counts = vec![0];
        renderer.accumulator().load(&scene, &settings)?;
        for (share, wanted) in shares {
            let points = (first * (most as f64 / first).powf(share)).round() as u64;
            let accumulator = renderer.accumulator();
            if counts.last() > Some(&points) {
                // On the way back they are added in the same steps, so that the same points show.
                counts.retain(|&count| count <= points);
                accumulator.load(&scene, &settings)?;
                counts
                    .windows(2)
                    .try_for_each(|pair| accumulator.queue_points(pair[1] - pair[0]))?;
            }
            accumulator.queue_points(points - counts.last().unwrap_or(&0))?;
            counts.push(points);
            if wanted {
                let report = draw(watch, frames, |sinks| renderer.finish(sinks))?;
                let warning = Warning::about_hits(report.hits, report.points);
                warning
                    .into_iter()
                    .filter(|_| share == 1.0)
                    .for_each(|warning| watch.warn(warning));
            }
        }
        Ok(())
    }
}

/// Gathers what `render` gives into one frame.
fn draw(
    watch: Watch,
    frames: Frames,
    render: impl FnOnce(Sinks) -> Result<Report>,
) -> Result<Report> {
    let mut rgba = Vec::new();
    let report = render(Sinks {
        pixels: Some(&mut |rows| append(&mut rgba, rows)),
        watch,
        ..Sinks::default()
    })?;
    frames(&rgba).map(|()| report)
}

/// A point of the attractor near `spot`, exact enough for any zoom where it has an address.
fn point_near(system: &System, spot: DVec2) -> Place {
    const NEARLY: f64 = -40.0;
    let near = Place::from(system.point_near(spot));
    let located = locate(system, &near, NEARLY, 4).map(|located| Address::starting(located.maps));
    located.and_then(|address| address.place(system)).unwrap_or(near)
}

/// How far along `frame` is, from 0 to 1. A loop eases out and back, and stops one frame short.
fn progress(frame: u32, frames: u32, looped: bool) -> f64 {
    if looped {
        (1.0 - (TAU * f64::from(frame.min(frames - frame)) / f64::from(frames)).cos()) / 2.0
    } else if frames > 1 {
        f64::from(frame) / f64::from(frames - 1)
    } else {
        1.0
    }
}
