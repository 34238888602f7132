//! The place under the pointer, and its address.

use super::lens::Lens;
use crate::plan::locate;
use crate::scene::Place;
use crate::system::System;
use egui::Pos2;
use std::sync::Arc;

const MAX_ADDRESS_MAPS: usize = 4000;

/// The status bar's text for the place under the pointer, cached until something moves.
#[derive(Default)]
pub struct Hover {
    key: Option<(Place, usize)>,
    pub text: String,
}

impl Hover {
    /// Says whether the text may have changed.
    pub fn update(
        &mut self,
        pointer: Option<Pos2>,
        lens: &Lens,
        system: Option<&Arc<System>>,
    ) -> bool {
        let place =
            pointer.map(|pointer| lens.view.place_at(lens.spot(pointer)).rounded(lens.length(0.3)));
        let key = place.zip(system.map(|system| Arc::as_ptr(system).addr()));
        if key == self.key {
            return false;
        }
        self.text = match key.as_ref().zip(system) {
            Some(((place, _), system)) => describe(place, lens, system),
            None => String::new(),
        };
        self.key = key;
        true
    }
}

fn describe(place: &Place, lens: &Lens, system: &System) -> String {
    let maps: Vec<usize> = match system.roots_before(place.approximate()) {
        Some(roots) => roots.take(12).collect(),
        None => locate(system, place, lens.length(0.7).log2(), MAX_ADDRESS_MAPS)
            .map_or(Vec::new(), |located| located.maps),
    };
    let [x, y] = place.0.each_ref().map(|part| shortened(&part.to_string(), 22));
    if maps.is_empty() {
        return format!("({x}, {y})");
    }
    let address = maps.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
    format!("({x}, {y})   address {}", shortened(&address, 48))
}

/// Shortens ASCII `text` to about `most` characters by cutting out the middle.
fn shortened(text: &str, most: usize) -> String {
    if text.len() <= most {
        text.to_owned()
    } else {
        format!("{}…{}", &text[..most / 2], &text[text.len() - most / 2..])
    }
}
