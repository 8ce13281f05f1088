//! The assembler, which encodes a register plan as AVX2 or AVX-512 instructions.
//!
//! | Register | Name | Use |
//! | --- | --- | --- |
//! | `rdi` | `BATCH` | The batch's first lane in column 0 |
//! | `rsi` | `SCRATCH` | The spills, and then a vector for each constant and streamed number |
//! | `rdx` | `LIVE` | The mask of live lanes. It returns `Halt::stopped` |
//! | `rcx` | `MAX_STEPS` | The most steps to take |
//! | `r8`, `r9` | `ROW`, `ROW_BYTES` | This step's streamed row, and the distance to the next |
//! | `r10` | `STEPS` | The steps taken |
//! | `r11` | `STOPPED` | The mask of lanes that meet the stop condition |
//! | `rax` | | One vector's bits of that mask. It returns `Halt::steps` |
//! | `k1` | | A comparison's result, in AVX-512 |
//! | `ymm` or `zmm` `s × vectors + v` | | Slot `s` of vector `v` |
//!
//! In the System V convention the caller saves all of these, so the code needs no stack.

use iced_x86::Code::{self, *};
use iced_x86::Register::{self, EAX, K1, R8, R9, R10, R11, RAX, RCX, RDI, RDX, RSI};
use iced_x86::{BlockEncoder, BlockEncoderOptions, IcedError, Instruction, InstructionBlock, MemoryOperand};

use super::allocator::{Action, Place, Plan, Slot};
use super::layout::Layout;
use super::opcodes::{MULTIPLY_ADD, ROUND_DOWN, STORE, codes, predicate};
use crate::Lanes;
use crate::graph::{Comparison, Op};

// The arguments, where the System V convention puts them.
const BATCH: Register = RDI;
const SCRATCH: Register = RSI;
const LIVE: Register = RDX;
const MAX_STEPS: Register = RCX;
const ROW: Register = R8;
const ROW_BYTES: Register = R9;
// The loop's own registers.
const STEPS: Register = R10;
const STOPPED: Register = R11;

// The encoder finds a branch's target by these stand-in addresses.
const LOOP_LABEL: u64 = 1;
const EXIT_LABEL: u64 = 2;
/// The address that the code is encoded for. Any will do, since its branches are relative.
const ORIGIN: u64 = 0x1000;

type Encoded = Result<(), IcedError>;

/// Returns the code, and the constants that it expects in the scratch memory.
pub(super) fn assemble(plan: &Plan, layout: Layout) -> Result<(Vec<u8>, Vec<u64>), IcedError> {
    let mut assembler = Assembler { layout, spills: plan.spills, constants: Vec::new(), code: Vec::new() };
    assembler.function(plan)?;
    let block = InstructionBlock::new(&assembler.code, ORIGIN);
    let code = BlockEncoder::encode(64, block, BlockEncoderOptions::NONE)?.code_buffer;
    // A streamed number's vector is filled at each step.
    let initial_bits = |place: &Place| if let Place::Constant(bits) = place { *bits } else { 0 };
    Ok((code, assembler.constants.iter().map(initial_bits).collect()))
}

struct Assembler {
    layout: Layout,
    spills: usize,
    /// The vectors of scratch memory after the spills.
    constants: Vec<Place>,
    code: Vec<Instruction>,
}

/// Adds an instruction. The operand after the first semicolon, a place and a vector, may be a register or memory.
macro_rules! emit {
    ($self:ident, $with:ident($code:expr $(, $before:expr)*; $place:expr, $vector:expr $(; $after:expr)?)) => {{
        let instruction = match $place {
            Place::Slot(slot) => Instruction::$with($code, $($before,)* $self.register(slot, $vector) $(, $after)?),
            place => Instruction::$with($code, $($before,)* $self.memory(place, $vector) $(, $after)?),
        };
        $self.push(instruction)
    }};
}

impl Assembler {
    fn function(&mut self, plan: &Plan) -> Encoded {
        for (slot, &column) in plan.resident.iter().enumerate() {
            self.action(&Action::Load(slot, Place::Column(column)))?;
        }
        self.push(Instruction::with2(Xor_r64_rm64, STEPS, STEPS))?;

        self.label(LOOP_LABEL, Instruction::with2(Xor_r64_rm64, STOPPED, STOPPED)?);
        // Few instructions can broadcast an operand, so the row is spread into whole vectors first.
        let spare = self.register(self.layout.slots() - 1, 0);
        for &index in &plan.streamed {
            let entry = MemoryOperand::with_base_displ(ROW, (index * size_of::<f64>()) as i64);
            self.push(Instruction::with2(
                self.pick(VEX_Vbroadcastsd_ymm_m64, EVEX_Vbroadcastsd_zmm_k1z_xmmm64),
                spare,
                entry,
            ))?;
            let vector = self.memory(Place::Streamed(index), 0);
            self.push(Instruction::with2(self.pick_pair(STORE), vector, spare))?;
        }
        for action in &plan.actions {
            self.action(action)?;
        }
        if !plan.streamed.is_empty() {
            self.push(Instruction::with2(Add_r64_rm64, ROW, ROW_BYTES))?;
        }
        self.push(Instruction::with1(Inc_rm64, STEPS))?;
        self.push(Instruction::with_branch(Jmp_rel32_64, LOOP_LABEL))?;

        // A `Halt` is returned in these two registers.
        self.label(EXIT_LABEL, Instruction::with2(Mov_r64_rm64, RAX, STEPS)?);
        self.push(Instruction::with2(Mov_r64_rm64, RDX, STOPPED))?;
        for (slot, &column) in plan.resident.iter().enumerate() {
            self.action(&Action::Store(Place::Column(column), slot))?;
        }
        self.code.extend([Instruction::with(VEX_Vzeroupper), Instruction::with(Retnq)]);
        Ok(())
    }

    /// Encodes an action for each of the interleaved vectors in turn.
    fn action(&mut self, action: &Action) -> Encoded {
        if let Action::Exit = action {
            self.push(Instruction::with2(And_r64_rm64, STOPPED, LIVE))?;
            self.push(Instruction::with_branch(Jne_rel32_64, EXIT_LABEL))?;
            self.push(Instruction::with2(Cmp_r64_rm64, STEPS, MAX_STEPS))?;
            return self.push(Instruction::with_branch(Je_rel32_64, EXIT_LABEL));
        }
        (0..self.layout.vectors).try_for_each(|vector| match *action {
            Action::Load(slot, place) => {
                let code = self.pick(VEX_Vmovupd_ymm_ymmm256, EVEX_Vmovupd_zmm_k1z_zmmm512);
                emit!(self, with2(code, self.register(slot, vector); place, vector))
            }
            Action::Store(place, slot) => {
                let code = self.pick_pair(STORE);
                emit!(self, with2(code; place, vector; self.register(slot, vector)))
            }
            Action::Compute(op, result, ref operands) => self.compute(op, result, operands, vector),
            Action::Test(comparison, spare, first, second) => self.test(comparison, spare, first, second, vector),
            Action::Exit => Ok(()),
        })
    }

    /// Sets the bits of `STOPPED` for the lanes of one vector in which the comparison holds.
    fn test(&mut self, comparison: Comparison, spare: Slot, first: Slot, second: Place, vector: usize) -> Encoded {
        if self.layout.is_avx512 {
            self.compare_to_mask(comparison, first, second, vector)?;
            self.push(Instruction::with2(VEX_Kmovb_r32_kr, EAX, K1))?;
        } else {
            self.compute(Op::Compare(comparison), spare, &[Place::Slot(first), second], vector)?;
            self.push(Instruction::with2(VEX_Vmovmskpd_r32_ymm, EAX, self.register(spare, vector)))?;
        }
        if vector > 0 {
            self.push(Instruction::with2(Shl_rm64_imm8, RAX, (vector * self.layout.lanes_per_vector()) as u32))?;
        }
        self.push(Instruction::with2(Or_r64_rm64, STOPPED, RAX))
    }

    fn compare_to_mask(&mut self, comparison: Comparison, first: Slot, second: Place, vector: usize) -> Encoded {
        let code = EVEX_Vcmppd_kr_k1_zmm_zmmm512b64_imm8_sae;
        let first = self.register(first, vector);
        emit!(self, with4(code, K1, first; second, vector; predicate(comparison)))
    }

    fn compute(&mut self, op: Op, result: Slot, operands: &[Place], vector: usize) -> Encoded {
        let out = self.register(result, vector);
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        match op {
            Op::MulAdd { negate_product, negate_addend } => {
                let (form, [_, second, third]) = multiply_add_form(result, operands);
                let code = self.pick_pair(MULTIPLY_ADD[usize::from(negate_product)][usize::from(negate_addend)][form]);
                emit!(self, with3(code, out, self.register(slot(second), vector); third, vector))
            }
            Op::Select if self.layout.is_avx512 => {
                let order = overwriting_order(result, operands);
                let code = EVEX_Vpternlogq_zmm_k1z_zmm_zmmm512b64_imm8;
                let second = slot(operands[order[1]]);
                let third = operands[order[2]];
                emit!(self, with4(code, out, self.register(second, vector); third, vector; select_table(order)))
            }
            Op::Select => {
                let (condition, otherwise) = (self.register(slot(first), vector), self.register(slot(last), vector));
                emit!(self, with4(VEX_Vblendvpd_ymm_ymm_ymmm256_ymm, out, otherwise; operands[1], vector; condition))
            }
            Op::Compare(comparison) if self.layout.is_avx512 => {
                self.compare_to_mask(comparison, slot(first), last, vector)?;
                self.push(Instruction::with2(EVEX_Vpmovm2q_zmm_kr, out, K1))
            }
            Op::Compare(comparison) => {
                let first = self.register(slot(first), vector);
                emit!(self, with4(VEX_Vcmppd_ymm_ymm_ymmm256_imm8, out, first; last, vector; predicate(comparison)))
            }
            Op::Sqrt => emit!(self, with2(self.pick_pair(codes(op)), out; first, vector)),
            Op::Floor => emit!(self, with3(self.pick_pair(codes(op)), out; first, vector; ROUND_DOWN)),
            Op::ShiftLeft(by) | Op::ShiftRight(by) => {
                emit!(self, with3(self.pick_pair(codes(op)), out; first, vector; u32::from(by)))
            }
            // `codes` names every operation, so a new one does not pass here unseen.
            _ => emit!(self, with3(self.pick_pair(codes(op)), out, self.register(slot(first), vector); last, vector)),
        }
    }

    fn push(&mut self, instruction: Result<Instruction, IcedError>) -> Encoded {
        self.code.push(instruction?);
        Ok(())
    }

    fn label(&mut self, label: u64, mut instruction: Instruction) {
        instruction.set_ip(label);
        self.code.push(instruction);
    }

    fn pick(&self, avx2: Code, avx512: Code) -> Code {
        if self.layout.is_avx512 { avx512 } else { avx2 }
    }

    fn pick_pair(&self, (avx2, avx512): (Code, Code)) -> Code {
        self.pick(avx2, avx512)
    }

    fn register(&self, slot: Slot, vector: usize) -> Register {
        let first = if self.layout.is_avx512 { Register::ZMM0 } else { Register::YMM0 };
        first + (slot * self.layout.vectors + vector) as u32
    }

    fn memory(&mut self, place: Place, vector: usize) -> MemoryOperand {
        let lanes = self.layout.lanes_per_vector();
        let width = self.layout.width();
        let (base, index) = match place {
            Place::Column(column) => (BATCH, column * Lanes::STRIDE + vector * lanes),
            Place::Spill(spill) => (SCRATCH, spill * width + vector * lanes),
            Place::Constant(_) | Place::Streamed(_) => {
                let at = self.constants.iter().position(|&known| known == place).unwrap_or_else(|| {
                    self.constants.push(place);
                    self.constants.len() - 1
                });
                (SCRATCH, self.spills * width + at * lanes)
            }
            Place::Slot(_) => unreachable!("a slot is not in memory"),
        };
        MemoryOperand::with_base_displ(base, (index * size_of::<f64>()) as i64)
    }
}

fn slot(place: Place) -> Slot {
    match place {
        Place::Slot(slot) => slot,
        _ => unreachable!("the plan loads this operand"),
    }
}

/// The indices of three operands: the one that the result overwrites, one in a register, the last.
fn overwriting_order(result: Slot, operands: &[Place]) -> [usize; 3] {
    let mut order = [0, 1, 2];
    order.sort_by_key(|&at| (operands[at] != Place::Slot(result), !matches!(operands[at], Place::Slot(_))));
    order
}

/// Which of the three forms of multiply-add takes the operands in an order that can be encoded.
fn multiply_add_form(result: Slot, operands: &[Place]) -> (usize, [Place; 3]) {
    let order = overwriting_order(result, operands);
    let addend_position = order.iter().position(|&at| at == 2).expect("the addend is an operand");
    (addend_position, order.map(|at| operands[at]))
}

/// The truth table of a select whose operands are given in `order`.
fn select_table(order: [usize; 3]) -> u32 {
    let mut columns = [0; 3];
    // The truth tables of `vpternlog`'s first, second and third operands themselves.
    for (at, column) in order.into_iter().zip([0xf0, 0xcc, 0xaa]) {
        columns[at] = column;
    }
    let [condition, then, otherwise] = columns;
    condition & then | !condition & otherwise
}
