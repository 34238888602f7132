//! Formulas that cut away what lies outside a rectangle or a circle.

use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("crop", "Moves what is outside a rectangle to its edge, or drops it.", |v, p| {
        let (point, is_dropped) = crop(v, p);
        if v.is_jwildfire() {
            v.sum = vec3(0.0, 0.0, v.sum.z);
            v.z = select(is_dropped, 0.0, v.z);
        }
        v.add(point);
    }),
    Kind::new("pre_crop", "Crops to a rectangle before the other variations.", |v, _| {
        edit_in_place(v, |v, p| crop(v, p).0);
    }),
    Kind::new("post_crop", "Crops to a rectangle after the other variations.", |v, _| {
        edit_in_place(v, |v, p| crop(v, p).0);
    }),
    Kind::new("circlecrop", "Moves what is outside a circle to its edge, or drops it.", circlecrop),
    Kind::new("pre_circlecrop", "Crops to a circle before the other variations.", |v, _| {
        edit_in_place(v, |v, p| CircleCrop::new(v, p).point);
    }),
    Kind::new("post_circlecrop", "Crops to a circle after the other variations.", |v, _| {
        edit_in_place(v, |v, p| CircleCrop::new(v, p).point);
    }),
    Kind::new("crob", "Scatters what is outside a rectangle over a soft frame.", crob),
];

fn edit_in_place(v: &mut Step, change: impl FnOnce(&mut Step, Vec2) -> Vec2) {
    v.sum = change(v, v.sum.xy()).extend(v.sum.z);
}

/// Declares the crop rectangle's parameters, and returns its least and greatest corners.
fn rectangle(v: &mut Step) -> (Vec2, Vec2) {
    let one = vec2(v.parameter("left", -1.0), v.parameter("top", -1.0));
    let other = vec2(v.parameter("right", 1.0), v.parameter("bottom", 1.0));
    (one.zip(other, min), one.zip(other, max))
}

fn is_outside(p: Vec2, low: Vec2, high: Vec2) -> Mask {
    p.x.lt(low.x) | p.x.gt(high.x) | p.y.lt(low.y) | p.y.gt(high.y)
}

/// Sends a dropped point to the origin, where only JWildfire hides it.
fn drop_if(v: &mut Step, is_dropped: Mask, point: Vec2) -> Vec2 {
    if v.is_jwildfire() {
        v.hidden = select(is_dropped, 1.0, 0.0);
    }
    select(is_dropped, Vec2::from(0.0), point)
}

/// The weighted point, and whether it is dropped.
fn crop(v: &mut Step, p: Vec2) -> (Vec2, Mask) {
    let (low, high) = rectangle(v);
    let scatter = v.parameter("scatter_area", 0.0);
    let scatter = v.jwildfire_or(clamp(scatter, -1.0, 1.0), scatter);
    let drops = v.choice("zero", 0) > 0;
    let hold = |x: Num, low: Num, high: Num| {
        let inset = random() * (0.5 * scatter * (high - low));
        select(x.lt(low), low + inset, select(x.gt(high), high - inset, x))
    };
    let held = if drops { p } else { vec2(hold(p.x, low.x, high.x), hold(p.y, low.y, high.y)) };
    let is_dropped = is_outside(p, low, high) & drops;
    (drop_if(v, is_dropped, held * v.weight), is_dropped)
}

struct CircleCrop {
    centre: Vec2,
    point: Vec2,
    is_dropped: Mask,
}

impl CircleCrop {
    fn new(v: &mut Step, p: Vec2) -> Self {
        let radius = v.parameter("radius", 1.0);
        let centre = vec2(v.parameter("x", 0.0), v.parameter("y", 0.0));
        let scatter = 0.5 * clamp(v.parameter("scatter_area", 0.0), -1.0, 1.0);
        let zero = v.truncated_choice("zero", 1);
        let drops = v.jwildfire_or(zero == 1, zero >= 1);
        let offset = p - centre;
        let distance = offset.length();
        let is_out = distance.gt(radius);
        let shrink = if drops {
            num(1.0)
        } else {
            select(is_out, (radius + random() * scatter) / distance, 1.0)
        };
        let is_dropped = is_out & drops;
        let point = drop_if(v, is_dropped, offset * (shrink * v.weight) + centre);
        Self { centre, point, is_dropped }
    }
}

fn circlecrop(v: &mut Step, p: Vec2) {
    let CircleCrop { centre, point, is_dropped } = CircleCrop::new(v, p);
    if v.is_jwildfire() {
        v.source -= centre.extend(0.0);
    } else if v.dialect == Dialect::Fractorium || v.phase != Phase::Sum {
        return v.add_3d(point.extend(v.z));
    }
    v.sum = select(is_dropped, vec3(0.0, 0.0, v.sum.z), v.sum);
    v.add(point);
}

fn crob(v: &mut Step, p: Vec2) {
    let (low, high) = rectangle(v);
    let or_unit = |corner: Vec2, unit: f64| {
        let part = |x, low: Num, high| select(low.equals(high), unit, x);
        vec2(part(corner.x, low.x, high.x), part(corner.y, low.y, high.y))
    };
    let (low, high) = (or_unit(low, -1.0), or_unit(high, 1.0));
    let blurs = v.choice("blur", 1) != 0;
    let share = v.parameter("ratioblur", v.jwildfire_or(0.05, 0.5));
    let share = v.jwildfire_or(share, clamp(share, 0.0, 1.0));
    let falloff = max(v.parameter("directblur", 2.0), 0.0);
    let half = (v.jwildfire_or(high, high.map(abs)) - low) * 0.5;
    let (thickness, framed) = if blurs {
        let thickness = share * min(half.x, half.y);
        let is_upright = random().lt(half.y / (half.x + half.y));
        let inset = frame_corner(half, is_upright, thickness, falloff);
        // Fractorium draws only half of one of the frame's two horizontal sides.
        let is_mirrored = || is_upright | v.is_jwildfire();
        let is_left = random().lt(0.5) & is_mirrored();
        let is_top = random().lt(0.5) & is_mirrored();
        let (near, far) = (low + inset, high - inset);
        (thickness, vec2(select(is_left, near.x, far.x), select(is_top, near.y, far.y)))
    } else {
        (num(0.0), 0.0.into())
    };
    let is_out = is_outside(p, low + thickness, high - thickness);
    if !v.is_jwildfire() && v.phase == Phase::Sum {
        v.source = select(is_out, framed.extend(v.source.z), v.source);
    }
    v.add_flat(select(is_out, framed, v.jwildfire_or(p, 0.0.into())));
}

/// A random point of a mitred frame, measured inward from a corner.
fn frame_corner(half: Vec2, is_upright: Mask, thickness: Num, falloff: Num) -> Vec2 {
    let length = select(is_upright, half.y, half.x);
    let [along, depth] = repeat(24, [num(0.0); 2], |_| {
        let (along, depth) = (random() * length, pow(random(), falloff) * thickness);
        ([along, depth], along.ge(depth) ^ depth.gt(min(half.x, half.y)))
    });
    select(is_upright, vec2(depth, along), vec2(along, depth))
}
