//! The program and the library as their users meet them, on both engines.

mod animation;
mod building;
mod checkpoints;
mod circles;
mod color;
mod command_line;
mod density;
mod devices;
mod dialects;
mod drafts;
mod even;
mod faults;
mod files;
mod flame_zoom;
mod flames;
mod formulas;
mod games;
mod keyframes;
mod layers;
mod library;
mod library_files;
mod library_front_ends;
mod platforms;
mod posters;
mod protection;
mod random;
mod space;
mod spilling;
mod stopping;
#[path = "../support/mod.rs"]
mod support;
mod traces;
mod version_1;
mod video;
mod window;
mod zoom;
