//! Formulas that push the plane about with waves.

use super::parameters::pair;
use super::textures::Tabulated;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("waves2b", "Ripples each axis with waves whose height and pitch vary.", waves2b),
    Kind::new("waves2_3D", "Ripples space along all three axes.", |v, p| {
        let (frequency, height) = (v.parameter("freq", 2.0), v.parameter("scale", 1.0));
        let phase = p.yx().extend((p.x + p.y) * 0.5) * frequency;
        v.add_3d((p.extend(v.z) + phase.map(sin) * height) * v.weight);
    }),
    Kind::new("waves2_wf", "Ripples each axis with a sine or a cosine.", |v, p| {
        damped_waves(v, p, |wave, _| wave);
    })
    .aliases(&["t_xy_waves"]),
    Kind::new("waves3_wf", "Ripples each axis with a squared sine or cosine.", |v, p| {
        damped_waves(v, p, |wave, _| squared(wave));
    }),
    Kind::new("waves4_wf", "Ripples each axis with double-crested waves.", |v, p| {
        damped_waves(v, p, |wave, other| squared(wave) * other);
    }),
    Kind::new("waves3", "Ripples each axis with waves that swell and fade.", |v, p| {
        let (height, frequency) = fine_waves(v);
        let beat = vec2(v.parameter("sx_freq", 0.0), v.parameter("sy_freq", 2.0));
        let swell = ((p.yx() * beat).map(sin) + 1.0) * (height * 0.5);
        v.add_flat((p + (p.yx() * frequency).map(sin) * swell) * v.weight);
    }),
    Kind::new("waves4", "Ripples the plane, with a random height for each wave.", |v, p| {
        let waves = fine_waves(v);
        banded_waves(v, p, waves, waves.1.x / TAU);
    }),
    Kind::new("waves42", "Ripples the plane, with a random height in each band.", |v, p| {
        let (waves, bands) = (fine_waves(v), v.parameter("freqx2", 1.0));
        banded_waves(v, p, waves, bands);
    }),
    Kind::new("waves22", "Ripples each axis with a power of a sine.", |v, p| {
        let (height, frequency) = fine_waves(v);
        let mut shaped = |mode, power, phase| {
            let wave = if v.choice(mode, 0) > 0 { 0.5 * sin(phase) + 0.5 } else { sin(phase) };
            whole_power(wave, trunc(v.parameter(power, 2.0)))
        };
        let phase = p.yx() * frequency;
        let wave = vec2(shaped("modex", "powerx", phase.x), shaped("modey", "powery", phase.y));
        v.add_flat((p + wave * height) * v.weight);
    }),
    Kind::new("waves23", "Shears each axis with a broken zigzag.", |v, p| {
        let (height, frequency) = fine_waves(v);
        let phase = (p.yx() * frequency).map(turns).map(fract);
        let zigzag = phase.map(|phase| select(phase.gt(0.5), 0.5 - phase, phase));
        v.add_flat((p + zigzag * height) * v.weight);
    }),
    Kind::new("wavesn", "Takes a random root of the point, and ripples it.", wavesn),
    Kind::new("waves2_radial", "Ripples the plane, but leaves its middle calm.", |v, p| {
        let (height, frequency) = waves(v, [0.1, 0.1], [7.0, 13.0]);
        let (calm, full) = (v.parameter("null", 2.0), v.parameter("distance", 10.0));
        let radius = p.length();
        let rising = select(radius.lt(full), (radius - calm) / (full - calm), 1.0);
        let strength = select(radius.lt(calm), 0.0, rising);
        v.add_flat((p + (p.yx() * frequency).map(sin) * height * strength) * v.weight);
    })
    .prefixes(&["w2r_", "waves2_radial_w2r_"]),
    Kind::new("vibration2", "Shakes the plane with two modulated waves.", |v, p| {
        let [first, second] = [0, 1].map(|which| vibration(v, p, which));
        v.add_flat((p + first + second) * v.weight);
    }),
    Kind::new("gnarly", "Twists a whirlpool into each cell of a grid.", |v, p| {
        let (size, twist) = (v.parameter("cellsize", 1.0), v.parameter("twist", 1.0));
        let center = ((p / size).map(floor) + 0.5) * size;
        let (local, limit) = (p - center, squared(size * 0.5));
        let twisted = center + rotate(local, -twist * log(local.length_squared() / limit));
        v.add_flat(select(local.length_squared().lt(limit), twisted, p) * v.weight);
    }),
    Kind::new("oscilloscope2", "Gives a half turn to what lies within a wavy band.", |v, p| {
        let separation = v.parameter("separation", 1.0);
        let separation = v.jwildfire_or(separation, max(separation, 0.0));
        let phase = p * (vec2(v.parameter("frequencyx", PI), v.parameter("frequencyy", PI)) * TAU);
        let amplitude = v.parameter("amplitude", 1.0);
        let wave = cos(phase.x + v.parameter("perturbation", 1.0) * sin(phase.y));
        let edge = amplitude * exp(abs(p.x) * -v.parameter("damping", 0.0)) * wave + separation;
        v.add_flat(p * select(abs(p.y).le(edge), -v.weight, v.weight));
    })
    .prefixes(&["osco2_"]),
];

/// The heights and frequencies of the waves that move x and y, given their defaults.
fn waves(v: &mut Step, height: [f64; 2], frequency: [f64; 2]) -> (Vec2, Vec2) {
    (pair(v, ["scalex", "scaley"], height), pair(v, ["freqx", "freqy"], frequency))
}

fn fine_waves(v: &mut Step) -> (Vec2, Vec2) {
    waves(v, [0.05, 0.05], [7.0, 13.0])
}

/// `shape` gets the chosen one of sine and cosine, and then the other.
fn damped_waves(v: &mut Step, p: Vec2, shape: fn(Num, Num) -> Num) {
    let (height, frequency) = waves(v, [0.25, 0.5], [FRAC_PI_2, FRAC_PI_4]);
    let mut shaped = |switch, default, phase| match v.choice(switch, default) {
        1 => shape(cos(phase), sin(phase)),
        _ => shape(sin(phase), cos(phase)),
    };
    let phase = p.yx() * frequency;
    let wave = vec2(shaped("use_cos_x", 1, phase.x), shaped("use_cos_y", 0, phase.y));
    let gain = pair(v, ["dampx", "dampy"], [0.0; 2]).map(exp);
    v.add((p + wave * (height * gain)) * (gain * v.weight));
}

/// Each horizontal band has a wave height that is hashed from its number, and drifts with y.
fn banded_waves(v: &mut Step, p: Vec2, (height, frequency): (Vec2, Vec2), bands: Num) {
    const GAIN: f64 = 43758.5453;
    const STRIDE: f64 = 12.9898 + 78.233;
    let is_on_or_off = v.choice("cont", 0) > 0;
    let drift = p.y * (v.parameter("yfact", 0.1) * 0.001);
    // The hash is the fraction of GAIN·sin(phase + drift). An f32 can hold only the drift's part.
    let still = Tabulated::new(512, |band| (GAIN * (band * STRIDE + 1.0).sin()).rem_euclid(1.0));
    let band = still.wrap(floor(p.y * bands));
    let phase = band * (STRIDE / TAU).fract() + 1.0 / TAU;
    let change = 2.0 * GAIN * sin(drift * 0.5) * cos_turns(phase + turns(drift * 0.5));
    let fraction = fract(still.at(band) + change);
    let hash = select((GAIN * sin_turns(phase) + change).lt(0.0), fraction - 1.0, fraction);
    let strength = if is_on_or_off { select(hash.gt(0.5), 1.0, 0.0) } else { squared(hash) };
    v.add_flat((p + (p.yx() * frequency).map(sin) * height * vec2(strength, 1.0)) * v.weight);
}

fn wavesn(v: &mut Step, p: Vec2) {
    let (height, frequency) = waves(v, [1.0; 2], [2.0; 2]);
    let growth = pair(v, ["incx", "incy"], [0.0; 2]);
    let power = v.parameter("power", 1.0);
    let power = select(power.equals(0.0), 2.0, power);
    // A power below one takes any branch at all.
    let branch = random_below(select(abs(power).lt(1.0), 4096.0, floor(abs(power))));
    let direction = cos_sin_turns(turns(angle(p) / power) + branch * fmod(1.0 / power, 1.0));
    let root = direction * (v.weight * pow(p.length_squared(), 0.5 / power));
    let ripple = (root.yx() * frequency).map(sin) * (height + root.map(abs) * growth);
    v.add_flat((root + ripple * 0.5) * v.weight);
}

/// How far the first or second of two waves moves `p`.
fn vibration(v: &mut Step, p: Vec2, which: usize) -> Vec2 {
    let heading = v.parameter(["dir", "dir2"][which], [0.0, FRAC_PI_2][which]);
    let slant = v.parameter(["angle", "angle2"][which], FRAC_PI_2);
    let frequency = v.parameter(["freq", "freq2"][which], 1.0);
    let height = v.parameter(["amp", "amp2"][which], 0.25);
    let phase = v.parameter(["phase", "phase2"][which], 0.0);
    let along = p.dot(cos_sin(heading));
    let [veer, tilt, lag, swell] = [
        [["dm", "dmfreq"], ["dm2|d2m", "dmfreq2|d2mfreq"]],
        [["tm", "tmfreq"], ["tm2|t2m", "tmfreq2|t2mfreq"]],
        [["fm", "fmfreq"], ["fm2|f2m", "fmfreq2|f2mfreq"]],
        [["am", "amfreq"], ["am2|a2m", "amfreq2|a2mfreq"]],
    ]
    .map(|names| {
        let Vec2 { x: depth, y: rate } = pair(v, names[which], [0.0, v.jwildfire_or(0.1, 0.0)]);
        depth * cos(along * (rate * TAU))
    });
    v.fail_if(frequency.equals(0.0) & v.is_jwildfire());
    let heading = heading + veer;
    let wave = sin(p.dot(cos_sin(heading)) * (frequency * TAU) + (lag + phase * TAU) / frequency);
    cos_sin(heading + slant + tilt) * (height * (1.0 + swell) * wave)
}

fn waves2b(v: &mut Step, p: Vec2) {
    let [frequency, power, near, far] = [
        (["freqx", "freqy"], v.jwildfire_or([1.5, 2.5], [2.0; 2])),
        (["pwx", "pwy"], v.jwildfire_or([1.0, 1.5], [1.0; 2])),
        (["scalex", "scaley"], v.jwildfire_or([2.0, 0.75], [1.0; 2])),
        (["scaleinfx", "scaleinfy"], v.jwildfire_or([1.0, 1.5], [1.0; 2])),
    ]
    .map(|(names, defaults)| pair(v, names, defaults));
    let reach = v.parameter("unity", 1.0);
    let complement = v.parameter("jacok", 0.25).value().clamp(-1.0, 1.0);
    // Powers next to zero stand for other kinds of wave.
    let wave = |at: Num, frequency: Num, power: Num| match power.value() {
        0.0..1e-4 => jacobi_sn(at * frequency, complement),
        value if value.abs() < 1e-4 => bessel_j1(at * frequency),
        1.0 => sin(at * frequency),
        _ => sin(mul_sign(pow(abs(at) + TINY, clamp(power, -10.0, 10.0)), at) * frequency),
    };
    let wave = vec2(wave(p.y, frequency.x, power.x), wave(p.x, frequency.y, power.y));
    let nearness = (p * p + reach).map(|spread| select(spread.lt(TINY), 1.0, reach) / spread);
    v.add_flat((p + wave * (far + (near - far) * nearness)) * v.weight);
}

/// The elliptic sine whose parameter is 1 − `complement`, by Landen's descending transformation.
fn jacobi_sn(u: Num, complement: f64) -> Num {
    if complement == 0.0 {
        return tanh(u);
    }
    if complement < 0.0 {
        let modulus = argument((1.0 - complement).sqrt());
        return jacobi_sn(u * modulus, complement / (complement - 1.0)) / modulus;
    }
    let root = complement.sqrt();
    let lower = (1.0 - root) / (1.0 + root);
    let (u, modulus) = (u / argument(1.0 + lower), argument(lower));
    let sn = if lower > 1e-4 { jacobi_sn(u, 4.0 * root / (1.0 + root).powi(2)) } else { sin(u) };
    (1.0 + modulus) * sn / (1.0 + modulus * squared(sn))
}

/// The Bessel function J₁: near zero by the midpoint rule on Bessel's integral, and beyond by
/// formulas 9.2.28 and 9.2.29 of Abramowitz and Stegun.
fn bessel_j1(x: Num) -> Num {
    let nodes = [1.0, 3.0, 5.0, 7.0].map(|odd| (odd * PI / 16.0).sin());
    let near = nodes.iter().fold(num(0.0), |sum, &node| sum + sin(x * node) * (node / 4.0));
    let inverse = 1.0 / abs(x);
    let small = squared(inverse);
    let size = sqrt(2.0 / PI * inverse * (1.0 + small * (3.0 / 8.0 - 45.0 / 128.0 * small)));
    let lead = inverse * (3.0 / 8.0 - small * (21.0 / 128.0 - 1899.0 / 5120.0 * small));
    select(abs(x).lt(6.0), near, mul_sign(size * sin(abs(x) - FRAC_PI_4 + lead), x))
}
