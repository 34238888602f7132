//! How shards divided a pass under checkpoint version 1. It serves only to finish such shards.
//!
//! Shards took turns at the tasks of their engine, which cut the line of samples wherever a task
//! was full or the kind of walker changed. The numbers here belong to that format: do not change.

use super::Shard;
use super::scheduler::PassLine;
use std::ops::Range;

/// The stretches of pass number `pass` that fall to `shard`, for workgroups of `walkers`.
pub(super) fn tasks_of(shard: Shard, walkers: u32, line: PassLine, pass: u64) -> Vec<Range<u64>> {
    let (plan, is_gpu) = (line.plan, walkers == 256);
    let (walkers, max_steps): (u64, u64) = match (plan.tables.nonlinear(), is_gpu) {
        (Some(_), true) => (256, 10_000),
        (Some(_), false) => (768, 10_000),
        (None, true) => (256, 1 << 13),
        (None, false) => (walkers.into(), 1 << 16),
    };
    let even_steps = line.samples.div_ceil(1024 * walkers).min(max_steps);
    let (mut tasks, mut pieces, mut start) = (Vec::new(), 0, 0);
    for alike in plan.pieces.chunk_by(|a, b| a.walkers == b.walkers) {
        pieces += alike.len();
        let warm_up_steps = u64::from(plan.tables.layer(alike[0].walkers).warm_up_steps);
        let (length, end) = (walkers * even_steps.max(12 * warm_up_steps), line.end_of(pieces - 1));
        tasks.extend((start..end).step_by(length as usize).map(|at| at..end.min(at + length)));
        start = end;
    }
    (pass..).zip(tasks).filter(|(turn, _)| shard.owns(*turn)).map(|(_, task)| task).collect()
}
