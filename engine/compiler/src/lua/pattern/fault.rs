//! The errors of matching.

/// Why matching stopped. It is boxed because each step of the matcher returns room for one.
pub(super) struct Fault(pub(super) Box<Cause>);

pub(super) enum Cause {
    /// A message that the script gets as a string, like those of Lua's own library.
    Pattern(String),
    /// The script is cancelled, or out of time or memory.
    Sandbox(mlua::Error),
}

impl Fault {
    pub(super) fn pattern(message: impl Into<String>) -> Self {
        Self(Box::new(Cause::Pattern(message.into())))
    }
}

impl From<mlua::Error> for Fault {
    fn from(error: mlua::Error) -> Self {
        Self(Box::new(Cause::Sandbox(error)))
    }
}
