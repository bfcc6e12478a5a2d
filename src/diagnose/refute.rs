//! Holds a cause against other scenes. One scene may look just as it would with a quirk that the
//! core does not have, and the quirk's sentence would then be false.

use super::fit::OtherScenes;
use crate::bench::{Run, Worker};
use crate::policy::Witnessed;
use crate::scene::{Written, built_in};
use cosim::Target;
use cosim::dut::Dut;
use cosim::judge::{can_tell_apart, first_difference};
use model::{Quirk, Quirks};
use std::sync::{LazyLock, PoisonError};

/// A fitted value has no scene of its own. It is held against this many of the suite's that it changes.
const SCENES: usize = 4;

static SUITE: LazyLock<Vec<Written>> = LazyLock::new(|| built_in("*").expect("the built-in scenes are valid"));

/// The core that a worker runs, on one target.
pub struct Other<'a>(pub &'a Worker<'a>, pub Target);

impl Other<'_> {
    /// Those of `scenes` that a quirk changes.
    fn changed<'s>(&'s self, quirk: Quirk, scenes: &'s [Written]) -> impl Iterator<Item = Run<'s>> {
        let Self(worker, target) = *self;
        let programs = scenes.iter().map(|scene| &*scene.stimulus);
        let supported = programs
            .filter(move |one| worker.bench.unsupported_by(target, one.chips).is_none() && quirk.concerns(one.chips));
        let runs = supported.filter_map(move |stimulus| worker.run(target, stimulus).ok());
        runs.filter(move |run| changes(run, Quirks::NONE, quirk))
    }
}

/// True if the core does without `quirk` in a scene that it would change: it is like the model there,
/// with no quirk or with `others`. None of those must merely look like `quirk`.
fn does_without(run: &Run, quirk: Quirk, others: Quirks) -> bool {
    let stands_in = |other: Quirk| is_like_model(run, others.without(other.into()).with(quirk));
    let with_others = || is_like_model(run, others) && changes(run, others, quirk) && !others.iter().any(stands_in);
    is_like_model(run, Quirks::NONE) || (!others.is_empty() && with_others())
}

/// True if the model with the quirks `others` does something else once it has `quirk` too.
fn changes(run: &Run, others: Quirks, quirk: Quirk) -> bool {
    can_tell_apart([others, others.with(quirk)].map(|set| run.model(set)), run.chips())
}

fn own_scene(quirk: Quirk) -> Option<Vec<Written>> {
    built_in(&quirk.evidence()?.scene).ok()
}

fn is_like_model(run: &Run, quirks: Quirks) -> bool {
    first_difference(run, quirks)
        .is_ok_and(|(compared, unsupported)| compared.found.first.is_none() && unsupported.is_none())
}

impl OtherScenes for Other<'_> {
    fn refutes(&self, quirk: Quirk, beside: Quirks) -> bool {
        let Self(worker, target) = *self;
        // The suite's scenes are not made for a fitted value, and the core's other quirks may show in all of them.
        let others = if quirk.parameter().is_some() { beside.without(quirk.into()) } else { Quirks::NONE };
        let known = || worker.bench.refuted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&answer) = known().get(&(quirk, others, target)) {
            return answer;
        }
        let own = own_scene(quirk);
        let scenes = own.as_deref().unwrap_or_else(|| &SUITE);
        let answer = self.changed(quirk, scenes).take(SCENES).any(|run| does_without(&run, quirk, others));
        known().insert((quirk, others, target), answer);
        answer
    }

    /// Each reproduces the core in its own scene.
    fn shown(&self) -> Quirks {
        let Self(worker, target) = *self;
        let is_shown = |quirk: Quirk| {
            let own = own_scene(quirk).filter(|_| target.could_have(quirk)).unwrap_or_default();
            self.changed(quirk, &own).any(|run| is_like_model(&run, quirk.into()))
        };
        *worker.bench.shown[target as usize].get_or_init(|| Quirks::all(is_shown))
    }
}
