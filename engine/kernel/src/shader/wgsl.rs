//! Fills in the template `loop.wgsl` for one loop.

use std::collections::BTreeSet;

use super::body::Body;
use crate::{Lanes, Real};

/// A compute shader that steps each lane on its own until its verdict, a code for why it stops, is not zero.
/// The step that gives the verdict is not taken.
///
/// Constants are not in the text, so loops that differ only in their numbers share one compiled shader.
pub struct Shader {
    pub text: String,
    pub constants: Vec<f32>,
    /// How many columns the lanes need: the caller's, then one for a lane's steps and one for its verdict.
    pub columns: usize,
    /// The operations in a step, which is a measure of its cost.
    pub operations: usize,
}

impl Shader {
    /// The most steps that an `f32` can count.
    pub const MAX_STEPS: u32 = 1 << 24;
    /// The most operations in a step. Drivers take too long to compile more.
    pub const MAX_OPERATIONS: usize = 4000;
    /// The verdict on a step whose results are not finite, if it has no other.
    pub const OVERFLOWED: f64 = -1.0;
    /// The lanes in a workgroup.
    pub const WORKGROUP: usize = 64;

    /// The shader for a step, unless the step has too many operations. `updates` and `verdict` use the first `columns`
    /// columns. `row` is the column that says which row a lane streams.
    pub fn new(updates: &[(usize, Real)], verdict: Real, columns: usize, row: Option<usize>) -> Option<Self> {
        let roots: Vec<Real> = updates.iter().map(|&(_, value)| value).chain([verdict]).collect();
        let nodes = verdict.graph.reachable(&roots);
        if nodes.len() > Self::MAX_OPERATIONS {
            return None;
        }
        let mut body = Body::default();
        for &(id, node) in &nodes {
            body.write(id, node);
        }

        let name = |value: Real| &body.names[&value.id];
        let for_each_update = |line: &dyn Fn(usize, Real) -> String| {
            updates.iter().map(|&(column, value)| line(column, value)).collect::<String>()
        };
        let used = body.columns.iter().copied().chain(updates.iter().map(|&(column, _)| column)).chain(row);
        let place = |column: usize| format!("lanes[{column}u * job.count + lane]");
        let loads =
            used.collect::<BTreeSet<_>>().into_iter().map(|column| format!("var c{column} = {};\n", place(column)));
        let substitutions = [
            ("$CONSTANTS", body.constants.len().div_ceil(4).max(1).to_string()),
            ("$WORKGROUP", Self::WORKGROUP.to_string()),
            ("$STEPS", place(columns)),
            ("$VERDICT_PLACE", place(columns + 1)),
            ("$LOAD", loads.collect()),
            ("$ROW", row.map_or("0.0".into(), |column| format!("c{column}"))),
            ("$BODY", body.text.clone()),
            ("$VERDICT", name(verdict).clone()),
            ("$SUM", for_each_update(&|_, value| format!(" + {}", name(value)))),
            ("$OVERFLOWED", format!("{:?}", Self::OVERFLOWED)),
            ("$UPDATE", for_each_update(&|column, value| format!("c{column} = {};\n", name(value)))),
            ("$STORE", for_each_update(&|column, _| format!("{} = c{column};\n", place(column)))),
        ];
        let mut text = include_str!("loop.wgsl").to_owned();
        // The order matters: `$VERDICT` is the start of `$VERDICT_PLACE`.
        for (placeholder, part) in &substitutions {
            text = text.replace(placeholder, part);
        }
        Some(Self {
            text: text + include_str!("elementary.wgsl"),
            constants: body.constants,
            columns: columns + 2,
            operations: nodes.len(),
        })
    }

    /// The steps that a lane has taken.
    pub fn steps(&self, lanes: &Lanes, lane: usize) -> u64 {
        lanes.column(self.columns - 2)[lane] as u64
    }

    /// A lane's verdict, which is 0 if the lane has run to the limit.
    pub fn verdict(&self, lanes: &Lanes, lane: usize) -> f64 {
        lanes.column(self.columns - 1)[lane]
    }
}
