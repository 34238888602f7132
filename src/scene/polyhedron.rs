//! The five regular solids, and the edges and faces of any corners in space.

use super::named::read_and_write_by_name;
use glam::DVec3;

const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// A regular solid, of circumradius 1 about the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polyhedron {
    /// Four corners: those of the cube that have an even number of minus signs.
    Tetrahedron,
    /// Eight corners, at (±1, ±1, ±1)/√3.
    Cube,
    /// Six corners, on the axes.
    Octahedron,
    /// Twenty corners, which include the cube's.
    Dodecahedron,
    /// Twelve corners, in the coordinate planes.
    Icosahedron,
}

/// A face of a convex hull.
pub struct Face {
    /// The unit normal, which may point inward or outward.
    pub normal: DVec3,
    /// The indices of the corners that lie in the face, ascending.
    pub corners: Vec<usize>,
}

impl Polyhedron {
    pub(crate) const NAMED: [(&str, Self); 5] = [
        ("tetrahedron", Self::Tetrahedron),
        ("cube", Self::Cube),
        ("octahedron", Self::Octahedron),
        ("dodecahedron", Self::Dodecahedron),
        ("icosahedron", Self::Icosahedron),
    ];

    /// The vertices, sorted by x, then y, then z.
    pub(crate) fn vertices(self) -> Vec<DVec3> {
        let seeds: &[[f64; 3]] = match self {
            Self::Tetrahedron | Self::Cube => &[[1.0; 3]],
            Self::Octahedron => &[[1.0, 0.0, 0.0]],
            Self::Dodecahedron => &[[1.0; 3], [0.0, 1.0 / GOLDEN_RATIO, GOLDEN_RATIO]],
            Self::Icosahedron => &[[0.0, 1.0, GOLDEN_RATIO]],
        };
        let mut all = Vec::new();
        for (seed, first) in seeds.iter().flat_map(|seed| [0, 1, 2].map(|first| (seed, first))) {
            let signs =
                (0u32..8).filter(|bits| self != Self::Tetrahedron || bits.count_ones() % 2 == 0);
            all.extend(signs.map(|bits| {
                let part = |axis: usize| {
                    seed[(first + axis) % 3] * [1.0, -1.0][(bits >> axis & 1) as usize]
                };
                // Adding zero turns -0 into 0.
                [0, 1, 2].map(|axis| part(axis) + 0.0)
            }));
        }
        all.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        all.dedup();
        all.into_iter().map(|vertex| DVec3::from(vertex).normalize()).collect()
    }

    /// The scale at which copies of the solid at its corners just touch.
    pub(crate) fn kissing_ratio(self) -> f64 {
        match self {
            Self::Tetrahedron | Self::Cube | Self::Octahedron => 0.5,
            Self::Dodecahedron => 1.0 / (2.0 + GOLDEN_RATIO),
            Self::Icosahedron => 1.0 / (1.0 + GOLDEN_RATIO),
        }
    }
}

/// The faces of the corners' convex hull, in order of their corners. A typed corner may be off its
/// plane by a thousandth of the hull's size. Tries every triple, so suits a few dozen corners.
pub fn faces(corners: &[DVec3]) -> Vec<Face> {
    let size = corners.iter().map(|corner| corner.distance(corners[0])).fold(0.0, f64::max);
    let (tolerance, mut faces) = (1e-3 * size, Vec::<Face>::new());
    for (a, b) in pairs(corners.len()) {
        for c in b + 1..corners.len() {
            let across = (corners[b] - corners[a]).cross(corners[c] - corners[a]);
            let is_known = |face: &Face| [a, b, c].iter().all(|each| face.corners.contains(each));
            if across.length() <= tolerance * size || faces.iter().any(is_known) {
                continue;
            }
            let normal = across.normalize();
            let heights = || corners.iter().map(|&corner| (corner - corners[a]).dot(normal));
            if [1.0, -1.0].iter().any(|side| heights().all(|height| side * height <= tolerance)) {
                let within = heights().enumerate().filter(|(_, height)| height.abs() <= tolerance);
                faces.push(Face { normal, corners: within.map(|(number, _)| number).collect() });
            }
        }
    }
    faces
}

/// The pairs of corners that two faces meet in, in order.
pub fn edges(corners: &[DVec3], faces: &[Face]) -> Vec<(usize, usize)> {
    let edge = |(one, other): (usize, usize)| {
        let mut shared = faces[one].corners.clone();
        shared.retain(|each| faces[other].corners.contains(each));
        let length = |&(a, b): &(usize, usize)| corners[a].distance(corners[b]);
        let ends = pairs(shared.len()).map(|(a, b)| (shared[a], shared[b]));
        ends.max_by(|a, b| length(a).total_cmp(&length(b)))
    };
    let mut edges: Vec<_> = pairs(faces.len()).filter_map(edge).collect();
    edges.sort_unstable();
    edges
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)))
}

read_and_write_by_name!(Polyhedron, "polyhedron");

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solids_are_regular_and_their_kissing_copies_just_touch() {
        let counts = [[4, 6, 4], [8, 12, 6], [6, 12, 8], [20, 30, 12], [12, 30, 20]];
        for ((name, solid), counts) in Polyhedron::NAMED.into_iter().zip(counts) {
            let corners = solid.vertices();
            let faces = faces(&corners);
            let edges = edges(&corners, &faces);
            assert_eq!([corners.len(), edges.len(), faces.len()], counts, "{name}");
            let along = |&(a, b): &(usize, usize)| corners[a] - corners[b];
            let length = along(&edges[0]).length();
            assert!(
                edges.iter().all(|edge| (along(edge).length() - length).abs() < 1e-12),
                "{name}"
            );
            assert!(corners.iter().sum::<DVec3>().length() < 1e-12, "{name}");
            // Across the face that parts them best, neighbouring copies are just their width apart.
            let ratio = solid.kissing_ratio();
            let gap = |face: &Face| {
                let heights = || corners.iter().map(|corner| corner.dot(face.normal));
                let width = heights().fold(f64::MIN, f64::max) - heights().fold(f64::MAX, f64::min);
                (1.0 - ratio) * along(&edges[0]).dot(face.normal).abs() - ratio * width
            };
            assert!(faces.iter().map(gap).fold(f64::MIN, f64::max).abs() < 1e-12, "{name}");
        }
    }
}
