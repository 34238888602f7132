//! Divides the lines of a text into its plain tables.

use super::cells::{self, Line, Separator};
use super::order::Hints;
use super::stated::title;
use super::table::{Found, MapTable, are_chances};
use super::{counted, grid};
use std::collections::{HashMap, HashSet};

/// The tables in the lines of `text` that are not `taken`.
pub fn read(text: &str, taken: &HashSet<usize>, hints: Hints) -> Vec<Found> {
    let texts: Vec<(usize, &str)> =
        (1..).zip(text.split('\n')).filter(|(line, _)| !taken.contains(line)).collect();
    let separator = Separator::of(&texts);
    let read = |separator| {
        let lines = cells::split(&texts, separator);
        tables(&lines.iter().collect::<Vec<_>>(), hints)
    };
    let found = read(separator);
    let is_sound = |found: &[Found]| found.iter().all(|found| found.table.is_ok());
    // Tabs that only line columns up leave empty cells.
    if separator == Separator::Mark('\t') && !is_sound(&found) {
        let again = read(Separator::Space);
        return if !again.is_empty() && is_sound(&again) { again } else { found };
    }
    found
}

fn tables(lines: &[&Line], hints: Hints) -> Vec<Found> {
    if let Some(found) = counted::read(lines) {
        return vec![Found { line: 1, ..found }];
    }
    let mut whole = grid::read(lines, hints);
    let adds_up = |found: &Found| matches!(&found.table, Ok(MapTable { weights: Some(weights), .. }) if are_chances(weights));
    if !whole.is_empty() && whole.iter().all(adds_up) {
        return whole;
    }
    for at_blanks in [false, true] {
        let sections = sections(lines, at_blanks);
        let rows =
            |section: &[&Line]| section.iter().filter(|line| grid::holds_numbers(line)).count();
        if sections.iter().filter(|section| rows(section) > 1).count() < 2 {
            continue;
        }
        let mut found = each(&sections, hints);
        let are_whole = found.iter().filter(|found| found.count > 1).all(adds_up);
        // A comment that follows a row at once is more likely about the next rows.
        let is_set_off = |two: &[&[&Line]]| {
            !two[1][0].is_comment || two[1][0].number > two[0][two[0].len() - 1].number + 1
        };
        if !found.iter().any(Found::is_system) {
            continue;
        }
        if are_whole || !at_blanks && sections.windows(2).all(is_set_off) {
            let note = "each title starts a system; without the titles, the rows would make one";
            add_note(&mut found, (!are_whole).then_some(note));
            return found;
        }
        let note = "the rows make one system; a blank line and a title would start another";
        add_note(&mut whole, (!at_blanks).then_some(note));
    }
    whole
}

fn add_note(found: &mut [Found], note: Option<&str>) {
    let tables = found.iter_mut().filter_map(|found| found.table.as_mut().ok());
    tables.for_each(|table| table.notes.extend(note.map(str::to_owned)));
}

/// Each run of rows, with the lines of text above it.
fn sections<'a, 'b>(lines: &'a [&'b Line<'b>], at_blanks: bool) -> Vec<&'a [&'b Line<'b>]> {
    let is_text = |line: &Line| {
        let text = line.text.trim_start_matches(['#', '%', '/', ';', ' ']);
        let is_words = text.contains(char::is_alphabetic) && !cells::is_numeric(text);
        !grid::holds_numbers(line) && (is_words && !text.starts_with('-') || text.contains(':'))
    };
    let (mut sections, mut start, mut last_row) = (Vec::new(), 0, None);
    for (place, line) in lines.iter().enumerate() {
        let is_apart = last_row
            .is_some_and(|last: usize| is_text(line) || at_blanks && line.number > last + 1);
        if is_apart {
            sections.push(&lines[start..place]);
            (start, last_row) = (place, None);
        }
        last_row = if grid::holds_numbers(line) { Some(line.number) } else { last_row };
    }
    sections.extend(last_row.map(|_| &lines[start..]));
    sections
}

fn each(sections: &[&[&Line]], hints: Hints) -> Vec<Found> {
    let titles = |section: &[&Line]| -> Vec<String> {
        let above = section.iter().take_while(|line| !grid::holds_numbers(line));
        let sets = |line: &Line| line.filled().filter(|cell| cell.text.starts_with("set")).count();
        let others = above.filter(|line| !grid::is_header(line, hints) && sets(line) < 2);
        others.filter_map(|line| title(line.text)).map(str::to_owned).collect()
    };
    // A line that is repeated above several tables, such as `Coefficients:`, is not a title.
    let mut counts = HashMap::<String, usize>::new();
    let all = sections.iter().flat_map(|section| titles(section));
    all.for_each(|title| *counts.entry(title).or_default() += 1);
    let named = |section: &&[&Line]| {
        let title = titles(section).into_iter().rfind(|title| counts[title] == 1);
        let mut found =
            counted::read(section).map_or_else(|| grid::read(section, hints), |one| vec![one]);
        for found in found.iter_mut().filter(|found| !found.is_named) {
            found.title = title.clone().unwrap_or_default();
        }
        found
    };
    sections.iter().flat_map(named).collect()
}
