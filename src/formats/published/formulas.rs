//! Maps that are written out: `x' = 0.85x + 0.04y`, `f(x, y) = (..., ...)` or `A*z + b`.
//!
//! A program has other such formulas too, which start the point or put it on the screen.

use super::leaves::LeafShape::{Map, Other, Unreadable};
use super::leaves::{IDENTITY, Leaf, LeafShape};
use super::names::{bare, coordinate};
use super::parser::{Condition, Tree};
use super::systems::{self, MapPart};
use super::table::{MapRow, MapTable};
use crate::formats::collection::Fault;
use std::collections::HashSet;

struct MapText<'a> {
    leaf: &'a Leaf,
    /// The formula for the other coordinate, if that is a leaf of its own.
    other: Option<&'a Leaf>,
    map: Result<[f64; 6], Fault>,
    /// The branch's condition, if this is the first formula in a branch.
    test: Option<&'a Condition<'a>>,
    is_3d: bool,
}

impl<'a> MapText<'a> {
    fn new(leaf: &'a Leaf, map: Result<[f64; 6], Fault>) -> Self {
        Self { leaf, other: None, map, test: None, is_3d: false }
    }
}

/// One coordinate's formula.
#[derive(Clone, Copy)]
struct Half<'a> {
    leaf: &'a Leaf,
    axis: Option<usize>,
    factors: [f64; 3],
}

fn axis(leaf: &Leaf) -> Option<usize> {
    let stem = leaf.key.split().0;
    let short = || ['x', 'y'].iter().position(|&letter| stem.len() <= 2 && stem.contains(letter));
    coordinate(&stem).or_else(short).filter(|_| leaf.has_own_key)
}

impl<'a> Half<'a> {
    fn of(leaf: &'a Leaf) -> Option<Self> {
        let factors = match leaf.shape {
            LeafShape::Half(factors) => factors,
            LeafShape::Number(number) if axis(leaf).is_some() || leaf.key.subscript.is_some() => {
                [0.0, 0.0, number.value]
            }
            Unreadable { is_pair: false } | Other if axis(leaf).is_some() => [f64::NAN; 3],
            _ => return None,
        };
        Some(Self { leaf, axis: axis(leaf), factors })
    }

    fn moves(&self) -> bool {
        self.factors[..2] != [0.0; 2] && !matches!(self.leaf.shape, Other)
    }

    /// Both halves in the order x, y, if `self` and `next` make one map.
    fn paired(self, next: Self) -> Option<[Self; 2]> {
        let (key, next_key) = (&self.leaf.key, &next.leaf.key);
        let are_alike = bare(&key.name).replace('y', "x") == bare(&next_key.name).replace('y', "x");
        let subscripts = (key.subscript, next_key.subscript);
        let is_next_element =
            are_alike && matches!(subscripts, (Some(0), Some(1)) | (Some(1), Some(2)));
        match (self.axis, next.axis) {
            (first, second) if first == second && is_next_element => Some([self, next]),
            (Some(0), Some(1)) if are_alike || self.moves() || next.moves() => Some([self, next]),
            (None, Some(1) | None) if self.moves() && next.moves() => Some([self, next]),
            (Some(1), Some(0)) if are_alike => Some([next, self]),
            _ => None,
        }
    }

    fn alone(self) -> Option<MapText<'a>> {
        let is_plain = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].contains(&self.factors);
        let cause =
            format!("`{}` has no formula for the other coordinate beside it", self.leaf.key.name);
        let fault = self.leaf.fault.clone().unwrap_or(Fault::at(self.leaf.line, cause));
        (self.moves() && !is_plain).then_some(MapText::new(self.leaf, Err(fault)))
    }
}

/// The last test between two positions.
fn test_between<'a>(
    tests: &'a [Condition<'a>],
    after: usize,
    before: usize,
) -> Option<&'a Condition<'a>> {
    let earlier = &tests[..tests.partition_point(|test| test.position < before)];
    earlier.last().filter(|test| test.position > after)
}

fn formulas<'a>(leaves: &'a [Leaf], tests: &'a [Condition<'a>]) -> Vec<MapText<'a>> {
    let (mut found, mut waiting) = (Vec::<MapText>::new(), None::<Half>);
    for leaf in leaves {
        let whole = |map| MapText::new(leaf, map);
        let Some(half) = Half::of(leaf) else {
            match (&leaf.shape, &leaf.fault, found.last_mut()) {
                (Map(_), _, Some(last))
                    if leaf.key.split().0.starts_with('z')
                        && axis(last.leaf).is_some()
                        && leaf.line <= last.leaf.line + 2 =>
                {
                    let cause = "a 3D system is read from a table of 13 columns, not from formulas";
                    (last.map, last.is_3d) = (Err(Fault::at(leaf.line, cause)), true);
                }
                (Map(map), ..) => found.push(whole(Ok(*map))),
                (Unreadable { is_pair }, Some(fault), _) if *is_pair || leaf.has_own_key => {
                    found.push(whole(Err(fault.clone())))
                }
                _ => {}
            }
            continue;
        };
        let Some(first) = waiting.replace(half) else { continue };
        let in_one_branch = test_between(tests, first.leaf.position, leaf.position).is_none();
        let Some(pair @ [x, y]) = first.paired(half).filter(|_| in_one_branch) else {
            found.extend(first.alone());
            continue;
        };
        waiting = None;
        let ([a, b, e], [c, d, f]) = (x.factors, y.factors);
        match x.leaf.fault.clone().or(y.leaf.fault.clone()) {
            Some(_) if !pair.iter().any(Half::moves) => {}
            fault => {
                let map = fault.map_or(Ok([a, b, c, d, e, f]), Err);
                found.push(MapText { other: Some(leaf), ..MapText::new(first.leaf, map) });
            }
        }
    }
    found.extend(waiting.and_then(Half::alone));
    found.sort_by_key(|formula| formula.leaf.position);
    let mut after = 0;
    for formula in &mut found {
        formula.test = test_between(tests, after, formula.leaf.position);
        // An identity only saves the old point, so the next formula still gets the branch's test.
        after = if formula.map == Ok(IDENTITY) { after } else { formula.leaf.position };
    }
    found
}

/// The name that a formula sets, the same for x and for y.
fn style(leaf: &Leaf) -> String {
    leaf.key.split().0.replace('y', "x")
}

impl MapText<'_> {
    /// The map's number, as in `f2`. The digit of a coordinate such as `x1` does not count.
    fn number(&self) -> Option<u32> {
        let is_whole = matches!(self.leaf.shape, Map(_) | Unreadable { .. });
        let number = self.leaf.key.split().1;
        number.filter(|_| is_whole && axis(self.leaf).is_none() && self.test.is_none())
    }

    /// Whether the formula only initialises or copies the point, or is a call's arguments.
    fn is_bookkeeping(&self) -> bool {
        let is_own_branch = self.test.is_some_and(|test| {
            (test.draw.is_some() || test.is_last) && self.leaf.position - test.position < 12
        });
        let is_idle = matches!(self.map, Ok(map) if map == IDENTITY || map[..4] == [0.0; 4] && !is_own_branch);
        let Leaf { is_call, has_own_key, scope, .. } = *self.leaf;
        let is_argument = is_call && !has_own_key && scope.is_none() && self.test.is_none();
        self.number().is_none() && (is_idle || is_argument)
    }

    /// Whether the formula only enlarges, flips or moves the picture.
    fn is_for_display(&self) -> bool {
        let Ok([a, b, c, d, ..]) = self.map else { return false };
        let least = if self.test.is_some() || self.leaf.scope.is_some() { 2.5 } else { 1.0 };
        self.number().is_none() && (b, c) == (0.0, 0.0) && a.abs().min(d.abs()) >= least
    }
}

/// A fault for each definition that is numbered like the maps, as `f3(x, y) =` is, but gave no map.
fn strays<'a>(leaves: &'a [Leaf], found: &[MapText]) -> Vec<MapText<'a>> {
    let numbered: HashSet<_> =
        found.iter().filter_map(|formula| Some((style(formula.leaf), formula.number()?))).collect();
    let styles: HashSet<&String> = numbered.iter().map(|each| &each.0).collect();
    let is_stray = |leaf: &&Leaf| match leaf.key.split() {
        (stem, Some(number)) if leaf.has_own_key && leaf.key.has_parameters => {
            styles.contains(&stem) && !numbered.contains(&(stem, number))
        }
        _ => false,
    };
    let stray = |leaf: &'a Leaf| {
        let cause = format!("`{}` is not a map of x and y that can be read", leaf.key.name);
        MapText::new(leaf, Err(leaf.fault.clone().unwrap_or(Fault::at(leaf.line, cause))))
    };
    leaves.iter().filter(is_stray).map(stray).collect()
}

/// The line and the map of the formula that applies a picked row, if there is one.
pub fn step(leaves: &[Leaf], tree: &Tree) -> Option<(usize, Result<[f64; 6], Fault>)> {
    let is_step = |formula: &MapText| {
        let span = &formula.leaf.span;
        let next = tree.picks.get(tree.picks.partition_point(|&at| at < span.start));
        next.is_some_and(|at| span.contains(at))
            && !formula.is_for_display()
            && (formula.map.is_ok() || formula.leaf.fault.is_some())
    };
    let steps = formulas(leaves, &tree.tests).into_iter().filter(is_step);
    steps.min_by_key(|step| step.map.is_err()).map(|step| (step.leaf.line, step.map))
}

/// Finds the maps written as formulas, and the lines of formulas that were taken to be for display.
pub fn parts<'a>(leaves: &'a [Leaf], tests: &'a [Condition<'a>]) -> (Vec<MapPart<'a>>, Vec<usize>) {
    let mut found = formulas(leaves, tests);
    found.retain(|formula| !formula.is_bookkeeping());
    let displays = found.extract_if(.., |formula| formula.is_for_display());
    let displays = displays.map(|formula| formula.leaf.line).collect();
    let good = || found.iter().filter(|formula| formula.map.is_ok());
    let halves = good().flat_map(|formula| formula.other.into_iter().chain([formula.leaf]));
    let styles: HashSet<String> = halves.map(style).collect();
    let has_branches = good().filter(|formula| formula.test.is_some()).count() > 1;
    // An unreadable formula is an error only if it looks like one of the maps.
    let is_like_a_map = |formula: &MapText| match formula.test {
        _ if formula.is_3d => true,
        _ if styles.is_empty() => formula.number().is_some(),
        Some(_) => {
            styles.contains(&style(formula.leaf)) || axis(formula.leaf).is_some() && has_branches
        }
        None => styles.contains(&style(formula.leaf)) && !has_branches,
    };
    found.retain(|formula| formula.map.is_ok() || is_like_a_map(formula));

    found.extend(strays(leaves, &found));
    found.sort_by_key(|formula| formula.leaf.position);

    let last_branch = found.iter().rposition(|formula| formula.test.is_some());
    let (mut parts, mut scope, mut in_chain) = (Vec::new(), 0, false);
    for (place, formula) in found.iter().enumerate() {
        let numbers = formula.map.clone().unwrap_or_default().map(Into::into).into();
        let part =
            MapPart::new("map", formula.leaf, vec![MapRow { line: formula.leaf.line, numbers }]);
        // A last `return` or `? :` needs no `else`.
        let is_implied = || {
            found[place - 1].test.is_some()
                && style(found[place - 1].leaf) == style(formula.leaf)
                && !formula.leaf.is_call
                || formula.leaf.key.name == "return"
        };
        let belongs =
            formula.test.is_some() || in_chain && (Some(place) < last_branch || is_implied());
        scope += usize::from(belongs != in_chain);
        let chain =
            Some(usize::MAX - scope).filter(|_| has_branches && (belongs || part.scope.is_none()));
        let (number, other, fault) = (formula.number(), formula.other, formula.map.clone().err());
        parts.push(MapPart { number, other, fault, scope: chain.or(part.scope), ..part });
        in_chain = belongs && !formula.test.is_some_and(|test| test.is_last);
        scope += usize::from(belongs != in_chain);
    }
    (parts, displays)
}

pub fn read(parts: &[MapPart]) -> Result<MapTable, Fault> {
    systems::check(parts)?;
    let map = |part: &MapPart| std::array::from_fn(|index| part.rows[0].numbers[index].value);
    Ok(MapTable { maps: parts.iter().map(map).collect(), ..MapTable::default() })
}
