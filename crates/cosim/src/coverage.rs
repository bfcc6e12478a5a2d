//! Functional coverage: which of the model's states, modes and rules a set of scenes exercises.

use crate::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant, Watch};
use ChannelState::{Compare, Fetch, Idle, Rearm, Shift};
use model::agnus::{Agnus, ChannelState, owner};
use model::denise::{Denise, FIELD_PLANES, Layer, Mode, Pixel, PixelWatch, collision_meaning};
use model::fields::{FetchMode, Resolution};
use model::rules::Zones;
use model::{Chipset, Row, Slot, Source, Transfer, Video};
use std::collections::BTreeSet;

/// Every way in which a channel's state can change, but for a register write during a fetch.
const TRANSITIONS: [(ChannelState, ChannelState); 11] = [
    (Idle, Fetch),
    (Fetch, Compare),
    (Fetch, Idle),
    (Fetch, Shift),
    (Compare, Shift),
    (Compare, Rearm),
    (Compare, Idle),
    (Shift, Rearm),
    (Shift, Idle),
    (Rearm, Fetch),
    (Idle, Compare),
];

type Feature = (&'static str, fn(&Mode, &Pixel) -> bool);

fn is_sprite(pixel: &Pixel) -> bool {
    matches!(pixel.layer, Layer::Sprite(_))
}

/// Modes, each with the test that a sample is drawn in it.
const FEATURES: [Feature; 15] = [
    ("dual playfield, 1 in front", |mode, pixel| {
        mode.dual && !mode.pf2_in_front && FIELD_PLANES.iter().all(|field| pixel.planes & field != 0)
    }),
    ("dual playfield, 2 in front", |mode, pixel| {
        mode.dual && mode.pf2_in_front && FIELD_PLANES.iter().all(|field| pixel.planes & field != 0)
    }),
    ("PF2OF other than 8", |mode, pixel| mode.dual && mode.pf2_offset != 8 && pixel.planes & FIELD_PLANES[1] != 0),
    ("half-brite", |mode, pixel| mode.is_half_brite() && pixel.planes & 0x20 != 0),
    ("KILLEHB", |mode, pixel| {
        !mode.is_half_brite() && mode.depth == 6 && !mode.ham && !mode.dual && pixel.planes & 0x20 != 0
    }),
    ("HAM6", |mode, pixel| mode.ham && mode.depth <= 6 && pixel.planes & 0x30 != 0),
    ("HAM8", |mode, pixel| mode.ham && mode.depth == 8 && pixel.planes & 3 != 0),
    ("sprite over HAM", |mode, pixel| mode.ham && is_sprite(pixel)),
    ("BPLAM", |mode, pixel| mode.bplam != 0 && matches!(pixel.layer, Layer::Playfield(_))),
    ("border blank", |mode, pixel| mode.border_blank && pixel.layer == Layer::Border),
    ("border sprites", |mode, pixel| mode.sprites_in.meets(Zones::BORDER) && is_sprite(pixel)),
    ("separate sprite banks", |mode, pixel| mode.sprite_bases[0] != mode.sprite_bases[1] && is_sprite(pixel)),
    ("SSCAN2", |mode, pixel| mode.fmode.sscan2 && is_sprite(pixel)),
    ("ECS super-hires pairs", |mode, pixel| mode.pairing.is_some() && pixel.planes != 0),
    ("24-bit colour", |mode, pixel| {
        mode.chipset.is_aga() && !mode.is_half_brite() && !mode.ham && (pixel.rgb ^ pixel.rgb >> 4) & 0x0f_0f0f != 0
    }),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Point {
    /// A channel, and an index into `TRANSITIONS`.
    Transition(u8, u8),
    /// A channel that wanted a slot did not get it.
    SlotLost(u8),
    Machine(Chipset, Video),
    Interlace,
    Depth(u8),
    Resolution(u8),
    SpriteResolution(u8),
    PlaneFetch(u8),
    SpriteFetch(u8),
    Feature(u8),
    Attached(u8),
    /// One sprite is in front of another.
    SpriteOver(u8, u8),
    /// A pair meets a playfield (0 single, 1 and 2 dual) that has this priority code.
    Priority(u8, u8, u8),
    Collision(u8),
}

impl Point {
    pub fn all() -> Vec<Self> {
        let mut all = Vec::new();
        all.extend((0..8).flat_map(|channel| (0..TRANSITIONS.len() as u8).map(move |n| Self::Transition(channel, n))));
        all.extend((0..8).map(Self::SlotLost));
        all.extend(Chipset::ALL.into_iter().flat_map(|chipset| Video::ALL.map(|video| Self::Machine(chipset, video))));
        all.push(Self::Interlace);
        all.extend((1..=8).map(Self::Depth));
        all.extend((0..3).flat_map(|n| [Self::Resolution(n), Self::SpriteResolution(n)]));
        all.extend((0..4).flat_map(|n| [Self::PlaneFetch(n), Self::SpriteFetch(n)]));
        all.extend((0..FEATURES.len() as u8).map(Self::Feature));
        all.extend((0..4).map(Self::Attached));
        all.extend((0..8).flat_map(|front| (front + 1..8).map(move |behind| Self::SpriteOver(front, behind))));
        all.extend(
            (0..3).flat_map(|field| {
                (0..8).flat_map(move |code| (0..4).map(move |pair| Self::Priority(pair, field, code)))
            }),
        );
        all.extend((0..15).map(Self::Collision));
        all
    }

    /// A word for what a scene with this point uses.
    pub fn tag(self) -> Option<String> {
        let words = match self {
            Self::SlotLost(_) => "stolen sprite slots",
            Self::Interlace => "interlace",
            Self::Depth(planes) => &format!("planes {planes}"),
            Self::Resolution(resolution) => ["lores", "hires", "shres"][usize::from(resolution)],
            Self::PlaneFetch(1..) | Self::SpriteFetch(1..) => "wide fetch",
            Self::SpriteResolution(_) => "sprites",
            Self::Attached(_) => "attached sprites",
            Self::Feature(index) => FEATURES[usize::from(index)].0.split(',').next()?,
            Self::Priority(..) | Self::SpriteOver(..) => "priority",
            Self::Collision(1..) => "sprite collisions",
            _ => return None,
        };
        Some(words.to_lowercase().replace(' ', "-"))
    }

    pub fn group(self) -> &'static str {
        match self {
            Self::Transition(..) | Self::SlotLost(_) => "sprite channels",
            Self::SpriteOver(..) | Self::Priority(..) => "priority",
            Self::Collision(_) => "collisions",
            _ => "modes",
        }
    }
}

impl std::fmt::Display for Point {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const RESOLUTIONS: [&str; 3] = ["lores", "hires", "super-hires"];
        match *self {
            Self::Transition(channel, n) => write!(
                f,
                "channel {channel}: {:?} to {:?}",
                TRANSITIONS[usize::from(n)].0,
                TRANSITIONS[usize::from(n)].1
            ),
            Self::SlotLost(channel) => write!(f, "channel {channel}: a slot lost to bitplanes"),
            Self::Machine(chipset, video) => {
                write!(f, "{} on {}", chipset.name().to_uppercase(), video.name().to_uppercase())
            }
            Self::Interlace => write!(f, "a short interlaced field"),
            Self::Depth(planes) => write!(f, "{planes} planes"),
            Self::Resolution(n) => write!(f, "{} playfield", RESOLUTIONS[usize::from(n)]),
            Self::SpriteResolution(n) => write!(f, "{} sprites", RESOLUTIONS[usize::from(n)]),
            Self::PlaneFetch(code) => write!(f, "plane fetch mode {code:02b}"),
            Self::SpriteFetch(code) => write!(f, "sprite fetch mode {code:02b}"),
            Self::Feature(n) => f.write_str(FEATURES[usize::from(n)].0),
            Self::Attached(pair) => write!(f, "pair {pair} attached"),
            Self::SpriteOver(front, behind) => write!(f, "sprite {front} over sprite {behind}"),
            Self::Priority(pair, field, code) => write!(
                f,
                "pair {pair} against {} with code {code}",
                ["a single playfield", "playfield 1", "playfield 2"][usize::from(field)]
            ),
            Self::Collision(bit) => write!(f, "CLXDAT bit {bit}: {}", collision_meaning(bit.into())),
        }
    }
}

#[derive(Default)]
struct Collector {
    hit: BTreeSet<Point>,
    states: [ChannelState; 8],
    /// Samples like the last one add nothing.
    last: Option<Pixel>,
}

impl Watch for Collector {
    fn slot(&mut self, row: Row, slot: Slot, transfer: &Transfer, agnus: &Agnus) {
        let states = agnus.sprites.channels.map(|channel| channel.state);
        if row.frame >= 0 && states != self.states {
            let changes = (0..).zip(self.states.into_iter().zip(states));
            self.hit.extend(changes.filter_map(|(n, change)| {
                Some(Point::Transition(n, TRANSITIONS.iter().position(|&known| known == change)? as u8))
            }));
        }
        self.states = states;
        if let Some((n, _)) = owner(slot)
            && matches!(states[n], Fetch | Shift)
            && agnus.sprites.enabled
            && !agnus.sprites.fmode.sscan2
            && !matches!(transfer.source, Source::Sprite(_))
        {
            self.hit.insert(Point::SlotLost(n as u8));
        }
        if slot == Slot(0) && row.line == agnus.beam.last_line() && row.line.0 + 1 < agnus.beam.video.lines() {
            self.hit.insert(Point::Interlace);
        }
    }
}

impl PixelWatch for Collector {
    fn pixel(&mut self, pixel: &Pixel, _: u16, denise: &Denise) {
        if self.last.replace(*pixel) == Some(*pixel) {
            return;
        }
        let mode = denise.mode();
        let hit = &mut self.hit;
        let code = |fetch: FetchMode| fetch as u8;
        let number = |resolution: Resolution| resolution as u8;
        hit.extend(
            (0..).zip(FEATURES).filter(|(_, (_, applies))| applies(mode, pixel)).map(|(n, _)| Point::Feature(n)),
        );
        hit.extend((0..15).filter(|bit| pixel.hits >> bit & 1 != 0).map(Point::Collision));
        if pixel.planes != 0 {
            hit.extend([
                Point::Depth(mode.depth),
                Point::Resolution(number(mode.resolution)),
                Point::PlaneFetch(code(mode.fmode.planes)),
            ]);
        }
        let present = || (0..8u8).filter(|&n| pixel.sprites.of(n.into()) != 0);
        let Some(front) = present().next() else { return };
        if let Layer::Sprite(sprite) = pixel.layer {
            hit.extend([
                Point::SpriteResolution(number(mode.sprite_resolution)),
                Point::SpriteFetch(code(mode.fmode.sprites)),
            ]);
            if sprite.attached {
                hit.insert(Point::Attached(front / 2));
            }
            hit.extend(present().skip(1).filter(|_| !sprite.attached).map(|behind| Point::SpriteOver(front, behind)));
        }
        let fields = if mode.dual { [0, FIELD_PLANES[0], FIELD_PLANES[1]] } else { [0xff, 0, 0] };
        for (field, planes) in (0..).zip(fields).filter(|(_, planes)| pixel.planes & planes != 0) {
            hit.insert(Point::Priority(front / 2, field, mode.priorities[usize::from(planes != FIELD_PLANES[0])]));
        }
    }
}

/// The points that a program hits.
pub fn measure(stimulus: &Stimulus) -> BTreeSet<Point> {
    let mut model_run = ModelRun::new(stimulus, Variant::default());
    let mut line = LineTrace::default();
    let mut collector = Collector::default();
    while model_run.run_line(&mut line)
        && line.row < (Row { frame: -1, line: model::Line(stimulus.chips.video.lines() - 1) })
    {}
    while model_run.watch_line(&mut line, &mut collector) {}
    collector.hit.insert(Point::Machine(stimulus.chips.denise, stimulus.chips.video));
    collector.hit
}
