//! Paula's interrupt logic: from INTREQ and INTENA to the level on the CPU's pins.

use model::regs::bit;
use std::collections::VecDeque;

/// A bit of INTREQ.
#[derive(Clone, Copy, Debug)]
pub struct Request(pub u16);

impl Request {
    pub const SERIAL_SENT: Self = Self(0);
    pub const DISK_BLOCK: Self = Self(1);
    pub const CIA_A: Self = Self(3);
    pub const VERTICAL_BLANK: Self = Self(5);
    pub const BLITTER: Self = Self(6);
    pub const DISK_SYNC: Self = Self(12);
    pub const CIA_B: Self = Self(13);

    pub const fn audio(channel: usize) -> Self {
        Self(7 + channel as u16)
    }

    pub const fn mask(self) -> u16 {
        1 << self.0
    }
}

/// The level of each bit of INTREQ.
pub const LEVELS: [u8; 14] = [1, 1, 1, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5, 6];

/// Slots from a change of the registers to the pins, and from a write on the bus to the registers.
const PIN_DELAY: u64 = 3;
const WRITE_DELAY: u64 = 1;

const MASTER_ENABLE: u32 = 14;

/// A register after a write whose bit 15 says whether its other set bits are set or cleared.
pub fn set_or_clear(register: u16, value: u16) -> u16 {
    (if bit(value, 15) { register | value } else { register & !value }) & 0x7fff
}

/// Each method takes the number of the slot in which it happens.
#[derive(Default)]
pub struct Interrupts {
    pub enabled: u16,
    pub requested: u16,
    /// Requests that a CIA keeps up, so that clearing them does nothing.
    held: u16,
    on_pins: u8,
    /// Levels on their way to the pins, with the slots in which they arrive.
    coming: VecDeque<(u64, u8)>,
}

impl Interrupts {
    pub fn raise(&mut self, request: Request, now: u64) {
        self.requested |= request.mask();
        self.send_level(now);
    }

    /// Follows a CIA's interrupt pin.
    #[inline]
    pub fn hold(&mut self, request: Request, is_held: bool, now: u64) {
        if !is_held {
            self.held &= !request.mask();
        } else if self.held & request.mask() == 0 {
            self.held |= request.mask();
            self.raise(request, now);
        }
    }

    pub fn write_intreq(&mut self, value: u16, now: u64) {
        self.requested = set_or_clear(self.requested, value) | self.held;
        self.send_level(now + WRITE_DELAY);
    }

    pub fn write_intena(&mut self, value: u16, now: u64) {
        self.enabled = set_or_clear(self.enabled, value);
        self.send_level(now + WRITE_DELAY);
    }

    /// The requests that are enabled.
    pub fn active(&self) -> u16 {
        if bit(self.enabled, MASTER_ENABLE) { self.enabled & self.requested } else { 0 }
    }

    fn send_level(&mut self, now: u64) {
        let active = self.active();
        let level = (0..).zip(LEVELS).filter(|&(n, _)| bit(active, n)).map(|(_, level)| level).max().unwrap_or(0);
        self.level(now.saturating_sub(WRITE_DELAY));
        self.coming.push_back((now + PIN_DELAY, level));
    }

    /// The level on the CPU's pins.
    #[inline]
    pub fn level(&mut self, now: u64) -> u8 {
        while let Some((_, level)) = self.coming.pop_front_if(|(arrival, _)| *arrival <= now) {
            self.on_pins = level;
        }
        self.on_pins
    }
}
