//! The command line: a file for each command, and `args/` for the flags that they share.

mod allocator;
mod animate;
mod args;
mod batch;
mod batch_paths;
mod bench;
mod completions;
mod console;
mod convert;
mod devices;
mod gaussian;
mod info;
mod join;
mod list;
mod merge;
mod ply;
mod protection;
mod random;
mod render;
mod render_args;
mod report;
mod signals;
mod trace_file;
mod usage_error;
#[cfg(feature = "window")]
mod view;
mod watch;

pub use allocator::Allocator;

use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;
use trace_file::traced;
use usage_error::{Usage, usage};

const EXAMPLES: &str = "\
Examples:
  chaosgame                                         open the live window
  chaosgame render fern -o fern.png                 write a picture
  chaosgame render --polygon 5 --forbid 0 -o a.png  play a game of your own
  chaosgame animate pentagon -o build-up.gif        watch points gather
  chaosgame random --count 12 -o flames/            find new flames
  chaosgame bench                                   compare GPU and CPU";

#[derive(Parser)]
#[command(name = "chaosgame", version, about, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<CliCommand>,
}

#[derive(Subcommand)]
enum CliCommand {
    /// Open the live window (the default)
    #[cfg(feature = "window")]
    View(view::Args),
    /// Write an image; needs no display
    Render(render_args::Args),
    /// Write a video, a GIF, an APNG or numbered PNG frames
    Animate(animate::Args),
    /// Make new scenes at random, or mutations of one
    Random(random::Args),
    /// Show a scene's maps, weights, bounds, contraction and dimension
    Info(info::Args),
    /// List the presets, or a file's entries
    List(list::Args),
    /// Write a scene in another format
    Convert(convert::Args),
    /// Make one image from the shards of a render, or a movie from numbered frames
    Merge(merge::Args),
    /// Compare GPU and CPU throughput
    Bench(bench::Args),
    /// List graphics adapters and their limits, or test them
    Devices(devices::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

fn run(command: CliCommand) -> anyhow::Result<()> {
    match command {
        #[cfg(feature = "window")]
        CliCommand::View(args) => traced(args.engine.trace.start()?, || view::run(args)),
        CliCommand::Render(args) => traced(args.engine.trace.start()?, || render::run(args)),
        CliCommand::Animate(args) => traced(args.engine.trace.start()?, || animate::run(args)),
        CliCommand::Random(args) => traced(args.engine.trace.start()?, || random::run(args)),
        CliCommand::Info(args) => info::run(args),
        CliCommand::List(args) => list::run(args),
        CliCommand::Convert(args) => convert::run(args),
        CliCommand::Completions(args) => completions::run(args, Cli::command()),
        CliCommand::Merge(args) => traced(args.trace.start()?, || merge::run(args)),
        CliCommand::Bench(args) => traced(args.engine.trace.start()?, || bench::run(args)),
        CliCommand::Devices(args) => traced(args.trace.start()?, || devices::run(args)),
    }
}

/// Runs the program on its arguments.
pub fn main() -> ExitCode {
    allocator::fit_address_space();
    let command = Cli::parse().command;
    #[cfg(feature = "window")]
    let command = command.or_else(|| Some(CliCommand::View(view::Args::default())));
    let result = command.ok_or_else(|| usage("this build has no window; see --help")).and_then(run);
    let Err(error) = result else { return ExitCode::SUCCESS };
    console::note(format_args!("error: {error:#}"));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

/// Parses the flags in `line`, which starts with the command's name.
#[cfg(test)]
fn parsed<T: clap::Args>(line: &str) -> T {
    let command = T::augment_args(clap::Command::new("test"));
    T::from_arg_matches(&command.try_get_matches_from(line.split(' ')).unwrap()).unwrap()
}

#[cfg(test)]
#[test]
fn the_flags_are_consistent() {
    Cli::command().debug_assert();
}
