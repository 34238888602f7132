//! Named palettes, and lists of your own colours.

use super::Color;
use super::gradients::GRADIENTS;
use crate::words;
use std::str::FromStr;
use std::sync::LazyLock;

#[derive(Clone, Debug, PartialEq)]
pub enum Palette {
    Named(&'static Named),
    /// One colour for each map, in order; a gradient if there are more maps than colours.
    Own(Vec<Color>),
}

#[derive(Debug, PartialEq)]
pub struct Named {
    pub name: &'static str,
    /// The colours are meant to be told apart, not to shade into each other.
    distinct: bool,
    stops: &'static [u32],
}

const fn gradient(name: &'static str, stops: &'static [u32]) -> Named {
    Named { name, distinct: false, stops }
}

static PLAIN: [Named; 10] = [
    gradient("prism", &[0xff3d6e, 0xff8a30, 0xffd23f, 0x35dfa0, 0x2e9bff]),
    gradient("ember", &[0xe0204a, 0xff5a1f, 0xffa226, 0xffe9a0]),
    gradient("ocean", &[0x3d55ff, 0x119bf0, 0x1fd9d0, 0xd2ffe6]),
    gradient("aurora", &[0x2dffa0, 0x1fc8f0, 0x7a63ff, 0xff52c8]),
    gradient("forest", &[0x0f9d62, 0x4cc93f, 0xb5e34a, 0xffe27a]),
    gradient("dusk", &[0x4f5bff, 0xb04cf0, 0xff4f8b, 0xff9a4a, 0xffe08a]),
    gradient("gold", &[0xb8641c, 0xf0b040, 0xfff2cf]),
    gradient("ink", &[0x10265c, 0x0b6e7a, 0xc98a12, 0xb3202c]),
    Named {
        name: "classroom",
        distinct: true,
        stops: &[0xf03c3c, 0x2fbf55, 0x3c78ff, 0xf5b800, 0xc650f0, 0x14c0d0, 0xff7f24, 0xff78b4],
    },
    // Masataka Okabe and Kei Ito's set for colour-blind viewers, with grey in place of black.
    Named {
        name: "colorblind",
        distinct: true,
        stops: &[0xe69f00, 0x56b4e9, 0x009e73, 0xf0e442, 0x0072b2, 0xd55e00, 0xcc79a7, 0x999999],
    },
];

static FOR_FLAMES: LazyLock<Vec<Named>> =
    LazyLock::new(|| GRADIENTS.iter().map(|(name, stops)| gradient(name, stops)).collect());

fn built_in() -> impl Iterator<Item = &'static Named> {
    PLAIN.iter().chain(FOR_FLAMES.iter())
}

pub fn palette_names() -> impl Iterator<Item = &'static str> {
    built_in().map(|palette| palette.name)
}

impl Default for Palette {
    fn default() -> Self {
        Self::Named(&PLAIN[0])
    }
}

impl Palette {
    /// A list of at least this many colours is a gradient, in which neighbours look alike.
    pub const GRADIENT_LENGTH: usize = 256;

    pub fn named(name: &str) -> Result<Self, String> {
        let spelled = name.trim().replace([' ', '_'], "-");
        let found = built_in().find(|palette| palette.name.eq_ignore_ascii_case(&spelled));
        found.map(Self::Named).ok_or_else(|| {
            let hint = words::did_you_mean(name, palette_names());
            format!("`{name}` is not a palette{hint} (`chaosgame list --palettes` names them)")
        })
    }

    /// The built-in gradients that are made for flames.
    pub fn for_flames() -> &'static [Named] {
        &FOR_FLAMES
    }

    /// The colour of item `index` out of `count`.
    pub fn pick(&self, index: usize, count: usize) -> Color {
        match self {
            Self::Named(named) if named.distinct => self.stop(index % self.stop_count()),
            Self::Own(colors) if (count..Self::GRADIENT_LENGTH).contains(&colors.len()) => {
                colors[index]
            }
            _ => self.at(index as f32 / (count - 1).max(1) as f32),
        }
    }

    /// The colour `position` of the way, from 0 to 1, along a gradient through all the stops.
    pub fn at(&self, position: f32) -> Color {
        let last = self.stop_count() - 1;
        let place = position.clamp(0.0, 1.0) * last as f32;
        let before = place as usize;
        self.stop(before).mix(self.stop((before + 1).min(last)), place.fract())
    }

    /// The colour at `index`, from 0 to 1. A flame's table of 256 gives each an equal share.
    pub fn indexed(&self, index: f32, stepped: bool) -> Color {
        let count = self.stop_count() as f32;
        match self {
            _ if stepped => self.stop(((index * count) as usize).min(self.stop_count() - 1)),
            Self::Own(colors) if colors.len() >= Self::GRADIENT_LENGTH => {
                self.at(index * count / (count - 1.0))
            }
            _ => self.at(index),
        }
    }

    pub fn stop_count(&self) -> usize {
        match self {
            Self::Named(named) => named.stops.len(),
            Self::Own(colors) => colors.len(),
        }
    }

    pub fn stop(&self, index: usize) -> Color {
        match self {
            Self::Named(named) => Color::hex(named.stops[index]),
            Self::Own(colors) => colors[index],
        }
    }
}

impl FromStr for Palette {
    type Err = String;

    /// A palette's name, or colours with commas between them.
    fn from_str(text: &str) -> Result<Self, String> {
        Self::named(text).or_else(|not_a_name| {
            let colors: Result<_, String> = split_colors(text).map(str::parse).collect();
            let meant_colors = text.contains([',', '#', '(']);
            colors
                .map(Self::Own)
                .map_err(|not_colors| if meant_colors { not_colors } else { not_a_name })
        })
    }
}

/// Splits at commas, but not at those inside the brackets of `rgb(1, 2, 3)`.
fn split_colors(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    text.split(move |character| {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_parted_only_at_commas_between_colours() {
        let parsed = "rgb(1, 2, 3), teal,rgb(from rgb(4, 5, 6) b g r) ,fc0".parse();
        let colors = [0x010203, 0x008080, 0x060504, 0xffcc00].map(Color::hex);
        assert_eq!(parsed, Ok(Palette::Own(colors.into())));
        for (bad, cause) in [
            ("rgb(1, 2)", "`rgb(1, 2)` is not a colour"),
            ("red, rgb(1, 2, 3", "`rgb(1, 2, 3` is not a colour"),
            ("red),blue", "`red)` is not a colour"),
            ("red,,blue", "`` is not a colour"),
            ("embre", "did you mean `ember`?"),
        ] {
            let error = bad.parse::<Palette>().unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn over_a_hundred_gradients_have_names_of_their_own_and_range_in_hue_and_lightness() {
        assert!(Palette::for_flames().len() >= 100);
        for named in Palette::for_flames() {
            let Named { name, stops, .. } = named;
            assert_eq!(name.parse(), Ok(Palette::Named(named)), "an earlier palette has the name");
            assert!(name.parse::<Color>().is_err(), "{name} hides a colour");
            let oklab = |&stop: &u32| {
                let Color([red, green, blue]) = Color::hex(stop);
                csscolorparser::Color::from_rgba8(red, green, blue, 255).to_oklaba()
            };
            let [lightness, green_to_red, blue_to_yellow] = [0, 1, 2].map(|axis| {
                let values = || stops.iter().map(|stop| oklab(stop)[axis]);
                values().fold(f32::MIN, f32::max) - values().fold(f32::MAX, f32::min)
            });
            assert!(lightness > 0.2 && green_to_red.hypot(blue_to_yellow) > 0.08, "{name}");
        }
    }

    #[test]
    fn a_name_is_found_as_people_type_it_and_an_unknown_one_gets_a_short_error() {
        assert_eq!(Palette::named(" Stained Glass"), Ok(Palette::named("stained-glass").unwrap()));
        let error = Palette::named("peacok").unwrap_err();
        assert!(error.contains("did you mean `peacock`?") && error.len() < 100, "{error}");
    }

    #[test]
    fn a_palette_wins_over_the_colour_of_the_same_name() {
        assert!(matches!("gold".parse(), Ok(Palette::Named(named)) if named.name == "gold"));
    }
}
