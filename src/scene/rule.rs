//! Restrictions on which map may follow which.

use super::{Game, MAX_MAGNITUDE, check_range};

/// Restrictions on which map may follow which. The parts multiply together; by default there are
/// none, and every pick is independent.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Rule {
    /// Never pick the map this many places on from the last one.
    pub(crate) forbid: Vec<i32>,
    /// As `forbid`, but only when the last two picks were equal.
    pub(crate) forbid_after_repeat: Vec<i32>,
    /// Row `i`, column `j` multiplies the weight of map `j` when the last map was `i`.
    pub(crate) matrix: Vec<Vec<f64>>,
}

/// Reads an offset between map numbers; a negative one counts back.
pub fn parse_offset(text: &str) -> Result<i32, String> {
    text.trim().parse().map_err(|_| format!("`{text}` is not a whole number of places"))
}

impl Rule {
    /// Never picks the map this many places on from the last one: 0 is the same one, and a
    /// negative number counts back.
    pub fn with_forbidden(self, offsets: impl IntoIterator<Item = i32>) -> Self {
        Self { forbid: offsets.into_iter().collect(), ..self }
    }

    /// As [`Rule::with_forbidden`], but only when the last two picks were equal.
    pub fn with_forbidden_after_repeat(self, offsets: impl IntoIterator<Item = i32>) -> Self {
        Self { forbid_after_repeat: offsets.into_iter().collect(), ..self }
    }

    /// Row `i`, column `j` multiplies the weight of map `j` when the last map was `i`.
    pub fn with_matrix(self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        Self { matrix: rows.into_iter().map(|row| row.as_ref().to_vec()).collect(), ..self }
    }

    pub(crate) fn is_free(&self) -> bool {
        *self == Self::default()
    }

    /// Extends the matrix, if there is one, to `count` maps. The new maps are not restricted.
    pub(crate) fn grow(&mut self, count: usize) {
        if !self.matrix.is_empty() {
            self.matrix.resize(count, Vec::new());
            self.matrix.iter_mut().for_each(|row| row.resize(count, 1.0));
        }
    }

    /// The factor for each of `count` maps' weights, when the previous map was `last`.
    pub(crate) fn factors(&self, count: usize, last: usize, repeated: bool) -> Vec<f64> {
        let mut factors = self.matrix.get(last).cloned().unwrap_or_else(|| vec![1.0; count]);
        let after_repeat = self.forbid_after_repeat.iter().filter(|_| repeated);
        for &offset in self.forbid.iter().chain(after_repeat) {
            factors[(last as i64 + i64::from(offset)).rem_euclid(count as i64) as usize] = 0.0;
        }
        factors
    }

    /// The factors for every pair of `count` maps, where the last two picks were not equal.
    pub(crate) fn full_matrix(&self, count: usize) -> Vec<Vec<f64>> {
        (0..count).map(|last| self.factors(count, last, false)).collect()
    }

    pub(crate) fn validate(&self, game: &Game) -> Result<(), String> {
        if matches!(game, Game::Julia(_)) && !self.is_free() {
            return Err("a Julia set takes no restriction rule".to_owned());
        }
        let map_count = game.map_count();
        let rows = self.matrix.len();
        if rows != 0 && rows != map_count {
            return Err(format!("the rule's matrix has {rows} rows for {map_count} maps"));
        }
        for (index, row) in self.matrix.iter().enumerate() {
            let what = format!("row {index} of the rule's matrix");
            if row.len() != map_count {
                return Err(format!("{what} has {} numbers for {map_count} maps", row.len()));
            }
            row.iter().try_for_each(|&factor| check_range(&what, factor, 0.0, MAX_MAGNITUDE))?;
        }
        Ok(())
    }
}
