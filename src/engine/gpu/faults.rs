//! Failures for tests to bring about.

use super::device::{Failure, Gpu};
use super::submission::{Commands, Dispatch};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use wgpu::{BindGroupLayout, ComputePipeline};

/// What befalls one submission.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Dropped,
    /// One of its three command buffers is dropped.
    NoUploads,
    NoDispatch,
    NoReads,
    /// Half of its workgroups never start.
    HalfRun,
    /// Its first workgroup does its work, but is killed before it can sign.
    Torn,
    DeviceLost,
}

type Script = Box<dyn Fn(u32) -> Option<Fault> + Send>;

#[derive(Default)]
pub struct Faults {
    /// By the submission's number, from 0.
    script: Mutex<Option<Script>>,
    submissions: AtomicU32,
    compilations: AtomicU32,
    /// Unless it is 0, larger buffers are refused.
    most_bytes: AtomicU64,
    sources: Mutex<Vec<(ComputePipeline, String, String, BindGroupLayout)>>,
}

impl Faults {
    pub fn inject(&self, script: impl Fn(u32) -> Option<Fault> + Send + 'static) {
        self.submissions.store(0, Ordering::Relaxed);
        *self.script.lock().unwrap() = Some(Box::new(script));
    }

    /// Since the last injection.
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
        self.most_bytes.store(bytes, Ordering::Relaxed);
    }

    pub(super) fn on_buffer(&self, gpu: &Gpu, bytes: u64) {
        if (1..bytes).contains(&self.most_bytes.load(Ordering::Relaxed)) {
            gpu.fail(Failure::OutOfMemory);
        }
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

    /// Whether to record the copies before the dispatch, the dispatch, and whether those after it.
    pub(super) fn on_submit(
        &self,
        gpu: &Gpu,
        commands: &Commands,
    ) -> (bool, Option<Dispatch>, bool) {
        let number = self.submissions.fetch_add(1, Ordering::Relaxed);
        let fault = self.script.lock().unwrap().as_ref().and_then(|script| script(number));
        let mut dispatch = commands.dispatch.clone();
        match (fault, &mut dispatch) {
            (Some(Fault::Dropped), _) => return (false, None, false),
            (Some(Fault::NoDispatch), _) => dispatch = None,
            (Some(Fault::HalfRun), Some(dispatch)) => dispatch.kernels[0].1[0] /= 2,
            (Some(Fault::Torn), Some(dispatch)) => {
                dispatch.kernels[0].0 = self.torn(gpu, &dispatch.kernels[0].0)
            }
            (Some(Fault::DeviceLost), _) => gpu.device.destroy(),
            _ => {}
        }
        (fault != Some(Fault::NoUploads), dispatch, fault != Some(Fault::NoReads))
    }

    fn torn(&self, gpu: &Gpu, pipeline: &ComputePipeline) -> ComputePipeline {
        let found = self.sources.lock().unwrap().iter().find(|each| each.0 == *pipeline).cloned();
        let (_, source, entry, layout) = found.unwrap();
        let torn = source
            .replace("        sign_out(segment,", "if group.x == 0u { return; } sign_out(segment,")
            .replace("atomicAdd(&signatures, 1u)", "atomicAdd(&signatures, u32(id.x + id.y > 0u))");
        assert_ne!(torn, source);
        gpu.compile(&torn, &entry, &layout)
    }
}
