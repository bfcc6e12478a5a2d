//! What the machine runs: memory, and the register accesses that stand in for a CPU.

use super::{Part, Parts};
use model::agnus::PaulaRequests;
use model::{Access, ChipRam, Chips, Line, Reg, Row, Slot, SpriteReg};

/// An access that wants the bus from `slot` on. It gets the first free slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    pub slot: Slot,
    pub access: Access,
}

/// An access at a fixed place in the field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timed {
    /// The frame, from 0; `None` for every frame.
    pub frame: Option<i32>,
    pub line: Line,
    pub request: Request,
}

/// A word of chip RAM that changes as a slot begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Store {
    /// Its frame counts from 0.
    pub row: Row,
    pub slot: Slot,
    pub address: u32,
    pub word: u16,
}

/// How often CLXDAT is read, besides the reads that a program lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClxdatReads {
    Never,
    EachFrame,
    EachLine,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stimulus {
    pub chips: Chips,
    pub memory: ChipRam,
    /// Writes before the first frame, in order.
    pub setup: Vec<(Reg, u16)>,
    /// Those of [`RESETTABLE`] that the preamble leaves as a reset has set them.
    pub unwritten: Vec<Reg>,
    /// Sorted by line.
    pub timed: Vec<Timed>,
    /// In order of time.
    pub stores: Vec<Store>,
    /// What Paula asks for on these lines of every frame.
    pub paula: Vec<(Line, PaulaRequests)>,
    pub parts: Parts,
    /// The number that the first frame goes by in a run. It is not 0 in a clip of a longer program.
    pub first_frame: i32,
    pub frames: i32,
    /// The last frame stops after this many lines.
    pub lines: Option<u16>,
    pub clxdat: ClxdatReads,
}

/// The most writes that fit before the first frame.
pub const MAX_SETUP_WRITES: usize = 50_000;

/// The registers on whose value after a reset Commodore's documents and the emulators agree.
pub const RESETTABLE: [Reg; 4] = [Reg::BPLCON4, Reg::FMODE, Reg::COPCON, Reg::DMACON];

/// CLXDAT is read here: in horizontal blanking, in a slot that only audio DMA would use.
pub const CLXDAT_SLOT: Slot = Slot(0x11);

/// In the first frame CLXDAT is cleared again on this line of vertical blanking, by when the scene
/// has set its own CLXCON.
pub const CLEARING_LINE: Line = Line(20);

/// Lines at the start of the preamble that define every register and let the shifters run empty.
const RESET_LINES: u16 = 3;

/// Slots of a line that refresh leaves to the CPU.
const FREE_SLOTS: usize = 223;

impl Stimulus {
    /// One frame, with empty memory and no accesses.
    pub fn new(chips: Chips) -> Self {
        Self {
            chips,
            memory: ChipRam::default(),
            setup: Vec::new(),
            unwritten: Vec::new(),
            timed: Vec::new(),
            stores: Vec::new(),
            paula: Vec::new(),
            parts: Parts::default(),
            first_frame: 0,
            frames: 1,
            lines: None,
            clxdat: ClxdatReads::EachFrame,
        }
    }

    pub fn last_frame(&self) -> i32 {
        self.first_frame + self.frames - 1
    }

    /// The preamble takes the last lines of the field before frame 0. It has one of three
    /// lengths, so that a core's Agnus needs few alignments.
    pub fn preamble_lines(&self) -> u16 {
        let needed = (self.setup.len() + 8).div_ceil(FREE_SLOTS);
        RESET_LINES + [1, 4].into_iter().find(|&lines| needed <= usize::from(lines)).unwrap_or(237)
    }

    pub fn first_row(&self) -> Row {
        Row { frame: -1, line: Line(self.chips.video.lines() - self.preamble_lines()) }
    }

    /// Adds the accesses that begin on `row`, in slot order.
    pub fn requests(&self, row: Row, out: &mut Vec<Request>) {
        if row.frame < 0 {
            return self.preamble(row, out);
        }
        let reads_clxdat = match self.clxdat {
            ClxdatReads::Never => false,
            ClxdatReads::EachFrame => {
                row.line == Line(0) || row == (Row { frame: 0, line: CLEARING_LINE }) || self.is_over(row)
            }
            ClxdatReads::EachLine => true,
        };
        if reads_clxdat {
            out.push(Request { slot: CLXDAT_SLOT, access: Access::read(Reg::CLXDAT) });
        }
        if !self.is_over(row) {
            let first = self.timed.partition_point(|timed| timed.line < row.line);
            let here = self.timed[first..].iter().take_while(|timed| timed.line == row.line);
            let frame = row.frame - self.first_frame;
            out.extend(here.filter(|timed| timed.frame.is_none_or(|own| own == frame)).map(|timed| timed.request));
            out.sort_by_key(|request| request.slot);
        }
    }

    /// The bits of CLXDAT that count. A program that does not ask for a read is read only to learn its
    /// collisions, and bit 15 holds none.
    pub fn clxdat_bits(&self) -> u16 {
        let is_read = |timed: &Timed| timed.request.access.reg == Reg::CLXDAT && timed.request.access.value.is_none();
        let is_asked_for = self.clxdat != ClxdatReads::EachFrame || self.timed.iter().any(is_read);
        if is_asked_for { 0xffff } else { 0x7fff }
    }

    /// True from the first line after the scene.
    pub fn is_over(&self, row: Row) -> bool {
        row.frame > self.last_frame() || (row.frame == self.last_frame() && self.lines.is_some_and(|n| row.line.0 >= n))
    }

    /// No time is meant to pass between set-up writes, so DMA starts only as the preamble ends.
    fn preamble(&self, row: Row, out: &mut Vec<Request>) {
        let at =
            |slot: u16| move |(reg, value): (Reg, u16)| Request { slot: Slot(slot), access: Access::write(reg, value) };
        match row.line.0 - self.first_row().line.0 {
            0 => out.extend(
                reset_values(self.chips).into_iter().filter(|(reg, _)| !self.unwritten.contains(reg)).map(at(0)),
            ),
            1 if self.parts.has(Part::Blitter) => out.extend(blitter_reset_values().map(at(0xc0))),
            // BPL1DAT comes in the slot where a standard screen has it, since a core may remember where it was.
            2 => {
                out.push(at(0x3f)((Reg::plane_data(0), 0)));
                let park =
                    |sprite: usize| [SpriteReg::Pos, SpriteReg::Ctl].map(|which| (Reg::sprite(sprite, which), 0));
                out.extend((0..8).flat_map(park).map(at(0xc0)));
            }
            RESET_LINES => out.extend(self.setup.iter().copied().filter(|&(reg, _)| reg != Reg::DMACON).map(at(0))),
            _ => {}
        }
        if row.line.0 == self.chips.video.lines() - 1 {
            let changes = self.setup.iter().filter(|(reg, _)| *reg == Reg::DMACON);
            let dmacon = changes.fold(0, |dmacon, &(_, value)| model::agnus::set_or_clear(dmacon, value));
            if self.clxdat == ClxdatReads::Never || self.first_frame > 0 {
                // Only frame 0 has a read that clears what the preamble has gathered and is not compared.
                out.push(Request { slot: Slot(0xdc), access: Access::read(Reg::CLXDAT) });
            }
            out.push(at(0xe0)((Reg::DMACON, 0x8000 | dmacon)));
        }
    }
}

/// A defined value for every register that the model has. Denise has no reset input.
pub fn reset_values(chips: Chips) -> Vec<(Reg, u16)> {
    let mut writes = vec![(Reg::DMACON, 0x7fff), (Reg::DIWSTRT, 0x2c81), (Reg::DIWSTOP, 0x2cc1)];
    writes.extend([(Reg::DDFSTRT, 0x38), (Reg::DDFSTOP, 0xd0), (Reg::BPLCON4, 0x0011)]);
    let mut zeroed = vec![Reg::FMODE, Reg::BPLCON1, Reg::BPLCON2, Reg::BPL1MOD, Reg::BPL2MOD, Reg::CLXCON, Reg::COPCON];
    zeroed.extend((0..4).map(|i| Reg::COP1LCH.plus(i)));
    // Plane pointers, and sprite pointers after them.
    zeroed.extend((0..16).flat_map(|i| [Reg::plane_pointer(0).plus(i), Reg::sprite_pointer(0).plus(i)]));
    // Each sprite fires once, empty, so that a four-state simulator knows its shifters too.
    for sprite in 0..8 {
        writes.push((Reg::sprite(sprite, SpriteReg::Pos), 0x0040));
        zeroed.extend([SpriteReg::Ctl, SpriteReg::Datb, SpriteReg::Data].map(|which| Reg::sprite(sprite, which)));
    }
    zeroed.push(Reg::BPLCON0);
    zeroed.extend((1..8).map(Reg::plane_data));
    writes.extend(zeroed.into_iter().map(|reg| (reg, 0)));
    for bank in (0..if chips.denise.is_aga() { 8 } else { 1 }).rev() {
        writes.push((Reg::BPLCON3, bank << 13 | 0x0c00));
        writes.extend((0..32).map(|index| (Reg::color(index), 0)));
    }
    writes
}

/// The second write to BLTBDAT clears the word that B shifts in.
pub fn blitter_reset_values() -> impl Iterator<Item = (Reg, u16)> {
    let controls = (0..12).map(|index| Reg::BLTCON0.plus(index));
    let modulos = (0..4).map(|index| Reg::BLTCMOD.plus(index));
    controls.chain(modulos).chain([Reg::BLTCDAT, Reg::BLTBDAT, Reg::BLTBDAT, Reg::BLTADAT]).map(|reg| (reg, 0))
}
