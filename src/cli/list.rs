//! `chaosgame list`.

use super::args::ReadArgs;
use super::console;
use crate::formats::palette::{self, Gradients};
use crate::formats::{Collection, presets};
use crate::scene::{Palette, Scene, palette_names};
use crate::system::{Effort, System};
use crate::variation::{Dialect, Kind, Variation, kinds};
use crate::words::exact;
use rayon::prelude::*;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// List this file's entries, or its gradients, in place of the presets
    file: Option<PathBuf>,
    /// List the variations that a flame's maps may use, with their parameters
    #[arg(long, conflicts_with = "file")]
    variations: bool,
    /// List the built-in palettes, with their colours
    #[arg(long, conflicts_with_all = ["file", "variations"])]
    palettes: bool,
    /// Print the list as one JSON object; for entries, with each one's mean and standard deviation
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    match &args.file {
        Some(file) => match args.reading.collection(file) {
            Ok(collection) => list_entries(&collection, args.json),
            Err(error) => match file.is_file().then(|| palette::open(file)) {
                Some(Ok(found)) if is_worth_listing(&found) => list_gradients(&found, args.json),
                _ => Err(error.into()),
            },
        },
        None => {
            args.reading.warn_of_ignored_flags(None);
            match () {
                _ if args.variations => list_variations(args.json),
                _ if args.palettes => list_palettes(args.json),
                _ => list_presets(args.json),
            }
        }
    }
}

/// Lists the variations, with the parameters that they have in a scene file that names no dialect.
fn list_variations(as_json: bool) -> anyhow::Result<()> {
    let named =
        |kind: &'static Kind| Some((kind, Variation::named(kind.name, Dialect::Flam3, 1.0)?));
    let mut all: Vec<_> = kinds().filter_map(named).collect();
    all.sort_by_key(|(kind, _)| kind.name.to_lowercase());
    if as_json {
        let record = |(kind, each): &(&Kind, Variation)| {
            let parameters = Value::from_iter(each.named_parameters());
            let Kind { name, about, aliases, .. } = kind;
            json!({"name": name, "aliases": aliases, "description": about, "parameters": parameters})
        };
        return console::print(json!({"variations": all.iter().map(record).collect::<Vec<_>>()}));
    }
    let rows = all.iter().flat_map(|(kind, each)| {
        let pair = |(name, value): (&str, f64)| format!("{name} = {}", exact(value));
        let pairs: Vec<String> = each.named_parameters().map(pair).collect();
        let second = (!pairs.is_empty()).then(|| vec![String::new(), pairs.join(", ")]);
        [vec![kind.name.to_owned(), kind.about.to_owned()]].into_iter().chain(second)
    });
    console::print(console::table(&rows.collect::<Vec<_>>(), 2))
}

fn list_palettes(as_json: bool) -> anyhow::Result<()> {
    let with_colors = |name| {
        let palette = Palette::named(name).ok()?;
        let colors = (0..palette.stop_count()).map(|stop| palette.stop(stop).to_string());
        Some((name, colors.collect::<Vec<_>>()))
    };
    let all = palette_names().filter_map(with_colors);
    if as_json {
        let records = all.map(|(name, colors)| json!({"name": name, "colors": colors}));
        return console::print(json!({"palettes": records.collect::<Vec<_>>()}));
    }
    let rows = all.map(|(name, colors)| vec![name.to_owned(), colors.join(", ")]);
    console::print(console::table(&rows.collect::<Vec<_>>(), 2))
}

fn list_presets(as_json: bool) -> anyhow::Result<()> {
    let scenes = presets::names().map(|name| Ok((name, Scene::preset(name)?)));
    let scenes = scenes.collect::<crate::Result<Vec<_>>>()?;
    if as_json {
        let entry = |(name, Scene { name: title, description, .. }): &(&str, Scene)| json!({"name": name, "title": title, "description": description});
        return console::print(json!({"presets": scenes.iter().map(entry).collect::<Vec<_>>()}));
    }
    let rows: Vec<_> =
        scenes.into_iter().map(|(name, scene)| vec![name.to_owned(), scene.description]).collect();
    console::print(console::table(&rows, 2))
}

/// Whether the file really holds gradients: any picture gives a palette, and any text a broken one.
fn is_worth_listing(gradients: &Gradients) -> bool {
    !gradients.is_picture && gradients.entries.iter().any(|entry| entry.palette.is_ok())
}

fn list_gradients(gradients: &Gradients, as_json: bool) -> anyhow::Result<()> {
    let numbered = (1..).zip(&gradients.entries);
    if as_json {
        let records = numbered.map(|(number, entry): (usize, _)| {
            let colors = entry.palette.as_ref().ok().map(|palette| palette.stop_count());
            let error = entry.palette.as_ref().err().map(|fault| &fault.cause);
            json!({"number": number, "name": entry.name, "colors": colors, "error": error})
        });
        return console::print(json!({"gradients": records.collect::<Vec<_>>()}));
    }
    let rows = numbered.map(|(number, entry)| {
        let about = match &entry.palette {
            Ok(palette) => format!("{} colours", palette.stop_count()),
            Err(fault) => format!("line {}: {}", fault.line, fault.cause),
        };
        vec![number.to_string(), entry.name.replace(char::is_control, " "), about]
    });
    console::print(console::table(&rows.collect::<Vec<_>>(), 3))
}

fn list_entries(collection: &Collection, as_json: bool) -> anyhow::Result<()> {
    let entries = collection.entries.par_iter().enumerate();
    if !as_json {
        // A plain list lowers no scene to a system, so that it is quick for any size of file.
        let rows = entries.map(|(index, entry)| {
            let about = match &entry.scene {
                Ok(scene) => format!("{} maps", scene.game.map_count()),
                Err(fault) => format!("line {}: {}", fault.line, fault.cause),
            };
            vec![(index + 1).to_string(), entry.name.replace(char::is_control, " "), about]
        });
        return console::print(console::table(&rows.collect::<Vec<_>>(), 3));
    }
    let records = entries.map(|(index, entry)| {
        let scene = entry.scene.as_ref().map_err(|fault| fault.cause.clone());
        let system = scene.clone().and_then(|scene| {
            System::lower_with(scene, Effort::Quick).map_err(|error| error.to_string())
        });
        let moments = system.as_ref().ok().and_then(|system| Some((system, system.moments()?)));
        json!({
            "number": index + 1,
            "name": entry.name,
            "line": entry.scene.as_ref().map_or_else(|fault| fault.line, |_| entry.line),
            "maps": scene.ok().map(|scene| scene.game.map_count()),
            "mean": moments.map(|(system, moments)| system.coordinates(moments.mean)),
            "std": moments.map(|(system, moments)| system.coordinates(moments.std())),
            "error": system.err(),
            "notes": entry.notes,
        })
    });
    console::print(json!({"entries": records.collect::<Vec<_>>()}))
}
