//! Saves the active view as a picture, a scene or a location, in the background.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bevy::prelude::*;
use cardioid_numbers::Decimal;
use cardioid_render::folders::{Folder, unused_name};
use cardioid_render::{Cancel, Error, Export, Report, can_save, save};

use crate::frame::{Background, Notices, Phase, Waker};
use crate::gallery::THUMBNAIL;
use crate::input::Action;
use crate::view::{Active, Settings};

#[derive(Message)]
pub(crate) struct SavePicture(pub(crate) PathBuf);

/// A picture being saved. The entity stays until the user has seen how it ended.
#[derive(Component)]
pub(crate) struct Saving {
    pub(crate) path: PathBuf,
    pub(crate) cancel: Cancel,
    pub(crate) outcome: Option<Result<(), Error>>,
    pixels_done: Arc<AtomicU64>,
    pixels: u64,
    task: Background<Result<(), Error>>,
}

impl Saving {
    pub(crate) fn fraction_done(&self) -> f32 {
        self.pixels_done.load(Ordering::Relaxed) as f32 / self.pixels as f32
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<SavePicture>().add_systems(Update, (bookmark, begin, finish).chain().in_set(Phase::Render));
}

/// A bookmark is a thumbnail that carries its scene.
fn bookmark(
    mut actions: MessageReader<Action>,
    settings: Single<Settings, With<Active>>,
    notices: Res<Notices>,
    mut saves: MessageWriter<SavePicture>,
) {
    if actions.read().filter(|&&action| action == Action::Bookmark).count() > 0 {
        let name =
            format!("{:.30} at {}", settings.subject.title(), Decimal::from_wide(settings.view.zoom.to_wide(), 2));
        let path = Folder::Bookmarks.path_for(&name, "png").map_err(|error| notices.post(error));
        saves.write_batch(path.map(|path| SavePicture(unused_name(&path))));
    }
}

fn begin(
    mut requests: MessageReader<SavePicture>,
    settings: Single<Settings, With<Active>>,
    waker: Res<Waker>,
    mut commands: Commands,
) {
    for SavePicture(path) in requests.read() {
        let (mut scene, fractal) = (settings.scene(), settings.subject.0.clone());
        if Folder::Bookmarks.holds(path) {
            scene.size = THUMBNAIL;
        }
        let pixels = u64::from(scene.size.width) * u64::from(scene.size.height);
        let (cancel, pixels_done) = (Cancel::default(), Arc::new(AtomicU64::new(0)));
        let task = Background::spawn(&waker, {
            let (path, cancel, pixels_done, waker) = (path.clone(), cancel.clone(), pixels_done.clone(), waker.clone());
            move || {
                if can_save(&path) {
                    return save(&path, &scene, &fractal);
                }
                let report = |report| {
                    let Report::Pixels(more) = report else { return };
                    let before = pixels_done.fetch_add(more, Ordering::Relaxed);
                    if before * 20 / pixels != (before + more) * 20 / pixels {
                        waker.wake();
                    }
                };
                Export {
                    scene: &scene,
                    fractal: &fractal,
                    picture: &path,
                    counts: None,
                    cancel: &cancel,
                    has_automatic_limit: false,
                    report: &report,
                }
                .run()
            }
        });
        commands.spawn(Saving { path: path.clone(), cancel, outcome: None, pixels_done, pixels, task });
    }
}

fn finish(mut savings: Query<&mut Saving>) {
    for mut saving in savings.iter_mut().filter(|saving| saving.outcome.is_none()) {
        saving.outcome = saving.task.try_take();
    }
}
