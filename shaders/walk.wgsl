// Plays some steps of each of many tasks. A workgroup owns one task, and an invocation one walker.
// The result is the same however a task's steps are shared among dispatches.
// `play_steps` comes from patches.wgsl or nonlinear.wgsl, and `add_point` from scatter.wgsl or
// textbook.wgsl. Drivers inline every call, so large functions are called from one place.

fn is_in_tile(cell: vec2<i32>) -> bool {
    return u32(cell.x) < at.film_width && cell.y >= at.tile_top && cell.y < at.tile_bottom;
}

fn index_of(cell: vec2<i32>) -> u32 {
    return u32(cell.y - at.tile_top) * at.film_width + u32(cell.x);
}

fn plot_walker(piece: Piece) {
    let point = seen_through(piece);
    // Checked as floats, since conversion would round -0.5 into the first cell.
    if all(point.xy >= vec2(0.0)) && all(point.xy < vec2<f32>(piece.size)) {
        if IS_SOLID {
            add_to_solid(piece.corner + vec2<i32>(point.xy), 1u, colored_keys(key_of(point.z), piece));
        } else {
            add_point(piece.corner + vec2<i32>(point.xy), levels(piece));
        }
    }
}

// The task's last sample range that starts by `step`, or else its first.
fn range_at(task: Task, step: u32) -> u32 {
    var first = task.first_range;
    var end = task.end_range;
    while end - first > 1u {
        let middle = (first + end) / 2u;
        if load_range(middle).first_step <= step {
            first = middle;
        } else {
            end = middle;
        }
    }
    return first;
}

fn steps_for(samples: u32) -> u32 {
    return (samples + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
}

// How many of the range's samples the workgroup has taken before `step` of its task.
fn samples_before(range: SampleRange, step: u32) -> u32 {
    let steps = min(max(step, range.first_step) - range.first_step, steps_for(range.samples));
    return min(steps * WORKGROUP_SIZE, range.samples);
}

// This lane's share of `samples`.
fn quota_of(samples: u32, lane: u32, is_due: bool) -> u32 {
    return select(0u, (samples + WORKGROUP_SIZE - 1u - lane) / WORKGROUP_SIZE, is_due);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn walk(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    if accepted != dispatch.serial {
        return;
    }
    at = dispatch.tables;
    let task = tasks[dispatch.first_task + group.x];
    let home = (dispatch.first_slot + group.x) * WORKGROUP_SIZE + lane;
    let steps = vec2(dispatch.first_step, min(dispatch.end_step, task.steps));
    let is_due = sign_in(home, task.ticket + 2u * steps.x);
    select_layer(task.layer);
    if steps.x == 0u {
        seed_walker(task, lane);
    } else {
        restore_walker(home);
    }
    let plotted = play_steps(task, steps, lane, is_due);
    flush_cached_cell();
    if is_due {
        save_walker(home);
        count_points(lane, select(0u, plotted, (task.flags & IS_COUNTED) != 0u));
    }
    sign_out(home, lane, task.ticket + 2u * steps.y, is_due);
}
