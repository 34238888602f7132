//! Cuts a table's text into cells.

use crate::formats::text::plain;
use crate::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Mark(char),
    /// Any white space. Brackets, and commas or colons at a cell's end, count for nothing.
    Space,
}

pub struct Cell {
    pub text: String,
    pub value: Option<f64>,
}

pub struct Line {
    /// In the file, from 1.
    pub number: usize,
    pub cells: Vec<Cell>,
}

impl Line {
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().filter_map(|cell| cell.value)
    }

    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    pub fn is_all_numbers(&self) -> bool {
        self.filled().all(|cell| cell.value.is_some())
    }
}

impl Separator {
    /// The one that finds the most numbers. Of equals, the one least likely to be there by chance.
    pub fn of(text: &str) -> Self {
        let all = [
            Self::Space,
            Self::Mark(','),
            Self::Mark('\t'),
            Self::Mark(';'),
            Self::Mark('&'),
            Self::Mark('|'),
        ];
        // Numbers in a title or in prose must not tip the scale, so only those side by side count,
        // and only up to a map's worth.
        let worth = |line: &Line| {
            let cells: Vec<&Cell> = line.filled().collect();
            let longest = cells.split(|cell| cell.value.is_none()).map(<[_]>::len).max();
            longest.filter(|&count| count > 1).unwrap_or(0).min(6)
        };
        let sample: Vec<&str> = text
            .lines()
            .filter(|line| line.contains(|c: char| c.is_ascii_digit()))
            .take(200)
            .collect();
        let found = |&separator: &Self| {
            split(&sample.join("\n"), separator).iter().map(worth).sum::<usize>()
        };
        all.into_iter().max_by_key(found).filter(|best| found(best) > 0).unwrap_or(Self::Space)
    }
}

/// The lines that are neither blank nor comments.
pub fn split(text: &str, separator: Separator) -> Vec<Line> {
    let is_comment = |line: &str| {
        let line = line.trim_start();
        line.starts_with("//") || line.starts_with(';') && separator != Separator::Mark(';')
    };
    let line = |(number, line): (usize, &str)| {
        // A header may be commented out, and may call its first column `#`.
        let (line, commented) = line
            .trim_start_matches(' ')
            .strip_prefix('#')
            .filter(|_| !starts_with_spreadsheet_error(line.trim_start()))
            .map_or((line, false), |rest| (rest, true));
        let cell =
            |text: String| Cell { value: value(&text, separator).filter(|_| !commented), text };
        Line { number, cells: texts(line, separator).into_iter().map(cell).collect() }
    };
    (1..)
        .zip(text.lines())
        .filter(|(_, line)| !is_comment(line))
        .map(line)
        .filter(|line| line.filled().next().is_some())
        .collect()
}

/// Such as `#DIV/0!`, `#NAME?` or `#N/A`, which stand where a number was meant.
pub fn starts_with_spreadsheet_error(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let after = rest.trim_start_matches(|c: char| c.is_uppercase() || "/0¡¿".contains(c));
    rest.starts_with("N/A") || after.len() + 2 < rest.len() && after.starts_with(['!', '?'])
}

fn texts(line: &str, separator: Separator) -> Vec<String> {
    let Separator::Mark(mark) = separator else {
        let line = plain(line).replace(" %", "%").replace(" / ", "/");
        let bare = |word: &str| word.trim_matches(|c| "[](){},;:=\"".contains(c)).to_owned();
        let words = line.split_whitespace().take_while(|word| {
            !word.starts_with([';', '#']) || word.len() == 7 || starts_with_spreadsheet_error(word)
        });
        return words.map(bare).filter(|word| !word.is_empty()).collect();
    };
    let (mut cells, mut cell, mut quoted) = (Vec::new(), String::new(), false);
    let mut characters = line.chars().peekable();
    while let Some(c) = characters.next() {
        match c {
            '"' if quoted && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' if quoted || cell.trim().is_empty() => quoted = !quoted,
            _ if c == mark && !quoted => cells.push(std::mem::take(&mut cell)),
            _ => cell.push(c),
        }
    }
    cells.into_iter().chain([cell]).map(|cell| cell.trim().to_owned()).collect()
}

/// `0.5`, `0,5`, `1/2`, `50%` or `½`. With commas between cells, only a quoted cell can hold one.
fn value(text: &str, separator: Separator) -> Option<f64> {
    const FRACTIONS: [(char, &str); 5] =
        [('½', "1/2"), ('⅓', "1/3"), ('⅔', "2/3"), ('¼', "1/4"), ('¾', "3/4")];
    let mut text = plain(text);
    if separator != Separator::Space {
        text = text
            .trim_matches(|c: char| c.is_whitespace() || "[]{}$\\;'*".contains(c))
            .replace("- ", "-");
    }
    if let Some((sign, fraction)) =
        FRACTIONS.iter().find(|(sign, _)| text.trim_start_matches('-').chars().eq([*sign]))
    {
        text = text.replace(*sign, fraction);
    }
    if !text.contains('.') {
        text = text.replacen(',', ".", 1);
    }
    let (text, divisor) = text.strip_suffix('%').map_or((&text[..], 1.0), |rest| (rest, 100.0));
    words::parse_number(text).ok().map(|value| value / divisor)
}
