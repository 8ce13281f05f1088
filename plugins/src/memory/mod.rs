//! What the window remembers from one run to the next.

mod crashes;
mod keeper;
mod preferences;
mod session;

use bevy::prelude::*;

pub(crate) use self::preferences::{ExportOptions, Preferences};
use crate::Start;

/// Also opens the first tabs.
pub(super) fn begin(app: &mut App, start: &Start) {
    preferences::begin(app, start);
    session::begin(app, start);
}
