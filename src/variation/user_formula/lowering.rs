//! Hands a formula's expressions to the recorder, and checks their types.

use super::arithmetic::Domain;
use super::functions::Implementation;
use super::syntax::{Expression, ExpressionId, Syntax, Variable};
use crate::variation::math::*;

/// The expression that has the wrong type, and what was needed.
pub type Misuse = (ExpressionId, &'static str);

pub struct Inputs {
    pub position: Vec3,
    pub color: Num,
    pub parameters: Vec<Num>,
}

pub struct Results {
    pub position: Vec3,
    pub color: Num,
    /// Where the mathematics has no value, as for a real root of a negative number.
    pub is_undefined: Mask,
}

/// An expression's value at each point.
#[derive(Clone, Copy)]
pub struct Quantity {
    /// The real and imaginary parts. A condition is 1 where it holds, and else 0.
    pub parts: Vec2,
    /// Whether the text makes the value complex. A value that is not can still have an imaginary
    /// part: in a complex formula, `sqrt(a)` is real or not as the parameter `a` is changed.
    is_complex: bool,
    condition: Option<Mask>,
    /// The recorder's functions never make a NaN, so this stands for one.
    pub is_undefined: Mask,
}

impl Quantity {
    fn new(parts: Vec2, is_complex: bool) -> Self {
        Self { parts, is_complex, condition: None, is_undefined: false.into() }
    }

    fn real(value: impl Into<Num>) -> Self {
        Self::new(vec2(value, 0.0), false)
    }

    fn condition(holds: Mask) -> Self {
        Self { condition: Some(holds), ..Self::real(select(holds, 1.0, 0.0)) }
    }
}

/// The values of the expressions so far.
pub struct Quantities {
    pub all: Vec<Quantity>,
    is_complex_formula: bool,
}

pub fn lower(syntax: &Syntax, inputs: &Inputs) -> Result<Results, Misuse> {
    let values = Quantities::of(syntax, inputs)?;
    let mut domain = values.domain(syntax.outputs.iter().flatten());
    let mut output = |variable, old: Num| {
        syntax.output(variable).map_or(Ok(old), |id| values.real(id, &mut domain))
    };
    let (old, color) = (inputs.position, output(Variable::Color, inputs.color)?);
    let position = match syntax.output(Variable::Z) {
        Some(new) if syntax.is_complex() => values.all[new].parts.extend(old.z),
        _ => vec3(
            output(Variable::X, old.x)?,
            output(Variable::Y, old.y)?,
            output(Variable::Z, old.z)?,
        ),
    };
    Ok(Results { position, color, is_undefined: domain.is_outside })
}

impl Quantities {
    pub fn of(
        syntax: &Syntax,
        Inputs { position, color, parameters }: &Inputs,
    ) -> Result<Self, Misuse> {
        let mut values = Self { all: Vec::new(), is_complex_formula: syntax.is_complex() };
        for expression in &syntax.expressions {
            let value = match *expression {
                Expression::Number(value) => Quantity::real(value),
                Expression::ImaginaryUnit => Quantity::new(vec2(0.0, 1.0), true),
                Expression::Input(Variable::X) => Quantity::real(position.x),
                Expression::Input(Variable::Y) => Quantity::real(position.y),
                Expression::Input(Variable::Z) if syntax.is_complex() => {
                    Quantity::new(position.xy(), true)
                }
                Expression::Input(Variable::Z) => Quantity::real(position.z),
                Expression::Input(Variable::Color) => Quantity::real(*color),
                Expression::Parameter(place) => Quantity::real(parameters[place]),
                Expression::ComplexParameter(place) => {
                    Quantity::new(vec2(parameters[place], parameters[place + 1]), true)
                }
                Expression::Same(earlier) => values.all[earlier],
                Expression::Call(function, ref operands) => {
                    values.call(function.implementation, operands)?
                }
            };
            values.all.push(value);
        }
        Ok(values)
    }

    /// The domain of a function of `operands`, before the function narrows it.
    fn domain<'a>(&self, operands: impl IntoIterator<Item = &'a ExpressionId>) -> Domain {
        let mut domain = Domain { is_complex: self.is_complex_formula, is_outside: false.into() };
        for &id in operands {
            domain.is_complex |= self.all[id].is_complex;
            domain.exclude(self.all[id].is_undefined);
        }
        domain
    }

    fn real(&self, id: ExpressionId, domain: &mut Domain) -> Result<Num, Misuse> {
        let Quantity { parts, is_complex, .. } = self.all[id];
        if is_complex {
            return Err((
                id,
                "this is complex where a real number is needed; take its re, im, abs or arg",
            ));
        }
        domain.exclude(!parts.y.equals(0.0));
        Ok(parts.x)
    }

    fn condition(&self, id: ExpressionId) -> Result<Mask, Misuse> {
        self.all[id].condition.ok_or((id, "a condition is needed here, such as `x > 0`"))
    }

    fn call(
        &self,
        implementation: Implementation,
        operands: &[ExpressionId],
    ) -> Result<Quantity, Misuse> {
        let mut domain = self.domain(operands);
        let is_complex = operands.iter().any(|&id| self.all[id].is_complex);
        let parts = |place: usize| self.all[operands[place]].parts;
        let value = match implementation {
            Implementation::Unary(function) => {
                Quantity::new(function(&mut domain, parts(0)), is_complex)
            }
            Implementation::Binary(function) => {
                Quantity::new(function(&mut domain, parts(0), parts(1)), is_complex)
            }
            Implementation::Part(function) => Quantity::real(function(parts(0))),
            Implementation::Inverse(_, function) if is_complex => {
                Quantity::new(function(&mut domain, parts(0)), true)
            }
            Implementation::Inverse(function, _) => {
                let argument = self.real(operands[0], &mut domain)?;
                Quantity::real(function(&mut domain, argument))
            }
            Implementation::Real(_, function) => {
                let reals = operands.iter().map(|&id| self.real(id, &mut domain));
                let reals = reals.collect::<Result<Vec<_>, _>>()?;
                Quantity::real(function(&mut domain, &reals))
            }
            Implementation::Order(function) => {
                let [left, right] = [0, 1].map(|place| self.real(operands[place], &mut domain));
                Quantity::condition(function(left?, right?))
            }
            Implementation::Equality { holds_if_equal } => {
                let is_equal = parts(0).x.equals(parts(1).x) & parts(0).y.equals(parts(1).y);
                Quantity::condition(if holds_if_equal { is_equal } else { !is_equal })
            }
            Implementation::Not => Quantity::condition(!self.condition(operands[0])?),
            Implementation::And | Implementation::Or => {
                let (left, right) = (self.condition(operands[0])?, self.condition(operands[1])?);
                let is_and = matches!(implementation, Implementation::And);
                // The right side counts only where the left does not decide.
                let (holds, counts) =
                    if is_and { (left & right, left) } else { (left | right, !left) };
                domain = self.domain(&operands[..1]);
                domain.exclude(counts & self.all[operands[1]].is_undefined);
                Quantity::condition(holds)
            }
            Implementation::If => {
                let holds = self.condition(operands[0])?;
                let [if_so, if_not] = [1, 2].map(|place| self.all[operands[place]].is_undefined);
                domain = self.domain(&operands[..1]);
                domain.exclude(holds & if_so | !holds & if_not);
                Quantity::new(select(holds, parts(1), parts(2)), is_complex)
            }
        };
        Ok(Quantity { is_undefined: domain.is_outside, ..value })
    }
}
