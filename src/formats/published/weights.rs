//! Finds the probabilities of maps that do not hold their own.

use super::branches;
use super::calls::Functions;
use super::columns::{Column, Weighting};
use super::leaves::{Leaf, LeafShape};
use super::parser::Condition;
use super::systems::{self, MapPart, SystemReading};
use super::table::{self, MapTable, are_chances, are_running_totals};
use crate::formats::collection::Fault;
use crate::notation::tokens::Token;
use crate::scene::MAX_MAPS;
use WeightKind::{Beside, Branches, Likely, List, Named, Remarks};
use std::collections::{HashMap, HashSet};

/// The kinds of source for weights, the most trusted first.
#[derive(Clone, Copy, PartialEq)]
enum WeightKind {
    /// `p = 0.85`, for one map.
    Named,
    /// A bare number or a percentage beside one map.
    Beside,
    /// `p = [...]`.
    List,
    /// The limits of `if r < 0.01 ... else if r < 0.86 ...`.
    Branches,
    /// A list of any name whose numbers add up, or rise, to 1 or 100.
    Likely,
    /// Probabilities anywhere in the text, comments included, if they add up to 1 or 100.
    Remarks,
}

struct WeightSource<'a> {
    kind: WeightKind,
    position: usize,
    line: usize,
    values: Vec<f64>,
    number: Option<u32>,
    weighting: Weighting,
    leaf: Option<&'a Leaf>,
}

/// All possible sources of weights in a text, sorted by position.
pub struct WeightSources<'a>(Vec<WeightSource<'a>>);

/// What kind of weights `leaf` holds, if its name says that it holds any.
pub fn weighting(leaf: &Leaf) -> Option<Weighting> {
    let stem = leaf.key.split().0;
    let named = Column::named(&stem).and_then(Column::weighting).filter(|_| stem != "pi");
    let is_field =
        leaf.has_own_key && leaf.scope.is_some() && matches!(leaf.shape, LeafShape::Number(_));
    named.or((is_field && leaf.key.name == "w").then_some(Weighting::Relative))
}

impl<'a> WeightSources<'a> {
    pub fn new(leaves: &'a [Leaf], tests: &[Condition], remarks: &[f64], tokens: &[Token]) -> Self {
        let of_leaf = |leaf: &'a Leaf| {
            let named = weighting(leaf);
            let (kind, values) = match &leaf.shape {
                LeafShape::Number(number) if named.is_some() => (Named, vec![number.value]),
                LeafShape::Number(number) if leaf.is_beside => (Beside, vec![number.value]),
                LeafShape::Flat(numbers, _) => {
                    let values: Vec<f64> = numbers.iter().map(|number| number.value).collect();
                    let is_likely = (values.len() > 2 || leaf.key.name == "w") && add_up(&values);
                    (named.map(|_| List).or(is_likely.then_some(Likely))?, values)
                }
                _ => return None,
            };
            let number = leaf.key.split().1.filter(|_| kind == Named);
            let (position, line) = (leaf.position, leaf.line);
            let weighting = named.unwrap_or(Weighting::Either);
            Some(WeightSource { kind, position, line, values, number, weighting, leaf: Some(leaf) })
        };
        let mut sources: Vec<WeightSource> = leaves.iter().filter_map(of_leaf).collect();
        let apart = |kind, (position, values): (usize, _)| {
            let (line, weighting) = (tokens[position].line, Weighting::Relative);
            WeightSource { kind, position, line, values, number: None, weighting, leaf: None }
        };
        let chains = branches::chains(tests, tokens).into_iter();
        sources.extend(chains.map(|chain| apart(Branches, chain)));
        sources.extend(are_chances(remarks).then(|| apart(Remarks, (0, remarks.to_vec()))));
        sources.sort_by_key(|source| source.position);
        Self(sources)
    }

    /// Assigns weights to `systems`, which must be in the order of the text.
    pub fn give(&self, systems: &mut [&mut SystemReading<'a>], functions: &Functions) {
        let lists: Vec<&WeightSource> =
            self.0.iter().filter(|source| source.kind == List).collect();
        let counts = systems.iter().map(|system| systems::map_count(&system.parts));
        let are_paired = lists.len() > 1 && lists.iter().map(|list| list.values.len()).eq(counts);
        // One dictionary may hold the maps of several systems, and another their weights.
        let likely = self.0.iter().filter(|source| source.kind == Likely);
        let titled: HashMap<&str, _> = likely
            .filter_map(|list| Some((&*list.leaf.filter(|leaf| leaf.has_own_key)?.key.name, list)))
            .collect();
        let mut start = 0;
        for place in 0..systems.len() {
            let next = systems.get(place + 1).map(|next| next.parts[0].leaf.position);
            let is_before_next =
                |source: &WeightSource| next.is_none_or(|next| source.position < next);
            let end = self.0.partition_point(is_before_next).max(start);
            let is_alone = systems.len() == 1;
            let SystemReading { parts, table: read, weights } = &mut systems[place];
            let near: Vec<&WeightSource> = match titled.get(&*parts[0].leaf.title.text) {
                Some(&list) if !is_alone => vec![list],
                _ if are_paired => vec![lists[place]],
                _ => self.0[start..end].iter().collect(),
            };
            let mut used_to = parts[parts.len() - 1].leaf.position;
            if let Ok(table) = read {
                let used = weigh(table, parts, functions, &near, next.is_none());
                let other = near.iter().find(|source| is_alone && source.differs_from(table));
                match (used, other) {
                    (Err(fault), _) => *read = Err(fault),
                    (_, Some(other)) => {
                        let cause = "the weights here differ from others that the text gives";
                        *read = Err(Fault::at(other.line, cause));
                    }
                    (Ok(used), None) => {
                        used_to =
                            used.iter().map(|source| source.position).fold(used_to, usize::max);
                        weights.extend(used.iter().filter_map(|source| source.leaf));
                    }
                }
            }
            start = self.0.partition_point(|source| source.position <= used_to).min(end);
        }
    }
}

fn add_up(values: &[f64]) -> bool {
    values.iter().all(|&p| p > 0.0) && (are_chances(values) || are_running_totals(values))
}

impl WeightSource<'_> {
    /// Whether this source is a complete set of probabilities that contradicts those of `table`.
    fn differs_from(&self, table: &MapTable) -> bool {
        let shares = |table: &MapTable| {
            let mut weights = table.weights.clone().unwrap_or_default();
            let total: f64 = weights.iter().sum();
            weights.sort_by(f64::total_cmp);
            weights.into_iter().map(move |weight| weight / total)
        };
        let mut other = MapTable::default();
        other.set_weights(self.values.clone(), self.weighting);
        matches!(self.kind, List | Branches)
            && self.values.len() == table.maps.len()
            && add_up(&self.values)
            && shares(table).zip(shares(&other)).any(|(one, other)| (one - other).abs() > 0.021)
    }
}

/// Unless `table` has weights, gives it the best among `near`, and returns their sources.
fn weigh<'a, 'b>(
    table: &mut MapTable,
    parts: &[MapPart],
    functions: &Functions,
    near: &[&'b WeightSource<'a>],
    is_last: bool,
) -> Result<Vec<&'b WeightSource<'a>>, Fault> {
    let (count, mut misfit) = (table.maps.len(), None);
    let mut fails = |source: &WeightSource, found: usize| {
        let what = if source.kind == Branches { "branches" } else { "probabilities" };
        misfit.get_or_insert(table::misfit(source.line, found, what, count));
    };
    let singles: [&[WeightKind]; 3] = [&[Named], &[Beside], &[Named, Beside]];
    let lists = [List, Branches, Likely, Remarks].chunks(1);
    // Numbers that count 0, 1, 2 or 1, 2, 3 beside the maps are their labels.
    let beside = || near.iter().filter(|source| source.kind == Beside).take(count);
    let counts_from =
        |first: u32| (first..).zip(beside()).all(|(n, source)| source.values == [f64::from(n)]);
    let (are_labels, has_none) = (counts_from(0) || counts_from(1), table.weights.is_none());
    for kinds in singles.into_iter().chain(lists).filter(|_| has_none) {
        let (kind, mut seen) = (kinds[0], HashSet::new());
        let is_new = |source: &&WeightSource| {
            kinds.contains(&source.kind)
                && !(are_labels && source.kind == Beside)
                && source.number.is_none_or(|number| seen.insert(number))
        };
        let mut sources: Vec<&WeightSource> = near.iter().copied().filter(is_new).collect();
        let is_single = matches!(kind, Named | Beside);
        if is_single {
            // `p = 0` declares a variable.
            if sources.len() != count {
                sources.retain(|source| source.values != [0.0] || source.number.is_some());
            }
            if let [only] = sources[..]
                && (only.values[0] * count as f64 - 1.0).abs() < 0.021
            {
                table.weights = Some(vec![1.0; count]);
                return Ok(sources);
            }
            if sources.len() < count || sources.len() > count && is_last {
                let is_meant = kind == Named || sources.len() + 1 >= count;
                sources.get(1).filter(|_| is_meant).inspect(|second| fails(second, sources.len()));
                continue;
            }
            sources.truncate(count);
            let place = |source: &&WeightSource| {
                let is_whole = |part: &&MapPart| part.name == "map" || part.name == "row";
                let mut whole = parts.iter().take(MAX_MAPS).filter(is_whole);
                whole.position(|part| part.number == source.number)
            };
            if sources.iter().all(|source| source.number.is_some()) {
                sources.sort_by_cached_key(|source| (place(source), source.number));
            }
        } else {
            // The limits between n maps are one fewer.
            let are_limits = |source: &WeightSource| {
                source.weighting == Weighting::RunningTotals
                    && source.values.len() + 1 == count
                    && source.values.is_sorted()
                    && source.values.last() < Some(&1.0)
            };
            let fits = |source: &&&WeightSource| source.values.len() == count || are_limits(source);
            let Some(fit) = sources.iter().find(fits) else {
                let is_meant = is_last && matches!(kind, List | Branches);
                let wrong = sources.iter().find(|source| is_meant && source.values.len() > 2);
                wrong.inspect(|source| fails(source, source.values.len()));
                continue;
            };
            sources = vec![fit];
        }
        for source in &sources {
            source.leaf.and_then(|leaf| leaf.fault.clone()).map_or(Ok(()), Err)?;
            if source.values.iter().any(|&value| value < 0.0) {
                return Err(Fault::at(source.line, "a probability is negative"));
            }
        }
        let mut values: Vec<f64> =
            sources.iter().flat_map(|source| source.values.clone()).collect();
        values.resize(count, 1.0);
        table.set_weights(values, sources[0].weighting);
        let ranks = functions.ranks(parts).filter(|_| !is_single && kind != Remarks);
        if let (Some(weights), Some(ranks)) = (&mut table.weights, ranks) {
            *weights = ranks.iter().map(|&rank| weights[rank]).collect();
        }
        let origin = match kind {
            Branches => "the limits of the branches",
            Likely => "a list that adds up to a whole",
            Remarks => "the comments",
            _ => return Ok(sources),
        };
        table.notes.push(format!("the weights are taken from {origin}; --weights gives others"));
        return Ok(sources);
    }
    let by_area = "no probabilities were found, so the maps are weighted by area";
    table.notes.extend(table.weights.is_none().then(|| by_area.to_owned()));
    misfit.map_or(Ok(Vec::new()), Err)
}
