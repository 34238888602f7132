//! The compiled part of the Python package. `package/chaosgame/_native.pyi` gives its types.
//!
//! Doc comments on exported items are their Python docstrings.

mod animation;
mod arrays;
mod attractor;
mod errors;
mod image;
mod keywords;
mod map;
mod names;
mod polygon;
mod random;
mod render;
mod request;
mod scene;
mod values;
mod view;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        animation::PyAnimation,
        attractor::PyAttractor,
        image::PyImage,
        map::PyMap,
        names::{palettes, presets, styles, variations},
        render::{density, render, render_to_file},
        scene::PyScene,
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
