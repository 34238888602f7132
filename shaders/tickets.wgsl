// Keeps walkers between dispatches, makes a dispatch safe to submit twice, and proves that it ran.
// src/engine/gpu/walk_queue.rs is the host's half.
//
// `tally` starts with counters for each lane: the workgroups that have finished in this submission,
// and then two words of points plotted. Rows of one word for each walker follow, the first of which
// holds tickets. A ticket rises by 2 for each step of a task, and is odd while its walker is at work.
// So a walker plays each step once and in order, and one that is killed on the way plays no more.
// Every game uses the first COMMON_WORDS rows, and `save_more` and `restore_more` those after them.

fn saved_word(home: u32, row: u32) -> u32 {
    return atomicLoad(&tally[COUNTER_WORDS + row * at.walker_count + home]);
}

fn save_word(home: u32, row: u32, word: u32) {
    atomicStore(&tally[COUNTER_WORDS + row * at.walker_count + home], word);
}

fn saved_words(home: u32, row: u32) -> vec4<u32> {
    return vec4(saved_word(home, row), saved_word(home, row + 1u), saved_word(home, row + 2u), saved_word(home, row + 3u));
}

fn save_words(home: u32, row: u32, four: vec4<u32>) {
    save_word(home, row, four.x);
    save_word(home, row + 1u, four.y);
    save_word(home, row + 2u, four.z);
    save_word(home, row + 3u, four.w);
}

fn save_walker(home: u32) {
    save_words(home, 1u, walker.rng);
    save_words(home, 5u, walker.color_state);
    save_words(home, 9u, vec4(bitcast<vec2<u32>>(walker.position), walker.state, bitcast<u32>(walker.place)));
    save_more(home);
}

fn restore_walker(home: u32) {
    let last = saved_words(home, 9u);
    walker = Walker(saved_words(home, 1u), saved_words(home, 5u), bitcast<vec2<f32>>(last.xy), last.z, bitcast<f32>(last.w));
    restore_more(home);
}

// Returns whether the walker holds `ticket` (is due), and if so marks it as at work.
fn sign_in(home: u32, ticket: u32) -> bool {
    let is_due = saved_word(home, 0u) == ticket;
    if is_due {
        save_word(home, 0u, ticket + 1u);
    }
    return is_due;
}

fn count_points(lane: u32, plotted: u32) {
    let low = WORKGROUP_SIZE + 2u * lane;
    if atomicAdd(&tally[low], plotted) > ~plotted {
        atomicAdd(&tally[low + 1u], 1u);
    }
}

// Counts the walker as finished if it has reached `ticket`, in this submission or an earlier try.
fn sign_out(home: u32, lane: u32, ticket: u32, is_due: bool) {
    var ahead = 0u;
    if is_due {
        save_word(home, 0u, ticket);
    } else {
        ahead = saved_word(home, 0u) - ticket;
    }
    if (ahead & 0x80000001u) == 0u {
        atomicAdd(&tally[lane], 1u);
    }
}
