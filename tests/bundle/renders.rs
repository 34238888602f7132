//! Whole renders, timed by their traces: the headline cases, and then the same under other tunings.

use crate::contact_sheet::ContactSheet;
use crate::runner::{Outcome, Runner};
use serde_json::Value;
use std::fs;
use std::path::Path;

const GASKET: &str = "sierpinski --sampler random";
const FLAME: &str = "flame-bloom";
const HD: [u32; 2] = [1920, 1080];
const UHD: [u32; 2] = [3840, 2160];
/// On a slow GPU a render gets only the points that fit in this many seconds; the second is for a quick run.
const MAX_WALK_SECONDS: [f64; 2] = [8.0, 0.2];

/// What one render came to.
struct Timed {
    /// The program's JSON report.
    report: Value,
    /// From the first walk's submission to the report of the last.
    walk_seconds: f64,
    /// The share of that time which the device spent on walks, if it has timestamps.
    busy: Option<f64>,
    /// From the first walk's submission to the end of the program.
    after_start_up_seconds: f64,
}

impl Timed {
    fn per_second(&self, key: &str) -> f64 {
        self.report[key].as_f64().unwrap_or_default() / self.walk_seconds
    }

    /// The cells for its rate and how busy the device was.
    fn speed(&self) -> String {
        let busy = self.busy.map_or(String::new(), |busy| format!("{:.0}%", 100.0 * busy));
        format!("{:.3} | {busy}", self.per_second("hits") / 1e9)
    }
}

fn render(
    runner: &Runner,
    arguments: &str,
    size: [u32; 2],
    tuning: &str,
    trace: &Path,
) -> Outcome<Timed> {
    let [width, height] = size.map(|side| side / runner.either(1, 12));
    let arguments =
        format!("render {arguments} --size {width}x{height} --backend gpu --json --trace");
    let mut command = runner.command("chaosgame", &arguments);
    let report = serde_json::from_str(
        &runner.output(command.arg(trace).env("CHAOSGAME_TUNING", tuning), 90)?,
    )?;
    let trace: Value = serde_json::from_slice(&fs::read(trace)?)?;
    let events = trace["traceEvents"].as_array().ok_or("the trace has no events")?;
    let seconds = |event: &Value, key: &str| event[key].as_f64().unwrap_or_default() / 1e6;
    let walks = |phase: &'static str| {
        events.iter().filter(move |event| {
            event["name"] == "walk" && event["pid"] == 2 && event["ph"] == phase
        })
    };
    let first = walks("b")
        .map(|event| seconds(event, "ts"))
        .reduce(f64::min)
        .ok_or("the trace has no walk")?;
    let last = walks("e").map(|event| seconds(event, "ts")).fold(first, f64::max);
    let end = events
        .iter()
        .map(|event| seconds(event, "ts") + seconds(event, "dur"))
        .fold(last, f64::max);
    let walking = walks("X").map(|event| seconds(event, "dur")).reduce(|sum, each| sum + each);
    let busy = walking.map(|walking| walking / (last - first));
    Ok(Timed { report, walk_seconds: last - first, busy, after_start_up_seconds: end - first })
}

/// How long a render goes on.
#[derive(Clone, Copy)]
enum Length {
    Timed,
    /// So many points for each pixel, as far as there is time at the rate of an earlier render.
    Quality {
        points: f64,
        rate_of: usize,
    },
}

pub fn whole_renders(runner: &mut Runner) {
    let about = "`render --backend gpu` to a PNG, in the order of the contact sheet, which shows each whole and at \
        full size. Rates are over the time from the first walk to the last. On an H100 the aims are 500 G hits a \
        second for the gasket, 35 G for the flame at 1080p, and one second after start-up for the 4K flame at \
        quality 1000, which is 8.29 G points. A slow GPU is given fewer.";
    let columns = [
        "render",
        "G points",
        "G hits/s",
        "busy",
        "tiles",
        "tone, s",
        "after start-up, s",
        "total, s",
    ];
    runner.section("Whole renders", about, &columns);
    let (mut sheet, mut rates) = (ContactSheet::default(), Vec::new());
    for (name, scene, size, length, is_trace_kept) in [
        ("gasket", GASKET, HD, Length::Timed, true),
        ("flame-1080p", FLAME, HD, Length::Timed, true),
        ("gasket-even", "sierpinski --sampler even", HD, Length::Timed, true),
        ("flame-4k", FLAME, UHD, Length::Quality { points: 1000.0, rate_of: 1 }, true),
        (
            "fern-8192",
            "fern --sampler even",
            [8192; 2],
            Length::Quality { points: 64.0, rate_of: 2 },
            false,
        ),
        (
            "flame-8k",
            "flame-galaxy",
            [7680, 4320],
            Length::Quality { points: 400.0, rate_of: 1 },
            false,
        ),
    ] {
        let mut rate = 0.0;
        runner.attempt(name, |runner| {
            let length = match length {
                Length::Timed => format!("--time {}", runner.either(3.0, 0.2)),
                Length::Quality { points, rate_of } => {
                    let fitting = runner.either(MAX_WALK_SECONDS[0], MAX_WALK_SECONDS[1]) * rates[rate_of];
                    format!("--points {:.0}", (points * f64::from(size[0] * size[1])).min(fitting).max(1e5))
                }
            };
            let trace = format!("trace-{name}.json");
            let trace = if is_trace_kept { runner.results.join(trace) } else { runner.scratch(&trace) };
            let timed = render(runner, &format!("{scene} {length} -o picture.png"), size, "", &trace)?;
            sheet.add(&runner.scratch("picture.png"))?;
            sheet.save(&runner.results.join("contact-sheet.png"))?;
            rate = timed.per_second("points");
            let Timed { report, after_start_up_seconds, .. } = &timed;
            let [points, tone, total] = [&report["points"], &report["seconds"]["tone"], &report["seconds"]["total"]]
                .map(|number| number.as_f64().unwrap_or_default());
            let (points, speed, tiles) = (points / 1e9, timed.speed(), &report["tiles"]);
            Ok(format!("| {name} | {points:.3} | {speed} | {tiles} | {tone:.2} | {after_start_up_seconds:.2} | {total:.2} |"))
        });
        rates.push(rate);
    }
}

pub fn tunings(runner: &mut Runner) {
    let about = "Timed renders under `CHAOSGAME_TUNING`. The defaults are \
        `walkers=1048576,shared_picks=64,packed_bits=64,submission_ms=25`. \
        A device without 64-bit atomics uses 32 bits either way.";
    runner.section("Tunings", about, &["scene and tuning", "G hits/s", "busy"]);
    let shared = ["", "walkers=131072", "walkers=4194304", "submission_ms=5", "submission_ms=100"];
    let of_flames = [
        "shared_picks=1",
        "shared_picks=32",
        "shared_picks=128",
        "packed_bits=32",
        "packed_bits=0",
    ];
    let full = [
        ("flame at 1080p", FLAME, HD, [shared, of_flames].concat()),
        ("gasket", GASKET, HD, shared.to_vec()),
        ("flame at 4K", FLAME, UHD, vec!["", "packed_bits=0"]),
    ];
    let quick = [(
        "flame",
        FLAME,
        HD,
        vec!["shared_picks=1,packed_bits=0", "walkers=131072,shared_picks=32"],
    )];
    for (name, scene, size, tunings) in runner.either(&full[..], &quick) {
        for tuning in tunings {
            let name = format!("{name}, {}", if tuning.is_empty() { "defaults" } else { tuning });
            runner.attempt(&name, |runner| {
                let arguments =
                    format!("{scene} --time {} --density density.npy", runner.either(2.0, 0.2));
                let timed =
                    render(runner, &arguments, *size, tuning, &runner.scratch("trace.json"))?;
                Ok(format!("| {name} | {} |", timed.speed()))
            });
        }
    }
}
