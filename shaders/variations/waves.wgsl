// Formulas that add ripples.

fn warp_waves(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let lengths = v.offset * v.offset + TINY;
    return v.weight * (p + v.y_axis * vec2(safe_sin(p.y / lengths.x), safe_sin(p.x / lengths.y)));
}

fn warp_waves2(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let freqx = v.parameters[0];
    let scalex = v.parameters[1];
    let freqy = v.parameters[2];
    let scaley = v.parameters[3];
    return v.weight * (p + vec2(scalex * safe_sin(p.y * freqx), scaley * safe_sin(p.x * freqy)));
}

fn warp_popcorn(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight
        * (p + v.offset * vec2(safe_sin(safe_tan(3.0 * p.y)), safe_sin(safe_tan(3.0 * p.x))));
}

fn warp_popcorn2(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let across = v.parameters[0];
    let up = v.parameters[1];
    let c = v.parameters[2];
    return v.weight
        * (p + vec2(across * safe_sin(safe_tan(c * p.y)), up * safe_sin(safe_tan(c * p.x))));
}

fn warp_pdj(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let a = v.parameters[0];
    let b = v.parameters[1];
    let c = v.parameters[2];
    let d = v.parameters[3];
    return v.weight * vec2(
        safe_sin(a * p.y) - safe_cos(b * p.x),
        safe_sin(c * p.x) - safe_cos(d * p.y),
    );
}

fn warp_curve(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let xamp = v.parameters[0];
    let yamp = v.parameters[1];
    let xlength = v.parameters[2];
    let ylength = v.parameters[3];
    let bumps = vec2(
        safe_exp(-p.y * p.y / max(xlength * xlength, 1e-20)),
        safe_exp(-p.x * p.x / max(ylength * ylength, 1e-20)),
    );
    return v.weight * (p + vec2(xamp, yamp) * bumps);
}

fn warp_oscilloscope(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let separation = v.parameters[0];
    let frequency = v.parameters[1];
    let amplitude = v.parameters[2];
    let damping = v.parameters[3];
    let trace = amplitude * safe_exp(-abs(p.x) * damping) * safe_cos(TAU * frequency * p.x)
        + separation;
    return v.weight * vec2(p.x, select(p.y, -p.y, abs(p.y) <= trace));
}

fn warp_auger(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let sym = v.parameters[0];
    let weight = v.parameters[1];
    let freq = v.parameters[2];
    let scale = v.parameters[3];
    let across = sym * safe_sin(freq * p.y) * (0.5 * scale + abs(p.x));
    let up = safe_sin(freq * p.x) * (0.5 * scale + abs(p.y));
    return v.weight * (p + weight * vec2(across, up));
}
