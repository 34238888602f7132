//! Plays a render's passes into its checkpoint.
//!
//! Each stripe records how many passes it holds, and a pass is the same whenever and in whatever
//! tile it is played. So a render that is killed and resumed equals one that was not.

use super::develop::Totals;
use super::file::Checkpoint;
use super::header::{Header, Stage};
use crate::error::{Error, Result};
use crate::film::{Film, STRIPE_ROWS};
use crate::plan::{Plan, Tile};
use crate::render::{Report, Rig, Settings, Shot, Status, Watch, timed};
use crate::scene::Scene;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// However short the interval, at most one part in this many of the time goes to saving.
const WORK_PER_SAVE: u32 = 4;

/// Brings the checkpoint at `path` up to what `settings` ask for, saving every `interval`.
pub fn accumulate(
    rig: &mut Rig,
    (scene, settings): (&Scene, &Settings),
    (path, interval): (&Path, Duration),
    watch: Watch,
) -> Result<(Totals, Report)> {
    let start = Instant::now();
    let shot = Shot::prepare(rig, scene, settings)?;
    let scene = Scene { camera: shot.visible.view.camera(), ..scene.clone() };
    let header = Header {
        scene,
        frame: shot.plan.frame,
        seed: shot.seed,
        shard: shot.shard,
        workgroup_walkers: rig.engine.workgroup().walkers,
        exposure: shot.exposure,
        stages: Vec::new(),
        points: 0,
    };
    let checkpoint =
        if path.exists() { resume(path, header)? } else { Checkpoint::empty(path, header) };
    let report = shot.report();
    let mut run = Run {
        planned_points: settings.planned_points(),
        deadline: settings.time.map(|time| start + time),
        next_save: start + interval,
        rig,
        shot,
        checkpoint,
        settings,
        watch,
        report,
        interval,
        film: Film::default(),
        played: AtomicU64::new(0),
        unsaved: false,
    };
    let goal = run.settle_goal()?;
    run.report.setup = start.elapsed();
    let played = loop {
        match run.play_tiles(goal) {
            Err(error @ Error::Gpu(_))
                if settings.shard.count == 1 || run.rig.choice.backend == crate::Backend::Gpu =>
            {
                match run.rig.recover(error) {
                    Ok(how) => watch.warn(&how),
                    Err(error) => break Err(error),
                }
            }
            played => break played,
        }
    };
    // Tiles that were finished before a failure are still worth keeping.
    if run.unsaved && !matches!(played, Err(Error::File { .. })) {
        run.save()?;
    }
    played?;
    let Run { checkpoint, report, .. } = run;
    Ok((Totals::of_one(checkpoint)?, report))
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

struct Run<'a> {
    rig: &'a mut Rig,
    shot: Shot,
    /// What the shot's pieces were cut for.
    planned_points: u64,
    checkpoint: Checkpoint,
    settings: &'a Settings,
    watch: Watch<'a>,
    report: Report,
    film: Film,
    interval: Duration,
    next_save: Instant,
    deadline: Option<Instant>,
    played: AtomicU64,
    unsaved: bool,
}

impl Run<'_> {
    /// Adds a stage if more points are wanted; returns how many passes every stripe should hold.
    fn settle_goal(&mut self) -> Result<u64> {
        let (wanted, frame) = (self.settings.point_limit(), self.shot.plan.frame);
        if self.settings.points.is_none()
            && self.deadline.is_some()
            && frame.cell_count() > self.tile_cells()
        {
            return Err(Error::Settings(
                "an image of several tiles needs --points with a checkpoint".to_owned(),
            ));
        }
        let header = &mut self.checkpoint.header;
        let asked: u64 = header.stages.iter().map(|stage| stage.points).sum();
        if wanted > asked {
            let plan: &Plan = &self.shot.plan;
            header.stages.push(Stage {
                points: wanted - asked,
                planned_points: self.planned_points,
                trials: plan.trials_for(wanted - asked),
                pass_trials: plan.pass_trials(self.rig.engine.workgroup()),
                samples_per_trial: plan.samples(1),
            });
        }
        let mut left = wanted;
        let passes_of = |stage: &Stage| {
            let share = left.min(stage.points) as f64 / stage.points.max(1) as f64;
            left = left.saturating_sub(stage.points);
            ((share * stage.trials as f64 / stage.pass_trials as f64).ceil() as u64)
                .min(stage.passes())
        };
        let goal = header.stages.iter().map(passes_of).sum();
        let goal = self.checkpoint.stripes.iter().map(|stripe| stripe.passes).fold(goal, u64::max);
        // Saving now shows at once whether the file can be written.
        if self.checkpoint.stripes.iter().any(|stripe| stripe.passes < goal) {
            self.save()?;
        }
        Ok(goal)
    }

    fn tile_cells(&self) -> u64 {
        self.rig.tile_cells(&self.shot.plan, self.settings.max_tile_cells)
    }

    fn must_stop(&self) -> bool {
        self.watch.should_stop() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn play_tiles(&mut self, goal: u64) -> Result<()> {
        let frame = self.shot.plan.frame;
        // The fewest rows of pixels that fill whole stripes.
        let step = (1..)
            .find(|rows| (rows * frame.supersample).is_multiple_of(STRIPE_ROWS as u32))
            .unwrap_or(1);
        while let Some(first) =
            self.checkpoint.stripes.iter().position(|stripe| stripe.passes < goal)
        {
            let held = self.checkpoint.stripes[first].passes;
            let alike = self.checkpoint.stripes[first..]
                .iter()
                .take_while(|stripe| stripe.passes == held)
                .count();
            let [top, bottom] = [first, first + alike].map(|stripe| (stripe * STRIPE_ROWS) as u32);
            if !top.is_multiple_of(frame.supersample) {
                return Err(self
                    .checkpoint
                    .refuse("it is damaged: a row of pixels is half finished"));
            }
            let rows =
                top / frame.supersample..bottom.div_ceil(frame.supersample).min(frame.size.height);
            let tile = frame.tiles(rows, self.tile_cells(), 0, step).swap_remove(0);
            let held = self.play_tile(&tile, held, goal)?;
            self.store(&tile, held)?;
            if self.must_stop() {
                break;
            }
            if Instant::now() >= self.next_save {
                self.save()?;
            }
        }
        Ok(())
    }

    /// Plays passes from `first` on, until the goal or a reason to pause; returns the next one.
    fn play_tile(&mut self, tile: &Tile, first: u64, goal: u64) -> Result<u64> {
        timed(&mut self.report.setup, || self.shot.begin(self.rig.engine.as_mut(), tile))?;
        let stripes = &self.checkpoint.stripes;
        let held: f64 = stripes.iter().map(|stripe| stripe.passes as f64).sum();
        let (all, tile_stripes) =
            (goal as f64 * stripes.len() as f64, tile.cell_rows.len().div_ceil(STRIPE_ROWS));
        for index in first..goal {
            let stages = self.checkpoint.header.numbered_stages();
            let Some((start, &stage)) = stages.take_while(|(start, _)| *start <= index).last()
            else {
                break;
            };
            if stage.planned_points != self.planned_points {
                self.shot.replan(self.rig.engine.as_mut(), stage.planned_points)?;
                self.planned_points = stage.planned_points;
            }
            let trials = stage.trials_in(index - start + 1) - stage.trials_in(index - start);
            let pass = self.shot.pass(self.rig.engine.as_ref(), index, trials);
            let in_tile: u64 = pass.chains_in(tile).map(|chain| chain.trials).sum();
            let (played, before, watch) =
                (&self.played, self.played.load(Ordering::Relaxed), self.watch);
            let progress = |trials| {
                let played = played.fetch_add(trials, Ordering::Relaxed) + trials;
                let passes = (index - first) as f64 + (played - before) as f64 / in_tile as f64;
                watch.report(Status {
                    done: (held + passes * tile_stripes as f64) / all,
                    points: played as f64,
                })
            };
            timed(&mut self.report.iterate, || self.rig.engine.play(&pass, &progress))?;
            if self.must_stop() || Instant::now() >= self.next_save {
                return Ok(index + 1);
            }
        }
        Ok(goal)
    }

    fn store(&mut self, tile: &Tile, passes: u64) -> Result<()> {
        let Self { rig, checkpoint, film, .. } = self;
        let first = tile.cell_rows.start as usize / STRIPE_ROWS;
        self.unsaved = true;
        timed(&mut self.report.write, || {
            let points = rig.engine.points()?;
            rig.engine.take_totals(film)?;
            checkpoint.add_to(first, film.stripes_mut())?;
            checkpoint.replace(first, film.stripes_mut(), passes)?;
            checkpoint.header.points += points;
            Ok(())
        })
    }

    fn save(&mut self) -> Result<()> {
        let start = Instant::now();
        timed(&mut self.report.write, || self.checkpoint.save())?;
        self.next_save = Instant::now() + self.interval.max(WORK_PER_SAVE * start.elapsed());
        self.unsaved = false;
        Ok(())
    }
}
