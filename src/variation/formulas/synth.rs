//! A synthesizer: five layered waves make one signal, which bends a simple variation.

use super::*;

pub const KINDS: &[Kind] =
    &[Kind::new("synth", "Bends one of many simple shapes with up to five layered waves.", synth)];

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Spherical,
    Bubble,
    OldBlur,
    Blur,
    Zigzag,
    ScaleRadius,
    Scale(Axes),
    Shift(Axes),
    Mirror(Axes),
    Ring,
    EvenRing,
    TwistAndStretch,
    ShiftAround,
    Twist,
    PowerOfRadius,
    Sinusoidal,
    Swirl,
    Hyperbolic,
    Julia,
    Disc,
    Rings,
    Cylinder,
}

/// The coordinates that a mode moves, each by the signal at the other coordinate.
#[derive(Clone, Copy, PartialEq)]
enum Axes {
    X,
    Y,
    Both,
}

impl Mode {
    /// The mode with this number. JWildfire and the other programs agree only up to 11.
    fn numbered(number: i32, is_jwildfire: bool) -> Option<Self> {
        use {Axes::*, Mode::*};
        let plain = [Spherical, Bubble, OldBlur, Blur, Zigzag, ScaleRadius];
        let by_axis = [Scale(X), Scale(Y), Scale(Both), Shift(X), Shift(Y), Shift(Both)];
        let classic = [Sinusoidal, Swirl, Hyperbolic, Julia, Disc, Rings, Cylinder];
        let rings = [Ring, EvenRing, TwistAndStretch];
        let last = [Mirror(Y), Mirror(Both), PowerOfRadius];
        let (place, modes) = match number {
            _ if !is_jwildfire => {
                let twists = [TwistAndStretch, ShiftAround];
                let modes = [&plain[..], &by_axis, &classic, &rings, &twists, &last];
                (number.clamp(0, 26), modes.concat())
            }
            1001.. => (number - 1001, classic.to_vec()),
            _ => (number, [&plain[..], &by_axis, &rings, &[ShiftAround, Twist], &last].concat()),
        };
        modes.get(usize::try_from(place).ok()?).copied()
    }
}

macro_rules! layer_names {
    ($($letter:literal)+) => {[$([
        $letter,
        concat!($letter, "_type"),
        concat!($letter, "_skew"),
        concat!($letter, "_frq"),
        concat!($letter, "_phs"),
        concat!($letter, "_layer"),
    ]),+]};
}

/// Declares a choice from 0 to `last`. Fractorium clamps it to that range, and JWildfire does not.
fn option(v: &mut Step, name: &'static str, last: i32) -> i32 {
    let number = v.choice(name, 0);
    v.jwildfire_or(number, number.clamp(0, last))
}

struct SynthLayer {
    height: Num,
    form: i32,
    skew: Num,
    frequency: Num,
    phase: Num,
    blend: i32,
}

impl SynthLayer {
    fn new(v: &mut Step, [height, form, skew, frequency, phase, blend]: [&'static str; 6]) -> Self {
        Self {
            height: v.parameter(height, 0.0),
            form: option(v, form, 8),
            skew: v.parameter(skew, 0.0),
            frequency: v.parameter(frequency, 1.0),
            phase: v.parameter(phase, 0.0),
            blend: option(v, blend, 3),
        }
    }

    fn wave(&self, at: Num) -> Option<Num> {
        let mut cycle = fract(turns(at * self.frequency + self.phase));
        if self.skew.value() != 0.0 {
            let past_middle = cycle - (0.5 + 0.5 * self.skew);
            let slope =
                select(past_middle.gt(0.0), 1.0 / (1.0 - self.skew), 1.0 / (1.0 + self.skew));
            cycle = 0.5 + past_middle * slope;
        }
        let is_late = cycle.gt(0.5);
        // The angle from the middle of a polygon's side, in turns.
        let aside = (cycle - 0.5) / self.frequency;
        Some(match self.form {
            0 => sin_turns(cycle),
            1 => cos_turns(cycle),
            2 => select(is_late, 1.0, -1.0),
            3 => 1.0 - 2.0 * cycle,
            4 => select(is_late, 3.0 - 4.0 * cycle, 2.0 * cycle - 1.0),
            5 => 8.0 * squared(cycle - 0.5) - 1.0,
            6 => 2.0 * sqrt(cycle) - 1.0,
            7 => 1.0 / cos_turns(aside) - 1.0,
            8 => 0.5 / (squared(sin_turns(aside * 0.5)) + TINY) - 1.0,
            _ => return None,
        })
    }
}

struct Signal {
    base: Num,
    mix: Num,
    smoothing: i32,
    layers: [SynthLayer; 5],
    is_jwildfire: bool,
}

impl Signal {
    /// The layers' combined signal at `at`. A value of 1 bends nothing.
    fn at(&self, at: Num) -> Num {
        let (mut total, mut wave) = (self.base, num(0.0));
        for layer in self.layers.iter().filter(|layer| layer.height.value() != 0.0) {
            wave = layer.wave(at).unwrap_or(wave);
            let level = layer.height * wave;
            total = match layer.blend {
                0 => total + level,
                1 => total * (1.0 + level),
                2 => max(total, self.base + level),
                3 => min(total, self.base + level),
                _ => total,
            };
        }
        total * self.mix + (1.0 - self.mix)
    }

    fn offset(&self, at: Num) -> Num {
        self.at(at) - 1.0
    }

    /// `x` times the signal. With smoothing, that holds only where `x` is 1, and two parabolic arcs
    /// lead from there back to no change.
    fn scale(&self, x: Num, at: Num) -> Num {
        let signal = self.at(at);
        if self.smoothing != 1 {
            return x * signal;
        }
        let (size, gain) = (abs(x), abs(signal));
        let (is_inner, grows, inverse) = (size.le(1.0), gain.gt(1.0), 1.0 / (gain + TINY));
        let end = max(2.0 * gain, if self.is_jwildfire { 2.0 - gain } else { inverse });
        let knee = min(gain, inverse);
        // The place t on an arc solves bend·t² + 2·slope·t = run.
        let inner = vec3(1.0 - 2.0 * knee, knee, size);
        let outer = vec3(select(grows, 1.0, end - 1.0), max(gain - 1.0, 0.0), size - 1.0);
        let Vec3 { x: bend, y: slope, z: run } = select(is_inner, inner, outer);
        let t = run / (slope + sqrt(squared(slope) + bend * run));
        let share = select(is_inner, t, max(1.0 - t, 0.0));
        mul_sign(mul_sign(size + (gain - 1.0) * squared(share), x), signal)
    }

    /// A sine and a cosine, with the signal worked in.
    fn sin_cos(&self, angle: Num) -> Vec2 {
        let signal = vec2(angle, angle + FRAC_PI_2).map(|at| self.at(at));
        match self.smoothing {
            0 => bearing(angle) * signal,
            1 => bearing(angle) * (1.0 - self.mix) + signal - 1.0,
            _ => bearing(angle),
        }
    }
}

/// The direction at an angle from the y axis.
fn bearing(angle: Num) -> Vec2 {
    cos_sin(angle).yx()
}

fn synth(v: &mut Step, p: Vec2) {
    let base = v.parameter("a", v.jwildfire_or(1.0, 0.0));
    let mode = Mode::numbered(v.choice("mode", 3), v.is_jwildfire());
    let power = v.parameter("power", -2.0);
    let signal = Signal {
        base,
        mix: v.parameter("mix", v.jwildfire_or(1.0, 0.0)),
        smoothing: option(v, "smooth", 1),
        layers: layer_names!("b" "c" "d" "e" "f").map(|names| SynthLayer::new(v, names)),
        is_jwildfire: v.is_jwildfire(),
    };
    if mode == Some(Mode::Disc) && v.is_jwildfire() {
        v.sum = vec3(0.0, 0.0, v.sum.z);
    }
    let bent = mode.map_or(0.0.into(), |mode| bend(v, p, mode, &signal, power));
    v.add_flat(bent * v.weight);
}

fn bend(v: &mut Step, p: Vec2, mode: Mode, signal: &Signal, power: Num) -> Vec2 {
    let (radius, heading) = (p.length(), angle(p.yx()));
    let radius_to = |exponent: Num| pow(p.length_squared(), exponent * 0.5);
    let raised = radius_to(power);
    let outline = |radius, heading| bearing(heading) * signal.scale(radius, heading);
    let any_heading = || random() * TAU - PI;
    let near_one = || 1.0 + (random() + random() - 1.0) * (0.1 * power);
    let on = |axes, moved: Vec2| match axes {
        Axes::X => vec2(moved.x, p.y),
        Axes::Y => vec2(p.x, moved.y),
        Axes::Both => moved,
    };
    let offsets = |at: Vec2| at.map(|at| signal.offset(at));
    match mode {
        Mode::Spherical => outline(radius_to(power + 1.0), heading),
        Mode::Bubble => outline(radius / (p.length_squared() * 0.25 + 1.0), heading),
        Mode::OldBlur => {
            let radius = (random() + random() + 0.002 * random()) / 2.002;
            outline(pow(radius, power), any_heading()) * radius
        }
        Mode::Blur => outline(pow((random() + random()) * 0.5, -power), any_heading()),
        Mode::Zigzag => {
            let along = 2.0 * asin(2.0 * random() - 1.0);
            vec2(along / PI, signal.scale(near_one(), along) - 1.0)
        }
        Mode::ScaleRadius => outline(radius, heading),
        Mode::Scale(axes) => on(axes, p.zip(p.yx(), |part, other| signal.scale(part, other))),
        Mode::Shift(axes) => on(axes, p + offsets(p.yx())),
        Mode::Mirror(axes) => on(axes, 2.0 * offsets(p.yx()) - p),
        Mode::Ring => outline(near_one(), any_heading()),
        Mode::EvenRing => {
            let heading = any_heading();
            bearing(heading) * (signal.at(heading) + 0.1 * pow(random(), power))
        }
        Mode::TwistAndStretch => bearing(heading + signal.offset(raised)) * raised,
        Mode::Twist => rotate(p, -signal.offset(raised)),
        Mode::ShiftAround => p + cos_sin(-heading) * signal.offset(raised),
        Mode::PowerOfRadius => {
            let scaled = signal.scale(radius, heading);
            v.fail_if(scaled.lt(0.0) & fract(power).gt(0.0));
            bearing(heading) * whole_power(scaled, power)
        }
        Mode::Sinusoidal => offsets(p) + p.map(sin) * (1.0 - signal.mix),
        Mode::Swirl => complex_mul(p, signal.sin_cos(raised)),
        Mode::Hyperbolic => signal.sin_cos(heading) * vec2(1.0 / raised, raised),
        Mode::Julia => {
            signal.sin_cos(heading * 0.5 + random_below(2.0) * PI).yx() * radius_to(power * 0.5)
        }
        Mode::Disc => signal.sin_cos(raised * PI) * (heading / PI),
        Mode::Rings => {
            let width = squared(power) + TINY;
            let folded = fmod(radius + width, 2.0 * width) - width + radius * (1.0 - width);
            let (angle, size) = v.jwildfire_or((heading, folded), (folded, heading));
            signal.sin_cos(angle) * size
        }
        Mode::Cylinder => vec2(signal.sin_cos(p.x).x, p.y) * raised,
    }
}
