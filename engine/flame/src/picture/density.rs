//! Takes the logarithm of each cell's count, and spreads the cells into pixels.

use std::ops::Range;

use rayon::prelude::*;

use super::spread::Spreads;
use crate::game::HIT;
use crate::{Densities, Histogram, ToneSettings};

type Pixel = [f32; 4];

/// A row of cells, spread along itself by one of the spreads.
#[derive(Clone)]
struct Streak {
    pixels: Vec<Pixel>,
    touched: Range<usize>,
}

const UNTOUCHED: Range<usize> = Range { start: usize::MAX, end: 0 };

impl Histogram {
    /// It runs on the current rayon pool.
    pub fn estimate_density(&self, tone: &ToneSettings) -> Densities {
        let ([width, height], spreads) = (self.size, Spreads::new(tone, self.supersample));
        let mut pixels = vec![[0.0; 4]; width * height];
        // Each band also goes through the cells around it, so bands are few.
        let rows = height.div_ceil(rayon::current_num_threads()).clamp(1, 16 * spreads.reach);
        let bands = pixels.par_chunks_mut(rows * width).enumerate();
        bands.for_each(|(band, pixels)| self.develop_band(&spreads, band * rows, pixels));
        Densities { pixels }
    }

    fn develop_band(&self, spreads: &Spreads, top: usize, band: &mut [Pixel]) {
        let Self { size: [width, _], supersample, margin, .. } = *self;
        let (reach, rows) = (spreads.reach, band.len() / width);
        let streak = Streak { pixels: vec![[0.0; 4]; width + 2 * (margin + reach)], touched: UNTOUCHED };
        let (mut streaks, mut row, mut columns) = (vec![streak; spreads.all.len()], Vec::new(), Vec::new());
        let near = (top + margin).saturating_sub(reach) * supersample
            ..((top + margin + rows + reach) * supersample).min(self.plate.size[1]);
        for y in near {
            // The rows of the band that each spread takes this row of cells to.
            let targets = |spread: usize| {
                let taps = &spreads.all[spread].0[y % supersample];
                let rows_of = (y / supersample + taps.first..).map(|row| row.wrapping_sub(reach + margin + top));
                rows_of.zip(&taps.weights).filter(|&(row, _)| row < rows)
            };
            let narrowest = (0..streaks.len()).rfind(|&spread| targets(spread).next().is_some());
            let Some(narrowest) = narrowest else { continue };
            self.read_row(y, &mut row);
            self.count_columns(y, &mut columns);
            self.spread_along(&row, &columns, spreads, &mut streaks[..=narrowest]);

            for (spread, streak) in streaks.iter_mut().enumerate().filter(|(_, streak)| streak.touched != UNTOUCHED) {
                let touched = std::mem::replace(&mut streak.touched, UNTOUCHED);
                let shown = touched.start.max(reach + margin)..touched.end.min(reach + margin + width);
                for (row, &weight) in targets(spread).filter(|_| !shown.is_empty()) {
                    let target = &mut band[row * width + shown.start - reach - margin..][..shown.len()];
                    let source = streak.pixels[shown.clone()].as_flattened();
                    target.as_flattened_mut().iter_mut().zip(source).for_each(|(sum, part)| *sum += weight * part);
                }
                streak.pixels[touched].fill([0.0; 4]);
            }
        }
    }

    /// Cells whose spread has no streak are left out.
    fn spread_along(&self, row: &[Pixel], columns: &[f32], spreads: &Spreads, streaks: &mut [Streak]) {
        let (supersample, around) = (self.supersample, self.supersample / 2 * 2 + 1);
        // Around a cell, an even supersampling counts more than a pixel's worth.
        let share = (supersample as f32 / around as f32).powi(2) / HIT;
        let density_per_count = (self.cells_per_area / self.samples.max(1) as f64) as f32 / HIT;
        for (pixel, cells) in row.chunks(supersample).enumerate() {
            for (place, cell) in cells.iter().enumerate().filter(|(_, cell)| cell[3] > 0.0) {
                let spread =
                    spreads.index(columns[pixel * supersample + place..][..around].iter().sum::<f32>() * share);
                let Some(streak) = streaks.get_mut(spread) else { continue };
                let (taps, scale) = (&spreads.all[spread].0[place], log_1p(cell[3] * density_per_count) / cell[3]);
                let (first, value) = (pixel + taps.first, cell.map(|part| part * scale));
                for (sum, weight) in streak.pixels[first..].iter_mut().zip(&taps.weights) {
                    *sum = std::array::from_fn(|part| sum[part] + weight * value[part]);
                }
                streak.touched = streak.touched.start.min(first)..streak.touched.end.max(first + taps.weights.len());
            }
        }
    }

    fn read_row(&self, y: usize, row: &mut Vec<Pixel>) {
        let cells = y * self.plate.size[0]..(y + 1) * self.plate.size[0];
        row.clear();
        row.extend(self.cells[cells.clone()].iter().map(|cell| cell.map(|part| part as i32 as f32)));
        for (&index, surplus) in self.surplus.range(cells.clone()) {
            row[index - cells.start] =
                std::array::from_fn(|part| (surplus[part] + u64::from(self.cells[index][part])) as f32);
        }
    }

    /// The count of each column of cells near a row, with room at either end.
    fn count_columns(&self, y: usize, columns: &mut Vec<f32>) {
        let ([width, height], near) = (self.plate.size, self.supersample / 2);
        columns.clear();
        columns.resize(width + 2 * near, 0.0);
        let cells = y.saturating_sub(near) * width..(y + near + 1).min(height) * width;
        for row in self.cells[cells.clone()].chunks(width) {
            columns[near..].iter_mut().zip(row).for_each(|(sum, cell)| *sum += cell[3] as i32 as f32);
        }
        // How a count is split between a cell and its surplus depends on the threads, and must not show.
        self.surplus.range(cells).for_each(|(&index, _)| columns[near + index % width] = i32::MAX as f32);
    }
}

/// Most cells are faint, and for those a few terms do.
#[inline]
fn log_1p(x: f32) -> f32 {
    if x > 1.0 {
        return (1.0 + x).ln();
    }
    let ratio = x / (2.0 + x);
    ratio * (2.0 + ratio * ratio * (2.0 / 3.0 + ratio * ratio * 0.43))
}
