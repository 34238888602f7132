//! Warnings for flames that their own program draws differently, because of how it iterates them.

use crate::scene::{Game, Scene};
use crate::system::{Effort, Motion, System};
use crate::variation::Dialect;

/// The share of bad steps above which to warn. JWildfire looks for lost walkers every 1,000 steps,
/// so this share costs it a seventh of its points.
const MIN_NOTED_BAD_SHARE: f64 = 3e-4;

/// A warning, with the reason, if another flame program would draw `scene` differently.
pub fn differs_elsewhere(scene: &Scene) -> Option<String> {
    let Game::Maps(maps) = &scene.game else { return None };
    let variations = || maps.iter().flat_map(|map| &map.variations);
    if variations().any(|variation| variation.kind.name == "pre_stabilize") {
        return Some(
            "JWildfire follows a walker from pre_stabilize for longer than ours live, so orbits \
             that wander slowly fill more of its picture"
                .to_owned(),
        );
    }
    // No other program opens a scene with a formula.
    variations().next().filter(|_| scene.formula_terms().next().is_none())?;
    let system = System::lower_with(scene, Effort::Quick).ok()?;
    let layer = &system.layers[0];
    let Motion::Nonlinear(nonlinear) = &layer.motion else { return None };
    if nonlinear.keeps_walkers_apart() {
        return Some(
            "there is one map and no randomness, so the picture shows where the walkers started, \
             which differs from program to program"
                .to_owned(),
        );
    }
    let is_jwildfires = variations().any(|variation| variation.dialect == Dialect::JWildfire);
    (is_jwildfires && nonlinear.bad_share(&system.chooser) > MIN_NOTED_BAD_SHARE).then(|| {
        "some steps overflow or have no value. JWildfire loses up to 1,000 points after one that \
         does so in 64 bits, so its picture may be of another brightness"
            .to_owned()
    })
}
