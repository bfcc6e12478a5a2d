//! When a write shows: the first pixel that sees each new value.
//!
//! For a write in slot c, a delay of `at(n)` means X = 2c + n/4. Sprite and scroll comparators run
//! one lores pixel behind the picture, so what steers them has that pixel added.

use crate::model::{Chipset, Quirk, Quirks};

/// In ticks from the start of the slot's output, which is X = 2c − 2.
#[derive(Clone, Copy, Debug)]
pub struct Delays {
    pub color: u16,
    pub sprite_data: u16,
    pub sprite_arm: u16,
    pub sprite_position: u16,
    pub border_end: u16,
    pub plane_data: u16,
    pub scroll: u16,
    pub mode: u16,
    pub half_brite: u16,
    pub bplcon3: u16,
    pub border_blank: u16,
    pub sprite_banks: u16,
    pub bplam: u16,
    pub fmode: u16,
    pub window: u16,
    pub diwhigh: u16,
    pub clxcon: u16,
    pub clxdat_read: u16,
}

/// One lores pixel, in ticks.
pub const PIXEL: i16 = 4;
const HALF_PIXEL: i16 = 2;

pub const fn at(ticks_after_2c: i16) -> u16 {
    (2 * PIXEL + ticks_after_2c) as u16
}

impl Delays {
    pub fn new(chipset: Chipset, quirks: Quirks) -> Self {
        let aga = chipset.is_aga();
        let half_on_aga = if aga { HALF_PIXEL } else { 0 };
        let when = |quirk: Quirk, ticks: i16| if quirks.has(quirk) { ticks } else { 0 };
        let (data, position) = if aga && quirks.has(Quirk::AgaHalfPixelSprites) {
            (-HALF_PIXEL, PIXEL + HALF_PIXEL)
        } else {
            (PIXEL, PIXEL)
        };
        let arm = match () {
            () if quirks.has(Quirk::LateArming) => 2 * PIXEL,
            () if quirks.has(Quirk::EarlyArming) => 0,
            () => data,
        };
        let release = match chipset {
            _ if quirks.has(Quirk::EarlySpriteRelease) => 0,
            _ if quirks.has(Quirk::LateSpriteRelease) => 2 * PIXEL,
            Chipset::Ocs => 2 * PIXEL,
            Chipset::Ecs | Chipset::Aga => PIXEL + half_on_aga,
        };
        let mode = 2 * PIXEL + when(Quirk::LateModeWrites, 2 * PIXEL) - when(Quirk::EarlyModeWrites, 2 * PIXEL);
        let bplcon3 = 2 * PIXEL - when(Quirk::EarlyBplcon3, 2 * PIXEL);
        let (banks, bplam) =
            if quirks.has(Quirk::Bplcon4OneDelay) { (PIXEL, PIXEL) } else { (-HALF_PIXEL, PIXEL + HALF_PIXEL) };
        let late_diwhigh = chipset == Chipset::Ecs && !quirks.has(Quirk::EarlyDiwhigh);
        Self {
            color: at(when(Quirk::LateAgaColor, half_on_aga)),
            sprite_data: at(data - when(Quirk::LateShifterLoad, PIXEL) + PIXEL),
            sprite_arm: at(arm + PIXEL),
            sprite_position: at(position + PIXEL),
            border_end: at(release),
            plane_data: at(2 * PIXEL + PIXEL),
            scroll: at(2 * PIXEL + PIXEL),
            mode: at(mode),
            half_brite: at(mode + half_on_aga - when(Quirk::EarlyModeWrites, half_on_aga)),
            bplcon3: at(bplcon3),
            border_blank: at(bplcon3 - when(Quirk::EarlyBplcon3, 1)),
            sprite_banks: at(banks),
            bplam: at(bplam),
            fmode: at(PIXEL + HALF_PIXEL),
            window: at(2 * PIXEL),
            diwhigh: at(if late_diwhigh { 3 * PIXEL } else { 2 * PIXEL }),
            clxcon: at(2 * PIXEL - when(Quirk::EarlyClxcon, 2 * PIXEL)),
            clxdat_read: when(Quirk::LateClxdatRead, 4 * PIXEL) as u16,
        }
    }
}
