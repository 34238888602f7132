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

fn roll() -> f32 {
    dice += 0x9e3779b9u;
    return unit_float(scramble(vec4(dice)).x);
}

fn bell() -> f32 {
    return roll() + roll() + roll() + roll() - 2.0;
}

fn over(top: f32, bottom: f32) -> f32 {
    return top / select(bottom, LEAST_DIVISOR, abs(bottom) < LEAST_DIVISOR);
}

fn root(x: f32) -> f32 {
    return sqrt(max(x, 0.0));
}

fn times_sign(x: f32, sign: f32) -> f32 {
    return select(x, -x, sign < 0.0);
}

fn remainder(x: f32, divisor: f32) -> f32 {
    return x - divisor * trunc(over(x, divisor));
}

// WGSL promises nothing of sin outside [-pi, pi], and only an absolute error inside.
fn sine_near_zero(turns: f32) -> f32 {
    let x = turns * TAU;
    return select(sin(x), x * (1.0 - x * x / 6.0), abs(x) < 0.05);
}

fn turns_of(angle: f32) -> f32 {
    let turns = angle * (1.0 / TAU);
    return turns - round(turns);
}

fn sine_of(angle: f32) -> f32 {
    let turns = turns_of(angle);
    return sine_near_zero(select(turns, times_sign(0.5, turns) - turns, abs(turns) > 0.25));
}

fn cosine_of(angle: f32) -> f32 {
    return sine_near_zero(0.25 - abs(turns_of(angle)));
}

fn tangent_of(angle: f32) -> f32 {
    return over(sine_of(angle), cosine_of(angle));
}

fn heading(angle: f32) -> vec2<f32> {
    return vec2(cosine_of(angle), sine_of(angle));
}

fn angle_of(y: f32, x: f32) -> f32 {
    let slope = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-37);
    let flat = atan(slope);
    let angle = select(flat, FRAC_PI_2 - flat, abs(y) > abs(x));
    return times_sign(select(angle, PI - angle, x < 0.0), y);
}

fn grow(x: f32) -> f32 {
    return exp(clamp(x, -80.0, 43.0));
}

fn ln(x: f32) -> f32 {
    return log(max(x, 1e-37));
}

fn raise(base: f32, exponent: f32) -> f32 {
    return grow(exponent * ln(base));
}

fn hyperbola(x: f32) -> vec2<f32> {
    let up = grow(abs(x));
    let down = 1.0 / up;
    return vec2(0.5 * (up + down), select(times_sign(0.5 * (up - down), x), x, abs(x) < 0.02));
}

fn direction(p: vec2<f32>) -> vec2<f32> {
    return p * over(1.0, length(p));
}

fn product(a: vec2<f32>, b: vec2<f32>) -> vec2<f32> {
    return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn quotient(a: vec2<f32>, b: vec2<f32>) -> vec2<f32> {
    let inverse = over(1.0, length(b));
    return product(a * inverse, vec2(b.x, -b.y) * inverse);
}

fn semi_major_axis(p: vec2<f32>) -> f32 {
    return 0.5 * (length(vec2(p.x + 1.0, p.y)) + length(vec2(p.x - 1.0, p.y)));
}

fn wedged(angle: f32, gap: f32, count: f32) -> f32 {
    return angle * (1.0 - gap * count / TAU) + gap * floor((count * angle + PI) / TAU);
}
