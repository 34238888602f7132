// Plays segments of chains. A workgroup owns one segment, and an invocation one walker.
// `add_point` and `play_runs` come from plot.wgsl, or from textbook.wgsl.

fn plot_walker(run: Run) {
    let point = through(run.matrix, run.offset);
    // Checked as floats, since conversion would round -0.5 into the first cell.
    if all(point >= vec2(0.0)) && all(point < vec2<f32>(run.size)) {
        add_point(run.corner + vec2<i32>(point), levels(run));
    }
}

// Returns how many steps this walker plotted, in the image or not.
fn plot_on_film(run: Run, number: u32) -> u32 {
    if MOTION == WARPED {
        return plot_warped(run, number);
    }
    var plotted = 0u;
    for (var trial = number; trial < run.trials; trial += WORKGROUP_SIZE) {
        step_walker_within_reach();
        if is_kept(run) {
            plotted += 1u;
            plot_walker(run);
        }
    }
    return plotted;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn walk(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) number: u32) {
    let segment = segments[group.x];
    let home = segment.slot * WORKGROUP_SIZE + number;
    let is_due = sign_in(segment, home);
    load_maps(segment.layer);
    if (segment.flags & IS_FIRST) != 0u {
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
    let plotted = play_runs(segment, number, is_due);
    if is_due {
        walkers[home] = walker;
        sign_out(segment, home, number, plotted);
    }
}
