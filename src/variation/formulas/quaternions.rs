//! Complex functions, spun about the x axis.
//!
//! Quotients such as `tanq` divide by the point's squared length, not by the denominator's.

use super::complex::*;
use super::elementary::log_of_base;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("estiq", "The complex exponential, spun about the x axis.", |v, p| {
        spin(v, p, complex_exp);
    }),
    Kind::new("loq", "The complex logarithm, spun about the x axis.", |v, p| {
        let along = v.jwildfire_or(v.weight, num(1.0)) / log_of_base(v);
        spin(v, p, |z, weight| complex_log(z, vec2(along, weight)));
    }),
    Kind::new("sinq", "The complex sine, spun about the x axis.", |v, p| {
        spin(v, p, |z, weight| Hyperbolic::of(z.yx()).sinh().yx() * weight);
    }),
    Kind::new("cosq", "The complex cosine, spun about the x axis.", |v, p| {
        spin(v, p, |z, weight| conjugate(Hyperbolic::of(z.yx()).cosh()) * weight);
    }),
    Kind::new("sinhq", "The hyperbolic sine, spun about the x axis.", |v, p| {
        spin(v, p, |z, weight| Hyperbolic::of(z).sinh() * weight);
    }),
    Kind::new("coshq", "The hyperbolic cosine, spun about the x axis.", |v, p| {
        spin(v, p, |z, weight| Hyperbolic::of(z).cosh() * weight);
    }),
    Kind::new("tanq", "Turns space inside out, with ripples along the x axis.", |v, p| {
        spin_inverted(v, p, |z| Hyperbolic::of(z.yx()).product().yx());
    }),
    Kind::new("cotq", "As tanq, turned half way around the x axis.", |v, p| {
        spin_inverted(v, p, |z| conjugate(Hyperbolic::of(z.yx()).product().yx()));
    }),
    Kind::new("secq", "A cosine spun about the x axis, and swollen near the centre.", |v, p| {
        spin_inverted(v, p, |z| Hyperbolic::of(z.yx()).cosh());
    }),
    Kind::new("cscq", "A sine spun about the x axis, and swollen near the centre.", |v, p| {
        spin_inverted(v, p, |z| conjugate(Hyperbolic::of(z.yx()).sinh().yx()));
    }),
    Kind::new("tanhq", "Turns space inside out, with ripples away from the x axis.", |v, p| {
        spin_inverted(v, p, |z| Hyperbolic::of(z).product());
    }),
    Kind::new("cothq", "As tanhq, but outside JWildfire it swells the centre more.", |v, p| {
        let divisor = v.jwildfire_or(num(1.0), p.extend(v.z).length_squared());
        spin_inverted(v, p, |z| Hyperbolic::of(z).product() / divisor);
    }),
    Kind::new("sechq", "As coshq, half turned, and swollen near the centre.", |v, p| {
        spin_inverted(v, p, |z| conjugate(Hyperbolic::of(z).cosh()));
    }),
    Kind::new("cschq", "As sinhq, half turned, and swollen near the centre.", |v, p| {
        spin_inverted(v, p, |z| conjugate(Hyperbolic::of(z).sinh()));
    }),
];

/// Applies `function`, which also gets the weight, in the plane through the point and the x axis.
fn spin(v: &mut Step, p: Vec2, function: impl FnOnce(Vec2, Num) -> Vec2) {
    let outward = vec2(p.y, v.z);
    let image = function(vec2(p.x, outward.length()), v.weight);
    let spun = outward * (image.y / outward.length());
    v.add_3d(vec3(image.x, spun.x, spun.y));
}

fn spin_inverted(v: &mut Step, p: Vec2, function: impl FnOnce(Vec2) -> Vec2) {
    spin(v, p, |z, weight| function(z) * (weight / z.length_squared()));
}
