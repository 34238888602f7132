//! Fault injection for tests.

use super::device::{Failure, Gpu};
use super::stopwatch::WALK;
use super::submission::{Commands, Launch};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use wgpu::{BindGroupLayout, ComputePipeline};

/// A fault to inject into one submission.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InjectedFault {
    Dropped,
    /// This and the next two variants each drop one of the submission's three command buffers.
    NoUploads,
    NoDispatch,
    NoReads,
    /// Half of a dispatch's workgroups never start.
    HalfRun,
    /// The first workgroup does its work, but is killed before it records that it finished.
    Torn,
    DeviceLost,
}

type Script = Box<dyn Fn(u32) -> Option<InjectedFault> + Send>;

#[derive(Default)]
pub struct Faults {
    /// Chooses a fault from the submission's number, counted from 0.
    script: Mutex<Option<Script>>,
    submissions: AtomicU32,
    compilations: AtomicU32,
    /// Larger buffers are refused; 0 for no limit.
    max_bytes: AtomicU64,
    /// Walks of more steps are dropped; 0 for no limit. `is_too_long` marks the next submission.
    max_steps: AtomicU64,
    is_too_long: AtomicBool,
    /// Pairs of old and new text, replaced in every kernel's source.
    patches: Mutex<Vec<[&'static str; 2]>>,
    sources: Mutex<Vec<(ComputePipeline, String, String, BindGroupLayout)>>,
}

impl Faults {
    pub fn inject(&self, script: impl Fn(u32) -> Option<InjectedFault> + Send + 'static) {
        self.submissions.store(0, Ordering::Relaxed);
        *self.script.lock().unwrap() = Some(Box::new(script));
    }

    /// The number of submissions since the last call to `inject`.
    pub fn submissions(&self) -> u32 {
        self.submissions.load(Ordering::Relaxed)
    }

    /// How many kernels have been asked for.
    pub fn compilations(&self) -> u32 {
        self.compilations.load(Ordering::Relaxed)
    }

    pub(super) fn on_compile_asked(&self) {
        self.compilations.fetch_add(1, Ordering::Relaxed);
    }

    pub fn refuse_buffers_over(&self, bytes: u64) {
        self.max_bytes.store(bytes, Ordering::Relaxed);
    }

    /// Drops walk submissions of more than `steps`, as a driver's watchdog would.
    pub fn kill_walks_over(&self, steps: u64) {
        self.max_steps.store(steps, Ordering::Relaxed);
    }

    pub(super) fn on_walk(&self, steps: f64) {
        let is_too_long = (1..steps as u64).contains(&self.max_steps.load(Ordering::Relaxed));
        self.is_too_long.store(is_too_long, Ordering::Relaxed);
    }

    pub(super) fn on_buffer(&self, gpu: &Gpu, bytes: u64) {
        if (1..bytes).contains(&self.max_bytes.load(Ordering::Relaxed)) {
            gpu.fail(Failure::OutOfMemory);
        }
    }

    pub fn patch_kernels(&self, patches: &[[&'static str; 2]]) {
        self.patches.lock().unwrap().extend(patches);
    }

    pub(super) fn patched(&self, source: &str) -> String {
        let patches = self.patches.lock().unwrap();
        patches.iter().fold(source.to_owned(), |source, [old, new]| source.replace(old, new))
    }

    pub(super) fn on_compile(
        &self,
        pipeline: &ComputePipeline,
        source: &str,
        entry: &str,
        layout: &BindGroupLayout,
    ) {
        let record = (pipeline.clone(), source.to_owned(), entry.to_owned(), layout.clone());
        self.sources.lock().unwrap().push(record);
    }

    /// What to record despite the fault: whether the copies before the dispatches, which
    /// dispatches, and whether the copies after them.
    pub(super) fn on_submit(&self, gpu: &Gpu, commands: &Commands) -> (bool, Vec<Launch>, bool) {
        let number = self.submissions.fetch_add(1, Ordering::Relaxed);
        let fault = self.script.lock().unwrap().as_ref().and_then(|script| script(number));
        let fault = fault.or(self
            .is_too_long
            .swap(false, Ordering::Relaxed)
            .then_some(InjectedFault::NoDispatch));
        let mut launches = commands.launches.clone();
        // The first dispatch of a walk is the gate's.
        let first = usize::from(commands.name == WALK);
        match (fault, launches.get_mut(first)) {
            (Some(InjectedFault::Dropped), _) => return (false, Vec::new(), false),
            (Some(InjectedFault::NoDispatch), _) => launches.clear(),
            (Some(InjectedFault::HalfRun), Some(launch)) => launch.workgroups[0] /= 2,
            (Some(InjectedFault::Torn), Some(launch)) => {
                launch.pipeline = self.torn(gpu, &launch.pipeline)
            }
            (Some(InjectedFault::DeviceLost), _) => gpu.device.destroy(),
            _ => {}
        }
        (fault != Some(InjectedFault::NoUploads), launches, fault != Some(InjectedFault::NoReads))
    }

    fn torn(&self, gpu: &Gpu, pipeline: &ComputePipeline) -> ComputePipeline {
        let found = self.sources.lock().unwrap().iter().find(|each| each.0 == *pipeline).cloned();
        let (_, source, entry, layout) = found.unwrap();
        let torn = source
            .replace("    sign_out(home,", "if group.x == 0u { return; } sign_out(home,")
            .replace("atomicAdd(&signatures, 1u)", "atomicAdd(&signatures, u32(id.x + id.y > 0u))");
        assert_ne!(torn, source);
        gpu.compile(&torn, &entry, &layout)
    }
}
