//! The result of one scene on one target, as `docs/reports.md` describes it.

use super::without_retired;
use cosim::Target;
use cosim::compare::Compared;
use cosim::host::{Choice, Ending};
use model::agnus::ChannelState;
use model::{Chip, Line, Quirk, Row, Slot, X};
use serde::{Deserialize, Serialize};

/// What became of one scene on one target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The core did exactly what the model did.
    Pass,
    /// It differs only where the references disagree.
    Disputed,
    /// It differs only by quirks that its `beamlock.toml` accepts, or in disputed ways.
    Waived,
    /// It differs exactly as the baseline says, or no worse than at the revision that it is held against.
    Known,
    /// Not run: the core does not claim the scene's chipset or video standard.
    Skipped,
    /// No verdict: the core cannot be made to run the scene, or its result is missing.
    Untested,
    /// No verdict: the scene uses something that the model lacks, or shows nothing.
    Unsupported,
    /// The baseline or the revision that it is held against ran it, and the core no longer claims it.
    Lost,
    /// The RTL stopped, crashed or hung.
    Error,
    /// It differs from the model.
    Mismatch,
}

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
    #[serde(default, deserialize_with = "without_retired")]
    pub closest: Vec<Quirk>,
}

/// How the model's picture compares with a test's screenshot.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScreenshotNote {
    pub file: String,
    /// Hires pixels in which they differ. `None` if the file cannot be used.
    pub wrong_pixels: Option<u64>,
    pub problem: Option<String>,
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
    /// The first and the last frame of each stretch that was checked, and of each that differs from the model.
    #[serde(default)]
    pub checked: Vec<[i32; 2]>,
    #[serde(default)]
    pub differing: Vec<[i32; 2]>,
    /// Of a program that was followed.
    pub ending: Option<Ending>,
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
    #[serde(deserialize_with = "without_retired")]
    pub(crate) causes: Vec<Quirk>,
    /// Of a result that is worse than the reference's: those of its causes that the reference has too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) known_causes: Vec<Quirk>,
    /// Quirks that it shows and that are accepted or disputed.
    #[serde(deserialize_with = "without_retired")]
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
