//! Everything but the CPU, moved on a slot at a time.

use super::Computer;
use super::audio::Audio;
use super::cia::{self, Cia};
use super::floppy::Floppy;
use super::input::{Control, Input, Press};
use super::interrupts::{Interrupts, Request};
use super::memory::{Memory, Place};
use super::port::CpuPort;
use super::record::Recorder;
use super::settle::Impression;
use super::survey::Survey;
use crate::golden::{LineTrace, ModelRun, Stimulus};
use model::agnus::Agnus;
use model::denise::Denise;
use model::regs::bit;
use model::{Access, Answer, Line, Reg, Slot, Source, Transfer};
use std::collections::VecDeque;

/// Slots in a cycle of the E clock, which drives the CIAs.
pub const E_CLOCK_SLOTS: u8 = 5;

/// Bits of DMACON.
const DISK_DMA: u32 = 4;
const ALL_DMA: u32 = 9;

pub struct Board {
    pub computer: Computer,
    pub memory: Memory,
    pub agnus: Agnus,
    /// Drawing takes half the time, so it is left out until something needs it.
    pub denise: Option<Denise>,
    /// The program has read from a Denise that was left out, so the run must start again.
    pub has_missed_denise: bool,
    /// The line so far, and how much of it Denise has drawn.
    line: LineTrace,
    drawn: Slot,
    /// Of the slot that has just run.
    pub transfer: Transfer,
    pub interrupts: Interrupts,
    pub cias: [Cia; 2],
    pub audio: Audio,
    pub floppy: Floppy,
    pub input: Input,
    /// Of the frame so far.
    pub survey: Survey,
    pub port: CpuPort,
    pub is_in_rom: bool,
    pub adkcon: u16,
    /// The number of the slot that comes next, from the start.
    pub now: u64,
    /// Slots since the E clock's cycle began.
    pub e_phase: u8,
    pub recorder: Recorder,
    impression: Impression,
    /// Of the frames that have ended and that nobody has asked about yet.
    pub impressions: VecDeque<Impression>,
    /// What the program did that the host cannot follow. It completes "the program …".
    pub trouble: Option<String>,
}

impl Board {
    /// A board at the start of frame 0, whose chips have had the writes of `setup`.
    pub fn new(computer: Computer, setup: Vec<(Reg, u16)>) -> Self {
        let stimulus = Stimulus { setup, ..Stimulus::new(computer.chips) };
        let (agnus, denise) = ModelRun::set_up(&stimulus);
        Self {
            computer,
            memory: Memory::new(&computer),
            line: LineTrace { row: agnus.beam.row, ..LineTrace::default() },
            agnus,
            denise: Some(denise),
            has_missed_denise: false,
            drawn: Slot(0),
            transfer: Transfer::IDLE,
            interrupts: Interrupts::default(),
            cias: Default::default(),
            audio: Audio::default(),
            floppy: Floppy::new(),
            input: Input::default(),
            survey: Survey::default(),
            port: CpuPort::new(computer.processor),
            is_in_rom: false,
            adkcon: 0,
            now: 0,
            e_phase: 0,
            recorder: Recorder::new(computer.chips, &stimulus.setup),
            impression: Impression::default(),
            impressions: VecDeque::new(),
            trouble: None,
        }
    }

    pub fn frame(&self) -> i32 {
        self.agnus.beam.row.frame
    }

    /// Only the first trouble counts.
    pub fn give_up(&mut self, trouble: impl Into<String>) {
        self.trouble.get_or_insert_with(|| trouble.into());
    }

    fn has_dma(&self, channel: u32) -> bool {
        bit(self.agnus.dmacon(), ALL_DMA) && bit(self.agnus.dmacon(), channel)
    }

    /// Runs one slot, and returns whether the CPU got it. `end_slot` must follow, once the CPU has
    /// done what it does with the slot.
    #[inline]
    pub fn run_slot(&mut self, access: Option<Access>) -> bool {
        let slot = self.agnus.beam.slot;
        let was_blitting = self.agnus.is_blitting();
        let transfer = self.agnus.step(&self.memory.chip, access);
        self.transfer = transfer;
        if self.denise.is_some() {
            self.line.bus.push(transfer);
        }
        if transfer.is_write() {
            self.survey.see(&transfer, self.line.row.line, slot, &self.recorder.registers);
        }
        if let Some((address, word)) = transfer.store() {
            let address = self.memory.chip_address(address);
            if self.memory.set(Place::Chip(address), word) {
                self.recorder.store(&self.agnus.beam, address, word, true);
            }
        }
        self.recorder.follow(&transfer, slot, access.is_some(), &self.agnus);
        if was_blitting && !self.agnus.is_blitting() {
            self.interrupts.raise(Request::BLITTER, self.now + 1);
        }
        if transfer.source == Source::Copper {
            self.write_register(transfer.reg, transfer.value());
        }
        transfer.is_cpu()
    }

    #[inline]
    pub fn end_slot(&mut self) {
        self.e_phase += 1;
        if self.e_phase == E_CLOCK_SLOTS {
            self.e_phase = 0;
            self.cias.iter_mut().for_each(Cia::tick);
            self.follow_cias();
        }
        self.now += 1;
        if self.agnus.beam.slot.0 == self.agnus.beam.slots() {
            self.end_line();
        }
    }

    /// Runs slots that the CPU does not want.
    #[inline(never)]
    pub fn pass(&mut self, slots: u32) {
        for _ in 0..slots {
            self.run_slot(None);
            self.end_slot();
        }
    }

    #[inline]
    pub fn follow_cias(&mut self) {
        self.interrupts.hold(Request::CIA_A, self.cias[0].interrupts(), self.now);
        self.interrupts.hold(Request::CIA_B, self.cias[1].interrupts(), self.now);
    }

    /// Changes RAM. DMA sees it from the next slot on.
    #[inline]
    pub fn store(&mut self, place: Place, word: u16) {
        if self.memory.set(place, word)
            && let Place::Chip(address) = place
        {
            self.recorder.store(&self.agnus.beam, address, word, false);
        }
    }

    /// What Denise answers to the read in the slot that has just run.
    pub fn denise_answer(&mut self) -> Option<Answer> {
        self.has_missed_denise |= self.denise.is_none();
        let read: Transfer = self.line.bus.pop()?;
        self.draw();
        self.line.bus.push(read);
        self.denise.clone()?.step(&read).answers.first().copied()
    }

    fn draw(&mut self) {
        if let Some(denise) = &mut self.denise {
            self.line.draw_from(self.drawn, denise);
        }
        self.drawn = Slot(self.line.bus.len() as u16);
    }

    #[cold]
    fn end_line(&mut self) {
        self.draw();
        if self.denise.is_some() {
            self.impression.add(&self.line);
        }
        self.survey.end_line(&self.recorder.registers);
        self.turn_disk();
        self.audio.end_line(&mut self.interrupts, self.now);
        self.cias[1].count_event();
        self.agnus.beam.next_line();
        self.line.row = self.agnus.beam.row;
        self.line.bus.clear();
        self.line.reads.clear();
        self.drawn = Slot(0);
        if self.line.row.line == Line(0) {
            self.survey.awaits_time |= self.audio.coming() & self.interrupts.enabled != 0;
            self.impression.survey = std::mem::take(&mut self.survey);
            self.impressions.push_back(self.impression.finish(&self.memory));
            self.follow_presses();
            self.recorder.begin_frame(&self.agnus, &self.memory.chip);
            self.cias[0].count_event();
            self.interrupts.raise(Request::VERTICAL_BLANK, self.now);
        }
    }

    pub fn follow_presses(&mut self) {
        let frame = self.frame();
        if let Some(byte) = self.input.key_byte(frame) {
            self.cias[0].serial = byte;
            self.cias[0].flags |= cia::SERIAL;
        }
        if self.input.presses.contains(&Press { control: Control::Swap, frame }) {
            self.floppy.swap_disks();
        }
    }

    fn turn_disk(&mut self) {
        let progress = self.floppy.turn(self.has_dma(DISK_DMA));
        self.impression.reads_disk |= !progress.words.is_empty();
        for (address, word) in progress.words {
            self.store(Place::Chip(self.memory.chip_address(address)), word);
        }
        if progress.met_index {
            self.cias[1].flags |= cia::FLAG;
        }
        if progress.met_sync {
            self.interrupts.raise(Request::DISK_SYNC, self.now);
        }
        if progress.is_done {
            self.interrupts.raise(Request::DISK_BLOCK, self.now);
        }
    }
}
