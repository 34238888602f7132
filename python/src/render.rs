//! A scene's picture, its density, or a file of any size.

use crate::arrays::array;
use crate::errors::warn;
use crate::image::PyImage;
use crate::keywords::Keywords;
use crate::request::Request;
use crate::scene::PyScene;
use crate::values::Object;
use crate::worker::run_with_progress;
use chaosgame::{Renderer, Scene, Settings};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

/// Calls `work` with a renderer that suits the request, and warns if the scene is blank.
fn with_renderer<T: Send>(
    py: Python,
    Request { scene, backend, progress, .. }: &Request,
    settings: &Settings,
    work: impl FnOnce(&mut Renderer, &Scene, &Settings) -> chaosgame::Result<T> + Send,
) -> PyResult<T> {
    let backend = backend.for_job(scene, settings, 1);
    let (rendered, reasons) = run_with_progress(py, progress.as_ref(), |monitor| {
        let rendered = work(&mut monitor.renderer(backend)?, scene, settings)?;
        Ok((rendered, scene.reasons_for_blank_picture()))
    })?;
    warn(py, reasons).map(|()| rendered)
}

/// Play the chaos game, and return its picture as an `Image`.
///
/// Each keyword means what the command line's flag of the same name means.
///
/// size: (width, height), or one number for a square; by default the scene's, else 640.
/// points: how many to plot; by default, enough for a clean picture.
/// center, span: the point in the middle of the picture, and the picture's height in the scene's
///     units; by default the view is the scene's, else fitted to the attractor.
/// time: stop after about this many seconds.
/// seed: the same seed, scene, points, back end and machine give the same picture.
/// supersample: cells along each side of a pixel, from 1 to 4.
/// sampler: "random" or "even".
/// backend: "auto", "gpu" or "cpu".
/// progress: a function that takes the share done, from 0 to 1; or True or False to show or hide
///     the bar. By default, long work shows a bar in a terminal or a notebook.
///
/// It also takes the keywords of `Scene.with_camera` and `Scene.with_look`.
#[pyfunction]
#[pyo3(signature = (scene, size=None, points=None, center=None, span=None, **keywords))]
pub fn render<'py>(
    py: Python<'py>,
    scene: &PyScene,
    size: Option<Object<'py>>,
    points: Option<Object<'py>>,
    center: Option<Object<'py>>,
    span: Option<Object<'py>>,
    keywords: Option<Bound<'py, PyDict>>,
) -> PyResult<PyImage> {
    let named = [("size", size), ("points", points), ("center", center), ("span", span)];
    let request = Request::read("render", &scene.0, Keywords::new(py, keywords).with(named)?)?;
    let settings = request.quality.settings(&request.scene);
    let image = with_renderer(py, &request, &settings, Renderer::render)?;
    warn(py, &image.warnings).map(|()| PyImage(image))
}

/// Return each pixel's share of the hits, before any filter or tone.
///
/// The array is float64, of shape (height, width), with the top row first. It sums to 1 unless the
/// view is empty. The keywords are those of `render`.
#[pyfunction]
#[pyo3(signature = (scene, size=None, points=None, center=None, span=None, **keywords))]
pub fn density<'py>(
    py: Python<'py>,
    scene: &PyScene,
    size: Option<Object<'py>>,
    points: Option<Object<'py>>,
    center: Option<Object<'py>>,
    span: Option<Object<'py>>,
    keywords: Option<Bound<'py, PyDict>>,
) -> PyResult<Object<'py>> {
    let named = [("size", size), ("points", points), ("center", center), ("span", span)];
    let request = Request::read("density", &scene.0, Keywords::new(py, keywords).with(named)?)?;
    let settings = request.quality.settings_for_density(&request.scene);
    let (shares, warnings) = with_renderer(py, &request, &settings, Renderer::density)?;
    warn(py, warnings)?;
    array(py, shares, &[settings.height as usize, settings.width as usize])
}

/// Render to a .png, .jpg or .exr file, which may be too large for memory.
///
/// An earlier file is replaced only once the new one is whole. The keywords are those of `render`.
#[pyfunction]
#[pyo3(signature = (scene, path, **keywords))]
pub fn render_to_file<'py>(
    py: Python<'py>,
    scene: &PyScene,
    path: PathBuf,
    keywords: Option<Bound<'py, PyDict>>,
) -> PyResult<()> {
    let request = Request::read("render_to_file", &scene.0, Keywords::new(py, keywords))?;
    let settings = request.quality.settings(&request.scene);
    let warnings = with_renderer(py, &request, &settings, |renderer, scene, settings| {
        renderer.render_to_file(scene, settings, path)
    })?;
    warn(py, warnings)
}
