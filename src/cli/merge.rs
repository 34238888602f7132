//! `chaosgame merge`.

use super::args::{OutputArgs, ToneArgs, WITHOUT_A_PICTURE, number_in, start_threads};
use super::protection::Input;
use super::report::Summary;
use super::trace_file::TraceArgs;
use super::watch::{OnInterrupt, watched};
use super::{console, join, usage};
use crate::checkpoint::StoredTotals;
use crate::render::Report;
use crate::scene::{DOTS_PER_INCH, FRAME_RATES};
use serde_json::json;
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
pub struct Args {
    /// Every shard of one job, in any order; one whole checkpoint; or an animation's numbered frames, or their folder
    #[arg(value_name = "CHECKPOINT", required = true)]
    checkpoints: Vec<PathBuf>,
    /// The most that histograms may take, such as 8G [default: half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = crate::words::parse_bytes)]
    memory: Option<u64>,
    /// For frames, how many a second [default: 25]
    #[arg(long, value_name = "N", value_parser = number_in(FRAME_RATES[0], FRAME_RATES[1]))]
    fps: Option<f64>,
    /// Record this many pixels to the inch, for printing
    #[arg(long, value_name = "N", value_parser = number_in(DOTS_PER_INCH[0], DOTS_PER_INCH[1]))]
    dpi: Option<f64>,
    #[command(flatten)]
    pub(super) trace: TraceArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    tone: ToneArgs,
}

impl Args {
    /// The given flags that have no effect when frames are joined.
    fn given_for_checkpoints(&self) -> Vec<&'static str> {
        let mut given = [self.tone.given(), self.output.given_for_stills()].concat();
        given.extend(self.dpi.map(|_| "--dpi"));
        given.extend(self.memory.map(|_| "--memory"));
        given
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let start = Instant::now();
    let file = args.output.output.as_ref().or(args.output.density.as_ref());
    let unnamed = || usage("say where the picture goes, with -o FILE");
    let file = file.ok_or_else(unnamed)?;
    start_threads(None)?;
    if join::are_frames(&args.checkpoints) {
        let file = args.output.output.as_ref().ok_or_else(unnamed)?;
        console::warn_each_ignored(args.given_for_checkpoints(), "on finished frames");
        let frames = join::run(&args.checkpoints, file, args.fps, &args.output.overwrite)?;
        let report = json!({"frames": frames, "seconds": start.elapsed().as_secs_f64()});
        return if args.output.json { console::print(report) } else { Ok(()) };
    }
    if args.fps.is_some() {
        console::warn_ignored("--fps", "on checkpoints");
    }
    let totals = StoredTotals::merge(&args.checkpoints)?;
    let (mut scene, frame) = (totals.scene(), totals.frame());
    args.tone.apply(&mut scene.look);
    scene.validate().map_err(usage)?;
    args.tone.expose(&mut scene)?;
    args.tone.warn_of_ignored_flags(&scene, &console::warn);
    if args.output.output.is_none() {
        console::warn_each_ignored(args.tone.given(), WITHOUT_A_PICTURE);
        args.dpi.inspect(|_| console::warn_ignored("--dpi", WITHOUT_A_PICTURE));
    }
    let seed = scene.print.seed.unwrap_or_default();
    let mut options = args.output.picture_options(totals.picture_options());
    options.dots_per_inch = args.dpi.or(options.dots_per_inch);
    let inputs = args.checkpoints.iter().map(|path| Input::Other(path));
    let files = args.output.files((&scene, frame.size), options, None, inputs)?;
    if files.density.is_some() && scene.is_steered() {
        return Err(usage("checkpoints hold a Julia set's true density only if made with --fair"));
    }
    let mut report = Report { setup: start.elapsed(), ..Report::default() };
    let report = watched(OnInterrupt::GiveUp, |watch| {
        files.write(watch, |sinks| {
            totals.develop(&scene, args.memory, sinks, &mut report).map(|()| report)
        })
    })?;
    Summary { report, hardware: None, file, size: frame.size, seed, start }.print(args.output.json)
}

#[cfg(test)]
#[test]
fn frames_have_no_use_for_a_limit_on_histograms() {
    let args: Args = super::parsed("merge frames -o a.gif --fps 10 --memory 1G");
    assert_eq!(args.given_for_checkpoints(), ["--memory"]);
}
