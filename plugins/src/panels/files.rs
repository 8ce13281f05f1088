//! The dialogs for opening and saving.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy_egui::egui::Align2;
use cardioid_render::folders::{Folder, unused_name};
use egui_file_dialog::{DialogState, FileDialog};

use super::{Root, editor};
use crate::editor::{Document, SaveScript};
use crate::export::SavePicture;
use crate::frame::Notices;
use crate::input::Action;
use crate::palette::{ImportPalettes, Palette};
use crate::recorder::RecordVideo;
use crate::view::{Active, Load, Subject};

#[derive(Resource)]
pub(super) struct Dialogs {
    open: FileDialog,
    save: FileDialog,
    record: FileDialog,
    script: FileDialog,
    import_palette: FileDialog,
    export_palette: FileDialog,
}

impl Default for Dialogs {
    fn default() -> Self {
        let dialog = |title| {
            FileDialog::new().title(title).anchor(Align2::CENTER_CENTER, [0.0, 0.0]).default_size([700.0, 420.0])
        };
        Self {
            open: dialog("Open a script, scene, picture or location"),
            script: dialog("Save the script"),
            import_palette: dialog("Import a .map, .ggr, .gpl, .ugr, .kfp or .toml palette"),
            export_palette: dialog("Export the palette")
                .add_save_extension("Fractint map", "map")
                .add_save_extension("GIMP gradient", "ggr")
                .add_save_extension("Cardioid palette", "toml")
                .default_save_extension("Fractint map"),
            record: dialog("Record a video")
                .add_save_extension("MP4 video", "mp4")
                .add_save_extension("WebM video", "webm")
                .add_save_extension("Animated GIF", "gif")
                .default_save_extension("MP4 video"),
            save: dialog("Save a picture, scene or location")
                .add_save_extension("PNG picture", "png")
                .add_save_extension("Cardioid scene", "toml")
                .add_save_extension("Kalles Fraktaler", "kfr")
                .add_save_extension("Fraktaler 3", "f3.toml")
                .default_save_extension("PNG picture"),
        }
    }
}

impl Dialogs {
    pub(super) fn is_open(&self) -> bool {
        [&self.open, &self.save, &self.record, &self.script, &self.import_palette, &self.export_palette]
            .iter()
            .any(|dialog| *dialog.state() == DialogState::Open)
    }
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
        match action {
            Action::SaveScript if let Some(file) = &document.file => {
                _ = commands.write_message(SaveScript(file.clone()))
            }
            Action::SaveScript | Action::SaveScriptAs => {
                let config = dialogs.script.config_mut();
                config.default_file_name = document.file_name();
                Folder::Scripts
                    .created()
                    .map_or_else(|error| notices.post(error), |folder| config.initial_directory = folder);
                dialogs.script.save_file();
            }
            Action::Open => dialogs.open.pick_file(),
            Action::Save => ask_name(&mut dialogs.save, &subject.source.name, "png"),
            Action::Record => ask_name(&mut dialogs.record, &subject.source.name, "mp4"),
            Action::ImportPalette => dialogs.import_palette.pick_file(),
            Action::ExportPalette => ask_name(&mut dialogs.export_palette, &palette.name, "map"),
            _ => {}
        }
    }
    let Dialogs { open, save, record, script, import_palette, export_palette } = &mut *dialogs;
    let extension = document.source.language.extension();
    pass_on(&root, open, Load::Named, &mut commands);
    pass_on(&root, save, SavePicture, &mut commands);
    pass_on(&root, record, RecordVideo, &mut commands);
    pass_on(&root, import_palette, ImportPalettes, &mut commands);
    export_palette.update(root.ctx());
    if let Some(path) = export_palette.take_picked() {
        palette.save(&path).unwrap_or_else(|error| notices.post(error));
    }
    // A script's language is known by the end of its name.
    let with_ending = |path: PathBuf| match path.extension() {
        Some(end) if end.eq_ignore_ascii_case(extension) => SaveScript(path),
        _ => SaveScript(unused_name(&path.with_added_extension(extension))),
    };
    pass_on(&root, script, with_ending, &mut commands);
}

fn pass_on<M: Message>(root: &Root, dialog: &mut FileDialog, message: impl Fn(PathBuf) -> M, commands: &mut Commands) {
    dialog.update(root.ctx());
    if let Some(path) = dialog.take_picked() {
        commands.write_message(message(path));
    }
}

/// The dialog itself asks before a file is replaced.
fn ask_name(dialog: &mut FileDialog, name: &str, extension: &str) {
    let name = Path::new(name).with_extension(extension);
    dialog.config_mut().default_file_name = name.file_name().unwrap_or_default().to_string_lossy().into();
    dialog.save_file();
}
