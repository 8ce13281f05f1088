//! The attractor of an iterated function system. It is cut into ever smaller copies of itself, and only those that
//! touch the tile are cut further, so it is as sharp and as quick at any zoom.

use cardioid_compiler::{Affine, PixelColor};
use cardioid_scene::{Cancel, Cancelled};
use num_complex::Complex64;

use crate::field::Field;
use crate::grid::{Grid, Rect};

/// Each pixel is this many cells wide. The share of them that are touched is its coverage.
const CELLS: usize = 3;
/// The radius, in cells, of a piece that is drawn as a point.
const POINT_RADIUS: f64 = 1.0;
/// Maps that overlap can make any number of pieces. Past this many, a tile is begun again with larger points.
const MAX_PIECES: usize = 4_000_000;
/// The pieces between looks at the cancel flag.
const PIECES_PER_CHECK: usize = 4096;

pub(crate) struct Ifs {
    maps: Vec<Map>,
    copies: Vec<Affine>,
    /// A disc that holds the set, and a point of the set.
    center: [f64; 2],
    radius: f64,
    member: [f64; 2],
}

struct Map {
    affine: Affine,
    /// How much the map moves a piece along the palette.
    hue: f64,
    /// If the map flattens the set into a line: the points that go to its ends.
    ends: Option<[[f64; 2]; 2]>,
}

/// The set under some maps, in cells of a tile.
struct Piece {
    affine: Affine,
    hue: f64,
}

/// The cells of a tile that the set touches.
struct Coverage {
    size: [usize; 2],
    /// For each pixel, a bit for each of its cells, and the last hue that it was given.
    pixels: Vec<(u16, f32)>,
}

impl Ifs {
    pub(crate) fn new(affines: &[Affine], copies: &[Affine]) -> Self {
        let fixed: Vec<[f64; 2]> = affines.iter().map(fixed_point).collect();
        let center = [0, 1].map(|part| fixed.iter().map(|point| point[part]).sum::<f64>() / fixed.len() as f64);
        let radius_for = |map: &Affine| distance(map.apply(center), center) / (1.0 - map.stretch());
        let radius = affines.iter().map(radius_for).fold(0.0, f64::max);
        let mut ifs = Self { maps: Vec::new(), copies: copies.to_vec(), center, radius, member: fixed[0] };

        // Pieces a few levels down show how much of that disc is needed.
        let mut pieces = affines.to_vec();
        while pieces.len() * affines.len() <= 1 << 16 && affines.len() > 1 {
            pieces = pieces.iter().flat_map(|piece| affines.iter().map(|map| piece.after(map))).collect();
        }
        ifs.radius = pieces.iter().map(radius_for).fold(0.0, f64::max).min(radius);

        let map = |(index, &affine): (usize, &Affine)| {
            let [a, b, c, d, ..] = affine.0;
            let across = if a.hypot(b) > c.hypot(d) { [a, b] } else { [c, d] };
            let is_flat = (a * d - b * c).abs() <= 1e-12 * affine.stretch().powi(2);
            let hue = ((index as f64 + 0.5) / affines.len() as f64 - 0.5) * (1.0 - affine.stretch());
            Map {
                affine,
                hue,
                ends: is_flat.then(|| [1.0, -1.0].map(|sign| ifs.furthest(affines, across.map(|part| sign * part)))),
            }
        };
        ifs.maps = affines.iter().enumerate().map(map).collect();
        ifs
    }

    /// The point of the set that lies furthest in a direction, found among the most promising pieces.
    fn furthest(&self, maps: &[Affine], [x, y]: [f64; 2]) -> [f64; 2] {
        let upper_bound = |piece: &Affine| {
            let [a, b, c, d, ..] = piece.0;
            let [px, py] = piece.apply(self.center);
            px * x + py * y + self.radius * (a * x + c * y).hypot(b * x + d * y)
        };
        let mut pieces = vec![Affine::IDENTITY];
        for _ in 0..(20_000 / maps.len()).min(400) {
            pieces = pieces.iter().flat_map(|piece| maps.iter().map(|map| piece.after(map))).collect();
            pieces.sort_by_cached_key(|piece| {
                std::cmp::Reverse((upper_bound(piece) / self.radius.max(1e-300) * 1e15) as i128)
            });
            pieces.truncate(4);
        }
        pieces[0].apply(self.member)
    }

    pub(crate) fn tile(&self, grid: &Grid, rect: Rect, cancel: &Cancel) -> Result<Field, Cancelled> {
        let corner = grid.places()(Complex64::ZERO) - Complex64::new(rect.x as f64, rect.y as f64);
        let step = grid.right().to_complex().inv();
        let to_cells =
            Affine([step.re, -step.im, -step.im, -step.re, corner.re, corner.im].map(|part| part * CELLS as f64));
        let height = f64::from(grid.size.height) * CELLS as f64;
        let mut point_radius = POINT_RADIUS;
        loop {
            let mut cells = Coverage {
                size: [rect.width, rect.height].map(|side| side * CELLS),
                pixels: vec![(0, 0.0); rect.area()],
            };
            let mut pending: Vec<Piece> =
                self.copies.iter().map(|copy| Piece { affine: to_cells.after(copy), hue: 0.0 }).collect();
            for visited in 0..MAX_PIECES {
                let Some(piece) = pending.pop() else {
                    return Ok(Field::from_colors(rect, cells.pixels.into_iter().map(pixel_color)));
                };
                if visited % PIECES_PER_CHECK == 0 {
                    cancel.check()?;
                }
                self.cut(&piece, point_radius, height, &mut cells, &mut pending);
            }
            point_radius *= 3.0;
        }
    }

    /// Drops a piece that misses the tile, draws one that is small enough, and cuts any other into its parts.
    #[inline]
    fn cut(&self, piece: &Piece, point_radius: f64, height: f64, cells: &mut Coverage, pending: &mut Vec<Piece>) {
        let [a, b, c, d, ..] = piece.affine.0;
        let middle = piece.affine.apply(self.center);
        let reach = [a * a + b * b, c * c + d * d].map(|norm| self.radius * norm.sqrt());
        let size = reach[0].max(reach[1]);
        if !(0..2)
            .all(|axis| middle[axis] + reach[axis] >= 0.0 && middle[axis] - reach[axis] <= cells.size[axis] as f64)
        {
            return;
        } else if size <= point_radius {
            return cells.square(piece.affine.apply(self.member), point_radius - POINT_RADIUS, piece.hue);
        }
        // Pieces about as large as the picture decide the colours, so those change smoothly in a zoom.
        let hue_weight = 5.0 * size * height / (height + 2.0 * size).powi(2);
        for map in &self.maps {
            let part = Piece { affine: piece.affine.after(&map.affine), hue: piece.hue + hue_weight * map.hue };
            match map.ends {
                Some(ends) => cells.line(ends.map(|end| part.affine.apply(end)), part.hue),
                None => pending.push(part),
            }
        }
    }
}

impl Coverage {
    #[inline]
    fn touch(&mut self, [x, y]: [f64; 2], hue: f64) {
        if (0.0..self.size[0] as f64).contains(&x) && (0.0..self.size[1] as f64).contains(&y) {
            let (x, y) = (x as usize, y as usize);
            let pixel = &mut self.pixels[y / CELLS * (self.size[0] / CELLS) + x / CELLS];
            *pixel = (pixel.0 | 1 << (y % CELLS * CELLS + x % CELLS), hue as f32);
        }
    }

    /// Touches a square that reaches so many cells from its middle.
    #[inline]
    fn square(&mut self, [x, y]: [f64; 2], reach: f64, hue: f64) {
        let reach = reach.min(self.size[0].max(self.size[1]) as f64) as i32;
        for down in -reach..=reach {
            for across in -reach..=reach {
                self.touch([x + f64::from(across), y + f64::from(down)], hue);
            }
        }
    }

    /// Touches a cell in each column that a line crosses, or in each row if it is steep.
    fn line(&mut self, [from, to]: [[f64; 2]; 2], hue: f64) {
        let axis = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let (low, high) = (from[axis].min(to[axis]), from[axis].max(to[axis]));
        for cell in low.max(0.0) as usize..high.min(self.size[axis] as f64).ceil() as usize {
            let along = ((cell as f64 + 0.5 - from[axis]) / (to[axis] - from[axis])).clamp(0.0, 1.0);
            self.touch([0, 1].map(|part| from[part] + (to[part] - from[part]) * along), hue);
        }
    }
}

fn pixel_color((cells, hue): (u16, f32)) -> Option<PixelColor> {
    let coverage = cells.count_ones() as f32 / (CELLS * CELLS) as f32;
    (cells != 0).then(|| PixelColor::Palette { position: 0.47 + 0.6 * hue, brightness: (0.5 + coverage).min(1.0) })
}

fn fixed_point(&Affine([a, b, c, d, e, f]): &Affine) -> [f64; 2] {
    [(1.0 - d) * e + b * f, c * e + (1.0 - a) * f].map(|part| part / ((1.0 - a) * (1.0 - d) - b * c))
}

fn distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}
