//! How a keyframe leads to the next.

/// How a keyframe is interpolated toward the next. Still images ignore it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transition {
    pub maps: MapPath,
    /// By default [`PalettePath::Rgb`], or under flam3's map paths [`PalettePath::HsvCircular`].
    pub palette: Option<PalettePath>,
    /// When palettes are mixed by hue, the share of a plain RGB mix that is blended in.
    pub rgb_share: f64,
    /// Whether the path is a Catmull-Rom spline, which uses the keyframes on either side too.
    pub is_spline: bool,
}

/// How a map's matrix is interpolated between keyframes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MapPath {
    /// The matrix turns the short way, while its stretch changes evenly. Mirror images cross-fade.
    #[default]
    Polar,
    /// flam3's method: each column turns the short way, and its length changes geometrically.
    Log,
    /// flam3's older method: each coefficient changes linearly.
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PalettePath {
    Rgb,
    Hsv,
    /// Hues go the short way round.
    HsvCircular,
    /// The new colours sweep in from the high end of the palette.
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
