//! `chaosgame devices`.

use super::console;
use crate::engine::Backend;
use crate::engine::gpu::adapters;
use crate::render::Renderer;
use serde_json::json;

#[derive(clap::Args)]
pub struct Args {
    /// Print the list as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (mut lines, mut records) = (Vec::new(), Vec::new());
    for adapter in pollster::block_on(adapters::list(&adapters::instance())) {
        let (hardware, info, limits) =
            (adapters::describe(&adapter), adapter.get_info(), adapter.limits());
        let driver = format!("{} {}", info.driver, info.driver_info);
        lines.push(format!(
            "gpu: {hardware}\n     {:?}, {driver}\n     storage binding {} MiB, workgroup memory {} KiB, \
             {} invocations a workgroup",
            info.backend,
            limits.max_storage_buffer_binding_size >> 20,
            limits.max_compute_workgroup_storage_size >> 10,
            limits.max_compute_invocations_per_workgroup,
        ));
        records.push(json!({
            "name": hardware.name,
            "software": hardware.is_software_adapter,
            "api": info.backend.to_str(),
            "driver": driver,
            "max_storage_binding_bytes": limits.max_storage_buffer_binding_size,
            "max_buffer_bytes": limits.max_buffer_size,
            "max_workgroup_memory_bytes": limits.max_compute_workgroup_storage_size,
            "max_workgroup_invocations": limits.max_compute_invocations_per_workgroup,
        }));
    }
    let cpu = Renderer::new(Backend::Cpu)?.accumulator().hardware().clone();
    if args.json {
        return console::print(json!({"adapters": records, "cpu": cpu.name}));
    }
    if lines.is_empty() {
        lines.push("gpu: no adapter was found".to_owned());
    }
    console::print(format_args!("{}\ncpu: {cpu}", lines.join("\n")))
}
