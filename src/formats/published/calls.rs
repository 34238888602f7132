//! The order in which a program uses its functions, which need not be that of their definitions.

use super::names::is_keyword;
use super::systems::MapPart;
use super::tokens::TokenKind::{LineEnd, Name, Open, Sign};
use super::tokens::{Token, kind_at};
use std::collections::{HashMap, HashSet};

pub struct Functions<'a> {
    tokens: &'a [Token<'a>],
    /// The token position and name of each function definition.
    definitions: Vec<(usize, &'a str)>,
    /// The positions at which each name stands.
    mentions: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Functions<'a> {
    pub fn new(tokens: &'a [Token<'a>]) -> Self {
        let kind_at = |position: usize| kind_at(tokens, position);
        let (mut definitions, mut mentions) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for position in 0..tokens.len() {
            let Name(name) = kind_at(position) else { continue };
            mentions.entry(name).or_default().push(position);
            let has_body = |close: usize| {
                let next = close + 1 + usize::from(kind_at(close + 1) == LineEnd);
                matches!(kind_at(next), Open { bracket: '{', .. } | Sign(":" | "=" | "->"))
            };
            let is_defined = match (kind_at(position + 1), kind_at(position + 2)) {
                (Open { close, .. }, _) => {
                    has_body(close) || kind_at(position.wrapping_sub(1)) == Name("function")
                }
                (Sign("="), Name("lambda" | "function") | Sign("@")) => true,
                (Sign("="), Open { close, .. }) => kind_at(close + 1) == Sign("->"),
                _ => false,
            };
            if is_defined && !is_keyword(name) && name != "function" {
                definitions.push((position, name));
            }
        }
        Self { tokens, definitions, mentions }
    }

    /// If `part` is a formula, every position of the name of the function last defined before it.
    fn around(&self, part: &MapPart) -> Option<&[usize]> {
        let before = self.definitions.partition_point(|(at, _)| *at <= part.leaf.position);
        let (_, name) = self.definitions[..before].last().filter(|_| part.name == "map")?;
        Some(&self.mentions[name])
    }

    /// If a program lists functions by name, as in `[stem, leaf]`, drops the unlisted functions.
    pub fn listed<'p>(&self, mut parts: Vec<MapPart<'p>>) -> Vec<MapPart<'p>> {
        let is_listed = |part: &MapPart| {
            let mentions = self.around(part)?;
            Some(mentions.iter().take(16).any(|&at| {
                let sides = [at.wrapping_sub(1), at + 1].map(|at| kind_at(self.tokens, at));
                sides.contains(&Sign(",")) && !matches!(sides[1], Open { .. })
            }))
        };
        let listed = parts.iter().filter(|part| is_listed(part) == Some(true));
        if listed.filter_map(|part| self.around(part)?.first()).collect::<HashSet<_>>().len() > 1 {
            parts.retain(|part| is_listed(part) != Some(false) || part.scope.is_some());
        }
        parts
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
        let are_distinct = uses.iter().collect::<HashSet<_>>().len() == uses.len();
        are_distinct
            .then(|| uses.iter().map(|used| sorted.partition_point(|each| each < used)).collect())
    }
}
