//! The game read backward: from a walker's state, the moves that can have led there.

use crate::system::Chooser;

#[derive(Debug)]
pub struct Origins {
    /// For each state, the moves into it.
    moves: Vec<Vec<Origin>>,
    /// The states, each with an interval as long as its share. `map` is unused here.
    states: Vec<Origin>,
}

/// A choice that owns the interval `start..end` of the line from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub map: usize,
    /// The state before the move.
    pub state: usize,
    pub start: f64,
    pub end: f64,
}

impl Origins {
    pub fn new(chooser: &Chooser) -> Self {
        let mut moves = vec![Vec::new(); chooser.state_count()];
        for (state, map, chance) in chooser.moves() {
            let share = chooser.state_shares[state] * chance;
            moves[chooser.next_state(state, map)].push((map, state, share));
        }
        let moves: Vec<Vec<Origin>> = moves.into_iter().map(lined_up).collect();
        // A state whose every origin is too rare to have a share is itself all but never reached.
        let reached = (0..moves.len()).filter(|&state| !moves[state].is_empty());
        let states = reached.map(|state| (0, state, chooser.state_shares[state])).collect();
        Self { states: lined_up(states), moves }
    }

    /// The state whose interval contains `place`, which is from 0 to 1.
    pub fn state_at(&self, place: f64) -> Origin {
        owner(&self.states, place).unwrap_or(Origin { map: 0, state: 0, start: 0.0, end: 1.0 })
    }

    /// The move into `state` whose interval contains `place`, which is from 0 to 1.
    pub fn move_at(&self, state: usize, place: f64) -> Origin {
        owner(&self.moves[state], place).unwrap_or_else(|| self.state_at(place))
    }
}

fn owner(origins: &[Origin], place: f64) -> Option<Origin> {
    origins.get(origins.partition_point(|origin| origin.end <= place)).or(origins.last()).copied()
}

/// Gives each (map, state, weight) an interval of 0..1 in proportion to its weight.
fn lined_up(weighted: Vec<(usize, usize, f64)>) -> Vec<Origin> {
    let total: f64 = weighted.iter().map(|origin| origin.2).sum();
    let next_origin = |end: &mut f64, (map, state, weight): (usize, usize, f64)| {
        let start = std::mem::replace(end, *end + weight / total);
        Some(Origin { map, state, start, end: *end })
    };
    weighted.into_iter().filter(|origin| origin.2 > 0.0).scan(0.0, next_origin).collect()
}
