//! Parses a formula's expressions. After the first fault the parser sees no more tokens.

use super::functions::Function;
use super::syntax::{Expression, ExpressionId, Syntax, Variable};
use crate::error::FormulaError;
use crate::notation::tokens::TokenKind::{Close, LineEnd, Name, Number, Open, Sign};
use crate::notation::tokens::{Token, TokenKind, kind_at};
use crate::notation::{Grammar, MAX_DEPTH};
use crate::words::did_you_mean;
use std::collections::BTreeMap;
use std::f64::consts::{E, PI, TAU};
use std::ops::Range;

/// The most numbers, names and operators in a formula, which bounds the time that checking takes.
const MAX_EXPRESSIONS: usize = 2000;
const SUPERSCRIPTS: [&str; 10] = ["⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"];
pub const KEYWORDS: [&str; 4] = ["and", "or", "not", "if"];

pub struct FormulaParser<'a> {
    text: &'a str,
    /// The tokens of the statement that is being parsed.
    pub tokens: &'a [Token<'a>],
    pub position: usize,
    depth: usize,
    pub syntax: Syntax,
    /// Every name that the formula gives a value; `None` until its statement has been parsed.
    pub names: BTreeMap<&'a str, Option<ExpressionId>>,
    pub failure: Option<FormulaError>,
}

impl<'a> FormulaParser<'a> {
    pub fn new(text: &'a str) -> Self {
        let (syntax, names) = (Syntax::default(), BTreeMap::new());
        Self { text, tokens: &[], position: 0, depth: 0, syntax, names, failure: None }
    }

    pub fn peek(&self) -> TokenKind<'a> {
        if self.failure.is_some() { LineEnd } else { kind_at(self.tokens, self.position) }
    }

    /// The bytes of the token at `position`; past the last token, the empty place after it.
    pub fn bytes_at(&self, position: usize) -> Range<usize> {
        let end = self.tokens.last().map_or(self.text.len(), |last| last.range_in(self.text).end);
        self.tokens.get(position).map_or(end..end, |token| token.range_in(self.text))
    }

    /// The bytes from the token at `start` to the last one that was taken.
    pub fn bytes_since(&self, start: usize) -> Range<usize> {
        self.bytes_at(start).start..self.bytes_at(self.position.max(start + 1) - 1).end
    }

    /// Keeps the first fault, and returns an expression that stands in for the faulty one.
    pub fn fail(&mut self, bytes: Range<usize>, message: impl Into<String>) -> ExpressionId {
        self.failure.get_or_insert_with(|| FormulaError::new(self.text, bytes.clone(), message));
        self.push(Expression::Number(0.0), bytes)
    }

    pub fn push(&mut self, expression: Expression, bytes: Range<usize>) -> ExpressionId {
        let id = self.syntax.expressions.len();
        self.syntax.expressions.push(expression);
        self.syntax.spans.push(bytes.clone());
        if id == MAX_EXPRESSIONS {
            self.fail(
                bytes,
                format!("a formula has at most {MAX_EXPRESSIONS} numbers, names and operators"),
            );
        }
        id
    }

    /// Applies an operator to operands that have just been parsed.
    fn operate(&mut self, sign: &str, operands: &[ExpressionId]) -> ExpressionId {
        let function = Function::named(sign).expect("each operator is in the table");
        let bytes =
            self.syntax.spans[operands[0]].start..self.bytes_at(self.position.max(1) - 1).end;
        self.push(
            Expression::Call(function, operands.to_vec()),
            bytes.start.min(bytes.end)..bytes.end,
        )
    }

    /// Fails at the next token, which is not what is `wanted`.
    pub fn fail_wanting(&mut self, wanted: &str) -> ExpressionId {
        let bytes = self.bytes_at(self.position);
        let found = &self.text[bytes.clone()];
        let message = match self.peek() {
            LineEnd => format!("{wanted} is missing here"),
            Sign("(") => "this bracket is never closed".to_owned(),
            Sign(")") => "this bracket was never opened".to_owned(),
            Sign("[" | "]" | "{" | "}") => "only round brackets are used".to_owned(),
            Sign("%") => "write mod(a, b) for a remainder".to_owned(),
            Sign("=") => "write `==` to compare, or `;` before a new statement".to_owned(),
            _ => format!("{wanted} is needed here, and not `{found}`"),
        };
        self.fail(bytes, message)
    }

    fn take_any(&mut self, spellings: &[&str]) -> Option<&'a str> {
        let (Sign(found) | Name(found)) = self.peek() else { return None };
        spellings.contains(&found).then(|| {
            self.position += 1;
            found
        })
    }

    /// Parses a whole expression: `condition ? a : b`, or anything that binds more tightly.
    pub fn expression(&mut self) -> ExpressionId {
        let first =
            self.joined(["||", "or"], |parser| parser.joined(["&&", "and"], Self::negation));
        if !self.take("?") {
            return first;
        }
        let if_so = self.deeper(Self::expression);
        if !self.take(":") {
            return self.fail_wanting("`:`");
        }
        let if_not = self.deeper(Self::expression);
        self.operate("if", &[first, if_so, if_not])
    }

    fn joined(
        &mut self,
        spellings: [&str; 2],
        part: fn(&mut Self) -> ExpressionId,
    ) -> ExpressionId {
        let mut left = part(self);
        while self.take_any(&spellings).is_some() {
            let right = part(self);
            left = self.operate(spellings[0], &[left, right]);
        }
        left
    }

    fn negation(&mut self) -> ExpressionId {
        if self.take_any(&["!", "not"]).is_none() {
            return self.comparison();
        }
        let condition = self.deeper(Self::negation);
        self.operate("!", &[condition])
    }

    /// A sum, or comparisons of sums. `0 < x < 1` holds where both of its parts do.
    fn comparison(&mut self) -> ExpressionId {
        let (mut left, mut chain) = (self.sum(), None);
        while let Some(sign) = self.take_any(&["<", "<=", ">", ">=", "==", "!="]) {
            let right = self.sum();
            let link = self.operate(sign, &[left, right]);
            chain = Some(chain.map_or(link, |chain| self.operate("&&", &[chain, link])));
            left = right;
        }
        chain.unwrap_or(left)
    }

    fn close(&mut self) {
        if self.peek() == Close {
            self.position += 1;
        } else {
            self.fail_wanting("an operator or `)`");
        }
    }

    fn atom(&mut self) -> ExpressionId {
        let (start, kind) = (self.position, self.peek());
        if !matches!(kind, Number(_) | Name(_) | Open { .. } | Sign("|" | "√")) {
            return self.fail_wanting("a value");
        }
        self.position += 1;
        let mut call = |name, parse: fn(&mut Self) -> ExpressionId| {
            Expression::Call(
                Function::named(name).expect("it is in the table"),
                vec![self.deeper(parse)],
            )
        };
        let expression = match kind {
            Number(value) if value.is_finite() => Expression::Number(value),
            Number(_) => return self.fail(self.bytes_at(start), "this number is too large"),
            Name(name) => return self.named(name),
            Sign("√") => call("sqrt", Self::atom),
            Sign(_) => call("abs", |parser| {
                let inner = parser.sum();
                if parser.take("|") { inner } else { parser.fail_wanting("a closing `|`") }
            }),
            _ => {
                let inner = self.deeper(Self::expression);
                self.close();
                Expression::Same(inner)
            }
        };
        self.push(expression, self.bytes_since(start))
    }

    /// Parses what follows `name`, which has just been taken.
    fn named(&mut self, name: &'a str) -> ExpressionId {
        let (start, function) = (self.position - 1, Function::named(name));
        let found = match (function, Variable::named(name), self.names.get(name).copied()) {
            (Some(function), ..) if matches!(self.peek(), Open { .. }) => self.call(name, function),
            (_, Some(variable), _) if self.take("'") => (self.syntax.output(variable))
                .map(Expression::Same)
                .ok_or_else(|| format!("`{name}'` is used before it is given a value")),
            (_, Some(variable), _) => Ok(Expression::Input(variable)),
            (.., Some(Some(earlier))) => Ok(Expression::Same(earlier)),
            (.., Some(None)) => Err(format!("`{name}` is used before it is given a value")),
            (Some(_), ..) if self.peek() == Sign("(") => return self.fail_wanting("`(`"),
            (Some(_), ..) => Err(format!("`{name}` is a function; write `{name}(...)`")),
            _ => match name {
                "i" => Ok(Expression::ImaginaryUnit),
                "pi" | "Pi" | "PI" => Ok(Expression::Number(PI)),
                "tau" => Ok(Expression::Number(TAU)),
                "e" => Ok(Expression::Number(E)),
                _ => Err(self.unknown(name)),
            },
        };
        match found {
            Ok(expression) => self.push(expression, self.bytes_since(start)),
            Err(message) => self.fail(self.bytes_since(start), message),
        }
    }

    fn unknown(&self, name: &str) -> String {
        let is_known = |part: &str| {
            self.names.contains_key(part) || ["x", "y", "z", "i", "pi"].contains(&part)
        };
        let mut halves = name.char_indices().map(|(at, _)| name.split_at(at));
        if let Some((left, right)) = halves.find(|&(left, right)| is_known(left) && is_known(right))
        {
            format!("`{name}` has no value; for a product, write `{left}*{right}`")
        } else if matches!(self.peek(), Open { .. }) && name.len() > 1 {
            format!("there is no function `{name}`{}", did_you_mean(name, Function::all_names()))
        } else if is_known(&name.to_lowercase()) {
            format!("`{name}` has no value; did you mean `{}`?", name.to_lowercase())
        } else {
            format!("`{name}` has no value; give it one, as in `{name} = 1`")
        }
    }

    /// Parses the bracketed arguments that come next.
    fn call(&mut self, name: &str, function: &'static Function) -> Result<Expression, String> {
        self.position += 1;
        let mut arguments = Vec::new();
        while if arguments.is_empty() { self.peek() != Close } else { self.take(",") } {
            arguments.push(self.deeper(Self::expression));
        }
        self.close();
        match function.argument_count() {
            count if count == arguments.len() => Ok(Expression::Call(function, arguments)),
            1 => Err(format!("`{name}` takes 1 argument, and not {}", arguments.len())),
            count => Err(format!("`{name}` takes {count} arguments, and not {}", arguments.len())),
        }
    }

    /// Whether people disagree on what a factor with no sign would multiply: `1/2x`, or `e^2x`.
    fn is_ambiguous_product(&self, left: ExpressionId) -> bool {
        let sign_before = |back| kind_at(self.tokens, self.position.wrapping_sub(back));
        let is_exponent =
            sign_before(2) == Sign("^") || [3, 2].map(sign_before) == [Sign("^"), Sign("-")];
        let is_quotient = matches!(self.syntax.expressions[left], Expression::Call(function, _)
            if Some(function) == Function::named("/"));
        is_quotient || is_exponent && !self.tokens[self.position].spaced
    }
}

impl<'a> Grammar for FormulaParser<'a> {
    type Value = ExpressionId;
    type Operator = &'a str;

    fn take(&mut self, sign: &str) -> bool {
        self.take_any(&[sign]).is_some()
    }

    fn sum_operator(&mut self, _: &ExpressionId) -> Option<&'a str> {
        self.take_any(&["+", "-"])
    }

    fn product_operator(&mut self, &left: &ExpressionId) -> Option<&'a str> {
        match self.peek() {
            Name("and" | "or") => None,
            // A name and `=` start a statement, before which a `;` is missing.
            Name(_) if kind_at(self.tokens, self.position + 1) == Sign("=") => None,
            Name(_) | Open { .. } | Sign("√") => {
                if self.is_ambiguous_product(left) {
                    let message = "this product can be read in two ways; add `*` or brackets";
                    self.fail(self.bytes_at(self.position), message);
                }
                Some("*")
            }
            _ => self.take_any(&["*", "/"]),
        }
    }

    fn operand(&mut self) -> ExpressionId {
        let base = self.atom();
        let Some(digit) = (0..).zip(SUPERSCRIPTS).find(|(_, sign)| self.take(sign)) else {
            return base;
        };
        let exponent =
            self.push(Expression::Number(digit.0.into()), self.bytes_at(self.position - 1));
        self.raise(base, exponent)
    }

    fn combine(&mut self, sign: &str, operands: [ExpressionId; 2]) -> ExpressionId {
        self.operate(sign, &operands)
    }

    fn raise(&mut self, base: ExpressionId, exponent: ExpressionId) -> ExpressionId {
        self.operate("^", &[base, exponent])
    }

    fn negate(&mut self, value: ExpressionId) -> ExpressionId {
        let negated = self.operate("(-)", &[value]);
        let bytes = &mut self.syntax.spans[negated];
        bytes.start = self.text[..bytes.start].rfind(['-', '−', '–']).unwrap_or(bytes.start);
        negated
    }

    fn deeper(&mut self, parse: impl FnOnce(&mut Self) -> ExpressionId) -> ExpressionId {
        if self.depth == MAX_DEPTH {
            let message = format!("brackets, powers and functions may nest {MAX_DEPTH} deep");
            return self.fail(self.bytes_at(self.position), message);
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }
}
