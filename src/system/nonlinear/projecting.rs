//! A scene's projection, recorded.

use crate::scene::{Copies, Focus, Projection};
use crate::system::Eye;
use crate::variation::Point;
use crate::variation::math::*;
use glam::{DVec2, DVec3};

fn pair(value: DVec2) -> Vec2 {
    vec2(argument(value.x), argument(value.y))
}

fn triple(value: DVec3) -> Vec3 {
    pair(value.truncate()).extend(argument(value.z))
}

pub fn project(projection: &Projection, eye: Option<Eye>, point: &mut Point) {
    let mut flat = copy(projection, point.position.xy());
    if projection.is_3d() {
        let [right, up, near] =
            projection.rotation().to_cols_array_2d().map(|to| triple(to.into()));
        let lowered = point.position.z - argument(projection.height);
        let seen = right * flat.x + (up * flat.y + (near * lowered + triple(projection.shift)));
        flat = seen.xy();
        if projection.blur != 0.0 {
            flat += random_direction() * blur_radius(projection, seen);
        }
        let distance =
            argument(1.0 + projection.shift.z) - seen.z * argument(projection.convergence);
        flat = flat / distance;
        if projection.clips {
            point.hidden = select(distance.gt(0.0), point.hidden, 1.0);
        }
        if let Some(Eye { middle, radius, perspective, .. }) = eye {
            let distance = 1.0 - (seen.z - argument(middle.z)) * argument(perspective / radius);
            flat = (flat - pair(middle.truncate())) / distance + pair(middle.truncate());
            point.hidden = select(distance.gt(0.0), point.hidden, 1.0);
        }
        if projection.haze > 0.0 {
            let depth = max(argument(projection.haze_height) - seen.z, 0.0);
            let haze = triple(projection.haze_color.encoded().as_dvec3());
            point.color =
                haze + (point.color - haze) * exp(squared(depth) * argument(-projection.haze));
        }
    }
    if projection.jitters() {
        // Past the share that is jittered the logarithm turns positive, and the root is zero.
        let tail = sqrt(-log(random() / argument(projection.jitter) + 1e-7));
        let cells = exp(tail * argument(projection.jitter_cells)) - 1.0;
        flat += random_direction() * (cells * point.cell_size);
    }
    point.position = flat.extend(0.0);
}

fn copy(projection: &Projection, point: Vec2) -> Vec2 {
    let center = pair(projection.copy_center);
    let mirrored = |arm: Vec2, turn_degrees: f64| {
        let side = random_sign();
        let apart = vec2((arm.x + argument(projection.copy_gap / 2.0)) * side, arm.y);
        let turn = cos_sin(argument(turn_degrees.to_radians()));
        complex_mul(apart, vec2(turn.x, turn.y * side))
    };
    let arm = point - center;
    match projection.copies {
        Copies::None => point,
        Copies::Around => {
            let count = argument(projection.copy_count.floor());
            center + complex_mul(arm, cos_sin_turns(random_below(count + 1.0) / count))
        }
        Copies::LeftAndRight => center + mirrored(arm, -projection.copy_turn_degrees),
        Copies::UpAndDown => center + mirrored(arm.yx(), projection.copy_turn_degrees).yx(),
    }
}

fn blur_radius(projection: &Projection, seen: Vec3) -> Num {
    let from_focus = triple(projection.focus_point) - seen;
    let mut unsharpness = match projection.focus {
        Focus::Plane => from_focus.z,
        Focus::Front => max(from_focus.z, 0.0),
        Focus::Point => {
            let distance = pow(from_focus.length_squared(), 1.0 / argument(projection.focus_root));
            // The blur fades in smoothly over the outer four ninths of the radius.
            let ramp =
                clamp((distance / argument(projection.focus_radius) - 1.0) * 2.25 + 1.0, 0.0, 1.0);
            distance * ramp * ramp * ramp * (ramp * (ramp * 6.0 - 15.0) + 10.0)
        }
    };
    if projection.blur_growth != DVec2::ZERO {
        unsharpness *= (seen.xy() * pair(projection.blur_growth)).length_squared();
    }
    let within = min((random() + 1e-7) / argument(1.0 - projection.blur_rim), 1.0);
    unsharpness * within * argument(projection.blur)
}
