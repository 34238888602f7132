//! Cuts a job's pieces, which is slow enough that a caller may want it done on another thread.

use super::Job;
use crate::accumulator::Settings;
use crate::accumulator::Subject;
use crate::error::{Error, Result};
use crate::plan::{Plan, Stage};
use crate::scene::{MAX_POINTS, Scene};
use std::sync::Arc;

impl Job {
    /// A job whose pieces are already cut for all that `settings` ask. It needs no engine.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub fn planned(scene: &Scene, settings: &Settings, has_pieces: bool) -> Result<Self> {
        let mut job = Self::new(Subject::of(scene, settings)?, scene, settings, has_pieces)?;
        job.plan_for(job.settings.planned_points());
        Ok(job)
    }

    /// A closure that cuts the pieces for `points`, on any thread.
    fn planner(&self, points: u64) -> impl FnOnce() -> Arc<Plan> + use<> {
        let (visible, frame, sampler) = (self.visible.clone(), self.frame, self.settings.sampler);
        let (has_pieces, words) = (self.has_pieces, self.words.clone());
        move || match (words, has_pieces) {
            (Some(words), _) => Arc::new(Plan::of_words(&visible, &words, frame, points)),
            (None, true) => Arc::new(Plan::new(&visible, frame, points, sampler)),
            (None, false) => Arc::new(Plan::without_pieces(&visible, frame, points)),
        }
    }

    pub(super) fn plan_for(&mut self, points: u64) -> Arc<Plan> {
        let known = self.plans.iter().position(|plan| plan.planned_points == points);
        let known = known.map(|index| self.plans.remove(index));
        self.remember(known.unwrap_or_else(|| self.planner(points)()))
    }

    /// Two plans are kept, since a stage may be queued while the one before it is still being scheduled.
    fn remember(&mut self, plan: Arc<Plan>) -> Arc<Plan> {
        self.plans.truncate(1);
        self.plans.insert(0, plan.clone());
        plan
    }

    /// As `planner`, if a stage of `points` would gain from finer pieces than the last one had.
    pub fn finer_planner(&self, points: u64) -> Option<impl FnOnce() -> Arc<Plan> + use<>> {
        let wanted = points.min(self.points_left()).min(self.settings.max_planned_points());
        let last = self.schedule.stages().last().map_or(0, |stage| stage.planned_points);
        (wanted > 2 * last).then(|| self.planner(wanted))
    }

    fn points_left(&self) -> u64 {
        let limit = self.settings.points.filter(|_| self.budget.is_open()).unwrap_or(MAX_POINTS);
        limit.saturating_sub(self.schedule.points())
    }

    pub fn queue_points(&mut self, points: u64) -> Result<()> {
        self.check_takes_points()?;
        self.queue_points_with(points, self.finer_planner(points).map(|planner| planner()))
    }

    /// Queues a stage with the pieces of `finer`, or else with those of the last stage.
    pub fn queue_points_with(&mut self, points: u64, finer: Option<Arc<Plan>>) -> Result<()> {
        self.check_takes_points()?;
        let points = points.min(self.points_left());
        let last = self.schedule.stages().last().map(|stage| stage.planned_points);
        if points > 0 {
            let plan = match finer {
                Some(plan) => self.remember(plan),
                None => self.plan_for(last.unwrap_or(points)),
            };
            let samples = if plan.pieces.is_empty() { 0.0 } else { points as f64 / plan.keep_rate };
            self.push(Stage::new(&plan, points, samples.round() as u64));
        }
        Ok(())
    }

    fn check_takes_points(&mut self) -> Result<()> {
        if self.pause.is_some() {
            return Err(Error::Stopped);
        }
        self.require_one_tile("more points")
    }
}
