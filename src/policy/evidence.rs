//! Who backs the model against each quirk, who backs the quirk, and what follows from that.

use model::{Quirk, Quirks};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

/// What it means for a core to have a quirk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The witnesses show that the hardware does otherwise. It fails a core.
    Departure,
    /// They leave it open. It fails a core only under `--strict`.
    Disputed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Witness {
    /// Somebody's published observation of a real Amiga.
    Machine,
    /// Any of Commodore's documents.
    Specification,
    Winuae6,
    /// Any earlier UAE.
    Winuae5,
    Vamiga,
    Copperline,
    /// F. Requin's Verilog Denise.
    Requin,
}

impl Witness {
    pub fn name(self) -> &'static str {
        match self {
            Self::Machine => "a real machine",
            Self::Specification => "Commodore",
            Self::Winuae6 => "WinUAE 6",
            Self::Winuae5 => "older UAE",
            Self::Vamiga => "vAmiga",
            Self::Copperline => "Copperline",
            Self::Requin => "Requin's Denise",
        }
    }

    /// All versions of UAE count as one source.
    pub fn source(self) -> Self {
        if self == Self::Winuae5 { Self::Winuae6 } else { self }
    }
}

/// What a witness says, and where.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(untagged)]
pub enum Testimony {
    /// The name of a stored observation or picture, to which a test holds both sides.
    Stored(String),
    /// A place in a text that was read.
    Read { read: String },
}

pub type Side = BTreeMap<Witness, Testimony>;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    /// A scene of the suite that shows the quirk.
    pub scene: String,
    /// Its row in `docs/disputed.md`.
    pub case: Option<u8>,
    #[serde(default)]
    pub model: Side,
    #[serde(default)]
    pub quirk: Side,
    /// Stored observations that seem to settle the case, each with why it does not.
    #[serde(default)]
    pub despite: BTreeMap<String, String>,
}

impl Evidence {
    /// A real machine settles a case. Without one, a core fails only if two independent sources
    /// back the model and none backs the quirk. Copperline was calibrated against the other
    /// emulators, so it can second them, but cannot keep a case open on its own.
    pub fn severity(&self) -> Severity {
        let sources: BTreeSet<Witness> = self.model.keys().map(|witness| witness.source()).collect();
        let is_contested = self.quirk.keys().any(|&witness| witness != Witness::Copperline);
        if sources.contains(&Witness::Machine) || (sources.len() >= 2 && !is_contested) {
            Severity::Departure
        } else {
            Severity::Disputed
        }
    }

    /// Who backs the model, best first.
    pub fn backers(&self) -> Vec<&'static str> {
        self.model.keys().map(|witness| witness.name()).collect()
    }

    /// Both sides in a few words.
    pub fn in_words(&self) -> String {
        let names = |side: &Side| {
            if side.is_empty() {
                "nobody".into()
            } else {
                side.keys().map(|witness| witness.name()).collect::<Vec<_>>().join(", ")
            }
        };
        let sides = format!("for the model: {}; for the quirk: {}", names(&self.model), names(&self.quirk));
        self.despite.iter().fold(sides, |text, (name, why)| format!("{text}; not settled by {name}, since {why}"))
    }

    /// Each witness with its source, the model's first.
    pub fn testimonies(&self) -> Vec<String> {
        let mut all = Vec::new();
        for (side, witnesses) in [("for the model", &self.model), ("for the quirk", &self.quirk)] {
            for (witness, testimony) in witnesses {
                let source = match testimony {
                    Testimony::Stored(name) | Testimony::Read { read: name }
                        if FILE.observations.contains_key(name) =>
                    {
                        FILE.observations[name].clone()
                    }
                    Testimony::Stored(name) => format!("its recorded picture of {name}"),
                    Testimony::Read { read } => read.clone(),
                };
                all.push(format!("{side}: {} ({source})", witness.name()));
            }
        }
        all.extend(self.despite.iter().map(|(name, why)| format!("not settled by {name}, since {why}")));
        all
    }

    /// The machine and the publication, if an observation backs the model.
    pub fn observation(&self) -> Option<&'static str> {
        match self.model.get(&Witness::Machine)? {
            Testimony::Stored(name) => FILE.observations.get(name).map(String::as_str),
            Testimony::Read { read } => FILE.observations.get(read).map(String::as_str),
        }
    }
}

#[derive(Deserialize)]
struct File {
    observations: BTreeMap<String, String>,
    quirks: BTreeMap<String, Evidence>,
}

static FILE: LazyLock<File> = LazyLock::new(|| {
    toml::from_str(include_str!("evidence.toml")).expect("evidence.toml is part of the build, and tested")
});

/// What the witnesses say of a quirk.
pub trait Witnessed: Copy {
    /// `None` for a fitted quirk.
    fn evidence(self) -> Option<&'static Evidence>;

    /// A fitted quirk is on no named side, so it is a departure.
    fn severity(self) -> Severity {
        self.evidence().map_or(Severity::Departure, Evidence::severity)
    }

    /// The number of the disputed case, if this quirk is a side of one.
    fn case(self) -> Option<u8> {
        self.evidence()?.case
    }
}

impl Witnessed for Quirk {
    fn evidence(self) -> Option<&'static Evidence> {
        FILE.quirks.get(self.name())
    }
}

/// Every side of every disputed case.
pub fn disputed() -> Quirks {
    static DISPUTED: LazyLock<Quirks> = LazyLock::new(|| Quirks::all(|quirk| quirk.severity() == Severity::Disputed));
    *DISPUTED
}
