use cardioid_compiler::Ink;

use crate::Rect;

/// What a renderer found for each pixel of a block, row by row. It is the same for any palette.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub rect: Rect,
    /// The smallest count. The others are kept as differences from it, which halves the memory.
    base: u64,
    counts: Counts,
    /// What to add to a count to make it continuous.
    fractions: Vec<f32>,
    /// How many of the orbits that did not stop are known never to.
    pub(crate) periodic: usize,
    /// Those that were asked for.
    pub(crate) channels: Vec<(Channel, Vec<f32>)>,
    /// The colours that a script chose. It is empty if there are none.
    pub(crate) inks: Vec<Option<Ink>>,
}

/// Something that can be measured for each pixel, besides its count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// The parts of `z` when the orbit ended.
    LastRe,
    LastIm,
}

/// The largest value marks a pixel whose orbit never stopped.
#[derive(Clone, Debug, PartialEq)]
enum Counts {
    Short(Vec<u16>),
    Long(Vec<u64>),
}

/// A pixel's count when its orbit never stopped.
pub(crate) const INSIDE: u64 = u64::MAX;

impl Field {
    pub(crate) fn new(rect: Rect, mut counts: Vec<u64>, fractions: Vec<f32>, periodic: usize) -> Self {
        assert!(counts.len() == rect.area() && fractions.len() == rect.area());
        let base = counts.iter().copied().min().filter(|&least| least != INSIDE).unwrap_or(0);
        counts.iter_mut().filter(|count| **count != INSIDE).for_each(|count| *count -= base);
        let counts = if counts.iter().all(|&count| count == INSIDE || count < u16::MAX.into()) {
            Counts::Short(counts.iter().map(|&count| count as u16).collect())
        } else {
            Counts::Long(counts)
        };
        Self { rect, base, counts, fractions, periodic, channels: Vec::new(), inks: Vec::new() }
    }

    /// Upside down, and at another place.
    pub(crate) fn flipped_to(mut self, rect: Rect) -> Self {
        fn flip<T>(values: &mut [T], width: usize) {
            values.reverse();
            values.chunks_mut(width).for_each(<[T]>::reverse);
        }
        match &mut self.counts {
            Counts::Short(counts) => flip(counts, rect.width),
            Counts::Long(counts) => flip(counts, rect.width),
        }
        flip(&mut self.fractions, rect.width);
        flip(&mut self.inks, rect.width);
        self.channels.iter_mut().for_each(|(_, values)| flip(values, rect.width));
        Self { rect, ..self }
    }

    /// The steps after which each orbit stopped, or `None` where it never did.
    pub fn counts(&self) -> impl Iterator<Item = Option<u64>> {
        (0..self.fractions.len()).map(|pixel| match &self.counts {
            Counts::Short(counts) => (counts[pixel] != u16::MAX).then(|| self.base + u64::from(counts[pixel])),
            Counts::Long(counts) => (counts[pixel] != INSIDE).then(|| self.base + counts[pixel]),
        })
    }

    /// The counts, made continuous from pixel to pixel.
    pub fn smooth_counts(&self) -> impl Iterator<Item = Option<f64>> {
        self.counts()
            .zip(&self.fractions)
            .map(|(count, &fraction)| Some((count? as f64 + f64::from(fraction)).max(0.0)))
    }

    /// Gives nothing if it was not asked for, or has no meaning for the fractal.
    pub fn channel(&self, wanted: Channel) -> Option<&[f32]> {
        self.channels.iter().find(|(channel, _)| *channel == wanted).map(|(_, values)| &values[..])
    }
}
