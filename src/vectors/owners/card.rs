//! One card of the owners' disk, and what it shows.

use crate::scene;
use cosim::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant};
use cosim::picture::{Area, Picture, render};
use hdl::error::Result;
use model::{Chipset, Line, Quirk, Quirks, Reg};
use serde::Deserialize;
use serde_json::json;
use std::sync::{Arc, LazyLock};

/// As in `card.s`.
pub const DIGITS: u32 = 0x9000;
/// The CPU reads before the card and after it. The second value is shown.
pub const READ_LINES: [Line; 2] = [Line(45), Line(184)];
/// The part of the picture that holds the card, all of which a television shows.
pub const AREA: Area = Area { columns: 512..1792, lines: 52..188 };

#[derive(Deserialize)]
pub struct Read {
    reg: String,
    pub mask: u16,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Card {
    /// For a card without quirks.
    pub about: String,
    pub quirks: Vec<Quirk>,
    pub chipsets: Vec<Chipset>,
    pub reads: Option<Read>,
    copper: String,
    data: String,
}

#[derive(Deserialize)]
struct File {
    card: Vec<Card>,
}

pub static CARDS: LazyLock<Vec<Card>> = LazyLock::new(|| {
    toml::from_str::<File>(include_str!("cards.toml")).expect("cards.toml is part of the build, and tested").card
});

#[derive(PartialEq, Eq)]
pub enum Shown {
    Picture(Picture),
    Digits(u16),
}

impl Read {
    pub fn register(&self) -> Reg {
        Reg::named(&self.reg).unwrap_or(Reg::NOOP)
    }
}

impl Card {
    /// Its second frame is like every later one.
    pub fn stimulus(&self, chipset: Chipset) -> Result<Stimulus> {
        let listing = include_str!("card.s").replace("; The card goes here.\n", &self.copper) + &self.data;
        let reads = self.reads.iter().flat_map(|read| READ_LINES.map(|line| json!({"reg": read.reg, "line": line})));
        let scene = json!({
            "format": 1, "chipset": chipset, "frames": 2, "lines": AREA.lines.end, "clxdat": "never",
            "memory": [{"at": "$1000", "listing": listing}],
            "writes": [{"reg": "COP1LC", "value": "$1000"}, {"reg": "COPCON", "value": 2}, {"reg": "DMACON", "value": "$8380"}],
            "reads": Vec::from_iter(reads),
        });
        Ok(Arc::unwrap_or_clone(scene::parse("card.s", &scene.to_string(), None)?.stimulus))
    }

    pub fn shown(&self, stimulus: &Stimulus, quirks: Quirks) -> Shown {
        let Some(read) = &self.reads else { return Shown::Picture(render(stimulus, quirks).picture) };
        let mut model = ModelRun::new(stimulus, Variant::with(quirks));
        let mut line = LineTrace::default();
        while model.run_line(&mut line) && (line.row.frame, line.row.line) != (1, READ_LINES[1]) {}
        let of_agnus = line.bus.iter().find(|transfer| transfer.is_cpu()).map_or(0, |transfer| transfer.value());
        let of_denise = line.reads.first().map_or(0, |read| read.value);
        Shown::Digits((of_agnus | of_denise) & read.mask)
    }
}
