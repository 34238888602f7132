// The plain way to plot, which benchmarks compare with: four global atomics a point, and no
// pieces. Its totals wrap at 2³².

fn add_point(cell: vec2<i32>, color: vec3<u32>) {
    if is_in_tile(cell) {
        let index = index_of(cell);
        add_low(index, 0u, 1u);
        add_low(index, 1u, color.x);
        add_low(index, 2u, color.y);
        add_low(index, 3u, color.z);
    }
}

fn flush_cached_cell() {}
