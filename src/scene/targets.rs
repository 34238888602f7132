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
    /// Numbered in this order.
    Points { vertices: bool, midpoints: bool, faces: bool, center: bool },
    /// The foot of the perpendicular on each side's line.
    Sides,
}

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
}

impl FromStr for Targets {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let kinds = [
            ("vertices", 0),
            ("midpoints", 1),
            ("faces", 2),
            ("center", 3),
            ("centre", 3),
            ("sides", 4),
        ];
        let listed = words::parse_list(text, |name| words::choose("target", name, &kinds))?;
        match [0, 1, 2, 3, 4].map(|kind| listed.contains(&kind)) {
            [vertices, midpoints, faces, center, false] => {
                Ok(Self::Points { vertices, midpoints, faces, center })
            }
            [false, false, false, false, true] => Ok(Self::Sides),
            _ => Err("`sides` cannot be listed with other targets".to_owned()),
        }
    }
}

impl fmt::Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let &Self::Points { vertices, midpoints, faces, center } = self else {
            return f.write_str("sides");
        };
        let kinds = [
            (vertices, "vertices"),
            (midpoints, "midpoints"),
            (faces, "faces"),
            (center, "center"),
        ];
        let listed: Vec<_> = kinds.iter().filter(|kind| kind.0).map(|kind| kind.1).collect();
        f.write_str(&listed.join(","))
    }
}
