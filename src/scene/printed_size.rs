//! An image's size in pixels, or on paper.

use super::Size;
use crate::words;
use serde::{Deserialize, Serialize};
use std::str::FromStr;

pub const DEFAULT_DOTS_PER_INCH: f64 = 300.0;
/// The lowest and highest resolutions, which is what a JPEG can record.
pub const DOTS_PER_INCH: [f64; 2] = [1.0, 65535.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LengthUnit {
    Pixels,
    Centimetres,
    Millimetres,
    Inches,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PrintedSize {
    /// The width and the height.
    pub lengths: [f64; 2],
    pub unit: LengthUnit,
}

impl LengthUnit {
    /// Longer spellings come before those that they end with.
    const SPELLINGS: [(&str, Self); 6] = [
        ("cm", Self::Centimetres),
        ("mm", Self::Millimetres),
        ("inches", Self::Inches),
        ("inch", Self::Inches),
        ("in", Self::Inches),
        ("\"", Self::Inches),
    ];

    /// The pixels in one of this unit.
    pub fn pixels(self, dots_per_inch: f64) -> f64 {
        match self {
            Self::Pixels => 1.0,
            Self::Centimetres => dots_per_inch / 2.54,
            Self::Millimetres => dots_per_inch / 25.4,
            Self::Inches => dots_per_inch,
        }
    }
}

impl PrintedSize {
    /// The nearest whole pixels, which [`Size::new`] may still refuse.
    pub fn pixels(self, dots_per_inch: f64) -> [u32; 2] {
        self.lengths.map(|length| (length * self.unit.pixels(dots_per_inch)).round() as u32)
    }

    pub fn is_on_paper(self) -> bool {
        self.unit != LengthUnit::Pixels
    }
}

impl From<Size> for PrintedSize {
    fn from(size: Size) -> Self {
        Self { lengths: size.as_dvec2().into(), unit: LengthUnit::Pixels }
    }
}

impl FromStr for PrintedSize {
    type Err = String;

    /// `1920x1080`, `60x40cm` or `24in x 16in`. One length makes a square.
    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        let ends_with = |&(spelling, _): &(&str, LengthUnit)| lower.ends_with(spelling);
        let Some((spelling, unit)) = LengthUnit::SPELLINGS.into_iter().find(ends_with) else {
            return text.parse::<Size>().map(Self::from);
        };
        let length = |part: &str| {
            let number = part.trim().strip_suffix(spelling).unwrap_or(part);
            words::parse_number(number).ok().filter(|&length| length > 0.0).ok_or_else(|| {
                format!("`{text}` is not a size; write one like 1920x1080, 60x40cm or 8.5x11in")
            })
        };
        let (width, height) = lower.split_once(['x', '×']).unwrap_or((&lower, &lower));
        Ok(Self { lengths: [length(width)?, length(height)?], unit })
    }
}

#[cfg(test)]
#[test]
fn paper_sizes_have_their_known_pixels_and_mixed_units_are_refused() {
    let pixels = |text: &str| text.parse::<PrintedSize>().map(|size| size.pixels(300.0)).ok();
    // A4 at 300 dots to the inch.
    for a4 in ["21x29.7cm", "210x297mm", " 21 cm × 29.7 CM ", "2480x3508"] {
        assert_eq!(pixels(a4), Some([2480, 3508]), "{a4}");
    }
    for letter in ["8.5x11in", "8.5inx11in", "17/2x11inches", "8.5\"x11\""] {
        assert_eq!(pixels(letter), Some([2550, 3300]), "{letter}");
    }
    assert_eq!(pixels("2in"), Some([600, 600]));
    for bad in ["60cmx16in", "60cmx40", "0x4cm", "-1x4cm", "cm", "6x4ft", "1.5x2", "21x29,7cm"] {
        assert_eq!(pixels(bad), None, "{bad}");
    }
}
