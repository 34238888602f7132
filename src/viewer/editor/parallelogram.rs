//! A map as the shape that it makes of a reference square, and what dragging that shape does.

use crate::scene::Scene;
use crate::system::{System, bounding_box};
use glam::{DAffine2, DMat2, DVec2};

const ROTATION_STEP_DEGREES: f64 = 15.0;
/// The corners of the unit square, counter-clockwise. Side `i` runs from corner `i` to the next.
const CORNERS: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];

/// The image of the unit square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parallelogram(pub DAffine2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handle {
    Body,
    Corner(usize),
    Side(usize),
    /// Slides a side along itself.
    Shear(usize),
    Rotate,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct DragOptions {
    /// The opposite side moves the other way, so the centre stays.
    pub symmetric: bool,
    /// Holds a move to one axis, a corner to its diagonal, and a rotation to steps.
    pub constrained: bool,
    /// A rotation is about the first corner, as in flame programs, and not about the centre.
    pub turns_about_origin: bool,
}

impl DragOptions {
    /// How far a drag moves a whole shape, or a point.
    pub fn moved(self, shift: DVec2) -> DVec2 {
        let axis = if shift.x.abs() >= shift.y.abs() { DVec2::X } else { DVec2::Y };
        if self.constrained { shift * axis } else { shift }
    }
}

/// The square whose images show the maps: the unit square for a flame or an attractor that about
/// fills it, else a frame around the attractor.
pub fn reference_square(scene: &Scene, system: &System) -> DAffine2 {
    let (low, high) = bounding_box(system.outline());
    let longest = (high - low).max_element();
    let fills_unit = low.min_element() > -0.26 && high.max_element() < 1.26 && longest > 0.5;
    if fills_unit || scene.is_flame() || longest < 1e-9 {
        return DAffine2::IDENTITY;
    }
    let size = (high - low).max(DVec2::splat(0.25 * longest));
    DAffine2::from_scale_angle_translation(size, 0.0, low.midpoint(high) - size / 2.0)
}

fn along_side(side: usize, share: f64) -> DVec2 {
    CORNERS[side].lerp(CORNERS[(side + 1) % 4], share)
}

impl Parallelogram {
    pub fn corners(&self) -> [DVec2; 4] {
        CORNERS.map(|corner| self.0.transform_point2(corner))
    }

    pub fn center(&self) -> DVec2 {
        self.0.transform_point2(DVec2::splat(0.5))
    }

    /// Every handle but the body, with its place. The rotation handle stands `reach` above the top.
    pub fn handles(&self, reach: f64) -> Vec<(Handle, DVec2)> {
        let at = |side, share| self.0.transform_point2(along_side(side, share));
        // A tall shape has its rotation handle inside, where it is less likely to be off screen.
        let stalk = if self.0.matrix2.y_axis.length() > 5.0 * reach { -reach } else { reach };
        let mut handles = vec![(Handle::Rotate, at(2, 0.5) + self.directions().y_axis * stalk)];
        handles.extend((0..4).map(|i| (Handle::Corner(i), at(i, 0.0))));
        handles.extend((0..4).map(|i| (Handle::Side(i), at(i, 0.5))));
        // A short side has no room for a third handle.
        let roomy = |&i: &usize| at(i, 0.0).distance(at(i, 1.0)) > 1.6 * reach;
        handles.extend((0..4).filter(roomy).map(|i| (Handle::Shear(i), at(i, 0.25))));
        handles
    }

    /// The direction in which `handle` moves, if it has one.
    pub fn way_of(&self, handle: Handle) -> Option<DVec2> {
        let local = match handle {
            Handle::Corner(i) => CORNERS[i] - 0.5,
            Handle::Side(i) => along_side(i, 0.5) - 0.5,
            Handle::Shear(i) => along_side(i, 1.0) - CORNERS[i],
            Handle::Body | Handle::Rotate => return None,
        };
        Some(self.directions() * local)
    }

    /// Unit vectors along the two sides. A flat shape gets a direction to open into.
    fn directions(&self) -> DMat2 {
        let (across, up) =
            (self.0.matrix2.x_axis.try_normalize(), self.0.matrix2.y_axis.try_normalize());
        match (across, up) {
            (Some(across), Some(up)) if across.perp_dot(up).abs() > 1e-3 => {
                DMat2::from_cols(across, up)
            }
            (None, Some(up)) => DMat2::from_cols(-up.perp(), up),
            (Some(across), _) => DMat2::from_cols(across, across.perp()),
            (None, None) => DMat2::IDENTITY,
        }
    }

    /// The shape once `handle` has been dragged `from` one place `to` another.
    pub fn dragged(&self, handle: Handle, from: DVec2, to: DVec2, options: DragOptions) -> Self {
        let (directions, shift) = (self.directions(), to - from);
        let mut shape = self.0;
        // Moves the side at `end` (0 or 1) of `axis` by `shift`.
        let mut move_side = |axis: usize, end: f64, shift: DVec2| {
            let (moved, opposite) = (shift, if options.symmetric { -shift } else { DVec2::ZERO });
            let (near, far) = if end == 0.0 { (moved, opposite) } else { (opposite, moved) };
            shape.translation += near;
            *shape.matrix2.col_mut(axis) += far - near;
        };
        let part =
            |axis: usize, shift: DVec2| directions.col(axis) * (directions.inverse() * shift)[axis];
        match handle {
            Handle::Body => shape.translation += options.moved(shift),
            Handle::Corner(i) => {
                let diagonal = (self.corners()[i] - self.center())
                    .try_normalize()
                    .filter(|_| options.constrained);
                let shift =
                    diagonal.map_or(shift, |diagonal| shift.project_onto_normalized(diagonal));
                (0..2).for_each(|axis| move_side(axis, CORNERS[i][axis], part(axis, shift)));
            }
            Handle::Side(i) | Handle::Shear(i) => {
                let axis = 1 - i % 2;
                let way = if handle == Handle::Side(i) { axis } else { 1 - axis };
                move_side(axis, CORNERS[i][axis], part(way, shift));
            }
            Handle::Rotate => {
                let center =
                    if options.turns_about_origin { shape.translation } else { self.center() };
                let step = ROTATION_STEP_DEGREES.to_radians();
                let angle = (to - center).to_angle() - (from - center).to_angle();
                let angle = if options.constrained { (angle / step).round() * step } else { angle };
                shape = DAffine2::from_angle_translation(angle, center)
                    * DAffine2::from_translation(-center)
                    * shape;
            }
        }
        Self(shape)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::dvec2;
    use proptest::prelude::*;

    const UNIT: Parallelogram = Parallelogram(DAffine2::IDENTITY);
    const SYMMETRIC: DragOptions =
        DragOptions { symmetric: true, constrained: false, turns_about_origin: false };
    const SHIFT: DragOptions =
        DragOptions { symmetric: false, constrained: true, turns_about_origin: false };

    fn corners_after(
        shape: Parallelogram,
        handle: Handle,
        shift: DVec2,
        options: DragOptions,
    ) -> [[f64; 2]; 4] {
        shape.dragged(handle, DVec2::ZERO, shift, options).corners().map(|corner| corner.to_array())
    }

    #[test]
    fn sides_stretch_shear_and_flip() {
        let plain = DragOptions::default();
        assert_eq!(
            corners_after(UNIT, Handle::Side(1), dvec2(1.0, 0.7), plain),
            [[0., 0.], [2., 0.], [2., 1.], [0., 1.]]
        );
        assert_eq!(
            corners_after(UNIT, Handle::Shear(2), dvec2(0.5, 0.7), plain),
            [[0., 0.], [1., 0.], [1.5, 1.], [0.5, 1.]]
        );
        assert_eq!(
            corners_after(UNIT, Handle::Side(3), dvec2(1.0, 0.0), SYMMETRIC),
            [[1., 0.], [0., 0.], [0., 1.], [1., 1.]]
        );
        let flipped = UNIT.dragged(Handle::Side(0), DVec2::ZERO, dvec2(0.0, 1.5), plain);
        assert!(flipped.0.matrix2.determinant() < 0.0);
    }

    #[test]
    fn shift_holds_a_move_to_an_axis_and_a_turn_to_fifteen_degrees() {
        assert_eq!(corners_after(UNIT, Handle::Body, dvec2(0.2, -0.9), SHIFT)[0], [0.0, -0.9]);
        let toward = |degrees: f64| UNIT.center() + DVec2::from_angle(degrees.to_radians());
        let turned = UNIT.dragged(Handle::Rotate, toward(90.0), toward(124.0), SHIFT);
        assert!((turned.0.matrix2.x_axis.to_angle().to_degrees() - 30.0).abs() < 1e-9);
        assert!(turned.center().abs_diff_eq(UNIT.center(), 1e-12));
    }

    #[test]
    fn a_flat_map_can_be_pulled_open() {
        let stem = Parallelogram(DAffine2::from_scale(dvec2(0.0, 1.0)));
        assert_eq!(
            corners_after(stem, Handle::Side(1), dvec2(0.25, 0.1), DragOptions::default())[2],
            [0.25, 1.0]
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn a_corner_follows_the_hand(
            numbers in prop::array::uniform8(-2.0..2.0f64),
            corner in 0..4usize,
            symmetric: bool,
        ) {
            let (shape, shift) =
                (Parallelogram(DAffine2::from_cols_slice(&numbers)), dvec2(numbers[6], numbers[7]));
            let options = DragOptions { symmetric, constrained: false, turns_about_origin: false };
            let moved = shape.dragged(Handle::Corner(corner), DVec2::ZERO, shift, options);
            prop_assert!(
                moved.corners()[corner].abs_diff_eq(shape.corners()[corner] + shift, 1e-9)
            );
            let anchor = |shape: &Parallelogram| {
                if symmetric { shape.center() } else { shape.corners()[(corner + 2) % 4] }
            };
            prop_assert!(anchor(&moved).abs_diff_eq(anchor(&shape), 1e-9));
        }
    }
}
