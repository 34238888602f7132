//! Matrices with their translations: 2×2 and a vector, 2×3, or 3×3 in homogeneous coordinates.

use super::columns::Column;
use super::fields;
use super::leaves::LeafShape::{Flat, Grid, Other};
use super::leaves::{Leaf, LeafShape};
use super::names::{is_among, is_translation};
use super::order::Hints;
use super::systems::{self, MapPart};
use super::table::{MapRow, MapTable, transposed};
use super::value::Number;
use crate::formats::collection::Fault;
use std::collections::HashMap;

const NAMES: [&str; 6] = ["a11", "a12", "a21", "a22", "tx", "ty"];
const MATRIX_LETTERS: &str = "a m l r";
const VECTOR_LETTERS: &str = "b t v c d e f o u w bs ts vs vec vector vectors";

/// A run of entries, from `NAMES[first]` on, for each of one or more maps.
struct MatrixBlock<'a> {
    leaf: &'a Leaf,
    first: usize,
    maps: Vec<Vec<Number>>,
    fault: Option<&'static str>,
}

impl MatrixBlock<'_> {
    fn is_matrix(&self) -> bool {
        self.first == 0
    }

    /// How doubtful it is that a vector is a translation, from 0 (certain) to 2.
    fn doubt(&self) -> usize {
        let stem = self.leaf.key.split().0;
        let is_sure = self.is_matrix() || self.leaf.is_beside || self.maps[0].len() == 1;
        if is_sure || is_translation(&stem) {
            0
        } else {
            1 + usize::from(!is_among(&stem, VECTOR_LETTERS))
        }
    }
}

fn is_unit_row(row: &MapRow) -> bool {
    row.values() == [0.0, 0.0, 1.0]
}

pub fn parts(leaves: &[Leaf]) -> Vec<MapPart<'_>> {
    // Programs that multiply a row by the matrix keep the translation in its last row.
    let are_transposed = leaves.iter().any(|leaf| match &leaf.shape {
        Grid(rows) if rows.len() == 3 && rows.iter().all(|row| row.numbers.len() == 3) => {
            !is_unit_row(&rows[2]) && is_unit_row(&transposed(rows)[2])
        }
        _ => false,
    });
    let mut blocks: Vec<MatrixBlock> = Vec::new();
    for leaf in leaves {
        // Two translations in a list look like a matrix, but follow a list of two matrices.
        let follows_two = matches!(&blocks[..], [.., one, two] if one.is_matrix() && two.is_matrix() && two.maps[0].len() == 4 && !two.leaf.has_own_key && two.leaf.scope.is_some() && two.leaf.scope != leaf.scope);
        blocks.extend(block(leaf, are_transposed, follows_two));
    }
    let is_vector = |block: &MatrixBlock| !block.is_matrix();
    let min_doubt = blocks.iter().filter(|block| is_vector(block)).map(MatrixBlock::doubt).min();
    let are_whole = blocks.iter().all(|block| is_vector(block) || block.maps[0].len() == 6);
    blocks.retain(|block| block.is_matrix() || !are_whole && Some(block.doubt()) == min_doubt);
    let count = |first: usize| {
        let some = blocks.iter().filter(|block| block.first == first);
        some.map(|block| block.maps.len()).sum::<usize>()
    };
    if count(0) != count(4) && !are_whole {
        drop_helpers(&mut blocks);
    }
    let parts = blocks.iter().flat_map(|block| {
        (0..block.maps[0].len()).map(move |entry| {
            let numbers = block.maps.iter().map(|map| map[entry]);
            let part = MapPart::column(NAMES[block.first + entry], block.leaf, numbers);
            let fault = block.fault.map(|cause| Fault::at(block.leaf.line, cause));
            MapPart { fault: part.fault.or(fault), ..part }
        })
    });
    parts.collect()
}

pub fn are_several(parts: &[MapPart]) -> bool {
    parts.iter().filter(|part| part.name == NAMES[0]).map(|part| part.rows.len()).sum::<usize>() > 1
}

/// Drops a lone `R` or `v` where the others are `A1`, `A2` and so on, or are in a list.
fn drop_helpers(blocks: &mut Vec<MatrixBlock>) {
    let kind = |block: &MatrixBlock| {
        let (stem, number) = block.leaf.key.split();
        (block.first, stem, number.is_some())
    };
    let mut counts = HashMap::<_, usize>::new();
    blocks.iter().for_each(|block| *counts.entry(kind(block)).or_default() += block.maps.len());
    let has_family = [0, 4, 5]
        .map(|first| (first, counts.iter().any(|(kind, &count)| kind.0 == first && count > 1)));
    blocks.retain(|block| {
        counts[&kind(block)] > 1 || kind(block).2 || !has_family.contains(&(block.first, true))
    });
}

fn block(leaf: &Leaf, are_transposed: bool, follows_two: bool) -> Option<MatrixBlock<'_>> {
    let (stem, number) = leaf.key.split();
    let of =
        |first: usize, maps: Vec<Vec<Number>>| Some(MatrixBlock { leaf, first, maps, fault: None });
    let lists = |rows: &[MapRow]| rows.iter().map(|row| row.numbers.clone()).collect::<Vec<_>>();
    let is_lower = leaf.key.name.starts_with(char::is_lowercase);
    let holds_vectors = leaf.has_own_key
        && number.is_none()
        && (is_translation(&stem) || is_lower && is_among(&stem, "b t v bs ts vs"));
    let is_matrix_name =
        is_among(&stem, MATRIX_LETTERS) || stem.contains("mat") || stem.contains("linear");
    if super::weights::weighting(leaf).is_some() || is_among(&stem, "x y z") {
        return None;
    }
    let axis = match Column::named(&stem) {
        Some(Column::Coefficient(index @ 4..)) if leaf.has_own_key => Some(index),
        _ => None,
    };
    match &leaf.shape {
        LeafShape::Number(number) => of(axis?, vec![vec![*number]]),
        Flat(numbers, _) => match (numbers.len(), axis) {
            (_, Some(axis)) if number.is_none() && (stem.len() > 1 || numbers.len() > 2) => {
                of(axis, numbers.iter().map(|&each| vec![each]).collect())
            }
            (2, _) if leaf.has_own_key || leaf.is_beside => of(4, vec![numbers.clone()]),
            (4, _) if leaf.is_beside || is_matrix_name => of(0, vec![numbers.clone()]),
            _ => None,
        },
        Other if is_translation(&stem) || is_among(&stem, "b t") => {
            of(4, vec![vec![0.0.into(); 2]]).filter(|_| number.is_some() || leaf.scope.is_some())
        }
        Grid(rows) if rows.iter().all(|row| row.numbers.len() == rows[0].numbers.len()) => {
            let affine = |rows: &[MapRow]| {
                let [top, bottom] = [0, 1].map(|row| &rows[row].numbers);
                vec![vec![top[0], top[1], bottom[0], bottom[1], top[2], bottom[2]]]
            };
            match (rows.len(), rows[0].numbers.len()) {
                (2, 2) if !(holds_vectors || follows_two) => of(0, vec![lists(rows).concat()]),
                (_, 2) => of(4, lists(rows)),
                (2, 3) if !holds_vectors => of(0, affine(rows)),
                (2, 4) if is_matrix_name => of(0, lists(rows)),
                (2, _) => of(4, lists(&transposed(rows))),
                (3, 3) => {
                    let rows = if are_transposed { transposed(rows) } else { rows.clone() };
                    let cause = "a 3×3 matrix must end in 0 0 1, since only affine maps of the plane are drawn";
                    let fault = (!is_unit_row(&rows[2])).then_some(cause);
                    Some(MatrixBlock { leaf, first: 0, maps: affine(&rows), fault })
                }
                (_, 4) if is_matrix_name => of(0, lists(rows)),
                _ => None,
            }
        }
        _ => None,
    }
}

pub fn read(parts: &[MapPart], hints: Hints) -> Result<MapTable, Fault> {
    systems::check(parts)?;
    let names = systems::names(parts);
    if names.len() < NAMES.len() {
        let has_matrices = names.iter().any(|name| name == NAMES[0]);
        let lacking = if has_matrices { "translations, such as b1 = [0; 1]" } else { "matrices" };
        return Err(Fault::at(parts[0].leaf.line, format!("the maps here have no {lacking}")));
    }
    Ok(MapTable { takes_columns: false, ..fields::table(parts, None, hints)?.0 })
}
