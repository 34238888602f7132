//! Formulas that work within the cell of whichever site is nearest.

use super::noise::{simplex_noise, whole_noise};
use super::*;
use crate::program::{Numbers, Program, record};

pub const KINDS: &[Kind] = &[
    Kind::new("crackle", "Fills a disc with cells, like cracked mud.", crackle),
    Kind::new("hexes", "Turns and swells each cell of a honeycomb.", |v, p| {
        honeycomb(v, p);
    }),
    Kind::new("dc_hexes_wf", "Turns each cell of a honeycomb, and colours it in rings.", |v, p| {
        let (ring, has_cells) = honeycomb(v, p);
        let index = ring * v.parameter("color_scale", 0.5) + v.parameter("color_offset", 0.0);
        v.index = select(has_cells, clamp(index, 0.0, 1.0), v.index);
    }),
    Kind::new("Voron", "Breaks the plane into uneven cells, and scales each.", voron),
];

/// The steps to a square of a grid and its eight neighbours.
fn block() -> impl Iterator<Item = Vec2> {
    [-1.0, 0.0, 1.0].into_iter().flat_map(|x| [-1.0, 0.0, 1.0].map(|y| vec2(x, y)))
}

/// The nearer of two places, each paired with its distance.
fn nearer(best: (Vec2, Num), other: (Vec2, Num)) -> (Vec2, Num) {
    (select(other.1.lt(best.1), other.0, best.0), min(other.1, best.1))
}

/// As `add_flat`, but adds no z in JWildfire, even where z is preserved.
fn add_without_z(v: &mut Step, term: Vec2) {
    if v.is_jwildfire() { v.add_3d(term.extend(0.0)) } else { v.add_flat(term) }
}

fn crackle(v: &mut Step, _: Vec2) {
    let size = v.parameter("cellsize", 1.0);
    let spacing = 0.5 * v.jwildfire_or(size, max(size, 1e-4));
    let (power, distortion) = (v.parameter("power", 0.2), v.parameter("distort", 0.0));
    let (scale, slice) = (v.parameter("scale", 1.0), v.parameter("z", 0.0));

    let radius = 0.5 * (random() + random()) + 0.25 * (random() - 0.5);
    let at = random_direction() * (radius / spacing);
    let (site, ring) = if distortion.value() == 0.0 {
        let site = at.map(round);
        (site, 2.0 * max(abs(at.x - site.x), abs(at.y - site.y)))
    } else {
        Sites::new(1.125 / spacing.value().abs(), distortion.value(), slice.value()).cell_of(at)
    };
    let moved = site + (at - site) * (scale * pow(abs(ring), power) / ring);
    add_without_z(v, moved * (spacing * v.weight));
}

/// The points of the unit grid, each moved by noise.
struct Sites {
    /// The pattern repeats after so many squares.
    period: f64,
    shifts: [Table; 2],
}

impl Sites {
    /// A search reads two squares beyond the one where it starts.
    const MARGIN: usize = 2;

    fn new(reach: f64, distortion: f64, slice: f64) -> Self {
        let period = 2 * (reach.min(64.0).ceil() as usize).next_power_of_two().max(4);
        let width = period + 2 * Self::MARGIN;
        let noise = record(2, Numbers::Fixed, |channels| {
            let square = vec2(channels[0], channels[1]) - (width / 2) as f64;
            let at = 2.5 * square.map(|part| wrap(part, period as f64)).extend(slice);
            channels[0] = distortion * simplex_noise(at);
            channels[1] = distortion * simplex_noise(vec3(at.y + 30.2, at.x - 12.1, at.z + 19.8));
        });
        let count = (width * width).next_multiple_of(crate::program::BATCH_STEP);
        let mut columns = [1, width]
            .map(|stride| Vec::from_iter((0..count).map(|i| (i / stride % width) as f32)));
        Program::new(noise).run_once(&mut columns, &mut vec![0; count]);
        let shifts = columns.map(|column| Table::new(column.into_iter().map(f64::from)));
        Self { period: period as f64, shifts }
    }

    /// The nearest site, and how far `at` is toward its cell's edge, from 0 to 1.
    fn cell_of(&self, at: Vec2) -> (Vec2, Num) {
        let width = self.period + 2.0 * Self::MARGIN as f64;
        let stride = vec2(1.0, width);
        let square = at.map(floor);
        let start = (square.map(|part| wrap(part, self.period)) + 0.5 * width).dot(stride);
        let site = |entry: Num, step: Vec2| {
            let [x, y] = self.shifts.map(|table| table.at(entry + step.dot(stride)));
            step + vec2(x, y)
        };
        let distances =
            block().map(|step| (step, (at - square - site(start, step)).length_squared()));
        let (home, _) = distances.fold((0.0.into(), num(1e30)), nearer);
        let entry = start + home.dot(stride);
        let shift = site(entry, 0.0.into());
        let centre = square + home + shift;
        let neighbours = block().filter(|step| step.length_squared().value() > 0.0);
        let shares = neighbours.map(|step| {
            let across = site(entry, step) - shift;
            (at - centre).dot(across) / across.length_squared()
        });
        (centre, 2.0 * shares.fold(num(-1e30), max))
    }
}

/// Wraps `x` into the one period that is centred on zero.
pub(super) fn wrap(x: Num, period: f64) -> Num {
    modulo(x + 0.5 * period, period) - 0.5 * period
}

/// Gives how far the point is toward its cell's edge, and whether there are cells at all.
fn honeycomb(v: &mut Step, p: Vec2) -> (Num, Mask) {
    let (size, power) = (v.parameter("cellsize", 1.0), v.parameter("power", 1.0));
    let (turn, scale) = (v.parameter("rotate", 0.166), v.parameter("scale", 1.0));
    let root_3 = 3f64.sqrt();
    // The centres are the corners and the middles of a grid of rectangles.
    let (at, period) = (p / size, vec2(3.0, root_3));
    let [corner, middle] = [(at / period).map(round), (at / period).map(floor) + 0.5]
        .map(|place| at - place * period)
        .map(|offset| (offset, offset.length_squared()));
    let (offset, _) = nearer(corner, middle);
    let turned = complex_mul(offset, cos_sin_turns(-turn));
    let [before, after] = [offset, turned].map(|offset| {
        let rise = abs(offset.y) / root_3;
        rise + max(rise, abs(offset.x))
    });
    // Near the edge the turned cell is made to fit the hexagon again; near the centre it stays round.
    let ring = max(before, after);
    let fit = lerp(1.0 / before, 1.0 / after, clamp((ring - 0.5) / 0.3, 0.0, 1.0));
    let moved = at - offset + turned * (scale * pow(before, power) * fit);
    let has_cells = abs(size).gt(0.0);
    add_without_z(v, select(has_cells, moved * (size * v.weight), Vec2::from(0.0)));
    (ring, has_cells)
}

fn voron(v: &mut Step, p: Vec2) {
    let (scale, size) = (v.parameter("k", 0.99), v.parameter("step", 0.25));
    let max_sites = v.choice("num", 1).clamp(1, 25);
    let least_seed = v.jwildfire_or(1, i32::MIN);
    let [x_seed, y_seed] = [("xseed", 3), ("yseed", 7)]
        .map(|(name, default)| argument(v.choice(name, default).max(least_seed).into()).to_word());
    let home = (p / size).map(floor);
    // Each turn tries one more site from each of the nine squares.
    let first = [0.0, 0.0, 20.0 * 20.0, 0.0].map(num);
    let [x, y, ..] = repeat(max_sites as u32, first, |[x, y, least, rank]| {
        let sites = block().map(|step| {
            let square = home + step;
            let noise = |across: u32, up: u32, seed: Bits| {
                whole_noise(square.x.to_word() * across + square.y.to_word() * up + seed)
            };
            let [x_seed_here, y_seed_here] = [x_seed, y_seed].map(|seed| seed + rank.to_word());
            let site =
                (square + vec2(noise(64, 15, x_seed_here), noise(21, 33, y_seed_here))) * size;
            let distance = (p - site).length_squared();
            if max_sites == 1 {
                return (site, distance);
            }
            let exists = rank.le(f64::from(max_sites) * noise(19, 257, x_seed));
            (site, select(exists, distance, 1e30))
        });
        let (site, least) = sites.fold((vec2(x, y), least), nearer);
        ([site.x, site.y, least, rank + 1.0], false.into())
    });
    let site = vec2(x, y);
    v.add_flat((site + (p - site) * scale) * v.weight);
}
