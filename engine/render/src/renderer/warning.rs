//! What a picture's user should be told about how it was drawn.

use std::fmt;

/// Something about a picture that its user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Warning {
    OutOfPrecision,
    BigFloats,
    GpuFailed(String),
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::OutOfPrecision => {
                "this is drawn in ordinary floats, and they have run out of precision: pixels merge into \
                 blocks. Only the counts of a `step` that can be traced zoom without limit"
            }
            Self::GpuFailed(reason) => return write!(out, "the GPU has failed, so the CPU draws: {reason}"),
            Self::BigFloats => {
                "perturbation does not hold for much of this view, so it is iterated in big floats, which is slow"
            }
        })
    }
}
