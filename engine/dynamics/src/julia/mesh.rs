//! The surface of a solid, by marching tetrahedra. Unlike cubes they have no doubtful cases, so the
//! surface is always closed, and never touches itself.

use cardioid_scene::{Cancel, Error};

use super::voxels::{SURFACE, Voxels};

/// The side of the cube that the solid is fitted to.
const MILLIMETRES: f32 = 100.0;
/// A vertex keeps this part of an edge from either end, so that no two fall together.
const CLEARANCE: f32 = 0.1;
const MAX_BYTES: usize = 1 << 30;
const HEADER_BYTES: usize = 80;
const TRIANGLE_BYTES: usize = 50;

/// A cube's corners have a bit for each axis. Every cube is cut alike, so neighbours agree on their
/// faces. In each of these, the last three corners run anticlockwise as seen from beyond them.
const TETRAHEDRA: [[usize; 4]; 6] =
    [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];

type Vertex = [f32; 3];

/// The solid's surface, as a binary STL file.
pub(super) fn stl(voxels: &Voxels, cancel: &Cancel) -> Result<Vec<u8>, Error> {
    let mut bytes = b"Julia sets along a line, from Cardioid".to_vec();
    bytes.resize(HEADER_BYTES + size_of::<u32>(), 0);
    let [width, depth, height] = voxels.size.map(|cells| cells - 1);
    for z in 0..height {
        cancel.check()?;
        if bytes.len() > MAX_BYTES {
            return Err(Error::Invalid("the solid would take over 1 GB; give it fewer cells or slices".into()));
        }
        for cube in (0..depth).flat_map(|y| (0..width).map(move |x| [x, y, z])) {
            cut_cube(voxels, cube, |triangle| write_triangle(triangle, &mut bytes));
        }
    }
    let triangles = ((bytes.len() - HEADER_BYTES) / TRIANGLE_BYTES) as u32;
    bytes[HEADER_BYTES..][..4].copy_from_slice(&triangles.to_le_bytes());
    Ok(bytes)
}

/// Emits the surface's triangles within one cube. They run anticlockwise as seen from outside.
fn cut_cube(voxels: &Voxels, cube: [usize; 3], mut emit: impl FnMut([Vertex; 3])) {
    let place = |corner: usize| [0, 1, 2].map(|axis| cube[axis] + (corner >> axis & 1));
    let levels: [u8; 8] = std::array::from_fn(|corner| voxels.at(place(corner)));
    let is_outside = |corner: usize| levels[corner] < SURFACE;
    if (1..8).all(|corner| is_outside(corner) == is_outside(0)) {
        return;
    }
    // Where the surface crosses the edge between two corners, in millimetres.
    let vertex = |inner: usize, outer: usize| -> Vertex {
        let (from, to) = (place(inner), place(outer));
        let (high, low) = (f32::from(levels[inner]), f32::from(levels[outer]));
        // The first and last slices are cut off flat, to stand on.
        let is_end = from[2] != to[2] && (to[2] == 0 || to[2] == voxels.size[2] - 1);
        let along = if is_end { CLEARANCE } else { (high - f32::from(SURFACE) + 0.5) / (high - low) };
        [0, 1, 2].map(|axis| {
            let cells =
                from[axis] as f32 + (to[axis] as f32 - from[axis] as f32) * along.clamp(CLEARANCE, 1.0 - CLEARANCE);
            let (first, span) = if axis == 2 { (1.0 - CLEARANCE, 3.0 - 2.0 * CLEARANCE) } else { (0.5, 2.0) };
            (cells - first) * MILLIMETRES / (voxels.size[axis] as f32 - span)
        })
    };
    for mut corners in TETRAHEDRA {
        // Sorting the inner corners to the front turns the tetrahedron inside out with each swap.
        let swaps: usize = (0..4)
            .map(|at| corners[..at].iter().filter(|&&other| is_outside(other) && !is_outside(corners[at])).count())
            .sum();
        corners.sort_by_key(|&corner| is_outside(corner));
        let [a, b, c, d] = corners;
        let mut face = |[first, second, third]: [Vertex; 3]| {
            emit(if swaps.is_multiple_of(2) { [first, second, third] } else { [first, third, second] })
        };
        match corners.iter().filter(|&&corner| !is_outside(corner)).count() {
            1 => face([vertex(a, b), vertex(a, c), vertex(a, d)]),
            2 => {
                face([vertex(a, c), vertex(a, d), vertex(b, d)]);
                face([vertex(a, c), vertex(b, d), vertex(b, c)]);
            }
            3 => face([vertex(a, d), vertex(b, d), vertex(c, d)]),
            _ => {}
        }
    }
}

/// Appends a triangle's record: its unit normal, and its vertices.
fn write_triangle([first, second, third]: [Vertex; 3], bytes: &mut Vec<u8>) {
    let [a, b] = [second, third].map(|vertex| [0, 1, 2].map(|axis| vertex[axis] - first[axis]));
    let cross = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    let length = cross.iter().map(|part| part * part).sum::<f32>().sqrt();
    let normal = cross.map(|part| part / length);
    bytes.extend([normal, first, second, third].as_flattened().iter().flat_map(|part| part.to_le_bytes()));
    // The "attribute byte count", which is unused.
    bytes.extend([0, 0]);
}
