// Roots, powers and other maps of the complex plane.

fn warp_julia(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let theta = angle_of(p.x, p.y);
    return heading(0.5 * theta + PI * floor(2.0 * roll())) * (v.weight * sqrt(r));
}

fn warp_julian(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let power = v.parameters[0];
    let dist = v.parameters[1];
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let branch = floor(abs(power) * roll());
    return heading(over(phi + TAU * branch, power)) * (v.weight * raise(r2, over(0.5 * dist, power)));
}

fn warp_juliascope(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let power = v.parameters[0];
    let dist = v.parameters[1];
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let branch = floor(abs(power) * roll());
    let mirrored = phi * (1.0 - 2.0 * remainder(branch, 2.0));
    return heading(over(mirrored + TAU * branch, power)) * (v.weight * raise(r2, over(0.5 * dist, power)));
}

fn warp_cpow(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let real = v.parameters[0];
    let imaginary = v.parameters[1];
    let power = v.parameters[2];
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let exponent = product(vec2(0.5 * ln(r2), phi), vec2(real, imaginary));
    let branch = floor(power * roll());
    return heading(over(exponent.y + TAU * branch, power)) * (v.weight * grow(over(exponent.x, power)));
}

fn warp_escher(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let beta = v.parameters[0];
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    let exponent = product(vec2(0.5 * ln(r2), phi), 0.5 * (heading(beta) + vec2(1.0, 0.0)));
    return heading(exponent.y) * (v.weight * grow(exponent.x));
}

fn warp_curl(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let c1 = v.parameters[0];
    let c2 = v.parameters[1];
    return v.weight * quotient(p, vec2(1.0, 0.0) + c1 * p + c2 * product(p, p));
}

fn warp_mobius(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let re_a = v.parameters[0];
    let im_a = v.parameters[1];
    let re_b = v.parameters[2];
    let im_b = v.parameters[3];
    let re_c = v.parameters[4];
    let im_c = v.parameters[5];
    let re_d = v.parameters[6];
    let im_d = v.parameters[7];
    return v.weight * quotient(product(vec2(re_a, im_a), p) + vec2(re_b, im_b), product(vec2(re_c, im_c), p) + vec2(re_d, im_d));
}

fn warp_bipolar(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let shift = v.parameters[0];
    let r2 = dot(p, p);
    let turns = angle_of(2.0 * p.y, r2 - 1.0) / TAU - 0.5 * shift;
    let spread = ln(over(r2 + 1.0 + 2.0 * p.x, r2 + 1.0 - 2.0 * p.x));
    return v.weight * vec2(spread / TAU, 2.0 * (turns - round(turns)));
}

fn warp_edisc(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let axis = semi_major_axis(p);
    let way = heading(ln(axis + root(axis - 1.0)));
    let lean = hyperbola(-angle_of(root(axis * axis - p.x * p.x), p.x));
    return lean * vec2(way.x, select(way.y, -way.y, p.y > 0.0)) * (v.weight / 11.570346);
}

fn warp_elliptic(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let axis = semi_major_axis(p);
    let height = ln(axis + root(axis - 1.0));
    return vec2(angle_of(p.x, root(axis * axis - p.x * p.x)), select(-height, height, p.y > 0.0)) * (v.weight / FRAC_PI_2);
}

fn warp_foci(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = hyperbola(p.x);
    return vec2(bend.y, sine_of(p.y)) * over(v.weight, bend.x - cosine_of(p.y));
}

fn warp_flux(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let spread = v.parameters[0];
    let left = vec2(p.x + v.weight, p.y);
    let right = vec2(p.x - v.weight, p.y);
    let angle = 0.5 * (angle_of(p.y, right.x) - angle_of(p.y, left.x));
    return heading(angle) * (v.weight * (2.0 + spread) * root(over(length(left), length(right))));
}

fn warp_exponential(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return heading(PI * p.y) * (v.weight * grow(p.x - 1.0));
}

fn warp_cosine(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(v.weight, -v.weight) * heading(PI * p.x) * hyperbola(p.y);
}
