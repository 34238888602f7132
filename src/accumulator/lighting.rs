//! Plays the two small pilots that a solid is lit by: one of the view, and one from the sun.

use super::Event;
use crate::engine::cpu::CpuEngine;
use crate::engine::{Engine, Polled, Request};
use crate::error::Result;
use crate::film::{Film, Lighting, SolidFraming, toward_sun};
use crate::plan::{
    Frame, Perspective, Plan, Sampling, Schedule, Scheduler, Size, Stage, Tables, View, VisibleSet,
};
use crate::scene::{Coloring, Sampler, Scene, Shading, with_z_part};
use crate::system::{Effort, Eye, System};
use glam::{DAffine2, DAffine3, DMat4, DVec3};
use std::sync::Arc;
use std::time::Duration;

/// The shorter side of the view's depth map, and the limit on its longer side.
const RELIEF_TEXELS: [f64; 2] = [256.0, 2048.0];
/// The side of the shadow map.
const SUN_TEXELS: u32 = 384;
/// With full effort, and with `Effort::Quick`.
const POINTS_PER_TEXEL: [u64; 2] = [48, 6];

pub struct LightPilots {
    pub lighting: Option<Arc<Lighting>>,
    picture: SolidFraming,
    pilots: [Pilot; 2],
    /// The films of the pilots that are finished.
    films: Vec<Film>,
    is_playing: bool,
}

struct Pilot {
    framing: SolidFraming,
    scheduler: Arc<Scheduler>,
    schedule: Schedule,
}

fn framing(eye: Eye, view: &View, frame: Frame) -> SolidFraming {
    let perspective = Perspective::new(eye);
    let cells_per_unit = f64::from(frame.cells().y) / view.span;
    let cells_per_depth = cells_per_unit / perspective.depth_scale;
    let to_cells = perspective
        .homogeneous(perspective.on_places(&frame.view_to_cells()) * perspective.to_view(view));
    let to_cells = DMat4::from_scale(DVec3::new(1.0, 1.0, cells_per_depth)) * to_cells;
    SolidFraming { to_cells, cells_per_depth, cells_per_unit, cells: frame.cells() }
}

impl LightPilots {
    /// `None` unless `frame` is a solid's.
    pub fn new(
        scene: &Scene,
        system: &System,
        (view, frame): (&View, Frame),
        effort: Effort,
    ) -> Option<Self> {
        let eye = system.eye.filter(|_| frame.shading == Shading::Solid)?;
        // One colour needs the fewest pieces.
        let scene =
            Scene { look: scene.look.clone().with_coloring(Coloring::None), ..scene.clone() };
        let pilot = |eye: Eye, view: View, size: Size| {
            let tables =
                Tables::with_system(&scene, Arc::new(System { eye: Some(eye), ..system.clone() }));
            let frame = Frame { size, supersample: 1, shading: Shading::Solid };
            let framing = framing(eye, &view, frame);
            let points = size.pixels() * POINTS_PER_TEXEL[usize::from(effort == Effort::Quick)];
            let visible = VisibleSet::new(tables, view, size, effort);
            let plan = Arc::new(Plan::new(&visible, frame, points, Sampler::Even));
            let stage = Stage::new(&plan, points, plan.samples_for(points));
            let scheduler = Scheduler::new(&plan, Sampling::FIXED, &frame.whole());
            Pilot { framing, scheduler, schedule: Schedule::from_iter([stage]) }
        };

        // The relief starts at the picture's corner, and may go a little beyond its far edges.
        let shape = frame.size.as_dvec2();
        let scale =
            (RELIEF_TEXELS[0] / shape.min_element()).min(RELIEF_TEXELS[1] / shape.max_element());
        let sides = (shape * scale).ceil();
        let beyond = (sides / scale - shape) / shape.y;
        let wider = View {
            span: view.span * (1.0 + beyond.y),
            ..view.panned(beyond * glam::dvec2(-0.5, 0.5))
        };
        let relief = pilot(eye, wider, Size { width: sides.x as u32, height: sides.y as u32 });

        // The sun keeps its place on the screen, however the picture is turned.
        let upright =
            with_z_part(&DAffine2::from_mat2(view.turn()), [0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
        let to_seen = DAffine3::from_mat3(toward_sun())
            * upright
            * DAffine3::from_translation(-eye.middle)
            * eye.to_seen;
        let sun = Eye { to_seen, middle: DVec3::ZERO, perspective: 0.0, ..eye };
        let all = View {
            center: Default::default(),
            span: 2.1 * eye.radius,
            rotate_degrees: 0.0,
            y_down: false,
        };
        let shadow = pilot(sun, all, Size { width: SUN_TEXELS, height: SUN_TEXELS });
        let picture = framing(eye, view, frame);
        Some(Self {
            lighting: None,
            picture,
            pilots: [relief, shadow],
            films: Vec::new(),
            is_playing: false,
        })
    }

    /// Call after the engine has dropped its work.
    pub fn restart(&mut self) {
        self.is_playing = false;
    }

    /// Does a little work. Call only while `lighting` is `None`.
    pub fn step(&mut self, engine: &mut CpuEngine, now: Duration) -> Result<Event> {
        let Pilot { scheduler, schedule, .. } = &self.pilots[self.films.len()];
        match engine.poll(now)? {
            Polled::Waiting => return Ok(Event::Waiting),
            Polled::Idle if self.is_playing => engine.read(Request::Totals)?,
            Polled::Idle => {
                let (frame, mut batches) = (scheduler.plan.frame, 0..schedule.batches());
                engine.begin(&frame, &frame.whole())?;
                while !batches.is_empty() {
                    engine.queue(scheduler.take(schedule, &mut batches, u64::MAX, 1))?;
                }
                self.is_playing = true;
            }
            Polled::Totals(film) => {
                self.films.push(film);
                self.is_playing = false;
            }
            _ => {}
        }
        if let [relief, shadow] = &self.films[..] {
            let [first, second] = self.pilots.each_ref().map(|pilot| pilot.framing);
            self.lighting =
                Some(Arc::new(Lighting::new(self.picture, (first, relief), (second, shadow))));
            self.films.clear();
        }
        Ok(Event::Working)
    }

    /// Plays both pilots to their end, on this thread.
    pub fn play(mut self) -> Result<Arc<Lighting>> {
        let engine = &mut CpuEngine::best(None);
        loop {
            self.step(engine, Duration::ZERO)?;
            if let Some(lighting) = self.lighting {
                return Ok(lighting);
            }
        }
    }
}
