//! Lists the signs with which a Julia set's roots can lead into a view. None of it is random.
//!
//! Small discs cover the view, and are iterated forward. A root must have been negated if its disc is
//! left of the imaginary axis, so a list splits in two only where discs lie on both sides.

use super::viewport::Viewport;
use crate::system::{Steering, square_root};
use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use glam::{DAffine2, DVec2};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::sync::Arc;

/// A cubic is used out to this many times the view's radius.
pub const CUBIC_REACH: f64 = 2.0;
/// The view is covered by this many discs each way.
const DISCS: usize = 16;
/// Walkers that measure each list's odds. That only steers the search, so a few will do.
const PROBES: usize = 192;
/// While the view's image is smaller than this, so few walkers land that none are tried.
const MIN_PROBED_RADIUS: f64 = 0.1;
/// Lists are split until this share of their odds lands, or for this many splits.
const GOOD_LANDED_SHARE: f64 = 0.25;
const MAX_SPLITS: usize = 48;
const MAX_SIGNS: usize = 300;
/// Enough walkers to hide the latency of their square roots.
const SENT_AT_ONCE: usize = 64;

/// Lists of signs that between them end every history in the view, each just once.
#[derive(Clone, Debug)]
pub struct SignLists {
    pub c: DVec2,
    pub steering: Arc<Steering>,
    /// The view's image after the outer steps, as a cubic in u, from the constant term up.
    pub orbit: [DVec2; 4],
    /// From u to view units.
    pub to_view: DAffine2,
    pub viewport: Viewport,
    /// Each list, the latest sign first, with its share of a round's walkers.
    pub lists: Vec<(Vec<f64>, f64)>,
}

#[derive(Default)]
struct OpenList {
    signs: Vec<f64>,
    /// The middles and radii of discs that hold every walker that can land, once it has its sign.
    discs: Vec<(DVec2, f64)>,
    /// The mean odds of the signs over all walkers, and the part of that which lands.
    odds: f64,
    landed_odds: f64,
}

pub fn times(a: DVec2, b: DVec2) -> DVec2 {
    a.rotate(b)
}

/// The inverse of a cubic, as u = t + B t² + C t³ where t = (z − middle) × slope. Gives the middle,
/// the slope, B and C.
pub fn inverse_cubic([middle, first, second, third]: [DVec2; 4]) -> [DVec2; 4] {
    let slope = DVec2::new(first.x, -first.y) / first.length_squared();
    let [second, third] = [second, third].map(|term| times(term, slope));
    [middle, slope, -second, 2.0 * times(second, second) - third]
}

pub fn settled_walkers(c: DVec2, steering: &Steering, count: usize) -> Vec<DVec2> {
    const WARM_UP_STEPS: usize = 256;
    const STEPS_APART: usize = 8;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let step = |&root: &DVec2| {
        let sign = if rng.random::<f64>() < steering.chance(root) { 1.0 } else { -1.0 };
        Some(square_root(sign * root - c))
    };
    let fixed_point = DVec2::X / 2.0 + square_root(DVec2::X / 4.0 - c);
    let walk = std::iter::successors(Some(fixed_point), step);
    walk.skip(WARM_UP_STEPS).step_by(STEPS_APART).take(count).collect()
}

impl SignLists {
    /// Fills in `lists`.
    pub fn listed(self) -> Self {
        let probes = settled_walkers(self.c, &self.steering, PROBES);
        let mut open = self.split(&self.whole_view(), &probes);
        for _ in 0..MAX_SPLITS {
            let total = |part: fn(&OpenList) -> f64| open.iter().map(part).sum::<f64>();
            if total(|list| list.landed_odds) >= GOOD_LANDED_SHARE * total(|list| list.odds) {
                break;
            }
            let waste = |&index: &usize| open[index].odds - open[index].landed_odds;
            let short = (0..open.len()).filter(|&index| open[index].signs.len() < MAX_SIGNS);
            let Some(worst) = short.max_by(|a, b| waste(a).total_cmp(&waste(b))) else { break };
            let list = open.swap_remove(worst);
            open.extend(self.split(&list, &probes));
        }
        // Half of the walkers are shared out evenly, since a few probes can miss much.
        let worth = |list: &OpenList| (list.odds * (list.landed_odds + 0.01 * list.odds)).sqrt();
        let (total, count) = (open.iter().map(worth).sum::<f64>(), open.len() as f64);
        let share =
            |list: &OpenList| 0.5 / count + 0.5 * worth(list) / total.max(f64::MIN_POSITIVE);
        Self { lists: open.iter().map(|list| (list.signs.clone(), share(list))).collect(), ..self }
    }

    /// Sends each walker through `signs`. Gives where it is in view units, and the signs' odds.
    /// The latest sign has even odds.
    pub fn send(&self, signs: &[f64], roots: impl Iterator<Item = DVec2>) -> Vec<(DVec2, f64)> {
        let mut walkers: Vec<(DVec2, f64)> = roots.map(|root| (root, 0.5)).collect();
        dispatch!(Level::new(), simd => {
            for walkers in walkers.chunks_mut(SENT_AT_ONCE) {
                self.send_some(simd, &signs[1..], walkers);
            }
        });
        let [middle, slope, second, third] = inverse_cubic(self.orbit);
        for (point, _) in &mut walkers {
            let t = times(signs[0] * *point - middle, slope);
            let bend = times(times(t, t), second + times(t, third));
            let u = if t.length_squared() < CUBIC_REACH * CUBIC_REACH { t + bend } else { t };
            *point = self.to_view.transform_point2(u);
        }
        walkers
    }

    /// Takes each root and its odds through `signs`, the latest first.
    #[inline(always)]
    fn send_some<S: Simd>(&self, simd: S, signs: &[f64], walkers: &mut [(DVec2, f64)]) {
        let [mut xs, mut ys] = [[0.0; SENT_AT_ONCE]; 2];
        for (lane, (root, _)) in walkers.iter().enumerate() {
            (xs[lane], ys[lane]) = (root.x, root.y);
        }
        for &sign in signs.iter().rev() {
            for (lane, (_, odds)) in walkers.iter_mut().enumerate() {
                let chance = self.steering.chance(DVec2::new(xs[lane], ys[lane]));
                *odds *= if sign > 0.0 { chance } else { 1.0 - chance };
            }
            for first in (0..walkers.len()).step_by(8) {
                let (xs, ys) = (&mut xs[first..first + 8], &mut ys[first..first + 8]);
                let x = f64x8::from_slice(simd, xs) * sign - self.c.x;
                let y = f64x8::from_slice(simd, ys) * sign - self.c.y;
                // This is `square_root`, for a vector.
                let larger = (((x * x + y * y).sqrt() + x.abs()) * 0.5).sqrt();
                let smaller = y.abs() / (larger + larger).max(f64::MIN_POSITIVE);
                x.simd_lt(0.0).select(smaller, larger).store_slice(xs);
                let imaginary = x.simd_lt(0.0).select(larger, smaller);
                y.simd_lt(0.0).select(-imaginary, imaginary).store_slice(ys);
            }
        }
        for (lane, (root, _)) in walkers.iter_mut().enumerate() {
            *root = DVec2::new(xs[lane], ys[lane]);
        }
    }

    /// Random numbers, the latest first, with which a walker at `root` picks `signs`.
    pub fn draws(&self, signs: &[f64], mut root: DVec2, rng: &mut impl RngExt) -> Vec<f64> {
        let mut draws = vec![0.0; signs.len()];
        for (place, &sign) in signs.iter().enumerate().rev() {
            let chance = if place == 0 { 0.5 } else { self.steering.chance(root) };
            let (least, width) = if sign > 0.0 { (0.0, chance) } else { (chance, 1.0 - chance) };
            draws[place] = least + width * rng.random::<f64>();
            root = square_root(sign * root - self.c);
        }
        draws
    }

    /// A list with no signs yet, whose discs cover the view's image.
    fn whole_view(&self) -> OpenList {
        let (from_view, half_size) = (self.to_view.inverse(), self.viewport.half_size);
        let half_cell = half_size / DISCS as f64;
        // The margin covers the cubic's bend.
        let radius = 1.1 * from_view.transform_vector2(half_cell).length() * self.orbit[1].length();
        let disc = |index: usize| {
            let cell = DVec2::new((index % DISCS) as f64, (index / DISCS) as f64);
            let u = from_view.transform_point2((2.0 * cell + 1.0) * half_cell - half_size);
            (self.orbit.iter().rev().fold(DVec2::ZERO, |sum, &term| times(sum, u) + term), radius)
        };
        OpenList { discs: (0..DISCS * DISCS).map(disc).collect(), ..OpenList::default() }
    }

    /// The lists with one more sign, less any that cannot land.
    fn longer(&self, list: &OpenList) -> Vec<OpenList> {
        let forward = |&(z, radius): &(DVec2, f64)| match list.signs.is_empty() {
            true => (z, radius),
            // A disc that holds the whole set says nothing more, and must not overflow.
            false if radius > self.steering.radius => (DVec2::ZERO, radius),
            false => (times(z, z) + self.c, radius * (2.0 * z.length() + radius)),
        };
        let meets_set = |&(z, radius): &(DVec2, f64)| z.length() - radius <= self.steering.radius;
        let discs: Vec<_> = list.discs.iter().map(forward).filter(meets_set).collect();
        let signed = |sign: f64| {
            let on_side = discs.iter().copied().filter(|(z, radius)| sign * z.x + radius >= 0.0);
            let signs = [&list.signs[..], &[sign]].concat();
            OpenList { signs, discs: on_side.collect(), ..OpenList::default() }
        };
        [1.0, -1.0].into_iter().map(signed).filter(|list| !list.discs.is_empty()).collect()
    }

    /// As `longer`, with their odds measured. A small image is followed until it must be split.
    fn split(&self, list: &OpenList, probes: &[DVec2]) -> Vec<OpenList> {
        let is_small = |&(_, radius): &(DVec2, f64)| radius * (DISCS as f64) < MIN_PROBED_RADIUS;
        let mut lists = self.longer(list);
        while let [only] = &lists[..]
            && only.signs.len() < MAX_SIGNS
            && only.discs.iter().all(is_small)
        {
            lists = self.longer(only);
        }
        for list in &mut lists {
            for (point, odds) in self.send(&list.signs, probes.iter().copied()) {
                list.odds += odds;
                list.landed_odds += odds * f64::from(self.viewport.radius_of(point) < 1.0);
            }
        }
        lists
    }
}
