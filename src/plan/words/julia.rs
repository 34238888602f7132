//! Brings a deep view of a Julia set back to a shallow one.
//!
//! The game runs z² + c backward, so the view's own orbit says which root each of the latest steps
//! must have taken. While the view's image is small, those steps are one cubic with known odds. That
//! cubic becomes the final map of a flame of one map, and `signs.rs` lists the steps before it.

use super::flame::MomentView;
use super::signs::{CUBIC_REACH, SignLists, inverse_cubic, settled_walkers, times};
use super::viewport::Viewport;
use crate::plan::color_state::ColorRule;
use crate::plan::root::Root;
use crate::plan::{ColorKind, Tables, WordColor};
use crate::program::{Numbers, Recording, record};
use crate::system::{Motion, Steering, square_root, with_sign_remembered};
use crate::variation::math::{Mask, Num, Table, Vec3, complex_mul, random, select, vec2, vec3};
use crate::variation::{Channel, Point};
use glam::{DAffine2, DVec2};
use std::sync::Arc;

/// A view whose image is still small after this many steps is taken to be off the set.
const MAX_OUTER_STEPS: usize = 20_000;
/// The most that a cubic's second and third terms may be, over its first.
const MAX_BEND: [f64; 2] = [1e-2, 4e-4];
/// A steered step's odds count as one number if they vary by no more than this share over the
/// view's image; or if that image is smaller than `MIN_IMAGE_RADIUS`, which seldom has two.
const ODDS_TOLERANCE: f64 = 0.02;
const MIN_IMAGE_RADIUS: f64 = 1e-4;

/// The latest steps of every history that ends in the view.
struct OuterSteps {
    /// The view's image under them, as a cubic in u, from the constant term up. The view lies within
    /// a distance of 1 from u = 0.
    orbit: [DVec2; 4],
    /// The chance of their signs, and of the sign of the root that goes into them.
    odds: f64,
    parts: Vec<ViewPart>,
}

/// A part of the view in which the outer steps have the same signs, as far as colour can tell.
#[derive(Clone)]
struct ViewPart {
    /// The part lies where `a * u.x + b * u.y + c` is positive for each of these.
    borders: Vec<[f64; 3]>,
    color_state: WordColor,
}

fn julia_of(tables: &Tables, layer: usize) -> Option<(DVec2, &Steering)> {
    let layer = &tables.system.layers[layer];
    let Motion::SquareRoot(steering) = &layer.motion else { return None };
    Some((-layer.maps[0].translation, steering))
}

/// The chance that a walker at `point` or its negative takes the sign that leads to `point`.
fn odds_of(steering: &Steering, point: DVec2) -> f64 {
    if point.x < 0.0 { 1.0 - steering.chance(-point) } else { steering.chance(point) }
}

impl OuterSteps {
    /// Follows the orbit of a disc for as long as a cubic will do. `None` if it is off the set.
    fn new(tables: &Tables, layer: usize, (middle, radius): (DVec2, f64)) -> Option<Self> {
        let ((c, steering), rule) = (julia_of(tables, layer)?, &tables.layers[layer].color_rule);
        let mut outer = Self {
            orbit: [middle, DVec2::X * radius, DVec2::ZERO, DVec2::ZERO],
            // A root is plotted with either sign.
            odds: 0.5,
            parts: vec![ViewPart { borders: Vec::new(), color_state: rule.root }],
        };
        for _ in 0..MAX_OUTER_STEPS {
            let [z, first, second, third] = outer.orbit;
            let next = [
                times(z, z) + c,
                2.0 * times(z, first),
                2.0 * times(z, second) + times(first, first),
                2.0 * (times(z, third) + times(first, second)),
            ];
            let (radius, odds) = (next[1].length(), odds_of(steering, next[0]));
            let is_alike = |[x, y]: [f64; 2]| {
                (odds_of(steering, next[0] + DVec2::new(x, y) * radius) / odds - 1.0).abs()
                    < ODDS_TOLERANCE
            };
            let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
            let has_even_odds = radius < MIN_IMAGE_RADIUS || corners.into_iter().all(is_alike);
            let is_straight = (0..2).all(|term| next[term + 2].length() < MAX_BEND[term] * radius);
            if !is_straight || !has_even_odds {
                return Some(outer);
            }
            if next[0].length() > steering.radius + 2.0 * radius {
                return None;
            }
            let parts = outer.parts.iter().flat_map(|part| part.by_sign(rule, z, first)).collect();
            outer = Self { orbit: next, odds: outer.odds * odds, parts };
        }
        None
    }

    /// The final map from a walker to u and its colour. It draws the root's sign with even odds.
    fn record(&self, rule: &ColorRule) -> Recording {
        let terms = inverse_cubic(self.orbit);
        let change = |point: &mut Point| {
            let [middle, slope, second, third] = terms.map(|z| vec2(z.x, z.y));
            let sign = select(random().lt(0.5), 1.0, -1.0);
            let t = complex_mul(point.position.xy() * sign - middle, slope);
            let bend = complex_mul(complex_mul(t, t), second + complex_mul(t, third));
            let u = select(t.length_squared().lt(CUBIC_REACH * CUBIC_REACH), t + bend, t);
            let signs = with_sign_remembered(point.index, sign);
            point.position = u.extend(point.position.z);
            point.color =
                self.parts[1..].iter().fold(self.parts[0].color(rule, signs), |color, part| {
                    let is_inside = |&[a, b, c]: &[f64; 3]| (u.x * a + u.y * b + c).gt(0.0);
                    let holds = part
                        .borders
                        .iter()
                        .map(is_inside)
                        .fold(Mask::from(true), |all, one| all & one);
                    select(holds, part.color(rule, signs), color)
                });
        };
        record(Channel::COUNT, Numbers::Fixed, |channels| Point::edit(channels, change))
    }
}

impl ViewPart {
    /// This part after a step at `z + slope * u`: in two, if the step's sign varies and can be seen.
    fn by_sign(&self, rule: &ColorRule, z: DVec2, slope: DVec2) -> Vec<Self> {
        let color_of = |sign: f64| rule.extend(self.color_state, usize::from(sign < 0.0));
        if z.x.abs() > slope.length() || self.color_state.is_constant() {
            return vec![Self { color_state: color_of(z.x), ..self.clone() }];
        }
        let side = |sign: f64| {
            let border = [slope.x, -slope.y, z.x].map(|each| each * sign / slope.length());
            Self { borders: [&self.borders[..], &[border]].concat(), color_state: color_of(sign) }
        };
        vec![side(1.0), side(-1.0)]
    }

    /// Records the colour of a point whose older signs are the binary digits of `signs`.
    fn color(&self, rule: &ColorRule, signs: Num) -> Vec3 {
        const BLENDED_SIGNS: u32 = 10;
        if self.color_state.is_constant() {
            let [red, green, blue] = self.color_state.base.as_dvec3().to_array();
            return vec3(red, green, blue);
        }
        let count = if rule.kind == ColorKind::History {
            self.color_state.depth + 1
        } else {
            BLENDED_SIGNS
        };
        let longer = |word: WordColor| [0, 1].map(|map| rule.extend(word, map));
        let words = (0..count)
            .fold(vec![self.color_state], |words, _| words.into_iter().flat_map(longer).collect());
        // Still older signs hardly show, and any will do.
        let settled = |word| (0..64).fold(word, |word, map| rule.extend(word, map % 2)).base;
        let colors: Vec<_> = words.into_iter().map(settled).collect();
        let channel = |part: usize| {
            Table::new(colors.iter().map(|color| color[part].into()))
                .at(signs * colors.len() as f64)
        };
        vec3(channel(0), channel(1), channel(2))
    }
}

/// The Julia set as a flame, and each moment's view of that. `roots` come in pairs: a moment's view
/// of the principal roots, and then of their negatives.
pub fn as_flame(tables: &Tables, roots: &[Root], viewport: Viewport) -> (Tables, Vec<MomentView>) {
    // Where only the camera moves, moments share a layer and its steering.
    let (mut layers, mut steerings) = (Vec::<usize>::new(), Vec::<Arc<Steering>>::new());
    let (mut views, mut needs_signs) = (Vec::new(), false);
    let game = |layer: usize| julia_of(tables, layer).map(|(c, steering)| (c, steering.side));
    for root in roots.iter().step_by(2) {
        let radius = viewport.half_size.length() / root.to_view.x_axis.length();
        let disc = (root.to_view.inverse().translation, radius);
        let found = julia_of(tables, root.layer).zip(OuterSteps::new(tables, root.layer, disc));
        let Some(((c, steering), outer)) = found else { continue };
        let layer =
            layers.iter().position(|&layer| game(layer) == game(root.layer)).unwrap_or_else(|| {
                layers.push(root.layer);
                steerings.push(Arc::new(steering.clone()));
                layers.len() - 1
            });
        needs_signs |= outer.parts.iter().any(|part| !part.color_state.is_constant());
        let (to_view, orbit) = (DAffine2::from_mat2(root.to_view.matrix2 * radius), outer.orbit);
        let viewport =
            Viewport { extent: viewport.extent * radius / orbit[1].length(), ..viewport };
        let (steering, lists) = (steerings[layer].clone(), Vec::new());
        views.push(MomentView {
            layer,
            last: Some(outer.record(&tables.layers[root.layer].color_rule)),
            to_view,
            viewport,
            // Each root of the pair has half of the moment's mass, and the final map takes half.
            mass: 4.0 * root.mass * outer.odds,
            signs: Some(SignLists { c, steering, orbit, to_view, viewport, lists }.listed()),
        });
    }
    (tables.with_julia_as_flame(&layers, needs_signs), views)
}

/// See [`super::nearest_point`]. Each point of the middle's orbit has a nearest walker, which the
/// orbit's own roots bring back to a point of the set near the middle.
pub fn nearest_point(tables: &Tables, root: &Root) -> Option<DVec2> {
    const WALKERS: usize = 2048;
    const ORBIT_STEPS: usize = 400;
    let (c, steering) = julia_of(tables, root.layer)?;
    let (walkers, middle) =
        (settled_walkers(c, steering, WALKERS), root.to_view.inverse().translation);
    let forward = |&z: &DVec2| (z.length() < 2.0 * steering.radius).then(|| times(z, z) + c);
    let orbit: Vec<DVec2> =
        std::iter::successors(Some(middle), forward).take(ORBIT_STEPS).collect();
    let facing = |root: DVec2, z: DVec2| root * root.dot(z).signum();
    let nearest = |points: &mut dyn Iterator<Item = DVec2>, z: DVec2| {
        points.min_by(|a, b| a.distance_squared(z).total_cmp(&b.distance_squared(z)))
    };
    let brought_back = |(step, &z): (usize, &DVec2)| {
        let walker = nearest(&mut walkers.iter().map(|&root| facing(root, z)), z)?;
        Some(orbit[..step].iter().rev().fold(walker, |point, &z| facing(square_root(point - c), z)))
    };
    let found = nearest(&mut orbit.iter().enumerate().filter_map(brought_back), middle)?;
    Some(root.to_view.transform_vector2(found - middle))
}
