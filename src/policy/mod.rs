//! Which quirks fail a core: what the witnesses say of each, and what the user has accepted.

pub mod evidence;
mod rules;
mod symptoms;
mod waivers;

pub use evidence::{Evidence, Severity, Witnessed, disputed};
pub use rules::rules;
pub use symptoms::{sightings, symptom};
pub use waivers::Waivers;

use cosim::judge::ScenePolicy;
use model::{Chips, Quirks};

/// What the user lets a core get away with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Policy {
    pub waivers: Waivers,
    /// A side of a disputed case fails too, unless it is waived.
    pub strict: bool,
}

impl Policy {
    pub fn for_chips(&self, chips: Chips) -> ScenePolicy {
        ScenePolicy { accepted: self.waivers.on(chips), disputed: if self.strict { Quirks::NONE } else { disputed() } }
    }
}
