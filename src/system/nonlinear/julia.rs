//! A Julia set's game as a flame of one map, whose walkers can then go through recorded words.

use super::{NonlinearMaps, Paint, Routine, Transform};
use crate::program::{Numbers, Program, Wgsl, record};
use crate::scene::LONGEST_FUSE;
use crate::system::Steering;
use crate::variation::math::*;
use crate::variation::{Channel, Point};
use glam::DVec2;

/// Records `signs` with one more at the front. Each binary digit is 1 for a root that was negated.
pub fn with_sign_remembered(signs: Num, sign: Num) -> Num {
    signs * 0.5 + (sign * -0.25 + 0.25)
}

/// Records [`square_root`](crate::system::square_root).
fn principal_root(Vec2 { x, y }: Vec2) -> Vec2 {
    let twice_larger = sqrt((sqrt(x * x + y * y) + abs(x)) * 2.0);
    let (larger, across, is_left) = (twice_larger * 0.5, y / twice_larger, x.lt(0.0));
    vec2(select(is_left, abs(across), larger), select(is_left, mul_sign(larger, y), across))
}

/// Records [`Steering::chance`].
fn chance_at(steering: &Steering, root: Vec2) -> Num {
    if steering.side == 1 {
        return num(0.5);
    }
    // The grid holds the whole set, and a look-up is clamped, so no coordinate has to be.
    let side = steering.side as f64;
    let place = root.map(|part| part * argument(steering.cells_per_unit.into()) + side / 2.0);
    let chances = Table::new(steering.chances.iter().map(|&chance| chance.into()));
    chances.at(floor(place.y) * side + place.x)
}

impl NonlinearMaps {
    /// The walk of the Julia set of z² + `c`. Its walkers stay on principal roots. With `has_signs`
    /// their index holds their latest signs, from which a word's last step can paint them.
    pub fn of_julia(c: DVec2, steering: &Steering, has_signs: bool) -> Self {
        let step = |point: &mut Point| {
            let root = point.position.xy();
            let sign = select(random().lt(chance_at(steering, root)), 1.0, -1.0);
            let moved = principal_root(root * sign + vec2(argument(-c.x), argument(-c.y)));
            point.position = moved.extend(point.position.z);
            if has_signs {
                point.index = with_sign_remembered(point.index, sign);
            }
        };
        let recording = record(Channel::COUNT, Numbers::Variable, |all| Point::edit(all, step));
        let stage = Routine { wgsl: Wgsl::new(&recording), is_on: true, rank: None, turns: 0 };
        let program = Program::new(recording.clone());
        Self {
            transforms: vec![Transform { program, recording, stages: vec![stage] }],
            last: None,
            carried: vec![Channel::Index],
            paint: Paint::Color,
            hides: false,
            jitters: false,
            fuse: LONGEST_FUSE,
            is_deterministic: false,
            starts: Vec::new(),
            concern: None,
        }
    }
}
