//! An animation's frames, as pictures, an array or a movie.

use crate::arrays::{array, room};
use crate::errors::{OrRaise, warn};
use crate::image::PyImage;
use crate::keywords::Keywords;
use crate::request::Request;
use crate::scene::{PyScene, scene};
use crate::values::{Object, choice, flag, list, number, whole};
use crate::worker::{run, run_with_progress};
use chaosgame::image::RgbaImage;
use chaosgame::{Animation, Backend, Ease, Renderer, Scene, SceneBuilder, Settings, Warning};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;

const EASES: [(&str, Ease); 2] = [("linear", Ease::Linear), ("smooth", Ease::Smooth)];

/// A sequence of frames, each drawn when it is asked for. It shows itself in a notebook as a GIF.
///
/// keyframes: a list of scenes to morph through, or one scene, which may hold its own keyframes.
///     With one keyframe and no spin, the points build up from the first few.
/// frames, fps: how many frames, and how many a second; by default 100 and 25.
/// spin: make one seamless turn.
/// loop: go there and back.
/// ease: "linear" or "smooth".
/// shutter: blur the motion over this share of a frame's time.
///
/// It also takes the keywords of `render`, which apply to every frame.
#[pyclass(frozen, sequence, name = "Animation", module = "chaosgame")]
pub struct PyAnimation {
    animation: Animation<'static>,
    /// The first keyframe's settings.
    settings: Settings,
    backend: Backend,
    progress: Option<Py<PyAny>>,
}

#[pymethods]
impl PyAnimation {
    #[new]
    #[pyo3(signature = (keyframes, **keywords))]
    fn new<'py>(keyframes: &Object<'py>, keywords: Option<Bound<'py, PyDict>>) -> PyResult<Self> {
        let py = keyframes.py();
        let mut keywords = Keywords::new(py, keywords);
        let timed = timed(list("keyframes", keyframes, scene)?, &mut keywords)?;
        let Request { scene, quality, backend, progress } =
            Request::read("Animation", &timed, keywords)?;
        let settings_of = move |scene: &Scene| quality.settings(scene);
        let animation = run(py, || Animation::with_settings_of(&scene, settings_of))?;
        // All frames count, so that a frame is the same however it is asked for.
        let is_brief = [&scene].into_iter().chain(scene.keyframes()).all(|keyframe| {
            backend.for_job(keyframe, &settings_of(keyframe), animation.frames()) == Backend::Cpu
        });
        Ok(Self {
            animation,
            settings: settings_of(&scene),
            backend: if is_brief { Backend::Cpu } else { backend },
            progress: progress.map(Bound::unbind),
        })
    }

    fn __len__(&self) -> usize {
        self.animation.frames() as usize
    }

    fn __getitem__(&self, py: Python, index: isize) -> PyResult<PyImage> {
        let (number, mut frame) = (self.number(index)?, RgbaImage::default());
        self.render(py, |animation, renderer| {
            animation.render_frames(renderer, [number], |_, pixels| {
                frame = pixels;
                Ok(())
            })
        })?;
        Ok(PyImage(frame.into()))
    }

    fn __iter__<'py>(this: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        let builtins = this.py().import("builtins")?;
        let numbers = builtins.call_method1("range", (this.get().__len__(),))?;
        builtins.call_method1("map", (this.getattr("__getitem__")?, numbers))
    }

    /// Return the scene of a frame, numbered from 0.
    fn scene_at(&self, index: isize) -> PyResult<PyScene> {
        self.animation.scene_at(self.number(index)?).or_raise().map(PyScene)
    }

    /// Render every frame, as uint8 of shape (frames, height, width, 4).
    fn to_array<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let Settings { width, height, .. } = self.settings;
        let shape = [self.__len__(), height as usize, width as usize, 4];
        let mut bytes = room(&shape)?;
        self.render(py, |animation, renderer| {
            animation.render_frames(renderer, 0..animation.frames(), |_, pixels| {
                bytes.extend_from_slice(&pixels);
                Ok(())
            })
        })?;
        array(py, bytes, &shape)
    }

    /// Write a .gif, an .apng, numbered PNGs such as "f-%04d.png" or, with ffmpeg, an .mp4 or .webm.
    ///
    /// An earlier file is replaced only once the new one is whole.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.render(py, |animation, renderer| animation.render_to_file(renderer, path))
    }

    fn _repr_html_<'py>(this: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        this.py().import("chaosgame._notebook")?.call_method1("gif_html", (this.getattr("save")?,))
    }

    fn __repr__(&self) -> String {
        let Settings { width, height, .. } = self.settings;
        format!("<chaosgame.Animation of {} frames of {width}x{height} pixels>", self.__len__())
    }
}

impl PyAnimation {
    /// The frame's number, where a negative index counts from the end.
    fn number(&self, index: isize) -> PyResult<u32> {
        let count = self.animation.frames();
        let number = if index < 0 { index + count as isize } else { index };
        u32::try_from(number).ok().filter(|&number| number < count).ok_or_else(|| {
            PyIndexError::new_err(format!("there is no frame {index} among {count}"))
        })
    }

    fn render(
        &self,
        py: Python,
        work: impl FnOnce(&Animation, &mut Renderer) -> chaosgame::Result<Vec<Warning>> + Send,
    ) -> PyResult<()> {
        let progress = self.progress.as_ref().map(|progress| progress.bind(py));
        let warnings = run_with_progress(py, progress, |monitor| {
            work(&self.animation, &mut monitor.renderer(self.backend)?)
        })?;
        warn(py, warnings)
    }
}

/// One scene that holds `keyframes`, with the length and pace that the keywords give.
fn timed(keyframes: Vec<Scene>, keywords: &mut Keywords) -> PyResult<Scene> {
    let Some((first, later)) = keyframes.split_first() else {
        return Err(PyValueError::new_err("an animation needs at least one keyframe"));
    };
    let mut timing = first.timing();
    let frames = keywords.read("frames", |name, value| whole(name, value, 1..=1_000_000))?;
    timing.frames = frames.or(timing.frames);
    timing.frames_per_second = keywords.read("fps", number)?.or(timing.frames_per_second);
    timing.spins = keywords.read("spin", flag)?.unwrap_or(timing.spins);
    timing.is_looped = keywords.read("loop", flag)?.unwrap_or(timing.is_looped);
    let ease = keywords.read("ease", |name, value| choice(name, value, &EASES))?;
    timing.ease = ease.unwrap_or(timing.ease);
    timing.shutter = keywords.read("shutter", number)?.unwrap_or(timing.shutter);
    let later = if later.is_empty() { first.keyframes() } else { later };
    let builder = SceneBuilder::from(first.clone()).with_keyframes(later.iter().cloned());
    builder.with_timing(timing).build().or_raise()
}
