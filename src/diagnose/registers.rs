//! The registers that govern a pixel or a slot, as they were last written, in words.

use model::agnus::set_or_clear;
use model::fields::{Fmode, Resolution, WindowRegs, bpu};
use model::regs::{bit, bits};
use model::{Chips, Reg, SpriteReg};
use std::collections::BTreeMap;

/// What a difference is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    SpritePixel(usize),
    Playfield,
    Border,
    Collision,
    SpriteFetch(usize),
    PlaneFetch,
    Other,
}

pub struct Registers {
    chips: Chips,
    values: BTreeMap<Reg, u16>,
    window: WindowRegs,
}

fn flags(value: u16, names: &[(u32, &str)]) -> Vec<String> {
    names.iter().filter(|(n, _)| bit(value, *n)).map(|(_, name)| name.to_string()).collect()
}

/// What a write switches on, each in a word or two. A value that asks for nothing special gives none.
pub fn modes(reg: Reg, value: u16, chips: Chips) -> Vec<String> {
    let ecs = chips.denise.has_ecs();
    let aga = chips.denise.is_aga();
    let mut modes = Vec::new();
    let mut add = |is_on: bool, name: &str| modes.extend(is_on.then(|| name.to_string()));
    match reg {
        Reg::BPLCON0 => {
            let resolution = Resolution::of(value, chips.denise);
            add(resolution == Resolution::Hires, "hires");
            add(resolution == Resolution::Shres, "super-hires");
            add(ecs && bit(value, 0), "ECSENA");
            modes.extend(flags(value, &[(11, "HAM"), (10, "dual playfield"), (2, "interlace")]));
        }
        Reg::BPLCON1 => add(value != 0, "scrolling"),
        Reg::BPLCON2 => {
            add(bit(value, 6), "playfield 2 in front");
            add(ecs && bit(value, 9), "KILLEHB");
            add(aga && bit(value, 8), "RDRAM");
        }
        Reg::BPLCON3 if ecs => {
            add(bit(value, 5), "BRDRBLNK");
            add(aga && bit(value, 1), "BRDSPRT");
            add(aga && bit(value, 9), "LOCT");
            for (name, code) in ["lores sprites", "hires sprites", "super-hires sprites"].into_iter().zip(1..) {
                add(aga && bits(value, 7, 6) == code, name);
            }
        }
        Reg::BPLCON4 if aga => {
            add(value >> 8 != 0, "BPLAM");
            add(value & 0xff != 0x11, "sprite colour banks");
        }
        Reg::FMODE if aga => {
            let fmode = Fmode::decode(value);
            add(fmode.planes.words() > 1, &format!("{}-bit plane fetches", 16 * fmode.planes.words()));
            add(fmode.sprites.words() > 1, &format!("{}-pixel sprites", 16 * fmode.sprites.words()));
            modes.extend(flags(value, &[(15, "SSCAN2"), (14, "BSCAN2")]));
        }
        _ => add(matches!(reg.as_sprite(), Some((_, SpriteReg::Ctl))) && bit(value, 7), "attached"),
    }
    modes
}

impl Registers {
    pub fn new(chips: Chips) -> Self {
        Self { chips, values: BTreeMap::new(), window: WindowRegs::default() }
    }

    pub fn write(&mut self, reg: Reg, value: u16) {
        let value = if reg == Reg::DMACON { set_or_clear(self.get(reg), value) } else { value };
        if matches!(reg, Reg::DIWSTRT | Reg::DIWSTOP) || (reg == Reg::DIWHIGH && self.chips.denise.has_ecs()) {
            self.window.write(reg, value, false);
        }
        self.values.insert(reg, value);
    }

    pub fn get(&self, reg: Reg) -> u16 {
        self.values.get(&reg).copied().unwrap_or(0)
    }

    /// The registers of a topic, in groups that are read together.
    pub fn of_topic(topic: Topic) -> Vec<Vec<Reg>> {
        let sprite = |n: usize| vec![Reg::sprite(n, SpriteReg::Pos), Reg::sprite(n, SpriteReg::Ctl)];
        let each = |regs: &[Reg]| regs.iter().map(|&reg| vec![reg]).collect::<Vec<_>>();
        let window = vec![Reg::DIWSTRT, Reg::DIWSTOP];
        let fetch = vec![Reg::DDFSTRT, Reg::DDFSTOP];
        let controls = each(&[Reg::BPLCON0, Reg::BPLCON1, Reg::BPLCON2, Reg::BPLCON3, Reg::BPLCON4, Reg::FMODE]);
        let modulos = vec![Reg::BPL1MOD, Reg::BPL2MOD];
        match topic {
            Topic::SpritePixel(n) => {
                [vec![sprite(n)], each(&[Reg::BPLCON2, Reg::BPLCON3, Reg::BPLCON4, Reg::FMODE])].concat()
            }
            Topic::Playfield => [controls, vec![window]].concat(),
            Topic::Border => [vec![window], each(&[Reg::BPLCON0, Reg::BPLCON3, Reg::BPLCON4])].concat(),
            Topic::Collision => [each(&[Reg::CLXCON, Reg::BPLCON0]), vec![window]].concat(),
            Topic::SpriteFetch(n) => [vec![sprite(n), fetch], each(&[Reg::DMACON, Reg::FMODE])].concat(),
            Topic::PlaneFetch => {
                [each(&[Reg::BPLCON0, Reg::FMODE, Reg::DMACON]), vec![fetch, window, modulos]].concat()
            }
            Topic::Other => each(&[Reg::DMACON, Reg::BPLCON0]),
        }
    }

    /// A line for each group. One that has never been written, or that switches nothing on, is left out.
    pub fn governing(&self, topic: Topic) -> Vec<String> {
        let line = |group: Vec<Reg>| {
            let values = group.iter().map(|reg| Some(format!("{reg} ${:04x}", self.values.get(reg)?)));
            let values = values.collect::<Option<Vec<String>>>()?;
            let meaning = self.meaning(group[0]);
            (!meaning.is_empty()).then(|| format!("{}: {}", values.join(", "), meaning.join(", ")))
        };
        Self::of_topic(topic).into_iter().filter_map(line).collect()
    }

    fn meaning(&self, reg: Reg) -> Vec<String> {
        let value = self.get(reg);
        let mut words = match (reg, reg.as_sprite()) {
            (_, Some((sprite, _))) => return self.sprite(sprite),
            (Reg::BPLCON0, _) => vec![format!("BPU {}", bpu(value, self.chips.denise))],
            (Reg::BPLCON2, _) => vec![format!("PF1P {}, PF2P {}", bits(value, 2, 0), bits(value, 5, 3))],
            (Reg::DIWSTRT, _) => {
                let (start, stop) = self.window.columns(false);
                vec![format!("the window opens at {} and closes at {}", start.x(), stop.x())]
            }
            (Reg::DDFSTRT, _) => vec!["where bitplane fetches start and stop".into()],
            (Reg::BPL1MOD, _) => vec![format!("{} and {} bytes", value as i16, self.get(Reg::BPL2MOD) as i16)],
            (Reg::DMACON, _) if !bit(value, 9) => vec!["all DMA off".into()],
            (Reg::DMACON, _) => flags(value, &[(8, "planes on"), (7, "Copper on"), (5, "sprites on")]),
            (Reg::CLXCON, _) => vec![format!(
                "odd sprites %{:04b}, planes %{:06b} must be %{:06b}",
                bits(value, 15, 12),
                bits(value, 11, 6),
                bits(value, 5, 0)
            )],
            _ => Vec::new(),
        };
        words.extend(modes(reg, value, self.chips));
        words
    }

    /// Its lines are the channel's business, and are shown with that.
    fn sprite(&self, sprite: usize) -> Vec<String> {
        let pos = self.get(Reg::sprite(sprite, SpriteReg::Pos));
        let ctl = Reg::sprite(sprite, SpriteReg::Ctl);
        let start = vec![format!("HSTART ${:03x}", bits(pos, 7, 0) << 1 | self.get(ctl) & 1)];
        [start, modes(ctl, self.get(ctl), self.chips)].concat()
    }
}
