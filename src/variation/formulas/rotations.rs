//! Formulas that turn space, with or without stretching and moving it.

use super::parameters::triple;
use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("rotate_x", "Turns space about the x axis, by quarter turns.", |v, p| {
        let turned = about_x(p.extend(v.z), clockwise(v));
        v.sum = turned + carried(v) * vec3(0.0, 1.0, 1.0);
    }),
    Kind::new("rotate_y", "Turns space about the y axis, by quarter turns.", |v, p| {
        let turned = about_y(p.extend(v.z), clockwise(v));
        v.sum = turned + carried(v) * vec3(1.0, 0.0, 1.0);
    }),
    Kind::new("rotate_z", "Turns the plane, by quarter turns.", |v, p| {
        let turned = about_z(p.extend(v.z), clockwise(v));
        v.sum = turned + carried(v) * vec3(1.0, 1.0, 0.0);
    })
    .aliases(&["spin_z"]),
    Kind::new("pre_rotate_x", "Turns the input about the x axis.", |v, _| turn(v, about_x)),
    Kind::new("pre_rotate_y", "Turns the input about the y axis.", |v, _| turn(v, about_y)),
    Kind::new("pre_spin_z", "Turns the input in the plane.", |v, _| turn(v, about_z)),
    Kind::new("post_rotate_x", "Turns the result about the x axis.", |v, _| turn(v, about_x)),
    Kind::new("post_rotate_y", "Turns the result about the y axis.", |v, _| turn(v, about_y)),
    Kind::new("post_rotate_z", "Turns the result in the plane.", |v, _| turn(v, about_z))
        .aliases(&["post_spin_z"]),
    Kind::new("affine3D", "Stretches, shears, turns and moves space.", affine),
    Kind::new("prepost_affine", "Runs the map in a stretched, turned and moved frame.", frame),
];

fn about_x(point: Vec3, angle: Num) -> Vec3 {
    let turned = rotate(vec2(point.y, point.z), angle);
    vec3(point.x, turned.x, turned.y)
}

fn about_y(point: Vec3, angle: Num) -> Vec3 {
    let turned = rotate(vec2(point.z, point.x), angle);
    vec3(turned.y, point.y, turned.x)
}

fn about_z(point: Vec3, angle: Num) -> Vec3 {
    rotate(point.xy(), angle).extend(point.z)
}

fn clockwise(v: &Step) -> Num {
    v.weight * -FRAC_PI_2
}

/// The sum that a rotated point is added to; zero outside the `Sum` phase. Callers drop the part
/// along the axis of rotation.
fn carried(v: &Step) -> Vec3 {
    if v.phase == Phase::Sum { v.sum } else { 0.0.into() }
}

fn turn(v: &mut Step, about: fn(Vec3, Num) -> Vec3) {
    v.sum = about(v.sum, clockwise(v));
}

/// The matrix columns of a linear `map`. They are worked out once, and not for each point.
fn columns(map: impl Fn(Vec3) -> Vec3) -> [Vec3; 3] {
    [vec3(1.0, 0.0, 0.0), vec3(0.0, 1.0, 0.0), vec3(0.0, 0.0, 1.0)].map(map)
}

fn transform([x, y, z]: [Vec3; 3], point: Vec3) -> Vec3 {
    x * point.x + y * point.y + z * point.z
}

fn affine(v: &mut Step, p: Vec2) {
    let offset = triple(v, ["translatex", "translatey", "translatez"], [0.0; 3]);
    let scale = triple(v, ["scalex", "scaley", "scalez"], [1.0; 3]);
    let angles = triple(v, ["rotatex", "rotatey", "rotatez"], [0.0; 3]) * (PI / 180.0);
    let shears = ["shearxy", "shearxz", "shearyx", "shearyz", "shearzx", "shearzy"];
    let [xy, xz, yx, yz, zx, zy] = shears.map(|name| v.parameter(name, 0.0));
    let shear = [vec3(1.0, yx, zx), vec3(xy, 1.0, zy), vec3(xz, yz, 1.0)];
    let matrix = columns(|axis| {
        let sheared = transform(shear, axis * scale * v.weight);
        about_z(about_y(about_x(sheared, angles.x), angles.y), angles.z)
    });
    v.add_3d(transform(matrix, p.extend(v.z)) + offset * v.weight);
}

fn frame(v: &mut Step, _: Vec2) {
    let scale = triple(v, ["scale_x", "scale_y", "scale_z"], [1.0; 3]);
    let [yaw, pitch, roll] = ["yaw", "pitch", "roll"].map(|n| v.parameter(n, 0.0) * (PI / 180.0));
    let offset = triple(v, ["move_x", "move_y", "move_z"], [0.0; 3]);
    if v.weight.value() == 0.0 {
        return;
    }
    let scale = scale.map(|part| select(part.equals(0.0), 1e-8, part)) * v.weight;
    v.sum = if v.is_backward {
        let undo = |axis| about_z(about_x(about_y(axis, roll), -pitch), -yaw) / scale;
        transform(columns(undo), v.sum - offset)
    } else {
        let place = |axis| about_y(about_x(about_z(axis * scale, yaw), pitch), -roll);
        transform(columns(place), v.sum) + offset
    };
}
