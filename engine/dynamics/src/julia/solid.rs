//! Julia sets stacked into a block of cells.

use cardioid_render::Field;
use cardioid_scene::{Cancel, Error, Fractal, Method, Scene, Size};

use crate::fields::read_fields;

/// A cell this full is part of the solid.
pub(super) const SURFACE: u8 = 128;
/// What is within this many cells of the set is solid too, so that threads can be printed.
const SKIN: f64 = 0.75;
/// Each cell is the mean of this many samples across, and as many down.
const SAMPLES: usize = 2;
/// A loose piece of less than this part of the largest is left out.
const CRUMB: f64 = 0.002;

pub(super) struct Solid {
    /// Right, away and up. There is an empty cell at each end.
    pub(super) size: [usize; 3],
    /// How full each is.
    cells: Vec<u8>,
}

impl Solid {
    /// The first slice is the lowest. Each is the square in the middle of its view.
    pub(super) fn stacked(
        slices: &[Scene],
        fractal: &Fractal,
        across: u32,
        cancel: &Cancel,
        progress: &dyn Fn(f32),
    ) -> Result<Self, Error> {
        let side = across as usize;
        let size = [side + 2, side + 2, slices.len() + 2];
        let mut solid = Self { size, cells: vec![0; size.iter().product()] };
        let (width, weight) = (side * SAMPLES, (SAMPLES * SAMPLES) as u8);
        for (layer, slice) in slices.iter().enumerate() {
            let scene = Scene { size: Size { width: width as u32, height: width as u32 }, ..slice.clone() };
            let samples = read_fields(&scene, fractal, Method::Distance, cancel, fullness)?;
            for (at, sample) in samples.into_iter().enumerate() {
                let cell = solid.index([at % width / SAMPLES + 1, side - at / width / SAMPLES, layer + 1]);
                solid.cells[cell] += sample / weight;
            }
            progress((layer + 1) as f32 / slices.len() as f32);
        }
        solid.sweep_up()?;
        Ok(solid)
    }

    pub(super) fn at(&self, place: [usize; 3]) -> u8 {
        self.cells[self.index(place)]
    }

    fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.size[1] + y) * self.size[0] + x
    }

    /// Takes away the crumbs, and fills the bubbles.
    fn sweep_up(&mut self) -> Result<(), Error> {
        let pieces = self.pieces(true);
        let largest = pieces.iter().map(Vec::len).max();
        let largest =
            largest.ok_or_else(|| Error::Invalid("the Julia sets along this line have nothing in view".into()))?;
        let is_small = |piece: &&Vec<u32>| (piece.len() as f64) < CRUMB * largest as f64;
        pieces.iter().filter(is_small).flatten().for_each(|&cell| self.cells[cell as usize] = SURFACE / 2);
        // The first hollow is the air around it.
        self.pieces(false).iter().skip(1).flatten().for_each(|&cell| self.cells[cell as usize] = SURFACE + SURFACE / 2);
        Ok(())
    }

    /// The groups of full cells, or of empty ones, that are joined face to face.
    fn pieces(&self, are_full: bool) -> Vec<Vec<u32>> {
        let mut is_left: Vec<bool> = self.cells.iter().map(|&level| (level >= SURFACE) == are_full).collect();
        let mut take = |cell: usize| is_left.get_mut(cell).is_some_and(std::mem::take);
        let (strides, mut pieces) = ([[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|step| self.index(step)), Vec::new());
        for first in 0..self.cells.len() {
            if take(first) {
                let (mut piece, mut visited) = (vec![first as u32], 0);
                while let Some(cell) = piece.get(visited).map(|&cell| cell as usize) {
                    let beside = strides.into_iter().flat_map(|stride| [cell.wrapping_sub(stride), cell + stride]);
                    piece.extend(beside.filter(|&cell| take(cell)).map(|cell| cell as u32));
                    visited += 1;
                }
                pieces.push(piece);
            }
        }
        pieces
    }
}

fn fullness(field: &Field) -> Vec<u8> {
    let of_pixel = |(count, distance): (Option<u64>, f64)| match count {
        None => u8::MAX,
        Some(_) => (f64::from(SURFACE) * (2.0 - distance / (SKIN * SAMPLES as f64))) as u8,
    };
    field.counts().zip(field.pixel_distances()).map(of_pixel).collect()
}
