//! The quirks that change a write delay. Each value of a range has a name of its own.
//!
//! A write in slot c comes in as X = 2c is drawn.

use super::{AGA, ALL, Definition, ECS, FROM_ECS, OCS, RETIRED, agnus, denise};
use crate::model::rules::{LisaRules, pixels};

/// On AGA a real machine has settled KILLEHB's delay, so it does not move with the priorities.
fn bplcon2(lisa: &mut LisaRules, delay: f32) {
    lisa.delays.bplcon2 = pixels(delay);
    if !lisa.chipset.is_aga() {
        lisa.delays.killehb = pixels(delay);
    }
}

#[rustfmt::skip]
pub const QUIRKS: &[Definition] = &[
    // Colours
    denise("early-aga-color", AGA,
        "an AGA colour write shows half a lores pixel early, from X = 2c",
        |lisa| lisa.delays.color = pixels(0.0)),
    denise("late-aga-color", RETIRED,
        "an AGA colour write shows half a lores pixel later than on OCS, which is what the hardware does",
        |_| {}),

    // Sprites in Denise
    denise("early-arming", ALL,
        "DATA arms an idle sprite from X = 2c",
        |lisa| lisa.delays.sprite_arm = pixels(0.0)),
    denise("late-arming", ALL,
        "DATA arms an idle sprite from X = 2c + 2",
        |lisa| lisa.delays.sprite_arm = pixels(2.0)),
    denise("aga-half-pixel-sprites", AGA,
        "on AGA, sprite data counts from 2c - 0.5 and positions from 2c + 1.5",
        |lisa| {
            lisa.delays.sprite_data = pixels(-0.5);
            lisa.delays.sprite_arm = pixels(-0.5);
            lisa.delays.sprite_position = pixels(1.5);
        }),
    denise("aga-position-delay-2", AGA,
        "on AGA, POS and CTL count from X = 2c + 2",
        |lisa| lisa.delays.sprite_position = pixels(2.0)),

    // BPL1DAT
    denise("early-sprite-release", ALL,
        "BPL1DAT ends the border from X = 2c",
        |lisa| { lisa.delays.sprite_release = pixels(0.0); lisa.delays.playfield_release = pixels(0.0); lisa.delays.blank_release = pixels(0.0) }),
    denise("ocs-release-delay-1", OCS,
        "on OCS, BPL1DAT ends the border from X = 2c + 1",
        |lisa| { lisa.delays.sprite_release = pixels(1.0); lisa.delays.playfield_release = pixels(1.0); lisa.delays.blank_release = pixels(1.0) }),
    denise("late-sprite-release", ECS,
        "on ECS, BPL1DAT ends the border from X = 2c + 2",
        |lisa| { lisa.delays.sprite_release = pixels(2.0); lisa.delays.playfield_release = pixels(2.0); lisa.delays.blank_release = pixels(2.0) }),
    denise("aga-release-delay-1", AGA,
        "on AGA, BPL1DAT lets sprites show from X = 2c + 1",
        |lisa| lisa.delays.sprite_release = pixels(1.0)),
    denise("late-aga-release", AGA,
        "on AGA, BPL1DAT ends the border from X = 2c + 2",
        |lisa| { lisa.delays.sprite_release = pixels(2.0); lisa.delays.playfield_release = pixels(2.0); lisa.delays.blank_release = pixels(2.0) }),
    denise("bplam-starts-with-planes", AGA,
        "BPLAM colours the window only with the first plane pixel, from X = 2c + 3",
        |lisa| lisa.delays.playfield_release = pixels(3.0)),

    // BPLCON0 to BPLCON4
    denise("early-mode-writes", ALL,
        "BPLCON0 counts from X = 2c",
        |lisa| { lisa.delays.bplcon0 = pixels(0.0); lisa.delays.half_brite = pixels(0.0) }),
    denise("bplcon0-delay-1", ALL,
        "BPLCON0 counts from X = 2c + 1",
        |lisa| { lisa.delays.bplcon0 = pixels(1.0); lisa.delays.half_brite = pixels(1.0) }),
    denise("bplcon2-delay-0", ALL,
        "BPLCON2 counts from X = 2c",
        |lisa| bplcon2(lisa, 0.0)),
    denise("bplcon2-delay-1", ALL,
        "BPLCON2 counts from X = 2c + 1",
        |lisa| bplcon2(lisa, 1.0)),
    denise("bplcon2-delay-3", ALL,
        "BPLCON2 counts from X = 2c + 3",
        |lisa| bplcon2(lisa, 3.0)),
    denise("late-mode-writes", ALL,
        "BPLCON2 counts from X = 2c + 4",
        |lisa| bplcon2(lisa, 4.0)),
    denise("killehb-delay-2", AGA,
        "on AGA, KILLEHB counts from X = 2c + 2",
        |lisa| lisa.delays.killehb = pixels(2.0)),
    denise("early-killehb", AGA,
        "on AGA, KILLEHB counts two lores pixels early, from a tick before X = 2c",
        |lisa| lisa.delays.killehb = pixels(-0.25)),
    denise("early-bplcon3", FROM_ECS,
        "BPLCON3 acts two lores pixels early, and border blanking a tick before that",
        |lisa| { lisa.delays.bplcon3 = pixels(0.0); lisa.delays.border_blank = pixels(-0.25) }),
    denise("bplcon3-delay-0", FROM_ECS,
        "BPLCON3 counts from X = 2c",
        |lisa| { lisa.delays.bplcon3 = pixels(0.0); lisa.delays.border_blank = pixels(0.0) }),
    denise("bplcon3-delay-0.5", AGA,
        "on AGA, BPLCON3 counts from X = 2c + 0.5",
        |lisa| { lisa.delays.bplcon3 = pixels(0.5); lisa.delays.border_blank = pixels(0.5) }),
    denise("bplcon3-delay-1", FROM_ECS,
        "BPLCON3 counts from X = 2c + 1",
        |lisa| { lisa.delays.bplcon3 = pixels(1.0); lisa.delays.border_blank = pixels(1.0) }),
    denise("bplcon4-one-delay", AGA,
        "sprite banks and BPLAM change together, from X = 2c + 1",
        |lisa| { lisa.delays.sprite_banks = pixels(1.0); lisa.delays.bplam = pixels(1.0) }),

    // The window and collisions
    denise("early-diwhigh", ECS,
        "an ECS DIWHIGH write acts one lores pixel early, from X = 2c + 2",
        |lisa| lisa.delays.diwhigh = pixels(2.0)),
    denise("early-clxcon", ALL,
        "CLXCON and CLXCON2 act two lores pixels early, from X = 2c",
        |lisa| lisa.delays.clxcon = pixels(0.0)),
    denise("clxcon-delay-1", ALL,
        "CLXCON and CLXCON2 act one lores pixel early, from X = 2c + 1",
        |lisa| lisa.delays.clxcon = pixels(1.0)),
    denise("clxdat-read-delay-1", ALL,
        "a CLXDAT read takes and clears the bits one lores pixel later",
        |lisa| lisa.delays.clxdat_read = pixels(-1.0)),
    denise("clxdat-read-delay-2", ALL,
        "a CLXDAT read takes and clears the bits two lores pixels later",
        |lisa| lisa.delays.clxdat_read = pixels(0.0)),
    denise("clxdat-read-delay-3", ALL,
        "a CLXDAT read takes and clears the bits three lores pixels later",
        |lisa| lisa.delays.clxdat_read = pixels(1.0)),
    denise("late-clxdat-read", ALL,
        "a CLXDAT read takes and clears the bits four lores pixels later",
        |lisa| lisa.delays.clxdat_read = pixels(2.0)),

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
