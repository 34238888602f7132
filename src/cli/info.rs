//! `chaosgame info`.

use super::args::GameArgs;
use super::console;
use crate::plan::locate;
use crate::scene::{
    Cut, Cuts, Decimal, FINEST_PLACES, Game, Place, Polygon, Scene, coefficients, coefficients_3d,
    singular_values_3d,
};
use crate::system::{Attractor, Dimension, System};
use crate::variation::Variation;
use serde_json::{Value, json};
use std::f64::consts::LOG2_10;

const MAX_LOCATED_MAPS: usize = 100_000;

#[derive(clap::Args)]
pub struct Args {
    /// Print the facts as one JSON object
    #[arg(long)]
    json: bool,
    /// Read back the history of the point at X,Y: the maps that led there, latest first
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    locate: Option<Place>,
    #[command(flatten)]
    game: GameArgs,
}

struct Facts<'a> {
    scene: &'a Scene,
    system: &'a System,
    maps: Vec<MapFacts<'a>>,
    attractor: Attractor,
}

struct MapFacts<'a> {
    layer: usize,
    index: usize,
    /// The affine coefficients: six, or twelve in 3D.
    coefficients: Vec<f64>,
    weight: f64,
    /// The most by which the map scales a length; `None` if it is not affine.
    contraction: Option<f64>,
    variations: &'a [Variation],
    color: String,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let scene = args.game.scene()?;
    let system = System::lower(&scene)?;
    let facts = Facts::new(&scene, &system);
    let Some(place) = &args.locate else {
        return if args.json { console::print(facts.json()) } else { console::print(facts.text()) };
    };
    // The last digit may be rounded; a short number is taken as exact to an f64's precision.
    let places = place.0.iter().map(Decimal::places).fold(15, u32::max).min(FINEST_PLACES);
    let located = locate(&system, place, -f64::from(places) * LOG2_10, MAX_LOCATED_MAPS)?;
    if args.json {
        let mut json = facts.json();
        (json["address"], json["on_attractor"]) =
            (json!(located.maps), json!(located.on_attractor));
        return console::print(json);
    }
    if !located.on_attractor {
        console::note(format_args!(
            "after {} maps the point is in no copy, so it is off the attractor",
            located.maps.len()
        ));
    }
    console::print(located.maps.iter().map(usize::to_string).collect::<Vec<_>>().join(","))
}

/// The cuts at which copies of the regular polygon, inside and outside, and of its circle touch.
fn kissing_cuts(polygon: &Polygon) -> [f64; 3] {
    let [inner, outer] = [Cut::Kiss, Cut::KissOuter].map(|cut| polygon.cut_value(cut));
    [inner, outer, polygon.corners.kissing_circle_cut()]
}

/// Formats `value` to six decimals, or to six digits if it is very large or small.
fn short(value: f64) -> String {
    match value.abs() {
        ..1e-15 => "0".to_owned(),
        1e-4..1e7 => format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_owned(),
        _ => format!("{value:.5e}"),
    }
}

fn variation_text(variation: &Variation) -> String {
    if let Some(text) = variation.formula_text() {
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        return format!(
            "{} formula({})",
            short(variation.weight),
            Vec::from_iter(lines).join("; ")
        );
    }
    let pairs =
        variation.named_parameters().map(|(name, value)| format!("{name} = {}", short(value)));
    let pairs = Vec::from_iter(pairs).join(", ");
    let term = format!("{} {}", short(variation.weight), variation.name());
    if pairs.is_empty() { term } else { format!("{term}({pairs})") }
}

fn variation_json(variation: &Variation) -> Value {
    let parameters = Value::from_iter(variation.named_parameters());
    let mut facts =
        json!({"name": variation.name(), "amount": variation.weight, "parameters": parameters});
    if let Some(text) = variation.formula_text() {
        facts["text"] = json!(text);
    }
    facts
}

impl<'a> Facts<'a> {
    fn new(scene: &'a Scene, system: &'a System) -> Self {
        let colors = scene.map_colors();
        let variations = |index: usize| match &scene.game {
            Game::Maps(maps) if maps[index].as_affine_3d().is_none() => &maps[index].variations[..],
            _ => &[],
        };
        let mut maps = Vec::new();
        for (layer, each) in system.layers.iter().enumerate() {
            maps.extend(each.maps_3d().iter().enumerate().map(|(index, map)| MapFacts {
                layer,
                index,
                coefficients: if each.space.is_some() {
                    coefficients_3d(map).into()
                } else {
                    coefficients(&each.maps[index]).into()
                },
                weight: system.chooser.weights[index] / system.layers.len() as f64,
                contraction:
                    variations(index).is_empty().then(|| singular_values_3d(&map.matrix3).0),
                variations: variations(index),
                color: colors[index].to_string(),
            }));
        }
        Self { scene, system, maps, attractor: system.attractor() }
    }

    fn json(&self) -> Value {
        let map = |map: &MapFacts| {
            let mut facts = match &map.coefficients[..] {
                [a, b, c, d, e, f] => json!({"a": a, "b": b, "c": c, "d": d, "e": e, "f": f}),
                all => {
                    json!({"matrix": all[..9].chunks(3).collect::<Vec<_>>(), "offset": all[9..]})
                }
            };
            (facts["weight"], facts["contraction"]) = (json!(map.weight), json!(map.contraction));
            (facts["color"], facts["layer"]) = (json!(map.color), json!(map.layer));
            facts["variations"] = map.variations.iter().map(variation_json).collect();
            facts
        };
        let Attractor { bounds, bounds_are_proven, mean, std, dimension, warm_up_steps } =
            &self.attractor;
        let mut facts = json!({
            "name": self.scene.name,
            "maps": self.maps.iter().map(map).collect::<Vec<_>>(),
            "bounds": {"min": bounds[0], "max": bounds[1], "proven": bounds_are_proven},
            "mean": mean,
            "std": std,
            "dimension": dimension.map(|dimension| dimension.value),
            "dimension_is_upper_bound": dimension.map(|dimension| dimension.is_upper_bound),
            "warm_up_steps": warm_up_steps,
        });
        match &self.scene.game {
            Game::Polygon(polygon) => {
                let [inner, outer, circle] = kissing_cuts(polygon);
                facts["kissing_cuts"] = json!({"inner": inner, "outer": outer, "circle": circle});
            }
            Game::Julia(julia) => facts["julia"] = json!(julia.c.to_array()),
            Game::Maps(_) => {}
        }
        facts
    }

    fn text(&self) -> String {
        let scene = self.scene;
        let (letters, formula) = match self.system.eye {
            None => ("a b c d e f", "x' = ax + by + e, y' = cx + dy + f"),
            Some(_) => (
                "a b c d e f g h i j k l",
                "x' = ax + by + cz + j, y' = dx + ey + fz + k, z' = gx + hy + iz + l",
            ),
        };
        let heading = format!("map {letters} weight contraction colour");
        let mut maps = vec![heading.split(' ').map(str::to_owned).collect()];
        maps.extend(self.maps.iter().map(|map| {
            let numbers = map.coefficients.iter().copied().chain([map.weight]).map(short);
            let rest = [map.contraction.map_or("-".to_owned(), short), map.color.clone()];
            [map.index.to_string()].into_iter().chain(numbers).chain(rest).collect()
        }));
        let walked = self.maps.iter().map(|map| (format!("map {}", map.index), map.variations));
        let last = scene.final_maps.iter().map(|map| ("final".to_owned(), &map.variations[..]));
        let terms = walked.chain(last).filter(|(_, all)| !all.is_empty()).map(|(label, all)| {
            vec![label, Vec::from_iter(all.iter().map(variation_text)).join(" + ")]
        });
        let terms = match console::table(&Vec::from_iter(terms), 2) {
            rows if rows.is_empty() => rows,
            rows => format!("\n\nand then these variations of (x', y'):\n{rows}"),
        };
        let title = [&scene.name, &scene.description].map(String::as_str);
        let title: Vec<&str> = title.into_iter().filter(|line| !line.is_empty()).collect();
        let parts = [
            title.join("\n"),
            format!("{formula}\n{}{terms}", console::table(&maps, 0)),
            console::table(&self.summary(), 2),
        ];
        parts.join("\n\n").trim_start().to_owned()
    }

    /// The rows of a table: a label, and its value.
    fn summary(&self) -> Vec<Vec<String>> {
        let listed = |point: &[f64]| Vec::from_iter(point.iter().copied().map(short)).join(", ");
        let mut rows = Vec::new();
        let mut add = |label: &str, value: String| rows.push(vec![label.to_owned(), value]);
        match &self.scene.game {
            Game::Polygon(polygon) => {
                let value = |cut: &Cut| short(polygon.cut_value(*cut));
                let cuts = match &polygon.cuts {
                    Cuts::Each(cuts) => cuts.iter().map(value).collect::<Vec<_>>().join(", "),
                    Cuts::Sweep(from, to) => {
                        format!("{} to {}; the maps are those of the first", value(from), value(to))
                    }
                };
                add("cut", cuts);
                let [inner, outer, circle] = kissing_cuts(polygon).map(short);
                add("kissing cuts", format!("{inner} inner, {outer} outer, {circle} for circles"));
            }
            Game::Julia(julia) => {
                let c = listed(&julia.c.to_array());
                add("Julia set", format!("c = {c}; a square root follows each map"));
            }
            Game::Maps(_) => {}
        }
        if !self.scene.rule.is_free() {
            add("rule", "each pick depends on the ones before it".to_owned());
        }
        let Attractor { bounds: [low, high], mean, std, .. } = &self.attractor;
        let range = |axis: usize| {
            format!("{} {} to {}", ["x", "y", "z"][axis], short(low[axis]), short(high[axis]))
        };
        let note = if self.attractor.bounds_are_proven { "" } else { " (estimated)" };
        add("bounds", Vec::from_iter((0..low.len()).map(range)).join(", ") + note);
        if let (Some(mean), Some(std)) = (mean, std) {
            add("mean", listed(mean));
            add("std", listed(std));
        }
        if let Some(Dimension { value, is_upper_bound }) = self.attractor.dimension {
            let caveat = " (an upper bound: copies may overlap or be distorted)";
            add("similarity dimension", short(value) + if is_upper_bound { caveat } else { "" });
        }
        add("warm-up", format!("{} steps", self.attractor.warm_up_steps));
        rows
    }
}
