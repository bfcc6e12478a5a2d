//! Puts a difference into words. Everything said here is measured; no cause is guessed.

use super::compare::Difference;
use super::inspect::Detail;
use super::judge::Verdict;
use super::outcome::{ChannelNote, Kind, Mismatch, WriteNote};
use super::patterns::Patterns;
use super::trial::Trial;
use crate::model::agnus::owner;
use crate::model::lisa::{Layer, Pixel, collision_meaning};
use crate::model::{Chips, LineTrace, Read, Reg, Slot, Source, Transfer};
use crate::sim::{Crash, Wire};
use std::collections::VecDeque;

const LAST_WRITES: usize = 5;

/// A colour as the chipset's registers would give it.
pub fn color(rgb: u32, chips: Chips) -> String {
    if rgb & super::trial::UNDEFINED != 0 {
        "x or z".into()
    } else if chips.denise.is_aga() {
        format!("${:06x}", rgb & 0xff_ffff)
    } else {
        format!("${:x}{:x}{:x}", rgb >> 20 & 15, rgb >> 12 & 15, rgb >> 4 & 15)
    }
}

pub fn entry_name(entry: usize) -> String {
    if entry < 32 { Reg::color(entry).to_string() } else { format!("palette entry {entry}") }
}

pub fn source_name(source: Source) -> String {
    match source {
        Source::Idle => "nobody".into(),
        Source::Refresh => "refresh".into(),
        Source::Sprite(n) => format!("sprite {n} DMA"),
        Source::Plane(n) => format!("plane {} DMA", n + 1),
        Source::Copper | Source::CopperSpare => "Copper".into(),
        Source::CpuWrite | Source::CpuRead { .. } => "CPU".into(),
    }
}

/// A slot's transfer in a few words.
pub fn wire_text(wire: &Wire) -> String {
    match wire.reg {
        reg if reg == Reg::NOOP || reg.is_strobe() => "no transfer".into(),
        reg if wire.is(Wire::DMA) => format!("{reg} from ${:06x}", wire.address),
        reg => format!("{reg} by the CPU"),
    }
}

/// The sprites that have a pixel, other than those in `except`.
fn sprites_of(pixel: &Pixel, except: &[u8]) -> Option<String> {
    let all: Vec<String> =
        (0..8).filter(|&n| pixel.sprites.of(n.into()) != 0 && !except.contains(&n)).map(|n| n.to_string()).collect();
    (!all.is_empty()).then(|| format!("sprite{} {}", if all.len() > 1 { "s" } else { "" }, all.join(", ")))
}

pub fn drawing(pixel: &Pixel) -> String {
    let (front, drawn) = match pixel.layer {
        Layer::Blanking => ("blanking".into(), vec![]),
        Layer::Border => ("the border".into(), vec![]),
        Layer::Playfield(index) => (format!("the playfield, planes %{:b}, index {index}", pixel.planes), vec![]),
        Layer::Sprite(sprite) => {
            let (n, entry) = (sprite.number, entry_name(sprite.index.into()));
            let value = |n: u8| pixel.sprites.of(n.into());
            match sprite.attached {
                true => (
                    format!("sprites {n} and {} attached, values {} and {}, {entry}", n + 1, value(n), value(n + 1)),
                    vec![n, n + 1],
                ),
                false => (format!("sprite {n}, value {}, {entry}", value(n)), vec![n]),
            }
        }
    };
    sprites_of(pixel, &drawn).map_or(front.clone(), |others| format!("{front}, in front of {others}"))
}

/// The failing line, and the register writes of the lines up to it.
struct Context {
    detail: Detail,
    writes: VecDeque<(WriteNote, Reg)>,
}

impl Context {
    fn at(trial: &impl Trial, verdict: &Verdict, ordinal: u32, slot: Slot, sample: usize) -> Self {
        let (mut model, mut context) =
            (trial.model(verdict.reference), Self { detail: Detail::default(), writes: VecDeque::new() });
        for line in 0..=ordinal {
            context.detail.insides.palette_at = (line == ordinal).then_some(sample);
            if line + 64 >= ordinal {
                context.detail.next(&mut model);
                remember_writes(
                    &context.detail.line,
                    if line == ordinal { slot } else { Slot(u16::MAX) },
                    &mut context.writes,
                );
            } else {
                super::trial::Expected::run_line(&mut model, &mut context.detail.line, &mut ());
            }
        }
        context
    }

    /// The last writes, leaving out other sprites' data if one sprite is concerned.
    fn last_writes(&self, sprite: Option<usize>) -> Vec<WriteNote> {
        let concerns = |reg: Reg| reg.as_sprite().zip(sprite).is_none_or(|((n, _), sprite)| n / 2 == sprite / 2);
        let mut last: Vec<WriteNote> = self
            .writes
            .iter()
            .rev()
            .filter(|(_, reg)| concerns(*reg))
            .take(LAST_WRITES)
            .map(|(note, _)| note.clone())
            .collect();
        last.reverse();
        last
    }

    fn channel(&self, sprite: Option<usize>, slot: Slot) -> Option<ChannelNote> {
        let channel = self.detail.insides.channels.get(usize::from(slot.0))?[sprite?];
        Some(ChannelNote {
            number: sprite? as u8,
            state: channel.state,
            vstart: channel.vstart,
            vstop: channel.vstop,
            pointer: format!("${:06x}", channel.pointer),
        })
    }
}

fn remember_writes(line: &LineTrace, last: Slot, writes: &mut VecDeque<(WriteNote, Reg)>) {
    let is_notable = |t: &Transfer| {
        line.row.frame >= 0 && t.is_write() && t.reg != Reg::COPINS && !matches!(t.source, Source::Plane(_))
    };
    for (slot, transfer) in (0..=last.0).map(Slot).zip(&line.bus).filter(|(_, transfer)| is_notable(transfer)) {
        let (reg, value) = (transfer.reg.to_string(), format!("${:04x}", transfer.value()));
        writes.push_back((
            WriteNote { line: line.row.line, slot, reg, value, by: source_name(transfer.source) },
            transfer.reg,
        ));
    }
    writes.drain(..writes.len().saturating_sub(128));
}

/// The verdict's first difference, if it has one.
pub fn describe(trial: &impl Trial, verdict: &Verdict, with_patterns: bool) -> Result<Option<Mismatch>, Crash> {
    let Some((ordinal, row, difference)) = verdict.shown.first else { return Ok(None) };
    let (slot, sample) = match difference {
        Difference::Transfer { slot, .. } | Difference::LineLength { slot } => (slot, 0),
        Difference::Pixel { index, .. } => (Slot(index as u16 / 8), index),
        Difference::Read { expected, .. } => (expected.slot, 0),
    };
    let context = Context::at(trial, verdict, ordinal, slot, sample);
    let (expected, actual, subject, model, channel, facts, last_writes) = Default::default();
    let (wrong_samples, wrong_transfers, wrong_reads) =
        (verdict.shown.samples, verdict.shown.transfers, verdict.shown.reads);
    let mut mismatch = Mismatch {
        kind: Kind::Read,
        row,
        slot,
        x: None,
        tick: None,
        expected,
        actual,
        subject,
        model,
        channel,
        facts,
        last_writes,
        wrong_samples,
        wrong_transfers,
        wrong_reads,
    };
    let sprite = match difference {
        Difference::Transfer { expected, actual, .. } => transfer(&mut mismatch, &expected, &actual),
        Difference::LineLength { .. } => line_length(&mut mismatch),
        Difference::Read { expected, actual } => read(&mut mismatch, expected, actual),
        Difference::Pixel { row, column, expected, actual, .. } => {
            (mismatch.kind, mismatch.row, mismatch.slot, mismatch.x, mismatch.tick) =
                (Kind::Pixel, row, column.slot(), Some(column.x()), Some(column.tick()));
            (mismatch.expected, mismatch.actual) = (color(expected, trial.chips()), color(actual, trial.chips()));
            if with_patterns && !verdict.explained {
                mismatch.facts = Patterns::measure(trial, verdict)?.facts(trial.chips());
            }
            pixel(&mut mismatch, &context.detail, sample, actual, trial.chips())
        }
    };
    mismatch.channel = context.channel(sprite, slot);
    if mismatch.kind != Kind::Collision {
        mismatch.last_writes = context.last_writes(sprite);
    }
    Ok(Some(mismatch))
}

/// Each of these fills the mismatch in, and returns the sprite that is concerned.
fn transfer(mismatch: &mut Mismatch, expected: &Transfer, actual: &Wire) -> Option<usize> {
    mismatch.kind = Kind::Transfer;
    (mismatch.expected, mismatch.actual) = (wire_text(&expected.into()), wire_text(actual));
    mismatch.model = format!("gives the slot to {}", source_name(expected.source));
    if expected.is_fetch() && expected.reg == actual.reg {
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
        Source::CpuRead { .. } | Source::CpuWrite => "CPU accesses",
        _ => "Copper fetches",
    }
    .into();
    sprite
}

fn line_length(mismatch: &mut Mismatch) -> Option<usize> {
    mismatch.kind = Kind::Transfer;
    mismatch.expected = "a line of 228 slots".into();
    mismatch.actual = "a line of 227 slots".into();
    mismatch.subject = "line lengths".into();
    mismatch.model = "makes every second NTSC line long".into();
    mismatch
        .facts
        .push("the lines' lengths were measured on the probe; the rest was compared on lines of 227 slots".into());
    None
}

fn read(mismatch: &mut Mismatch, expected: Read, actual: Option<u16>) -> Option<usize> {
    mismatch.row = expected.row;
    mismatch.expected = format!("{} ${:04x}", expected.reg, expected.value);
    mismatch.actual = actual.map_or_else(|| "no answer".into(), |value| format!("{} ${value:04x}", expected.reg));
    (mismatch.subject, mismatch.model) = (format!("{} reads", expected.reg), format!("reads {}", expected.reg));
    if let Some(actual) = actual.filter(|_| expected.reg == Reg::CLXDAT) {
        (mismatch.kind, mismatch.subject) = (Kind::Collision, "collisions".into());
        let wrong = (0..16).filter(|bit| ((expected.value ^ actual) & expected.defined) >> bit & 1 != 0);
        let side = |bit: usize| if actual >> bit & 1 != 0 { "set only by the core" } else { "set only by the model" };
        mismatch.facts = wrong.map(|bit| format!("bit {bit} ({}) is {}", collision_meaning(bit), side(bit))).collect();
    }
    None
}

fn pixel(mismatch: &mut Mismatch, detail: &Detail, sample: usize, actual: u32, chips: Chips) -> Option<usize> {
    let pixel = detail.insides.pixels.get(sample)?;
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
    sprite
}
