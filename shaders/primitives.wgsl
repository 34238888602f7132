// The functions that recorded formulas call. src/program/primitives.rs is the twin.

const PI = 3.141592653589793;
const MIN_DIVISOR = 1e-24;
const MAX_TURNS = 131072.0;
const GOLDEN = 0x9e3779b9u;

var<private> variation_rng: u32;

fn random_uniform() -> f32 {
    variation_rng += GOLDEN;
    let mixed = (variation_rng ^ (variation_rng >> 16u)) * 0x7feb352du;
    return unit_float((mixed ^ (mixed >> 15u)) * 0x846ca68bu);
}

fn safe_div(top: f32, bottom: f32) -> f32 {
    return top / select(bottom, MIN_DIVISOR, abs(bottom) < MIN_DIVISOR);
}

fn phase_of(turns: f32) -> f32 {
    return select(turns - round(turns), unit_float(bitcast<u32>(turns) * GOLDEN) - 0.5, abs(turns) > MAX_TURNS);
}

// WGSL's own sin may be off by 5e-4, and is on some drivers.
fn sine_near_zero(turns: f32) -> f32 {
    let square = turns * turns;
    return turns * (2.0 * PI + square * (-41.34168 + square * (81.602234 + square * (-76.575 + square * 39.710976))));
}

fn sin_turns(turns: f32) -> f32 {
    let phase = phase_of(turns);
    let sine = sine_near_zero(min(abs(phase), 0.5 - abs(phase)));
    return select(sine, -sine, phase < 0.0);
}

fn cos_turns(turns: f32) -> f32 {
    return sine_near_zero(0.25 - abs(phase_of(turns)));
}

// Some drivers' own atan is good to five digits only.
fn safe_atan2(y: f32, x: f32) -> f32 {
    let slope = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-37);
    let square = slope * slope;
    let tail = 0.10656264 + square * (-0.07528964 + square * (0.042909615 + square * (-0.016165737 + square * 0.0028662257)));
    let flat = slope * (1.0 + square * (-0.33333147 + square * (0.19993551 + square * (-0.142089 + square * tail))));
    let first_quadrant = select(flat, 0.5 * PI - flat, abs(y) > abs(x));
    let upper = select(first_quadrant, PI - first_quadrant, x < 0.0);
    return select(upper, -upper, y < 0.0);
}

fn safe_exp(x: f32) -> f32 {
    return exp(clamp(x, -80.0, 43.0));
}

fn safe_log(x: f32) -> f32 {
    return log(max(x, 1e-37));
}
