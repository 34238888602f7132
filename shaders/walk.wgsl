// Plays segments of chains. A workgroup owns one segment, and an invocation one walker.
// `play_segment` comes from patches.wgsl or warp.wgsl, and `add_point` from scatter.wgsl or
// textbook.wgsl. Drivers inline every call, so large functions are called from one place.

fn is_in_tile(cell: vec2<i32>) -> bool {
    return u32(cell.x) < at.film_width && cell.y >= at.tile_top && cell.y < at.tile_bottom;
}

fn index_of(cell: vec2<i32>) -> u32 {
    return u32(cell.y - at.tile_top) * at.film_width + u32(cell.x);
}

fn plot_walker(run: Run) {
    let point = seen_through(run);
    // Checked as floats, since conversion would round -0.5 into the first cell.
    if all(point.xy >= vec2(0.0)) && all(point.xy < vec2<f32>(run.size)) {
        if IS_SOLID {
            add_to_solid(run.corner + vec2<i32>(point.xy), 1u, tinted_keys(key_of(point.z), run));
        } else {
            add_point(run.corner + vec2<i32>(point.xy), levels(run));
        }
    }
}

// This walker's share of a run's trials.
fn quota_of(run: Run, number: u32, is_due: bool) -> u32 {
    return select(0u, (run.trials + WORKGROUP_SIZE - 1u - number) / WORKGROUP_SIZE, is_due);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn walk(
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(num_workgroups) groups: vec3<u32>,
    @builtin(local_invocation_index) number: u32,
) {
    at = uploaded_layout;
    if !IS_HARDWARE && 2u * group.x < groups.x {
        at.second_copy_at = 0u;
    }
    let segment = segments[group.x];
    let home = segment.slot * WORKGROUP_SIZE + number;
    let is_due = sign_in(segment, home);
    load_maps(segment.layer);
    if (segment.flags & IS_FIRST) != 0u {
        seed_walker(segment, number);
    } else {
        walker = tally.walkers[home];
        if HAS_Z {
            walker_z = tally.carried[home];
        }
    }
    let plotted = play_segment(segment, number, is_due);
    end_streak();
    if IS_APART {
        pay_debt();
    }
    if is_due {
        tally.walkers[home] = walker;
        if HAS_Z {
            tally.carried[home] = walker_z;
        }
        sign_out(segment, home, number, plotted);
    }
}
