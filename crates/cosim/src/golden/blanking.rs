//! The samples that a chip hides by making its own blanking.

use super::LineTrace;
use model::{BLANKED, Reg, TICKS_PER_SLOT};
use serde::{Deserialize, Serialize};

/// By how many ticks a chip's blanking begins before the model's. The model marks those samples as
/// [`BLANKED`], and changes nothing else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct EarlyBlanking {
    pub line: u16,
    /// On a field's last row.
    pub field: u16,
    /// The sample of a line up to which the board's own blanking lasts, if that is longer than the model's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<u16>,
}

impl EarlyBlanking {
    /// The sample of a line at which an OCS Denise begins to blank. Later ones begin a pixel after.
    pub const MODEL_START: usize = 8 * TICKS_PER_SLOT;

    /// The most that is forgiven: from X $1c4 on, and on the last row from the standard window's
    /// end, X $1c1. The board's may last until X $071, where the widest usual window opens.
    pub const LIMIT: Self = Self { line: 64, field: 76, until: Some(460) };

    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    #[inline]
    pub(super) fn mark(self, trace: &mut LineTrace) {
        if self.is_none() || trace.pixels.is_empty() {
            return;
        }
        let ticks = usize::from(if trace.vertical_blank { self.field } else { self.line });
        if ticks > 0 {
            let hidden = Self::MODEL_START.saturating_sub(ticks)..Self::MODEL_START + 4;
            for sample in trace.pixels[hidden].iter_mut() {
                *sample |= BLANKED;
            }
        }
        for sample in trace.pixels.iter_mut().take(self.until.map_or(0, usize::from)).skip(Self::MODEL_START) {
            *sample |= BLANKED;
        }
        if trace.bus.last().is_some_and(|last| last.reg == Reg::STREQU) {
            let ticks = usize::from(self.field).saturating_sub(Self::MODEL_START);
            for sample in trace.pixels.iter_mut().rev().take(ticks) {
                *sample |= BLANKED;
            }
        }
    }
}
