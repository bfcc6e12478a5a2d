//! The facts of Agnus and Alice.

use super::{AgnusDelays, IgnoredBits};
use crate::{CHIP_RAM_BYTES, Chips, Chipset, Line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AgnusRules {
    pub chipset: Chipset,
    pub delays: AgnusDelays,
    /// The address bits that a pointer has.
    pub reach: u32,
    /// In NTSC, every second line has one more slot.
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
    /// BPLCON0's SHRES bit lifts the hard start and stop.
    pub shres_lifts_limits: bool,
    /// A run loses a step where a line of 227 slots ends.
    pub line_end_repeats_step: bool,
    pub ignored_bits: IgnoredBits,

    /// A jump that a strobe has asked for takes a turn of the Copper's from the CPU.
    pub jump_takes_slot: bool,
    /// A jump that is due while the Copper's DMA is off still needs its turn.
    pub jump_waits_for_dma: bool,
    /// The second word of a MOVE that stops the Copper takes its slot.
    pub halt_takes_slot: bool,
    /// COPJMP2 is lost while a jump to the first list is due.
    pub first_list_outranks_second: bool,

    /// VHPOSR shows the beam so many slots ahead of the slot in which it is read.
    pub beam_lead: u16,
    /// The bits of DMACON that DMACONR shows.
    pub dmaconr_bits: u16,
    /// The slots that the CPU loses in a row before the blitter gives way.
    pub cpu_patience: u16,
    /// A blit's start clears the word that B shifts in. Otherwise its end does.
    pub start_clears_b: bool,
    /// A fill without C has its idle step before D, not after.
    pub fill_idles_first: bool,
    pub line_error_needs_a: bool,
    /// A dot that SING leaves out still takes its slot.
    pub left_out_dot_keeps_slot: bool,

    /// CSYNC has two pulses a line around VSYNC.
    pub has_half_line_pulses: bool,
    pub ntsc_vsync_as_pal: bool,
    /// In NTSC it is the long field whose VSYNC begins in mid-line.
    pub ntsc_long_field_syncs_late: bool,
    pub programmed_vsync_as_pal: bool,
    /// VARVBEN, VARVSYEN and VARHSYEN act only together with VARBEAMEN.
    pub programming_needs_varbeamen: bool,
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
            long_lines: true,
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
            shres_lifts_limits: ecs,
            line_end_repeats_step: false,
            ignored_bits: IgnoredBits::default(),

            jump_takes_slot: true,
            jump_waits_for_dma: true,
            halt_takes_slot: true,
            first_list_outranks_second: false,

            beam_lead: 5,
            dmaconr_bits: 0x07ff,
            cpu_patience: 3,
            start_clears_b: true,
            fill_idles_first: false,
            line_error_needs_a: true,
            left_out_dot_keeps_slot: false,

            has_half_line_pulses: true,
            ntsc_vsync_as_pal: false,
            ntsc_long_field_syncs_late: true,
            programmed_vsync_as_pal: false,
            programming_needs_varbeamen: false,
        }
    }
}
