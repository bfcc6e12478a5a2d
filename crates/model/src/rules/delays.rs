//! When a register write takes effect: one row a register, one column a chipset.

use crate::Chipset;

/// How far right of X = 2c a write in slot c first shows, in ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delay(i16);

/// A delay in lores pixels, of which a tick is a quarter.
pub const fn pixels(lores: f32) -> Delay {
    Delay((4.0 * lores) as i16)
}

impl Delay {
    /// The picture is drawn a slot behind the bus, so the write comes in as X = 2c − 2 is drawn.
    const PICTURE_LAG: i16 = 8;
    /// Sprite positions and scroll values are compared one lores pixel before their effect shows.
    const COMPARATOR_LAG: u16 = 4;

    /// Ticks until the picture has reached the place.
    pub fn for_picture(self) -> u16 {
        (Self::PICTURE_LAG + self.0) as u16
    }

    /// Ticks until the comparators have reached the place.
    pub fn for_comparators(self) -> u16 {
        self.for_picture() + Self::COMPARATOR_LAG
    }

    /// No write can show before the picture has it.
    pub fn later_by(self, ticks: i16) -> Self {
        Self((self.0 + ticks).max(-Self::PICTURE_LAG))
    }

    pub fn minus(self, other: Self) -> Self {
        self.later_by(-other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeniseDelays {
    pub color: Delay,
    pub sprite_data: Delay,
    /// SPRxDATA arms its sprite.
    pub sprite_arm: Delay,
    pub sprite_position: Delay,
    /// BPL1DAT lets sprites show and collide.
    pub sprite_release: Delay,
    /// BPL1DAT lets the playfield replace the border.
    pub playfield_release: Delay,
    /// BPL1DAT ends a blanked border.
    pub blank_release: Delay,
    /// The first match that can load the plane shifters.
    pub plane_data: Delay,
    pub bplcon0: Delay,
    /// BPLCON0's say in half-brite.
    pub half_brite: Delay,
    pub bplcon1: Delay,
    pub bplcon2: Delay,
    /// BPLCON2's say in half-brite.
    pub killehb: Delay,
    pub bplcon3: Delay,
    /// BPLCON3's BRDRBLNK.
    pub border_blank: Delay,
    /// BPLCON4's low byte.
    pub sprite_banks: Delay,
    /// BPLCON4's high byte.
    pub bplam: Delay,
    pub fmode: Delay,
    /// DIWSTRT and DIWSTOP.
    pub window: Delay,
    pub diwhigh: Delay,
    pub clxcon: Delay,
    /// A read takes and clears what has gathered left of this place.
    pub clxdat_read: Delay,
}

impl DeniseDelays {
    #[rustfmt::skip]
    pub fn of(chipset: Chipset) -> Self {
        let row = |ocs: f32, ecs: f32, aga: f32| pixels([ocs, ecs, aga][chipset as usize]);
        Self {
            //                      OCS   ECS   AGA
            color:             row( 0.0,  0.0,  0.5),
            sprite_data:       row( 1.0,  1.0,  1.0),
            sprite_arm:        row( 1.0,  1.0,  1.0),
            sprite_position:   row( 1.0,  1.0,  1.0),
            sprite_release:    row( 2.0,  1.0,  1.5),
            playfield_release: row( 2.0,  1.0,  1.5),
            blank_release:     row( 2.0,  1.0,  1.5),
            plane_data:        row( 2.0,  2.0,  2.0),
            bplcon0:           row( 2.0,  2.0,  2.0),
            half_brite:        row( 2.0,  2.0,  2.5),
            bplcon1:           row( 2.0,  2.0,  2.0),
            bplcon2:           row( 2.0,  2.0,  2.0),
            killehb:           row( 2.0,  2.0,  1.75),
            bplcon3:           row( 2.0,  2.0,  2.0),
            border_blank:      row( 2.0,  2.0,  2.0),
            sprite_banks:      row(-0.5, -0.5, -0.5),
            bplam:             row( 1.5,  1.5,  1.5),
            fmode:             row( 1.5,  1.5,  1.5),
            window:            row( 2.0,  2.0,  2.0),
            diwhigh:           row( 3.0,  3.0,  2.0),
            clxcon:            row( 2.0,  2.0,  2.0),
            clxdat_read:       row(-2.0, -2.0, -2.0),
        }
    }
}

/// In slots: a delay of n governs the nth slot after the write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AgnusDelays {
    /// COPCON, COP1LC and COP2LC.
    pub copper_register: u16,
    pub copper_jump: u16,
    pub copen_set: u16,
    pub copen_cleared: u16,
    pub blten: u16,
    pub spren_set: u16,
    pub spren_cleared: u16,
    /// SPRxPOS and SPRxCTL, written by the Copper or the CPU.
    pub sprite_control: u16,
    pub sprite_fmode: u16,
    /// A fetch before the write has arrived overwrites it.
    pub pointer: u16,
    /// BPLEN gates the fetches of a run.
    pub bplen_fetches: u16,
    /// BPLEN starts and interrupts runs.
    pub bplen_runs: u16,
    pub bplcon0: u16,
    pub plane_fmode: u16,
    pub modulo: u16,
    /// The old DDFSTRT no longer matches.
    pub ddfstrt_lost: u16,
    pub ddfstrt: u16,
    pub ddfstop: u16,
    /// DIWSTRT, DIWSTOP and DIWHIGH.
    pub window: u16,
}

impl AgnusDelays {
    #[rustfmt::skip]
    pub fn of(chipset: Chipset) -> Self {
        let row = |ocs: u16, ecs: u16, aga: u16| [ocs, ecs, aga][chipset as usize];
        Self {
            //                 OCS ECS AGA
            copper_register: row(1, 1, 1),
            copper_jump:     row(3, 3, 3),
            copen_set:       row(2, 2, 2),
            copen_cleared:   row(2, 2, 2),
            blten:           row(2, 2, 2),
            spren_set:       row(4, 4, 4),
            spren_cleared:   row(3, 3, 3),
            sprite_control:  row(2, 2, 2),
            sprite_fmode:    row(2, 2, 2),
            pointer:         row(2, 2, 2),
            bplen_fetches:   row(3, 3, 3),
            bplen_runs:      row(5, 4, 4),
            bplcon0:         row(4, 4, 4),
            plane_fmode:     row(2, 2, 2),
            modulo:          row(2, 2, 2),
            ddfstrt_lost:    row(4, 4, 4),
            ddfstrt:         row(5, 5, 5),
            ddfstop:         row(6, 6, 6),
            window:          row(4, 4, 4),
        }
    }
}
