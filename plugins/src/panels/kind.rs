//! What the panels say and offer for each kind of picture.

use cardioid_scene::Fractal;

use super::dialogs::FileKinds;

pub(super) struct PictureKind {
    /// The first section of the side panel.
    pub(super) section: Section,
    /// The view's limit, in the words of the status bar.
    pub(super) describe_limit: fn(u64) -> String,
    /// The label of the limit's field in the export dialog, if it has one there.
    pub(super) export_limit_label: Option<&'static str>,
    pub(super) save_title: &'static str,
    pub(super) saves_as: FileKinds,
}

#[derive(Clone, Copy)]
pub(super) enum Section {
    Formula,
    Flame,
}

const FIELD: PictureKind = PictureKind {
    section: Section::Formula,
    describe_limit: |limit| format!("{limit} iterations"),
    export_limit_label: None,
    save_title: "Save a picture, scene or location",
    saves_as: &[
        ("PNG picture", "png"),
        ("JPEG picture", "jpg"),
        ("Cardioid scene", "toml"),
        ("Kalles Fraktaler", "kfr"),
        ("Fraktaler 3", "f3.toml"),
    ],
};

const FLAME: PictureKind = PictureKind {
    section: Section::Flame,
    describe_limit: |limit| format!("Quality {limit}"),
    export_limit_label: Some("Quality"),
    save_title: "Save a picture or the flame",
    saves_as: &[("PNG picture", "png"), ("JPEG picture", "jpg"), ("Flame", "flame"), ("Cardioid scene", "toml")],
};

impl PictureKind {
    pub(super) fn of(fractal: &Fractal) -> &'static Self {
        if fractal.has_field() { &FIELD } else { &FLAME }
    }
}
