//! What is asked of one scene's result on one target.

use crate::formats::{Kind, Mismatch, Outcome, ScreenshotNote};
use crate::gate::{Key, Status};
use crate::scene::screenshot::Screenshot;
use cosim::Target;
use cosim::compare::Compared;
use cosim::golden::Stimulus;
use model::{Chip, Quirk, Quirks};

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

impl ScreenshotNote {
    /// `None` if the test has no screenshot.
    pub fn of(screenshot: &Screenshot, clip: &Stimulus) -> Option<Self> {
        let file = screenshot.file.as_ref()?;
        let compared = screenshot.colors()?.map(|colors| screenshot.against_model(&colors, clip));
        Some(Self { file: file.display().to_string(), wrong_pixels: compared.clone().ok(), problem: compared.err() })
    }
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

    /// The place, the target and the causes of a mismatch.
    pub(crate) fn in_a_line(&self) -> String {
        let place = self.mismatch.as_ref().map(|mismatch| mismatch.row.to_string()).unwrap_or_default();
        format!("{place} on {}: {}", self.target, self.groups().join(", "))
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
