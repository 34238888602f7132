//! Output paths for a batch: one for each entry of a file of several scenes.

use crate::output::{is_folder, number_field};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// Leaves room for a number and a draft's prefix and suffix in a file name's 255 bytes.
const LONGEST_STEM_BYTES: usize = 100;

/// A path for each of `names`: by name if `output` is a folder, or else numbered from 1.
pub fn batch_paths<'a>(
    output: &Path,
    names: impl Iterator<Item = &'a str>,
) -> Result<Vec<PathBuf>, String> {
    if is_folder(output) {
        // Many file systems are case-insensitive.
        let mut taken = HashSet::new();
        let path = |(number, name): (usize, &str)| {
            let mut stem = safe_stem(name).unwrap_or_else(|| format!("entry-{number}"));
            while !taken.insert(stem.to_uppercase().to_lowercase()) {
                stem = format!("{stem}-{number}");
            }
            output.join(stem + ".png")
        };
        return Ok((1..).zip(names).map(path).collect());
    }
    let pattern = output.file_name().unwrap_or_default().to_string_lossy();
    let (before, digits, after) = number_field(&pattern).ok_or_else(|| {
        format!(
            "{}: for several files, name a folder/, or numbered files such as name-%d.png",
            output.display()
        )
    })?;
    let path = |(number, _): (usize, _)| {
        output.with_file_name(format!("{before}{number:0digits$}{after}"))
    };
    Ok((1..).zip(names).map(path).collect())
}

/// Keeps only letters, digits, `-` and `_`, so that a name cannot leave its folder, be hidden, or
/// look like a flag.
fn safe_stem(name: &str) -> Option<String> {
    let words = name
        .split(|c: char| !c.is_alphanumeric() && c != '-' && c != '_')
        .filter(|word| !word.is_empty());
    let stem = words.collect::<Vec<_>>().join("_");
    let stem = stem.trim_start_matches('-');
    let stem = &stem[..stem.floor_char_boundary(LONGEST_STEM_BYTES)];
    // Windows reserves these names for devices, whatever the extension.
    let lower = stem.to_lowercase();
    let is_port = lower.chars().count() == 4
        && lower.ends_with(char::is_numeric)
        && (lower.starts_with("com") || lower.starts_with("lpt"));
    let is_device = is_port || ["con", "prn", "aux", "nul"].contains(&&*lower);
    (!stem.is_empty()).then(|| format!("{stem}{}", if is_device { "_" } else { "" }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn names(output: &str, names: &[&str]) -> Vec<String> {
        let paths = batch_paths(output.as_ref(), names.iter().copied()).unwrap();
        paths.iter().map(|path| path.file_name().unwrap().to_string_lossy().into_owned()).collect()
    }

    #[test]
    fn names_are_kept_where_they_are_safe_and_numbered_where_they_clash() {
        let found = names(
            "out/",
            &["Fern", "fern", "../../etc/passwd", "", "NUL", "-rf", "a: b?", "fern-2", "表"],
        );
        let stems =
            ["Fern", "fern-2", "etc_passwd", "entry-4", "NUL_", "rf", "a_b", "fern-2-8", "表"];
        assert_eq!(found, stems.map(|stem| format!("{stem}.png")));
        assert_eq!(names("out/a-%02d.jpg", &["x", "x"]), ["a-01.jpg", "a-02.jpg"]);
        assert!(
            batch_paths("one.png".as_ref(), ["x"].into_iter()).unwrap_err().contains("name-%d.png")
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]

        #[test]
        fn any_names_make_distinct_files_inside_the_folder(names in prop::collection::vec("[aA2./\\\\ -]{0,4}|é{90,200}", 1..30)) {
            let paths = batch_paths("out/".as_ref(), names.iter().map(String::as_str)).unwrap();
            let distinct: HashSet<String> = paths.iter().map(|path| path.to_string_lossy().to_lowercase()).collect();
            prop_assert_eq!(distinct.len(), names.len());
            for path in paths {
                let name = path.file_name().unwrap().to_str().unwrap();
                prop_assert!(path.parent() == Some("out".as_ref()) && name.len() < 200 && !name.starts_with(['.', '-']));
            }
        }
    }
}
