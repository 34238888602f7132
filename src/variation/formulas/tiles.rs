//! Formulas that cut the plane along a grid, or along the axes.

use super::parameters::{declare, follows_fractorium};
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("rectangles", "Turns each cell of a grid upside down.", |v, p| {
        let size = vec2(declare(v, "x", [1.0, 1.0, 0.3]), declare(v, "y", [1.0, 1.0, 0.2]));
        let mirror = |part: Num, size: Num| {
            let (side, slope) = (size * v.weight, select(size.equals(0.0), v.weight, -v.weight));
            floor(part / size) * (2.0 * side) + side + part * slope
        };
        v.add(p.zip(size, mirror));
    })
    .flam3(40),
    Kind::new("boarders", "Shrinks each square of a grid, and frames it with itself.", |v, p| {
        let middle = p.map(round);
        let off = p - middle;
        let push = select(random().lt(0.75), 0.25, 0.0) / max(abs(off.x), abs(off.y));
        v.add_flat((middle + off * (0.5 + push)) * v.weight);
    })
    .aliases(&["dc_boarders"])
    .flam3(56),
    Kind::new("cell", "Deals the cells of all four quarters into one.", |v, p| {
        let size = declare(v, "size", [1.0, 1.0, 0.6]);
        let cell = (p / size).map(floor);
        // Cells 0, -1, 1, -2 and so on go to 0, 1, 2, 3.
        let dealt = (2.0 * cell + 0.5).map(abs) - 0.5;
        v.add_flat((p + (dealt - cell) * size) * vec2(v.weight, -v.weight));
    })
    .flam3(58),
    Kind::new("modulus", "Stacks every cell of a grid on the middle one.", |v, p| {
        let half = vec2(declare(v, "x", [0.0, 1.0, 0.2]), declare(v, "y", [0.0, 1.0, 0.5]));
        let wrap = |part: Num, half: Num| {
            let cell = trunc(part / (2.0 * half) + select(part.gt(half), 0.5, -0.5));
            part + cell * (-2.0 * half)
        };
        v.add_flat(p.zip(half, wrap) * v.weight);
        if v.dialect != Dialect::Flam3 {
            v.fail_if(half.x.equals(0.0) | half.y.equals(0.0));
        }
    })
    .flam3(68),
    Kind::new("separation", "Parts the plane along both axes, with crowded edges.", |v, p| {
        let across = (declare(v, "x", [0.0, 1.0, 0.5]), declare(v, "xinside", [0.0, 0.0, 0.05]));
        let up = (declare(v, "y", [0.0, 1.0, 0.25]), declare(v, "yinside", [0.0, 0.0, 0.025]));
        let part = |x: Num, (gap, inside): (Num, Num)| {
            vec2(x, gap).length() * select(x.gt(0.0), v.weight, -v.weight) - x * (inside * v.weight)
        };
        v.add(vec2(part(p.x, across), part(p.y, up)));
    })
    .flam3(73),
    Kind::new("split", "Mirrors every other band of the plane, both ways.", |v, p| {
        let rate = vec2(declare(v, "xsize", [0.0, 0.5, 0.4]), declare(v, "ysize", [0.0, 0.5, 0.6]));
        let flip = |phase: Num| {
            let turns = turns(phase);
            select(abs(turns - round(turns)).gt(0.25), -v.weight, v.weight)
        };
        v.add_flat(p * (p * (rate * PI)).map(flip).yx());
    })
    .flam3(74),
    Kind::new("splits", "Moves the four quarters of the plane apart.", splits).flam3(75),
    Kind::new("stripes", "Squeezes the plane into upright stripes, and bows them.", |v, p| {
        let space = declare(v, "space", [0.0, 0.5, 0.2]);
        let space = if follows_fractorium(v) { clamp(space, 0.5, 5.0) } else { space };
        let warp = declare(v, "warp", [0.0, 0.0, 0.6]);
        let off = p.x - floor(p.x + 0.5);
        v.add_flat((p + vec2(-space, off * warp) * off) * v.weight);
    })
    .flam3(76),
];

fn splits(v: &mut Step, p: Vec2) {
    let gap = vec2(declare(v, "x", [0.0, 0.0, 0.4]), declare(v, "y", [0.0, 0.0, 0.6]));
    let mut moved = p + gap.zip(p, mul_sign);
    if v.is_jwildfire() {
        let [left, right, up, down] =
            ["lshear", "rshear", "ushear", "dshear"].map(|name| v.parameter(name, 0.0));
        moved += vec2(select(p.y.lt(0.0), -down, up), select(p.x.lt(0.0), -left, right));
    }
    v.add(moved * v.weight);
}
