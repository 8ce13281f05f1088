//! A grid of flames like the active one, to choose from.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Mutex, PoisonError};

use bevy::prelude::*;
use bevy_egui::egui::TextureHandle;
use cardioid_flame::Flame;
use cardioid_render::{flatten, render_flame};
use cardioid_scene::{Cancel, Scene, Size};

use super::genome::Genome;
use crate::frame::{Notices, Phase, Waker};
use crate::view::{Active, SceneParts};

pub(crate) const MUTATION_SIZE: Size = Size { width: 300, height: 200 };
const QUALITY: u64 = 40;

#[derive(Resource, Default)]
pub(crate) struct Mutations {
    pub(crate) is_open: bool,
    /// The mutations that have been drawn so far. The first is the flame itself.
    pub(crate) found: Vec<Mutation>,
    task: Option<MutationTask>,
}

pub(crate) struct Mutation {
    pub(crate) flame: Flame,
    pub(crate) pixels: Vec<[u8; 4]>,
    pub(crate) texture: Option<TextureHandle>,
}

/// The task that makes and draws the mutations. Dropping this cancels it.
struct MutationTask {
    drawn: Mutex<Receiver<Mutation>>,
    cancel: Cancel,
}

impl Drop for MutationTask {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Mutations {
    pub(crate) const COUNT: usize = 9;

    /// Asks for new mutations, of the flame as it then is.
    pub(crate) fn renew(&mut self) {
        *self = Self { is_open: true, ..default() };
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Mutations>().add_systems(Update, mutate.in_set(Phase::Render));
}

fn mutate(
    mut mutations: ResMut<Mutations>,
    active: Query<(&Genome, SceneParts), With<Active>>,
    waker: Res<Waker>,
    notices: Res<Notices>,
) {
    let parent =
        active.iter().find_map(|(genome, parts)| Some((genome.flame.as_ref()?, parts))).filter(|_| mutations.is_open);
    let Some((parent, parts)) = parent else {
        *mutations = default();
        return;
    };
    let Mutations { found, task, .. } = &mut *mutations;
    let task = task.get_or_insert_with(|| {
        let parent = parent.clone();
        let mut scene = Scene { size: MUTATION_SIZE, samples: 1, ..parts.still_scene() };
        scene.iteration.limit = QUALITY.into();
        let (sender, drawn) = channel();
        let cancel = Cancel::default();
        let (their_cancel, their_waker) = (cancel.clone(), waker.clone());
        notices.spawn("mutations", move || {
            let children = std::iter::repeat_with(|| parent.mutated(fastrand::u64(..)));
            for flame in [parent.clone()].into_iter().chain(children).take(Mutations::COUNT) {
                let toned = render_flame(&[(&scene, &flame)], &their_cancel, &|_| {})?;
                let pixels = flatten(&toned, Some(scene.palette.inside));
                if sender.send(Mutation { flame, pixels, texture: None }).is_ok() {
                    their_waker.wake();
                }
            }
            debug!("mutations bred");
            Ok(())
        });
        MutationTask { drawn: drawn.into(), cancel }
    });
    found.extend(task.drawn.get_mut().unwrap_or_else(PoisonError::into_inner).try_iter());
}
