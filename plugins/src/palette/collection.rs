//! The palettes to choose from: the user's own, those imported, and the favourites on the number keys.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use cardioid_formats::folders::Folder;
use cardioid_formats::palettes;
use cardioid_scene::{self as scene, Error};

use crate::frame::{Notices, Phase};
use crate::input::Action;
use crate::view::{Active, Palette};
use crate::watch::{FileChanged, Watch};

const FIRST_FAVORITES: [&str; 9] =
    ["cardioid", "ember", "aurora", "dusk", "copper", "neon", "forest", "viridis", "ink"];

/// The palettes on offer, besides the built-in ones.
#[derive(Resource)]
pub(crate) struct PaletteCollection {
    pub(crate) own: Vec<scene::Palette>,
    /// The palettes of the last file that was imported.
    pub(crate) imported: Vec<scene::Palette>,
    /// The palettes on the keys from 1 to 9.
    pub(crate) favorites: Vec<scene::Palette>,
}

/// Asks for a file's palettes to be offered, and its first to be used.
#[derive(Message)]
pub(crate) struct ImportPalettes(pub(crate) PathBuf);

impl FromWorld for PaletteCollection {
    fn from_world(world: &mut World) -> Self {
        let notices = world.resource::<Notices>();
        let favorite = |(index, first): (usize, &str)| {
            let saved = Folder::Favorites
                .path()
                .ok()
                .map(|folder| folder.join(format!("{}.toml", index + 1)))
                .filter(|path| path.exists());
            saved
                .and_then(|path| read(&path, notices).pop())
                .unwrap_or_else(|| scene::Palette::built_in(first).expect("the window's tests open with these"))
        };
        Self {
            own: read_own(notices),
            imported: Vec::new(),
            favorites: FIRST_FAVORITES.into_iter().enumerate().map(favorite).collect(),
        }
    }
}

impl PaletteCollection {
    pub(crate) fn all(&self) -> impl Iterator<Item = &scene::Palette> {
        self.imported.iter().chain(&self.own).chain(scene::Palette::all_built_in())
    }
}

fn read(path: &Path, notices: &Notices) -> Vec<scene::Palette> {
    notices.report(palettes::read_all(path)).unwrap_or_default()
}

fn read_own(notices: &Notices) -> Vec<scene::Palette> {
    let files = notices.report(Folder::Palettes.files()).unwrap_or_default();
    files.iter().flat_map(|path| read(path, notices)).collect()
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<ImportPalettes>().add_systems(Update, (follow_actions, follow_files).in_set(Phase::Edit));
}

/// Reads the collection from the user's folders, and watches them.
pub(crate) fn folders_plugin(app: &mut App) {
    app.init_resource::<PaletteCollection>().add_systems(Startup, watch_own);
}

/// A folder that cannot be made has no palettes to watch, and saving one there will say why.
fn watch_own(watch: Res<Watch>, notices: Res<Notices>) {
    if let Ok(folder) = Folder::Palettes.created() {
        notices.report(watch.add(&folder));
    }
}

fn follow_actions(
    mut actions: MessageReader<Action>,
    mut palette: Single<&mut Palette, With<Active>>,
    mut collection: ResMut<PaletteCollection>,
    notices: Res<Notices>,
) {
    for &action in actions.read() {
        let saved: Result<(), Error> = match action {
            Action::Favorite(index) => {
                palette.0 = collection.favorites[index].clone();
                continue;
            }
            Action::SetFavorite(index) => {
                collection.favorites[index] = palette.0.clone();
                Folder::Favorites
                    .path_for(&(index + 1).to_string(), "toml")
                    .and_then(|path| palettes::save(&palette, &path))
            }
            Action::SavePalette => palettes::save_to_user_folder(&mut palette),
            _ => continue,
        };
        notices.report(saved);
    }
}

fn follow_files(
    mut imports: MessageReader<ImportPalettes>,
    mut changes: MessageReader<FileChanged>,
    mut palette: Single<&mut Palette, With<Active>>,
    mut collection: ResMut<PaletteCollection>,
    notices: Res<Notices>,
) {
    for ImportPalettes(path) in imports.read() {
        let palettes = read(path, &notices);
        if let Some(first) = palettes.first() {
            palette.0 = first.clone();
            collection.imported = palettes;
        }
    }
    if changes.read().filter(|FileChanged(path)| Folder::Palettes.holds(path)).count() > 0 {
        collection.own = read_own(&notices);
    }
}
