//! The picture in the window: when to start it, how many points to queue, and when to show it.

use super::exchange::{Readout, WantedView};
use super::picture::{self, News};
use crate::accumulator::{Event, Job, Outputs, Rows, Settings, Subject};
use crate::engine::gpu::Gpu;
use crate::engine::workers::{Pending, Workers};
use crate::engine::{Backend, Hardware};
use crate::error::Result;
use crate::film::Depth;
use crate::plan::{Accuracy, Plan, Size};
use crate::render::{CAN_BLOCK, EngineChoice, Renderer, thread_pool};
use crate::scene::{Background, Curves, MAX_POINTS, Scene, Shading, Tone};
use crate::system::Effort;
use std::sync::Arc;
use std::time::Duration;
use web_time::Instant;

/// The time budget for the points of a new picture's first frame.
const FIRST_SLICE: Duration = Duration::from_millis(4);
/// How long a frame waits for a new picture. After that the old one stays until it is ready.
const PATIENCE: Duration = Duration::from_millis(100);
/// Even on a slow engine a first frame has enough points to be recognised.
const MIN_POINTS: u64 = 100_000;
/// The most points in a zoomed flame's first pass, and in any. The host finds their words, which
/// takes far longer than a fast device's own rate suggests.
const WORD_POINTS: [f64; 2] = [2.5e5, 8e6];
/// With too few points a solid has gaps, so one that is being dragged gets larger pixels.
const MIN_SOLID_POINTS: f64 = 3e6;
const SOLID_POINTS_PER_PIXEL: f64 = 25.0;
/// How long a dragged picture waits before it gets more points, as it will probably be replaced.
const DRAG_REST: Duration = Duration::from_millis(40);
/// Each pass must flush every piece, so an older picture's passes last up to this many time slices.
const MAX_SLICES_PER_PASS: u32 = 4;
/// If developing takes longer than this, a picture that is being dragged is a plainer draft.
const QUICK_DEVELOP: Duration = Duration::from_millis(3);
/// The interval between showings, as a multiple of the time that a showing takes.
const WORK_PER_SHOWING: u32 = 8;
const SHORTEST_SHOWING: Duration = Duration::from_millis(16);
/// With this many hits in a typical pixel, noise is under half a step of eight bits.
const CONVERGED_HITS: f64 = 16_000.0;
/// The limit on points per pixel, for views that too few points reach to converge.
const MAX_POINTS_PER_PIXEL: u64 = 30_000;
/// Gaps in the work count against the point rate, unless they are at least this long.
const MIN_PAUSE: Duration = Duration::from_millis(500);

/// With two threads, a new picture need not wait for a plan that is no longer wanted.
const PLANNING_THREADS: usize = 2;
/// A pass lasts at least this many of the device's report delays, or the device would mostly idle.
const DELAYS_PER_PASS: u32 = 3;

pub struct Live {
    renderer: Renderer,
    /// Worker threads for planning, which can take longer than a frame.
    planners: Workers,
    gpu: Gpu,
    settings: Settings,
    picture: Option<LivePicture>,
    /// What the GPU engine draws into.
    texture: Option<wgpu::Texture>,
    news: Option<News>,
    /// How many points fit in `FIRST_SLICE`, estimated from the previous picture.
    first_points: f64,
    full_develop_time: Duration,
}

struct LivePicture {
    wanted: WantedView,
    /// The job being planned, with its first points queued. `None` once the accumulator has it.
    planning: Option<Pending<Result<Job>>>,
    /// Finer pieces for later passes, which use the old ones meanwhile.
    finer_plan: Option<Pending<Arc<Plan>>>,
    is_draft: bool,
    tone: (Tone, Background, Curves),
    queued_points: u64,
    /// The point count of the last showing requested; `is_awaited` is true until it arrives.
    asked_points: u64,
    is_awaited: bool,
    showings: u32,
    next_showing: Instant,
    /// Time spent developing: the accumulator's total at the last showing, and that showing's part.
    develop_times: (Duration, Duration),
    /// Time since the picture began, excluding pauses.
    age: Duration,
    last_work: Instant,
    is_empty: bool,
    warning: Option<String>,
}

impl LivePicture {
    /// Whether the showing that is due is a frame of a drag.
    fn is_urgent(&self) -> bool {
        self.wanted.hurried && self.showings == 0
    }

    /// Whether some queued points have not been shown yet.
    fn is_behind(&self) -> bool {
        self.is_awaited || self.asked_points < self.queued_points
    }
}

/// All that can change with the points kept.
fn tone_of(scene: &Scene) -> (Tone, Background, Curves) {
    (scene.look.tone, scene.look.background, scene.look.curves.clone())
}

/// The scene to take the tone from. A draft spreads a flame's hits over one cell at most.
fn toned(scene: &Scene, is_draft: bool) -> Scene {
    scene.with_spread_up_to(if is_draft { 1.0 } else { f64::INFINITY })
}

impl Live {
    /// `gpu` is the window's own device, which the GPU engine shares.
    pub fn new(gpu: &Gpu, choice: &EngineChoice, settings: &Settings) -> Result<Self> {
        let mut renderer = Renderer::beside(gpu, choice)?;
        // In a browser, kernels compiled ahead for edits would delay the picture.
        renderer.accumulator().engines.expects_edits = CAN_BLOCK;
        renderer.accumulator().engines.expect_interruptions();
        Ok(Self {
            renderer,
            planners: Workers::new(thread_pool(Some(PLANNING_THREADS))?),
            gpu: gpu.clone(),
            settings: settings.clone(),
            picture: None,
            texture: None,
            news: None,
            first_points: 1e6,
            full_develop_time: Duration::ZERO,
        })
    }

    pub fn hardware(&mut self) -> Hardware {
        self.renderer.accumulator().hardware().clone()
    }

    /// Restarts if `wanted` is a different picture, and returns whether it did. Otherwise applies
    /// the tone of `scene`. Waits up to `PATIENCE` for either change.
    pub fn show(&mut self, wanted: &WantedView, scene: &Scene) -> Result<bool> {
        let tone = tone_of(scene);
        let keeps_points = self.serves(wanted);
        match &mut self.picture {
            // A slow picture would never show if each move of a drag started another.
            Some(picture) if picture.is_awaited && picture.showings == 0 && wanted.hurried => {
                return Ok(false);
            }
            Some(picture) if keeps_points => {
                if picture.tone == tone || picture.is_awaited {
                    return Ok(false);
                }
                picture.tone = tone;
                self.renderer.accumulator().set_tone(&toned(scene, picture.is_draft))?;
                self.ask()?;
            }
            _ => self.begin(wanted, scene),
        }
        self.work(PATIENCE, false).map(|_| !keeps_points)
    }

    fn serves(&mut self, wanted: &WantedView) -> bool {
        let Some(LivePicture { wanted: old, is_draft, .. }) = &self.picture else { return false };
        let is_same = Arc::ptr_eq(&old.tables, &wanted.tables)
            && old.sampler == wanted.sampler
            && (&old.view, old.size, old.restarts) == (&wanted.view, wanted.size, wanted.restarts);
        let shows_hurry = |job: &Job| {
            job.frame.shading == Shading::Solid
                || job.accuracy() != Accuracy::Exact
                || job.has_words()
        };
        let job = self.renderer.accumulator().job().ok();
        let is_rough = *is_draft || old.hurried && job.is_none_or(shows_hurry);
        is_same && (wanted.hurried || !is_rough)
    }

    fn begin(&mut self, wanted: &WantedView, scene: &Scene) {
        let is_draft = wanted.hurried && self.full_develop_time > QUICK_DEVELOP;
        let (mut size, mut supersample) =
            self.frame(wanted.size, if is_draft { 1 } else { self.settings.supersample });
        let mut points = self.first_points;
        if wanted.hurried && scene.look.shading == Shading::Solid {
            points = points.max(MIN_SOLID_POINTS);
            let step =
                (size.pixels() as f64 * SOLID_POINTS_PER_PIXEL / points).sqrt().ceil() as u32;
            let (width, height) = (size.width.div_ceil(step), size.height.div_ceil(step));
            (size, supersample) = (Size { width, height }, 1);
        }
        let settings = Settings {
            supersample,
            points: self.settings.points.or(Some(MAX_POINTS)),
            seed: self.settings.seed.wrapping_add(wanted.restarts),
            sampler: wanted.sampler,
            memory_bytes: self.settings.memory_bytes,
            ..Settings::new(size.width, size.height)
        };
        let effort = if wanted.hurried { Effort::Quick } else { Effort::Full };
        let subject = Subject {
            tables: wanted.tables.clone(),
            view: wanted.view.clone(),
            effort,
            moments: Vec::new(),
        };
        let toned = toned(scene, is_draft);
        // The engine's queue drains while the new picture is planned.
        self.renderer.accumulator().cancel();
        self.planners.clear();
        let planning = self.planners.spawn(move || {
            let mut job = Job::new(subject, &toned, &settings, true)?;
            let points = if job.has_words() { points.min(WORD_POINTS[0]) } else { points };
            job.queue_points((points as u64).max(MIN_POINTS)).map(|()| job)
        });
        if self.renderer.backend() == Backend::Gpu {
            picture::fit(&mut self.texture, &self.gpu, size);
        }
        self.picture = Some(LivePicture {
            wanted: wanted.clone(),
            planning: Some(planning),
            finer_plan: None,
            is_draft,
            tone: tone_of(scene),
            queued_points: 0,
            asked_points: 0,
            is_awaited: true,
            showings: 0,
            next_showing: Instant::now(),
            develop_times: Default::default(),
            age: Duration::ZERO,
            last_work: Instant::now(),
            is_empty: false,
            warning: None,
        });
    }

    /// Waits up to `patience` for a new picture's job, and starts it. Returns false while planning.
    fn start_once_planned(&mut self, patience: Duration) -> Result<bool> {
        let Some(picture) = &mut self.picture else { return Ok(true) };
        let Some(planning) = &picture.planning else { return Ok(true) };
        let Some(job) = planning.take() else {
            if !self.planners.is_idle() {
                self.planners.wait(patience);
            }
            return Ok(false);
        };
        picture.planning = None;
        let accumulator = self.renderer.accumulator();
        accumulator.load_job(job?)?;
        picture.queued_points = accumulator.job()?.schedule.points();
        self.ask().map(|()| true)
    }

    /// The largest size and supersampling, up to those given, that fit the engine and a texture.
    fn frame(&mut self, size: Size, supersample: u32) -> (Size, u32) {
        let cells =
            self.renderer.accumulator().engines.max_cells(self.settings.memory_bytes, None) as f64;
        let longest = f64::from(self.gpu.device.limits().max_texture_dimension_2d);
        let room = (cells / size.pixels() as f64).sqrt();
        let scale = room.min(longest / size.as_dvec2().max_element());
        let sides = (size.as_dvec2() * scale.min(1.0)).as_uvec2().max(glam::UVec2::ONE);
        (Size { width: sides.x, height: sides.y }, supersample.min(room as u32).max(1))
    }

    fn queue(&mut self, points: f64) -> Result<()> {
        let (Some(picture), accumulator) = (&mut self.picture, self.renderer.accumulator()) else {
            return Ok(());
        };
        let job = accumulator.job_mut()?;
        let for_words = (picture.queued_points as f64).clamp(WORD_POINTS[0], WORD_POINTS[1]);
        let points = if job.has_words() { points.min(for_words) } else { points };
        let points = (points as u64).max(MIN_POINTS);
        if picture.finer_plan.is_none() {
            picture.finer_plan = job.finer_planner(points).map(|plan| self.planners.spawn(plan));
        }
        let finer = picture.finer_plan.as_ref().and_then(Pending::take);
        picture.finer_plan.take_if(|_| finer.is_some());
        job.queue_points_with(points, finer)?;
        picture.queued_points = job.schedule.points();
        Ok(())
    }

    /// Asks for a showing: the picture, developed from all the points queued so far.
    fn ask(&mut self) -> Result<()> {
        let Some(picture) = &mut self.picture else { return Ok(()) };
        let mut outputs =
            self.texture.as_ref().map_or(Outputs::pixels(Depth::Eight), Outputs::texture);
        // Hits are counted only to detect an empty view. The first showings have too few points.
        outputs.skips_hits = !(picture.showings == 2 || picture.is_empty);
        outputs.is_urgent = picture.is_urgent();
        (picture.asked_points, picture.is_awaited) = (picture.queued_points, true);
        self.renderer.accumulator().develop(outputs)
    }

    /// Whether enough points are queued: all that the settings ask for, or else enough to converge.
    fn has_enough(&mut self) -> bool {
        let (Some(picture), Ok(job)) = (&self.picture, self.renderer.accumulator().job()) else {
            return true;
        };
        let (size, samples) = (job.frame.size, job.schedule.equivalent_samples_in(job.goal()));
        let typical_hits =
            job.exposure().unwrap_or_default().metered * samples / f64::from(size.height).powi(2);
        job.piece_count() == 0
            || match (self.settings.points, self.settings.time) {
                (None, None) => {
                    typical_hits >= CONVERGED_HITS
                        || picture.queued_points >= MAX_POINTS_PER_PIXEL * size.pixels()
                }
                (points, time) => {
                    points.is_some_and(|most| picture.queued_points >= most)
                        || time.is_some_and(|time| picture.age >= time)
                }
            }
    }

    /// The end of a dragged picture's rest. Points added before then would probably be discarded.
    pub fn rests_until(&self) -> Option<Instant> {
        let picture = self.picture.as_ref()?;
        let is_fresh = picture.wanted.hurried && picture.showings == 1;
        (is_fresh && !picture.is_behind()).then(|| picture.last_work + DRAG_REST)
    }

    /// `is_running` says whether more points are wanted.
    pub fn has_work(&mut self, is_running: bool) -> bool {
        self.picture.as_ref().is_some_and(LivePicture::is_behind)
            || is_running && !self.has_enough()
    }

    /// Works for about `slice`, or until a new picture is ready. Returns true if it stopped early
    /// because it cannot block to wait for the device.
    pub fn work(&mut self, slice: Duration, is_running: bool) -> Result<bool> {
        let start = Instant::now();
        while self.has_work(is_running)
            && let Some(left) = slice.checked_sub(start.elapsed())
        {
            if !self.start_once_planned(left)? {
                continue;
            }
            let wants_more = is_running && !self.has_enough();
            self.keep_busy(slice, wants_more)?;
            let event = self.renderer.next_event(left.min(FIRST_SLICE))?;
            let Some(picture) = &mut self.picture else { break };
            let gap = std::mem::replace(&mut picture.last_work, Instant::now()).elapsed();
            picture.age += if gap < MIN_PAUSE { gap } else { Duration::ZERO };
            match event {
                Event::Warning(warning) => picture.warning = Some(warning.to_string()),
                Event::Rows(rows) => return self.take_in(rows).map(|()| false),
                Event::Waiting if !CAN_BLOCK => return Ok(true),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Asks for a showing if one is due, and queues a pass if the last is nearly played.
    fn keep_busy(&mut self, slice: Duration, wants_more: bool) -> Result<()> {
        let (Some(picture), progress) = (&self.picture, self.renderer.accumulator().progress())
        else {
            return Ok(());
        };
        let length = (picture.age / 2)
            .clamp(FIRST_SLICE, FIRST_SLICE.max(MAX_SLICES_PER_PASS * slice))
            .max(DELAYS_PER_PASS * self.renderer.accumulator().engines.report_delay());
        let left = self.settings.time.map_or(length, |time| time.saturating_sub(picture.age));
        let points = progress.points_per_second * length.min(left).as_secs_f64();
        let backlog = (1.0 - progress.done) * picture.queued_points as f64;
        let is_due = !wants_more || Instant::now() >= picture.next_showing;
        if is_due && !picture.is_awaited && picture.asked_points < picture.queued_points {
            self.ask()
        } else if wants_more && !picture.is_awaited && backlog <= points / 2.0 {
            self.queue(points)
        } else {
            Ok(())
        }
    }

    fn take_in(&mut self, rows: Rows) -> Result<()> {
        let (Some(picture), accumulator) = (&mut self.picture, self.renderer.accumulator()) else {
            return Ok(());
        };
        let develop_time = accumulator.timings.tone - picture.develop_times.0;
        picture.develop_times = (accumulator.timings.tone, develop_time);
        // The GPU engine walks and develops a drag frame together, so developing is not timed.
        let is_timed = self.texture.is_none() || !picture.is_urgent();
        if is_timed && !picture.is_draft {
            self.full_develop_time =
                develop_time.saturating_sub(accumulator.engines.report_delay());
        }
        if picture.showings == 0 {
            // Points that are played before the device can report them cost no time.
            let slice = FIRST_SLICE.max(accumulator.engines.report_delay() / 2);
            let fitting = accumulator.progress().points_per_second * slice.as_secs_f64();
            self.first_points = fitting.min(4.0 * picture.asked_points as f64);
        }
        let was_counted = picture.showings == 2 || picture.is_empty;
        picture.is_empty = was_counted && rows.hits == 0 || accumulator.job()?.piece_count() == 0;
        (picture.showings, picture.is_awaited) = (picture.showings + 1, false);
        let size = accumulator.job()?.frame.size;
        let on_host = || News::Pixels { size, rgba: rows.pixels };
        self.news = Some(self.texture.clone().map_or_else(on_host, News::Texture));
        self.note_frame(Duration::ZERO);
        Ok(())
    }

    pub fn has_news(&self) -> bool {
        self.news.is_some()
    }

    pub fn take_news(&mut self) -> Option<News> {
        self.news.take()
    }

    /// Schedules the next showing, given how long the last one took to draw.
    pub fn note_frame(&mut self, drawing: Duration) {
        let Some(picture) = &mut self.picture else { return };
        // A young picture changes fast, so it is shown again sooner.
        let wait = (WORK_PER_SHOWING * (picture.develop_times.1 + drawing)).min(picture.age);
        picture.next_showing = Instant::now() + wait.max(SHORTEST_SHOWING);
    }

    pub fn readout(&mut self) -> Readout {
        let (engine, finished) = (self.hardware().to_string(), !self.has_work(true));
        let points = self.renderer.accumulator().progress().points as f64;
        let Some(picture) = &self.picture else { return Readout { engine, ..Readout::default() } };
        let empty = picture
            .is_empty
            .then(|| "the view is empty; C moves it to the attractor, and F fits it".to_owned());
        Readout {
            engine,
            backend: self.renderer.backend(),
            points,
            points_per_second: points / picture.age.as_secs_f64().max(1e-6),
            finished,
            warning: empty.or(picture.warning.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{Tables, View};
    use crate::scene::{Game, Sampler};
    use crate::testing;

    fn wanted(scene: &Scene) -> WantedView {
        let (tables, size) = (Tables::new(scene).unwrap(), Size { width: 64, height: 48 });
        let view = View::of(&scene.camera, &tables.system, size);
        WantedView { view, tables, size, sampler: Sampler::Even, restarts: 0, hurried: false }
    }

    fn live(backend: Backend) -> Option<Live> {
        let choice = EngineChoice { backend, ..EngineChoice::default() };
        Some(Live::new(&testing::gpu()?, &choice, &Settings::new(64, 48)).unwrap())
    }

    /// Says whether there is a new picture at the end.
    fn finish(live: &mut Live, is_running: bool) -> bool {
        while live.has_work(is_running) {
            live.work(FIRST_SLICE, is_running).unwrap();
        }
        live.take_news().is_some()
    }

    #[test]
    fn it_stops_by_itself_and_a_new_tone_keeps_the_points() {
        for mut live in [Backend::Cpu, Backend::Gpu].into_iter().filter_map(live) {
            let mut scene = Scene::preset("fern").unwrap();
            let wanted = wanted(&scene);
            assert!(live.show(&wanted, &scene).unwrap() && finish(&mut live, true));
            let Readout { points, finished, warning, .. } = live.readout();
            assert!(finished && warning.is_none());
            assert_eq!(live.renderer.finish(Default::default()).unwrap().hits as f64, points);
            assert!(!live.show(&wanted, &scene).unwrap() && !finish(&mut live, true));
            scene.look.tone.gamma = 2.0;
            assert!(!live.show(&wanted, &scene).unwrap() && finish(&mut live, true));
            scene.look.curves.0[0] = vec![[0.0, 0.5], [1.0, 1.0]];
            assert!(!live.show(&wanted, &scene).unwrap() && finish(&mut live, true));
            assert_eq!(live.readout().points, points);
        }
    }

    #[test]
    fn dragging_a_map_compiles_no_shader() {
        // The gasket's maps share a matrix until one is dragged.
        for preset in ["fern", "sierpinski"] {
            let Some(mut live) = live(Backend::Gpu) else { return };
            let mut scene = Scene::preset(preset).unwrap();
            let mut maps = scene.free_maps().unwrap();
            let mut compiled = Vec::new();
            for step in 0..13 {
                scene.game = Game::Maps(maps.clone());
                assert!(
                    live.show(&WantedView { hurried: step > 0, ..wanted(&scene) }, &scene).unwrap()
                );
                assert!(finish(&mut live, false));
                compiled.push(live.gpu.faults.compilations());
                // By the end this map stretches, and the attractor has no bound.
                maps[2].affine.matrix2 *= 1.15;
            }
            assert_eq!(compiled, [compiled[0]; 13], "{preset}");
        }
    }
}
