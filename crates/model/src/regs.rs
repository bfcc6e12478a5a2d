//! Custom chip register addresses and their names.

use std::fmt;
use std::sync::LazyLock;

/// A register, as its offset from $DFF000.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(pub u16);

/// One of the four registers that each sprite has in Denise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpriteReg {
    Pos,
    Ctl,
    Data,
    Datb,
}

/// The half of a pointer that a write replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    High,
    Low,
}

impl Half {
    /// `pointer` after this half has been written. Bit 0 does not exist.
    pub fn write(self, pointer: u32, value: u16) -> u32 {
        match self {
            Self::High => u32::from(value) << 16 | pointer & 0xffff,
            Self::Low => pointer & !0xffff | u32::from(value & !1),
        }
    }
}

macro_rules! registers {
    ($($name:ident = $at:literal),* $(,)?) => {
        impl Reg { $(pub const $name: Reg = Reg($at);)* }
        const SINGLE: &[(&str, u16)] = &[$((stringify!($name), $at)),*];
    };
}

registers! {
    BLTDDAT = 0x000, DMACONR = 0x002, VPOSR = 0x004, VHPOSR = 0x006, DSKDATR = 0x008,
    JOY0DAT = 0x00a, JOY1DAT = 0x00c, CLXDAT = 0x00e, ADKCONR = 0x010, POT0DAT = 0x012,
    POT1DAT = 0x014, POTGOR = 0x016, SERDATR = 0x018, DSKBYTR = 0x01a, INTENAR = 0x01c,
    INTREQR = 0x01e, DSKPTH = 0x020, DSKPTL = 0x022, DSKLEN = 0x024, DSKDAT = 0x026,
    REFPTR = 0x028, VPOSW = 0x02a, VHPOSW = 0x02c, COPCON = 0x02e, SERDAT = 0x030,
    SERPER = 0x032, POTGO = 0x034, JOYTEST = 0x036, STREQU = 0x038, STRVBL = 0x03a,
    STRHOR = 0x03c, STRLONG = 0x03e, BLTCON0 = 0x040, BLTCON1 = 0x042, BLTAFWM = 0x044,
    BLTALWM = 0x046, BLTCPTH = 0x048, BLTCPTL = 0x04a, BLTBPTH = 0x04c, BLTBPTL = 0x04e,
    BLTAPTH = 0x050, BLTAPTL = 0x052, BLTDPTH = 0x054, BLTDPTL = 0x056, BLTSIZE = 0x058,
    BLTCON0L = 0x05a, BLTSIZV = 0x05c, BLTSIZH = 0x05e, BLTCMOD = 0x060, BLTBMOD = 0x062,
    BLTAMOD = 0x064, BLTDMOD = 0x066, BLTCDAT = 0x070, BLTBDAT = 0x072, BLTADAT = 0x074,
    DENISEID = 0x07c, DSKSYNC = 0x07e, COP1LCH = 0x080, COP1LCL = 0x082, COP2LCH = 0x084,
    COP2LCL = 0x086, COPJMP1 = 0x088, COPJMP2 = 0x08a, COPINS = 0x08c, DIWSTRT = 0x08e,
    DIWSTOP = 0x090, DDFSTRT = 0x092, DDFSTOP = 0x094, DMACON = 0x096, CLXCON = 0x098,
    INTENA = 0x09a, INTREQ = 0x09c, ADKCON = 0x09e, BPLCON0 = 0x100, BPLCON1 = 0x102,
    BPLCON2 = 0x104, BPLCON3 = 0x106, BPL1MOD = 0x108, BPL2MOD = 0x10a, BPLCON4 = 0x10c,
    CLXCON2 = 0x10e, HTOTAL = 0x1c0, HSSTOP = 0x1c2, HBSTRT = 0x1c4, HBSTOP = 0x1c6,
    VTOTAL = 0x1c8, VSSTOP = 0x1ca, VBSTRT = 0x1cc, VBSTOP = 0x1ce, BEAMCON0 = 0x1dc,
    HSSTRT = 0x1de, VSSTRT = 0x1e0, HCENTER = 0x1e2, DIWHIGH = 0x1e4, FMODE = 0x1fc,
    NOOP = 0x1fe,
}

/// Every register with its name.
pub static NAMES: LazyLock<Vec<(String, Reg)>> = LazyLock::new(|| {
    let mut all: Vec<(String, Reg)> = SINGLE.iter().map(|&(name, at)| (name.into(), Reg(at))).collect();
    let mut run = |prefix: String, suffixes: &[&str], first: Reg| {
        all.extend((0..).zip(suffixes).map(|(i, s)| (format!("{prefix}{s}"), first.plus(i))));
    };
    for n in 0..8 {
        run(format!("BPL{}", n + 1), &["PTH", "PTL"], Reg::plane_pointer(n));
        run(format!("BPL{}", n + 1), &["DAT"], Reg::plane_data(n));
        run(format!("SPR{n}"), &["PTH", "PTL"], Reg::sprite_pointer(n));
        run(format!("SPR{n}"), &["POS", "CTL", "DATA", "DATB"], Reg::sprite(n, SpriteReg::Pos));
    }
    for n in 0..4 {
        run(format!("AUD{n}"), &["LCH", "LCL", "LEN", "PER", "VOL", "DAT"], Reg(0xa0 + 16 * n));
    }
    for n in 0..32 {
        run(format!("COLOR{n:02}"), &[""], Reg::color(n));
    }
    all
});

impl Reg {
    /// The register `words` addresses further on.
    pub const fn plus(self, words: u16) -> Self {
        Self(self.0 + 2 * words)
    }

    /// The two writes that set the pointer whose high half this is.
    pub fn pointer_writes(self, address: u32) -> [(Self, u16); 2] {
        [(self, (address >> 16) as u16), (self.plus(1), address as u16)]
    }

    /// BPLnPTH; planes count from 0 here.
    pub const fn plane_pointer(plane: usize) -> Self {
        Self(0x0e0 + 4 * plane as u16)
    }

    /// BPLnDAT; planes count from 0 here.
    pub const fn plane_data(plane: usize) -> Self {
        Self(0x110 + 2 * plane as u16)
    }

    /// SPRnPTH.
    pub const fn sprite_pointer(sprite: usize) -> Self {
        Self(0x120 + 4 * sprite as u16)
    }

    /// SPRnPOS, SPRnCTL, SPRnDATA or SPRnDATB.
    pub const fn sprite(sprite: usize, which: SpriteReg) -> Self {
        Self(0x140 + 8 * sprite as u16 + 2 * which as u16)
    }

    /// COLORnn.
    pub const fn color(index: usize) -> Self {
        Self(0x180 + 2 * index as u16)
    }

    /// The index of this register in an array of `count` entries, `stride` bytes apart.
    fn index_in(self, first: u16, stride: u16, count: u16) -> Option<usize> {
        let index = self.0.wrapping_sub(first) / stride;
        (index < count).then_some(index.into())
    }

    /// Which half of a pointer this is.
    pub fn half(self) -> Half {
        if self.0 & 2 == 0 { Half::High } else { Half::Low }
    }

    /// The plane, if this is a BPLnPTH or BPLnPTL.
    pub fn as_plane_pointer(self) -> Option<usize> {
        self.index_in(0x0e0, 4, 8)
    }

    /// The plane, if this is a BPLnDAT.
    #[inline]
    pub fn as_plane_data(self) -> Option<usize> {
        self.index_in(0x110, 2, 8)
    }

    /// The sprite, if this is a SPRnPTH or SPRnPTL.
    pub fn as_sprite_pointer(self) -> Option<usize> {
        self.index_in(0x120, 4, 8)
    }

    /// The sprite, and which of its registers this is.
    #[inline]
    pub fn as_sprite(self) -> Option<(usize, SpriteReg)> {
        use SpriteReg::{Ctl, Data, Datb, Pos};
        Some((self.index_in(0x140, 8, 8)?, [Pos, Ctl, Data, Datb][usize::from(self.0 >> 1 & 3)]))
    }

    /// The index, if this is a COLORnn.
    #[inline]
    pub fn as_color(self) -> Option<usize> {
        self.index_in(0x180, 2, 32)
    }

    /// True for the addresses that tell Denise of a new line.
    #[inline]
    pub fn is_strobe(self) -> bool {
        (Self::STREQU..=Self::STRLONG).contains(&self)
    }

    /// True if Denise may answer this address. At any other it must leave the read bus alone, since every chip's
    /// output is ORed onto it.
    #[inline]
    pub fn is_read_from_denise(self) -> bool {
        matches!(self, Self::JOY0DAT | Self::JOY1DAT | Self::CLXDAT | Self::DENISEID) || self.as_color().is_some()
    }

    /// True if Agnus answers this address.
    #[inline]
    pub fn is_read_from_agnus(self) -> bool {
        matches!(self, Self::DMACONR | Self::VPOSR | Self::VHPOSR)
    }

    /// Looks a name up, in either letter case.
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, reg)| reg)
    }
}

impl fmt::Display for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMES.iter().find(|(_, reg)| reg == self) {
            Some((name, _)) => f.pad(name),
            None => f.pad(&format!("${:03x}", self.0)),
        }
    }
}

/// Bit `n` of a register value.
pub fn bit(value: u16, n: u32) -> bool {
    value >> n & 1 != 0
}

/// Bits `high` down to `low` of a register value.
pub fn bits(value: u16, high: u32, low: u32) -> u16 {
    value >> low & ((1 << (high - low + 1)) - 1)
}
