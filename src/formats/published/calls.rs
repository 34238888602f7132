//! The order in which a program uses its functions, which need not be that of their definitions.

use super::names::{is_among, is_keyword};
use super::systems::MapPart;
use crate::formats::collection::Fault;
use crate::notation::tokens::TokenKind::{Close, LineEnd, Name, Number, Open, Sign};
use crate::notation::tokens::{Token, kind_at};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

pub struct Functions<'a> {
    tokens: &'a [Token<'a>],
    /// In the order of the text.
    definitions: Vec<Definition<'a>>,
    /// The positions at which each name stands.
    mentions: HashMap<&'a str, Vec<usize>>,
    /// By the start of each `maps = [...]`: its end, and the position of a later `maps.append(f)`.
    changes: BTreeMap<usize, (usize, usize)>,
}

struct Definition<'a> {
    name: &'a str,
    /// The positions of the function's tokens. A definition within the body cuts them short.
    span: Range<usize>,
}

impl<'a> Functions<'a> {
    pub fn new(tokens: &'a [Token<'a>], text: &str) -> Self {
        let kind_at = |position: usize| kind_at(tokens, position);
        let (mut heads, mut mentions) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for position in 0..tokens.len() {
            let Name(name) = kind_at(position) else { continue };
            mentions.entry(name).or_default().push(position);
            let has_body = |close: usize| {
                let next = close + 1 + usize::from(kind_at(close + 1) == LineEnd);
                matches!(kind_at(next), Open { bracket: '{', .. } | Sign(":" | "=" | "->"))
            };
            let follows_function = kind_at(position.wrapping_sub(1)) == Name("function");
            let head_end = match (kind_at(position + 1), kind_at(position + 2)) {
                (Open { close, .. }, _) if has_body(close) || follows_function => close + 1,
                (Sign("="), Name("lambda" | "function") | Sign("@")) => position + 3,
                (Sign("="), Open { close, .. }) if kind_at(close + 1) == Sign("->") => close + 1,
                _ => continue,
            };
            if !is_keyword(name) && name != "function" {
                heads.push((name, position..head_end));
            }
        }
        let indents: Vec<usize> =
            text.split('\n').map(|line| line.len() - line.trim_start().len()).collect();
        let mut definitions = Vec::new();
        for (place, (name, head)) in heads.iter().enumerate() {
            let next = heads.get(place + 1).map_or(tokens.len(), |(_, next)| next.start);
            let end = body_end(&tokens[..next], &indents, head).unwrap_or(next);
            definitions.push(Definition { name, span: head.start..end });
        }
        Self { tokens, definitions, mentions, changes: list_changes(tokens) }
    }

    /// If `part` is a formula in a function's definition, every position of that function's name.
    fn around(&self, part: &MapPart) -> Option<&[usize]> {
        let position = part.leaf.position;
        let before = self.definitions.partition_point(|each| each.span.start <= position);
        let Definition { name, span } = self.definitions[..before].last()?;
        (part.name == "map" && span.contains(&position)).then(|| &self.mentions[name][..])
    }

    /// If a program lists functions by name, as in `[stem, leaf]`, drops the unlisted functions
    /// from `parts`, and gives their lines.
    pub fn drop_unlisted(&self, parts: &mut Vec<MapPart>) -> Vec<usize> {
        let is_listed = |part: &MapPart| {
            let mentions = self.around(part)?;
            Some(mentions.iter().take(16).any(|&at| {
                let sides = [at.wrapping_sub(1), at + 1].map(|at| kind_at(self.tokens, at));
                sides.contains(&Sign(",")) && !matches!(sides[1], Open { .. })
            }))
        };
        let listed = parts.iter().filter(|part| is_listed(part) == Some(true));
        let names: HashSet<_> = listed.filter_map(|part| self.around(part)?.first()).collect();
        let is_unlisted =
            |part: &mut MapPart| is_listed(part) == Some(false) && part.scope.is_none();
        let unlisted = parts.extract_if(.., |part| names.len() > 1 && is_unlisted(part));
        unlisted.map(|part| part.leaf.line).collect()
    }

    /// Fails if the last of a system's maps is in a named list that the program changes afterwards.
    pub fn check_unchanged(&self, last: &MapPart) -> Result<(), Fault> {
        let mentions = self.around(last).unwrap_or_default().iter().take(16);
        let change_at =
            |&at: &usize| self.changes.range(..=at).next_back().filter(|(_, to)| at < to.0);
        let found = mentions.chain([&last.leaf.position]).find_map(change_at);
        let Some((_, &(_, change))) = found else { return Ok(()) };
        let Token { line, text, .. } = self.tokens[change];
        Err(Fault::at(line, format!("the change to `{text}` is not followed")))
    }

    /// Each part's rank in order of first use, if all are distinct functions that are used later.
    pub fn ranks(&self, parts: &[MapPart]) -> Option<Vec<usize>> {
        let end = parts.last()?.leaf.position;
        let first_use = |part: &MapPart| {
            let mentions = self.around(part)?;
            mentions.get(mentions.partition_point(|&position| position <= end)).copied()
        };
        let uses: Vec<usize> = parts.iter().map(first_use).collect::<Option<_>>()?;
        let mut sorted = uses.clone();
        sorted.sort_unstable();
        sorted.dedup();
        let rank = |used: &usize| sorted.partition_point(|each| each < used);
        (sorted.len() == uses.len()).then(|| uses.iter().map(rank).collect())
    }
}

/// The first change to each named list.
fn list_changes(tokens: &[Token]) -> BTreeMap<usize, (usize, usize)> {
    let (mut lists, mut changes) = (HashMap::new(), BTreeMap::new());
    for position in 0..tokens.len() {
        let Name(name) = tokens[position].kind else { continue };
        let is_changed = match [1, 2, 3, 4].map(|ahead| kind_at(tokens, position + ahead)) {
            [Sign("="), Open { bracket: '[' | '{', close, .. }, ..] => {
                lists.insert(name, position..close);
                false
            }
            [Sign("."), Name(call), ..] => is_among(call, "append push extend insert add pop"),
            [Sign("+="), ..] | [Open { .. }, Number(_), Close, Sign("=")] => true,
            [Sign("="), Name(same), Sign("+" | "."), _] => same == name,
            _ => false,
        };
        if is_changed {
            changes.extend(lists.remove(name).map(|list| (list.start, (list.end, position))));
        }
    }
    changes
}

/// Where the body after `head` ends: at its closing brace, or before the first line that is
/// indented no more than the head. `None` if `tokens` show no end.
fn body_end(tokens: &[Token], indents: &[usize], head: &Range<usize>) -> Option<usize> {
    let kind_at = |position: usize| kind_at(tokens, position);
    let indent = |position: usize| indents[tokens[position].line - 1];
    let first = (head.end..tokens.len()).find(|&at| kind_at(at) != LineEnd)?;
    if let Open { bracket: '{', close, .. } = kind_at(first) {
        return Some(close);
    }
    let (mut at, mut awaits_body) = (head.end, true);
    loop {
        match (tokens.get(at)?.kind, kind_at(at + 1)) {
            (Close, _) => return Some(at),
            (LineEnd, LineEnd | Open { bracket: '{', .. }) => {}
            (LineEnd, _) if indent(at + 1) > indent(head.start) => {}
            // Code that was copied from a page may have lost its indentation.
            (LineEnd, _) => return (!awaits_body).then_some(at),
            (Open { close, .. }, _) => (at, awaits_body) = (close, false),
            (kind, _) => awaits_body = matches!(kind, Sign(":" | "=" | "->")),
        }
        at += 1;
    }
}
