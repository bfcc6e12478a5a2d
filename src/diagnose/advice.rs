//! Where in a design a quirk usually sits.

use model::{Home, Quirk};

/// By a word of the quirk's name. The first that fits counts.
#[rustfmt::skip]
const IN_AGNUS: &[(&[&str], &str)] = &[
    (&["vsync", "equalising", "fields", "varbeamen"], "the sync generator, and the BEAMCON0 bits that steer it"),
    (&["vhposr"], "where the beam counters are put on the data bus, which a CPU's read reaches half a slot after its grant"),
    (&["old-b", "fill-", "line-error", "single-dot", "blten", "cpu-wins"], "the blitter's state machine and its data path"),
    (&["ntsc", "last-line"], "the beam counters, and what they tell the DMA channels"),
    (&["skip", "copjmp", "copen", "jump"], "the Copper's state machine"),
    (&["dmacon", "spren"], "the path from DMACON to the channels' enables"),
    (&["pointer", "modulo"], "the pointer registers, and the adder that steps them"),
    (&["ddf", "bplen", "planes", "run", "window", "bplcon0", "hard", "limits", "line-end"], "the bitplane sequencer, which starts and stops the fetches"),
    (&["sprite", "slot", "control", "vstop"], "the sprite DMA channels"),
];

#[rustfmt::skip]
const IN_DENISE: &[(&[&str], &str)] = &[
    (&["collision", "clx", "matches", "meets", "odd-planes"], "the collision logic and its inputs"),
    (&["ham"], "the HAM decoder, and the colour that it holds"),
    (&["attach"], "where a pair of sprites becomes a colour index"),
    (&["priority", "plane-5", "hide"], "the priority logic between sprites and playfields"),
    (&["bplam"], "where BPLAM is XORed into the colour index, and what gates it"),
    (&["ehb", "half-brite", "plane-6", "color", "bank"], "the palette, and the index that goes into it"),
    (&["release", "bpl1dat", "border", "blank", "burst-ignored"], "the border latch that BPL1DAT clears, and the blanking"),
    (&["window", "diw", "edge"], "the comparators of the horizontal window"),
    (&["wide", "fetch", "fmode", "paged", "stale"], "where a wide fetch or write fills a data register"),
    (&["shres"], "the super-hires path"),
    (&["sprite", "position", "arming", "shifter"], "the sprites' position comparators and shifters"),
    (&["playfield", "plane", "scroll", "depth", "bplcon1"], "the bitplane shifters and their scroll comparators"),
    (&["counter", "strlong"], "the horizontal counter, and the strobe that restarts it"),
];

pub fn look_at(quirk: Quirk) -> &'static str {
    let by_word = |areas: &[(&[&str], &'static str)]| {
        areas.iter().find(|(words, _)| words.iter().any(|word| quirk.name().contains(word))).map(|&(_, area)| area)
    };
    exact(quirk).unwrap_or_else(|| match quirk.home() {
        Home::Agnus => by_word(IN_AGNUS).unwrap_or("Agnus's register writes, and the DMA channels that they steer"),
        Home::Denise | Home::Both => {
            by_word(IN_DENISE).unwrap_or("the path from the register bus to where this write is used")
        }
    })
}

fn exact(quirk: Quirk) -> Option<&'static str> {
    Some(match quirk.name() {
        "priority-inversion" => {
            "the sprite priority encoder, which picks one of the four pairs: it must test pair 0 (sprites 0 and 1) first"
        }
        "attach-order" => {
            "where an attached pair's colour index is put together: from the top, {odd DATB, odd DATA, even DATB, even DATA}"
        }
        "missing-gap" => {
            "the sprite DMA channel's VSTOP compare: on line VSTOP itself it must stop and fetch POS and CTL"
        }
        "fmode-ignored" => {
            "where SPRxDATA and SPRxDATB are latched: FMODE bits 3:2 must select 16, 32, 32 or 64 bits of the fetch"
        }
        "late-shifter-load" => {
            "the sprite shifter's load signal: a delay belongs after the shifter, not before its load"
        }
        "border-collisions" => "the sprite inputs of the collision logic, which the display window must gate",
        "shallow-stealing" => "the DMA arbiter: sprites must yield for as long as the bitplane sequencer runs",
        _ => return None,
    })
}
