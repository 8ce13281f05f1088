//! The counts of a flame. They are whole numbers, so the order in which threads add to them makes no difference.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use cardioid_cancel::{Cancel, Cancelled};
use rayon::prelude::*;

use super::bins::Bins;
use crate::game::{Crowd, Plate, SHADE_BITS};
use crate::{Affine, ChaosGame, Colors, Flame, ToneSettings};

const MAX_BYTES: usize = 3 << 30;
/// A mark of 32 bits has this many for its cell, within a strip.
const MAX_STRIP_BITS: u32 = 32 - SHADE_BITS;
/// As in flam3, whose pictures of flames that drift depend on it.
const LONGEST_WALK: u64 = 10_000;
/// The steps between asking whether to go on.
const REPORT_STEPS: u64 = 64;

/// Red, green, blue and the count.
pub(super) type Cell = [u32; 4];

pub struct Histogram {
    pub(super) size: [usize; 2],
    pub(super) supersample: usize,
    /// The pixels on each side whose points can be spread into the picture.
    pub(super) margin: usize,
    pub(super) plate: Plate,
    pub(super) cells: Vec<Cell>,
    /// What has been moved out of cells that were about to overflow.
    pub(super) surplus: BTreeMap<usize, [u64; 4]>,
    /// Each strip of cells has its own lock.
    strip_bits: u32,
    /// The points that were not lost, whether or not they were in view.
    pub(super) samples: u64,
    pub(super) cells_per_area: f64,
}

struct Strips<'e> {
    strips: Vec<Mutex<&'e mut [Cell]>>,
    surplus: Mutex<&'e mut BTreeMap<usize, [u64; 4]>>,
    bits: u32,
}

/// One crowd's game, from its random start.
struct Walk<'g> {
    game: &'g ChaosGame,
    steps: u64,
    seed: u64,
}

impl Histogram {
    /// Supersampling is cut back where the cells would not fit in memory.
    pub fn new(size: [u32; 2], supersample: u32, tone: &ToneSettings) -> Result<Self, String> {
        let (size, margin) =
            (size.map(|side| side as usize), tone.estimator_radius.max(3.0 * tone.filter_radius).ceil() as usize + 1);
        let cells_for = |supersample: usize| size.map(|side| (side + 2 * margin) * supersample);
        let fits =
            |&supersample: &usize| cells_for(supersample).iter().product::<usize>() * size_of::<Cell>() <= MAX_BYTES;
        let too_large = || {
            format!(
                "a flame is held in memory whole, and can have up to {} million pixels",
                MAX_BYTES / size_of::<Cell>() / 1_000_000
            )
        };
        let supersample = (1..=supersample.max(1) as usize).rev().find(fits).ok_or_else(too_large)?;
        let count: usize = cells_for(supersample).iter().product();
        let strip_bits = (count / 16).max(2).ilog2().min(MAX_STRIP_BITS);
        let unseen = count.next_multiple_of(1 << strip_bits);
        let plate = Plate { size: cells_for(supersample), unseen, lost: unseen + (1 << strip_bits) };
        // Written at once, since a page that is read before it is written faults twice.
        let (cells, surplus) = (rayon::iter::repeat_n([0; 4], unseen).with_min_len(1 << 16).collect(), BTreeMap::new());
        Ok(Self { size, supersample, margin, plate, cells, surplus, strip_bits, samples: 0, cells_per_area: 1.0 })
    }

    /// `to_pixels` takes the plane to the picture, right and down from its top left corner.
    pub fn game(&self, flame: &Flame, to_pixels: Affine, colors: &Colors) -> Result<ChaosGame, String> {
        let (scale, shift) = (self.supersample as f64, (self.margin * self.supersample) as f64);
        ChaosGame::new(flame, Affine([scale, 0.0, 0.0, scale, shift, shift]).after(&to_pixels), self.plate, colors)
    }

    /// For each pixel, so far.
    pub fn quality(&self) -> f64 {
        self.samples as f64 / (self.size[0] * self.size[1]) as f64
    }

    /// Adds at least so many samples, shared among `games`, on the current rayon pool. Now and then `progress` hears
    /// how many more are done. If it is cancelled, the histogram is left sound, with fewer.
    pub fn accumulate(
        &mut self,
        games: &[ChaosGame],
        samples: u64,
        seed: u64,
        cancel: &Cancel,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<(), Cancelled> {
        let steps = samples.div_ceil((Crowd::SIZE * games.len()) as u64).max(1);
        let walks = (steps / 2000).clamp(2, 32).div_ceil(games.len() as u64).max(steps.div_ceil(LONGEST_WALK));
        let first_seed = fastrand::Rng::with_seed(seed).u64(..) ^ fastrand::Rng::with_seed(!self.samples).u64(..);
        let walk = |index: u64| {
            let seed = fastrand::Rng::with_seed(first_seed.wrapping_add(index)).u64(..);
            games.get((index / walks) as usize).map(|game| Walk { game, steps: steps.div_ceil(walks), seed })
        };
        let strips = self.cells.chunks_mut(1 << self.strip_bits).map(Mutex::new).collect();
        let strips = Strips { strips, surplus: Mutex::new(&mut self.surplus), bits: self.strip_bits };
        let next = AtomicU64::new(0);
        let kept = AtomicU64::new(0);
        rayon::scope(|scope| {
            for _ in 0..rayon::current_num_threads() {
                scope.spawn(|_| {
                    while let Some(walk) = walk(next.fetch_add(1, Relaxed)).filter(|_| !cancel.is_cancelled()) {
                        kept.fetch_add(walk.run(&strips, cancel, progress), Relaxed);
                    }
                });
            }
        });
        self.samples += kept.into_inner();
        self.cells_per_area = games[games.len() / 2].cells_per_area;
        cancel.check()
    }
}

impl Walk<'_> {
    /// Marks are sorted into a bin for each strip, so that a lock is taken only once for many. Gives how many points were not lost.
    fn run(&self, strips: &Strips, cancel: &Cancel, progress: &dyn Fn(u64)) -> u64 {
        let (mut bins, lost_bin) = (Bins::new(strips.strips.len() + 2, strips.bits), strips.strips.len() + 1);
        let (mut crowd, mut made, mut lost) = (self.game.crowd(self.seed), 0, 0);
        let mut empty = |bin: usize, marks: &[u32]| {
            strips.add(bin, marks, &self.game.inks);
            lost += if bin == lost_bin { marks.len() as u64 } else { 0 };
        };
        // Points take a while to reach the flame.
        (0..(self.steps / 8).clamp(20, 100)).for_each(|_| crowd.step());
        for step in 1..=self.steps {
            crowd.step();
            bins.sort(crowd.view());
            bins.empty(false, &mut empty);
            made += Crowd::SIZE as u64;
            if step % REPORT_STEPS == 0 || step == self.steps {
                progress(((step - 1) % REPORT_STEPS + 1) * Crowd::SIZE as u64);
                if cancel.is_cancelled() {
                    break;
                }
            }
        }
        bins.empty(true, &mut empty);
        made - lost
    }
}

impl Strips<'_> {
    /// A bin that is beyond the strips is dropped.
    #[inline(never)]
    fn add(&self, strip: usize, marks: &[u32], inks: &[Cell]) {
        let Some(cells) = self.strips.get(strip) else { return };
        let mut cells = cells.lock().unwrap_or_else(PoisonError::into_inner);
        let cells = &mut **cells;
        for &mark in marks {
            let (place, ink) =
                ((mark >> SHADE_BITS) as usize & (cells.len() - 1), inks[mark as usize % (1 << SHADE_BITS)]);
            let sum: Cell = std::array::from_fn(|part| cells[place][part].wrapping_add(ink[part]));
            cells[place] = sum;
            if sum[3] > i32::MAX as u32 {
                self.set_aside((strip << self.bits) + place, std::mem::take(&mut cells[place]));
            }
        }
    }

    #[cold]
    fn set_aside(&self, index: usize, cell: Cell) {
        let mut surplus = self.surplus.lock().unwrap_or_else(PoisonError::into_inner);
        surplus.entry(index).or_default().iter_mut().zip(cell).for_each(|(sum, part)| *sum += u64::from(part));
    }
}
