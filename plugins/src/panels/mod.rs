//! The egui panels around the picture. They edit components and send messages, and nothing else.
//!
//! To add a panel, write a system that draws into [`Root`], and name it in `plugin`.

mod color;
mod device;
mod editor;
mod export;
mod files;
mod flame;
mod formula;
mod gallery;
mod help;
mod marks;
mod menus;
mod mutations;
mod overlay;
mod palette;
mod parameters;
mod quitting;
mod recorder;
mod recordings;
mod side;
mod status_bar;
mod tab_bar;
mod theme;
mod tools;
mod top_bar;
mod view;
mod welcome;
mod widgets;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};

pub(crate) use self::widgets::capitalized;
use crate::flame::{FlameEditor, Mutations};
use crate::frame::{Animation, Busy, Phase};
use crate::gallery::Gallery;
use crate::input::{Action, PanelCover};
use crate::quitting::Quitting;
use crate::view::Loading;

/// Which of the panels are on show.
#[derive(Resource, Default)]
struct Showing {
    panels: bool,
    help: bool,
    export: bool,
    recorder: bool,
    editor: bool,
    palette_editor: bool,
    /// In the place of the side panel.
    tools: bool,
}

/// The part of the window that no panel has taken yet in this frame.
#[derive(Resource, Deref, DerefMut)]
struct Root(egui::Ui);

pub(super) fn plugin(app: &mut App) {
    let side = (
        side::draw.run_if(|showing: Res<Showing>| !showing.tools),
        tools::draw.run_if(|showing: Res<Showing>| showing.tools),
    );
    let marks = (marks::draw_orbits, marks::draw_julia_marks, marks::draw_triangles, marks::draw_inset).chain();
    let bars = (
        top_bar::draw,
        tab_bar::draw,
        status_bar::draw,
        side,
        editor::draw,
        recorder::draw,
        palette::draw,
        welcome::draw,
    )
        .chain()
        .run_if(|showing: Res<Showing>| showing.panels);
    let floating = (
        overlay::draw_zoom_box,
        overlay::draw_notices,
        gallery::draw,
        mutations::draw,
        help::draw,
        files::draw,
        export::draw,
        quitting::draw,
    )
        .chain();
    app.add_plugins(EguiPlugin::default())
        .insert_resource(Showing { panels: true, ..default() })
        .init_resource::<files::Dialogs>()
        .add_systems(Update, follow_actions.after(Loading).in_set(Phase::Edit))
        .add_systems(EguiPrimaryContextPass, (begin, bars, marks, floating, end).chain());
}

fn follow_actions(mut actions: MessageReader<Action>, mut showing: ResMut<Showing>, mut gallery: ResMut<Gallery>) {
    for action in actions.read() {
        gallery.is_open ^= *action == Action::ToggleGallery;
        if let Action::ToggleEditor | Action::ShowEditor = action {
            showing.editor = *action == Action::ShowEditor || !(showing.editor && showing.panels);
            showing.panels = true;
        }
        showing.panels ^= *action == Action::TogglePanels;
        showing.recorder |= matches!(action, Action::LoopFlame | Action::ShowRecorder);
        showing.recorder ^= *action == Action::ToggleRecorder;
        showing.palette_editor ^= *action == Action::TogglePaletteEditor;
        if *action == Action::ToggleTools {
            (showing.tools, showing.panels) = (!(showing.tools && showing.panels), true);
        }
        showing.export |= *action == Action::Export;
        showing.help ^= *action == Action::ToggleHelp;
    }
}

fn begin(
    mut contexts: EguiContexts,
    mut commands: Commands,
    mut busy: ResMut<Busy>,
    mut flame_editor: ResMut<FlameEditor>,
    mut is_themed: Local<bool>,
) -> Result {
    busy.begin();
    // Its page says so again if it is drawn.
    flame_editor.is_open = false;
    let context = contexts.ctx_mut()?;
    if !std::mem::replace(&mut is_themed, true) {
        theme::apply(context);
    }
    let builder = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    commands.insert_resource(Root(egui::Ui::new(context.clone(), "root".into(), builder)));
    Ok(())
}

fn end(world: &mut World) {
    let Some(root) = world.remove_resource::<Root>() else { return };
    let context = root.ctx();
    let has_moved = world.resource::<PanelCover>().free != root.available_rect_before_wrap();
    *world.resource_mut::<PanelCover>() = PanelCover {
        free: root.available_rect_before_wrap(),
        is_modal: context.any_popup_open()
            || world.resource::<Showing>().export
            || *world.resource::<Quitting>() != Quitting::No
            || world.resource::<Gallery>().is_open
            || world.resource::<Mutations>().is_open
            || world.resource::<files::Dialogs>().is_open(),
        is_typing: context.text_edit_focused(),
        context: Some(context.clone()),
    };
    // Whatever the input changed is acted on in the next frame, and a panel that has grown is drawn whole only then.
    if has_moved || context.input(|input| !input.events.is_empty()) {
        world.resource_mut::<Animation>().keep_running();
    }
    world.resource_mut::<Busy>().end();
}
