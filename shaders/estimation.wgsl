// flam3's density estimation, gathered: no atomics, and each cell is written once.
// src/film/estimation.rs is its twin, and scatters.
//
// The image is done a region at a time, in bins of 4x4 cells. An invocation owns one bin. The film
// is mirrored beyond the tile's edges, so that they do not darken.

const BIN_SIDE = 4;

fn mirrored(cell: vec2<i32>) -> vec2<i32> {
    let last = vec2<i32>(params.cells) - 1;
    return clamp(min(max(cell, -1 - cell), 2 * last + 1 - cell), vec2(0), last);
}

fn rough_hits(cell: vec2<i32>) -> f32 {
    let hits = vec2<f32>(hits_in(u32(cell.y) * params.cells.x + u32(cell.x)));
    return hits.x + hits.y * HIGH_WORD;
}

// The width that a cell is spread to, and 1 over the sum of its kernel.
fn kernel_of(cell: vec2<i32>) -> vec2<f32> {
    let flame = params.tone.flame;
    let pool = i32(flame.supersample / 2u);
    let first = max(cell - pool, vec2(0));
    let last = min(cell + pool, vec2<i32>(params.cells) - 1);
    var pooled = 0.0;
    for (var row = first.y; row <= last.y; row++) {
        for (var column = first.x; column <= last.x; column++) {
            pooled += rough_hits(vec2(column, row));
        }
    }
    let shrink = f32(flame.supersample) / f32(2 * pool + 1);
    let hits = pooled * shrink * shrink;
    let steps = floor(pow(max(hits - f32(EXACT_HITS), 1e-6), flame.narrowing));
    let number = select(f32(EXACT_HITS + 1u) + steps, ceil(hits), hits <= f32(EXACT_HITS));
    return filter_table[u32(min(number, f32(KERNEL_COUNT - 1u)))].xy;
}

// How many cells each way a kernel of this width lights.
fn reach_of(width: f32) -> f32 {
    return max(ceil(width) - 1.0, 0.0);
}

// Lists the bin's lit cells: a bit for each and their longest reach in `claims`, the rest in `sources`.
fn find_sources_at(bin: vec2<u32>) {
    let bins = params.bins + 2u * params.margin_bins;
    if any(bin >= bins) {
        return;
    }
    let corner = params.first_cell + (vec2<i32>(bin) - i32(params.margin_bins)) * BIN_SIDE;
    let number = bin.y * bins.x + bin.x;
    var lit = 0u;
    for (var place = 0; place < BIN_SIDE * BIN_SIDE; place++) {
        let cell = mirrored(corner + vec2(place % BIN_SIDE, place / BIN_SIDE));
        lit |= u32(rough_hits(cell) > 0.0) << u32(place);
    }
    var reach = 0.0;
    for (var left = lit; left != 0u; left &= left - 1u) {
        let place = i32(countTrailingZeros(left));
        let cell = mirrored(corner + vec2(place % BIN_SIDE, place / BIN_SIDE));
        let found = totals(u32(cell.y) * params.cells.x + u32(cell.x));
        let mean = vec4(found.yzw / (found.x * FULL_LEVEL), 1.0);
        let color = select(encode_srgb(mean), mean, params.tone.sums_are_encoded != 0u);
        let kernel = kernel_of(cell);
        let peak = (ln_1p(vec4(params.tone.gain * found.x)).x + params.tone.flame.glow / (found.x + 1.0)) * kernel.y;
        let floats = bitcast<vec2<u32>>(vec2(peak, kernel.x));
        sources[16u * number + u32(place)] = vec4(pack2x16unorm(color.xy), pack2x16unorm(color.zw), floats);
        reach = max(reach, reach_of(kernel.x));
    }
    atomicStore(&claims[number], lit | (u32(reach) << 16u));
}

// A bit for each cell, in the bin this many bins `away`, that is within `reach` of our own bin.
fn within(away: vec2<i32>, reach: i32) -> u32 {
    let first = vec2<u32>(clamp(-away * BIN_SIDE - reach, vec2(0), vec2(BIN_SIDE)));
    let end = vec2<u32>(clamp((1 - away) * BIN_SIDE + reach, vec2(0), vec2(BIN_SIDE)));
    return (((1u << end.x) - (1u << first.x)) * 0x1111u) & ((1u << (4u * end.y)) - (1u << (4u * first.y)));
}

// What a source adds to a row of four cells.
fn spread_on_row(value: vec4<f32>, weights: vec4<f32>, is_inside: vec4<bool>) -> mat4x4<f32> {
    let kept = select(vec4(0.0), weights, is_inside);
    return mat4x4(value * kept.x, value * kept.y, value * kept.z, value * kept.w);
}

fn store_row(first: u32, row: mat4x4<f32>) {
    spread[first] = row[0];
    spread[first + 1u] = row[1];
    spread[first + 2u] = row[2];
    spread[first + 3u] = row[3];
}

fn gather_at(bin: vec2<u32>) {
    if any(bin >= params.bins) {
        return;
    }
    let side = 2u * params.margin_bins + 1u;
    let bins_across = params.bins.x + side - 1u;
    var rows: array<mat4x4<f32>, 4>;
    // The bin whose cells are `left` to do, and the next one to look at.
    var number = 0u;
    var away = vec2(0);
    var left = 0u;
    var next = vec2(0u);
    loop {
        // Lanes look ahead on their own, so that each has a source for the costly part.
        while left == 0u && next.y < side {
            number = (bin.y + next.y) * bins_across + bin.x + next.x;
            away = vec2<i32>(next) - i32(params.margin_bins);
            let listed = atomicLoad(&claims[number]);
            left = listed & within(away, i32(listed >> 16u));
            next = select(vec2(next.x + 1u, next.y), vec2(0u, next.y + 1u), next.x + 1u == side);
        }
        if left == 0u {
            break;
        }
        let place = countTrailingZeros(left);
        left &= left - 1u;
        let source = sources[16u * number + place];
        let value = vec4(unpack2x16unorm(source.x), unpack2x16unorm(source.y)) * bitcast<f32>(source.z);
        let width = bitcast<f32>(source.w);
        let offset = vec2<f32>(away * BIN_SIDE + vec2<i32>(vec2(place % 4u, place / 4u)));
        let across = abs(vec4(0.0, 1.0, 2.0, 3.0) - offset.x);
        let down = abs(vec4(0.0, 1.0, 2.0, 3.0) - offset.y);
        // The Gaussian is the product of one across and one down, cut to a disc.
        let falloff = -4.5 / max(width * width, 1.0);
        let x = select(vec4(0.0), exp(falloff * across * across), across <= vec4(reach_of(width)));
        let y = select(vec4(0.0), exp(falloff * down * down), down <= vec4(reach_of(width)));
        let room = width * width - down * down;
        rows[0] += spread_on_row(value, x * y.x, across * across <= room.xxxx);
        rows[1] += spread_on_row(value, x * y.y, across * across <= room.yyyy);
        rows[2] += spread_on_row(value, x * y.z, across * across <= room.zzzz);
        rows[3] += spread_on_row(value, x * y.w, across * across <= room.wwww);
    }
    let width = 4u * params.bins.x;
    let first = 4u * (bin.y * width + bin.x);
    store_row(first, rows[0]);
    store_row(first + width, rows[1]);
    store_row(first + 2u * width, rows[2]);
    store_row(first + 3u * width, rows[3]);
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn find_sources(@builtin(global_invocation_id) id: vec3<u32>) {
    find_sources_at(id.xy);
    sign_out(id);
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn gather(@builtin(global_invocation_id) id: vec3<u32>) {
    gather_at(id.xy);
    sign_out(id);
}
