//! Formulas that crop to a regular polygon, or stretch circles into one.

use super::parameters::pair;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("hexcrop", "Keeps what lies within a hexagon.", hexcrop),
    Kind::new("cropn", "Moves what is outside a polygon to its edge, or drops it.", cropn),
    Kind::new(
        "post_smartcrop",
        "Crops to a rounded polygon or a sector, inside or out.",
        smartcrop,
    )
    .aliases(&["post_scrop"]),
    Kind::new("smartshape", "Stretches circles into rounded polygons.", smartshape)
        .aliases(&["sshape"]),
    Kind::new("prepost_circlize", "Rounds polygons into circles, and back afterward.", |v, _| {
        let sides = argument(v.choice("n", 4).clamp(3, 50).into());
        let rotation = v.parameter("rotation", 45.0) / 360.0;
        let rounds = v.is_backward != (v.choice("reverse", 0) > 0);
        let p = v.sum.xy();
        let offset = fract((angle(p) / TAU - rotation) * sides) - 0.5;
        let (here, corner) = (cos_turns(offset / sides), cos_turns(0.5 / sides));
        let stretch = if rounds { here / corner } else { corner / here };
        v.sum = (p * lerp(1.0, stretch, v.weight)).extend(v.sum.z);
    }),
];

/// The side that a point faces, in a regular polygon with a side across the negative x axis.
pub(super) struct Side {
    sides: Num,
    /// The direction of the side's middle, in turns.
    pub middle: Num,
    /// The point's angle from the side's middle, in sides: from -1/2 to 1/2.
    offset: Num,
}

impl Side {
    pub fn facing(p: Vec2, sides: Num) -> Self {
        let place = (angle(p) / TAU + 0.5) * sides;
        Self { sides, middle: round(place) / sides - 0.5, offset: place - round(place) }
    }

    /// Where the point falls along a side at distance 1, if angles are spread evenly over it.
    pub fn even_place(&self) -> Num {
        self.offset * (2.0 * tan(PI / self.sides))
    }

    /// The distance to the side, if its middle is at 1.
    fn reach(&self) -> Num {
        1.0 / cos_turns(self.offset / self.sides)
    }
}

/// How a polygon's corners are rounded and its sides bowed.
struct Rounding {
    strength: Num,
    width: Num,
    distortion: Num,
}

impl Rounding {
    fn new(v: &mut Step) -> Self {
        Self {
            strength: v.parameter("roundstr", 0.0),
            width: v.parameter("roundwidth", 1.0),
            distortion: v.parameter("distortion", 1.0),
        }
    }

    fn reach(&self, side: &Side) -> Num {
        let raise = |base, exponent: Num| match exponent.value() {
            0.0 => num(1.0),
            1.0 => base,
            _ => pow(base, exponent),
        };
        let at_corner = 2.0 * self.strength / (side.sides * sin(PI / side.sides));
        let roundness = raise(2.0 * abs(side.offset), self.width) * at_corner;
        raise(abs(lerp(side.reach(), 1.0, roundness)), self.distortion)
    }
}

fn cropn(v: &mut Step, p: Vec2) {
    let (power, radius) = (v.parameter("power", 5.0), v.parameter("radius", 1.0));
    let (scatter, zero) = (v.parameter("scatterdist", 0.0), v.parameter("zero", 0.0));
    let edge = radius * Side::facing(p, max(abs(power), 2.0)).reach();
    let (limit, scatter, drops) = match v.dialect {
        Dialect::Fractorium => (abs(edge), scatter, zero.equals(0.0)),
        _ => (edge, 0.5 * scatter, zero.equals(1.0)),
    };
    let is_cropped = p.length().gt(limit) ^ power.le(0.0);
    let moved = select(drops, 0.0, (edge + random() * scatter) / p.length());
    v.add_flat(p * (select(is_cropped, moved, 1.0) * v.weight));
}

fn smartshape(v: &mut Step, p: Vec2) {
    let mut side = Side::facing(p, max(v.parameter("power", 4.0), 2.0));
    let rounding = Rounding::new(v);
    let mut p = p;
    if v.parameter("compensation", 0.0).value() > 0.0 && rounding.distortion.value() >= 1.0 {
        let turn = atan2(side.even_place(), 1.0) / TAU;
        side.offset = turn * side.sides;
        p = cos_sin_turns(side.middle + turn) * p.length();
    }
    v.add_flat(p * (rounding.reach(&side) * v.weight));
}

fn smartcrop(v: &mut Step, _: Vec2) {
    let (power, radius) = (v.parameter("power", 4.0), v.parameter("radius", 1.0));
    let rounding = Rounding::new(v);
    let fuzz = v.parameter("edge", 0.0) * (random() - 0.5);
    let gap = v.parameter("scatter", 0.0) * random() + v.parameter("offset", 0.0);
    let rotation = v.parameter("rotation", 0.0);
    let mode = v.choice("cropmode", 1).clamp(v.jwildfire_or(0, -1), 2);
    // With `static` below 2, the crop reads the sum's input, and adds some results to the sum.
    let wiring = v.choice("static", v.jwildfire_or(2, 1)).clamp(-1, v.jwildfire_or(2, 3));

    let input = if wiring >= 2 { v.sum } else { v.source };
    let (p, size) = (input.xy(), abs(power));
    let is_sector = size.value() < 2.0;
    let (is_beyond, moved) = if is_sector {
        let span = 0.5 * size;
        let margin = 0.5 * (gap + fuzz);
        let turn = select(random().lt(0.5), span + margin, -margin);
        (fmod(angle(p) / TAU + 1.0 + fuzz, 1.0).gt(span), cos_sin_turns(turn) * p.length())
    } else {
        let reach = rounding.reach(&Side::facing(p, size));
        let edge = reach * (abs(radius) + fuzz);
        let distance = match mode {
            -1 => p.length(),
            0 => reach * gap,
            _ => edge + reach * gap,
        };
        let turned = complex_mul(p, cos_sin_turns(rotation / size));
        (p.length().gt(edge), turned * (distance / p.length()))
    };
    let is_cropped = is_beyond ^ (power.gt(0.0) ^ radius.gt(0.0));

    // JWildfire's sector neither applies the weight to the points it keeps, nor remembers them.
    let is_passive = is_sector && v.is_jwildfire();
    let kept = if wiring == 3 { v.source } else { input } * v.weight;
    let moved = match mode {
        2 if is_passive => {
            v.index = select(is_cropped, 0.0, v.index);
            0.0.into()
        }
        2 => last_kept(v, kept, is_cropped),
        0 if !is_sector && !v.is_jwildfire() => 0.0.into(),
        _ => moved.extend(input.z) * v.weight,
    };
    let moved = if matches!(wiring, 0 | 1) { v.sum + moved } else { moved };
    let kept = match wiring {
        _ if is_passive => v.sum,
        1.. => kept,
        _ => v.sum + kept,
    };
    v.sum = select(is_cropped, moved, kept);
}

/// A value of `hidden` that acts as 1 but differs, so that `last_kept` undoes only its own hiding.
const HIDDEN_FOR_LACK_OF_MEMORY: f64 = 1.0 + 1.0 / 1024.0;

/// The last point that was kept; a cropped point also takes its colour. While there has been none,
/// a cropped point is hidden, until its walker next comes this way.
fn last_kept(v: &mut Step, point: Vec3, is_cropped: Mask) -> Vec3 {
    let mut last = point;
    remember(|old: [Num; 5]| {
        let fresh = [point.x, point.y, point.z, v.index, num(1.0)];
        let new = std::array::from_fn(|part| select(is_cropped, old[part], fresh[part]));
        let [x, y, z, index, filled] = new;
        let by_others = select(v.hidden.gt(1.0), 0.0, v.hidden);
        let lacks = filled.equals(0.0) & by_others.lt(1.0);
        v.hidden = select(lacks, HIDDEN_FOR_LACK_OF_MEMORY, by_others);
        (last, v.index) = (vec3(x, y, z), index);
        new
    });
    last
}

/// Two plugins have this name. Apophysis 7X's own has a `side`, and holds points within its hexagon.
/// The other, which Fractorium has too, sends those outside far away.
fn hexcrop(v: &mut Step, p: Vec2) {
    let (side, scatter) = (v.parameter("side", 0.0), v.parameter("scatter_area", 0.0));
    let scale = pair(v, ["scale_x", "scale_y"], [1.0; 2]);
    let moved = p + pair(v, ["center_x", "center_y"], [0.0; 2]);
    let dropoff = v.parameter("dropoff", 1e10);
    if side.value() == 0.0 {
        let (tip, top) = (2f64.sqrt(), 1.125f64.sqrt());
        let at = (moved / scale).map(abs);
        let is_inside = at.y.lt(top) & (at.x + at.y * ((tip - 0.5) / top)).lt(tip);
        let kept = select(is_inside, v.sum.xy() + moved * v.weight, Vec2::from(dropoff));
        v.sum = kept.extend(v.sum.z + v.z * v.weight);
        return;
    }
    let top = side * (3f64.sqrt() / 2.0);
    let held_down = mul_sign(top * (1.0 - random() * scatter), p.y);
    let in_middle = vec2(p.x, select(abs(p.y).gt(top), held_down, p.y));
    // How far the point lies along each of the two edges that meet at the nearer tip.
    let along = vec2(1.0, -1.0) * (p.y / (2.0 * top)) + (1.0 - abs(p.x) / side);
    let held = along.map(|share| clamp(share, 0.0, 1.0) + random() * scatter);
    let along = select(min(along.x, along.y).lt(0.0), held, along);
    let at_end =
        vec2(mul_sign(side * (1.0 - 0.5 * (along.x + along.y)), p.x), top * (along.x - along.y));
    v.sum = (select(abs(p.x).lt(0.5 * side), in_middle, at_end) * v.weight).extend(v.sum.z);
}

#[cfg(test)]
mod tests {
    use crate::program::{BATCH_STEP, Machine, Numbers, Program, record};
    use crate::variation::{Channel, Dialect, Phase, Point, Setting, Variation};
    use fearless_simd::Level;

    #[test]
    fn a_cropped_point_is_hidden_until_there_is_a_kept_one_to_repeat() {
        let given = [("cropmode", 2.0), ("static", 2.0)];
        let crop = Variation::with_parameters(("post_smartcrop", Dialect::JWildfire), 1.0, &given);
        let program = Program::new(record(Channel::COUNT, Numbers::Fixed, |channels| {
            Point::edit(channels, |at| crop.unwrap().apply(Phase::Post, Setting::default(), at));
        }));
        let mut machine = Machine::default();
        let mut step = |x: f32, hidden: f32| {
            let places = [Channel::SumX as usize, Channel::Hidden as usize];
            let mut columns = [[0; BATCH_STEP]; Channel::COUNT];
            columns[places[0]].fill(x.to_bits());
            columns[places[1]].fill(hidden.to_bits());
            let channels = (columns.as_flattened_mut(), BATCH_STEP);
            machine.run(Level::new(), (0, &program), channels, &mut [0; BATCH_STEP]);
            places.map(|place| f32::from_bits(columns[place][0]))
        };
        let [_, hidden] = step(3.0, 0.0);
        assert!(hidden >= 1.0);
        assert_eq!(step(0.5, hidden), [0.5, 0.0]);
        assert_eq!(step(3.0, 0.0), [0.5, 0.0]);
        assert_eq!(step(0.25, 1.0), [0.25, 1.0], "another variation's hiding stays");
    }
}
