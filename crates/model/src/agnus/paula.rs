//! Disk and audio DMA, in the slots that Paula asks for.

use crate::rules::AgnusRules;
use crate::{ChipRam, Reg, Slot, Source, Transfer};

const AUDIO: Reg = Reg(0x0a0);

/// Which way disk DMA goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DiskDma {
    /// Paula's words go to chip RAM.
    Read,
    /// Chip RAM's go to Paula.
    Write,
}

/// What Paula asks for in a line. The sources differ on requests that DMACON does not allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct PaulaRequests {
    /// A bit for each audio channel that wants a word.
    pub audio: u8,
    /// A bit for each whose pointer is then loaded from AUDxLC.
    pub restart: u8,
    /// The disk takes all its three slots.
    pub disk: Option<DiskDma>,
}

impl PaulaRequests {
    /// The bits of DMACON that they need.
    pub(super) fn channels(self) -> u16 {
        u16::from(self.audio) | u16::from(self.disk.is_some()) << 4
    }
}

#[derive(Clone, Debug, Default)]
pub struct PaulaDma {
    pub requests: PaulaRequests,
    disk_pointer: u32,
    locations: [u32; 4],
    pointers: [Option<u32>; 4],
}

impl PaulaDma {
    pub fn write(&mut self, reg: Reg, value: u16) {
        let offset = usize::from(reg.0.wrapping_sub(AUDIO.0));
        if matches!(reg, Reg::DSKPTH | Reg::DSKPTL) {
            self.disk_pointer = reg.half().write(self.disk_pointer, value);
        } else if let Some(location) = self.locations.get_mut(offset / 16).filter(|_| offset % 16 < 4) {
            *location = reg.half().write(*location, value);
        }
    }

    pub fn step(&mut self, slot: Slot, memory: &ChipRam, rules: &AgnusRules) -> Option<Transfer> {
        match slot.0 {
            7 | 9 | 11 => {
                let direction = self.requests.disk?;
                let address = self.disk_pointer & rules.reach;
                self.disk_pointer = address + 2;
                let reg = if direction == DiskDma::Read { Reg::DSKDATR } else { Reg::DSKDAT };
                Some(Transfer::word(Source::Disk, reg, address, memory.word(address)))
            }
            13 | 15 | 17 | 19 => {
                let channel = (slot.0 - 13) / 2;
                let has_bit = |bits: u8| bits >> channel & 1 == 1;
                if !has_bit(self.requests.audio) {
                    return None;
                }
                let pointer = &mut self.pointers[usize::from(channel)];
                let address = pointer.map(|address| address & rules.reach);
                *pointer = if has_bit(self.requests.restart) {
                    Some(self.locations[usize::from(channel)])
                } else {
                    address.map(|address| address + 2)
                };
                let source = Source::Audio { has_address: address.is_some() };
                let address = address.unwrap_or(0);
                Some(Transfer::word(source, AUDIO.plus(8 * channel + 5), address, memory.word(address)))
            }
            _ => None,
        }
    }
}
