//! Facts about a formula, found by recording it on known numbers, which the recorder folds in f64.

use super::formula::UserFormula;
use super::functions::Function;
use super::lowering::{Inputs, Quantities};
use super::syntax::{Expression, ExpressionId, Variable};
use crate::program::{Numbers, num, record, select, vec3};
use crate::variation::step::Parameter;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// The most characters of an expression that a message quotes.
const MAX_QUOTED: usize = 60;

/// An expression's value. Its parts are NaN if it depends on `random()`.
struct Folded {
    value: DVec2,
    is_undefined: bool,
}

impl UserFormula {
    /// Each expression's value at `point`, which is x, y, z and the palette index.
    fn folded(&self, parameters: &[f64], point: [f64; 4]) -> Vec<Folded> {
        let mut all = Vec::new();
        record(0, Numbers::Fixed, |_| {
            let [x, y, z, color] = point.map(num);
            let parameters = parameters.iter().copied().map(num).collect();
            let inputs = Inputs { position: vec3(x, y, z), color, parameters };
            let quantities =
                Quantities::of(&self.syntax, &inputs).into_iter().flat_map(|each| each.all);
            all.extend(quantities.map(|each| Folded {
                value: DVec2::new(each.parts.x.value(), each.parts.y.value()),
                is_undefined: select(each.is_undefined, 1.0, 0.0).value() == 1.0,
            }));
        });
        all
    }

    fn typed_values(&self) -> Vec<f64> {
        self.parameters().iter().map(|parameter| parameter.default).collect()
    }

    fn quoted(&self, id: ExpressionId) -> String {
        let words = self.text[self.syntax.spans[id].clone()].split_whitespace();
        let text = Vec::from_iter(words).join(" ");
        text.char_indices()
            .nth(MAX_QUOTED)
            .map_or_else(|| text.clone(), |(end, _)| format!("{}...", &text[..end]))
    }

    /// Says which part of the formula has no value at this point, if one has none.
    pub fn fault_at(&self, values: &[(Parameter, f64)], at: DVec3, color: f64) -> Option<String> {
        let values: Vec<f64> = values.iter().map(|each| each.1).collect();
        let folded = self.folded(&values, [at.x, at.y, at.z, color]);
        let is_undefined = |id: &ExpressionId| folded[*id].is_undefined;
        let is_call_of = |function, name| Some(function) == Function::named(name);
        let mut id = self.syntax.outputs.into_iter().flatten().find(is_undefined)?;
        let what = loop {
            id = match self.syntax.expressions[id] {
                Expression::Same(earlier) => earlier,
                Expression::Call(function, ref operands) => {
                    let mut used = operands.clone();
                    if is_call_of(function, "if") {
                        used.remove(if folded[operands[0]].value.x == 0.0 { 1 } else { 2 });
                    }
                    match used.into_iter().find(is_undefined) {
                        Some(operand) => operand,
                        None if is_call_of(function, "/") => {
                            break "divides by zero, which gives infinity or NaN";
                        }
                        None => break "is not a number (NaN)",
                    }
                }
                _ => return None,
            };
        };
        Some(format!("`{}` {what}", self.quoted(id)))
    }

    /// Whether the new point is an affine function of the old one, as far as a few points tell.
    pub fn is_affine(&self) -> bool {
        let outputs = [Variable::X, Variable::Y, Variable::Z].map(|each| self.syntax.output(each));
        let values = self.typed_values();
        let is_straight = |[from, to]: [DVec3; 2]| {
            let [start, middle, end] = [0.0, 0.3, 1.0]
                .map(|share| self.folded(&values, from.lerp(to, share).extend(0.0).to_array()));
            outputs.into_iter().flatten().all(|id| {
                let expected = start[id].value.lerp(end[id].value, 0.3);
                expected.distance(middle[id].value) <= 1e-9 * (1.0 + expected.length())
            })
        };
        let ends = [DVec3::new(-0.83, 0.37, 0.61), DVec3::new(0.71, -0.94, -0.43)];
        is_straight(ends) && is_straight([ends[0] * 17.0, ends[1].abs() * 23.0])
    }

    /// The text of a sine, cosine or tangent of a plain number so large that it may be in degrees.
    pub fn doubtful_angle(&self) -> Option<String> {
        let (expressions, values) = (&self.syntax.expressions, self.typed_values());
        let plain = |mut id: ExpressionId| loop {
            match expressions[id] {
                Expression::Same(earlier) => id = earlier,
                Expression::Call(function, ref operands)
                    if Some(function) == Function::named("(-)") =>
                {
                    id = operands[0]
                }
                Expression::Number(value) => break value,
                Expression::Parameter(place) => break values[place],
                _ => break 0.0,
            }
        };
        let is_doubtful = |expression: &Expression| {
            matches!(expression, Expression::Call(function, operands)
                if ["sin", "cos", "tan"].map(Function::named).contains(&Some(function))
                    && plain(operands[0]).abs() > TAU)
        };
        expressions.iter().position(is_doubtful).map(|id| self.quoted(id))
    }

    /// Whether any statement names the parameter at `place`.
    pub fn uses_parameter(&self, place: usize) -> bool {
        let expressions = &self.syntax.expressions;
        expressions.iter().any(|expression| match *expression {
            Expression::Same(id) => match expressions[id] {
                Expression::Parameter(named) => named == place,
                Expression::ComplexParameter(real) => (real..=real + 1).contains(&place),
                _ => false,
            },
            _ => false,
        })
    }
}
