//! Puts a difference into words. Everything said here is measured; no cause is guessed.

use super::registers::{Registers, Topic};
use crate::formats::{ChannelNote, Kind, Mismatch, WriteNote};
use cosim::BusCycle;
use cosim::compare::{Difference, compared_word};
use cosim::dut::{Dut, Stray};
use cosim::golden::Read;
use cosim::inspect::{Detail, color, drawing, entry_name};
use cosim::judge::Verdict;
use model::agnus::{ChannelState, owner};
use model::denise::{Layer, Pixel, collision_meaning};
use model::regs::bit;
use model::rules::Zones;
use model::{Chips, Reg, Slot, Source, SpriteReg, Transfer};

const LAST_WRITES: usize = 3;

pub fn source_name(source: Source) -> String {
    match source {
        Source::Idle => "nobody".into(),
        Source::Refresh => "refresh".into(),
        Source::Sprite(n) => format!("sprite {n} DMA"),
        Source::Plane(n) => format!("plane {} DMA", n + 1),
        Source::Copper | Source::CopperSpare => "Copper".into(),
        Source::BlitterRead | Source::BlitterWrite | Source::BlitterSpare => "blitter".into(),
        Source::Disk => "disk DMA".into(),
        Source::Audio { .. } => "audio DMA".into(),
        Source::CpuWrite | Source::CpuRead { .. } => "CPU".into(),
    }
}

/// A slot's transfer in a few words.
pub fn cycle_text(cycle: &BusCycle) -> String {
    match cycle.reg {
        reg if reg == Reg::NOOP || reg.is_strobe() => "no transfer".into(),
        Reg::BLTDDAT if cycle.is(BusCycle::STORE) => {
            format!("BLTDDAT ${:04x} to ${:06x}", cycle.value(), cycle.address)
        }
        reg if cycle.is(BusCycle::STORE) => format!("{reg} to ${:06x}", cycle.address),
        reg if reg.is_read_from_agnus() && cycle.is(BusCycle::READ) => {
            format!("{reg} ${:04x} by the CPU", cycle.value())
        }
        reg if cycle.is(BusCycle::DMA) => format!("{reg} from ${:06x}", cycle.address),
        reg => format!("{reg} by the CPU"),
    }
}

/// The failing line, the registers as they stand there, and the writes of that line and the one before.
struct Context {
    detail: Detail,
    registers: Registers,
    writes: Vec<(WriteNote, Reg)>,
}

impl Context {
    fn at(run: &dyn Dut, verdict: &Verdict, ordinal: u32, slot: Slot, sample: usize) -> Self {
        let mut model = run.model(verdict.reference);
        let mut context =
            Self { detail: Detail::default(), registers: Registers::new(run.chips()), writes: Vec::new() };
        for number in 0..ordinal {
            model.run_line(&mut context.detail.line);
            context.remember_writes(Slot(u16::MAX), number + 1 == ordinal);
        }
        context.detail.insides.palette_at = Some(sample);
        context.detail.next(&mut *model);
        context.remember_writes(slot, true);
        context
    }

    /// Follows the line's writes before slot `end`.
    fn remember_writes(&mut self, end: Slot, are_recent: bool) {
        let line = &self.detail.line;
        for (slot, transfer) in (0..end.0).map(Slot).zip(&line.bus) {
            if !transfer.is_write() || matches!(transfer.source, Source::Plane(_)) {
                continue;
            }
            self.registers.write(transfer.reg, transfer.value());
            if are_recent && line.row.frame >= 0 {
                let reg = transfer.reg.to_string();
                let value = format!("${:04x}", transfer.value());
                let note = WriteNote { line: line.row.line, slot, reg, value, by: source_name(transfer.source) };
                self.writes.push((note, transfer.reg));
            }
        }
    }

    /// The last of the recent writes that bear on a topic.
    fn last_writes(&self, topic: Topic) -> Vec<WriteNote> {
        let governing = Registers::of_topic(topic).concat();
        let bears = |reg: Reg| match (topic, reg.as_sprite()) {
            (Topic::SpritePixel(own) | Topic::SpriteFetch(own), Some((sprite, _))) => sprite == own,
            (Topic::SpriteFetch(own), None) => reg.as_sprite_pointer() == Some(own),
            (Topic::PlaneFetch, None) => reg.as_plane_pointer().is_some(),
            (Topic::SpritePixel(_) | Topic::Playfield | Topic::Border, None) => reg.as_color().is_some(),
            _ => false,
        };
        let all: Vec<&WriteNote> = self
            .writes
            .iter()
            .filter(|(_, reg)| governing.contains(reg) || bears(*reg))
            .map(|(note, _)| note)
            .collect();
        all[all.len().saturating_sub(LAST_WRITES)..].iter().copied().cloned().collect()
    }

    /// Why a sprite's channel does what it does in one of its slots, where its state says so.
    fn sprite_reason(&self, sprite: usize, slot: Slot, expected: &Transfer) -> Option<&'static str> {
        let channel = self.detail.insides.channels.get(usize::from(slot.0))?[sprite];
        let pos = self.registers.get(Reg::sprite(sprite, SpriteReg::Pos));
        let is_odd_line = bit(self.detail.line.row.line.0 ^ channel.vstart.0, 0);
        let repeats = bit(self.registers.get(Reg::FMODE), 15) && bit(pos, 7) && is_odd_line;
        Some(match (channel.state, expected.source == Source::Sprite(sprite as u8)) {
            (ChannelState::Shift, true) => "the channel is between VSTART and VSTOP",
            (ChannelState::Fetch, true) => "the channel needs new control words",
            (ChannelState::Shift, false) if repeats => {
                "SSCAN2 repeats the line before, an odd number of lines after VSTART"
            }
            (ChannelState::Compare, false) => "the channel is waiting for VSTART",
            (ChannelState::Idle, false) => "the channel is idle",
            _ => return None,
        })
    }

    fn channel(&self, sprite: usize, slot: Slot) -> Option<ChannelNote> {
        let channel = self.detail.insides.channels.get(usize::from(slot.0))?[sprite];
        Some(ChannelNote {
            number: sprite as u8,
            state: channel.state,
            vstart: channel.vstart,
            vstop: channel.vstop,
            pointer: format!("${:06x}", channel.pointer),
        })
    }
}

/// The verdict's first difference, if it has one.
pub fn describe(run: &dyn Dut, verdict: &Verdict) -> Option<Mismatch> {
    let (ordinal, row, difference) = verdict.shown.first?;
    let (slot, sample) = match difference {
        Difference::Transfer { slot, .. } | Difference::LineLength { slot } | Difference::Pin { slot, .. } => (slot, 0),
        Difference::Pixel { index, .. } => (Slot(index as u16 / 8), index),
        Difference::Read { expected, .. } => (expected.slot, 0),
        Difference::Stray(stray) => (stray.slot, 0),
    };
    let context = Context::at(run, verdict, ordinal, slot, sample);
    let mut mismatch = Mismatch {
        row,
        slot,
        wrong_samples: verdict.shown.samples,
        wrong_transfers: verdict.shown.transfers,
        wrong_reads: verdict.shown.reads,
        ..Mismatch::default()
    };
    let topic = match difference {
        Difference::Transfer { expected, actual, .. } => transfer(&mut mismatch, &context, &expected, &actual),
        Difference::LineLength { .. } => line_length(&mut mismatch),
        Difference::Pin { name, is_active, .. } => pin(&mut mismatch, name, is_active),
        Difference::Read { expected, actual } => read(&mut mismatch, expected, actual),
        Difference::Stray(word) => stray(&mut mismatch, word),
        Difference::Pixel { row, column, expected, actual, .. } => {
            mismatch.kind = Kind::Pixel;
            mismatch.row = row;
            mismatch.slot = column.slot();
            mismatch.x = Some(column.x());
            mismatch.tick = Some(column.tick());
            mismatch.expected = color(expected, run.chips());
            mismatch.actual = color(actual, run.chips());
            pixel(&mut mismatch, &context.detail, sample, actual, run.chips())
        }
    };
    if let Topic::SpritePixel(sprite) | Topic::SpriteFetch(sprite) = topic {
        mismatch.channel = context.channel(sprite, slot);
    }
    mismatch.registers = context.registers.governing(topic);
    if topic != Topic::Collision {
        mismatch.last_writes = context.last_writes(topic);
    }
    Some(mismatch)
}

/// Why the model draws what it does, where something else could be expected.
fn pixel_reason(pixel: &Pixel) -> Option<&'static str> {
    Some(match pixel.layer {
        Layer::Border if pixel.place.meets(Zones::EMPTY_WINDOW) => "BPL1DAT has not been written on this line",
        Layer::Border if pixel.place.meets(Zones::BORDER) => "the beam is outside the window",
        Layer::Playfield(_) if pixel.sprites.present() != 0 => "BPLCON2 puts the playfield in front of the sprite",
        Layer::Playfield(_) if pixel.place.meets(Zones::WINDOW) => "the window is open and no sprite has a pixel here",
        Layer::Sprite(_) if pixel.planes != 0 => "BPLCON2 puts the sprite in front of the playfield",
        Layer::Sprite(_) => "it has a pixel here and no plane does",
        _ => return None,
    })
}

/// Each of these fills the mismatch in, and returns what it is about.
fn transfer(mismatch: &mut Mismatch, context: &Context, expected: &Transfer, actual: &BusCycle) -> Topic {
    mismatch.kind = Kind::Transfer;
    mismatch.expected = cycle_text(&expected.into());
    mismatch.actual = cycle_text(actual);
    mismatch.model = format!("gives the slot to {}", source_name(expected.source));
    if mismatch.expected == mismatch.actual {
        let owner =
            |is_dma: bool| if is_dma { ", and the CPU is kept out" } else { ", and the slot is free for the CPU" };
        mismatch.expected += owner(expected.is_dma());
        mismatch.actual += owner(actual.is(BusCycle::DMA));
    }
    let is_same_register = expected.reg == actual.reg;
    if is_same_register && expected.is_cpu() && expected.reg.is_read_from_agnus() {
        mismatch.facts.push(format!(
            "the bits ${:04x} differ, of those that count",
            compared_word(expected, actual) ^ compared_word(expected, &expected.into())
        ));
    } else if is_same_register
        && expected.is_dma()
        && expected.address != actual.address
        && !expected.reg.is_strobe()
        && expected.reg != Reg::NOOP
    {
        mismatch.facts.push(format!(
            "the core's address is off by {:+} bytes",
            i64::from(actual.address) - i64::from(expected.address)
        ));
    }
    let sprite = owner(mismatch.slot)
        .map(|(sprite, _)| sprite)
        .filter(|_| matches!(expected.source, Source::Sprite(_)) || actual.reg.as_sprite().is_some());
    mismatch.subject = match expected.source {
        _ if sprite.is_some() => "sprite fetches",
        Source::Plane(_) => "bitplane fetches",
        _ if actual.reg.as_plane_data().is_some() => "bitplane fetches",
        Source::BlitterRead | Source::BlitterWrite | Source::BlitterSpare => "the blitter",
        _ if actual.is(BusCycle::DMA)
            && (actual.reg == Reg::BLTDDAT || (Reg::BLTCDAT..=Reg::BLTADAT).contains(&actual.reg)) =>
        {
            "the blitter"
        }
        Source::CpuRead { .. } if is_same_register && expected.reg.is_read_from_agnus() => "reads of Agnus",
        Source::CpuRead { .. } | Source::CpuWrite => "CPU accesses",
        Source::Disk | Source::Audio { .. } => "disk and audio DMA",
        Source::Refresh => "refresh slots",
        _ => "Copper fetches",
    }
    .into();
    mismatch.because =
        sprite.and_then(|sprite| context.sprite_reason(sprite, mismatch.slot, expected)).map(String::from);
    match sprite {
        Some(sprite) => Topic::SpriteFetch(sprite),
        None if expected.reg.as_plane_data().or(actual.reg.as_plane_data()).is_some() => Topic::PlaneFetch,
        None => Topic::Other,
    }
}

fn pin(mismatch: &mut Mismatch, name: &str, is_active: bool) -> Topic {
    let level = |is_active: bool| format!("{name} {}", if is_active { "active" } else { "inactive" });
    mismatch.kind = Kind::Transfer;
    mismatch.expected = level(!is_active);
    mismatch.actual = level(is_active);
    mismatch.subject = name.into();
    mismatch.model = format!("has {}", level(!is_active));
    Topic::Other
}

fn line_length(mismatch: &mut Mismatch) -> Topic {
    mismatch.kind = Kind::Transfer;
    mismatch.expected = "a line of 228 slots".into();
    mismatch.actual = "a line of 227 slots".into();
    mismatch.subject = "line lengths".into();
    mismatch.model = "makes every second NTSC line long".into();
    mismatch
        .facts
        .push("the lines' lengths were measured on the probe; the rest was compared on lines of 227 slots".into());
    Topic::Other
}

fn read(mismatch: &mut Mismatch, expected: Read, actual: Option<u16>) -> Topic {
    mismatch.row = expected.row;
    mismatch.expected = format!("{} ${:04x}", expected.reg, expected.value);
    mismatch.actual = actual.map_or_else(|| "no answer".into(), |value| format!("{} ${value:04x}", expected.reg));
    mismatch.subject = format!("{} reads", expected.reg);
    mismatch.model = format!("reads {}", expected.reg);
    if let Some(actual) = actual
        && expected.reg == Reg::CLXDAT
    {
        mismatch.kind = Kind::Collision;
        mismatch.subject = "collisions".into();
        let wrong = (0..16).filter(|bit| ((expected.value ^ actual) & expected.defined) >> bit & 1 != 0);
        let side = |bit: usize| if actual >> bit & 1 != 0 { "set only by the core" } else { "set only by the model" };
        mismatch.facts = wrong.map(|bit| format!("bit {bit} ({}) is {}", collision_meaning(bit), side(bit))).collect();
        return Topic::Collision;
    }
    Topic::Other
}

fn stray(mismatch: &mut Mismatch, stray: Stray) -> Topic {
    let address =
        if stray.reg == Reg::NOOP { "the bus is idle".into() } else { format!("the address is {}", stray.reg) };
    mismatch.expected = "$0000 on the read bus".into();
    mismatch.actual = format!("${:04x}", stray.word);
    mismatch.subject = "the read bus".into();
    mismatch.model = format!("drives nothing while {address}");
    mismatch.because = Some("the chips' words are ORed, unless [denise] has `read_bus = \"muxed\"`".into());
    Topic::Other
}

fn pixel(mismatch: &mut Mismatch, detail: &Detail, sample: usize, actual: u32, chips: Chips) -> Topic {
    let Some(pixel) = detail.insides.pixels.get(sample) else { return Topic::Other };
    mismatch.because = pixel_reason(pixel).map(String::from);
    mismatch.model = format!("draws {}", drawing(pixel));
    let entries: Vec<usize> = (0..)
        .zip(&detail.insides.palette)
        .filter(|(_, rgb)| *rgb & chips.rgb_mask() == actual)
        .map(|(entry, _)| entry)
        .collect();
    if let [entry] = entries[..] {
        mismatch.actual += &format!(", the colour of {}", entry_name(entry));
    }
    let sprite = (0..8).find(|&n| pixel.sprites.of(n) != 0);
    mismatch.subject = match pixel.layer {
        Layer::Sprite(_) => "sprite pixels",
        Layer::Playfield(_) if sprite.is_some() => "playfield pixels that hide a sprite",
        Layer::Playfield(_) => "playfield pixels",
        Layer::Border | Layer::Blanking => "border pixels",
    }
    .into();
    match (pixel.layer, sprite) {
        (Layer::Sprite(front), _) => Topic::SpritePixel(front.number.into()),
        (Layer::Playfield(_), Some(sprite)) => Topic::SpritePixel(sprite),
        (Layer::Playfield(_), None) => Topic::Playfield,
        (Layer::Border | Layer::Blanking, _) => Topic::Border,
    }
}
