//! A film on its way to pixels, in strips that any threads can take in any order.

use super::{Film, ToneCurve};
use crate::error::Result;
use crate::memory;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// A flame's filters reach across strips, and what they reach is worked out for each.
const FLAME_STRIP_ROWS: usize = 96;
const STRIP_ROWS: usize = 32;
/// No render makes this many hits: their colour sums would not fit.
pub const MAX_HITS: u64 = 1 << 48;

/// What to make of a tile's totals.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub tone: Option<ToneCurve>,
    pub pixel_hits: bool,
    pub hits: bool,
}

/// What was not wanted is left empty.
#[derive(Debug, Default)]
pub struct Developed {
    /// sRGB with straight alpha, at the tone's depth.
    pub pixels: Vec<u8>,
    pub pixel_hits: Vec<u64>,
    pub hits: u64,
}

pub struct Developing {
    film: Film,
    wanted: Wanted,
    lights: Vec<f32>,
    developed: Mutex<Result<Developed>>,
}

impl Developed {
    /// With room for `pixels` pixels.
    pub fn blank(wanted: Wanted, pixels: usize) -> Result<Self> {
        let pixel_bytes = wanted.tone.map_or(0, |tone| 4 * tone.words_per_pixel as usize);
        Ok(Self {
            pixels: memory::zeroed(pixels * pixel_bytes, "the image")?,
            pixel_hits: memory::zeroed(pixels * usize::from(wanted.pixel_hits), "the density")?,
            hits: 0,
        })
    }

    /// Whether its hits are more than any render can make.
    pub fn has_too_many_hits(&self) -> bool {
        self.hits >= MAX_HITS
    }
}

impl Developing {
    pub fn new(film: Film, wanted: Wanted) -> Self {
        let pixels = film.width_pixels() * film.tile.pixel_rows.len();
        let developed = Mutex::new(film.check().and_then(|()| Developed::blank(wanted, pixels)));
        let lights = wanted.tone.map_or(Vec::new(), |tone| tone.light_table());
        Self { film, wanted, lights, developed }
    }

    /// Rows of pixels, counted from the tile's top.
    pub fn strips(&self) -> Vec<Range<usize>> {
        let is_flame = self.wanted.tone.is_some_and(|tone| tone.is_flame());
        let height = if is_flame { FLAME_STRIP_ROWS } else { STRIP_ROWS } / self.film.supersample;
        let rows = self.film.tile.pixel_rows.len();
        (0..rows).step_by(height).map(|top| top..rows.min(top + height)).collect()
    }

    pub fn develop(&self, strip: Range<usize>) {
        let Self { film, wanted, .. } = self;
        let pixels = match &wanted.tone {
            Some(tone) if tone.is_flame() => film.develop_flame(tone, strip.clone()),
            Some(tone) => Ok(film.develop(tone, &self.lights, strip.clone())),
            None => Ok(Vec::new()),
        };
        let pixel_hits =
            if wanted.pixel_hits { film.pixel_hits(strip.clone()) } else { Vec::new() };
        let hits = if wanted.hits { film.hits(strip.clone()) } else { 0 };

        let mut developed = self.developed.lock().unwrap_or_else(PoisonError::into_inner);
        match (&mut *developed, pixels) {
            (Ok(all), Ok(pixels)) => {
                place(&mut all.pixels, &pixels, &strip);
                place(&mut all.pixel_hits, &pixel_hits, &strip);
                all.hits = (u128::from(all.hits) + hits).min(MAX_HITS.into()) as u64;
            }
            (Ok(_), Err(error)) => *developed = Err(error),
            (Err(_), _) => {}
        }
    }

    /// Once every strip is done.
    pub fn finish(self) -> (Film, Result<Developed>) {
        (self.film, self.developed.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

fn place<T: Copy>(all: &mut [T], rows: &[T], strip: &Range<usize>) {
    all[rows.len() / strip.len() * strip.start..][..rows.len()].copy_from_slice(rows);
}
