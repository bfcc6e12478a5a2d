//! Quirks that have a value, such as `aga-lores-playfield-offset=-3`. They describe cores that nobody
//! has seen, and `diagnose` fits them. Each value is a distance from what the hardware does.

use super::{AGA, ALL, BEFORE_AGA, Chipsets, Home};
use crate::rules::{AgnusDelays, Delay, DeniseDelays, DeniseRules, Rules};
use crate::{Chips, Reg, X};
use std::sync::LazyLock;

const TICKS: &[i16] = &[-8, -6, -4, -3, -2, -1, 1, 2, 3, 4, 6, 8];
const SLOTS: &[i16] = &[-3, -2, -1, 1, 2, 3];
const LATE_TICKS: &[i16] = &[4, 8, 12, 16, 20, 24, 28, 32];

const BEFORE_BLANKING: &[i16] = &[2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13];

#[derive(Clone, Copy)]
enum Knob {
    /// Moves something in the picture, by ticks.
    Place(fn(&mut DeniseRules, i16)),
    /// Delays a write to Denise, by ticks.
    DeniseDelay(fn(&mut DeniseDelays) -> Vec<&mut Delay>),
    /// Delays a write to Agnus, by slots.
    AgnusDelay(fn(&mut AgnusDelays) -> Vec<&mut u16>),
    /// Puts something at an X.
    Position(fn(&mut DeniseRules, X)),
    /// A chip takes a bit of this register for zero.
    IgnoredBit(Home, Reg),
}

struct Definition {
    name: &'static str,
    /// What is moved or delayed.
    subject: &'static str,
    values: &'static [i16],
    knob: Knob,
}

const fn place(name: &'static str, subject: &'static str, change: fn(&mut DeniseRules, i16)) -> Definition {
    Definition { name, subject, values: TICKS, knob: Knob::Place(change) }
}

const fn denise(
    name: &'static str,
    subject: &'static str,
    rows: fn(&mut DeniseDelays) -> Vec<&mut Delay>,
) -> Definition {
    Definition { name, subject, values: TICKS, knob: Knob::DeniseDelay(rows) }
}

const fn agnus(name: &'static str, subject: &'static str, rows: fn(&mut AgnusDelays) -> Vec<&mut u16>) -> Definition {
    Definition { name, subject, values: SLOTS, knob: Knob::AgnusDelay(rows) }
}

/// Where two fit equally well, the earlier is named.
#[rustfmt::skip]
const DEFINITIONS: &[Definition] = &[
    place("lores-playfield-offset", "a lores playfield", |denise, ticks| denise.playfield_offsets[0] = ticks),
    place("hires-playfield-offset", "a hires playfield", |denise, ticks| denise.playfield_offsets[1] = ticks),
    place("shres-playfield-offset", "a super-hires playfield", |denise, ticks| denise.playfield_offsets[2] = ticks),
    place("sprite-offset", "every sprite", |denise, ticks| denise.sprite_offset += ticks),
    place("bplam-start-offset", "the place where BPLAM begins to count", |denise, ticks| denise.bplam_edges[0] = ticks),
    place("bplam-stop-offset", "the place where BPLAM stops counting", |denise, ticks| denise.bplam_edges[1] = ticks),
    place("window-start-offset", "the window's left edge", |denise, ticks| denise.window_edges[0] = ticks),
    place("window-stop-offset", "the window's right edge", |denise, ticks| denise.window_edges[1] = ticks),
    place("sprite-window-start-offset", "the left edge for sprites", |denise, ticks| denise.sprite_edges[0] = ticks),
    place("sprite-window-stop-offset", "the right edge for sprites", |denise, ticks| denise.sprite_edges[1] = ticks),
    Definition {
        values: LATE_TICKS,
        ..place("blanking-stop-offset", "the end of blanking", |denise, ticks| denise.black_after_blanking = ticks as u16 / 4)
    },

    Definition {
        name: "border-returns-at",
        subject: "the border that BPL1DAT has ended comes back",
        values: BEFORE_BLANKING,
        knob: Knob::Position(|denise, x| denise.early_border = Some(x)),
    },

    denise("color-write-offset", "a colour write", |d| vec![&mut d.color]),
    denise("sprite-data-write-offset", "a write to SPRxDATA or SPRxDATB", |d| vec![&mut d.sprite_data, &mut d.sprite_arm]),
    denise("sprite-position-write-offset", "a write to SPRxPOS or SPRxCTL", |d| vec![&mut d.sprite_position]),
    denise("bpl1dat-write-offset", "the end of the border after BPL1DAT",
        |d| vec![&mut d.sprite_release, &mut d.playfield_release, &mut d.blank_release]),
    denise("bplam-release-offset", "BPLAM's start after BPL1DAT", |d| vec![&mut d.playfield_release]),
    denise("bplcon0-write-offset", "a write to BPLCON0", |d| vec![&mut d.bplcon0, &mut d.half_brite]),
    denise("bplcon1-write-offset", "a write to BPLCON1", |d| vec![&mut d.bplcon1]),
    denise("bplcon2-write-offset", "a write to BPLCON2", |d| vec![&mut d.bplcon2, &mut d.killehb]),
    denise("bplcon3-write-offset", "a write to BPLCON3", |d| vec![&mut d.bplcon3, &mut d.border_blank]),
    denise("bplam-write-offset", "a write to BPLAM", |d| vec![&mut d.bplam]),
    denise("sprite-bank-write-offset", "a write to the sprites' colour banks", |d| vec![&mut d.sprite_banks]),
    denise("fmode-write-offset", "a write to FMODE", |d| vec![&mut d.fmode]),
    denise("window-write-offset", "a write to DIWSTRT or DIWSTOP", |d| vec![&mut d.window]),
    denise("diwhigh-write-offset", "a write to DIWHIGH", |d| vec![&mut d.diwhigh]),
    denise("clxcon-write-offset", "a write to CLXCON", |d| vec![&mut d.clxcon]),

    agnus("agnus-copjmp-offset", "a write to COPJMP", |d| vec![&mut d.copper_jump]),
    agnus("agnus-copen-offset", "COPEN", |d| vec![&mut d.copen_set, &mut d.copen_cleared]),
    agnus("agnus-spren-offset", "SPREN", |d| vec![&mut d.spren_set, &mut d.spren_cleared]),
    agnus("agnus-bplen-offset", "BPLEN", |d| vec![&mut d.bplen_fetches, &mut d.bplen_runs]),
    agnus("agnus-sprite-control-offset", "a write to SPRxPOS or SPRxCTL", |d| vec![&mut d.sprite_control]),
    agnus("agnus-pointer-offset", "a write to a pointer", |d| vec![&mut d.pointer]),
    agnus("agnus-bplcon0-offset", "a write to BPLCON0", |d| vec![&mut d.bplcon0]),
    agnus("agnus-fmode-offset", "a write to FMODE", |d| vec![&mut d.plane_fmode, &mut d.sprite_fmode]),
    agnus("agnus-modulo-offset", "a write to a modulo", |d| vec![&mut d.modulo]),
    agnus("agnus-ddfstrt-offset", "a write to DDFSTRT", |d| vec![&mut d.ddfstrt_lost, &mut d.ddfstrt]),
    agnus("agnus-ddfstop-offset", "a write to DDFSTOP", |d| vec![&mut d.ddfstop]),
    agnus("agnus-window-offset", "a write to DIWSTRT or DIWSTOP", |d| vec![&mut d.window]),
];

/// The bits that a chip may leave out. Each is a parameter of its own.
#[rustfmt::skip]
const MODE_BITS: &[(Home, Chipsets, Reg, i16, &str)] = &[
    (Home::Denise, ALL, Reg::BPLCON0, 11, "HAM"),
    (Home::Denise, ALL, Reg::BPLCON0, 10, "DBLPF"),
    (Home::Denise, ALL, Reg::BPLCON0, 0, "ECSENA"),
    (Home::Denise, ALL, Reg::BPLCON2, 9, "KILLEHB"),
    (Home::Denise, AGA, Reg::BPLCON2, 8, "RDRAM"),
    (Home::Denise, ALL, Reg::BPLCON2, 6, "PF2PRI"),
    (Home::Denise, AGA, Reg::BPLCON3, 9, "LOCT"),
    (Home::Denise, ALL, Reg::BPLCON3, 5, "BRDRBLNK"),
    (Home::Denise, AGA, Reg::BPLCON3, 1, "BRDSPRT"),
    (Home::Denise, AGA, Reg::FMODE, 15, "SSCAN2"),
    (Home::Agnus, AGA, Reg::FMODE, 15, "SSCAN2"),
    (Home::Agnus, AGA, Reg::FMODE, 14, "BSCAN2"),
];

/// A name's prefix, a summary's first words, and the chips that they stand for.
type Scope = (&'static str, &'static str, Chipsets);
const ONLY_AGA: &[Scope] = &[("", "", AGA)];
const EITHER_SIDE_OF_AGA: &[Scope] = &[("", "before AGA, ", BEFORE_AGA), ("aga-", "on AGA, ", AGA)];

/// Only Denise has these.
fn needs_aga(name: &str) -> bool {
    ["bplam", "sprite-bank", "fmode"].iter().any(|start| name.starts_with(start))
}

/// A parameter with one of its values.
pub struct Setting {
    pub name: String,
    pub summary: String,
    /// Settings of one parameter have the same number.
    pub parameter: usize,
    on: Chipsets,
    knob: Knob,
    value: i16,
}

impl Setting {
    pub fn home(&self) -> Home {
        match self.knob {
            Knob::AgnusDelay(_) => Home::Agnus,
            Knob::IgnoredBit(home, _) => home,
            _ => Home::Denise,
        }
    }

    pub fn change(&self, chips: Chips, rules: &mut Rules) {
        match self.knob {
            Knob::AgnusDelay(rows) => {
                for slots in rows(&mut rules.agnus.delays) {
                    *slots = slots.saturating_add_signed(self.value).max(1);
                }
            }
            Knob::IgnoredBit(Home::Agnus, _) if !self.on.contains(&chips.agnus) => {}
            Knob::IgnoredBit(Home::Agnus, reg) => rules.agnus.ignored_bits.add(reg, self.value as u16),
            _ if !self.on.contains(&chips.denise) => {}
            Knob::IgnoredBit(_, reg) => rules.denise.ignored_bits.add(reg, self.value as u16),
            Knob::Position(change) => change(&mut rules.denise, X(self.value as u16)),
            Knob::Place(change) => change(&mut rules.denise, self.value),
            Knob::DeniseDelay(rows) => {
                for delay in rows(&mut rules.denise.delays) {
                    *delay = delay.later_by(self.value);
                }
            }
        }
    }
}

fn summary(definition: &Definition, value: i16) -> String {
    let (unit, verb, sides) = match definition.knob {
        Knob::Place(_) => ("tick", "is", ["further left", "further right"]),
        Knob::DeniseDelay(_) => ("tick", "shows", ["early", "late"]),
        Knob::AgnusDelay(_) => ("slot", "counts", ["early", "late"]),
        Knob::Position(_) | Knob::IgnoredBit(..) => return format!("{} at {}", definition.subject, X(value as u16)),
    };
    let (count, unit) = match value.abs() {
        ticks if unit == "tick" && ticks % 4 == 0 => (ticks / 4, "lores pixel"),
        count => (count, unit),
    };
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {verb} {count} {unit}{plural} {}", definition.subject, sides[usize::from(value > 0)])
}

/// Every value of every parameter. Denise's come once for OCS and ECS, and once for AGA.
pub static SETTINGS: LazyLock<Vec<Setting>> = LazyLock::new(|| {
    let mut all: Vec<Setting> = Vec::new();
    for definition in DEFINITIONS {
        let scopes: &[Scope] = match definition.knob {
            Knob::AgnusDelay(_) => &[("", "in Agnus, ", ALL)],
            _ if needs_aga(definition.name) => ONLY_AGA,
            _ => EITHER_SIDE_OF_AGA,
        };
        for &(prefix, words, on) in scopes {
            let parameter = all.len();
            all.extend(definition.values.iter().map(|&value| Setting {
                name: format!("{prefix}{}={value}", definition.name),
                summary: format!("{words}{}", summary(definition, value)),
                parameter,
                on,
                knob: definition.knob,
                value,
            }));
        }
    }
    for &(home, chipsets, reg, value, field) in MODE_BITS {
        let chip = if home == Home::Agnus { "Agnus" } else { "Denise" };
        for &(prefix, words, on) in if chipsets == AGA { ONLY_AGA } else { EITHER_SIDE_OF_AGA } {
            all.push(Setting {
                name: format!("{prefix}{chip}-ignores={field}").to_lowercase(),
                summary: format!("{words}{chip} acts as if {field}, bit {value} of {reg}, were zero"),
                parameter: all.len(),
                on,
                knob: Knob::IgnoredBit(home, reg),
                value,
            });
        }
    }
    all
});
