//! What the tools draw over the picture.

mod inset;
mod julia;
mod orbits;
mod painter;
mod triangles;

pub(super) use self::inset::draw as draw_inset;
pub(super) use self::julia::draw as draw_julia_marks;
pub(super) use self::orbits::{color_of, draw as draw_orbits};
pub(super) use self::triangles::{draw as draw_triangles, triangle_color};
