//! Formulas that set the place in the palette from the geometry, or read it.

use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("dc_linear", "Leaves the plane as it is, and colours it in stripes.", |v, p| {
        let offset = v.parameter("offset", 0.0);
        let across = cos_sin(v.parameter("angle", v.jwildfire_or(0.3, 0.0)));
        let width = band_width(v, v.jwildfire_or(0.8, 1.0));
        let place = v.sum_or_input(p).xy() + p * v.weight;
        v.index = fract(abs(0.5 + (place.dot(across) + offset) * (0.5 / width)));
        v.add(p * v.weight);
    }),
    Kind::new("dc_bubble", "Wraps the plane on a ball, and colours it in rings.", |v, p| {
        let offset = vec2(v.parameter("centerx", 0.0), v.parameter("centery", 0.0));
        let width = band_width(v, 1.0);
        let spread = p.length_squared() * 0.25 + 1.0;
        let term = p * (v.weight / spread);
        let height = 2.0 * if v.choice("invert", 1) > 0 { spread } else { v.weight / spread };
        v.index = fract(abs((v.sum_or_input(p).xy() + term + offset).length_squared() / width));
        v.add_3d(term.extend(height - v.weight));
    }),
    Kind::new("dc_ztransl", "Lifts each point by its place in the palette.", |v, p| {
        let lifted = lift_by_index(v, p);
        v.add_3d(lifted);
    }),
    Kind::new("pre_dcztransl", "First lifts each point by its place in the palette.", |v, p| {
        v.sum = lift_by_index(v, p);
    }),
    Kind::new("post_dcztransl", "Lifts the result by its place in the palette.", |v, p| {
        v.sum = lift_by_index(v, p);
    }),
    Kind::new("dc_carpet", "Makes four copies, and colours one diagonal pair apart.", |v, p| {
        let corner = vec2(random_sign(), random_sign());
        let crossed = corner.x * corner.y - 1.0;
        let lean = crossed * (-0.1 * v.parameter("origin", v.jwildfire_or(1.0, 0.0)));
        v.index = fract(abs(0.5 * (v.index * (1.0 + lean) + crossed * (1.0 - lean))));
        let ([top, bottom, offset], moved) = (affine_rows(v), p + corner);
        v.add_flat((vec2(top.dot(moved), bottom.dot(moved)) + offset) * v.weight);
    }),
    Kind::new("dc_cube", "Draws a box with a colour for each face.", cube).blur(),
    Kind::new("dc_gridout", "Moves cells a step around the centre, and colours them.", |v, p| {
        let cell = p.map(round);
        let is_above = cell.y.gt(0.0);
        let goes_across = abs(cell.y).ge(abs(cell.x)) & !(is_above & cell.y.equals(-cell.x));
        let across = vec2(select(is_above, -1.0, 1.0), 0.0);
        let along = vec2(0.0, select(cell.x.gt(0.0), 1.0, -1.0));
        v.index = fmod(v.index + select(goes_across, 0.25, 0.75), 1.0);
        v.add_flat((p + select(goes_across, across, along)) * v.weight);
    }),
    Kind::new("dc_triangle", "Holds the plane within the map's triangle, and shades it.", triangle),
];

fn band_width(v: &mut Step, default: f64) -> Num {
    let width = v.parameter("scale", default);
    select(width.equals(0.0), 1e-5, width)
}

fn lift_by_index(v: &mut Step, p: Vec2) -> Vec3 {
    let ends = vec2(v.parameter("x0", 0.0), v.parameter("x1", 1.0)).map(|end| clamp(end, 0.0, 1.0));
    let rate = v.parameter("factor", 1.0) / max(abs(ends.y - ends.x), TINY);
    let lift = (v.jwildfire_or(v.blended_index, v.index) - min(ends.x, ends.y)) * rate;
    let unit = if v.choice("overwrite", 1) > 0 { num(1.0) } else { v.z };
    let lift = if v.choice("clamp", 0) > 0 { clamp(lift, 0.0, 1.0) } else { lift };
    p.extend(lift * unit) * v.weight
}

/// The two rows of the map's matrix, and its offset. Fractorium reads the six numbers out of order.
fn affine_rows(v: &Step) -> [Vec2; 3] {
    let [x, y, offset] = v.affine();
    let top = vec2(x.x, y.x);
    v.jwildfire_or([top, vec2(x.y, y.y), offset], [top, vec2(offset.x, x.y), vec2(y.y, offset.y)])
}

fn cube(v: &mut Step, _: Vec2) {
    let faces = [("c1", 0.1), ("c2", 0.2), ("c3", 0.3), ("c4", 0.4), ("c5", 0.5), ("c6", 0.6)];
    let indices = faces.map(|(name, default)| v.parameter(name, v.jwildfire_or(default, 0.0)));
    let size = vec3(v.parameter("x", 1.0), v.parameter("y", 1.0), v.parameter("z", 1.0));
    let face = random_below(6.0);
    v.index = Table::new(indices.map(|index| index.value().clamp(0.0, 1.0))).at(face);
    let (side, axis) = (select(is_odd(face), 1.0, -1.0), floor(face * 0.5));
    let on_face =
        vec3(0.0, 1.0, 2.0).map(|part| select(axis.equals(part), side, random() * 2.0 - 1.0));
    v.add_3d(on_face * (size * v.weight));
}

fn triangle(v: &mut Step, p: Vec2) {
    let scatter = clamp(v.parameter("scatter_area", 0.0), -1.0, 1.0);
    let drops_outside = v.choice("zero_edges", 0) > 0;
    let [first, bottom, corner] = affine_rows(v);
    let second = -bottom;
    let area = cross(first, second);
    // How much of each side leads from the corner to the point.
    let shares = vec2(cross(p - corner, second), cross(first, p - corner)) / area;
    let is_beyond = |shares: Vec2| (shares.x + shares.y).gt(1.0);
    let onto_far_side = |shares: Vec2| {
        let larger = min(max(shares.x, shares.y), 1.0);
        let ordered = vec2(larger, 1.0 - larger);
        select(shares.x.gt(shares.y), ordered, ordered.yx())
    };
    let is_outside = is_beyond(shares) | min(shares.x, shares.y).lt(0.0);
    let clamped = shares.map(|share| clamp(share, 0.0, 1.0));
    let mut held = select(is_beyond(shares), onto_far_side(shares), clamped);
    if scatter.value() != 0.0 {
        let inward = vec2(random(), random()) * select(is_beyond(shares), -scatter, scatter);
        let moved = (held + inward).map(|share| clamp(share, -1.0, 1.0));
        let moved = select(is_beyond(moved) & scatter.gt(0.0), onto_far_side(moved), moved);
        held = select(v.jwildfire_or(!is_outside, is_outside), moved, held);
    }
    let held = select(is_outside & drops_outside, Vec2::from(0.0), held);
    v.index = fract(abs(held.x + held.y));
    v.add((corner + first * held.x + second * held.y) * v.weight);
    v.fail_if(area.equals(0.0));
}
