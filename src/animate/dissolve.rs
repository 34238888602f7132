//! Mixes finished pictures, which are sRGB with straight alpha.

/// Mixes pictures whose weights sum to 1. Encoded values are mixed, so that a fade looks even.
/// A lone picture is given back as it is.
pub fn dissolve(mut pictures: Vec<(f64, impl AsRef<[u8]> + Into<Vec<u8>>)>) -> Vec<u8> {
    if pictures.len() == 1 {
        return pictures.remove(0).1.into();
    }
    let pixel = |first: usize| {
        let mut sums = [0.0; 4];
        for (weight, rgba) in &pictures {
            let shown = premultiplied(&rgba.as_ref()[first..first + 4]);
            sums.iter_mut().zip(shown).for_each(|(sum, channel)| *sum += *weight as f32 * channel);
        }
        let scale = 255.0 / sums[3].max(1e-6);
        [sums[0] * scale, sums[1] * scale, sums[2] * scale, sums[3]]
            .map(|channel| (channel + 0.5) as u8)
    };
    (0..pictures[0].1.as_ref().len()).step_by(4).flat_map(pixel).collect()
}

/// How far a picture is from `blank`, summed over its pixels and channels.
pub fn ink(rgba: &[u8], blank: &[u8]) -> f64 {
    let differences = rgba.chunks(4).zip(blank.chunks(4)).filter(|(a, b)| a != b).map(|(a, b)| {
        premultiplied(a).into_iter().zip(premultiplied(b)).map(|(a, b)| (a - b).abs()).sum::<f32>()
    });
    differences.map(f64::from).sum()
}

fn premultiplied(pixel: &[u8]) -> [f32; 4] {
    let alpha = f32::from(pixel[3]);
    std::array::from_fn(
        |channel| if channel < 3 { f32::from(pixel[channel]) * alpha / 255.0 } else { alpha },
    )
}
