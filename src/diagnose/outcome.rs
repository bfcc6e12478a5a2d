//! The result of one scene on one target. Its JSON form is described in `docs/reports.md`.

use crate::gate::{Key, Status};
use crate::scene::screenshot::Screenshot;
use cosim::Target;
use cosim::compare::Compared;
use cosim::golden::Stimulus;
use cosim::host::Choice;
use model::agnus::ChannelState;
use model::{Chip, Line, Quirk, Quirks, Row, Slot, X};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Transfer,
    Pixel,
    Collision,
    #[default]
    Read,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChannelNote {
    pub number: u8,
    pub state: ChannelState,
    pub vstart: Line,
    pub vstop: Line,
    pub pointer: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WriteNote {
    pub line: Line,
    pub slot: Slot,
    pub reg: String,
    pub value: String,
    pub by: String,
}

/// The first difference of a run, and what can be shown about it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mismatch {
    pub kind: Kind,
    #[serde(flatten)]
    pub row: Row,
    pub slot: Slot,
    pub x: Option<X>,
    pub tick: Option<u16>,
    pub expected: String,
    pub actual: String,
    /// What is concerned, in a few words, such as "sprite pixels". Unexplained failures group by it.
    pub subject: String,
    /// What the model was doing there.
    pub model: String,
    pub channel: Option<ChannelNote>,
    pub facts: Vec<String>,
    pub last_writes: Vec<WriteNote>,
    pub wrong_samples: u64,
    pub wrong_transfers: u64,
    pub wrong_reads: u64,
    /// The scene's sentence.
    #[serde(default)]
    pub about: String,
    /// Why the model did that.
    #[serde(default)]
    pub because: Option<String>,
    /// The registers that govern the place, decoded.
    #[serde(default)]
    pub registers: Vec<String>,
    /// What holds for all of the scene's wrong samples, or all of its wrong transfers.
    #[serde(default)]
    pub shape: Vec<String>,
    /// For an unexplained mismatch: quirks that account for a part of it. The rest is described.
    #[serde(default)]
    pub closest: Vec<Quirk>,
}

impl Mismatch {
    pub fn blame(&self) -> Chip {
        if self.kind == Kind::Transfer { Chip::Agnus } else { Chip::Denise }
    }

    pub fn place(&self) -> String {
        match (self.x, self.tick) {
            (Some(x), Some(tick)) => format!("{}, {x}, tick {tick}", self.row),
            (Some(x), None) => format!("{}, {x}", self.row),
            _ => format!("{}, {}", self.row, self.slot),
        }
    }
}

/// How the model's picture compares with a test's screenshot.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScreenshotNote {
    pub file: String,
    /// Hires pixels in which they differ. `None` if the file cannot be used.
    pub wrong_pixels: Option<u64>,
    pub problem: Option<String>,
}

impl ScreenshotNote {
    /// `None` if the test has no screenshot.
    pub fn of(screenshot: &Screenshot, clip: &Stimulus) -> Option<Self> {
        let file = screenshot.file.as_ref()?;
        let compared = screenshot.colors()?.map(|colors| screenshot.against_model(&colors, clip));
        Some(Self { file: file.display().to_string(), wrong_pixels: compared.clone().ok(), problem: compared.err() })
    }
}

/// Which frames of a program an outcome is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProgramNote {
    pub first_frame: i32,
    pub last_frame: i32,
    pub choice: Choice,
    /// The picture has settled on one colour.
    pub one_color: bool,
    pub screenshot: Option<ScreenshotNote>,
    /// For a script, on a target with a picture.
    pub differing_pixels: Option<DifferingPixels>,
}

/// How many hires pixels of a test's screenshot the core draws otherwise, in the last frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DifferingPixels {
    pub from_model: u64,
    /// `None` without a `.raw` file.
    pub from_screenshot: Option<u64>,
}

/// The result of one scene on one target. It displays as it does in a report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    pub(crate) scene: String,
    pub(crate) target: Target,
    pub(crate) status: Status,
    /// Quirks that the core shows and that count against it.
    pub(crate) causes: Vec<Quirk>,
    /// Of a result that is worse than the reference's: those of its causes that the reference has too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) known_causes: Vec<Quirk>,
    /// Quirks that it shows and that are accepted or disputed.
    pub(crate) allowed: Vec<Quirk>,
    pub(crate) blame: Option<Chip>,
    pub(crate) mismatch: Option<Mismatch>,
    #[serde(default)]
    pub(crate) compared: Compared,
    /// Why the scene did not run, or not to its end.
    pub(crate) message: Option<String>,
    /// A hash of everything that differs from the model.
    pub(crate) fingerprint: Option<String>,
    pub(crate) reproduce: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) program: Option<ProgramNote>,
}

impl Outcome {
    /// The quirks that it names, whether they fail the core or are allowed.
    pub(crate) fn named_quirks(&self) -> Quirks {
        self.causes.iter().chain(&self.allowed).copied().collect()
    }

    /// The quirks with which the model does exactly what the core did, if some do.
    pub(crate) fn exact_quirks(&self) -> Option<Quirks> {
        let is_explained =
            matches!(self.status, Status::Pass | Status::Disputed | Status::Waived) || !self.causes.is_empty();
        is_explained.then(|| self.named_quirks())
    }

    pub(crate) fn new(scene: &str, target: Target, status: Status, message: Option<String>) -> Self {
        Self {
            scene: scene.into(),
            target,
            status,
            causes: Vec::new(),
            known_causes: Vec::new(),
            allowed: Vec::new(),
            compared: Compared::default(),
            blame: None,
            mismatch: None,
            message,
            fingerprint: None,
            reproduce: None,
            program: None,
        }
    }

    pub(crate) fn key(&self) -> Key {
        Key { scene: self.scene.clone(), target: self.target }
    }

    /// Makes it speak of what is new since a reference that had the quirks `known`.
    pub(crate) fn lead_with_news(&mut self, known: Quirks, newly_wrong: Option<Mismatch>) {
        if self.causes.iter().any(|&cause| !known.has(cause)) {
            self.known_causes = self.causes.iter().copied().filter(|&cause| known.has(cause)).collect();
        }
        if let (Some(all), Some(mut new)) = (&mut self.mismatch, newly_wrong) {
            new.about = std::mem::take(&mut all.about);
            new.facts.push("values that were already wrong in the same way are left out".into());
            self.blame = Some(new.blame());
            *all = new;
        }
    }

    /// The causes that the reference does not have.
    pub(crate) fn new_causes(&self) -> Vec<Quirk> {
        self.causes.iter().copied().filter(|cause| !self.known_causes.contains(cause)).collect()
    }

    /// How much of the scene was compared.
    pub fn compared(&self) -> Compared {
        self.compared
    }

    /// The fingerprint as a number.
    pub(crate) fn digest(&self) -> Option<u64> {
        u64::from_str_radix(self.fingerprint.as_ref()?, 16).ok()
    }

    pub(crate) fn set_digest(&mut self, digest: u64) {
        self.fingerprint = Some(format!("{digest:016x}"));
    }

    /// The verdict.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The target that it was reached on.
    pub fn target(&self) -> Target {
        self.target
    }

    /// The names of the quirks that explain a mismatch. Empty if none does.
    pub fn causes(&self) -> impl Iterator<Item = &str> {
        self.causes.iter().map(|quirk| quirk.name())
    }

    pub(crate) fn is_unexplained(&self) -> bool {
        self.status == Status::Mismatch && self.causes.is_empty()
    }

    /// What failures are grouped under: each cause, or else what is concerned.
    pub(crate) fn groups(&self) -> Vec<String> {
        match (&self.mismatch, &self.message) {
            (mismatch, Some(message)) if mismatch.is_none() || self.status != Status::Mismatch => {
                vec![message.split([';', '(', '\n']).next().unwrap_or_default().trim().into()]
            }
            _ if !self.causes.is_empty() => self.new_causes().iter().map(|quirk| quirk.name().into()).collect(),
            (mismatch, _) => mismatch.iter().map(|mismatch| format!("unexplained: {}", mismatch.subject)).collect(),
        }
    }
}
