//! Dead-branch elimination: removes from a kernel the branches that its constants rule out.
//!
//! A driver would remove them too, but only after inlining them at every call, which is most of
//! some drivers' compile time.

use std::collections::HashMap;
use wgpu::naga::compact::{KeepUnused, compact};
use wgpu::naga::{
    Arena, Block, Constant, Expression, Function, Handle, Literal, LocalVariable, Module,
    Statement, UnaryOperator,
};

/// The pruned module of `entry_point`; `None` if `source` cannot be parsed.
pub fn pruned(source: &str, entry_point: &str) -> Option<Module> {
    let mut module = wgpu::naga::front::wgsl::parse_str(source).ok()?;
    module.entry_points.retain(|entry| entry.name == entry_point);
    let switch = |(handle, constant): (_, &Constant)| {
        let Expression::Literal(Literal::Bool(is_on)) = module.global_expressions[constant.init]
        else {
            return None;
        };
        Some((handle, is_on))
    };
    let switches = &module.constants.iter().filter_map(switch).collect();
    let called = module.functions.iter_mut().map(|(_, function)| function);
    for function in called.chain(module.entry_points.iter_mut().map(|entry| &mut entry.function)) {
        let Function { expressions, local_variables, named_expressions, body, .. } = function;
        // A name would keep its expression alive.
        named_expressions.clear();
        let mut pruner = Pruner { switches, expressions, local_variables, settled: HashMap::new() };
        *body = pruner.block(std::mem::take(body));
    }
    compact(&mut module, KeepUnused::No);
    Some(module)
}

struct Pruner<'a> {
    switches: &'a HashMap<Handle<Constant>, bool>,
    expressions: &'a Arena<Expression>,
    local_variables: &'a Arena<LocalVariable>,
    /// The known values of unnamed variables. naga turns each `&&` and `||` into a branch that sets
    /// such a variable.
    settled: HashMap<Handle<LocalVariable>, bool>,
}

impl Pruner<'_> {
    fn truth(&self, expression: Handle<Expression>) -> Option<bool> {
        match self.expressions[expression] {
            Expression::Literal(Literal::Bool(truth)) => Some(truth),
            Expression::Constant(switch) => self.switches.get(&switch).copied(),
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => Some(!self.truth(expr)?),
            Expression::Load { pointer } => self.settled.get(&self.unnamed(pointer)?).copied(),
            _ => None,
        }
    }

    fn unnamed(&self, pointer: Handle<Expression>) -> Option<Handle<LocalVariable>> {
        let Expression::LocalVariable(variable) = self.expressions[pointer] else { return None };
        self.local_variables[variable].name.is_none().then_some(variable)
    }

    fn block(&mut self, block: Block) -> Block {
        let mut kept = Block::new();
        for (mut statement, span) in block.span_into_iter() {
            if let Statement::If { condition, accept, reject } = &mut statement
                && let Some(truth) = self.truth(*condition)
            {
                let taken = self.block(std::mem::take(if truth { accept } else { reject }));
                if let Some(&Statement::Store { pointer, value }) = taken.last() {
                    self.settled.extend(self.unnamed(pointer).zip(self.truth(value)));
                }
                kept.extend_block(taken);
            } else {
                for inner in blocks_in(&mut statement) {
                    *inner = self.block(std::mem::take(inner));
                }
                kept.push(statement, span);
            }
            if let Some(Statement::Return { .. } | Statement::Break) = kept.last() {
                break;
            }
        }
        kept
    }
}

fn blocks_in(statement: &mut Statement) -> Vec<&mut Block> {
    match statement {
        Statement::Block(block) => vec![block],
        Statement::If { accept, reject, .. } => vec![accept, reject],
        Statement::Loop { body, .. } => vec![body],
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use wgpu::naga::valid::{Capabilities, ValidationFlags, Validator};

    /// Whether `called()` is left in `body`.
    fn keeps_call(body: &str) -> bool {
        let source = format!(
            "const ON = true; const OFF = false; const KIND = 2u;
             var<private> unknown: bool;
             fn called() {{ unknown = true; }}
             @compute @workgroup_size(1) fn other() {{ called(); }}
             @compute @workgroup_size(1) fn main() {{ {body} }}"
        );
        let module = pruned(&source, "main").unwrap();
        Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).unwrap();
        !module.functions.is_empty()
    }

    #[test]
    fn what_can_run_stays_and_what_constants_rule_out_goes() {
        for body in [
            "if ON { called(); }",
            "if OFF {} else { called(); }",
            "if ON && unknown {} else { called(); }",
            "if OFF || unknown { called(); }",
            "if unknown && ON { called(); }",
            "if unknown || OFF { called(); }",
            "if unknown { return; } called();",
            "loop { if ON { break; } } called();",
            "var own = true; if unknown { if ON { own = false; } } if own { called(); }",
        ] {
            assert!(keeps_call(body), "{body}");
        }
        for body in [
            "if OFF { called(); }",
            "if !ON { called(); }",
            "if KIND == 2u {} else { called(); }",
            "if ON && KIND == 1u && unknown { called(); }",
            "if (OFF || ON) {} else if unknown { called(); }",
            "if unknown { if ON { return; } called(); }",
            "for (var turn = 0; OFF && turn < 3; turn++) { called(); }",
        ] {
            assert!(!keeps_call(body), "{body}");
        }
    }
}
