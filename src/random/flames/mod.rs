//! Recipes for flames, in a file for each style. Wholly random maps mostly make fog, so each recipe
//! fixes a structure. A recipe that sets the camera's span makes a picture that fills the frame.

pub mod classic;
pub mod gnarls;
pub mod hyperbolic;
pub mod julians;
mod parts;
pub mod plastics;
pub mod space;
pub mod splits;
pub mod textures;
pub mod tilings;
