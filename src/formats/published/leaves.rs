//! Picks from the tree of items whatever could be part of a map, in the order of the text.

use super::names::{Key, bare, coordinate, is_among, is_color, is_probability};
use super::parser::Tree;
use super::table::MapRow;
use super::value::{Form, Item, List, Number, Scalar, Unit, Value};
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use crate::notation::tokens::Token;
use LeafShape::{Flat, Grid, Half, Map, Names, Other, Unreadable};
use std::collections::{HashMap, HashSet};
use std::ops::{Range, RangeInclusive};

/// Names for a list that are too generic to be a system's title.
const GENERIC: &str = "maps rules transforms transformations functions coefficients coeffs rows \
                       data ifs table matrices return";

pub const IDENTITY: [f64; 6] = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];

#[derive(Clone, Debug)]
pub enum LeafShape {
    Number(Number),
    /// A list of numbers, and how many stand on each of its lines, if that is the same for all.
    Flat(Vec<Number>, Option<usize>),
    /// A list of lists of numbers.
    Grid(Vec<MapRow>),
    /// The factors of x, y and 1 in a formula for one coordinate.
    Half([f64; 3]),
    Map([f64; 6]),
    /// A formula that could not be worked out.
    Unreadable {
        is_pair: bool,
    },
    /// A list of texts, which may be a header.
    Names(Vec<String>),
    /// Something else that has a key.
    Other,
}

#[derive(Clone, Debug)]
pub struct Leaf {
    pub shape: LeafShape,
    /// Why an entry of the leaf is not a number. Such an entry is stored as zero.
    pub fault: Option<Fault>,
    /// The leaf's own key, or else the key of the enclosing list.
    pub key: Key,
    pub has_own_key: bool,
    /// True if the leaf has no key, and stands beside a matrix or a formula.
    pub is_beside: bool,
    pub is_call: bool,
    pub position: usize,
    /// The positions of the tokens that the leaf was evaluated from.
    pub span: Range<usize>,
    pub line: usize,
    /// The position of the innermost list that holds several maps.
    pub scope: Option<usize>,
    pub title: Title,
}

#[derive(Clone, Debug, Default)]
pub struct Title {
    pub text: String,
    /// True if the title is a `name` or `title` field, not just a variable's name.
    pub is_name: bool,
}

/// The context that an item inherits from its enclosing list.
#[derive(Clone, Default)]
struct ListContext {
    key: Key,
    title: Title,
    is_beside: bool,
    in_brackets: bool,
    span: Range<usize>,
}

struct TokenWalker<'a> {
    tokens: &'a [Token<'a>],
    tree: &'a Tree<'a>,
    leaves: Vec<Leaf>,
    /// The leaves of each item that sets a variable, by its position.
    definitions: HashMap<usize, Range<usize>>,
    /// The positions of the definitions that a later list repeats; their leaves are dropped.
    repeated: HashSet<usize>,
    lines: Vec<RangeInclusive<usize>>,
}

/// Collects the leaves of `tree`, and the ranges of lines that hold rows in brackets.
pub fn leaves(tree: &Tree, tokens: &[Token]) -> (Vec<Leaf>, Vec<RangeInclusive<usize>>) {
    let (definitions, repeated) = Default::default();
    let mut walker =
        TokenWalker { tokens, tree, leaves: Vec::new(), definitions, repeated, lines: Vec::new() };
    let title = name_of(&tree.root).unwrap_or_default();
    walker.children(&tree.root, &ListContext { title, ..ListContext::default() }, false);
    let mut is_kept = vec![true; walker.leaves.len()];
    for range in walker.repeated.iter().filter_map(|position| walker.definitions.get(position)) {
        is_kept[range.clone()].fill(false);
    }
    // A copy of an object repeats its fields.
    let mut seen = HashSet::new();
    let mut is_kept = is_kept.into_iter();
    walker.leaves.retain(|leaf| {
        is_kept.next() == Some(true) && (!leaf.has_own_key || seen.insert(leaf.position))
    });
    (walker.leaves, walker.lines)
}

fn name_of(list: &List) -> Option<Title> {
    list.items.iter().find_map(|item| match (item.key.as_ref()?, &item.value) {
        (key, Value::Text(text)) if is_among(&bare(&key.name), "name title") => {
            Some(Title { text: text.chars().take(200).collect(), is_name: true })
        }
        _ => None,
    })
}

/// The values of `{x: 0, y: 1}`, or else a list's entries.
fn entries(list: &List) -> Vec<&Item> {
    let is_called = |item: &Item, name: &str| {
        item.key.as_ref().is_some_and(|key| key.name == name) && item.value.number().is_some()
    };
    match &list.items[..] {
        [x, y] if is_called(x, "x") && is_called(y, "y") && list.form != Form::Bare => vec![x, y],
        _ => list.entries().collect(),
    }
}

fn could_be_map(value: &Value) -> bool {
    value.size() > 4 || value.depth() > 0 && value.moves()
}

impl TokenWalker<'_> {
    fn line(&self, item: &Item) -> usize {
        self.tokens.get(item.position).map_or(1, |token| token.line)
    }

    fn push(&mut self, shape: LeafShape, fault: Option<Fault>, item: &Item, context: &ListContext) {
        let is_row = matches!(&shape, Flat(numbers, _) if numbers.len() > 4)
            && !is_probability(&context.key.name);
        if is_row || matches!(shape, Grid(_)) {
            let last = self.tokens.get(item.end.saturating_sub(1)).map_or(0, |token| token.line);
            self.lines.push(self.line(item)..=last.max(self.line(item)));
        }
        self.leaves.push(Leaf {
            shape,
            fault,
            key: context.key.clone(),
            has_own_key: item.key.is_some(),
            is_beside: context.is_beside,
            is_call: matches!(&item.value, Value::List(list) if list.form == Form::Call),
            position: item.position,
            span: context.span.clone(),
            line: self.line(item),
            scope: None,
            title: context.title.clone(),
        });
    }

    fn children(&mut self, list: &List, outer: &ListContext, may_be_tuple: bool) {
        let is_tuple = may_be_tuple
            && list.entries().nth(5).is_none()
            && list.entries().any(|item| could_be_map(&item.value));
        let mut last_map_line = None;
        for (place, item) in list.items.iter().enumerate() {
            let is_first = place == 0 && list.form == Form::Bare;
            let is_label =
                is_first && item.value.number().is_some_and(|number| number.value.fract() == 0.0);
            let is_x = |next: &Item| {
                self.line(next) == self.line(item)
                    && next.key.as_ref().is_some_and(|key| coordinate(&key.name) == Some(0))
            };
            let leads_formula =
                item.value.number().is_some_and(|number| number.value.fract() != 0.0)
                    && list.items.get(place + 1).is_some_and(is_x);
            let mut context = ListContext {
                is_beside: item.key.is_none()
                    && !is_label
                    && (is_tuple || leads_formula || last_map_line == Some(self.line(item))),
                in_brackets: list.form != Form::Bare,
                ..outer.clone()
            };
            match &item.key {
                Some(key) => context.key = (**key).clone(),
                None if is_first => {}
                None => context.key = Key::new(&outer.key.split().0),
            }
            self.item(item, context, list.form);
            let is_y = item.key.as_ref().is_some_and(|key| coordinate(&key.name) == Some(1));
            last_map_line = (is_y || could_be_map(&item.value)).then(|| self.line(item));
        }
    }

    fn item(&mut self, item: &Item, mut context: ListContext, around: Form) {
        // An item that arithmetic has made has no tokens of its own.
        if item.end > item.position {
            context.span = item.position..item.end.min(self.tokens.len());
        }
        let fault = |cause: String| Some(Fault::at(self.line(item), cause));
        let (shape, fault) = match &item.value {
            Value::List(list) => {
                let (stem, number) = context.key.split();
                let is_alias = around == Form::Call
                    || around == Form::Bare && number.is_none() && !context.is_beside;
                if list.source.is_some() && is_alias || is_color(&stem) {
                    return;
                }
                let is_title = stem.len() > 2 || context.title.text.is_empty();
                if let Some(key) =
                    item.key.as_ref().filter(|_| is_title && !is_among(&stem, GENERIC))
                {
                    context.title = Title { text: key.name.clone(), is_name: false };
                }
                context.title = name_of(list).unwrap_or(context.title);
                let first = self.leaves.len();
                self.list(item, list, &context);
                self.definitions.entry(item.position).or_insert(first..self.leaves.len());
                if around == Form::Brackets && self.leaves.len() > first {
                    self.repeated.extend(list.source);
                }
                return;
            }
            _ if item.is_copy && item.value.moves() => return,
            Value::Scalar(scalar) => match (item.value.number(), scalar.real()) {
                (Some(number), _) if item.key.is_some() => (LeafShape::Number(number), None),
                (Some(number), _) if context.is_beside || number.unit == Unit::Percent => {
                    context.is_beside = true;
                    (LeafShape::Number(number), None)
                }
                (None, Some(half)) if item.key.is_some() => (Half(half), None),
                (None, None) if item.value.moves() => {
                    (map_of(scalar.parts().map(|part| part.real().unwrap_or_default())), None)
                }
                _ => return,
            },
            Value::Unknown { cause, moves: true } => {
                (Unreadable { is_pair: false }, fault(cause.clone()))
            }
            _ if item.key.is_none() => return,
            Value::Text(text) => (Other, fault(format!("`{}` is no number", excerpt(text)))),
            other => (Other, other.cause().and_then(fault)),
        };
        self.push(shape, fault, item, &context);
    }

    fn list(&mut self, item: &Item, list: &List, context: &ListContext) {
        let (first, entries) = (self.leaves.len(), entries(list));
        let is_table_line = list.form == Form::Bare
            && !(context.in_brackets && item.key.is_none())
            && !is_probability(&context.key.name);
        // Outside brackets, numbers beside a bare x are prose, or a matrix that is drawn in text.
        let is_bare_name = |value: &Value| {
            list.form == Form::Bare
                && matches!(value, Value::Scalar(scalar) if Scalar::AXES.contains(scalar))
        };
        if entries.iter().any(|entry| entry.value.moves() && !is_bare_name(&entry.value))
            && entries.iter().all(|entry| entry.value.depth() == 0)
            && self.formula(item, &entries, context)
        {
            return;
        }
        if let Some((numbers, fault)) = self.numbers(&entries) {
            if !is_table_line {
                let lines: Vec<usize> = entries.iter().map(|entry| self.line(entry)).collect();
                let per_line = lines.iter().take_while(|&&line| line == lines[0]).count();
                let is_even = lines.chunks(per_line).all(|row| row.first() == row.last());
                self.push(Flat(numbers, is_even.then_some(per_line)), fault, item, context);
            }
            let has_entries = list.entries().next().is_some();
            let keyed = list.items.iter().filter(|item| item.key.is_some() && has_entries).cloned();
            return self.children(&List::new(keyed.collect(), list.form, 0..0), context, false);
        }
        let texts = list.items.iter().map(|item| match &item.value {
            Value::Text(text) if item.key.is_none() => Some(text.clone()),
            _ => None,
        });
        if let Some(names) = texts.collect::<Option<Vec<_>>>().filter(|names| names.len() > 3) {
            return self.push(Names(names), None, item, context);
        }
        if list.form != Form::Bare && self.grid(item, list, context) {
            return;
        }
        self.children(list, context, true);
        // The blocks of an `if`/`else` chain nest, but its maps are one system, so get no scope.
        let tests = &self.tree.tests;
        let next_test = tests.get(tests.partition_point(|test| test.position < list.span.start));
        if list.form != Form::Bare && next_test.is_none_or(|test| test.position > list.span.end) {
            self.enclose(first, item.position, &context.title);
        }
    }

    /// Gives the leaves from `first` on a scope, if several maps are among those that have none.
    fn enclose(&mut self, first: usize, scope: usize, title: &Title) {
        let mut kinds = HashSet::new();
        let mut free = self.leaves[first..].iter().filter(|leaf| leaf.scope.is_none());
        let has_several = free.any(|leaf| match &leaf.shape {
            LeafShape::Number(_) | Half(_) => {
                let element = leaf.key.subscript.filter(|&index| index < 2);
                leaf.has_own_key && !kinds.insert(format!("{}{element:?}", bare(&leaf.key.name)))
            }
            Flat(numbers, _) => numbers.len() > 3 && !kinds.insert("[]".to_owned()),
            Grid(_) => !kinds.insert("[[]]".to_owned()),
            Map(IDENTITY) => false,
            Map(_) | Unreadable { is_pair: true } => !kinds.insert("()".to_owned()),
            _ => false,
        });
        let free = self.leaves[first..].iter_mut().filter(|leaf| leaf.scope.is_none());
        for leaf in free.filter(|_| has_several) {
            // A list of whole rows keeps its own title.
            if !matches!(&leaf.shape, Grid(rows) if rows[0].numbers.len() > 3) {
                leaf.title = title.clone();
            }
            leaf.scope = Some(scope);
        }
    }

    /// The numbers of a list that is mostly numbers, and a fault for its first non-numeric entry.
    fn numbers(&self, entries: &[&Item]) -> Option<(Vec<Number>, Option<Fault>)> {
        let count = entries.iter().take_while(|entry| entry.value.number().is_some()).count();
        // A whole row may go on with a colour or the like.
        let is_whole = count >= 7 && count + 1 == entries.len()
            || count >= 6 && entries[count..].iter().all(|entry| entry.value.depth() > 0);
        let entries = if is_whole { &entries[..count] } else { entries };
        let known = entries.iter().filter(|entry| entry.value.number().is_some()).count();
        let is_other =
            |entry: &&Item| could_be_map(&entry.value) || entry.value.depth() > 0 && known < 4;
        if known == 0 || 2 * known < entries.len() || entries.iter().any(is_other) {
            return None;
        }
        let fault = entries.iter().find(|entry| entry.value.number().is_none()).map(|entry| {
            let cause = entry.value.cause().unwrap_or("something here is not a real number".into());
            Fault::at(self.line(entry), cause)
        });
        let numbers = entries.iter().map(|entry| entry.value.number().unwrap_or_default());
        Some((numbers.collect(), fault))
    }

    /// Adds a leaf for a list of lists of numbers, perhaps with a header. False if it is not one.
    fn grid(&mut self, item: &Item, list: &List, context: &ListContext) -> bool {
        let (mut rows, mut fault, mut header) = (Vec::new(), None, None);
        for entry in &list.items {
            let Value::List(row) = &entry.value else { return false };
            if entry.key.is_some() || row.items.iter().any(|item| item.key.is_some()) {
                return false;
            }
            if rows.is_empty() && row.entries().next().is_none() {
                header = Some(entry);
                continue;
            }
            let read = self.numbers(&entries(row)).filter(|_| !entry.value.moves());
            let Some((numbers, wrong)) = read else { return false };
            fault = fault.or(wrong);
            let is_written_here = row.source.is_none() && list.span.contains(&entry.position);
            let line = self.line(if is_written_here { entry } else { item });
            rows.push(MapRow { line, numbers });
        }
        // `[[a, b, c, d], [e, f]]` is one map in two parts.
        if rows.is_empty() || rows.iter().map(|row| row.numbers.len()).eq([4, 2]) {
            return false;
        }
        for entry in &list.items {
            if let Value::List(row) = &entry.value {
                self.repeated.extend(row.source);
            }
        }
        if let Some(header) = header {
            let context = ListContext { key: Key::new("header"), ..context.clone() };
            self.item(header, context, Form::Brackets);
        }
        self.push(Grid(rows), fault, item, context);
        true
    }

    /// Adds a leaf for a list of formulas for x and y, which a label may precede and a weight
    /// follow. False if the entries are not such a list.
    fn formula(&mut self, item: &Item, entries: &[&Item], context: &ListContext) -> bool {
        let is_complex = |entry: &&Item| matches!(&entry.value, Value::Scalar(scalar) if scalar.real().is_none());
        let is_constant =
            |place: usize| entries.get(place).is_some_and(|entry| !entry.value.moves());
        let has_label =
            is_constant(0) && (entries.len() == 4 || entries.len() == 3 && !is_constant(2));
        let (label, rest) = entries.split_at(usize::from(has_label));
        if entries.iter().any(is_complex)
            && !entries.iter().any(|entry| entry.value.moves() && !is_complex(entry))
            || rest.len() > 3
        {
            return false;
        }
        let half = |entry: &&Item| match &entry.value {
            Value::Scalar(scalar) => scalar.real(),
            _ => None,
        };
        let halves = rest.first().and_then(half).zip(rest.get(1).and_then(half));
        match halves.filter(|_| !rest.get(2).is_some_and(|third| third.value.moves())) {
            Some((x, y)) => self.push(map_of([x, y]), None, item, context),
            None => {
                let cause = rest.iter().find_map(|entry| entry.value.cause());
                let usual = "a map has a formula for x and one for y, and nothing else";
                let fault = Fault::at(self.line(item), cause.as_deref().unwrap_or(usual));
                self.push(Unreadable { is_pair: true }, Some(fault), item, context);
            }
        }
        // A last 1 makes homogeneous coordinates, and a first whole number counts the maps.
        let fits = |Number { value, .. }| value != 1.0 && (value < 1.0 || label.is_empty());
        let mut others = rest.iter().skip(2).chain(label);
        if let Some(weight) = others.find(|entry| entry.value.number().is_some_and(fits)) {
            self.item(weight, ListContext { is_beside: true, ..context.clone() }, Form::Brackets);
        }
        true
    }
}

fn map_of([[a, b, e], [c, d, f]]: [[f64; 3]; 2]) -> LeafShape {
    Map([a, b, c, d, e, f])
}
