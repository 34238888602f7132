//! Parses a formula's statements: parameters, named values and the new point.

use super::parser::{FormulaParser, KEYWORDS};
use super::syntax::{Expression, ParameterSpan, Syntax, Variable};
use crate::error::FormulaError;
use crate::notation::tokens::TokenKind::{Close, LineEnd, Name, Number, Open, Sign};
use crate::notation::tokens::{Token, TokenKind, TokenStyle, kind_at, tokens};
use crate::variation::step::Parameter;

pub const MAX_PARAMETERS: usize = 64;
const MAX_NAME_CHARACTERS: usize = 40;

/// What a statement gives a value to.
#[derive(Clone, Copy)]
enum Assignee<'a> {
    Name(&'a str),
    Output(Variable),
}

pub fn parse(text: &str) -> Result<Syntax, FormulaError> {
    let mut characters = text.char_indices();
    if let Some((at, c)) = characters.find(|&(_, c)| c.is_control() && !"\n\r\t".contains(c)) {
        let message = "a formula cannot hold this control character";
        return Err(FormulaError::new(text, at..at + c.len_utf8(), message));
    }
    let statements = split(text);
    let mut parser = FormulaParser::new(text);
    // Parameters are read first, so that they may follow the statements that use them.
    let mut others = Vec::new();
    for statement in &statements {
        (parser.tokens, parser.position) = (statement, 0);
        let assignee = parser.assignee();
        if !matches!(assignee, Some(Assignee::Name(name)) if parser.parameter(name)) {
            others.push((statement, parser.position, assignee));
        }
    }
    let has_outputs = others.iter().any(
        |other| matches!(other.2, Some(Assignee::Output(variable)) if variable != Variable::Color),
    );
    for (statement, position, assignee) in others {
        (parser.tokens, parser.position) = (statement, position);
        parser.statement(assignee, has_outputs);
    }
    let missing = match parser.syntax.outputs {
        [Some(_), None, ..] => Some("`y'` is missing; with `x'`, give `y'` too"),
        [None, Some(_), ..] => Some("`x'` is missing; with `y'`, give `x'` too"),
        [None, None, None, _] => {
            Some("give the new point as `x' = ...; y' = ...`, or as `z' = ...`")
        }
        _ => None,
    };
    let end = text.trim_end().len();
    let missing = missing.map(|message| FormulaError::new(text, end..end, message));
    parser.failure.or(missing).map_or(Ok(parser.syntax), Err)
}

/// Each statement's tokens. A line goes on within brackets, and after or before an operator.
fn split(text: &str) -> Vec<Vec<Token<'_>>> {
    let list = tokens(text, TokenStyle { is_formula: true, ..TokenStyle::default() }).list;
    let is_operator = |kind: TokenKind| match kind {
        Sign(sign) => "+ - * / ^ = ? : && || < <= > >= == !=".split(' ').any(|each| each == sign),
        kind => matches!(kind, Name("and" | "or")),
    };
    let (mut statements, mut statement, mut depth) = (Vec::new(), Vec::<Token>::new(), 0usize);
    for (position, &token) in list.iter().enumerate() {
        let next = kind_at(&list, position + 1);
        let goes_on =
            || is_operator(next) || statement.last().is_some_and(|last| is_operator(last.kind));
        match token.kind {
            LineEnd if depth > 0 || goes_on() => {}
            // A comma before a digit is a decimal comma, which the parser reports.
            Sign(",") if depth > 0 || matches!(next, Number(_)) => statement.push(token),
            LineEnd | Sign(";" | ",") if depth == 0 => {
                statements.push(std::mem::take(&mut statement))
            }
            kind => {
                depth =
                    depth + usize::from(matches!(kind, Open { .. })) - usize::from(kind == Close);
                statement.push(token);
            }
        }
    }
    statements.push(statement);
    statements.retain(|statement| !statement.is_empty());
    statements
}

/// The number that `kinds` start with, after any sign, and the kinds that follow it.
fn signed_number<'a>(kinds: &'a [TokenKind<'a>]) -> Option<(f64, &'a [TokenKind<'a>])> {
    match kinds {
        [Number(value), rest @ ..] | [Sign("+"), Number(value), rest @ ..] => Some((*value, rest)),
        [Sign("-"), Number(value), rest @ ..] => Some((-value, rest)),
        _ => None,
    }
}

/// The parts of a plain number: `-1.4`, `0.5i` or `0.4 + 0.3i`.
fn plain_number(tokens: &[Token]) -> Option<Vec<f64>> {
    let kinds: Vec<TokenKind> = tokens.iter().map(|token| token.kind).collect();
    let is_i = |kinds: &[TokenKind]| matches!(kinds, [Name("i")] | [Sign("*"), Name("i")]);
    let parts = match signed_number(&kinds)? {
        (real, []) => vec![real],
        (imaginary, rest) if is_i(rest) => vec![0.0, imaginary],
        (real, rest @ [Sign(_), ..]) => {
            vec![real, signed_number(rest).filter(|each| is_i(each.1))?.0]
        }
        _ => return None,
    };
    parts.iter().all(|part| part.is_finite()).then_some(parts)
}

impl<'a> FormulaParser<'a> {
    /// Passes over the `name =` or `x' =` that starts the statement, and declares the name.
    fn assignee(&mut self) -> Option<Assignee<'a>> {
        let (name, has_prime) = match [0, 1, 2].map(|at| kind_at(self.tokens, at)) {
            [Name(name), Sign("="), _] => (name, false),
            [Name(name), Sign("'"), Sign("=")] => (name, true),
            _ => return None,
        };
        self.position = 2 + usize::from(has_prime);
        let message = match Variable::named(name) {
            Some(variable) if has_prime || variable == Variable::Color => {
                return Some(Assignee::Output(variable));
            }
            Some(_) => {
                format!("`{name}` is the old point's; write `{name}' = ...` for the new one's")
            }
            None if has_prime => "only `x`, `y`, `z` and `color` take a prime".to_owned(),
            None if name == "i" => "`i` is the imaginary unit; choose another name".to_owned(),
            None if KEYWORDS.contains(&name) => format!("`{name}` cannot be a name"),
            None if name.chars().count() > MAX_NAME_CHARACTERS => {
                format!("a name has at most {MAX_NAME_CHARACTERS} characters")
            }
            None if self.names.insert(name, None).is_some() => {
                format!("`{name}` is given a value twice")
            }
            None => return Some(Assignee::Name(name)),
        };
        self.fail(self.bytes_at(0), message);
        None
    }

    /// Makes `name` a parameter if the rest of the statement is a plain number.
    fn parameter(&mut self, name: &'a str) -> bool {
        let start = self.position;
        let Some(parts) = plain_number(&self.tokens[start..]) else { return false };
        self.position = self.tokens.len();
        let (bytes, place) = (self.bytes_since(start), self.syntax.parameters.len());
        let is_complex = parts.len() == 2;
        for (value, suffix) in
            parts.into_iter().zip(if is_complex { ["_re", "_im"] } else { [""; 2] })
        {
            let parameter = Parameter::named(format!("{name}{suffix}"), value);
            if self.syntax.parameters.len() == MAX_PARAMETERS {
                self.fail(
                    self.bytes_at(0),
                    format!("a formula has at most {MAX_PARAMETERS} parameters"),
                );
                return true;
            } else if self.syntax.parameters.contains(&parameter) {
                self.fail(
                    self.bytes_at(0),
                    format!("two parameters would be named `{}`", parameter.name()),
                );
            }
            self.syntax.parameters.push(parameter);
        }
        self.syntax.parameter_spans.push(ParameterSpan { bytes: bytes.clone(), is_complex });
        let expression = if is_complex {
            Expression::ComplexParameter(place)
        } else {
            Expression::Parameter(place)
        };
        let id = self.push(expression, bytes);
        self.names.insert(name, Some(id));
        true
    }

    /// Parses the rest of a statement. With no `assignee`, an expression in `z` stands for `z'`,
    /// unless the formula `has_outputs` of its own.
    fn statement(&mut self, assignee: Option<Assignee<'a>>, has_outputs: bool) {
        let has = |kind| self.tokens.iter().any(|token| token.kind == kind);
        let is_bare = !has_outputs && has(Name("z")) && !has(Sign("="));
        let Some(assignee) = assignee.or(is_bare.then_some(Assignee::Output(Variable::Z))) else {
            self.position = self.tokens.len();
            self.fail(
                self.bytes_since(0),
                "a statement gives a value, as in `a = 2` or `x' = a*x`",
            );
            return;
        };
        let value = self.expression();
        match self.peek() {
            LineEnd => {}
            Sign(",") => {
                _ = self
                    .fail(self.bytes_at(self.position), "write decimals with a point, as in 0.5")
            }
            _ => _ = self.fail_wanting("an operator or `;`"),
        }
        match assignee {
            Assignee::Name(name) => _ = self.names.insert(name, Some(value)),
            Assignee::Output(variable) => {
                if self.syntax.outputs[variable as usize].replace(value).is_some() {
                    self.fail(
                        self.bytes_at(0),
                        "this is given a value twice; a formula is one map",
                    );
                }
            }
        }
    }
}
