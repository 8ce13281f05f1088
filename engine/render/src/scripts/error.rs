//! How work that calls a script can fail.

use cardioid_compiler::Diagnostic;
use cardioid_scene::Cancelled;

#[derive(Debug)]
pub(crate) enum ScriptError {
    /// The script is at fault. The renderer adds its name.
    Fault(Diagnostic),
    Cancelled,
}

impl From<Diagnostic> for ScriptError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Fault(diagnostic)
    }
}

impl From<Cancelled> for ScriptError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
