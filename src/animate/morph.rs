//! The transition from one keyframe to the next.
//!
//! Settings that can be interpolated are mixed. For the others, such as the kind of tone curve, the
//! frame is drawn both ways, and one picture dissolves into the other.

use super::align::{align, finals_can_mix};
use super::mix_look::looks_can_mix;
use super::stand_in::{StandIn, are_alike, is_movable, move_into_view, stand_ins};
use crate::error::Result;
use crate::plan::{Size, View};
use crate::scene::{Camera, MapPath, Projection, Scene};
use crate::system::System;

/// The share of a morph over which a keyframe dissolves into a stand-in that is not exact.
const HANDOVER: f64 = 0.25;

#[derive(Clone)]
pub struct Keyframe {
    /// The scene, with its camera's centre and span resolved.
    pub scene: Scene,
    /// Whether the original camera left both the centre and the span to be fitted.
    pub is_fitted: bool,
}

/// Two scenes of the same structure.
pub type MorphPair = [Scene; 2];

pub struct Morph {
    /// The interpolated tracks: one with the first keyframe's unmixable settings and, if those
    /// differ, one with the last keyframe's.
    between: Vec<MorphPair>,
    /// Each keyframe as it is, where `between` does not start or end with its picture.
    stills: [Option<MorphPair>; 2],
    /// Whether there is just one track, whose maps keep the keyframes' own places and numbers.
    pub is_plain: bool,
}

impl Morph {
    pub fn new(keyframes: [&Keyframe; 2], size: Size) -> Result<Self> {
        let scenes = keyframes.map(|keyframe| &keyframe.scene);
        let still = |end: usize| Some([scenes[end].clone(), scenes[end].clone()]);
        let is_same_game = scenes[0].game == scenes[1].game
            && scenes[0].final_maps == scenes[1].final_maps
            && scenes[0].layers.len() == scenes[1].layers.len()
            && scenes[0].rule.forbid_after_repeat == scenes[1].rule.forbid_after_repeat;
        if is_same_game && (scenes[0].look == scenes[1].look) || are_alike(scenes) {
            let between = in_each_manner(scenes);
            return Ok(Self { is_plain: between.len() == 1, between, stills: [None, None] });
        }
        let Some(mut both) = stand_ins(scenes) else {
            return Ok(Self { between: Vec::new(), stills: [still(0), still(1)], is_plain: false });
        };
        let mut views = scenes.map(|scene| View::fit(&scene.camera, [glam::DVec2::ZERO], size));
        for end in [0, 1] {
            if keyframes[end].is_fitted && !both[end].is_exact {
                let camera = scenes[end].camera.reset_to_fit();
                views[end] = View::of(&camera, &System::lower(&both[end].scene)?, size);
                both[end].scene.camera = views[end].camera();
            }
        }
        // Maps mix best where the two attractors have one size and place.
        let can_move = |&end: &usize| {
            !is_same_game
                && (keyframes[end].is_fitted || scenes[0].camera.y_down != scenes[1].camera.y_down)
                && is_movable(&both[end].scene)
        };
        let moved = [1, 0].into_iter().find(can_move);
        if let Some(end) = moved {
            move_into_view(&mut both[end].scene, &views[end], &views[1 - end]);
        }
        let stills = [0, 1].map(|end| {
            let mut track = still(end).filter(|_| !both[end].is_exact)?;
            if moved.is_none() && !keyframes[end].is_fitted {
                let y_down = scenes[end].camera.y_down;
                track[1 - end].camera = Camera { y_down, ..scenes[1 - end].camera.clone() };
            }
            Some(track)
        });
        let manners = in_each_manner(both.each_ref().map(|StandIn { scene, .. }| scene));
        let between: Vec<MorphPair> =
            manners.iter().map(|track| align(track.each_ref())).collect::<Result<_>>()?;
        let (counts, aligned) =
            (scenes.map(|scene| scene.game.map_count()), between[0][0].game.map_count());
        let keeps_numbers = match scenes[0].transition.maps {
            MapPath::Polar => counts == [aligned; 2],
            _ => counts[0].max(counts[1]) == aligned,
        };
        let is_plain =
            between.len() == 1 && stills == [None, None] && moved.is_none() && keeps_numbers;
        Ok(Self { between, stills, is_plain })
    }

    /// The tracks that are visible at progress `share`, with weights that sum to 1.
    pub fn tracks(&self, share: f64) -> Vec<(f64, &MorphPair)> {
        let (share, handover) =
            (share.clamp(0.0, 1.0), if self.between.is_empty() { 1.0 } else { HANDOVER });
        let stills = (self.stills.iter().zip([share, 1.0 - share]))
            .filter_map(|(track, way)| Some((1.0 - way / handover, track.as_ref()?)));
        let mut tracks: Vec<_> = stills.filter(|(weight, _)| *weight > 0.0).collect();
        let rest = 1.0 - tracks.iter().map(|(weight, _)| weight).sum::<f64>();
        let shares = if self.between.len() == 1 { [1.0, 0.0] } else { [1.0 - share, share] };
        tracks.extend(shares.map(|fraction| fraction * rest).into_iter().zip(&self.between));
        tracks.retain(|(weight, _)| *weight > 1e-9);
        tracks
    }

    pub fn is_between(&self, track: &MorphPair) -> bool {
        self.between.iter().any(|pair| std::ptr::eq(pair, track))
    }

    /// The first track in which the maps are interpolated, if there is any.
    pub fn main_track(&self) -> Option<&MorphPair> {
        self.between.first()
    }
}

fn in_each_manner([first, last]: [&Scene; 2]) -> Vec<MorphPair> {
    let (mixes_looks, mixes_finals) = (looks_can_mix([first, last]), finals_can_mix([first, last]));
    let restyled = |scene: &Scene, like: &Scene| {
        let (mut scene, Projection { copies, focus, clips, .. }) = (scene.clone(), like.projection);
        scene.projection = Projection { copies, focus, clips, ..scene.projection };
        scene.camera.y_down = like.camera.y_down;
        if !mixes_looks {
            (scene.look, scene.print) = (like.look.clone(), like.print);
            scene.look.coloring = Some(like.coloring());
        }
        if !mixes_finals {
            scene.final_maps.clone_from(&like.final_maps);
        }
        scene
    };
    let mut tracks = vec![[first.clone(), restyled(last, first)]];
    if tracks[0][1] != *last {
        tracks.push([restyled(first, last), last.clone()]);
    }
    tracks
}
