//! Makes a path on which the active flame becomes another.

use bevy::prelude::*;
use cardioid_formats::{Opened, open};

use crate::frame::{Background, Notices, Waker};
use crate::input::Action;
use crate::recorder::Playhead;
use crate::view::{Active, SceneParts};

/// Asks for a path on which the active view's flame becomes this one.
#[derive(Message)]
pub(crate) struct MorphInto(pub(crate) std::path::PathBuf);

pub(super) fn morph(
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
