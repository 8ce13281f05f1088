//! What counts as a glitch: a pixel that its reference cannot serve.
//!
//! Rebasing prevents the glitches that come of passing near a critical point. Those left are pixels whose deltas
//! overflow, cross a branch cut that the reference does not, or outlast a reference that has escaped.
//! `PerturbationLoop::fate` finds them, and `DeepRenderer::correct_glitches` gives them new references.

/// A delta that grows in one step by this much more than the slope explains has crossed a cut.
pub(super) const CUT_GROWTH: f64 = 1e6;
/// A pixel that parts from the reference with a delta this large is no glitch: its neighbours are still apart in `f64`.
pub(super) const SAFE_DELTA: f64 = 1e-9;
