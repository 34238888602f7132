//! Goes on from totals that the caller keeps.

use super::Job;
use crate::accumulator::{Engines, Warning};
use crate::error::{Error, Result};
use crate::plan::{MotionKind, Schedule, ShardRanges, Stage};

/// What a checkpoint already holds of a job.
pub struct Resumed {
    pub schedule: Schedule,
    /// How many batches each band holds. The count changes only between rows of pixels.
    pub held: Vec<u64>,
    /// The shard's samples, if it does not take turns at batches. The ranges hold only for pieces
    /// that do not spill, and for the size of pass that the schedule has.
    pub ranges: Option<ShardRanges>,
}

impl Job {
    /// A zoomed flame or Julia set goes on as its `last` stage was played, with words or without,
    /// whatever a pilot says now. The stage's samples have their weight only when played that way.
    fn follow_stored_words(&mut self, last: &Stage) -> Result<()> {
        if !matches!(self.visible.tables.motion(), MotionKind::Nonlinear | MotionKind::SquareRoot) {
            return Ok(());
        }
        // In the plain game a sample stands for just itself.
        let had_words = (last.sample_weight - 1.0).abs() > 1e-9;
        let words = had_words.then(|| self.visible.words()).flatten();
        if had_words && words.is_none() {
            let cause = "the checkpoint's pieces cannot be found again; \
                go on with the program and on the kind of machine that began it";
            return Err(Error::Settings(cause.to_owned()));
        }
        (self.words, self.plans) = (words.cloned(), Vec::new());
        Ok(())
    }

    pub(in crate::accumulator) fn resume(
        &mut self,
        resumed: Resumed,
        engines: &Engines,
    ) -> Result<Option<Warning>> {
        let Resumed { schedule, held, ranges } = resumed;
        let furthest = schedule.pass_end(held.iter().copied().max().unwrap_or(0));
        // A render that was begun without spilling pieces must go on without them.
        if let Some(last) = schedule.stages().last().filter(|_| self.visible.may_spill()) {
            let plan = self.plan_for(last.planned_points);
            if ranges.is_some() || last.fingerprint != Some(plan.fingerprint()) {
                (self.has_pieces, self.plans) = (false, Vec::new());
            }
        }
        if let Some(last) = schedule.stages().last() {
            self.follow_stored_words(last)?;
        }
        // Whole passes add up whatever their pieces were. Parts of one do not.
        let is_part =
            |&batches: &u64| self.sampling.shard.count > 1 || schedule.pass_end(batches) != batches;
        let mut open: Vec<Stage> = held
            .iter()
            .filter(|held| is_part(held))
            .filter_map(|&held| Some(schedule.pass_of(held)?.stage))
            .collect();
        open.dedup();
        for stage in open {
            let found = self.plan_for(stage.planned_points).fingerprint();
            if stage.fingerprint.is_some_and(|stored| stored != found) {
                let cause = "the checkpoint holds part of a pass whose pieces were cut another way; \
                    finish it with the program and on the kind of machine that began it";
                return Err(Error::Settings(cause.to_owned()));
            }
        }
        let ((plan, warning), wanted) =
            (self.lay_out(engines, Some(held))?, self.settings.point_limit());
        (self.schedule, self.sampling.ranges) = (schedule, ranges);
        if let Some(more) = wanted.checked_sub(self.schedule.points()).filter(|&more| more > 0) {
            let stage = Stage::new(&plan, more, plan.samples_for(more));
            // Only a shard from a version 1 checkpoint has ranges. It keeps that version's pass
            // size, since the render's other shards may have been continued under version 1.
            let old = self.schedule.stages().last().filter(|_| self.sampling.ranges.is_some());
            self.push(old.map_or(stage, |old| {
                let Stage { pass_samples, batch_samples, fingerprint, .. } = *old;
                Stage { pass_samples, batch_samples, fingerprint, ..stage }
            }));
        }
        self.goal = self.schedule.batches_for(wanted).max(furthest);
        Ok(warning)
    }
}
