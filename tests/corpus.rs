//! Checks a folder of other people's files: `cargo test --test corpus -- FOLDER [--flames]`.
//!
//! Every file must open, or be refused with a message. If the folder has an `expected.tsv` (file,
//! entry, maps, mean x, mean y, std x, std y), each row must match. With `--flames`, each flame
//! that flam3-render draws without a warning is compared with its picture, on both engines.

mod support;

use serde_json::Value;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use support::picture::Picture;
use support::{Folder, PROGRAM, backends, errors, flam3};

/// The expected values have seven digits.
const TOLERANCE: f64 = 2e-6;

/// The files in the folders below `folder`; beside them lie the corpus's own notes.
fn files(folder: &Path, is_top: bool) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let has_notes = is_top && folder.join("expected.tsv").exists();
    paths
        .into_iter()
        .flat_map(|path| {
            if path.is_dir() {
                files(&path, false)
            } else {
                Vec::from_iter((!has_notes).then_some(path))
            }
        })
        .collect()
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some(folder) = arguments.iter().find(|argument| !argument.starts_with('-')).map(Path::new)
    else {
        eprintln!("usage: cargo test --test corpus -- FOLDER [--flames]");
        return ExitCode::from(2);
    };
    let (mut failures, mut entries) = (Vec::new(), HashMap::new());
    let mut counts: BTreeMap<PathBuf, [usize; 3]> = BTreeMap::new();
    for path in files(folder, true) {
        let output = Command::new(PROGRAM).arg("list").arg(&path).arg("--json").output().unwrap();
        let [opened, refused, unread] = counts.entry(path.with_file_name("")).or_default();
        match (output.status.code(), serde_json::from_slice::<Value>(&output.stdout)) {
            (Some(0), Ok(listed)) => {
                for entry in listed["entries"].as_array().unwrap() {
                    *if entry["error"].is_null() { &mut *opened } else { &mut *refused } += 1;
                    entries
                        .entry((path.clone(), entry["name"].as_str().unwrap().to_lowercase()))
                        .or_insert(entry.clone());
                }
            }
            (Some(1), _) if errors(&output).starts_with("error: ") => *unread += 1,
            _ => failures.push(format!("{}: {}", path.display(), errors(&output))),
        }
    }
    for (kind, [opened, refused, unread]) in counts {
        println!(
            "{}: {opened} entries open, {refused} are refused; {unread} files are refused whole",
            kind.display()
        );
    }

    let expected = std::fs::read_to_string(folder.join("expected.tsv")).unwrap_or_default();
    let rows: Vec<Vec<&str>> =
        expected.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    let matches = |row: &[&str]| {
        let entry = entries.get(&(
            folder.join(row[0]),
            row[1].to_lowercase().trim_start_matches("ifs:").to_owned(),
        ))?;
        let wanted: Vec<f64> = row[3..7].iter().map(|number| number.parse().unwrap()).collect();
        let scale = wanted.iter().fold(0.0, |scale: f64, value| scale.max(value.abs()));
        let found = [&entry["mean"][0], &entry["mean"][1], &entry["std"][0], &entry["std"][1]];
        found
            .iter()
            .zip(wanted)
            .all(|(found, wanted)| {
                found.as_f64().is_some_and(|found| (found - wanted).abs() <= TOLERANCE * scale)
            })
            .then_some(())
    };
    let wrong: Vec<String> = rows
        .iter()
        .filter(|row| matches(row).is_none())
        .map(|row| format!("{}: {} differs", row[0], row[1]))
        .collect();
    println!("{} of {} expected rows match", rows.len() - wrong.len(), rows.len());
    failures.extend(wrong);

    if arguments.iter().any(|argument| argument == "--flames") {
        files(folder, true).iter().for_each(|path| compare_flames(path, &mut failures));
    }
    failures.iter().for_each(|failure| eprintln!("FAILED {failure}"));
    ExitCode::from(u8::from(!failures.is_empty()))
}

fn compare_flames(path: &Path, failures: &mut Vec<String>) {
    let (folder, text) =
        (Folder::new(), String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned());
    for (number, flame) in (1..).zip(flam3::flames_in(&text)) {
        let reference = |quality: f64, seed: u32| {
            folder.write("a.flame", flam3::resized(flame, [320, 240], quality));
            let output = flam3::render_seeded(&folder, "a.flame", 1, seed);
            (output.status.success() && output.stderr.is_empty())
                .then(|| Picture::open(&folder.path("flam3.png")))
        };
        let Some(theirs) = reference(0.01, 1).and_then(|_| reference(200.0, 1)) else { continue };
        let name = format!("{} #{number}", path.file_name().unwrap().display());
        let is_alike =
            |(correlation, level): (f64, f64)| correlation > 0.98 && (level - 1.0).abs() < 0.05;
        for backend in backends() {
            let (correlation, level) = folder
                .picture(&format!("render a.flame --backend {}", backend.name()))
                .likeness(&theirs);
            println!("{name}, {}: correlation {correlation:.4}, level {level:.3}", backend.name());
            if is_alike((correlation, level)) {
                continue;
            }
            // A black picture, or one of chance specks, cannot be matched even by flam3.
            let own = reference(200.0, 2).map(|again| again.likeness(&theirs));
            println!("  flam3 against itself: {own:.3?}");
            failures
                .extend(own.is_none_or(is_alike).then(|| format!("{name} on {}", backend.name())));
        }
    }
}
