//! The bitplane sequencer: when a run of fetch units starts and stops.
//!
//! DDFSTRT makes a run wanted and DDFSTOP ends that. A run starts when it is wanted and the hard
//! window, the vertical window and BPLEN all allow it. After a request to stop, it finishes its
//! unit and makes one more.

use crate::Slot;
use crate::rules::{AgnusRules, EqualLimits, HardWindow, Interruption, StartMemory};

/// The hard window opens for a run that begins in this slot.
const HARD_START: Slot = Slot(0x18);
/// A unit that begins here or later is the last, whatever DDFSTOP says.
const HARD_STOP: Slot = Slot(0xd8);

/// How near a run is to its end. It outlasts a run that is interrupted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Stop {
    #[default]
    NotAsked,
    Asked,
    LastUnit,
}

/// The sequencer's place in one slot.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// Slots since the unit began.
    pub phase: u16,
    pub last_unit: bool,
}

/// What the sequencer looks at to decide on the next slot.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    pub next: Slot,
    /// A stop is compared one slot further ahead than a start.
    pub after_next: Slot,
    pub ddfstrt: Option<Slot>,
    pub ddfstop: Slot,
    pub bplen: bool,
    pub inside_window: bool,
    /// The hard start and stop count.
    pub has_limits: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Sequencer {
    wanted: bool,
    hard_window_open: bool,
    /// In the slot before, a run was wanted and allowed.
    was_called: bool,
    /// Slots since the run began, if there is one. It counts on whatever the mode does.
    count: Option<u16>,
    stop: Stop,
    /// The slots that an interrupted run has left.
    winding_down: Option<u16>,
}

impl Sequencer {
    pub fn is_running(&self) -> bool {
        self.count.is_some()
    }

    /// True if there is a run, and it has not been interrupted.
    pub fn holds_bus(&self) -> bool {
        self.is_running() && self.winding_down.is_none()
    }

    /// Passes one slot of a run whose units last `unit` slots, a power of two. The last unit always has eight.
    #[inline]
    pub fn step(&mut self, unit: u16, rules: &AgnusRules) -> Option<Step> {
        let count = self.count?;
        let in_unit = |count: u16| count & (unit - 1);
        let phase = if rules.count_wraps_with_mode { count } else { in_unit(count) };
        let step = Step { phase, last_unit: self.stop == Stop::LastUnit };
        self.count = Some(if rules.count_wraps_with_mode { in_unit(count + 1) } else { (count + 1) % 32 });
        if step.last_unit && phase % 8 == 7 {
            self.end_run(Stop::NotAsked);
            self.hard_window_open &= rules.hard_window != HardWindow::AfterRun;
        } else if self.stop == Stop::Asked && in_unit(phase) == unit - 1 {
            self.stop = Stop::LastUnit;
        }
        Some(step)
    }

    fn end_run(&mut self, left: Stop) {
        self.count = None;
        self.winding_down = None;
        self.stop = left;
    }

    fn ask_to_stop(&mut self) {
        if self.is_running() && self.stop == Stop::NotAsked {
            self.stop = Stop::Asked;
        }
    }

    /// Decides whether a run starts, goes on or is interrupted in the next slot.
    #[inline]
    pub fn decide(&mut self, outlook: &Outlook, rules: &AgnusRules) {
        self.hard_window_open |= outlook.next == HARD_START;
        if outlook.after_next == HARD_STOP && outlook.has_limits {
            self.hard_window_open &= rules.hard_window != HardWindow::AtHardStop;
            self.wanted &= rules.start_memory == StartMemory::UntilStop;
            self.ask_to_stop();
        }
        let is_equal = outlook.ddfstrt == Some(outlook.ddfstop);
        if stops_here(outlook, is_equal, rules) {
            self.wanted = false;
            self.ask_to_stop();
        }

        let starts_here = outlook.ddfstrt == Some(outlook.next);
        let may_fetch = outlook.bplen && outlook.inside_window;
        let is_called = (self.wanted || starts_here) && (self.hard_window_open || !outlook.has_limits) && may_fetch;
        if is_called && !self.was_called && !self.is_running() {
            self.count = Some(0);
            if starts_here && is_equal && rules.equal_limits == EqualLimits::OneUnit {
                self.stop = Stop::LastUnit;
            }
        }
        self.was_called = is_called;
        self.wanted |= starts_here && remembers_start(outlook, is_equal, rules);

        if self.is_running() {
            self.interrupt(!outlook.inside_window || (!outlook.bplen && rules.bplen_interrupts), rules.interruption);
        }
    }

    fn interrupt(&mut self, is_cut_off: bool, rule: Interruption) {
        let slots_left = match (self.winding_down, rule) {
            (Some(slots), _) => slots - 1,
            (None, _) if !is_cut_off => return,
            (None, Interruption::Nothing) => 0,
            (None, Interruption::LastUnit) => u16::from(self.stop != Stop::Asked),
            (None, Interruption::StopRequest) => {
                self.ask_to_stop();
                2
            }
        };
        self.winding_down = Some(slots_left);
        if slots_left == 0 {
            self.end_run(match (rule, self.stop) {
                (Interruption::Nothing, _) => Stop::NotAsked,
                (Interruption::LastUnit, Stop::Asked) => Stop::LastUnit,
                (_, stop) => stop,
            });
        }
    }
}

/// Whether DDFSTOP matches.
fn stops_here(outlook: &Outlook, equals_start: bool, rules: &AgnusRules) -> bool {
    match rules.equal_limits {
        EqualLimits::StartOnly if equals_start => false,
        EqualLimits::StartThenStop if equals_start => outlook.next == Slot(outlook.ddfstop.0 + 1),
        _ => outlook.after_next == outlook.ddfstop,
    }
}

/// Whether a DDFSTRT match leaves a run wanted.
fn remembers_start(outlook: &Outlook, equals_stop: bool, rules: &AgnusRules) -> bool {
    match (rules.start_memory, rules.equal_limits) {
        (StartMemory::Never, _) => false,
        (StartMemory::UntilHardStart, _) => outlook.bplen && outlook.inside_window && outlook.next < HARD_START,
        (StartMemory::UntilStop, EqualLimits::OneUnit) => !equals_stop,
        (StartMemory::UntilStop, EqualLimits::StopThenStartInWindow) => !equals_stop || outlook.inside_window,
        (StartMemory::UntilStop, _) => true,
    }
}
