//! Everything that can be opened by a click, with thumbnails that are drawn while the gallery is on show.

mod entries;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Mutex, PoisonError};

use bevy::prelude::*;
use cardioid_formats::folders::Folder;
use cardioid_formats::{open, read_pixels};
use cardioid_render::picture;
use cardioid_scene::{Cancel, Error, Size};

pub(crate) use self::entries::{Entry, Thumbnail};
use crate::frame::{Notices, Phase, Waker, catch_panic};
use crate::watch::{FileChanged, Watch};

pub(crate) const THUMBNAIL: Size = Size { width: 240, height: 150 };

#[derive(Resource, Default)]
pub(crate) struct Gallery {
    pub(crate) is_open: bool,
    pub(crate) entries: Vec<Entry>,
    /// Whether the entries are those that the folders hold.
    is_current: bool,
    task: Option<ThumbnailTask>,
}

enum Delivery {
    Entries(Vec<Entry>),
    Thumbnail(PathBuf, Thumbnail),
}

/// The task that lists the entries and draws their thumbnails. Dropping this cancels it.
struct ThumbnailTask {
    deliveries: Mutex<Receiver<Delivery>>,
    cancel: Cancel,
}

impl Drop for ThumbnailTask {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Gallery>()
        .add_systems(Update, (forget_changed, start_task, receive).chain().in_set(Phase::Render));
}

fn forget_changed(mut changes: MessageReader<FileChanged>, mut gallery: ResMut<Gallery>) {
    for FileChanged(path) in changes.read() {
        gallery.entries.retain(|entry| entry.target.file_name() != path.file_name());
        gallery.is_current = false;
        gallery.task = None;
    }
}

fn start_task(mut gallery: ResMut<Gallery>, watch: Res<Watch>, waker: Res<Waker>, notices: Res<Notices>) {
    if !gallery.is_open {
        gallery.task = None;
    }
    if !gallery.is_open || gallery.task.is_some() {
        return;
    }
    for folder in [Folder::Scripts, Folder::Drafts, Folder::Bookmarks] {
        let watched = folder.created().map_err(|error| error.to_string()).and_then(|path| watch.add(&path));
        notices.report(watched);
    }
    let targets = |is_wanted: bool| {
        let entries = gallery.entries.iter().filter(|entry| matches!(entry.thumbnail, Thumbnail::Wanted) == is_wanted);
        entries.map(|entry| entry.target.clone()).collect::<Vec<_>>()
    };
    let (mut wanted, drawn) = (targets(true), targets(false));
    let is_current = gallery.is_current;
    let (sender, deliveries) = channel();
    let cancel = Cancel::default();
    gallery.task = Some(ThumbnailTask { deliveries: deliveries.into(), cancel: cancel.clone() });
    let (their_notices, waker) = (notices.clone(), waker.clone());
    notices.spawn("gallery", move || {
        // The gallery stops listening when it is closed.
        let deliver = |delivery| sender.send(delivery).map(|()| waker.wake()).map_err(|_| Error::Cancelled);
        if !is_current {
            let entries = entries::list(&cancel, &their_notices)?;
            wanted =
                entries.iter().map(|entry| entry.target.clone()).filter(|target| !drawn.contains(target)).collect();
            deliver(Delivery::Entries(entries))?;
        }
        for target in wanted {
            let thumbnail = match catch_panic("thumbnail", || draw_thumbnail(&target, &cancel)) {
                Ok(pixels) => Thumbnail::Drawn(pixels),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => Thumbnail::Failed(error.to_string()),
            };
            deliver(Delivery::Thumbnail(target, thumbnail))?;
        }
        Ok(())
    });
}

fn draw_thumbnail(target: &Path, cancel: &Cancel) -> Result<Vec<[u8; 4]>, Error> {
    let is_picture = target.extension().is_some_and(|extension| extension == "png");
    if is_picture && let Some(pixels) = read_pixels(target, THUMBNAIL)? {
        return Ok(pixels);
    }
    let opened = open(target, None, &default(), cancel)?;
    picture::thumbnail(&opened.scene, &opened.fractal, THUMBNAIL, cancel)
}

fn receive(mut gallery: ResMut<Gallery>) {
    let Gallery { entries, is_current, task: Some(task), .. } = &mut *gallery else { return };
    let set_thumbnail = |entries: &mut Vec<Entry>, target: PathBuf, thumbnail| {
        if let Some(entry) = entries.iter_mut().find(|entry| entry.target == target) {
            entry.thumbnail = thumbnail;
        }
    };
    for delivery in task.deliveries.get_mut().unwrap_or_else(PoisonError::into_inner).try_iter() {
        match delivery {
            Delivery::Thumbnail(target, thumbnail) => set_thumbnail(entries, target, thumbnail),
            Delivery::Entries(new) => {
                debug!("gallery entries={}", new.len());
                for old in std::mem::replace(entries, new) {
                    set_thumbnail(entries, old.target, old.thumbnail);
                }
                *is_current = true;
            }
        }
    }
}
