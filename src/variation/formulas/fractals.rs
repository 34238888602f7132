//! Mandelbrot and Julia sets, and Minkowski's question mark.

use super::noise::whole_noise;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("mandelbrot", "Wanders the fringe of the Mandelbrot set, or fills it.", mandelbrot),
    Kind::new("fract_julia_wf", "Draws the surroundings of a Julia set, in relief.", |v, p| {
        let seed = vec2(v.parameter("xseed", 0.35), v.parameter("yseed", 0.09));
        let window = StartArea::ask(v, -1.0, 1.0);
        EscapePicture::ask(v, window, Some(seed), (4, 3.8, 0.0)).draw(v, p);
    }),
    Kind::new(
        "fract_mandelbrot_wf",
        "Draws the Mandelbrot set's surroundings, in relief.",
        |v, p| {
            let window = StartArea::ask(v, -2.35, 0.75);
            EscapePicture::ask(v, window, None, (3, 4.0, 0.55)).draw(v, p);
        },
    ),
    Kind::new("minkowskope", "Gives a half turn to a band with a jagged, wavy edge.", |v, p| {
        let separation = v.parameter("separation", 0.5);
        let frequency = vec2(v.parameter("frequencyx", -2.0), v.parameter("frequencyy", 2.0));
        let (amplitude, wobble) = (v.parameter("amplitude", 0.5), v.parameter("perturbation", 1.0));
        let height = amplitude * exp(-v.parameter("damping", 0.0) * abs(p.x));
        let wave = |x: Num| {
            // A triangle wave with a period of 4, which falls through zero.
            let ramp = 1.0 - abs(modulo(x - 1.0, 4.0) - 2.0);
            mul_sign(question_mark(abs(ramp)), ramp) - select(frequency.x.le(0.0), ramp, 0.0)
        };
        let phase = p * (0.5 * frequency);
        let edge = separation + height * wave(phase.x + wobble * wave(phase.y) - 1.0);
        v.add(p * select(abs(p.y).le(edge), -v.weight, v.weight));
    })
    .prefixes(&["mskope_"]),
];

/// Minkowski's question-mark function, from 0 to 1. Its binary digits are the choices in Euclid's
/// subtractions on `x` and `1 - x`.
fn question_mark(x: Num) -> Num {
    const DIGITS: i32 = 20;
    let (mut left, mut right, mut sum) = (x, 1.0 - x, num(0.5f64.powi(DIGITS)));
    for digit in 1..=DIGITS {
        let (is_zero, rest) = (left.lt(right), abs(left - right));
        (left, right) = (select(is_zero, left, rest), select(is_zero, rest, right));
        sum += select(is_zero, 0.0, 0.5f64.powi(digit));
    }
    sum
}

/// The rectangle where orbits start.
#[derive(Clone, Copy)]
struct StartArea {
    low: Vec2,
    high: Vec2,
}

impl StartArea {
    fn ask(v: &mut Step, left: f64, right: f64) -> Self {
        let (left, right) = (v.parameter("xmin", left), v.parameter("xmax", right));
        let (bottom, top) = (v.parameter("ymin", -1.2), v.parameter("ymax", 1.2));
        Self { low: vec2(left, bottom), high: vec2(right, top) }
    }

    fn at(self, shares: Vec2) -> Vec2 {
        self.low + (self.high - self.low) * shares
    }

    fn anywhere(self) -> Vec2 {
        self.at(vec2(random(), random()))
    }
}

/// The escape-time iteration: raise z to `power`, and add a constant.
#[derive(Clone, Copy)]
struct PowerRule {
    power: u32,
    /// The constant of a Julia set. If `None`, the constant is the orbit's start.
    seed: Option<Vec2>,
    max_steps: u32,
}

impl PowerRule {
    const STEPS_PER_TURN: u32 = 4;

    fn new(power: i32, seed: Option<Vec2>, max_steps: i32) -> Self {
        Self { power: power.clamp(2, 64) as u32, seed, max_steps: max_steps.clamp(1, 2000) as u32 }
    }

    /// Caps `tries` so that they, and one more orbit, fit in a formula's budget of loop turns.
    fn affordable(self, tries: i32) -> u32 {
        let most = (4094 - self.max_steps) / (self.max_steps / Self::STEPS_PER_TURN + 1);
        (tries.max(0) as u32).min(most)
    }

    fn next(self, z: Vec2, start: Vec2) -> Vec2 {
        let raised = (0..self.power.ilog2()).rev().fold(z, |so_far, bit| {
            let Vec2 { x, y } = so_far;
            let square = vec2(x * x - y * y, 2.0 * x * y);
            if (self.power >> bit) & 1 == 1 { complex_mul(square, z) } else { square }
        });
        raised + self.seed.unwrap_or(start)
    }

    /// The point where an orbit leaves the disc of radius 2 or runs out of steps, and its steps.
    fn escape(self, start: Vec2) -> (Vec2, Num) {
        let is_inside = |z: Vec2| z.length_squared().lt(4.0);
        let advance = |state: (Vec2, Num), count: u32| {
            (0..count).fold(state, |(z, steps), _| {
                let goes_on = is_inside(z);
                (select(goes_on, self.next(z, start), z), steps + select(goes_on, 1.0, 0.0))
            })
        };
        let (z, steps) = advance((start, num(0.0)), self.max_steps % Self::STEPS_PER_TURN);
        let turns = self.max_steps / Self::STEPS_PER_TURN;
        let [x, y, steps] = repeat(turns, [z.x, z.y, steps], |[x, y, steps]| {
            let (z, steps) = advance((vec2(x, y), steps), Self::STEPS_PER_TURN);
            ([z.x, z.y, steps], !is_inside(z))
        });
        (vec2(x, y), steps)
    }
}

/// A random walk that lasts while it stays among the points that escape slowly.
fn mandelbrot(v: &mut Step, _: Vec2) {
    let rule = PowerRule::new(2, None, v.choice("iter", 100));
    let window = StartArea::ask(v, -1.6, 1.6);
    let (fills, skin) = (v.choice("invert", 0) > 0, v.parameter("skin", 0.012));
    let pull = vec2(v.parameter("cx", 0.0), v.parameter("cy", 0.0));
    let (max_starts, seed) = (v.choice("max_points", -1), v.choice("seed", 1234));
    let depth = v.parameter("rnd_z_range", 0.0);
    let limit = num(f64::from(rule.max_steps));
    let new_start = || {
        let shares = if max_starts > 0 {
            let number = random_below(argument(max_starts.max(100).into())).to_word();
            let key = (number + argument(seed.into()).to_word() * 0x0001_0dcd) * 0x9e37_79b9;
            [0, 0x85eb_ca6b, 0xc2b2_ae35].map(|salt: u32| whole_noise(key ^ (key >> 15) ^ salt))
        } else {
            [random(), random(), random()]
        };
        window.at(vec2(shares[0], shares[1])).extend(shares[2] * depth)
    };
    // An empty memory means that no walk is under way, so one is started.
    remember(|[x, y, z, walking]| {
        let first = [x, y, z, walking, num(0.0), num(0.0), num(0.0)];
        let [x, y, z, walking, found, end_x, end_y] =
            repeat(rule.affordable(8), first, |[x, y, z, walking, ..]| {
                let stride = (vec2(random(), random()) - 0.5) * (skin + 0.001);
                let at = select(walking.gt(0.0), (vec2(x, y) + stride).extend(z), new_start());
                let (end, steps) = rule.escape(at.xy());
                let is_fringe = steps.lt(limit) & steps.ge(0.1 * limit * (1.0 - skin));
                let is_found = if fills { steps.ge(limit) } else { is_fringe };
                let [walking, found] =
                    [is_fringe & !skin.equals(1.0), is_found].map(|holds| select(holds, 1.0, 0.0));
                ([at.x, at.y, at.z, walking, found, end.x, end.y], is_found)
            });
        let far_away = Vec2::from(1e5 * (random() - 0.5));
        let at = select(found.gt(0.0), vec2(x, y), far_away) + pull * vec2(end_x, end_y);
        v.add_3d((at * v.weight).extend(z));
        [x, y, z, walking]
    });
}

/// The parameters that the `fract_` variations share.
struct EscapePicture {
    window: StartArea,
    rule: PowerRule,
    /// The count of steps that stands for the whole of the palette and of the height.
    full_count: f64,
    /// A point is drawn only if its count of steps is strictly between these two.
    counts: [Num; 2],
    tries: i32,
    scale: Num,
    offset: Vec3,
    height: Num,
    /// The share of points that go on the walls between terraces.
    walls: Num,
    is_logarithmic: bool,
    colours: bool,
    only_colours: bool,
    /// In Buddhabrot mode, which draws whole orbits, the number of first steps to leave out.
    orbits_after: Option<Num>,
}

impl EscapePicture {
    fn ask(v: &mut Step, window: StartArea, seed: Option<Vec2>, defaults: (i32, f64, f64)) -> Self {
        let (min_count, scale, offset) = defaults;
        let max_steps = v.choice("max_iter", 100).max(1);
        let least = v.choice("clip_iter_min", min_count);
        let margin = v.choice("clip_iter_max", -5);
        let most = if margin < 0 { f64::from(max_steps + margin) } else { 1e30 };
        let skipped = argument(v.choice("buddhabrot_min_iter", 7).max(0).into());
        Self {
            window,
            rule: PowerRule::new(v.choice("power", 2), seed, max_steps),
            full_count: max_steps.into(),
            counts: [least.into(), most].map(argument),
            tries: v.choice("max_clip_iter", 3),
            scale: v.parameter("scale", scale) * v.weight,
            offset: vec3(
                v.parameter("offsetx", offset),
                v.parameter("offsety", 0.0),
                v.parameter("offsetz", 0.0),
            ),
            height: 0.1 * v.parameter("scalez", 1.0),
            walls: v.parameter("z_fill", 0.0),
            is_logarithmic: v.choice("z_logscale", 0) > 0,
            colours: v.choice("direct_color", 1) != 0,
            only_colours: v.choice("color_only", 0) > 0,
            orbits_after: (v.choice("buddhabrot_mode", 0) > 0).then_some(skipped),
        }
    }

    /// The orbit's count of steps, and whether it escaped. JWildfire counts two past the escape.
    fn count(&self, start: Vec2) -> (Num, Mask) {
        let (_, steps) = self.rule.escape(start);
        let escapes = steps.lt(f64::from(self.rule.max_steps));
        (select(escapes, steps + 2.0, self.full_count + 1.0), escapes)
    }

    fn draw(&self, v: &mut Step, p: Vec2) {
        match self.orbits_after {
            Some(skipped) => self.draw_orbits(v, skipped),
            None => self.draw_relief(v, p),
        }
    }

    fn draw_relief(&self, v: &mut Step, p: Vec2) {
        let is_drawn = |count: Num| count.gt(self.counts[0]) & count.lt(self.counts[1]);
        let tries =
            self.rule.affordable(if self.only_colours { self.tries.min(1) } else { self.tries });
        let [x, y, count] = repeat(tries, [num(0.0); 3], |_| {
            let start = if self.only_colours { p } else { self.window.anywhere() };
            let (count, _) = self.count(start);
            ([start.x, start.y, count], is_drawn(count))
        });
        let is_shown = is_drawn(count) | (tries == 0);
        let level = |count: Num| {
            let share = count / self.full_count;
            if self.is_logarithmic { log(1.0 + share) / 10f64.ln() } else { share }
        };
        let drop = select(random().lt(self.walls), random(), 0.0);
        let z = self.height * lerp(level(count), level(count - 1.0), drop);
        let at = (vec3(x, y, z) + self.offset) * select(is_shown, self.scale, 0.0);
        v.add_3d(if self.only_colours { vec3(0.0, 0.0, at.z) } else { at });
        v.hidden = select(is_shown, 0.0, 1.0);
        if self.colours {
            let index = v.index + count / self.full_count;
            let index = clamp(select(index.gt(1.0), index - 1.0, index), 0.0, 1.0);
            v.index = select(is_shown, index, v.index);
        }
    }

    /// The Buddhabrot. Each point is a random step of one orbit, which is picked in proportion to its
    /// length from the remembered one and some new ones.
    fn draw_orbits(&self, v: &mut Step, skipped: Num) {
        remember(|[x, y, length]| {
            // The first pick is fair only among many, and a GPU forgets between dispatches.
            let patience = select(length.gt(0.0), 16.0, 1e30);
            let first = [x, y, length, length, num(0.0)];
            let [x, y, length, ..] =
                repeat(self.rule.affordable(250), first, |[x, y, kept, total, tries]| {
                    let start = self.window.anywhere();
                    let (count, escapes) = self.count(start);
                    let length = select(escapes, max(count - skipped, 0.0), 0.0);
                    let (total, tries) = (total + length, tries + 1.0);
                    let is_picked = (random() * total).lt(length);
                    let orbit = select(is_picked, start.extend(length), vec3(x, y, kept));
                    ([orbit.x, orbit.y, orbit.z, total, tries], tries.ge(patience))
                });
            let start = vec2(x, y);
            let steps = skipped + 1.0 + random_below(length);
            let is_shown = length.gt(0.0);
            let first = [start.x, start.y, select(is_shown, steps, 0.0)];
            let [x, y, _] = repeat(self.rule.max_steps + 1, first, |[x, y, left]| {
                let z = self.rule.next(vec2(x, y), start);
                ([z.x, z.y, left - 1.0], left.le(1.0))
            });
            let at = (vec2(x, y) + self.offset.xy()) * select(is_shown, self.scale, 0.0);
            v.add_3d(at.extend(0.0));
            // The steps past the escape can overflow.
            v.fail_if(!at.length_squared().lt(1e30));
            v.hidden = select(is_shown, 0.0, 1.0);
            v.index = select(is_shown, min(v.index + steps / (skipped + length), 1.0), v.index);
            [start.x, start.y, length]
        });
    }
}
