//! How the studio opens and saves.

use super::{NOT_OPENED, Studio};
use crate::error::{Error, Result};
use crate::formats::{Collection, Loaded, ReadOptions, Refusal, Remedy, link, palette, photo};
use crate::scene::Scene;
use crate::viewer::editor::{MapIndex, Saved, SceneSource};
use crate::viewer::file::File;
use crate::viewer::library::{Library, LibraryKind, favourites};
use crate::viewer::picker::PickerRequest;
use crate::viewer::recent::RecentFile;
use crate::viewer::ui::action::{Action, Message};
use crate::viewer::ui::browser::Browser;
use crate::viewer::ui::dialog::Dialog;
use crate::viewer::ui::keys::Command;
use crate::viewer::ui::messages::Messages;
use crate::viewer::ui::purpose::{Purpose, ReadAs};
use crate::viewer::ui::tab::PanelTab;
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
                Purpose::Read(ReadAs::Folder) => {
                    self.reading = ReadAs::Folder;
                    self.show_library(Library::of_given_folder(self.document().options.clone()));
                    page.pick_folder()
                }
                Purpose::Read(reading) => {
                    self.reading = reading;
                    page.pick_file(reading != ReadAs::Scene)
                }
                Purpose::Export(settings) => self.export(settings, name.into())?,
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
        let (title, is_for_folder) = (purpose.title(), purpose == Purpose::Read(ReadAs::Folder));
        let request =
            PickerRequest { title, folder: folder.clone(), name: name.clone(), is_for_folder };
        let system = self.picker.as_ref().map(|open| open(request, &self.context));
        self.dialogs.open(Dialog::Browse(Browser::new(purpose, folder, name, system)));
        Ok(())
    }

    pub(super) fn read(&mut self, reading: ReadAs, file: File) -> Result<()> {
        match (reading, file) {
            (ReadAs::Scene, file) => self.read_scene(file, self.document().options.clone()),
            (ReadAs::Folder, File::At(path)) => {
                self.show_library(Library::of_folder(&path, self.document().options.clone())?)
            }
            (ReadAs::Folder, file) => {
                let strip = self
                    .library
                    .as_mut()
                    .filter(|strip| matches!(strip.library.kind, LibraryKind::Folder(None)));
                strip.into_iter().for_each(|strip| strip.library.add_given_file(file.clone()));
            }
            (ReadAs::Palette, file) => {
                let name =
                    file.name().file_name().unwrap_or_default().to_string_lossy().into_owned();
                let gradients = match file {
                    File::At(path) => palette::open(&path)?,
                    File::Given { name, bytes } => {
                        palette::read(Cursor::new(bytes), name.as_ref())?
                    }
                };
                let (palette, mut notes) = gradients.pick(None)?;
                self.editor.document.scene.recolor_from_file(palette);
                if gradients.entries.len() > 1 {
                    // The first note says which gradient was taken, and the list shows that.
                    notes.remove(0);
                    self.side_panel.gradients.list_file(name, gradients);
                    self.side_panel.open(PanelTab::Gradient);
                }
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

    /// Opens a file, a folder or a checkpoint, or says why it is refused and what else might be tried.
    pub(super) fn read_scene(&mut self, file: File, options: ReadOptions) {
        let refusal = match file.entries(&options) {
            _ if file.path().is_some_and(Path::is_dir) => {
                return self.perform([Action::Read(ReadAs::Folder, file)]);
            }
            Ok(pack) if pack.entries.len() > 1 => return self.open_pack(file, pack, options),
            Ok(alone) => {
                return self.open_entry(
                    (&alone, 0),
                    &file,
                    Action::ReadWith(options.skipping(), file.clone()),
                );
            }
            Err(Refusal { remedy: Some(Remedy::AsCheckpoint), .. }) => {
                return self.open_checkpoint(file);
            }
            Err(refusal) => refusal,
        };
        let failure = Message::failure(NOT_OPENED, &refusal.error.to_string());
        self.say(match refusal.remedy {
            Some(remedy) => failure.with_remedy(remedy, file, options),
            None => failure,
        })
    }

    /// Opens entry number `index` of `file`, or says why it is refused. `skip` is the action that
    /// would open it without what cannot be drawn.
    pub(super) fn open_entry(
        &mut self,
        (entries, index): (&Collection, usize),
        file: &File,
        skip: Action,
    ) {
        let entry = &entries.entries[index];
        let failure = match entries.load(index) {
            Ok(Loaded { scene, notes }) => {
                let key = entries.key_of(index);
                return self.load((scene, notes), Some((file, key.as_deref())), entry.remedy);
            }
            Err(error) => Message::failure(NOT_OPENED, &error.to_string()),
        };
        self.say(match entry.scene.as_ref().err().and_then(|fault| fault.remedy) {
            Some(Remedy::SkipUnsupported) => failure.with_button("Open without it", skip),
            Some(remedy) => {
                failure.with_remedy(remedy, file.clone(), self.document().options.clone())
            }
            None => failure,
        })
    }

    /// `source` is a file and an entry's key. `remedy` would read the entry another way.
    pub(super) fn load(
        &mut self,
        (scene, mut notes): (Scene, Vec<String>),
        source: Option<(&File, Option<&str>)>,
        remedy: Option<Remedy>,
    ) {
        let (file, entry) = (source.map(|source| source.0), source.and_then(|source| source.1));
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
        // The entries of a pack would crowd every other file out of a page's list.
        let is_alone = |name: &&str| entry.is_none() && !favourites::is_key(name);
        let name = file.and_then(File::given_name).filter(is_alone);
        name.inspect(|&name| self.note_link(name.to_owned()));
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
        // A lone formula is all that there is to edit, so its text is shown at once.
        if self.document().scene.is_single_formula() {
            self.editor.selected = Some(MapIndex::Main(0));
        }
    }

    pub fn reload_if_changed(&mut self) {
        if !self.document().has_changed_file() {
            return;
        }
        match self.displacing(None, |studio| studio.editor.document.reload()) {
            Ok(notes) => {
                let notes = Message::notes(&notes).map(|notes| notes.text).unwrap_or_default();
                self.messages.withdraw(NOT_OPENED);
                if let Some((strip, path)) = self.library.as_mut().zip(self.editor.document.path())
                {
                    strip.library.read_again(path);
                }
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
        self.library.iter_mut().for_each(|strip| strip.library.read_again(&path));
        if then_quit && !self.document().has_unsaved_edits() {
            self.quit();
        }
        Ok(())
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
