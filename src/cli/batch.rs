//! `chaosgame render --all`: a picture for each of a file's entries.

use super::console::{self, ProgressBar};
use super::render::Args;
use super::report::Summary;
use super::usage;
use super::watch::{OnInterrupt, STOP, answer_interrupts};
use crate::accumulator::Progress;
use crate::error::Error;
use crate::formats::{Collection, Loaded};
use crate::output::batch_paths;
use crate::render::{Renderer, Watch};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::time::Instant;

struct Batch<'a> {
    args: &'a Args,
    source: &'a PathBuf,
    collection: &'a Collection,
    renderer: Renderer,
    bar: ProgressBar,
}

pub fn run(args: &Args, source: &PathBuf) -> anyhow::Result<()> {
    let start = Instant::now();
    let output = args
        .output
        .output
        .as_deref()
        .ok_or_else(|| usage("say where the pictures go, with -o FOLDER/"))?;
    let collection = &args.scene.game.reading.collection(source)?;
    let paths =
        batch_paths(output, collection.entries.iter().map(|entry| &*entry.name)).map_err(usage)?;
    args.output.warn_of_idle_flags(args.output.format(&paths[0])?);
    args.scene.look.load_palette()?;
    let folder = paths[0].parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    let renderer = args.engine.renderer()?;
    answer_interrupts(OnInterrupt::GiveUp);

    let mut batch = Batch { args, source, collection, renderer, bar: ProgressBar::new() };
    let (mut records, mut failures, count) = (Vec::new(), 0, paths.len());
    for (index, path) in paths.iter().enumerate() {
        let drawn = batch.draw(index, path);
        anyhow::ensure!(!STOP.is_requested(), "interrupted at entry {} of {count}", index + 1);
        let mut record = json!({"number": index + 1, "name": collection.entries[index].name, "file": null, "error": null});
        match drawn {
            Ok(report) => {
                record["file"] = json!(path.to_string_lossy());
                record
                    .as_object_mut()
                    .into_iter()
                    .zip(report.as_object())
                    .for_each(|(record, report)| record.extend(report.clone()));
            }
            Err(error) => {
                say(&batch.bar, collection, index, format_args!("error: {error:#}"));
                record["error"] = json!(format!("{error:#}"));
                failures += 1;
            }
        }
        records.extend(args.output.json.then_some(record));
    }
    let hardware = batch.renderer.accumulator().hardware().clone();
    drop(batch);
    let seconds = start.elapsed().as_secs_f64();
    if args.output.json {
        console::print(json!({"entries": records, "seconds": seconds}))?;
    } else {
        console::note(format_args!(
            "wrote {} of {count} pictures in {seconds:.1} s on {hardware}",
            count - failures
        ));
    }
    anyhow::ensure!(failures == 0, "{failures} of the {count} entries could not be drawn");
    Ok(())
}

impl Batch<'_> {
    /// Gives the report that `--json` prints.
    fn draw(&mut self, index: usize, path: &Path) -> anyhow::Result<Value> {
        let (start, args) = (Instant::now(), self.args);
        let say = |text: std::fmt::Arguments| say(&self.bar, self.collection, index, text);
        let Loaded { scene, notes } = self.collection.load(index)?;
        notes.iter().for_each(|note| say(format_args!("note: {note}")));
        let scene =
            args.scene.adjusted(scene, &|warning| say(format_args!("warning: {warning}")))?;
        let warn = |warning| say(format_args!("warning: {warning}"));
        let settings = args.settings(&scene, &warn)?;
        let size = settings.checked_size()?;
        let files = args.output.files_to(
            Some(path),
            &settings.recorded_in(&scene),
            size,
            std::slice::from_ref(self.source),
        )?;
        let count = self.collection.entries.len();
        let show = |Progress { done, .. }| {
            self.bar.show((index as f64 + done) / count as f64, || {
                format!("entry {} of {count}", index + 1)
            });
        };
        let watch = Watch { progress: Some(&show), warning: Some(&warn), stop: Some(&STOP) };
        let report = files.write(watch, |sinks| self.renderer.stream(&scene, &settings, sinks))?;
        let hardware = Some(self.renderer.accumulator().hardware().clone());
        if !args.output.json {
            say(format_args!("wrote {}", path.display()));
        }
        Ok(Summary { report, hardware, file: path, size, seed: settings.seed, start }.json())
    }
}

fn say(bar: &ProgressBar, collection: &Collection, index: usize, text: impl std::fmt::Display) {
    let name = collection.entries[index].name.replace(char::is_control, " ");
    bar.note(format_args!("[{}/{}] {name}: {text}", index + 1, collection.entries.len()));
}
