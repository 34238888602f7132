//! Flags' values: how they are parsed, and which were given.

use crate::scene::check_range;
use crate::scene::{Scene, Size};
use crate::words;
use glam::DVec2;

pub fn number_in(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = words::parse_number(text)?;
        check_range("it", value, low, high).map(|()| value)
    }
}

pub fn whole_in(low: u64, high: u64) -> impl Fn(&str) -> Result<u64, String> + Clone {
    move |text| words::parse_whole(text, low..=high)
}

pub fn point(text: &str) -> Result<DVec2, String> {
    match words::parse_list(text, words::parse_number)?[..] {
        [x, y] => Ok(DVec2::new(x, y)),
        _ => Err(format!("`{text}` is not two numbers with a comma between them")),
    }
}

/// The flags that are paired with `true`.
pub fn given<const N: usize>(flags: [(&'static str, bool); N]) -> Vec<&'static str> {
    flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag)).collect()
}

/// The size to search and meter a view at. The picture's own size would change those little.
pub fn usual_size(scene: &Scene) -> Size {
    let [width, height] = scene.print.size.unwrap_or([1920, 1080]);
    Size { width, height }
}
