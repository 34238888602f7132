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
    alias_at: u32,
    keep_row_length: u32,
    numbers_at: u32,
    palette_at: u32,
    palette_length: u32,
    point_count: u32,
    level_unit: u32,
    steps_per_level: f32,
    z_parts_after: u32,
    convergence: f32,
    numbers_stride: u32,
    pieces_at: u32,
    walker_count: u32,
    block_steps: u32,
    zero: u32,
}

struct Dispatch {
    tables: Layout,
    serial: u32,
    first_task: u32,
    first_slot: u32,
    first_step: u32,
    end_step: u32,
    padding: u32,
    more_padding: vec2<u32>,
}

struct Map {
    matrix: vec4<f32>,
    sweep_matrix: vec4<f32>,
    offset: vec2<f32>,
    sweep_offset: vec2<f32>,
    color_state: vec4<f32>,
}

struct Task {
    seed: vec4<u32>,
    phases: vec2<u32>,
    start: vec2<f32>,
    ticket: u32,
    flags: u32,
    layer: u32,
    steps: u32,
    warm_up_steps: u32,
    restart_step: u32,
    young_share: f32,
    points_at: u32,
    first_range: u32,
    end_range: u32,
    padding: vec2<u32>,
}

struct SampleRange {
    piece: u32,
    samples: u32,
    first_step: u32,
    first_point: u32,
}

struct Piece {
    matrix: vec4<f32>,
    offset: vec2<f32>,
    corner: vec2<i32>,
    color_base: vec3<f32>,
    color_share: f32,
    size: vec2<u32>,
    keep_row: u32,
    history_depth: u32,
    z_part: vec4<f32>,
    z_part_end: vec2<f32>,
    swept_map: u32,
    padding: u32,
}

struct Walker {
    rng: vec4<u32>,
    // A blend's three channels as bits, or the latest maps, newest in the lowest bits.
    color_state: vec4<u32>,
    position: vec2<f32>,
    state: u32,
    // The walker's place in a sweep, from 0 to 1.
    place: f32,
}

// A copy of `dispatch.tables`, to which `select_layer` adds the task's layer.
var<private> at: Layout;

// Adding this to a whole number leaves that number in the low bits of the float, which is cheaper
// than a conversion, with its clamps.
const WHOLE_NUMBERS = 8388608.0;

@group(0) @binding(0) var<uniform> dispatch: Dispatch;
// The serial number of the last submission that gate.wgsl accepted.
@group(0) @binding(1) var<uniform> accepted: u32;
@group(0) @binding(2) var<storage, read> tasks: array<Task>;
// The tasks' sample ranges, and then their stratified points.
@group(0) @binding(3) var<storage, read> task_words: array<u32>;
@group(0) @binding(4) var<storage, read> maps: array<Map>;
// The plan's other tables; `at` says where each starts.
@group(0) @binding(5) var<storage, read> words: array<u32>;
// The counters, tickets and walkers of tickets.wgsl. FXC refuses a long array that has a fixed size.
@group(0) @binding(6) var<storage, read_write> tally: array<atomic<u32>>;
// The film's bindings come next, from src/engine/gpu/pages.rs. A cell has four totals (hits, red,
// green and blue), each split into a low and a high word; and a packed cell.

fn load_range(index: u32) -> SampleRange {
    let first = 4u * index;
    return SampleRange(task_words[first], task_words[first + 1u], task_words[first + 2u], task_words[first + 3u]);
}

fn four_words(first: u32) -> vec4<u32> {
    return vec4(words[first], words[first + 1u], words[first + 2u], words[first + 3u]);
}

// Pieces are stored in `words`, since WebGPU promises only eight storage buffers.
fn load_piece(index: u32) -> Piece {
    let first = at.pieces_at + PIECE_WORDS * index;
    let place = four_words(first + 4u);
    let color_state = bitcast<vec4<f32>>(four_words(first + 8u));
    let shape = four_words(first + 12u);
    let last = four_words(first + 20u);
    return Piece(
        bitcast<vec4<f32>>(four_words(first)),
        bitcast<vec2<f32>>(place.xy),
        bitcast<vec2<i32>>(place.zw),
        color_state.xyz,
        color_state.w,
        shape.xy,
        shape.z,
        shape.w,
        bitcast<vec4<f32>>(four_words(first + 16u)),
        bitcast<vec2<f32>>(last.xy),
        last.z,
        last.w,
    );
}
