//! Flags that choose the engine.

use super::{given, whole_in};
use crate::cli::console;
use crate::cli::trace_file::TraceArgs;
use crate::engine::Backend;
use crate::engine::cpu::InstructionSet;
use crate::render::{EngineChoice, Renderer};
use crate::words::choose;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Engine")]
pub struct EngineArgs {
    /// auto: a hardware GPU if the job repays opening one, else the CPU. gpu: any adapter, software too. cpu [default: auto]
    #[arg(
        long,
        value_name = "auto|gpu|cpu",
        value_parser = |text: &str| choose("back end", text, &Backend::NAMED)
    )]
    backend: Option<Backend>,
    /// Part of the name of the adapter to use; see `chaosgame devices`
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = whole_in(1, 1024))]
    threads: Option<u64>,
    /// The CPU engine's instructions [default: best]
    #[arg(
        long,
        value_name = "best|avx2|baseline",
        value_parser = |text: &str| choose("instruction set", text, &InstructionSet::NAMED)
    )]
    simd: Option<InstructionSet>,
    /// The GPU kernel that benchmarks compare with. Its totals can wrap.
    #[arg(long, hide = true)]
    textbook: bool,
    #[command(flatten)]
    pub trace: TraceArgs,
}

/// Starts the threads that compress files, which would otherwise panic if they could not be had.
pub fn start_threads(threads: Option<usize>) -> crate::Result<()> {
    let built = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build_global();
    // An error with no source means that the global thread pool is already running.
    let cause = built.err().and_then(|error| Some(std::error::Error::source(&error)?.to_string()));
    cause.map_or(Ok(()), |cause| Err(crate::Error::no_thread(cause)))
}

impl EngineArgs {
    /// The given flags that matter only where a picture is drawn.
    pub fn given_for_pictures(&self) -> Vec<&'static str> {
        given([
            ("--backend", self.backend.is_some()),
            ("--adapter", self.adapter.is_some()),
            ("--simd", self.simd.is_some()),
        ])
    }

    /// The `--threads` count. Also starts the global thread pool with that many threads.
    pub fn threads(&self) -> crate::Result<Option<usize>> {
        let threads = self.threads.map(|count| count as usize);
        start_threads(threads).map(|()| threads)
    }

    pub fn choice(&self) -> crate::Result<EngineChoice> {
        let threads = self.threads()?;
        if self.adapter.is_some() && self.backend == Some(Backend::Cpu) {
            console::warn_ignored("--adapter", "on the CPU engine");
        }
        Ok(EngineChoice {
            backend: self.backend.unwrap_or_default(),
            adapter: self.adapter.clone(),
            threads,
            instructions: self.simd.unwrap_or_default(),
            textbook: self.textbook,
        })
    }

    pub fn renderer(&self) -> crate::Result<Renderer> {
        self.renderer_for(false, |_| ()).map(|(renderer, ())| renderer)
    }

    /// Opens the engine for one job, which may be [brief](crate::render::is_brief), while
    /// `plan` runs.
    pub fn renderer_for<T>(
        &self,
        is_brief: bool,
        plan: impl FnOnce(&EngineChoice) -> T,
    ) -> crate::Result<(Renderer, T)> {
        let choice = if is_brief { self.choice()?.for_brief_job() } else { self.choice()? };
        let (mut renderer, planned) = Renderer::open_while(&choice, || plan(&choice))?;
        if let Some(reason) = renderer.fallback_reason().map(str::to_owned) {
            let hardware = renderer.accumulator().hardware();
            console::note(format_args!("{reason}, so the CPU engine is used ({hardware})"));
        }
        if self.simd.is_some() && renderer.backend() == Backend::Gpu {
            console::warn_ignored("--simd", "on the GPU engine");
        }
        Ok((renderer, planned))
    }
}
