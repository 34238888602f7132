// Formulas that cut the plane into rings or wedges.

fn warp_rings(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let unit = safe_normalize(p);
    let width = v.offset.x * v.offset.x + TINY;
    return vec2(unit.y, unit.x)
        * (v.weight * (safe_fmod(r + width, 2.0 * width) - width + r * (1.0 - width)));
}

fn warp_rings2(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let val = v.parameters[0];
    let r = length(p);
    let unit = safe_normalize(p);
    let width = val * val + TINY;
    return unit * (v.weight * (safe_fmod(r + width, 2.0 * width) - width + r * (1.0 - width)));
}

fn warp_fan(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    let blade = PI * (v.offset.x * v.offset.x + TINY);
    let back = safe_fmod(theta + v.offset.y, blade) > 0.5 * blade;
    return cos_sin(theta + select(0.5, -0.5, back) * blade) * (v.weight * r);
}

fn warp_fan2(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let size = v.parameters[0];
    let phase = v.parameters[1];
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    let blade = PI * (size * size + TINY);
    let back = safe_fmod(theta + phase, blade) > 0.5 * blade;
    let way = cos_sin(theta + select(0.5, -0.5, back) * blade);
    return vec2(way.y, way.x) * (v.weight * r);
}

fn warp_wedge(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let angle = v.parameters[0];
    let hole = v.parameters[1];
    let count = v.parameters[2];
    let swirl = v.parameters[3];
    let r = length(p);
    let phi = safe_atan2(p.y, p.x);
    return cos_sin(wedged(phi + swirl * r, angle, count)) * (v.weight * (r + hole));
}

fn warp_wedge_sph(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let angle = v.parameters[0];
    let count = v.parameters[1];
    let hole = v.parameters[2];
    let swirl = v.parameters[3];
    let r = length(p);
    let phi = safe_atan2(p.y, p.x);
    let inverse = 1.0 / (r + TINY);
    return cos_sin(wedged(phi + swirl * inverse, angle, count)) * (v.weight * (inverse + hole));
}

fn warp_wedge_julia(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let angle = v.parameters[0];
    let count = v.parameters[1];
    let power = v.parameters[2];
    let dist = v.parameters[3];
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let branch = floor(abs(power) * random_uniform());
    return cos_sin(wedged(safe_div(phi + TAU * branch, power), angle, count))
        * (v.weight * safe_pow(r2, safe_div(0.5 * dist, power)));
}

fn warp_pie(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let slices = v.parameters[0];
    let rotation = v.parameters[1];
    let thickness = v.parameters[2];
    let slice = trunc(random_uniform() * slices + 0.5);
    let angle = rotation + safe_div(TAU * (slice + random_uniform() * thickness), slices);
    return cos_sin(angle) * (v.weight * random_uniform());
}
