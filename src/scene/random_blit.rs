//! A random blit, for a random scene.

use super::draft::{Block, Draft};
use super::random::Rng;
use super::stage;
use cosim::golden::{Request, Timed};
use model::{Access, Line, Reg, Slot};

const SOURCES: u32 = 0x4_0000;
const SOURCE_WORDS: u16 = 256;

/// An area or a line, drawn into the first plane while that is shown, with a CPU that asks whether it has ended.
pub fn add_blit(rng: &mut Rng, draft: &mut Draft) {
    draft.blocks.push(Block { at: SOURCES, words: (0..SOURCE_WORDS).map(|_| rng.word()).collect() });
    let mut writes = vec![(Reg::DMACON, 0x8040 | rng.bits(30, 0x0400))];
    let is_line = rng.chance(30);
    let (con0, con1) = if is_line {
        (rng.word() & 0xfbff | 0x0a00, rng.word() & 0xf05e | 1)
    } else {
        (rng.word(), rng.word() & 0xf002 | rng.bits(40, 0x1c))
    };
    writes.extend([(Reg::BLTCON0, con0), (Reg::BLTCON1, con1)]);
    writes.extend([Reg::BLTAFWM, Reg::BLTALWM, Reg::BLTCDAT, Reg::BLTADAT].map(|reg| (reg, rng.word())));
    writes.extend((is_line || con0 & 0x0400 == 0).then(|| (Reg::BLTBDAT, rng.word())));
    writes.extend((0..4).map(|channel| (Reg::BLTCMOD.plus(channel), rng.within(0..16).wrapping_sub(8))));
    for pointer in [Reg::BLTAPTH, Reg::BLTBPTH, Reg::BLTCPTH] {
        writes.extend(pointer.pointer_writes(SOURCES + u32::from(rng.within(SOURCE_WORDS - 64..SOURCE_WORDS + 64))));
    }
    writes.extend(Reg::BLTDPTH.pointer_writes(stage::plane(0) + 0x20));
    draft.writes.extend(writes);
    let size = if is_line { rng.within(1..24) << 6 | 2 } else { rng.within(1..5) << 6 | rng.within(1..6) };
    let line = Line(rng.within(28..36));
    let start = rng.within(0..0xc0);
    let polls =
        (start + 1..0xe0).step_by(rng.pick(&[1, 2, 5, 200])).take(40).map(|slot| (slot, Access::read(Reg::DMACONR)));
    for (slot, access) in [(start, Access::write(Reg::BLTSIZE, size))].into_iter().chain(polls) {
        draft.timed.push(Timed { frame: None, line, request: Request { slot: Slot(slot), access } });
    }
}
