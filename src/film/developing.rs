//! Develops a film in bands of pixel rows, which any threads can take in any order.

use super::cell::MAX_HITS;
use super::chunks::DisjointChunks;
use super::splats::Splats;
use super::{Film, Lighting, ToneCurve};
use crate::error::Result;
use crate::{memory, trace};
use fearless_simd::{Level, dispatch};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

const ROWS_AT_ONCE: usize = 32;
/// The least and most rows of cells in a flame's or a solid's band. Each band repeats the work on
/// its apron, so bands are made as tall as they can be while each thread still gets four.
const ROWS_AT_ONCE_WITH_APRON: [usize; 2] = [64, 256];

/// What to make of a tile's totals.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    pub tone: Option<ToneCurve>,
    /// The lighting, if `tone` is a solid's.
    pub lighting: Option<Arc<Lighting>>,
    pub pixel_hits: bool,
    pub hits: bool,
}

/// The results of developing. Whatever was not wanted is left empty.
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
    level: Level,
    /// The height of a band, in pixels.
    band_rows: usize,
    splats: Option<Splats>,
    outputs: Result<(DisjointChunks<u8>, DisjointChunks<u64>)>,
    hits: AtomicU64,
}

impl Developed {
    /// Zeroed results, with room for `pixels` pixels.
    pub fn blank(wanted: &Wanted, pixels: usize) -> Result<Self> {
        let pixel_bytes = wanted.tone.map_or(0, |tone| 4 * tone.words_per_pixel as usize);
        Ok(Self {
            pixels: memory::zeroed(pixels * pixel_bytes, "the image")?,
            pixel_hits: memory::zeroed(pixels * usize::from(wanted.pixel_hits), "the density")?,
            hits: 0,
        })
    }

    /// Whether `hits` is more than any render can make.
    pub fn has_too_many_hits(&self) -> bool {
        self.hits >= MAX_HITS
    }
}

impl Developing {
    /// The result is the same for any number of `threads`.
    pub fn new(film: Film, wanted: Wanted, level: Level, threads: usize) -> Self {
        let flame = wanted.tone.filter(ToneCurve::is_flame).map(|tone| tone.flame);
        let [least, most] = if flame.is_some() || wanted.lighting.is_some() {
            ROWS_AT_ONCE_WITH_APRON
        } else {
            [ROWS_AT_ONCE; 2]
        };
        let even_rows = film.tile.cell_rows.len().div_ceil(4 * threads);
        let band_rows = even_rows.clamp(least, most) / film.supersample;
        let rows = film.tile.pixel_rows.len();
        let blank =
            film.check().and_then(|()| Developed::blank(&wanted, film.width_pixels() * rows));
        let outputs = blank.map(|Developed { pixels, pixel_hits, .. }| {
            let lengths = [pixels.len(), pixel_hits.len()].map(|length| length / rows * band_rows);
            (DisjointChunks::new(pixels, lengths[0]), DisjointChunks::new(pixel_hits, lengths[1]))
        });
        let splats = flame.map(Splats::new);
        Self { film, wanted, level, band_rows, splats, outputs, hits: AtomicU64::new(0) }
    }

    pub fn band_count(&self) -> usize {
        self.film.tile.pixel_rows.len().div_ceil(self.band_rows)
    }

    pub fn develop(&self, band: usize) {
        let _span = trace::span("develop");
        let Self { film, wanted, level, .. } = self;
        let Ok((pixels, pixel_hits)) = &self.outputs else { return };
        let top = band * self.band_rows;
        let rows = top..film.tile.pixel_rows.len().min(top + self.band_rows);
        if let Some((tone, pixels)) = wanted.tone.as_ref().zip(pixels.take(band)) {
            match &self.splats {
                Some(splats) => film.develop_flame(*level, (tone, splats), rows.clone(), pixels),
                None => {
                    film.develop(*level, (tone, wanted.lighting.as_deref()), rows.clone(), pixels)
                }
            }
        }
        if let Some(pixel_hits) = pixel_hits.take(band) {
            film.count_pixels(rows.clone(), pixel_hits);
        }
        if wanted.hits {
            let hits = dispatch!(*level, _simd => film.hits(rows));
            self.hits.fetch_add(hits.min(MAX_HITS), Ordering::Relaxed);
        }
    }

    /// Returns the film and the results. Call only after every band has been developed.
    pub fn finish(self) -> (Film, Result<Developed>) {
        let developed = self.outputs.map(|(pixels, pixel_hits)| Developed {
            pixels: pixels.into_items(),
            pixel_hits: pixel_hits.into_items(),
            hits: self.hits.into_inner().min(MAX_HITS),
        });
        (self.film, developed)
    }
}
