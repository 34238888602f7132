//! Flags that choose the game.

use super::{ReadArgs, fidelity, formula, point, whole_in};
use crate::cli::{console, usage};
use crate::scene::{
    Corners, Cuts, Game, Julia, MAX_MAPS, Polygon, Polyhedron, Scene, Targets, parse_offset,
};
use crate::system::blank;
use crate::words::{parse_list, parse_number};
use glam::DVec2;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Game")]
#[command(group = clap::ArgGroup::new("source").args(["scene", "polygon", "polyhedron", "vertices", "julia", "formula"]))]
pub struct GameArgs {
    /// A preset's name, a file, or - for standard input
    #[arg(help_heading = None)]
    pub scene: Option<PathBuf>,
    /// In place of SCENE: a regular polygon of circumradius 1
    #[arg(long, value_name = "N", value_parser = whole_in(3, MAX_MAPS as u64))]
    polygon: Option<u64>,
    /// In place of SCENE: a tetrahedron, cube, octahedron, dodecahedron or icosahedron of circumradius 1
    #[arg(long, value_name = "NAME")]
    polyhedron: Option<Polyhedron>,
    /// In place of SCENE: a polygon with these corners; or with X,Y,Z, corners in space
    #[arg(
        long,
        value_name = "X,Y;X,Y;...",
        allow_hyphen_values = true,
        value_parser = vertices
    )]
    vertices: Option<Corners>,
    /// In place of SCENE: the Julia set of z² + c
    #[arg(
        long,
        value_name = "RE,IM",
        allow_hyphen_values = true,
        value_parser = point
    )]
    julia: Option<DVec2>,
    /// In place of SCENE: a map, such as "x' = 1 - 1.4x^2 + y; y' = 0.3x" or "z' = sqrt(z - 0.3)".
    /// Repeat it for more maps
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    formula: Vec<String>,
    /// The share of the way moved toward the target: a number, kiss or kiss-outer. A,B overlays
    /// and A..B sweeps [default: kiss]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    cut: Option<Cuts>,
    /// The size of each copy, 1 - K
    #[arg(long, value_name = "R", allow_hyphen_values = true, conflicts_with = "cut")]
    ratio: Option<Cuts>,
    /// A list of vertices, midpoints, faces and center; or sides [default: vertices]
    #[arg(long, value_name = "LIST")]
    targets: Option<Targets>,
    /// Turn about the target by this angle at each step
    #[arg(
        long,
        value_name = "DEG",
        allow_hyphen_values = true,
        value_parser = parse_number
    )]
    turn: Option<f64>,
    /// Relative weights, one for each target or map
    #[arg(
        long,
        value_name = "W,...",
        allow_hyphen_values = true,
        value_delimiter = ',',
        value_parser = parse_number
    )]
    weights: Option<Vec<f64>>,
    /// Never pick the target O places on from the last one (0 is the same one)
    #[arg(
        long,
        value_name = "O,...",
        allow_hyphen_values = true,
        value_delimiter = ',',
        value_parser = parse_offset
    )]
    forbid: Option<Vec<i32>>,
    /// The same, but only when the last two picks were equal
    #[arg(
        long,
        value_name = "O,...",
        allow_hyphen_values = true,
        value_delimiter = ',',
        value_parser = parse_offset
    )]
    forbid_after_repeat: Option<Vec<i32>>,
    /// Toss a fair coin for a Julia set's roots, which leaves its inlets faint
    #[arg(long)]
    fair: bool,
    /// Which of a file's entries: its name, in any case, or its number from 1
    #[arg(
        long,
        help_heading = "Reading files",
        value_name = "NAME",
        allow_hyphen_values = true,
        requires = "scene"
    )]
    pub entry: Option<String>,
    #[command(flatten)]
    pub reading: ReadArgs,
}

fn vertices(text: &str) -> Result<Corners, String> {
    let parts = text.split(';').filter(|part| !part.trim().is_empty());
    let points = parts.map(|part| parse_list(part, parse_number));
    Corners::listed(&points.collect::<Result<Vec<_>, _>>()?)
}

impl GameArgs {
    pub fn scene(&self) -> anyhow::Result<Scene> {
        self.adjusted(self.source(None)?.0, &console::warn)
    }

    /// The named scene before any flag changes it, and the key that finds the entry again if its
    /// file has others. `default` is the preset used if none is named.
    pub fn source(&self, default: Option<&str>) -> anyhow::Result<(Scene, Option<String>)> {
        let corners = self.polygon.map(|count| Corners::Regular(count as usize));
        let corners = corners.or(self.polyhedron.map(Corners::Solid)).or(self.vertices.clone());
        let game = if let Some(corners) = corners {
            Game::Polygon(Polygon::new(corners))
        } else if let Some(c) = self.julia {
            Game::Julia(Julia { c, steered: true })
        } else if !self.formula.is_empty() {
            Game::Maps(formula::maps(&self.formula)?)
        } else if let Some(name) = self.scene.as_deref().or(default.map(Path::new)) {
            return Ok(self.reading.load_with_key(name, self.entry.as_deref())?);
        } else {
            return Err(usage(
                "give a SCENE (such as `fern`), --polygon, --polyhedron, --vertices, --julia or --formula",
            ));
        };
        self.reading.warn_of_ignored_flags(None);
        if self.entry.is_some() {
            console::warn_ignored("--entry", "without a file");
        }
        Ok((Scene::new(game), None))
    }

    pub fn adjusted(&self, mut scene: Scene, warn: &dyn Fn(String)) -> anyhow::Result<Scene> {
        self.apply(&mut scene)?;
        scene.validate().map_err(usage)?;
        let warning = fidelity::differs_elsewhere(&scene).or_else(|| blank::one_point(&scene));
        warning.into_iter().for_each(warn);
        Ok(scene)
    }

    fn apply(&self, scene: &mut Scene) -> anyhow::Result<()> {
        let cuts = self.cut.clone().or_else(|| self.ratio.clone().map(Cuts::read_as_ratios));
        match &mut scene.game {
            Game::Polygon(polygon) => {
                polygon.cuts = cuts.unwrap_or_else(|| polygon.cuts.clone());
                polygon.targets = self.targets.unwrap_or(polygon.targets);
                polygon.turn_degrees = self.turn.unwrap_or(polygon.turn_degrees);
            }
            _ if cuts.is_some() || self.targets.is_some() || self.turn.is_some() => {
                return Err(usage("--cut, --ratio, --targets and --turn are for polygon games"));
            }
            _ => {}
        }
        if self.fair {
            let Game::Julia(julia) = &mut scene.game else {
                return Err(usage("--fair is for Julia sets"));
            };
            julia.steered = false;
        }
        if let Some(weights) = &self.weights {
            scene.game.set_weights(weights).map_err(usage)?;
        }
        if let Some(offsets) = &self.forbid {
            scene.rule.forbid = offsets.clone();
        }
        if let Some(offsets) = &self.forbid_after_repeat {
            scene.rule.forbid_after_repeat = offsets.clone();
        }
        Ok(())
    }
}
