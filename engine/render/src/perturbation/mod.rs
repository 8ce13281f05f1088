//! Views too deep for `f64`. One reference orbit is computed in big floats, and each pixel only
//! as its difference from that. `docs/deep-zoom.md` explains the method.

mod anchors;
mod convoy;
mod jumps;
mod matrix;
mod model;
mod reference;
mod ring;
mod survey;
mod taylor;
mod track;
mod voyage;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use cardioid_compiler::Program;
use cardioid_kernel::{Backend, KernelError};
use cardioid_numbers::{FloatExp, Offset, Point};
use num_complex::Complex64;

pub(crate) use track::{Track, differences};

use self::model::Model;
use self::reference::Reference;
use self::ring::DeepNodes;
use self::survey::Survey;
use self::voyage::{Party, Voyage};
use crate::ChannelSet;
use crate::direct::arrivals::Arrivals;
use crate::direct::skipping::{Patch, Skipper};
use crate::direct::vector::VectorRenderer;
use crate::field::tally::Tallies;
use crate::{Field, Grid, Rect};
use cardioid_scene::{Cancel, Error, Iteration};

/// Bits of a reference beyond those that tell its pixels apart: the fewest that will do, and how
/// many a new one gets, so that it lasts through a dive.
const GUARD_BITS: usize = 40;
const NEW_GUARD_BITS: usize = 104;
/// A reference further off than this many pixels costs the differences too many of their bits.
const MAX_REFERENCE_PIXELS: f64 = 32_768.0;
/// The error, in pixels, that the nodes of a ring have in any case.
const NODE_ROUNDING: f64 = 2e-7;
/// After this many references that each served only a few pixels, a tile gives up on them.
const MAX_POOR_REFERENCES: usize = 6;

pub(crate) struct DeepRenderer {
    model: Model,
    /// The last reference, which later views use and extend.
    survey: Mutex<Option<Survey>>,
    /// The same for a [`Track`].
    long_survey: Mutex<Option<Survey>>,
}

/// A reference that is ready for a view.
pub(crate) struct Guide {
    reference: Arc<Reference>,
    bits: usize,
    pitch: FloatExp,
    /// Whether many pixels have had to be iterated in big floats.
    pub(crate) is_slow: AtomicBool,
}

/// A tile, as seen from a reference.
struct Frame<'a> {
    model: &'a Model,
    reference: &'a Reference,
    grid: &'a Grid,
    rect: Rect,
    limit: u64,
    /// The power of two that scaled differences of pixels are in units of.
    pixel_scale: i64,
    /// The scaled difference of the grid's centre, and of a step to the right.
    scaled: [Complex64; 2],
    /// The same centre and step in the plane, rounded.
    rounded: [Complex64; 2],
}

impl DeepRenderer {
    pub(crate) fn new(
        program: &Program,
        iteration: &Iteration,
        order: f64,
        needs: &ChannelSet,
        backend: Backend,
    ) -> Result<Self, KernelError> {
        Ok(Self {
            model: Model::new(program, iteration, order, Tallies::new(needs), backend)?,
            survey: Mutex::default(),
            long_survey: Mutex::default(),
        })
    }

    /// Finds, extends or computes a reference for `grid`. `progress` hears of its length.
    pub(crate) fn guide(
        &self,
        grid: &Grid,
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<Guide, Error> {
        self.guide_from(&self.survey, (grid, grid.pitch), limit, cancel, progress)
    }

    /// The reference goes on until pixels of width `pitch` no longer need it.
    fn guide_from(
        &self,
        kept: &Mutex<Option<Survey>>,
        (grid, pitch): (&Grid, FloatExp),
        limit: u64,
        cancel: &Cancel,
        progress: &dyn Fn(u64),
    ) -> Result<Guide, Error> {
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        let depth = grid.depth();
        kept.take_if(|survey| {
            let distance = (&survey.reference.point - grid.center()).length();
            survey.bits < depth + GUARD_BITS || distance > grid.pitch * MAX_REFERENCE_PIXELS
        });
        let survey =
            kept.get_or_insert_with(|| Survey::new(&self.model, grid.exact_point(grid.focus), depth + NEW_GUARD_BITS));
        loop {
            survey.extend(&self.model, pitch, limit, cancel, progress)?;
            let squeezed = (-survey.squeeze().log2()).min((self.model.order - 1.0) * depth as f64) as usize;
            if survey.bits >= depth + squeezed + GUARD_BITS {
                return Ok(Guide {
                    reference: survey.reference.clone(),
                    bits: survey.bits,
                    pitch: grid.pitch,
                    is_slow: false.into(),
                });
            }
            *survey = Survey::new(&self.model, survey.reference.point.clone(), depth + squeezed + NEW_GUARD_BITS);
        }
    }

    pub(crate) fn tile(
        &self,
        plain: &VectorRenderer,
        guide: &Guide,
        grid: &Grid,
        rect: Rect,
        limit: u64,
        cancel: &Cancel,
    ) -> Result<Field, Error> {
        let mut arrivals = plain.arrivals(rect);
        let frame = Frame::new(&self.model, &guide.reference, grid, rect, limit);
        let parties = frame.skip(plain, &mut arrivals, cancel).ok_or(Error::Cancelled)?;
        self.follow(parties, &frame, guide, &mut arrivals, cancel)?;
        plain.conclude(arrivals, grid, limit, cancel).ok_or(Error::Cancelled)
    }

    /// Brings some of a tile's pixels from their start to `arrivals`.
    pub(crate) fn follow_pixels(
        &self,
        pixels: Vec<u16>,
        guide: &Guide,
        grid: &Grid,
        limit: u64,
        arrivals: &mut Arrivals,
        cancel: &Cancel,
    ) -> Result<(), Error> {
        let parties = (!pixels.is_empty()).then(|| (Party { pixels, ..Party::default() }, 0)).into_iter().collect();
        self.follow(
            parties,
            &Frame::new(&self.model, &guide.reference, grid, arrivals.rect, limit),
            guide,
            arrivals,
            cancel,
        )
    }

    fn follow(
        &self,
        parties: Vec<(Party, u64)>,
        frame: &Frame,
        guide: &Guide,
        arrivals: &mut Arrivals,
        cancel: &Cancel,
    ) -> Result<(), Error> {
        let Frame { grid, rect, limit, .. } = *frame;
        if parties.is_empty() {
            return Ok(());
        }
        let mut stranded = Voyage::new(frame, arrivals).run(parties, cancel).ok_or(Error::Cancelled)?;

        // Pixels beyond a cut follow another orbit altogether, so one of them becomes their reference.
        let mut poor_references = 0;
        while !stranded.is_empty() {
            let pixel = stranded.swap_remove(stranded.len() / 2);
            let point = grid.exact_point(frame.position(pixel));
            self.iterate_exactly(pixel, &point, guide.bits, limit, arrivals, cancel).ok_or(Error::Cancelled)?;
            if poor_references == MAX_POOR_REFERENCES {
                guide.is_slow.fetch_or(stranded.len() > rect.area() / 16, Ordering::Relaxed);
            } else if !stranded.is_empty() {
                let mut survey = Survey::new(&self.model, point, guide.bits);
                survey.extend(&self.model, guide.pitch, limit, cancel, &|_| {})?;
                let (frame, before) = (Frame::new(&self.model, &survey.reference, grid, rect, limit), stranded.len());
                let party = Party { pixels: stranded, ..Party::default() };
                stranded = Voyage::new(&frame, arrivals).run(vec![(party, 0)], cancel).ok_or(Error::Cancelled)?;
                poor_references += usize::from(before - stranded.len() < 4);
            }
        }
        Ok(())
    }

    /// With no perturbation. Gives nothing if it was cancelled.
    pub(crate) fn exact_tile(
        &self,
        plain: &VectorRenderer,
        grid: &Grid,
        rect: Rect,
        limit: u64,
        bits: usize,
        cancel: &Cancel,
    ) -> Option<Field> {
        let mut arrivals = plain.arrivals(rect);
        for (pixel, (x, y)) in (0..).zip(rect.pixels()) {
            self.iterate_exactly(pixel, &grid.exact_point(grid.pixels_to(x, y)), bits, limit, &mut arrivals, cancel)?;
        }
        plain.conclude(arrivals, grid, limit, cancel)
    }

    fn iterate_exactly(
        &self,
        pixel: u16,
        point: &Point,
        bits: usize,
        limit: u64,
        arrivals: &mut Arrivals,
        cancel: &Cancel,
    ) -> Option<()> {
        let (Model { exact, tallies, .. }, c) = (&self.model, self.model.c_at(point));
        let mut so_far = tallies.initial();
        match exact.escape(point, bits, limit, cancel, |z| tallies.take_in(&mut so_far, z, c)) {
            Some(escape) => {
                arrivals.escaped(pixel, point.to_complex(), escape.count, [&escape.before, &escape.state], &so_far)
            }
            None => arrivals.inside(pixel, &so_far, None),
        }
        (!cancel.is_cancelled()).then_some(())
    }
}

impl<'a> Frame<'a> {
    fn new(model: &'a Model, reference: &'a Reference, grid: &'a Grid, rect: Rect, limit: u64) -> Self {
        let pixel_scale = grid.pitch.exponent();
        let scale = |offset: Offset| (offset * FloatExp::ONE.scaled(-pixel_scale)).to_complex();
        let scaled = [scale(grid.center() - &reference.point), scale(grid.right())];
        Self {
            model,
            reference,
            grid,
            rect,
            limit,
            pixel_scale,
            scaled,
            rounded: [grid.rounded_center, grid.right().to_complex()],
        }
    }

    /// In pixels from the grid's centre.
    #[inline]
    fn position(&self, pixel: u16) -> Complex64 {
        let (x, y) = self.rect.pixel_at(pixel);
        self.grid.pixels_to(x, y)
    }

    #[inline]
    fn scaled_difference(&self, position: Complex64) -> Complex64 {
        self.scaled[0] + position * self.scaled[1]
    }

    #[inline]
    fn point(&self, pixel: u16) -> Complex64 {
        self.rounded[0] + self.position(pixel) * self.rounded[1]
    }

    /// Skips what steps can be skipped, and sorts the pixels by how they go on.
    fn skip(&self, plain: &VectorRenderer, arrivals: &mut Arrivals, cancel: &Cancel) -> Option<Vec<(Party, u64)>> {
        let patches = match plain.skipper() {
            Some(skipper) => {
                let mut nodes = DeepNodes::new(self, plain.nodes(self.grid));
                skipper.skip(&mut nodes, self.grid, self.rect, self.limit, NODE_ROUNDING, cancel)?
            }
            None => vec![Patch::unskipped(self.rect)],
        };
        let (mut parties, mut scratch) = (Vec::new(), Skipper::scratch());
        for patch in patches {
            let place = patch.place;
            if place.steps > 0 && (place.row.is_none() || place.is_periodic) {
                plain.admit(arrivals, &patch, self.grid, self.limit, &mut scratch);
                continue;
            }
            let pixels = patch.rect.pixels().map(|(x, y)| self.rect.index_of(x, y) as u16).collect();
            let mut party = Party { row: place.row.unwrap_or(0), scale: place.scale, pixels, columns: Vec::new() };
            if let Some(skipper) = plain.skipper().filter(|_| place.steps > 0) {
                skipper.evaluate(&patch, &mut scratch, |_, values| party.columns.push(values.to_vec()));
            }
            parties.push((party, place.steps));
        }
        Some(parties)
    }
}
