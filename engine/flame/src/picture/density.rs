//! Density estimation: takes the logarithm of each bucket's count, and blurs the buckets into pixels.
//!
//! Each row of buckets is filtered along itself, with a row of results for each filter in use. Each of those is then
//! added to the rows of pixels that its filter reaches.

use std::ops::Range;

use rayon::prelude::*;

use super::density_filter::DensityFilters;
use super::histogram::Histogram;
use super::tone::Densities;
use crate::ToneSettings;
use crate::chaos_game::FULL_HIT;

/// Red, green, blue, and the count or the log density.
type Pixel = [f32; 4];

/// The buckets of one row that share a filter, after they have been filtered along the row.
#[derive(Clone)]
struct FilteredRow {
    /// The picture's width of pixels, with the gutter and the filters' reach on each side.
    pixels: Vec<Pixel>,
    /// The range outside which the pixels are zero.
    touched: Range<usize>,
}

/// An empty range, which the first `min` and `max` replace.
const UNTOUCHED: Range<usize> = Range { start: usize::MAX, end: 0 };

impl Histogram {
    /// Each pixel's log density and colour. The work is done on the current rayon pool.
    pub fn estimate_density(&self, tone: &ToneSettings) -> Densities {
        let [width, height] = self.size;
        let filters = DensityFilters::new(tone, self.supersample);
        let mut pixels = vec![[0.0; 4]; width * height];
        // Each band also goes through the buckets around it, so bands are few.
        let rows = height.div_ceil(rayon::current_num_threads()).clamp(1, 16 * filters.reach);
        let bands = pixels.par_chunks_mut(rows * width).enumerate();
        bands.for_each(|(band, pixels)| self.estimate_band(&filters, band * rows, pixels));
        Densities { pixels }
    }

    /// Fills in a band of the picture, whose first row is `top`.
    fn estimate_band(&self, filters: &DensityFilters, top: usize, band: &mut [Pixel]) {
        let Self { size: [width, _], supersample, gutter, .. } = *self;
        let reach = filters.reach;
        let padding = gutter + reach;
        let rows = band.len() / width;
        let blank = FilteredRow { pixels: vec![[0.0; 4]; width + 2 * padding], touched: UNTOUCHED };
        let mut filtered_rows = vec![blank; filters.all.len()];
        let mut buckets = Vec::new();
        let mut column_counts = Vec::new();

        let first_y = (top + gutter).saturating_sub(reach) * supersample;
        let end_y = ((top + rows + padding) * supersample).min(self.grid.size[1]);
        for y in first_y..end_y {
            // The rows of the band that a filter takes this row of buckets to, and their weights.
            let targets = |filter: usize| {
                let taps = &filters.all[filter].taps[y % supersample];
                // A row above the band wraps round, and is then left out with those below.
                let reached = (y / supersample + taps.first..).map(|row| row.wrapping_sub(padding + top));
                reached.zip(&taps.weights).filter(|&(row, _)| row < rows)
            };
            let narrowest = (0..filtered_rows.len()).rfind(|&filter| targets(filter).next().is_some());
            let Some(narrowest) = narrowest else { continue };
            self.read_row(y, &mut buckets);
            self.count_columns(y, &mut column_counts);
            self.filter_along_row(&buckets, &column_counts, filters, &mut filtered_rows[..=narrowest]);

            for (filter, filtered) in filtered_rows.iter_mut().enumerate() {
                if filtered.touched == UNTOUCHED {
                    continue;
                }
                let touched = std::mem::replace(&mut filtered.touched, UNTOUCHED);
                let shown = touched.start.max(padding)..touched.end.min(padding + width);
                if !shown.is_empty() {
                    let source = filtered.pixels[shown.clone()].as_flattened();
                    for (row, &weight) in targets(filter) {
                        let target = &mut band[row * width + shown.start - padding..][..shown.len()];
                        for (sum, channel) in target.as_flattened_mut().iter_mut().zip(source) {
                            *sum += weight * channel;
                        }
                    }
                }
                filtered.pixels[touched].fill([0.0; 4]);
            }
        }
    }

    /// Log-scales each bucket of a row, and adds it to its filter's row. Buckets whose filter has none are left out.
    fn filter_along_row(
        &self,
        buckets: &[Pixel],
        column_counts: &[f32],
        filters: &DensityFilters,
        filtered_rows: &mut [FilteredRow],
    ) {
        let supersample = self.supersample;
        // The side of the square around a bucket whose samples choose its filter. It is odd, so with an even
        // supersampling the square is more than a pixel's worth.
        let window = supersample / 2 * 2 + 1;
        let samples_per_count = (supersample as f32 / window as f32).powi(2) / FULL_HIT;
        let density_per_count = (self.buckets_per_area / self.samples.max(1) as f64) as f32 / FULL_HIT;
        for (pixel, buckets) in buckets.chunks(supersample).enumerate() {
            for (place, bucket) in buckets.iter().enumerate().filter(|(_, bucket)| bucket[3] > 0.0) {
                let count_around: f32 = column_counts[pixel * supersample + place..][..window].iter().sum();
                let filter = filters.index(count_around * samples_per_count);
                let Some(filtered) = filtered_rows.get_mut(filter) else { continue };
                let taps = &filters.all[filter].taps[place];
                let log_scale = log_1p(bucket[3] * density_per_count) / bucket[3];
                let value = bucket.map(|channel| channel * log_scale);
                let first = pixel + taps.first;
                for (sum, weight) in filtered.pixels[first..].iter_mut().zip(&taps.weights) {
                    *sum = std::array::from_fn(|channel| sum[channel] + weight * value[channel]);
                }
                filtered.touched =
                    filtered.touched.start.min(first)..filtered.touched.end.max(first + taps.weights.len());
            }
        }
    }

    /// Sets `row` to a row of buckets as floats, with their overflow.
    fn read_row(&self, y: usize, row: &mut Vec<Pixel>) {
        let indices = y * self.grid.size[0]..(y + 1) * self.grid.size[0];
        row.clear();
        // Vector units convert signed integers faster than unsigned ones.
        row.extend(self.buckets[indices.clone()].iter().map(|bucket| bucket.map(|channel| channel as i32 as f32)));
        for (&index, overflow) in self.overflow.range(indices.clone()) {
            row[index - indices.start] =
                std::array::from_fn(|channel| (overflow[channel] + u64::from(self.buckets[index][channel])) as f32);
        }
    }

    /// Sets `counts` to the count of each column of buckets near a row, with room at either end.
    fn count_columns(&self, y: usize, counts: &mut Vec<f32>) {
        let [width, height] = self.grid.size;
        let near = self.supersample / 2;
        counts.clear();
        counts.resize(width + 2 * near, 0.0);
        let indices = y.saturating_sub(near) * width..(y + near + 1).min(height) * width;
        for row in self.buckets[indices.clone()].chunks(width) {
            for (sum, bucket) in counts[near..].iter_mut().zip(row) {
                *sum += bucket[3] as i32 as f32;
            }
        }
        // How a count is split between a bucket and its overflow depends on the threads, and must not show.
        for (&index, _) in self.overflow.range(indices) {
            counts[near + index % width] = i32::MAX as f32;
        }
    }
}

/// `ln(1 + x)`. Most buckets are faint, and for those a few terms of a series do.
#[inline]
fn log_1p(x: f32) -> f32 {
    if x > 1.0 {
        return (1.0 + x).ln();
    }
    let ratio = x / (2.0 + x);
    ratio * (2.0 + ratio * ratio * (2.0 / 3.0 + ratio * ratio * 0.43))
}
