//! Records frames of a running program as clips: programs for the model that need no host.

mod blits;
mod copper;
mod stale;
mod tape;

pub use tape::Tape;

use super::audio;
use crate::golden::{Registers, Request, Stimulus, Store, Timed};
use blits::{BlitLog, is_start};
use copper::CopperLog;
use model::agnus::{Agnus, BLITTER_REGISTERS, Beam};
use model::{Access, ChipRam, Chips, Reg, Row, Slot, Source, Transfer};
use std::collections::VecDeque;
use std::ops::Range;

/// The most frames in a clip. Short clips bound the memory and the time that explaining one takes.
pub const CLIP_FRAMES: i32 = 3;

type Place = (Row, Slot);

pub struct Recorder {
    chips: Chips,
    pub registers: Registers,
    /// The frames to record.
    pub wanted: Range<i32>,
    blits: BlitLog,
    /// The tape in hand.
    recording: Option<Tape>,
    /// Those that are full.
    pub tapes: VecDeque<Tape>,
}

impl Recorder {
    pub fn new(chips: Chips, setup: &[(Reg, u16)]) -> Self {
        let mut registers = Registers::new(chips);
        for &(reg, value) in setup.iter() {
            registers.write(reg, value);
        }
        Self { chips, registers, wanted: 0..0, blits: BlitLog::default(), recording: None, tapes: VecDeque::new() }
    }

    /// Takes note of the slot that has just run. `cpu_asks` says that the CPU wanted it.
    #[inline]
    pub fn follow(&mut self, transfer: &Transfer, slot: Slot, cpu_asks: bool, agnus: &Agnus) {
        if transfer.is_write() {
            self.registers.write(transfer.reg, transfer.value());
            if BLITTER_REGISTERS.contains(&transfer.reg) {
                self.blits.follow_write(transfer.reg, &self.registers, agnus);
            }
        }
        if let Some(tape) = &mut self.recording {
            let place = (row_in(&tape.clip, &agnus.beam), slot);
            tape.copper.follow(transfer, place, agnus);
            let access = for_the_clip(transfer, &agnus.beam);
            match &mut self.blits.current {
                None => tape.clip.timed.extend(access.map(|access| timed(access, place))),
                Some(blit) if transfer.is_cpu() => blit.cpu_gets(access.unwrap_or(Access::ELSEWHERE), place),
                Some(blit) => {
                    if cpu_asks {
                        blit.cpu_waits(place);
                    }
                    if transfer.source == Source::Copper && is_start(transfer.reg) {
                        blit.copper_starts.extend(tape.copper.last_instruction());
                    }
                }
            }
        }
        if !agnus.is_blitting()
            && let Some(blit) = self.blits.end()
            && let Some(tape) = &mut self.recording
        {
            tape.blits.push(blit);
        }
    }

    /// A change of chip RAM. One of the blitter's must come before its slot is followed.
    #[inline]
    pub fn store(&mut self, beam: &Beam, address: u32, word: u16, is_of_blitter: bool) {
        if let Some(tape) = &mut self.recording {
            let store = Store { row: row_in(&tape.clip, beam), slot: beam.slot, address, word };
            match &mut self.blits.current {
                Some(blit) if is_of_blitter => blit.stores.push(store),
                _ => tape.clip.stores.push(store),
            }
        }
    }

    /// Ends a tape that is full, and starts the next.
    pub fn begin_frame(&mut self, agnus: &Agnus, memory: &ChipRam) {
        let frame = agnus.beam.row.frame;
        if self.recording.as_ref().is_some_and(|tape| frame <= tape.clip.last_frame()) {
            return;
        }
        let unfinished = self.blits.cut();
        if let Some(mut tape) = self.recording.take() {
            tape.blits.extend(unfinished);
            self.tapes.push_back(tape);
        }
        if self.wanted.contains(&frame) {
            let mut clip = Stimulus {
                memory: memory.clone(),
                setup: [self.registers.as_writes(agnus), self.registers.blitter_writes()].concat(),
                first_frame: frame,
                frames: CLIP_FRAMES.min(self.wanted.end - frame),
                ..Stimulus::new(self.chips)
            };
            clip.choose_field(self.registers.get(Reg::BPLCON0), agnus.beam.long_field);
            self.recording = Some(Tape { clip, copper: CopperLog::default(), blits: Vec::new() });
        }
    }
}

/// The CPU's access, if a clip has it. Paula's work reaches a clip as stores, and what the CPU reads from Agnus has had
/// its effect.
#[inline]
fn for_the_clip(transfer: &Transfer, beam: &Beam) -> Option<Access> {
    /// The bits of DMACON that are not Paula's.
    const OWN_DMA: u16 = 0x87e0;
    let reg = transfer.reg;
    let value = transfer.value();
    let is_kept = match (transfer.source, reg) {
        (Source::CpuRead { .. }, _) => return reg.is_read_from_denise().then_some(Access::read(reg)),
        (Source::CpuWrite, Reg::DMACON) => return Some(Access::write(reg, value & OWN_DMA)),
        // Many programs write it only to choose the long field.
        (Source::CpuWrite, Reg::VPOSW) => value & 1 != beam.row.line.0 >> 8,
        (Source::CpuWrite, Reg::VHPOSW | Reg::COPCON) => true,
        (Source::CpuWrite, _) => {
            reg.is_strobe()
                || BLITTER_REGISTERS.contains(&reg)
                || (Reg::COP1LCH..=Reg::CLXCON).contains(&reg)
                || reg >= audio::REGISTERS.end
        }
        _ => false,
    };
    is_kept.then_some(Access::write(reg, value))
}

fn row_in(clip: &Stimulus, beam: &Beam) -> Row {
    Row { frame: beam.row.frame - clip.first_frame, line: beam.row.line }
}

fn timed(access: Access, (row, slot): Place) -> Timed {
    Timed { frame: Some(row.frame), line: row.line, request: Request { slot, access } }
}
