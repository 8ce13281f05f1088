//! Accumulation: plays the chaos game on every thread, and adds its samples to the histogram.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use cardioid_cancel::{Cancel, Cancelled};
use fastrand::Rng;

use super::bins::Bins;
use super::histogram::{Histogram, Overflow};
use crate::chaos_game::{Bucket, COLOR_BITS, ChaosGame, PointBatch};

/// The most steps from one random start: flam3's sub-batch size. Its pictures of flames that drift depend on it.
const MAX_SUB_BATCH_STEPS: u64 = 10_000;
/// The steps that a sub-batch should have, while that makes from 2 to 32 of them for the threads to share.
const USUAL_SUB_BATCH_STEPS: u64 = 2000;
/// The steps between reports of progress, and between checks for cancellation.
const REPORT_STEPS: u64 = 64;

/// One thread's job at a time: the orbits of a batch of points, from their random start.
struct SubBatch<'g> {
    game: &'g ChaosGame,
    steps: u64,
    seed: u64,
}

/// The histogram as the threads share it, with a lock for each strip of buckets.
struct Strips<'h> {
    strips: Vec<Mutex<&'h mut [Bucket]>>,
    overflow: Mutex<&'h mut Overflow>,
    bits: u32,
}

impl Histogram {
    /// Adds at least so many samples, shared among `games`, on the current rayon pool. Now and then `progress` hears
    /// how many more are done. Cancelling leaves the histogram sound, with fewer samples.
    pub fn accumulate(
        &mut self,
        games: &[ChaosGame],
        samples: u64,
        seed: u64,
        cancel: &Cancel,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Cancelled> {
        // The split does not depend on the number of threads, so neither does the picture.
        let steps_per_game = samples.div_ceil((PointBatch::SIZE * games.len()) as u64).max(1);
        let wanted = (steps_per_game / USUAL_SUB_BATCH_STEPS).clamp(2, 32);
        let sub_batches_per_game =
            wanted.div_ceil(games.len() as u64).max(steps_per_game.div_ceil(MAX_SUB_BATCH_STEPS));
        // The samples so far go into the seed, so that a second call does not repeat the first.
        let first_seed = Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!self.samples).u64(..);
        let sub_batch = |index: u64| {
            Some(SubBatch {
                game: games.get((index / sub_batches_per_game) as usize)?,
                steps: steps_per_game.div_ceil(sub_batches_per_game),
                seed: Rng::with_seed(first_seed.wrapping_add(index)).u64(..),
            })
        };

        let strips = Strips {
            strips: self.buckets.chunks_mut(1 << self.strip_bits).map(Mutex::new).collect(),
            overflow: Mutex::new(&mut self.overflow),
            bits: self.strip_bits,
        };
        let next = AtomicU64::new(0);
        let added = AtomicU64::new(0);
        rayon::scope(|scope| {
            for _ in 0..rayon::current_num_threads() {
                scope.spawn(|_| {
                    while let Some(sub_batch) = sub_batch(next.fetch_add(1, Relaxed))
                        && !cancel.is_cancelled()
                    {
                        added.fetch_add(sub_batch.run(&strips, cancel, progress), Relaxed);
                    }
                });
            }
        });
        self.samples += added.into_inner();
        self.buckets_per_area = games[games.len() / 2].buckets_per_area;
        cancel.check()
    }
}

impl SubBatch<'_> {
    /// Adds the sub-batch's samples, and returns how many were not bad values. Cancelling only cuts it short, since the
    /// samples that it has added must still be counted.
    fn run(&self, strips: &Strips, cancel: &Cancel, progress: &dyn Fn(u64)) -> u64 {
        // After the strips' bins come one for undrawn points and one for bad values.
        let bad_value_bin = strips.strips.len() + 1;
        let mut bins = Bins::new(bad_value_bin + 1, strips.bits);
        let mut batch = self.game.batch(self.seed);
        let mut points = 0;
        let mut bad_values = 0;
        let mut add = |bin: usize, samples: &[u32]| {
            strips.add(bin, samples, &self.game.color_map);
            if bin == bad_value_bin {
                bad_values += samples.len() as u64;
            }
        };

        // The fuse: the first steps are not plotted, since points take a while to reach the attractor.
        let fuse = (self.steps / 8).clamp(20, 100);
        for _ in 0..fuse {
            batch.step();
        }
        for step in 1..=self.steps {
            batch.step();
            bins.sort(batch.project());
            bins.flush_full(&mut add);
            points += PointBatch::SIZE as u64;
            if step % REPORT_STEPS == 0 || step == self.steps {
                let unreported_steps = (step - 1) % REPORT_STEPS + 1;
                progress(unreported_steps * PointBatch::SIZE as u64);
                if cancel.is_cancelled() {
                    break;
                }
            }
        }
        bins.flush_all(&mut add);
        points - bad_values
    }
}

impl Strips<'_> {
    /// Adds samples to the buckets of a strip. Samples for a strip past the end are dropped.
    #[inline(never)]
    fn add(&self, strip: usize, samples: &[u32], color_map: &[Bucket]) {
        let Some(buckets) = self.strips.get(strip) else { return };
        let mut buckets = buckets.lock().unwrap_or_else(PoisonError::into_inner);
        let buckets = &mut **buckets;
        for &sample in samples {
            let place = (sample >> COLOR_BITS) as usize & (buckets.len() - 1);
            let color = color_map[sample as usize % (1 << COLOR_BITS)];
            let sum: Bucket = std::array::from_fn(|channel| buckets[place][channel].wrapping_add(color[channel]));
            buckets[place] = sum;
            // The count is the largest of the four, and density estimation reads them as `i32`.
            if sum[3] > i32::MAX as u32 {
                self.add_to_overflow((strip << self.bits) + place, std::mem::take(&mut buckets[place]));
            }
        }
    }

    #[cold]
    fn add_to_overflow(&self, index: usize, bucket: Bucket) {
        let mut overflow = self.overflow.lock().unwrap_or_else(PoisonError::into_inner);
        for (sum, channel) in overflow.entry(index).or_default().iter_mut().zip(bucket) {
            *sum += u64::from(channel);
        }
    }
}
