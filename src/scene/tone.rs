//! How density becomes light.

use super::check_range;
use super::named::read_and_write_by_name;

/// How density becomes light. The default has [`Curve::Log`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Tone {
    pub(crate) curve: Curve,
    /// Each stop doubles the density before the curve.
    pub(crate) exposure_stops: f64,
    /// A gamma above 1 brightens the faint parts.
    pub(crate) gamma: f64,
    /// 1 keeps hues at any density; 0 curves each channel, so dense parts pale.
    pub(crate) vibrancy: f64,
    /// The diameter of a point; by default larger when there are few points.
    pub(crate) dot_pixels: Option<f64>,
    pub(crate) flame: FlameTone,
}

/// The shape of a [`Tone`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curve {
    /// Light goes with the logarithm of density, so faint and dense parts both show.
    Log,
    /// Light is in proportion to density.
    Linear,
    /// Full light wherever a point has landed.
    Binary,
    /// flam3's curve: a logarithm of density per unit of world area, its filters, then gamma.
    Flame,
}

/// The settings that only [`Curve::Flame`] uses, with flam3's meanings where it has them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlameTone {
    pub brightness: f64,
    pub gamma_threshold: f64,
    pub highlight_power: f64,
    pub filter_pixels: f64,
    /// Density estimation: how far a lone hit is spread, in pixels; the least spread; and how fast
    /// hits narrow it.
    pub estimator_radius: f64,
    pub estimator_minimum: f64,
    pub estimator_curve: f64,
    pub filter: Filter,
    /// Brightens cells of few hits, by `glow` / (points per pixel) / (hits + 1).
    pub glow: f64,
    /// Scales red, green and blue.
    pub balance: [f64; 3],
    /// Scales how much of the background a point hides.
    pub cover: f64,
    /// Added to the finished colour's HSL saturation.
    pub saturation: f64,
}

/// The shape of the spatial filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Gaussian,
    /// As in JWildfire: Mitchell and Netravali's cubic for colour, and almost no blur for density.
    Mitchell,
}

impl Filter {
    pub const NAMED: [(&str, Self); 2] =
        [("gaussian", Self::Gaussian), ("mitchell", Self::Mitchell)];
}

impl Default for Tone {
    fn default() -> Self {
        Self {
            curve: Curve::Log,
            exposure_stops: 0.0,
            gamma: 1.0,
            vibrancy: 1.0,
            dot_pixels: None,
            flame: FlameTone::default(),
        }
    }
}

impl Tone {
    pub(crate) const MAX_EXPOSURE_STOPS: f64 = 30.0;

    pub(crate) const MAX_DOT_PIXELS: f64 = 24.0;

    /// A tone with `curve` and that curve's default settings.
    pub fn new(curve: Curve) -> Self {
        Self { curve, gamma: curve.default_gamma(), ..Self::default() }
    }

    /// Changes the curve and keeps the rest. Going to or from [`Curve::Flame`] resets gamma.
    pub fn with_curve(mut self, curve: Curve) -> Self {
        self.set_curve(curve);
        self
    }

    /// Sets the exposure, from −30 to 30. Each stop doubles the density before the curve.
    pub fn with_exposure_stops(self, exposure_stops: f64) -> Self {
        Self { exposure_stops, ..self }
    }

    /// Sets gamma, from 0.1 to 100; more brightens the faint parts. By default 1, or 4 under
    /// [`Curve::Flame`].
    pub fn with_gamma(self, gamma: f64) -> Self {
        Self { gamma, ..self }
    }

    /// Sets the vibrancy: 1, the default, keeps hues at any density; toward 0, dense parts pale.
    pub fn with_vibrancy(self, vibrancy: f64) -> Self {
        Self { vibrancy, ..self }
    }

    /// The diameter of a point in pixels, up to 24. By default larger when there are few points.
    pub fn with_dot_pixels(self, diameter: f64) -> Self {
        Self { dot_pixels: Some(diameter), ..self }
    }

    /// flam3's `brightness`, for [`Curve::Flame`]; 4 by default.
    pub fn with_brightness(self, brightness: f64) -> Self {
        Self { flame: FlameTone { brightness, ..self.flame }, ..self }
    }

    /// flam3's `gamma_threshold`, for [`Curve::Flame`]; 0.01 by default.
    pub fn with_gamma_threshold(self, gamma_threshold: f64) -> Self {
        Self { flame: FlameTone { gamma_threshold, ..self.flame }, ..self }
    }

    /// flam3's `highlight_power`, for [`Curve::Flame`]; −1 by default.
    pub fn with_highlight_power(self, highlight_power: f64) -> Self {
        Self { flame: FlameTone { highlight_power, ..self.flame }, ..self }
    }

    /// The radius of flam3's spatial filter, for [`Curve::Flame`]: up to 8, and 0.5 by default.
    pub fn with_filter_pixels(self, filter_pixels: f64) -> Self {
        Self { flame: FlameTone { filter_pixels, ..self.flame }, ..self }
    }

    /// flam3's density estimation, for [`Curve::Flame`]: how far a lone hit is spread, the least
    /// spread, and how fast hits narrow it. By default 9, 0 and 0.4; a radius of 0 turns it off.
    pub fn with_estimator(mut self, radius_pixels: f64, minimum_pixels: f64, curve: f64) -> Self {
        self.flame.estimator_radius = radius_pixels;
        self.flame.estimator_minimum = minimum_pixels;
        self.flame.estimator_curve = curve;
        self
    }

    /// Changes the curve. flam3's curve has no sRGB step, so going to or from it resets gamma.
    pub(crate) fn set_curve(&mut self, curve: Curve) {
        if (curve == Curve::Flame) != (self.curve == Curve::Flame) {
            self.gamma = curve.default_gamma();
        }
        self.curve = curve;
    }

    /// The numbers that every curve uses, each with its name in messages, and its range.
    pub(crate) fn common_settings(&mut self) -> [(&'static str, &mut f64, [f64; 2]); 3] {
        let max_vibrancy = if self.curve == Curve::Flame { 100.0 } else { 1.0 };
        [
            (
                "the exposure",
                &mut self.exposure_stops,
                [-Self::MAX_EXPOSURE_STOPS, Self::MAX_EXPOSURE_STOPS],
            ),
            ("gamma", &mut self.gamma, [0.1, 100.0]),
            ("the vibrancy", &mut self.vibrancy, [0.0, max_vibrancy]),
        ]
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        for (name, value, [low, high]) in self.flame.clone().settings() {
            check_range(name, *value, low, high)?;
        }
        for (name, value, [low, high]) in self.clone().common_settings() {
            check_range(name, *value, low, high)?;
        }
        check_range("the dot size", self.dot_pixels.unwrap_or(0.0), 0.0, Self::MAX_DOT_PIXELS)
    }
}

impl Curve {
    pub(crate) fn default_gamma(self) -> f64 {
        if self == Self::Flame { 4.0 } else { 1.0 }
    }

    pub(crate) const NAMED: [(&str, Self); 4] = [
        ("log", Self::Log),
        ("linear", Self::Linear),
        ("binary", Self::Binary),
        ("flame", Self::Flame),
    ];
}

read_and_write_by_name!(Curve, "tone curve");

impl Default for FlameTone {
    fn default() -> Self {
        Self {
            brightness: 4.0,
            gamma_threshold: 0.01,
            highlight_power: -1.0,
            filter_pixels: 0.5,
            estimator_radius: 9.0,
            estimator_minimum: 0.0,
            estimator_curve: 0.4,
            filter: Filter::Gaussian,
            glow: 0.0,
            balance: [1.0; 3],
            cover: 1.0,
            saturation: 0.0,
        }
    }
}

impl FlameTone {
    /// How many of the first `settings` flame files also have, under the same names.
    pub const SHARED_WITH_FLAM3: usize = 7;

    /// Each setting with its name in scene files, and its range.
    pub fn settings(&mut self) -> [(&'static str, &mut f64, [f64; 2]); 13] {
        let [red, green, blue] = &mut self.balance;
        [
            ("brightness", &mut self.brightness, [0.0, 1e9]),
            ("gamma_threshold", &mut self.gamma_threshold, [0.0, 1e3]),
            ("highlight_power", &mut self.highlight_power, [-1e3, 1e3]),
            ("filter", &mut self.filter_pixels, [0.0, 8.0]),
            ("estimator_radius", &mut self.estimator_radius, [0.0, 24.0]),
            ("estimator_minimum", &mut self.estimator_minimum, [0.0, 24.0]),
            ("estimator_curve", &mut self.estimator_curve, [0.01, 10.0]),
            ("glow", &mut self.glow, [-1e6, 1e6]),
            ("balance_red", red, [0.0, 1e6]),
            ("balance_green", green, [0.0, 1e6]),
            ("balance_blue", blue, [0.0, 1e6]),
            ("cover", &mut self.cover, [0.0, 10.0]),
            ("saturation", &mut self.saturation, [-1.0, 1.0]),
        ]
    }
}
