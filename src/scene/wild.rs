//! Random scenes for telling two chips apart. They start from those of `random`, and add what a careful program would
//! not do. Many leave what the model knows, which matters only once one has been shrunk.

use super::draft::{Block, Draft};
use super::random::{self, Rng};
use super::random_blit::add_blit;
use super::stage;
use cosim::golden::{ClxdatReads, RESETTABLE, Request, Timed};
use hdl::equivalence::Trigger;
use model::{Access, Chipset, Line, Reg, Slot, SpriteReg, Video};
use std::ops::Range;

const LINES: Range<u16> = 27..41;
const SECOND_LIST: u32 = 0x3000;

/// Registers that only a Copper with CDANG may write, and that nothing in a scene depends on.
const PROTECTED: [u16; 6] = [0x032, 0x034, 0x036, 0x044, 0x046, 0x074];

/// Half of the scenes are built around one of `triggers`.
pub fn generate(
    rng: &mut Rng,
    chipsets: &[Chipset],
    videos: &[Video],
    has_blitter: bool,
    triggers: &[Trigger],
) -> Draft {
    let trigger = (!triggers.is_empty() && rng.chance(50)).then(|| &triggers[rng.below(triggers.len())]);
    let fits = |chipset: &Chipset| {
        trigger.is_none_or(|trigger| (chipset.has_ecs(), chipset.is_aga()) == (trigger.is_ecs, trigger.is_aga))
    };
    let fitting = Vec::from_iter(chipsets.iter().copied().filter(fits));
    let chipsets = if fitting.is_empty() || rng.chance(30) { chipsets } else { &fitting };
    let mut draft = random::generate(rng, chipsets, videos);
    draft.clxdat = ClxdatReads::EachLine;
    if rng.chance(25) {
        let reg = rng.pick(&RESETTABLE);
        draft.writes.retain(|write| write.0 != reg);
        draft.unwritten.push(reg);
    }
    match (trigger, rng.below(10)) {
        (Some(trigger), _) => add_trigger(rng, &mut draft, trigger),
        (_, 0) => fill_the_field(rng, &mut draft),
        (_, 1..=4) => let_the_copper_loose(rng, &mut draft),
        (_, 7) if has_blitter => add_blit(rng, &mut draft),
        (_, 5 | 6) => draft.writes.extend((0..=rng.below(4)).map(|_| any_write(rng)).collect::<Vec<_>>()),
        _ => {
            for _ in 0..rng.pick(&[4, 16, 64]) {
                let write = any_write(rng);
                add_timed(&mut draft, rng.within(LINES), rng.within(8..0xe0), &[write]);
            }
        }
    }
    draft
}

fn add_timed(draft: &mut Draft, line: u16, slot: u16, writes: &[(Reg, u16)]) {
    let request = |&(reg, value): &(Reg, u16)| Request { slot: Slot(slot), access: Access::write(reg, value) };
    draft.timed.extend(writes.iter().map(|write| Timed { frame: None, line: Line(line), request: request(write) }));
}

/// A write to a register of the display, without the bits that the model lacks.
fn any_write(rng: &mut Rng) -> (Reg, u16) {
    let word = rng.word();
    let sprite = rng.below(8);
    match rng.below(16) {
        0 => (Reg::BPLCON0, word & 0xfe51),
        1 => (rng.pick(&[Reg::BPLCON1, Reg::BPLCON4, Reg::CLXCON, Reg::CLXCON2]), word),
        2 => (Reg::BPLCON2, word & 0x027f),
        3 => (Reg::BPLCON3, word & 0xfefa),
        4 | 5 => (Reg::DDFSTRT, 0x18 + word % 0x60),
        6 => (Reg::DDFSTOP, 0x60 + word % 0x78),
        7 => (Reg::FMODE, word & 0xc00f),
        8 => (rng.pick(&[Reg::DIWSTRT, Reg::DIWSTOP]), rng.within(LINES) << 8 | word & 0xff),
        9 => (rng.pick(&[Reg::BPL1MOD, Reg::BPL2MOD]), (word % 96).wrapping_sub(64)),
        10 => (Reg::DMACON, word & 0x81a0),
        11 => (Reg::plane_data(sprite), word),
        12 => (rng.pick(&[Reg::plane_pointer(sprite), Reg::sprite_pointer(sprite)]).plus(1), word & 0xf01e),
        13 => (Reg::color(rng.below(32)), word),
        _ => (Reg::sprite(sprite, rng.pick(&[SpriteReg::Pos, SpriteReg::Ctl, SpriteReg::Data, SpriteReg::Datb])), word),
    }
}

/// A whole field, with a window and eight sprites from its first line to its last.
fn fill_the_field(rng: &mut Rng, draft: &mut Draft) {
    let last = draft.chips.video.lines() - 2;
    draft.lines = None;
    draft.blocks.retain(|block| block.at >= stage::plane(0));
    draft.writes.retain(|write| {
        write.0 != Reg::FMODE && !(Reg::sprite_pointer(0)..=Reg::sprite_pointer(7).plus(1)).contains(&write.0)
    });
    draft.writes.push((Reg::DIWSTOP, (last & 0x7f) << 8 | 0xc1));
    for sprite in 0..8 {
        let first = rng.within(26..30);
        let control = [first << 8 | rng.within(0x48..0xd0), (last & 0xff) << 8 | 2];
        let words = control.into_iter().chain((0..2 * (last - first)).map(|_| rng.word())).collect();
        draft.blocks.push(Block { at: stage::sprite(sprite), words });
    }
}

fn any_instruction(rng: &mut Rng, line: u16) -> [u16; 2] {
    let place = line << 8 | rng.within(0..0xe2) | 1;
    let mask = 0xfffe ^ rng.bits(20, 0x7ffe);
    match rng.below(20) {
        0..=4 => [place, mask],
        5..=8 => [place - rng.bits(50, 0x100).min(place - 1), mask | 1],
        9 | 10 => [rng.pick(&PROTECTED), rng.word()],
        11 => [rng.pick(&[Reg::COPJMP1, Reg::COPJMP2]).0, 0],
        _ => [Reg::color(0).0, rng.word() & 0xfff],
    }
}

/// Two lists of any instructions, with jumps, CDANG and the Copper's DMA at any time.
fn let_the_copper_loose(rng: &mut Rng, draft: &mut Draft) {
    let mut list = || {
        let start = [LINES.start << 8 | 7, 0xfffe];
        Vec::from_iter([start].into_iter().chain((0..24).map(|number| any_instruction(rng, LINES.start + number / 2))))
    };
    draft.copper = list();
    draft.blocks.push(Block { at: SECOND_LIST, words: [list().as_flattened(), &[0xffff, 0xfffe]].concat() });
    draft.writes.extend(Reg::COP1LCH.plus(2).pointer_writes(SECOND_LIST));
    draft.writes.extend(rng.chance(60).then_some((Reg::COPCON, 2)));
    draft.writes.extend(rng.chance(30).then_some((Reg::DMACON, 0x0080)));
    for _ in 0..rng.below(5) {
        let strobe = (rng.pick(&[Reg::COPJMP1, Reg::COPJMP2]), 0);
        let enable = (Reg::DMACON, 0x0080 | rng.bits(75, 0x8000));
        let writes = [strobe, enable];
        add_timed(draft, rng.within(LINES), rng.within(8..0xe0), &writes[rng.pick(&[0, 0, 1])..rng.pick(&[1, 2, 2])]);
    }
}

/// Plays the trigger on several lines, so that it meets the chip in several states.
fn add_trigger(rng: &mut Rng, draft: &mut Draft, trigger: &Trigger) {
    let mut writes = Vec::from_iter(trigger.writes.iter().map(|&(address, value)| (Reg(address), value)));
    if !trigger.fetched.is_empty() {
        // The scene's own Copper stands in for the one that the trigger starts.
        draft.writes.extend(writes.iter().filter(|write| write.0 == Reg::COPCON));
        writes.retain(|write| write.0 != Reg::DMACON && !(Reg::COP1LCH..=Reg::COPJMP2).contains(&write.0));
        let instructions = trigger.fetched[rng.below(3).min(trigger.fetched.len())..].as_chunks().0.iter().copied();
        let marks = (1..4).map(|number| [Reg::color(0).0, 0x444 * number]);
        draft.copper = [[30 << 8 | 0x41, 0xfffe]].into_iter().chain(instructions).chain(marks).collect();
    }
    let sprites = Vec::from_iter(writes.iter().filter_map(|write| Some(write.0.as_sprite()?.0)));
    let lines = if rng.chance(50) { 30..31 } else { LINES };
    for line in lines {
        // A sprite's data shows only if the sprite has a place, and its arming only if it was not armed.
        let mut around = Vec::new();
        for &sprite in sprites.iter().filter(|_| rng.chance(70)).collect::<Vec<_>>() {
            around.extend([
                (Reg::sprite(sprite, SpriteReg::Pos), rng.within(0x50..0xd0)),
                (Reg::sprite(sprite, SpriteReg::Ctl), 0),
            ]);
        }
        let slot = if rng.chance(60) { rng.within(0x36..0x40) } else { rng.within(8..0xd0) };
        add_timed(draft, line, slot, &[around, writes.clone()].concat());
    }
}
