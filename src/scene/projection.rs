//! What happens to a point between the last final map and the plane that the camera looks at.

use super::{Color, check_range};
use glam::{DAffine3, DMat3, DVec2, DVec3};

/// In order: a copy is picked; the point is lowered, turned, shifted and blurred; it is divided by
/// its distance; it is put in perspective; and it is jittered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    pub copies: Copies,
    /// The number of copies under `Copies::Around`; otherwise unused.
    pub copy_count: f64,
    pub copy_center: DVec2,
    /// Mirrored copies lie `copy_gap` apart, and each is turned by `copy_turn_degrees`.
    pub copy_gap: f64,
    pub copy_turn_degrees: f64,
    /// The z that space turns about.
    pub height: f64,
    /// Spin is about z, then yaw about y, then pitch about x. Together they give any rotation.
    pub spin_degrees: f64,
    pub yaw_degrees: f64,
    pub pitch_degrees: f64,
    pub shift: DVec3,
    /// x and y are divided by 1 + `shift.z` − `convergence` × z.
    pub convergence: f64,
    /// The attractor's radius over the eye's distance from its middle.
    pub perspective: f64,
    /// Whether points behind the eye are hidden, rather than drawn upside down.
    pub clips: bool,
    /// The radius of the blur for each unit out of focus.
    pub blur: f64,
    /// The share of blurred points that lie on the rim of the blur's disc.
    pub blur_rim: f64,
    /// Unless zero, scales the blur by the squared length of (x, y) × `blur_growth`.
    pub blur_growth: DVec2,
    pub focus: Focus,
    pub focus_point: DVec3,
    /// Under `Focus::Point`, blur goes by the `focus_root`th root of the squared distance, and
    /// fades to nothing within `focus_radius`.
    pub focus_radius: f64,
    pub focus_root: f64,
    /// Colour fades to the haze's by exp(−haze × depth²), at a depth below `haze_height`.
    pub haze: f64,
    pub haze_height: f64,
    pub haze_color: Color,
    /// The share of points that are moved by about `jitter_cells` cells, to soften bright edges.
    pub jitter: f64,
    pub jitter_cells: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Copies {
    None,
    /// The point itself, and each of its turns about the centre.
    Around,
    LeftAndRight,
    UpAndDown,
}

/// The region that depth of field leaves sharp.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    /// The plane at the focus point's z.
    Plane,
    /// The plane at the focus point's z, and everything nearer.
    Front,
    Point,
}

impl Copies {
    pub const NAMED: [(&str, Self); 4] = [
        ("none", Self::None),
        ("around", Self::Around),
        ("left-and-right", Self::LeftAndRight),
        ("up-and-down", Self::UpAndDown),
    ];
}

impl Focus {
    pub const NAMED: [(&str, Self); 3] =
        [("plane", Self::Plane), ("front", Self::Front), ("point", Self::Point)];
}

impl Default for Projection {
    fn default() -> Self {
        Self {
            copies: Copies::None,
            copy_count: 3.0,
            copy_center: DVec2::ZERO,
            copy_gap: 0.0,
            copy_turn_degrees: 0.0,
            height: 0.0,
            spin_degrees: 0.0,
            yaw_degrees: 0.0,
            pitch_degrees: 0.0,
            shift: DVec3::ZERO,
            convergence: 0.0,
            perspective: 0.0,
            clips: false,
            blur: 0.0,
            blur_rim: 0.0,
            blur_growth: DVec2::ZERO,
            focus: Focus::Plane,
            focus_point: DVec3::ZERO,
            focus_radius: 0.5,
            focus_root: 2.0,
            haze: 0.0,
            haze_height: 0.0,
            haze_color: Color::BLACK,
            jitter: 0.0,
            jitter_cells: 0.5,
        }
    }
}

impl Projection {
    /// Perspective is kept below 1, so that the eye stays outside the attractor.
    pub const MAX_PERSPECTIVE: f64 = 0.99;

    /// Each number with its name in scene files, and its range.
    pub fn settings(&mut self) -> [(&'static str, &mut f64, [f64; 2]); 27] {
        const ANY: [f64; 2] = [-1e9, 1e9];
        [
            ("copy_count", &mut self.copy_count, [1.0, 1024.0]),
            ("copy_x", &mut self.copy_center.x, ANY),
            ("copy_y", &mut self.copy_center.y, ANY),
            ("copy_gap", &mut self.copy_gap, ANY),
            ("copy_turn", &mut self.copy_turn_degrees, ANY),
            ("height", &mut self.height, ANY),
            ("spin", &mut self.spin_degrees, ANY),
            ("yaw", &mut self.yaw_degrees, ANY),
            ("pitch", &mut self.pitch_degrees, ANY),
            ("shift_x", &mut self.shift.x, ANY),
            ("shift_y", &mut self.shift.y, ANY),
            ("shift_z", &mut self.shift.z, ANY),
            ("convergence", &mut self.convergence, ANY),
            ("perspective", &mut self.perspective, [0.0, Self::MAX_PERSPECTIVE]),
            ("blur", &mut self.blur, ANY),
            ("blur_rim", &mut self.blur_rim, [0.0, 1.0]),
            ("blur_growth_x", &mut self.blur_growth.x, ANY),
            ("blur_growth_y", &mut self.blur_growth.y, ANY),
            ("focus_x", &mut self.focus_point.x, ANY),
            ("focus_y", &mut self.focus_point.y, ANY),
            ("focus_z", &mut self.focus_point.z, ANY),
            ("focus_radius", &mut self.focus_radius, ANY),
            ("focus_root", &mut self.focus_root, ANY),
            ("haze", &mut self.haze, [0.0, 1e9]),
            ("haze_height", &mut self.haze_height, ANY),
            ("jitter", &mut self.jitter, [0.0, 1.0]),
            ("jitter_cells", &mut self.jitter_cells, [0.0, 10.0]),
        ]
    }

    pub fn rotation(&self) -> DMat3 {
        DMat3::from_rotation_x(self.pitch_degrees.to_radians())
            * DMat3::from_rotation_y(self.yaw_degrees.to_radians())
            * DMat3::from_rotation_z(self.spin_degrees.to_radians())
    }

    /// The map from world space to view space, where x is right, y up and z toward the eye.
    pub fn to_seen(self) -> DAffine3 {
        DAffine3::from_mat3_translation(self.rotation(), self.shift)
            * DAffine3::from_translation(DVec3::NEG_Z * self.height)
    }

    /// Whether the projection does more than drop z, apart from copies and jitter.
    pub fn is_3d(&self) -> bool {
        [self.spin_degrees, self.yaw_degrees, self.pitch_degrees, self.perspective] != [0.0; 4]
            || [self.convergence, self.blur, self.haze] != [0.0; 3]
            || self.shift != DVec3::ZERO
    }

    /// Whether the projection only rotates, shifts in x and y and adds perspective, as pieces need.
    pub fn is_plain(&self) -> bool {
        [self.convergence, self.blur, self.haze, self.shift.z] == [0.0; 4]
            && !self.jitters()
            && self.copies == Copies::None
    }

    pub fn jitters(&self) -> bool {
        self.jitter > 0.0 && self.jitter_cells > 0.0
    }

    pub fn moves_points(&self) -> bool {
        self.is_3d() || self.jitters() || self.copies != Copies::None
    }

    pub fn validate(mut self) -> Result<(), String> {
        (self.settings().into_iter())
            .try_for_each(|(name, value, [low, high])| check_range(name, *value, low, high))
    }
}
