//! `dc_mandelbrot`: points beside or inside an escape-time fractal, coloured by their orbits.

use super::parameters::pair;
use super::*;

pub const KINDS: &[Kind] = &[Kind::new(
    "dc_mandelbrot",
    "Draws the fringe of the Mandelbrot set, coloured by how it escapes.",
    dc_mandelbrot,
)
.prefixes(&["dcm_"])];

/// All tries together take at most this many steps.
const MAX_STEPS: i32 = 4000;

#[derive(Clone, Copy)]
struct EscapeRule {
    power: i32,
    /// True for the tricorn, which conjugates the point before raising it to the power.
    is_mirrored: bool,
}

impl EscapeRule {
    fn next(self, z: Vec2, c: Vec2) -> Vec2 {
        let z = if self.is_mirrored { z * vec2(1.0, -1.0) } else { z };
        let raised = match self.power.abs() {
            1 => z,
            power => (1..power.max(2)).fold(z, |so_far, _| complex_mul(so_far, z)) + c,
        };
        let divisor = select(z.length_squared().gt(0.0), z.length_squared(), 1.0);
        if self.power < 0 { raised * vec2(1.0, -1.0) / divisor } else { raised }
    }

    /// The last point of the orbit, the one before it, and the steps until it left radius 2.
    fn escape(self, start: Vec2, c: Vec2, max_steps: i32) -> (Vec2, Vec2, Num) {
        let first = [start.x, start.y, start.x, start.y, num(0.0)];
        let [x, y, last_x, last_y, steps] = repeat(max_steps as u32, first, |old| {
            let z = vec2(old[0], old[1]);
            let (next, is_inside) = (self.next(z, c), z.length_squared().lt(4.0));
            let new = [next.x, next.y, z.x, z.y, old[4] + 1.0];
            (std::array::from_fn(|part| select(is_inside, new[part], old[part])), !is_inside)
        });
        (vec2(x, y), vec2(last_x, last_y), steps)
    }

    /// How many steps an orbit can take past its escape without overflowing an f32.
    fn steps_in_range(self) -> i32 {
        [4, 4, 4, 2, 1, 1, 1][self.power.unsigned_abs() as usize]
    }
}

fn dc_mandelbrot(v: &mut Step, p: Vec2) {
    let max_steps = v.choice("iter", 25).clamp(5, MAX_STEPS);
    let min_steps = trunc(max(v.parameter("miniter", 1.0), 0.0));
    let smoothing = v.choice("smooth_iter", 0).clamp(0, 16);
    let tries = (v.choice("retries", 50).clamp(0, MAX_STEPS) + 1).min(MAX_STEPS / (max_steps + 1));
    let mode = v.choice("mode", 0);
    let rule = EscapeRule { power: v.choice("pow", 2).clamp(-6, 6), is_mirrored: mode == 2 };
    let method = v.choice("color_method", 0);
    let is_inverted = random().lt(v.parameter("invert", 0.0));
    let [across, down] = [(["xmin", "xmax"], 2.0), (["ymin", "ymax"], 1.5)]
        .map(|(names, half)| pair(v, names, [-half, half]));
    let stride = v.parameter("scatter", 0.0) * 0.1;
    let (pull, height) = (pair(v, ["sx", "sy"], [0.0; 2]), v.parameter("zscale", 0.0));
    let (limit, offset) = (num(f64::from(max_steps)), v.affine()[2]);
    let constant = |start: Vec2| if mode == 1 { offset } else { start };

    // A walk goes on from the last point that was found. The origin stands for no such point.
    let mut draw = |from: Vec2| {
        let first =
            [from.x, from.y, num(0.0), num(0.0), num(0.0), num(0.0), num(0.0), num(0.0), num(0.0)];
        let [next_x, next_y, x, y, end_x, end_y, last_x, last_y, steps] =
            repeat(tries.max(1) as u32, first, |[x, y, ..]| {
                let fresh =
                    vec2(lerp(across.x, across.y, random()), lerp(down.x, down.y, random()));
                let walked = vec2(x, y) + (vec2(random(), random()) - 0.5) * stride;
                let start =
                    select(x.equals(0.0) & y.equals(0.0) | stride.equals(0.0), fresh, walked);
                let (end, last, steps) = rule.escape(start, constant(start), max_steps);
                let (stays, is_early) = (steps.ge(limit), steps.lt(min_steps));
                let is_lost = min_steps.equals(0.0)
                    | is_early
                    | is_inverted & steps.lt(f64::from(max_steps / 2))
                    | !is_inverted & stays;
                let next = select(is_lost, Vec2::from(0.0), start);
                let is_found = is_inverted & stays | !is_inverted & !stays & !is_early;
                ([next.x, next.y, start.x, start.y, end.x, end.y, last.x, last.y, steps], is_found)
            });
        let (start, mut end, mut last) = (vec2(x, y), vec2(end_x, end_y), vec2(last_x, last_y));
        let followed = smoothing.min(rule.steps_in_range());
        let mut size = num(0.0);
        for _ in 0..followed {
            (last.y, end) = (end.y, rule.next(end, constant(start)));
            size = end.length_squared();
        }
        // Each further step of an orbit that has escaped multiplies its logarithm by the power.
        let growth = f64::from(smoothing - followed) * f64::from(rule.power.max(1)).log2();
        let doublings =
            log(0.5 * log(size)) / std::f64::consts::LN_2 + select(steps.lt(limit), growth, 0.0);
        let smoothed = steps + select(size.gt(1.1), 1.0 - doublings, 0.0);
        let moved = start + pull * end / select(smoothed.gt(0.0), smoothed, 1.0);
        v.add_3d(moved.extend(smoothed * height / limit) * v.weight);

        let turn_of = |z: Vec2| select(z.y.equals(0.0), 0.0, atan2(z.x, z.y) / TAU);
        let share = clamp(smoothed, 0.0, limit) / limit;
        v.index = fract(abs(match method {
            1 => turn_of(end),
            2 => turn_of(last),
            3 => share * turn_of(end - last),
            4 => share * turn_of(last),
            5 => share * (0.5 + turn_of(last)) * last.length_squared(),
            6 => share * last.length_squared(),
            7 => share * last.length(),
            _ => share,
        }));
        [next_x, next_y]
    };
    if stride.value() > 0.0 {
        remember(|[x, y]| draw(vec2(x, y)));
    } else {
        draw(p);
    }
}
