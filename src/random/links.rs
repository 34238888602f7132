//! Finds the maps of a flame that belong together.

use super::mutation::is_symmetry;
use crate::scene::Scene;

/// The scene's rule as a full matrix.
pub fn xaos(scene: &Scene) -> Vec<Vec<f64>> {
    scene.rule.full_matrix(scene.game.map_count())
}

/// Each map's linked transform, if it has one: another map that alone may follow it, and that
/// follows only maps that have no other choice.
pub fn links(scene: &Scene) -> Vec<Option<usize>> {
    let rows = xaos(scene);
    let only_next = |row: &Vec<f64>| {
        let mut allowed = (0..row.len()).filter(|&next| row[next] > 0.0);
        allowed.next().filter(|_| allowed.next().is_none())
    };
    let forced: Vec<_> = rows.iter().map(only_next).collect();
    let is_link = |next: usize| {
        forced[next] != Some(next)
            && rows.iter().zip(&forced).all(|(row, forced)| row[next] == 0.0 || forced.is_some())
    };
    let mut links: Vec<_> = forced.iter().map(|next| next.filter(|&next| is_link(next))).collect();
    // In a ring of maps that each have one successor, the step back to an earlier map is no link.
    for first in 0..links.len() {
        let chain = std::iter::successors(Some(first), |&map| links[map]).take(links.len());
        if let Some(last) = chain.into_iter().find(|&map| links[map] == Some(first)) {
            links[last] = None;
        }
    }
    links
}

/// The sets of maps that are inherited whole: a map with its linked transforms, or all the maps of
/// a symmetry.
pub fn groups(scene: &Scene) -> Vec<Vec<usize>> {
    let (links, maps) = (links(scene), scene.maps().unwrap_or_default());
    let last_of = |first| std::iter::successors(Some(first), |&map| links[map]).last();
    let key = |number: usize| {
        let is_linked = links[number].is_some() || links.contains(&Some(number));
        last_of(number).filter(|_| is_linked || !is_symmetry(&maps[number]))
    };
    let mut keyed: Vec<_> = (0..maps.len()).map(|number| (key(number), number)).collect();
    keyed.sort_by_key(|&(key, _)| key.unwrap_or(usize::MAX));
    let runs = keyed.chunk_by(|one, next| one.0 == next.0);
    runs.map(|run| run.iter().map(|&(_, number)| number).collect()).collect()
}
