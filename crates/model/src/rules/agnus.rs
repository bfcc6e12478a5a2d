//! The facts of Agnus and Alice.

use super::{AgnusDelays, IgnoredBits};
use crate::{CHIP_RAM_BYTES, Chips, Chipset, Line, Video};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AgnusRules {
    pub chipset: Chipset,
    pub delays: AgnusDelays,
    /// The address bits that a pointer has.
    pub reach: u32,
    /// Every second line has 228 slots.
    pub long_lines: bool,
    /// SKIP compares as the next instruction is fetched. Otherwise it does so in the turn before.
    pub skip_compares_at_fetch: bool,

    /// The line on which every sprite channel fetches its control words.
    pub reset_line: Line,
    /// Lines between VSTOP and the fetch of the next control words.
    pub lines_after_vstop: u16,
    pub sprites_on_last_line: bool,
    pub second_slot: SecondSlot,
    /// A wide fetch rounds its pointer down to the fetch's size.
    pub realigns_sprite_pointers: bool,
    pub stealing: Stealing,
    /// A sprite that meets a run's last fetch shares the slot. Otherwise it loses it.
    pub shares_last_fetch: bool,

    pub planes_on_last_line: bool,
    pub realigns_plane_pointers: bool,
    /// With more planes than the mode has slots for, those that fit are fetched. Otherwise none is.
    pub fetches_excess_planes: bool,
    /// The bits of DDFSTRT and DDFSTOP that are compared.
    pub ddf_bits: u16,
    /// The bits of each half of DIWHIGH that extend a line number.
    pub diwhigh_line_bits: u16,
    /// DIWSTRT and DIWSTOP each cancel only their own half of DIWHIGH, not both.
    pub diwhigh_per_edge: bool,
    pub start_memory: StartMemory,
    pub hard_window: HardWindow,
    pub equal_limits: EqualLimits,
    pub interruption: Interruption,
    /// Clearing BPLEN interrupts a run. Otherwise the run goes on, without fetching.
    pub bplen_interrupts: bool,
    /// A change of mode shortens the count of a unit that is under way.
    pub count_wraps_with_mode: bool,
    pub ignored_bits: IgnoredBits,
}

/// What a channel's second slot does if a write has changed its state since the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SecondSlot {
    FollowsState,
    FollowsFirst,
    Idle,
}

/// Which slots bitplane DMA takes from the sprites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stealing {
    /// Only those in which a plane is fetched.
    Fetches,
    /// All of a run's, whatever the depth.
    Run,
    /// Also the one before the run.
    RunAndSlotBefore,
}

/// For how long a DDFSTRT match that cannot start a run at once is remembered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StartMemory {
    Never,
    /// Only if nothing but the hard start is in the way.
    UntilHardStart,
    /// So a run can join a line that is under way, or begin at the next line's hard start.
    UntilStop,
}

/// When the window that opens at the hard start closes again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HardWindow {
    AtHardStop,
    /// So a line has one run at most, and after a line without one it is open from slot 0.
    AfterRun,
}

/// What a DDFSTRT that equals DDFSTOP does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EqualLimits {
    /// Nothing special: the stop matches first, then the start.
    StopThenStart,
    /// The same, but above the vertical window the start is not remembered.
    StopThenStartInWindow,
    /// The stop never matches.
    StartOnly,
    /// The start matches first, so that a new run has two units.
    StartThenStop,
    /// The run has one unit, and the start is not remembered.
    OneUnit,
}

/// What a run that loses BPLEN or the vertical window leaves to the next run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    Nothing,
    /// A request to stop, so that the next run has two units. It winds down over two slots.
    StopRequest,
    /// If it had been asked to stop, the next run has one unit. It winds down over one slot.
    LastUnit,
}

impl AgnusRules {
    pub fn of(chips: Chips) -> Self {
        let ecs = chips.agnus.has_ecs();
        Self {
            chipset: chips.agnus,
            delays: AgnusDelays::of(chips.agnus),
            reach: if ecs { CHIP_RAM_BYTES - 2 } else { (512 << 10) - 2 },
            long_lines: chips.video == Video::Ntsc,
            skip_compares_at_fetch: true,

            reset_line: chips.video.reset_line(),
            lines_after_vstop: 0,
            sprites_on_last_line: false,
            second_slot: SecondSlot::FollowsState,
            realigns_sprite_pointers: true,
            stealing: if ecs { Stealing::Run } else { Stealing::RunAndSlotBefore },
            shares_last_fetch: true,

            planes_on_last_line: false,
            realigns_plane_pointers: false,
            fetches_excess_planes: false,
            ddf_bits: if ecs { 0xfe } else { 0xfc },
            diwhigh_line_bits: 0b111,
            diwhigh_per_edge: false,
            start_memory: if ecs { StartMemory::UntilStop } else { StartMemory::Never },
            hard_window: if ecs { HardWindow::AtHardStop } else { HardWindow::AfterRun },
            equal_limits: EqualLimits::StopThenStart,
            interruption: if ecs { Interruption::StopRequest } else { Interruption::LastUnit },
            bplen_interrupts: true,
            count_wraps_with_mode: false,
            ignored_bits: IgnoredBits::default(),
        }
    }
}
