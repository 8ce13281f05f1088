//! The Julia sets along a line in the parameter plane, as a contact sheet, a solid or a video.

use std::path::Path;

use cardioid_formats::write_bytes;
use cardioid_numbers::{FloatExp, Point};
use cardioid_scene::{Cancel, Error, Fractal, Iteration, Keyframe, Scene, ZoomPath, limits};

use super::voxels::Voxels;
use super::{contact_sheet, mesh};
use crate::files::has_extension;

/// The Julia sets of the points from one end of a line to the other.
pub struct JuliaLine<'a> {
    /// The scene that each slice is made from. Its view is of the dynamical plane.
    pub scene: &'a Scene,
    pub fractal: &'a Fractal,
    pub ends: &'a [Point; 2],
    /// The pictures on a sheet, or the layers of a solid. With `None`, each has its default.
    pub slices: Option<u32>,
    /// The voxels across a solid.
    pub cells: u32,
}

impl JuliaLine<'_> {
    /// The default pictures on a contact sheet.
    pub const SHEET_SLICES: u32 = 24;
    /// The default layers of a solid.
    pub const SOLID_SLICES: u32 = 100;
    /// The default voxels across a solid.
    pub const CELLS: u32 = 200;
    /// The length of the path of [`Self::video_scene`].
    pub const SECONDS: f64 = 10.0;

    /// Whether [`Self::save`] can write a file of this name.
    pub fn can_save(path: &Path) -> bool {
        has_extension(path, "png") || has_extension(path, "stl")
    }

    /// Saves a contact sheet as `.png`, or the solid as `.stl`. `progress` hears the fraction that is done.
    pub fn save(&self, path: &Path, cancel: &Cancel, progress: &dyn Fn(f32)) -> Result<(), Error> {
        let bytes = if has_extension(path, "stl") {
            let cells = limits::check("the number of cells", self.cells, limits::SOLID_CELLS)?;
            let slices = self.slices(Self::SOLID_SLICES)?;
            let voxels = Voxels::stacked(&slices, self.fractal, cells, cancel, progress)?;
            mesh::stl(&voxels, cancel)?
        } else if has_extension(path, "png") {
            let sheet = contact_sheet::draw(&self.slices(Self::SHEET_SLICES)?, self.fractal, cancel, progress)?;
            contact_sheet::png(&sheet).map_err(|error| Error::write(path, error))?
        } else {
            return Err(Error::write(path, "the name must end in .png for a contact sheet, or .stl for a solid"));
        };
        write_bytes(path, &bytes)
    }

    /// A scene whose path goes along the line, for a video.
    pub fn video_scene(&self) -> Result<Scene, Error> {
        let ends = [self.slice(0.0)?, self.slice(1.0)?];
        let keyframes = ends.iter().zip([0.0, Self::SECONDS]).map(|(end, time)| Keyframe::of(end, self.fractal, time));
        Ok(Scene { path: ZoomPath { keyframes: keyframes.collect(), ..self.scene.path.clone() }, ..ends[0].clone() })
    }

    fn slices(&self, default: u32) -> Result<Vec<Scene>, Error> {
        let count = limits::check("the number of slices", self.slices.unwrap_or(default), limits::SLICES)?;
        (0..count).map(|index| self.slice(f64::from(index) / f64::from(count - 1))).collect()
    }

    /// The Julia set at a `fraction` of the way along the line.
    fn slice(&self, fraction: f64) -> Result<Scene, Error> {
        if !self.fractal.has_julia_sets() {
            return Err(Error::Invalid(format!("{} has no c, and so no Julia sets", self.fractal.title())));
        }
        let [from, to] = self.ends;
        let constant = if fraction == 1.0 { to.clone() } else { from + (to - from) * FloatExp::from(fraction) };
        // All slices have one limit, so that they can be compared.
        let iteration =
            Iteration { julia: Some(constant), limit: self.scene.iteration.limit.fixed(), ..self.scene.iteration };
        Ok(Scene { iteration, path: ZoomPath::default(), ..self.scene.clone() })
    }
}
