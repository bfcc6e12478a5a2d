//! A mutation, as edits to the text of a module.

use crate::syntax::verilog::Edit;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutator {
    Operator,
    Negation,
    Constant,
    Index,
    Signal,
    Swap,
    DroppedTerm,
    AddedTerm,
    Offset,
    /// The operands are grouped in another way.
    Brackets,
    /// A register stage less, or one more.
    Earlier,
    Later,
    /// Stages at a module's output.
    Stage,
    /// The whole site is held at zeros or at ones.
    Forced,
}

/// The prior rank of the mutations that people make most.
pub const LIKELY: RangeInclusive<u8> = 1..=2;
/// The prior rank of forcing a site, which is seldom the real fix.
pub const FORCED: u8 = 7;
/// How the name of a register starts that [`Mutator::Later`] or [`Mutator::Stage`] adds.
pub const DELAYED: &str = "delayed_";

#[derive(Clone, Debug)]
pub(super) struct Change {
    pub mutator: Mutator,
    pub prior_rank: u8,
    /// To the bytes of the module's unit.
    pub edits: Vec<Edit>,
    /// Items that the module needs for it.
    pub addition: Option<String>,
}

impl Change {
    pub fn new(mutator: Mutator, prior_rank: u8, edits: Vec<Edit>) -> Self {
        Self { mutator, prior_rank, edits, addition: None }
    }
}
