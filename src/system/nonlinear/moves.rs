//! What a map does to a point, as a sequence of recorded changes.

use super::projecting::project;
use crate::scene::{Map, Palette, Recolor, Scene, ZPart};
use crate::system::Eye;
use crate::variation::math::*;
use crate::variation::{Channel, Dialect, Phase, Point, Setting, columns};
use glam::DAffine2;

const PALETTE_LENGTH: u16 = 256;
/// A palette index or a z that diverges is clamped to this, to stay finite.
const FARTHEST: f64 = 1e15;

pub struct Move<'a> {
    pub change: Box<dyn Fn(&mut Point) + 'a>,
    pub is_on: bool,
    /// Adjacent moves that have a rank commute, and are sorted by it.
    pub rank: Option<usize>,
}

pub struct MoveContext<'a> {
    scene: &'a Scene,
    map_count: usize,
    /// Each layer's palette.
    palettes: Vec<Vec<[u8; 3]>>,
    /// Points have colours of their own, besides their place in the palette.
    pub has_colors: bool,
    /// If points are coloured by their last step, the lengths that get the ends of the palette.
    pub step_lengths: Option<[f64; 2]>,
    /// Whether each step of a walker has noise in its last bits.
    pub adds_noise: bool,
}

impl<'a> Move<'a> {
    fn new(change: impl Fn(&mut Point) + 'a) -> Self {
        Self { change: Box::new(change), is_on: true, rank: None }
    }
}

impl<'a> MoveContext<'a> {
    pub fn new(scene: &'a Scene, map_count: usize) -> Self {
        let table = |layer: usize| {
            let layer_palette = scene.layers.get(layer).and_then(|layer| layer.palette.as_ref());
            let palette: &Palette = layer_palette.unwrap_or(&scene.look.palette);
            let place = |entry| (f32::from(entry) + 0.5) / f32::from(PALETTE_LENGTH);
            let color = |entry| palette.indexed(place(entry), scene.look.stepped_palette).0;
            (0..PALETTE_LENGTH).map(color).collect()
        };
        let palettes = (0..scene.layers.len().max(1)).map(table).collect();
        Self {
            scene,
            map_count,
            palettes,
            has_colors: false,
            step_lengths: None,
            adds_noise: false,
        }
    }

    fn setting(&self, map: &Map) -> Setting<'_> {
        Setting { affine: map.affine, palette: &self.palettes[map.layer] }
    }

    pub fn variations<'b>(&'b self, map: &'b Map) -> Vec<Move<'b>> {
        if map.variations.is_empty() {
            return vec![Move::new(|point| point.sum = point.position)];
        }
        let setting = self.setting(map);
        let in_phase = |phase| {
            map.variations_in(phase).into_iter().map(move |variation| Move {
                is_on: variation.acts(),
                rank: variation.kind.flam3_number.filter(|_| variation.commutes()),
                ..Move::new(move |point| variation.apply(phase, setting, point))
            })
        };
        Phase::PARTS.into_iter().flat_map(in_phase).collect()
    }

    /// The moves of `map`. `number` is its index, or `None` for a final map.
    pub fn moves<'b>(&'b self, map: &'b Map, number: Option<usize>) -> Vec<Move<'b>> {
        let spaced = number.map(|number| Map::spaced_palette_index(number, self.map_count));
        // A final map with no index of its own leaves colour alone, and so does a single formula.
        let pulls = number.is_none() || !self.scene.is_single_formula();
        let target = map.palette_index.or(spaced).filter(|_| pulls);
        let (index, speed) = target.map_or((0.0, 0.0), |index| (index, map.index_speed()));
        let enter = Move::new(move |point| {
            let before = *point;
            let index = match map.recolor {
                Recolor::Cycle => fract(before.index + argument(1.0 - 2.0 * map.color_speed)),
                _ => before.index * argument(1.0 - speed) + argument(index * speed),
            };
            let (position, sum) =
                (through((&map.affine, map.z_part), &map.planes[0], before.position), 0.0.into());
            *point =
                Point { position, sum, index, blended_index: index, painted: num(0.0), ..before };
            if number.is_some() {
                point.layer = argument(map.layer as f64);
                // Only in JWildfire does a walker stay hidden.
                if map.variations.iter().any(|variation| variation.dialect != Dialect::JWildfire) {
                    point.hidden = num(0.0);
                }
            }
            if map.recolor == Recolor::Distance {
                // The old colour is no longer needed, so its channels hold the old position.
                point.color = before.position;
            }
        });
        let leave = Move::new(move |point| {
            if let Some([short, long]) = self.step_lengths.filter(|_| number.is_some()) {
                let length = (point.sum - point.position).length();
                point.index = (length - argument(short)) / argument(long - short);
            }
            if self.adds_noise && number.is_some() {
                point.sum = with_noise(point.sum, point.position);
            }
            point.position = through((&map.post, None), &map.planes[1], point.sum);
            point.position.z = clamp(point.position.z, -FARTHEST, FARTHEST);
            let direct = lerp(point.blended_index, point.index, argument(map.direct_color));
            point.index =
                if number.is_some() { clamp(direct, -FARTHEST, FARTHEST) } else { direct };
            if self.has_colors {
                let color = recolored(map, (self.setting(map), index), point);
                point.color = select(point.painted.gt(0.0), point.color, color);
            }
        });
        [enter].into_iter().chain(self.variations(map)).chain([leave]).collect()
    }

    /// The move from a walker to its plotted point: final maps, projection and colour. The channels
    /// in `zeros` are cleared first.
    pub fn finish(&self, zeros: Vec<Channel>, eye: Option<Eye>) -> Move<'_> {
        Move::new(move |point| {
            if zeros.contains(&Channel::Z) {
                point.position.z = num(0.0);
            }
            if zeros.contains(&Channel::Hidden) {
                point.hidden = num(0.0);
            }
            for map in &self.scene.final_maps {
                let mut moved = *point;
                let moves = self.moves(map, None);
                moves.iter().filter(|each| each.is_on).for_each(|each| (each.change)(&mut moved));
                let mut applies = Mask::from(true);
                if map.opacity < 1.0 {
                    applies = random().lt(argument(map.opacity));
                }
                if self.scene.layers.len() > 1 {
                    applies = applies & point.layer.equals(map.layer as f64);
                }
                point.position = select(applies, moved.position, point.position);
                point.color = select(applies, moved.color, point.color);
                point.index = select(applies, moved.index, point.index);
                point.hidden = select(applies, moved.hidden, point.hidden);
            }
            project(&self.scene.projection, eye, point);
            if self.scene.look.wraps_below_zero {
                point.index =
                    select(point.index.le(-1.0 / f64::from(PALETTE_LENGTH)), 1.0, point.index);
            }
            if self.scene.layers.iter().any(|layer| layer.weight != 1.0) {
                point.color *=
                    Table::new(self.scene.layers.iter().map(|each| each.weight)).at(point.layer);
            }
            point.color = point.color.map(sqrt);
        })
    }
}

/// Changes the last three bits of `new` at random. Without that, f32 orbits soon merge into a few
/// short cycles, and those of `fract(2x)` all end at 0. With fewer bits, that map's density is uneven.
///
/// The point moves toward `old` and toward 0, so that it stays in an interval such as the logistic
/// map's. The first move blurs a small difference of large numbers, which has few bits of its own.
fn with_noise(new: Vec3, old: Vec3) -> Vec3 {
    let (share, last_bit) = (random(), f64::from(f32::EPSILON) / 2.0);
    let shares = vec3(share, 1.0 - share, share);
    let blurred = new + (old - new) * (share * (4.0 * last_bit));
    // The tiny term keeps a point that tends to 0 out of the denormal numbers, which are slow.
    blurred * (shares * (-7.0 * last_bit) + (1.0 - last_bit)) + vec3(1e-15, 1e-15, 0.0)
}

/// The colour that `map` gives a point that no variation has painted.
fn recolored(map: &Map, (setting, index): (Setting, f64), point: &Point) -> Vec3 {
    let toward = |target: Vec3| point.color + (target - point.color) * argument(map.color_speed);
    match map.recolor {
        Recolor::Blend | Recolor::Cycle => setting.color_at(point.index),
        Recolor::Keep => point.color,
        Recolor::Toward(color) => {
            let [red, green, blue] = color.encoded().to_array().map(|part| argument(part.into()));
            toward(vec3(red, green, blue))
        }
        Recolor::TowardIndex => toward(setting.color_at(argument(index))),
        Recolor::Distance => {
            let moved = (point.position - point.color).length();
            let rate = argument(2.0 - 2.0 * map.color_speed);
            setting.color_at(fract(moved * rate + argument(index)))
        }
    }
}

fn through(
    (flat, z_part): (&DAffine2, Option<ZPart>),
    planes: &[DAffine2; 2],
    point: Vec3,
) -> Vec3 {
    let [right, up, offset] = columns(flat);
    let (from_z, z, z_offset) = match z_part.map(|z_part| z_part.map(argument)) {
        Some([xz, yz, zx, zy, zz, z]) => {
            (vec2(xz, yz) * point.z, zx * point.x + zy * point.y + zz * point.z, z)
        }
        None => (vec2(0.0, 0.0), point.z, num(0.0)),
    };
    if *planes == [DAffine2::IDENTITY; 2] {
        return (right * point.x + (up * point.y + (offset + from_z))).extend(z + z_offset);
    }
    let ([yz_y, yz_z, yz_offset], [xz_x, xz_z, xz_offset]) =
        (columns(&planes[0]), columns(&planes[1]));
    let xy = right * point.x + up * point.y + from_z;
    let yz = yz_y * xy.y + yz_z * z;
    let xz = xz_x * xy.x + xz_z * yz.y;
    let offset =
        (offset + vec2(xz_offset.x, yz_offset.x)).extend(yz_offset.y + xz_offset.y + z_offset);
    vec3(xz.x, yz.x, xz.y) + offset
}
