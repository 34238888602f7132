//! Every variation, the most used first: its name, its number in flam3, its formula, and its
//! parameters with their defaults.

use super::arguments::{Arguments, Sums, add};
use super::formulas::*;
use fearless_simd::Level;
use std::f64::consts::PI;

#[derive(Debug)]
pub struct Kind {
    pub name: &'static str,
    /// `None` for one that flam3 lacks.
    pub flam3_number: Option<usize>,
    /// Each with its default.
    pub parameters: &'static [(&'static str, f64)],
    pub(super) add: fn(Level, &Arguments, Sums),
}

impl Kind {
    /// It moves the point before the other variations see it.
    pub fn comes_first(&self) -> bool {
        self.name.starts_with("pre_")
    }
}

macro_rules! kinds {
    ($($name:literal $number:expr, $formula:path [$($parameter:ident = $default:expr),*];)+) => {
        [$(Kind {
            name: $name,
            flam3_number: $number,
            parameters: &[$((stringify!($parameter), $default)),*],
            add: |level, arguments, points| {
                // A bare function would be called through a shim, which does not inline.
                add(level, arguments, points, #[inline(always)] |p, v, dice| $formula(p, v, dice))
            },
        }),+]
    };
}

pub static KINDS: [Kind; 101] = kinds! {
    "linear" Some(0), plain::warp_linear [];
    "spherical" Some(2), plain::warp_spherical [];
    "gaussian_blur" Some(35), random::warp_gaussian_blur [];
    "pre_blur" Some(67), random::warp_pre_blur [];
    "bubble" Some(28), plain::warp_bubble [];
    "julian" Some(32), conformal::warp_julian [power = 1.0, dist = 1.0];
    "blur" Some(34), random::warp_blur [];
    "juliascope" Some(33), conformal::warp_juliascope [power = 1.0, dist = 1.0];
    "swirl" Some(3), polar::warp_swirl [];
    "sinusoidal" Some(1), plain::warp_sinusoidal [];
    "splits" Some(75), tiles::warp_splits [x = 0.0, y = 0.0];
    "curl" Some(39), conformal::warp_curl [c1 = 1.0, c2 = 0.0];
    "fan" Some(22), sectors::warp_fan [];
    "cylinder" Some(29), plain::warp_cylinder [];
    "rings2" Some(26), sectors::warp_rings2 [val = 0.0];
    "disc" Some(8), polar::warp_disc [];
    "hemisphere" None, plain::warp_hemisphere [];
    "radial_blur" Some(36), random::warp_radial_blur [angle = 0.0];
    "eyefish" Some(27), plain::warp_eyefish [];
    "elliptic" Some(62), conformal::warp_elliptic [];
    "waves2" Some(81), waves::warp_waves2 [freqx = 0.0, scalex = 0.0, freqy = 0.0, scaley = 0.0];
    "spherical3D" None, plain::warp_spherical3d [];
    "bipolar" Some(55), conformal::warp_bipolar [shift = 0.0];
    "julia" Some(13), conformal::warp_julia [];
    "pdj" Some(24), waves::warp_pdj [a = 0.0, b = 0.0, c = 0.0, d = 0.0];
    "edisc" Some(61), conformal::warp_edisc [];
    "spiral" Some(9), polar::warp_spiral [];
    "cross" Some(48), plain::warp_cross [];
    "loonie" Some(66), plain::warp_loonie [];
    "rectangles" Some(40), tiles::warp_rectangles [x = 1.0, y = 1.0];
    "waves" Some(15), waves::warp_waves [];
    "log" Some(83), elementary::warp_log [];
    "heart" Some(7), polar::warp_heart [];
    "mobius" Some(98), conformal::warp_mobius [re_a = 0.0, im_a = 0.0, re_b = 0.0, im_b = 0.0, re_c = 0.0, im_c = 0.0, re_d = 0.0, im_d = 0.0];
    "fisheye" Some(16), plain::warp_fisheye [];
    "rays" Some(44), random::warp_rays [];
    "polar" Some(5), polar::warp_polar [];
    "popcorn" Some(17), waves::warp_popcorn [];
    "foci" Some(64), conformal::warp_foci [];
    "diamond" Some(11), polar::warp_diamond [];
    "noise" Some(31), random::warp_noise [];
    "oscilloscope" Some(69), waves::warp_oscilloscope [separation = 1.0, frequency = PI, amplitude = 1.0, damping = 0.0];
    "lazysusan" Some(65), polar::warp_lazysusan [spin = 0.0, space = 0.0, twist = 0.0, x = 0.0, y = 0.0];
    "polar2" Some(70), polar::warp_polar2 [];
    "ngon" Some(38), polar::warp_ngon [sides = 5.0, power = 3.0, circle = 1.0, corners = 2.0];
    "exponential" Some(18), conformal::warp_exponential [];
    "power" Some(19), polar::warp_power [];
    "wedge" Some(77), sectors::warp_wedge [angle = 0.0, hole = 0.0, count = 1.0, swirl = 0.0];
    "whorl" Some(80), polar::warp_whorl [inside = 0.0, outside = 0.0];
    "horseshoe" Some(4), plain::warp_horseshoe [];
    "secant2" Some(46), plain::warp_secant2 [];
    "fan2" Some(25), sectors::warp_fan2 [x = 0.0, y = 0.0];
    "handkerchief" Some(6), polar::warp_handkerchief [];
    "ex" Some(12), polar::warp_ex [];
    "bent" Some(14), plain::warp_bent [];
    "scry" Some(72), plain::warp_scry [];
    "rings" Some(21), sectors::warp_rings [];
    "butterfly" Some(57), plain::warp_butterfly [];
    "auger" Some(96), waves::warp_auger [sym = 0.0, weight = 0.5, freq = 1.0, scale = 1.0];
    "boarders" Some(56), tiles::warp_boarders [];
    "stripes" Some(76), tiles::warp_stripes [space = 0.0, warp = 0.0];
    "hyperbolic" Some(10), polar::warp_hyperbolic [];
    "perspective" Some(30), plain::warp_perspective [angle = 0.0, dist = 0.0];
    "curve" Some(60), waves::warp_curve [xamp = 0.0, yamp = 0.0, xlength = 1.0, ylength = 1.0];
    "cpow" Some(59), conformal::warp_cpow [r = 1.0, i = 0.0, power = 1.0];
    "square" Some(43), random::warp_square [];
    "super_shape" Some(50), random::warp_super_shape [rnd = 0.0, m = 0.0, n1 = 1.0, n2 = 1.0, n3 = 1.0, holes = 0.0];
    "flower" Some(51), random::warp_flower [petals = 0.0, holes = 0.0];
    "blob" Some(23), polar::warp_blob [low = 0.0, high = 1.0, waves = 1.0];
    "disc2" Some(49), polar::warp_disc2 [rot = 0.0, twist = 0.0];
    "parabola" Some(53), random::warp_parabola [height = 0.0, width = 0.0];
    "wedge_sph" Some(79), sectors::warp_wedge_sph [angle = 0.0, count = 1.0, hole = 0.0, swirl = 0.0];
    "modulus" Some(68), tiles::warp_modulus [x = 0.0, y = 0.0];
    "flux" Some(97), conformal::warp_flux [spread = 0.0];
    "arch" Some(41), random::warp_arch [];
    "cosine" Some(20), conformal::warp_cosine [];
    "exp" Some(82), elementary::warp_exp [];
    "coth" Some(95), elementary::warp_coth [];
    "tangent" Some(42), plain::warp_tangent [];
    "cell" Some(58), tiles::warp_cell [size = 1.0];
    "popcorn2" Some(71), waves::warp_popcorn2 [x = 0.0, y = 0.0, c = 0.0];
    "tanh" Some(92), elementary::warp_tanh [];
    "pie" Some(37), sectors::warp_pie [slices = 6.0, rotation = 0.0, thickness = 0.5];
    "blade" Some(45), random::warp_blade [];
    "wedge_julia" Some(78), sectors::warp_wedge_julia [angle = 0.0, count = 1.0, power = 1.0, dist = 0.0];
    "conic" Some(52), random::warp_conic [eccentricity = 1.0, holes = 0.0];
    "escher" Some(63), conformal::warp_escher [beta = 0.0];
    "csc" Some(88), elementary::warp_csc [];
    "sin" Some(84), elementary::warp_sin [];
    "cosh" Some(91), elementary::warp_cosh [];
    "bent2" Some(54), plain::warp_bent2 [x = 1.0, y = 1.0];
    "sec" Some(87), elementary::warp_sec [];
    "cos" Some(85), elementary::warp_cos [];
    "csch" Some(94), elementary::warp_csch [];
    "tan" Some(86), elementary::warp_tan [];
    "separation" Some(73), tiles::warp_separation [x = 0.0, xinside = 0.0, y = 0.0, yinside = 0.0];
    "sinh" Some(90), elementary::warp_sinh [];
    "sech" Some(93), elementary::warp_sech [];
    "cot" Some(89), elementary::warp_cot [];
    "split" Some(74), tiles::warp_split [xsize = 0.0, ysize = 0.0];
    "twintrian" Some(47), random::warp_twintrian [];
};
