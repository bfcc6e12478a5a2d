//! Which chips a machine has, and its video standard.

use crate::Line;

/// One of the two display chips.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Chip {
    /// Denise, or AGA's Lisa.
    Denise,
    /// Agnus, or AGA's Alice.
    Agnus,
}

impl Chip {
    /// Denise, then Agnus.
    pub const ALL: [Self; 2] = [Self::Denise, Self::Agnus];

    /// Its name in lower case.
    pub fn key(self) -> &'static str {
        ["denise", "agnus"][self as usize]
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        ["Denise", "Agnus"][self as usize]
    }
}

/// A generation of Agnus or Denise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Chipset {
    /// The original chip set.
    Ocs,
    /// The enhanced chip set.
    Ecs,
    /// Alice and Lisa.
    Aga,
}

impl Chipset {
    /// Oldest first.
    pub const ALL: [Self; 3] = [Self::Ocs, Self::Ecs, Self::Aga];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["ocs", "ecs", "aga"][self as usize]
    }

    /// True for ECS and for AGA, which includes it.
    pub fn has_ecs(self) -> bool {
        self >= Self::Ecs
    }

    /// True for AGA alone.
    pub fn is_aga(self) -> bool {
        self == Self::Aga
    }
}

/// A video standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Video {
    /// 50 fields a second, with lines of 227 slots.
    Pal,
    /// 60 fields a second, with lines of 227 and 228 slots in turn.
    Ntsc,
}

impl Video {
    /// PAL, then NTSC.
    pub const ALL: [Self; 2] = [Self::Pal, Self::Ntsc];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["pal", "ntsc"][self as usize]
    }

    /// Lines in a long field. The short field of an interlaced pair has one fewer.
    pub fn lines(self) -> u16 {
        [313, 263][self as usize]
    }

    /// The last line of vertical blanking, on which every sprite channel fetches control words.
    pub fn reset_line(self) -> Line {
        Line([25, 20][self as usize])
    }
}

/// The two chips. Their generations may differ, as in an A500 with an ECS Agnus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Chips {
    /// Agnus's generation.
    pub agnus: Chipset,
    /// Denise's generation.
    pub denise: Chipset,
    /// The earliest OCS Denise: no half-brite, and sprites last one pixel past the window.
    pub a1000: bool,
    /// The standard of Agnus's beam.
    pub video: Video,
}

impl Chips {
    /// Two chips of one generation.
    pub fn new(chipset: Chipset, video: Video) -> Self {
        Self { agnus: chipset, denise: chipset, a1000: false, video }
    }

    /// The bits of a 24-bit colour that Denise drives: four a gun before AGA.
    pub fn rgb_mask(self) -> u32 {
        if self.denise.is_aga() { 0xff_ffff } else { 0xf0_f0f0 }
    }
}

/// A colour as it is shown: before AGA, each gun's four bits times 17.
pub fn displayed(sample: u32, rgb_mask: u32) -> u32 {
    let rgb = sample & rgb_mask;
    if rgb_mask & 1 == 0 { rgb | rgb >> 4 } else { rgb }
}
