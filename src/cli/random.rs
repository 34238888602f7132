//! `chaosgame random`.

use super::args::{
    EngineArgs, ImageArgs, ReadArgs, check_standard_output, may_be_a_file, number_in, whole_in,
};
use super::batch_paths::batch_paths;
use super::protection::{Content, Input, OverwriteArgs};
use super::watch::{OnInterrupt, watched_by};
use super::{console, usage};
use crate::accumulator::{Progress, Settings};
use crate::engine::Backend;
use crate::error::Error;
use crate::formats::SceneFormat;
use crate::output::{PictureOptions, Provenance, is_folder, save_file};
use crate::plan::Size;
use crate::random::{Family, Finder, Mutation, Part, Source, Style, fresh_seed};
use crate::render::{EngineChoice, Renderer, Watch};
use crate::scene::Scene;
use crate::words::{choose, name_of};
use pollster::block_on;
use serde_json::json;
use std::cell::Cell;
use std::path::{Path, PathBuf};

const DEFAULT_SIZE: Size = Size { width: 640, height: 640 };

const EXAMPLES: &str = "\
Blank, collapsed and shapeless candidates are passed over. A PNG holds its scene, so every command
opens it.

Examples:
  chaosgame random --seed 7 -o flame.png
  chaosgame random --style julian --count 12 -o julians/
  chaosgame random mother.png --cross father.png --count 9 -o children/
  chaosgame random --kind ifs --count 20 -o batch/
  chaosgame random flame.png --strength 0.2 --change shape,colors --count 9 -o 'child-%d.toml'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Mutate this preset or file, or cross it, in place of making a new scene
    scene: Option<PathBuf>,
    /// A picture (.png, .jpg, .exr) or a scene file (.toml, .flame, ...); - prints TOML. For several, a folder/ or a name with %d in it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to make [default: flame]
    #[arg(long, value_name = "flame|ifs|polygon", conflicts_with = "scene", value_parser = |text: &str| choose("kind", text, &Family::NAMED))]
    kind: Option<Family>,
    /// The style of a new flame [default: any]
    #[arg(long, value_name = "NAME", conflicts_with = "scene", long_help = style_help(), value_parser = |text: &str| choose("style", text, Style::NAMED))]
    style: Option<Style>,
    /// Make children of SCENE and this preset or file
    #[arg(long, value_name = "OTHER", requires = "scene", conflicts_with_all = ["strength", "change"])]
    cross: Option<PathBuf>,
    /// Which entry of the file that --cross names
    #[arg(long, value_name = "NAME", requires = "cross")]
    cross_entry: Option<String>,
    /// How many to make, from --seed and the seeds after it
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = whole_in(1, 100_000))]
    count: Option<u64>,
    /// How far a mutation goes, from 0.01 to 1 [default: 0.35]
    #[arg(long, value_name = "S", requires = "scene", allow_hyphen_values = true, value_parser = number_in(0.01, 1.0))]
    strength: Option<f64>,
    /// What a mutation may change, of shape, variations, odds and colors [default: all]
    #[arg(long, value_name = "LIST", requires = "scene", value_delimiter = ',', value_parser = |text: &str| choose("part", text, &Part::NAMED))]
    change: Vec<Part>,
    /// Which of the file's entries
    #[arg(long, value_name = "NAME", requires = "scene")]
    entry: Option<String>,
    /// Print each scene's seed and file, as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overwrite: OverwriteArgs,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    image: ImageArgs,
    #[command(flatten)]
    pub(super) engine: EngineArgs,
}

fn style_help() -> String {
    let row =
        |&(name, style): &(&str, Style)| vec![name.to_owned(), style.description().to_owned()];
    let rows: Vec<_> = Style::NAMED.iter().map(row).collect();
    format!("The style of a new flame [default: any]\n\n{}", console::table(&rows, 2))
}

enum Writer {
    Text(SceneFormat),
    Picture(Box<Renderer>),
}

impl Writer {
    /// Whether the file at `path` was written from this very scene.
    fn has_written(&self, scene: &Scene, path: &Path) -> bool {
        match self {
            Self::Text(format) => scene.export(*format).is_ok_and(|exported| {
                std::fs::read(path).is_ok_and(|bytes| bytes == exported.text.as_bytes())
            }),
            Self::Picture(..) => Provenance::of(scene).is_in(path),
        }
    }
}

impl Args {
    fn source(&self) -> anyhow::Result<Source> {
        let Some(name) = &self.scene else {
            self.reading.warn_of_ignored_flags(None);
            return match (self.kind.unwrap_or_default(), self.style) {
                (kind, None) => Ok(Source::New(kind)),
                (Family::Flame, Some(style)) => Ok(Source::Styled(style)),
                _ => Err(usage("--style goes only with --kind flame")),
            };
        };
        let (parent, default) = (self.parent(name, self.entry.as_deref())?, Mutation::default());
        if let Some(other) = &self.cross {
            let other = self.parent(other, self.cross_entry.as_deref())?;
            return Ok(Source::Cross(Box::new([parent, other])));
        }
        for part in self.change.iter().filter(|part| !part.is_in(&parent)) {
            let flag = format!("--change {}", name_of(part, &Part::NAMED));
            console::warn_ignored(&flag, "on this scene, which has none");
        }
        let parts = if self.change.is_empty() { default.parts } else { self.change.clone() };
        let strength = self.strength.unwrap_or(default.strength);
        Ok(Source::Mutation(Box::new(parent), Mutation { strength, parts }))
    }

    fn parent(&self, name: &Path, entry: Option<&str>) -> anyhow::Result<Scene> {
        let parent = self.reading.load(name, entry)?;
        if !parent.keyframes.is_empty() {
            console::warn("only the first keyframe is used, and the others are left out");
        }
        Ok(parent)
    }

    fn paths(&self, source: &Source, seeds: &[u64]) -> anyhow::Result<Vec<PathBuf>> {
        let stem = match source {
            Source::New(kind) => name_of(kind, &Family::NAMED),
            Source::Styled(style) => style.name(),
            Source::Mutation(..) => "mutant",
            Source::Cross(_) => "child",
        };
        let names: Vec<String> = seeds.iter().map(|seed| format!("{stem}-{seed}")).collect();
        match batch_paths(&self.output, names.iter().map(String::as_str)) {
            Ok(paths) if self.count.is_some() || is_folder(&self.output) => Ok(paths),
            Err(cause) if seeds.len() > 1 => Err(usage(cause)),
            _ => Ok(vec![self.output.clone()]),
        }
    }

    fn writer(&self, path: &Path) -> anyhow::Result<Writer> {
        check_standard_output(path, self.json)?;
        let as_text = if path == "-" { Ok(SceneFormat::Toml) } else { SceneFormat::of(path) };
        match (as_text, PictureOptions::default().format(path)) {
            (Ok(format), _) => {
                let ignored = [self.image.given_for_pictures(), self.engine.given_for_pictures()];
                console::warn_each_ignored(ignored.concat(), "on a scene file");
                Ok(Writer::Text(format))
            }
            (_, Ok(_)) => Ok(Writer::Picture(Box::new(self.engine.renderer()?))),
            (Err(as_text), Err(_)) => {
                Err(usage(format!("{as_text}; or name a .png, .jpg or .exr")))
            }
        }
    }

    fn write(
        &self,
        writer: &mut Writer,
        (scene, path): (&Scene, &Path),
        watch: Watch,
    ) -> anyhow::Result<()> {
        match writer {
            Writer::Text(_) if path == "-" => console::print(scene.to_toml().trim_end())?,
            Writer::Text(format) => {
                let exported = scene.export(*format)?;
                save_file(path, &exported.text)?;
                exported.losses.iter().for_each(console::warn_of_loss);
            }
            Writer::Picture(renderer) => {
                // A picture is the same whether it is made alone or in a batch.
                let settings = Settings { seed: 0, ..self.image.settings(scene, DEFAULT_SIZE) };
                let provenance = Some(Provenance::of(scene));
                let dots_per_inch = self.image.dots_per_inch();
                let options = PictureOptions { dots_per_inch, ..PictureOptions::default() };
                renderer.save((scene, &settings), (path, options), provenance, watch)?;
            }
        }
        Ok(())
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let first = args.image.seed.unwrap_or_else(fresh_seed);
    let seeds: Vec<u64> =
        (0..args.count.unwrap_or(1)).map(|offset| first.wrapping_add(offset)).collect();
    let source = args.source()?;
    let paths = args.paths(&source, &seeds)?;
    let parents = [&args.scene, &args.cross].into_iter().flat_map(Option::as_deref);
    let parents = parents.filter(may_be_a_file).map(Input::Other);
    let (protection, are_made_up) = (args.overwrite.protecting(parents), paths[0] != args.output);
    paths.iter().try_for_each(|path| protection.check(path, Content::Other))?;
    let mut writer = args.writer(&paths[0])?;
    if let Some(folder) = paths[0].parent().filter(|_| are_made_up) {
        std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    }
    let threads = args.engine.threads()?;
    let on_cpu = EngineChoice { backend: Backend::Cpu, threads, ..EngineChoice::default() };
    let mut judge = Renderer::open(&on_cpu)?;
    let (bar, written) = (console::ProgressBar::new(), Cell::new(0));
    let show = |Progress { done, .. }| bar.show_item("scene", written.get(), seeds.len(), done);
    watched_by(OnInterrupt::GiveUp, &show, |watch| -> anyhow::Result<()> {
        let mut finder = block_on(Finder::new(&source, (&mut judge, watch), async || {}))?;
        for (&seed, path) in seeds.iter().zip(&paths) {
            if are_made_up && protection.protects(path) {
                let scene = block_on(finder.find(seed))?;
                protection.check_made_up(path, || writer.has_written(&scene, path))?;
            }
        }
        for (&seed, path) in seeds.iter().zip(&paths) {
            let scene = block_on(finder.find(seed))?;
            args.write(&mut writer, (&scene, path), watch)?;
            written.update(|count: usize| count + 1);
            if !args.json && path != "-" {
                bar.note(format_args!("wrote {}, from seed {seed}", path.display()));
            }
        }
        Ok(())
    })?;
    let record =
        |(seed, path): (&u64, &PathBuf)| json!({"seed": seed, "file": path.to_string_lossy()});
    let records: Vec<_> = seeds.iter().zip(&paths).map(record).collect();
    if args.json { console::print(json!({"scenes": records})) } else { Ok(()) }
}
