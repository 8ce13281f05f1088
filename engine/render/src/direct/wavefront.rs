//! Takes a tile's orbits forward together, in bursts. Between bursts the orbits that have ended
//! give up their lanes, so that the vectors stay full.

use cardioid_compiler::Cancel;
use cardioid_kernel::{Kernel, Lanes, Runner};

use crate::field::INSIDE;

/// The lengths of a burst. They have many divisors, so that a cycle soon lines up with them.
const BURSTS: [u64; 8] = [4, 12, 24, 60, 120, 240, 420, 840];

/// The count of an orbit that is known never to stop.
pub(crate) const PERIODIC: u64 = INSIDE - 1;

/// What becomes of the orbits that do not stop.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending<'a> {
    Dropped,
    /// Their lanes are left as they were at the limit, or when they were found to repeat.
    Kept,
    /// Each is left as it was after its own number of steps, which is at least 1.
    After(&'a [u64]),
}

/// How many of the first columns are of each kind.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// Those that determine the rest of the orbit, and can change.
    pub(crate) state: usize,
    /// Those before the tallies. After the state, they hold what smoothing needs from before the last step.
    pub(crate) tallies: usize,
    /// Those that a step writes.
    pub(crate) changing: usize,
    pub(crate) all: usize,
}

/// Runs the first `count` lanes until each stops, and leaves in each its state at that moment.
/// Gives their counts, or nothing if it was cancelled.
pub(crate) fn run(
    kernel: &Kernel,
    layout: Layout,
    lanes: &mut Lanes,
    count: usize,
    limit: u64,
    ending: Ending,
    cancel: &Cancel,
) -> Option<Vec<u64>> {
    let mut front = Front::new(kernel, layout, lanes, count, ending);
    // The stop condition is not asked of the starting point.
    front.runner.step_all(&mut front.running, 0..count);
    let (mut steps, mut next_checkpoint, mut pace) = (1, 0, 0);
    loop {
        if steps >= next_checkpoint {
            front.save_checkpoint();
            next_checkpoint = 2 * steps;
        }
        let (burst, before) = (BURSTS[pace].min(limit - steps), front.pixels.len());
        for first in (0..before).step_by(front.runner.width()) {
            if cancel.is_cancelled() {
                return None;
            }
            front.run_batch(first, steps, burst);
        }
        steps += burst;
        front.retire();
        let ended = before - front.pixels.len();
        if front.pixels.is_empty() || steps == limit {
            (0..front.pixels.len()).filter(|_| ending != Ending::Dropped).for_each(|lane| front.record(lane, INSIDE));
            return Some(front.counts);
        } else if ended * 16 < before {
            pace = (pace + 1).min(BURSTS.len() - 1);
        } else if ended * 4 > before {
            pace = pace.saturating_sub(1);
        }
    }
}

struct Front<'a> {
    runner: Runner<'a>,
    layout: Layout,
    /// The orbits still going, packed together. After the layout's columns comes a checkpoint of the state.
    running: Lanes,
    /// The pixel of each running lane.
    pixels: Vec<u16>,
    /// The running lanes that ended in this burst, in rising order.
    ended: Vec<usize>,
    /// A lane for each pixel.
    results: &'a mut Lanes,
    counts: Vec<u64>,
    ending: Ending<'a>,
}

impl<'a> Front<'a> {
    fn new(kernel: &'a Kernel, layout: Layout, results: &'a mut Lanes, count: usize, ending: Ending<'a>) -> Self {
        let mut running = Lanes::for_first(count, layout.all + layout.state);
        for column in 0..layout.all {
            running.column_mut(column)[..count].copy_from_slice(&results.column(column)[..count]);
        }
        let (pixels, counts) = ((0..count as u16).collect(), vec![INSIDE; count]);
        Self { runner: kernel.runner(), layout, running, pixels, ended: Vec::new(), results, counts, ending }
    }

    fn save_checkpoint(&mut self) {
        for column in 0..self.layout.state {
            self.running.copy_column(column, self.layout.all + column, self.pixels.len());
        }
    }

    fn run_batch(&mut self, first: usize, steps_before: u64, burst: u64) {
        let width = self.runner.width().min(self.pixels.len() - first);
        let all = self.runner.live_mask(width);
        let (mut live, mut steps) = (all, 0);
        loop {
            let until = burst.min(self.first_due(first, live).saturating_sub(steps_before));
            let halt = self.runner.run(&mut self.running, first, live, until - steps);
            steps += halt.steps;
            live &= !halt.stopped;
            for lane in set_bits(halt.stopped) {
                self.record(first + lane, steps_before + steps);
            }
            if let Ending::After(lengths) = self.ending {
                for lane in set_bits(live) {
                    if lengths[usize::from(self.pixels[first + lane])] <= steps_before + steps {
                        self.record(first + lane, INSIDE);
                        live &= !(1 << lane);
                    }
                }
            }
            if live == 0 || steps == burst {
                break;
            }
        }
        if live != 0 && !matches!(self.ending, Ending::After(_)) {
            let periodic = live & self.back_at_checkpoint(first, width);
            for lane in set_bits(periodic) {
                match self.ending {
                    Ending::Dropped => self.counts[usize::from(self.pixels[first + lane])] = PERIODIC,
                    _ => self.record(first + lane, PERIODIC),
                }
            }
            live &= !periodic;
        }
        self.ended.extend(set_bits(all & !live).map(|lane| first + lane));
    }

    /// The fewest steps after which one of a batch's `live` lanes must be left.
    #[inline]
    fn first_due(&self, first: usize, live: u64) -> u64 {
        let Ending::After(lengths) = self.ending else { return u64::MAX };
        set_bits(live).map(|lane| lengths[usize::from(self.pixels[first + lane])]).min().unwrap_or(u64::MAX)
    }

    #[inline(always)]
    fn record(&mut self, lane: usize, count: u64) {
        let pixel = usize::from(self.pixels[lane]);
        self.counts[pixel] = count;
        for column in 0..self.layout.changing {
            self.results.column_mut(column)[pixel] = self.running.column(column)[lane];
        }
    }

    /// A bit for each lane whose state is exactly what it once was. Such an orbit never stops.
    fn back_at_checkpoint(&self, first: usize, width: usize) -> u64 {
        let mut same = u64::MAX;
        for column in 0..self.layout.state {
            let [now, then] =
                [column, self.layout.all + column].map(|column| &self.running.column(column)[first..][..width]);
            if !now.iter().zip(then).fold(false, |any, (now, then)| any | is_same(now, then)) {
                return 0;
            }
            same &= now.iter().zip(then).rev().fold(0, |bits, (now, then)| bits << 1 | u64::from(is_same(now, then)));
        }
        same
    }

    /// Fills each ended lane with the last running one.
    fn retire(&mut self) {
        while let Some(lane) = self.ended.pop() {
            self.pixels.swap_remove(lane);
            if lane < self.pixels.len() {
                self.running.copy_lane(self.pixels.len(), lane);
            }
        }
    }
}

pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// By their bits, so that an orbit which has lost its value and does not stop is given up too.
#[inline]
fn is_same(a: &f64, b: &f64) -> bool {
    a.to_bits() == b.to_bits()
}
