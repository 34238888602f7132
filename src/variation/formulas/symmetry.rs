//! Formulas that mirror the plane or repeat it around a point.

use super::noise::java_random;
use super::parameters::triple;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("mirror_x", "Adds a mirror image from left to right.", |v, p| {
        v.sum = vec3(p.x * random_sign(), p.y, v.z);
    }),
    Kind::new("mirror_y", "Adds a mirror image from top to bottom.", |v, p| {
        v.sum = vec3(p.x, p.y * random_sign(), v.z);
    }),
    Kind::new("mirror_z", "Adds a mirror image on the other side of the plane.", |v, p| {
        v.sum = p.extend(v.z * random_sign());
    }),
    Kind::new("post_mirror_wf", "Adds mirror images of the result along chosen axes.", mirrors),
    Kind::new("post_axis_symmetry_wf", "Makes two tilted mirror images of the result.", twins),
    Kind::new("post_point_symmetry_wf", "Repeats the result around a point.", |v, p| {
        let centre = vec2(v.parameter("centre_x", 0.25), v.parameter("centre_y", 0.5));
        let order = argument(v.choice("order", 3).max(1).into());
        let copy = random_below(order);
        let turned = complex_mul((p - centre) * v.weight, cos_sin_turns(copy / -order));
        v.sum = (centre + turned).extend(v.z);
        let shift = copy * v.parameter("colorshift", 0.0);
        v.index = fmod(v.index + shift, 1.0);
    }),
    Kind::new("kaleidoscope", "Turns the plane, and pulls its two halves apart.", |v, p| {
        let (pull, stretch) = (v.parameter("pull", 0.0), v.parameter("rotate", 1.0));
        let line_up = v.parameter("line_up", 1.0);
        let offset = vec2(v.parameter("x", 0.0), v.parameter("y", 0.0));
        // JWildfire takes the 45 as radians.
        let turn = cos_sin(num(v.jwildfire_or(45.0, FRAC_PI_4))) * vec2(stretch, 1.0);
        let rise = select(p.y.gt(0.0), pull + line_up + offset.y, -(pull + line_up));
        v.add_flat(complex_mul(p, turn) + vec2(line_up + offset.x, rise));
    }),
    Kind::new("collideoscope", "Rolls neighbouring sectors in opposite directions.", |v, p| {
        let (roll, count) = (v.parameter("a", v.jwildfire_or(0.2, 0.0)), v.parameter("num", 1.0));
        let (roll, count) = v.jwildfire_or(
            (clamp(roll, 0.0, 1.0), max(nearest_whole(count), 1.0)),
            (roll, select(count.equals(0.0), 1e-6, count)),
        );
        let place = abs(angle(p)) * (count / PI);
        let sector = trunc(place);
        let rolled = sector + fmod(place + select(is_odd(sector), -roll, roll), 1.0);
        let direction = cos_sin(mul_sign(rolled * (PI / count), p.y));
        v.add_flat(direction * (p.length() * v.weight));
    }),
    Kind::new("flipy", "Turns the right half of the plane upside down.", |v, p| {
        flip_if(v, p, p.x.gt(0.0));
    }),
    Kind::new("flipcircle", "Turns a disc at the centre upside down.", |v, p| {
        flip_if(v, p, p.length_squared().le(squared(v.weight)));
    }),
    Kind::new(
        "pre_stabilize",
        "At first, and now and then, starts from one of a few fixed points.",
        stabilize,
    ),
];

fn flip_if(v: &mut Step, p: Vec2, holds: Mask) {
    v.add_flat(vec2(p.x, select(holds, -p.y, p.y)) * v.weight);
}

fn mirrors(v: &mut Step, _: Vec2) {
    let axes = [("xaxis", 1), ("yaxis", 0), ("zaxis", 0)].map(|(name, on)| v.choice(name, on) > 0);
    let gap = triple(v, ["xshift", "yshift", "zshift"], [0.0; 3]);
    let scale = vec3(v.parameter("xscale", 1.0), v.parameter("yscale", 1.0), 1.0);
    let shifts = ["xcolorshift", "ycolorshift", "zcolorshift"].map(|name| v.parameter(name, 0.0));
    if v.weight.value() == 0.0 {
        return;
    }
    for axis in (0..3).filter(|&axis| axes[axis]) {
        let (point, opposite) = (v.sum, -gap - v.sum);
        let image = match axis {
            0 => vec3(opposite.x, point.y, point.z) * scale,
            1 => vec3(point.x, opposite.y, point.z) * scale,
            _ => point.xy().extend(opposite.z),
        };
        let is_image = random().lt(0.5);
        v.sum = select(is_image, image, point);
        v.index = select(is_image, fmod(v.index + shifts[axis], 1.0), v.index);
    }
}

fn twins(v: &mut Step, p: Vec2) {
    let axis = v.choice("axis", 0).clamp(0, 2);
    let centre = vec2(v.parameter("centre_x", 0.25), v.parameter("centre_y", 0.5));
    let centre_z = v.parameter("centre_z", 0.5);
    let tilt = v.parameter("rotation", 30.0) * (-PI / 180.0);
    let first = triple(v, ["x1colorshift", "y1colorshift", "z1colorshift"], [0.0; 3]);
    let second = triple(v, ["x2colorshift", "y2colorshift", "z2colorshift"], [0.0; 3]);
    if v.weight.value() == 0.0 {
        return;
    }
    let (side, apart, is_upright) = (random_sign(), 0.5 * v.weight, tilt.equals(0.0));
    let (first, second) = match axis {
        0 => {
            let arm = rotate(p - centre + vec2(apart, 0.0), tilt);
            v.sum = (centre + arm * vec2(side, 1.0)).extend(v.z);
            (first.x, second.x)
        }
        1 => {
            let arm = rotate(p - centre + vec2(0.0, apart), tilt);
            v.sum = (centre + arm * vec2(1.0, side)).extend(v.z);
            // JWildfire shifts the image's colour only when it is tilted.
            (first.y, select(is_upright, 0.0, second.y))
        }
        _ => {
            let arm = rotate(vec2(p.x - centre.x, v.z - centre_z + apart), tilt);
            // JWildfire puts a tilted pair at the height `centre_y`.
            let level = select(is_upright, centre_z, centre.y);
            v.sum = vec3(centre.x + arm.x, p.y, level + arm.y * side);
            (first.z, second.z)
        }
    };
    v.index = fmod(v.index + select(side.gt(0.0), first, second), 1.0);
}

fn stabilize(v: &mut Step, _: Vec2) {
    let count = v.choice("n", 4).clamp(1, 4096).unsigned_abs();
    let mut next = java_random(v.choice("seed", 0));
    let restarts = random().lt(v.parameter("p", 0.1) / 1000.0) | v.started.equals(0.0);
    v.started = num(1.0);
    let starts = Table::new((0..2 * count).map(|_| 2.0 * next() - 1.0));
    let pick = random_below(argument(count.into()));
    let start = vec3(starts.at(2.0 * pick), starts.at(2.0 * pick + 1.0), 0.0);
    v.sum = select(restarts, start, v.sum);
    if v.choice("dc", 0) > 0 {
        // The middles of the whole palette, of its halves, of its quarters, and so on.
        let middle = |place: u32| (f64::from(place) + 0.5) / f64::from(1 << place.ilog2()) - 1.0;
        v.index = select(restarts, Table::new((1..=count).map(middle)).at(pick), v.index);
    }
}
