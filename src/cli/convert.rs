//! `chaosgame convert`.

use super::args::SceneArgs;
use super::{console, usage};
use crate::formats::{SceneFormat, export};
use crate::output::save_text;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The file to write: .toml, .ifs, .json (Eck's Chaos Game), .csv or .flame; - prints TOML
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.output.as_os_str() == "-" {
        return console::print(args.scene.scene(None)?.to_toml().trim_end());
    }
    let format = SceneFormat::of(&args.output).map_err(usage)?;
    let exported = export(&args.scene.scene(None)?, format)?;
    save_text(&args.output, &exported.text)?;
    exported
        .losses
        .iter()
        .for_each(|loss| console::warn(format_args!("this format cannot hold {loss}")));
    Ok(())
}
