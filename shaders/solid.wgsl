// Lights a solid's nearest points as a surface. An invocation owns a pixel. src/film/solid.rs and
// src/film/lighting.rs are the twins, and explain it. The lighting's texels are in `spread`.

fn depth_at(cell: vec2<i32>) -> f32 {
    let inside = clamp(cell, vec2(0), vec2<i32>(params.cells) - 1);
    let key = low_words[u32(inside.y) * params.cells.x + u32(inside.x)].y;
    let depth = (f32(key >> 8u) - MIDDLE_DEPTH) * params.lighting.cells_per_depth;
    return select(depth, NOTHING_THERE, key == 0u || any(inside != cell));
}

fn rises(cell: vec2<i32>, tap: vec2<i32>, depth: f32, most: f32) -> vec2<f32> {
    return clamp(vec2(depth_at(cell + tap), depth_at(cell - tap)) - depth, vec2(-most), vec2(most));
}

fn normal_at(cell: vec2<i32>, depth: f32) -> vec3<f32> {
    // xx, xy and yy; then xz and yz.
    var spreads = vec3(1e-3, 0.0, 1e-3);
    var slopes = vec2(0.0);
    for (var index = 0u; index < SLOPE_TAP_COUNT; index++) {
        let tap = vec2<f32>(SLOPE_TAPS[index]);
        let both = rises(cell, SLOPE_TAPS[index], depth, STEEPEST_STEP);
        let bend = both.x + both.y;
        let gentler = select(-both.y, both.x, abs(both.x) < abs(both.y));
        let in_line = 9.0 / (bend * bend + 9.0);
        let level = 1.0 / (gentler * gentler / (9.0 * dot(tap, tap)) + 1.0);
        let weights = vec2(in_line * in_line, level * level * 0.02);
        spreads += (weights.x + weights.y) * tap.xxy * tap.xyy;
        slopes += dot(weights, vec2((both.x - both.y) * 0.5, gentler)) * tap;
    }
    return normalize(vec3(slopes.y * spreads.yx - slopes.x * spreads.zy, spreads.x * spreads.z - spreads.y * spreads.y));
}

fn mixed_texel(first: u32, size: vec2<u32>, wanted: vec2<f32>) -> vec4<f32> {
    let place = clamp(wanted - 0.5, vec2(0.0), vec2<f32>(size - 1u));
    let low = vec2<u32>(place);
    let high = min(low + 1u, size - 1u);
    let share = place - vec2<f32>(low);
    let upper = mix(spread[first + low.y * size.x + low.x], spread[first + low.y * size.x + high.x], share.x);
    let lower = mix(spread[first + high.y * size.x + low.x], spread[first + high.y * size.x + high.x], share.x);
    return mix(upper, lower, share.y);
}

fn wide_hollow(place: vec3<f32>, normal: vec3<f32>) -> f32 {
    let in_relief = place * params.lighting.relief_per_cell;
    let around = mixed_texel(0u, params.lighting.relief_size, in_relief.xy).xyz;
    let sunk = max((around - in_relief.z) * normal.z, vec3(0.0)) / RELIEF_RADII;
    return dot(sunk / (sunk + 1.0), vec3(1.0));
}

fn sunlit(place: vec3<f32>, normal: vec3<f32>) -> f32 {
    let off_surface = place + normal * vec3(1.0, -1.0, 1.0) * (SHADOW_OFFSET * params.lighting.cells_per_sun_texel);
    let scaled = params.lighting.to_sun * vec4(off_surface, 1.0);
    let sunward = scaled.xyz / scaled.w;
    let first = params.lighting.relief_size.x * params.lighting.relief_size.y;
    let moments = mixed_texel(first, params.lighting.shadow_size, sunward.xy);
    let variance = max(moments.y - moments.x * moments.x, 0.0) + SHADOW_SOFTNESS * SHADOW_SOFTNESS;
    let behind = max(moments.x - sunward.z, 0.0);
    return max(variance / (variance + behind * behind) - 0.15, 0.0) / 0.85;
}

// The light in each channel of a cell that is covered.
fn shade_solid(cell: vec2<i32>, keys: vec3<u32>) -> vec3<f32> {
    let depth = (f32(keys.x >> 8u) - MIDDLE_DEPTH) * params.lighting.cells_per_depth;
    let normal = normal_at(cell, depth);
    var hollow = 0.0;
    for (var index = 0u; index < HOLLOW_TAP_COUNT; index++) {
        let radius = length(vec2<f32>(HOLLOW_TAPS[index]));
        let both = rises(cell, HOLLOW_TAPS[index], depth, 4.0 * radius);
        let sunk = max(((both.x + both.y) * 0.5 - 1.0) * normal.z, 0.0);
        hollow += sunk / (sunk + radius);
    }
    let top = i32(params.top_row * params.supersample - params.apron_rows);
    let place = vec3(vec2<f32>(cell + vec2(0, top)) + 0.5, depth);
    let shut = 1.0 + 0.275 * hollow + 0.9 * wide_hollow(place, normal);
    let open = inverseSqrt(shut) / shut;
    let sun = max(dot(normal, params.lighting.sun), 0.0) * sunlit(place, normal) * (0.45 + 0.55 * open);
    let sky = (1.0 + 0.2 * normal.x + 0.45 * normal.y) * open;
    let color = vec4(vec3<f32>(keys & vec3(0xffu)) / 255.0, 1.0);
    let light = linear_color(color * color).xyz * (sun * SUN_COLOR + sky * SKY_COLOR) * params.tone.gain;
    return pow(clamp(light, vec3(1e-30), vec3(1.0)), vec3(params.tone.inverse_gamma));
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn develop_solid(@builtin(global_invocation_id) id: vec3<u32>) {
    let place = id.xy + params.first_pixel;
    if all(place < params.end_pixel) {
        var sum = vec4(0.0);
        for (var part = 0u; part < params.supersample * params.supersample; part++) {
            let cell = cell_of(place, part);
            let keys = low_words[cell].yzw;
            if keys.x != 0u {
                sum += vec4(shade_solid(vec2<i32>(vec2(cell % params.cells.x, cell / params.cells.x)), keys), 1.0);
            }
        }
        store_pixel(place, finished(sum));
    }
    sign_out(id);
}
