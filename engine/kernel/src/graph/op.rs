//! The IR's operations, and what each means on one `f64`.
//!
//! A match that gives operations their rules names every one, so that a new operation cannot go without a rule.

/// An operation on real numbers. A truth is a number with all bits set, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Add,
    Sub,
    Mul,
    Div,
    /// The smaller operand, or the second if either is NaN, as on x86. `Max` does likewise.
    Min,
    Max,
    Sqrt,
    Floor,
    Compare(Comparison),
    /// The second operand where the first is true, else the third.
    Select,
    And,
    Or,

    // `lowering` rewrites these in terms of the others before a kernel runs.
    Neg,
    Abs,
    Not,
    Exp,
    Log,
    Sin,
    Cos,
    Sinh,
    Cosh,
    Atan2,

    // Only lowering and the tape bring these in. `lowered_ops!` matches them.
    Xor,
    IntAdd,
    IntSub,
    ShiftLeft(u8),
    ShiftRight(u8),
    MulAdd {
        negate_product: bool,
        negate_addend: bool,
    },
    Copy,
}

/// A pattern for the operations that appear only after lowering, which a stage that reads a caller's graph never meets.
macro_rules! lowered_ops {
    () => {
        Op::Xor | Op::IntAdd | Op::IntSub | Op::ShiftLeft(_) | Op::ShiftRight(_) | Op::MulAdd { .. } | Op::Copy
    };
}
pub(crate) use lowered_ops;

/// A comparison of two numbers. The three negated comparisons are true of NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Less,
    LessOrEqual,
    Equal,
    NotLess,
    NotLessOrEqual,
    NotEqual,
}

impl Comparison {
    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Less => Self::NotLess,
            Self::LessOrEqual => Self::NotLessOrEqual,
            Self::Equal => Self::NotEqual,
            Self::NotLess => Self::Less,
            Self::NotLessOrEqual => Self::LessOrEqual,
            Self::NotEqual => Self::Equal,
        }
    }

    #[inline(always)]
    pub(crate) fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        let (less, less_or_equal) = (a < b, a <= b);
        match self {
            Self::Less => less,
            Self::LessOrEqual => less_or_equal,
            Self::Equal => a == b,
            Self::NotLess => !less,
            Self::NotLessOrEqual => !less_or_equal,
            Self::NotEqual => a != b,
        }
    }
}

impl Op {
    pub(crate) fn arity(self) -> usize {
        use Op::*;
        match self {
            Select | MulAdd { .. } => 3,
            Add | Sub | Mul | Div | Min | Max | Compare(_) | And | Or | Xor | Atan2 | IntAdd | IntSub => 2,
            Sqrt | Floor | Neg | Abs | Not | Exp | Log | Sin | Cos | Sinh | Cosh => 1,
            ShiftLeft(_) | ShiftRight(_) | Copy => 1,
        }
    }

    /// Whether the operands may be swapped. Leaving an operation out costs only some sharing.
    pub(crate) fn commutes(self) -> bool {
        matches!(self, Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor | Self::IntAdd)
    }

    /// What the operation means, on one `f64`.
    #[inline(always)]
    pub(crate) fn evaluate(self, a: f64, b: f64, c: f64) -> f64 {
        let (a_bits, b_bits) = (a.to_bits(), b.to_bits());
        let either = |first: bool, x: f64, y: f64| if first { x } else { y };
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Min => either(a < b, a, b),
            Self::Max => either(a > b, a, b),
            Self::Sqrt => a.sqrt(),
            Self::Floor => a.floor(),
            Self::Compare(comparison) => f64::from_bits(u64::from(comparison.holds(a, b)).wrapping_neg()),
            Self::Select => f64::from_bits(a_bits & b_bits | !a_bits & c.to_bits()),
            Self::And => f64::from_bits(a_bits & b_bits),
            Self::Or => f64::from_bits(a_bits | b_bits),
            Self::Xor => f64::from_bits(a_bits ^ b_bits),
            Self::Neg => -a,
            Self::Abs => a.abs(),
            Self::Not => f64::from_bits(!a_bits),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            // Adding zero clears the sign of −0, which simplifying does not preserve.
            Self::Atan2 => (a + 0.0).atan2(b + 0.0),
            Self::IntAdd => f64::from_bits(a_bits.wrapping_add(b_bits)),
            Self::IntSub => f64::from_bits(a_bits.wrapping_sub(b_bits)),
            Self::ShiftLeft(by) => f64::from_bits(a_bits << by),
            Self::ShiftRight(by) => f64::from_bits(a_bits >> by),
            Self::MulAdd { negate_product, negate_addend } => {
                either(negate_product, -a, a).mul_add(b, either(negate_addend, -c, c))
            }
            Self::Copy => a,
        }
    }
}
