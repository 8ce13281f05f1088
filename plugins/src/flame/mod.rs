//! Editing a flame. Panels and markers change its [`Genome`], which is written out as the view's text.

mod genome;
mod morph;
mod mutations;
mod triangles;

use bevy::prelude::*;
use cardioid_flame::Flame;
use cardioid_scene as scene;

pub(crate) use self::genome::{FlameEditor, Genome};
pub(crate) use self::morph::MorphInto;
pub(crate) use self::mutations::{MUTATION_SIZE, Mutations};
pub(crate) use self::triangles::Corner;
use crate::editor::{Document, Sending};
use crate::frame::Phase;
use crate::input::Action;
use crate::loading::Loader;
use crate::recorder::Playhead;
use crate::view::{Active, CompiledFractal, Loading, SceneParts, View};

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
        .add_systems(Update, (follow_fractal, morph::morph).after(Loading).in_set(Phase::Edit));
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
