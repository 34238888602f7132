//! Flags that aim the camera.

use super::{given, number_in};
use crate::animate::center_for_empty_view;
use crate::cli::console;
use crate::plan::Address;
use crate::scene::{Place, Projection, Scene};
use crate::system::System;
use crate::words::parse_number;

/// A lesser zoom shows enough of the picture for its user to aim by.
const MIN_MOVED_ZOOM: f64 = 32.0;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Camera")]
pub struct CameraArgs {
    /// The point at the image's centre, to any number of digits; y points up [default: the scene's, else fitted]
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    center: Option<Place>,
    /// Centre on the point with this history, latest map first. (0,1)x9 repeats a block nine
    /// times; a last (0,1) repeats for ever
    #[arg(long, value_name = "MAP,...", conflicts_with = "center")]
    address: Option<Address>,
    /// The world height of the image [default: the scene's, else fitted]
    #[arg(long, value_name = "H", allow_hyphen_values = true, value_parser = parse_number)]
    span: Option<f64>,
    /// Magnify that view. Without --center, an empty view of a flame or a Julia set moves onto it
    #[arg(long, value_name = "Z", allow_hyphen_values = true, value_parser = parse_number)]
    zoom: Option<f64>,
    /// Turn the picture counter-clockwise
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, value_parser = parse_number)]
    rotate: Option<f64>,
    /// First turn space about y, so that z, which points at the viewer, moves to the right [default: the scene's, else 0]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, value_parser = parse_number)]
    yaw: Option<f64>,
    /// Then turn it about x, to look from above [default: the scene's, else 0]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, value_parser = parse_number)]
    pitch: Option<f64>,
    /// The attractor's radius over the eye's distance from its middle; 0 is a parallel projection
    #[arg(long, value_name = "P", allow_hyphen_values = true, value_parser = number_in(0.0, Projection::MAX_PERSPECTIVE))]
    perspective: Option<f64>,
}

impl CameraArgs {
    pub fn given(&self) -> Vec<&'static str> {
        given([
            ("--center", self.center.is_some()),
            ("--address", self.address.is_some()),
            ("--span", self.span.is_some()),
            ("--zoom", self.zoom.is_some()),
            ("--rotate", self.rotate.is_some()),
            ("--yaw", self.yaw.is_some()),
            ("--pitch", self.pitch.is_some()),
            ("--perspective", self.perspective.is_some()),
        ])
    }

    pub fn apply(&self, scene: &mut Scene) -> crate::Result<()> {
        self.turn(scene);
        let addressed = self.address.as_ref().map(|address| address.place(&System::lower(scene)?));
        self.aim(scene, addressed.transpose()?);
        Ok(())
    }

    /// Moves a `--zoom` that was given no centre, and would show nothing, onto the attractor.
    pub fn keep_on_attractor(&self, scene: &mut Scene) -> crate::Result<()> {
        let is_aimed = self.center.is_some() || self.address.is_some();
        if is_aimed || self.zoom.is_none_or(|zoom| zoom < MIN_MOVED_ZOOM) {
            return Ok(());
        }
        if let Some(center) = center_for_empty_view(scene, super::usual_size(scene))? {
            console::note(format_args!(
                "note: the middle is empty, so the zoom is at --center {center}"
            ));
            scene.camera.center = Some(center);
        }
        Ok(())
    }

    /// As `apply`, for a later keyframe. `--address` names a point of the `first` keyframe.
    pub fn apply_after(&self, first: &Scene, scene: &mut Scene) {
        self.turn(scene);
        self.aim(scene, self.address.as_ref().and(first.camera.center.clone()));
    }

    fn turn(&self, Scene { projection, .. }: &mut Scene) {
        projection.yaw_degrees = self.yaw.unwrap_or(projection.yaw_degrees);
        projection.pitch_degrees = self.pitch.unwrap_or(projection.pitch_degrees);
        projection.perspective = self.perspective.unwrap_or(projection.perspective);
    }

    fn aim(&self, Scene { camera, .. }: &mut Scene, addressed: Option<Place>) {
        camera.center = addressed.or(self.center.clone()).or(camera.center.take());
        if self.span.is_some() {
            (camera.span, camera.zoom) = (self.span, 1.0);
        }
        camera.zoom *= self.zoom.unwrap_or(1.0);
        camera.rotate_degrees += self.rotate.unwrap_or(0.0);
    }
}
