// Sends a settled walker through a word of a zoomed flame. The whole workgroup has the same word.
// src/engine/cpu/nonlinear/words.rs is its twin. src/engine/gpu/words.rs lays the word out in
// `task_words`, and adds the steps' code to `finish_point`.

// Where the current word's record starts, and the current step's parameters.
var<private> word_at: u32;
var<private> parameters_at: u32;

fn word_number(place: u32) -> f32 {
    return bitcast<f32>(task_words[word_at + place]);
}

fn parameter(number: u32) -> f32 {
    return bitcast<f32>(task_words[parameters_at + number]);
}

// Makes the word of `range` the current one, and gives its piece. `whole` covers the image.
fn load_word(task: Task, range: SampleRange, whole: Piece) -> Piece {
    word_at = task.points_at + range.first_point;
    var piece = whole;
    piece.matrix = vec4(word_number(0u), word_number(1u), word_number(2u), word_number(3u));
    piece.offset = vec2(word_number(4u), word_number(5u));
    piece.color_base = vec3(word_number(6u), word_number(7u), word_number(8u));
    piece.color_share = word_number(9u);
    piece.history_depth = task_words[word_at + 10u];
    return piece;
}

fn word_step_count() -> u32 {
    return task_words[word_at + 11u];
}

// Makes this step of the word the current one, and gives the index of its program.
fn load_word_step(step: u32) -> u32 {
    let first = word_at + WORD_HEADER_WORDS + at.state_count + 2u * step;
    parameters_at = word_at + task_words[first + 1u];
    return task_words[first];
}

// The chance that the rule lets the word follow the walker's state.
fn word_keep_chance() -> f32 {
    return word_number(WORD_HEADER_WORDS + walker.state);
}
