//! Shorter ways to the lines of a scene that matter. Most of a scene only sets the chip up.
//!
//! What comes out is a guess. Its user must see that the core still does there what it did.

use cosim::golden::{CLXDAT_SLOT, LineTrace, Request};
use model::denise::Denise;
use model::{Access, BLANKED, Chips, Line, Quirks, Reg, Row, Slot, Source, Transfer};
use std::ops::Range;

/// The slots of a packed line that carry writes.
const WRITING: Range<usize> = 6..0xd8;
/// The slot in which Agnus's beam is moved on.
pub const JUMP_SLOT: u16 = 0x40;
/// Agnus jumps only over this many lines or more.
const SHORTEST_JUMP: usize = 4;

/// True if nothing on the line reaches Denise but its strobe.
fn is_idle(line: &LineTrace) -> bool {
    let is_quiet = |source: Source| matches!(source, Source::Idle | Source::Refresh | Source::CopperSpare);
    let is_plain = line.row.frame >= 0 && !line.tail && line.reads.is_empty();
    is_plain && line.bus.iter().all(|transfer| is_quiet(transfer.source) || transfer.reg == Reg::COPINS)
}

/// Denise does not count lines, so of a stretch of idle ones it needs only the first and the last.
pub fn without_idle_lines(lines: &[LineTrace]) -> Vec<LineTrace> {
    let is_spare = |n: usize| {
        let around = lines.get(n.wrapping_sub(1)..n + 2).unwrap_or_default();
        !around.is_empty() && around.iter().all(|line| is_idle(line) && line.vertical_blank == lines[n].vertical_blank)
    };
    (0..lines.len()).filter(|&n| !is_spare(n)).map(|n| lines[n].clone()).collect()
}

/// The writes of these lines that may leave something in Denise's registers.
fn lasting_writes(lines: &[LineTrace]) -> Vec<Transfer> {
    let is_for_agnus = |reg: Reg| {
        reg.as_sprite_pointer().is_some() || (Reg::plane_pointer(0)..Reg::BPLCON0).contains(&reg) || reg == Reg::COPINS
    };
    let mut has_color = false;
    let mut all: Vec<Transfer> = lines.iter().flat_map(|line| &line.bus).copied().collect();
    all.retain(|transfer| {
        let is_color = transfer.is_write() && transfer.reg.as_color().is_some();
        has_color |= is_color && transfer.value() != 0;
        // The palette is black at power-on.
        let is_spare = (is_color && !has_color) || matches!(transfer.source, Source::Plane(_));
        transfer.is_write() && !is_spare && !is_for_agnus(transfer.reg)
    });
    all
}

/// A line that is run and not compared.
fn unseen(line: &LineTrace) -> LineTrace {
    LineTrace { row: Row { frame: -1, ..line.row }, ..line.clone() }
}

/// For Denise: the writes of all lines before number `lead`, packed into a line or two. Then that line
/// without comparison, and the rest as they are. `None` if the model would draw those differently.
pub fn packed(lines: &[LineTrace], lead: usize, chips: Chips, quirks: Quirks) -> Option<Vec<LineTrace>> {
    let (dropped, kept) = lines.split_at_checked(lead).filter(|(_, kept)| kept.len() > 1)?;
    let mut empty = LineTrace { vertical_blank: true, ..unseen(dropped.last()?) };
    for transfer in empty.bus.iter_mut().filter(|transfer| transfer.source != Source::Refresh) {
        *transfer = Transfer::IDLE;
    }
    let mut short = Vec::new();
    for writes in lasting_writes(dropped).chunks(WRITING.len()) {
        let mut line = empty.clone();
        line.bus[WRITING][..writes.len()].copy_from_slice(writes);
        short.push(line);
    }
    let first_compared = short.len() + 1;
    short.push(unseen(&kept[0]));
    short.extend_from_slice(&kept[1..]);
    // The read clears what the packed lines have gathered.
    let clearing = &mut short[first_compared - 1].bus[usize::from(CLXDAT_SLOT.0)];
    if *clearing == Transfer::IDLE {
        *clearing = Transfer::cpu(Access::read(Reg::CLXDAT));
    }

    let mut denise = Denise::with_quirks(chips, quirks);
    for (n, line) in short.iter_mut().enumerate() {
        let mut drawn = line.clone();
        drawn.draw(&mut denise);
        if n < first_compared {
            for read in drawn.reads.iter_mut() {
                read.defined = 0;
            }
            *line = drawn;
        } else if !shows_the_same(line, &drawn) {
            return None;
        }
    }
    Some(short)
}

fn shows_the_same(line: &LineTrace, other: &LineTrace) -> bool {
    let values = |line: &LineTrace| Vec::from_iter(line.reads.iter().map(|read| read.value));
    let mut samples = line.pixels.iter().zip(&other.pixels);
    samples.all(|(own, other)| own & BLANKED != 0 || own == other) && values(line) == values(other)
}

/// For Agnus: each stretch of lines without DMA is one line, in which the beam is moved to the stretch's
/// last. The write that does so sets the slot to `slot`, which has to be the one in which it takes effect.
pub fn with_jumps(lines: &[LineTrace], slot: u16) -> Vec<LineTrace> {
    let is_spare = |line: &LineTrace| {
        let is_quiet = |source: Source| matches!(source, Source::Idle | Source::Refresh | Source::CpuRead { .. });
        line.row.frame >= 0 && !line.tail && line.stores.is_empty() && line.bus.iter().all(|t| is_quiet(t.source))
    };
    // VHPOSW has eight bits of the line.
    let page = |line: &LineTrace| (line.row.frame, line.row.line.0 >> 8);
    let mut short = Vec::new();
    for stretch in lines.chunk_by(|a, b| is_spare(a) && is_spare(b) && page(a) == page(b)) {
        // A stretch keeps its last line, and NTSC lines their alternation.
        let skipped = stretch.len().saturating_sub(2) & !1;
        if skipped < SHORTEST_JUMP {
            short.extend_from_slice(stretch);
            continue;
        }
        let mut first = stretch[0].clone();
        let Line(landing) = stretch[skipped].row.line;
        let access = Access::write(Reg::VHPOSW, landing << 8 | slot);
        first.requests.push(Request { slot: Slot(JUMP_SLOT), access });
        first.requests.sort_by_key(|request| request.slot);
        first.bus[usize::from(JUMP_SLOT)] = Transfer::cpu(access);
        short.push(first);
        short.extend_from_slice(&stretch[skipped + 1..]);
    }
    short
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::built_in;
    use cosim::golden::{Expected, ModelRun, Variant};

    fn lines_and_chips(scene: &str) -> (Vec<LineTrace>, Chips) {
        let stimulus = &built_in(scene).unwrap()[0].stimulus;
        let mut model_run = ModelRun::new(stimulus, Variant::default());
        let mut line = LineTrace::default();
        let mut all = Vec::new();
        while model_run.run_line(&mut line) {
            all.push(line.clone());
        }
        (all, stimulus.chips)
    }

    fn position(lines: &[LineTrace], line: u16) -> usize {
        lines.iter().position(|one| one.row == Row { frame: 0, line: Line(line) }).unwrap()
    }

    #[test]
    fn a_scenes_set_up_fits_into_one_line() {
        let (lines, chips) = lines_and_chips("sprite-single");
        let lead = position(&lines, 29);
        let short = packed(&lines, lead, chips, Quirks::NONE).unwrap();
        assert_eq!(short.len(), 1 + lines.len() - lead);
        assert_eq!(Vec::from_iter(short[..3].iter().map(|line| line.row.frame)), [-1, -1, 0]);
    }

    #[test]
    fn lines_whose_collisions_are_read_later_are_not_dropped() {
        let (lines, chips) = lines_and_chips("sprite-overlap");
        assert!(packed(&lines, lines.len() - 2, chips, Quirks::NONE).is_none());
    }

    #[test]
    fn the_beam_jumps_to_the_line_before_the_next_that_is_kept() {
        let (lines, _) = lines_and_chips("sprite-single");
        let short = with_jumps(&lines, 0x41);
        let jump = short.iter().position(|line| line.bus.iter().any(|t| t.reg == Reg::VHPOSW)).unwrap();
        let value = short[jump].bus[usize::from(JUMP_SLOT)].value();
        assert_eq!(value, (short[jump + 1].row.line.0 - 1) << 8 | 0x41);
        assert!(short.len() + 20 <= lines.len());
    }
}
