//! Constrained-random scenes. They are short, and crowd sprites and writes around a few edges:
//! a shared column, the window's sides, a sprite's own match and its DMA slots.

use super::draft::{Block, Draft};
use super::stage;
use cosim::golden::{ClxdatReads, Request, Timed};
use model::{Access, Chips, Chipset, Line, Reg, Slot, SpriteReg, Video};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng};
use std::ops::Range;

/// Sprites and writes keep to these lines.
const LINES: Range<u16> = 28..40;

/// Random numbers that are the same on every machine and in every release.
pub struct Rng(ChaCha8Rng);

impl Rng {
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(stream);
        Self(generator)
    }

    pub fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.0.next_u64()) * n as u128) >> 64) as usize
    }

    pub(super) fn within(&mut self, range: Range<u16>) -> u16 {
        range.start + self.below(range.len()) as u16
    }

    pub(super) fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub(super) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    pub(super) fn word(&mut self) -> u16 {
        self.0.next_u32() as u16
    }

    /// Random bits within `mask`, or else none.
    pub(super) fn bits(&mut self, percent: usize, mask: u16) -> u16 {
        if self.chance(percent) { self.word() & mask } else { 0 }
    }
}

/// An image's channel, column and lines, for writes to aim at.
#[derive(Clone, Copy)]
struct Image {
    sprite: usize,
    x: u16,
    line: u16,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    draft: Draft,
    aga: bool,
    bplcon0: u16,
    fmode: u16,
    /// Columns that sprites gather around.
    anchors: Vec<u16>,
    images: Vec<Image>,
}

/// A scene for one of these chipsets and video standards. It may still touch a disputed case.
pub fn generate(rng: &mut Rng, chipsets: &[Chipset], videos: &[Video]) -> Draft {
    // AGA has the most to get wrong.
    let chipset = if rng.chance(25) { chipsets[chipsets.len() - 1] } else { rng.pick(chipsets) };
    let video = if rng.chance(85) { videos[0] } else { rng.pick(videos) };
    let mut draft = Draft::new(Chips::new(chipset, video), true);
    draft.lines = Some(LINES.end + 2);
    if rng.chance(60) {
        draft.clxdat = ClxdatReads::EachLine;
    }
    let anchors = vec![rng.within(0x90..0x1b0)];
    let mut generator =
        Generator { rng, draft, aga: chipset.is_aga(), bplcon0: 0, fmode: 0, anchors, images: Vec::new() };
    generator.screen();
    generator.sprites();
    generator.events();
    generator.draft
}

impl Generator<'_> {
    fn set(&mut self, reg: Reg, value: u16) {
        self.draft.writes.push((reg, value));
    }

    fn screen(&mut self) {
        let rng = &mut *self.rng;
        let aga = self.aga;
        let ecs = self.draft.chips.denise.has_ecs();
        let speed: u16 = rng.pick(&[0, 0, 0, 0, 0, 1, 1, if ecs { 2 } else { 0 }]);
        let plane_mode = if aga { rng.pick(&[0, 0, 1, 3]) } else { 0 };
        let fetch_words = 1 << u16::count_ones(plane_mode);
        let limit = ((8 >> speed) * fetch_words).min(if aga { 8 } else { 6 });
        let depth = if rng.chance(30) { limit.min(rng.pick(&[6, 8])) } else { rng.within(1..limit + 1) };
        let special = rng.pick(&[0, 0, 0x400, if depth == 6 || depth == 8 { 0x800 } else { 0 }]);
        self.bplcon0 = [0, 0x8000, 0x40][usize::from(speed)]
            | (depth & 7) << 12
            | (depth & 8) << 1
            | special
            | 0x200
            | rng.bits(100, 1);
        self.fmode = if aga {
            plane_mode | rng.pick(&[0, 0, 4, 8, 12, 12]) | rng.bits(40, 0xc000)
        } else {
            rng.bits(10, 0xffff)
        };

        let start = if rng.chance(25) { rng.within(0x0c..0x20) * 2 } else { 0x38 };
        let unit = ((8 >> speed) * fetch_words).max(8);
        let units = (0xd0 - start) / unit + 1;
        let words = usize::from(units * (unit << speed) / 8);
        for plane in 0..usize::from(depth) {
            let kind = rng.below(5);
            let words = (0..words + 8)
                .map(|_| [0xffff, rng.word(), rng.word(), rng.word() & rng.word(), rng.word() & 0xff00][kind])
                .collect();
            self.draft.blocks.push(Block { at: stage::plane(plane), words });
        }
        let [odd_modulo, even_modulo] =
            [(); 2].map(|()| (2 * fetch_words * rng.bits(20, 1)).wrapping_sub(2 * words as u16));
        let (left, right) =
            if rng.chance(40) { (rng.within(0x70..0xc0), rng.within(0x60..0xc6)) } else { (0x81, 0xc1) };
        self.anchors.extend([left - 8, right + 0xf8].into_iter().filter(|_| rng.chance(40)));
        let mut writes = vec![
            (Reg::BPLCON0, self.bplcon0),
            (Reg::FMODE, self.fmode),
            (Reg::DDFSTRT, start),
            (Reg::DDFSTOP, start + (units - 1) * unit),
        ];
        writes.extend([
            (Reg::BPL1MOD, odd_modulo),
            (Reg::BPL2MOD, even_modulo),
            (Reg::DIWSTRT, 0x1c00 | left),
            (Reg::DIWSTOP, 0x2c00 | right),
        ]);
        if rng.chance(10) {
            writes.push((Reg::DIWHIGH, 0x2100 | rng.word() & 0x1818));
        }
        if rng.chance(25) {
            let entry = rng.pick(&[0, 1, 2, 17, 18, 19]);
            writes.extend([(Reg::BPLCON3, 0x0e00), (Reg::color(entry), rng.word() & 0xfff), (Reg::BPLCON3, 0x0c00)]);
        }
        self.draft.writes.extend(writes);
        for reg in [Reg::BPLCON1, Reg::BPLCON2, Reg::BPLCON3, Reg::BPLCON4, Reg::CLXCON, Reg::CLXCON2] {
            if self.rng.chance(55) {
                let value = self.control_value(reg);
                self.set(reg, value);
            }
        }
    }

    fn control_value(&mut self, reg: Reg) -> u16 {
        let rng = &mut *self.rng;
        match reg {
            Reg::BPLCON1 => rng.word() & 0xff | rng.bits(40, 0xff00),
            Reg::BPLCON2 => {
                let [a, b] = [(); 2].map(|()| rng.pick(&[0, 1, 2, 3, 4, 4, 6, 7]));
                let flags = rng.word() & 0x240;
                // The rear playfield of two must not outrank the front one.
                let (pf1p, pf2p) = if self.bplcon0 & 0x400 == 0 {
                    (a, b)
                } else if flags & 0x40 == 0 {
                    (a.min(b), a.max(b))
                } else {
                    (a.max(b), a.min(b))
                };
                flags | pf2p << 3 | pf1p
            }
            Reg::BPLCON3 => {
                0x0c00 ^ rng.bits(50, 0x1c00) | rng.bits(50, 0xc0) | rng.bits(70, 0x0a) | rng.bits(40, 0x20)
            }
            Reg::BPLCON4 => {
                rng.bits(if self.bplcon0 & 0x800 == 0 { 50 } else { 0 }, 0xff00)
                    | if rng.chance(70) { rng.word() & 0xff } else { 0x11 }
            }
            // Some plane must be 1 to match, or else the border would.
            Reg::CLXCON => rng.word() & 0xf03f | (rng.word() & rng.word() & 0x0fc0) | rng.pick(&[0x41, 0x82]),
            _ => rng.word() & 0xc3,
        }
    }

    fn column(&mut self) -> u16 {
        let anchor = self.rng.pick(&self.anchors);
        if self.rng.chance(80) { anchor + self.rng.within(0..24) - 12 } else { self.rng.within(0x60..0x1c6) }
    }

    fn sprites(&mut self) {
        let mode = if self.aga { self.fmode >> 2 & 3 } else { 0 };
        let width = 1 << mode.count_ones();
        let density = self.rng.pick(&[25, 50, 90]);
        for sprite in (0..8).filter(|_| self.rng.chance(density)).collect::<Vec<usize>>() {
            let mut words = Vec::new();
            let mut line = self.rng.within(LINES.start..LINES.start + 4);
            while line < LINES.end - 4 && (words.is_empty() || self.rng.chance(60)) {
                let x = self.column();
                let rng = &mut *self.rng;
                let height = rng.pick(&[0, 1, 2, 2, 3, 4, 4]);
                // Now and then VSTART has already passed.
                let vstart = if rng.chance(6) { line - 2 } else { line };
                let flags = rng.bits(if sprite % 2 == 1 { 70 } else { 0 }, 0x80)
                    | rng.bits(if self.aga { 40 } else { 5 }, 0x18)
                    | rng.bits(6, 0x66);
                for control in [vstart << 8 | x >> 1, (line + height) << 8 | flags | x & 1] {
                    words.extend([control].into_iter().chain((1..width).map(|_| rng.bits(20, 0xffff))));
                }
                for _ in 0..2 * height {
                    // What page mode makes of two different words is disputed.
                    let first = rng.word();
                    words.extend((0..width).map(|n| if n == 0 || mode == 2 { first } else { rng.word() }));
                }
                self.images.push(Image { sprite, x, line: line + rng.within(0..height + 1) });
                line += height + rng.within(1..3);
            }
            let at = if self.rng.chance(4) && self.draft.blocks.iter().all(|block| block.at != 0) {
                0
            } else {
                stage::sprite(sprite)
            };
            if at == 0 {
                self.draft.writes.extend(Reg::sprite_pointer(sprite).pointer_writes(0));
            }
            self.draft.blocks.push(Block { at, words });
        }
    }

    /// Writes during the field, by the Copper or the CPU, in the order of their places.
    fn events(&mut self) {
        let count = self.rng.pick(&[0, 1, 2, 4, 8]);
        let mut events: Vec<_> = (0..count).map(|_| self.event()).collect();
        events.sort_by_key(|&(line, slot, _)| (line, slot));
        for (line, slot, writes) in events {
            if self.rng.chance(20) {
                let timed = |(reg, value): (Reg, u16)| Timed {
                    frame: None,
                    line: Line(line),
                    request: Request { slot: Slot(slot), access: Access::write(reg, value) },
                };
                self.draft.timed.extend(writes.into_iter().map(timed));
            } else {
                self.draft.copper.push([line << 8 | (slot - 2) | 1, 0xfffe]);
                self.draft.copper.extend(writes.into_iter().map(|(reg, value)| [reg.0, value]));
            }
        }
    }

    fn event(&mut self) -> (u16, u16, Vec<(Reg, u16)>) {
        let x = self.column();
        let rng = &mut *self.rng;
        let fresh = Image { sprite: rng.below(8), x, line: rng.within(LINES) };
        let image = if self.images.is_empty() || rng.chance(25) { fresh } else { rng.pick(&self.images) };
        let own = |which: SpriteReg| Reg::sprite(image.sprite, which);
        let at_match = (image.x / 2 + rng.within(0..4) - 2).min(0xde);
        let at_fetch = 0x15 + 4 * image.sprite as u16 + rng.within(0..10) - 5;
        let in_blanking = rng.within(0x08..0x14);
        let word = rng.word();
        let (slot, writes) = match rng.below(12) {
            0..=2 => (at_match, vec![(own(rng.pick(&[SpriteReg::Data, SpriteReg::Datb])), word)]),
            3 => (at_match, vec![(own(SpriteReg::Pos), image.line << 8 | (image.x / 2 + rng.within(0..24)).min(0xe3))]),
            4 => (
                at_match,
                vec![(
                    own(SpriteReg::Ctl),
                    rng.within(LINES) << 8 | word & 1 | rng.bits(50, if image.sprite % 2 == 1 { 0x80 } else { 0 }),
                )],
            ),
            5 => {
                self.images.push(image);
                let order = [
                    (own(SpriteReg::Pos), image.x / 2),
                    (own(SpriteReg::Datb), rng.word()),
                    (own(SpriteReg::Data), word),
                ];
                (in_blanking, order[..rng.pick(&[2, 3, 3])].to_vec())
            }
            6 => (at_fetch, vec![(Reg::DMACON, 0x0020 | rng.bits(60, 0x8000))]),
            7 => (
                at_fetch,
                vec![(
                    Reg::sprite_pointer(image.sprite).plus(1),
                    stage::sprite(rng.below(8)) as u16 + 16 * rng.within(0..3),
                )],
            ),
            8 => (
                at_match,
                vec![(
                    Reg::color(rng.pick(&[0, 1, 17 + image.sprite / 2 * 4, 19 + image.sprite / 2 * 4])),
                    word & 0xfff,
                )],
            ),
            9 => (in_blanking, vec![(Reg::BPLCON0, self.bplcon0 & rng.pick(&[!0x7010, !0, !0x1000]))]),
            _ => {
                let reg = rng.pick(&[
                    Reg::BPLCON1,
                    Reg::BPLCON2,
                    Reg::BPLCON3,
                    Reg::BPLCON4,
                    Reg::CLXCON,
                    Reg::CLXCON,
                    Reg::CLXCON2,
                ]);
                (in_blanking, vec![(reg, self.control_value(reg))])
            }
        };
        (image.line, slot, writes)
    }
}
