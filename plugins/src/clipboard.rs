//! Copies the active view's location as text, and goes to one that is pasted.

use bevy::prelude::*;
use bevy_egui::EguiClipboard;
use cardioid_formats::Location;

use crate::frame::{Notices, Phase};
use crate::input::Action;
use crate::view::{Active, History, Load, Loading, SceneParts, Shown};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, follow_actions.before(Loading).in_set(Phase::Edit));
}

fn follow_actions(
    mut actions: MessageReader<Action>,
    active: Single<(SceneParts, &mut History, &mut Shown), With<Active>>,
    mut clipboard: ResMut<EguiClipboard>,
    notices: Res<Notices>,
    mut loads: MessageWriter<Load>,
) {
    let (mut parts, mut history, mut shown) = active.into_inner();
    for action in actions.read() {
        match action {
            Action::CopyLocation => {
                let location = Location::of(&parts.still_scene());
                clipboard.set_text(&location.to_string());
                notices.flash("The location is copied.");
            }
            Action::PasteLocation => match Location::parse(&clipboard.get_text().unwrap_or_default()) {
                Ok(location) => match location.fractal.clone().filter(|named| *named != parts.fractal.source) {
                    Some(fractal) => {
                        loads.write(Load::Pasted(Box::new(location), fractal));
                    }
                    None => {
                        history.end_move();
                        parts.adopt(location.applied(parts.still_scene()));
                        shown.jump_to(&parts.view);
                    }
                },
                Err(error) => notices.post(format!("cannot paste: {error}")),
            },
            _ => {}
        }
    }
}
