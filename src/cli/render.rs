//! `chaosgame render`.

use super::args::{EngineArgs, ImageArgs, SceneArgs};
use super::{console, usage};
use crate::output::{DensityWriter, Draft, PngWriter};
use crate::plan::Size;
use crate::render::{Outputs, Status, timed};
use crate::scene::Background;
use crate::words::metric;
use serde_json::json;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const DEFAULT_SIZE: Size = Size { width: 1920, height: 1080 };

#[derive(clap::Args)]
pub struct Args {
    /// The PNG to write
    #[arg(short, long, value_name = "FILE", required_unless_present = "density")]
    output: Option<PathBuf>,
    /// Also write each pixel's share of the hits, before filter and tone, as float64 of shape (H, W)
    #[arg(long, value_name = "FILE.npy")]
    density: Option<PathBuf>,
    /// Print a report as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    image: ImageArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let start = Instant::now();
    let scene = args.scene.scene(None)?;
    let settings = args.image.settings(DEFAULT_SIZE);
    let size = settings.checked_size()?;
    if args
        .output
        .as_ref()
        .and_then(|path| path.extension())
        .is_some_and(|e| !e.eq_ignore_ascii_case("png"))
    {
        return Err(usage("the output's name must end in .png"));
    }
    let image_draft = args.output.as_deref().map(Draft::create).transpose()?;
    let density_draft = args.density.as_deref().map(Draft::create).transpose()?;
    let transparent = scene.look.background == Background::Transparent;
    let mut png =
        image_draft.as_ref().map(|draft| PngWriter::new(draft, size, transparent)).transpose()?;
    let mut npy =
        density_draft.as_ref().map(|draft| DensityWriter::new(draft, size)).transpose()?;
    let mut renderer = args.engine.renderer()?;
    let opening: Duration = start.elapsed();

    let mut report = {
        let progress = console::Progress::new();
        let status = |Status { done, points }| {
            progress.show(done, |seconds| format!("{} points/s", metric(points / seconds)));
        };
        let mut pixels = png.as_mut().map(|png| |rows: &[u8]| png.write_rows(rows));
        let mut pixel_hits = npy.as_mut().map(|npy| |rows: &[u64]| npy.write_rows(rows));
        let outputs = Outputs {
            pixels: pixels.as_mut().map(|rows| rows as _),
            pixel_hits: pixel_hits.as_mut().map(|rows| rows as _),
            status: Some(&status),
        };
        renderer.stream(&scene, &settings, outputs)?
    };
    report.setup += opening;
    timed(&mut report.write, || {
        png.map_or(Ok(()), PngWriter::finish).and(npy.map_or(Ok(()), DensityWriter::finish))
    })?;
    timed(&mut report.write, || {
        [image_draft, density_draft].into_iter().flatten().try_for_each(Draft::commit)
    })?;

    if report.hits == 0 {
        console::warn("the view is empty: no point landed in it");
    }
    let (hardware, total) = (renderer.hardware(), start.elapsed().as_secs_f64());
    if !args.json {
        let file = args.output.or(args.density).unwrap_or_default();
        let points = metric(report.points as f64);
        console::note(format_args!(
            "wrote {}: {size}, {points} points in {total:.2} s on {hardware}",
            file.display()
        ));
        return Ok(());
    }
    console::print(json!({
        "backend": hardware.backend.name(),
        "adapter": hardware.name,
        "software_adapter": hardware.is_software_adapter,
        "width": size.width,
        "height": size.height,
        "seed": settings.seed,
        "points": report.points,
        "hits": report.hits,
        "pieces": report.pieces,
        "tiles": report.bands,
        "seconds": {
            "setup": report.setup.as_secs_f64(),
            "iterate": report.iterate.as_secs_f64(),
            "tone": report.tone.as_secs_f64(),
            "write": report.write.as_secs_f64(),
            "total": total,
        },
    }))
}
