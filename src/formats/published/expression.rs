//! Evaluates one expression. Anything that cannot be evaluated is an unknown value, not an error.

use super::functions::{self, act, is_elementary};
use super::names::{Key, bare, coordinate, is_among, is_keyword};
use super::parser::{Condition, Parser, evaluate};
use super::value::{Form, List, Number, Scalar, Unit, Value};
use crate::formats::text::excerpt;
use crate::notation::tokens::TokenKind;
use crate::notation::tokens::TokenKind::{Close, LineEnd, Name, Open, Sign, Text};
use crate::notation::{Grammar, MAX_DEPTH};
use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};
use std::ops::Range;

/// The most tokens in the brackets of an index, such as `[n - 1, :]`.
const LONGEST_INDEX: usize = 12;

fn degree() -> Value {
    Number { value: PI / 180.0, unit: Unit::Degrees }.into()
}

impl Grammar for Parser<'_> {
    type Value = Value;
    type Operator = fn(&Value, &Value) -> Value;

    fn take(&mut self, sign: &str) -> bool {
        let is_next = self.peek(0) == Sign(sign);
        self.position += usize::from(is_next);
        is_next
    }

    fn sum_operator(&mut self, left: &Value) -> Option<Self::Operator> {
        // A long formula may go on with its sign at the start of the next line.
        let goes_on = self.peek(0) == LineEnd && self.peek(1) == Sign("+");
        let ahead = usize::from(goes_on && self.is_spaced(2) && left.moves());
        let Sign(sign @ ("+" | "-")) = self.peek(ahead) else { return None };
        // `[1 -2]` is two numbers, and the dash in `Stem - x' = 0` is not a subtraction.
        let is_own_sign = self.is_spaced(ahead) && !self.is_spaced(ahead + 1) && !left.moves();
        let is_dash = self.is_spaced(ahead) && matches!(left, Value::Word(word) if word.len() > 3);
        if is_own_sign || is_dash || self.assigns(ahead + 1) {
            self.position += usize::from(is_dash && !is_own_sign);
            return None;
        }
        self.position += ahead + 1;
        self.skip_line_ends();
        Some(if sign == "-" { |left, right| left.plus(&right.negated()) } else { Value::plus })
    }

    fn first_factor(&mut self) -> Value {
        let is_bracketed = matches!(self.peek(0), Open { bracket: '[', .. });
        let left = self.signed();
        // Python's `[0.5] * 3`.
        if let (true, Some(_), Sign("*"), TokenKind::Number(count @ 2.0..=1024.0)) =
            (is_bracketed, left.number(), self.peek(0), self.peek(1))
        {
            self.position += 2;
            return self.checked(Value::vector(vec![left; count as usize], self.position - 2));
        }
        left
    }

    fn product_operator(&mut self, left: &Value) -> Option<Self::Operator> {
        let sign = match self.peek(0) {
            Sign(sign @ ("*" | "/" | "@")) => sign,
            Sign(".") if left.is_linear_map() || left.depth() > 0 && !self.is_spaced(1) => ".",
            _ if self.multiplies(left) => "",
            _ => return None,
        };
        self.position += usize::from(!sign.is_empty());
        if sign != "." {
            self.skip_line_ends();
        }
        let is_variable = matches!(self.peek(0), Name(name) if self.variables.contains_key(name));
        Some(match sign {
            // A full stop may just end a sentence.
            "." if !matches!(self.peek(0), Name(_) | Open { .. }) => return None,
            "/" => Value::over,
            _ if is_variable && left.is_linear_map() => act,
            "@" | "." => Value::dot,
            _ => Value::times,
        })
    }

    fn operand(&mut self) -> Value {
        let value = self.atom();
        self.postfixes(value)
    }

    fn combine(&mut self, operator: Self::Operator, [left, right]: [Value; 2]) -> Value {
        self.checked(operator(&left, &right))
    }

    fn raise(&mut self, base: Value, exponent: Value) -> Value {
        base.power(&exponent)
    }

    fn negate(&mut self, value: Value) -> Value {
        self.checked(value.negated())
    }

    fn deeper(&mut self, parse: impl FnOnce(&mut Self) -> Value) -> Value {
        if self.depth == MAX_DEPTH {
            return self.too_deep();
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }
}

impl<'a> Parser<'a> {
    /// A sum, or a comparison of sums. The latter is noted as a test that picks a branch.
    pub(super) fn comparison(&mut self) -> Value {
        let (first, mut start) = (self.position, self.position);
        let mut left = self.sum();
        while let Sign(sign @ ("<" | "<=" | ">" | ">=" | "==" | "!=")) = self.peek(0) {
            self.position += 1;
            if self.assigns(0) {
                break;
            }
            let next = self.position;
            let right = self.sum();
            let mirrored = [("<", ">"), ("<=", ">="), (">", "<"), (">=", "<=")];
            let mirrored = mirrored.iter().find(|pair| pair.0 == sign).map_or(sign, |pair| pair.1);
            let (subject, bound) = match (left.number(), right.number()) {
                (Some(limit), None) => (next, Some((mirrored, limit.value))),
                (_, limit) => (start, limit.map(|limit| (sign, limit.value))),
            };
            let subject = if let Name(name) = self.kind_at(subject) { name } else { "" };
            let drawn_here = self.is_random(start..self.position).then_some(start);
            let draw = self.random.get(subject).copied().or(drawn_here);
            let is_and = |at| matches!(self.kind_at(at), Sign("&") | Name("and" | "AND"));
            if !self.in_loop_head && !left.moves() && (bound.is_some() || draw.is_some()) {
                let joins_last = start > first || (first.saturating_sub(2)..first).any(is_and);
                let (position, span) = (self.position - 1, start..self.position);
                let test =
                    Condition { position, span, subject, draw, bound, joins_last, is_last: false };
                self.tests.push(test);
            }
            // What follows `vector<double>` may be a list, which must not be lost.
            let goes_on = matches!(self.peek(0), Sign("<" | "<=" | ">" | ">="));
            left = if right.depth() > 0 || goes_on { right } else { Value::Word(sign.to_owned()) };
            start = next;
        }
        left
    }

    /// Whether a `name =` starts `ahead` tokens from here.
    fn assigns(&self, ahead: usize) -> bool {
        matches!(self.assignment_at(self.position + ahead), Some((_, "=")))
    }

    /// Whether what is next multiplies `left` with no sign between them, as in `2π` and `0.5 x`.
    fn multiplies(&self, left: &Value) -> bool {
        let is_matrix = left.is_linear_map();
        let is_factor = matches!(left, Value::Scalar(_)) || is_matrix;
        if !self.is_spaced(0) {
            let is_next = matches!(self.peek(0), Name(_) | Open { bracket: '(', .. });
            if is_next && (is_factor || matches!(left, Value::Unknown { .. })) {
                return true;
            }
        }
        let line_ends = usize::from(is_matrix && self.peek(0) == LineEnd);
        let is_factor = is_factor || self.is_assigning && matches!(left, Value::Unknown { .. });
        if !is_factor || left.moves() || self.assigns(line_ends) {
            return false;
        }
        let is_open = |ahead: &usize| matches!(self.peek(*ahead), Open { .. });
        let brackets = (line_ends..).take(4).take_while(is_open).count();
        let at = line_ends + brackets;
        // `1/2 [1, 0]`, where the half cannot be a label or a weight.
        if let (Open { close, has_commas, .. }, false) = (self.peek(0), is_matrix) {
            let has_rows = (self.position..close).take(32).any(|at| self.kind_at(at) == Sign(";"));
            let is_remark = matches!(self.peek(at), Name(name) if !is_elementary(&name.to_lowercase()) && !self.variables.contains_key(name));
            let is_list = has_commas || has_rows || brackets > 1;
            if (self.is_assigning || self.has_commas) && is_list && !is_remark {
                return true;
            }
        }
        let Name(name) = self.peek(at) else { return false };
        let is_point = coordinate(name).is_some()
            || name == "z"
            || self.parameters.iter().any(|each| each.0 == name);
        if brackets > 0 {
            return is_point && (is_matrix || self.peek(at + 1) != Sign("*"));
        }
        // Where spaces separate a row's numbers, as in `[0 sqrt(3)]`, they do not multiply.
        let lower = name.to_lowercase();
        let is_known = is_elementary(&lower)
            || is_among(&lower, "pi π degree")
            || self.has_commas && self.variables.contains_key(name);
        let is_before_point = name.len() == 1
            && matches!(self.peek(at + 1), Name("x" | "y") | Sign("^"))
            && self.assignment_at(self.position + 1).is_none();
        is_point
            || is_matrix && name.len() == 1
            || is_before_point && !self.spaces_part
            || is_known && !self.spaces_part
    }

    fn postfixes(&mut self, mut value: Value) -> Value {
        loop {
            let is_number = value.number().is_some();
            let new = match (self.peek(0), self.peek(1)) {
                (Sign("°") | Name("deg" | "degrees"), _) if is_number => value.times(&degree()),
                (Name("rad" | "radians"), _) if is_number => {
                    value.times(&Number { value: 1.0, unit: Unit::Radians }.into())
                }
                (Sign("%"), _) if let Some(number) = value.number() => {
                    Number { value: number.value / 100.0, unit: Unit::Percent }.into()
                }
                (Sign("'"), _) => value.transposed(),
                (Sign("."), Sign("'")) => value,
                (Sign("."), Name(name)) if value.depth() > 0 && self.is_method(0) => {
                    self.position += 2;
                    let arguments =
                        if self.is_call() { self.group(Form::Call) } else { Value::vector([], 0) };
                    // An option such as `order='F'` changes the meaning, so it counts as an argument.
                    let Value::List(list) = &arguments else { return arguments };
                    let arguments: Vec<_> = list.items.iter().map(|item| &item.value).collect();
                    value =
                        self.checked(functions::method(&value, &name.to_lowercase(), &arguments));
                    continue;
                }
                _ => return value,
            };
            self.position += 1;
            value = self.checked(new);
        }
    }

    /// Whether the full stop `ahead` tokens on starts a method, not a product such as `A.x`.
    fn is_method(&self, ahead: usize) -> bool {
        let is_call = matches!(self.peek(ahead + 2), Open { bracket: '(', .. });
        !self.is_spaced(ahead + 1) && (is_call || self.peek(ahead + 1) == Name("T"))
    }

    fn is_call(&self) -> bool {
        matches!(self.peek(0), Open { .. }) && !self.is_spaced(0)
    }

    fn atom(&mut self) -> Value {
        let kind = self.peek(0);
        self.position += usize::from(matches!(kind, TokenKind::Number(_) | Text(_)));
        match kind {
            TokenKind::Number(value) => value.into(),
            Text(text) => self.deeper(|parser| match evaluate(text, parser.depth) {
                Some(value @ Value::Scalar(_)) if text.contains(char::is_numeric) => value,
                _ => Value::Text(text.to_owned()),
            }),
            Open { .. } => self.group(Form::Brackets),
            Name(name) if is_keyword(name) => self.keyword(name),
            Name(name) => self.named(name),
            _ => Value::unknown("a sign has nothing after it", &[]),
        }
    }

    fn keyword(&mut self, name: &str) -> Value {
        let lower = name.to_ascii_lowercase();
        self.in_loop_head = is_among(&lower, "for while") || self.in_loop_head && lower != "if";
        let is_last = lower == "else" && !matches!(self.peek(1), Name("if" | "If" | "IF"))
            || is_among(&lower, "default otherwise") && !matches!(self.peek(1), Name(_));
        if is_last || is_among(&lower, "case when") && matches!(self.peek(1), TokenKind::Number(_))
        {
            self.tests.push(Condition { position: self.position, is_last, ..Condition::default() });
        }
        self.position += 1;
        Value::Word(lower)
    }

    /// Parses a name with its members, arguments or index: `np.sqrt(3)`, `point.x` or `x[n - 1]`.
    fn named(&mut self, mut name: &'a str) -> Value {
        self.position += 1;
        while let (Sign("."), Name(member)) = (self.peek(0), self.peek(1))
            && !(self.is_spaced(0) || self.is_spaced(1))
            && !self.variables.get(name).is_some_and(|(value, _)| {
                value.is_linear_map() || value.depth() > 0 && self.is_method(0)
            })
        {
            (name, self.position) = (member, self.position + 2);
        }
        let lower = name.to_lowercase();
        if is_elementary(&lower) && !self.is_call() {
            let start = self.position;
            let argument = self.deeper(Self::signed);
            let arguments = Value::vector([argument], start);
            return self.called(name, arguments);
        }
        let is_scalar = self.variables.get(name).is_some_and(|(value, _)| value.number().is_some());
        if !self.is_call() || is_scalar && coordinate(name).is_none() && !self.is_index(name) {
            return self.variable(name);
        }
        if self.is_index(name) {
            return self.picked_element(name).unwrap_or_else(|| self.indexed(name));
        }
        let arguments = self.group(Form::Call);
        self.called(name, arguments)
    }

    fn called(&mut self, name: &str, arguments: Value) -> Value {
        let Value::List(list) = &arguments else { return arguments };
        let known = functions::call(&name.to_lowercase(), list);
        let value = known.unwrap_or_else(|| match arguments.values().as_deref() {
            // `np.array(...)` and its like only wrap a list.
            Some([Value::List(only)]) if list.items.len() == 1 || name.ends_with("array") => {
                Value::List(only.clone())
            }
            Some([only]) if only.depth() == 0 && list.items.len() == 1 => {
                functions::not_read(&excerpt(name), &[only])
            }
            // `f1(x/2, y/2)` names a map, where `plot(x/2, y/2)` draws a point.
            _ if Key::new(name).split().0.len() == 1 => {
                Value::List(List::new(list.items.clone(), Form::Brackets, list.span.clone()))
            }
            _ => arguments.clone(),
        });
        self.checked(value)
    }

    /// Whether the brackets after `name` are an index, not a call's arguments.
    fn is_index(&self, name: &str) -> bool {
        let Open { bracket, close, has_commas } = self.peek(0) else { return false };
        let is_plain = |position| match self.kind_at(position) {
            TokenKind::Number(value) => value.fract() == 0.0,
            Sign(sign) => is_among(sign, ", : + -"),
            _ => true,
        };
        let is_array = coordinate(name).is_some()
            || self.variables.contains_key(name) && !(name == "c" && has_commas)
            || bracket != '('
                && !(bracket == '{' && has_commas)
                && (name.len() <= 2 || !name.starts_with(char::is_uppercase))
                && !is_among(name, "vec N")
            || name.len() == 1 && !has_commas && name != "t" && name != "N";
        let inside = self.position + 1..close;
        is_array && inside.len() < LONGEST_INDEX && { inside }.all(is_plain)
    }

    /// Evaluates an index into the table `name`. `None` unless it depends on the picked row.
    fn picked_element(&mut self, name: &str) -> Option<Value> {
        let pick = self.pick.filter(|_| coordinate(name).is_none())?;
        let (table, mut at) = (self.variables.get(name)?.0.clone(), self.position);
        let mut value = self.checked(table);
        let mut is_picked = self.picked.contains(name);
        while let Open { bracket, close, .. } = self.kind_at(at) {
            let first = if bracket == '[' && self.counts_from_zero { 0.0 } else { 1.0 };
            let kinds = (at..close).take(2 * LONGEST_INDEX).map(|at| self.kind_at(at));
            let kinds: Vec<TokenKind> =
                kinds.filter(|kind| !matches!(kind, Open { .. } | Close)).collect();
            for (place, index) in kinds.split(|&kind| kind == Sign(",")).enumerate() {
                let entries = |range: Range<f64>| {
                    let Value::List(list) = &value else { return None };
                    let items = list.items.get(range.start as usize..range.end as usize)?;
                    let row = items.iter().map(|item| item.value.clone()).collect();
                    Some(Value::matrix(vec![row], at))
                };
                let length = value.values().map_or(0, |values| values.len());
                value = match *index {
                    [] | [Sign(":")] if place == 0 => value.transposed(),
                    [] | [Sign(":")] => continue,
                    [Name(_)] if length == pick.count && !is_picked => {
                        is_picked = true;
                        entries(pick.row as f64..pick.row as f64 + 1.0)?
                    }
                    [TokenKind::Number(place)] => entries(place - first..place - first + 1.0)?,
                    [Sign(":"), TokenKind::Number(end)] => entries(0.0..end)?,
                    [TokenKind::Number(start), Sign(":")] => entries(start..length as f64)?,
                    [TokenKind::Number(start), Sign(":"), TokenKind::Number(end)] => {
                        entries(start - first..end)?
                    }
                    _ => return None,
                };
            }
            at = close + 1;
        }
        self.picks.push(is_picked.then_some(self.position)?);
        self.position = at;
        Some(value)
    }

    /// Parses an array element, whose value is known only if it is a coordinate of the point.
    fn indexed(&mut self, name: &'a str) -> Value {
        let (mut literal, mut is_slice) = (None, false);
        while let (Open { bracket, close, .. }, true) = (self.peek(0), self.is_call()) {
            let first = if bracket == '[' && self.counts_from_zero { 0.0 } else { 1.0 };
            for position in (self.position + 1..close).take(LONGEST_INDEX) {
                literal = self.index_at(position).map(|index| index - first).or(literal);
                is_slice |= self.kind_at(position) == Sign(":");
            }
            self.position = close + 1;
        }
        if let (Sign("."), Name(member)) = (self.peek(0), self.peek(1))
            && coordinate(member).is_some()
        {
            self.position += 2;
            return self.axis(member);
        }
        // A list of more than a point's numbers holds something else.
        let is_table = self.variables.get(name).is_some_and(|(value, _)| value.size() > 3);
        match literal {
            Some(axis @ (0.0 | 1.0)) if !is_slice && !is_table => {
                Scalar::AXES[axis as usize].into()
            }
            None if coordinate(name).is_some() => self.axis(name),
            _ => {
                self.last_unknown = self.position;
                Value::unknown(&format!("an element of `{}` is not known", excerpt(name)), &[])
            }
        }
    }

    /// The coordinate that `name` stands for. Unknown if one axis has two names: `(x + x1) / 2`.
    fn axis(&mut self, name: &'a str) -> Value {
        let axis = coordinate(name).unwrap_or_default();
        let other = *self.spellings[axis].get_or_insert(name);
        if other == name {
            return Scalar::AXES[axis].into();
        }
        let cause = format!("`{other}` and `{name}` cannot both be the point");
        Value::Unknown { cause, moves: true }
    }

    fn variable(&mut self, name: &'a str) -> Value {
        if let Some((_, value)) = self.parameters.iter().find(|(each, _)| *each == name) {
            return (*value).into();
        }
        if coordinate(name).is_some() {
            return self.axis(name);
        }
        if let Some((value, position)) = self.variables.get(name) {
            self.picks.extend(self.picked.contains(name).then_some(self.position - 1));
            let mut value = value.clone();
            if let Value::List(List { source, .. }) = &mut value {
                *source = Some(*position);
            }
            return self.checked(value);
        }
        match &*bare(name) {
            "pi" | "π" | "mpi" => Number { value: PI, unit: Unit::Radians }.into(),
            "sqrt2" | "msqrt2" => SQRT_2.into(),
            "sqrt12" | "msqrt12" | "frac1sqrt2" if name.contains('_') => FRAC_1_SQRT_2.into(),
            "goldenratio" => ((1.0 + 5f64.sqrt()) / 2.0).into(),
            "degree" if name == "Degree" => degree(),
            "i" | "j" | "im" if name.len() <= 2 => Scalar::I.into(),
            "z" | "zn" => Scalar::POINT.into(),
            _ if name == "#" => Scalar::POINT.into(),
            // `Ax + b`, where A is known.
            _ if let Some(factor) = name.strip_suffix(['x', 'y', 'z'])
                && self.variables.contains_key(factor) =>
            {
                self.variable(factor).times(&self.variable(&name[factor.len()..]))
            }
            _ => Value::Word(excerpt(name)),
        }
    }
}
