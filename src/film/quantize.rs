//! Rows of pixels as bytes.

use super::ToneCurve;
use glam::Vec4;

/// Quantises a row of pixels; `None` stands for bare background.
pub(super) fn store_row(
    bytes: &mut [u8],
    tone: &ToneCurve,
    pixels: impl Iterator<Item = Option<Vec4>>,
) {
    fn store<const N: usize>(
        bytes: &mut [u8],
        pixels: impl Iterator<Item = Option<Vec4>>,
        background: Vec4,
        pack: impl Fn(Vec4) -> [u8; N],
    ) {
        let empty = pack(background);
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(pixels)
            .for_each(|(bytes, pixel)| *bytes = pixel.map_or(empty, &pack));
    }
    let background = Vec4::from(tone.background);
    if tone.words_per_pixel == 1 {
        store(bytes, pixels, background, |pixel| {
            (pixel * 255.0 + 0.5).to_array().map(|channel| channel as u8)
        });
    } else {
        store::<8>(bytes, pixels, background, |pixel| {
            bytemuck::cast((pixel * 65535.0 + 0.5).as_u16vec4().to_array())
        });
    }
}
