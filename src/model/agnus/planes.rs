//! Bitplane DMA: the vertical window, and the sequencer that DDFSTRT starts.

use crate::model::fields::{Fmode, WindowRegs, bpu};
use crate::model::{Chipset, Line, Quirk, Quirks, Reg, Resolution, Slot};

/// No run starts before this slot.
const HARD_START: Slot = Slot(0x18);
/// The first unit that begins at or after this slot is the last, whatever DDFSTOP says.
const HARD_STOP: Slot = Slot(0xd8);

/// The order in which planes take the slots of a group of 2, 4 or 8. BPL1DAT comes last.
const ORDER: [&[u8]; 3] = [&[1, 0], &[3, 1, 2, 0], &[7, 3, 5, 1, 6, 2, 4, 0]];

/// A fetch that the sequencer wants in this slot.
#[derive(Clone, Copy, Debug)]
pub struct PlaneFetch {
    pub plane: usize,
    /// The plane's last fetch of the line, after which the modulo is added.
    pub last: bool,
}

/// A run of fetch units.
#[derive(Clone, Copy, Debug)]
struct Run {
    /// Slots since the unit began.
    phase: u16,
    last_unit: bool,
}

#[derive(Clone, Debug)]
pub struct PlaneDma {
    chipset: Chipset,
    quirks: Quirks,
    pub pointers: [u32; 8],
    pub enabled: bool,
    modulos: [i16; 2],
    bplcon0: u16,
    fmode: Fmode,
    /// Planes that are fetched.
    depth: u8,
    /// Slots between two fetches of one plane.
    period: u16,
    window: WindowRegs,
    inside_window: bool,
    start: Slot,
    stop: Slot,
    /// Set by DDFSTRT and cleared by DDFSTOP.
    wanted: bool,
    run: Option<Run>,
}

impl PlaneDma {
    pub fn new(chipset: Chipset, quirks: Quirks) -> Self {
        Self {
            chipset,
            quirks,
            pointers: [0; 8],
            enabled: false,
            modulos: [0; 2],
            bplcon0: 0,
            fmode: Fmode::default(),
            depth: 0,
            period: 8,
            window: WindowRegs::default(),
            inside_window: false,
            start: Slot(0x38),
            stop: Slot(0xd0),
            wanted: false,
            run: None,
        }
    }

    pub fn write(&mut self, reg: Reg, value: u16, line: Line) {
        let slot = Slot(value & if self.chipset.has_ecs() { 0xfe } else { 0xfc });
        match reg {
            Reg::DDFSTRT => self.start = slot,
            Reg::DDFSTOP => self.stop = slot,
            Reg::BPL1MOD => self.modulos[0] = value as i16 & !1,
            Reg::BPL2MOD => self.modulos[1] = value as i16 & !1,
            Reg::BPLCON0 => self.set_mode(value, self.fmode),
            Reg::FMODE => self.set_mode(self.bplcon0, Fmode::decode(value)),
            _ => {
                self.window.write(reg, value, self.quirks.has(Quirk::DiwhighPerEdge));
                self.compare_line(line);
            }
        }
    }

    fn set_mode(&mut self, bplcon0: u16, fmode: Fmode) {
        (self.bplcon0, self.fmode) = (bplcon0, fmode);
        let resolution = Resolution::of(bplcon0, self.chipset);
        self.period = 2 * resolution.ticks() * fmode.planes.words();
        let limit = self.period.min(8) as u8;
        self.depth = match bpu(bplcon0, self.chipset) {
            7 if !self.chipset.is_aga() && resolution == Resolution::Lores => 4,
            planes if planes <= limit => planes,
            _ if self.quirks.has(Quirk::ExcessPlanesFetched) => limit,
            _ => 0,
        };
    }

    pub fn begin_line(&mut self, line: Line) {
        self.inside_window &= line != Line(0);
        self.compare_line(line);
    }

    fn compare_line(&mut self, line: Line) {
        let (start, stop) = self.window.lines();
        self.inside_window = line != stop && (self.inside_window || line == start);
    }

    pub fn is_running(&self) -> bool {
        self.run.is_some()
    }

    /// True if a run was still under way when the line ended.
    pub fn overran(&self) -> bool {
        self.run.is_some() && self.depth > 0 && self.enabled
    }

    /// True if a run is going to begin in `slot`.
    pub fn starts_in(&self, slot: Slot) -> bool {
        self.run.is_none() && self.may_fetch() && self.is_wanted(slot) && (HARD_START..HARD_STOP).contains(&slot)
    }

    fn may_fetch(&self) -> bool {
        self.enabled && self.inside_window
    }

    /// OCS must be ready to fetch when DDFSTRT passes. Later chips can join a line under way.
    fn is_wanted(&self, slot: Slot) -> bool {
        let ecs = self.chipset.has_ecs();
        let started = slot == self.start && (ecs || self.may_fetch());
        started || (self.wanted && slot != self.stop && (ecs || slot != HARD_STOP))
    }

    /// Moves the sequencer into `slot`, and returns the fetch that it makes there.
    #[inline]
    pub fn step(&mut self, slot: Slot) -> Option<PlaneFetch> {
        if slot.0.is_multiple_of(2) {
            if self.starts_in(slot) {
                self.run = Some(Run { phase: 0, last_unit: false });
            }
            self.wanted = self.is_wanted(slot);
        }
        let mut run = self.run?;
        if run.phase == 0 {
            run.last_unit = !self.wanted || slot >= HARD_STOP;
        }
        // A unit lasts 8, 16 or 32 slots, and fetches in the first 8, in groups of 2, 4 or 8.
        let group = self.period.min(8);
        let plane = ORDER[usize::from(group / 4)][usize::from(run.phase & (group - 1))];
        let fetches = run.phase < 8 && plane < self.depth && self.enabled;
        let fetch = PlaneFetch { plane: plane.into(), last: run.last_unit && run.phase + group >= 8 };
        let ends = run.phase == 7 && (run.last_unit || !self.inside_window);
        run.phase = (run.phase + 1) & (self.period.max(8) - 1);
        self.run = (!ends).then_some(run);
        fetches.then_some(fetch)
    }

    /// How far a plane's pointer moves after `fetch`. BSCAN2 picks the modulo by line, not by plane.
    pub fn stride(&self, fetch: PlaneFetch, line: Line) -> u32 {
        let second = if self.fmode.bscan2 { usize::from(line.0 ^ self.window.lines().0.0) } else { fetch.plane } % 2;
        let modulo = if fetch.last { self.modulos[second] } else { 0 };
        self.fmode.planes.bytes().wrapping_add_signed(modulo.into())
    }
}
