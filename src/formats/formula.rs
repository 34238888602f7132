//! Pasted formulas that are not affine. The reader of published code has the affine ones.
//!
//! All of the text must be statements of a formula, so that nothing in it is passed over.

use super::collection::{Entry, Fault};
use super::published::plain_text;
use crate::notation::tokens::TokenKind::{Close, LineEnd, Name, Number, Open, Sign};
use crate::notation::tokens::{Token, TokenKind, TokenStyle, kind_at, tokens};
use crate::scene::{Game, Map, Scene};
use crate::variation::Variation;

/// Longer text is not tried. It has room for several formulas, or one with its markup.
const MAX_BYTES: usize = 1 << 15;
const MAX_MAPS: usize = 64;

/// Reads `text` as a map, or as several if it sets the new point several times. `None` if it is
/// not meant as a formula, or if it is affine.
pub fn read(text: &str) -> Option<Result<Entry, Fault>> {
    if text.len() > MAX_BYTES {
        return None;
    }
    let texts = match Variation::from_formula(text, 1.0) {
        Ok(_) => vec![text.trim().to_owned()],
        Err(_) => maps_in(&with_primes(&plain_text(text)))?,
    };
    let parse = |formula: &String| {
        Variation::from_formula(formula, 1.0).map_err(|error| {
            // The formula may have been respelled, so its line in the file is searched for.
            let mut lines = text.lines();
            let line = lines.position(|line| line.contains(&formula[error.range.clone()]));
            Fault::at(line.unwrap_or(0) + 1, error.message)
        })
    };
    let terms: Vec<Variation> = match texts.iter().map(parse).collect() {
        Ok(terms) => terms,
        Err(fault) => return Some(Err(fault)),
    };
    let formulas = || terms.iter().flat_map(|term| &term.formula);
    if formulas().all(|formula| formula.is_affine()) {
        return None;
    }
    if let Some(call) = formulas().find_map(|formula| formula.doubtful_angle()) {
        return Some(Err(Fault::at(1, format!("`{call}` may be in degrees or radians; use pi"))));
    }
    let mut notes = vec!["this is not affine, so it is read as a formula".to_owned()];
    if let [first, _, ..] = &terms[..] {
        let is_used = |&place: &usize| formulas().any(|formula| formula.uses_parameter(place));
        // A number that no map uses may be a weight, which would be lost.
        if let Some(place) = (0..first.parameters.len()).find(|place| !is_used(place)) {
            let name = first.parameters[place].0.name();
            return Some(Err(Fault::at(
                1,
                format!("no map uses `{name}`; give weights with --weights"),
            )));
        }
        notes = vec![format!(
            "these are not affine, so they are read as {} formulas of equal weight",
            terms.len()
        )];
    }
    let maps = terms.into_iter().map(|term| Map { variations: vec![term], ..Map::identity() });
    Some(Ok(Entry::new("", 1, Ok(Scene::new(Game::Maps(maps.collect()))), notes)))
}

/// Each map's formula: the statements that all share, and its own. `None` if there is no map, or if
/// a line is no whole statement.
fn maps_in(text: &str) -> Option<Vec<String>> {
    let (mut shared, mut maps) = (Vec::new(), Vec::<Vec<&str>>::new());
    let code = text.lines().flat_map(|line| line.split('#').next()?.split("//").next());
    let spaced = |statement: &str| Vec::from_iter(statement.split_whitespace()).join(" ");
    let all = Vec::from_iter(code.flat_map(statements).map(spaced).flat_map(unpaired));
    for statement in all.iter().map(String::as_str).filter(|statement| !statement.is_empty()) {
        let name = |statement: &str| Some(statement.split_once('=')?.0.trim().to_owned());
        let target = name(statement).filter(|name| !name.contains([' ', '(', '[']))?;
        let is_new =
            |map: &&mut Vec<&str>| map.iter().all(|each| name(each).as_ref() != Some(&target));
        match maps.last_mut().filter(is_new) {
            _ if !target.ends_with('\'') => shared.push(statement),
            Some(map) => map.push(statement),
            None => maps.push(vec![statement]),
        }
    }
    if !(1..=MAX_MAPS).contains(&maps.len()) {
        return None;
    }
    let texts = maps.iter().map(|map| [&shared[..], map].concat().join("\n"));
    let with_either_sign = |text: String| match text.matches('±').count() {
        1 => vec![text.replace('±', "+"), text.replace('±', "-")],
        _ => vec![text],
    };
    Some(texts.flat_map(with_either_sign).collect())
}

/// Turns `f(x, y) = (a, b)` into `x' = a` and `y' = b`, and leaves any other statement as it is.
fn unpaired(statement: String) -> Vec<String> {
    let parts = statement.split_once('=').or_else(|| statement.split_once("->"));
    let pair = parts.and_then(|(head, value)| {
        let name = head.replace(' ', "").strip_suffix("(x,y)")?.to_owned();
        let inside = value.trim().strip_prefix('(')?.strip_suffix(')')?;
        let [x, y] = Vec::from_iter(statements(inside))[..] else { return None };
        let is_name = name.chars().all(|c| c.is_alphanumeric() || c == '_');
        is_name.then(|| vec![format!("x' = {x}"), format!("y' = {y}")])
    });
    pair.unwrap_or(vec![statement])
}

/// Splits a line at semicolons, and at commas that are outside brackets and before no digit.
fn statements(line: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut start, mut parts) = (0, 0, Vec::new());
    for (at, c) in line.char_indices() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if c == ';' || c == ',' && depth == 0 && !line[at + 1..].starts_with(char::is_numeric) {
            parts.push(&line[start..at]);
            start = at + 1;
        }
    }
    parts.into_iter().chain([&line[start..]]).map(str::trim)
}

/// Respells the point as a formula does: `x[n+1] = x[n]` and `f(z) = z` become `x' = x` and `z' = z`.
fn with_primes(text: &str) -> String {
    let list = tokens(text, TokenStyle { is_formula: true, ..TokenStyle::default() }).list;
    let (mut respelled, mut copied, mut position) = (String::new(), 0, 0);
    while position < list.len() {
        let starts_statement =
            matches!(kind_at(&list, position.wrapping_sub(1)), LineEnd | Sign(";" | ","));
        let found = respelling(&list[position..], starts_statement);
        let Some((spelling, length)) = found else {
            position += 1;
            continue;
        };
        respelled += &text[copied..list[position].range_in(text).start];
        respelled += &spelling;
        position += length;
        copied = list[position - 1].range_in(text).end;
    }
    respelled + &text[copied..]
}

/// How a formula spells what `tokens` start with, and how many tokens that replaces.
fn respelling(tokens: &[Token], starts_statement: bool) -> Option<(String, usize)> {
    let kinds: [TokenKind; 6] = std::array::from_fn(|at| kind_at(tokens, at));
    let Name(name) = kinds[0] else { return None };
    match kinds[1..] {
        [Open { .. }, Name("z"), Close, Sign("="), _] if starts_statement => {
            return Some(("z'".into(), 4));
        }
        [Sign("-"), Sign(">"), ..] if starts_statement && name == "z" => {
            return Some(("z' =".into(), 3));
        }
        _ => {}
    }
    let (letter, suffix) = name.split_at_checked(1).filter(|parts| "xyz".contains(parts.0))?;
    let (is_new, length) = match (suffix.trim_start_matches('_'), &kinds[1..]) {
        ("", [Sign("[") | Open { .. }, Name("n" | "k"), Sign("]") | Close, ..]) => (false, 4),
        (
            "",
            [Sign("[") | Open { .. }, Name("n" | "k"), Sign("+"), Number(1.0), Sign("]") | Close],
        ) => (true, 6),
        ("n" | "k", [Sign("+"), Number(1.0), Sign("="), ..]) => (true, 3),
        // `xn+1` and `xn-1` may be what is left of subscripts, so they stay unknown names.
        ("n" | "k", [Sign("+" | "-"), Number(1.0), ..]) if !tokens[1].spaced => return None,
        ("n" | "k" | "old", _) => (false, 1),
        ("new" | "next", _) => (true, 1),
        _ => return None,
    };
    Some((format!("{letter}{}", if is_new { "'" } else { "" }), length))
}
