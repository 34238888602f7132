//! A solid's long-range lighting: ambient occlusion in wide hollows, and cast shadows.
//!
//! Both come from small maps of the whole picture, so they depend on neither its size nor its tiles.
//! `shaders/solid.wgsl` has the twin.

use super::Film;
use crate::plan::MIDDLE_DEPTH;
use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, Mat4, UVec2, Vec2, Vec3, Vec4};

/// The relief is the nearest depth, blurred over this many of its texels.
pub const RELIEF_RADII: [usize; 3] = [3, 8, 20];
/// The shadow map is read this many texels off the surface, so that it does not shadow itself.
pub const SHADOW_OFFSET: f32 = 1.5;
/// What lies up to about this many texels behind the sunlit surface is lit too.
pub const SHADOW_SOFTNESS: f32 = 2.0;

/// The rotation from view space (x right, y up, z toward the eye) to where z is toward the sun.
pub fn toward_sun() -> DMat3 {
    DMat3::from_rotation_x(42f64.to_radians()) * DMat3::from_rotation_y(32f64.to_radians())
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct LightingLayout {
    /// From a cell's column, row and depth in cells, to the same in the sun's texels.
    pub to_sun: [[f32; 4]; 4],
    pub sun: [f32; 3],
    /// From a stored depth to cells.
    pub cells_per_depth: f32,
    pub relief_size: [u32; 2],
    pub shadow_size: [u32; 2],
    pub relief_per_cell: f32,
    pub cells_per_sun_texel: f32,
    pub padding: [u32; 2],
}

#[derive(Debug)]
pub struct Lighting {
    pub layout: LightingLayout,
    /// The relief's texels, then the shadow's: the mean depth from the sun, and its mean square.
    pub texels: Vec<[f32; 4]>,
}

/// How world coordinates map to the cells and depths of a solid's film.
#[derive(Clone, Copy)]
pub struct SolidFraming {
    /// From the world to columns, rows and depth, all in cells.
    pub to_cells: DMat4,
    pub cells_per_depth: f64,
    pub cells_per_unit: f64,
    pub cells: UVec2,
}

impl Lighting {
    /// Builds the lighting of `picture` from two small films: one of its view, one from the sun.
    pub fn new(
        picture: SolidFraming,
        relief: (SolidFraming, &Film),
        shadow: (SolidFraming, &Film),
    ) -> Self {
        let depths = |(framing, film): (SolidFraming, &Film)| -> Vec<Option<f32>> {
            let depth = |index: u32| {
                let cell = film
                    .cell((index % framing.cells.x) as usize, (index / framing.cells.x) as usize);
                (cell[0] > 0).then(|| {
                    ((cell[1] >> 8) as f32 - MIDDLE_DEPTH) * framing.cells_per_depth as f32
                })
            };
            (0..framing.cells.element_product()).map(depth).collect()
        };
        let lit: Vec<Vec2> = depths(relief)
            .iter()
            .map(|depth| depth.map_or(Vec2::ZERO, |z| Vec2::new(z, 1.0)))
            .collect();
        let means = RELIEF_RADII.map(|radius| blurred(lit.clone(), relief.0.cells, radius));
        let relief_texel = |index: usize| {
            let [near, middle, far] = means.each_ref().map(|means| {
                if means[index].y > 1e-6 { means[index].x / means[index].y } else { -1e6 }
            });
            [near, middle, far, 0.0]
        };
        let behind_all = -(shadow.0.cells.y as f32) / 2.0;
        let moments = depths(shadow)
            .into_iter()
            .map(|depth| depth.unwrap_or(behind_all))
            .map(|z| Vec2::new(z, z * z));
        let moments = blurred(moments.collect(), shadow.0.cells, 1)
            .into_iter()
            .map(|both| [both.x, both.y, 0.0, 0.0]);
        let layout = LightingLayout {
            to_sun: (shadow.0.to_cells * picture.to_cells.inverse()).as_mat4().to_cols_array_2d(),
            sun: toward_sun().row(2).as_vec3().into(),
            cells_per_depth: picture.cells_per_depth as f32,
            relief_size: relief.0.cells.into(),
            shadow_size: shadow.0.cells.into(),
            relief_per_cell: (relief.0.cells_per_unit / picture.cells_per_unit) as f32,
            cells_per_sun_texel: (picture.cells_per_unit / shadow.0.cells_per_unit) as f32,
            padding: [0; 2],
        };
        Self { layout, texels: (0..lit.len()).map(relief_texel).chain(moments).collect() }
    }

    /// How occluded a surface is, from 0 to 3, and the share of the sun that reaches it. `place` is
    /// in cells, with y down; `normal` has y up.
    #[inline(always)]
    pub fn at(&self, place: Vec3, normal: Vec3) -> (f32, f32) {
        let layout = &self.layout;
        let (relief, shadow) =
            self.texels.split_at((layout.relief_size[0] * layout.relief_size[1]) as usize);
        let in_relief = place * layout.relief_per_cell;
        let around = mixed(relief, layout.relief_size, in_relief.truncate());
        let [near, middle, far] = RELIEF_RADII.map(|radius| radius as f32);
        let sunk = ((around - in_relief.z) * normal.z).max(Vec4::ZERO)
            * Vec4::new(1.0 / near, 1.0 / middle, 1.0 / far, 0.0);

        let off_surface = place
            + normal * Vec3::new(1.0, -1.0, 1.0) * (SHADOW_OFFSET * layout.cells_per_sun_texel);
        let sunward = Mat4::from_cols_array_2d(&layout.to_sun).project_point3(off_surface);
        let moments = mixed(shadow, layout.shadow_size, sunward.truncate());
        // Chebyshev's bound on the share of the nearby surface that lies no nearer to the sun.
        let variance =
            (moments.y - moments.x * moments.x).max(0.0) + SHADOW_SOFTNESS * SHADOW_SOFTNESS;
        let behind = (moments.x - sunward.z).max(0.0);
        ((sunk / (sunk + 1.0)).element_sum(), variance / (variance + behind * behind))
    }
}

#[inline(always)]
fn mixed(texels: &[[f32; 4]], [width, height]: [u32; 2], place: Vec2) -> Vec4 {
    let last = Vec2::new((width - 1) as f32, (height - 1) as f32);
    let place = (place - 0.5).max(Vec2::ZERO).min(last);
    let corner = place.as_ivec2().as_uvec2();
    let (share, [left, right]) =
        (place - corner.as_vec2(), [corner.x, (corner.x + 1).min(width - 1)]);
    let across = |row: u32| {
        let [left, right] =
            [left, right].map(|column| Vec4::from(texels[(row * width + column) as usize]));
        left.lerp(right, share.x)
    };
    across(corner.y).lerp(across((corner.y + 1).min(height - 1)), share.y)
}

/// Two passes of a box blur along each axis. The edge values repeat beyond the edges.
fn blurred(mut values: Vec<Vec2>, size: UVec2, radius: usize) -> Vec<Vec2> {
    let (mut width, mut turned) = (size.x as usize, values.clone());
    for _ in 0..4 {
        let height = values.len() / width;
        for (row, values) in values.chunks(width).enumerate() {
            let at =
                |shifted: usize| values[shifted.saturating_sub(radius).min(width - 1)].as_dvec2();
            let mut sum: glam::DVec2 = (0..2 * radius).map(at).sum();
            for column in 0..width {
                sum += at(column + 2 * radius);
                turned[column * height + row] = (sum / (2 * radius + 1) as f64).as_vec2();
                sum -= at(column);
            }
        }
        std::mem::swap(&mut values, &mut turned);
        width = height;
    }
    values
}
