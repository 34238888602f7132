//! How a keyframe leads to the next.

/// Only animations use it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transition {
    pub maps: MapPath,
    /// By default [`PalettePath::Rgb`], or under flam3's map paths [`PalettePath::HsvCircular`].
    pub palette: Option<PalettePath>,
    /// This share of a colour that is mixed by hue is mixed by red, green and blue instead.
    pub rgb_share: f64,
    /// The path is a Catmull-Rom spline through the keyframes on either side too.
    pub is_spline: bool,
}

/// The way from one matrix to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MapPath {
    /// It turns the short way, while its stretch changes evenly. Mirror images cross-fade.
    #[default]
    Polar,
    /// flam3's: each column turns the short way, and its length goes by its logarithm.
    Log,
    /// flam3's older one: each number changes evenly.
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PalettePath {
    Rgb,
    Hsv,
    /// Hues go the short way round.
    HsvCircular,
    /// The new colours sweep in from the end.
    Sweep,
}

impl MapPath {
    pub const NAMED: [(&str, Self); 3] =
        [("polar", Self::Polar), ("log", Self::Log), ("linear", Self::Linear)];
}

impl PalettePath {
    pub const NAMED: [(&str, Self); 4] = [
        ("rgb", Self::Rgb),
        ("hsv", Self::Hsv),
        ("hsv_circular", Self::HsvCircular),
        ("sweep", Self::Sweep),
    ];
}

impl Transition {
    pub fn palette_path(&self) -> PalettePath {
        let is_ours = self.maps == MapPath::Polar;
        self.palette.unwrap_or(if is_ours { PalettePath::Rgb } else { PalettePath::HsvCircular })
    }
}
