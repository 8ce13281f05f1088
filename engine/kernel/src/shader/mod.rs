//! A loop over a graph, as a WGSL compute shader in `f32`.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use cardioid_cancel::Cancel;

use crate::graph::{Comparison, Id, Node, Op};
use crate::{Lanes, Real};

/// Steps each lane on its own, until its verdict is not zero. That step is then not taken.
///
/// Constants are not in the text, so loops that differ only in their numbers share one compiled shader.
pub struct Shader {
    pub text: String,
    pub constants: Vec<f32>,
    /// The caller's, and then one for the steps that a lane has taken and one for its verdict.
    pub columns: usize,
    /// In a step, which is a measure of its cost.
    pub operations: usize,
}

/// Something that runs shaders. Its errors say why it cannot.
pub trait Accelerator: Send + Sync {
    /// `table` is the rows that the shader streams, each of `row_length` numbers.
    fn load(&self, shader: &Shader, table: &[f32], row_length: usize) -> Result<Box<dyn Loaded>, String>;

    /// Whether it is only the processor, standing in for a GPU.
    fn is_emulated(&self) -> bool;

    /// Whether it has stopped working for good.
    fn is_lost(&self) -> bool;
}

/// A shader that is ready to run. Any number of threads can run it at once.
pub trait Loaded: Send + Sync {
    /// Takes the first `count` lanes on until each has a verdict or `limit` steps, or it is cancelled.
    fn run(&self, lanes: &mut Lanes, count: usize, limit: u32, cancel: &Cancel) -> Result<(), String>;
}

impl Shader {
    /// Steps are counted in an `f32`.
    pub const MAX_STEPS: u32 = 1 << 24;
    /// Drivers take too long over more.
    pub const MAX_OPERATIONS: usize = 4000;
    /// The verdict on a step whose results are not finite, if it has no other.
    pub const OVERFLOWED: f64 = -1.0;
    pub const WORKGROUP: usize = 64;

    /// `updates` and `verdict` use the first `columns` columns. `row` is the one that says which row a lane streams.
    /// Gives nothing if there are too many operations.
    pub fn new(updates: &[(usize, Real)], verdict: Real, columns: usize, row: Option<usize>) -> Option<Self> {
        let roots: Vec<Real> = updates.iter().map(|&(_, value)| value).chain([verdict]).collect();
        let cone = Some(verdict.graph.cone(&roots)).filter(|cone| cone.len() <= Self::MAX_OPERATIONS)?;
        let mut body = Body::default();
        cone.iter().for_each(|&(id, node)| body.write(id, node));

        let name = |value: Real| &body.names[&value.id];
        let each = |line: &dyn Fn(usize, Real) -> String| {
            updates.iter().map(|&(column, value)| line(column, value)).collect::<String>()
        };
        let used = body.columns.iter().copied().chain(updates.iter().map(|&(column, _)| column)).chain(row);
        let place = |column: usize| format!("lanes[{column}u * job.count + lane]");
        let loads =
            used.collect::<BTreeSet<_>>().into_iter().map(|column| format!("var c{column} = {};\n", place(column)));
        let text = [
            ("$CONSTANTS", body.constants.len().div_ceil(4).max(1).to_string()),
            ("$WORKGROUP", Self::WORKGROUP.to_string()),
            ("$STEPS", place(columns)),
            ("$VERDICT_PLACE", place(columns + 1)),
            ("$LOAD", loads.collect()),
            ("$ROW", row.map_or("0.0".into(), |column| format!("c{column}"))),
            ("$BODY", body.text.clone()),
            ("$VERDICT", name(verdict).clone()),
            ("$SUM", each(&|_, value| format!(" + {}", name(value)))),
            ("$OVERFLOWED", format!("{:?}", Self::OVERFLOWED)),
            ("$UPDATE", each(&|column, value| format!("c{column} = {};\n", name(value)))),
            ("$STORE", each(&|column, _| format!("{} = c{column};\n", place(column)))),
        ];
        let text = text.iter().fold(include_str!("loop.wgsl").to_owned(), |all, (mark, part)| all.replace(mark, part));
        Some(Self {
            text: text + include_str!("elementary.wgsl"),
            constants: body.constants,
            columns: columns + 2,
            operations: cone.len(),
        })
    }

    pub fn steps(&self, lanes: &Lanes, lane: usize) -> u64 {
        lanes.column(self.columns - 2)[lane] as u64
    }

    /// It is 0 for a lane that has run to the limit.
    pub fn verdict(&self, lanes: &Lanes, lane: usize) -> f64 {
        lanes.column(self.columns - 1)[lane]
    }
}

/// The statements of a step.
#[derive(Default)]
struct Body {
    text: String,
    names: HashMap<Id, String>,
    /// What each constant means as a truth.
    truths: HashMap<Id, bool>,
    constants: Vec<f32>,
    columns: Vec<usize>,
}

impl Body {
    fn write(&mut self, id: Id, node: Node) {
        let expression = match node {
            Node::Constant(bits) => {
                let place = self.constants.len();
                self.constants.push(f64::from_bits(bits) as f32);
                self.truths.insert(id, bits != 0);
                format!("job.constants[{}][{}]", place / 4, place % 4)
            }
            Node::Column(column) => {
                self.columns.push(column);
                format!("c{column}")
            }
            Node::Streamed(entry) => format!("table[row + {entry}u]"),
            Node::Apply(op, operands) => self.apply(op, operands),
        };
        let name = format!("v{}", self.names.len());
        writeln!(self.text, "let {name} = {expression};").expect("a string takes any text");
        self.names.insert(id, name);
    }

    fn apply(&self, op: Op, operands: [Id; 3]) -> String {
        let [a, b, c] = operands.map(|id| &self.names[&id]);
        let [p, q, _] =
            operands.map(|id| self.truths.get(&id).map_or_else(|| self.names[&id].clone(), bool::to_string));
        match op {
            Op::Add => format!("{a} + {b}"),
            Op::Sub => format!("{a} - {b}"),
            Op::Mul => format!("{a} * {b}"),
            Op::Div => format!("{a} / {b}"),
            Op::Neg => format!("-{a}"),
            Op::Min => format!("select({b}, {a}, {a} < {b})"),
            Op::Max => format!("select({b}, {a}, {a} > {b})"),
            Op::Abs => format!("abs({a})"),
            Op::Sqrt => format!("sqrt({a})"),
            Op::Floor => format!("floor({a})"),
            Op::Exp => format!("exp({a})"),
            Op::Log => format!("logarithm({a})"),
            Op::Sin => format!("sin_cos({a}).x"),
            Op::Cos => format!("sin_cos({a}).y"),
            Op::Sinh => format!("sinh_cosh({a}).x"),
            Op::Cosh => format!("sinh_cosh({a}).y"),
            Op::Atan2 => format!("angle({a}, {b})"),
            Op::Compare(Comparison::Less) => format!("{a} < {b}"),
            Op::Compare(Comparison::LessOrEqual) => format!("{a} <= {b}"),
            Op::Compare(Comparison::Equal) => format!("{a} == {b}"),
            Op::Compare(negation) => format!("!({})", self.apply(Op::Compare(negation.negated()), operands)),
            Op::Select => format!("select({c}, {b}, {p})"),
            Op::Not => format!("!{p}"),
            Op::And => format!("{p} & {q}"),
            Op::Or => format!("{p} | {q}"),
            _ => unreachable!("{op:?} appears only in machine code"),
        }
    }
}
