//! Records frames of a running program as clips: programs for the model that need no host.

mod copper;

use super::audio;
use crate::golden::{Registers, Request, Stimulus, Store, Timed};
use copper::CopperLog;
use model::agnus::{Agnus, Beam};
use model::{Access, ChipRam, Chips, Reg, Row, Slot, Source, Transfer};
use std::collections::VecDeque;
use std::ops::Range;

/// The most frames in a clip. Short clips bound the memory and the time that explaining one takes.
pub const CLIP_FRAMES: i32 = 3;

pub struct Recorder {
    chips: Chips,
    pub registers: Registers,
    /// The frames to record.
    pub wanted: Range<i32>,
    /// The clip in hand.
    recording: Option<(Stimulus, CopperLog)>,
    /// Those that are finished.
    pub clips: VecDeque<Stimulus>,
}

impl Recorder {
    pub fn new(chips: Chips, setup: &[(Reg, u16)]) -> Self {
        let mut registers = Registers::new(chips);
        for &(reg, value) in setup.iter() {
            registers.write(reg, value);
        }
        Self { chips, registers, wanted: 0..0, recording: None, clips: VecDeque::new() }
    }

    /// Takes note of the slot that has just run.
    #[inline]
    pub fn follow(&mut self, transfer: &Transfer, slot: Slot, agnus: &Agnus) {
        if transfer.is_write() {
            self.registers.write(transfer.reg, transfer.value());
        }
        if let Some((clip, copper)) = &mut self.recording {
            let row = row_in(clip, &agnus.beam);
            copper.follow(transfer, (row, slot), agnus);
            if let Some(access) = for_the_clip(transfer, &agnus.beam) {
                add_access(clip, row, slot, access);
            }
        }
    }

    #[inline]
    pub fn store(&mut self, beam: &Beam, address: u32, word: u16) {
        if let Some((clip, _)) = &mut self.recording {
            clip.stores.push(Store { row: row_in(clip, beam), slot: beam.slot, address, word });
        }
    }

    /// Ends a clip that is full, and starts the next.
    pub fn begin_frame(&mut self, agnus: &Agnus, memory: &ChipRam) {
        let frame = agnus.beam.row.frame;
        if let Some((clip, copper)) = self.recording.take_if(|(clip, _)| frame > clip.last_frame()) {
            self.clips.push_back(finished(clip, copper));
        }
        if self.recording.is_none() && self.wanted.contains(&frame) {
            let mut clip = Stimulus {
                memory: memory.clone(),
                setup: self.registers.as_writes(agnus),
                first_frame: frame,
                frames: CLIP_FRAMES.min(self.wanted.end - frame),
                ..Stimulus::new(self.chips)
            };
            clip.choose_field(self.registers.get(Reg::BPLCON0), agnus.beam.long_field);
            self.recording = Some((clip, CopperLog::default()));
        }
    }
}

/// The CPU's access, if a clip has it. The work of the blitter and of Paula reaches a clip as stores, and what the CPU
/// reads from Agnus has had its effect.
fn for_the_clip(transfer: &Transfer, beam: &Beam) -> Option<Access> {
    /// The bits of DMACON that concern the display: set or clear, all DMA, planes, Copper and sprites.
    const DISPLAY_DMA: u16 = 0x83a0;
    let reg = transfer.reg;
    let value = transfer.value();
    let is_kept = match (transfer.source, reg) {
        (Source::CpuRead { .. }, _) => return reg.is_read_from_denise().then_some(Access::read(reg)),
        (Source::CpuWrite, Reg::DMACON) => return Some(Access::write(reg, value & DISPLAY_DMA)),
        // Many programs write it only to choose the long field.
        (Source::CpuWrite, Reg::VPOSW) => value & 1 != beam.row.line.0 >> 8,
        (Source::CpuWrite, Reg::VHPOSW | Reg::COPCON) => true,
        (Source::CpuWrite, _) => {
            reg.is_strobe() || (Reg::COP1LCH..=Reg::CLXCON).contains(&reg) || reg >= audio::REGISTERS.end
        }
        _ => false,
    };
    is_kept.then_some(Access::write(reg, value))
}

fn finished(mut clip: Stimulus, copper: CopperLog) -> Stimulus {
    clip.timed.sort_by_key(|timed| timed.line);
    copper.take_blitter_out_of(&mut clip);
    clip
}

fn row_in(clip: &Stimulus, beam: &Beam) -> Row {
    Row { frame: beam.row.frame - clip.first_frame, line: beam.row.line }
}

fn add_access(clip: &mut Stimulus, row: Row, slot: Slot, access: Access) {
    clip.timed.push(Timed { frame: Some(row.frame), line: row.line, request: Request { slot, access } });
}
