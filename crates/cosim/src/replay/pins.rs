//! The levels of Denise's pins at one moment of a waveform.

use wellen::{SignalRef, SignalValueRef};

pub const ROLES: [&str; 20] = [
    "clock",
    "cck",
    "reset",
    "a1k",
    "ecs",
    "aga",
    "register",
    "data_in",
    "data_bus",
    "data_out",
    "wide_data",
    "strobe",
    "blank",
    "hblank",
    "vblank",
    "display_fetch",
    "fetch_word",
    "red",
    "green",
    "blue",
];

/// A pin's value and its x or z bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Level {
    pub value: u64,
    pub unknown: u64,
}

impl Level {
    pub const UNKNOWN: Self = Self { value: 0, unknown: !0 };
}

#[derive(Clone, Copy, Debug)]
pub struct Pin {
    pub signal: SignalRef,
    pub width: u32,
    pub inverted: bool,
}

#[derive(Clone, Copy)]
pub struct Pins {
    /// Both are in the order of `ROLES`.
    pub bound: [Option<Pin>; ROLES.len()],
    pub levels: [Level; ROLES.len()],
}

pub const fn role(name: &str) -> usize {
    let mut at = 0;
    while !ROLES[at].eq_ignore_ascii_case(name) {
        at += 1;
    }
    at
}

macro_rules! pin {
    ($pins:expr, $role:literal) => {
        $pins.get(const { $crate::replay::pins::role($role) })
    };
}
pub(super) use pin;

impl Pins {
    /// The level and the width of a pin, if the capture has it.
    pub fn get(&self, role: usize) -> Option<(Level, u32)> {
        Some((self.levels[role], self.bound[role]?.width))
    }
}

pub fn is_high(pin: Option<(Level, u32)>) -> bool {
    pin.is_some_and(|(level, _)| level.value & !level.unknown != 0)
}

pub fn level(value: SignalValueRef, pin: Pin) -> Level {
    let SignalValueRef::BitVec(bits) = value else { return Level::UNKNOWN };
    let add = |level: Level, bit: char| Level {
        value: level.value << 1 | u64::from(matches!(bit, '1' | 'h')),
        unknown: level.unknown << 1 | u64::from(!matches!(bit, '0' | '1' | 'l' | 'h')),
    };
    let level = bits.iter_msb_to_lsb().map(|bit| bit.as_ascii().to_ascii_lowercase()).fold(Level::default(), add);
    Level { value: level.value ^ u64::from(pin.inverted), ..level }
}
