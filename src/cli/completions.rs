//! `chaosgame completions`.

use super::{Cli, console};
use clap::CommandFactory;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(chaosgame completions bash)")]
pub struct Args {
    /// The shell to write for
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "chaosgame", &mut script);
    console::print(String::from_utf8_lossy(&script))
}
