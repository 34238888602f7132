//! The published forms of the formulas.

/// Which flame program's formulas to follow. Programs agree on most variations, but not on all,
/// nor on their defaults or what they do to z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// flam3's formulas, which pass z on. Variations that flam3 lacks follow `Apophysis`.
    #[default]
    Flam3,
    /// The formulas of Fractorium's flam3-compatible mode.
    Apophysis,
    Fractorium,
    JWildfire,
}

impl Dialect {
    pub const NAMES: [(&str, Self); 4] = [
        ("flam3", Self::Flam3),
        ("apophysis", Self::Apophysis),
        ("fractorium", Self::Fractorium),
        ("jwildfire", Self::JWildfire),
    ];
}
