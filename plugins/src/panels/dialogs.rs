//! The file dialog, which any panel can ask to open.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy_egui::egui::{Align2, Key};
use cardioid_formats::folders::Folder;
use cardioid_scene::Error;
use egui_file_dialog::{DialogState, FileDialog};

use super::root::Root;
use crate::export::SaveJob;
use crate::frame::Waker;

/// What each kind of file is called, and its extension. The first is the default.
pub(super) type FileKinds = &'static [(&'static str, &'static str)];

pub(super) const VIDEOS: FileKinds = &[("MP4 video", "mp4"), ("WebM video", "webm"), ("Animated GIF", "gif")];
/// What is done with the file that the user picks.
type Reply = Box<dyn FnOnce(PathBuf, &mut World) + Send + Sync>;

#[derive(Resource, Default)]
pub(super) struct Dialogs {
    open: Option<(FileDialog, Reply)>,
    /// Where the last file was picked.
    folder: Option<PathBuf>,
}

impl Dialogs {
    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(super) fn ask_for_file(&mut self, title: &str, reply: Reply) {
        let mut dialog = self.dialog(title);
        dialog.pick_file();
        self.open = Some((dialog, reply));
    }

    /// Asks for a name to save under. The dialog itself asks before a file is replaced.
    pub(super) fn ask_for_name(&mut self, title: &str, name: &str, kinds: FileKinds, reply: Reply) {
        let dialog = kinds.iter().fold(self.dialog(title), |dialog, (kind, end)| dialog.add_save_extension(kind, end));
        let name = Path::new(name).with_extension(kinds[0].1);
        let name = name.file_name().unwrap_or_default().to_string_lossy();
        self.save_with(dialog.default_save_extension(kinds[0].0).default_file_name(&name), reply);
    }

    /// Draws the dialog if one is open, and replies once a file is picked.
    pub(super) fn draw(&mut self, root: &Root, commands: &mut Commands) {
        let Some((dialog, _)) = &mut self.open else { return };
        // The dialog leaves this key to its text field.
        if root.input(|input| input.key_pressed(Key::Escape)) && !root.ctx().any_popup_open() {
            self.open = None;
            return;
        }
        dialog.update(root.ctx());
        let picked = dialog.take_picked();
        if *dialog.state() == DialogState::Open {
            return;
        }
        let Some((_, reply)) = self.open.take() else { return };
        let Some(path) = picked else { return };
        if let Some(folder) = path.parent()
            && !Folder::Scripts.holds(&path)
        {
            self.folder = Some(folder.into());
        }
        commands.queue(|world: &mut World| reply(path, world));
    }

    pub(super) fn save_with(&mut self, mut dialog: FileDialog, reply: Reply) {
        dialog.save_file();
        self.open = Some((dialog, reply));
    }

    pub(super) fn dialog(&self, title: &str) -> FileDialog {
        let dialog =
            FileDialog::new().title(title).anchor(Align2::CENTER_CENTER, [0.0, 0.0]).default_size([700.0, 420.0]);
        match &self.folder {
            Some(folder) => dialog.initial_directory(folder.clone()),
            None => dialog,
        }
    }
}

/// A reply that sends a message.
pub(super) fn send<M: Message>(message: impl FnOnce(PathBuf) -> M + Send + Sync + 'static) -> Reply {
    Box::new(|path, world| {
        world.write_message(message(path));
    })
}

/// A reply that writes the file in the background, and tells the user how that went.
pub(super) fn write(write: impl FnOnce(&Path) -> Result<(), Error> + Send + Sync + 'static) -> Reply {
    Box::new(|path, world| {
        let saving = SaveJob::begin(&path, world.resource::<Waker>(), |path, _, _| write(path));
        world.spawn(saving);
    })
}
