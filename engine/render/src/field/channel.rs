//! The measurements that a field can hold besides counts.

/// The part of a pixel over which the slope of the counts is measured.
pub(crate) const SLOPE_STEP: f64 = 1.0 / 16.0;

/// Something that can be measured for each pixel, besides its count. It is NaN where it is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// The parts of `z` when the orbit ended. If it never did, of `z` at the limit; or, along with
    /// the period, of the point of its cycle that is nearest 0.
    LastRe,
    LastIm,
    /// How much the smooth count grows in a pixel's width.
    SlopeRight,
    SlopeUp,
    /// The least distance from the trap, and from a Gaussian integer.
    Trap,
    Gaussian,
    /// Averages along the orbit, from 0 to 1.
    Stripes,
    Triangle,
    /// The logarithm of the least |z|.
    Nearest,
    /// The period of the cycle that attracts the orbit, or 0 if none was found.
    Period,
    /// The steps that the orbit took to come near that cycle.
    Settling,
}

impl Channel {
    /// The channel's name in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::LastRe => "z_re",
            Self::LastIm => "z_im",
            Self::SlopeRight => "slope_right",
            Self::SlopeUp => "slope_up",
            Self::Trap => "trap",
            Self::Gaussian => "gaussian",
            Self::Stripes => "stripes",
            Self::Triangle => "triangle",
            Self::Nearest => "nearest",
            Self::Period => "period",
            Self::Settling => "settling",
        }
    }
}
