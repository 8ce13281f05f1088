//! A reference orbit, as the table that pixels follow.

use cardioid_kernel::Rows;
use cardioid_numbers::{FloatExp, Point};

use super::jumps::Jumps;
use super::model::Entries;

/// Why a reference goes no further.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    /// It was cancelled, or has reached the iteration limit.
    Paused,
    /// It is far beyond the bailout or well past its own stop condition, or its next step has no value.
    Escaped,
    /// For pixels at least this wide, it is back where it was, and the last row has a [`Return`].
    Periodic(FloatExp),
    /// Pixels at least this wide have spread so far that they no longer need it.
    Outgrown(FloatExp),
}

/// An earlier row at which the reference was nearly in the same place. A pixel can change over to it.
#[derive(Clone, Debug)]
pub(super) struct Return {
    pub(super) row: usize,
    /// This row's state minus that one's.
    pub(super) offset: Vec<FloatExp>,
    /// A larger difference is better measured from there.
    pub(super) limit: FloatExp,
}

/// What is special about a row. Most rows have no note.
#[derive(Clone, Debug, Default)]
pub(super) struct Note {
    pub(super) back: Option<Return>,
    /// The facts and then the limit, if `f64` cannot hold them.
    pub(super) wide: Option<Vec<FloatExp>>,
    /// Taylor coefficients, if the step's terms cancel, and how far they hold.
    pub(super) taylor: Option<(Vec<FloatExp>, FloatExp)>,
    /// How far |z|² is above the square of the bailout, if that is very close.
    pub(super) excess: Option<FloatExp>,
}

#[derive(Clone)]
pub(super) struct Reference {
    pub(super) point: Point,
    pub(super) c: [FloatExp; 2],
    pub(super) start_facts: Vec<FloatExp>,
    pub(super) entries: Entries,
    pub(super) numbers: Vec<f64>,
    /// For each row, one more than the index of its note, or zero.
    pub(super) note_numbers: Vec<u32>,
    pub(super) notes: Vec<Note>,
    /// The rows, in order, whose steps shrink a difference so much that it may underflow or cancel.
    pub(super) delicate: Vec<usize>,
    pub(super) jumps: Jumps,
    pub(super) end: End,
}

impl Reference {
    pub(super) fn last_row(&self) -> usize {
        self.note_numbers.len() - 1
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.numbers[row * self.entries.all..][..self.entries.all]
    }

    #[inline]
    pub(super) fn rows_from(&self, row: usize) -> Rows<'_> {
        Rows { numbers: &self.numbers[row * self.entries.all..], length: self.entries.all }
    }

    #[inline]
    pub(super) fn note(&self, row: usize) -> Option<&Note> {
        self.note_numbers[row].checked_sub(1).map(|index| &self.notes[index as usize])
    }

    /// A row's facts, and the size of a difference that must be looked at there.
    pub(super) fn wide_row(&self, row: usize) -> (Vec<FloatExp>, FloatExp) {
        let facts = self.entries.facts;
        match self.note(row).and_then(|note| note.wide.as_ref()) {
            Some(wide) => (wide[..facts].to_vec(), wide[facts]),
            None => {
                let numbers = self.row(row);
                (numbers[..facts].iter().map(|&fact| fact.into()).collect(), numbers[self.entries.limit].sqrt().into())
            }
        }
    }

    /// The first delicate row from `row` on, or else the last row.
    pub(super) fn delicate_from(&self, row: usize) -> usize {
        self.delicate
            .get(self.delicate.partition_point(|&other| other < row))
            .copied()
            .unwrap_or_else(|| self.last_row())
    }

    /// Whether it goes far enough for pixels of this width and this iteration limit.
    pub(super) fn serves(&self, pitch: FloatExp, limit: u64) -> bool {
        let has_ended = match self.end {
            End::Paused => false,
            End::Escaped => true,
            End::Periodic(least) | End::Outgrown(least) => pitch >= least,
        };
        has_ended || self.note_numbers.len() as u64 > limit
    }
}
