//! What a frame's bus says of the display's set-up. It needs no Denise, which would take as long as all the rest.

use super::memory::scramble;
use crate::golden::Registers;
use model::regs::bit;
use model::{Line, Reg, Slot, Source, SpriteReg, Transfer};

/// Blanking is over on these lines of any field, and from this slot of a line on.
const FIRST_LINE: Line = Line(26);
const FIRST_SLOT: Slot = Slot(0x30);

const HAM: u32 = 11;

/// One thing about the set-up, as a hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Feature {
    /// The mode, the planes that hold data, and how many colours they can show.
    Mode(u64),
    /// The window, scrolling, the sprites, or a kind of blit or of write in mid-screen. An effect may change it in every frame.
    Detail(u64),
}

#[derive(Clone, Debug, Default)]
pub struct Survey {
    features: Vec<Feature>,
    /// The kinds of blit.
    blits: Vec<Feature>,
    /// A hash of all that the display was given.
    pub display: u64,
    /// Planes or sprites have had colours to show, or the Copper has changed the background in mid-screen.
    pub shows_data: bool,
    /// BPLCON0 on the last line whose planes showed data.
    pub mode: Option<u16>,
    /// Code outside the ROM has chosen a Copper list or a mode.
    pub takes_over: bool,
    pub polls_input: bool,
    /// The program has looked at a clock, or may be waiting for a sound to end, so it may go on although nothing changes.
    pub awaits_time: bool,
    /// Those that have held data in this line, a bit each.
    planes: u8,
    sprites: u8,
    /// The features of the line before were made of this.
    last_line: [u8; 2],
    has_new_registers: bool,
}

fn hash(values: &[u16]) -> u64 {
    values.iter().fold(values.len() as u64, |hash, &value| scramble(hash << 16 ^ hash >> 48 ^ u64::from(value)))
}

fn is_of_display(reg: Reg) -> bool {
    (Reg::DIWSTRT..=Reg::CLXCON).contains(&reg) || reg >= Reg::plane_pointer(0)
}

impl Survey {
    /// Blits count only beside a picture, which leaves out those of a loader.
    pub fn features(&self) -> impl Iterator<Item = &Feature> {
        self.features.iter().chain(if self.shows_data { &self.blits[..] } else { &[] })
    }

    /// `registers` have not had the transfer yet.
    #[inline]
    pub fn see(&mut self, transfer: &Transfer, line: Line, slot: Slot, registers: &Registers) {
        let has_data = u8::from(transfer.value() != 0);
        match (transfer.source, transfer.reg.as_sprite()) {
            (Source::Plane(plane), _) => self.planes |= has_data << plane,
            (Source::Sprite(sprite), Some((_, SpriteReg::Data | SpriteReg::Datb))) => {
                self.sprites |= has_data << sprite
            }
            (Source::Sprite(_), _) => {}
            (Source::Copper | Source::CpuWrite, _) if is_of_display(transfer.reg) => {
                self.see_write(transfer, line, slot, registers)
            }
            _ if matches!(transfer.reg, Reg::BLTSIZE | Reg::BLTSIZH) => return self.see_blit(registers),
            _ => return,
        }
        self.display = self.display.rotate_left(5).wrapping_mul(33) ^ u64::from(transfer.value());
    }

    fn see_blit(&mut self, registers: &Registers) {
        let [con0, con1] = [Reg::BLTCON0, Reg::BLTCON1].map(|reg| registers.get(reg));
        // The channels, and then line mode, or else fill and direction.
        let kind = Feature::Detail(hash(&[con0 & 0x0f00, if bit(con1, 0) { 1 } else { con1 & 0x1e }, 0, 0, 0, 0]));
        if !self.blits.contains(&kind) {
            self.blits.push(kind);
        }
    }

    fn see_write(&mut self, transfer: &Transfer, line: Line, slot: Slot, registers: &Registers) {
        let is_copper = transfer.source == Source::Copper;
        let kind = match transfer.reg {
            reg if reg.as_color().is_some() => Reg::color(0),
            reg if reg.as_plane_data().is_some() => Reg::plane_data(0),
            reg if reg.as_sprite().is_some() => Reg(Reg::sprite(0, SpriteReg::Pos).0 + reg.0 % 8),
            reg @ (Reg::BPLCON0 | Reg::BPLCON1 | Reg::BPLCON2 | Reg::BPLCON3 | Reg::BPLCON4 | Reg::FMODE) => reg,
            reg @ (Reg::DIWSTRT | Reg::DIWSTOP | Reg::DDFSTRT | Reg::DDFSTOP) => reg,
            _ => return,
        };
        self.has_new_registers = true;
        if line >= FIRST_LINE {
            let changes_background = transfer.reg == Reg::color(0) && transfer.value() != registers.get(transfer.reg);
            self.shows_data |= (is_copper && changes_background) || kind == Reg::plane_data(0);
            self.add(Feature::Detail(hash(&[kind.0, is_copper.into(), (slot >= FIRST_SLOT).into()])));
        }
    }

    fn add(&mut self, feature: Feature) {
        if !self.features.contains(&feature) {
            self.features.push(feature);
        }
    }

    pub fn end_line(&mut self, registers: &Registers) {
        let planes = std::mem::take(&mut self.planes);
        let sprites = std::mem::take(&mut self.sprites);
        let is_as_before = std::mem::replace(&mut self.last_line, [planes, sprites]) == [planes, sprites];
        if planes | sprites == 0 || (is_as_before && !self.has_new_registers) {
            return;
        }
        self.has_new_registers = false;
        let [mode, fmode, scroll] = [Reg::BPLCON0, Reg::FMODE, Reg::BPLCON1].map(|reg| registers.get(reg));
        let depth = 8 - planes.leading_zeros() as u16;
        let colors = registers.distinct_colors(if sprites == 0 { 1 << depth } else { 32 }).ilog2() as u16;
        self.add(Feature::Mode(hash(&[mode, fmode, depth, colors, u16::from(sprites != 0)])));
        // Deep screens and HAM make colours that the first bank does not hold.
        if colors == 0 && depth <= 5 && !bit(mode, HAM) {
            return;
        }
        self.shows_data = true;
        if planes != 0 {
            self.mode = Some(mode);
        }
        let edges = [Reg::DDFSTRT, Reg::DDFSTOP, Reg::DIWSTRT, Reg::DIWSTOP].map(|reg| registers.get(reg) & 0xff);
        let is_split = scroll & 0x0f0f != scroll >> 4 & 0x0f0f;
        let layers = [Reg::BPLCON2, Reg::BPLCON4].map(|reg| registers.get(reg));
        let attached = (0..8).any(|sprite| registers.get(Reg::sprite(sprite, SpriteReg::Ctl)) & 0x80 != 0);
        for detail in [
            hash(&edges),
            hash(&[(scroll != 0).into(), is_split.into()]),
            hash(&[layers[0], layers[1], registers.get(Reg::BPLCON3) & 0x1cff, 0, 0]),
            hash(&[sprites.count_ones().div_ceil(3) as u16, attached.into(), 0]),
        ] {
            self.add(Feature::Detail(detail ^ hash(&[mode, fmode])));
        }
    }
}
