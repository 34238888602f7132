// What the host uploads for the walkers. src/engine/gpu/records.rs declares the same structs and
// documents their fields; a test compares the layouts.

struct Layout {
    film_width: u32,
    tile_top: i32,
    tile_bottom: i32,
    map_bits: u32,
    state_count: u32,
    state_limits_at: u32,
    keep_rows_at: u32,
    ramp_at: u32,
    ramp_length: u32,
    steering_at: u32,
    steering_side: u32,
    steering_radius: f32,
    map_count: u32,
    held_at: u32,
    alias_at: u32,
    keep_row_length: u32,
    warps_at: u32,
    palette_at: u32,
    palette_length: u32,
    cloud_length: u32,
    level_unit: u32,
    steps_per_level: f32,
    second_copy_at: u32,
    lifts_after: u32,
    convergence: f32,
    warps_stride: u32,
}

struct Map {
    matrix: vec4<f32>,
    sweep_matrix: vec4<f32>,
    offset: vec2<f32>,
    sweep_offset: vec2<f32>,
    tint: vec4<f32>,
}

struct Segment {
    seed: vec4<u32>,
    phases: vec2<u32>,
    start: vec2<f32>,
    slot: u32,
    ticket: u32,
    flags: u32,
    warm_up_steps: u32,
    layer: u32,
    first_run: u32,
    end_run: u32,
    young_share: f32,
}

struct Run {
    matrix: vec4<f32>,
    offset: vec2<f32>,
    corner: vec2<i32>,
    tint_base: vec3<f32>,
    tint_share: f32,
    size: vec2<u32>,
    trials: u32,
    is_local: u32,
    keep_row: u32,
    history_depth: u32,
    cloud_at: u32,
    first: u32,
    swept_map: u32,
    padding: u32,
    lift_end: vec2<f32>,
    lift: vec4<f32>,
}

struct Walker {
    rng: vec4<u32>,
    tint: vec4<u32>,
    position: vec2<f32>,
    state: u32,
    place: f32,
}

struct Tally {
    // For each place in a workgroup: the segments finished, and the steps plotted in two words.
    counters: array<atomic<u32>, COUNTER_WORDS>,
    tickets: array<atomic<u32>, WALKER_COUNT>,
    walkers: array<Walker, WALKER_COUNT>,
    // What a flame's walkers have besides; or in space, z.
    carried: array<f32, MOST_CARRIED * WALKER_COUNT>,
}

// A copy of `uploaded_layout`. A software driver would read the uniform lane by lane at every use.
var<private> at: Layout;

// Adding this to a whole number leaves that number in the low bits of the float, which is cheaper
// than a conversion, with its clamps.
const WHOLE_NUMBERS = 8388608.0;

// From the dispatch's first one on.
@group(0) @binding(0) var<storage, read> segments: array<Segment>;
@group(0) @binding(1) var<uniform> uploaded_layout: Layout;
@group(0) @binding(2) var<storage, read> maps: array<Map>;
// Several tables; `at` says where each starts.
@group(0) @binding(3) var<storage, read> words: array<u32>;
@group(0) @binding(4) var<storage, read> runs: array<Run>;
@group(0) @binding(5) var<storage, read_write> tally: Tally;
// The maps, and the tables read at every step, again, for adapters that read uniforms faster.
@group(0) @binding(6) var<uniform> uniform_maps: array<Map, UNIFORM_MAPS>;
@group(0) @binding(7) var<uniform> uniform_words: array<vec4<u32>, UNIFORM_WORDS>;
// The film follows, from src/engine/gpu/slabs.rs. A cell has four totals (hits, red, green and blue),
// each split into a low and a high word; and a packed cell.
