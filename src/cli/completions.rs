//! `chaosgame completions`.

use super::console;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(chaosgame completions bash)")]
pub struct Args {
    /// The shell to write for
    shell: clap_complete::Shell,
}

pub fn run(args: Args, mut program: clap::Command) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "chaosgame", &mut script);
    console::print(String::from_utf8_lossy(&script))
}
