//! Counts boxes on the active view, or on a picture file, in the background.

use std::path::PathBuf;

use bevy::prelude::*;
use cardioid_dynamics::{BoxSizes, Dimension, Foreground, Part, Silhouette};
use cardioid_scene::{Cancel, Error, Scene};

use crate::frame::{FrameClock, LatestTask, Phase, Waker};
use crate::view::CompiledFractal;

/// What the boxes are counted on.
#[derive(Clone, PartialEq)]
pub(crate) enum BoxCountSource {
    View { fractal: CompiledFractal, scene: Box<Scene> },
    Picture(PathBuf),
}

/// What to measure, and how. It is measured again whenever any of this changes.
#[derive(Resource, Clone, Default, PartialEq)]
pub(crate) struct BoxCountRequest {
    pub(crate) source: Option<BoxCountSource>,
    pub(crate) part: Part,
    pub(crate) boxes: BoxSizes,
    pub(crate) foreground: Option<Foreground>,
}

#[derive(Resource, Default)]
pub(crate) struct Measurement {
    /// The dimension, and the foreground that a picture was taken to have.
    pub(crate) outcome: Option<Result<(Dimension, Option<Foreground>), Error>>,
    work: LatestTask<BoxCountRequest, (Dimension, Option<Foreground>)>,
}

impl Measurement {
    pub(crate) fn is_busy(&self) -> bool {
        self.work.is_busy()
    }
}

impl BoxCountRequest {
    fn measure(&self, cancel: &Cancel) -> Result<(Dimension, Option<Foreground>), Error> {
        let (silhouette, foreground) = match self.source.as_ref().ok_or(Error::Cancelled)? {
            BoxCountSource::View { fractal, scene } => (Silhouette::of_scene(scene, fractal, self.part, cancel)?, None),
            BoxCountSource::Picture(path) => {
                let (silhouette, foreground) = Silhouette::of_picture(path, self.foreground, self.part)?;
                (silhouette, Some(foreground))
            }
        };
        Ok((Dimension::of(&silhouette, &self.boxes)?, foreground))
    }
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<BoxCountRequest>()
        .init_resource::<Measurement>()
        .add_systems(Update, follow.in_set(Phase::Render));
}

fn follow(
    request: Res<BoxCountRequest>,
    mut measurement: ResMut<Measurement>,
    waker: Res<Waker>,
    mut clock: ResMut<FrameClock>,
) {
    if let Some((_, outcome)) = measurement.work.take() {
        if let Ok((dimension, _)) = &outcome {
            debug!("measured dimension={}", dimension.value);
        }
        measurement.outcome = Some(outcome);
    }
    if request.source.is_none() {
        *measurement = default();
    } else if !measurement.work.follow("box count", request.clone(), &waker, BoxCountRequest::measure) {
        clock.keep_running();
    }
}
