//! `chaosgame devices`.

use super::console;
use super::trace_file::TraceArgs;
use crate::engine::Backend;
use crate::engine::gpu::adapters;
use crate::render::Renderer;
use crate::self_test::{self, Check};
use anyhow::ensure;
use serde_json::json;

#[derive(clap::Args)]
pub struct Args {
    /// Have each adapter render scenes whose answers are known; exit with 1 if any is wrong
    #[arg(long)]
    check: bool,
    /// Print the list as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub(super) trace: TraceArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (mut lines, mut records, mut checks) = (Vec::new(), Vec::new(), Vec::new());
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
        let results = if args.check { self_test::run(&adapter) } else { Vec::new() };
        for Check { name, is_ok, finding } in results {
            lines.push(format!("     {:6} {name}: {finding}", if is_ok { "ok" } else { "FAILED" }));
            checks.push(json!({
                "adapter": hardware.name, "api": info.backend.to_str(),
                "name": name, "ok": is_ok, "finding": finding,
            }));
        }
    }
    let cpu = Renderer::new(Backend::Cpu)?.accumulator().hardware().clone();
    if lines.is_empty() {
        lines.push("gpu: no adapter was found".to_owned());
    }
    let mut report = json!({"adapters": records, "cpu": cpu.name});
    if args.check {
        report["checks"] = checks.clone().into();
    }
    lines.push(format!("cpu: {cpu}"));
    console::print(if args.json { report.to_string() } else { lines.join("\n") })?;
    let failures = checks.iter().filter(|check| check["ok"] == false).count();
    ensure!(!args.check || !checks.is_empty(), "there is no adapter to check");
    ensure!(failures == 0, "{failures} of {} checks failed", checks.len());
    Ok(())
}
