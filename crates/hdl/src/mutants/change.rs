//! A slip, as edits to the text of a module.

use crate::syntax::verilog::Edit;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slip {
    Operator,
    Negation,
    Constant,
    Index,
    Signal,
    Swap,
    DroppedTerm,
    AddedTerm,
    Offset,
    /// A register stage less, or one more.
    Earlier,
    Later,
    /// Stages at a module's output.
    Stage,
    /// The whole site is held at zeros or at ones.
    Forced,
}

/// The oddness of the slips that people make most.
pub const LIKELY: RangeInclusive<u8> = 1..=2;
/// The oddness of forcing a site, which is seldom the real fix.
pub const FORCED: u8 = 7;
/// How the name of a register starts that [`Slip::Later`] or [`Slip::Stage`] adds.
pub const DELAYED: &str = "delayed_";

#[derive(Clone, Debug)]
pub(super) struct Change {
    pub slip: Slip,
    pub oddness: u8,
    /// To the bytes of the module's unit.
    pub edits: Vec<Edit>,
    /// Items that the module needs for it.
    pub addition: Option<String>,
}

impl Change {
    pub fn new(slip: Slip, oddness: u8, edits: Vec<Edit>) -> Self {
        Self { slip, oddness, edits, addition: None }
    }
}
