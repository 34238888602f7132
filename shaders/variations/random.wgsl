// Formulas that scatter the point.

fn warp_noise(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = cos_sin(TAU * random_uniform());
    return p * way * (v.weight * random_uniform());
}

fn warp_blur(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = cos_sin(TAU * random_uniform());
    return way * (v.weight * random_uniform());
}

fn warp_gaussian_blur(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = cos_sin(TAU * random_uniform());
    return way * (v.weight * random_gaussian());
}

fn warp_pre_blur(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = cos_sin(TAU * random_uniform());
    return way * (v.weight * random_gaussian());
}

fn warp_radial_blur(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let angle = v.parameters[0];
    let blur = cos_sin(angle * FRAC_PI_2) * (v.weight * random_gaussian());
    return complex_mul(p, cos_sin(blur.y)) + p * (blur.x - 1.0);
}

fn warp_arch(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = cos_sin(random_uniform() * v.weight * PI);
    return v.weight * vec2(way.y, safe_div(way.y * way.y, way.x));
}

fn warp_square(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let across = random_uniform();
    return v.weight * (vec2(across, random_uniform()) - 0.5);
}

fn warp_rays(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    return vec2(safe_cos(p.x), safe_sin(p.y))
        * (safe_tan(v.weight * random_uniform() * PI) * v.weight * v.weight / (r2 + TINY));
}

fn warp_blade(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let way = cos_sin(random_uniform() * v.weight * r);
    return vec2(way.x + way.y, way.x - way.y) * (v.weight * p.x);
}

fn warp_twintrian(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let way = cos_sin(random_uniform() * v.weight * r);
    let dip = safe_log(way.y * way.y) * LOG10_E + way.x;
    return vec2(dip, dip - way.y * PI) * (v.weight * p.x);
}

fn warp_super_shape(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let rnd = v.parameters[0];
    let m = v.parameters[1];
    let n1 = v.parameters[2];
    let n2 = v.parameters[3];
    let n3 = v.parameters[4];
    let holes = v.parameters[5];
    let r = length(p);
    let unit = safe_normalize(p);
    let phi = safe_atan2(p.y, p.x);
    let way = cos_sin(0.25 * (m * phi + PI));
    let shape = safe_pow(safe_pow(abs(way.x), n2) + safe_pow(abs(way.y), n3), safe_div(-1.0, n1));
    return unit * (v.weight * (rnd * random_uniform() + (1.0 - rnd) * r - holes) * shape);
}

fn warp_flower(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let petals = v.parameters[0];
    let holes = v.parameters[1];
    let unit = safe_normalize(p);
    let phi = safe_atan2(p.y, p.x);
    return unit * (v.weight * (random_uniform() - holes) * safe_cos(petals * phi));
}

fn warp_conic(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let eccentricity = v.parameters[0];
    let holes = v.parameters[1];
    let unit = safe_normalize(p);
    return unit * safe_div(
        v.weight * (random_uniform() - holes) * eccentricity,
        1.0 + eccentricity * unit.x,
    );
}

fn warp_parabola(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let height = v.parameters[0];
    let width = v.parameters[1];
    let r = length(p);
    let across = height * safe_sin(r) * safe_sin(r) * random_uniform();
    return v.weight * vec2(across, width * safe_cos(r) * random_uniform());
}
