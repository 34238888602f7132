//! `chaosgame render --all`: a picture for each of a file's entries.

use super::args::format_for;
use super::batch_paths::batch_paths;
use super::console::{self, ProgressBar};
use super::render_args::Args;
use super::report::Summary;
use super::usage;
use super::watch::{OnInterrupt, STOP, answer_interrupts};
use crate::accumulator::Progress;
use crate::error::Error;
use crate::formats::{Collection, Loaded, scene_in_png};
use crate::output::{Destination, Format, Picture, PictureOptions, Provenance};
use crate::render::{Files, Renderer, Watch};
use crate::scene::Scene;
use serde_json::{Value, json};
use std::path::Path;
use std::time::Instant;

struct Batch<'a> {
    args: &'a Args,
    collection: &'a Collection,
    options: PictureOptions,
    format: Format,
    bar: ProgressBar,
}

pub fn run(args: &Args, source: &Path) -> anyhow::Result<()> {
    let start = Instant::now();
    let Some(output) = &args.output.output else {
        return Err(usage("say where the pictures go, with -o FOLDER/"));
    };
    let collection = &args.scene.game.reading.collection(source)?;
    let paths =
        batch_paths(output, collection.entries.iter().map(|entry| &*entry.name)).map_err(usage)?;
    let options = args.picture_options();
    let format = format_for(Some(&paths[0]), options)?;
    args.output.warn_of_ignored_flags(format);
    let protection = args.output.overwrite.protecting(args.scene.inputs());
    for (entry, path) in collection.entries.iter().zip(&paths) {
        if let Ok(scene) = &entry.scene {
            protection.check_made_up(path, || is_picture_of(scene, path, args))?;
        }
    }
    args.scene.look.load_palette()?;
    let folder = paths[0].parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    let mut renderer = args.engine.renderer()?;
    answer_interrupts(OnInterrupt::GiveUp);

    let batch = Batch { args, collection, options, format, bar: ProgressBar::new() };
    let (mut records, mut failures, count) = (Vec::new(), 0, paths.len());
    for (index, path) in paths.iter().enumerate() {
        let drawn = batch.draw(&mut renderer, index, path);
        anyhow::ensure!(!STOP.is_requested(), "interrupted at entry {} of {count}", index + 1);
        let mut record = json!({"number": index + 1, "name": collection.entries[index].name, "file": null, "error": null});
        match drawn {
            Ok(report) => {
                record["file"] = json!(path.to_string_lossy());
                for (key, value) in report.as_object().into_iter().flatten() {
                    record[key] = value.clone();
                }
            }
            Err(error) => {
                batch.say(index, format_args!("error: {error:#}"));
                record["error"] = json!(format!("{error:#}"));
                failures += 1;
            }
        }
        records.extend(args.output.json.then_some(record));
    }
    drop(batch);
    let seconds = start.elapsed().as_secs_f64();
    if args.output.json {
        console::print(json!({"entries": records, "seconds": seconds}))?;
    } else {
        let (drawn, hardware) = (count - failures, renderer.accumulator().hardware());
        console::note(format!("wrote {drawn} of {count} pictures in {seconds:.1} s on {hardware}"));
    }
    anyhow::ensure!(failures == 0, "{failures} of the {count} entries could not be drawn");
    Ok(())
}

/// Whether the file is an earlier picture of this entry, in whatever look and view.
fn is_picture_of(entry: &Scene, path: &Path, args: &Args) -> bool {
    // A mutant from `random` has a provenance mark, and may differ from its parent only in colour.
    if Provenance::marks(path) {
        return Provenance::of(entry).is_in(path);
    }
    scene_in_png(path).is_some_and(|drawn| {
        let adjusted = || args.scene.adjusted(entry.clone(), &|_| {});
        drawn.name == entry.name
            && (drawn.plays_like(entry) || adjusted().is_ok_and(|scene| drawn.plays_like(&scene)))
    })
}

impl Batch<'_> {
    /// Renders entry `index` to `path`, and returns the report that `--json` prints.
    fn draw(&self, renderer: &mut Renderer, index: usize, path: &Path) -> anyhow::Result<Value> {
        let (start, args) = (Instant::now(), self.args);
        let Loaded { scene, notes } = self.collection.load(index)?;
        // A PNG holds its scene, so it needs no mark, and can equal a render of the entry alone.
        let provenance = (!matches!(self.format, Format::Png(_))).then(|| Provenance::of(&scene));
        notes.iter().for_each(|note| self.say(index, format_args!("note: {note}")));
        let scene =
            args.scene.adjusted(scene, &|text| self.say(index, format!("warning: {text}")))?;
        let warn = |warning| self.say(index, format_args!("warning: {warning}"));
        let settings = args.settings(&scene, &warn)?;
        let size = settings.checked_size()?;
        let picture = self.options.picture(&settings.recorded_in(&scene), size, self.format);
        let picture = Picture { provenance, ..picture };
        let files = Files { picture, image: Some(Destination::File(path)), density: None };
        let count = self.collection.entries.len();
        let show = |Progress { done, .. }| self.bar.show_item("entry", index, count, done);
        let watch = Watch { progress: Some(&show), warning: Some(&warn), stop: Some(&STOP) };
        let report = files.write(watch, |sinks| renderer.stream(&scene, &settings, sinks))?;
        let hardware = Some(renderer.accumulator().hardware().clone());
        if !args.output.json {
            self.say(index, format_args!("wrote {}", path.display()));
        }
        Ok(Summary { report, hardware, file: path, size, seed: settings.seed, start }.json())
    }

    fn say(&self, index: usize, text: impl std::fmt::Display) {
        let entries = &self.collection.entries;
        let name = entries[index].name.replace(char::is_control, " ");
        self.bar.note(format_args!("[{}/{}] {name}: {text}", index + 1, entries.len()));
    }
}
