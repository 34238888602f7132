//! `chaosgame bench`.

use super::args::{EngineArgs, ReadArgs, number_in, whole_in};
use super::console;
use crate::bench::{Bench, Contender, Rates, accuracy};
use crate::plan::Size;
use crate::words::metric;
use serde_json::json;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Args {
    /// Presets or files to time
    #[arg(value_name = "SCENE", default_values = ["sierpinski", "fern", "carpet"])]
    scenes: Vec<PathBuf>,
    /// Histogram sizes
    #[arg(
        long,
        value_name = "WxH,...",
        value_delimiter = ',',
        default_value = "1024x1024,3840x2160"
    )]
    size: Vec<Size>,
    /// Timed runs for each row, after untimed ones
    #[arg(long, value_name = "N", default_value = "5", value_parser = whole_in(1, 1000))]
    repeats: u64,
    /// About how long each run takes
    #[arg(long, value_name = "SECONDS", default_value = "0.15", value_parser = number_in(1e-3, 1e3))]
    time: f64,
    /// Play this many points in each run, however long it takes
    #[arg(long, value_name = "N", value_parser = whole_in(1, u32::MAX.into()))]
    points: Option<u64>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    /// Which of a file's entries
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let scenes = args
        .scenes
        .iter()
        .map(|name| args.reading.load(name, args.entry.as_deref()))
        .collect::<crate::Result<Vec<_>>>()?;
    let time = Duration::from_secs_f64(args.time);
    let mut bench = Bench::new(&args.engine.choice(), args.repeats as usize, time, args.points)?;
    let (gpu, cpu) = (bench.gpu.clone(), bench.cpu.clone());
    let mut table =
        vec![["scene", "size", "engine", "hits/s", "spread"].map(str::to_owned).to_vec()];
    let mut records = Vec::new();
    {
        let progress = console::Progress::new();
        let total = scenes.len() * args.size.len() * Contender::ALL.len();
        let cases = args
            .scenes
            .iter()
            .zip(&scenes)
            .flat_map(|scene| args.size.iter().map(move |&size| (scene, size)));
        let rows = cases.flat_map(|case| Contender::ALL.map(|contender| (case, contender)));
        for (index, (((name, scene), size), contender)) in rows.enumerate() {
            let (name, label) = (name.display().to_string(), contender.label());
            progress.show(index as f64 / total as f64, |_| format!("{name} {size} {label}"));
            let Some(rates) = bench.measure(contender, scene, size)? else { continue };
            let Rates { median, least, most, hits } = rates;
            let spread = format!("{:.0}%", 100.0 * rates.spread());
            table.push(vec![
                name.clone(),
                size.to_string(),
                label.to_owned(),
                metric(median),
                spread,
            ]);
            records.push(json!({
                "scene": name, "width": size.width, "height": size.height, "engine": contender.key(),
                "hits": hits, "hits_per_second": median, "least": least, "most": most, "spread": rates.spread(),
            }));
        }
    }
    let mut reached_table =
        vec![["engine", "points", "error", "seconds"].map(str::to_owned).to_vec()];
    let mut reached_records = Vec::new();
    for contender in Contender::ALL {
        let Some(accuracy::Reached { points, error, time }) = bench.time_to_error(contender)?
        else {
            continue;
        };
        let seconds = time.as_secs_f64();
        reached_table.push(vec![
            contender.label().to_owned(),
            metric(points as f64),
            format!("{error:.4}"),
            format!("{seconds:.4}"),
        ]);
        reached_records.push(json!({"engine": contender.key(), "points": points, "error": error, "seconds": seconds}));
    }
    if args.json {
        return console::print(json!({
            "adapter": gpu.as_ref().map(|gpu| &gpu.name),
            "software_adapter": gpu.as_ref().map(|gpu| gpu.is_software_adapter),
            "cpu": cpu.name,
            "repeats": args.repeats,
            "results": records,
            "time_to_error": {"target": accuracy::TARGET_ERROR, "results": reached_records},
        }));
    }
    console::print(format_args!(
        "GPU: {}\nCPU: {cpu}\n\n{}\n\n\
         Hits are read back from the histogram. Each rate is the median of {} runs; the spread is\n\
         the fastest less the slowest, over the median.\n\n\
         Time to come within {} of a {} gasket's exact measure, in total variation:\n\n{}",
        gpu.map_or("none in use".to_owned(), |gpu| gpu.to_string()),
        console::table(&table, 3),
        args.repeats,
        accuracy::TARGET_ERROR,
        accuracy::SIZE,
        console::table(&reached_table, 1),
    ))
}
