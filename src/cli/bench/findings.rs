//! What a benchmark found, as text, Markdown and JSON.

use crate::bench::accuracy::{self, Reached};
use crate::bench::{Contender, Rates};
use crate::cli::console;
use crate::engine::Hardware;
use crate::plan::Size;
use crate::scene::Sampler;
use crate::words::metric;
use serde_json::{Value, json};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Findings {
    pub gpu: Option<Hardware>,
    pub cpu: Hardware,
    pub repeats: usize,
    pub cases: Vec<Finding>,
    pub reached: Vec<(Contender, Reached)>,
}

pub struct Finding {
    pub scene: String,
    pub size: Size,
    pub supersample: u32,
    pub rates: Vec<(Contender, Rates)>,
}

/// Lays out a table, given its rows (the heading first) and the number of leading text columns.
type TableStyle = fn(&[Vec<String>], usize) -> String;

impl Finding {
    fn median(&self, contender: Contender) -> Option<f64> {
        let found = self.rates.iter().find(|(each, _)| *each == contender);
        found.map(|(_, rates)| rates.median).filter(|&median| median > 0.0)
    }
}

impl Findings {
    fn rows(&self) -> impl Iterator<Item = (&Finding, Contender, Rates)> {
        self.cases.iter().flat_map(|case| case.rates.iter().map(move |row| (case, row.0, row.1)))
    }

    /// The version, the hardware and the driver.
    pub fn setting(&self) -> [String; 3] {
        let gpu = self.gpu.as_ref().map(|gpu| format!("{gpu}; {}", gpu.driver));
        [
            format!("chaosgame {VERSION} on {} {}", std::env::consts::OS, std::env::consts::ARCH),
            format!("GPU: {}", gpu.as_deref().unwrap_or("none in use")),
            format!("CPU: {}", self.cpu),
        ]
    }

    /// The tuned GPU kernel's rate over that of all CPU cores: the geometric mean over the cases.
    fn gpu_over_cpu(&self) -> Option<f64> {
        let log_ratio = |case: &Finding| {
            Some((case.median(Contender::GpuTuned)? / case.median(Contender::CpuAllCores)?).ln())
        };
        let logs: Vec<f64> = self.cases.iter().filter_map(log_ratio).collect();
        (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
    }

    pub fn verdict(&self) -> String {
        let Some(gpu) = &self.gpu else {
            return "No GPU took part, so there is nothing to compare the CPU with.".into();
        };
        let Some(ratio) = self.gpu_over_cpu() else {
            return "The GPU and the CPU did not both plot a scene, so they are not compared."
                .into();
        };
        let aside = if gpu.is_software_adapter { ", which is only a software adapter" } else { "" };
        if ratio >= 1.0 {
            let comma = if gpu.is_software_adapter { "," } else { "" };
            format!("On average the GPU{aside}{comma} is {ratio:.1} times as fast as the CPU.")
        } else {
            format!("On average the CPU is {:.1} times as fast as the GPU{aside}.", 1.0 / ratio)
        }
    }

    pub fn text(&self) -> String {
        format!("{}\n\n{}", self.setting().join("\n"), self.body(console::table))
    }

    pub fn markdown(&self) -> String {
        let [title, gpu, cpu] = self.setting();
        format!("### {title}\n\n- {gpu}\n- {cpu}\n\n{}\n", self.body(markdown_table))
    }

    fn body(&self, layout: TableStyle) -> String {
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        let heading = |cells: &[&str]| vec![cells.iter().map(|&cell| cell.to_owned()).collect()];
        let mut rates = heading(&["scene", "size", "engine", "hits/s", "spread", "busy"]);
        rates.extend(self.rows().map(|(case, contender, rates)| {
            let names = [case.scene.clone(), case.size.to_string(), contender.label().to_owned()];
            let busy = rates.busy_share.map(percent).unwrap_or_default();
            [names, [metric(rates.median), percent(rates.spread()), busy]].concat()
        }));
        let mut times = heading(&["engine", "sampler", "points", "error", "seconds"]);
        for (contender, Reached { sampler, points, error, time }) in &self.reached {
            let mut row =
                vec![contender.label().to_owned(), sampler.to_string(), metric(*points as f64)];
            row.extend([*error, time.as_secs_f64()].map(|value| format!("{value:.4}")));
            times.push(row);
        }
        format!(
            "{}\n\n\
             Hits are read back from the histogram. Each rate is the median of {} runs; the spread is\n\
             the fastest less the slowest, over the median. Images are supersampled as in a default render,\n\
             and the clock runs through all of the host's work. Busy is the share of that time that the\n\
             device spent walking, by its own timestamps.\n\n\
             Time to come within {} of a {} gasket's exact measure, in total variation:\n\n{}\n\n{}",
            layout(&rates, 3),
            self.repeats,
            accuracy::TARGET_ERROR,
            accuracy::SIZE,
            layout(&times, 2),
            self.verdict(),
        )
    }

    pub fn json(&self) -> Value {
        let rates = self.rows().map(|(case, contender, rates)| {
            json!({
                "scene": case.scene, "width": case.size.width, "height": case.size.height,
                "supersample": case.supersample,
                "engine": contender.key(), "hits": rates.hits, "hits_per_second": rates.median,
                "least": rates.least, "most": rates.most, "spread": rates.spread(),
                "busy": rates.busy_share,
            })
        });
        let times =
            self.reached.iter().map(|(contender, Reached { sampler, points, error, time })| {
                let seconds = time.as_secs_f64();
                let engine = contender.key().to_owned()
                    + if *sampler == Sampler::Even { "-even" } else { "" };
                json!({
                    "engine": engine, "sampler": sampler.to_string(),
                    "points": points, "error": error, "seconds": seconds,
                })
            });
        json!({
            "version": VERSION,
            "adapter": self.gpu.as_ref().map(|gpu| &gpu.name),
            "driver": self.gpu.as_ref().map(|gpu| &gpu.driver),
            "software_adapter": self.gpu.as_ref().map(|gpu| gpu.is_software_adapter),
            "cpu": self.cpu.name,
            "repeats": self.repeats,
            "results": Value::from_iter(rates),
            "time_to_error": {"target": accuracy::TARGET_ERROR, "results": Value::from_iter(times)},
            "gpu_over_cpu": self.gpu_over_cpu(),
        })
    }
}

fn markdown_table(rows: &[Vec<String>], text_columns: usize) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let escaped = |row: &Vec<String>| row.iter().map(|cell| cell.replace('|', "\\|")).collect();
    let mut lines: Vec<String> = rows.iter().map(escaped).map(line).collect();
    let rule = |column| if column < text_columns { "---" } else { "--:" }.to_owned();
    lines.insert(1, line((0..rows[0].len()).map(rule).collect()));
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Backend;

    fn verdict(is_software_adapter: bool, gpu_rates: [f64; 2]) -> String {
        let (name, driver) = (String::new(), String::new());
        let gpu = Hardware { backend: Backend::Gpu, name, driver, is_software_adapter };
        let rates = |median| Rates { median, least: 0.0, most: 0.0, hits: 0, busy_share: None };
        let case = |rate| Finding {
            scene: String::new(),
            size: accuracy::SIZE,
            supersample: 1,
            rates: vec![(Contender::GpuTuned, rates(rate)), (Contender::CpuAllCores, rates(8.0))],
        };
        let cases = gpu_rates.map(case).into();
        Findings { cpu: gpu.clone(), gpu: Some(gpu), repeats: 1, cases, reached: vec![] }.verdict()
    }

    #[test]
    fn the_verdict_is_a_geometric_mean_and_names_a_software_adapter() {
        assert_eq!(
            verdict(false, [16.0, 64.0]),
            "On average the GPU is 4.0 times as fast as the CPU."
        );
        assert_eq!(
            verdict(true, [1.0, 16.0]),
            "On average the CPU is 2.0 times as fast as the GPU, which is only a software adapter."
        );
    }
}
