//! Alias tables, packed so that a pick is one look-up and one minimum.
//!
//! A random word's low bits name a column. The column's entry holds a threshold in its high bits
//! and another column, the alias, in its low bits. The low bits of `min(word, entry)` are then the
//! column if the word is under the threshold, and the alias if not. Thresholds are even and the
//! word's lowest high bit is set first, so the two never tie and a zero weight is never picked.

/// The low bits needed to name one of `count` columns.
pub fn column_bits(count: usize) -> u32 {
    count.next_power_of_two().trailing_zeros()
}

/// A table of `1 << bits` entries. `weights` are relative, and may be fewer than the columns.
pub fn alias_table(weights: &[f64], bits: u32) -> Vec<u32> {
    let columns = 1 << bits;
    let total: f64 = weights.iter().sum();
    if total == 0.0 {
        return vec![0; columns];
    }
    // Integer units make the columns come out exactly full.
    let capacity = 1u64 << (31 - bits);
    let mut units = vec![0; columns];
    let (mut running, mut given) = (0.0, 0);
    for (units, weight) in units.iter_mut().zip(weights) {
        running += weight;
        let due = (running / total * f64::from(1u32 << 31)).round() as u64;
        (*units, given) = (due - given, due);
    }
    let (mut short, mut full): (Vec<_>, Vec<_>) = (0..columns).partition(|&c| units[c] < capacity);
    let mut table: Vec<u32> = (0..columns as u32).collect();
    while let (Some(column), Some(&donor)) = (short.pop(), full.last()) {
        table[column] = (units[column] << (bits + 1)) as u32 | donor as u32;
        units[donor] -= capacity - units[column];
        if units[donor] < capacity {
            short.extend(full.pop());
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn tables_give_each_weight_its_share(
            mut weights in prop::collection::vec(prop_oneof![Just(0.0), 1e-6..1.0], 1..70),
            spare_bits in 0..3u32,
        ) {
            weights.push(0.5);
            let bits = column_bits(weights.len()) + spare_bits;
            let columns = f64::from(1 << bits);
            let mut shares = vec![0.0; 1 << bits];
            for (column, entry) in alias_table(&weights, bits).into_iter().enumerate() {
                let alias = entry & ((1 << bits) - 1);
                let threshold = f64::from(entry - alias) / 2f64.powi(32);
                shares[column] += threshold / columns;
                shares[alias as usize] += (1.0 - threshold) / columns;
            }
            let total: f64 = weights.iter().sum();
            for (column, share) in shares.into_iter().enumerate() {
                let wanted = weights.get(column).map_or(0.0, |weight| weight / total);
                prop_assert!((share - wanted).abs() < 1e-9);
                prop_assert_eq!(share == 0.0, wanted == 0.0);
            }
        }
    }
}
