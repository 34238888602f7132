// flam3's filter and gamma, over the region that estimation.wgsl has spread. An invocation owns one
// pixel. src/film/flame.rs is its twin.

fn as_flam3(color: vec3<f32>) -> vec3<f32> {
    return saturate((color * 256.0 - 0.5) / 255.0);
}

fn largest(color: vec3<f32>) -> f32 {
    return max(color.x, max(color.y, color.z));
}

fn finish(sum: vec4<f32>) -> vec4<f32> {
    let tone = params.tone;
    let curved = pow(max(sum, vec4(1e-30)), vec4(tone.inverse_gamma));
    var opacity = curved.w;
    if sum.w < tone.flame.gamma_threshold {
        let share = sum.w / tone.flame.gamma_threshold;
        opacity = share * ((1.0 - share) * pow(tone.flame.gamma_threshold, tone.inverse_gamma) + opacity);
    }
    var color = sum.xyz * (tone.vibrancy * opacity / sum.w);
    let excess = largest(color) * 256.0 / 255.0;
    if excess > 1.0 {
        let power = tone.flame.highlight_power;
        let paled = mix(vec3(255.0 / 256.0), color / excess, pow(excess, -max(power, 0.0)));
        color = mix(paled, color, saturate(-power));
    }
    color += select(vec3(0.0), curved.xyz, sum.xyz > vec3(0.0)) * (1.0 - tone.vibrancy);
    opacity = min(opacity, 1.0);
    if tone.background.w > 0.0 {
        return vec4(as_flam3(color + tone.background.xyz * (1.0 - opacity)), 1.0);
    }
    opacity = max(max(opacity, largest(as_flam3(color))), 1e-20);
    return vec4(as_flam3(color) / opacity, opacity);
}

fn develop_flame_at(id: vec3<u32>) {
    let place = params.first_pixel + id.xy;
    if any(place >= params.end_pixel) {
        return;
    }
    let taps = params.tone.flame.filter_taps;
    let width = 4u * params.bins.x;
    let first = (id.y * width + id.x) * params.supersample;
    var sum = vec4(0.0);
    var total = 0.0;
    for (var down = 0u; down < taps; down++) {
        for (var right = 0u; right < taps; right++) {
            let away = (vec2<f32>(vec2(right, down)) - 0.5 * f32(taps - 1u)) / params.tone.flame.filter_radius;
            let weight = exp(-2.0 * dot(away, away));
            sum += weight * spread[first + down * width + right];
            total += weight;
        }
    }
    var pixel = params.tone.background;
    if sum.w > 0.0 && params.tone.scale > 0.0 {
        pixel = finish(sum * (params.tone.scale / total));
    }
    store_pixel(place, pixel);
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn develop_flame(@builtin(global_invocation_id) id: vec3<u32>) {
    develop_flame_at(id);
    sign_out(id);
}
