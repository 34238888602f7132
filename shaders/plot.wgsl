// How points reach the film. A small piece is gathered in workgroup memory, and added once.

// Hits alone where the piece has one colour; else four planes: hits, red, green and blue.
var<workgroup> local_sums: array<atomic<u32>, PATCH_CELLS>;
const PLANE_CELLS = PATCH_CELLS / 4u;

// Adds 64-bit amounts to a cell's four totals. Whoever wraps a low word carries into the high one.
fn add_to_film(cell: vec2<i32>, low: vec4<u32>, high: vec4<u32>) {
    if u32(cell.x) >= at.film_width || cell.y < at.tile_top || cell.y >= at.tile_bottom {
        return;
    }
    let first = 4u * (u32(cell.y - at.tile_top) * at.film_width + u32(cell.x));
    let before = vec4(
        atomicAdd(&low_words[first], low.x),
        atomicAdd(&low_words[first + 1u], low.y),
        atomicAdd(&low_words[first + 2u], low.z),
        atomicAdd(&low_words[first + 3u], low.w),
    );
    let carries = high + vec4<u32>(before + low < before);
    if any(carries != vec4(0u)) {
        atomicAdd(&high_words[first], carries.x);
        atomicAdd(&high_words[first + 1u], carries.y);
        atomicAdd(&high_words[first + 2u], carries.z);
        atomicAdd(&high_words[first + 3u], carries.w);
    }
}

// Takes a step. Gives its cell of the patch, and 1 if it is plotted or 0 if not: adding zero is
// cheaper than a branch that walkers take at random.
fn step_in_patch(run: Run) -> vec2<u32> {
    step_walker();
    let cell = vec2<u32>(vec2<i32>(through(run.matrix, run.offset)));
    return vec2((cell.y * run.size.x + cell.x) % PATCH_CELLS, u32(is_kept(run)));
}

// Returns how many steps this walker plotted.
fn plot_in_patch(run: Run, number: u32) -> u32 {
    var plotted = 0u;
    var trial = number;
    // Four steps go ahead of their four adds, so that neither waits for the other.
    for (; TINT == UNTINTED && trial + 3u * WORKGROUP_SIZE < run.trials; trial += 4u * WORKGROUP_SIZE) {
        let first = step_in_patch(run);
        let second = step_in_patch(run);
        let third = step_in_patch(run);
        let fourth = step_in_patch(run);
        atomicAdd(&local_sums[first.x], first.y);
        atomicAdd(&local_sums[second.x], second.y);
        atomicAdd(&local_sums[third.x], third.y);
        atomicAdd(&local_sums[fourth.x], fourth.y);
        plotted += first.y + second.y + third.y + fourth.y;
    }
    for (; trial < run.trials; trial += WORKGROUP_SIZE) {
        let hit = step_in_patch(run);
        plotted += hit.y;
        if TINT == UNTINTED {
            atomicAdd(&local_sums[hit.x], hit.y);
        } else {
            let first = hit.x % PLANE_CELLS;
            let added = levels(run) * hit.y;
            atomicAdd(&local_sums[first], hit.y);
            atomicAdd(&local_sums[first + PLANE_CELLS], added.x);
            atomicAdd(&local_sums[first + 2u * PLANE_CELLS], added.y);
            atomicAdd(&local_sums[first + 3u * PLANE_CELLS], added.z);
        }
    }
    return plotted;
}

fn flush_patch(run: Run, number: u32) {
    for (var index = number; index < run.size.x * run.size.y; index += WORKGROUP_SIZE) {
        let hits = atomicLoad(&local_sums[index]);
        if hits == 0u {
            continue;
        }
        atomicStore(&local_sums[index], 0u);
        let cell = run.corner + vec2<i32>(vec2(index % run.size.x, index / run.size.x));
        if TINT == UNTINTED {
            // Hits times a 16-bit level can pass 32 bits, so the halves are multiplied apart.
            let each = vec4(1u, levels(run));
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
            add_to_film(cell, sums, vec4(0u));
        }
    }
}

// A walker that stays in one cell, as at a fixed point or a small cut, adds its hits in one go,
// since atomics on one address run one after another. A segment is too short for the sums to wrap.
var<private> streak_cell: vec2<i32>;
var<private> streak: vec4<u32>;

fn end_streak() {
    if streak.x != 0u {
        add_to_film(streak_cell, streak, vec4(0u));
    }
    streak = vec4(0u);
}

fn add_point(cell: vec2<i32>, color: vec3<u32>) {
    if any(cell != streak_cell) {
        end_streak();
    }
    streak_cell = cell;
    streak += vec4(1u, color);
}

// Returns how many steps this walker plotted.
fn play_runs(segment: Segment, number: u32, is_due: bool) -> u32 {
    for (var index = number; HAS_PATCH && index < PATCH_CELLS; index += WORKGROUP_SIZE) {
        atomicStore(&local_sums[index], 0u);
    }
    var plotted = 0u;
    for (var index = segment.first_run; index < segment.end_run; index++) {
        if HAS_PATCH && runs[index].is_local != 0u {
            let run = run_if_due(index, is_due);
            workgroupBarrier();
            plotted += plot_in_patch(run, number);
            workgroupBarrier();
            flush_patch(run, number);
        } else {
            plotted += plot_on_film(run_if_due(index, is_due), number);
        }
    }
    end_streak();
    return plotted;
}
