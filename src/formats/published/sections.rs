//! Parts the lines of a text into its plain tables.

use super::cells::{self, Line, Separator};
use super::order::Hints;
use super::stated::title;
use super::table::{Found, Table, are_chances};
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
        return Some(read(Separator::Space))
            .filter(|again| !again.is_empty() && is_sound(again))
            .unwrap_or(found);
    }
    found
}

fn tables(lines: &[&Line], hints: Hints) -> Vec<Found> {
    if let Some(found) = counted::read(lines) {
        return vec![Found { line: 1, ..found }];
    }
    let mut whole = grid::read(lines, hints);
    let adds_up = |found: &Found| matches!(&found.table, Ok(Table { weights: Some(weights), .. }) if are_chances(weights));
    if !whole.is_empty() && whole.iter().all(adds_up) {
        return whole;
    }
    for at_blanks in [false, true] {
        let sections = sections(lines, at_blanks);
        if sections
            .iter()
            .filter(|section| section.iter().filter(|line| grid::holds_numbers(line)).count() > 1)
            .count()
            < 2
        {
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
            for table in found
                .iter_mut()
                .filter_map(|found| found.table.as_mut().ok())
                .filter(|_| !are_whole)
            {
                table.notes.push(
                    "each title starts a system; without the titles, the rows would make one"
                        .to_owned(),
                );
            }
            return found;
        }
        for table in
            whole.iter_mut().filter_map(|found| found.table.as_mut().ok()).filter(|_| !at_blanks)
        {
            table.notes.push(
                "the rows make one system; a blank line and a title would start another".to_owned(),
            );
        }
    }
    whole
}

/// Each run of rows, with the lines of text above it.
fn sections<'a, 'b>(lines: &'a [&'b Line<'b>], at_blanks: bool) -> Vec<&'a [&'b Line<'b>]> {
    let is_text = |line: &Line| {
        !grid::holds_numbers(line)
            && line.text.contains(char::is_alphabetic)
            && !line
                .text
                .trim_start_matches(['#', '%', '/', ';', ' '])
                .starts_with(|c: char| c.is_ascii_digit() || "-.".contains(c))
            || line.text.contains(':') && !grid::holds_numbers(line)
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
        above
            .filter(|line| {
                !grid::is_header(line, hints)
                    && line.filled().filter(|cell| cell.text.starts_with("set")).count() < 2
            })
            .filter_map(|line| title(line.text))
            .map(str::to_owned)
            .collect()
    };
    // A line that is above every table, such as `Coefficients:`, names none.
    let mut counts = HashMap::<String, usize>::new();
    sections
        .iter()
        .flat_map(|section| titles(section))
        .for_each(|title| *counts.entry(title).or_default() += 1);
    let named = |section: &&[&Line]| {
        let title =
            titles(section).into_iter().rfind(|title| counts[title] == 1).unwrap_or_default();
        let found = match counted::read(section) {
            Some(found) => vec![found],
            None => grid::read(section, hints),
        };
        found.into_iter().map(move |found| Found {
            title: if found.is_named { found.title } else { title.clone() },
            ..found
        })
    };
    sections.iter().flat_map(named).collect()
}
