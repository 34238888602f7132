//! The probabilities of a program's branches, from the tests that it makes on a random number.

use super::names::holds_any;
use super::parser::Condition;
use crate::notation::tokens::Token;

/// The longest `if`/`else` chain that is read. Each branch is compared with all before it.
const MAX_TESTS: usize = 256;

/// The range of a random number, without its upper end.
struct Draw {
    range: [f64; 2],
    is_integer: bool,
}

/// The token position and the branch probabilities of each `if`/`else` chain.
pub fn chains(tests: &[Condition], tokens: &[Token]) -> Vec<(usize, Vec<f64>)> {
    let is_chance = |test: &&Condition| {
        test.bound.is_some_and(|(_, limit)| test.draw.is_some() || limit > 0.0 && limit < 1.0)
    };
    let tests: Vec<&Condition> = tests.iter().filter(is_chance).collect();
    let mut found = Vec::new();
    for tests in tests.chunk_by(|one, next| (one.subject, one.draw) == (next.subject, next.draw)) {
        let Some(draw) = Draw::of(tests, tokens) else { continue };
        let whole = draw.range[1] - draw.range[0];
        let (mut free, mut chain) = (vec![draw.range], (tests[0].position, Vec::new()));
        let mut finish = |(position, mut chances): (usize, Vec<f64>), free: &[[f64; 2]]| {
            chances.extend(Some(length(free) / whole).filter(|&rest| rest > 1e-9));
            found.push((position, chances));
        };
        for branch in tests.chunk_by(|_, next| next.joins_last) {
            let [low, high] = branch.iter().map(|test| draw.passing(test)).fold(draw.range, both);
            // A branch that could never be taken is the first of another chain.
            if !free.iter().any(|&range| length(&[both(range, [low, high])]) > 0.0) {
                finish(std::mem::replace(&mut chain, (branch[0].position, Vec::new())), &free);
                free = vec![draw.range];
            }
            let before = length(&free);
            let outside = |&[a, b]: &[f64; 2]| [[a, b.min(low)], [a.max(high), b]];
            free = free.iter().flat_map(outside).filter(|[a, b]| a < b).collect();
            chain.1.push((before - length(&free)) / whole);
        }
        finish(chain, &free);
    }
    found
}

fn both([a, b]: [f64; 2], [c, d]: [f64; 2]) -> [f64; 2] {
    [a.max(c), b.min(d)]
}

fn length(ranges: &[[f64; 2]]) -> f64 {
    ranges.iter().map(|[low, high]| (high - low).max(0.0)).sum()
}

impl Draw {
    /// Infers the random number's range. `None` if unknown, or if the limits are just map indexes.
    fn of(tests: &[&Condition], tokens: &[Token]) -> Option<Self> {
        let limits: Vec<f64> = tests.iter().filter_map(|test| Some(test.bound?.1)).collect();
        let are_integers = limits.iter().all(|limit| limit.fract() == 0.0);
        let most = limits.iter().copied().fold(0.0, f64::max);
        if are_integers && most <= limits.len() as f64 || limits.len() > MAX_TESTS {
            return None;
        }
        let statement = tokens[tests[0].draw.unwrap_or(tokens.len())..].iter().take(16);
        let statement = statement.take_while(|token| !matches!(token.text, "\n" | ";" | "<"));
        let has = |words| statement.clone().any(|token| holds_any(token.text, words));
        let numbers = || statement.clone().filter_map(|token| token.text.parse::<f64>().ok());
        let (written, first) = (numbers().fold(0.0, f64::max), tests[0].bound);
        let has_equals = tests.iter().any(|test| matches!(test.bound, Some(("==", _))));
        let is_integer = has_equals || has("int floor range randi %");
        let is_from_one = statement.clone().any(|token| matches!(token.text, "1" | "randi"))
            || written == 0.0 && first == Some(("==", 1.0));
        // Languages differ on whether a range includes its end, so allow a difference of 1.
        let is_near = |round: f64| (written - round).abs() <= 1.0;
        let is_likely = |round: f64| written < most && (round / 5.0..=round).contains(&most);
        let round = [100.0, 1000.0].into_iter().find(|&round| is_near(round) || is_likely(round));
        let whole =
            if most <= 1.0 { 1.0 } else { round.or((written >= most).then_some(written))? };
        let is_integer = is_integer && are_integers;
        let low = f64::from(is_integer && is_from_one);
        Some(Self { range: [low, low + whole], is_integer })
    }

    /// The interval that passes `test`. An integer n stands for the interval from n to n + 1.
    fn passing(&self, test: &Condition) -> [f64; 2] {
        let step = f64::from(self.is_integer);
        match test.bound {
            Some(("<", limit)) => [f64::MIN, limit],
            Some(("<=", limit)) => [f64::MIN, limit + step],
            Some((">", limit)) => [limit + step, f64::MAX],
            Some((">=", limit)) => [limit, f64::MAX],
            Some(("==", limit)) => [limit, limit + step],
            _ => [0.0; 2],
        }
    }
}
