//! The colouring algorithms, by name.

use super::named::named;

named! {
    /// A colouring algorithm. The render crate's shading says what each reads, and what it makes of that.
    Method, "colouring" {
        Smooth = "smooth",
        EscapeTime = "escape-time",
        Stripes = "stripes",
        TriangleInequality = "triangle-inequality",
        OrbitTrap = "orbit-trap",
        GaussianInteger = "gaussian-integer",
        Distance = "distance",
        EscapeAngle = "escape-angle",
        FinalZ = "final-z",
        Basins = "basins",
        Buddhabrot = "buddhabrot",
        Nebulabrot = "nebulabrot",
        /// The script's own `color`, if it has one.
        Script = "script",
    }
}

impl Method {
    /// Whether the method colours by the iteration count, through the curve.
    pub fn follows_count(self) -> bool {
        matches!(self, Self::Smooth | Self::EscapeTime | Self::Script)
    }

    /// Whether the method accumulates along the orbit, as far back as the colouring's `memory`.
    pub fn has_memory(self) -> bool {
        matches!(self, Self::Stripes | Self::TriangleInequality | Self::OrbitTrap | Self::GaussianInteger)
    }

    /// Whether the method has its own colours for the pixels whose orbits never end.
    pub fn covers_interior(self) -> bool {
        matches!(self, Self::FinalZ | Self::Basins | Self::Buddhabrot | Self::Nebulabrot)
    }
}
