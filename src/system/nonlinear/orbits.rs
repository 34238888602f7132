//! Follows some walkers of a game with users' formulas, to learn what becomes of them.
//!
//! A flame may lose walkers and still be what its maker meant. A formula that does so is more often
//! a mistake, so the user is told which map loses them, and why.

use super::{Concern, FARTHEST_GOOD, NonlinearMaps, STARTS, Transform, is_colored_by_step};
use crate::error::{Error, Result};
use crate::program::{BATCH_STEP, Machine};
use crate::scene::{Map, Scene};
use crate::system::{Chooser, Effort, Eye, settling};
use crate::variation::{Channel, FAILED, Phase};
use fearless_simd::Level;
use glam::Vec3;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::array::from_fn;

const WALKERS: usize = 4 * BATCH_STEP;
/// Enough for a differential equation, taken in small steps, to reach its attractor.
const LONG_RUN: usize = 8192;
/// Enough to find a formula that often has no value.
const SHORT_RUN: usize = 1024;
/// How many places of each walker are kept, from the second half of the run.
const KEPT: usize = STARTS / WALKERS;
const LONGEST_PERIOD: usize = 64;
/// The share of lost steps from which the user is warned.
const NOTED_LOSS: f64 = 1e-3;
/// A walker beyond this distance that is lost has escaped, and did not meet a pole.
const FAR: f32 = 1e3;

/// A walker's position and palette index.
#[derive(Clone, Copy, Default)]
struct OrbitPoint {
    position: Vec3,
    index: f32,
}

/// A step that gave no finite point.
#[derive(Clone, Copy)]
struct LostStep {
    map: usize,
    from: OrbitPoint,
    to: Vec3,
}

#[derive(Clone, Default)]
struct Orbit {
    /// The step at which the walker was last lost.
    lost_at: usize,
    kept: Vec<OrbitPoint>,
    /// The walker's last positions, one for each step.
    tail: Vec<Vec3>,
    /// The mean of ln(1 + distance from the origin) in the run's last half, in the quarter before
    /// that, and in the eighth before that.
    log_distances: [f32; 3],
}

struct Orbits {
    steps: usize,
    orbits: Vec<Orbit>,
    /// The share of steps that were lost in the second half of the run.
    lost_share: f64,
    last_loss: Option<LostStep>,
    /// A lost step of the final maps, if they lose most points.
    final_loss: Option<LostStep>,
}

/// Walkers that all take the same map at each step.
struct WalkerBatch {
    columns: [[f32; WALKERS]; Channel::LASTING],
    machine: Machine,
    seeds: [u32; WALKERS],
}

impl NonlinearMaps {
    /// As `new`, and follows the walkers if the scene has users' formulas. Fails if all are lost.
    pub fn checked(
        scene: &Scene,
        maps: &[Map],
        eye: Option<Eye>,
        chooser: &Chooser,
        effort: Effort,
    ) -> Result<Self> {
        let mut lowered = Self::new(scene, maps, eye);
        if scene.formula_terms().next().is_none() {
            return Ok(lowered);
        }
        let is_long = scene.is_single_formula() || effort == Effort::Full;
        let orbits = Orbits::follow(&lowered, chooser, if is_long { LONG_RUN } else { SHORT_RUN });
        let (concern, points) = (orbits.judge(scene, maps, &lowered)?, orbits.points());
        if is_colored_by_step(scene, maps) {
            // With the range of `new`, a walker's palette index is the length of its last step.
            let mut lengths: Vec<f32> = points.iter().map(|point| point.index).collect();
            lengths.sort_unstable_by(f32::total_cmp);
            let range = [1, 19].map(|twentieths| lengths[STARTS * twentieths / 20].into());
            lowered = Self::with_step_lengths(scene, maps, eye, range);
        }
        if lowered.is_deterministic {
            lowered.starts = points.iter().map(|point| point.position).collect();
        }
        Ok(Self { concern, ..lowered })
    }
}

impl WalkerBatch {
    fn point(&self, walker: usize) -> OrbitPoint {
        let [x, y, z, index] = from_fn(|channel| self.columns[channel][walker]);
        OrbitPoint { position: Vec3::new(x, y, z), index }
    }

    /// Puts a walker in the square of half-width `reach` about the origin.
    fn restart(&mut self, walker: usize, reach: f32, rng: &mut impl RngExt) {
        for (channel, column) in self.columns.iter_mut().enumerate() {
            column[walker] = if channel < 2 { rng.random_range(-reach..reach) } else { 0.0 };
        }
    }

    /// Applies a map to every walker, and returns those that it loses.
    fn step(&mut self, map: usize, transform: &Transform) -> Vec<(usize, LostStep)> {
        let before: [OrbitPoint; WALKERS] = from_fn(|walker| self.point(walker));
        let channels = (bytemuck::cast_slice_mut(self.columns.as_flattened_mut()), WALKERS);
        self.machine.run(Level::new(), (map, &transform.program), channels, &mut self.seeds);
        let is_good = |walker: usize| {
            self.columns[..2].iter().all(|part| part[walker].abs() <= FARTHEST_GOOD)
        };
        let loss = |walker| LostStep { map, from: before[walker], to: self.point(walker).position };
        (0..WALKERS)
            .filter(|&walker| !is_good(walker))
            .map(|walker| (walker, loss(walker)))
            .collect()
    }
}

impl Orbits {
    /// `steps` is `LONG_RUN` or `SHORT_RUN`.
    fn follow(maps: &NonlinearMaps, chooser: &Chooser, steps: usize) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let seeds = from_fn(|_| rng.random());
        let mut batch =
            WalkerBatch { columns: [[0.0; WALKERS]; _], machine: Machine::default(), seeds };
        (0..WALKERS).for_each(|walker| batch.restart(walker, 1.0, &mut rng));
        let (mut orbits, mut losses, mut last_loss) = (vec![Orbit::default(); WALKERS], 0, None);
        let (half, stride) = (steps / 2, steps / 2 / KEPT);
        for (step, map) in settling::picks(chooser, 0).take(steps).enumerate() {
            for (walker, loss) in batch.step(map, &maps.transforms[map]) {
                (orbits[walker].lost_at, last_loss) = (step, Some(loss));
                losses += usize::from(step >= half);
                // Engines restart walkers in the unit square. A deterministic map's walkers start
                // from these orbits, so its basin is sought in larger and smaller squares too.
                let is_searching = maps.is_deterministic;
                let decades = if is_searching { rng.random_range(-2.0..2.0) } else { 0.0 };
                batch.restart(walker, 10f32.powf(decades), &mut rng);
            }
            // The step that is kept moves along each stride, so that it visits all of a cycle.
            if step % stride == step / stride % stride && step >= steps / 8 {
                let window = ((steps - 1) / step).ilog2() as usize;
                for (walker, orbit) in orbits.iter_mut().enumerate() {
                    let point = batch.point(walker);
                    orbit.log_distances[window] +=
                        point.position.length().ln_1p() / (KEPT >> window) as f32;
                    orbit.kept.extend((step >= half).then_some(point));
                }
            }
            if step + 2 * LONGEST_PERIOD >= steps {
                (0..WALKERS)
                    .for_each(|walker| orbits[walker].tail.push(batch.point(walker).position));
            }
        }
        let finished = maps.last.iter().flat_map(|last| batch.step(maps.transforms.len(), last));
        let final_loss = finished.map(|(_, loss)| loss).nth(WALKERS * 9 / 10);
        let lost_share = losses as f64 / (half * WALKERS) as f64;
        Self { steps, orbits, lost_share, last_loss, final_loss }
    }

    /// The orbits that were neither lost after the start of the run, nor are on their way out.
    fn settled(&self) -> impl Iterator<Item = &Orbit> + Clone {
        let is_long = self.steps == LONG_RUN;
        self.orbits
            .iter()
            .filter(move |orbit| orbit.lost_at < self.steps / 4 && !(is_long && orbit.drifts()))
    }

    /// Points of the attractor, taking turns among the orbits. If none settled, points of any.
    fn points(&self) -> Vec<OrbitPoint> {
        let mut orbits: Vec<&Orbit> = self.settled().collect();
        if orbits.is_empty() {
            orbits.extend(&self.orbits);
        }
        let turns = (0..KEPT).flat_map(|place| orbits.iter().map(move |orbit| orbit.kept[place]));
        turns.cycle().take(STARTS).collect()
    }

    /// Fails if there is nothing to draw. `maps` are the scene's, and `lowered` is made from them.
    fn judge(
        &self,
        scene: &Scene,
        maps: &[Map],
        lowered: &NonlinearMaps,
    ) -> Result<Option<Concern>> {
        if self.settled().next().is_none() {
            let log_distance: f32 = self.orbits.iter().map(|orbit| orbit.log_distances[0]).sum();
            let is_mostly_far = log_distance / WALKERS as f32 > FAR.ln();
            let is_hopeless = lowered.is_deterministic || is_mostly_far || self.lost_share > 0.9;
            if let Some(loss) = self.last_loss.filter(|_| is_hopeless) {
                return Err(Error::Diverges { maps: vec![loss.map], cause: loss.cause(maps) });
            } else if self.last_loss.is_none() {
                let cause = "walkers drift away to infinity".to_owned();
                return Err(Error::Diverges { maps: (0..maps.len()).collect(), cause });
            }
        }
        if let Some(loss) = self.final_loss.filter(|_| !scene.final_maps.is_empty()) {
            let cause = loss.cause_in(&scene.final_maps[0]);
            return Err(Error::Scene(format!("nothing can be drawn: in the final map, {cause}")));
        }
        if lowered.is_deterministic {
            // Every walker starts on a settled orbit, so those that were lost here do not matter.
            let periods: Option<Vec<usize>> = self.settled().map(Orbit::period).collect();
            return Ok(periods.and_then(|periods| periods.into_iter().max()).map(Concern::Cycle));
        }
        let noted = self.last_loss.filter(|_| self.lost_share >= NOTED_LOSS);
        Ok(noted.map(|loss| Concern::Losses(loss.cause(maps))))
    }
}

impl Orbit {
    /// Whether the distance from the origin grows about as fast as the number of steps.
    fn drifts(&self) -> bool {
        self.log_distances.array_windows().all(|[later, earlier]| later - earlier > 1.6f32.ln())
    }

    fn period(&self) -> Option<usize> {
        let size = self.tail.iter().map(|point| point.length()).fold(1e-3, f32::max);
        let is_near = |(a, b): (&Vec3, &Vec3)| a.distance(*b) <= 2e-5 * size;
        (1..=LONGEST_PERIOD).find(|&period| self.tail.iter().zip(&self.tail[period..]).all(is_near))
    }
}

impl LostStep {
    fn cause(&self, maps: &[Map]) -> String {
        let cause = self.cause_in(&maps[self.map]);
        if maps.len() > 1 { format!("in map {}, {cause}", self.map) } else { cause }
    }

    fn cause_in(&self, map: &Map) -> String {
        let OrbitPoint { position, index } = self.from;
        let mut input = map.affine_3d().transform_point3(position.as_dvec3());
        if map.z_part.is_none() {
            input.z = position.z.into();
        }
        let terms = map.variations.iter().filter(|term| term.acts() && term.phase != Phase::Post);
        let mut formulas = terms.flat_map(|term| Some((term.formula.as_ref()?, &term.parameters)));
        match formulas.find_map(|(formula, values)| formula.fault_at(values, input, index.into())) {
            _ if position.length() > FAR => "walkers escape to infinity".to_owned(),
            Some(fault) => fault,
            None if self.to.is_nan() || self.to.x == FAILED as f32 => {
                "a value is not a number (NaN)".to_owned()
            }
            None => format!("walkers escape to infinity, or jump beyond {FARTHEST_GOOD:e}"),
        }
    }
}
