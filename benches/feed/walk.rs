//! What the simulator knows of the walk kernel: how many points a dispatch holds, and the counters
//! that prove it. The records' layouts come from the shader itself.

use crate::simulator::Binding;
use std::collections::HashMap;
use wgpu::naga::{Module, TypeInner};

const LANES: u32 = 256;
/// As `shaders/records.wgsl` binds them.
const DISPATCH: usize = 0;
const TASKS: usize = 2;
const TASK_WORDS: usize = 3;
const TALLY: usize = 6;

/// In bytes: the size of each struct by its name, and the offset of each field by `Struct.field`.
#[derive(Debug)]
pub struct WalkKernel(HashMap<String, usize>);

impl WalkKernel {
    pub fn new(module: &Module) -> Self {
        let mut places = HashMap::new();
        for (_, ty) in module.types.iter() {
            if let (Some(name), TypeInner::Struct { members, span }) = (&ty.name, &ty.inner) {
                places.insert(name.clone(), *span as usize);
                for member in members {
                    let field = member.name.as_deref().unwrap_or_default();
                    places.insert(format!("{name}.{field}"), member.offset as usize);
                }
            }
        }
        Self(places)
    }

    /// Gives the points of all the workgroups, and those of the busiest.
    pub fn run(&self, bindings: &[Binding], workgroups: u32) -> (u64, u64) {
        let word = |bytes: &[u8], at: usize| bytemuck::pod_read_unaligned::<u32>(&bytes[at..][..4]);
        let [first_task, first_step, end_step] =
            ["first_task", "first_step", "end_step"].map(|field| {
                let (memory, at) = &bindings[DISPATCH];
                word(&memory.bytes.lock().unwrap(), at + self.0[&format!("Dispatch.{field}")])
            });
        let [task_size, first_range, end_range, range_size, samples, range_step] = [
            "Task",
            "Task.first_range",
            "Task.end_range",
            "SampleRange",
            "SampleRange.samples",
            "SampleRange.first_step",
        ]
        .map(|name| self.0[name]);
        // The tasks and their ranges lie in one buffer.
        let bytes = bindings[TASKS].0.bytes.lock().unwrap();
        let in_range = |index: u32| {
            let at = bindings[TASK_WORDS].1 + index as usize * range_size;
            let (count, start) = (word(&bytes, at + samples), word(&bytes, at + range_step));
            let before = |step: u32| {
                (u64::from(step.saturating_sub(start)) * u64::from(LANES)).min(count.into())
            };
            before(end_step) - before(first_step)
        };
        let (mut points, mut longest) = (0, 0);
        for task in first_task..first_task + workgroups {
            let at = bindings[TASKS].1 + task as usize * task_size;
            let in_task: u64 =
                (word(&bytes, at + first_range)..word(&bytes, at + end_range)).map(in_range).sum();
            (points, longest) = (points + in_task, longest.max(in_task));
        }
        let (tally, low) = (&bindings[TALLY].0, LANES as usize);
        (0..low).for_each(|lane| _ = tally.add_to_word(lane, workgroups));
        let carry = tally.add_to_word(low, points as u32);
        tally.add_to_word(low + 1, (points >> 32) as u32 + u32::from(carry));
        (points, longest)
    }
}
