//! Names that stand for several files: a folder, or a name with a field for a number.

use std::path::Path;

pub fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// Splits a name at its `%d`, `%04d` or `####`: the text before, the digit count, the text after.
pub fn number_field(name: &str) -> Option<(&str, usize, &str)> {
    if let Some(start) = name.find('#') {
        let after = name[start..].trim_start_matches('#');
        return Some((&name[..start], name.len() - start - after.len(), after));
    }
    let (before, rest) = name.split_once('%')?;
    let (width, after) = rest.split_once('d')?;
    Some((before, if width.is_empty() { 1 } else { width.parse::<u8>().ok()?.into() }, after))
}
