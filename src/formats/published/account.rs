//! Checks that a reading accounts for every number and operator in the text that defines its maps.
//!
//! That text is each statement that holds a part of a map or a weight, with the lists around it.
//! The rest of a program or a page may hold anything.

use super::leaves::{Leaf, LeafShape};
use super::names::{bare, coordinate, is_among, is_color, is_keyword};
use super::parser::Tree;
use super::systems::{MapPart, SystemReading};
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use crate::notation::tokens::TokenKind::{Close, LineEnd, Name, Open, Sign, Text};
use crate::notation::tokens::{Token, TokenKind, kind_at};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

const PUNCTUATION: &str = ", ; : . = -> | & ? !";

pub struct Account<'a> {
    tokens: &'a [Token<'a>],
    /// For each token, whether a map, a weight or a branch's test was worked out from it.
    is_read: Vec<bool>,
    /// For each token, the position of its enclosing bracket, if that holds data, not statements.
    around: Vec<Option<usize>>,
    /// The leaves that have a key, by that key, in the order of the text.
    named: HashMap<&'a str, Vec<&'a Leaf>>,
    keys: HashSet<usize>,
    /// The positions of calls with no arguments, by the name that is called.
    empty_calls: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Account<'a> {
    pub fn new(
        tokens: &'a [Token],
        leaves: &'a [Leaf],
        read: &[&mut SystemReading],
        tree: &Tree,
    ) -> Self {
        let (mut is_read, mut named) = (vec![false; tokens.len()], HashMap::<_, Vec<_>>::new());
        let parts = read.iter().flat_map(|system| &system.parts);
        let used = parts.flat_map(|part| part.other.into_iter().chain([part.leaf]));
        let used = used.chain(read.iter().flat_map(|system| system.weights.iter().copied()));
        let spans = used.map(|leaf| &leaf.span).chain(tree.tests.iter().map(|test| &test.span));
        let spans: HashSet<&Range<usize>> = spans.collect();
        spans.into_iter().flat_map(Range::clone).for_each(|at| is_read[at] = true);
        let keyed = || leaves.iter().filter(|leaf| leaf.has_own_key);
        keyed().for_each(|leaf| named.entry(&*leaf.key.name).or_default().push(leaf));

        let (mut around, mut open) = (Vec::new(), Vec::new());
        let mut empty_calls = HashMap::<_, Vec<_>>::new();
        for (at, token) in tokens.iter().enumerate() {
            around.push(open.last().copied().flatten());
            match (token.kind, kind_at(tokens, at + 1)) {
                (Open { .. }, _) => open.push(holds_data(tokens, at).then_some(at)),
                (Close, _) => _ = open.pop(),
                (Name(name), Open { bracket: '(', close, .. }) if close == at + 2 => {
                    empty_calls.entry(name).or_default().push(at);
                }
                _ => {}
            }
        }
        let keys = keyed().map(|leaf| leaf.span.start).collect();
        Self { tokens, is_read, around, named, keys, empty_calls }
    }

    /// Fails at the first thing that stands among a system's maps and weights, but was not read.
    pub fn check(&self, system: &SystemReading) -> Result<(), Fault> {
        let SystemReading { parts, table, weights } = system;
        let Ok(table) = table else { return Ok(()) };
        check_distinct(parts, &table.maps)?;
        if table.weights.is_none() {
            self.check_branches(parts)?;
        }
        let whole = parts[0].leaf.span.start..parts[parts.len() - 1].leaf.span.end;
        let (mut lists, mut statements) = (HashSet::new(), HashSet::new());
        for part in parts {
            let mut span = part.leaf.span.clone();
            // The other items beside a whole table are the program's settings.
            while let Some(open) = self.around[span.start].filter(|_| part.rows.len() == 1)
                && (span.start > whole.start || span.end < whole.end)
                && let Open { close, .. } = self.kind(open)
            {
                span = open..close + 1;
                if lists.insert(open) {
                    self.check_list(span.clone(), &whole)?;
                }
            }
            part.other.map_or(Ok(()), |leaf| self.check_statement(&leaf.span))?;
            if statements.insert(span.clone()) {
                self.check_statement(&span)?;
            }
            if part.rows.len() > 1 || matches!(part.leaf.shape, LeafShape::Map(_)) {
                self.check_unchanged(part.leaf)?;
            }
        }
        weights.iter().try_for_each(|leaf| self.check_statement(&leaf.span))
    }

    fn kind(&self, at: usize) -> TokenKind<'a> {
        kind_at(self.tokens, at)
    }

    fn is_read(&self, at: usize) -> bool {
        self.is_read.get(at) == Some(&true)
    }

    fn fault(&self, at: usize, what: &str) -> Fault {
        let Token { line, text, .. } = self.tokens[at];
        let near =
            self.tokens[at.saturating_sub(3)..].iter().take(8).filter(|near| near.line == line);
        let near = near.flat_map(|token| [if token.spaced { " " } else { "" }, token.text]);
        let (text, near) = (excerpt(text), excerpt(near.collect::<String>().trim()));
        Fault::at(line, format!("the `{text}` in `{near}` {what}"))
    }

    /// Fails if the token is an unread fraction or operator. An unread integer is allowed, since it
    /// may be a label, a size or a line number.
    fn check_token(&self, at: usize) -> Result<(), Fault> {
        let is_left_over = match (self.kind(at), self.kind(at + 1)) {
            _ if self.is_read(at) => false,
            (TokenKind::Number(value), _) => value.fract() != 0.0,
            (Sign(sign), _) if is_among(sign, PUNCTUATION) => false,
            (Sign(_), TokenKind::Number(_)) => true,
            (Sign(_), Name(name)) if coordinate(name).is_some() => true,
            (Sign(_), next) => self.is_read(at.wrapping_sub(1)) && next != LineEnd,
            _ => false,
        };
        let what = "stands among the maps or weights, but is not understood as a part of them";
        if is_left_over { Err(self.fault(at, what)) } else { Ok(()) }
    }

    /// Checks what follows `span` up to the next statement, and what leads up to it.
    fn check_statement(&self, span: &Range<usize>) -> Result<(), Fault> {
        let goes_on = |&at: &usize| match self.kind(at) {
            _ if self.is_read(at) || self.keys.contains(&at) => false,
            LineEnd => matches!(self.kind(at + 1), Sign("+" | "-" | "*" | "/")),
            Name(name) => !is_keyword(name),
            Sign(sign) => !is_among(sign, "; : = ->"),
            Open { bracket, .. } => bracket != '{',
            Close => self.around.get(at).is_some_and(Option::is_none) && at == span.end,
            _ => true,
        };
        let has_key = self.keys.contains(&span.start);
        let before = (0..span.start).rev().take_while(|at| !has_key && goes_on(at));
        let after = (span.end..self.tokens.len()).take_while(goes_on);
        let is_listed = self.around[span.start].is_some();
        before.chain(after).filter(|_| !is_listed).try_for_each(|at| self.check_token(at))
    }

    /// Checks one map's object or tuple, or the list of all maps. `whole` spans all the maps.
    fn check_list(&self, list: Range<usize>, whole: &Range<usize>) -> Result<(), Fault> {
        let is_one_map = list.start > whole.start || list.end < whole.end;
        if let Name(name) = self.kind(list.start.wrapping_sub(1))
            && let Some(calls) = self.empty_calls.get(name).filter(|_| is_one_map)
            && let Some(&at) = calls.get(calls.partition_point(|at| at + 16 < whole.start))
            && name.starts_with(char::is_uppercase)
            && at < whole.end + 16
        {
            return Err(self.fault(at, "makes a map whose numbers are not written there"));
        }
        let is_label = |name| is_among(&bare(name), "id index n no number map") || is_color(name);
        let (mut at, mut is_aside) = (list.start + 1, false);
        while at < list.end - 1 {
            let is_own = self.around[at] == Some(list.start);
            match (self.kind(at), self.kind(at + 1), self.kind(at + 2)) {
                _ if self.is_read(at) => {}
                (Sign(","), ..) if is_own => is_aside = false,
                (Name(name) | Text(name), ..) if is_label(name) => is_aside = true,
                (Name(_) | Text(_), Sign(":" | "=" | "->"), value) => {
                    is_aside |= is_own && !is_one_map && !matches!(value, Open { .. });
                    let has_number = matches!(value, TokenKind::Number(_)) && !self.is_read(at + 2);
                    if has_number && !is_aside && self.kind(at + 3) != Sign(":") {
                        return Err(self.fault(at, "is a field of a map that is not understood"));
                    }
                }
                // Three numbers beside a map are its colour.
                (Open { close, .. }, ..) if is_one_map && close == at + 6 => at = close,
                _ if is_aside => {}
                _ => self.check_token(at)?,
            }
            at += 1;
        }
        Ok(())
    }

    /// Fails if a later statement does arithmetic on what `leaf` sets, as `W /= 100` does.
    fn check_unchanged(&self, leaf: &Leaf) -> Result<(), Fault> {
        let all = self.named.get(&*leaf.key.name).filter(|_| leaf.has_own_key);
        let (all, name) = (all.map_or(&[][..], |all| all), Name(&leaf.key.name));
        let later = &all[all.partition_point(|each| each.position <= leaf.position)..];
        let changes = |next: &&&Leaf| {
            let kinds = |leaf: &Leaf| leaf.span.clone().map(|at| self.kind(at));
            let has = |signs: &str| signs.split(' ').any(|s| kinds(next).any(|k| k == Sign(s)));
            let uses_itself = |each| kinds(each).filter(|&kind| kind == name).count() > 1;
            (has("+= -= *= /=") || uses_itself(next) && has("+ - * / ^ '")) && !uses_itself(leaf)
        };
        let what = "changes the maps after they are written, which is not followed";
        later.first().filter(changes).map_or(Ok(()), |next| Err(self.fault(next.span.start, what)))
    }

    /// For maps without weights: fails if the branches around them have limits that imply weights.
    fn check_branches(&self, parts: &[MapPart]) -> Result<(), Fault> {
        let (first, last) = (parts[0].leaf.span.start, parts[parts.len() - 1].leaf.span.start);
        let mut in_test = false;
        for at in first..last {
            let is_range = [at.wrapping_sub(1), at + 1].map(|at| self.kind(at) == Sign(".."));
            match self.kind(at) {
                Name(name) if is_keyword(name) => {
                    let opens = is_among(&name.to_lowercase(), "if elif elseif elsif case when");
                    in_test = opens || in_test && is_among(name, "and or in");
                }
                LineEnd | Sign(":" | "=" | "->") => in_test = false,
                TokenKind::Number(limit) if limit.fract() == 0.0 && limit <= parts.len() as f64 => {
                }
                TokenKind::Number(_) if in_test || is_range.contains(&true) => {
                    return Err(self.fault(at, "picks a map in a way that is not understood"));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// Fails if statements outside any list give the first map twice: one may be only a default value.
fn check_distinct(parts: &[MapPart], maps: &[[f64; 6]]) -> Result<(), Fault> {
    let is_loose = parts.iter().all(|part| part.scope.is_none() && part.rows.len() == 1);
    let copy = |of: usize| (0..maps.len()).find(|&other| other != of && maps[other] == maps[of]);
    // A page that gives all of its maps twice still gives the right picture.
    let is_odd = is_loose && (1..maps.len().min(4)).any(|of| copy(of).is_none());
    let Some(again) = copy(0).filter(|_| is_odd) else { return Ok(()) };
    let line = parts[again * parts.len() / maps.len()].leaf.line;
    Err(Fault::at(line, "the map here is the same as an earlier one, which may be only a default"))
}

/// Whether the bracket at `open` holds comma-separated items and no statements.
fn holds_data(tokens: &[Token], open: usize) -> bool {
    let Open { bracket, close, has_commas } = tokens[open].kind else { return false };
    let mut at = open + 1;
    while at < close && has_commas {
        match tokens[at].kind {
            Open { close, .. } => at = close,
            Sign(";") => return false,
            Name(name) if bracket == '{' && is_keyword(name) => return false,
            _ => {}
        }
        at += 1;
    }
    has_commas
}
