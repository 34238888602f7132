// Plays segments of chains. A workgroup owns one segment and its workgroup; an invocation owns one walker.
// A small piece is gathered in workgroup memory and then added to the film once.

// Hits alone where the piece has one colour; else four planes: hits, red, green and blue.
var<workgroup> patch: array<atomic<u32>, PATCH_CELLS>;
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
    if !IS_TEXTBOOK && any(carries != vec4(0u)) {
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
        atomicAdd(&patch[first.x], first.y);
        atomicAdd(&patch[second.x], second.y);
        atomicAdd(&patch[third.x], third.y);
        atomicAdd(&patch[fourth.x], fourth.y);
        plotted += first.y + second.y + third.y + fourth.y;
    }
    for (; trial < run.trials; trial += WORKGROUP_SIZE) {
        let hit = step_in_patch(run);
        plotted += hit.y;
        if TINT == UNTINTED {
            atomicAdd(&patch[hit.x], hit.y);
        } else {
            let first = hit.x % PLANE_CELLS;
            let added = levels(run) * hit.y;
            atomicAdd(&patch[first], hit.y);
            atomicAdd(&patch[first + PLANE_CELLS], added.x);
            atomicAdd(&patch[first + 2u * PLANE_CELLS], added.y);
            atomicAdd(&patch[first + 3u * PLANE_CELLS], added.z);
        }
    }
    return plotted;
}

fn flush_patch(run: Run, number: u32) {
    for (var index = number; index < run.size.x * run.size.y; index += WORKGROUP_SIZE) {
        let hits = atomicLoad(&patch[index]);
        if hits == 0u {
            continue;
        }
        atomicStore(&patch[index], 0u);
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
                atomicExchange(&patch[index + PLANE_CELLS], 0u),
                atomicExchange(&patch[index + 2u * PLANE_CELLS], 0u),
                atomicExchange(&patch[index + 3u * PLANE_CELLS], 0u),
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

fn add_point(run: Run) {
    let point = through(run.matrix, run.offset);
    // Checked as floats, since conversion would round -0.5 into the first cell.
    if all(point >= vec2(0.0)) && all(point < vec2<f32>(run.size)) {
        let cell = run.corner + vec2<i32>(point);
        if IS_TEXTBOOK {
            add_to_film(cell, vec4(1u, levels(run)), vec4(0u));
            return;
        }
        if any(cell != streak_cell) {
            end_streak();
        }
        streak_cell = cell;
        streak += vec4(1u, levels(run));
    }
}

// Returns how many steps this walker plotted, in the image or not.
fn plot_on_film(run: Run, number: u32) -> u32 {
    var plotted = 0u;
    for (var trial = number; trial < run.trials; trial += WORKGROUP_SIZE) {
        step_walker_within_reach();
        if is_kept(run) {
            plotted += 1u;
            add_point(run);
        }
    }
    return plotted;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn walk(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) number: u32) {
    let segment = segments[at.first_segment + group.x];
    let home = segment.workgroup * WORKGROUP_SIZE + number;
    load_maps(segment.layer);
    if segment.is_first != 0u {
        seed_walker(segment, number);
    } else {
        walker = walkers[home];
    }
    for (var step = 0u; step < segment.warm_up_steps; step++) {
        if MOTION == WARPED {
            restart(select(0.0, segment.young_share, step + YOUNG_STEPS == segment.warm_up_steps));
            step_warped();
        } else {
            step_walker_within_reach();
        }
    }
    for (var index = number; HAS_PATCH && index < PATCH_CELLS; index += WORKGROUP_SIZE) {
        atomicStore(&patch[index], 0u);
    }
    var plotted = 0u;
    for (var index = segment.first_run; index < segment.end_run; index++) {
        let run = runs[index];
        if MOTION == WARPED {
            plotted += plot_warped(run, number);
        } else if HAS_PATCH && run.is_local != 0u {
            workgroupBarrier();
            plotted += plot_in_patch(run, number);
            workgroupBarrier();
            flush_patch(run, number);
        } else {
            plotted += plot_on_film(run, number);
        }
    }
    end_streak();
    walkers[home] = walker;
    if segment.is_counted != 0u {
        let before = atomicAdd(&plotted_words[2u * number], plotted);
        if before + plotted < before {
            atomicAdd(&plotted_words[2u * number + 1u], 1u);
        }
    }
}
