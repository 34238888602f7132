//! Takes over a recording's random numbers, so that a step of a walker can be played again.

use super::recording::{Id, Op, Recording};

impl Recording {
    /// The nodes that draw a random number which the result needs, in order.
    fn draws(&self) -> Vec<Id> {
        let is_used = self.used_by(|_| true);
        self.steps(&is_used).filter(|(_, node)| node.op == Op::Random).map(|(id, _)| id).collect()
    }

    /// Whether the same point and a fixed count of random numbers always give the same result.
    pub fn is_repeatable(&self) -> bool {
        let mut open_loops = 0;
        let draws_in_loop = self.steps(&self.used_by(|_| true)).any(|(_, node)| {
            open_loops +=
                i32::from(matches!(node.op, Op::Loop(_))) - i32::from(node.op == Op::Until);
            node.op == Op::Random && open_loops > 0
        });
        self.memories.is_empty() && !draws_in_loop
    }

    /// For each random number, whether the result varies smoothly with it, as in a blur. The others
    /// only choose among a few results, such as the roots of a number.
    pub fn continuous_draws(&self) -> Vec<bool> {
        let is_continuous = |draw: Id| {
            let mut follows = vec![false; self.nodes.len()];
            follows[draw] = true;
            // The second round carries what a loop assigns back to its start.
            for _ in 0..2 {
                for (id, node) in self.nodes.iter().enumerate() {
                    let reads = node.operands.iter().any(|&operand| follows[operand]);
                    match node.op {
                        Op::Floor | Op::Round | Op::Trunc | Op::ToWord | Op::Lookup(_) => {}
                        Op::Less | Op::LessOrEqual | Op::Equal => {}
                        Op::Assign => follows[node.operands[0]] |= reads,
                        _ => follows[id] |= reads,
                    }
                }
            }
            self.outputs.iter().any(|&(_, id)| follows[id])
        };
        self.draws().into_iter().map(is_continuous).collect()
    }

    /// A copy with two parameters for each random number: its least value, and the width of its
    /// range. A number that is not continuous takes the least value.
    pub fn with_given_draws(&self) -> Self {
        let (mut copy, draws) = (self.clone(), self.draws().into_iter());
        for (number, (id, is_continuous)) in draws.zip(self.continuous_draws()).enumerate() {
            copy.nodes[id].op =
                if is_continuous { Op::RandomFrom(2 * number) } else { Op::Parameter(2 * number) };
        }
        copy
    }

    /// A copy whose shader code holds none of its numbers, and so serves when they change.
    pub fn with_literals_as_arguments(&self) -> Self {
        let mut copy = self.clone();
        let literals = copy.nodes.iter_mut().filter(|node| node.is_literal());
        literals.for_each(|node| node.op = Op::Argument);
        copy
    }
}
