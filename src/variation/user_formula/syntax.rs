//! A formula as it is parsed.

use super::functions::Function;
use crate::variation::step::Parameter;
use std::ops::Range;

/// An expression's place in [`Syntax::expressions`].
pub type ExpressionId = usize;

/// What a formula can read, and with a prime, set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    X,
    Y,
    Z,
    /// The place in the palette.
    Color,
}

impl Variable {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "x" => Some(Self::X),
            "y" => Some(Self::Y),
            "z" => Some(Self::Z),
            "color" | "colour" => Some(Self::Color),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    ImaginaryUnit,
    Input(Variable),
    /// The parameter at this place in [`Syntax::parameters`].
    Parameter(usize),
    /// A parameter whose real part is at this place, and whose imaginary part is at the next.
    ComplexParameter(usize),
    /// An earlier expression's value, by its name or in brackets.
    Same(ExpressionId),
    Call(&'static Function, Vec<ExpressionId>),
}

/// Where a parameter's number stands in the text.
#[derive(Clone, Debug)]
pub struct ParameterSpan {
    pub bytes: Range<usize>,
    pub is_complex: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Syntax {
    /// Operands come before the expressions that use them, so no pass over these needs recursion.
    pub expressions: Vec<Expression>,
    /// Each expression's bytes in the text.
    pub spans: Vec<Range<usize>>,
    /// The new value of each [`Variable`] that the formula sets.
    pub outputs: [Option<ExpressionId>; 4],
    pub parameters: Vec<Parameter>,
    /// In the order of `parameters`, of which a complex number has two.
    pub parameter_spans: Vec<ParameterSpan>,
}

impl Syntax {
    pub fn output(&self, variable: Variable) -> Option<ExpressionId> {
        self.outputs[variable as usize]
    }

    /// Whether `z` is x + iy, and not the third coordinate.
    pub fn is_complex(&self) -> bool {
        self.output(Variable::X).is_none()
    }
}
