//! Colours and the sRGB curve.

use crate::error::{Error, Result};
use crate::words;
use csscolorparser::{NAMED_COLORS, ParseColorError};
use glam::Vec3;
use std::fmt;
use std::str::FromStr;

/// An opaque colour: red, green and blue, sRGB-encoded in eight bits each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub(crate) [u8; 3]);

impl Color {
    /// `#000000`.
    pub const BLACK: Self = Self::hex(0x000000);
    /// `#ffffff`.
    pub const WHITE: Self = Self::hex(0xffffff);

    /// Makes a colour from its three sRGB channels.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    /// Makes a colour from `0xrrggbb`. Higher bits are ignored.
    pub const fn hex(rgb: u32) -> Self {
        Self([(rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8])
    }

    /// Reads a colour as CSS writes it, such as `"teal"`, `"#fc0"` or `"hsl(48, 100%, 50%)"`. Fails
    /// if `text` is not a colour, or is not opaque.
    pub fn from_css(text: &str) -> Result<Self> {
        text.parse().map_err(Error::Scene)
    }

    /// The encoded channels, from 0 to 1.
    pub(crate) fn encoded(self) -> Vec3 {
        Vec3::from(self.0.map(f32::from)) / 255.0
    }

    /// Linear light, from 0 to 1.
    pub(crate) fn linear(self) -> Vec3 {
        self.encoded().map(decode_srgb)
    }

    /// Whether black stands out on this colour more than white does.
    pub(crate) fn is_light(self) -> bool {
        self.linear().dot(Vec3::new(0.2126, 0.7152, 0.0722)) > 0.18
    }

    pub(crate) fn mix(self, other: Self, share: f32) -> Self {
        Self::of_encoded(self.encoded().lerp(other.encoded(), share))
    }

    pub(crate) fn of_encoded(channels: Vec3) -> Self {
        Self(channels.to_array().map(|channel| (channel * 255.0).round() as u8))
    }
}

pub fn decode_srgb(encoded: f32) -> f32 {
    if encoded <= 0.040_45 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// A function from a 16-bit sRGB pixel with straight alpha to premultiplied linear light.
///
/// A transparent picture's alpha is made for blending sRGB codes, so it is decoded like them.
pub fn linear_light() -> impl Fn([u16; 4]) -> [f32; 4] + Sync {
    let light: Vec<f32> =
        (0..=u16::MAX).map(|code| decode_srgb(f32::from(code) / 65535.0)).collect();
    move |pixel| {
        let [red, green, blue, alpha] = pixel.map(|code| light[usize::from(code)]);
        [red * alpha, green * alpha, blue * alpha, alpha]
    }
}

pub fn encode_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

impl FromStr for Color {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let color = csscolorparser::parse(text).map_err(|cause| {
            let cause = match cause {
                ParseColorError::InvalidUnknown => {
                    words::did_you_mean(text, NAMED_COLORS.keys().map(|name| name.as_str()))
                }
                cause => format!(": {cause}"),
            };
            format!("`{text}` is not a colour{cause} (write a CSS name, #rrggbb, rgb() or hsl())")
        })?;
        if !color.to_array().iter().all(|channel| channel.is_finite()) {
            return Err(format!("`{text}` is not a colour: its numbers are too large"));
        }
        if color.a < 1.0 {
            return Err(format!(
                "`{text}` has an alpha below 1, but colours are opaque; \
                 only the background can be `transparent`"
            ));
        }
        let [red, green, blue, _] = color.to_rgba8();
        Ok(Self::rgb(red, green, blue))
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_names_and_hex_of_version_1_files_keep_their_values() {
        let names = "black 000000 white ffffff gray 808080 grey 808080 red ff0000 orange ffa500 \
                     gold ffd700 yellow ffff00 lime 00ff00 green 008000 cyan 00ffff blue 0000ff \
                     navy 000080 purple 800080 magenta ff00ff ivory fffff0";
        for [name, hex] in names.split(' ').collect::<Vec<_>>().as_chunks().0 {
            let color: Color = format!(" {} ", name.to_uppercase()).parse().unwrap();
            assert_eq!(color.to_string(), format!("#{hex}"));
        }
        for (level, prefix) in (0..=u8::MAX).flat_map(|level| [(level, ""), (level, "#")]) {
            let long = format!("{prefix}{level:02x}{:02X}01", !level);
            assert_eq!(long.parse(), Ok(Color::rgb(level, !level, 1)));
            let short = format!("{prefix}{level:02x}A");
            assert_eq!(short.parse(), Ok(Color::rgb(level / 16 * 17, level % 16 * 17, 0xaa)));
        }
    }

    #[test]
    fn css_names_and_functions_are_read() {
        for (text, rgb) in [
            ("RebeccaPurple", 0x663399),
            ("rgb(1, 2, 3)", 0x010203),
            ("rgb(100% 0% 20% / 1)", 0xff0033),
            ("hsl(120, 100%, 25%)", 0x008000),
            ("oklch(1 0 0)", 0xffffff),
            ("#102030ff", 0x102030),
        ] {
            assert_eq!(text.parse(), Ok(Color::hex(rgb)), "{text}");
        }
    }

    #[test]
    fn what_is_no_opaque_colour_is_refused_with_its_cause() {
        let nested = format!("rgb(from red calc{}r{} g b)", "(".repeat(99_999), ")".repeat(99_999));
        for (text, cause) in [
            ("#102030fe", "alpha below 1"),
            ("f008", "alpha below 1"),
            ("rgba(1, 2, 3, 0.999)", "alpha below 1"),
            ("transparent", "alpha below 1"),
            ("turquiose", "did you mean `turquoise`?"),
            ("#12345", "invalid hex"),
            ("#é1", "invalid hex"),
            ("rgb(nan, 0, 0)", "invalid rgb"),
            ("oklab(1 1e38 1e38)", "too large"),
            ("", "not a colour"),
            (&nested, "invalid rgb"),
        ] {
            let error = text.parse::<Color>().unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
