//! Keeps what an accumulator plays in a checkpoint.
//!
//! Each band records how many batches it holds, and a batch is the same whenever and in whatever
//! tile it is played. So a render that is stopped and resumed equals one that was not.

use super::develop::StoredTotals;
use super::file::Checkpoint;
use super::header::Header;
use super::lock::Lock;
use crate::accumulator::{Event, Job, Resumed, Settings, Warning};
use crate::error::{Error, Result};
use crate::output::PictureOptions;
use crate::render::{Renderer, Report, Watch, timed};
use crate::scene::Scene;
use std::path::Path;
use std::time::Duration;
use web_time::Instant;

/// However short the interval, at most one part in this many of the time goes to saving.
const WORK_PER_SAVE: u32 = 4;

pub const DEFAULT_INTERVAL: Duration = Duration::from_secs(30);

impl Renderer {
    /// Plays points into the checkpoint at `path` until it holds what `settings` ask for, and saves
    /// it every 30 seconds. A checkpoint that exists is resumed or added to; one that belongs to
    /// another render is refused. Also gives the render's warnings.
    pub fn render_to_checkpoint(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        path: impl AsRef<Path>,
    ) -> Result<(StoredTotals, Vec<Warning>)> {
        let job = (scene, &settings.settled_for(scene)?, PictureOptions::default());
        let file = (path.as_ref(), DEFAULT_INTERVAL);
        self.watched(|renderer, watch| Ok(accumulate(renderer, job, file, watch)?.0.unlocked()))
    }
}

/// Brings the checkpoint at `path` up to what `settings` ask for, saving every `interval`.
pub fn accumulate(
    renderer: &mut Renderer,
    (scene, settings, picture): (&Scene, &Settings, PictureOptions),
    (path, interval): (&Path, Duration),
    watch: Watch,
) -> Result<(StoredTotals, Report)> {
    let (start, mut report) = (Instant::now(), Report::default());
    let lock = Lock::take(path)?;
    timed(&mut report.setup, || renderer.accumulator().prepare(scene, settings))?;
    pollster::block_on(meter(renderer, watch, async || {}))?;
    let header = header_of(renderer.accumulator().job()?, (scene, settings, picture));
    let mut checkpoint = timed(&mut report.setup, || open(renderer, path, header, settings))?;
    let deadline = settings.time.map(|time| start + time);
    let times = (Some((start, interval)), deadline);
    let keeping = keep((renderer, watch), &mut checkpoint, times, &mut report, async || {});
    let kept = pollster::block_on(keeping);
    // Tiles that were finished before a failure are still worth keeping.
    if checkpoint.has_unsaved_totals() && !matches!(kept, Err(Error::File { .. })) {
        timed(&mut report.write, || checkpoint.save())?;
    }
    kept?;
    Ok((StoredTotals::of_run(checkpoint, lock), renderer.complete(report)?))
}

/// As [`accumulate`], into totals that have no file. Awaits `pause` so that other work can run.
#[cfg(feature = "studio")]
pub async fn accumulate_temporarily(
    (renderer, watch): (&mut Renderer, Watch<'_>),
    (scene, settings, picture): (&Scene, &Settings, PictureOptions),
    pause: impl AsyncFn(),
) -> Result<StoredTotals> {
    let deadline = settings.time.map(|time| Instant::now() + time);
    renderer.accumulator().prepare(scene, settings)?;
    meter(renderer, watch, &pause).await?;
    let header = header_of(renderer.accumulator().job()?, (scene, settings, picture));
    let mut checkpoint = Checkpoint::temporary(header)?;
    resume_job(renderer, &mut checkpoint, settings)?;
    keep((renderer, watch), &mut checkpoint, (None, deadline), &mut Report::default(), pause)
        .await?;
    Ok(StoredTotals::of_run(checkpoint, None))
}

/// Plays the pilot renders of a job that has been prepared.
async fn meter(renderer: &mut Renderer, watch: Watch<'_>, pause: impl AsyncFn()) -> Result<()> {
    while !matches!(renderer.next_watched(Watch { progress: None, ..watch })?, Event::Idle) {
        pause().await;
    }
    Ok(())
}

fn header_of(job: &Job, (scene, settings, picture): (&Scene, &Settings, PictureOptions)) -> Header {
    Header {
        scene: Scene { camera: job.visible.view.camera(), ..scene.clone() },
        size: job.frame.size,
        supersample: job.frame.supersample,
        seed: settings.seed,
        sampler: job.sampler(),
        shard: settings.shard,
        version_1_walkers: None,
        exposure: job.exposure().unwrap_or_default(),
        stages: Vec::new(),
        points: 0,
        picture,
    }
}

/// Opens or creates the checkpoint, and resumes the metered job from it.
fn open(
    renderer: &mut Renderer,
    path: &Path,
    header: Header,
    settings: &Settings,
) -> Result<Checkpoint> {
    let picture = header.picture;
    let mut checkpoint =
        if path.exists() { resume(path, header)? } else { Checkpoint::empty(path, header) };
    resume_job(renderer, &mut checkpoint, settings)?;
    let goal = renderer.accumulator().job()?.goal();
    let has_new_options = std::mem::replace(&mut checkpoint.header.picture, picture) != picture;
    // Saving now shows at once whether the file can be written.
    if !path.exists() || has_new_options || checkpoint.held().any(|held| held < goal) {
        checkpoint.save()?;
    }
    Ok(checkpoint)
}

/// Has the metered job go on from `checkpoint`, which is given the job's schedule.
fn resume_job(
    renderer: &mut Renderer,
    checkpoint: &mut Checkpoint,
    settings: &Settings,
) -> Result<()> {
    let accumulator = renderer.accumulator();
    accumulator.resume(Resumed {
        schedule: checkpoint.header.schedule(),
        held: checkpoint.held().collect(),
        ranges: checkpoint.header.shard_ranges(),
    })?;
    let job = accumulator.job()?;
    if settings.points.is_none() && settings.time.is_some() && !job.is_one_tile() {
        let cause = "an image of several tiles needs --points with a checkpoint";
        return Err(Error::Settings(cause.to_owned()));
    }
    checkpoint.header.stages = job.schedule.stages().to_vec();
    Ok(())
}

fn resume(path: &Path, wanted: Header) -> Result<Checkpoint> {
    let mut found = Checkpoint::open(path)?;
    let other_shard = (found.header.shard.number != wanted.shard.number).then_some("shard");
    if let Some(what) = found.header.difference(&wanted).or(other_shard) {
        return Err(found
            .refuse(format!("it belongs to a render with another {what}; it was left as it is")));
    }
    // The tone may have changed.
    found.header.scene = wanted.scene;
    Ok(found)
}

/// Adds what the job plays to `checkpoint`. `saving` is a start, and the interval between saves.
async fn keep(
    (renderer, watch): (&mut Renderer, Watch<'_>),
    checkpoint: &mut Checkpoint,
    (saving, deadline): (Option<(Instant, Duration)>, Option<Instant>),
    report: &mut Report,
    pause: impl AsyncFn(),
) -> Result<()> {
    let mut next_save = saving.map(|(start, interval)| start + interval);
    // When the accumulator was asked for its totals.
    let mut asked: Option<Instant> = None;
    loop {
        let now = Instant::now();
        if deadline.is_some_and(|deadline| now >= deadline) {
            renderer.accumulator().stop();
        }
        match renderer.next_watched(watch)? {
            Event::Idle => return Ok(()),
            Event::Totals(totals) => {
                timed(&mut report.write, || checkpoint.add(totals))?;
                if let Some(asked) = asked.take() {
                    timed(&mut report.write, || checkpoint.save())?;
                    let least = WORK_PER_SAVE * asked.elapsed();
                    next_save = saving.map(|(_, interval)| Instant::now() + interval.max(least));
                }
            }
            _ if next_save.is_some_and(|due| now >= due) && asked.is_none() => {
                renderer.accumulator().save();
                asked = Some(Instant::now());
            }
            _ => pause().await,
        }
    }
}
