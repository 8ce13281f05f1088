//! The components that say what a view shows.

mod clipboard;
mod glide;
mod history;
mod loading;
mod undo;
mod viewport;

use std::borrow::Cow;
use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use cardioid_formats::{Opened, Pack};
use cardioid_scene::{self as scene, Fractal, Limit, Scene, limits};

pub(crate) use glide::Shown;
pub(crate) use history::History;
pub(crate) use loading::{Load, Loader, Loading};
pub(crate) use undo::Undo;
pub(crate) use viewport::Viewport;

use crate::camera::{Autopilot, Hunt};
use crate::canvas::Canvas;
use crate::editor::Document;
use crate::flame::Genome;
use crate::frame::Phase;
use crate::input::Action;
use crate::palette::{Coloring, Cycle, Palette};
use crate::recorder::{self, ZoomPath};

/// Marks the view that the panels and keys act on.
#[derive(Component)]
pub(crate) struct Active;

/// The fractal that a view draws.
#[derive(Component, Clone, Deref)]
pub(crate) struct Subject(pub(crate) Arc<Fractal>);

impl PartialEq for Subject {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(self, other)
    }
}

/// Where a view is headed. [`Shown`] follows it.
#[derive(Component, Clone, PartialEq, Deref, DerefMut)]
pub(crate) struct View(pub(crate) scene::View);

#[derive(Component, Clone, PartialEq, Deref, DerefMut)]
pub(crate) struct Iteration(pub(crate) scene::Iteration);

/// The samples that each pixel gets once the view is at rest.
#[derive(Component, Clone, Copy, PartialEq)]
pub(crate) struct Samples(pub(crate) u32);

/// Whether a held key or button is changing the view on every frame.
#[derive(Component, Default, PartialEq)]
pub(crate) struct Flying(pub(crate) bool);

/// The file of many entries that a view came from.
#[derive(Component)]
pub(crate) struct Siblings(pub(crate) Option<Arc<Pack>>);

pub(crate) fn components(Opened { scene, fractal, warnings, script, pack }: Opened) -> impl Bundle {
    (
        (Document::opened(&fractal.source, script), Siblings(pack.map(Arc::new)), Genome::default()),
        (Subject(Arc::new(fractal)), Iteration(scene.iteration), Samples(scene.samples)),
        (Loader::new(warnings), Hunt::default(), Autopilot::default(), recorder::components(scene.path)),
        (Shown::new(scene.view.clone()), History::new(scene.view.clone()), View(scene.view), Flying::default()),
        (Palette(scene.palette), Coloring(scene.coloring), Cycle::default(), Undo::default()),
        (Viewport::new(scene.size), Canvas::default()),
    )
}

/// The components that make up a [`Scene`].
#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Settings {
    pub(crate) subject: &'static mut Subject,
    pub(crate) view: &'static mut View,
    pub(crate) iteration: &'static mut Iteration,
    pub(crate) samples: &'static mut Samples,
    pub(crate) palette: &'static mut Palette,
    pub(crate) coloring: &'static mut Coloring,
    pub(crate) path: &'static mut ZoomPath,
    pub(crate) viewport: &'static mut Viewport,
}

/// Bevy makes one type for reading them and another for writing, and no way from the one to the other.
macro_rules! impl_reading {
    ($($item:ident),*) => {$(
        impl $item<'_, '_> {
            pub(crate) fn scene(&self) -> Scene {
                Scene { path: self.path.0.clone(), ..self.still_scene() }
            }

            pub(crate) fn still_scene(&self) -> Scene {
                Scene {
                    path: scene::ZoomPath::default(),
                    seed: self.subject.seed,
                    samples: self.samples.0,
                    size: self.viewport.pixels,
                    fractal: self.subject.source.clone(),
                    iteration: self.iteration.0.clone(),
                    view: self.view.0.clone(),
                    coloring: self.coloring.0,
                    palette: self.palette.0.clone(),
                }
            }

            /// The whole of the fractal, in the plane that is on show.
            pub(crate) fn home_view(&self) -> scene::View {
                self.viewport.fitted(self.subject.home_view(self.iteration.julia.is_some()))
            }

        }
    )*};
}

impl_reading!(SettingsItem, SettingsReadOnlyItem);

impl SettingsReadOnlyItem<'_, '_> {
    /// For a new tab on `scene`, with this fractal.
    pub(crate) fn reopened(&self, scene: Scene) -> Opened {
        Opened::of(scene, Fractal::clone(self.subject))
    }
}

impl SettingsItem<'_, '_> {
    /// The path, with the keyframes of a plain dive filled in.
    pub(crate) fn explicit_path(&self) -> Cow<'_, scene::ZoomPath> {
        let mut path = Cow::Borrowed(&self.path.0);
        if path.keyframes.is_empty() {
            path.to_mut().fill_with_dive(&self.still_scene(), &self.subject);
        }
        path
    }

    pub(crate) fn make_keyframes_explicit(&mut self) {
        if let Cow::Owned(path) = self.explicit_path() {
            self.path.0 = path;
        }
    }

    /// Takes on all of a scene but its fractal, path, size and samples. What is the same is not marked as changed.
    fn adopt(&mut self, scene: Scene) {
        self.view.set_if_neq(View(scene.view));
        self.iteration.set_if_neq(Iteration(scene.iteration));
        self.palette.set_if_neq(Palette(scene.palette));
        self.coloring.set_if_neq(Coloring(scene.coloring));
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((clipboard::plugin, glide::plugin, history::plugin, loading::plugin, undo::plugin))
        .add_systems(Update, follow_actions.in_set(Phase::Edit));
}

fn follow_actions(mut actions: MessageReader<Action>, active: Single<(Settings, &mut History), With<Active>>) {
    let (mut settings, mut history) = active.into_inner();
    for action in actions.read() {
        let limit = settings.iteration.limit.steps();
        match action {
            Action::Home => {
                history.end_move();
                settings.view.0 = settings.home_view();
            }
            Action::Upright => settings.view.rotation = 0.0,
            Action::Back => history.back(&mut settings.view),
            Action::Forward => history.forward(&mut settings.view),
            Action::MoreIterations => {
                settings.iteration.limit = Limit::Fixed((limit * 2).min(*limits::ITERATIONS.end()))
            }
            Action::FewerIterations => {
                settings.iteration.limit = Limit::Fixed((limit / 2).max(*limits::ITERATIONS.start()))
            }
            _ => {}
        }
    }
}
