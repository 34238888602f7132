//! Runs recorded formulas on given points, to check that a device computes them as it should.

use super::device::{Access, Gpu};
use super::sequence::{Advance, Sequence};
use super::source;
use super::submission::{Commands, Launch, items};
use super::variations::block;
use crate::error::{Error, Result};
use crate::program::Wgsl;
use std::collections::HashMap;
use std::time::Duration;

const LANES: usize = 16;
const PATIENCE: Duration = Duration::from_secs(120);

/// x, y, z and the palette index.
pub type PointChannels = [f32; 4];

pub struct Evaluator {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    /// Compiled kernels, cached by their source.
    kernels: HashMap<String, wgpu::ComputePipeline>,
}

impl Evaluator {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = gpu.bind_layout(&[Access::Write, Access::Read]);
        Self { gpu: gpu.clone(), layout, kernels: HashMap::new() }
    }

    /// Applies each of `formulas` to each of `inputs`, and blocks for the results. `seeds` has an
    /// RNG seed for each input. A lane takes `turns` inputs in a row, and the inputs must fill
    /// whole workgroups.
    pub fn run(
        &mut self,
        formulas: &[Wgsl],
        (inputs, seeds): (&[PointChannels], &[u32]),
        turns: usize,
    ) -> Result<Vec<Vec<PointChannels>>> {
        let (gpu, layout) = (&self.gpu, &self.layout);
        let (source, words) = kernel(formulas, seeds, turns);
        gpu.guarded(|| {
            let compile = |source: &String| gpu.compile(source, "evaluate", layout);
            let pipeline = self.kernels.entry(source).or_insert_with_key(compile).clone();
            let mut commands = Commands::named("evaluate");
            let points = commands.upload_storage(gpu, inputs.repeat(formulas.len()));
            let words = commands.upload_storage(gpu, words);
            commands.launches.push(Launch {
                pipeline,
                bindings: gpu.bind(layout, [&points, &words].map(wgpu::Buffer::as_entire_binding)),
                workgroups: [inputs.len() / (LANES * turns), formulas.len()].map(|n| n as u32),
            });
            commands.reads.push((points, 0..(size_of_val(inputs) * formulas.len()) as u64));
            let mut sequence = Sequence::single(gpu, commands)?;
            loop {
                let wait = wgpu::PollType::Wait { submission_index: None, timeout: Some(PATIENCE) };
                gpu.device.poll(wait).map_err(|cause| Error::Gpu(cause.to_string()))?;
                if let Advance::Ran((), read) = sequence.advance(gpu)? {
                    let results = read.bytes().chunks(size_of_val(inputs));
                    return Ok(results.map(|bytes| items(bytes).collect()).collect());
                }
            }
        })
    }
}

/// The source of a kernel that has a row of workgroups for each formula, and the words that it reads.
pub(super) fn kernel(formulas: &[Wgsl], seeds: &[u32], turns: usize) -> (String, Vec<u32>) {
    let (mut words, mut cases, mut memories) = (seeds.to_vec(), String::new(), String::new());
    for (place, wgsl) in formulas.iter().enumerate() {
        let first = words.len();
        let code = block(wgsl, place, |number| format!("words[{}]", first + number), &mut memories);
        cases += &format!("case {place}u: {{\n{code}}}\n");
        words.extend(wgsl.arguments.iter().map(|number| number.to_bits()));
        words.push(words.len() as u32 + 1);
        words.extend(wgsl.tables.iter().map(|number| number.to_bits()));
    }
    let count = seeds.len();
    let entry = format!(
        "@group(0) @binding(0) var<storage, read_write> points: array<vec4<f32>>;
         @group(0) @binding(1) var<storage, read> words: array<u32>;
         struct Layout {{ numbers_at: u32 }}
         const at = Layout(0u);
         fn table_entry(place: u32) -> f32 {{ return bitcast<f32>(words[place]); }}
         {memories}
         @compute @workgroup_size({LANES}) fn evaluate(@builtin(global_invocation_id) id: vec3<u32>) {{
             for (var i = {turns}u * id.x; i < {turns}u * (id.x + 1u); i++) {{
                 variation_rng = words[i];
                 let point = points[id.y * {count}u + i];
                 var channel_0 = point.x; var channel_1 = point.y;
                 var channel_2 = point.z; var channel_3 = point.w;
                 switch id.y {{ {cases} default: {{}} }}
                 points[id.y * {count}u + i] = vec4(channel_0, channel_1, channel_2, channel_3);
             }}
         }}"
    );
    (source::primitives() + &entry, words)
}
