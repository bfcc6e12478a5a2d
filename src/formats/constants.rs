//! The constants that a core is forgiven, as results and baselines store them.

use cosim::golden::EarlyBlanking;
use model::agnus::LongLines;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// One target's constants. Baselines store them, and an older baseline has only the alignment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Constants {
    #[serde(flatten)]
    pub alignment: Alignment,
    pub early_blanking_ticks: Option<EarlyBlanking>,
    pub agnus_strobe_slot: Option<i16>,
    /// The half slot in which HSYNC begins.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hsync_half_slot: Option<i16>,
    /// `None` also if no NTSC line is long, which is held against the core.
    pub long_ntsc_lines: Option<LongLines>,
    /// The inputs of the target's one chip that have no role, with their values.
    pub tied: Option<BTreeMap<String, i64>>,
}

/// The part of [`Timing`] that lines the two sides up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alignment {
    pub latency_ticks: u16,
    pub strobe_slot: i16,
    pub lead_slots: u32,
}
