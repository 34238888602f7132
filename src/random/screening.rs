//! A quick, small render that tells whether a scene is worth showing.

use super::framing;
use super::rng::rounded;
use crate::accumulator::{Settings, Subject};
use crate::error::{Error, Result};
use crate::memory::append;
use crate::render::{Renderer, Sinks, Watch};
use crate::scene::{Background, Color, Curve, Scene};

const SIDE: usize = 128;
const POINTS: u64 = 600_000;
const FRAMING_POINTS: u64 = 100_000;
/// Caps a flame's density estimation radius, to match a large picture's relative to its size.
const SPREAD_PIXELS: f64 = 3.0;
/// A pixel at least this far from the background is plain to see.
const BRIGHT_LEVEL: f32 = 0.15;
/// (share, level): a flame's brightness is set so that this share of lit pixels is below the level.
const EXPOSED: (f64, f32) = (0.93, 0.86);
/// (share, level): a second limit for a close-up, whose even density would else be bright all over.
const EXPOSED_CLOSE_UP: (f64, f32) = (0.5, 0.5);

pub struct Screening<'a, P> {
    pub renderer: &'a mut Renderer,
    pub watch: Watch<'a>,
    pub pause: P,
}

/// What a screening render measured.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    shares: PixelShares,
    /// The saturation of the picture's light, from 0 to 1.
    saturation: f64,
}

/// Each field is a share of the pixels.
#[derive(Clone, Copy, Debug)]
struct PixelShares {
    /// Pixels with any light at all.
    lit: f64,
    bright: f64,
    /// Bright pixels clearly denser or sparser than their neighbours. Fog and blots have few.
    detailed: f64,
    /// Pixels lit at 1920x1080, extrapolated from two resolutions. Curves and dust have few.
    lit_when_large: f64,
}

/// The limits that a candidate must meet: a maximum for `lit`, and minimums for the other fields.
#[derive(Clone, Copy)]
pub struct Standard(PixelShares);

impl Standard {
    pub const NEW: Self =
        Self(PixelShares { lit: 0.84, bright: 0.12, detailed: 0.05, lit_when_large: 0.045 });

    /// For a close-up, which should fill most of the frame, and so has fewer points in each pixel.
    const CLOSE_UP: Self =
        Self(PixelShares { lit: 1.0, bright: 0.4, detailed: 0.03, lit_when_large: 0.2 });

    /// The standard for a recipe's scene, before that is framed.
    pub fn for_new(scene: &Scene) -> Self {
        if is_close_up(scene) { Self::CLOSE_UP } else { Self::NEW }
    }

    /// Loosens the limits, so that a sparse or a full parent may have relatives like itself.
    pub fn for_relatives_of(parent: Option<Verdict>) -> Self {
        let (Self(new), Some(parent)) = (Self::NEW, parent.map(|verdict| verdict.shares)) else {
            return Self::NEW;
        };
        Self(PixelShares {
            lit: new.lit.max(parent.lit + 0.1),
            bright: new.bright.min(parent.bright / 2.0),
            detailed: new.detailed.min(parent.detailed / 2.0),
            lit_when_large: new.lit_when_large.min(parent.lit_when_large / 3.0),
        })
    }

    /// Whether the standard is that of a parent which fills its frame.
    pub fn is_for_full_frames(&self) -> bool {
        self.0.lit > Self::NEW.0.lit
    }

    pub fn admits(&self, verdict: &Verdict) -> bool {
        let (Self(limit), shares) = (self, verdict.shares);
        shares.lit <= limit.lit
            && shares.bright > limit.bright
            && shares.detailed >= limit.detailed
            && shares.lit_when_large >= limit.lit_when_large
    }
}

impl Verdict {
    /// A score that favours much detail, few other bright pixels, and colour over grey.
    pub fn merit(&self) -> f64 {
        self.shares.detailed / self.shares.bright.sqrt() * (0.2 + self.saturation.min(0.6))
    }

    fn of(pixels: &PixelLevels) -> Self {
        Self { shares: PixelShares::of(pixels), saturation: pixels.saturation }
    }
}

impl PixelShares {
    fn of(PixelLevels { levels, hits, .. }: &PixelLevels) -> Self {
        let share = |holds: &dyn Fn(usize) -> bool| {
            (0..levels.len()).filter(|&pixel| holds(pixel)).count() as f64 / levels.len() as f64
        };
        let near = |pixel: usize, step: isize| {
            hits.get(pixel.wrapping_add_signed(step)).map_or(0.0, |&count| count as f64)
        };
        let stands_out = |pixel: usize| {
            let row = SIDE as isize;
            let (center, around) =
                (near(pixel, 0), [-1, 1, -row, row].map(|step| near(pixel, step)));
            let (mean, most) =
                (around.iter().sum::<f64>() / 4.0, around.into_iter().fold(center, f64::max));
            // The difference must exceed the noise, and be large enough to see.
            (center - mean).abs() > (3.0 * mean.max(center).sqrt()).max(0.15 * most)
        };
        let hit = share(&|pixel| hits[pixel] > 0);
        let block_is_hit =
            |pixel: usize| [0, 1, SIDE, SIDE + 1].iter().any(|offset| hits[pixel ^ offset] > 0);
        let kept_by_halving = hit / share(&block_is_hit).max(f64::MIN_POSITIVE);
        Self {
            lit: share(&|pixel| levels[pixel] > 0.0),
            bright: share(&|pixel| levels[pixel] > BRIGHT_LEVEL),
            detailed: share(&|pixel| levels[pixel] > BRIGHT_LEVEL && stands_out(pixel)),
            lit_when_large: hit * kept_by_halving.powf((1080.0 / SIDE as f64).log2()) * 9.0 / 16.0,
        }
    }
}

/// The pixels of a screening render.
struct PixelLevels {
    /// Each pixel's distance from the background colour, from 0 to 1.
    levels: Vec<f32>,
    hits: Vec<u64>,
    saturation: f64,
}

/// The HSV saturation of RGBA pixels, in which each counts by its brightness.
fn saturation(rgba: &[u8]) -> f64 {
    let (mut chroma, mut value) = (0.0, f64::MIN_POSITIVE);
    for &[red, green, blue, _] in rgba.as_chunks().0 {
        let (most, least) = (red.max(green).max(blue), red.min(green).min(blue));
        chroma += f64::from(most - least);
        value += f64::from(most);
    }
    chroma / value
}

/// Whether a candidate has chosen its own view, which screening then keeps.
fn is_close_up(scene: &Scene) -> bool {
    scene.camera.span.is_some()
}

/// Turns a scene that cannot be drawn into `None`: a failed candidate, not an error.
fn unless_undrawable<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Scene(_) | Error::Diverges { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl<P: AsyncFn()> Screening<'_, P> {
    pub async fn judge(&mut self, scene: &Scene) -> Result<Option<Verdict>> {
        let mut scene = scene.clone();
        if !matches!(scene.look.background, Background::Solid(_)) {
            scene.look.background = Color::BLACK.into();
        }
        Ok(unless_undrawable(self.expose(&scene, POINTS).await)?.as_ref().map(Verdict::of))
    }

    /// Sets a flame's brightness and, unless it is a close-up, its camera; then judges it. Other
    /// scenes fit theirs automatically.
    pub async fn finish_and_judge(&mut self, scene: &mut Scene) -> Result<Option<Verdict>> {
        let is_flame = scene.look.tone.curve == Curve::Flame;
        if is_flame && unless_undrawable(self.finish(scene).await)?.is_none() {
            return Ok(None);
        }
        self.judge(scene).await
    }

    async fn finish(&mut self, scene: &mut Scene) -> Result<()> {
        let fitted = (!is_close_up(scene)).then(|| framing::fitted(scene)).transpose()?;
        if let Some(view) = &fitted {
            scene.camera = view.camera();
        }
        let mut levels = self.expose(scene, FRAMING_POINTS).await?.levels;
        // Adjust twice, since the first step may start from clipped highlights.
        for _ in 0..2 {
            levels.retain(|&level| level > 0.04);
            levels.sort_by(f32::total_cmp);
            let gain_for = |(share, level): (f64, f32)| {
                level / levels.get((share * levels.len() as f64) as usize).unwrap_or(&0.04)
            };
            let limit = if fitted.is_some() { f32::INFINITY } else { gain_for(EXPOSED_CLOSE_UP) };
            let gain = f64::from(gain_for(EXPOSED).min(limit));
            let tone = &mut scene.look.tone;
            let brightness = tone.flame.brightness * gain.powf(tone.gamma);
            tone.flame.brightness = rounded(brightness.clamp(0.1, 200.0));
            self.renderer.accumulator().set_tone(&scene.with_spread_up_to(SPREAD_PIXELS))?;
            levels = self.develop(scene).await?.levels;
        }
        if let Some(view) = &fitted {
            scene.camera = framing::around_light(view, &levels, SIDE);
        }
        Ok(())
    }

    async fn expose(&mut self, scene: &Scene, points: u64) -> Result<PixelLevels> {
        (self.pause)().await;
        let side = SIDE as u32;
        let settings =
            Settings { supersample: 1, points: Some(points), ..Settings::new(side, side) };
        let scene = &scene.with_spread_up_to(SPREAD_PIXELS);
        let subject = Subject::of_framed(scene, &settings)?;
        self.renderer.accumulator().start_lowered(subject, scene, &settings)?;
        self.develop(scene).await
    }

    async fn develop(&mut self, scene: &Scene) -> Result<PixelLevels> {
        let (mut rgba, mut hits) = (Vec::new(), Vec::new());
        let count = &mut |rows: &[u64]| append(&mut hits, rows);
        let sinks = Sinks {
            pixels: Some(&mut |rows| append(&mut rgba, rows)),
            pixel_hits: (!scene.is_steered()).then_some(count),
            // A candidate's warnings and progress are not shown to the user.
            watch: Watch { stop: self.watch.stop, ..Watch::default() },
            ..Sinks::default()
        };
        self.renderer.finish_in_turns(sinks, &self.pause).await?;
        let Color(background) = scene.look.background.color().unwrap_or(Color::BLACK);
        let level = |pixel: &[u8]| {
            let apart =
                pixel.iter().zip(background).map(|(channel, under)| channel.abs_diff(under));
            f32::from(apart.max().unwrap_or_default()) / 255.0
        };
        let levels: Vec<f32> = rgba.chunks(4).map(level).collect();
        // A steered Julia set has no density to ask for, so its light stands in.
        if scene.is_steered() {
            hits = levels.iter().map(|level| (1000.0 * level * level) as u64).collect();
        }
        Ok(PixelLevels { levels, hits, saturation: saturation(&rgba) })
    }
}
