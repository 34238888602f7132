//! The modules depend on one another as docs/architecture.md says.

use std::collections::HashMap;
use std::fs::read_to_string;
use std::path::{Path, PathBuf};

fn files_under(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn the_core_reads_no_clock_starts_no_thread_and_touches_no_file() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let core =
        ["plan", "film", "engine", "accumulator"].map(|module| files_under(&root.join(module)));
    for file in core.iter().flatten().filter(|file| !file.ends_with("tests.rs")) {
        let text = read_to_string(file).unwrap();
        let code = text.split("mod tests {").next().unwrap().lines();
        for line in code.filter(|line| !line.trim_start().starts_with("//")) {
            for word in
                ["Instant", "std::fs", "std::thread", "block_on", "rayon::prelude", "PoolBuilder"]
            {
                assert!(!line.contains(word), "{file:?} uses {word}");
            }
        }
    }
}

#[test]
fn each_module_uses_only_those_above_it_in_the_table() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = read_to_string(root.join("docs/architecture.md")).unwrap();
    let section = page.split("\n## ").find(|section| section.starts_with("Modules")).unwrap();
    let table = section.lines().filter(|line| line.starts_with("| `"));
    let modules: Vec<&str> = table
        .flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2))
        .collect();

    let library = read_to_string(root.join("src/lib.rs")).unwrap();
    for module in library
        .lines()
        .filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'))
    {
        assert!(
            ["testing", "fuzzing"].contains(&module) || modules.contains(&module),
            "{module} is not in the table"
        );
    }
    for (rank, module) in modules.iter().enumerate() {
        let files = files_under(&root.join("src").join(module));
        for file in files.iter().filter(|file| !file.ends_with("tests.rs")) {
            let text = read_to_string(file).unwrap();
            let code = text.split("mod tests {").next().unwrap();
            for used in modules_used(code) {
                assert!(!modules[rank + 1..].contains(&used), "{file:?} uses {used}");
            }
        }
    }
}

/// The first name of each path from `crate::`, with those in a group such as `crate::{a, b::c}`.
fn modules_used(code: &str) -> Vec<&str> {
    let lines = code.split("crate::").zip(code.split("crate::").skip(1));
    let is_in_comment = |before: &str| before.rsplit('\n').next().unwrap().contains("//");
    let mut used = Vec::new();
    for (_, path) in lines.filter(|(before, _)| !is_in_comment(before)) {
        let mut depth = 0;
        for (at, mark) in path.match_indices(['{', ',', '}']).filter(|_| path.starts_with('{')) {
            depth += i32::from(mark == "{") - i32::from(mark == "}");
            match depth {
                0 => break,
                1 => used.push(first_name(path[at + 1..].trim_start())),
                _ => {}
            }
        }
        used.push(first_name(path));
    }
    used.retain(|name| !name.is_empty());
    used
}

fn first_name(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

#[test]
fn grouped_imports_count_as_uses() {
    let code = "use crate::{a, b::{c, d},\n e::f};\n// crate::g\ncrate::h::i(j, k)";
    assert_eq!(modules_used(code), ["a", "b", "e", "h"]);
}

#[test]
fn no_two_types_have_one_name() {
    let mut homes = HashMap::new();
    for file in files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        let text = read_to_string(&file).unwrap();
        for line in text.lines().filter(|line| !line.starts_with([' ', '/'])) {
            let mut words = line.split(' ').skip_while(|word| word.starts_with("pub"));
            let (Some("struct" | "enum" | "trait" | "type"), Some(name)) =
                (words.next(), words.next().map(first_name))
            else {
                continue;
            };
            // Each command has its arguments.
            let other = homes.insert(name.to_owned(), file.clone()).filter(|_| name != "Args");
            assert_eq!(other, None, "{file:?} also has a type {name}");
        }
    }
}
