//! The quirks that change a write delay. Each value of a range has a name of its own.
//!
//! A write in slot c comes in as X = 2c is drawn.

use super::{AGA, ALL, Definition, ECS, FROM_ECS, OCS, agnus, denise};
use crate::rules::{DeniseRules, pixels};

/// On AGA a real machine has settled KILLEHB's delay, so it does not move with the priorities.
fn bplcon2(denise: &mut DeniseRules, delay: f32) {
    denise.delays.bplcon2 = pixels(delay);
    if !denise.chipset.is_aga() {
        denise.delays.killehb = pixels(delay);
    }
}

#[rustfmt::skip]
pub const QUIRKS: &[Definition] = &[
    // Colours
    denise("early-aga-color", AGA,
        "an AGA colour write shows half a lores pixel early, from X = 2c",
        |denise| denise.delays.color = pixels(0.0)),

    // Sprites in Denise
    denise("early-arming", ALL,
        "DATA arms an idle sprite from X = 2c",
        |denise| denise.delays.sprite_arm = pixels(0.0)),
    denise("late-arming", ALL,
        "DATA arms an idle sprite from X = 2c + 2",
        |denise| denise.delays.sprite_arm = pixels(2.0)),
    denise("aga-half-pixel-sprites", AGA,
        "on AGA, sprite data counts from 2c - 0.5 and positions from 2c + 1.5",
        |denise| {
            denise.delays.sprite_data = pixels(-0.5);
            denise.delays.sprite_arm = pixels(-0.5);
            denise.delays.sprite_position = pixels(1.5);
        }),
    denise("aga-position-delay-2", AGA,
        "on AGA, POS and CTL count from X = 2c + 2",
        |denise| denise.delays.sprite_position = pixels(2.0)),

    // BPL1DAT
    denise("early-sprite-release", ALL,
        "BPL1DAT ends the border from X = 2c",
        |denise| { denise.delays.sprite_release = pixels(0.0); denise.delays.playfield_release = pixels(0.0); denise.delays.blank_release = pixels(0.0) }),
    denise("ocs-release-delay-1", OCS,
        "on OCS, BPL1DAT ends the border from X = 2c + 1",
        |denise| { denise.delays.sprite_release = pixels(1.0); denise.delays.playfield_release = pixels(1.0); denise.delays.blank_release = pixels(1.0) }),
    denise("late-sprite-release", ECS,
        "on ECS, BPL1DAT ends the border from X = 2c + 2",
        |denise| { denise.delays.sprite_release = pixels(2.0); denise.delays.playfield_release = pixels(2.0); denise.delays.blank_release = pixels(2.0) }),
    denise("aga-release-delay-1", AGA,
        "on AGA, BPL1DAT lets sprites show from X = 2c + 1",
        |denise| denise.delays.sprite_release = pixels(1.0)),
    denise("late-aga-release", AGA,
        "on AGA, BPL1DAT ends the border from X = 2c + 2",
        |denise| { denise.delays.sprite_release = pixels(2.0); denise.delays.playfield_release = pixels(2.0); denise.delays.blank_release = pixels(2.0) }),
    denise("bplam-starts-with-planes", AGA,
        "BPLAM colours the window only with the first plane pixel, from X = 2c + 3",
        |denise| denise.delays.playfield_release = pixels(3.0)),

    // BPLCON0 to BPLCON4
    denise("early-mode-writes", ALL,
        "BPLCON0 counts from X = 2c",
        |denise| { denise.delays.bplcon0 = pixels(0.0); denise.delays.half_brite = pixels(0.0) }),
    denise("bplcon0-delay-1", ALL,
        "BPLCON0 counts from X = 2c + 1",
        |denise| { denise.delays.bplcon0 = pixels(1.0); denise.delays.half_brite = pixels(1.0) }),
    denise("bplcon2-delay-0", ALL,
        "BPLCON2 counts from X = 2c",
        |denise| bplcon2(denise, 0.0)),
    denise("bplcon2-delay-1", ALL,
        "BPLCON2 counts from X = 2c + 1",
        |denise| bplcon2(denise, 1.0)),
    denise("bplcon2-delay-3", ALL,
        "BPLCON2 counts from X = 2c + 3",
        |denise| bplcon2(denise, 3.0)),
    denise("late-mode-writes", ALL,
        "BPLCON2 counts from X = 2c + 4",
        |denise| bplcon2(denise, 4.0)),
    denise("killehb-delay-2", AGA,
        "on AGA, KILLEHB counts from X = 2c + 2",
        |denise| denise.delays.killehb = pixels(2.0)),
    denise("early-killehb", AGA,
        "on AGA, KILLEHB counts two lores pixels early, from a tick before X = 2c",
        |denise| denise.delays.killehb = pixels(-0.25)),
    denise("early-bplcon3", FROM_ECS,
        "BPLCON3 acts two lores pixels early, and border blanking a tick before that",
        |denise| { denise.delays.bplcon3 = pixels(0.0); denise.delays.border_blank = pixels(-0.25) }),
    denise("bplcon3-delay-0", FROM_ECS,
        "BPLCON3 counts from X = 2c",
        |denise| { denise.delays.bplcon3 = pixels(0.0); denise.delays.border_blank = pixels(0.0) }),
    denise("bplcon3-delay-0.5", AGA,
        "on AGA, BPLCON3 counts from X = 2c + 0.5",
        |denise| { denise.delays.bplcon3 = pixels(0.5); denise.delays.border_blank = pixels(0.5) }),
    denise("bplcon3-delay-1", FROM_ECS,
        "BPLCON3 counts from X = 2c + 1",
        |denise| { denise.delays.bplcon3 = pixels(1.0); denise.delays.border_blank = pixels(1.0) }),
    denise("bplcon4-one-delay", AGA,
        "sprite banks and BPLAM change together, from X = 2c + 1",
        |denise| { denise.delays.sprite_banks = pixels(1.0); denise.delays.bplam = pixels(1.0) }),

    // The window and collisions
    denise("early-diwhigh", ECS,
        "an ECS DIWHIGH write acts one lores pixel early, from X = 2c + 2",
        |denise| denise.delays.diwhigh = pixels(2.0)),
    denise("early-clxcon", ALL,
        "CLXCON and CLXCON2 act two lores pixels early, from X = 2c",
        |denise| denise.delays.clxcon = pixels(0.0)),
    denise("clxcon-delay-1", ALL,
        "CLXCON and CLXCON2 act one lores pixel early, from X = 2c + 1",
        |denise| denise.delays.clxcon = pixels(1.0)),
    denise("clxdat-read-delay-1", ALL,
        "a CLXDAT read takes and clears the bits one lores pixel later",
        |denise| denise.delays.clxdat_read = pixels(-1.0)),
    denise("clxdat-read-delay-2", ALL,
        "a CLXDAT read takes and clears the bits two lores pixels later",
        |denise| denise.delays.clxdat_read = pixels(0.0)),
    denise("clxdat-read-delay-3", ALL,
        "a CLXDAT read takes and clears the bits three lores pixels later",
        |denise| denise.delays.clxdat_read = pixels(1.0)),
    denise("late-clxdat-read", ALL,
        "a CLXDAT read takes and clears the bits four lores pixels later",
        |denise| denise.delays.clxdat_read = pixels(2.0)),

    // Sprite DMA
    agnus("immediate-dmacon", ALL,
        "DMACON governs the very next sprite slot",
        |agnus| { agnus.delays.spren_set = 1; agnus.delays.spren_cleared = 1 }),
    agnus("early-spren", ALL,
        "DMACON governs a sprite slot two slots on",
        |agnus| { agnus.delays.spren_set = 2; agnus.delays.spren_cleared = 2 }),
    agnus("spren-delay-3", ALL,
        "setting SPREN governs a sprite slot three slots on, as clearing it does",
        |agnus| { agnus.delays.spren_set = 3; agnus.delays.spren_cleared = 3 }),
    agnus("spren-delay-4", ALL,
        "clearing SPREN needs four slots to govern a sprite slot, as setting it does",
        |agnus| { agnus.delays.spren_set = 4; agnus.delays.spren_cleared = 4 }),
    agnus("immediate-control-writes", ALL,
        "POS and CTL govern the very next sprite slot",
        |agnus| { agnus.delays.sprite_control = 1; agnus.delays.sprite_fmode = 1 }),
    agnus("control-delay-3", ALL,
        "POS and CTL need three slots to govern a sprite slot",
        |agnus| agnus.delays.sprite_control = 3),
    agnus("late-control-writes", ALL,
        "POS and CTL need four slots to govern a sprite slot",
        |agnus| agnus.delays.sprite_control = 4),
    agnus("pointer-write-used", ALL,
        "a pointer write in the slot before a fetch is used, not lost",
        |agnus| agnus.delays.pointer = 1),

    // Bitplane DMA
    agnus("early-modulo", ALL,
        "a modulo write in the slot before a last fetch counts for that fetch",
        |agnus| agnus.delays.modulo = 1),
    agnus("late-modulo", ALL,
        "a modulo write needs four slots to count for a last fetch",
        |agnus| agnus.delays.modulo = 4),
    agnus("bplen-delay-4", ALL,
        "BPLEN needs four slots to govern a plane fetch",
        |agnus| agnus.delays.bplen_fetches = 4),
    agnus("bplen-delay-5", ALL,
        "BPLEN needs five slots to govern a plane fetch",
        |agnus| { agnus.delays.bplen_fetches = 5; agnus.delays.bplen_runs = 5 }),
    agnus("window-delay-5", ALL,
        "DIWSTRT and DIWSTOP need five slots to govern a run",
        |agnus| agnus.delays.window = 5),
    agnus("window-delay-6", ALL,
        "DIWSTRT and DIWSTOP need six slots to govern a run",
        |agnus| agnus.delays.window = 6),
    agnus("early-plane-control", ALL,
        "BPLCON0 governs the very next plane fetch",
        |agnus| agnus.delays.bplcon0 = 1),
    agnus("late-plane-control", ALL,
        "BPLCON0 needs six slots to govern a plane fetch, not four",
        |agnus| agnus.delays.bplcon0 = 6),
];
