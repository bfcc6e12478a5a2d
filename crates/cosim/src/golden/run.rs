//! Agnus and Lisa on one bus, run a line at a time.

use super::idle::IdleLine;
use super::pins::PinHistory;
use super::{EarlyBlanking, Expected, LineTrace, Part, Request, Stimulus, Store, Unsupported, Watch};
use model::agnus::{Agnus, LongLines};
use model::denise::Denise;
use model::{ChipRam, FETCH_IN_REFRESH, Quirks, Reg, Row, Slot, Transfer};
use std::borrow::Cow;
use std::collections::VecDeque;

/// A run ends with this many slots of the following line, which finish the last row and read CLXDAT.
pub const TAIL_SLOTS: u16 = 40;

/// A scene that programs the beam gets [`Part::Beam`]. A clip cannot, since its preamble is in a standard field.
pub(super) const PROGRAMMED_BEAM: &str = "a beam that a program has set up with BEAMCON0";

/// How the model differs from its defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    pub agnus: Quirks,
    /// `None` leaves Denise out, for runs that need only the bus.
    pub denise: Option<Quirks>,
    pub long_lines: LongLines,
    pub early_blanking: EarlyBlanking,
}

impl Variant {
    /// Both chips with these quirks.
    pub fn with(quirks: Quirks) -> Self {
        Self { agnus: quirks, denise: Some(quirks), ..Self::default() }
    }
}

impl Default for Variant {
    fn default() -> Self {
        Self {
            agnus: Quirks::NONE,
            denise: Some(Quirks::NONE),
            long_lines: LongLines::default(),
            early_blanking: EarlyBlanking::default(),
        }
    }
}

/// The first thing in a whole program that the model cannot follow.
pub fn first_unsupported(stimulus: &Stimulus) -> Option<Unsupported> {
    let mut model_run = ModelRun::bus_only(stimulus);
    let mut line = LineTrace::default();
    while model_run.unsupported.is_none() && model_run.run_line(&mut line) {}
    model_run.unsupported
}

#[derive(Clone)]
pub struct ModelRun<'a> {
    stimulus: Cow<'a, Stimulus>,
    pub(super) memory: Cow<'a, ChipRam>,
    /// The first of the program's stores that is still to come.
    next_store: usize,
    pub(super) agnus: Agnus,
    denise: Option<Denise>,
    idle_line: IdleLine,
    /// The last line was passed in one step.
    was_idle: bool,
    before: (Row, u16),
    early_blanking: EarlyBlanking,
    clxdat_bits: u16,
    waiting: VecDeque<Request>,
    pins: PinHistory,
    unsupported: Option<Unsupported>,
    over: bool,
}

impl<'a> ModelRun<'a> {
    pub fn new(stimulus: &'a Stimulus, variant: Variant) -> Self {
        let chips = stimulus.chips;
        let first = stimulus.first_row();
        Self {
            stimulus: Cow::Borrowed(stimulus),
            memory: Cow::Borrowed(&stimulus.memory),
            next_store: 0,
            agnus: Agnus::starting_at(first, chips, variant.agnus, variant.long_lines),
            denise: variant.denise.map(|quirks| Denise::with_quirks(chips, quirks)),
            idle_line: IdleLine::default(),
            was_idle: false,
            before: (first, 227),
            early_blanking: variant.early_blanking,
            clxdat_bits: stimulus.clxdat_bits(),
            waiting: VecDeque::new(),
            pins: PinHistory::default(),
            unsupported: None,
            over: false,
        }
    }

    /// Agnus alone, without quirks.
    pub fn bus_only(stimulus: &'a Stimulus) -> Self {
        Self::new(stimulus, Variant { denise: None, ..Variant::default() })
    }

    /// The chips as a program's preamble leaves them, for a host to drive from there.
    pub fn set_up(stimulus: &Stimulus) -> (Agnus, Denise) {
        let mut model_run = ModelRun::bus_only(stimulus);
        let mut line = LineTrace::default();
        let mut denise = Denise::new(stimulus.chips);
        for _ in 0..stimulus.preamble_lines() {
            model_run.run_line(&mut line);
            line.draw(&mut denise);
        }
        (model_run.agnus, denise)
    }

    /// The row that comes next, if the program has no more lines.
    pub fn end(&self) -> Option<Row> {
        let row = self.agnus.beam.row;
        (self.stimulus.is_over(row) && !self.over).then_some(row)
    }

    /// At the [`end`](Self::end) of a clip, runs on into the next. The chips keep their state, and chip RAM becomes
    /// the clip's by stores in its first slot. Those must not depend on the quirks, so they also repeat what blits have written.
    pub fn go_on_with(&mut self, mut clip: Stimulus) {
        let store = |(address, word)| Store { row: Row::default(), slot: Slot(0), address, word };
        let mut stored = self.stimulus.memory.clone();
        for store in &self.stimulus.stores {
            stored.store(store.address, &[store.word]);
        }
        let seam: Vec<Store> = stored.changes_to(&clip.memory).map(store).collect();
        clip.stores.splice(..0, seam);
        self.clxdat_bits = clip.clxdat_bits();
        self.stimulus = Cow::Owned(clip);
        self.next_store = 0;
    }

    /// Fills in a line's pixels and reads from its bus.
    fn draw(&mut self, trace: &mut LineTrace, is_idle: bool, watch: &mut dyn Watch) {
        match &mut self.denise {
            Some(denise) if is_idle => self.idle_line.draw(denise, trace),
            Some(denise) if watch.is_blind() => trace.draw(denise),
            Some(denise) => trace.draw_watched(denise, watch),
            None => trace.pixels.clear(),
        }
        for read in trace.reads.iter_mut().filter(|read| read.reg == Reg::CLXDAT) {
            read.defined = self.clxdat_bits;
        }
        self.early_blanking.mark(trace);
    }

    /// Fills in a line's bus.
    fn run_slots(&mut self, trace: &mut LineTrace, watch: &mut dyn Watch) {
        let row = trace.row;
        let is_watched = !watch.is_blind();
        let mut stores = trace.stores.iter().peekable();
        let has_pins = trace.parts.has_pins();
        trace.bus.clear();
        // A write may change the length of its own line.
        while self.agnus.beam.slot.0 < if self.over { TAIL_SLOTS } else { self.agnus.beam.slots() } {
            let slot = self.agnus.beam.slot;
            while let Some(store) = stores.next_if(|store| store.slot == slot) {
                self.memory.to_mut().store(store.address, &[store.word]);
            }
            let due = self.waiting.front().filter(|request| request.slot <= slot);
            let transfer = &self.agnus.step(&self.memory, due.map(|request| request.access));
            trace.bus.push(*transfer);
            if transfer.is_cpu() {
                self.waiting.pop_front();
            } else if let Some((address, word)) = transfer.store() {
                self.memory.to_mut().store(address, &[word]);
            }
            if has_pins {
                trace.pins.push(self.pins.next(&self.agnus, trace.parts));
            }
            if is_watched {
                watch.slot(row, slot, transfer, &self.agnus);
            }
            // The stub that ends a run has no fetch of its own that could count.
            if let Some(what) = self.agnus.unsupported(transfer)
                && self.unsupported.is_none()
                && !(self.over && what == FETCH_IN_REFRESH)
            {
                self.unsupported = Some(Unsupported { what, row, slot });
            }
        }
    }

    /// Moves the stores that are due by the end of a line into `due`. One that is meant for a slot
    /// or line that did not come is made in slot 0.
    fn take_stores(&mut self, row: Row, last_slot: Slot, due: &mut Vec<Store>) {
        due.clear();
        if row.frame < 0 {
            return;
        }
        let now = Row { frame: row.frame - self.stimulus.first_frame, ..row };
        let later = &self.stimulus.stores[self.next_store..];
        let count = later.iter().take_while(|store| (store.row, store.slot) <= (now, last_slot)).count();
        let taken = &later[..count];
        due.extend(taken.iter().map(|&store| if store.row == now { store } else { Store { slot: Slot(0), ..store } }));
        self.next_store += count;
    }
}

impl Expected for ModelRun<'_> {
    fn watch_line(&mut self, trace: &mut LineTrace, watch: &mut dyn Watch) -> bool {
        if self.over {
            return false;
        }
        let row = self.agnus.beam.row;
        self.over = self.stimulus.is_over(row);
        let slots = if self.over { TAIL_SLOTS } else { self.agnus.beam.slots() };
        trace.row = row;
        trace.before = self.before;
        trace.tail = self.over;
        trace.vertical_blank = row.line <= self.agnus.last_blanked_line();
        trace.requests.clear();
        trace.bus.resize(slots.into(), Transfer::IDLE);
        trace.pins.clear();
        trace.parts = self.stimulus.parts;
        let paula = self.stimulus.paula.iter().find(|(line, _)| *line == row.line && row.frame >= 0 && !self.over);
        trace.paula = paula.map(|&(_, requests)| requests).unwrap_or_default();
        self.agnus.set_paula_requests(trace.paula);
        self.stimulus.requests(row, &mut trace.requests);
        // What the last line left waiting is overdue from slot 0 on.
        for request in self.waiting.iter_mut() {
            request.slot = Slot(0);
        }
        self.waiting.extend(&trace.requests);
        self.take_stores(row, Slot(slots - 1), &mut trace.stores);

        let may_be_idle = watch.is_blind() && !self.over && self.waiting.is_empty() && trace.stores.is_empty();
        self.was_idle = may_be_idle && !trace.parts.has_pins() && self.agnus.pass_idle_line(&mut trace.bus);
        if !self.was_idle {
            self.run_slots(trace, watch);
        }
        let mode = self.agnus.beam.mode;
        let video = self.stimulus.chips.video;
        if mode.departs_from(video) && !trace.parts.has(Part::Beam) {
            self.unsupported.get_or_insert(Unsupported { what: PROGRAMMED_BEAM, row, slot: Slot(0) });
        }
        self.draw(trace, self.was_idle, watch);
        if !self.over {
            self.agnus.beam.next_line();
        }
        if row.frame < 0 && self.agnus.beam.row.frame == 0 {
            self.agnus.beam.row.frame = self.stimulus.first_frame;
        }
        self.before = (row, trace.bus.len() as u16);
        true
    }

    fn unsupported(&self) -> Option<Unsupported> {
        self.unsupported
    }
}

/// The lines of one run, kept so that Denises with other quirks can draw them without an Agnus of their own.
pub struct KeptLines<'a> {
    source: ModelRun<'a>,
    /// Each with whether it is idle.
    lines: Vec<(LineTrace, bool)>,
}

impl<'a> KeptLines<'a> {
    pub fn of(source: ModelRun<'a>) -> Self {
        Self { source: ModelRun { denise: None, ..source }, lines: Vec::new() }
    }

    /// The line that `model_run` would run next, if it has drawn all before `ordinal` and its Agnus is the source's.
    pub fn drawn_by(&mut self, model_run: &mut ModelRun, ordinal: usize) -> Option<&LineTrace> {
        if ordinal == self.lines.len() {
            let mut line = LineTrace::default();
            if self.source.run_line(&mut line) {
                self.lines.push((line, self.source.was_idle));
            }
        }
        let (line, is_idle) = self.lines.get_mut(ordinal)?;
        model_run.draw(line, *is_idle, &mut ());
        Some(line)
    }
}
