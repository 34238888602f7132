// Formulas that scatter the point.

fn warp_noise(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = heading(TAU * roll());
    return p * way * (v.weight * roll());
}

fn warp_blur(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = heading(TAU * roll());
    return way * (v.weight * roll());
}

fn warp_gaussian_blur(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = heading(TAU * roll());
    return way * (v.weight * bell());
}

fn warp_pre_blur(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = heading(TAU * roll());
    return way * (v.weight * bell());
}

fn warp_radial_blur(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let angle = v.parameters[0];
    let blur = heading(angle * FRAC_PI_2) * (v.weight * bell());
    return product(p, heading(blur.y)) + p * (blur.x - 1.0);
}

fn warp_arch(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let way = heading(roll() * v.weight * PI);
    return v.weight * vec2(way.y, over(way.y * way.y, way.x));
}

fn warp_square(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let across = roll();
    return v.weight * (vec2(across, roll()) - 0.5);
}

fn warp_rays(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    return vec2(cosine_of(p.x), sine_of(p.y)) * (tangent_of(v.weight * roll() * PI) * v.weight * v.weight / (r2 + TINY));
}

fn warp_blade(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let way = heading(roll() * v.weight * r);
    return vec2(way.x + way.y, way.x - way.y) * (v.weight * p.x);
}

fn warp_twintrian(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let way = heading(roll() * v.weight * r);
    let dip = ln(way.y * way.y) * LOG10_E + way.x;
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
    let unit = direction(p);
    let phi = angle_of(p.y, p.x);
    let way = heading(0.25 * (m * phi + PI));
    let shape = raise(raise(abs(way.x), n2) + raise(abs(way.y), n3), over(-1.0, n1));
    return unit * (v.weight * (rnd * roll() + (1.0 - rnd) * r - holes) * shape);
}

fn warp_flower(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let petals = v.parameters[0];
    let holes = v.parameters[1];
    let unit = direction(p);
    let phi = angle_of(p.y, p.x);
    return unit * (v.weight * (roll() - holes) * cosine_of(petals * phi));
}

fn warp_conic(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let eccentricity = v.parameters[0];
    let holes = v.parameters[1];
    let unit = direction(p);
    return unit * over(v.weight * (roll() - holes) * eccentricity, 1.0 + eccentricity * unit.x);
}

fn warp_parabola(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let height = v.parameters[0];
    let width = v.parameters[1];
    let r = length(p);
    let across = height * sine_of(r) * sine_of(r) * roll();
    return v.weight * vec2(across, width * cosine_of(r) * roll());
}
