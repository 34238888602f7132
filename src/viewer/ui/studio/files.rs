//! How the studio opens, saves and exports.

use super::Studio;
use crate::error::{Error, Result};
use crate::formats::{self, Collection, Loaded, link, palette, photo};
use crate::scene::Scene;
use crate::viewer::editor::Provenance;
use crate::viewer::picker::Request;
use crate::viewer::recent::RecentFile;
use crate::viewer::ui::action::File;
use crate::viewer::ui::browser::Browser;
use crate::viewer::ui::dialog::Dialog;
use crate::viewer::ui::export::Job;
use crate::viewer::ui::messages::Messages;
use crate::viewer::ui::purpose::{Product, Purpose, Reading};
use crate::viewer::ui::tracing::Tracing;
use std::io::{BufReader, Cursor};
use std::path::{Path, PathBuf};

impl Studio {
    pub(super) fn browse(&mut self, purpose: Purpose) {
        let name = purpose.file_name(&self.document().scene.name);
        if let Some(own) = &mut self.in_page {
            let (page, name) = (own.page.clone(), name.unwrap_or_default());
            return match purpose {
                Purpose::Read(reading) => {
                    own.reading = reading;
                    page.pick_file(reading != Reading::Scene)
                }
                Purpose::Export(product) => self.export(product, name.into()),
                Purpose::Save { .. } => {
                    page.download(&name, self.document().whole().to_toml().as_bytes());
                    self.editor.document.mark_saved();
                    self.note_link(name);
                }
            };
        }
        let latest = self.keeper.recent.files.first().map(|own| Path::new(&own.address));
        let near = self.document().path().or(latest).and_then(|own| std::path::absolute(own).ok());
        let beside = near.and_then(|own| Some(own.parent()?.to_owned())).filter(|own| own.is_dir());
        let folder = beside.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let request =
            Request { title: purpose.title(), folder: folder.clone(), name: name.clone() };
        let system = self.picker.as_ref().map(|open| open(request, &self.context));
        self.dialogs.open(Dialog::Browse(Browser::new(purpose, folder, name, system)));
    }

    pub(super) fn read(&mut self, reading: Reading, file: File) -> Result<()> {
        let options = &self.editor.document.options;
        match (reading, file) {
            (Reading::Scene, File::At(path)) => {
                self.take_in(formats::open(&path, options)?, Some(path))?
            }
            (Reading::Scene, File::Given { name, bytes }) => {
                self.take_in(formats::read(&bytes[..], Path::new(&name), options)?, None)?;
                if !self.dialogs.is_open() {
                    self.note_link(name);
                }
            }
            (Reading::Palette, file) => {
                let gradients = match file {
                    File::At(path) => palette::open(&path)?,
                    File::Given { name, bytes } => {
                        palette::read(Cursor::new(bytes), name.as_ref())?
                    }
                };
                let (palette, notes) = gradients.pick(None)?;
                self.editor.document.scene.recolor_from_file(palette);
                self.tell_all(&notes);
            }
            (Reading::Tracing, file) => {
                let picture = match file {
                    File::At(path) => {
                        let file = std::fs::File::open(&path).map_err(Error::reading(&path))?;
                        photo::read(BufReader::new(file), &path)?
                    }
                    File::Given { name, bytes } => photo::read(Cursor::new(bytes), name.as_ref())?,
                };
                if let Some((view, size)) = &self.canvas.shown {
                    let shape = f64::from(size.width) / f64::from(size.height);
                    self.canvas.overlays.tracing =
                        Some(Tracing::new(picture, (view, shape), &mut self.editor));
                }
            }
        }
        Ok(())
    }

    pub(super) fn paste(&mut self, text: &str) -> Result<()> {
        let options = &self.editor.document.options;
        self.take_in(formats::read(text.as_bytes(), Path::new("pasted"), options)?, None)
    }

    fn take_in(&mut self, collection: Collection, path: Option<PathBuf>) -> Result<()> {
        if collection.entries.len() > 1 {
            self.dialogs.open(Dialog::Entries { collection, path, filter: String::new() });
            return Ok(());
        }
        collection.load(0).map(|loaded| self.load(loaded, path.as_deref(), None))
    }

    pub(super) fn load(
        &mut self,
        Loaded { scene, mut notes }: Loaded,
        path: Option<&Path>,
        entry: Option<&str>,
    ) {
        if !scene.keyframes.is_empty() && !self.timeline.is_shown {
            notes.push(format!("it has {} keyframes; K shows them", scene.keyframes.len() + 1));
        }
        self.messages = Messages::default();
        self.replace_scene(scene, Provenance::Stored(path, entry));
        self.tell_all(&notes);
        path.inspect(|path| self.note_path(path));
    }

    /// While an animation is being made, a scene takes the place of one keyframe and not of all.
    pub(super) fn replace_scene(&mut self, scene: Scene, provenance: Provenance) {
        let is_animating = self.timeline.is_shown || matches!(provenance, Provenance::Edit);
        let joins = is_animating && self.document().has_keyframes() && scene.keyframes.is_empty();
        self.editor.turn_to(|own| {
            if joins { own.replace_keyframe(scene) } else { own.load(scene, provenance) }
        });
        self.playback.is_paused = false;
    }

    pub(super) fn save(&mut self, path: Option<PathBuf>, then_quit: bool) -> Result<()> {
        let Some(path) = path.or_else(|| self.document().own_path().map(Path::to_owned)) else {
            self.browse(Purpose::Save { then_quit });
            return Ok(());
        };
        let (losses, file) = (self.editor.document.save(&path)?, path.display());
        self.tell(match losses.is_empty() {
            true => format!("Saved {file}."),
            false => format!("Wrote {file}, which cannot hold {}.", losses.join("; ")),
        });
        self.note_path(&path);
        if then_quit && !self.document().has_unsaved_edits() {
            self.quit();
        }
        Ok(())
    }

    pub(super) fn export(&mut self, Product { is_movie, size }: Product, path: PathBuf) {
        let job = match &self.canvas.wanted {
            _ if is_movie => Job::Movie(
                self.document().keyframes().0.into_iter().cloned().collect(),
                self.timeline.pace(),
            ),
            Some(wanted) => Job::Picture(Box::new(Scene {
                camera: wanted.view.camera(),
                ..self.shown_scene().clone()
            })),
            None => return,
        };
        self.exports.start(job, size, path);
    }

    pub(super) fn note_path(&mut self, path: &Path) {
        let whole =
            std::path::absolute(path).ok().and_then(|own| own.into_os_string().into_string().ok());
        if let (Some(address), Some(name)) = (whole, path.file_name()) {
            self.keeper
                .note_file(RecentFile { name: name.to_string_lossy().into_owned(), address });
        }
    }

    fn note_link(&mut self, name: String) {
        self.keeper
            .note_file(RecentFile { name, address: link::fragment(&self.document().whole()) });
    }

    fn tell_all(&mut self, notes: &[String]) {
        if !notes.is_empty() {
            self.tell(notes.join(". "));
        }
    }
}
