//! What a text says about its numbers, in prose, comments or code: headers, formulas and titles.

use super::columns::{Column, Columns, Letters};
use super::names::{bare, coordinate, is_among, is_probability};
use crate::notation::tokens::TokenKind::{Close, LineEnd, Name, Open, Sign};
use crate::notation::tokens::{Token, TokenKind, TokenStyle, kind_at, tokens};

const TYPES: &str = "float double real int f32 f64 number const final public private pub let var";
const PROSE: &str = "the of for is are in and with by from to as an on this that its we each";
const MAX_HEADINGS: usize = 16;
const LONGEST_HEADER: usize = 1000;
const LONGEST_TITLE: usize = 60;
/// How many lines above a table are looked at for its header.
const HEADER_REACH: usize = 6;

/// The symbols that a formula such as `x' = ax + by + c` uses for our a, b, c, d, e and f.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Letters(Letters),
    /// As in `m[0]*x + m[1]*y + m[4]`.
    Indexes([usize; 6]),
}

/// The formulas, headers and titles that a text states, each list sorted by line number.
pub struct Stated<'a> {
    lines: Vec<&'a str>,
    formulas: Vec<(usize, Formula)>,
    headers: Vec<(usize, Columns)>,
    titles: Vec<(usize, &'a str)>,
    /// Every `p = 0.85` and `85%`, in comments too.
    pub probabilities: Vec<f64>,
}

/// A name with its last index, or `+`, or a number.
#[derive(Clone, Debug, Default)]
struct Atom {
    name: String,
    index: Option<usize>,
    line: usize,
    /// Whether a bracket closes after the atom.
    is_last: bool,
}

/// The last of `found` that is not below `line`, or else the first.
fn nearest<T>(found: &[(usize, T)], line: usize) -> Option<&(usize, T)> {
    found.get(found.partition_point(|each| each.0 <= line).saturating_sub(1))
}

impl<'a> Stated<'a> {
    pub fn new(text: &'a str) -> Self {
        let tokens = tokens(
            text,
            TokenStyle { with_remarks: true, decimal_commas: false, is_formula: false },
        )
        .list;
        let lines: Vec<&str> = text.split('\n').collect();
        let follows_blank = |line: usize| line == 1 || lines[line - 2].trim().is_empty();
        let titles = (1..).zip(&lines).filter(|(line, _)| follows_blank(*line));
        let titles = titles.filter_map(|(line, text)| Some((line, title(text)?))).collect();
        let (formulas, probabilities) = (formulas(&atoms(&tokens)), probabilities(&tokens));
        let mut stated = Self { formulas, headers: Vec::new(), probabilities, titles, lines };
        stated.find_headers(&tokens);
        stated
    }

    pub fn formula(&self, line: usize) -> Option<&Formula> {
        nearest(&self.formulas, line).map(|(_, formula)| formula)
    }

    pub fn letters(&self, line: usize) -> Option<&Letters> {
        match self.formula(line)? {
            Formula::Letters(letters) => Some(letters),
            Formula::Indexes(_) => None,
        }
    }

    pub fn header(&self, line: usize) -> Option<&Columns> {
        nearest(&self.headers, line).map(|(_, columns)| columns)
    }

    /// The last title after line `above` and before line `below`.
    pub fn title_between(&self, above: usize, below: usize) -> Option<&'a str> {
        let &(line, title) = nearest(&self.titles, below.saturating_sub(1))?;
        (above < line && line < below).then_some(title)
    }

    /// The line above `line` that looks like a header for `width` numbers, but is not understood.
    pub fn strange_header(&self, line: usize, width: usize) -> Option<(usize, &'a str)> {
        let text =
            |line: usize| self.lines.get(line - 1).filter(|text| text.len() <= LONGEST_HEADER);
        let above = (1..line).rev().take(HEADER_REACH);
        let mut above = above.map(|line| (line, text(line).map_or("=", |text| text.trim())));
        let opens_list = |text: &str| text.ends_with(['[', '{', '(', '=']);
        let (line, text) =
            above.find(|(_, text)| text.contains(char::is_alphanumeric) && !opens_list(text))?;
        let is_known = self.headers.binary_search_by_key(&line, |header| header.0).is_ok();
        (!is_known && looks_like_header(text, width)).then_some((line, text))
    }

    /// Finds names in a row that make a map: in a comment, a signature or a list of strings.
    fn find_headers(&mut self, tokens: &[Token]) {
        let (mut run, mut line, mut position) = (Vec::<String>::new(), 0, 0);
        let kind_at = |at: usize| tokens.get(at).map_or(Close, |token| token.kind);
        let is_type =
            |position: usize| matches!(kind_at(position), Name(name) if is_among(name, TYPES));
        while position <= tokens.len() {
            match kind_at(position) {
                Name(name) if is_among(name, TYPES) || name == "and" => {}
                Name(name) if run.len() < MAX_HEADINGS && Column::may_be_named(name) => {
                    line = if run.is_empty() { tokens[position].line } else { line };
                    run.push(name.to_owned());
                }
                Open { close, .. }
                    if let Name(unit @ ("deg" | "degrees" | "rad" | "radians")) =
                        kind_at(position + 1)
                        && let Some(last) = run.last_mut().filter(|_| close == position + 2) =>
                {
                    last.push_str(unit);
                    position = close;
                }
                Sign("," | "|" | "&" | "'" | "*" | "°") => {}
                Sign(":" | ";") | LineEnd
                    if [position + 1, position + 2, position.saturating_sub(2)]
                        .into_iter()
                        .any(is_type) => {}
                // A semicolon may also part the rows of a matrix of letters.
                Sign(";") if run.len() == 1 || kind_at(position.wrapping_sub(2)) == Sign(";") => {}
                _ if run.len() < 3 => run.clear(),
                _ => {
                    let known =
                        Columns::named(&std::mem::take(&mut run), self.letters(line)).known();
                    // Three names are too few: `scale, x, y` is common in function signatures.
                    if known.is_whole() && known.0.len() > 3 {
                        self.headers.push((line, known));
                    }
                }
            }
            position += 1;
        }
    }
}

/// A line without its comment signs and emphasis, if it could be a title.
pub fn title(line: &str) -> Option<&str> {
    let text = line.trim_matches(|c: char| c.is_whitespace() || "#%/*;:,=_\"-|".contains(c));
    let is_code = text.contains(['=', '[', '{', ';', '<'])
        || is_among(&text.to_lowercase(), "else end endif fi");
    (text.len() <= LONGEST_TITLE && text.contains(char::is_alphabetic) && !is_code).then_some(text)
}

fn probabilities(tokens: &[Token]) -> Vec<f64> {
    let kind_at = |position: usize| kind_at(tokens, position);
    let probability = |position: usize| {
        let TokenKind::Number(value) = kind_at(position) else { return None };
        match [2, 1].map(|back| kind_at(position.wrapping_sub(back))) {
            _ if kind_at(position + 1) == Sign("%") => Some(value / 100.0),
            [Name(name), Sign("=" | ":")] | [_, Name(name)] if is_probability(name) => Some(value),
            _ => None,
        }
    };
    (0..tokens.len()).filter_map(probability).collect()
}

fn looks_like_header(line: &str, width: usize) -> bool {
    let marks = ['\t', '|', '&', ';', ','];
    let line = line.trim_start_matches(['#', '%', '/', ';', '*', ' ']);
    let count = |mark: &char| line.split(*mark).filter(|cell| !cell.trim().is_empty()).count();
    let mark = marks.into_iter().max_by_key(count).filter(|mark| count(mark) > 3);
    let names: Vec<String> =
        line.split(mark.unwrap_or(' ')).map(bare).filter(|name| !name.is_empty()).collect();
    let most = |test: fn(&String) -> bool| {
        2 * names.iter().filter(|name| test(name)).count() > names.len()
    };
    let is_prose = matches!(mark, None | Some(','))
        && (line.ends_with('.')
            || line.split([' ', ',']).any(|word| is_among(&word.to_lowercase(), PROSE)));
    let are_symbols = most(|name| name.chars().count() <= 3)
        && (width.max(6) - 2..=width + 2).contains(&names.len());
    let are_numbers = most(|name| name.starts_with(char::is_numeric));
    let has_a_name_each = !line.ends_with(':') && (width..=width + 2).contains(&names.len());
    let is_code = line.contains('=') || line.contains(" * ");
    !is_code && !are_numbers && !is_prose && (are_symbols || has_a_name_each)
}

/// The text's names, plus signs and numbers, without the signs that only group or multiply them.
fn atoms(tokens: &[Token]) -> Vec<Atom> {
    let (mut atoms, mut position) = (Vec::<Atom>::new(), 0);
    let kind_at = |position: usize| kind_at(tokens, position);
    while let Some(&Token { kind, line, spaced, .. }) = tokens.get(position) {
        let before = kind_at(position.wrapping_sub(1));
        let is_last =
            kind_at(position + 1 + usize::from(kind_at(position + 1) == Sign(";"))) == Close;
        let atom = |name: &str| Atom { name: name.to_owned(), index: None, line, is_last };
        match kind {
            Name(name) if !spaced && before == Sign(".") && !atoms.is_empty() => {
                atoms.pop();
                atoms.push(atom(&bare(name)));
            }
            Name(name) => atoms.push(atom(&bare(name))),
            Open { close, .. }
                if !spaced
                    && close - position <= 8
                    && matches!(before, Name(_) | Close)
                    && !(position..close).any(|at| matches!(kind_at(at), Sign("*" | ";"))) =>
            {
                let is_alone = |at: &usize| !matches!(kind_at(at - 1), Sign("+" | "-"));
                for at in (position + 1..close).filter(is_alone) {
                    if let (TokenKind::Number(index), Some(last)) = (kind_at(at), atoms.last_mut())
                    {
                        // Two indexes are those of a matrix, and make no order of columns.
                        last.index = Some(last.index.map_or(index as usize, |_| usize::MAX));
                    }
                }
                position = close;
            }
            TokenKind::Number(value) => atoms.push(atom(&value.to_string())),
            Sign(sign @ ("+" | "-" | "=" | "/")) => atoms.push(atom(sign)),
            _ => {}
        }
        position += 1;
    }
    // `ax +` is a times x.
    let mut split = Vec::<Atom>::new();
    for (place, atom) in atoms.iter().enumerate() {
        let is_term = atoms.get(place + 1).is_some_and(|next| next.name == "+")
            && coordinate(&atom.name).is_none();
        match atom.name.rfind(['x', 'y']).map(|at| atom.name.split_at(at)) {
            Some((factor, point))
                if is_term && (1..=3).contains(&factor.len()) && coordinate(point).is_some() =>
            {
                let part =
                    |name: &str| Atom { name: name.into(), line: atom.line, ..Atom::default() };
                split.extend([factor, point].map(part));
            }
            _ => split.push(atom.clone()),
        }
    }
    split
}

/// The symbols of the `pattern` that `atoms` start with, by their places in it. Digits stand for
/// symbols, x and y for the point's coordinates, v for the whole point, and O and I for the 0
/// and the 1 that end a homogeneous matrix.
fn matched<const N: usize>(atoms: &[Atom], pattern: &str) -> Option<[Atom; N]> {
    let (atoms, mut symbols) = (atoms.get(..pattern.len())?, [0; N]);
    let mut x = &atoms[0];
    for (place, (atom, wanted)) in atoms.iter().zip(pattern.bytes()).enumerate() {
        let is_name = atom.name.starts_with(char::is_alphabetic);
        let axis = || coordinate(&atom.name);
        let next_index = x.index.and_then(|index| index.checked_add(1));
        let fits = match wanted {
            b'+' => atom.name == "+",
            b'O' => atom.name == "0",
            b'I' => atom.name == "1" && atom.is_last,
            b'v' => is_name && atom.name.len() <= 2,
            b'x' => {
                x = atom;
                is_name && (axis() == Some(0) || atom.index.is_some_and(|index| index < 2))
            }
            b'y' if coordinate(&x.name) == Some(0) && x.index.is_none() => axis() == Some(1),
            b'y' => axis() == Some(1) || (&atom.name, atom.index) == (&x.name, next_index),
            digit => {
                symbols[usize::from(digit - b'0')] = place;
                is_name && !is_among(&atom.name, "x y") && !is_among(&atom.name, PROSE)
            }
        };
        if !fits {
            return None;
        }
    }
    Some(symbols.map(|place| atoms[place].clone()))
}

fn formulas(atoms: &[Atom]) -> Vec<(usize, Formula)> {
    const SUMS: [&str; 3] = ["0x+1y+2", "x0+y1+2", "2+0x+1y"];
    const MATRICES: [&str; 3] = ["0123xy+45", "0123v+45", "014235OOI"];
    /// How many atoms may lie between the sums for x and for y.
    const REACH: usize = 24;
    let (mut found, mut top, mut place) = (Vec::new(), None::<(usize, [Atom; 3])>, 0);
    while place < atoms.len() {
        let rest = &atoms[place..];
        let mut symbols = MATRICES.iter().find_map(|pattern| matched::<6>(rest, pattern));
        if let Some(sum) = SUMS.iter().find_map(|pattern| matched::<3>(rest, pattern)) {
            symbols = None;
            match (top.take().filter(|(start, _)| place - start <= REACH), sum) {
                (Some((_, [a, b, e])), [c, d, f]) => symbols = Some([a, b, c, d, e, f]),
                (None, sum) => top = Some((place, sum)),
            }
            place += SUMS[0].len() - 1;
        }
        found.extend(symbols.and_then(|symbols| Some((symbols[0].line, formula(symbols)?))));
        place += 1;
    }
    found
}

fn formula(symbols: [Atom; 6]) -> Option<Formula> {
    fn all_differ<T: PartialEq>(all: &[T]) -> bool {
        (1..all.len()).all(|place| !all[..place].contains(&all[place]))
    }
    let indexes = symbols.each_ref().map(|symbol| symbol.index.unwrap_or(usize::MAX));
    if all_differ(&indexes) && indexes.iter().all(|&index| index < MAX_HEADINGS) {
        return Some(Formula::Indexes(indexes));
    }
    // `a_i` is a.
    let mut letters = symbols.map(|symbol| symbol.name);
    if letters.iter().all(|name| name.len() > 1 && name.ends_with(['i', 'k', 'n'])) {
        letters.iter_mut().for_each(|name| _ = name.pop());
    }
    (all_differ(&letters) && letters.iter().all(|letter| letter.len() <= 4))
        .then_some(Formula::Letters(letters))
}
