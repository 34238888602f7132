//! Prints a recording as WGSL statements, which call on `shaders/primitives.wgsl`.

use super::recording::{Id, Op, Recording, Type, narrow};

/// Statements that change the variables `channel_0`, `channel_1` and so on.
///
/// The caller declares `argument_0` and so on, `tables_at`, and `table_entry`, which reads the
/// number at an offset. The caller also renames `MEMORY_0` and so on to variables that persist.
#[derive(Clone, Debug, Default)]
pub struct Wgsl {
    pub code: String,
    pub arguments: Vec<f32>,
    /// The look-up tables, concatenated. The shader finds them at `tables_at`.
    pub tables: Vec<f32>,
    pub memories: usize,
}

impl Wgsl {
    pub fn new(recording: &Recording) -> Self {
        let is_used = recording.used_by(|_| true);
        let mut wgsl = Self { memories: recording.memories.len(), ..Self::default() };
        let mut names = vec![String::new(); recording.nodes.len()];
        for (id, node) in recording.nodes.iter().enumerate().filter(|&(id, _)| is_used[id]) {
            if let Some(value) = node.value {
                names[id] = wgsl.constant(value, node.kind, node.is_literal());
            }
        }
        let mut table_starts = vec![None; recording.tables.len()];
        for (count, (id, node)) in recording.steps(&is_used).enumerate() {
            let name = |place: usize| node.operands.get(place).map_or("", |&id: &Id| &names[id]);
            let (variable, [a, b, c]) = (format!("v{count}"), [0, 1, 2].map(name));
            let line = match node.op {
                Op::Carry => format!("var {variable} = {a};"),
                Op::Loop(turns) => {
                    format!("for (var {variable} = 0u; {variable} < {turns}u; {variable}++) {{")
                }
                Op::Assign => format!("{a} = {b};"),
                Op::Until => format!("if {a} {{ break; }}\n}}"),
                Op::Lookup(table) => {
                    let values = &recording.tables[table];
                    let start = *table_starts[table].get_or_insert_with(|| {
                        wgsl.tables.extend(values);
                        wgsl.tables.len() - values.len()
                    });
                    let place = format!("u32(clamp({a}, 0f, {}f))", values.len() - 1);
                    format!("let {variable} = table_entry(tables_at + {start}u + {place});")
                }
                op => format!("let {variable} = {};", expression(op, node.kind, [a, b, c])),
            };
            wgsl.code += &(line + "\n");
            names[id] = variable;
        }
        for &(channel, id) in &recording.outputs {
            wgsl.code += &format!("channel_{channel} = {};\n", names[id]);
        }
        for (slot, &id) in recording.memories.iter().enumerate() {
            wgsl.code += &format!("MEMORY_{slot} = {};\n", names[id]);
        }
        wgsl
    }

    fn constant(&mut self, value: f64, kind: Type, is_literal: bool) -> String {
        let mut argument = |value: f64| {
            self.arguments.push(narrow(value));
            format!("argument_{}", self.arguments.len() - 1)
        };
        match (kind, is_literal) {
            (Type::Number, true) => format!("({:?}f)", narrow(value)),
            (Type::Mask, true) => (value != 0.0).to_string(),
            (Type::Bits, true) => format!("{value}u"),
            (Type::Number, false) => argument(value),
            (Type::Mask, false) => format!("({} != 0f)", argument(value)),
            // An f32 holds half a word exactly.
            (Type::Bits, false) => {
                let (high, low) = (argument((value / 65536.0).floor()), argument(value % 65536.0));
                format!("((u32({high}) << 16u) | u32({low}))")
            }
        }
    }
}

fn expression(op: Op, kind: Type, [a, b, c]: [&str; 3]) -> String {
    match op {
        Op::Input(channel) => format!("channel_{channel}"),
        Op::Recall(slot) => format!("MEMORY_{slot}"),
        Op::Random => "random_uniform()".to_owned(),
        Op::Parameter(number) => format!("parameter({number}u)"),
        Op::RandomFrom(first) => {
            format!("parameter({first}u) + parameter({}u) * random_uniform()", first + 1)
        }
        Op::Add | Op::WordAdd => format!("{a} + {b}"),
        Op::Sub => format!("{a} - {b}"),
        Op::Mul | Op::WordMul => format!("{a} * {b}"),
        Op::Div => format!("safe_div({a}, {b})"),
        Op::Min => format!("min({a}, {b})"),
        Op::Max => format!("max({a}, {b})"),
        Op::Abs => format!("abs({a})"),
        Op::Floor => format!("floor({a})"),
        Op::Round => format!("round({a})"),
        Op::Trunc => format!("trunc({a})"),
        Op::Sqrt => format!("sqrt(max({a}, 0f))"),
        Op::SinTurns => format!("sin_turns({a})"),
        Op::CosTurns => format!("cos_turns({a})"),
        Op::Atan2 => format!("safe_atan2({a}, {b})"),
        Op::Exp => format!("safe_exp({a})"),
        Op::Log => format!("safe_log({a})"),
        Op::Less => format!("({a} < {b})"),
        Op::LessOrEqual => format!("({a} <= {b})"),
        Op::Equal => format!("{a} == {b}"),
        Op::Select => format!("select({c}, {b}, {a})"),
        Op::And => format!("{a} & {b}"),
        Op::Or => format!("{a} | {b}"),
        Op::Xor if kind == Type::Mask => format!("{a} != {b}"),
        Op::Xor => format!("{a} ^ {b}"),
        Op::WordRem => format!("{a} % max({b}, 1u)"),
        Op::ShiftLeft(bits) => format!("{a} << {bits}u"),
        Op::ShiftRight(bits) => format!("{a} >> {bits}u"),
        Op::ToWord => format!("bitcast<u32>(i32({a}))"),
        Op::FromWord => format!("f32(bitcast<i32>({a}))"),
        _ => unreachable!("{op:?} is no expression"),
    }
}
