//! Register fields that both chips decode: BPLCON0's depth and resolution, FMODE, the window.

use crate::regs::{bit, bits};
use crate::{Chipset, Column, Line, Reg};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Resolution {
    #[default]
    Lores,
    Hires,
    Shres,
}

impl Resolution {
    /// SHRES beats HIRES, and exists from ECS on.
    pub fn of(bplcon0: u16, chipset: Chipset) -> Self {
        match (bit(bplcon0, 6) && chipset.has_ecs(), bit(bplcon0, 15)) {
            (true, _) => Self::Shres,
            (false, true) => Self::Hires,
            (false, false) => Self::Lores,
        }
    }

    /// The width of a pixel in ticks.
    pub fn ticks(self) -> u16 {
        4 >> self as u16
    }
}

/// BPLCON0's BPU field, whose fourth bit exists on AGA only.
pub fn bpu(bplcon0: u16, chipset: Chipset) -> u8 {
    bits(bplcon0, 14, 12) as u8 + 8 * u8::from(bit(bplcon0, 4) && chipset.is_aga())
}

/// How much one fetch moves: a two-bit field of FMODE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FetchMode {
    /// 00: 16 bits.
    #[default]
    Word,
    /// 01: 32 bits over the wide bus.
    Wide,
    /// 10: 32 bits in two page-mode accesses.
    Paged,
    /// 11: 64 bits.
    Quad,
}

impl FetchMode {
    fn of(code: u16) -> Self {
        [Self::Word, Self::Wide, Self::Paged, Self::Quad][usize::from(code)]
    }

    pub fn words(self) -> u16 {
        [1, 2, 2, 4][self as usize]
    }

    pub fn bytes(self) -> u32 {
        2 * u32::from(self.words())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fmode {
    pub sscan2: bool,
    pub bscan2: bool,
    pub sprites: FetchMode,
    pub planes: FetchMode,
}

impl Fmode {
    pub fn decode(value: u16) -> Self {
        Self {
            sscan2: bit(value, 15),
            bscan2: bit(value, 14),
            sprites: FetchMode::of(bits(value, 3, 2)),
            planes: FetchMode::of(bits(value, 1, 0)),
        }
    }
}

/// One corner of the display window: DIWSTRT or DIWSTOP with its half of DIWHIGH.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Corner {
    low: u16,
    high: Option<u16>,
}

impl Corner {
    fn line(self, implied_bit_8: bool, high_bits: u16) -> Line {
        Line(self.high.map_or(implied_bit_8.into(), |high| high & high_bits) << 8 | self.low >> 8)
    }

    fn column(self, implied_bit_8: bool, fine: bool) -> Column {
        let x = u16::from(self.high.map_or(implied_bit_8, |high| bit(high, 5))) << 8 | self.low & 0xff;
        Column(4 * x + self.high.filter(|_| fine).map_or(0, |high| bits(high, 4, 3)))
    }
}

/// DIWSTRT, DIWSTOP and DIWHIGH.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WindowRegs {
    start: Corner,
    stop: Corner,
}

impl WindowRegs {
    /// DIWHIGH holds only until DIWSTRT or DIWSTOP is next written. With `per_edge`, such a write
    /// cancels it for its own corner alone.
    pub fn write(&mut self, reg: Reg, value: u16, per_edge: bool) {
        let (written, other) = match reg {
            Reg::DIWSTRT => (&mut self.start, &mut self.stop),
            Reg::DIWSTOP => (&mut self.stop, &mut self.start),
            _ => return (self.start.high, self.stop.high) = (Some(value & 0xff), Some(value >> 8)),
        };
        *written = Corner { low: value, high: None };
        if !per_edge {
            other.high = None;
        }
    }

    /// The first line of the window, and the first line below it. `high_bits` of DIWHIGH count.
    pub fn lines(&self, high_bits: u16) -> (Line, Line) {
        (self.start.line(false, high_bits), self.stop.line(!bit(self.stop.low, 15), high_bits))
    }

    /// The first column of the window, and the first column right of it.
    pub fn columns(&self, fine: bool) -> (Column, Column) {
        (self.start.column(false, fine), self.stop.column(true, fine))
    }
}
