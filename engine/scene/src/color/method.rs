use super::named::named;

named! {
    /// A colouring algorithm. The renderer's `shading` folder says what each reads, and what it makes of that.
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
        /// By the script's `color`, if it has one.
        Script = "script",
    }
}

impl Method {
    /// Whether it goes by the count, through the curve.
    pub fn follows_count(self) -> bool {
        matches!(self, Self::Smooth | Self::EscapeTime | Self::Script)
    }

    /// Whether it gathers something along the orbit, for as long as its memory lasts.
    pub fn has_memory(self) -> bool {
        matches!(self, Self::Stripes | Self::TriangleInequality | Self::OrbitTrap | Self::GaussianInteger)
    }

    /// Whether it has its own colours for the pixels whose orbits never end.
    pub fn covers_interior(self) -> bool {
        matches!(self, Self::FinalZ | Self::Basins | Self::Buddhabrot | Self::Nebulabrot)
    }
}
