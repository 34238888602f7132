// One walker and its step; an invocation owns one. src/engine/cpu/walkers.rs is its twin.
// The host puts the game's structure before this file, as constants.

var<private> walker: Walker;
// Where the maps of the task's layer start, and the matrix of the first.
var<private> first_map: u32;
var<private> first_matrix: vec4<f32>;
// Under the even sampler: where the stratified points start in `task_words`, and the next one to load.
var<private> points_at: u32;
var<private> next_point: u32;

fn select_layer(layer: u32) {
    first_map = layer * at.map_count;
    first_matrix = maps[first_map].matrix;
    at.numbers_at += layer * at.numbers_stride;
}

fn map_record(map: u32) -> Map {
    return maps[first_map + map];
}

fn next_word() -> u32 {
    var rng = walker.rng;
    let word = random_word(&rng);
    walker.rng = rng;
    return word;
}

fn random_point() -> vec2<f32> {
    return 2.0 * vec2(unit_float(next_word()), unit_float(next_word())) - 1.0;
}

fn seed_walker(task: Task, lane: u32) {
    var phases = task.phases + lane * vec2(PHASE_STEP_0, PHASE_STEP_1);
    if (task.flags & IS_SLICED) != 0u {
        phases.x = (task.flags & ~(0xffffffffu >> SLICE_BITS)) | (phases.x >> SLICE_BITS);
    }
    walker.rng = seeded_rng(task.seed, lane);
    walker.position = task.start;
    if MOTION == NONLINEAR {
        walker.position = random_point();
    }
    walker.place = unit_float(phases.x);
    let stop = at.ramp_at + 3u * u32(walker.place * f32(at.ramp_length));
    walker.color_state = select(vec4(0u), vec4(words[stop], words[stop + 1u], words[stop + 2u], 0u), COLOR_STATE != HISTORY);
    var first = 0u;
    var last = at.state_count - 1u;
    while first < last {
        let middle = (first + last) / 2u;
        if words[at.state_limits_at + middle] <= phases.y >> 1u {
            first = middle + 1u;
        } else {
            last = middle;
        }
    }
    walker.state = first;
}

// See src/plan/alias.rs for why `min` picks from an alias table.
fn pick_map(random: u32) -> u32 {
    let columns = 1u << at.map_bits;
    let entry = words[at.alias_at + (walker.state << at.map_bits) + (random & (columns - 1u))];
    let map = min(random | columns, entry) & (columns - 1u);
    if MEMORY == LAST_MAP {
        walker.state = map;
    } else if MEMORY == LAST_MAP_AND_REPEAT {
        walker.state = 2u * map + u32(map == walker.state >> 1u);
    } else if MEMORY == WAS_MAP_ZERO {
        walker.state = u32(map == 0u);
    }
    return map;
}

// `matrix` is (a, b, c, d).
fn through(matrix: vec4<f32>, offset: vec2<f32>) -> vec2<f32> {
    return matrix.xz * walker.position.x + (matrix.yw * walker.position.y + offset);
}

fn apply_map(map: u32) {
    var matrix = first_matrix;
    if !SHARED_MATRIX {
        matrix = map_record(map).matrix;
    }
    var offset = map_record(map).offset;
    if MOTION == SWEEP {
        matrix += map_record(map).sweep_matrix * walker.place;
        offset += map_record(map).sweep_offset * walker.place;
    }
    if HAS_Z {
        apply_map_3d(map, matrix, offset);
    } else {
        walker.position = through(matrix, offset);
    }
}

// In a sliced sweep, the piece as it is for this walker's cut.
fn with_swept_map(whole: Piece) -> Piece {
    var piece = whole;
    if MOTION == SWEEP && piece.swept_map != 0xffffffffu {
        let map = map_record(piece.swept_map);
        let matrix = map.matrix + map.sweep_matrix * walker.place;
        let offset = map.offset + map.sweep_offset * walker.place;
        piece.offset += whole.matrix.xz * offset.x + whole.matrix.yw * offset.y;
        piece.matrix = whole.matrix.xxzz * matrix.xyxy + whole.matrix.yyww * matrix.zwzw;
    }
    return piece;
}

// Moves to the principal square root.
fn take_root() {
    let z = walker.position;
    let larger = sqrt(0.5 * (length(z) + abs(z.x)));
    let smaller = abs(z.y) / max(2.0 * larger, 1e-30);
    let root = select(vec2(smaller, larger), vec2(larger, smaller), z.x >= 0.0);
    walker.position = vec2(root.x, select(root.y, -root.y, z.y < 0.0));
}

// Keeps the root and gives 0, or negates it and gives 1.
fn choose_sign(random: u32) -> u32 {
    let root = walker.position;
    let side = f32(at.steering_side);
    let place = (root + at.steering_radius) * (0.5 * side / at.steering_radius);
    let cell = vec2<u32>(vec2<i32>(clamp(place, vec2(0.0), vec2(side - 1.0))));
    let chance = bitcast<f32>(words[at.steering_at + cell.y * at.steering_side + cell.x]);
    let principal = unit_float(random) < chance;
    walker.position = select(-root, root, principal);
    return u32(!principal);
}

fn point_word(column: u32) -> u32 {
    return task_words[points_at + column * (at.point_count + POINT_OVERLAP) + (next_point & (at.point_count - 1u))];
}

// Loads the walker from the stratified points, in place of a step. See src/plan/stratified.rs.
fn load_walker() {
    walker.position = bitcast<vec2<f32>>(vec2(point_word(0u), point_word(1u)));
    if HAS_Z {
        walker_z = bitcast<f32>(point_word(POINT_Z));
    }
    if MEMORY != NOTHING {
        walker.state = point_word(POINT_STATE);
        walker.rng.y = point_word(POINT_KEEP_WORD);
    }
    if COLOR_STATE != UNCOLORED {
        walker.color_state = vec4(point_word(POINT_COLOR), point_word(POINT_COLOR + 1u), point_word(POINT_COLOR + 2u), point_word(POINT_COLOR + 3u));
    }
    next_point += WORKGROUP_SIZE;
}

fn step_walker() {
    if IS_EVEN {
        load_walker();
        return;
    }
    let random = next_word();
    var map = pick_map(random);
    if MOTION == SQUARE_ROOT {
        map = choose_sign(random);
        apply_map(map);
        take_root();
    } else {
        apply_map(map);
    }
    color_walker(map);
}

// `color` is a map's colour, and then the share of the walker's old colour that is kept.
fn blend_color(color: vec4<f32>) {
    let color_state = (bitcast<vec3<f32>>(walker.color_state.xyz) - color.xyz) * color.w + color.xyz;
    walker.color_state = vec4(bitcast<vec3<u32>>(color_state), 0u);
}

fn color_walker(map: u32) {
    if COLOR_STATE == PALETTE {
        let color = map_record(map).color_state;
        walker.color_state.x = bitcast<u32>((bitcast<f32>(walker.color_state.x) - color.x) * color.w + color.x);
    } else if COLOR_STATE == BLEND {
        blend_color(map_record(map).color_state);
    } else if COLOR_STATE == HISTORY {
        let oldest = (walker.color_state.xyz >> vec3(2u * HISTORY_BITS)) & vec3((1u << HISTORY_BITS) - 1u);
        walker.color_state = (walker.color_state << vec4(HISTORY_BITS)) | vec4(map, oldest);
    }
}

// Steps and then clamps, for games with no known bound, whose walkers could otherwise overflow.
fn step_walker_within_reach() {
    step_walker();
    walker.position = clamp(walker.position, vec2(-FARTHEST), vec2(FARTHEST));
    walker_z = clamp(walker_z, -FARTHEST, FARTHEST);
}

// `values[index]`. Indexing a vector with a variable would put it in memory on some drivers.
fn component(values: vec4<u32>, index: u32) -> u32 {
    let pair = select(values.xz, values.yw, (index & 1u) != 0u);
    return select(pair.x, pair.y, (index & 2u) != 0u);
}

// The red, green and blue that the walker's point adds through `piece`.
fn levels(piece: Piece) -> vec3<u32> {
    if COLOR_STATE == PALETTE {
        let count = f32(at.palette_length);
        let place = clamp((piece.color_base.x + bitcast<f32>(walker.color_state.x) * piece.color_share) * count, 0.0, count - 1.0);
        return ((vec3(words[at.palette_at + u32(i32(place))]) >> vec3(0u, 8u, 16u)) & vec3(0xffu)) * 257u;
    }
    var color_state = piece.color_base;
    if COLOR_STATE == BLEND {
        color_state += bitcast<vec3<f32>>(walker.color_state.xyz) * piece.color_share;
    } else if COLOR_STATE == HISTORY {
        let word = component(walker.color_state, piece.history_depth / 3u);
        let map = (word >> (piece.history_depth % 3u * HISTORY_BITS)) & ((1u << HISTORY_BITS) - 1u);
        color_state = map_record(map).color_state.xyz;
    }
    return vec3<u32>(vec3<i32>(min(color_state * color_state, vec3(1.0)) * FULL_LEVEL + 0.5));
}

// Whether the rule lets `piece` follow the walker's state.
fn is_kept(piece: Piece) -> bool {
    if MEMORY == NOTHING {
        return true;
    }
    let threshold = words[at.keep_rows_at + piece.keep_row * at.keep_row_length + walker.state];
    return (walker.rng.y >> 1u) < threshold;
}
