//! Which of a scene's maps is meant.

use crate::scene::{Game, Map, Scene};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MapIndex {
    /// One of the maps that move the walker.
    Main(usize),
    Final(usize),
}

impl MapIndex {
    /// Every map of `scene` that can be edited, the final maps last.
    pub fn all(scene: &Scene) -> impl Iterator<Item = Self> + use<> {
        let main = (0..scene.maps().map_or(0, <[Map]>::len)).map(Self::Main);
        main.chain((0..scene.final_maps.len()).map(Self::Final))
    }

    /// The map's place in its own list.
    pub fn place(self) -> usize {
        let (Self::Main(place) | Self::Final(place)) = self;
        place
    }

    /// The map at `place` in the same list.
    pub fn at(self, place: usize) -> Self {
        if let Self::Main(_) = self { Self::Main(place) } else { Self::Final(place) }
    }

    pub fn get(self, scene: &Scene) -> Option<&Map> {
        match self {
            Self::Main(place) => scene.maps()?.get(place),
            Self::Final(place) => scene.final_maps.get(place),
        }
    }

    pub fn get_mut(self, scene: &mut Scene) -> Option<&mut Map> {
        self.list_mut(scene)?.get_mut(self.place())
    }

    /// The list that the map is in. `None` if the game has no free maps.
    pub fn list_mut(self, scene: &mut Scene) -> Option<&mut Vec<Map>> {
        let Game::Maps(maps) = &mut scene.game else { return None };
        Some(if let Self::Main(_) = self { maps } else { &mut scene.final_maps })
    }
}

impl fmt::Display for MapIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Main(place) => write!(f, "Map {place}"),
            Self::Final(place) => write!(f, "Final {place}"),
        }
    }
}
