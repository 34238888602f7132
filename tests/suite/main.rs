//! The program and the library as their users meet them, on both engines.

mod animation;
mod building;
mod checkpoints;
mod color;
mod command_line;
mod density;
mod drafts;
mod flames;
mod games;
mod layers;
mod posters;
#[path = "../support/mod.rs"]
mod support;
mod window;
mod zoom;
