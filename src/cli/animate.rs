//! `chaosgame animate`.

use super::args::{EngineArgs, ImageArgs, SceneArgs, may_be_a_file, number_in, point, whole_in};
use super::protection::{Content, Input, OverwriteArgs};
use super::watch::{OnInterrupt, watched_by};
use super::{console, usage};
use crate::accumulator::Progress;
use crate::animate::{Animation, FramePace, zoomed};
use crate::error::Error;
use crate::formats::Loaded;
use crate::output::{Movie, MovieFormat, Stamp};
use crate::plan::{Shard, Size};
use crate::render::is_brief;
use crate::scene::{Cuts, Ease, FRAME_RATES, Game, MAX_FRAMES, MAX_SHUTTER, Place, Scene, Timing};
use crate::words::choose;
use anyhow::anyhow;
use glam::DVec2;
use serde_json::json;
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Instant;

const DEFAULT_SIZE: Size = Size { width: 640, height: 640 };

const EXAMPLES: &str = "\
With no keyframes and no --spin, points build up from the first few. A file's entries are keyframes
only with --all. A scene's [animation] table replaces the defaults of --frames, --fps, --spin, --loop,
--ease and --shutter.

Examples:
  chaosgame animate sierpinski -o build-up.gif
  chaosgame animate flame-bloom --spin --shutter 0.5 -o loop.mp4
  chaosgame animate fern --to tree --to dragon --ease smooth -o 'morph-%04d.png'
  chaosgame animate sequence.flame --all -o sequence.webm
  chaosgame animate --polygon 5 --cut 0.4 --to-cut 0.75 --loop -o cut.gif
  chaosgame animate --julia -0.8,0.156 --to-julia -0.123,0.745 -o julia.apng
  chaosgame animate carpet --to-zoom 1e4 -o zoom.gif";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .mp4 or .webm, through ffmpeg; a .gif; an .apng or .png; or numbered PNGs, from a name with %04d or #### in it, or a folder/
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How many frames [default: 100, or one for each unit of the keyframes' times if that is more]
    #[arg(long, value_name = "N", value_parser = whole_in(1, MAX_FRAMES.into()))]
    frames: Option<u64>,
    /// Frames a second [default: 25]
    #[arg(long, value_name = "N", value_parser = number_in(FRAME_RATES[0], FRAME_RATES[1]))]
    fps: Option<f64>,
    /// Go there and back, so that the last frame leads into the first
    #[arg(long = "loop", value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    looped: Option<bool>,
    /// One seamless turn: of the maps, as in flam3's loop, or of a scene in space
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    spin: Option<bool>,
    /// Blur the motion over this share of a frame's time [default: 0]
    #[arg(long, value_name = "S", allow_hyphen_values = true, value_parser = number_in(0.0, MAX_SHUTTER))]
    shutter: Option<f64>,
    /// The pace between keyframes [default: linear]
    #[arg(long, value_name = "linear|smooth", value_parser = |text: &str| choose("pace", text, &Ease::NAMED))]
    ease: Option<Ease>,
    /// Take the file's entries as the keyframes, at their own times where they have them
    #[arg(long, group = "change", requires = "scene", conflicts_with = "entry")]
    all: bool,
    /// Change a polygon's cut to this one
    #[arg(long, value_name = "K", allow_hyphen_values = true, group = "change")]
    to_cut: Option<Cuts>,
    /// Change a Julia set's c to this one
    #[arg(
        long,
        value_name = "RE,IM",
        allow_hyphen_values = true,
        value_parser = point,
        group = "change"
    )]
    to_julia: Option<DVec2>,
    /// Morph into this scene; repeat it for more keyframes, which are evenly spaced
    #[arg(long, value_name = "SCENE", group = "change")]
    to: Vec<PathBuf>,
    /// Which of that file's entries; one for each --to
    #[arg(long, value_name = "NAME", requires = "to")]
    to_entry: Vec<String>,
    /// Zoom in this many times
    #[arg(long, value_name = "Z", value_parser = number_in(1e-30, 1e305), group = "change")]
    to_zoom: Option<f64>,
    /// Where the zoom ends [default: --center, else a point of the attractor near the middle]
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, requires = "to_zoom")]
    to_center: Option<Place>,
    /// Write only every Nth of the numbered frames, starting with the Ith
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Print a report as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    overwrite: OverwriteArgs,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    image: ImageArgs,
    #[command(flatten)]
    pub(super) engine: EngineArgs,
}

impl Args {
    fn keyframes(&self) -> anyhow::Result<Vec<Scene>> {
        // Keyframes often share a warning or note, so each text is printed only once.
        let told = RefCell::new(HashSet::new());
        let is_news = |text: &String| told.borrow_mut().insert(text.clone());
        let warn = |warning| Some(warning).filter(is_news).into_iter().for_each(console::warn);
        let mut scenes = Vec::new();
        if let Some(name) = self.scene.game.scene.as_ref().filter(|_| self.all) {
            let collection = self.scene.game.reading.collection(name)?;
            for index in 0..collection.entries.len() {
                let Loaded { scene, notes } = collection.load(index)?;
                for note in notes.into_iter().filter(is_news) {
                    console::note(format_args!("note: {note}"));
                }
                scenes.push(scene);
            }
            // As in flam3, entries that all have times may come in any order.
            if scenes.iter().all(|scene| scene.time.is_some()) {
                let time = |scene: &Scene| scene.time.unwrap_or_default();
                scenes.sort_by(|a, b| time(a).total_cmp(&time(b)));
            }
        } else {
            scenes.push(self.scene.game.source(None)?.0);
        }
        let inner = std::mem::take(&mut scenes[0].keyframes);
        let first = self.scene.adjusted(scenes.remove(0), &warn)?;
        let added = self.added_keyframes(&first)?;
        if added.is_empty() {
            let adjusted =
                inner.into_iter().chain(scenes).map(|scene| self.scene.adjusted(scene, &warn));
            return [Ok(first)].into_iter().chain(adjusted).collect();
        }
        if !inner.is_empty() {
            console::warn("the scene's own keyframes give way to the --to flags");
        }
        let untimed = |scene: Scene| Scene { time: None, keyframes: Vec::new(), ..scene };
        Ok([first].into_iter().chain(added).map(untimed).collect())
    }

    /// The keyframes that the --to flags ask for.
    fn added_keyframes(&self, first: &Scene) -> anyhow::Result<Vec<Scene>> {
        if let Some(factor) = self.to_zoom {
            let size = self.image.settings(first, DEFAULT_SIZE).checked_size()?;
            let mut last = zoomed(first, factor, self.to_center.clone(), size)?;
            self.scene.look.tone.expose(&mut last)?;
            return Ok(vec![last]);
        }
        if !self.to_entry.is_empty() && self.to_entry.len() != self.to.len() {
            return Err(usage("give one --to-entry for each --to, or none"));
        }
        let load = |(number, name): (usize, &PathBuf)| {
            let entry = self.to_entry.get(number).map(String::as_str);
            let mut scene = self.scene.game.reading.load(name, entry)?;
            if !scene.keyframes.is_empty() {
                console::warn(format!("only the first keyframe of {} is used", name.display()));
            }
            self.scene.camera.apply_after(first, &mut scene);
            self.scene.look.apply(&mut scene)?;
            scene.validate().map_err(usage)?;
            self.scene.look.tone.expose(&mut scene)?;
            Ok(scene)
        };
        let mut end = first.clone();
        match (&mut end.game, &self.to_cut, self.to_julia) {
            (_, None, None) => return self.to.iter().enumerate().map(load).collect(),
            (Game::Polygon(polygon), Some(cuts), _) => polygon.cuts = cuts.clone(),
            (Game::Julia(julia), _, Some(c)) => julia.c = c,
            _ => return Err(usage("--to-cut is for polygon games, and --to-julia for Julia sets")),
        }
        end.validate().map_err(usage).map(|()| vec![end])
    }

    /// A warning for each flag that makes no difference. A still has one keyframe.
    fn ignored_flags(&self, is_still: bool, spins: bool) -> Vec<String> {
        let (is_spin, is_build_up) = (is_still && spins, is_still && !spins);
        let is_zoom = self.to_zoom.is_some();
        self.image.warn_of_unused_dpi("on a movie whose size is in pixels");
        let flags = [
            ("--all", self.all && is_still, "on a file of one scene"),
            ("--shutter", self.shutter.is_some() && is_build_up, "on a build-up"),
            ("--ease", self.ease.is_some() && is_spin, "on a spin with no keyframes"),
            ("--loop", self.looped == Some(true) && is_spin, "on a spin, which is one already"),
            // clap waives `requires` where the flag that is required conflicts with one that is given.
            ("--to-entry", !self.to_entry.is_empty() && self.to.is_empty(), "without --to"),
            ("--to-center", self.to_center.is_some() && !is_zoom, "without --to-zoom"),
        ];
        let ignored = flags.into_iter().filter(|flag| flag.1);
        ignored.map(|(flag, _, why)| console::ignored(flag, why)).collect()
    }

    /// Refuses to replace protected files. `frames` are the numbers of the frames to be written.
    fn check_outputs(&self, movie: &Movie, frames: &[u32]) -> anyhow::Result<()> {
        let targets = self.to.iter().map(PathBuf::as_path).filter(may_be_a_file).map(Input::Other);
        let protection = self.overwrite.protecting(self.scene.inputs().chain(targets));
        if !matches!(movie.format, MovieFormat::Numbered { .. }) {
            return protection.check(&self.output, Content::Other);
        }
        let mut paths = frames.iter().filter_map(|&frame| movie.path_of(frame));
        paths.try_for_each(|path| protection.check_made_up(&path, || Stamp::is_in(&path)))
    }

    fn timing(&self, of_scene: Timing) -> Timing {
        Timing {
            frames: self.frames.map(|frames| frames as u32).or(of_scene.frames),
            frames_per_second: self.fps.or(of_scene.frames_per_second),
            spins: self.spin.unwrap_or(of_scene.spins),
            is_looped: self.looped.unwrap_or(of_scene.is_looped),
            ease: self.ease.unwrap_or(of_scene.ease),
            shutter: self.shutter.unwrap_or(of_scene.shutter),
        }
    }
}

pub fn warn_of_padding(movie: &Movie) {
    let size = movie.stored_size();
    if size != movie.size {
        console::note(format!(
            "note: an MP4 has even sides, so an edge is repeated to make {size}"
        ));
    }
}

/// Warns of leftover frames, which a video player or ffmpeg would take for this animation's end.
fn warn_of_leftovers(movie: &Movie) {
    let frames = match &movie.leftover_frames()[..] {
        [] => return,
        [only] => format!("{} is", only.display()),
        [first, .., last] => format!("{} to {} are", first.display(), last.display()),
    };
    console::warn(format_args!("{frames} left over from a longer, earlier animation"));
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let start = Instant::now();
    let format = MovieFormat::of(&args.output).map_err(usage)?;
    let is_numbered = matches!(format, MovieFormat::Numbered { .. });
    if args.shard.is_some() && !is_numbered {
        return Err(usage("--shard needs numbered frames, such as -o f-%04d.png"));
    }
    if args.fps.is_some() && is_numbered {
        console::warn_ignored("--fps", "on numbered frames");
    }
    let (keyframes, image) = (args.keyframes()?, &args.image);
    let timing = args.timing(keyframes[0].timing);
    args.ignored_flags(keyframes.len() == 1, timing.spins).into_iter().for_each(console::warn);
    let (pace, settings_of) =
        (FramePace::of(timing, &keyframes), |scene: &Scene| image.settings(scene, DEFAULT_SIZE));
    // All frames count, so that shards and a resumed run get the same engine as a whole one.
    let is_brief = keyframes.iter().all(|scene| is_brief(scene, &settings_of(scene), pace.frames));
    let animation = Animation::of_keyframes(keyframes, timing, settings_of)?;
    let movie = animation.movie(format);
    warn_of_padding(&movie);
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let (kept, wanted): (Vec<u32>, Vec<u32>) = (0..pace.frames)
        .filter(|&frame| shard.owns(frame.into()))
        .partition(|&frame| movie.has_frame(frame));
    args.check_outputs(&movie, &wanted)?;
    warn_of_leftovers(&movie);
    let (kept, frames) = (kept.len(), kept.len() + wanted.len());
    if kept > 0 {
        console::note(format!("{kept} of the {frames} frames are there already, and are kept"));
    }
    let (mut renderer, ()) = args.engine.renderer_for(is_brief, |_| ())?;
    {
        let (bar, written) = (console::ProgressBar::new(), Cell::new(0));
        let show = |progress: Progress| {
            let done = (written.get() as f64 + progress.done) / wanted.len().max(1) as f64;
            bar.show(done, || format!("frame {} of {frames}", kept + written.get() + 1));
        };
        watched_by(OnInterrupt::GiveUp, &show, |watch| {
            let on_frame = || written.update(|count: usize| count + 1);
            animation.write((&mut renderer, watch), (&movie, &args.output), &wanted, &on_frame)
        })
        .map_err(|error| match error {
            Error::Stopped if is_numbered => anyhow!("stopped; the same command goes on from here"),
            error => error.into(),
        })?;
    }
    let (hardware, seconds) = (renderer.accumulator().hardware(), start.elapsed().as_secs_f64());
    if args.json {
        let (backend, adapter) = (hardware.backend.name(), &hardware.name);
        return console::print(
            json!({"backend": backend, "adapter": adapter, "frames": frames, "kept": kept, "seconds": seconds}),
        );
    }
    let (file, size) = (args.output.display(), movie.size);
    console::note(format!(
        "wrote {file}: {frames} frames of {size} in {seconds:.1} s on {hardware}"
    ));
    Ok(())
}

#[cfg(test)]
#[test]
fn a_flag_for_another_kind_of_change_has_a_warning() {
    let ignored = |flags: &str| {
        let line = format!("animate fern -o a.gif {flags}");
        super::parsed::<Args>(&line).ignored_flags(false, false).concat()
    };
    assert_eq!(ignored("--to tree --to-center 0,0"), "--to-center has no effect without --to-zoom");
    assert_eq!(ignored("--to-zoom 2 --to-entry 1"), "--to-entry has no effect without --to");
    assert_eq!(ignored("--to tree --to-entry 1"), "");
    assert_eq!(ignored("--to-zoom 2 --to-center 0,0"), "");
}
