//! The words of one length, for drawing the copies of an outline.

use crate::system::{Motion, System};
use glam::DAffine2;

pub const MAX_LEVEL: u32 = 6;
pub const MAX_COPIES: usize = 5000;

/// Whether the system's matrices alone say where a shape goes in the picture.
pub fn is_flat_and_affine(system: &System) -> bool {
    matches!(system.layers[0].motion, Motion::Affine) && system.eye.is_none()
}

/// The allowed words of length `level`, or of the greatest length that has at most
/// [`MAX_COPIES`]. Also gives that length.
pub fn copies(system: &System, level: u32) -> (Vec<DAffine2>, u32) {
    let chooser = &system.chooser;
    let mut words = Vec::new();
    for layer in &system.layers {
        let word = |map: usize| (layer, layer.maps[map], chooser.first_state(map));
        words.extend(chooser.used_maps().map(word));
    }
    let mut reached = 1;
    while reached < level {
        let longer = words.iter().flat_map(|&(layer, word, state)| {
            let allowed =
                (0..chooser.map_count()).filter(move |&map| chooser.row(state)[map] > 0.0);
            allowed.map(move |map| (layer, layer.maps[map] * word, chooser.next_state(state, map)))
        });
        let longer: Vec<_> = longer.take(MAX_COPIES + 1).collect();
        if longer.len() > MAX_COPIES {
            break;
        }
        (words, reached) = (longer, reached + 1);
    }
    (words.into_iter().take(MAX_COPIES).map(|(_, word, _)| word).collect(), reached)
}

#[cfg(test)]
#[test]
fn copies_obey_the_rule_and_the_limit() {
    let count = |preset: &str, level| {
        let (words, reached) =
            copies(&System::lower(&crate::Scene::preset(preset).unwrap()).unwrap(), level);
        (words.len(), reached)
    };
    assert_eq!(count("sierpinski", 6), (729, 6));
    assert_eq!(count("no-repeat", 3), (4 * 3 * 3, 3));
    assert_eq!(count("carpet", 6), (4096, 4));
}
