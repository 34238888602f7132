//! Formulas that draw a figure, or pour the plane into one.

use super::falloffs::{from_angles, in_cube};
use super::parameters::triple;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("nBlur", "Fills a regular polygon, which may have stripes and a hole.", polygon)
        .prefixes(&["nb_"]),
    Kind::new("triangle", "Fills a triangle in space, in place of the sum so far.", |v, _| {
        let a = triple(v, ["x1", "y1", "z1"], [-0.2, -0.1, 0.0]);
        let b = triple(v, ["x2", "y2", "z2"], [0.2, -0.1, 0.0]);
        let c = triple(v, ["x3", "y3", "z3"], [0.2, 0.1, 0.0]);
        let (s, t) = (random(), random());
        v.sum = (a + (b - a) * max(s, t) + (c - b) * min(s, t)) * v.weight;
    }),
    Kind::new("square3D", "Fills a cube evenly.", |v, _| v.add_3d((in_cube() - 0.5) * v.weight))
        .blur(),
    Kind::new("pie3D", "Draws the slices of a pie, curved into a bowl.", |v, _| {
        let slices = v.parameter("slices", v.jwildfire_or(7.0, 6.0));
        let slices = v.jwildfire_or(slices, max(nearest_whole(slices), 1.0));
        let rotation = v.parameter("rotation", v.jwildfire_or(0.0, 0.5));
        let thickness = v.parameter("thickness", 0.5);
        let thickness = v.jwildfire_or(thickness, clamp(thickness, 0.0, 1.0));
        let place = trunc(random() * slices + 0.5) + random() * thickness;
        let radius = random() * v.weight;
        let height = sin(radius) * v.jwildfire_or(radius, v.weight);
        v.add_3d((cos_sin_turns(place / slices + rotation / TAU) * radius).extend(height));
    })
    .blur(),
    Kind::new("line", "Draws a straight line out from the origin.", |v, _| {
        let direction = from_angles(v.parameter("delta", 0.0) * PI, v.parameter("phi", 0.0) * PI);
        v.add_3d(direction * v.weight * random());
    }),
    Kind::new("waffle", "Draws a square grid of pits and ridges.", waffle).blur(),
    Kind::new("yin_yang", "Pours the unit disc into the halves of a yin and yang.", yin_yang),
    Kind::new("xheart", "Folds the plane into a heart.", |v, p| {
        let tilt = FRAC_PI_4 * (1.0 + 0.5 * v.parameter("angle", 0.0));
        let axes = vec2(4.0, 6.0 + 2.0 * v.parameter("ratio", 0.0));
        let oval = rotate(p * axes / (p.length_squared() + 4.0), tilt);
        v.add_flat(vec2(oval.x, select(oval.x.gt(0.0), oval.y, -oval.y)) * v.weight);
    }),
    Kind::new("heart_wf", "Bends circles about the origin into hearts.", |v, p| {
        let width = v.parameter("scale_x", 1.0);
        // Older files have `scale_t`, which has no effect.
        v.parameter("scale_t", 1.0);
        let shift = v.parameter("shift_t", 0.0);
        let (left, right) = (v.parameter("scale_r_left", 1.0), v.parameter("scale_r_right", 1.0));
        let bearing = angle(p.yx());
        let pace = select(bearing.lt(0.0), -left, right) * (60.0 / PI);
        let degrees = min(bearing * pace - shift, 60.0);
        let radii = (vec2(1200.0, 400.0) + degrees * (40.0 - degrees)) * 0.001;
        let on_heart = radii * cos_sin_turns(degrees / 360.0).yx();
        v.add(on_heart * vec2(mul_sign(width, bearing), -1.0) * (p.length() * v.weight));
    })
    .aliases(&["t_heart"]),
    Kind::new("SuperShape3D", "Draws a shell or ring from two supershapes.", super_shape).blur(),
    Kind::new("pRose3D", "Lifts the plane into a flower with curling petals.", flower),
];

fn polygon(v: &mut Step, _: Vec2) {
    let edges = max(nearest_whole(v.parameter("numedges", 3.0)), 3.0);
    let stripes = v.choice("numstripes", 0);
    let stripe_width = clamp(v.parameter("ratiostripes", 1.0), 0.0, 2.0);
    let hole = clamp(v.parameter("ratiohole", 0.0), 0.0, 1.0);
    let is_round = v.choice("circumcircle", 0) > 0;
    let is_fitted = v.choice("adjusttolinear", 1) > 0;
    let is_even = v.choice("equalblur", 1) > 0;
    let is_exact = v.choice("exactcalc", 0) > 0 && !is_round;
    let highlight = max(v.parameter("highlightedges", 1.0), 0.1);

    // A place runs from 0 at one corner to 1 at the next.
    let striped =
        |place| if stripes == 0 { place } else { in_stripe(place, stripes, stripe_width) };
    let to_edge = |place: Num| cos_turns(0.5 / edges) / cos_turns((place - 0.5) / edges);
    let share_within = |radius: Num| if is_even { squared(radius) } else { radius };
    let radius_holding = |share: Num| if is_even { sqrt(share) } else { share };
    let (place, radius) = if is_exact {
        // Longer rays get more points. A last try that fails still lands in the figure.
        let [place] = repeat(16, [num(0.0)], |_| {
            let place = striped(random());
            ([place], random().lt(share_within(to_edge(place))))
        });
        let share = lerp(share_within(min(hole, 0.95)), 1.0, random());
        (place, to_edge(place) * radius_holding(share))
    } else {
        let highlight = if is_round { num(0.1) } else { highlight };
        let slope = highlight * if stripes < 0 { 7.5 } else { 13.0 } / pow(edges, 1.3);
        let lean = atan2(slope * (random() - 0.5), 1.0) * (0.5 / atan2(0.5 * slope, 1.0));
        let place = striped(0.5 + lean);
        let inner = hole * to_edge(place);
        let outer = if is_round { num(1.0) } else { to_edge(place) };
        let radius = outer * radius_holding(random());
        (place, select(radius.lt(inner), lerp(inner, outer, radius_holding(random())), radius))
    };

    let spanned = floor(edges / 2.0) - select(modulo(edges, 4.0).equals(0.0), 1.0, 0.0);
    let size = if is_fitted { v.weight / sin_turns(0.5 * spanned / edges) } else { v.weight };
    v.weight = v.jwildfire_or(size, v.weight);
    let turns = 0.25 + (random_below(edges) + place - 0.5) / edges;
    v.add_flat(cos_sin_turns(turns) * (radius * size));
}

/// Moves a place on an edge into the nearest stripe. A negative count swaps stripes and gaps.
fn in_stripe(place: Num, count: i32, width: Num) -> Num {
    let (phase, width) = if count < 0 { (0.5, 2.0 - width) } else { (0.0, width) };
    let count = argument(f64::from(count).abs());
    let middle = round(place * count - phase) + phase;
    let offset = place * count - middle;
    // Maps the range from `kept` to 1 onto the range from 0 to `kept`.
    let overlay = |x: Num, kept: Num| select(x.gt(kept), (x - kept) * (kept / (1.0 - kept)), x);
    let outward = 2.0 * overlay(2.0 * abs(offset), num(0.5));
    let outward = select(width.lt(1.0), overlay(outward, width), outward * width);
    (middle + mul_sign(0.25 * outward, offset)) / count
}

fn waffle(v: &mut Step, _: Vec2) {
    let slices = v.parameter("slices", 6.0);
    let slices = v.jwildfire_or(nearest_whole(slices), slices);
    let pit = vec2(v.parameter("xthickness", 0.5), v.parameter("ythickness", 0.5));
    // A fifth of the points fill the pits; for each axis, a fifth draw a rim and a fifth a ridge.
    let part = random_below(5.0);
    let coordinate = |pit: Num, [rim, ridge, other_ridge]: [f64; 3]| {
        let [is_rim, is_ridge] = [rim, ridge].map(|each| part.equals(each));
        let start = select(is_rim | is_ridge, pit, 0.0);
        let end = select(is_rim | part.equals(0.0), pit, 1.0);
        let share = random();
        let in_cell = (random_below(trunc(abs(slices))) + lerp(start, end, share)) / slices;
        select(part.equals(other_ridge), share, in_cell)
    };
    let point = vec2(coordinate(pit.x, [1.0, 2.0, 4.0]), coordinate(pit.y, [3.0, 4.0, 2.0]));
    let turned = rotate(point, -v.parameter("rotation", 0.0));
    v.add_flat(turned * v.weight);
}

fn yin_yang(v: &mut Step, p: Vec2) {
    let radius = clamp(v.parameter("radius", 0.5), 0.0, 1.0);
    let [first, second] = ["ang1", "ang2"].map(|name| cos_sin_turns(v.parameter(name, 0.0) / 2.0));
    let is_second = if v.choice("dual_t", 1) > 0 { random().lt(0.5) } else { false.into() };
    let outside = if v.choice("outside", 0) > 0 { p } else { 0.0.into() };
    let head = select(is_second, radius, 1.0 - radius);
    let q = complex_mul(p, select(is_second, second, first));
    // The lower half of the disc is the head. Each chord of the upper half crosses the tail.
    let half_chord = sqrt(1.0 - squared(q.y));
    let arc = 1.0 - 0.5 * head * (1.0 - q.x / half_chord);
    let along = vec2(half_chord, q.y * sqrt(half_chord / (1.0 + half_chord)));
    let in_tail = along * (2.0 * arc) - vec2(1.0, 0.0);
    let in_head = q * head + vec2(1.0 - head, 0.0);
    let inside = select(q.y.gt(0.0), in_tail, in_head) * select(is_second, -1.0, 1.0);
    v.add(select(p.length_squared().lt(1.0), inside, outside) * v.weight);
}

/// The radius of Johan Gielis's curve, whose parameters have these names.
fn super_radius(v: &mut Step, bearing: Num, lobes: f64, names: [&'static str; 6]) -> Num {
    let lobes = v.parameter(names[0], lobes);
    let [a, b, n1, n2, n3] = [1, 2, 3, 4, 5].map(|place| v.parameter(names[place], 1.0));
    let wave = (cos_sin(bearing * (lobes / 4.0)) / vec2(a, b)).map(abs);
    pow(pow(wave.x, n2) + pow(wave.y, n3), v.jwildfire_or(-1.0 / n1, n1))
}

fn super_shape(v: &mut Step, _: Vec2) {
    let longitude = v.parameter("rho", 9.9) / FRAC_PI_2 * random();
    let latitude = v.parameter("phi", 2.5) / FRAC_PI_2 * (2.0 * random() - 1.0);
    let plan = super_radius(v, longitude, 6.0, ["m1", "a1", "b1", "n1_1", "n2_1", "n3_1"]);
    let section = super_radius(v, latitude, 3.0, ["m2", "a2", "b2", "n1_2", "n2_2", "n3_2"]);
    let plan = plan + v.parameter("spiral", 0.0) * longitude;
    let section = cos_sin(latitude) * section;
    let radius = if v.choice("toroidmap", 0) > 0 { plan + section.x } else { plan * section.x };
    v.add_3d((cos_sin(longitude) * radius).extend(section.y) * v.weight);
}

fn flower(v: &mut Step, p: Vec2) {
    let off_zero = |x: Num| select(x.equals(0.0), 1e-6, x);
    let (length, petals) = (off_zero(v.parameter("l", 1.0)), off_zero(v.parameter("k", 3.0)));
    let phase = v.parameter("c", 0.0);
    let (height, mirror_height) = (v.parameter("z1", 1.0), v.parameter("z2", 1.0));
    let mirror_size = v.parameter("refsc", 1.0);
    let (style, curl) = (v.parameter("opt", 1.0), abs(v.parameter("optsc", 1.0)));
    let (tip_style, mirror_strength) = (v.parameter("opt3", 0.0), v.parameter("transp", 0.5));
    let lift = v.parameter("dist", 1.0);
    let (slope, arch) = (0.4 * v.parameter("wagsc", 0.0), 0.5 * v.parameter("crvsc|srvsc", 0.0));
    let (ripples, ripple_height) = (v.parameter("f", 3.0), v.parameter("wigsc", 0.0) / 8.0);
    let ripple_phase = v.parameter("offset", 0.0) * TAU / petals;

    // A petal's profile blends three waves, in the first, second and fourth powers of the radius.
    let (radius, bearing) = (p.length(), angle(p));
    let out = radius / length;
    let wave = |x: Num| sin(x * PI);
    let has_mirror = style.lt(0.0) | tip_style.lt(0.0);
    let (early, late) = (arch * wave(out), arch * wave(squared(out)));
    let first = wave(out * curl) + slope * radius + select(has_mirror, late, early);
    let second = wave(squared(out) * curl) + slope * radius + early;
    let fourth = wave(squared(squared(out)) * curl)
        + slope * squared(radius)
        + select(has_mirror, early, late);
    let profile = lerp(first, second, clamp(abs(style) - 1.0, 0.0, 1.0));
    let profile = lerp(profile, fourth, min(abs(tip_style), 1.0));
    let ripple = sin(bearing * (0.5 * petals * ripples) + ripple_phase) * squared(radius);

    let is_mirrored = has_mirror & random().lt(0.5 * min(squared(mirror_strength), 1.0));
    let z = select(is_mirrored, mirror_height, height) * profile + ripple * ripple_height + lift;
    let reach = length * cos(petals * bearing + phase) * select(is_mirrored, mirror_size, 1.0);
    v.add_3d((cos_sin(bearing) * reach).extend(select(is_mirrored, -z, z)) * (0.5 * v.weight));
}
