//! Tells the text formats of palettes apart.

use super::gradient::NamedGradient;
use super::{cpt, ggr, list, ugr};
use crate::formats::collection::{Fault, ReadOptions};
use crate::formats::{flame, text};

/// Reads the palettes in a text of any format. A palette with no name is called `stem`.
pub fn in_text(text: &str, stem: &str) -> Result<Vec<NamedGradient>, Fault> {
    let mut found = if flame::is_in(text) {
        let options = ReadOptions { skip_unsupported: true, ..ReadOptions::default() };
        flame::read(text, &options)?.into_iter().map(NamedGradient::of_flame).collect()
    } else if ggr::is_in(text) {
        vec![ggr::read(text)]
    } else if ugr::is_in(text) {
        ugr::read(text)
    } else if cpt::is_in(text) {
        vec![NamedGradient::new("", cpt::read(text))]
    } else {
        vec![NamedGradient::new("", list::read(&text::plain(text)))]
    };
    for gradient in found.iter_mut().filter(|gradient| gradient.name.is_empty()) {
        stem.clone_into(&mut gradient.name);
    }
    Ok(found)
}

/// Whether `text` is in a format that can only be a palette's.
pub fn is_surely_in(text: &str) -> bool {
    let is_ugr = || ugr::is_in(text) && ugr::read(text).iter().any(|each| each.palette.is_ok());
    list::has_heading(text) || ggr::is_in(text) || is_ugr() || cpt::is_in(text)
}

/// Whether `text` is a list of colours. Rows of over four numbers are taken for a table of maps.
pub fn is_list_of_colors(text: &str) -> bool {
    let numbers =
        |line: &str| line.split([' ', '\t', ',', ';']).flat_map(str::parse::<f32>).count();
    text.lines().all(|line| numbers(line) <= 4)
        && list::read(text).is_ok_and(|colors| colors.len() > 1)
}
