//! Times the GPU engine against the CPU engine, and shows a report to copy.

use super::widgets::{close_button, is_pressed};
use crate::accumulator::Settings;
use crate::engine::Backend;
use crate::error::Result;
use crate::render::{EngineChoice, Renderer, Sinks, Watch};
use crate::scene::Scene;
use crate::viewer::errand::{Errand, ErrandState, pause};
use crate::words::metric;
use egui::{Grid, Key, Label, Ui, Vec2};
use std::sync::mpsc::Sender;
use std::time::Duration;

const SCENES: [&str; 4] = ["sierpinski", "fern", "star", "flame-bloom"];
const ENGINES: [(&str, Backend); 2] = [("GPU", Backend::Gpu), ("CPU", Backend::Cpu)];
const SIZE: [u32; 2] = [1280, 720];
/// A warm-up run, which compiles kernels and touches memory, and then the timed run.
const RUNS: [Duration; 2] = [Duration::from_millis(100), Duration::from_millis(1200)];

pub struct Benchmark {
    errand: Errand<(usize, Measured)>,
    columns: [EngineColumn; 2],
}

enum Measured {
    Hardware(String),
    HitsPerSecond(f64),
    Failure(String),
}

#[derive(Default)]
struct EngineColumn {
    hardware: String,
    rates: Vec<f64>,
    has_failed: bool,
}

async fn time(
    (engine, choice): (usize, &EngineChoice),
    shared: &ErrandState,
    findings: &Sender<(usize, Measured)>,
) -> Result<()> {
    let choice = EngineChoice { backend: ENGINES[engine].1, ..choice.clone() };
    let mut renderer = Renderer::open_later(&choice).await?;
    findings.send((engine, Measured::Hardware(renderer.accumulator().hardware().to_string()))).ok();
    let watch = Watch { stop: Some(&shared.stop), ..Watch::default() };
    for name in SCENES {
        let (scene, mut rate) = (Scene::preset(name)?, 0.0);
        for time in RUNS.map(Some) {
            let settings = Settings { time, ..Settings::for_scene(&scene, SIZE[0], SIZE[1]) };
            renderer.accumulator().start(&scene, &settings)?;
            let report =
                renderer.finish_in_turns(Sinks { watch, ..Sinks::default() }, pause).await?;
            rate = report.hits as f64 / report.iterate.as_secs_f64();
        }
        findings.send((engine, Measured::HitsPerSecond(rate))).ok();
    }
    Ok(())
}

/// Formats `ratio` to at least two digits, since a software adapter's may be a thousandth.
fn ratio(ratio: f64) -> String {
    let decimals = (1.0 - ratio.log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{ratio:.decimals$}")
}

impl EngineColumn {
    fn is_done(&self) -> bool {
        self.has_failed || self.rates.len() == SCENES.len()
    }
}

impl Benchmark {
    pub fn start(choice: EngineChoice) -> Self {
        let errand = Errand::start(async move |shared, findings| {
            for engine in 0..ENGINES.len() {
                if let Err(error) = time((engine, &choice), shared, &findings).await {
                    findings.send((engine, Measured::Failure(error.to_string()))).ok();
                }
            }
        });
        Self { errand, columns: Default::default() }
    }

    fn is_done(&self) -> bool {
        self.columns.iter().all(EngineColumn::is_done)
    }

    fn fail_unfinished(&mut self, cause: &str) {
        for column in self.columns.iter_mut().filter(|column| !column.is_done()) {
            (column.hardware, column.has_failed) = (cause.to_owned(), true);
        }
    }

    fn rows(&self) -> Vec<[String; 4]> {
        let row = |(number, name): (usize, &&str)| {
            let rates = self.columns.each_ref().map(|column| column.rates.get(number));
            let [gpu, cpu] = rates.map(|rate| rate.map_or("-".to_owned(), |&rate| metric(rate)));
            let ratio =
                rates[0].zip(rates[1]).map_or("-".to_owned(), |(gpu, cpu)| ratio(gpu / cpu));
            [(*name).to_owned(), gpu, cpu, ratio]
        };
        let head = ["hits a second", "GPU", "CPU", "GPU / CPU"].map(str::to_owned);
        [head].into_iter().chain(SCENES.iter().enumerate().map(row)).collect()
    }

    fn notes(&self) -> Vec<String> {
        let place = if cfg!(target_family = "wasm") { "a browser" } else { "its window" };
        let (version, [width, height]) = (env!("CARGO_PKG_VERSION"), SIZE);
        let mut notes =
            vec![format!("chaosgame {version} in {place}, random points at {width}x{height}")];
        for ((engine, _), column) in ENGINES.iter().zip(&self.columns) {
            notes.push(format!("{engine}: {}", column.hardware));
        }
        notes
    }

    /// The report in Markdown.
    fn report(&self) -> String {
        let mut rows: Vec<String> =
            self.rows().iter().map(|row| format!("| {} |", row.join(" | "))).collect();
        rows.insert(1, "|---|---|---|---|".to_owned());
        format!("- {}\n\n{}\n", self.notes().join("\n- "), rows.join("\n"))
    }

    pub fn show(&mut self, ui: &mut Ui, room: Vec2) {
        while let Some(news) = self.errand.take() {
            // A panic ends the whole run, so every engine that has not finished has failed.
            let Ok((engine, finding)) = news.inspect_err(|panic| self.fail_unfinished(panic))
            else {
                continue;
            };
            let column = &mut self.columns[engine];
            match finding {
                Measured::Hardware(name) => column.hardware = name,
                Measured::HitsPerSecond(rate) => column.rates.push(rate),
                Measured::Failure(cause) => (column.hardware, column.has_failed) = (cause, true),
            }
        }
        ui.set_width(room.x.min(380.0));
        ui.heading("Benchmark");
        self.notes().into_iter().for_each(|note| _ = ui.add(Label::new(note).wrap()));
        ui.add_space(6.0);
        Grid::new("rates").striped(true).min_col_width(60.0).show(ui, |ui| {
            for row in self.rows() {
                row.into_iter().for_each(|cell| _ = ui.label(cell));
                ui.end_row();
            }
        });
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            if !self.is_done() {
                // A spinner would redraw constantly, and slow the engines being timed.
                ui.label("Measuring…");
                ui.request_repaint_after_secs(0.5);
            } else if ui.button("Copy the report").clicked() || is_pressed(ui, Key::Enter) {
                ui.copy_text(self.report());
            }
            close_button(ui, "Close");
        });
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_ratio_keeps_two_digits_however_small() {
        assert_eq!([0.00231, 0.5, 3.12, 431.0].map(super::ratio), ["0.0023", "0.50", "3.1", "431"]);
    }
}
