//! Keeps a fitted view on an attractor that grows, shrinks and wanders.

use crate::plan::{Size, View};
use crate::scene::Scene;
use crate::system::{Effort, System, bounding_box};
use glam::DVec2;

/// The motion is sampled in `STEPS` steps, and each view covers `REACH` steps on either side.
const STEPS: usize = 48;
const REACH: usize = 3;
/// A loop gets one steady view, unless that is this many times as wide as it needs at some time.
const MAX_SLACK: f64 = 2.0;

/// The box that must show at each step, in the units of the scene's own view there.
pub struct MotionFraming {
    boxes: Vec<Bounds>,
    size: Size,
}

type Bounds = [DVec2; 2];

impl MotionFraming {
    /// `scene_at` takes progress from 0 to 1. Unless `is_loop`, both ends are already framed.
    pub fn new(scene_at: impl Fn(f64) -> Scene, is_loop: bool, size: Size) -> Self {
        let corner = size.as_dvec2() / f64::from(size.height) * View::FIT_FILL / 2.0;
        let mut last: Option<(Scene, System)> = None;
        let mut seen = |step: usize| {
            let scene = (is_loop || !step.is_multiple_of(STEPS))
                .then(|| scene_at(step as f64 / STEPS as f64))?;
            let system = match last.take() {
                Some((before, system)) if before.game == scene.game && system.eye.is_some() => {
                    system.seen_through(&scene.projection)
                }
                _ => System::lower_with(&scene, Effort::Quick).ok()?,
            };
            let (scene, system) = last.insert((scene, system));
            let to_units = View::of(&scene.camera, system, size).to_units();
            let outline = system.outline().map(|point| to_units.transform_point2(point));
            Some(bounding_box(outline).into())
        };
        let boxes: Vec<Bounds> =
            (0..=STEPS).map(|step| seen(step).unwrap_or([-corner, corner])).collect();
        let span = |[low, high]: &Bounds| ((*high - *low) / corner).max_element();
        let whole = union(boxes.iter().copied());
        if is_loop && boxes.iter().all(|bounds| MAX_SLACK * span(bounds) > span(&whole)) {
            return Self { boxes: vec![whole; STEPS + 1], size };
        }
        // The mean of unions that each hold a step's box holds it too, and moves smoothly.
        let around = |step: usize| {
            let reach = if is_loop { REACH } else { REACH.min(step).min(STEPS - step) };
            let place = move |index: usize| if is_loop { index % STEPS } else { index - STEPS };
            (STEPS + step - reach..=STEPS + step + reach).map(place)
        };
        let held: Vec<Bounds> =
            (0..=STEPS).map(|step| union(around(step).map(|index| boxes[index]))).collect();
        let mean = |step: usize| {
            [0, 1].map(|side| {
                around(step).map(|index| held[index][side]).sum::<DVec2>()
                    / around(step).count() as f64
            })
        };
        Self { boxes: (0..=STEPS).map(mean).collect(), size }
    }

    pub fn apply(&self, scene: &mut Scene, share: f64) {
        let (Some(center), Some(span)) = (scene.camera.center.clone(), scene.camera.span) else {
            return;
        };
        let place = share * STEPS as f64;
        let step = (place as usize).min(STEPS - 1);
        let corners = [0, 1].map(|side| {
            self.boxes[step][side].lerp(self.boxes[step + 1][side], place - step as f64)
        });
        let fit = View::fit(&Default::default(), corners, self.size);
        let (rotate_degrees, y_down) = (scene.camera.rotate_degrees, scene.camera.y_down);
        let view = View { center, span, rotate_degrees, y_down }.panned(-fit.center.approximate());
        scene.camera = view.zoomed(fit.span.recip(), DVec2::ZERO).camera();
    }
}

fn union(boxes: impl Iterator<Item = Bounds>) -> Bounds {
    bounding_box(boxes.flatten()).into()
}
