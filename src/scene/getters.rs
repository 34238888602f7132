//! Lets other programs read a scene. Each getter mirrors a builder's method.

use super::{
    Background, Camera, Color, Coloring, Curve, Cut, Cuts, Game, Julia, Look, Map, Polygon, Rule,
    Scene, Shading, Target, Timing, Tone, coefficients, palette_names,
};
use crate::variation::kinds;

impl Scene {
    /// A line about the scene, which may be empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The maps of an iterated function system or a flame. `None` for any other game.
    pub fn maps(&self) -> Option<&[Map]> {
        if let Game::Maps(maps) = &self.game { Some(maps) } else { None }
    }

    /// The polygon or polyhedron, if the scene is such a game.
    pub fn polygon(&self) -> Option<&Polygon> {
        if let Game::Polygon(polygon) = &self.game { Some(polygon) } else { None }
    }

    /// The Julia set, if the scene is one.
    pub fn julia(&self) -> Option<&Julia> {
        if let Game::Julia(julia) = &self.game { Some(julia) } else { None }
    }

    /// The maps that move and colour each point as it is plotted, in order.
    pub fn final_maps(&self) -> &[Map] {
        &self.final_maps
    }

    /// The restrictions on which map or target may follow which.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// Which part of the plane is shown.
    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// The colours, background and tone.
    pub fn look(&self) -> &Look {
        &self.look
    }

    /// How space is turned, as `SceneBuilder::with_yaw_and_pitch_degrees` takes it.
    pub fn yaw_and_pitch_degrees(&self) -> [f64; 2] {
        [self.projection.yaw_degrees, self.projection.pitch_degrees]
    }

    /// The perspective, as `SceneBuilder::with_perspective` takes it.
    pub fn perspective(&self) -> f64 {
        self.projection.perspective
    }

    /// Whether the game is a polyhedron's or has maps of space, so that its points have a z.
    pub fn is_in_space(&self) -> bool {
        self.game.is_in_space()
    }

    /// The name and value of each parameter of each formula, in the order of the maps and then of
    /// the final maps. A name comes once for each formula that has it.
    pub fn formula_parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        self.formula_terms().flat_map(|term| term.named_parameters())
    }

    /// The width and height in pixels that the scene asks for, if it does.
    pub fn size(&self) -> Option<[u32; 2]> {
        self.print.size
    }

    /// The chance of each map or target, before any rule. The chances sum to 1.
    pub fn weights(&self) -> Vec<f64> {
        self.game.weights().unwrap_or_default()
    }

    /// The game as a list of maps, a polygon's too. `None` for a sweep, an overlay or a Julia set.
    pub fn to_maps(&self) -> Option<Vec<Map>> {
        self.free_maps()
    }

    /// An animation's later keyframes. This scene is the first.
    pub fn keyframes(&self) -> &[Scene] {
        &self.keyframes
    }

    /// The scene's time as a keyframe, if it has one.
    pub fn time(&self) -> Option<f64> {
        self.time
    }

    /// The length and pace of the scene's animation.
    pub fn timing(&self) -> Timing {
        self.timing
    }
}

impl Map {
    /// The map's label, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names that [`Map::with_variation`] takes, each with a line about its variation.
    pub fn variation_names() -> impl Iterator<Item = (&'static str, &'static str)> {
        kinds().map(|kind| (kind.name, kind.about))
    }

    /// The affine map that follows the variations, as [`Map::with_post`] takes it.
    pub fn post(&self) -> [f64; 6] {
        coefficients(&self.post)
    }

    /// The map's relative chance. `None` if the maps are weighted by area.
    pub fn weight(&self) -> Option<f64> {
        self.weight
    }

    /// The map's own colour. `None` if it takes one from the palette.
    pub fn color(&self) -> Option<Color> {
        self.color
    }

    /// The map's place in the palette, from 0 to 1. `None` if the maps are spread evenly.
    pub fn palette_index(&self) -> Option<f64> {
        self.palette_index
    }

    /// The share of the way to the palette index that one step moves a walker's colour.
    pub fn color_speed(&self) -> f64 {
        self.color_speed
    }

    /// The map's opacity, from 0 to 1.
    pub fn opacity(&self) -> f64 {
        self.opacity
    }

    /// Each variation's name and amount.
    pub fn variations(&self) -> impl Iterator<Item = (String, f64)> {
        self.variations.iter().map(|variation| (variation.name(), variation.weight))
    }

    /// The names and values of all the parameters of variation number `index`, from 0, in the order
    /// of [`Map::variations`]. Empty if the map has no such variation.
    pub fn parameters(&self, index: usize) -> Vec<(&str, f64)> {
        self.variations.get(index).into_iter().flat_map(|each| each.named_parameters()).collect()
    }
}

impl Julia {
    /// The real and imaginary parts of c.
    pub fn c(&self) -> [f64; 2] {
        self.c.into()
    }

    /// Whether walkers are steered into the set's inlets.
    pub fn is_steered(&self) -> bool {
        self.steered
    }
}

impl Rule {
    /// The offsets that are never taken, as [`Rule::with_forbidden`] takes them.
    pub fn forbidden(&self) -> &[i32] {
        &self.forbid
    }

    /// The offsets that are not taken after a repeat.
    pub fn forbidden_after_repeat(&self) -> &[i32] {
        &self.forbid_after_repeat
    }

    /// The rows of weights, as [`Rule::with_matrix`] takes them. Empty if there is no matrix.
    pub fn matrix(&self) -> &[Vec<f64>] {
        &self.matrix
    }
}

impl Polygon {
    /// The vertices. Those of a polygon have a z of 0.
    pub fn vertices(&self) -> Vec<[f64; 3]> {
        self.corners.in_space().into_iter().map(Into::into).collect()
    }

    /// The cut, or the cuts of an overlay. `None` for a sweep.
    pub fn cuts(&self) -> Option<&[Cut]> {
        if let Cuts::Each(cuts) = &self.cuts { Some(cuts) } else { None }
    }

    /// The two ends of the sweep, if the game is one.
    pub fn sweep(&self) -> Option<[Cut; 2]> {
        if let Cuts::Sweep(from, to) = self.cuts { Some([from, to]) } else { None }
    }

    /// The kinds of point that the game moves toward. `None` if it moves toward the sides.
    pub fn targets(&self) -> Option<Vec<Target>> {
        self.targets.kinds()
    }

    /// The weight of each target. `None` if all are equally likely.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The turn at each step, as [`Polygon::with_turn_degrees`] takes it.
    pub fn turn_degrees(&self) -> f64 {
        self.turn_degrees
    }
}

impl Camera {
    /// The centre of the view, to the nearest `f64`. `None` if it is fitted to the attractor.
    pub fn center(&self) -> Option<[f64; 2]> {
        self.center.as_ref().map(|center| center.approximate().into())
    }

    /// The span, as [`Camera::with_span`] takes it. `None` if it is fitted to the attractor.
    pub fn span(&self) -> Option<f64> {
        self.span
    }

    /// The magnification, which is 1 by default.
    pub fn zoom(&self) -> f64 {
        self.zoom
    }

    /// The rotation, as [`Camera::with_rotation_degrees`] takes it.
    pub fn rotation_degrees(&self) -> f64 {
        self.rotate_degrees
    }

    /// Whether y points down the picture.
    pub fn is_y_down(&self) -> bool {
        self.y_down
    }
}

impl Look {
    /// The names that [`Look::with_named_palette`] takes.
    pub fn palette_names() -> impl Iterator<Item = &'static str> {
        palette_names()
    }

    /// The colouring that was asked for. `None` leaves the choice to the game.
    pub fn coloring(&self) -> Option<Coloring> {
        self.coloring
    }

    /// The palette's colours, in order.
    pub fn palette(&self) -> Vec<Color> {
        (0..self.palette.stop_count()).map(|index| self.palette.stop(index)).collect()
    }

    /// What lies behind the points.
    pub fn background(&self) -> Background {
        self.background
    }

    /// Whether a scene in space is seen through, or lit as a solid.
    pub fn shading(&self) -> Shading {
        self.shading
    }

    /// How density becomes brightness.
    pub fn tone(&self) -> Tone {
        self.tone
    }
}

impl Tone {
    /// The shape of the tone curve.
    pub fn curve(&self) -> Curve {
        self.curve
    }

    /// The exposure, in stops.
    pub fn exposure_stops(&self) -> f64 {
        self.exposure_stops
    }

    /// The gamma; more lifts the faint parts.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// The vibrancy, as [`Tone::with_vibrancy`] takes it.
    pub fn vibrancy(&self) -> f64 {
        self.vibrancy
    }

    /// A flame's brightness, as [`Tone::with_brightness`] takes it.
    pub fn brightness(&self) -> f64 {
        self.flame.brightness
    }
}
