//! The library's one error type.

/// Why there is no image.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A formula has a fault, a setting is out of range, or the machine cannot do the work.
    #[error("{0}")]
    Invalid(String),
    /// [`Drawing::cancel`](crate::Drawing::cancel) was called.
    #[error("cancelled")]
    Cancelled,
}

pub(crate) fn invalid(reason: impl ToString) -> Error {
    Error::Invalid(reason.to_string())
}
