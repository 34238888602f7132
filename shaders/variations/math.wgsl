// What the formulas are built from. src/variation/math.rs is its twin and documents each function.
// WGSL leaves NaN undefined, so every argument is brought into its function's domain first.

const PI = 3.141592653589793;
const TAU = 2.0 * PI;
const FRAC_PI_2 = 0.5 * PI;
const LOG10_E = 0.4342944819032518;
const TINY = 1e-10;
const LEAST_DIVISOR = 1e-24;

struct Arguments {
    weight: f32,
    parameters: array<f32, 8>,
    y_axis: vec2<f32>,
    offset: vec2<f32>,
}

var<private> dice: u32;

fn random_uniform() -> f32 {
    dice += 0x9e3779b9u;
    return unit_float(scramble(vec4(dice)).x);
}

fn random_gaussian() -> f32 {
    return random_uniform() + random_uniform() + random_uniform() + random_uniform() - 2.0;
}

fn safe_div(top: f32, bottom: f32) -> f32 {
    return top / select(bottom, LEAST_DIVISOR, abs(bottom) < LEAST_DIVISOR);
}

fn safe_sqrt(x: f32) -> f32 {
    return sqrt(max(x, 0.0));
}

fn mul_sign(x: f32, sign: f32) -> f32 {
    return select(x, -x, sign < 0.0);
}

fn safe_fmod(x: f32, divisor: f32) -> f32 {
    return x - divisor * trunc(safe_div(x, divisor));
}

// WGSL's own sin may be off by 5e-4, and is on some drivers.
fn sin_turns(turns: f32) -> f32 {
    let x = turns * TAU;
    let square = x * x;
    let tail = 1.0 / 120.0 + square * (-1.0 / 5040.0 + square * (1.0 / 362880.0 + square * (-1.0 / 39916800.0)));
    return x * (1.0 + square * (-1.0 / 6.0 + square * tail));
}

fn reduce_to_turns(angle: f32) -> f32 {
    let turns = angle * (1.0 / TAU);
    return turns - round(turns);
}

fn safe_sin(angle: f32) -> f32 {
    let turns = reduce_to_turns(angle);
    return sin_turns(select(turns, mul_sign(0.5, turns) - turns, abs(turns) > 0.25));
}

fn safe_cos(angle: f32) -> f32 {
    return sin_turns(0.25 - abs(reduce_to_turns(angle)));
}

fn safe_tan(angle: f32) -> f32 {
    return safe_div(safe_sin(angle), safe_cos(angle));
}

fn cos_sin(angle: f32) -> vec2<f32> {
    return vec2(safe_cos(angle), safe_sin(angle));
}

fn safe_atan2(y: f32, x: f32) -> f32 {
    let slope = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-37);
    let flat = atan(slope);
    let angle = select(flat, FRAC_PI_2 - flat, abs(y) > abs(x));
    return mul_sign(select(angle, PI - angle, x < 0.0), y);
}

fn safe_exp(x: f32) -> f32 {
    return exp(clamp(x, -80.0, 43.0));
}

fn safe_log(x: f32) -> f32 {
    return log(max(x, 1e-37));
}

fn safe_pow(base: f32, exponent: f32) -> f32 {
    return safe_exp(exponent * safe_log(base));
}

fn cosh_sinh(x: f32) -> vec2<f32> {
    let up = safe_exp(abs(x));
    let down = 1.0 / up;
    return vec2(0.5 * (up + down), select(mul_sign(0.5 * (up - down), x), x, abs(x) < 0.02));
}

fn safe_normalize(p: vec2<f32>) -> vec2<f32> {
    return p * safe_div(1.0, length(p));
}

fn complex_mul(a: vec2<f32>, b: vec2<f32>) -> vec2<f32> {
    return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn complex_div(a: vec2<f32>, b: vec2<f32>) -> vec2<f32> {
    let inverse = safe_div(1.0, length(b));
    return complex_mul(a * inverse, vec2(b.x, -b.y) * inverse);
}

fn semi_major_axis(p: vec2<f32>) -> f32 {
    return 0.5 * (length(vec2(p.x + 1.0, p.y)) + length(vec2(p.x - 1.0, p.y)));
}

fn wedged(angle: f32, gap: f32, count: f32) -> f32 {
    return angle * (1.0 - gap * count / TAU) + gap * floor((count * angle + PI) / TAU);
}
