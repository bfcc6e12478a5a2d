//! Bitplane DMA: the vertical window, and which plane takes each slot of a run.

use super::Beam;
use super::sequencer::{Outlook, Sequencer};
use crate::fields::{Fmode, Resolution, WindowRegs, bpu};
use crate::regs::bit;
use crate::rules::AgnusRules;
use crate::{Line, Reg, Slot};

/// The order in which planes take the slots of a group of 2, 4 or 8. BPL1DAT comes last.
const ORDER: [&[u8]; 3] = [&[1, 0], &[3, 1, 2, 0], &[7, 3, 5, 1, 6, 2, 4, 0]];

/// A fetch that the sequencer wants in this slot.
#[derive(Clone, Copy, Debug)]
pub struct PlaneFetch {
    pub plane: usize,
    /// The plane's last fetch of the line, after which the modulo is added.
    pub last: bool,
}

#[derive(Clone, Debug)]
pub struct PlaneDma {
    pub pointers: [u32; 8],
    /// BPLEN, as the fetches see it and as the sequencer does.
    pub fetches_enabled: bool,
    pub runs_enabled: bool,
    /// There is none for a moment after a write.
    pub ddfstrt: Option<Slot>,
    ddfstop: Slot,
    modulos: [i16; 2],
    bplcon0: u16,
    fmode: Fmode,
    /// Planes that are fetched.
    depth: u8,
    /// Slots between two fetches of one plane.
    period: u16,
    window: WindowRegs,
    inside_window: bool,
    pub sequencer: Sequencer,
}

impl Default for PlaneDma {
    fn default() -> Self {
        Self {
            pointers: [0; 8],
            fetches_enabled: false,
            runs_enabled: false,
            ddfstrt: Some(Slot(0x38)),
            ddfstop: Slot(0xd0),
            modulos: [0; 2],
            bplcon0: 0,
            fmode: Fmode::default(),
            depth: 0,
            period: 8,
            window: WindowRegs::default(),
            inside_window: false,
            sequencer: Sequencer::default(),
        }
    }
}

impl PlaneDma {
    pub fn write(&mut self, reg: Reg, value: u16, beam: &Beam, rules: &AgnusRules) {
        match reg {
            Reg::DDFSTRT => self.ddfstrt = Some(Slot(value & rules.ddf_bits)),
            Reg::DDFSTOP => self.ddfstop = Slot(value & rules.ddf_bits),
            Reg::BPL1MOD => self.modulos[0] = value as i16 & !1,
            Reg::BPL2MOD => self.modulos[1] = value as i16 & !1,
            Reg::BPLCON0 => self.set_mode(value, self.fmode, rules),
            Reg::FMODE => self.set_mode(self.bplcon0, Fmode::decode(value), rules),
            _ => {
                self.window.write(reg, value, rules.diwhigh_per_edge);
                self.compare_line(beam, rules);
            }
        }
    }

    fn set_mode(&mut self, bplcon0: u16, fmode: Fmode, rules: &AgnusRules) {
        self.bplcon0 = bplcon0;
        self.fmode = fmode;
        let resolution = Resolution::of(bplcon0, rules.chipset);
        self.period = 2 * resolution.ticks() * fmode.planes.words();
        let limit = self.period.min(8) as u8;
        self.depth = match bpu(bplcon0, rules.chipset) {
            7 if !rules.chipset.is_aga() && resolution == Resolution::Lores => 4,
            planes if planes <= limit => planes,
            _ if rules.fetches_excess_planes => limit,
            _ => 0,
        };
    }

    /// The vertical window is a flip-flop. Its stop line and the end of the field clear it.
    pub fn begin_line(&mut self, beam: &Beam, rules: &AgnusRules) {
        self.inside_window &= beam.row.line != Line(0) || beam.mode.lifts_vertical_limit();
        self.compare_line(beam, rules);
    }

    fn compare_line(&mut self, beam: &Beam, rules: &AgnusRules) {
        let line = beam.row.line;
        let (start, stop) = self.window.lines(rules.diwhigh_line_bits);
        let ends_field = line == beam.last_line() && !rules.planes_on_last_line && !beam.mode.lifts_vertical_limit();
        let closes = line == stop || ends_field;
        self.inside_window = !closes && (self.inside_window || line == start);
    }

    /// True if there is no run, and none can start.
    pub fn rests(&self) -> bool {
        let may_start = self.runs_enabled && self.inside_window;
        !self.sequencer.is_running() && !may_start
    }

    /// True if a run that fetches is under way.
    pub fn is_fetching(&self) -> bool {
        self.sequencer.is_running() && self.depth > 0 && self.fetches_enabled
    }

    /// Passes one slot, and returns the fetch that is made in it.
    #[inline]
    pub fn step(&mut self, beam: &Beam, rules: &AgnusRules) -> Option<PlaneFetch> {
        if rules.line_end_repeats_step && (beam.slot.0, beam.slots()) == (0xe0, 227) {
            return None;
        }
        // A unit lasts 8, 16 or 32 slots, and fetches in the first 8, in groups of 2, 4 or 8.
        let step = self.sequencer.step(self.period.max(8), rules)?;
        let group = self.period.min(8);
        let plane = ORDER[usize::from(group / 4)][usize::from(step.phase & (group - 1))];
        let fetch = PlaneFetch { plane: plane.into(), last: step.last_unit && step.phase + group >= 8 };
        (step.phase < 8 && plane < self.depth && self.fetches_enabled).then_some(fetch)
    }

    /// Lets the sequencer decide on the slot after the beam's.
    #[inline]
    pub fn decide(&mut self, beam: &Beam, rules: &AgnusRules) {
        let outlook = Outlook {
            next: beam.slot_ahead(1),
            after_next: beam.slot_ahead(2),
            ddfstrt: self.ddfstrt,
            ddfstop: self.ddfstop,
            bplen: self.runs_enabled,
            inside_window: self.inside_window,
            has_limits: !(beam.mode.lifts_fetch_limits() || (rules.shres_lifts_limits && bit(self.bplcon0, 6))),
        };
        self.sequencer.decide(&outlook, rules);
    }

    /// Where a plane's pointer stands after `fetch`. BSCAN2 picks the modulo by line, not by plane.
    #[inline]
    pub fn pointer_after(&self, fetch: PlaneFetch, line: Line, rules: &AgnusRules) -> u32 {
        let address = self.pointers[fetch.plane];
        let bytes = self.fmode.planes.bytes();
        let next = bytes + if rules.realigns_plane_pointers { address & !(bytes - 1) } else { address };
        if !fetch.last {
            return next;
        }
        let first_line = self.window.lines(0).0;
        let parity = if self.fmode.bscan2 { usize::from(line.0 ^ first_line.0) } else { fetch.plane };
        next.wrapping_add_signed(self.modulos[parity % 2].into())
    }
}
