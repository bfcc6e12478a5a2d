//! Holds a cause against other scenes. One scene may look just as it would with a quirk that the
//! core does not have, and the quirk's sentence would then be false.

use crate::lockstep::judge::compare;
use crate::lockstep::trial::Trial;
use crate::lockstep::{Target, Worker, can_tell_apart};
use crate::model::{Quirk, Quirks};
use crate::scene::{Written, built_in};
use std::sync::{LazyLock, PoisonError};

/// A fitted value has no scene of its own. It is held against this many of the suite's that it changes.
const SCENES: usize = 4;

static SUITE: LazyLock<Vec<Written>> = LazyLock::new(|| built_in("*").unwrap_or_default());

impl Worker<'_> {
    /// True if the core does just what the model does, in a scene that the quirk would change.
    pub(super) fn refutes(&self, quirk: Quirk, target: Target) -> bool {
        let known = || self.bench.refuted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&answer) = known().get(&(quirk, target)) {
            return answer;
        }
        let own = quirk.evidence().and_then(|evidence| built_in(&evidence.scene).ok());
        let scenes = own.as_ref().unwrap_or_else(|| &SUITE).iter().map(|scene| &scene.program);
        let possible = scenes.filter(|scene| self.bench.unclaimed(target, scene.chips).is_none());
        let runs =
            possible.filter(|scene| quirk.concerns(scene.chips)).filter_map(|scene| self.run(target, scene).ok());
        let changed =
            runs.filter(|run| can_tell_apart([Quirks::NONE, quirk.into()].map(|set| run.model(set)), run.chips()));
        let answer = changed.take(SCENES).any(|run| {
            compare(&run, Quirks::NONE, true)
                .is_ok_and(|(compared, lack)| compared.found.first.is_none() && lack.is_none())
        });
        known().insert((quirk, target), answer);
        answer
    }
}
