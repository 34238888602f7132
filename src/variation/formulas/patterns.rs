//! Tilings, and boards of coloured shapes.

use super::voronoi::wrap;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("Truchet", "Keeps only a maze of arcs, two to each square of a grid.", truchet),
    Kind::new("xtrb", "Frames each tile of a grid of triangles, then takes a root.", xtrb),
    Kind::new("nsudoku", "Draws sudoku boards as nested, coloured polygons.", sudoku),
    Kind::new("szubieta", "Draws a board of dots, coloured by their places' bits.", |v, _| {
        let sides = ["width", "height"].map(|name| f64::from(v.choice(name, 128).clamp(32, 256)));
        let (pattern, radius) = (v.choice("type", 0), clamp(v.parameter("scale", 0.5), 0.0, 1.0));
        let sides = vec2(argument(sides[0]), argument(sides[1]));
        let place = sides.map(random_below);
        let (i, j) = (place.x.to_word(), place.y.to_word());
        let shade = if pattern <= 0 {
            abs(place.length_squared() - 2.0 * (i | j).to_num()).to_word() % 255
        } else {
            i & (2.0 * (place.y - (i ^ j).to_num())).to_word()
        };
        v.index = shade.to_num() / 255.0;
        v.add((place - 0.5 * sides + in_polygon(20.0, num(0.0)) * radius) * (0.1 * v.weight));
    }),
];

fn truchet(v: &mut Step, p: Vec2) {
    let extended = v.choice("extended", v.jwildfire_or(0, 1));
    let is_extended =
        v.jwildfire_or(extended > 0, extended != 0 && v.dialect != Dialect::Fractorium);
    let exponent = clamp(v.parameter("exponent", 2.0), 0.001, 2.0);
    let width = v.parameter("arc_width", 0.5);
    // Fractorium takes the exponent for the width.
    let width = clamp(v.jwildfire_or(width, exponent), 0.001, 1.0);
    let turn = cos_sin(v.parameter("rotation", 0.0));
    let size = v.parameter("size", 1.0);
    let size = v.jwildfire_or(clamp(size, 0.001, 10.0), max(size, 0.0));
    let seed = v.parameter("seed", 50.0).value().abs();
    let colours = v.choice("direct_color", 0) > 0;

    let is_mirrored = if seed == 0.0 || seed == 1.0 {
        Mask::from((seed == 1.0) != is_extended)
    } else if is_extended {
        !is_odd_by_generator(p.map(round), seed, v.is_jwildfire())
    } else {
        is_odd_by_product(p.map(round), seed)
    };
    let within = (p * ((turn.x + turn.y) / v.weight)).map(fract);
    let from_corner = vec2(select(is_mirrored, 1.0 - within.x, within.x), within.y);
    // Lengths are in diagonals of the tile, as a small exponent would make them overflow.
    let side = pow(0.5, 1.0 / exponent);
    let [near, far] = [from_corner, 1.0 - from_corner].map(|d| match exponent.value() {
        2.0 => d.length() * side,
        1.0 => (d.x + d.y) * side,
        _ => pow(0.5 * (pow(d.x, exponent) + pow(d.y, exponent)), 1.0 / exponent),
    });
    let [on_near, on_far] = [near, far].map(|r| abs(r - 0.5 * side).lt(0.5 * (1.0 - side) * width));
    if colours {
        let index = clamp(select(on_far, 1.0 - far / side, near / side), 0.0, 1.0);
        v.index = select(on_near | on_far, index, v.index);
    }
    let arcs = select(on_near, size, 0.0) + select(on_far, size, 0.0);
    let term = (within + p.map(floor)) * arcs;
    if v.is_jwildfire() {
        v.add_3d(term.extend(select(on_far & v.preserves_z, v.z * v.weight, 0.0)));
    } else {
        v.add_flat(term);
    }
}

/// One step of the RNG that orients Truchet's tiles. It needs an f64, so its results are tabulated.
fn scramble(state: f64) -> f64 {
    (state * 32_747.0 + 12_345.0) % 65_535.0
}

fn is_odd_by_product(tile: Vec2, seed: f64) -> Mask {
    const PERIOD: u32 = 128;
    let (unit, period) = ((0.375 / seed).sqrt(), f64::from(PERIOD));
    let places = || (0..PERIOD).map(|i| (f64::from(i) - 0.5 * period) * unit);
    let states = places().flat_map(|y| places().map(move |x| (x + y + x * y + seed) * unit / 2.0));
    let table = Table::new(states.map(|state| f64::from(scramble(state) % 2.0 >= 1.0)));
    table.at((tile.map(|part| wrap(part, period)) + 0.5 * period).dot(vec2(1.0, period))).gt(0.5)
}

fn is_odd_by_generator(tile: Vec2, seed: f64, is_jwildfire: bool) -> Mask {
    let (keys, max_rounds) = if is_jwildfire { (1001, 1000) } else { (4096, 20) };
    let table = Table::new((0..keys).map(|key: u32| {
        let first = seed.floor() + f64::from(key);
        (0..key.min(max_rounds)).fold(first, |state, _| scramble(state)) % 2.0
    }));
    let key = abs(tile.x + tile.y + tile.x * tile.y);
    table.at(if is_jwildfire { key } else { modulo(key, f64::from(keys)) }).gt(0.5)
}

fn xtrb(v: &mut Step, p: Vec2) {
    let power = v.choice("power", 2);
    let power = argument(if power == 0 { 1.0 } else { power.into() });
    let (inradius, width) = (v.parameter("radius", 1.0), v.parameter("width", 0.5));
    let stretch = v.parameter("dist", 1.0);
    let [b, c] = ["a", "b"].map(|name| v.parameter(name, 1.0) + 0.047);
    let tangents = vec3(PI - b - c, b, c).map(|corner| tan(0.5 * corner));
    let sides = (-tangents + total(tangents)) * inradius;
    let twice_area = inradius * total(sides);
    let heights = Vec3::from(twice_area) / sides;

    // Distances from two sides place the point in a rhombus, one of whose halves is upside down.
    let slant = cos_sin(c);
    let distances = vec2(p.y, p.x * slant.y - p.y * slant.x) + inradius;
    let rhombus = (distances / heights.xy()).map(floor) * heights.xy();
    let within = distances - rhombus;
    let third = (twice_area - within.dot(sides.xy())) / sides.z;
    let upright = |pair: Vec2| select(third.gt(0.0), pair, heights.xy() - pair);
    let framed = frame_triangle(upright(within).extend(abs(third)), sides, twice_area, width);
    let moved = rhombus + upright(framed) - inradius;
    let moved = vec2((moved.y + moved.x * slant.x) / slant.y, moved.x);

    let turn = (angle(moved) / TAU + random_below(abs(power))) / power;
    let radius = pow(moved.length_squared(), 0.5 * stretch / power);
    v.add_flat(cos_sin_turns(turn) * (radius * squared(v.weight)));
}

fn total(parts: Vec3) -> Num {
    parts.x + parts.y + parts.z
}

/// Takes distances from a triangle's sides, and moves the point toward the nearest corner or else
/// into a band around it. Gives the first two distances.
fn frame_triangle(distances: Vec3, sides: Vec3, twice_area: Num, width: Num) -> Vec2 {
    let Vec3 { x, y, z } = distances;
    let [xy, xz, yz] = [y.lt(x), z.lt(x), z.lt(y)].map(|beats| select(beats, 1.0, 0.0));
    let ranks = vec3(xy + xz, 1.0 - xy + yz, 2.0 - xz - yz);
    let [is_least, is_middle, is_most] =
        [0.0, 1.0, 2.0].map(|rank| ranks.map(|part| select(part.equals(rank), 1.0, 0.0)));
    let (nearest, side) =
        (vec2(distances.dot(is_least), distances.dot(is_middle)), sides.dot(is_least));
    let ratio = nearest.x / nearest.y;
    let edge = vec2(ratio / side, (3.0 - ratio) / (total(sides) - side)) * (twice_area / 3.0);
    let banded = nearest + (edge - nearest) * width;
    let moved = select(random().lt(1.0 - squared(width)), banded, nearest * width);
    let known = is_least * moved.x + is_middle * moved.y;
    (known + is_most * (twice_area - known.dot(sides)) / sides).xy()
}

fn sudoku(v: &mut Step, _: Vec2) {
    let levels = argument(v.choice("level", 5).clamp(1, 9).into());
    let hole = clamp(v.parameter("thickness", 0.5), 0.0, 1.0);
    let size = clamp(v.parameter("size", 0.5), 0.3, 1.0);
    let turn = v.parameter("angle", 0.0) * (PI / 180.0);
    let corners = v.choice("type", 4).clamp(3, 6);

    let (level, square) = (random_below(levels), vec2(random_below(9.0), random_below(9.0)));
    let digits = Table::new((0..729).map(|i| sudoku_digit(i / 81, i / 9 % 9, i % 9)));
    v.index = digits.at(square.extend(level).dot(vec3(1.0, 9.0, 81.0))) / 9.0;
    let shape = in_polygon(corners.into(), select(level.gt(0.0), hole, 0.0));
    let shape = rotate(shape, -turn) * (size * (level + 1.0) / levels);
    v.add(((square + shape) / 9.0 - 0.5) * v.weight);
}

/// Each level is a solved board, and no square has the same digit on two levels.
fn sudoku_digit(level: usize, row: usize, column: usize) -> f64 {
    // Shuffling the digits, and the lines within their bands, hides the diagonals.
    const DIGITS: [u8; 9] = [4, 9, 2, 7, 1, 6, 8, 3, 5];
    const COLUMNS: [usize; 9] = [5, 3, 4, 0, 2, 1, 7, 8, 6];
    const ROW_STARTS: [[usize; 3]; 3] = [[3, 0, 6], [2, 5, 8], [7, 4, 1]];
    let start = ROW_STARTS[(row / 3 + level) % 3][(row + level / 3) % 3];
    DIGITS[(start + COLUMNS[column]) % 9].into()
}

/// A random point in a regular polygon whose corners are at a distance of 1 and which has a side on
/// top. `hole` is the share of the way out that is left empty.
fn in_polygon(corners: f64, hole: Num) -> Vec2 {
    // JWildfire's fit, which spreads the points nearly evenly along a side.
    let bend = 13.0 / corners.powf(1.3);
    let along = atan2(bend * (random() - 0.5), 1.0) / (2.0 * (0.5 * bend).atan());
    let edge = (PI / corners).cos() / cos_turns(along / corners);
    let direction = cos_sin_turns((random_below(corners) + along) / corners).yx();
    direction * (edge * lerp(hole, 1.0, sqrt(random())))
}
