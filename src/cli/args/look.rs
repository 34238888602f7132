//! Flags for colour and tone.

use super::given;
use crate::cli::console::{self, ignored};
use crate::formats;
use crate::scene::{
    Background, Color, Coloring, Curve, Look, Palette, Scene, Shading, Size, palette_names,
};
use crate::words::parse_number;
use std::cell::OnceCell;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Look")]
pub struct LookArgs {
    /// none, blend, cut, palette, or history:D for the map applied D steps before the last (D up to 11)
    #[arg(long, value_name = "MODE")]
    color: Option<Coloring>,
    #[arg(long, value_name = "NAME|COLOURS|FILE", help = palette_help(), value_parser = palette)]
    palette: Option<PaletteSource>,
    /// Which of that file's gradients: its name, in any case, or its number from 1
    #[arg(long, value_name = "NAME|N", allow_hyphen_values = true, requires = "palette")]
    palette_entry: Option<String>,
    /// A file is read once, however many scenes it colours.
    #[arg(skip)]
    palette_in_file: OnceCell<Palette>,
    /// The one colour of --color none [default: white, or black on a light background]
    #[arg(long, value_name = "COLOUR")]
    ink: Option<Color>,
    /// The density through the whole depth, or the nearest surface, lit [default: the scene's, else xray]
    #[arg(long, value_name = "xray|solid")]
    shading: Option<Shading>,
    /// Black on white, for paper
    #[arg(long)]
    print: bool,
    #[command(flatten)]
    pub tone: ToneArgs,
}

/// What can change without new points.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Look")]
pub struct ToneArgs {
    /// Such as '#102030' or white; or transparent [default: black]
    #[arg(long, value_name = "COLOUR")]
    background: Option<Background>,
    /// How density becomes light: log, linear, binary or flame [default: log]
    #[arg(long, value_name = "CURVE")]
    tone: Option<Curve>,
    /// Brighten or darken; each stop doubles the density. auto suits a zoomed flame's view [default: 0]
    #[arg(long, value_name = "STOPS|auto", allow_hyphen_values = true, value_parser = exposure)]
    exposure: Option<GivenExposure>,
    /// Above 1 lifts faint parts, below 1 deepens them [default: 1]
    #[arg(long, value_name = "G", allow_hyphen_values = true, value_parser = parse_number)]
    gamma: Option<f64>,
    /// 1 keeps hues at any density; toward 0 dense parts pale [default: 1]
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_parser = parse_number)]
    vibrancy: Option<f64>,
    /// The diameter of a point, up to 24 [default: larger as points get few]
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true, value_parser = parse_number)]
    dot_size: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum GivenExposure {
    Stops(f64),
    Auto,
}

fn exposure(text: &str) -> Result<GivenExposure, String> {
    if text.trim().eq_ignore_ascii_case("auto") {
        return Ok(GivenExposure::Auto);
    }
    parse_number(text).map(GivenExposure::Stops).map_err(|cause| format!("{cause}; or write auto"))
}

#[derive(Clone)]
enum PaletteSource {
    Given(Palette),
    File(PathBuf),
}

fn palette(text: &str) -> Result<PaletteSource, String> {
    let is_path =
        Path::new(text).exists() || text.contains(['/', '\\', '.']) && !text.contains([',', '(']);
    let file = |cause| is_path.then(|| PaletteSource::File(text.into())).ok_or(cause);
    text.parse().map(PaletteSource::Given).or_else(file)
}

fn palette_help() -> String {
    format!(
        "Your own colours, such as 'red,#ffcc00'; a .map, .gpl, .ugr, .gradient, .ggr or .cpt file, \
         a flame or a picture; or one of the {} that `chaosgame list --palettes` names, such as \
         prism, ember or peacock",
        palette_names().count()
    )
}

impl LookArgs {
    pub fn palette_file(&self) -> Option<&Path> {
        match &self.palette {
            Some(PaletteSource::File(path)) => Some(path),
            _ => None,
        }
    }

    pub fn load_palette(&self) -> crate::Result<Option<&Palette>> {
        match (&self.palette, self.palette_in_file.get()) {
            (Some(PaletteSource::Given(palette)), _) => Ok(Some(palette)),
            (Some(PaletteSource::File(path)), None) => {
                let (palette, notes) =
                    formats::palette::open(path)?.pick(self.palette_entry.as_deref())?;
                notes.iter().for_each(|note| {
                    console::note(format_args!("note: {}: {note}", path.display()))
                });
                Ok(Some(self.palette_in_file.get_or_init(|| palette)))
            }
            (_, read) => Ok(read),
        }
    }

    /// An ink alone implies `--color none`.
    fn coloring(&self) -> Option<Coloring> {
        self.color.or(self.ink.map(|_| Coloring::None))
    }

    pub fn apply(&self, scene: &mut Scene) -> crate::Result<()> {
        match (self.load_palette()?.cloned(), &self.palette) {
            (Some(palette), Some(PaletteSource::File(_))) => scene.recolor_from_file(palette),
            (Some(palette), _) => scene.recolor(palette),
            (None, _) => {}
        }
        let look = &mut scene.look;
        if self.print {
            look.set_for_print();
        }
        look.coloring = self.coloring().or(look.coloring);
        look.ink = self.ink.or(look.ink);
        look.shading = self.shading.unwrap_or(look.shading);
        self.tone.apply(look);
        Ok(())
    }

    pub fn given(&self) -> Vec<&'static str> {
        let flags = given([
            ("--color", self.color.is_some()),
            ("--palette", self.palette.is_some()),
            ("--ink", self.ink.is_some()),
            ("--shading", self.shading.is_some()),
            ("--print", self.print),
        ]);
        [flags, self.tone.given()].concat()
    }

    /// Warns of each flag that makes no difference to `scene`, to which they are applied.
    pub fn warn_of_ignored_flags(&self, scene: &Scene, warn: &dyn Fn(String)) {
        let is_inked = scene.coloring() == Coloring::None;
        if self.palette.is_some() && is_inked {
            warn(ignored("--palette", "on a picture in one ink; --color blend uses it"));
        }
        if self.palette_entry.is_some() && self.palette_file().is_none() {
            warn(ignored("--palette-entry", "without a file"));
        }
        if self.ink.is_some() && !is_inked {
            warn(ignored("--ink", "without --color none"));
        }
        if self.print && self.coloring().is_some() && self.tone.background.is_some() {
            warn(ignored("--print", "where other flags give the colours and the background"));
        }
        self.tone.warn_of_ignored_flags(scene, warn);
    }
}

impl ToneArgs {
    pub fn apply(&self, look: &mut Look) {
        look.background = self.background.unwrap_or(look.background);
        let tone = &mut look.tone;
        tone.set_curve(self.tone.unwrap_or(tone.curve));
        if let Some(GivenExposure::Stops(stops)) = self.exposure {
            tone.exposure_stops = stops;
        }
        tone.gamma = self.gamma.unwrap_or(tone.gamma);
        tone.vibrancy = self.vibrancy.unwrap_or(tone.vibrancy);
        tone.dot_pixels = self.dot_size.or(tone.dot_pixels);
    }

    /// Applies `--exposure auto`. Call once the scene is valid and has its camera.
    pub fn expose(&self, scene: &mut Scene) -> crate::Result<()> {
        if self.exposure == Some(GivenExposure::Auto) {
            let Size { width, height } = super::usual_size(scene);
            scene.look.tone.exposure_stops = scene.exposure_for_view(width, height)?;
        }
        Ok(())
    }

    pub fn given(&self) -> Vec<&'static str> {
        given([
            ("--background", self.background.is_some()),
            ("--tone", self.tone.is_some()),
            ("--exposure", self.exposure.is_some()),
            ("--gamma", self.gamma.is_some()),
            ("--vibrancy", self.vibrancy.is_some()),
            ("--dot-size", self.dot_size.is_some()),
        ])
    }

    /// Warns of each flag that makes no difference to `scene`, to which they are applied.
    pub fn warn_of_ignored_flags(&self, scene: &Scene, warn: &dyn Fn(String)) {
        let is_pure_ink = scene.coloring() == Coloring::None
            && scene.look.ink().0.iter().all(|level| matches!(level, 0 | 255));
        let (is_solid, curve) = (scene.look.shading == Shading::Solid, scene.look.tone.curve);
        for flag in self.given() {
            let why = match flag {
                "--tone" | "--vibrancy" | "--dot-size" if is_solid => {
                    "on a solid, which shows no density; add --shading xray"
                }
                _ if is_solid => continue,
                "--dot-size" if curve == Curve::Flame => {
                    "under the flame tone, which has filters of its own; add --tone log"
                }
                "--exposure" | "--gamma" if curve == Curve::Binary => {
                    "under the binary tone, where every hit is fully lit"
                }
                "--vibrancy" if is_pure_ink && curve != Curve::Flame => {
                    "on an ink whose channels are all full or empty"
                }
                _ => continue,
            };
            warn(ignored(flag, why));
        }
    }
}
