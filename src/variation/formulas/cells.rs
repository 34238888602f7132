//! Formulas that cut the plane into squares, strips or wedges, and treat each alike.

use super::noise::whole_noise;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("bwraps", "Blows a bubble in each square of a grid, like bubble wrap.", |v, p| {
        let wrapped = bubble_wrap(v, p, false);
        v.add(wrapped);
    })
    .aliases(&["bwraps2", "bwraps7"]),
    Kind::new("pre_bwraps2", "Blows a grid of bubbles, before the sum.", bubble_wrap_in_place),
    Kind::new("post_bwraps2", "Blows a grid of bubbles, after the sum.", bubble_wrap_in_place),
    Kind::new("boarders2", "Shrinks each square of a grid, and gives it a frame.", |v, p| {
        let framed = frame(v, p);
        v.add_flat(framed);
    }),
    Kind::new("pre_boarders2", "Frames each square of a grid, before the sum.", |v, p| {
        v.sum = frame(v, p).extend(v.z);
    }),
    Kind::new("checks", "Slides a chessboard's dark and light squares opposite ways.", |v, p| {
        let (slide, size, blur) = v.jwildfire_or((3.0, 1.0, 0.5), (0.5, 0.5, 0.0));
        let slide = vec2(v.parameter("x", slide), v.parameter("y", slide));
        let square = (p / v.parameter("size", size)).map(round);
        let blur = v.parameter("rnd", blur) * random();
        let goes_back = is_odd(square.x + square.y) ^ v.is_jwildfire();
        let shift = select(goes_back, vec2(blur, 0.0) - slide, vec2(0.0, blur) + slide);
        v.add((p + shift) * v.weight);
    }),
    Kind::new("shredlin", "Cuts the plane into rectangles, with gaps between them.", |v, p| {
        let mut shred = |part: Num, distance, width| {
            let distance = v.parameter(distance, 1.0);
            let width = clamp(v.parameter(width, 0.5), -1.0, 1.0);
            lerp((trunc(part / distance) + mul_sign(0.5, part)) * distance, part, width)
        };
        let shredded = vec2(shred(p.x, "xdistance", "xwidth"), shred(p.y, "ydistance", "ywidth"));
        if v.is_jwildfire() {
            // JWildfire overwrites the sum's x and y.
            v.sum = vec3(0.0, 0.0, v.sum.z);
        }
        v.add(shredded * v.weight);
    }),
    Kind::new("shredrad", "Cuts the plane into wedges, with gaps between them.", |v, p| {
        let count = v.parameter("n", 4.0);
        let width = clamp(v.parameter("width", 0.5), -1.0, 1.0);
        let place = (angle(p) / TAU + 1.5) * count;
        let narrowed = lerp(trunc(place + 0.5), place, width) / count - 0.5;
        v.add(cos_sin_turns(narrowed) * (p.length() * v.weight));
    }),
    Kind::new("tile_hlp", "Blends a strip's two sides, so that it tiles with no seam.", |v, p| {
        let width = v.parameter("width", 1.0);
        // Some Apophysis files have `edge`; neither Fractorium nor JWildfire reads it.
        v.parameter("edge", 1.0);
        let place = p.x / width;
        let crosses = cos_turns(0.5 * (place - trunc(place))).lt(2.0 * random() - 1.0);
        let shift = select(crosses, mul_sign(width, place), 0.0);
        v.add_flat(vec2(p.x - shift, p.y) * v.weight);
    }),
    Kind::new("tile_log", "Repeats the plane sideways, fainter with distance.", |v, p| {
        let shift = round(v.parameter("spread", 1.0) * random_sign() * log(1.0 - random()));
        let moved = vec2(p.x + shift, p.y) * v.weight;
        if v.is_jwildfire() { v.add_3d(moved.extend(v.z * v.weight)) } else { v.add_flat(moved) }
    }),
    Kind::new("CircleRand", "Fills discs of random sizes in some squares of a grid.", discs).blur(),
];

fn bubble_wrap(v: &mut Step, p: Vec2, gain_is_per_cell: bool) -> Vec2 {
    let size = v.parameter("cellsize", 1.0);
    let radius = 0.5 * size / (1.0 + squared(v.parameter("space", 0.0)));
    let gain = squared(v.parameter("gain", v.jwildfire_or(2.0, 1.0)));
    let gain = (if gain_is_per_cell { gain / size } else { gain }) + 1e-6;
    let (inner, outer) = (v.parameter("inner_twist", 0.0), v.parameter("outer_twist", 0.0));
    // A length r becomes r times `swell`; that product peaks at 1 where r is 2 / gain.
    let swell = |r_squared: Num| gain / (1.0 + r_squared * squared(0.5 * gain));
    let peak = select((gain * radius).gt(2.0), 1.0, radius * swell(squared(radius)));

    let centre = ((p / size).map(floor) + 0.5) * size;
    let offset = p - centre;
    let in_unit_disc = offset * (swell(offset.length_squared()) / peak);
    let twist = lerp(inner, outer, in_unit_disc.length_squared());
    let wrapped = centre + rotate(in_unit_disc * radius, -twist);
    select(offset.length_squared().lt(squared(radius)), wrapped, p) * v.weight
}

fn bubble_wrap_in_place(v: &mut Step, p: Vec2) {
    v.sum = bubble_wrap(v, p, true).extend(v.z);
}

fn frame(v: &mut Step, p: Vec2) -> Vec2 {
    let (scale, gap, share) = v.jwildfire_or((0.4, 0.65, 0.35), (0.5, 0.5, 0.5));
    let scale = abs(v.parameter("c", scale));
    let gap = abs(v.parameter("left", gap));
    let chance = scale * (1.0 + abs(v.parameter("right", share)));
    let centre = p.map(round);
    let offset = p - centre;
    let push = select(random().lt(chance), gap, 0.0) / max(abs(offset.x), abs(offset.y));
    (centre + offset * (1.0 + push) * scale) * v.weight
}

fn discs(v: &mut Step, _: Vec2) {
    let (radius, density) = (v.parameter("sc", 1.0), v.parameter("dens", 0.5));
    let reach = vec2(v.parameter("x", 10.0), v.parameter("y", 10.0));
    let seed = argument(v.choice("seed", 0).into()).to_word();
    // The last try counts even if it misses, which leaves a haze between the discs.
    let [x, y] = repeat(v.jwildfire_or(101, 11), [num(0.0); 2], |_| {
        let at = reach * (1.0 - 2.0 * vec2(random(), random()));
        let square = (at / (2.0 * radius)).map(floor);
        let key = square.x.to_word() + square.y.to_word() * 57;
        let size = (0.3 + 0.7 * whole_noise(key + (10 + 3 * 57))) * radius;
        let is_within = (at - (2.0 * square + 1.0) * radius).length().le(size);
        ([at.x, at.y], is_within & whole_noise(key + seed).le(density))
    });
    v.add_flat(vec2(x, y) * v.weight);
}
