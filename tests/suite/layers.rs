//! The modules depend on one another as docs/architecture.md says.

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
    let table = page.split("\n## ").next().unwrap().lines().filter(|line| line.starts_with("| `"));
    let modules: Vec<&str> = table
        .flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2))
        .collect();

    let library = read_to_string(root.join("src/lib.rs")).unwrap();
    for module in library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')) {
        assert!(module == "testing" || modules.contains(&module), "{module} is not in the table");
    }
    for (rank, module) in modules.iter().enumerate() {
        let files = files_under(&root.join("src").join(module));
        for file in files.iter().filter(|file| !file.ends_with("tests.rs")) {
            let text = read_to_string(file).unwrap();
            let code = text.split("mod tests {").next().unwrap();
            for later in &modules[rank + 1..] {
                assert!(!code.contains(&format!("crate::{later}::")), "{file:?} uses {later}");
            }
        }
    }
}
