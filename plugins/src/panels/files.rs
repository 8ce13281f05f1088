//! The dialog for opening and saving.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy_egui::egui::{Align2, Key};
use cardioid_formats::folders::{Folder, unused_name};
use cardioid_formats::palettes;
use cardioid_scene::Error;
use egui_file_dialog::{DialogState, FileDialog};

use super::{Root, editor};
use crate::editor::{Document, SaveScript};
use crate::export::{SavePicture, Saving};
use crate::frame::{Notices, Waker};
use crate::input::Action;
use crate::palette::{ImportPalettes, Palette};
use crate::recorder::RecordVideo;
use crate::view::{Active, Load, Subject};

/// What each kind of file is called, and its extension. The first is the default.
pub(super) type Kinds = &'static [(&'static str, &'static str)];

pub(super) const VIDEOS: Kinds = &[("MP4 video", "mp4"), ("WebM video", "webm"), ("Animated GIF", "gif")];
const PICTURES: Kinds = &[
    ("PNG picture", "png"),
    ("JPEG picture", "jpg"),
    ("Cardioid scene", "toml"),
    ("Kalles Fraktaler", "kfr"),
    ("Fraktaler 3", "f3.toml"),
];
const FLAMES: Kinds =
    &[("PNG picture", "png"), ("JPEG picture", "jpg"), ("Flame", "flame"), ("Cardioid scene", "toml")];
const PALETTES: Kinds = &[("Fractint map", "map"), ("GIMP gradient", "ggr"), ("Cardioid palette", "toml")];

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

    /// The dialog itself asks before a file is replaced.
    pub(super) fn ask_for_name(&mut self, title: &str, name: &str, kinds: Kinds, reply: Reply) {
        let dialog = kinds.iter().fold(self.dialog(title), |dialog, (kind, end)| dialog.add_save_extension(kind, end));
        let name = Path::new(name).with_extension(kinds[0].1);
        let name = name.file_name().unwrap_or_default().to_string_lossy();
        self.save_with(dialog.default_save_extension(kinds[0].0).default_file_name(&name), reply);
    }

    fn save_with(&mut self, mut dialog: FileDialog, reply: Reply) {
        dialog.save_file();
        self.open = Some((dialog, reply));
    }

    fn dialog(&self, title: &str) -> FileDialog {
        let dialog =
            FileDialog::new().title(title).anchor(Align2::CENTER_CENTER, [0.0, 0.0]).default_size([700.0, 420.0]);
        self.folder.iter().fold(dialog, |dialog, folder| dialog.initial_directory(folder.clone()))
    }
}

pub(super) fn send<M: Message>(message: impl FnOnce(PathBuf) -> M + Send + Sync + 'static) -> Reply {
    Box::new(|path, world| _ = world.write_message(message(path)))
}

/// Writes the file in the background, and tells the user how that went.
pub(super) fn write(write: impl FnOnce(&Path) -> Result<(), Error> + Send + Sync + 'static) -> Reply {
    Box::new(|path, world| _ = world.spawn(Saving::begin(&path, world.resource::<Waker>(), |path, _, _| write(path))))
}

pub(super) fn draw(
    root: Res<Root>,
    mut dialogs: ResMut<Dialogs>,
    active: Single<(&Subject, &Document, &Palette), With<Active>>,
    notices: Res<Notices>,
    mut actions: MessageReader<Action>,
    mut commands: Commands,
) {
    let (subject, document, palette) = *active;
    for &action in actions.read() {
        let action = if action == Action::Save && editor::has_focus(root.ctx()) { Action::SaveScript } else { action };
        let name = &subject.source.name;
        match action {
            Action::SaveScript if let Some(file) = &document.file => {
                _ = commands.write_message(SaveScript(file.clone()))
            }
            Action::SaveScript | Action::SaveScriptAs => ask_for_script_name(&mut dialogs, document, &notices),
            Action::Open => dialogs.ask_for_file("Open a script, scene, picture, flame or location", send(Load::Named)),
            Action::Save if subject.flame().is_some() => {
                dialogs.ask_for_name("Save a picture or the flame", name, FLAMES, send(SavePicture::as_shown))
            }
            Action::Save => {
                dialogs.ask_for_name("Save a picture, scene or location", name, PICTURES, send(SavePicture::as_shown))
            }
            Action::Record => dialogs.ask_for_name("Record a video", name, VIDEOS, send(RecordVideo)),
            Action::ImportPalette => {
                dialogs.ask_for_file("Import a .map, .ggr, .gpl, .ugr, .kfp or .toml palette", send(ImportPalettes));
            }
            Action::ExportPalette => {
                let copy = palette.clone();
                dialogs.ask_for_name(
                    "Export the palette",
                    &palette.name,
                    PALETTES,
                    write(move |path| palettes::save(&copy, path)),
                );
            }
            _ => {}
        }
    }
    let Some((dialog, _)) = &mut dialogs.open else { return };
    // The dialog leaves this key to its text field.
    if root.input(|input| input.key_pressed(Key::Escape)) && !root.ctx().any_popup_open() {
        dialogs.open = None;
        return;
    }
    dialog.update(root.ctx());
    let picked = dialog.take_picked();
    if let (Some((_, reply)), Some(path)) =
        (dialogs.open.take_if(|(dialog, _)| *dialog.state() != DialogState::Open), picked)
    {
        dialogs.folder =
            path.parent().filter(|_| !Folder::Scripts.holds(&path)).map(Into::into).or(dialogs.folder.take());
        commands.queue(|world: &mut World| reply(path, world));
    }
}

fn ask_for_script_name(dialogs: &mut Dialogs, document: &Document, notices: &Notices) {
    let mut dialog = dialogs.dialog("Save the script").default_file_name(&document.file_name());
    match Folder::Scripts.created() {
        Ok(folder) => dialog = dialog.initial_directory(folder),
        Err(error) => notices.post(error),
    }
    // A script's language is known by the end of its name.
    let extension = document.source.language.extension();
    let with_ending = move |path: PathBuf| match path.extension() {
        Some(end) if end.eq_ignore_ascii_case(extension) => SaveScript(path),
        _ => SaveScript(unused_name(&path.with_added_extension(extension))),
    };
    dialogs.save_with(dialog, send(with_ending));
}
