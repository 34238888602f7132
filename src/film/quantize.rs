//! Rows of pixels as bytes.

use super::light::Channels;
use super::{STRAND, ToneCurve};
use fearless_simd::{f32x16, prelude::*, u32x16};

pub(super) struct PixelRow<'a> {
    bytes: &'a mut [u8],
    is_deep: bool,
}

/// Rounds to the nearest of `most` steps. Adding 2²³ leaves the result in a float's lowest bits.
#[inline(always)]
fn quantized<S: Simd>(value: f32x16<S>, most: u32) -> u32x16<S> {
    (value.clamp(0.0, 1.0) * most as f32 + 8_388_608.0).to_bits() & most
}

impl<'a> PixelRow<'a> {
    /// Fills `bytes` with the background.
    pub fn blank(bytes: &'a mut [u8], tone: &ToneCurve) -> Self {
        let is_deep = tone.words_per_pixel > 1;
        let steps =
            |most: f32| tone.background.map(|value| (value * most).round_ties_even() as u16);
        if is_deep {
            bytes.as_chunks_mut::<8>().0.fill(bytemuck::cast(steps(65535.0)));
        } else {
            bytes.as_chunks_mut().0.fill(steps(255.0).map(|step| step as u8));
        }
        Self { bytes, is_deep }
    }

    /// Stores as much of strand number `strand` as lies in the row.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, strand: usize, [red, green, blue, alpha]: Channels<S>) {
        // Every processor that has an engine is little-endian.
        if self.is_deep {
            let first = quantized(red, 0xffff) | quantized(green, 0xffff) << 16;
            let (left, right) =
                first.interleave(quantized(blue, 0xffff) | quantized(alpha, 0xffff) << 16);
            self.store_words(2 * strand, left);
            self.store_words(2 * strand + 1, right);
        } else {
            let first = quantized(red, 0xff) | quantized(green, 0xff) << 8;
            self.store_words(
                strand,
                first | quantized(blue, 0xff) << 16 | quantized(alpha, 0xff) << 24,
            );
        }
    }

    #[inline(always)]
    fn store_words<S: Simd>(&mut self, number: usize, words: u32x16<S>) {
        let packed: [u8; 4 * STRAND] = bytemuck::cast::<[u32; STRAND], _>(words.into());
        let bytes = self.bytes.get_mut(number * packed.len()..).unwrap_or_default();
        match bytes.first_chunk_mut() {
            Some(whole) => *whole = packed,
            None => bytes.copy_from_slice(&packed[..bytes.len()]),
        }
    }
}
