//! Writes a table of coefficients, which `published` reads.

use super::text::joined;
use crate::scene::Map;

/// The header rows for 2D maps and for 3D maps.
pub const HEADERS: [&str; 2] =
    ["a,b,c,d,e,f,weight,scene\n", "a11,a12,a13,a21,a22,a23,a31,a32,a33,b1,b2,b3,weight,scene\n"];
/// A spreadsheet takes text that starts with one of these for a formula.
const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\''];

/// The first row also holds the scene's name.
pub fn write(name: &str, maps: &[Map], weights: &[f64]) -> String {
    let name = name.replace(char::is_control, " ");
    let guard = if name.starts_with(FORMULA_STARTS) { "'" } else { "" };
    let mut name = format!("\"{guard}{}\"", name.replace('"', "\"\""));
    let row = |(map, &weight): (&Map, &f64)| {
        let numbers = joined(map.coefficients().into_iter().chain([weight]), ",");
        format!("{numbers},{}\n", std::mem::take(&mut name))
    };
    let header = HEADERS[usize::from(maps[0].z_part.is_some())];
    format!("{header}{}", maps.iter().zip(weights).map(row).collect::<String>())
}

/// Removes the `'` that `write` adds to keep a spreadsheet from taking a name for a formula.
pub fn unguarded(name: &str) -> &str {
    name.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(name)
}
