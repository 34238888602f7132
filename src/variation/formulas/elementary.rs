//! The elementary functions of a complex number.

use super::complex::*;
use super::*;
use std::f64::consts::E;

pub const KINDS: &[Kind] = &[
    Kind::new("exp", "The complex exponential: wraps strips around the centre.", |v, p| {
        v.add_flat(complex_exp(p, v.weight));
    })
    .flam3(82),
    Kind::new("log", "The complex logarithm: unrolls the plane into a strip.", |v, p| {
        let scale = vec2(v.weight / log_of_base(v), v.weight);
        v.add(complex_log(p, scale));
    })
    .aliases(&["logn"])
    .flam3(83),
    Kind::new("sin", "The complex sine: wraps vertical strips around two foci.", |v, p| {
        v.add_flat(functions(v, p.yx(), FRAC_PI_2).sinh().yx() * v.weight);
    })
    .flam3(84),
    Kind::new("cos", "The complex cosine: wraps vertical strips around two foci.", |v, p| {
        v.add_flat(functions(v, p.yx(), FRAC_PI_2).cosh() * vec2(v.weight, -v.weight));
    })
    .flam3(85),
    Kind::new("tan", "The complex tangent: bends vertical strips between two poles.", |v, p| {
        v.add_flat(functions(v, p.yx(), FRAC_PI_4).tanh(v.weight).yx());
    })
    .flam3(86),
    Kind::new("sec", "The complex secant: folds vertical strips into two lobes.", |v, p| {
        v.add_flat(functions(v, p.yx(), PI).conjugate_sech(v.weight));
    })
    .flam3(87),
    Kind::new("csc", "The complex cosecant: folds vertical strips into two lobes.", |v, p| {
        add_mirrored(v, functions(v, p.yx(), FRAC_PI_2).conjugate_csch(v.weight).yx());
    })
    .flam3(88),
    Kind::new("cot", "The complex cotangent: bends vertical strips between two poles.", |v, p| {
        add_mirrored(v, functions(v, p.yx(), FRAC_PI_4).conjugate_coth(v.weight).yx());
    })
    .flam3(89),
    Kind::new("sinh", "The hyperbolic sine: wraps horizontal strips around two foci.", |v, p| {
        v.add_flat(functions(v, p, FRAC_PI_4).sinh() * v.weight);
    })
    .flam3(90),
    Kind::new("cosh", "The hyperbolic cosine: wraps horizontal strips around two foci.", |v, p| {
        v.add_flat(functions(v, p, FRAC_PI_2).cosh() * v.weight);
    })
    .flam3(91),
    Kind::new("tanh", "The hyperbolic tangent: bends strips between two poles.", |v, p| {
        v.add_flat(functions(v, p, FRAC_PI_4).tanh(v.weight));
    })
    .flam3(92),
    Kind::new("sech", "The hyperbolic secant: folds horizontal strips into two lobes.", |v, p| {
        add_mirrored(v, functions(v, p, FRAC_PI_4).conjugate_sech(v.weight));
    })
    .flam3(93),
    Kind::new(
        "csch",
        "The hyperbolic cosecant: folds horizontal strips into two lobes.",
        |v, p| {
            add_mirrored(v, functions(v, p, FRAC_PI_4).conjugate_csch(v.weight));
        },
    )
    .flam3(94),
    Kind::new("coth", "The hyperbolic cotangent: bends strips between two poles.", |v, p| {
        v.add_flat(functions(v, p, FRAC_PI_4).conjugate_coth(v.weight));
    })
    .flam3(95),
    Kind::new("acosh", "Unrolls the ellipses around two foci into a strip, either way.", |v, p| {
        v.add(acosh(p) * either_sign(v.weight / FRAC_PI_2));
    }),
    Kind::new("acosech", "Turns the plane inside out, and unrolls it into a column.", |v, p| {
        v.add(acosh(reciprocal(p)).yx() * either_sign(v.weight / FRAC_PI_2));
    }),
    Kind::new("acoth", "Unrolls the circles around two poles into a column.", |v, p| {
        v.add(acoth(p).yx() * (v.weight / FRAC_PI_2));
    }),
    Kind::new("exp2_bs", "The complex exponential, with a rate for each factor.", |v, p| {
        let [x1, y1, y2] = ["x1", "y1", "y2"].map(|name| v.parameter(name, 1.0));
        v.add(vec2(cos(p.y * y2), sin(p.y * y1)) * (exp(p.x * x1) * v.weight));
    }),
    Kind::new("sec2_bs", "The complex secant, with a rate for each factor.", |v, p| {
        let (x1, x2) = (v.parameter("x1", 1.25), v.parameter("x2", 0.75));
        let (y1, y2) = (v.parameter("y1", 1.5), v.parameter("y2", 0.5));
        let swell = vec2(cosh_sinh(p.y * y2).x, cosh_sinh(p.y * y1).y);
        let size = v.weight / Hyperbolic::of(p.yx()).cosh_norm();
        v.add(vec2(cos(p.x * x2), sin(p.x * x1)) * (swell * size));
    }),
    Kind::new("tanh_spiral", "Draws a double spiral through the centre.", |v, _| {
        let line = on_slanted_line(v);
        v.add_flat(line.tanh(v.weight));
    }),
    Kind::new("coth_spiral", "Draws two spirals that join far away.", |v, _| {
        let line = on_slanted_line(v);
        v.add_flat(conjugate(line.conjugate_coth(v.weight)));
    }),
    Kind::new("post_trig", "Puts the sum through a mix of complex functions.", post_trig),
];

pub(super) fn log_of_base(v: &mut Step) -> Num {
    log(max(v.parameter("base", E), 1e-6))
}

/// The hyperbolic functions of `p`, which Fractorium first multiplies by `magnification`.
fn functions(v: &Step, p: Vec2, magnification: f64) -> Hyperbolic {
    Hyperbolic::of(if v.dialect == Dialect::Fractorium { p * magnification } else { p })
}

/// Adds the conjugate of `term`; in Fractorium, `term` itself.
fn add_mirrored(v: &mut Step, term: Vec2) {
    v.add_flat(if v.dialect == Dialect::Fractorium { term } else { conjugate(term) });
}

fn on_slanted_line(v: &mut Step) -> Hyperbolic {
    Hyperbolic::of(vec2(1.0, v.parameter("a", 4.0)) * ((random() - 0.5) * PI))
}

/// The name of a weight parameter, and the function that it multiplies.
type Weighed = (&'static str, fn(Vec2) -> Vec2);

/// The functions that `post_trig` applies in turn, each to the result of the one before.
const CHAINED: [Weighed; 5] = [
    ("reciprocalpow", reciprocal),
    ("log_dividepow", |z| acoth(z) / FRAC_PI_4),
    ("sqrtpow", |z| either_root(z, z.length()) * random_sign()),
    ("exppow", |z| complex_exp(z, num(1.0))),
    ("logpow", |z| complex_log(z, 1.0.into())),
];

/// The functions that `post_trig` applies to the result of `CHAINED`, and sums. JWildfire's cosine
/// has its parts swapped, and so its tangent is not the true one either.
const SUMMED: [Weighed; 12] = [
    ("asinhpow", |z| asinh(z) / FRAC_PI_2),
    ("acoshpow", |z| acosh(z) * either_sign(num(1.0 / FRAC_PI_2))),
    ("atanhpow", |z| acoth(reciprocal(z)) / FRAC_PI_2),
    ("asinpow", |z| asinh(z.yx()).yx() / FRAC_PI_2),
    ("acospow", |z| vec2(1.0, 0.0) - asinh(z.yx()).yx() / FRAC_PI_2),
    ("atanpow", |z| acoth(reciprocal(z.yx())).yx() / FRAC_PI_2),
    ("sinpow", |z| Hyperbolic::of(z.yx()).sinh().yx()),
    ("cospow", |z| Hyperbolic::of(z.yx()).cosh().yx()),
    ("tanpow", |z| conjugate(Hyperbolic::of(z.yx()).tanh(num(1.0)))),
    ("sinhpow", |z| Hyperbolic::of(z).sinh()),
    ("coshpow", |z| Hyperbolic::of(z).cosh()),
    ("tanhpow", |z| Hyperbolic::of(z).tanh(num(1.0))),
];

fn post_trig(v: &mut Step, mut p: Vec2) {
    for (place, (name, function)) in CHAINED.into_iter().enumerate() {
        let share = v.parameter(name, f64::from(place == 0));
        if share.value() != 0.0 {
            p = function(p) * (share * v.weight);
        }
    }
    let (mut mix, mut total) = (Vec2::from(0.0), 0.0);
    for (name, function) in SUMMED {
        let share = v.parameter(name, 0.0);
        if share.value() != 0.0 {
            mix += function(p) * (share * v.weight);
            total += share.value();
        }
    }
    let z = v.z + v.source.z * (v.weight * f64::from(v.preserves_z));
    v.sum = if total == 0.0 { p } else { mix }.extend(z);
}
