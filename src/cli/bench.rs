//! `chaosgame bench`.

use super::args::{EngineArgs, ReadArgs, number_in, whole_in};
use super::console;
use crate::bench::{Bench, Contender, Rates, accuracy};
use crate::plan::Size;
use crate::scene::Scene;
use crate::words::metric;
use serde_json::{Value, json};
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

/// The same findings as rows of text, and as JSON.
type Findings = (Vec<Vec<String>>, Vec<Value>);

pub fn run(args: Args) -> anyhow::Result<()> {
    let scenes = args
        .scenes
        .iter()
        .map(|name| args.reading.load(name, args.entry.as_deref()))
        .collect::<crate::Result<Vec<_>>>()?;
    let time = Duration::from_secs_f64(args.time);
    let mut bench = Bench::new(&args.engine.choice()?, args.repeats as usize, time, args.points)?;
    let (gpu, cpu) = (bench.gpu.clone(), bench.cpu.clone());
    let (table, records) = rates(&mut bench, &args, &scenes)?;
    let (reached_table, reached_records) = times_to_error(&mut bench)?;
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

fn rates(bench: &mut Bench, args: &Args, scenes: &[Scene]) -> crate::Result<Findings> {
    let heading = ["scene", "size", "engine", "hits/s", "spread"];
    let (mut table, mut records) = (vec![heading.map(str::to_owned).to_vec()], Vec::new());
    let (progress, case_count) = (console::ProgressBar::new(), scenes.len() * args.size.len());
    let named = args.scenes.iter().map(|name| name.display().to_string()).zip(scenes);
    let cases = named.flat_map(|scene| args.size.iter().map(move |&size| (scene.clone(), size)));
    for (index, ((name, scene), size)) in cases.enumerate() {
        let on_run = |share: f64, contender: Contender| {
            let done = (index as f64 + share) / case_count as f64;
            progress.show(done, || format!("{name} {size} {}", contender.label()));
        };
        for (contender, rates) in bench.measure(scene, size, on_run)? {
            let (Rates { median, least, most, hits }, spread) = (rates, rates.spread());
            let (label, percent) =
                (contender.label().to_owned(), format!("{:.0}%", 100.0 * spread));
            table.push(vec![name.clone(), size.to_string(), label, metric(median), percent]);
            records.push(json!({
                "scene": name, "width": size.width, "height": size.height,
                "engine": contender.key(), "hits": hits, "hits_per_second": median,
                "least": least, "most": most, "spread": spread,
            }));
        }
    }
    Ok((table, records))
}

fn times_to_error(bench: &mut Bench) -> crate::Result<Findings> {
    let heading = ["engine", "points", "error", "seconds"];
    let (mut table, mut records) = (vec![heading.map(str::to_owned).to_vec()], Vec::new());
    for contender in Contender::ALL {
        let Some(reached) = bench.time_to_error(contender)? else { continue };
        let (points, error, seconds) = (reached.points, reached.error, reached.time.as_secs_f64());
        let cells = [metric(points as f64), format!("{error:.4}"), format!("{seconds:.4}")];
        table.push([contender.label().to_owned()].into_iter().chain(cells).collect());
        records.push(json!({
            "engine": contender.key(), "points": points, "error": error, "seconds": seconds,
        }));
    }
    Ok((table, records))
}
