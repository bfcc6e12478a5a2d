//! The CPU's accesses, and the time that each takes.

use super::board::{Board, E_CLOCK_SLOTS};
use super::cia;
use super::input::Control;
use super::memory::{Bank, Place, missing_rom};
use super::port::CACHE_ENTRIES;
use m68k::AddressBus;
use model::{Access, Reg};

/// Clocks of a bus cycle that does not have to wait.
const CYCLE_CLOCKS: u32 = 4;

/// A CPU that has waited for this many slots, about a second, will not get the bus again.
const LONGEST_WAIT: u32 = 3_500_000;

/// The bytes of a word that a write changes.
#[derive(Clone, Copy)]
struct Lanes(u16);

impl Lanes {
    const BOTH: Self = Self(0xffff);

    fn of_byte(address: u32) -> Self {
        Self(if address.is_multiple_of(2) { 0xff00 } else { 0x00ff })
    }
}

impl Board {
    /// Lets clocks pass in which the CPU leaves the chip bus alone.
    #[inline]
    pub fn idle(&mut self, clocks: u32) {
        let clocks_a_slot = if self.port.is_68020 { 4 } else { 2 };
        let all = self.port.owed_clocks + clocks;
        self.port.spent_clocks += clocks;
        self.port.owed_clocks = all % clocks_a_slot;
        self.pass(all / clocks_a_slot);
    }

    /// Lets the rest of an instruction's `clocks` pass.
    #[inline]
    pub fn end_instruction(&mut self, clocks: u32) {
        if self.port.is_68020 || self.port.spent_clocks == 0 {
            self.sample_level();
        }
        // Every instruction takes some time, so that no program can stop the clock.
        self.idle(clocks.max(2).saturating_sub(self.port.spent_clocks));
        self.port.spent_clocks = 0;
        self.port.holds_sample = false;
    }

    #[inline]
    pub fn sample_level(&mut self) {
        if !self.port.holds_sample {
            self.port.sampled_level = self.interrupts.level(self.now);
        }
    }

    /// A cycle on the chip bus: the first free slot, in which `transfer` is done, and one more.
    #[inline]
    fn chip_cycle(&mut self, access: Access, transfer: impl FnOnce(&mut Self) -> u16) -> u16 {
        self.wait_for_slot(access);
        let word = transfer(self);
        self.end_slot();
        self.pass(1);
        self.port.spent_clocks += CYCLE_CLOCKS;
        word
    }

    #[inline(never)]
    fn wait_for_slot(&mut self, access: Access) {
        let mut waited = 0;
        while !self.run_slot(Some(access)) {
            waited += 1;
            if waited > LONGEST_WAIT {
                return self.give_up("hangs: DMA has left the CPU no slot for a second");
            }
            self.end_slot();
        }
    }

    /// A CIA answers in step with the E clock, after 10 to 18 clocks of a 68000.
    fn cia_cycle(&mut self, address: u32, value: Option<u16>) -> u16 {
        const SHORTEST_WAIT: u8 = 4;
        self.pass((SHORTEST_WAIT + (E_CLOCK_SLOTS - self.e_phase) % E_CLOCK_SLOTS).into());
        let register = (address >> 8) as usize % 16;
        let mut bytes = [0xff; 2];
        // CIA A has the low byte and is selected by A12 being low. CIA B has the high byte and A13.
        for (cia, lane, select) in [(0, 1, 12), (1, 0, 13)] {
            match value {
                _ if address >> select & 1 != 0 => {}
                Some(value) => self.cias[cia].write(register, value.to_be_bytes()[lane]),
                None => {
                    bytes[lane] = {
                        let inputs = if cia == 0 { self.port_a_inputs() } else { 0xff };
                        self.survey.polls_input |= cia == 0 && matches!(register, cia::PRA | cia::SDR);
                        self.survey.awaits_time |= (cia::TIMERS..cia::SDR).contains(&register);
                        self.cias[cia].read(register, inputs)
                    }
                }
            }
        }
        if value.is_some() && matches!(register, cia::PRB | cia::DDRB) {
            self.floppy.write_control(self.cias[1].pins(1, 0xff));
        }
        self.memory.has_overlay &= self.cias[0].pins(0, 0xff) & 1 != 0;
        self.follow_cias();
        self.pass(1);
        self.port.spent_clocks += CYCLE_CLOCKS;
        u16::from_be_bytes(bytes)
    }

    /// The drives' lines, and two buttons. All are active low.
    fn port_a_inputs(&self) -> u8 {
        let held = |control: Control| u8::from(self.input.is_held(control, self.frame()));
        self.floppy.status() & !(held(Control::LeftButton) << 6 | held(Control::Fire) << 7)
    }

    /// A cycle that the chips have no part in. The 68020's own counts of clocks include it.
    #[inline]
    fn free_cycle(&mut self) {
        if !self.port.is_68020 {
            self.idle(CYCLE_CLOCKS);
        }
    }

    fn read(&mut self, address: u32) -> u16 {
        if self.trouble.is_some() {
            return 0;
        }
        self.sample_level();
        match self.memory.place(address) {
            place @ (Place::Chip(_) | Place::Ram(Bank::Slow, _)) => {
                self.chip_cycle(Access::ELSEWHERE, |board| board.memory.get(place))
            }
            Place::Custom(reg) => {
                self.chip_cycle(self.for_agnus_and_denise(reg, None), |board| board.read_register(reg))
            }
            Place::Cias => self.cia_cycle(address, None),
            Place::Rom(_) if self.memory.rom.is_none() => {
                self.give_up(missing_rom(address));
                0
            }
            place => {
                self.free_cycle();
                self.memory.get(place)
            }
        }
    }

    /// A byte comes on both halves of `word`, and a register takes both.
    fn write(&mut self, address: u32, word: u16, Lanes(lanes): Lanes) {
        if self.trouble.is_some() {
            return;
        }
        self.sample_level();
        let place = self.memory.place(address);
        let store = |board: &mut Self| {
            board.store(place, board.memory.get(place) & !lanes | word & lanes);
            word
        };
        match place {
            Place::Chip(_) | Place::Ram(Bank::Slow, _) => self.chip_cycle(Access::ELSEWHERE, store),
            Place::Custom(reg) => self.chip_cycle(self.for_agnus_and_denise(reg, Some(word)), |board| {
                board.survey.takes_over |=
                    !board.is_in_rom && matches!(reg, Reg::COP1LCL | Reg::COP2LCL | Reg::BPLCON0);
                board.write_register(reg, word);
                word
            }),
            Place::Cias => self.cia_cycle(address, Some(word)),
            _ => {
                self.free_cycle();
                store(self)
            }
        };
    }

    /// The second word of an aligned long word of AGA's chip RAM comes in the same cycle as the first.
    fn wide_place(&self, address: u32) -> Option<Place> {
        let is_wide = self.port.is_68020 && self.computer.chips.agnus.is_aga() && address.is_multiple_of(4);
        is_wide.then(|| self.memory.place(address.wrapping_add(2))).filter(|place| matches!(place, Place::Chip(_)))
    }
}

/// Only the 68020 makes accesses that are not aligned.
impl AddressBus for Board {
    fn read_byte(&mut self, address: u32) -> u8 {
        self.read(address).to_be_bytes()[address as usize % 2]
    }

    fn read_word(&mut self, address: u32) -> u16 {
        if address.is_multiple_of(2) {
            return self.read(address);
        }
        u16::from_be_bytes([self.read_byte(address), self.read_byte(address.wrapping_add(1))])
    }

    fn read_long(&mut self, address: u32) -> u32 {
        let high = self.read_word(address);
        let low = match self.wide_place(address) {
            Some(place) => self.memory.get(place),
            None => self.read_word(address.wrapping_add(2)),
        };
        u32::from(high) << 16 | u32::from(low)
    }

    fn write_byte(&mut self, address: u32, value: u8) {
        self.write(address, u16::from_be_bytes([value; 2]), Lanes::of_byte(address));
    }

    fn write_word(&mut self, address: u32, value: u16) {
        if address.is_multiple_of(2) {
            return self.write(address, value, Lanes::BOTH);
        }
        let [high, low] = value.to_be_bytes();
        self.write_byte(address, high);
        self.write_byte(address.wrapping_add(1), low);
    }

    fn write_long(&mut self, address: u32, value: u32) {
        self.write_word(address, (value >> 16) as u16);
        match self.wide_place(address) {
            Some(place) => self.store(place, value as u16),
            None => self.write_word(address.wrapping_add(2), value as u16),
        }
    }

    fn read_immediate_word(&mut self, address: u32) -> u16 {
        if !self.port.is_68020 {
            return self.read_word(address);
        }
        let long = address / 4;
        if std::mem::replace(&mut self.port.cached[long as usize % CACHE_ENTRIES], long) != long {
            self.read_long(4 * long);
        }
        self.memory.get(self.memory.place(address))
    }

    fn read_immediate_long(&mut self, address: u32) -> u32 {
        u32::from(self.read_immediate_word(address)) << 16
            | u32::from(self.read_immediate_word(address.wrapping_add(2)))
    }

    fn reset_devices(&mut self) {
        if self.memory.rom.is_some() {
            self.memory.reset();
            self.cias = Default::default();
            self.interrupts = Default::default();
        }
    }

    fn sync(&mut self, clocks: u32) {
        self.idle(clocks);
    }

    fn ipl_hold_sample(&mut self) {
        self.port.holds_sample = true;
    }

    fn ipl_poll_internal(&mut self) {
        self.sample_level();
        self.port.holds_sample = true;
    }

    fn ipl_release_sample(&mut self) {
        self.port.holds_sample = false;
    }
}
