//! Views too deep for `f64`. One reference orbit is computed in big floats, and each pixel only as its delta from
//! that. `docs/deep-zoom.md` explains the method.
//!
//! | Term | Meaning | Type | File |
//! | --- | --- | --- | --- |
//! | Reference orbit | The one exact orbit, as a table with a row for each step | `Reference` | `reference.rs` |
//! | Delta | A pixel's `z` less the reference's (δz). Its pixel delta is δc | `DeltaBatch` | `delta_batch.rs` |
//! | Rebase | Measuring a delta from an earlier row | `Rebase` | `rebase.rs` |
//! | BLA step | One linear map that takes a small delta over many rows | `BlaStep` | `bla.rs` |
//! | Glitch | A pixel that this reference cannot serve | `Fate::Glitched` | `glitch.rs` |
//!
//! `model` derives a formula's delta step, and `reference_builder` computes its reference. For each tile, `renderer`
//! runs `perturbation_loop`, which hands the pixels over to direct iteration at the end.

mod bla;
mod delta_batch;
mod glitch;
pub(crate) mod gpu_reference;
mod linearization;
mod matrix;
pub(crate) mod model;
mod perturbation_loop;
pub(crate) mod prepared_reference;
mod rebase;
mod rebase_queue;
mod reference;
mod reference_builder;
pub(crate) mod renderer;
mod ring;
mod taylor;
mod tile;
