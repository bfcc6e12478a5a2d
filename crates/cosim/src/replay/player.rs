//! Cuts a capture into lines, and feeds their bus to the model's Denise.

use super::Replay;
use super::knowledge::Knowledge;
use super::store::Captured;
use crate::dut::{DutTrace, Stray, UNDEFINED};
use crate::golden::{Expected, LineTrace, Unsupported, Watch};
use crate::{BusCycle, Convention};
use model::agnus::owner;
use model::denise::{Denise, Pixel, PixelWatch};
use model::{Access, BLANKED, Chips, Line, Quirks, Reg, Row, Slot, Source, Transfer, displayed, unsupported_write};
use std::collections::VecDeque;

/// Slots that are read ahead of a line: enough for its strobe and for the core's latency.
const AHEAD: usize = 228 + 16;
/// A slot in the middle of a line, where blanking is vertical.
const MID_LINE: usize = 0x70;
/// A capture with no sign of vertical blanking is cut into frames of this many lines.
const MOST_LINES: u16 = 512;

pub struct Player<'a> {
    replay: &'a Replay<'a>,
    quirks: Quirks,
    source: Box<dyn Iterator<Item = Captured> + 'a>,
    /// The last slot of the line before, the slots of the current line, and those after it.
    window: VecDeque<Captured>,
    chips: Chips,
    denise: Denise,
    pub knowledge: Knowledge,
    /// Lines since the counter and every needed register have been known.
    settled: u32,
    has_strobe: bool,
    /// Until the first write, an undefined bus is the simulator starting up, and the given values hold.
    has_write: bool,
    /// All that CLXDAT has gathered since its last read came from known state.
    knows_collisions: bool,
    before: (Row, u16),
    row: Row,
    vertical_blank: bool,
    next_vertical_blank: bool,
    unsupported: Option<Unsupported>,
    /// The last line had an x or z on the bus.
    pub was_undefined: bool,
    /// How many samples of the last line are neither blanked nor known.
    pub unknown_samples: u64,
    /// For each sample of the last line: it is known, and no sprite is near.
    pub without_sprites: Vec<bool>,
}

/// Notes what is known of each sample, and passes it on.
struct Spy<'a> {
    inner: &'a mut dyn PixelWatch,
    knowledge: &'a Knowledge,
    known: Vec<bool>,
    has_sprites: bool,
}

impl PixelWatch for Spy<'_> {
    fn pixel(&mut self, pixel: &Pixel, ticks: u16, denise: &Denise) {
        self.known.extend(std::iter::repeat_n(self.knowledge.knows_color(pixel, denise.mode()), ticks.into()));
        self.has_sprites |= pixel.sprites.0 != 0;
        self.inner.pixel(pixel, ticks, denise);
    }
}

impl<'a> Player<'a> {
    pub fn new(replay: &'a Replay, quirks: Quirks) -> Self {
        let mut source = replay.capture.read_after(replay.start.skipped).peekable();
        let row = Row { frame: replay.start.frame, line: Line(0) };
        let chips = source.peek().map_or(Chips::new(replay.capture.chipset, model::Video::Pal), |first| first.chips);
        let mut player = Self {
            replay,
            quirks,
            window: source.next().into_iter().collect(),
            source: Box::new(source),
            chips,
            denise: Denise::with_quirks(chips, quirks),
            knowledge: Knowledge::nothing(chips.denise),
            settled: 0,
            has_strobe: false,
            has_write: false,
            knows_collisions: false,
            before: (row, 227),
            row,
            vertical_blank: false,
            next_vertical_blank: replay.start.frame > 0,
            unsupported: None,
            was_undefined: false,
            unknown_samples: 0,
            without_sprites: Vec::new(),
        };
        player.draw_given();
        for &(reg, value) in replay.given.iter() {
            player.knowledge.write(reg, Some(value));
        }
        player
    }

    fn draw_given(&mut self) {
        let bus = self.replay.given.iter().map(|&(reg, value)| Transfer::cpu(Access::write(reg, value))).collect();
        LineTrace { bus, ..LineTrace::default() }.draw(&mut self.denise);
    }

    /// How many slots the line has, and the strobe that ends it. Without one it has 227.
    fn cut(&self) -> (usize, Option<Reg>) {
        let pins = self.replay.capture.about.convention == Convention::Pins;
        let strobe_before = |length: usize| {
            let slot = self.window.get((length + 1).checked_add_signed(if pins {
                -1
            } else {
                self.replay.strobe.into()
            })?)?;
            let is_blanked = self
                .window
                .get(length + 1 + MID_LINE)
                .map_or(self.vertical_blank, |mid| mid.cycle.is(BusCycle::HBLANK));
            if pins {
                Some(slot.cycle.reg).filter(|reg| reg.is_strobe() && *reg != Reg::STRLONG)
            } else {
                slot.cycle.is(BusCycle::STROBE).then_some(if is_blanked { Reg::STRVBL } else { Reg::STRHOR })
            }
        };
        let found = (1..=228).find_map(|length| Some((length, Some(strobe_before(length)?))));
        found.unwrap_or_else(|| {
            (
                227,
                self.window
                    .get(228 + MID_LINE)
                    .filter(|mid| mid.cycle.is(BusCycle::HBLANK) && !self.chips.denise.has_ecs())
                    .map(|_| Reg::STREQU),
            )
        })
    }

    fn transfer(&self, slot: usize, captured: &Captured) -> Transfer {
        let BusCycle { reg, address, burst, .. } = captured.cycle;
        let sprite = reg.as_sprite().map(|(sprite, _)| sprite);
        let in_own_slot = sprite.is_none() || sprite == owner(Slot(slot as u16)).map(|(owner, _)| owner);
        let fetches = captured.cycle.is(BusCycle::DISPLAY_FETCH) || (captured.guess_fetch && in_own_slot);
        let source = match (sprite, reg.as_plane_data()) {
            _ if reg == Reg::NOOP || reg.is_strobe() => Source::Idle,
            _ if reg < Reg::DSKPTH || reg == Reg::DENISEID => Source::CpuRead { held: false },
            (Some(sprite), _) if fetches => Source::Sprite(sprite as u8),
            (_, Some(plane)) if fetches => Source::Plane(plane as u8),
            _ => Source::CpuWrite,
        };
        Transfer { source, reg, address, burst }
    }

    /// Learns from a line's slots. Returns false if state was lost on the way.
    fn learn(&mut self, line: &LineTrace) -> bool {
        let mut intact = true;
        let mut is_starting = false;
        self.was_undefined = false;
        for (slot, (transfer, captured)) in line.bus.iter().zip(self.window.iter().skip(1)).enumerate() {
            self.was_undefined |= captured.is_undefined;
            if captured.lost || captured.chips != self.chips {
                if std::mem::replace(&mut self.chips, captured.chips) != captured.chips {
                    self.denise = Denise::with_quirks(self.chips, self.quirks);
                }
                self.knowledge = Knowledge::nothing(self.chips.denise);
                self.has_strobe = false;
                intact = false;
                if !self.has_write {
                    is_starting = true;
                    for &(reg, value) in self.replay.given.iter() {
                        self.knowledge.write(reg, Some(value));
                    }
                }
            } else if transfer.is_write() {
                self.has_write = true;
                self.knowledge.write(transfer.reg, Some(transfer.value()).filter(|_| !captured.data_unknown));
                if captured.data_unknown && transfer.reg >= Reg::DIWSTRT {
                    intact = false;
                    self.was_undefined = true;
                }
                // The capture has the effects of whatever Agnus has and the model lacks.
                let unsupported = unsupported_write(transfer.reg, transfer.value(), self.chips).filter(|_| {
                    transfer.reg == Reg::BPLCON3 || (transfer.reg == Reg::BPLCON0 && transfer.value() & 0x20 != 0)
                });
                self.unsupported = self.unsupported.or(unsupported.map(|what| Unsupported {
                    what,
                    row: line.row,
                    slot: Slot(slot as u16),
                }));
            }
        }
        if is_starting {
            self.draw_given();
        }
        intact
    }

    /// The core's side of the line that was last run, for a latency.
    pub fn observed(&self, line: &LineTrace, latency: usize) -> DutTrace<'static> {
        let mask = self.chips.rgb_mask();
        let color = |tick: usize| {
            self.window
                .get(tick / 8)
                .map_or(0, |slot| displayed(slot.colors[tick % 8], mask) | slot.colors[tick % 8] & UNDEFINED)
        };
        // An x or z bit is taken to be wrong.
        let answer = |read: &crate::golden::Read| {
            let (value, unknown) = self.window[usize::from(read.slot.0) + 1].answer;
            (read.reg, value & !unknown | !read.value & unknown)
        };
        let stray = |(slot, captured): (usize, &Captured)| {
            Stray::of(slot, captured.cycle.reg, captured.answer.0 & !captured.answer.1)
        };
        let slots = self.window.iter().skip(1).take(line.bus.len()).enumerate();
        let is_watched = self.replay.capture.about.has_shared_read_bus && self.settled > 0;
        DutTrace {
            strays: if is_watched { slots.filter_map(stray).collect() } else { Vec::new() },
            pixels: (latency..latency + line.pixels.len()).map(color).collect(),
            bus: Vec::new().into(),
            reads: line.reads.iter().filter(|read| read.row == line.row).map(answer).collect(),
        }
    }
}

impl Expected for Player<'_> {
    fn watch_line(&mut self, line: &mut LineTrace, watch: &mut dyn Watch) -> bool {
        self.window.drain(..if self.row == self.before.0 { 0 } else { usize::from(self.before.1) });
        self.window.extend(self.source.by_ref().take(2 * AHEAD - self.window.len()));
        let (mut length, strobe) = self.cut();
        // The last slots' samples are still inside the core when the capture ends.
        length = length.min(self.window.len().saturating_sub(10));
        if length == 0 {
            return false;
        }
        self.vertical_blank = self.next_vertical_blank;
        line.row = self.row;
        line.before = self.before;
        line.tail = false;
        line.vertical_blank = self.vertical_blank;
        line.bus = (0..length).map(|slot| self.transfer(slot, &self.window[slot + 1])).collect();
        line.bus[length - 1] = strobe.map_or(line.bus[length - 1], |reg| Transfer::empty(Source::Refresh, reg));

        let earlier = self.knowledge.clone();
        let chips = self.chips;
        let is_known = self.learn(line) && self.has_strobe && self.knowledge.missing().is_empty();
        self.settled = if is_known { self.settled + 1 } else { 0 };
        let mut spy = Spy { inner: watch, knowledge: &earlier, known: Vec::new(), has_sprites: false };
        line.draw_watched(&mut self.denise, &mut spy);
        // A whole line must pass for the window's flip-flop and the shifters to be known too.
        let is_settled = self.settled > 2;
        let latency = usize::from(self.replay.latency);
        self.unknown_samples = 0;
        for (index, (pixel, known)) in line.pixels.iter_mut().zip(&spy.known).enumerate() {
            let is_blanked = self.window.get((index + latency) / 8).is_some_and(|slot| slot.cycle.is(BusCycle::HBLANK));
            self.unknown_samples += u64::from(*pixel & BLANKED == 0 && !is_blanked && !(is_settled && *known));
            *pixel = displayed(*pixel, chips.rgb_mask())
                | *pixel & BLANKED
                | if is_settled && *known && !is_blanked { 0 } else { BLANKED };
        }
        self.without_sprites = line.pixels.iter().map(|pixel| pixel & BLANKED == 0 && !spy.has_sprites).collect();
        self.knows_collisions &= is_settled && earlier.knows(Reg::CLXCON);
        for read in &mut line.reads {
            let is_known = read.reg == Reg::DENISEID
                || (read.reg == Reg::CLXDAT
                    && std::mem::replace(&mut self.knows_collisions, is_settled && earlier.knows(Reg::CLXCON)));
            read.defined &= if is_known && read.row == line.row { !0 } else { 0 };
        }

        self.has_strobe |= strobe.is_some_and(|reg| reg != Reg::STREQU);
        self.next_vertical_blank = strobe.map_or(self.vertical_blank, |reg| reg != Reg::STRHOR);
        let begins_frame = (self.next_vertical_blank && !self.vertical_blank) || self.row.line.0 + 1 == MOST_LINES;
        let next = if begins_frame {
            Row { frame: self.row.frame + 1, line: Line(0) }
        } else {
            Row { line: Line(self.row.line.0 + 1), ..self.row }
        };
        self.before = (std::mem::replace(&mut self.row, next), length as u16);
        true
    }

    fn unsupported(&self) -> Option<Unsupported> {
        self.unsupported
    }
}
