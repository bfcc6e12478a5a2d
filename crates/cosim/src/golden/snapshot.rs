//! The state of the chips as a frame begins, and that frame as a scene of its own.

use super::{Expected, LineTrace, ModelRun, Part, Registers, Request, Stimulus, Store, Timed, Variant};
use model::regs::bit;
use model::{Access, Agnus, ChipRam, Line, Quirks, Reg, Row, Slot};

const LACE: u32 = 2;

pub struct Snapshot {
    pub registers: Registers,
    pub agnus: Agnus,
    pub memory: ChipRam,
}

impl Snapshot {
    /// Before `frame`, or at the scene's end if that comes first.
    pub fn before(frame: i32, stimulus: &Stimulus, quirks: Quirks) -> Self {
        let mut model = ModelRun::new(stimulus, Variant { denise: None, ..Variant::with(quirks) });
        let mut registers = Registers::new(stimulus.chips);
        let mut line = LineTrace::default();
        while model.agnus.beam.row.frame < frame && model.end().is_none() && model.run_line(&mut line) {
            for transfer in line.bus.iter().filter(|transfer| transfer.is_write()) {
                registers.write(transfer.reg, transfer.value());
            }
        }
        Self { registers, agnus: model.agnus, memory: model.memory.into_owned() }
    }
}

impl Stimulus {
    /// One of its frames, with a preamble that sets the display up as the frames before have left it.
    pub fn excerpt(&self, frame: i32) -> Self {
        let own = frame - self.first_frame;
        let timed = self.timed.iter().filter(|timed| timed.frame.is_none_or(|frame| frame == own));
        let stores = self.stores.iter().filter(|store| store.row.frame == own);
        let mut excerpt = Self {
            timed: timed.map(|&timed| Timed { frame: None, ..timed }).collect(),
            stores: stores.map(|&store| Store { row: Row { frame: 0, ..store.row }, ..store }).collect(),
            first_frame: frame,
            frames: 1,
            lines: self.lines.filter(|_| frame == self.last_frame()),
            ..self.clone()
        };
        if own > 0 {
            let Snapshot { registers, agnus, memory } = Snapshot::before(frame, self, Quirks::NONE);
            excerpt.memory = memory;
            excerpt.setup = registers.as_writes(&agnus);
            if self.parts.has(Part::Blitter) {
                excerpt.setup.extend(registers.blitter_writes());
            }
            excerpt.choose_field(registers.get(Reg::BPLCON0), agnus.beam.long_field);
        }
        excerpt
    }

    /// A preamble is in a long field, so the first frame is a short one only if LACE is set during it.
    pub(crate) fn choose_field(&mut self, bplcon0: u16, is_long: bool) {
        if bit(bplcon0, LACE) == is_long {
            self.setup.push((Reg::BPLCON0, bplcon0 ^ 1 << LACE));
            let request = Request { slot: Slot(0), access: Access::write(Reg::BPLCON0, bplcon0) };
            self.timed.insert(0, Timed { frame: Some(0), line: Line(0), request });
        }
    }
}
