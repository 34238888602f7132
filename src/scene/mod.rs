//! The model: which game is played, from where it is seen, and how it looks.

mod affine;
mod builder;
mod camera;
mod color;
mod corners;
mod curves;
mod cut;
mod decimal;
mod flame_layer;
mod game;
mod getters;
mod gradients;
mod limits;
mod look;
mod map;
mod named;
mod oscillation;
mod palette;
mod polygon;
mod polyhedron;
mod print;
#[cfg(any(feature = "cli", feature = "studio"))]
mod printed_size;
mod projection;
mod recolor;
mod rule;
mod size;
mod targets;
mod timing;
mod tone;
mod transition;
mod z_part;

pub use affine::{affine, coefficients, singular_values};
pub use builder::SceneBuilder;
pub use camera::{Camera, MAX_SPAN, MIN_SPAN, orientation};
#[cfg(feature = "studio")]
pub use color::decode_srgb;
pub use color::{Color, encode_srgb, linear_light};
pub use corners::Corners;
pub use curves::Curves;
pub use cut::{Cut, Cuts};
pub use decimal::{Decimal, FINEST_PLACES, Place};
pub use flame_layer::FlameLayer;
pub use game::{Game, Julia};
pub use limits::{MAX_MAGNITUDE, check_range};
#[cfg(feature = "studio")]
pub use look::MAX_HISTORY_DEPTH;
pub use look::{Background, Coloring, Look, Shading};
pub use map::{MAX_MAPS, MAX_VARIATIONS, Map, map_weights, symmetry_maps};
pub use oscillation::{Oscillation, Waveform};
pub use palette::{Palette, palette_names};
pub use polygon::Polygon;
pub use polyhedron::{Polyhedron, faces};
pub use print::{MAX_POINTS, MAX_SIDE_PIXELS, MAX_SUPERSAMPLE, Print, Sampler, default_points};
#[cfg(feature = "studio")]
pub use printed_size::LengthUnit;
#[cfg(any(feature = "cli", feature = "studio"))]
pub use printed_size::{DEFAULT_DOTS_PER_INCH, DOTS_PER_INCH, PrintedSize};
pub use projection::{Copies, Focus, Projection};
pub use recolor::Recolor;
pub use rule::{Rule, parse_offset};
pub use size::Size;
pub use targets::{Target, Targets};
pub use timing::{Ease, FRAME_RATES, MAX_FRAMES, MAX_SHUTTER, Timing};
pub use tone::{Curve, Filter, FlameTone, Tone};
pub use transition::{MapPath, PalettePath, Transition};
pub use z_part::{ZPart, affine_3d, coefficients_3d, parted, singular_values_3d, with_z_part};

use crate::error::{Error, Result};
use crate::variation::{MAX_SCENE_OPERATIONS, Variation};

/// flam3's fuse: it restarts its walkers now and then, and plots them after this many steps.
pub const DEFAULT_FUSE: u32 = 15;
/// A fuse long enough for nearly any flame to settle.
pub const LONGEST_FUSE: u32 = 100;

/// A chaos game with its camera, colours and tone. Read one from a file, or make one with a
/// [`SceneBuilder`].
#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) game: Game,
    /// Applied in order to move and colour each plotted point. The walker is not affected.
    pub(crate) final_maps: Vec<Map>,
    /// The layers that a flame's maps refer to. Empty means one plain layer.
    pub(crate) layers: Vec<FlameLayer>,
    /// The steps after which a flame's restarted walkers are plotted.
    pub(crate) fuse: u32,
    pub(crate) projection: Projection,
    pub(crate) rule: Rule,
    pub(crate) camera: Camera,
    pub(crate) look: Look,
    pub(crate) print: Print,
    /// The scene's time as a keyframe of an animation, in any unit.
    pub(crate) time: Option<f64>,
    pub(crate) transition: Transition,
    pub(crate) timing: Timing,
    /// The keyframes that follow this scene. They have no keyframes of their own.
    pub(crate) keyframes: Vec<Scene>,
}

impl Scene {
    /// A game with the default camera and look.
    pub(crate) fn new(game: Game) -> Self {
        Self {
            name: String::new(),
            description: String::new(),
            game,
            final_maps: Vec::new(),
            layers: Vec::new(),
            fuse: DEFAULT_FUSE,
            projection: Projection::default(),
            rule: Rule::default(),
            camera: Camera::default(),
            look: Look::default(),
            print: Print::default(),
            time: None,
            transition: Transition::default(),
            timing: Timing::default(),
            keyframes: Vec::new(),
        }
    }

    /// The scene's title, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Checks each value's range. Whether the game settles is found when it is lowered.
    pub(crate) fn validate(&self) -> Result<()> {
        (self.game.validate())
            .and_then(|()| self.rule.validate(&self.game))
            .and_then(|()| self.validate_flame())
            .and_then(|()| self.validate_space())
            .and_then(|()| self.camera.validate())
            .and_then(|()| self.look.validate())
            .and_then(|()| {
                let time = self.time.unwrap_or_default();
                check_range("a keyframe's time", time, -MAX_MAGNITUDE, MAX_MAGNITUDE)
            })
            .map_err(Error::Scene)
    }

    /// As [`Scene::validate`], for each keyframe.
    pub(crate) fn validate_keyframes(&self) -> Result<()> {
        if self.keyframes.is_empty() {
            return self.validate();
        }
        (1..).zip([self].into_iter().chain(&self.keyframes)).try_for_each(|(number, scene)| {
            scene.validate().map_err(|cause| Error::Scene(format!("in keyframe {number}, {cause}")))
        })
    }

    pub(crate) fn validate_space(&self) -> Result<(), String> {
        if self.look.shading == Shading::Solid && !self.is_affine_in_space() {
            let cause = "solid shading needs a polygon, a polyhedron or affine maps, with none of \
                a flame's variations, final maps, opacity, layers or lens";
            return Err(cause.to_owned());
        }
        let Game::Maps(maps) = &self.game else { return Ok(()) };
        match maps.iter().position(|map| map.z_part.is_none()) {
            Some(flat) if self.game.is_in_space() && !self.has_flame_parts() => Err(format!(
                "map {flat} is a map of the plane among maps of space; give it three rows too"
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn validate_flame(&self) -> Result<(), String> {
        self.projection.validate()?;
        let Game::Maps(maps) = &self.game else {
            let what = match () {
                _ if !self.final_maps.is_empty() => "a final map",
                _ if !self.layers.is_empty() => "a layer",
                _ if !self.projection.is_plain() => "a projection that does more than turn",
                _ if matches!(self.game, Game::Julia(_)) && self.projection.is_3d() => {
                    return Err("a Julia set has no yaw, pitch or perspective".to_owned());
                }
                _ => return Ok(()),
            };
            return Err(format!("{what} goes only with a list of maps"));
        };
        let count =
            |what, count: usize, most: usize| check_range(what, count as f64, 0.0, most as f64);
        count("the number of final maps", self.final_maps.len(), FlameLayer::MOST)?;
        count("the number of layers", self.layers.len(), FlameLayer::MOST)?;
        count("the fuse", self.fuse as usize, LONGEST_FUSE as usize)?;
        self.final_maps.iter().try_for_each(|map| map.validate("the final map"))?;
        self.layers.iter().try_for_each(FlameLayer::validate)?;
        let formulas = self.formula_terms().flat_map(|term| &term.formula);
        let operations: usize = formulas.map(|formula| formula.operations()).sum();
        if operations > MAX_SCENE_OPERATIONS {
            return Err(format!(
                "the scene's formulas take {operations} operations in all, and the limit is \
                 {MAX_SCENE_OPERATIONS}"
            ));
        }
        let last_layer = self.layers.len().saturating_sub(1);
        (maps.iter().chain(&self.final_maps))
            .try_for_each(|map| count("a map's layer", map.layer, last_layer))
    }

    /// The variations that are users' formulas, in maps and final maps.
    pub(crate) fn formula_terms(&self) -> impl Iterator<Item = &Variation> {
        let maps = self.maps().into_iter().flatten().chain(&self.final_maps);
        maps.flat_map(|map| &map.variations).filter(|term| term.formula.is_some())
    }

    /// Whether the game has just one map, which has a user's formula.
    pub(crate) fn is_single_formula(&self) -> bool {
        matches!(self.maps(), Some([only]) if only.has_formula())
    }

    /// Whether walkers move the same way in both scenes, whatever their colours.
    pub(crate) fn plays_like(&self, other: &Self) -> bool {
        let played = |scene: &Self| {
            let game = match &scene.game {
                Game::Maps(maps) => Game::Maps(maps.iter().map(Map::as_played).collect()),
                game => game.clone(),
            };
            let final_maps: Vec<Map> = scene.final_maps.iter().map(Map::as_played).collect();
            (game, final_maps, scene.is_flame(), scene.look.shading)
        };
        (&self.rule, &self.layers, self.fuse, self.projection)
            == (&other.rule, &other.layers, other.fuse, other.projection)
            && played(self) == played(other)
    }

    /// Whether points get the same colours in both scenes, so that only tone sets them apart.
    pub(crate) fn is_colored_like(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.look, &other.look);
        self.coloring() == other.coloring()
            && match self.coloring() {
                Coloring::None => ours.ink() == theirs.ink(),
                Coloring::Blend | Coloring::History(_) => self.map_colors() == other.map_colors(),
                Coloring::Cut | Coloring::Palette => {
                    (&ours.palette, ours.stepped_palette, ours.wraps_below_zero)
                        == (&theirs.palette, theirs.stepped_palette, theirs.wraps_below_zero)
                }
            }
    }

    /// Whether the scene uses variations, opacity, a final map, layers, a flame's lens or flam3's
    /// tone.
    pub(crate) fn is_flame(&self) -> bool {
        self.has_flame_parts() || self.look.tone.curve == Curve::Flame
    }

    pub(crate) fn has_flame_parts(&self) -> bool {
        matches!(&self.game, Game::Maps(maps) if !maps.iter().all(Map::is_plain))
            || !self.final_maps.is_empty()
            || !self.layers.is_empty()
            || !self.projection.is_plain()
    }

    /// Whether the scene is played by 3D affine maps: it has them, is turned in space, or is solid.
    pub(crate) fn is_affine_in_space(&self) -> bool {
        let is_affine = match &self.game {
            Game::Maps(maps) => maps.iter().all(Map::blends_plainly) && !self.has_flame_parts(),
            game => matches!(game, Game::Polygon(_)),
        };
        is_affine
            && (self.game.is_in_space()
                || self.projection.is_3d()
                || self.look.shading == Shading::Solid)
    }

    /// Whether this is a steered Julia set, whose biased picks do not give the true density.
    pub(crate) fn is_steered(&self) -> bool {
        matches!(self.game, Game::Julia(Julia { steered: true, .. }))
    }

    /// The colouring in force: the scene's, else by cut if there are several, else by palette for a
    /// single formula or one that sets a colour, else blend.
    pub(crate) fn coloring(&self) -> Coloring {
        let several_cuts =
            matches!(&self.game, Game::Polygon(polygon) if polygon.cuts.single().is_none());
        self.look.coloring.unwrap_or_else(|| match () {
            _ if several_cuts => Coloring::Cut,
            _ if self.is_single_formula()
                || self.formula_terms().any(Variation::is_coloring_formula) =>
            {
                Coloring::Palette
            }
            _ => Coloring::Blend,
        })
    }

    /// Each map's own colour, or else its colour in the palette.
    pub(crate) fn map_colors(&self) -> Vec<Color> {
        let count = self.game.map_count();
        let own_color = |index: usize| self.maps()?[index].color;
        let color =
            |index| own_color(index).unwrap_or_else(|| self.look.palette.pick(index, count));
        (0..count).map(color).collect()
    }

    /// The same game as a list of maps, unless it is a sweep, an overlay or a Julia set.
    pub(crate) fn free_maps(&self) -> Option<Vec<Map>> {
        match &self.game {
            Game::Maps(maps) => Some(maps.clone()),
            Game::Polygon(polygon) => {
                let maps = polygon.maps(polygon.cut_value(polygon.cuts.single()?));
                let weight = |index: usize| {
                    polygon.weights.as_ref().map_or(Some(1.0), |w| w.get(index).copied())
                };
                let map = |(index, affine)| {
                    let (affine, z_part) = parted(&affine);
                    let z_part = self.game.is_in_space().then_some(z_part);
                    Map { weight: weight(index), z_part, ..Map::new(affine) }
                };
                Some(maps.into_iter().enumerate().map(map).collect())
            }
            Game::Julia(_) => None,
        }
    }

    /// A copy of the scene with the flame's density estimation radius capped at `pixels`.
    pub(crate) fn with_spread_up_to(&self, pixels: f64) -> Self {
        let mut scene = self.clone();
        let radius = &mut scene.look.tone.flame.estimator_radius;
        *radius = radius.min(pixels);
        scene
    }

    /// Recolours with a palette from a file. Stepping is turned off for a short palette, which it
    /// would cut into bands.
    #[cfg(any(feature = "cli", feature = "studio"))]
    pub(crate) fn recolor_from_file(&mut self, palette: Palette) {
        self.look.stepped_palette &= palette.stop_count() >= Palette::GRADIENT_LENGTH;
        self.recolor(palette);
    }

    /// Colours every map from `palette`, in place of any colour of its own.
    pub(crate) fn recolor(&mut self, palette: Palette) {
        self.look.palette = palette;
        self.layers.iter_mut().for_each(|layer| layer.palette = None);
        if let Game::Maps(maps) = &mut self.game {
            maps.iter_mut().for_each(|map| map.color = None);
        }
    }
}
