// Formulas in the point's distance and angle. `theta` is measured from the y axis.

fn warp_swirl(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    let turn = cos_sin(r2);
    return v.weight * vec2(turn.y * p.x - turn.x * p.y, turn.x * p.x + turn.y * p.y);
}

fn warp_polar(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    return v.weight * vec2(theta / PI, r - 1.0);
}

fn warp_polar2(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    let theta = safe_atan2(p.x, p.y);
    return vec2(theta, 0.5 * safe_log(r2)) * (v.weight / PI);
}

fn warp_handkerchief(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    return vec2(safe_sin(theta + r), safe_cos(theta - r)) * (v.weight * r);
}

fn warp_heart(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    return vec2(safe_sin(r * theta), -safe_cos(r * theta)) * (v.weight * r);
}

fn warp_disc(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    // In f64 the sine of pi is not quite 0, and that keeps walkers from sticking on the axis.
    return vec2(safe_sin(PI * r) + 1.2e-16 * r, safe_cos(PI * r)) * (v.weight * theta / PI);
}

fn warp_disc2(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let rot = v.parameters[0];
    let twist = v.parameters[1];
    let theta = safe_atan2(p.x, p.y);
    let beyond = 1.0 + twist - clamp(twist, -TAU, TAU);
    let shift = vec2(safe_cos(twist) - 1.0, safe_sin(twist)) * beyond;
    let phase = rot * PI * (p.x + p.y);
    return (vec2(safe_sin(phase), safe_cos(phase)) + shift) * (v.weight * theta / PI);
}

fn warp_spiral(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let unit = safe_normalize(p);
    return vec2(unit.y + safe_sin(r), unit.x - safe_cos(r)) * (v.weight / (r + TINY));
}

fn warp_hyperbolic(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let unit = safe_normalize(p);
    return v.weight * vec2(unit.x / (r + TINY), unit.y * r);
}

fn warp_diamond(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let unit = safe_normalize(p);
    return v.weight * unit * cos_sin(r);
}

fn warp_ex(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    let waves = vec2(safe_sin(theta + r), safe_cos(theta - r));
    let cubes = waves * waves * waves;
    return vec2(cubes.x + cubes.y, cubes.x - cubes.y) * (v.weight * r);
}

fn warp_power(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let unit = safe_normalize(p);
    return vec2(unit.y, unit.x) * (v.weight * safe_pow(r, unit.x));
}

fn warp_blob(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let low = v.parameters[0];
    let high = v.parameters[1];
    let waves = v.parameters[2];
    let theta = safe_atan2(p.x, p.y);
    return p * (v.weight * (low + (high - low) * (0.5 + 0.5 * safe_sin(waves * theta))));
}

fn warp_ngon(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let sides = v.parameters[0];
    let power = v.parameters[1];
    let circle = v.parameters[2];
    let corners = v.parameters[3];
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let sector = safe_div(TAU, sides);
    let within = phi - sector * floor(safe_div(phi, sector) + 0.5);
    let reach = corners * (safe_div(1.0, safe_cos(within)) - 1.0) + circle;
    return p * (v.weight * reach / (safe_pow(r2, 0.5 * power) + TINY));
}

fn warp_whorl(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let inside = v.parameters[0];
    let outside = v.parameters[1];
    let r = length(p);
    let phi = safe_atan2(p.y, p.x);
    return cos_sin(phi + safe_div(select(outside, inside, r < v.weight), v.weight - r))
        * (v.weight * r);
}

fn warp_lazysusan(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let spin = v.parameters[0];
    let space = v.parameters[1];
    let twist = v.parameters[2];
    let across = v.parameters[3];
    let down = v.parameters[4];
    let pivot = vec2(across, -down);
    let arm = p - pivot;
    let reach = length(arm);
    let turned = complex_mul(arm, cos_sin(spin + twist * (v.weight - reach)));
    return pivot + v.weight * select(
        arm * (1.0 + safe_div(space, reach)),
        turned,
        reach < v.weight,
    );
}
