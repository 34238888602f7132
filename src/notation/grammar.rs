//! The precedence of sums, products, signs and powers.

/// How deep brackets, powers and functions may lie within one another.
pub const MAX_DEPTH: usize = 32;

/// A recursive-descent parser of arithmetic. An implementation says what an operand is and which
/// operator comes next, since prose and code need guesses there that a formula must not make.
pub trait Grammar: Sized {
    type Value;
    type Operator;

    /// Passes over `sign` if it is next.
    fn take(&mut self, sign: &str) -> bool;
    /// Passes over the operator that adds a term to `left`, if one is next.
    fn sum_operator(&mut self, left: &Self::Value) -> Option<Self::Operator>;
    /// Passes over the operator that gives `left` another factor, if one is next or implied.
    fn product_operator(&mut self, left: &Self::Value) -> Option<Self::Operator>;
    /// A number, name, call or bracket, with the signs that follow it.
    fn operand(&mut self) -> Self::Value;
    fn combine(&mut self, operator: Self::Operator, operands: [Self::Value; 2]) -> Self::Value;
    fn raise(&mut self, base: Self::Value, exponent: Self::Value) -> Self::Value;
    fn negate(&mut self, value: Self::Value) -> Self::Value;
    /// Calls `parse` one level down, or fails the parse at [`MAX_DEPTH`].
    fn deeper(&mut self, parse: impl FnOnce(&mut Self) -> Self::Value) -> Self::Value;

    fn first_factor(&mut self) -> Self::Value {
        self.signed()
    }

    fn sum(&mut self) -> Self::Value {
        let mut left = self.product();
        while let Some(operator) = self.sum_operator(&left) {
            let right = self.product();
            left = self.combine(operator, [left, right]);
        }
        left
    }

    fn product(&mut self) -> Self::Value {
        let mut left = self.first_factor();
        while let Some(operator) = self.product_operator(&left) {
            let right = self.signed();
            left = self.combine(operator, [left, right]);
        }
        left
    }

    /// A power with its sign: `-x^2` is `-(x^2)`, and `x^y^z` is `x^(y^z)`.
    fn signed(&mut self) -> Self::Value {
        let mut is_negative = false;
        loop {
            if self.take("-") {
                is_negative = !is_negative;
            } else if !self.take("+") {
                break;
            }
        }
        let mut value = self.operand();
        if self.take("^") {
            let exponent = self.deeper(Self::signed);
            value = self.raise(value, exponent);
        }
        if is_negative { self.negate(value) } else { value }
    }
}
