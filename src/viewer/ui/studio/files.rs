//! How the studio opens, saves and exports.

use super::{NOT_OPENED, Studio};
use crate::error::{Error, Result};
use crate::formats::{self, Loaded, ReadOptions, Refusal, Remedy, link, palette, photo};
use crate::scene::{Background, Scene};
use crate::viewer::editor::{Saved, SceneSource};
use crate::viewer::picker::PickerRequest;
use crate::viewer::recent::RecentFile;
use crate::viewer::ui::action::{Action, File, Message};
use crate::viewer::ui::browser::Browser;
use crate::viewer::ui::dialog::Dialog;
use crate::viewer::ui::export::ExportJob;
use crate::viewer::ui::keys::Command;
use crate::viewer::ui::messages::Messages;
use crate::viewer::ui::purpose::{Product, Purpose, ReadAs};
use crate::viewer::ui::tracing::Tracing;
use std::io::{BufReader, Cursor};
use std::path::{Path, PathBuf};

impl Studio {
    pub(super) fn browse(&mut self, purpose: Purpose) -> Result<()> {
        let name = purpose.file_name(&self.document().scene.name);
        let is_save = matches!(purpose, Purpose::Save { .. });
        let scene = is_save.then(|| self.document().checked()).transpose()?;
        if let Some(page) = self.page.clone() {
            let name = name.unwrap_or_default();
            match purpose {
                Purpose::Read(reading) => {
                    self.reading = reading;
                    page.pick_file(reading != ReadAs::Scene)
                }
                Purpose::Export(product) => self.export(product, name.into(), None),
                Purpose::Save { .. } => {
                    scene.inspect(|scene| page.download(&name, scene.to_toml().as_bytes()));
                    self.editor.document.mark_saved();
                    self.note_link(name);
                }
            }
            return Ok(());
        }
        let recent = self.keeper.recent_files();
        let latest = recent.first().map(|file| Path::new(&file.address));
        let beside = self.document().path().or(latest).and_then(Path::parent);
        let beside = beside.filter(|folder| folder.is_dir()).map(Path::to_owned);
        let folder = beside.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let request =
            PickerRequest { title: purpose.title(), folder: folder.clone(), name: name.clone() };
        let system = self.picker.as_ref().map(|open| open(request, &self.context));
        self.dialogs.open(Dialog::Browse(Browser::new(purpose, folder, name, system)));
        Ok(())
    }

    pub(super) fn read(&mut self, reading: ReadAs, file: File) -> Result<()> {
        match (reading, file) {
            (ReadAs::Scene, file) => self.read_scene(file, self.document().options.clone()),
            (ReadAs::Palette, file) => {
                let gradients = match file {
                    File::At(path) => palette::open(&path)?,
                    File::Given { name, bytes } => {
                        palette::read(Cursor::new(bytes), name.as_ref())?
                    }
                };
                let (palette, notes) = gradients.pick(None)?;
                self.editor.document.scene.recolor_from_file(palette);
                Message::notes(&notes).into_iter().for_each(|notes| self.say(notes));
            }
            (ReadAs::Tracing, file) => {
                let picture = match file {
                    File::At(path) => {
                        let file = std::fs::File::open(&path).map_err(Error::reading(&path))?;
                        photo::read(BufReader::new(file), &path)?
                    }
                    File::Given { name, bytes } => photo::read(Cursor::new(bytes), name.as_ref())?,
                };
                if let Some(size) = self.canvas.size {
                    let view = &self.editor.view(size);
                    let shape = f64::from(size.width) / f64::from(size.height);
                    self.canvas.overlays.tracing =
                        Some(Tracing::new(picture, (view, shape), &mut self.editor));
                }
            }
        }
        Ok(())
    }

    /// Opens a file, lists its entries, or says why it is refused and what else might be tried.
    pub(super) fn read_scene(&mut self, file: File, options: ReadOptions) {
        let read = match &file {
            File::At(path) => formats::open(path, &options),
            File::Given { name, bytes } => formats::read(&bytes[..], Path::new(name), &options),
        };
        let Refusal { error, remedy } = match read {
            Ok(collection) if collection.entries.len() > 1 => {
                let filter = String::new();
                return self.dialogs.open(Dialog::Entries { collection, file, options, filter });
            }
            Ok(collection) => match (collection.load(0), &collection.entries[0]) {
                (Ok(loaded), entry) => return self.load((loaded, entry.remedy), Some(&file), None),
                (Err(error), entry) => Refusal {
                    error,
                    remedy: entry.scene.as_ref().err().and_then(|fault| fault.remedy),
                },
            },
            Err(refusal) => refusal,
        };
        let failure = Message::failure(NOT_OPENED, &error.to_string());
        self.say(match remedy {
            Some(remedy) => failure.with_remedy(remedy, file, options),
            None => failure,
        })
    }

    /// `remedy` is the option that would read the entry another way.
    pub(super) fn load(
        &mut self,
        (Loaded { scene, mut notes }, remedy): (Loaded, Option<Remedy>),
        file: Option<&File>,
        entry: Option<&str>,
    ) {
        let hides_keyframes = !scene.keyframes.is_empty() && !self.timeline.is_shown;
        notes.extend(
            hides_keyframes.then(|| format!("it has {} keyframes", scene.keyframes.len() + 1)),
        );
        let path = file.and_then(File::path);
        self.replace_scene(scene, SceneSource::Stored(path, entry));
        if let Some(mut notes) = Message::notes(&notes) {
            if let (Some(Remedy::Columns), Some(file)) = (remedy, file) {
                notes = notes.with_remedy(
                    Remedy::Columns,
                    file.clone(),
                    self.document().options.clone(),
                );
            }
            if hides_keyframes {
                notes = notes.with_button("Show the timeline", Action::Run(Command::Timeline));
            }
            self.say(notes);
        }
        path.inspect(|path| self.note_path(path));
        file.and_then(File::given_name).inspect(|&name| self.note_link(name.to_owned()));
    }

    /// While an animation is being made, a scene takes the place of one keyframe and not of all.
    pub(super) fn replace_scene(&mut self, scene: Scene, source: SceneSource) {
        let is_animating = self.timeline.is_shown || matches!(source, SceneSource::Edit);
        if is_animating && self.document().has_keyframes() && scene.keyframes.is_empty() {
            self.editor.replace_keyframe(scene);
        } else {
            self.editor.turn_to(|document| document.load(scene, source));
        }
        self.start_afresh();
    }

    /// Clears the messages, the pause and the preview of the previous scene.
    pub(super) fn start_afresh(&mut self) {
        (self.messages, self.playback.is_paused) = (Messages::default(), false);
        self.timeline.leave_preview();
    }

    pub fn reload_if_changed(&mut self) {
        if !self.document().has_changed_file() {
            return;
        }
        match self.displacing(None, |studio| studio.editor.document.reload()) {
            Ok(notes) => {
                let notes = Message::notes(&notes).map(|notes| notes.text).unwrap_or_default();
                self.messages.withdraw(NOT_OPENED);
                self.tell(format!(
                    "The file changed and was read again. Undo brings back what was here. {notes}"
                ))
            }
            Err(error) => self.fail(NOT_OPENED, error),
        }
    }

    pub(super) fn save(&mut self, path: Option<PathBuf>, then_quit: bool) -> Result<()> {
        let Some(path) = path.or_else(|| self.document().own_path().map(Path::to_owned)) else {
            return self.browse(Purpose::Save { then_quit });
        };
        let (Saved { entry, losses }, file) = (self.editor.document.save(&path)?, path.display());
        let what = entry.map_or(file.to_string(), |entry| format!("“{entry}” in {file}"));
        self.tell(match losses.is_empty() {
            true => format!("Saved {what}."),
            false => format!("Wrote {what}, which cannot hold {}.", losses.join("; ")),
        });
        self.note_path(&path);
        if then_quit && !self.document().has_unsaved_edits() {
            self.quit();
        }
        Ok(())
    }

    /// A `backing` takes the place of a transparent background.
    pub(super) fn export(&mut self, product: Product, path: PathBuf, backing: Option<Background>) {
        let backed = |scene: &Scene| {
            let mut scene = scene.clone();
            let backing = backing.filter(|_| scene.look.is_transparent());
            scene.look.background = backing.unwrap_or(scene.look.background);
            scene
        };
        let job = match &self.canvas.wanted {
            _ if product.is_movie => ExportJob::Movie(
                self.document().keyframes().0.into_iter().map(backed).collect(),
                self.document().timing,
            ),
            Some(wanted) => ExportJob::Picture(Box::new(Scene {
                camera: wanted.view.camera(),
                ..backed(self.shown_scene())
            })),
            None => return,
        };
        self.exports.start(job, product, path);
    }

    pub(super) fn note_path(&mut self, path: &Path) {
        let whole = std::path::absolute(path)
            .ok()
            .and_then(|full| full.into_os_string().into_string().ok());
        if let (Some(address), Some(name)) = (whole, path.file_name()) {
            self.keeper
                .note_file(RecentFile { name: name.to_string_lossy().into_owned(), address });
        }
    }

    fn note_link(&mut self, name: String) {
        self.keeper
            .note_file(RecentFile { name, address: link::fragment(&self.document().whole()) });
    }
}
