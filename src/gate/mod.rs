//! The gate: from a plan, what was observed, a reference and a policy to every status and the exit code.
//!
//! Nothing here runs, reads or prints anything, and nothing elsewhere decides a status. `docs/gate.md` has the truth
//! table.

mod observation;
mod plan;
mod rule;
mod status;
#[cfg(test)]
mod tests;

pub use crate::formats::Status;
pub use observation::{Cut, Departure, Earlier, Gap, Observation};
pub use plan::{Duty, Key, Plan};
pub use rule::{Ruling, Trend, rule};
pub use status::worst;

use crate::policy::Policy;
use std::collections::BTreeMap;

pub const EXIT_PASS: u8 = 0;
pub const EXIT_FAILURE: u8 = 1;
pub const EXIT_BAD_INPUT: u8 = 2;
pub const EXIT_UNTESTABLE: u8 = 125;

/// What the same plan gave before, at a revision or for a baseline. It is empty if there is neither.
pub type Reference = BTreeMap<Key, Earlier>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decision {
    /// One for each entry of the plan.
    pub rulings: BTreeMap<Key, Ruling>,
    pub exit_code: u8,
}

/// The observations are read through the plan, so one that is missing is no pass, and one that is extra is no help.
pub fn decide(
    plan: &Plan,
    observations: &BTreeMap<Key, Observation>,
    reference: &Reference,
    policy: &Policy,
) -> Decision {
    let mut rulings = BTreeMap::new();
    for (key, &duty) in &plan.duties {
        rulings.insert(key.clone(), rule(duty, observations.get(key), reference.get(key), policy));
    }
    let exit_code = exit_code(rulings.values().map(|ruling| ruling.status), plan.extent);
    Decision { rulings, exit_code }
}

/// What a run's statuses do not show of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    /// It is one of several shards, and so may have got nothing that the core can run.
    pub is_shard: bool,
    /// The core has a chip that could not be tested.
    pub has_unchecked_chip: bool,
    /// Every chip is proved to be the reference's, so there was nothing to run.
    pub is_proved_same: bool,
    /// Under `--strict`, a chip has changed in a way that nothing has judged.
    pub has_forbidden_change: bool,
}

/// The exit code of a run whose plan has got these statuses. `merge` comes here with those of every shard.
pub fn exit_code(statuses: impl IntoIterator<Item = Status>, extent: Extent) -> u8 {
    let statuses: Vec<Status> = statuses.into_iter().collect();
    let has_compared = statuses.iter().any(|status| status.is_success());
    if statuses.iter().any(|status| status.is_failure()) || extent.has_forbidden_change {
        EXIT_FAILURE
    } else if statuses.contains(&Status::Unsupported) {
        EXIT_BAD_INPUT
    } else if statuses.contains(&Status::Untested)
        || extent.has_unchecked_chip
        || !(has_compared || extent.is_shard || extent.is_proved_same)
    {
        EXIT_UNTESTABLE
    } else {
        EXIT_PASS
    }
}
