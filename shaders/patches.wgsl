// Plays part of a task of any game but a flame. A small piece is gathered in workgroup memory, and
// added to the film once.

// The patch. A piece of one colour keeps hits, and for a solid a second plane of keys. Other pieces
// keep four planes: hits, red, green and blue.
var<workgroup> local_sums: array<atomic<u32>, PATCH_CELLS>;
const PLANE_CELLS = PATCH_CELLS / 4u;
const HALF_CELLS = PATCH_CELLS / 2u;

// Adds 64-bit amounts to a cell's four wide totals.
fn add_to_film(cell: vec2<i32>, low: vec4<u32>, high: vec4<u32>) {
    if !is_in_tile(cell) {
        return;
    }
    let index = index_of(cell);
    let before = vec4(
        add_low(index, 0u, low.x),
        add_low(index, 1u, low.y),
        add_low(index, 2u, low.z),
        add_low(index, 3u, low.w),
    );
    let carries = high + vec4<u32>(before + low < before);
    if any(carries != vec4(0u)) {
        add_high(index, 0u, carries.x);
        add_high(index, 1u, carries.y);
        add_high(index, 2u, carries.z);
        add_high(index, 3u, carries.w);
    }
}

// Takes a step. Returns the point's cell of the patch; `weight` if it is plotted, or 0 if not; and
// a solid's key. Adding zero is cheaper than a branch that walkers take at random.
fn step_in_patch(piece: Piece, weight: u32) -> vec3<u32> {
    if SPILLS {
        step_walker_within_reach();
    } else {
        step_walker();
    }
    // The index's terms are whole numbers, so their sum is exact in any order a compiler picks.
    let point = seen_through(piece);
    let cell = floor(point.xy);
    let index = bitcast<u32>(cell.y * f32(piece.size.x) + (cell.x + WHOLE_NUMBERS));
    return vec3(index % PATCH_CELLS, select(0u, weight, is_kept(piece)), key_of(point.z));
}

// If the walker's point is outside the patch, plots it on the film and returns true.
fn spill(piece: Piece) -> bool {
    let point = floor(through(piece.matrix, piece.offset));
    let is_outside = any(point < vec2(0.0)) || any(point >= vec2<f32>(piece.size));
    if is_outside {
        add_point(piece.corner + vec2<i32>(clamp(point, vec2(-1e9), vec2(1e9))), levels(piece));
    }
    return is_outside;
}

fn keep_in_patch(piece: Piece, hit: vec3<u32>) {
    let first = hit.x % select(PLANE_CELLS, HALF_CELLS, COLOR_STATE == UNCOLORED);
    atomicAdd(&local_sums[first], hit.y);
    if COLOR_STATE == UNCOLORED {
        atomicMax(&local_sums[first + HALF_CELLS], hit.z * hit.y);
    } else {
        let keys = colored_keys(hit.z, piece) * hit.y;
        atomicMax(&local_sums[first + PLANE_CELLS], keys.x);
        atomicMax(&local_sums[first + 2u * PLANE_CELLS], keys.y);
        atomicMax(&local_sums[first + 3u * PLANE_CELLS], keys.z);
    }
}

// Returns how many steps this walker plotted. `weight` is 1, or 0 for a walker that is not due.
fn plot_in_patch(piece: Piece, samples: u32, lane: u32, weight: u32) -> u32 {
    var plotted = 0u;
    // The loops are the same for all walkers, so their counters need no vector arithmetic.
    var done = 0u;
    // Four steps come before their four adds, so that steps and adds do not wait for each other.
    for (; COLOR_STATE == UNCOLORED && !SPILLS && !IS_SOLID && done + 4u * WORKGROUP_SIZE <= samples; done += 4u * WORKGROUP_SIZE) {
        let first = step_in_patch(piece, weight);
        let second = step_in_patch(piece, weight);
        let third = step_in_patch(piece, weight);
        let fourth = step_in_patch(piece, weight);
        atomicAdd(&local_sums[first.x], first.y);
        atomicAdd(&local_sums[second.x], second.y);
        atomicAdd(&local_sums[third.x], third.y);
        atomicAdd(&local_sums[fourth.x], fourth.y);
        plotted += first.y + second.y + third.y + fourth.y;
    }
    for (; done < samples; done += WORKGROUP_SIZE) {
        var hit = step_in_patch(piece, select(0u, weight, lane < samples - done));
        plotted += hit.y;
        if SPILLS && hit.y != 0u && spill(piece) {
            hit.y = 0u;
        }
        if IS_SOLID {
            keep_in_patch(piece, hit);
        } else if COLOR_STATE == UNCOLORED {
            atomicAdd(&local_sums[hit.x], hit.y);
        } else {
            let first = hit.x % PLANE_CELLS;
            let added = levels(piece) * hit.y;
            atomicAdd(&local_sums[first], hit.y);
            atomicAdd(&local_sums[first + PLANE_CELLS], added.x);
            atomicAdd(&local_sums[first + 2u * PLANE_CELLS], added.y);
            atomicAdd(&local_sums[first + 3u * PLANE_CELLS], added.z);
        }
    }
    return plotted;
}

fn flush_patch(piece: Piece, lane: u32) {
    for (var index = lane; index < piece.size.x * piece.size.y; index += WORKGROUP_SIZE) {
        let hits = atomicLoad(&local_sums[index]);
        if hits == 0u {
            continue;
        }
        atomicStore(&local_sums[index], 0u);
        let cell = piece.corner + vec2<i32>(vec2(index % piece.size.x, index / piece.size.x));
        if COLOR_STATE == UNCOLORED && IS_SOLID {
            add_to_solid(cell, hits, colored_keys(atomicExchange(&local_sums[index + HALF_CELLS], 0u), piece));
        } else if COLOR_STATE == UNCOLORED {
            // Hits times a 16-bit level can pass 32 bits, so the halves are multiplied apart.
            let each = vec4(1u, levels(piece));
            let lower = each * (hits & 0xffffu);
            let upper = each * (hits >> 16u);
            let low = lower + (upper << vec4(16u));
            add_to_film(cell, low, (upper >> vec4(16u)) + vec4<u32>(low < lower));
        } else {
            let sums = vec4(
                hits,
                atomicExchange(&local_sums[index + PLANE_CELLS], 0u),
                atomicExchange(&local_sums[index + 2u * PLANE_CELLS], 0u),
                atomicExchange(&local_sums[index + 3u * PLANE_CELLS], 0u),
            );
            if IS_SOLID {
                add_to_solid(cell, hits, sums.yzw);
            } else {
                add_to_film(cell, sums, vec4(0u));
            }
        }
    }
}

// Returns how many steps this walker plotted, in the image or not.
fn plot_on_film(piece: Piece, quota: u32) -> u32 {
    var plotted = 0u;
    for (var step = 0u; step < quota; step++) {
        if IS_EVEN {
            // Colours are rounded at random, and loading a point does not advance the RNG.
            next_word();
        }
        step_walker_within_reach();
        if is_kept(piece) {
            plotted += 1u;
            plot_walker(piece);
        }
    }
    return plotted;
}

fn save_more(home: u32) {
    if HAS_Z {
        save_word(home, COMMON_WORDS, bitcast<u32>(walker_z));
    }
}

fn restore_more(home: u32) {
    if HAS_Z {
        walker_z = bitcast<f32>(saved_word(home, COMMON_WORDS));
    }
}

// Plays the task from step `steps.x` up to `steps.y`. Returns how many points this walker plotted.
fn play_steps(task: Task, steps: vec2<u32>, lane: u32, is_due: bool) -> u32 {
    for (var step = steps.x; step < min(steps.y, task.warm_up_steps); step++) {
        step_walker_within_reach();
    }
    for (var index = lane; HAS_PATCH && index < PATCH_CELLS; index += WORKGROUP_SIZE) {
        atomicStore(&local_sums[index], 0u);
    }
    points_at = task.points_at;
    var plotted = 0u;
    for (var index = range_at(task, steps.x); index < task.end_range; index++) {
        let range = load_range(index);
        if range.first_step >= steps.y {
            break;
        }
        let skipped = samples_before(range, steps.x);
        let samples = samples_before(range, steps.y) - skipped;
        let piece = with_swept_map(load_piece(range.piece & ~HAS_PATCH_BIT));
        next_point = range.first_point + skipped + lane;
        if HAS_PATCH && (range.piece & HAS_PATCH_BIT) != 0u {
            workgroupBarrier();
            plotted += plot_in_patch(piece, samples, lane, u32(is_due));
            workgroupBarrier();
            flush_patch(piece, lane);
        } else {
            plotted += plot_on_film(piece, quota_of(samples, lane, is_due));
        }
    }
    return plotted;
}
