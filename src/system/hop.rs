//! The game played slowly, forward and backward, for teaching.

use super::settling::draw;
use super::steering::square_root;
use super::{Motion, System};
use glam::{DVec2, DVec3};
use rand::RngExt;

impl System {
    /// One step of the first layer, or of the middle of a sweep: the map, and where it leads.
    /// `state` is `None` before a walker's first step.
    pub fn hop(
        &self,
        from: DVec3,
        state: &mut Option<usize>,
        rng: &mut impl RngExt,
    ) -> (usize, DVec3) {
        let (chooser, layer) = (&self.chooser, &self.layers[0]);
        let before = state.unwrap_or_else(|| draw(&chooser.state_shares, rng.random()));
        let map = draw(chooser.row(before), rng.random());
        *state = Some(chooser.next_state(before, map));
        let moved = layer.map_3d(map).transform_point3(from);
        let to = match &layer.motion {
            Motion::Affine => moved,
            Motion::Sweep { end_maps } => moved.midpoint(end_maps[map].transform_point3(from)),
            Motion::SquareRoot(_) => {
                (square_root(moved.truncate()) * if map == 0 { 1.0 } else { -1.0 }).extend(0.0)
            }
            Motion::Nonlinear(nonlinear) => nonlinear.hop(map, from.truncate(), rng).extend(0.0),
        };
        (map, to)
    }

    /// For a Julia set, the roots that led to `point`, latest first, while its orbit stays near.
    pub fn roots_before(&self, point: DVec2) -> Option<impl Iterator<Item = usize>> {
        let Motion::SquareRoot(steering) = &self.layers[0].motion else { return None };
        let (c, radius) = (-self.layers[0].maps[0].translation, steering.radius);
        let orbit = std::iter::successors(Some(point), move |z| Some(z.rotate(*z) + c));
        Some(orbit.take_while(move |z| z.length() < radius).map(|z| usize::from(z.x < 0.0)))
    }
}
