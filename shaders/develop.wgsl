// From cells to pixels on the device. An invocation owns a pixel; in `count`, a column of them;
// in `claim`, one cell.
// src/film/ holds the twins of these functions and explains them. The formulas of tone, such as
// `shade` and `finish`, come from src/film/printed.rs.

struct FlameCurve {
    gamma_threshold: f32,
    highlight_power: f32,
    filter_radius: f32,
    filter_taps: u32,
    widest: f32,
    narrowest: f32,
    narrowing: f32,
    supersample: u32,
    balance: vec3<f32>,
    glow: f32,
    filter_shape: u32,
    at_threshold: f32,
    padding: vec2<u32>,
}

struct Grade {
    backdrop: array<vec4<f32>, 9>,
    curves: array<vec4<f32>, CURVE_STEPS + 1u>,
    image_pixels: vec2<f32>,
    cover: f32,
    saturation: f32,
    has_backdrop: u32,
    has_curves: u32,
    padding: vec2<u32>,
}

struct ToneCurve {
    background: vec4<f32>,
    curve: u32,
    gain: f32,
    scale: f32,
    inverse_gamma: f32,
    vibrancy: f32,
    dot_radius_cells: f32,
    words_per_pixel: u32,
    sums_are_encoded: u32,
    flame: FlameCurve,
    grade: Grade,
}

struct LightingLayout {
    to_sun: mat4x4<f32>,
    sun: vec3<f32>,
    cells_per_depth: f32,
    relief_size: vec2<u32>,
    shadow_size: vec2<u32>,
    relief_per_cell: f32,
    cells_per_sun_texel: f32,
    padding: vec2<u32>,
}

struct DevelopParams {
    tone: ToneCurve,
    lighting: LightingLayout,
    cells: vec2<u32>,
    pixels: vec2<u32>,
    first_cell: vec2<i32>,
    first_pixel: vec2<u32>,
    end_pixel: vec2<u32>,
    bins: vec2<u32>,
    margin_bins: u32,
    supersample: u32,
    apron_rows: u32,
    words_per_row: u32,
    rows_per_count: u32,
    level_unit: u32,
    may_wrap: u32,
    top_row: u32,
    padding: vec4<u32>,
}

@group(0) @binding(0) var<uniform> params: DevelopParams;
@group(0) @binding(1) var<uniform> filter_table: array<vec4<f32>, KERNEL_COUNT>;
@group(0) @binding(2) var<storage, read> low_words: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read> high_words: array<vec4<u32>>;
@group(0) @binding(4) var<storage, read> packed_cells: array<vec2<u32>>;
@group(0) @binding(5) var<storage, read_write> claims: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> sources: array<vec4<u32>>;
@group(0) @binding(7) var<storage, read_write> spread: array<vec4<f32>>;
@group(0) @binding(8) var<storage, read_write> output: array<u32>;
@group(0) @binding(9) var<storage, read_write> signatures: atomic<u32>;

const HIGH_WORD = 4294967296.0;
const ZERO_OFFSET = 1i << (DOT_OFFSET_BITS - 1u);

// Counts the workgroups whose invocations have all finished, which proves that the dispatch ran.
fn sign_out(id: vec3<u32>) {
    workgroupBarrier();
    if all(id.xy % GROUP_SIDE == vec2(0u)) {
        atomicAdd(&signatures, 1u);
    }
}

// Adds two 64-bit numbers, each a low and a high word.
fn add_wide(a: vec2<u32>, b: vec2<u32>) -> vec2<u32> {
    return a + b + vec2(0u, u32(a.x + b.x < a.x));
}

// Most cells are empty, so this loads no more than it must.
fn hits_in(cell: u32) -> vec2<u32> {
    var hits = vec2(low_words[cell].x, 0u);
    if params.may_wrap != 0u {
        hits.y = high_words[cell].x;
    }
    if params.level_unit != 0u {
        hits = add_wide(hits, vec2(fields_of(packed_cells[cell]).x, 0u));
    }
    return hits;
}

fn totals(cell: u32) -> vec4<f32> {
    let wide = low_words[cell];
    var low = wide;
    if params.level_unit != 0u {
        low += fields_of(packed_cells[cell]) * vec4(1u, vec3(params.level_unit));
    }
    // With under 2¹⁶ hits the colour sums fit their low words, so the high words need no load.
    var high = vec4(0u);
    if params.may_wrap != 0u || low.x > 0xffffu {
        high = high_words[cell] + vec4<u32>(low < wide);
    }
    return vec4<f32>(low) + vec4<f32>(high) * HIGH_WORD;
}

// Cell number `part` of a pixel.
fn cell_of(pixel: vec2<u32>, part: u32) -> u32 {
    let cell = pixel * params.supersample + vec2(part % params.supersample, part / params.supersample);
    return (cell.y + params.apron_rows) * params.cells.x + cell.x;
}

// The cell whose dot covers `cell`. If no dot does, returns `cell`, which is then empty.
fn dot_source(cell: u32) -> u32 {
    let claim = atomicLoad(&claims[cell]);
    let bits = vec2(claim, claim >> DOT_OFFSET_BITS) & vec2((1u << DOT_OFFSET_BITS) - 1u);
    let offset = vec2<i32>(bits) - ZERO_OFFSET;
    return select(cell, u32(i32(cell) + offset.y * i32(params.cells.x) + offset.x), claim != 0u);
}

fn store_pixel(place: vec2<u32>, pixel: vec4<f32>) {
    let first = place.y * params.words_per_row + place.x * params.tone.words_per_pixel;
    if params.tone.words_per_pixel == 1u {
        output[first] = pack4x8unorm(pixel);
    } else {
        output[first] = pack2x16unorm(pixel.xy);
        output[first + 1u] = pack2x16unorm(pixel.zw);
    }
}

fn pixel_at(place: vec2<u32>) -> vec4<f32> {
    let parts = params.supersample * params.supersample;
    var sum = vec4(0.0);
    for (var part = 0u; part < parts; part++) {
        var cell = cell_of(place, part);
        if params.tone.dot_radius_cells >= 1.0 {
            cell = dot_source(cell);
        }
        let found = totals(cell);
        if found.x > 0.0 {
            sum += shade(found.yzwx);
        }
    }
    return finished(sum);
}

// The finished sRGB pixel, from the summed light of its cells.
fn finished(sum: vec4<f32>) -> vec4<f32> {
    if sum.w <= 0.0 {
        return params.tone.background;
    }
    return finish(sum / f32(params.supersample * params.supersample));
}

fn pixel_hits(place: vec2<u32>) -> vec2<u32> {
    var hits = vec2(0u);
    let first = cell_of(place, 0u);
    for (var down = 0u; down < params.supersample; down++) {
        for (var right = 0u; right < params.supersample; right++) {
            hits = add_wide(hits, hits_in(first + down * params.cells.x + right));
        }
    }
    return hits;
}

// Writes the hits of each column of `rows_per_count` pixels, as a low and a high word.
fn count_at(id: vec3<u32>) {
    let top = vec2(id.x, id.y * params.rows_per_count);
    if any(top >= params.pixels) {
        return;
    }
    var hits = vec2(0u);
    for (var row = top.y; row < min(top.y + params.rows_per_count, params.pixels.y); row++) {
        hits = add_wide(hits, pixel_hits(vec2(top.x, row)));
    }
    let first = id.y * params.words_per_row + 2u * id.x;
    output[first] = hits.x;
    output[first + 1u] = hits.y;
}

fn claim_at(id: vec3<u32>) {
    let source = vec2(id.x, id.y + u32(params.first_cell.y));
    if any(source >= params.cells) {
        return;
    }
    let hits = totals(source.y * params.cells.x + source.x).x;
    if hits == 0.0 {
        return;
    }
    let strength = bitcast<u32>(hits) & ~((1u << (2u * DOT_OFFSET_BITS)) - 1u);
    let radius = params.tone.dot_radius_cells;
    let reach = i32(radius);
    for (var down = -reach; down <= reach; down++) {
        for (var right = -reach; right <= reach; right++) {
            let cell = vec2<u32>(vec2<i32>(source) - vec2(right, down));
            if f32(right * right + down * down) <= radius * radius && all(cell < params.cells) {
                let offset = ((down + ZERO_OFFSET) << DOT_OFFSET_BITS) | (right + ZERO_OFFSET);
                atomicMax(&claims[cell.y * params.cells.x + cell.x], strength | u32(offset));
            }
        }
    }
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn develop(@builtin(global_invocation_id) id: vec3<u32>) {
    let place = id.xy + params.first_pixel;
    if all(place < params.end_pixel) {
        store_pixel(place, pixel_at(place));
    }
    sign_out(id);
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn count(@builtin(global_invocation_id) id: vec3<u32>) {
    count_at(id);
    sign_out(id);
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn claim(@builtin(global_invocation_id) id: vec3<u32>) {
    claim_at(id);
    sign_out(id);
}
