//! Which quirks fail no core.

use model::Quirks;

/// The user's policy as it holds for one scene's chips.
#[derive(Clone, Copy, Debug)]
pub struct ScenePolicy {
    /// The user has accepted these, so the core is likely to have them.
    pub accepted: Quirks,
    /// The sides of disputed cases, unless the run is strict.
    pub disputed: Quirks,
}

impl ScenePolicy {
    pub fn quirks(self) -> Quirks {
        self.accepted.union(self.disputed)
    }

    pub fn covers(self, quirks: Quirks) -> bool {
        quirks.without(self.quirks()).is_empty()
    }
}
