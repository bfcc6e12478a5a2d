//! Agnus and Lisa on one bus, run a line at a time.

use super::agnus::{Agnus, LongLines};
use super::lisa::{IdleLine, Lisa, PixelWatch};
use super::rules::Rules;
use super::{ChipRam, EarlyBlanking, LineTrace, Program, Quirks, Reg, Request, Row, Slot, Store, Transfer, lacks};
use std::borrow::Cow;
use std::collections::VecDeque;

/// A run ends with this many slots of the following line, which finish the last row and read CLXDAT.
pub const TAIL_SLOTS: u16 = 40;

/// How the model differs from its defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    pub agnus: Quirks,
    /// `None` leaves Lisa out, for runs that need only the bus.
    pub denise: Option<Quirks>,
    pub long_lines: LongLines,
    pub early_blanking: EarlyBlanking,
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

/// Looks on while the machine runs. `()` sees nothing and costs nothing.
pub trait Watch: PixelWatch {
    /// It wants no calls, so an idle line may be passed in one step.
    const IS_BLIND: bool = false;

    /// Called once Agnus has chosen the slot's transfer.
    fn slot(&mut self, _row: Row, _slot: Slot, _transfer: &Transfer, _agnus: &Agnus) {}
}

impl Watch for () {
    const IS_BLIND: bool = true;
}

/// A use of hardware that the model does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lack {
    pub what: &'static str,
    pub row: Row,
    pub slot: Slot,
}

impl std::fmt::Display for Lack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the scene uses {}, which the model lacks", self.what)?;
        if self.row.frame < 0 {
            write!(f, " (in its set-up writes)")
        } else {
            write!(f, " ({}, {})", self.row, self.slot)
        }
    }
}

/// The first thing in a whole program that the model cannot follow.
pub fn lack_in(program: &Program) -> Option<Lack> {
    let (mut machine, mut line) = (Machine::bus_only(program), LineTrace::default());
    while machine.lack.is_none() && machine.run_line(&mut line, &mut ()) {}
    machine.lack
}

#[derive(Clone)]
pub struct Machine<'a> {
    program: Cow<'a, Program>,
    memory: Cow<'a, ChipRam>,
    /// The first of the program's stores that is still to come.
    next_store: usize,
    agnus: Agnus,
    lisa: Option<Lisa>,
    idle_line: IdleLine,
    /// The last line was passed in one step.
    was_idle: bool,
    before: (Row, u16),
    early_blanking: EarlyBlanking,
    clxdat_bits: u16,
    waiting: VecDeque<Request>,
    lack: Option<Lack>,
    over: bool,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, variant: Variant) -> Self {
        let (chips, first) = (program.chips, program.first_row());
        Self {
            program: Cow::Borrowed(program),
            memory: Cow::Borrowed(&program.memory),
            next_store: 0,
            agnus: Agnus::new(Rules::of(chips, variant.agnus).agnus, chips.video, variant.long_lines, first),
            lisa: variant.denise.map(|quirks| Lisa::new(Rules::of(chips, quirks).lisa)),
            idle_line: IdleLine::default(),
            was_idle: false,
            before: (first, 227),
            early_blanking: variant.early_blanking,
            clxdat_bits: program.clxdat_bits(),
            waiting: VecDeque::new(),
            lack: None,
            over: false,
        }
    }

    /// Agnus alone, without quirks.
    pub fn bus_only(program: &'a Program) -> Self {
        Self::new(program, Variant { denise: None, ..Variant::default() })
    }

    /// The chips as a program's preamble leaves them, for a host to drive from there.
    pub fn set_up(program: &Program) -> (Agnus, Lisa) {
        let (mut machine, mut line) = (Machine::bus_only(program), LineTrace::default());
        let mut lisa = Lisa::new(Rules::of(program.chips, Quirks::NONE).lisa);
        for _ in 0..program.preamble_lines() {
            machine.run_line(&mut line, &mut ());
            lisa.draw_line(&mut line, &mut ());
        }
        (machine.agnus, lisa)
    }

    /// The first thing so far that the model could not follow.
    pub fn lack(&self) -> Option<Lack> {
        self.lack
    }

    /// The row that comes next, if the program has no more lines.
    pub fn end(&self) -> Option<Row> {
        let row = self.agnus.beam.row;
        (self.program.is_over(row) && !self.over).then_some(row)
    }

    /// At the [`end`](Self::end) of a clip, runs on into the next. The chips keep their state, and chip RAM becomes
    /// the clip's by stores in its first slot.
    pub fn go_on_with(&mut self, mut clip: Program) {
        let store = |(address, word)| Store { row: Row::default(), slot: Slot(0), address, word };
        let seam: Vec<Store> = self.memory.changes_to(&clip.memory).map(store).collect();
        clip.stores.splice(..0, seam);
        self.clxdat_bits = clip.clxdat_bits();
        self.program = Cow::Owned(clip);
        self.next_store = 0;
    }

    /// Runs the next line into `trace`. Returns false, leaving it alone, once the run is over.
    pub fn run_line<W: Watch>(&mut self, trace: &mut LineTrace, watch: &mut W) -> bool {
        if self.over {
            return false;
        }
        let row = self.agnus.beam.row;
        self.over = self.program.is_over(row);
        let slots = if self.over { TAIL_SLOTS } else { self.agnus.beam.slots() };
        (trace.row, trace.before, trace.tail) = (row, self.before, self.over);
        trace.vertical_blank = row.line <= self.program.chips.video.reset_line();
        trace.requests.clear();
        trace.bus.resize(slots.into(), Transfer::IDLE);
        self.program.requests(row, &mut trace.requests);
        // What the last line left waiting is overdue from slot 0 on.
        self.waiting.iter_mut().for_each(|request| request.slot = Slot(0));
        self.waiting.extend(&trace.requests);
        self.take_stores(row, Slot(slots - 1), &mut trace.stores);

        let may_be_idle = W::IS_BLIND && !self.over && self.waiting.is_empty() && trace.stores.is_empty();
        self.was_idle = may_be_idle && self.agnus.pass_idle_line(&mut trace.bus);
        if !self.was_idle {
            self.run_slots(trace, watch);
        }
        self.draw(trace, self.was_idle, watch);
        if !self.over {
            self.agnus.beam.next_line();
        }
        if row.frame < 0 && self.agnus.beam.row.frame == 0 {
            self.agnus.beam.row.frame = self.program.first_frame;
        }
        self.before = (row, slots);
        true
    }

    /// Fills in a line's pixels and reads from its bus.
    fn draw(&mut self, trace: &mut LineTrace, is_idle: bool, watch: &mut impl Watch) {
        match &mut self.lisa {
            Some(lisa) if is_idle => self.idle_line.draw(lisa, trace),
            Some(lisa) => lisa.draw_line(trace, watch),
            None => trace.pixels.clear(),
        }
        for read in trace.reads.iter_mut().filter(|read| read.reg == Reg::CLXDAT) {
            read.defined = self.clxdat_bits;
        }
        self.early_blanking.mark(trace);
    }

    /// Fills in a line's bus.
    fn run_slots(&mut self, trace: &mut LineTrace, watch: &mut impl Watch) {
        let row = trace.row;
        let mut stores = trace.stores.iter().peekable();
        for (slot, transfer) in (0..).map(Slot).zip(&mut trace.bus) {
            while let Some(store) = stores.next_if(|store| store.slot == slot) {
                self.memory.to_mut().store(store.address, &[store.word]);
            }
            *transfer = self.agnus.step(&self.memory, || {
                self.waiting.pop_front_if(|request| request.slot <= slot).map(|request| request.access)
            });
            watch.slot(row, slot, transfer, &self.agnus);
            if self.agnus.fetched_in_refresh && !self.over && self.lack.is_none() {
                self.lack = Some(Lack { what: lacks::FETCH_IN_REFRESH, row, slot });
            }
            if transfer.is_write() && !transfer.is_display_fetch() && self.lack.is_none() {
                let what = lacks::lacking(transfer.reg, transfer.value(), self.program.chips);
                self.lack = what.map(|what| Lack { what, row, slot });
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
        let now = Row { frame: row.frame - self.program.first_frame, ..row };
        let later = &self.program.stores[self.next_store..];
        let count = later.iter().take_while(|store| (store.row, store.slot) <= (now, last_slot)).count();
        let taken = &later[..count];
        due.extend(taken.iter().map(|&store| if store.row == now { store } else { Store { slot: Slot(0), ..store } }));
        self.next_store += count;
    }
}

/// The lines of one run, kept so that Lisas with other quirks can draw them without an Agnus of their own.
pub struct KeptLines<'a> {
    source: Machine<'a>,
    /// Each with whether it is idle.
    lines: Vec<(LineTrace, bool)>,
}

impl<'a> KeptLines<'a> {
    pub fn of(source: Machine<'a>) -> Self {
        Self { source: Machine { lisa: None, ..source }, lines: Vec::new() }
    }

    /// The line that `machine` would run next, if it has drawn all before `ordinal` and its Agnus is the source's.
    pub fn drawn_by(&mut self, machine: &mut Machine, ordinal: usize) -> Option<&LineTrace> {
        if ordinal == self.lines.len() {
            let mut line = LineTrace::default();
            self.lines.extend(self.source.run_line(&mut line, &mut ()).then_some((line, self.source.was_idle)));
        }
        let (line, is_idle) = self.lines.get_mut(ordinal)?;
        machine.draw(line, *is_idle, &mut ());
        Some(line)
    }
}
