//! An animation in which the same points stay, and more join them.
//!
//! The first points are large dots. Once those have a share of the last frame's light, they shrink
//! just fast enough to keep it, so that the picture never dims. A solid has no surface to light until
//! its points are many, so it starts as dots too, and dissolves into its shading.

use super::dissolve::{dissolve, ink};
use crate::accumulator::{Settings, Warning};
use crate::error::Result;
use crate::film::default_dot_pixels;
use crate::output::Frames;
use crate::render::{Renderer, Report, Watch};
use crate::scene::{Curve, Scene, Shading};
use std::collections::HashMap;
use std::collections::hash_map::Entry;

const FIRST_POINTS: f64 = 3.0;
/// The default point count of the last frame, per pixel: beyond this, frames look alike.
const POINTS_PER_PIXEL: u64 = 25;
/// The share of the last frame's light that the dots of earlier frames aim for.
const LIGHT_OF_DOTS: f64 = 0.2;
/// The ratio of each size of dot to the next smaller.
const DOT_STEP: f64 = 1.25;

/// A solid's shading fades in between these two counts of points per pixel.
const SHADING_POINTS_PER_PIXEL: [f64; 2] = [0.5, 3.0];

pub struct BuildUp<'a> {
    renderer: &'a mut Renderer,
    watch: Watch<'a>,
    scene: Scene,
    settings: Settings,
    last_points: u64,
    /// Dot diameters in pixels, ascending from the last frame's.
    dots: Vec<f64>,
    /// The running total of points after each addition.
    counts: Vec<u64>,
}

impl<'a> BuildUp<'a> {
    pub fn new(
        (renderer, watch): (&'a mut Renderer, Watch<'a>),
        scene: &Scene,
        settings: &Settings,
    ) -> Result<Self> {
        let (size, tone) = (settings.checked_size()?, scene.look.tone);
        let last_points =
            settings.points.unwrap_or((POINTS_PER_PIXEL * size.pixels()).max(2_000_000));
        let mut dots = vec![tone.dot_pixels.unwrap_or(default_dot_pixels(size, last_points))];
        if tone.dot_pixels.is_none() && tone.curve != Curve::Flame {
            let smallest = dots[0].max(1.9 / f64::from(settings.supersample));
            let smaller = |dot: &f64| Some(dot / DOT_STEP);
            let larger = std::iter::successors(Some(default_dot_pixels(size, 1)), smaller);
            dots.extend(larger.take_while(|&dot| dot > smallest));
            dots[1..].reverse();
        }
        let settings = Settings { points: None, time: None, ..settings.clone() };
        let scene = scene.clone();
        Ok(Self { renderer, watch, scene, settings, last_points, dots, counts: Vec::new() })
    }

    /// `shares` gives each frame's progress and, if it is to be drawn, its number. The point count
    /// grows geometrically with progress.
    pub fn render(
        &mut self,
        shares: impl Iterator<Item = (f64, Option<u32>)>,
        frames: Frames,
    ) -> Result<()> {
        self.play_up_to(0)?;
        let blank = self.picture(0)?;
        self.play_up_to(self.last_points)?;
        let (last, report) = self.develop()?;
        Warning::about_hits(report.hits, report.points)
            .into_iter()
            .for_each(|warning| self.watch.warn(warning));
        self.counts.clear();
        let (last_ink, first) = (ink(&last, &blank), FIRST_POINTS.min(self.last_points as f64));
        let (mut dot, is_solid) = (self.dots.len() - 1, self.scene.look.shading == Shading::Solid);
        let pixels = self.settings.checked_size()?.pixels() as f64;
        let [start, end] = SHADING_POINTS_PER_PIXEL.map(|each| each * pixels);
        // The last frame is wholly shaded, however few its points.
        let (end, fade) = (end.min(self.last_points as f64), (end / start).ln());
        for (share, number) in shares {
            let points = (first * (self.last_points as f64 / first).powf(share)).round();
            self.play_up_to(points as u64)?;
            let Some(number) = number else { continue };
            let shaded =
                if is_solid { (1.0 + (points / end).ln() / fade).clamp(0.0, 1.0) } else { 0.0 };
            let mut pictures = Vec::new();
            if shaded < 1.0 {
                self.set_shading(Shading::Xray)?;
                pictures.push((1.0 - shaded, self.frame(&blank, last_ink, &mut dot)?));
            }
            if shaded > 0.0 {
                self.set_shading(Shading::Solid)?;
                pictures.push((shaded, self.develop()?.0));
            }
            frames(number, dissolve(pictures))?;
        }
        Ok(())
    }

    fn set_shading(&mut self, shading: Shading) -> Result<()> {
        let is_new = std::mem::replace(&mut self.scene.look.shading, shading) != shading;
        if is_new { self.replay() } else { Ok(()) }
    }

    /// Reloads the scene and adds the points in the same steps as before, so the same ones show.
    fn replay(&mut self) -> Result<()> {
        let accumulator = self.renderer.accumulator();
        accumulator.load(&self.scene, &self.settings)?;
        self.counts.windows(2).try_for_each(|pair| accumulator.queue_points(pair[1] - pair[0]))
    }

    fn play_up_to(&mut self, points: u64) -> Result<()> {
        if self.counts.last().is_none_or(|&count| count > points) {
            self.counts.retain(|&count| count <= points);
            self.replay()?;
        }
        if self.counts.is_empty() {
            self.counts.push(0);
        }
        self.renderer.accumulator().queue_points(points - self.counts[self.counts.len() - 1])?;
        self.counts.push(points);
        Ok(())
    }

    /// Develops the picture with dots of diameter `self.dots[dot]`.
    fn picture(&mut self, dot: usize) -> Result<Vec<u8>> {
        self.scene.look.tone.dot_pixels = Some(self.dots[dot]);
        self.renderer.accumulator().set_tone(&self.scene)?;
        Ok(self.develop()?.0)
    }

    fn develop(&mut self) -> Result<(Vec<u8>, Report)> {
        pollster::block_on(self.renderer.pixels_in_turns(self.watch, async || {}))
    }

    /// Draws a frame with the smallest dots that give enough light. The search starts at index
    /// `dot`, and updates it.
    fn frame(&mut self, blank: &[u8], last_ink: f64, dot: &mut usize) -> Result<Vec<u8>> {
        let (wanted, sizes, mut tried) =
            (LIGHT_OF_DOTS * last_ink, self.dots.len(), HashMap::new());
        let mut ink_of = |dot: usize| -> Result<f64> {
            if let Entry::Vacant(slot) = tried.entry(dot) {
                let rgba = self.picture(dot)?;
                slot.insert((ink(&rgba, blank), rgba));
            }
            Ok(tried[&dot].0)
        };
        while ink_of(*dot)? < wanted && *dot + 1 < sizes {
            *dot += 1;
        }
        while *dot > 0 && ink_of(*dot)? >= wanted && ink_of(*dot - 1)? >= wanted {
            *dot -= 1;
        }
        let (more, larger) = &tried[dot];
        // Even the smallest dots may give too much light, where a flame spreads its lone hits.
        let (less, smaller, goal) = match dot.checked_sub(1).and_then(|index| tried.get(&index)) {
            Some((less, smaller)) => (*less, &smaller[..], wanted),
            None => (0.0, blank, 1.02 * last_ink),
        };
        let share = if *more > goal { (goal - less) / (more - less) } else { 1.0 };
        let both = vec![(1.0 - share, smaller), (share, larger)];
        Ok(if share < 1.0 { dissolve(both) } else { larger.clone() })
    }
}
