//! What a capture has shown of Denise's state. Only what rests on known state is compared.

use model::denise::{Layer, Mode, Pixel};
use model::regs::{bit, bits};
use model::{Chipset, Reg, SpriteReg};

#[derive(Clone, Debug)]
pub struct Knowledge {
    chipset: Chipset,
    /// The value of each register that has been seen written, by its word address.
    values: [Option<u16>; 256],
    /// Sprites whose last arming or disarming write disarmed them.
    disarmed: [bool; 8],
    palette: [bool; 256],
}

impl Knowledge {
    pub fn nothing(chipset: Chipset) -> Self {
        Self { chipset, values: [None; 256], disarmed: [false; 8], palette: [false; 256] }
    }

    fn value(&self, reg: Reg) -> Option<u16> {
        self.values[usize::from(reg.0 / 2)]
    }

    /// `None` is a write of x or z.
    pub fn write(&mut self, reg: Reg, value: Option<u16>) {
        self.values[usize::from(reg.0 / 2)] = value;
        if let Some((sprite, which @ (SpriteReg::Ctl | SpriteReg::Data))) = reg.as_sprite() {
            self.disarmed[sprite] = which == SpriteReg::Ctl;
        }
        let Some(index) = reg.as_color() else { return };
        match (self.value(Reg::BPLCON3), self.value(Reg::BPLCON2)) {
            _ if !self.chipset.is_aga() => self.palette[index] = value.is_some(),
            (_, Some(bplcon2)) if bit(bplcon2, 8) => {}
            (Some(bplcon3), Some(_)) => {
                let entry = &mut self.palette[32 * usize::from(bits(bplcon3, 15, 13)) + index];
                *entry = value.is_some() && (*entry || !bit(bplcon3, 9));
            }
            // The write may have gone to any bank.
            _ => (0..8).for_each(|bank| self.palette[32 * bank + index] = false),
        }
    }

    /// The registers that the picture depends on and that are not known.
    pub fn missing(&self) -> Vec<Reg> {
        let bplcon0 = self.value(Reg::BPLCON0).unwrap_or(0);
        let mut needed = vec![Reg::BPLCON0, Reg::BPLCON1, Reg::BPLCON2, Reg::DIWSTRT, Reg::DIWSTOP];
        if self.chipset.is_aga() || (self.chipset.has_ecs() && bit(bplcon0, 0)) {
            needed.push(Reg::BPLCON3);
        }
        needed.extend([Reg::BPLCON4, Reg::FMODE].into_iter().filter(|_| self.chipset.is_aga()));
        let depth = if bit(bplcon0, 4) && self.chipset.is_aga() {
            8
        } else {
            bits(bplcon0, 14, 12).min(if self.chipset.is_aga() { 7 } else { 6 })
        };
        needed
            .extend((1..usize::from(depth)).map(Reg::plane_data).filter(|_| self.value(Reg::plane_data(0)).is_some()));
        for sprite in 0..8 {
            // Without a CTL write, not even whether it is armed is known.
            let is_idle = self.disarmed[sprite] || self.value(Reg::sprite(sprite, SpriteReg::Ctl)).is_none();
            needed.extend(
                [SpriteReg::Ctl, SpriteReg::Pos, SpriteReg::Data, SpriteReg::Datb][..if is_idle { 1 } else { 4 }]
                    .iter()
                    .map(|&which| Reg::sprite(sprite, which)),
            );
        }
        needed.retain(|&reg| self.value(reg).is_none());
        needed
    }

    pub fn knows(&self, reg: Reg) -> bool {
        self.value(reg).is_some()
    }

    /// True if every palette entry that this sample's colour can come from is known.
    pub fn knows_color(&self, pixel: &Pixel, mode: &Mode) -> bool {
        let all = |entries: usize| self.palette[..entries].iter().all(|&known| known);
        match pixel.layer {
            _ if mode.pairing.is_some() => all(32),
            Layer::Blanking | Layer::Border => self.palette[0],
            Layer::Sprite(sprite) => self.palette[usize::from(sprite.index)],
            Layer::Playfield(_) if mode.ham => all(if mode.depth > 6 { 64 } else { 16 }),
            Layer::Playfield(index) if !mode.chipset.is_aga() || (mode.is_half_brite() && index & 0x20 != 0) => {
                self.palette[usize::from(index % 32)]
            }
            Layer::Playfield(index) => self.palette[usize::from(index)],
        }
    }
}
