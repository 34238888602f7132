//! What a polygon game moves toward.

use crate::words;
use std::fmt;
use std::str::FromStr;

/// A kind of point that a [`Polygon`](super::Polygon) game moves toward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Every vertex.
    Vertices,
    /// The middle of every edge.
    Midpoints,
    /// The middle of every face of a polyhedron.
    Faces,
    /// The mean of the vertices.
    Center,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Targets {
    /// Point targets, numbered in the order of these fields.
    Points { vertices: bool, midpoints: bool, faces: bool, center: bool },
    /// The foot of the perpendicular on each side's line.
    Sides,
}

/// The name of each kind of point, and of the sides.
const NAMED: [(&str, Option<Target>); 6] = [
    ("vertices", Some(Target::Vertices)),
    ("midpoints", Some(Target::Midpoints)),
    ("faces", Some(Target::Faces)),
    ("center", Some(Target::Center)),
    ("centre", Some(Target::Center)),
    ("sides", None),
];

impl Targets {
    pub const VERTICES: Self =
        Self::Points { vertices: true, midpoints: false, faces: false, center: false };

    pub fn points(kinds: impl IntoIterator<Item = Target>) -> Self {
        let kinds: Vec<Target> = kinds.into_iter().collect();
        Self::Points {
            vertices: kinds.contains(&Target::Vertices),
            midpoints: kinds.contains(&Target::Midpoints),
            faces: kinds.contains(&Target::Faces),
            center: kinds.contains(&Target::Center),
        }
    }

    /// The inverse of [`Targets::points`]; `None` for sides.
    pub fn kinds(self) -> Option<Vec<Target>> {
        let Self::Points { vertices, midpoints, faces, center } = self else { return None };
        let kinds = [Target::Vertices, Target::Midpoints, Target::Faces, Target::Center];
        let chosen = kinds.into_iter().zip([vertices, midpoints, faces, center]);
        Some(chosen.filter_map(|(kind, is_chosen)| is_chosen.then_some(kind)).collect())
    }
}

impl FromStr for Targets {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let listed = words::parse_list(text, |name| words::choose("target", name, &NAMED))?;
        if listed.iter().all(Option::is_none) {
            return Ok(Self::Sides);
        }
        let points: Option<Vec<Target>> = listed.into_iter().collect();
        points
            .map(Self::points)
            .ok_or_else(|| "`sides` cannot be listed with other targets".to_owned())
    }
}

impl fmt::Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(kinds) = self.kinds() else { return f.write_str("sides") };
        let names: Vec<_> = kinds.iter().map(|&kind| words::name_of(&Some(kind), &NAMED)).collect();
        f.write_str(&names.join(","))
    }
}
