//! Plays a shot tile by tile, until its points or its time run out.

use super::{Developed, Outputs, Report, Rig, Settings, Shot, Status, timed};
use crate::error::{Error, Result};
use crate::film::Finish;
use crate::plan::{Pass, Shard, Tile};
use crate::scene::{Game, Julia, Scene};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

const FIRST_TIMED_PASS_TRIALS: u64 = 1 << 20;
/// This many passes are dealt once and kept for every tile.
const KEPT_PASSES: usize = 16;

impl Rig {
    /// Renders `scene`, handing over each tile as it is finished.
    pub fn stream(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        mut outputs: Outputs,
    ) -> Result<Report> {
        // A steered walk shows the whole of a Julia set, but only a fair one has its true density.
        if let Game::Julia(julia @ Julia { steered: true, .. }) = scene.game
            && let Some(rows) = outputs.pixel_hits.take()
        {
            let game = Game::Julia(Julia { steered: false, ..julia });
            let fair = Scene { game, ..scene.clone() };
            let counted =
                Outputs { pixel_hits: Some(rows), watch: outputs.watch, ..Outputs::default() };
            let fair_report = self.stream(&fair, settings, counted)?;
            if outputs.pixels.is_none() {
                return Ok(fair_report);
            }
        }
        let start = Instant::now();
        let shot = Shot::prepare(self, scene, settings)?;
        let report = Report { setup: start.elapsed(), ..shot.report() };
        let mut job = Job {
            finish: Finish { points: settings.point_limit(), depth: outputs.depth },
            rig: self,
            shot,
            scene,
            settings,
            outputs,
            report,
            passes: None,
            kept_passes: Vec::new(),
            next_row: 0,
            played: AtomicU64::new(0),
            expected: 0.0,
        };
        while let Err(error) = job.play_remaining_tiles() {
            job.outputs.watch.warn(&job.rig.recover(error)?);
        }
        Ok(job.report)
    }
}

struct Job<'a, 'out> {
    rig: &'a mut Rig,
    shot: Shot,
    scene: &'a Scene,
    settings: &'a Settings,
    outputs: Outputs<'out>,
    finish: Finish,
    report: Report,
    /// The trials of each pass, once they are settled. Every tile plays the same ones.
    passes: Option<Vec<u64>>,
    kept_passes: Vec<Arc<Pass>>,
    /// The first row of pixels that has not been written.
    next_row: u32,
    /// Trials played and to be played, with those that straddle tiles counted in each.
    played: AtomicU64,
    expected: f64,
}

impl Job<'_, '_> {
    fn play_remaining_tiles(&mut self) -> Result<()> {
        let plan = self.shot.plan.clone();
        let cells = self.rig.tile_cells(&plan, self.settings.max_tile_cells);
        let rows = self.next_row..plan.frame.size.height;
        let tiles =
            plan.frame.tiles(rows, cells, self.shot.tone(self.scene, self.finish).apron_cells(), 1);
        let trials = plan.trials_for(self.settings.point_limit());
        let full_pass = plan.pass_trials(self.rig.engine.workgroup());
        self.kept_passes.clear();

        // The share of all trials that each tile plays.
        let probe = self.shot.pass(self.rig.engine.as_ref(), 0, trials.clamp(1, full_pass));
        let load = |tile| {
            probe.chains_in(tile).map(|chain| chain.trials).sum::<u64>() as f64
                / probe.trials as f64
        };
        let loads: Vec<f64> = tiles.iter().map(load).collect();
        let total_load: f64 = loads.iter().sum();
        *self.played.get_mut() = 0;
        self.expected = total_load * trials as f64;

        // Under a time limit the busiest tile goes first, and settles the passes for all.
        let mut played_first = None;
        if let (None, Some(time)) = (&self.passes, self.settings.time.filter(|_| total_load > 0.0))
        {
            let busiest =
                (0..tiles.len()).max_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
            self.passes =
                Some(self.play_for(&tiles[busiest], time, loads[busiest] / total_load, trials)?);
            self.expected = total_load * self.shot.trials as f64;
            played_first = Some((busiest, self.develop()?));
        }
        let even_passes = || {
            (0..trials)
                .step_by(full_pass as usize)
                .map(|done| full_pass.min(trials - done))
                .collect()
        };
        let passes = self.passes.get_or_insert_with(even_passes).clone();

        for (index, tile) in tiles.iter().enumerate() {
            let developed = match played_first.take_if(|(first, _)| *first == index) {
                Some((_, developed)) => developed,
                None => {
                    timed(&mut self.report.setup, || {
                        self.shot.begin(self.rig.engine.as_mut(), tile)
                    })?;
                    for &trials in &passes {
                        self.add_pass(trials, None)?;
                        if self.outputs.watch.should_stop() {
                            break;
                        }
                    }
                    self.develop()?
                }
            };
            // Only a whole image is worth keeping.
            if self.outputs.watch.should_stop() && tile.pixel_rows != plan.frame.whole().pixel_rows
            {
                return Err(Error::Stopped);
            }
            self.outputs.write(&developed, &mut self.report)?;
            self.next_row = tile.pixel_rows.end;
        }
        Ok(())
    }

    /// Plays `tile` for its `share` of `time`; returns the trials of each pass.
    fn play_for(
        &mut self,
        tile: &Tile,
        time: Duration,
        share: f64,
        most_trials: u64,
    ) -> Result<Vec<u64>> {
        timed(&mut self.report.setup, || self.shot.begin(self.rig.engine.as_mut(), tile))?;
        let full_pass = self.shot.plan.pass_trials(self.rig.engine.workgroup());
        let (start, allowed) = (Instant::now(), time.as_secs_f64() * share);
        let (mut passes, mut next) = (Vec::new(), FIRST_TIMED_PASS_TRIALS);
        loop {
            let (trials, before) = (next.min(most_trials - self.shot.trials), start.elapsed());
            self.add_pass(trials, Some((start, time)))?;
            passes.push(trials);
            let left = allowed - start.elapsed().as_secs_f64();
            if left <= 0.01 * allowed
                || self.shot.trials == most_trials
                || self.outputs.watch.should_stop()
            {
                return Ok(passes);
            }
            let fitting = trials as f64 * left / (start.elapsed() - before).as_secs_f64();
            next = (fitting as u64).clamp(FIRST_TIMED_PASS_TRIALS, (8 * trials).min(full_pass));
        }
    }

    fn add_pass(&mut self, trials: u64, clock: Option<(Instant, Duration)>) -> Result<()> {
        let Self { rig, shot, played, expected, kept_passes, .. } = self;
        let (watch, keep_rate) = (self.outputs.watch, shot.plan.keep_rate);
        let can_keep_image = self.next_row == 0
            && rig.engine.tile().pixel_rows == shot.plan.frame.whole().pixel_rows;
        let progress = |trials| {
            let played = (played.fetch_add(trials, Ordering::Relaxed) + trials) as f64;
            let by_clock =
                clock.map_or(0.0, |(start, time)| start.elapsed().div_duration_f64(time));
            watch.report(Status {
                done: (played / *expected).max(by_clock).min(1.0),
                points: played * keep_rate,
            })?;
            if watch.should_stop() && !can_keep_image {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        timed(&mut self.report.iterate, || {
            let kept = kept_passes.get(shot.passes as usize).cloned();
            let pass = kept
                .unwrap_or_else(|| Arc::new(shot.pass(rig.engine.as_ref(), shot.passes, trials)));
            if kept_passes.len() as u64 == shot.passes && kept_passes.len() < KEPT_PASSES {
                kept_passes.push(pass.clone());
            }
            shot.add_pass(rig.engine.as_mut(), &pass, &progress)
        })
    }

    fn develop(&mut self) -> Result<Developed> {
        let Self { rig, outputs, shot, .. } = self;
        let engine = rig.engine.as_mut();
        let tone = shot.tone(self.scene, self.finish);
        let developed = timed(&mut self.report.tone, || -> Result<Developed> {
            let pixels = if outputs.pixels.is_some() { engine.develop(&tone)? } else { Vec::new() };
            let pixel_hits =
                if outputs.pixel_hits.is_some() { engine.pixel_hits()? } else { Vec::new() };
            let hits = if pixel_hits.is_empty() { engine.hits()? } else { pixel_hits.iter().sum() };
            Ok(Developed { pixels, pixel_hits, hits, points: engine.points()? })
        })?;
        // Some drivers drop work that runs too long, and say nothing.
        let plays_all = shot.plan.keep_rate == 1.0
            && shot.shard == Shard::WHOLE
            && !shot.plan.pieces.is_empty();
        if plays_all && *engine.tile() == shot.plan.frame.whole() && developed.points != shot.trials
        {
            return Err(Error::Gpu("the driver dropped some of the work".to_owned()));
        }
        Ok(developed)
    }
}

#[cfg(test)]
mod tests;
