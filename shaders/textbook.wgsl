// The plain way to plot, which benchmarks compare with: four global atomics a point, and no
// pieces. Its totals wrap at 2³².

fn add_point(cell: vec2<i32>, color: vec3<u32>) {
    if is_in_tile(cell) {
        let first = 4u * index_of(cell);
        atomicAdd(&low_words[first], 1u);
        atomicAdd(&low_words[first + 1u], color.x);
        atomicAdd(&low_words[first + 2u], color.y);
        atomicAdd(&low_words[first + 3u], color.z);
    }
}

fn end_streak() {}
