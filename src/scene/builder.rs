//! Puts a scene together in Rust, and checks it.

use super::{Camera, Game, Julia, Look, Map, Polygon, Rule, Scene, Timing};
use crate::error::{Error, Result};

/// A [`Scene`] that has not been checked yet. Start from a game, or [`From`] another scene.
///
/// ```
/// use chaosgame::{Look, Polygon, Rule, SceneBuilder};
///
/// let scene = SceneBuilder::polygon(Polygon::regular(5).with_cut(0.5))
///     .with_rule(Rule::default().with_forbidden([0]))
///     .with_look(Look::default().with_named_palette("dusk")?)
///     .build()?;
/// assert!(scene.to_toml().contains("forbid = [0]"));
/// # Ok::<(), chaosgame::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SceneBuilder(Scene);

impl SceneBuilder {
    /// An iterated function system or a flame, of 1 to 1,024 maps.
    pub fn maps(maps: impl IntoIterator<Item = Map>) -> Self {
        Self(Scene::new(Game::Maps(maps.into_iter().collect())))
    }

    /// A polygon or polyhedron game.
    pub fn polygon(polygon: Polygon) -> Self {
        Self(Scene::new(Game::Polygon(polygon)))
    }

    /// A Julia set.
    pub fn julia(julia: Julia) -> Self {
        Self(Scene::new(Game::Julia(julia)))
    }

    /// The scene's title.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self(Scene { name: name.into(), ..self.0 })
    }

    /// A line about the scene.
    pub fn with_description(self, description: impl Into<String>) -> Self {
        Self(Scene { description: description.into(), ..self.0 })
    }

    /// Replaces the game with these maps, and keeps the rest of the scene.
    pub fn with_maps(self, maps: impl IntoIterator<Item = Map>) -> Self {
        Self(Scene { game: Game::Maps(maps.into_iter().collect()), ..self.0 })
    }

    /// Replaces the game with this polygon or polyhedron, and keeps the rest of the scene.
    pub fn with_polygon(self, polygon: Polygon) -> Self {
        Self(Scene { game: Game::Polygon(polygon), ..self.0 })
    }

    /// Sets the map that moves and colours each point as it is plotted, replacing any earlier one.
    /// A final map is valid only with [`SceneBuilder::maps`], and must have no weight.
    pub fn with_final_map(self, map: Map) -> Self {
        Self(Scene { final_maps: vec![map], ..self.0 })
    }

    /// Gives each map or target a relative chance. Fails unless there is one for each.
    pub fn with_weights(mut self, weights: &[f64]) -> Result<Self> {
        self.0.game.set_weights(weights).map_err(Error::Scene).map(|()| self)
    }

    /// Sets the parameter `name` in every formula that has it. Fails if none has.
    pub fn with_formula_parameter(mut self, name: &str, value: f64) -> Result<Self> {
        let maps = if let Game::Maps(maps) = &mut self.0.game { &mut maps[..] } else { &mut [] };
        let terms =
            maps.iter_mut().chain(&mut self.0.final_maps).flat_map(|map| &mut map.variations);
        let formulas = terms.filter(|term| term.formula.is_some());
        let found = Vec::from_iter(formulas.filter_map(|term| term.parameter_mut(name)));
        if found.is_empty() {
            return Err(Error::Scene(format!("no formula has a parameter `{name}`")));
        }
        found.into_iter().for_each(|parameter| *parameter = value);
        Ok(self)
    }

    /// Restricts which map or target may follow which. A Julia set takes no rule.
    pub fn with_rule(self, rule: Rule) -> Self {
        Self(Scene { rule, ..self.0 })
    }

    /// Which part of the plane is shown; by default, the whole attractor.
    pub fn with_camera(self, camera: Camera) -> Self {
        Self(Scene { camera, ..self.0 })
    }

    /// Turns space about the origin: first about y, so that z moves toward x; then about x, so that
    /// y moves toward z. With neither, x points right, y up and z at the viewer.
    pub fn with_yaw_and_pitch_degrees(mut self, yaw_degrees: f64, pitch_degrees: f64) -> Self {
        (self.0.projection.yaw_degrees, self.0.projection.pitch_degrees) =
            (yaw_degrees, pitch_degrees);
        self
    }

    /// Sets the perspective: the attractor's radius over the eye's distance from its middle, up to
    /// 0.99. The default, 0, is a parallel projection.
    pub fn with_perspective(mut self, perspective: f64) -> Self {
        self.0.projection.perspective = perspective;
        self
    }

    /// The colours, background and tone.
    pub fn with_look(self, look: Look) -> Self {
        Self(Scene { look, ..self.0 })
    }

    /// Drops any colours that maps and layers have of their own, so that the look's palette shows.
    pub fn without_map_colors(mut self) -> Self {
        self.0.recolor(self.0.look.palette.clone());
        self
    }

    /// Makes the scene the first keyframe of an animation that goes on through these. Their own
    /// keyframes and timing are dropped.
    pub fn with_keyframes(self, keyframes: impl IntoIterator<Item = Scene>) -> Self {
        let alone = |scene| Scene { keyframes: Vec::new(), timing: Timing::default(), ..scene };
        Self(Scene { keyframes: keyframes.into_iter().map(alone).collect(), ..self.0 })
    }

    /// The scene's time as a keyframe, in any unit. Without times, keyframes are evenly spaced.
    pub fn with_time(self, time: f64) -> Self {
        Self(Scene { time: Some(time), ..self.0 })
    }

    /// The length and pace of the scene's animation.
    pub fn with_timing(self, timing: Timing) -> Self {
        Self(Scene { timing, ..self.0 })
    }

    /// Gives the scene, or an [`Error::Scene`] that names a value which is out of range or does not
    /// fit the game. A game that never settles, or a rule that leaves no move, is an error only
    /// when it is rendered.
    pub fn build(self) -> Result<Scene> {
        if self.0.final_maps.iter().any(|map| map.weight.is_some()) {
            return Err(Error::Scene("a final map must not have a weight".to_owned()));
        }
        self.0.timing.validate().map_err(Error::Scene)?;
        self.0.validate().map(|()| self.0)
    }
}

impl From<Scene> for SceneBuilder {
    fn from(scene: Scene) -> Self {
        Self(scene)
    }
}
