//! Chooses the camera for a random scene or a mutant.

use super::rng::rounded;
use crate::error::Result;
use crate::plan::{Size, View};
use crate::scene::{Camera, Scene};
use crate::system::System;
use glam::DVec2;

const SQUARE: Size = Size { width: 1, height: 1 };
/// The share of the light that may lie beyond each side of the box that is framed.
const SPILT_LIGHT: f64 = 0.004;
const MARGIN: f64 = 1.14;

/// The view that holds nearly all of a scene's points.
pub fn fitted(scene: &Scene) -> Result<View> {
    Ok(View::of(&scene.camera.reset_to_fit(), &System::lower(scene)?, SQUARE))
}

/// The camera that crops to the lit part of `levels`, a picture of `view` `side` pixels square.
pub fn around_light(view: &View, levels: &[f32], side: usize) -> Camera {
    let (mut columns, mut rows) = (vec![0.0; side], vec![0.0; side]);
    for (pixel, &level) in levels.iter().enumerate() {
        columns[pixel % side] += f64::from(level * level);
        rows[pixel / side] += f64::from(level * level);
    }
    let ([left, right], [top, bottom]) = (lit_range(&columns), lit_range(&rows));
    let middle = view.place_at(DVec2::new(left + right, -top - bottom) / 2.0).approximate();
    let span = view.span * (right - left).max(bottom - top) * MARGIN;
    Camera { center: Some(middle.map(rounded).into()), span: Some(rounded(span)), ..view.camera() }
}

/// Where the light starts and ends, from -1/2 to 1/2, given its sum along each row or column.
fn lit_range(sums: &[f64]) -> [f64; 2] {
    let spilt = SPILT_LIGHT * sums.iter().sum::<f64>();
    let dark_share = |from_edge: &mut dyn Iterator<Item = &f64>| {
        let mut total = 0.0;
        let dark = from_edge.take_while(|&sum| {
            total += sum;
            total < spilt
        });
        dark.count() as f64 / sums.len() as f64
    };
    [dark_share(&mut sums.iter()) - 0.5, 0.5 - dark_share(&mut sums.iter().rev())]
}

/// How a parent is framed, for its mutants to follow.
pub struct Heritage<'a> {
    pub parent: &'a Scene,
    /// The parent's view and its fitted view, if it is a flame with a camera of its own.
    views: Option<[View; 2]>,
    /// Whether the parent is a flame that fills the frame of a camera of its own.
    is_close_up: bool,
}

impl<'a> Heritage<'a> {
    pub fn of(parent: &'a Scene, fills_frame: bool) -> Result<Self> {
        let (system, cameras) =
            (System::lower(parent)?, [&parent.camera, &parent.camera.reset_to_fit()]);
        let is_composed = parent.is_flame() && cameras[0] != cameras[1];
        let views = is_composed.then(|| cameras.map(|camera| View::of(camera, &system, SQUARE)));
        Ok(Self { parent, views, is_close_up: is_composed && fills_frame })
    }

    /// Sets the camera of a mutant whose points have moved. A close-up stays. A flame's other views
    /// move and grow with the attractor's bulk, and any other view is fitted again.
    pub fn frame(&self, mutant: &mut Scene) {
        if self.is_close_up || mutant.plays_like(self.parent) {
            return;
        }
        let followed = self.views.as_ref().and_then(|[given, before]| {
            let after = fitted(mutant).ok()?;
            let growth = after.span / before.span;
            let aside = given.center.approximate() - before.center.approximate();
            let center = (after.center.approximate() + aside * growth).into();
            Some(View { center, span: given.span * growth, ..after }.camera())
        });
        mutant.camera = followed.unwrap_or_else(|| mutant.camera.reset_to_fit());
    }
}
