//! The facts of Denise and Lisa.

use super::{Delay, DeniseDelays, IgnoredBits, pixels};
use crate::fields::Resolution;
use crate::{Chips, Chipset, X};
use std::ops::{BitOr, BitOrAssign};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeniseRules {
    pub chipset: Chipset,
    pub delays: DeniseDelays,

    /// Where a strobe puts the counter.
    pub restart: X,
    /// STRLONG holds the counter for one lores pixel.
    pub strlong_holds: bool,
    /// Lores pixels after horizontal blanking that are still black.
    pub black_after_blanking: u16,
    /// Where the border that BPL1DAT ends comes back, if that is before blanking.
    pub early_border: Option<X>,
    pub ignored_bits: IgnoredBits,
    /// BPL1DAT does not end the border during the colour burst.
    pub deaf_in_burst: bool,
    /// DIWHIGH's 70 and 35 ns bits count.
    pub fine_window: bool,
    /// DIWSTRT and DIWSTOP each cancel only their own half of DIWHIGH, not both.
    pub diwhigh_per_edge: bool,
    /// Where the window's start equals its stop, the start wins.
    pub empty_window_opens: bool,
    /// Ticks by which a blanked border's edges come before the window's.
    pub blank_lead: u16,
    /// Ticks by which the window's start and stop lie further right: for all, and for sprites and BPLAM besides.
    pub window_edges: [i16; 2],
    pub sprite_edges: [i16; 2],
    pub bplam_edges: [i16; 2],

    pub playfield_in: Zones,
    /// Where pixels change the HAM hold colour.
    pub ham_in: Zones,
    /// Without BRDSPRT.
    pub sprites_in: Zones,
    pub planes_hide_sprites_in: Zones,
    pub has_brdsprt: bool,

    /// How a DMA fetch fills a sprite's buffer in each fetch mode.
    pub sprite_fetch: [Fill; 4],
    pub plane_fetch: [Fill; 4],
    /// How a Copper or CPU write fills either.
    pub manual_write: [Fill; 4],
    /// The bits of FMODE that a sprite's buffer heeds.
    pub sprite_width_bits: u16,
    /// A sprite's buffer keeps all 64 bits of its fill. Otherwise it keeps what the mode is wide.
    pub keeps_whole_fill: bool,
    /// The back 32 bits of a sprite's shifter feed the front in every mode, not only at 64 pixels.
    pub halves_always_linked: bool,
    /// How long after a match the shifter takes the buffer.
    pub shifter_load: Delay,
    /// Ticks that are added to every sprite's position.
    pub sprite_offset: i16,
    /// Which of SPRxCTL's bits 4:3 count, as ticks: in lores and hires, and in super-hires.
    pub fine_position: [u16; 2],
    /// A new position can match in the tick in which it arrives.
    pub matches_on_arrival: bool,
    /// With SPRES 00, BPLCON0's SHRES bit halves the width of sprite pixels.
    pub shres_narrows_sprites: bool,
    pub even_sprite_attaches: bool,
    /// Of an attached pair, the odd sprite gives the two high colour bits.
    pub odd_sprite_is_high: bool,
    pub lowest_pair_in_front: bool,
    /// A playfield can hide a sprite even where the other playfield covers it.
    pub rear_field_hides: bool,

    /// BPU is taken at BPL1DAT and masks the outputs. Otherwise it says which shifters load.
    pub latches_depth: bool,
    /// BPLCON1 waits for the next BPL1DAT.
    pub latches_scroll: bool,
    pub scroll_origin: ScrollOrigin,
    /// A lores playfield comes a tick late.
    pub lores_lags: bool,
    /// Ticks by which a lores, a hires and a super-hires playfield lie further right.
    pub playfield_offsets: [i16; 3],
    /// From this PF2P on, plane 5 of a single playfield overrides the others.
    pub plane_5_wins_from: u8,
    /// The planes that are left when it does.
    pub plane_5_keeps: u8,
    /// From this depth on, a dual playfield with priority code 5 to 7 is drawn as COLOR00.
    pub illegal_code_blanks_from: u8,
    /// From this depth on, HAM with dual playfield takes the dual-playfield index as its operand.
    pub ham_heeds_dual_from: u8,
    pub bplam_on_ham_operand: bool,
    /// The lowest bit of the gun that each of HAM's codes 1 to 3 replaces.
    pub ham_guns: [u32; 3],
    /// A sprite's colour becomes the one that HAM modifies.
    pub ham_holds_sprites: bool,
    pub has_half_brite: bool,
    /// What plane 6 does with KILLEHB, or on a chip without half-brite.
    pub plane_6_unhalved: Plane6,
    /// What is left in plane 6's shifter does after BPU has dropped.
    pub plane_6_beyond_depth: Plane6,
    pub half_brite_bit_before_bplam: bool,
    /// Half-brite reads only entries 0 to 31, even for pixels that it does not halve.
    pub half_brite_folds: bool,
    pub half_brite_on_sprites: bool,
    /// How super-hires pixels share a palette entry, if they do.
    pub pairing: Option<Pairing>,
    pub pairs_sprites: bool,
    pub pairs_border: bool,
    /// How many sprites show while pixels are paired.
    pub sprites_while_paired: u16,

    /// Where odd and even planes collide with each other.
    pub planes_collide_in: Zones,
    /// Where sprites collide with each other and with the plane data, whether they show or not.
    pub sprites_collide_in: Zones,
    /// Where BRDSPRT makes them do so too.
    pub brdsprt_collides_in: Zones,
    /// Where they collide against plane value 0, as they also do wherever else they show.
    pub sprites_meet_zero_in: Zones,
    /// The CLXDAT bits that they can set there.
    pub zero_collision_bits: u16,
    /// Collisions are tested in the last of every so many ticks.
    pub collision_step: u16,
    /// One matching plane is enough for the odd or even planes to count.
    pub any_plane_matches: bool,
    /// In a single playfield the odd planes count only where the even ones match too.
    pub odd_planes_need_even: bool,
    /// The bits of CLXDAT that stay set until it is read.
    pub clxdat_keeps: u16,
    /// The bits that always read 1.
    pub clxdat_ones: u16,
    /// CLXDAT is cleared as a read ends. Otherwise a read that is held sees it cleared.
    pub clears_after_read: bool,
}

/// A set of the stretches into which blanking, the window and BPL1DAT divide a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Zones(u8);

impl Zones {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(!0);
    pub const BLANKING: Self = Self(1);
    /// Outside the window.
    pub const BORDER: Self = Self(1 << 1);
    /// Inside the window, before the line's first BPL1DAT. It looks like the border.
    pub const EMPTY_WINDOW: Self = Self(1 << 2);
    /// Inside the window, after it.
    pub const WINDOW: Self = Self(1 << 3);
    /// All that comes after the line's first BPL1DAT.
    pub const AFTER_BPL1DAT: Self = Self(1 << 4);
    /// After BPL1DAT, the border's last lores pixel before the window.
    pub const LEFT_EDGE: Self = Self(1 << 5);
    /// After BPL1DAT, the border's first lores pixel after the window.
    pub const RIGHT_EDGE: Self = Self(1 << 6);
    pub const VISIBLE: Self = Self(Self::BORDER.0 | Self::EMPTY_WINDOW.0 | Self::WINDOW.0);

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline]
    pub fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    pub fn remove(&mut self, other: Self) {
        self.0 &= !other.0;
    }
}

impl BitOr for Zones {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Zones {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// The four words that a transfer leaves in a 64-bit buffer, leftmost first.
pub type Fill = [Word; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Zero,
    /// The word that was written or addressed.
    Own,
    /// The word at the address ORed with twice this number. So a misaligned pointer repeats words.
    Ored(u8),
    /// The word so many places on in a memory burst, which wraps around after eight bytes.
    Burst(u8),
    /// The word that crossed the bus before.
    Stale,
}

/// What the scroll delay counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScrollOrigin {
    Counter,
    /// The counter, moved to the last BPL1DAT write by up to a quarter of a fetch.
    NearBpl1dat,
    Bpl1dat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane6 {
    Halves,
    Ignored,
    /// It selects palette entries 32 to 63.
    Selects,
}

/// Two super-hires pixels a and b look up entry a + 4b, and each shows two bits of every gun.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pairing {
    /// Ticks from a to b.
    pub distance: u16,
    /// The upper two bits show for this many ticks, then the lower two.
    pub half_ticks: u16,
}

/// A depth or priority code that no register can hold.
pub const NEVER: u8 = u8::MAX;

impl DeniseRules {
    /// True if sprites or BPLAM have a window of their own.
    #[inline]
    pub fn has_own_edges(&self) -> bool {
        self.sprite_edges != [0; 2] || self.bplam_edges != [0; 2]
    }

    pub fn playfield_offset(&self, bplcon0: u16) -> i16 {
        self.playfield_offsets[Resolution::of(bplcon0, self.chipset) as usize]
    }

    pub fn of(chips: Chips) -> Self {
        use Word::{Ored, Own, Stale, Zero};
        let chipset = chips.denise;
        let ecs = chipset.has_ecs();
        let aga = chipset.is_aga();
        let narrow = [Own, Zero, Own, Zero];
        let fetch = [narrow, [Own, Ored(1), Own, Ored(1)], [Own; 4], [Own, Ored(1), Ored(2), Ored(3)]];
        let colliding = Zones::WINDOW | Zones::LEFT_EDGE.only_if(!aga);
        Self {
            chipset,
            delays: DeniseDelays::of(chipset),

            restart: X(2),
            strlong_holds: false,
            black_after_blanking: 0,
            early_border: None,
            ignored_bits: IgnoredBits::default(),
            deaf_in_burst: !ecs,
            fine_window: aga,
            diwhigh_per_edge: false,
            empty_window_opens: false,
            blank_lead: 0,
            window_edges: [0; 2],
            sprite_edges: [0; 2],
            bplam_edges: [0; 2],

            playfield_in: Zones::WINDOW,
            ham_in: Zones::WINDOW,
            sprites_in: Zones::WINDOW | Zones::RIGHT_EDGE.only_if(chips.a1000),
            planes_hide_sprites_in: Zones::WINDOW,
            has_brdsprt: aga,

            sprite_fetch: fetch,
            plane_fetch: fetch,
            manual_write: [narrow, [Own; 4], [Stale, Own, Own, Own], [Stale, Own, Own, Own]],
            sprite_width_bits: 0x000c,
            keeps_whole_fill: true,
            halves_always_linked: false,
            shifter_load: pixels(0.0),
            sprite_offset: 0,
            fine_position: [[0, 0], [0, 2], [3, 3]][chipset as usize],
            matches_on_arrival: true,
            shres_narrows_sprites: ecs,
            even_sprite_attaches: false,
            odd_sprite_is_high: true,
            lowest_pair_in_front: true,
            rear_field_hides: true,

            latches_depth: false,
            latches_scroll: false,
            scroll_origin: ScrollOrigin::Counter,
            lores_lags: false,
            playfield_offsets: [0; 3],
            plane_5_wins_from: if aga { NEVER } else { 5 },
            plane_5_keeps: 0x10,
            illegal_code_blanks_from: if aga { NEVER } else { 0 },
            ham_heeds_dual_from: if aga { NEVER } else { 0 },
            bplam_on_ham_operand: false,
            ham_guns: [0, 16, 8],
            ham_holds_sprites: false,
            has_half_brite: !chips.a1000,
            plane_6_unhalved: if aga { Plane6::Selects } else { Plane6::Ignored },
            plane_6_beyond_depth: if aga { Plane6::Selects } else { Plane6::Halves },
            half_brite_bit_before_bplam: false,
            half_brite_folds: false,
            half_brite_on_sprites: false,
            pairing: (chipset == Chipset::Ecs).then_some(Pairing { distance: 2, half_ticks: 2 }),
            pairs_sprites: true,
            pairs_border: false,
            sprites_while_paired: 4,

            planes_collide_in: colliding,
            sprites_collide_in: colliding,
            brdsprt_collides_in: Zones::NONE,
            sprites_meet_zero_in: Zones::NONE,
            zero_collision_bits: 0x7ffe,
            collision_step: 1,
            any_plane_matches: false,
            odd_planes_need_even: true,
            clxdat_keeps: 0x7fff,
            clxdat_ones: 0x8000,
            clears_after_read: true,
        }
    }
}
