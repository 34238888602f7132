//! Lets walks share a submission with their uploads, so the host need not first confirm those.
//!
//! A driver may drop a submission's copies and still run its dispatches, which would then read
//! garbage. So each submission has a serial number, which its last upload writes. `shaders/gate.wgsl`
//! accepts the number only if it arrived and the submission before was accepted too. A walk does
//! nothing unless its own parameters hold the accepted number.

use super::compiler::{Compiled, Compiler};
use super::device::{Access, Gpu};
use super::records::{Dispatch, Header};
use super::source;
use super::submission::{Commands, Launch, bytes_of, unique_stamp};
use std::num::NonZeroU64;
use wgpu::{BindingResource, Buffer, BufferBinding, BufferUsages};

pub const MAX_DISPATCHES: usize = 63;
/// WebGPU's alignment for binding a part of a uniform buffer.
const RECORD_BYTES: usize = 256;
/// Submissions use this many parts of the ring buffer in turn. So if a submission's upload is
/// dropped, its dispatches find a stale serial number and do nothing.
const RING_PARTS: u64 = 64;
const PART_BYTES: u64 = ((1 + MAX_DISPATCHES) * RECORD_BYTES) as u64;

pub struct Gate {
    layout: wgpu::BindGroupLayout,
    kernel: Compiled,
    /// The serial numbers that were last accepted and last uploaded.
    state: Buffer,
    /// A ring buffer. Each part holds a submission's [`Header`], then its dispatches' parameters.
    ring: Buffer,
    submissions: u64,
}

/// The parameters of one submission's dispatches, as they are gathered.
pub struct Parameters {
    pub serial: u32,
    at: u64,
    bytes: Vec<u8>,
}

impl Gate {
    pub fn new(compiler: &Compiler) -> Self {
        let gpu = &compiler.gpu;
        let layout = gpu.bind_layout(&[Access::Uniform, Access::Write]);
        Self {
            kernel: compiler.start(source::GATE.to_owned(), "check_uploads", &layout),
            layout,
            state: gpu.buffer(8, BufferUsages::STORAGE | BufferUsages::UNIFORM),
            ring: gpu.buffer(RING_PARTS * PART_BYTES, BufferUsages::UNIFORM),
            submissions: 0,
        }
    }

    pub fn is_compiled(&self) -> bool {
        self.kernel.get().is_some()
    }

    /// Starts a submission. `previous` is the serial number of the last one, if that is not yet proven.
    pub fn begin(&mut self, previous: Option<u32>) -> Parameters {
        self.submissions += 1;
        let header =
            Header { serial: (unique_stamp() as u32).max(1), previous: previous.unwrap_or(0) };
        let (at, bytes) = (self.submissions % RING_PARTS * PART_BYTES, bytemuck::bytes_of(&header));
        Parameters { serial: header.serial, at, bytes: bytes.to_vec() }
    }

    /// Adds a dispatch's parameters, and gives the first two bindings of its walk kernel.
    pub fn add(&self, parameters: &mut Parameters, dispatch: Dispatch) -> [BindingResource<'_>; 2] {
        let Parameters { serial, at, bytes } = parameters;
        bytes.resize(bytes.len().next_multiple_of(RECORD_BYTES), 0);
        let record = self.record_at(*at + bytes.len() as u64);
        bytes.extend(bytemuck::bytes_of(&Dispatch { serial: *serial, ..dispatch }));
        [record, self.state.as_entire_binding()]
    }

    /// Adds the last uploads to `commands`, and puts the gate's kernel before their dispatches.
    pub fn finish(&self, gpu: &Gpu, parameters: Parameters, commands: &mut Commands) {
        let Parameters { serial, at, bytes } = parameters;
        commands.upload(&self.ring, at, bytes_of(bytes));
        commands.upload(&self.state, 4, bytes_of(vec![serial]));
        let bindings = gpu.bind(&self.layout, [self.record_at(at), self.state.as_entire_binding()]);
        let launch = self.kernel.get().map(|pipeline| Launch {
            pipeline: pipeline.clone(),
            bindings,
            workgroups: [1, 1],
        });
        commands.launches.splice(..0, launch);
    }

    fn record_at(&self, offset: u64) -> BindingResource<'_> {
        let size = NonZeroU64::new(RECORD_BYTES as u64);
        BindingResource::Buffer(BufferBinding { buffer: &self.ring, offset, size })
    }
}
