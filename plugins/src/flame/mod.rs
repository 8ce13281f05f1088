//! Editing a flame. Panels and markers change its [`Genome`], which is written out as the view's text.

mod genome;
mod mutations;
mod triangles;

use bevy::prelude::*;
use cardioid_flame::Flame;
use cardioid_formats::{Opened, open};
use cardioid_scene as scene;

use crate::view::{Active, CompiledFractal, Loading, SceneParts, View};

pub(crate) use self::genome::{FlameEditor, Genome};
pub(crate) use self::mutations::{MUTATION_SIZE, Mutations};
pub(crate) use self::triangles::Corner;
use crate::editor::{Document, Sending};
use crate::frame::{Background, Notices, Phase, Waker};
use crate::input::Action;
use crate::loading::Loader;
use crate::recorder::Playhead;

/// Asks for a path on which the active view's flame becomes this one.
#[derive(Message)]
pub(crate) struct MorphInto(pub(crate) std::path::PathBuf);

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<View, Genome>();
    app.init_resource::<FlameEditor>()
        .add_message::<MorphInto>()
        .add_plugins(mutations::plugin)
        .add_systems(
            Update,
            (follow_actions, triangles::follow, send_edits)
                .chain()
                .after(crate::marker::Dragging)
                .before(Sending)
                .in_set(Phase::Edit),
        )
        .add_systems(Update, (follow_fractal, morph).after(Loading).in_set(Phase::Edit));
}

fn follow_actions(
    mut actions: MessageReader<Action>,
    active: Single<(&mut Genome, SceneParts, &mut Playhead), With<Active>>,
) {
    let (mut genome, mut parts, mut playhead) = active.into_inner();
    for action in actions.read() {
        match action {
            Action::RandomFlame => {
                let flame = Flame::random(fastrand::u64(..));
                parts.view.0 = scene::View::of_flame(&flame);
                parts.palette.0 = scene::Palette::random_for_flame(fastrand::u64(..));
                parts.coloring.0 = default();
                genome.flame = Some(flame);
            }
            Action::LoopFlame if parts.fractal.flame().is_some() => {
                let (scene, fractal) = (parts.still_scene(), parts.fractal.clone());
                parts.path.make_loop(&scene, &fractal);
                playhead.play_from_start();
            }
            _ => {}
        }
    }
}

fn send_edits(mut views: Query<(&mut Genome, &mut Document), Changed<Genome>>) {
    for (mut genome, mut document) in &mut views {
        if genome.flame != genome.known
            && let Some(flame) = genome.flame.clone()
        {
            document.take_flame(flame.to_xml());
            genome.known = Some(flame);
        }
    }
}

fn follow_fractal(mut views: Query<(&mut Genome, &CompiledFractal, &Loader), Changed<CompiledFractal>>) {
    for (mut genome, fractal, _) in views.iter_mut().filter(|(.., loader)| !loader.is_busy()) {
        *genome = Genome { flame: fractal.flame().cloned(), known: fractal.flame().cloned() };
    }
}

fn morph(
    mut requests: MessageReader<MorphInto>,
    active: Single<(SceneParts, &mut Playhead), With<Active>>,
    mut opening: Local<Option<Background<Opened>>>,
    (waker, notices): (Res<Waker>, Res<Notices>),
    mut actions: MessageWriter<Action>,
) {
    if let Some(path) = requests.read().last().map(|request| request.0.clone()) {
        *opening = Some(Background::spawn("loading", &waker, move || open(&path, None, &default(), &default())));
    }
    let Some(goal) = opening.as_mut().and_then(Background::try_take) else { return };
    *opening = None;
    let (mut parts, mut playhead) = active.into_inner();
    let (scene, fractal) = (parts.still_scene(), parts.fractal.clone());
    match goal.and_then(|goal| parts.path.make_morph(&scene, &fractal, &goal.scene, &goal.fractal).map(|()| goal)) {
        Ok(goal) => {
            for warning in goal.warnings.iter().chain(&goal.fractal.warnings) {
                notices.post(warning);
            }
            if let Some(pack) = goal.pack.filter(|pack| !pack.is_chosen && pack.names.len() > 1) {
                notices.post(format!("it morphs into the first of the file's {} flames", pack.names.len()));
            }
            actions.write(Action::ShowRecorder);
            playhead.play_from_start();
        }
        Err(error) => notices.post(error),
    }
}
