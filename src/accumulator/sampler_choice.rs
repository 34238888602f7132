//! Settles which sampler a scene gets, and how many points it then needs.

use super::{Settings, Subject};
use crate::error::Result;
use crate::plan::{Frame, VisibleSet, even_points};
use crate::scene::{Curve, Game, Sampler, Scene, Shading, Tone};

/// The even sampler costs some planning, so it is chosen only if it saves this factor in points.
const MIN_EVEN_SAVING: f64 = 1.5;

impl Settings {
    /// These settings, with the sampler and the points that `scene` will get.
    pub(crate) fn settled_for(&self, scene: &Scene) -> Result<Self> {
        let is_affine = match &scene.game {
            Game::Maps(maps) => maps.iter().all(|map| map.as_affine_3d().is_some()),
            game => !matches!(game, Game::Julia(_)),
        };
        if !is_affine || self.sampler == Sampler::Random && !self.takes_either_sampler {
            return Ok(Self {
                sampler: Sampler::Random,
                takes_either_sampler: false,
                ..self.clone()
            });
        }
        self.settled_as(scene, &Subject::of(scene, self)?)
    }

    /// As `settled_for`, where the scene is already lowered and framed.
    pub(crate) fn settled_as(&self, scene: &Scene, subject: &Subject) -> Result<Self> {
        let (Subject { tables, view, effort, .. }, frame) = (subject, self.frame(scene)?);
        let visible = VisibleSet::new(tables.clone(), view.clone(), frame.size, *effort);
        Ok(self.settled(&visible, frame, &scene.look.tone))
    }

    pub(super) fn settled(&self, visible: &VisibleSet, frame: Frame, tone: &Tone) -> Self {
        let mut settled = Self { is_by_noise: false, takes_either_sampler: false, ..self.clone() };
        let is_asked = self.sampler == Sampler::Even;
        if !visible.tables.has_pieces() {
            settled.sampler = Sampler::Random;
        } else if self.is_by_noise
            && (self.points, self.time) == (None, None)
            && (is_asked || self.takes_either_sampler)
        {
            // Only a solid's nearest points show, so it needs all that it can get, and evenly.
            let is_solid = frame.shading == Shading::Solid;
            // Fewer even points match the noise of bright parts only, and flam3's tone blurs them more.
            let shows_faint_parts = matches!(tone.curve, Curve::Flame | Curve::Binary)
                || tone.gamma > 1.0
                || tone.exposure_stops > 0.0;
            let points = if is_solid || shows_faint_parts {
                self.default_points
            } else {
                even_points(visible, frame, self.default_points).round()
            };
            if is_asked || is_solid || points * MIN_EVEN_SAVING <= self.default_points {
                (settled.sampler, settled.default_points) = (Sampler::Even, points);
            }
        }
        settled
    }
}
