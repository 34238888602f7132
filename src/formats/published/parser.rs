//! Turns tokens into a tree of items, each a value with perhaps a key.
//!
//! The parser is not specific to any language. A block of code, an object and a call's arguments
//! are all lists of items, and so is the whole text, prose included.

use super::names::{Key, bare, coordinate, holds_any, is_among, is_keyword, is_probability};
use super::value::{Form, Item, List, Scalar, Value};
use crate::notation::tokens::TokenKind::{Close, LineEnd, Name, Open, Sign, Text};
use crate::notation::tokens::{Token, TokenKind, TokenStyle, kind_at, tokens};
use crate::notation::{Grammar, MAX_DEPTH};
use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::Range;

/// Variables let a short text stand for a vast value, so the values made are counted.
const VALUES_PER_TOKEN: usize = 32;
const SPARE_VALUES: usize = 10_000;
const MAX_KEY_PARTS: usize = 8;
const TYPES: &str = "float double number f32 f64 list array ndarray tuple vec final";

/// A comparison, a `case` or an `else`: what picks a branch of a program.
#[derive(Clone, Debug, Default)]
pub struct Condition<'a> {
    /// The position of the condition's last token.
    pub position: usize,
    pub span: Range<usize>,
    /// The name that is compared.
    pub subject: &'a str,
    /// If the subject is a random number, the position at which that is drawn.
    pub draw: Option<usize>,
    /// What the subject must be, such as `("<", 0.86)`.
    pub bound: Option<(&'a str, f64)>,
    /// Whether the branch needs the test before this one to hold as well.
    pub joins_last: bool,
    /// Whether the branch takes all that earlier tests left.
    pub is_last: bool,
}

/// The row that an unknown index stands for, in any table of `count` rows.
#[derive(Clone, Copy)]
pub struct PickedRow {
    pub row: usize,
    pub count: usize,
}

pub struct Tree<'a> {
    pub root: List,
    /// In the order of their positions.
    pub tests: Vec<Condition<'a>>,
    /// The positions at which a picked row is used, in order.
    pub picks: Vec<usize>,
}

/// The separator between an item and the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    Space,
    Line,
    Comma,
    Stop,
}

#[derive(Default)]
pub(super) struct Parser<'a> {
    tokens: &'a [Token<'a>],
    pub position: usize,
    /// Where the innermost brackets close.
    end: usize,
    pub depth: usize,
    /// Whether the innermost brackets hold commas.
    pub has_commas: bool,
    /// Whether spaces separate the items of the innermost brackets, as in `[1 2]`.
    pub spaces_part: bool,
    /// Each variable's value, and the position of the item that set it.
    pub variables: HashMap<&'a str, (Value, usize)>,
    /// The parameters of the function that is being defined.
    pub parameters: Vec<(&'a str, Scalar)>,
    /// The names by which the present item has called x and y.
    pub spellings: [Option<&'a str>; 2],
    /// The variables that hold a random number, and where it is drawn.
    pub random: HashMap<&'a str, usize>,
    pub pick: Option<PickedRow>,
    pub picks: Vec<usize>,
    /// The position just after the latest array element whose value is unknown.
    pub last_unknown: usize,
    /// The variables that were worked out from a picked row.
    pub picked: HashSet<&'a str>,
    pub counts_from_zero: bool,
    pub in_loop_head: bool,
    /// Whether the current item has a key, other than a probability's name or a `key:`.
    pub is_assigning: bool,
    pub tests: Vec<Condition<'a>>,
    values_left: usize,
    /// The position at which the depth or size limit was exceeded, and the error message.
    failure: Option<(usize, String)>,
}

/// Parses `tokens`. If a limit is exceeded, fails with a token's position and the cause.
pub fn parse<'a>(
    tokens: &'a [Token<'a>],
    pick: Option<PickedRow>,
) -> Result<Tree<'a>, (usize, String)> {
    let mut parser = Parser { pick, ..Parser::new(tokens) };
    let items = parser.items();
    let root = List::new(in_rows(items, true), Form::Bare, 0..tokens.len());
    parser.tests.sort_by_key(|test| test.position);
    parser.failure.map_or(Ok(Tree { root, tests: parser.tests, picks: parser.picks }), Err)
}

/// The value of `text`, if all of it is one expression.
pub fn evaluate(text: &str, depth: usize) -> Option<Value> {
    let tokens = tokens(text, TokenStyle::default()).list;
    let mut parser = Parser { depth, ..Parser::new(&tokens) };
    let value = parser.comparison();
    (parser.position == tokens.len() && parser.failure.is_none()).then_some(value)
}

impl<'a> Parser<'a> {
    fn new(tokens: &'a [Token<'a>]) -> Self {
        // `m[0]` or `m[k, 0]`.
        let is_zeroth = |at: usize| match [0, 1, 2].map(|ahead| kind_at(tokens, at + ahead)) {
            [Name(_) | Close, Open { bracket: '[', close, .. }, first] => {
                let ends = [close - 2, close - 1].map(|at| kind_at(tokens, at));
                let is_last =
                    matches!((first, ends), (Name(_), [Sign(","), TokenKind::Number(0.0)]));
                !tokens[at + 1].spaced && (first == TokenKind::Number(0.0) || is_last)
            }
            _ => false,
        };
        let counts_from_zero = (0..tokens.len()).any(is_zeroth);
        let values_left = SPARE_VALUES + VALUES_PER_TOKEN * tokens.len();
        Self { tokens, end: tokens.len(), counts_from_zero, values_left, ..Self::default() }
    }

    pub fn kind_at(&self, position: usize) -> TokenKind<'a> {
        let is_inside = position < self.end && self.failure.is_none();
        if is_inside { self.tokens[position].kind } else { Close }
    }

    pub fn peek(&self, ahead: usize) -> TokenKind<'a> {
        self.kind_at(self.position + ahead)
    }

    pub fn is_spaced(&self, ahead: usize) -> bool {
        self.tokens.get(self.position + ahead).is_none_or(|token| token.spaced)
    }

    pub fn skip_line_ends(&mut self) {
        while self.peek(0) == LineEnd {
            self.position += 1;
        }
    }

    /// Whether a random number is drawn near the start of these tokens.
    pub fn is_random(&self, positions: Range<usize>) -> bool {
        let mut kinds = positions.take(16).map(|position| self.kind_at(position));
        kinds.any(|kind| matches!(kind, Name(name) if holds_any(name, "rand rnd unif")))
    }

    fn fail(&mut self, cause: String) -> Value {
        self.failure.get_or_insert((self.position, cause));
        Value::unknown("", &[])
    }

    /// Charges `value` to the size budget and returns it. Fails the parse if too large or deep.
    pub fn checked(&mut self, value: Value) -> Value {
        match self.values_left.checked_sub(value.size()) {
            None => self.fail("its variables stand for too many numbers".to_owned()),
            Some(_) if value.depth() > 2 * MAX_DEPTH => self.too_deep(),
            Some(left) => {
                self.values_left = left;
                value
            }
        }
    }

    pub fn too_deep(&mut self) -> Value {
        self.fail(format!("brackets and expressions are read to a depth of {MAX_DEPTH}"))
    }

    /// Parses the contents of the brackets that come next.
    pub fn group(&mut self, form: Form) -> Value {
        let Open { bracket, close, has_commas } = self.peek(0) else {
            return Value::unknown("", &[]);
        };
        let (start, outer) = (self.position, (self.end, self.has_commas, self.spaces_part));
        let spaces_part = !has_commas && form == Form::Brackets && bracket == '[';
        (self.end, self.has_commas, self.spaces_part) = (close, has_commas, spaces_part);
        self.position += 1;
        let value = self.deeper(|parser| {
            let items = parser.items();
            let is_code = items.iter().any(|(_, item)| item.key.is_some());
            let by_columns = bracket == '<' && parser.has_bar(start, close);
            let mut items = in_rows(items, is_code);
            if form == Form::Brackets && items.len() == 1 && !is_code {
                let mut only = items.remove(0).value;
                if let Value::List(list) = &mut only {
                    list.form = Form::Brackets;
                }
                return only;
            }
            let list = Value::List(List::new(items, form, start..close));
            if by_columns { list.transposed() } else { list }
        });
        (self.end, self.has_commas, self.spaces_part) = outer;
        self.position = close + 1;
        value
    }

    /// Whether the first item in the brackets ends at a bar, as in Maple's `<<a, c> | <b, d>>`.
    fn has_bar(&self, start: usize, end: usize) -> bool {
        let Open { close, .. } = self.kind_at(start + 1) else { return false };
        close + 1 < end && self.kind_at(close + 1) == Sign("|")
    }

    fn items(&mut self) -> Vec<(Gap, Item)> {
        let (mut items, mut keys) = (Vec::<(Gap, Item)>::new(), VecDeque::new());
        loop {
            let mut gap = self.gap();
            if self.peek(0) == Close {
                return items;
            }
            if gap != Gap::Comma {
                keys = self.several_keys();
                gap = if keys.is_empty() { gap } else { Gap::Stop };
            }
            let is_term = gap == Gap::Space && matches!(self.peek(0), Sign("+" | "-"));
            let (start, item) = (self.position, self.item(keys.pop_front()));
            self.position = self.position.max(start + 1);
            match (items.last_mut(), item) {
                // `x, y = (a, b)`.
                (_, item @ Item { value: Value::List(_), .. }) if !keys.is_empty() => {
                    items.push((gap, Item { key: None, ..item }));
                    keys.clear();
                }
                // The `-0.5x` of `1 -0.5x` is a term of the previous item, not a new item.
                (Some((_, last)), item)
                    if is_term && item.value.moves() && last.value.depth() == 0 =>
                {
                    (last.value, last.end) = (last.value.plus(&item.value), item.end);
                }
                (_, item) => items.push((gap, item)),
            }
        }
    }

    fn gap(&mut self) -> Gap {
        let mut gap = Gap::Space;
        loop {
            let next = match self.peek(0) {
                LineEnd => Gap::Line,
                Sign("," | "|") if gap == Gap::Line && self.depth == 0 => Gap::Stop,
                Sign("," | "|") => Gap::Comma,
                Sign("+" | "-") => return gap,
                Sign("@") if matches!(self.peek(1), Open { .. }) => return gap,
                Sign(_) => Gap::Stop,
                _ => return gap,
            };
            self.in_loop_head &= next != Gap::Line;
            // Outside brackets, a line ends a row even after a comma.
            let ends_row = (gap, next) == (Gap::Comma, Gap::Line) && self.depth == 0;
            gap = if ends_row { Gap::Stop } else { gap.max(next) };
            self.position += 1;
        }
    }

    /// Where the name that starts at `start` ends, with its subscripts, members and primes.
    fn key_end(&self, start: usize) -> Option<usize> {
        let mut end = match self.kind_at(start) {
            Name(name) if !is_keyword(name) => start + 1,
            Text(_) => start + 1,
            Open { close, .. } => close + 1,
            _ => return None,
        };
        for _ in 0..MAX_KEY_PARTS {
            end = match (self.kind_at(end), self.kind_at(end + 1), self.kind_at(start)) {
                (Open { close, .. }, ..) if close - end < 16 => close + 1,
                (Sign("."), Name(_), _) => end + 2,
                (Sign("'"), ..) => end + 1,
                // `xn + 1 =` is what is left of a subscript that was copied from a page.
                (Sign("+"), TokenKind::Number(1.0), Name(name)) if coordinate(name).is_some() => {
                    end + 2
                }
                _ => break,
            };
        }
        Some(end)
    }

    /// If a key starts at `start`: the position of its `=`, `:` or arrow, and which that is.
    pub fn assignment_at(&self, start: usize) -> Option<(usize, &'a str)> {
        let mut end = self.key_end(start)?;
        if self.kind_at(end) == LineEnd && self.kind_at(end + 1) == Sign("=") {
            end += 1;
        }
        // A long list before a sign is a value, as in `{0.1, 0.9} -> {f, g}`, or in Maple's `...]:`.
        let is_value = matches!(self.kind_at(start), Open { .. })
            && matches!(self.kind_at(start + 1), TokenKind::Number(_) | Sign("-"));
        let is_named = matches!(self.kind_at(end - 1), Name(_) | Text(_) | Sign("'"));
        match self.kind_at(end) {
            Sign(":") if !is_named && self.kind_at(start.wrapping_sub(1)) != Name("def") => None,
            Sign(sign @ ("=" | ":" | "->" | "*=" | "/=" | "+=" | "-=")) if !is_value => {
                Some((end, sign))
            }
            _ => None,
        }
    }

    /// The keys of `x, y = ...`, if that is next.
    fn several_keys(&mut self) -> VecDeque<Range<usize>> {
        let (mut keys, mut start) = (VecDeque::new(), self.position);
        while let (Name(_), Some(end), ..MAX_KEY_PARTS) =
            (self.kind_at(start), self.key_end(start), keys.len())
        {
            keys.push_back(start..end);
            start = end + 1;
            match self.kind_at(end) {
                Sign(",") => {}
                Sign("=") if keys.len() > 1 && !self.is_declared(self.position) => {
                    self.position = start;
                    self.skip_line_ends();
                    return keys;
                }
                _ => break,
            }
        }
        VecDeque::new()
    }

    /// Whether a type comes before the name at `position`, or an opening bracket.
    fn is_declared(&self, position: usize) -> bool {
        match self.kind_at(position.wrapping_sub(1)) {
            Name(before) => !is_keyword(before) && !before.eq_ignore_ascii_case("let"),
            kind => matches!(kind, Open { bracket: '(', .. }),
        }
    }

    /// The last name among a key's tokens that is in no brackets.
    fn name_in(&self, positions: Range<usize>) -> &'a str {
        let (mut name, mut position) = ("", positions.start);
        while position < positions.end {
            match self.kind_at(position) {
                Name(found) | Text(found) => name = found,
                Open { close, .. } => position = close,
                _ => {}
            }
            position += 1;
        }
        name
    }

    fn key(&self, positions: Range<usize>) -> Key {
        // In `float row[7]`, the number is a size.
        let inner =
            positions.clone().skip(1).take(32).filter(|_| !self.is_declared(positions.start));
        let has_parameters = positions.len() > 1 && !self.parameters.is_empty();
        let subscript = inner.filter_map(|at| self.index_at(at)).next_back().map(|at| at as u32);
        Key { subscript, has_parameters, ..Key::new(self.name_in(positions)) }
    }

    /// The number at `position`, if it is a whole index by itself.
    pub fn index_at(&self, position: usize) -> Option<f64> {
        let [before, kind, after] =
            [position - 1, position, position + 1].map(|at| self.kind_at(at));
        let TokenKind::Number(index) = kind else { return None };
        let is_first = matches!(before, Open { .. } | Sign(","));
        (is_first && matches!(after, Close | Sign(","))).then_some(index)
    }

    /// Binds a function's parameters: one name stands for the point, and two for x and y.
    fn bind_parameters(&mut self, positions: Range<usize>) {
        let name = |position| match self.kind_at(position) {
            Name(name) => Some(name.trim_end_matches('_')),
            _ => None,
        };
        self.parameters = match positions.take(16).filter_map(name).collect::<Vec<_>>()[..] {
            [point] if !is_among(point, "i j k n") => vec![(point, Scalar::POINT)],
            [x, y] if !is_among(x, "i j k n") => vec![(x, Scalar::AXES[0]), (y, Scalar::AXES[1])],
            _ => return,
        };
    }

    /// Reads successive keys, as in `a = b = 1`. Returns the first key and the last key's sign.
    fn keys(&mut self) -> Option<(Range<usize>, &'a str)> {
        let mut found: Option<(Range<usize>, &str)> = None;
        while let Some((end, sign)) = self.assignment_at(self.position) {
            let (start, name) = (self.position, self.name_in(self.position..end));
            let is_type = name.is_empty() || is_among(&bare(name), TYPES);
            if found.as_ref().is_some_and(|(_, sign)| *sign == ":") && !is_type {
                break;
            }
            let brackets = (start..end).find(|&at| matches!(self.kind_at(at), Open { .. }));
            // In `v = v/2 + [1, 0]`, v is the point, whatever it started as.
            let is_point = self.variables.get(name).is_some_and(|(value, _)| value.size() == 3);
            match (sign, brackets) {
                ("->", None) if coordinate(name).is_some() => {}
                ("->", _) => self.bind_parameters(brackets.unwrap_or(start)..end),
                ("=", Some(at)) if at > start && coordinate(name).is_none() => {
                    self.bind_parameters(at..end)
                }
                ("=", None) if is_point => self.parameters = vec![(name, Scalar::POINT)],
                _ => {}
            }
            found = Some((found.map_or(start..end, |(first, _)| first), sign));
            self.position = end + 1;
            self.skip_line_ends();
        }
        found
    }

    /// Reads a word that acts as a key without `=` or `:`: `return`, `x.append` or `probability`.
    fn key_word(&mut self) -> Option<Key> {
        let (name, length) = match [0, 1, 2].map(|ahead| self.peek(ahead)) {
            [Name("return"), ..] => ("return", 1),
            [Name(name), Sign("."), Name("append" | "push" | "push_back")]
                if coordinate(name).is_some() =>
            {
                (name, 3)
            }
            [Name(name), TokenKind::Number(_), _] if is_probability(name) => (name, 1),
            [Name(name), Name("of" | "is") | Sign("."), TokenKind::Number(_)]
                if is_probability(name) =>
            {
                (name, 2)
            }
            _ => return None,
        };
        self.position += length;
        Some(Key::new(name))
    }

    /// Passes over `@(x, y)`, `function(x, y)` or `lambda x, y:`.
    fn skip_parameters(&mut self) {
        let start = self.position + 1;
        let end = match (self.peek(0), self.peek(1)) {
            (Sign("@") | Name("function"), Open { close, .. }) => Some(close),
            (Name("lambda"), Name(_)) => {
                (start..start + 6).find(|&at| self.kind_at(at) == Sign(":"))
            }
            _ => None,
        };
        if let Some(end) = end {
            self.bind_parameters(start..end);
            self.position = end + 1;
        }
    }

    /// Passes over `new`, and the type in `new double[][] {`.
    fn skip_new(&mut self) {
        let (Name("new"), Name(_) | Open { .. }) = (self.peek(0), self.peek(1)) else {
            return;
        };
        self.position += 1;
        let mut end = self.position + usize::from(matches!(self.peek(0), Name(_)));
        while let Open { bracket: '[', close, .. } = self.kind_at(end) {
            end = close + 1;
            self.position = end;
        }
        self.skip_line_ends();
    }

    fn item(&mut self, given: Option<Range<usize>>) -> Item {
        let (position, outer) =
            (self.position, (self.parameters.clone(), std::mem::take(&mut self.spellings)));
        let target = given.map(|key| (key, "=")).or_else(|| self.keys());
        let is_label = target.is_some() && self.assignment_at(self.position).is_some();
        let word = if is_label { None } else { self.key_word() };
        let key = word.or_else(|| target.as_ref().map(|(key, _)| self.key(key.clone())));
        self.skip_parameters();
        self.skip_new();
        let is_assigning = key.as_ref().is_some_and(|key| !is_probability(&key.name))
            && target.as_ref().is_none_or(|(_, sign)| *sign != ":");
        let was_assigning = std::mem::replace(&mut self.is_assigning, is_assigning);
        let start = self.position;
        let mut value = if is_label { Value::Word(String::new()) } else { self.comparison() };
        let is_copy = self.position == start + 1
            && matches!(self.kind_at(start), Name(name) if !is_among(name, "x y"));
        if let Some((positions, sign)) = target {
            let name = self.name_in(positions.clone());
            if sign.len() == 2 && sign != "->" {
                let old = coordinate(name)
                    .map_or(Value::Word(name.to_owned()), |axis| Scalar::AXES[axis].into());
                value = match sign {
                    "*=" => old.times(&value),
                    "/=" => old.over(&value),
                    _ => Value::unknown("a change in steps is not read", &[&old, &value]),
                };
            }
            if self.is_random(start..self.position) {
                self.random.insert(name, start);
            }
            // A formula that also uses an unknown table says nothing about the picked row.
            if self.last_unknown > start {
                self.picks.truncate(self.picks.partition_point(|&at| at < start));
            }
            if self.picks.last().is_some_and(|&at| at >= start) {
                self.picked.insert(name);
            }
            let is_whole = positions.len() == 1
                || self.is_declared(positions.start)
                || self.kind_at(positions.start.wrapping_sub(1)) == Sign(",") && value.depth() > 0
                || self.kind_at(positions.end - 1) == Name(name);
            let is_known = match &value {
                Value::List(list) => {
                    list.form == Form::Brackets && !value.moves()
                        || value.size() == 3
                            && list.entries().all(|item| item.value.number().is_some())
                }
                value => matches!(value, Value::Scalar(_)),
            };
            if sign != ":" && is_whole && is_known {
                let copy = self.checked(value.clone());
                self.variables.insert(name, (copy, position));
            } else if sign != ":" {
                self.variables.remove(name);
            }
        }
        ((self.parameters, self.spellings), self.is_assigning) = (outer, was_assigning);
        Item { key: key.map(Box::new), value, position, end: self.position, is_copy }
    }
}

/// Gathers items that stand side by side into rows, unless they make just one.
///
/// In code and prose, a key takes the numbers that follow it, and a word stands alone.
fn in_rows(items: Vec<(Gap, Item)>, is_code: bool) -> Vec<Item> {
    let is_word = |item: &Item| is_code && matches!(item.value, Value::Word(_) | Value::Text(_));
    let mut rows: Vec<Vec<Item>> = Vec::new();
    for (gap, item) in items {
        let joins = |row: &Vec<Item>| {
            // After `name = [...]`, another list is another argument.
            let is_whole = row[0].key.is_some() && gap == Gap::Comma && row[0].value.depth() > 0;
            // After `y' = ...` comes its weight or a remark.
            let is_coordinate =
                row[0].key.as_ref().is_some_and(|key| coordinate(&key.name).is_some())
                    && row[0].value.depth() == 0;
            let is_whole =
                is_whole || is_coordinate && (item.value.depth() > 0 || !item.value.moves());
            let is_apart = item.key.is_some() || is_word(&item) || is_word(&row[0]) || is_whole;
            matches!(gap, Gap::Space | Gap::Comma) && !is_apart
        };
        match rows.last_mut() {
            Some(row) if joins(row) => row.push(item),
            _ => rows.push(vec![item]),
        }
    }
    if rows.len() == 1 && !is_code {
        return rows.remove(0);
    }
    let as_item = |mut row: Vec<Item>| {
        if row.len() == 1 {
            return row.remove(0);
        }
        let (key, position, end) = (row[0].key.take(), row[0].position, row[row.len() - 1].end);
        let span = position..row[row.len() - 1].position;
        Item { key, end, ..Item::new(Value::List(List::new(row, Form::Bare, span)), position) }
    };
    rows.into_iter().map(as_item).collect()
}
