//! What was seen of one scene on one target. These are facts, and no verdict.

use cosim::judge::Verdict;
use model::Quirks;
use std::num::NonZeroU64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Observation {
    /// The scene ran to its end, and so many samples, transfers and reads were all the model's.
    Matched(NonZeroU64),
    Differed(Departure),
    /// The RTL stopped, crashed or hung before anything differed.
    Stopped,
    /// It did not run, or not to its end, and nothing differed.
    NotRun(Gap),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// The scene needs what the model or the host lacks, or gives nothing to compare.
    Unsupported,
    /// The core cannot be made to run it.
    Untestable,
}

/// How a core differs from the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Departure {
    /// The quirks that it shows.
    pub quirks: Quirks,
    /// The model with those quirks reproduces it. Otherwise they account for a part at most.
    pub is_explained: bool,
    /// A hash of all that differs from the model without quirks.
    pub digest: u64,
    /// What ended the scene early, after it had differed.
    pub cut: Option<Cut>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    Stopped,
    Gap(Gap),
}

/// What a reference holds of one scene on one target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Earlier {
    pub observation: Observation,
    /// Whether a value is wrong now that was right, or wrong in another way. `None` unless both sides were run to see.
    pub is_newly_wrong: Option<bool>,
}

impl Observation {
    pub fn of(verdict: &Verdict) -> Self {
        if verdict.unsupported.is_some() {
            Self::NotRun(Gap::Unsupported)
        } else if verdict.explained && verdict.causes.is_empty() {
            NonZeroU64::new(verdict.compared.total()).map_or(Self::NotRun(Gap::Unsupported), Self::Matched)
        } else {
            let quirks = verdict.causes.union(verdict.reference);
            Self::Differed(Departure { quirks, is_explained: verdict.explained, digest: verdict.digest, cut: None })
        }
    }

    /// This observation of a scene that ended early. A difference stands, and a match does not.
    pub fn cut_short(self, cut: Cut) -> Self {
        match (self, cut) {
            (Self::Differed(departure), _) => {
                Self::Differed(Departure { cut: departure.cut.or(Some(cut)), ..departure })
            }
            (Self::Stopped, _) | (_, Cut::Stopped) => Self::Stopped,
            (_, Cut::Gap(gap)) => Self::NotRun(gap),
        }
    }
}
