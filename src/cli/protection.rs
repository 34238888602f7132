//! Which existing files a command may replace. Every command asks here, before it does any work.

use super::usage;
use crate::formats::{self, SceneFormat};
use same_file::Handle;
use std::path::Path;

#[derive(clap::Args, Default)]
pub struct OverwriteArgs {
    /// Replace files that are otherwise protected: an input, or another's file at a name that the command makes up
    #[arg(long)]
    overwrite: bool,
}

/// A file that a command reads; `-` is standard input.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// The source of the scene that the command goes on to draw or convert.
    Scene(&'a Path),
    Other(&'a Path),
}

/// What an output will hold.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    SceneText(SceneFormat, &'a str),
    PngWithScene,
    Other,
}

pub struct Protection<'a> {
    inputs: Vec<Input<'a>>,
    is_waived: bool,
}

impl OverwriteArgs {
    pub fn protecting<'a>(&self, inputs: impl IntoIterator<Item = Input<'a>>) -> Protection<'a> {
        Protection { inputs: inputs.into_iter().collect(), is_waived: self.overwrite }
    }
}

impl Protection<'_> {
    /// Refuses an output that is an input, unless the new file will hold all that the old one did.
    pub fn check(&self, output: &Path, content: Content) -> anyhow::Result<()> {
        let Some(target) = handle(output).filter(|_| !self.is_waived && output != "-") else {
            return Ok(());
        };
        for &input in &self.inputs {
            let (Input::Scene(path) | Input::Other(path)) = input;
            let is_kept = || matches!(input, Input::Scene(_)) && content.holds_all_of(output);
            if handle(path).as_ref() == Some(&target) && !is_kept() {
                let what = match path.to_str() {
                    Some("-") => "standard input".to_owned(),
                    _ if path == output => "an input".to_owned(),
                    _ => format!("the same file as the input {}", path.display()),
                };
                return Err(refusal(output, format!("is {what}, and some of it would be lost")));
            }
        }
        Ok(())
    }

    /// As `check`, for a name that the command has made up. A file that is there already is
    /// replaced only if it is empty, or if `is_redone` says that the command is making it again.
    pub fn check_made_up(
        &self,
        output: &Path,
        is_redone: impl FnOnce() -> bool,
    ) -> anyhow::Result<()> {
        self.check(output, Content::Other)?;
        if self.protects(output) && !is_redone() {
            return Err(refusal(output, "exists, and is not from this command"));
        }
        Ok(())
    }

    /// Whether `check_made_up` would have to call `is_redone` for this path.
    pub fn protects(&self, output: &Path) -> bool {
        !self.is_waived && output.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
    }
}

fn refusal(output: &Path, cause: impl std::fmt::Display) -> anyhow::Error {
    usage(format_args!("{} {cause}; name another output, or give --overwrite", output.display()))
}

impl Content<'_> {
    /// Whether this content keeps all that the file `old` holds. Flags may have changed the scene,
    /// but that is an edit that the user asked for.
    fn holds_all_of(self, old: &Path) -> bool {
        match self {
            Self::SceneText(format, text) => std::fs::read_to_string(old).is_ok_and(|old| {
                old == text || format == SceneFormat::Toml && formats::is_only_a_scene(&old)
            }),
            Self::PngWithScene => formats::scene_in_png(old).is_some(),
            Self::Other => false,
        }
    }
}

/// A file's identity, whatever path or link leads to it. Opening a pipe would wait, so it has none.
fn handle(path: &Path) -> Option<Handle> {
    if path == "-" {
        return Handle::stdin().ok();
    }
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

/// Refuses two outputs that would end as one file. `--overwrite` does not waive this.
pub fn check_distinct(outputs: &[&Path]) -> anyhow::Result<()> {
    let targets: Vec<_> = outputs.iter().map(|path| crate::output::target_of(path).ok()).collect();
    for (index, target) in targets.iter().enumerate() {
        if target.is_some() && targets[..index].contains(target) {
            let name = outputs[index].display();
            return Err(usage(format_args!("{name} is named for two purposes")));
        }
    }
    Ok(())
}
