//! A flame's colour curves: Fractorium's knots, or Apophysis's Bézier curves.

use super::xml::{Attributes, Element};
use crate::formats::collection::Fault;
use crate::scene::Curves;

const BEZIER_STEPS: u32 = 16;

pub fn read(flame: &Element) -> Result<Curves, Fault> {
    let (old, mut curves) = (flame.numbers("curves")?, Curves::default());
    for (channel, (knots, name)) in curves.0.iter_mut().zip(Curves::NAMES).enumerate() {
        let given = flame.numbers(name)?;
        let controls = old.as_chunks::<12>().0.get(channel).filter(|_| given.is_empty());
        *knots = controls.map_or_else(|| given.as_chunks().0.to_vec(), along_bezier);
        knots.iter_mut().flatten().for_each(|part| *part = part.clamp(0.0, 1.0));
        knots.sort_by(|a, b| a[0].total_cmp(&b[0]));
        knots.dedup_by(|a, b| a[0] - b[0] < 1e-6);
        if knots.len() < 2 || knots.iter().all(|[x, y]| (x - y).abs() < 1e-6) {
            knots.clear();
        }
    }
    Ok(curves)
}

/// Samples a rational cubic Bézier curve. `controls` are four points, each as x, y and a weight.
fn along_bezier(controls: &[f64; 12]) -> Vec<[f64; 2]> {
    let point = |step: u32| {
        let (t, mut sums) = (f64::from(step) / f64::from(BEZIER_STEPS), [0.0; 3]);
        let basis =
            [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        for ([x, y, weight], basis) in controls.as_chunks().0.iter().zip(basis) {
            sums.iter_mut().zip([x, y, &1.0]).for_each(|(sum, part)| *sum += part * weight * basis);
        }
        Some([sums[0] / sums[2], sums[1] / sums[2]])
            .filter(|point| point.iter().all(|part| part.is_finite()))
    };
    (0..=BEZIER_STEPS).filter_map(point).collect()
}

pub fn write(curves: &Curves, to: &mut Attributes) {
    for (name, knots) in
        Curves::NAMES.into_iter().zip(&curves.0).filter(|(_, knots)| !knots.is_empty())
    {
        to.numbers(name, knots.iter().flatten().copied());
    }
}
