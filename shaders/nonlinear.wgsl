// Plays part of a task of a flame. src/engine/cpu/nonlinear.rs is its twin.
// src/engine/gpu/variations.rs adds `vary`, `finish_point` and `chance_of`, with just what the scene
// uses, and the functions that move its further channels. `take_steps` comes from lockstep.wgsl.

// How many bad steps the walker has just taken in a row.
var<private> bad_steps: u32;
// The first CARRIED entries are the walker's further channels. The last is a dummy for absent ones.
var<private> carried: array<f32, MAX_CARRIED + 1u>;

fn table_entry(place: u32) -> f32 {
    return bitcast<f32>(words[place]);
}

// Gives the walker, with the chance `share`, a random place and palette index.
fn restart(share: f32) {
    if unit_float(next_word()) < share {
        walker.position = random_point();
        carried[Z_SLOT] = 0.0;
        carried[INDEX_SLOT] = unit_float(next_word());
        if COLOR_STATE == PALETTE {
            walker.color_state.x = bitcast<u32>(carried[INDEX_SLOT]);
        }
    }
}

// Moves the walker to a random place if it has diverged, and returns whether it had.
fn replace_bad() -> bool {
    // Bits order like magnitudes, with infinity and NaN above all, so no float comparison is needed.
    // Metal's fast math assumes that floats are finite, and would drop a test that it could see through.
    // It cannot know that `at.zero` leaves the bits as they are.
    let bits = bitcast<vec2<u32>>(walker.position) ^ vec2(at.zero);
    let is_bad = any((bits & vec2(0x7fffffffu)) > vec2(FARTHEST_GOOD_BITS));
    if is_bad {
        walker.position = 2.0 * vec2(random_uniform(), random_uniform()) - 1.0;
    }
    return is_bad;
}

// Takes the step that `random` picks. Returns the chance that the new point is drawn, or -1 if the
// step went bad and must be taken again. The last of MAX_BAD_STEPS in a row is accepted.
fn step_nonlinear(random: u32) -> f32 {
    let map = pick_map(random);
    variation_rng = next_word();
    vary(map);
    let is_bad = replace_bad();
    carried[Z_SLOT] = select(carried[Z_SLOT], 0.0, is_bad);
    color_walker(map);
    bad_steps = select(0u, bad_steps + 1u, is_bad && bad_steps < MAX_BAD_STEPS - 1u);
    return select(chance_of(map), -1.0, bad_steps != 0u);
}

// Returns 1 if the step counts, else 0. While walkers warm up, even a bad step counts.
fn step_and_plot(piece: Piece, random: u32, is_warm: bool, is_wanted: bool) -> u32 {
    let chance = step_nonlinear(random);
    let unfinished = walker;
    var hidden = 0.0;
    var shown = chance;
    if HAS_LAST && (is_warm || !HAS_WORDS) {
        hidden = finish_point(1.0 / length(piece.matrix.xy));
        let is_bad = replace_bad();
        if HAS_WORDS {
            // The word's own latest map is the one that is shown or not, and its mass has that chance.
            shown = select(word_keep_chance(), 0.0, is_bad);
        }
    }
    shown *= max(1.0 - hidden, 0.0);
    // Most points are certain to be shown, and need no random number.
    if is_warm && is_wanted && (shown >= 1.0 || random_uniform() < shown) {
        plot_walker(piece);
    }
    walker.position = unfinished.position;
    walker.color_state = unfinished.color_state;
    return u32(is_wanted && (chance >= 0.0 || !is_warm || HAS_WORDS));
}

fn save_more(home: u32) {
    save_word(home, COMMON_WORDS, bad_steps);
    save_channels(home, COMMON_WORDS + 1u);
}

fn restore_more(home: u32) {
    bad_steps = saved_word(home, COMMON_WORDS);
    restore_channels(home, COMMON_WORDS + 1u);
}

// Plays the task from step `steps.x` up to `steps.y`. Returns how many points this walker plotted,
// in the image or not.
//
// Lanes make up for their bad steps at the end of each block of steps. Dispatches start and end only
// between blocks, so their lengths do not change the result.
fn play_steps(task: Task, steps: vec2<u32>, lane: u32, is_due: bool) -> u32 {
    if steps.x == 0u {
        carried[INDEX_SLOT] = unit_float(next_word());
        if STARTS > 0u {
            // A deterministic map's walkers start on its attractor.
            let place = at.numbers_at + STARTS_AT + 3u * u32(unit_float(next_word()) * f32(STARTS));
            walker.position = vec2(table_entry(place), table_entry(place + 1u));
            carried[Z_SLOT] = table_entry(place + 2u);
        }
    }
    var plotted = 0u;
    for (var step = steps.x; step < steps.y;) {
        if step == task.restart_step {
            restart(task.young_share);
        }
        let range = load_range(range_at(task, step));
        var end = min(steps.y, (step | (dispatch.tables.block_steps - 1u)) + 1u);
        var quota = 0u;
        if step < task.warm_up_steps {
            end = min(end, task.warm_up_steps);
            end = select(end, min(end, task.restart_step), step < task.restart_step);
            quota = end - step;
        } else {
            end = min(end, range.first_step + steps_for(range.samples));
            quota = quota_of(samples_before(range, end) - samples_before(range, step), lane, is_due);
            plotted += quota;
        }
        var piece = load_piece(range.piece);
        if HAS_WORDS {
            piece = load_word(task, range, piece);
        }
        take_steps(task, piece, vec2(step, end), lane, quota);
        step = end;
    }
    return plotted;
}
