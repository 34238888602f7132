//! The functions that coefficients are written with, under the names that languages give them.

use super::names::is_among;
use super::value::{Item, List, Number, Scalar, Unit, Value};
use std::f64::consts::TAU;

/// Whether the function `name` may be written without brackets, as in `cos θ` and `√3`.
pub fn is_elementary(name: &str) -> bool {
    is_among(name, "√ sqrt cos sin tan")
}

/// Evaluates a call. `None` if no known function has this lower-case `name` and such arguments.
pub fn call(name: &str, arguments: &List) -> Option<Value> {
    let values: Vec<&Value> = arguments.entries().map(|item| &item.value).collect();
    let numbers: Option<Vec<Number>> = values.iter().map(|value| value.number()).collect();
    let position = arguments.span.start;
    let vector = |values: &[&Value]| Value::vector(values.iter().copied().cloned(), position);
    numbers.and_then(|numbers| of_numbers(name, &numbers, position)).or_else(|| {
        Some(match (name, &values[..]) {
            ("exp", [power]) => power.exp(),
            ("conj" | "conjugate" | "bar" | "overline", [Value::Scalar(z)]) => z.conjugate().into(),
            ("complex", [real, imaginary]) => real.plus(&imaginary.times(&Scalar::I.into())),
            ("dot" | "matmul" | "multiply", [left, right]) if left.is_linear_map() => {
                act(left, right)
            }
            ("dot" | "matmul", [left, right]) => left.dot(right),
            ("add", [left, right]) => left.plus(right),
            ("t" | "transpose", [matrix @ Value::List(_)]) => matrix.transposed(),
            ("cbind", _) => vector(&values).transposed(),
            ("c" | "rbind", [_, _, ..]) => vector(&values),
            ("matrix" | "array", [flat, rest @ ..]) if is_flat(flat) => {
                let side = |key: &str, place: usize| {
                    option(arguments, key).or(rest.get(place).copied()).and_then(count)
                };
                let by_rows = option(arguments, "byrow");
                let by_rows = matches!(by_rows, Some(Value::Word(flag)) if flag.starts_with('T'));
                if option(arguments, "dim").is_some() {
                    return Some(Value::unknown("an array with `dim` is not read", &[]));
                }
                let shape = [side("nrow", 0), side("ncol", 1)];
                shape.iter().any(Option::is_some).then(|| reshaped(flat, shape, by_rows))?
            }
            ("matrix", [rows, columns, flat]) if is_flat(flat) => {
                reshaped(flat, [count(rows), count(columns)], true)
            }
            ("matrix" | "vector", [.., list @ Value::List(_)]) if values[0].number().is_some() => {
                (*list).clone()
            }
            // `reshape`, `mat2` and the six-number matrices take their numbers column by column.
            ("reshape", [flat, rows, columns]) if is_flat(flat) => {
                reshaped(flat, [count(rows), count(columns)], false)
            }
            ("mat2", [_, _, _, _]) | ("matrix" | "dommatrix", [_, _, _, _, _, _]) => {
                reshaped(&vector(&values), [Some(2), None], false)
            }
            ("diag" | "diagonalmatrix", [list]) if let Some([x, y]) = list.values().as_deref() => {
                let rows = vec![vec![(*x).clone(), 0.0.into()], vec![0.0.into(), (*y).clone()]];
                Value::matrix(rows, position)
            }
            ("inv" | "inverse" | "fliplr" | "flipud" | "flip" | "rev" | "reverse", _) => {
                not_read(name, &values)
            }
            _ => return None,
        })
    })
}

/// Evaluates a method call on a list, such as `.reshape(2, 2)`.
pub fn method(list: &Value, name: &str, arguments: &[&Value]) -> Value {
    match (name, arguments) {
        ("t" | "transpose", []) => list.transposed(),
        ("dot", [other]) if list.is_linear_map() => act(list, other),
        ("reshape", [shape]) if let Some(sides) = shape.values() => method(list, name, &sides),
        ("reshape", [rows, columns]) if is_flat(list) => {
            reshaped(list, [count(rows), count(columns)], true)
        }
        ("astype" | "copy" | "tolist", _) => list.clone(),
        _ => not_read(name, &[list]),
    }
}

/// A matrix times a variable. The variable is the point, even if it holds a starting vector.
pub fn act(matrix: &Value, variable: &Value) -> Value {
    let is_start = is_flat(variable) && !variable.moves();
    matrix.times(&if is_start { Scalar::POINT.into() } else { variable.clone() })
}

fn of_numbers(name: &str, numbers: &[Number], position: usize) -> Option<Value> {
    let angle = |value| Value::from(Number { value, unit: Unit::Radians });
    let matrix = |rows: [[f64; 2]; 2]| {
        Value::matrix(rows.map(|row| row.map(Value::from).into()).into(), position)
    };
    let repeated = |value: f64, times| Value::vector(vec![value.into(); times], position);
    let is_turn = is_among(name, "cos sin tan rotationmatrix");
    if let [Number { value, unit: Unit::None }] = numbers
        && is_turn
        && value.abs() > TAU
    {
        let cause =
            format!("{name}({value}) may be in degrees or radians; write {value}° or use pi");
        return Some(Value::unknown(&cause, &[]));
    }
    let values: Vec<f64> = numbers.iter().map(|number| number.value).collect();
    Some(Value::from(match (name.trim_end_matches('f'), &values[..]) {
        ("√" | "sqrt", &[x]) => x.sqrt(),
        ("cos", &[x]) => x.cos(),
        ("sin", &[x]) => x.sin(),
        ("tan", &[x]) => x.tan(),
        ("cosd", &[x]) => x.to_radians().cos(),
        ("sind", &[x]) => x.to_radians().sin(),
        ("tand", &[x]) => x.to_radians().tan(),
        ("atan" | "arctan", &[x]) => return Some(angle(x.atan())),
        ("acos" | "arccos", &[x]) => return Some(angle(x.acos())),
        ("asin" | "arcsin", &[x]) => return Some(angle(x.asin())),
        ("atan2" | "arctan2", &[y, x]) => return Some(angle(y.atan2(x))),
        ("radians" | "deg2rad" | "toradians", &[x]) => return Some(angle(x.to_radians())),
        ("abs" | "fabs", &[x]) => x.abs(),
        ("n" | "eval" | "float" | "double", [_]) => return Some(numbers[0].into()),
        ("pow" | "power", &[x, y]) => x.powf(y),
        ("fraction" | "rational", &[top, bottom]) => top / bottom,
        ("zeros", [2.0] | [2.0, 1.0] | [1.0, 2.0]) => return Some(repeated(0.0, 2)),
        ("zeros", [2.0, 2.0]) => return Some(matrix([[0.0; 2]; 2])),
        ("eye" | "identity" | "identitymatrix" | "diag", [2.0] | [2.0, 2.0]) => {
            return Some(matrix([[1.0, 0.0], [0.0, 1.0]]));
        }
        ("rotationmatrix", &[x]) => return Some(matrix([[x.cos(), -x.sin()], [x.sin(), x.cos()]])),
        ("rep", &[x, times @ 1.0..=64.0]) => return Some(repeated(x, times as usize)),
        // The arguments of these functions are sizes, and must not be read as a vector.
        ("zeros" | "ones" | "rand" | "randn" | "range" | "linspace" | "arange" | "size", _) => {
            return Some(not_read(name, &[]));
        }
        _ => return None,
    }))
}

pub fn not_read(name: &str, parts: &[&Value]) -> Value {
    Value::unknown(&format!("`{name}` is not a function that is read"), parts)
}

fn option<'a>(arguments: &'a List, name: &str) -> Option<&'a Value> {
    let is_named = |item: &&Item| item.key.as_ref().is_some_and(|key| key.name == name);
    arguments.items.iter().find(is_named).map(|item| &item.value)
}

fn count(value: &Value) -> Option<usize> {
    value.number().filter(|number| number.value >= 1.0).map(|number| number.value as usize)
}

fn is_flat(value: &Value) -> bool {
    value.depth() == 1
}

/// `flat` as a matrix of so many rows and columns, of which one may be left open.
fn reshaped(flat: &Value, [rows, columns]: [Option<usize>; 2], by_rows: bool) -> Value {
    let (Value::List(list), Some(values)) = (flat, flat.values()) else { return flat.clone() };
    let rows = rows.or(columns.map(|columns| values.len() / columns)).unwrap_or(0);
    let columns = columns.or(values.len().checked_div(rows)).unwrap_or(0);
    if rows.checked_mul(columns) != Some(values.len()) || values.is_empty() {
        return Value::unknown("the numbers do not fill the matrix", &[flat]);
    }
    let entry = |row: usize, column: usize| {
        values[if by_rows { row * columns + column } else { column * rows + row }].clone()
    };
    let row = |row: usize| (0..columns).map(|column| entry(row, column)).collect();
    Value::matrix((0..rows).map(row).collect(), list.span.start)
}
