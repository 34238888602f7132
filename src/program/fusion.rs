//! Joins neighbouring operations into one. The CPU stores every instruction's result, and that
//! costs more than the arithmetic.

use super::recording::{Id, Node, Op, Recording};

/// Rewrites nodes so that they do the work of their operands, which may then be unused.
pub(super) fn fuse(recording: &mut Recording) {
    let nodes = &mut recording.nodes;
    for id in 0..nodes.len() {
        if nodes[id].value.is_none() {
            put_scalar_factor_second(nodes, id);
            rewrite(with_product(nodes, id), &mut nodes[id]);
        }
    }
    // A sum of two products would repeat the work of an inner one that other nodes read.
    let readers = reader_counts(recording);
    let nodes = &mut recording.nodes;
    for id in 0..nodes.len() {
        if nodes[id].operands.get(2).is_some_and(|&last| readers[last] == 1) {
            rewrite(with_second_product(nodes, id), &mut nodes[id]);
        }
    }
}

type Rewritten = Option<(Op, Vec<Id>)>;

fn rewrite(rewritten: Rewritten, node: &mut Node) {
    if let Some(new) = rewritten {
        (node.op, node.operands) = new;
    }
}

/// The machine has quick loops only for this order of the operations that commute.
fn put_scalar_factor_second(nodes: &mut [Node], id: Id) {
    let commutes = matches!(nodes[id].op, Op::Add | Op::Mul | Op::And | Op::Or | Op::Xor);
    if commutes && nodes[nodes[id].operands[0]].is_scalar() {
        nodes[id].operands.swap(0, 1);
    }
}

/// The operands of node `id`, if it is `op` and depends on the point.
fn operands_of(nodes: &[Node], id: Id, op: Op) -> Option<&[Id]> {
    (nodes[id].op == op && nodes[id].value.is_none()).then_some(&nodes[id].operands)
}

fn with_product(nodes: &[Node], id: Id) -> Rewritten {
    let product = |id| operands_of(nodes, id, Op::Mul);
    let joined = |op, product: &[Id], rest| (op, [product, &[rest]].concat());
    match (nodes[id].op, &nodes[id].operands[..]) {
        (Op::Add, &[first, second]) => (product(second).map(|it| joined(Op::MulAdd, it, first)))
            .or_else(|| product(first).map(|it| joined(Op::MulAdd, it, second))),
        (Op::Sub, &[first, second]) => Some(joined(Op::MulSub, product(first)?, second)),
        (op @ (Op::SinTurns | Op::CosTurns | Op::Exp | Op::Floor), &[inner]) => {
            let operands = product(inner).or_else(|| operands_of(nodes, inner, Op::MulAdd))?;
            nodes[operands[1]].is_scalar().then(|| (op, operands.to_vec()))
        }
        _ => None,
    }
}

fn with_second_product(nodes: &[Node], id: Id) -> Rewritten {
    let &[a, b, last] = &nodes[id].operands[..] else { return None };
    let product = operands_of(nodes, last, Op::Mul);
    let (op, inner) = match nodes[id].op {
        Op::MulAdd => (Op::AddProducts, product.or_else(|| operands_of(nodes, last, Op::MulAdd))?),
        Op::MulSub if !nodes[b].is_scalar() => (Op::SubProducts, product?),
        _ => return None,
    };
    let is_scalar = |id: &Id| nodes[*id].is_scalar();
    let is_alike = is_scalar(&b) == is_scalar(&inner[1]) && inner.get(2).is_none_or(is_scalar);
    is_alike.then(|| (op, [&[a, b], inner].concat()))
}

/// How many times each node is read by used nodes, or is a result.
fn reader_counts(recording: &Recording) -> Vec<u32> {
    let (is_used, mut counts) = (recording.used_by(|_| true), vec![0; recording.nodes.len()]);
    let operands = recording.steps(&is_used).flat_map(|(_, node)| node.operands.iter().copied());
    operands.chain(recording.results()).for_each(|id| counts[id] += 1);
    counts
}
