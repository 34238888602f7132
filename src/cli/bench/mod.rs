//! `chaosgame bench`.

mod chart;
mod findings;

use super::args::{EngineArgs, ReadArgs, may_be_a_file, number_in, whole_in};
use super::protection::{Content, Input, OverwriteArgs};
use super::{console, usage};
use crate::bench::{Bench, Contender};
use crate::output::Draft;
use crate::plan::Size;
use crate::scene::{Sampler, Scene};
use crate::words;
use findings::{Finding, Findings};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Args {
    /// Presets or files to time
    #[arg(value_name = "SCENE", default_values = ["sierpinski", "fern", "carpet", "flame-bloom"])]
    scenes: Vec<PathBuf>,
    /// Image sizes. Each scene is supersampled as its default render would be
    #[arg(long, value_name = "WxH,...", value_delimiter = ',', default_value = "1920x1080")]
    size: Vec<Size>,
    /// Timed runs for each row, after untimed ones
    #[arg(long, value_name = "N", default_value = "5", value_parser = whole_in(1, 1000))]
    repeats: u64,
    /// About how long each run takes; those on all cores take twice that
    #[arg(long, value_name = "SECONDS", default_value = "0.3", value_parser = number_in(1e-3, 1e3))]
    time: f64,
    /// Time a render of this many points in each run, instead of a part of a long one
    #[arg(long, value_name = "N", value_parser = whole_in(1, u32::MAX.into()))]
    points: Option<u64>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    /// Also write them to a file: .md to paste into a forum, or .svg for a chart
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Which of a file's entries
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    #[command(flatten)]
    overwrite: OverwriteArgs,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    pub(super) engine: EngineArgs,
}

type ReportWriter = fn(&Findings) -> String;

pub fn run(args: Args) -> anyhow::Result<()> {
    let scenes = args.scenes.iter().map(|name| args.reading.load(name, args.entry.as_deref()));
    let scenes = scenes.collect::<crate::Result<Vec<_>>>()?;
    let inputs = args.scenes.iter().map(PathBuf::as_path).filter(may_be_a_file).map(Input::Other);
    let protection = args.overwrite.protecting(inputs);
    args.report.iter().try_for_each(|path| protection.check(path, Content::Other))?;
    let report = args.report.as_deref().map(open_report).transpose()?;
    let findings = measure(&args, &scenes)?;
    let printed =
        if args.json { console::print(findings.json()) } else { console::print(findings.text()) };
    if let Some((draft, write)) = report {
        draft.write_all(write(&findings).as_bytes())?;
        draft.commit()?;
    }
    printed
}

/// Opens the `--report` file. Call before the timing, so that a bad name does not cost a minute.
fn open_report(path: &Path) -> anyhow::Result<(Draft, ReportWriter)> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let writers: [(&str, ReportWriter); 2] = [("md", Findings::markdown), ("svg", chart::svg)];
    let write = words::choose("kind of report", &extension, &writers)
        .map_err(|cause| usage(format_args!("{}: {cause}", path.display())))?;
    Ok((Draft::create(path)?, write))
}

fn measure(args: &Args, scenes: &[Scene]) -> anyhow::Result<Findings> {
    let (repeats, time) = (args.repeats as usize, Duration::from_secs_f64(args.time));
    let mut bench = Bench::new(&args.engine.choice()?, repeats, time, args.points)?;
    let (progress, case_count) = (console::ProgressBar::new(), scenes.len() * args.size.len());
    let mut cases = Vec::new();
    for (name, scene) in args.scenes.iter().zip(scenes) {
        for &size in &args.size {
            let name = name.display().to_string();
            let on_run = |share: f64, contender: Contender| {
                let done = (cases.len() as f64 + share) / case_count as f64;
                progress.show(done, || format!("{name} {size} {}", contender.label()));
            };
            let settings = bench.settings(scene, size)?;
            let rates = bench.measure(scene, &settings, on_run)?;
            cases.push(Finding { scene: name, size, supersample: settings.supersample, rates });
        }
    }
    let mut reached = Vec::new();
    for sampler in [Sampler::Random, Sampler::Even] {
        for contender in Contender::ALL {
            reached.extend(
                bench.time_to_error(contender, sampler)?.map(|reached| (contender, reached)),
            );
        }
    }
    Ok(Findings { gpu: bench.gpu, cpu: bench.cpu, repeats, cases, reached })
}
