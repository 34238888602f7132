//! How a front end follows a render, and stops it.

use crate::accumulator::{Progress, Warning};
use crate::error::{Error, Result};
use std::cell::RefCell;
use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};
use std::sync::atomic::{AtomicU8, Ordering};

#[derive(Clone, Copy, Default)]
pub struct Watch<'a> {
    pub progress: Option<&'a dyn Fn(Progress)>,
    pub warning: Option<&'a dyn Fn(Warning)>,
    pub stop: Option<&'a Stop>,
}

/// A stop flag. The first request ends plotting and keeps the result; a second cancels at once.
#[derive(Debug, Default)]
pub struct Stop(AtomicU8);

/// The kinds of warning already given, so that an animation does not repeat one for every frame.
#[derive(Default)]
pub struct Told(RefCell<HashSet<Discriminant<Warning>>>);

impl Told {
    pub fn is_news(&self, warning: &Warning) -> bool {
        self.0.borrow_mut().insert(discriminant(warning))
    }
}

impl Watch<'_> {
    pub fn warn(&self, warning: Warning) {
        if let Some(warn) = self.warning {
            warn(warning);
        }
    }

    pub fn should_stop(&self) -> bool {
        self.stop.is_some_and(Stop::is_requested)
    }

    /// Passes on `progress`, and fails if the render has been cancelled.
    pub fn report(&self, progress: Progress) -> Result<()> {
        self.progress.inspect(|show| show(progress));
        if self.stop.is_some_and(Stop::is_cancelled) { Err(Error::Stopped) } else { Ok(()) }
    }

    /// As `report`, for work that plots no points. `done` is from 0 to 1.
    pub fn report_share(&self, done: f64) -> Result<()> {
        self.report(Progress { done, ..Progress::default() })
    }
}

impl Stop {
    #[cfg(feature = "cli")]
    pub const fn new() -> Self {
        Self(AtomicU8::new(0))
    }

    #[cfg(feature = "cli")]
    pub fn request(&self) {
        self.0.store(1 + u8::from(self.is_requested()), Ordering::Relaxed);
    }

    pub fn cancel(&self) {
        self.0.store(2, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed) > 0
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed) > 1
    }
}

/// Runs `render` with a watch that only gathers its warnings, each of them once.
pub fn with_warnings<T>(render: impl FnOnce(Watch) -> Result<T>) -> Result<(T, Vec<Warning>)> {
    let (told, warnings) = (Told::default(), RefCell::new(Vec::new()));
    let gather = |warning| warnings.borrow_mut().extend(told.is_news(&warning).then_some(warning));
    let rendered = render(Watch { warning: Some(&gather), ..Watch::default() })?;
    Ok((rendered, warnings.into_inner()))
}
