//! `chaosgame convert`.

use super::args::{SceneArgs, given, whole_in};
use super::ply::save_ply;
use super::protection::{Content, OverwriteArgs};
use super::watch::{OnInterrupt, watched};
use super::{console, gaussian, usage};
use crate::formats::{SceneFormat, link};
use crate::output::save_file;
use std::path::{Path, PathBuf};

const DEFAULT_POINTS: u64 = 1_000_000;
/// Readers of point clouds count in signed 32-bit numbers.
const MAX_POINTS: u64 = i32::MAX as u64;

#[derive(clap::Args)]
pub struct Args {
    /// The file to write: .toml, .ifs, .json (Eck's Chaos Game), .csv, .flame, or .ply for a point cloud; - prints TOML
    #[arg(short, long, value_name = "FILE", required_unless_present = "link")]
    output: Option<PathBuf>,
    /// Print a link that holds the scene, after this address of the web page if one is given
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1, require_equals = true, default_missing_value = "", conflicts_with = "output")]
    link: Option<String>,
    /// The points in a .ply [default: 1e6]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = whole_in(1, MAX_POINTS))]
    points: Option<u64>,
    /// The same seed gives the same points in a .ply [default: 0]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = whole_in(0, u64::MAX))]
    seed: Option<u64>,
    #[command(flatten)]
    overwrite: OverwriteArgs,
    #[command(flatten)]
    scene: SceneArgs,
}

fn write_points(args: &Args, output: &Path) -> anyhow::Result<()> {
    let (scene, count) = (args.scene.scene()?, args.points.unwrap_or(DEFAULT_POINTS));
    let points = scene.points(count, args.seed.unwrap_or(0))?;
    console::warn_each_ignored(args.scene.camera.given(), "on a point cloud, which has no camera");
    Ok(watched(OnInterrupt::GiveUp, |watch| {
        let points = (0u64..).zip(points).map(|(number, point)| {
            if number % (1 << 16) == 0 {
                watch.report_share(number as f64 / count as f64)?;
            }
            Ok(point)
        });
        save_ply(output, count, points)
    })?)
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let output = args.output.as_deref().unwrap_or("-".as_ref());
    let protection = args.overwrite.protecting(args.scene.inputs());
    if output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ply")) {
        protection.check(output, Content::Other)?;
        return write_points(&args, output);
    }
    let for_points = given([("--points", args.points.is_some()), ("--seed", args.seed.is_some())]);
    console::warn_each_ignored(for_points, "except on a .ply");
    if let Some(address) = &args.link {
        let page = address.split('#').next().unwrap_or_default();
        return console::print(format_args!("{page}{}", link::fragment(&args.scene.scene()?)));
    }
    if output == "-" {
        return console::print(args.scene.scene()?.to_toml().trim_end());
    }
    let format = SceneFormat::of(output).map_err(usage)?;
    let scene = args.scene.scene()?;
    let twin = (format == SceneFormat::Flame).then(|| gaussian::in_place_of_mitchell(&scene));
    let twin = twin.transpose()?.flatten();
    let mut exported = twin.as_ref().unwrap_or(&scene).export(format)?;
    let filter = "the Mitchell filter (a Gaussian one stands in, at the same mean level)";
    exported.losses.extend(twin.map(|_| filter.into()));
    protection.check(output, Content::SceneText(format, &exported.text))?;
    save_file(output, &exported.text)?;
    exported.losses.iter().for_each(console::warn_of_loss);
    Ok(())
}
