//! The sample ranges of a shard that was begun under checkpoint version 1.
//!
//! Such shards took turns at the tasks of their engine, which cut the line of samples wherever a
//! task was full or the kind of walker changed. The numbers here belong to that format: do not
//! change them.

use crate::plan::{PassLine, Shard, ShardRanges};
use std::ops::Range;
use std::sync::Arc;

/// The ranges of `shard`, which was played in workgroups of `walkers`.
pub(super) fn ranges_of(shard: Shard, walkers: u32) -> ShardRanges {
    Arc::new(move |line, pass| {
        let tasks = (pass..).zip(tasks_in(line, walkers));
        tasks.filter(|(turn, _)| shard.owns(*turn)).map(|(_, task)| task).collect()
    })
}

fn tasks_in(line: PassLine, walkers: u32) -> Vec<Range<u64>> {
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
    tasks
}
