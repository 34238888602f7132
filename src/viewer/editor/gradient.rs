//! A palette as movable stops. They lie on a ring of 256 places, so the palette can be rotated.

use crate::scene::{Color, Palette};
use glam::Vec3;

const PLACES: usize = Palette::GRADIENT_LENGTH;
/// The most stops that are fitted to a palette. The remaining error is kept in `detail`.
const MAX_FITTED_STOPS: usize = 16;
/// A colour error of up to this much in each channel needs no extra stop.
const TOLERANCE: f32 = 4.0 / 255.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColorStop {
    pub place: u8,
    pub color: Color,
    /// The stop's index in `detail`, which stretches between the stops as they move.
    anchor: u8,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Gradient {
    /// At least one stop, in any order, and no two in the same place.
    stops: Vec<ColorStop>,
    detail: Vec<Vec3>,
}

impl Gradient {
    pub fn of(palette: &Palette, is_stepped: bool) -> Self {
        let color = |place: usize| match is_stepped {
            true => palette.indexed((place as f32 + 0.5) / PLACES as f32, true),
            false => palette.at(place as f32 / (PLACES - 1) as f32),
        };
        let table: Vec<Color> = (0..PLACES).map(color).collect();
        let stop = |place: u8| ColorStop { place, color: table[usize::from(place)], anchor: place };
        let mut gradient =
            Self { stops: vec![stop(0), stop(u8::MAX)], detail: vec![Vec3::ZERO; PLACES] };
        loop {
            let misses =
                (0..=u8::MAX).map(|place| stop(place).color.encoded() - gradient.at(place).0);
            let detail: Vec<Vec3> = misses.collect();
            let size = |&place: &u8| detail[usize::from(place)].abs().max_element();
            let worst = (0..=u8::MAX).max_by(|a, b| size(a).total_cmp(&size(b)));
            match worst
                .filter(|place| size(place) > TOLERANCE && gradient.stops.len() < MAX_FITTED_STOPS)
            {
                Some(place) => gradient.stops.push(stop(place)),
                None => return Self { detail, ..gradient },
            }
        }
    }

    pub fn stops(&self) -> &[ColorStop] {
        &self.stops
    }

    pub fn colors(&self) -> Vec<Color> {
        (0..=u8::MAX).map(|place| self.color_at(place)).collect()
    }

    fn color_at(&self, place: u8) -> Color {
        Color::of_encoded(self.at(place).0.clamp(Vec3::ZERO, Vec3::ONE))
    }

    /// The encoded colour at `place`, and the matching index in `detail`.
    fn at(&self, place: u8) -> (Vec3, u8) {
        let nearest = |gap: &dyn Fn(&ColorStop) -> u8| self.stops.iter().copied().min_by_key(gap);
        let (Some(before), Some(after)) = (
            nearest(&|stop| place.wrapping_sub(stop.place)),
            nearest(&|stop| stop.place.wrapping_sub(place)),
        ) else {
            return (Vec3::ZERO, place);
        };
        let length = after.place.wrapping_sub(before.place).max(1);
        let share = f32::from(place.wrapping_sub(before.place)) / f32::from(length);
        let stretch = f32::from(after.anchor.wrapping_sub(before.anchor));
        let anchor = before.anchor.wrapping_add((share * stretch).round() as u8);
        let blend = before.color.encoded().lerp(after.color.encoded(), share);
        (blend + self.detail[usize::from(anchor)], anchor)
    }

    fn is_free(&self, place: u8) -> bool {
        self.stops.iter().all(|stop| stop.place != place)
    }

    /// Adds a stop in the colour now at `place`. Returns its index, or `None` if one is there.
    pub fn add(&mut self, place: u8) -> Option<usize> {
        let (color, anchor) = (self.color_at(place), self.at(place).1);
        self.is_free(place).then(|| {
            self.detail[usize::from(anchor)] = Vec3::ZERO;
            self.stops.push(ColorStop { place, color, anchor });
            self.stops.len() - 1
        })
    }

    pub fn remove(&mut self, number: usize) {
        if self.stops.len() > 1 {
            self.stops.remove(number);
        }
    }

    pub fn move_to(&mut self, number: usize, place: u8) {
        if self.is_free(place) {
            self.stops[number].place = place;
        }
    }

    pub fn paint(&mut self, number: usize, color: Color) {
        self.stops[number].color = color;
    }

    pub fn rotate(&mut self, places: u8) {
        self.stops.iter_mut().for_each(|stop| stop.place = stop.place.wrapping_add(places));
    }

    pub fn reverse(&mut self) {
        self.stops
            .iter_mut()
            .for_each(|stop| (stop.place, stop.anchor) = (!stop.place, !stop.anchor));
        self.detail.reverse();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(20))]

        #[test]
        fn any_table_is_rotated_and_reversed_with_no_loss(table in prop::collection::vec(any::<[u8; 3]>(), PLACES), by: u8) {
            let mut table: Vec<Color> = table.into_iter().map(Color).collect();
            let mut gradient = Gradient::of(&Palette::Own(table.clone()), true);
            prop_assert_eq!(&gradient.colors(), &table);
            gradient.rotate(by);
            gradient.reverse();
            table.rotate_right(by.into());
            table.reverse();
            prop_assert_eq!(gradient.colors(), table);
        }
    }

    #[test]
    fn a_list_s_colours_are_its_stops_and_blends_follow_one_that_is_moved() {
        let mut gradient = Gradient::of(&"red,lime,blue,white".parse().unwrap(), false);
        let mut places: Vec<u8> = gradient.stops().iter().map(|stop| stop.place).collect();
        let lime = places.iter().position(|&place| place == 85).unwrap();
        places.sort_unstable();
        assert_eq!(places, [0, 85, 170, 255]);
        gradient.move_to(lime, 30);
        let colors = gradient.colors();
        assert_eq!(
            [colors[10], colors[30], colors[170]],
            [0xaa5500, 0x00ff00, 0x0000ff].map(Color::hex)
        );
        gradient.remove(lime);
        assert_eq!(gradient.colors()[34], Color::hex(0xcc0033));
    }
}
