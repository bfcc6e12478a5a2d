//! Which of the blitter's registers a blit has changed, so that their last writes no longer give their values.

use model::Reg;
use model::regs::bit;

/// A bit for each register, and two for what channel B keeps beside its own.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Stale(u32);

const SHIFTED_B: u32 = 1 << 30;
const PREVIOUS_B: u32 = 1 << 31;

const fn of(reg: Reg) -> u32 {
    1 << ((reg.0 - Reg::BLTCON0.0) / 2)
}

/// Both halves.
const fn pointer(high: Reg) -> u32 {
    3 * of(high)
}

const CONTROL: u32 = of(Reg::BLTCON0) | of(Reg::BLTCON1);
const LINE_POINTERS: u32 = of(Reg::BLTAPTL) | pointer(Reg::BLTCPTH) | pointer(Reg::BLTDPTH);

/// Each channel's bit in BLTCON0, its pointer, and its data.
const CHANNELS: [(u32, u32, u32); 4] = [
    (11, pointer(Reg::BLTAPTH), of(Reg::BLTADAT)),
    (10, pointer(Reg::BLTBPTH), of(Reg::BLTBDAT) | SHIFTED_B),
    (9, pointer(Reg::BLTCPTH), of(Reg::BLTCDAT)),
    (8, pointer(Reg::BLTDPTH), 0),
];

impl Stale {
    /// No preamble can set these.
    pub const INSIDE_B: Self = Self(SHIFTED_B | PREVIOUS_B);

    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// What a blit with these control words changes.
    pub fn after(con0: u16, con1: u16) -> Self {
        let used = CHANNELS.into_iter().filter(|&(enable, ..)| bit(con0, enable));
        let of_line = if bit(con1, 0) { CONTROL | LINE_POINTERS | SHIFTED_B } else { 0 };
        Self(used.fold(of_line | PREVIOUS_B, |all, (_, pointer, data)| all | pointer | data))
    }

    /// What any blit may change.
    pub fn after_any() -> Self {
        Self::after(u16::MAX, u16::MAX)
    }

    /// `con1` is BLTCON1 at the time.
    pub fn write(&mut self, reg: Reg, con1: u16) {
        self.0 &= !of(reg);
        if reg == Reg::BLTBDAT {
            let inputs = of(Reg::BLTCON1) | if con1 >> 12 == 0 { 0 } else { PREVIOUS_B };
            self.0 = self.0 & !Self::INSIDE_B.0 | if self.0 & inputs == 0 { 0 } else { SHIFTED_B };
        }
    }

    /// A blit has run on both sides, and its start has cleared the word that B shifts in.
    pub fn start(&mut self) {
        self.0 &= !PREVIOUS_B;
    }

    /// True if a blit with these control words would use a stale register.
    pub fn spoils(self, con0: u16, con1: u16) -> bool {
        let is_line = bit(con1, 0);
        let data_of_b = if is_line { of(Reg::BLTBDAT) } else { SHIFTED_B };
        // A source counts if turning it over changes some minterm.
        let sources = [(4, 0x0f, of(Reg::BLTADAT)), (2, 0x33, data_of_b), (1, 0x55, of(Reg::BLTCDAT))];
        let mut needed = CONTROL | if is_line { LINE_POINTERS | of(Reg::BLTADAT) } else { 0 };
        for (channel, (enable, pointer, _)) in CHANNELS.into_iter().enumerate() {
            if bit(con0, enable) {
                needed |= if is_line { 0 } else { pointer };
            } else if let Some(&(distance, terms, data)) = sources.get(channel)
                && (con0 ^ con0 >> distance) & terms != 0
            {
                needed |= data;
            }
        }
        self.0 & needed != 0
    }
}

#[test]
fn a_blit_is_spoiled_only_by_what_it_uses() {
    const COPY_A: u16 = 0x09f0;
    let mut stale = Stale::after(COPY_A, 0);
    for reg in [Reg::BLTAPTH, Reg::BLTAPTL, Reg::BLTDPTH] {
        stale.write(reg, 0);
        assert!(stale.spoils(COPY_A, 0));
    }
    stale.write(Reg::BLTDPTL, 0);
    assert!(!stale.spoils(COPY_A, 0) && !stale.spoils(0x0100, 0) && stale.spoils(0x01f0, 0));
    stale.write(Reg::BLTBDAT, 0x4000);
    assert!(stale.spoils(0x01cc, 0x4000));
    stale.write(Reg::BLTBDAT, 0x4000);
    assert!(!stale.spoils(0x01cc, 0x4000));
}
