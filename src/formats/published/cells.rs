//! Cuts a plain table's lines into cells.

use super::names::is_among;
use super::parser::evaluate;
use super::value::{Number, Unit};
use crate::formats::text::plain;
use crate::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Mark(char),
    /// Any white space. Brackets, and commas or colons at a cell's end, count for nothing.
    Space,
}

pub struct TableCell {
    pub text: String,
    pub value: Option<Number>,
}

pub struct Line<'a> {
    /// The line number, from 1.
    pub number: usize,
    pub text: &'a str,
    pub is_comment: bool,
    pub cells: Vec<TableCell>,
}

impl TableCell {
    /// Whether the cell is a number in brackets, which is how accountants write a negative one.
    pub fn is_bracketed(&self) -> bool {
        in_brackets(&self.text).is_some() && self.value.is_some()
    }
}

impl Line<'_> {
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().filter_map(|cell| Some(cell.value?.value))
    }

    pub fn filled(&self) -> impl Iterator<Item = &TableCell> {
        self.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    pub fn first_text(&self) -> &str {
        self.filled().next().map_or("", |cell| &cell.text)
    }

    /// The most numbers that stand side by side, with or without empty cells between them.
    pub fn longest_run(&self) -> usize {
        let runs = self.cells.split(|cell| cell.value.is_none() && !cell.text.is_empty());
        runs.map(|run| run.iter().filter_map(|cell| cell.value).count()).max().unwrap_or(0)
    }

    pub fn is_all_numbers(&self) -> bool {
        self.filled().all(|cell| cell.value.is_some())
    }
}

impl Separator {
    /// The separator that yields the most numbers. Ties go to the least likely to occur by chance.
    pub fn of(lines: &[(usize, &str)]) -> Self {
        let all = [' ', ',', '\t', ';', '&', '|']
            .map(|mark| if mark == ' ' { Self::Space } else { Self::Mark(mark) });
        // Numbers in a title or in prose must not affect the choice, so only adjacent ones count,
        // and at most six on a line.
        let worth = |line: &Line| Some(line.longest_run().min(6)).filter(|&count| count > 1);
        let has_digits = |line: &(usize, &str)| line.1.contains(|c: char| c.is_ascii_digit());
        let sample: Vec<_> = lines.iter().copied().filter(has_digits).take(200).collect();
        let found = all.map(|each| (each, split(&sample, each).iter().filter_map(worth).sum()));
        let best =
            found.into_iter().filter(|each| each.1 > 0).max_by_key::<usize, _>(|each| each.1);
        best.map_or(Self::Space, |best| best.0)
    }
}

/// Splits the non-blank lines into cells. A comment has no values, but may be a header or a title.
pub fn split<'a>(lines: &[(usize, &'a str)], separator: Separator) -> Vec<Line<'a>> {
    let cut = |&(number, text): &(usize, &'a str)| {
        let start = text.trim_start_matches(' ');
        let is_mark = |mark: &&str| (*mark, separator) != (";", Separator::Mark(';'));
        let mut marks = ["#", "//", "%", ";"].into_iter().filter(is_mark);
        let comment = marks.find_map(|mark| start.strip_prefix(mark));
        let comment = comment.filter(|_| !starts_with_spreadsheet_error(start));
        (number, text, comment.is_some(), texts(comment.unwrap_or(text), separator))
    };
    let mut cut: Vec<_> = lines.iter().map(cut).collect();
    let has_labels = cut.iter().any(|line| {
        line.3.len() > 4 && after_label(&line.3[0]).is_some_and(|(_, number)| number.contains('.'))
    });
    let rows =
        || cut.iter().filter(|line| line.3.len() > 5 && line.3[1].contains(char::is_numeric));
    let has_bullets = rows().all(|line| line.3[0] == "-");
    // A name such as `97 degrees` must not be split into a number and a remark.
    let is_name = |heading: &String| is_among(&heading.to_lowercase(), "scene name");
    let ends_in_names = cut.iter().any(|line| line.3.last().is_some_and(is_name));
    for (.., texts) in &mut cut {
        if separator == Separator::Space {
            join_signs(texts, has_bullets);
        } else if !ends_in_names {
            part_words(texts, has_labels);
        }
    }
    let line = |(number, text, is_comment, texts): (usize, &'a str, bool, Vec<String>)| {
        let cell = |text: String| TableCell {
            value: if is_comment { None } else { value(&text, separator) },
            text,
        };
        Line { number, text, is_comment, cells: texts.into_iter().map(cell).collect() }
    };
    let mut lines: Vec<Line> =
        cut.into_iter().map(line).filter(|line| line.filled().next().is_some()).collect();
    // Where every row ends in brackets, they hold its weight.
    let rows = lines.iter_mut().filter(|line| line.values().count() == 7);
    let ends = rows.filter_map(|line| line.cells.iter_mut().rfind(|cell| cell.value.is_some()));
    let ends: Option<Vec<&mut TableCell>> =
        ends.map(|cell| cell.is_bracketed().then_some(cell)).collect();
    for cell in ends.into_iter().flatten() {
        cell.text = cell.text.replace(['(', ')'], "");
        cell.value = value(&cell.text, separator);
    }
    lines
}

/// Whether `text` starts with a spreadsheet's error value, such as `#DIV/0!`, `#NAME?` or `#N/A`.
pub fn starts_with_spreadsheet_error(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let after = rest.trim_start_matches(|c: char| c.is_uppercase() || "/0¡¿".contains(c));
    rest.starts_with("N/A") || after.len() + 2 < rest.len() && after.starts_with(['!', '?'])
}

fn texts(line: &str, separator: Separator) -> Vec<String> {
    let Separator::Mark(mark) = separator else { return words(line) };
    let (mut cells, mut cell, mut quoted) = (Vec::new(), String::new(), false);
    let (mut characters, mut is_blank) = (line.chars().peekable(), true);
    while let Some(c) = characters.next() {
        match c {
            '"' if quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' if quoted || is_blank => quoted = !quoted,
            _ if c == mark && !quoted => cells.push(std::mem::take(&mut cell)),
            _ => cell.push(c),
        }
        is_blank = cell.is_empty() || is_blank && c.is_whitespace();
    }
    cells.into_iter().chain([cell]).map(|cell| cell.trim().to_owned()).collect()
}

fn words(line: &str) -> Vec<String> {
    let mut line = format!("{line} ").replace(" / ", "/").replace(" * ", "*");
    for unit in ["% ", "°", "(deg", "(rad", "(°"] {
        line = line.replace(&format!(" {unit}"), unit);
    }
    let bare = |word: &str| {
        // R labels rows `[1,]` and columns `[,1]`.
        if word.starts_with("[,") || word.starts_with('[') && word.ends_with(",]") {
            return "_".to_owned();
        }
        let word = word.trim_matches(|c| "[]{},;:=\"".contains(c));
        let is_balanced = word.matches('(').count() == word.matches(')').count();
        if is_balanced { word } else { word.trim_matches(|c| "(),;".contains(c)) }.to_owned()
    };
    let words = line.split_whitespace().take_while(|word| {
        !word.starts_with([';', '#']) || word.len() == 7 || starts_with_spreadsheet_error(word)
    });
    words.map(bare).filter(|word| !word.is_empty()).collect()
}

pub fn is_numeric(word: &str) -> bool {
    word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit() || c == '.')
}

/// Joins a minus sign that stands apart to its number, unless it follows a label or is a bullet.
fn join_signs(words: &mut Vec<String>, has_bullets: bool) {
    let mut joined: Vec<String> = Vec::new();
    for word in words.drain(..) {
        let is_signed = match &joined[..] {
            [sign] => sign == "-" && !has_bullets,
            [.., before, sign] => sign == "-" && (is_numeric(before) || before.len() == 1),
            [] => false,
        };
        match joined.last_mut() {
            Some(sign) if is_signed && is_numeric(&word) => sign.push_str(&word),
            _ => joined.push(word),
        }
    }
    *words = joined;
}

/// Splits a cell such as `f1: 0.85` into its label and its number.
fn after_label(text: &str) -> Option<(&str, &str)> {
    let (label, number) = text.rsplit_once([':', '=', ' ', '\t'])?;
    let is_label = label.contains(char::is_alphabetic)
        || label.trim_end().ends_with([':', '.', ')'])
        || text.contains(':');
    (is_label && words::parse_number(number).is_ok() && value(text, Separator::Mark(',')).is_none())
        .then_some((label, number))
}

/// Splits a label off the first number and a remark off the last, where they share a cell.
fn part_words(cells: &mut Vec<String>, has_labels: bool) {
    let has_comment =
        |cell: &String| ["#", "//", "; ", " % "].iter().any(|mark| cell.contains(mark));
    let is_last =
        |cell: &String| cell.contains([' ', '\t']) && has_comment(cell) && is_numeric(cell);
    cells.truncate(cells.iter().position(is_last).map_or(usize::MAX, |place| place + 1));
    if let Some(last) = cells.last().cloned().filter(|_| cells.len() > 4)
        && let Some((number, remark)) = last.split_once([' ', '\t'])
        && words::parse_number(number.trim_end_matches(';')).is_ok()
        && value(&last, Separator::Mark(',')).is_none()
        && !remark.trim_start().starts_with(char::is_numeric)
        && (number.contains('.') || !remark.trim_start().starts_with(char::is_alphabetic))
    {
        cells.splice(cells.len() - 1.., [number, remark].map(str::to_owned));
    }
    let first = cells[0].clone();
    let is_marked = first.contains([':', '=']) || first.to_lowercase().contains("data ");
    if let Some((label, number)) =
        after_label(&first).filter(|_| cells.len() > 1 && (has_labels || is_marked))
    {
        cells.splice(..1, [label, number].map(str::to_owned));
    }
}

fn in_brackets(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?.strip_suffix(')')?.trim();
    inside.chars().all(|c| c.is_ascii_digit() || ".,%".contains(c)).then_some(inside)
}

/// Parses a cell such as `0.5`, `0,5`, `50%`, `(0.5)` or `sqrt(3)/2`. If commas separate the cells,
/// only a quoted cell can hold a decimal comma.
fn value(text: &str, separator: Separator) -> Option<Number> {
    if let Ok(value) = words::parse_number(text) {
        return Some(value.into());
    }
    let mut text = plain(text);
    text = match separator {
        Separator::Space => text.trim_matches('*').to_owned(),
        _ => text
            .trim_matches(|c: char| c.is_whitespace() || "[]{}$\\;'*=`".contains(c))
            .replace("- ", "-"),
    };
    if !text.contains(['.', '(']) || in_brackets(&text).is_some() {
        text = text.replacen(',', ".", usize::from(!text.contains('.')));
    }
    // Some programs write the minus sign last.
    if let Some(inside) =
        in_brackets(&text).or(text.strip_suffix('-').filter(|rest| rest.parse::<f64>().is_ok()))
    {
        text = format!("-{inside}");
    }
    // A date or a range of years is not a subtraction.
    let is_date = text.split(['-', '/']).count() > 2 && !(text.contains('-') && text.contains('/'))
        || text.contains('-')
            && !text.starts_with('-')
            && text.chars().all(|c| c.is_ascii_digit() || c == '-');
    let is_date = is_date && !text.contains(|c: char| c.is_alphabetic() || c == '(');
    let is_pi = text.contains('π') || text.trim_start_matches('-').eq_ignore_ascii_case("pi");
    if !(text.contains(char::is_numeric) || is_pi) || is_date || text.contains(['"', '#']) {
        return None;
    }
    let number = evaluate(&text, 0)?.number()?;
    Some(if number.unit == Unit::Percent { number.value.into() } else { number })
}
