//! What the player must put back after each frame, so that the next is the same.

use super::Script;
use crate::golden::{Expected, LineTrace, ModelRun, Part, Snapshot, Stimulus, blitter_reset_values, reset_values};
use model::agnus::BLITTER_REGISTERS;
use model::{Line, Quirks, Reg, Source, SpriteReg};
use std::collections::BTreeSet;

/// A pointer that the Copper sets before this line is left to it.
const TOP_LINES: Line = Line(20);
/// Of a line's slots, deep screens leave the CPU about so many.
const FREE_SLOTS: usize = 180;
const SET: u16 = 0x8000;

/// When the registers other than pointers are put back.
#[derive(Clone, Copy)]
pub enum Moment {
    EndOfField,
    /// The Copper then starts again.
    StartOfField,
}

pub struct Reset {
    /// From any state to that in which the frame begins, with DMA off.
    all: Vec<(Reg, u16)>,
    dmacon: u16,
    registers: Vec<(Reg, u16)>,
    pointers: Vec<(Reg, u16)>,
    /// The words that the blitter changes.
    memory: Vec<(u32, u16)>,
    lines: u16,
}

/// Registers that act on each other are written together, and go by one of them.
fn family(reg: Reg) -> Reg {
    match (reg, reg.as_sprite()) {
        (Reg::DIWSTOP | Reg::DIWHIGH, _) => Reg::DIWSTRT,
        (Reg::CLXCON2, _) => Reg::CLXCON,
        (_, Some((sprite, _))) => Reg::sprite(sprite, SpriteReg::Pos),
        _ if BLITTER_REGISTERS.contains(&reg) => Reg::BLTCON0,
        _ => reg,
    }
}

fn is_pointer(reg: Reg) -> bool {
    reg.as_plane_pointer().or(reg.as_sprite_pointer()).is_some()
}

/// The families that a frame writes, without the pointers that its Copper leaves alone at the top.
fn written(frame: &Stimulus) -> BTreeSet<Reg> {
    let mut written = BTreeSet::new();
    let mut model = ModelRun::bus_only(frame);
    let mut line = LineTrace::default();
    while model.run_line(&mut line) && !line.tail {
        let is_late = |reg: Reg| is_pointer(reg) && line.row.line >= TOP_LINES;
        let writes = line.bus.iter().filter(|transfer| transfer.is_write() && line.row.frame >= 0);
        for transfer in writes.filter(|one| !is_late(one.reg) && !matches!(one.source, Source::Plane(0))) {
            written.insert(family(transfer.reg));
        }
    }
    if frame.chips.denise.is_aga() && written.iter().any(|reg| reg.as_color().is_some()) {
        written.insert(Reg::BPLCON3);
    }
    written
}

impl Reset {
    /// `frame` is a scene of one frame.
    pub fn of(frame: &Stimulus) -> Self {
        let whole = &Stimulus { lines: None, ..frame.clone() };
        let [start, end] = [whole.first_frame, i32::MAX].map(|before| Snapshot::before(before, whole, Quirks::NONE));
        let mut state = start.registers.as_writes(&start.agnus);
        let is_steady = state == end.registers.as_writes(&end.agnus) && !frame.parts.has(Part::Blitter);
        state.retain(|&(reg, _)| reg != Reg::DMACON);
        if frame.parts.has(Part::Blitter) {
            state.extend(blitter_reset_values());
            state.extend(frame.setup.iter().filter(|(reg, _)| BLITTER_REGISTERS.contains(reg)));
        }
        let dmacon = start.agnus.dmacon();
        let all = [reset_values(frame.chips), state.clone()].concat();
        let written = written(whole);
        state.extend([(Reg::DMACON, !dmacon & !SET), (Reg::DMACON, dmacon | SET)]);
        state.retain(|&(reg, _)| !is_steady && is_pointer(reg) != written.contains(&family(reg)));
        let (pointers, registers) = state.into_iter().partition(|&(reg, _)| is_pointer(reg));
        let memory = end.memory.changes_to(&start.memory).collect();
        Self { all, dmacon, registers, pointers, memory, lines: frame.chips.video.lines() }
    }

    /// Sets the chips up, and starts DMA with the next field.
    pub fn begin(&self, script: &mut Script) {
        script.write(&self.all);
        script.wait(Line(0));
        script.write(&[(Reg::COPJMP1, 0), (Reg::DMACON, self.dmacon | SET)]);
    }

    /// Takes a frame.
    pub fn repeat(&self, moment: Moment, script: &mut Script) {
        let mut rest = Script::default();
        for run in self.memory.chunk_by(|(one, _), (next, _)| one + 2 == *next) {
            rest.store(run[0].0, &Vec::from_iter(run.iter().map(|&(_, word)| word)));
        }
        rest.write(&self.registers);
        let needed = rest.slots.div_ceil(FREE_SLOTS).min(200) as u16;
        // A short field has a line less.
        script.wait(Line(self.lines - 2 - needed));
        match moment {
            Moment::EndOfField => {
                script.append(&rest);
                script.wait(Line(1));
            }
            Moment::StartOfField => {
                script.wait(Line(0));
                script.append(&rest);
                script.write(&[(Reg::COPJMP1, 0)]);
            }
        }
        script.write(&self.pointers);
    }
}
