//! Flags for colour and tone.

use crate::scene::{Background, Color, Coloring, Curve, Look, Palette, Scene, palette_names};
use crate::words::parse_number;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Look")]
pub struct LookArgs {
    /// none, blend, cut, palette, or history:D for the map applied D steps before the last (D up to 11)
    #[arg(long, value_name = "MODE")]
    color: Option<Coloring>,
    #[arg(long, value_name = "NAME|COLOURS", help = palette_help())]
    palette: Option<Palette>,
    /// The one colour of --color none [default: white, or black on a light background]
    #[arg(long, value_name = "COLOUR")]
    ink: Option<Color>,
    /// Black on white, for paper
    #[arg(long)]
    print: bool,
    #[command(flatten)]
    tone: ToneArgs,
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
    /// Brighten or darken; each stop doubles the density [default: 0]
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true, value_parser = parse_number)]
    exposure: Option<f64>,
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

fn palette_help() -> String {
    let names: Vec<_> = palette_names().collect();
    format!("Your own colours, such as 'red,#ffcc00', or one of: {}", names.join(", "))
}

impl LookArgs {
    pub fn apply(&self, scene: &mut Scene) {
        if let Some(palette) = &self.palette {
            scene.recolor(palette.clone());
        }
        let look = &mut scene.look;
        if self.print {
            look.set_for_print();
        }
        look.coloring = self.color.or(self.ink.map(|_| Coloring::None)).or(look.coloring);
        look.ink = self.ink.or(look.ink);
        self.tone.apply(look);
    }
}

impl ToneArgs {
    pub fn apply(&self, look: &mut Look) {
        look.background = self.background.unwrap_or(look.background);
        let tone = &mut look.tone;
        tone.set_curve(self.tone.unwrap_or(tone.curve));
        tone.exposure_stops = self.exposure.unwrap_or(tone.exposure_stops);
        tone.gamma = self.gamma.unwrap_or(tone.gamma);
        tone.vibrancy = self.vibrancy.unwrap_or(tone.vibrancy);
        tone.dot_pixels = self.dot_size.or(tone.dot_pixels);
    }
}
