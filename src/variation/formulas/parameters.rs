//! Ways to declare parameters: several at once, rounded, or with defaults for each program.

use super::*;

/// Whether Fractorium's formulas hold, in either of its modes.
pub(super) fn follows_fractorium(v: &Step) -> bool {
    matches!(v.dialect, Dialect::Apophysis | Dialect::Fractorium)
}

/// Picks among values for flam3, Fractorium and JWildfire.
pub(super) fn by_dialect<T>(v: &Step, [in_flam3, in_fractorium, in_jwildfire]: [T; 3]) -> T {
    match v.dialect {
        Dialect::Flam3 => in_flam3,
        Dialect::Apophysis | Dialect::Fractorium => in_fractorium,
        Dialect::JWildfire => in_jwildfire,
    }
}

/// Declares a parameter, with its defaults in flam3, Fractorium and JWildfire.
pub(super) fn declare(v: &mut Step, name: &'static str, defaults: [f64; 3]) -> Num {
    v.parameter(name, by_dialect(v, defaults))
}

/// As `declare`, for a count that Fractorium rounds, and holds to at least 1.
pub(super) fn declare_count(v: &mut Step, name: &'static str, defaults: [f64; 3]) -> Num {
    let count = declare(v, name, defaults);
    if follows_fractorium(v) { max(nearest_whole(count), 1.0) } else { count }
}

/// A parameter that is rounded. Unlike a choice, it can change with no new shader.
pub(super) fn whole(v: &mut Step, name: &'static str, default: f64) -> Num {
    let value = v.parameter(name, default);
    v.jwildfire_or(mul_sign(nearest_whole(abs(value)), value), nearest_whole(value))
}

pub(super) fn whole_in_jwildfire(v: &mut Step, name: &'static str, default: f64) -> Num {
    if v.is_jwildfire() { whole(v, name, default) } else { v.parameter(name, default) }
}

/// A whole parameter that divides. JWildfire fails at zero; the others move it to 1 or -1.
pub(super) fn nonzero_whole(v: &mut Step, name: &'static str, default: f64) -> Num {
    if v.is_jwildfire() {
        let value = whole(v, name, default);
        v.fail_if(value.value() == 0.0);
        return value;
    }
    let value = v.parameter(name, default);
    nearest_nonzero_whole(value)
}

/// Two parameters as a vector.
pub(super) fn pair(v: &mut Step, names: [&'static str; 2], defaults: [f64; 2]) -> Vec2 {
    vec2(v.parameter(names[0], defaults[0]), v.parameter(names[1], defaults[1]))
}

/// Three parameters as a vector.
pub(super) fn triple(v: &mut Step, names: [&'static str; 3], defaults: [f64; 3]) -> Vec3 {
    let [x, y, z] = [0, 1, 2].map(|axis| v.parameter(names[axis], defaults[axis]));
    vec3(x, y, z)
}
