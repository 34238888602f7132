//! A tile's cells in several sets of buffers, since a device limits the size of each.
//!
//! Cells are numbered row by row, and each page but the last holds the same power of two of them.

use std::ops::Range;

/// The bytes that a cell takes in each of a page's three buffers.
pub const PART_BYTES: [u64; 3] = [16, 16, 8];
pub const PACKED_PART: usize = 2;
/// With this many cells, a page's largest buffer takes 512 MiB.
pub const MAX_PAGE_CELLS: u64 = 1 << 25;
pub const MAX_PAGES: u32 = 16;
/// A walk kernel binds this many storage buffers and uniforms before its pages.
const OTHER_BUFFERS: u32 = 5;
const UNIFORMS: u32 = 2;
const FIRST_BINDING: u32 = OTHER_BUFFERS + UNIFORMS;

/// The number of storage buffers that a walk kernel binds for a film of `pages`.
pub fn buffers_for(pages: u32) -> u32 {
    OTHER_BUFFERS + PART_BYTES.len() as u32 * pages
}

/// The most pages that `limits` allow.
pub fn pages_within(limits: &wgpu::Limits) -> u32 {
    let of_any_kind = limits.max_buffers_and_acceleration_structures_per_shader_stage;
    let buffers =
        limits.max_storage_buffers_per_shader_stage.min(of_any_kind.saturating_sub(UNIFORMS));
    (buffers.saturating_sub(OTHER_BUFFERS) / PART_BYTES.len() as u32).clamp(1, MAX_PAGES)
}

/// Each page that holds some of `cells`, with their range within that page.
pub fn split(cells: Range<u64>, page_cells: u64) -> impl Iterator<Item = (usize, Range<u64>)> {
    (cells.start / page_cells..cells.end.div_ceil(page_cells)).map(move |page| {
        let first = page * page_cells;
        (page as usize, cells.start.saturating_sub(first)..page_cells.min(cells.end - first))
    })
}

/// WGSL for the pages' bindings, and for `add_low`, `add_high` and `add_to_packed`. Each adds to
/// one word of a cell, and gives its old value. `raise_low` takes the maximum instead of adding.
pub fn source(pages: u32, page_cells: u64, has_atomic_64: bool) -> String {
    let packed =
        if has_atomic_64 { ("add_to_packed", "u64", 1) } else { ("add_to_packed", "u32", 2) };
    let parts = [("add_low", "u32", 4), ("add_high", "u32", 4), packed];
    let mut text = String::new();
    for (part, (name, word, words)) in (0..).zip(parts) {
        let mut body = String::new();
        for page in (0..pages).rev() {
            let (binding, first) = (FIRST_BINDING + 3 * page + part, u64::from(page) * page_cells);
            text += &format!(
                "@group(0) @binding({binding}) var<storage, read_write> words_{binding}: array<atomic<{word}>>;\n"
            );
            let add = format!(
                "return atomicAdd(&words_{binding}[{words}u * (cell - {first}u) + word], amount);"
            );
            body += &if page == 0 {
                format!("    {add}\n")
            } else {
                format!("    if cell >= {first}u {{ {add} }}\n")
            };
        }
        let function =
            format!("fn {name}(cell: u32, word: u32, amount: {word}) -> {word} {{\n{body}}}\n");
        text += &function;
        if part == 0 {
            text += &function.replace(name, "raise_low").replace("atomicAdd", "atomicMax");
        }
    }
    text
}
