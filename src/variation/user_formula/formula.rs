//! A checked formula, with its text.

use super::lowering::{self, Inputs};
use super::statements;
use super::syntax::{Syntax, Variable};
use crate::error::FormulaError;
use crate::program::{Numbers, Vec2, argument, max, min, record, select, vec3};
use crate::variation::step::{Parameter, Step};
use crate::words::exact;

/// The longest text, not counting its parameters' numbers, which grow when they are changed.
const MAX_BYTES: usize = 8192;
/// Room for the digits of as many parameters as a formula may have.
const MAX_PARAMETER_BYTES: usize = 32 * statements::MAX_PARAMETERS;
/// The most recorded operations in one formula. With the next limit, this bounds a shader's size.
const MAX_OPERATIONS: usize = 1000;
/// The most recorded operations in all of a scene's formulas.
pub const MAX_SCENE_OPERATIONS: usize = 4000;

#[derive(Debug)]
pub struct UserFormula {
    pub(super) text: String,
    pub(super) syntax: Syntax,
    operations: usize,
}

/// Formulas are equal if their texts differ only in their parameters' numbers, which terms hold.
impl PartialEq for UserFormula {
    fn eq(&self, other: &Self) -> bool {
        self.between_parameters().eq(other.between_parameters())
    }
}

impl UserFormula {
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        let too_long = || {
            let at = text.floor_char_boundary(MAX_BYTES);
            FormulaError::new(text, at..at, format!("a formula has at most {MAX_BYTES} bytes"))
        };
        if text.len() > MAX_BYTES + MAX_PARAMETER_BYTES {
            return Err(too_long());
        }
        let syntax = statements::parse(text)?;
        let mut formula = Self { text: text.to_owned(), syntax, operations: 0 };
        if formula.between_parameters().map(str::len).sum::<usize>() > MAX_BYTES {
            return Err(too_long());
        }
        formula.operations = formula.check()?;
        Ok(formula)
    }

    /// Records the formula once, which finds misused types. Returns how many operations it takes.
    fn check(&self) -> Result<usize, FormulaError> {
        let mut checked = Ok(());
        let recording = record(5, Numbers::Variable, |channels| {
            let inputs = Inputs {
                position: vec3(channels[0], channels[1], channels[2]),
                color: channels[3],
                parameters: self.parameters().iter().map(|each| argument(each.default)).collect(),
            };
            checked = lowering::lower(&self.syntax, &inputs).map(|outputs| {
                let (at, fails) = (outputs.position, select(outputs.is_undefined, 1.0, 0.0));
                channels.copy_from_slice(&[at.x, at.y, at.z, outputs.color, fails]);
            });
        });
        checked.map_err(|(id, cause)| {
            FormulaError::new(&self.text, self.syntax.spans[id].clone(), cause)
        })?;
        match recording.operations() {
            count @ ..=MAX_OPERATIONS => Ok(count),
            count => {
                let cause =
                    format!("this takes {count} operations, and the limit is {MAX_OPERATIONS}");
                Err(FormulaError::new(&self.text, 0..self.text.len(), cause))
            }
        }
    }

    /// The parameters, with the text's numbers as their defaults.
    pub fn parameters(&self) -> &[Parameter] {
        &self.syntax.parameters
    }

    pub fn operations(&self) -> usize {
        self.operations
    }

    pub fn sets_color(&self) -> bool {
        self.syntax.output(Variable::Color).is_some()
    }

    /// Whether the two differ only in spaces, comments and their parameters' numbers.
    pub fn is_like(&self, other: &Self) -> bool {
        let [one, other] = [self, other].map(|formula| &formula.syntax);
        (&one.expressions, one.outputs, &one.parameters)
            == (&other.expressions, other.outputs, &other.parameters)
    }

    /// The text before each parameter's number, and after the last.
    fn between_parameters(&self) -> impl Iterator<Item = &str> {
        let spans = self.syntax.parameter_spans.iter().map(|span| &span.bytes);
        let starts = [0].into_iter().chain(spans.clone().map(|bytes| bytes.end));
        let ends = spans.map(|bytes| bytes.start).chain([self.text.len()]);
        starts.zip(ends).map(|(start, end)| &self.text[start..end])
    }

    /// The text with these values for its parameters. A number that is unchanged keeps its spelling.
    pub fn text_with(&self, values: &[(Parameter, f64)]) -> String {
        let (mut text, mut between) = (String::new(), self.between_parameters());
        let mut values = values.iter().zip(self.parameters());
        for (span, before) in self.syntax.parameter_spans.iter().zip(&mut between) {
            let parts: Vec<_> = values.by_ref().take(1 + usize::from(span.is_complex)).collect();
            let is_changed = parts.iter().any(|((_, value), typed)| *value != typed.default);
            text += before;
            text += &match parts[..] {
                [(&(_, real), _)] if is_changed => exact(real),
                [(&(_, real), _), (&(_, imaginary), _)] if is_changed => {
                    let sign = if imaginary < 0.0 { '-' } else { '+' };
                    format!("{} {sign} {}i", exact(real), exact(imaginary.abs()))
                }
                _ => self.text[span.bytes.clone()].to_owned(),
            };
        }
        text.extend(between);
        text
    }

    /// Adds the formula's value at `point` to the sum, as a built-in variation does.
    pub fn apply(&self, step: &mut Step, point: Vec2) {
        let parameters = step.given.iter().map(|&(_, value)| argument(value)).collect();
        let inputs = Inputs { position: point.extend(step.z), color: step.index, parameters };
        let outputs = lowering::lower(&self.syntax, &inputs)
            .expect("types do not depend on values, and were checked when the text was parsed");
        let mut position = outputs.position;
        if !position.z.value().is_nan() && position.z.literal().is_none() {
            // Walkers carry no z that is known to be 0. A z that is only a parameter is made to
            // depend on the point, so that the shader is the same when the parameter is 0.
            position.z = min(position.z, max(position.z, point.x));
        }
        step.add_3d(position * step.weight);
        step.fail_if(outputs.is_undefined);
        step.index = outputs.color;
    }
}
