//! Holds a cause against other scenes. One scene may look just as it would with a quirk that the
//! core does not have, and the quirk's sentence would then be false.

use super::fit::OtherScenes;
use crate::bench::{Run, Worker};
use crate::policy::Witnessed;
use crate::scene::{Written, built_in};
use cosim::Target;
use cosim::compare::Comparator;
use cosim::dut::Dut;
use cosim::imitation::Imitation;
use cosim::judge::{can_tell_apart, first_difference};
use model::{Quirk, Quirks};
use std::collections::BTreeSet;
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
            .filter(move |one| worker.bench.unsupported_by(target, one.needs()).is_none() && quirk.concerns(one.chips));
        let runs = supported.filter_map(move |stimulus| worker.run(target, stimulus).ok());
        runs.filter(move |run| changes(run, Quirks::NONE, quirk))
    }
}

/// True if the core does without `quirk` in a scene that it would change: it is like the model where
/// that would show, or is the model with `others`. None of those must merely look like `quirk`.
fn does_without(run: &Run, quirk: Quirk, others: Quirks) -> bool {
    let stands_in = |other: Quirk| is_like_model(run, others.without(other.into()).with(quirk));
    let with_others = || is_like_model(run, others) && changes(run, others, quirk) && !others.iter().any(stands_in);
    is_right_where_it_acts(run, quirk) || (!others.is_empty() && with_others())
}

/// True if the core has the model's value wherever `quirk` would change that, whatever it gets wrong elsewhere.
fn is_right_where_it_acts(run: &Run, quirk: Quirk) -> bool {
    let wrong_places = |core: &dyn Dut| {
        let mut comparator = Comparator::listing_places(core.chips().rgb_mask());
        let unsupported = core.repeat(Quirks::NONE, &mut |line, observed| {
            comparator.line(line, observed);
            true
        });
        let places = comparator.places.filter(|_| matches!(unsupported, Ok(None)))?;
        Some(BTreeSet::from_iter(places.iter().map(|value| value.place)))
    };
    let imitation = Imitation::new(run.stimulus, quirk.into());
    let places = wrong_places(run).zip(wrong_places(&imitation));
    places.is_some_and(|(wrong, changed)| wrong.is_empty() || (!changed.is_empty() && wrong.is_disjoint(&changed)))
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
        // Fitted values can make up for much, so a quirk that is named beside one is held against more than its own scene.
        let is_doubtful = beside.with(quirk).iter().any(|quirk| quirk.parameter().is_some());
        let others = if is_doubtful { beside.without(quirk.into()) } else { Quirks::NONE };
        let known = || worker.bench.refuted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&answer) = known().get(&(quirk, others, target)) {
            return answer;
        }
        let own = own_scene(quirk).unwrap_or_default();
        let further = if is_doubtful { &SUITE[..] } else { &[] };
        let mut runs = self.changed(quirk, &own).chain(self.changed(quirk, further).take(SCENES));
        let answer = runs.any(|run| does_without(&run, quirk, others));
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

impl Worker<'_> {
    /// The quirks that reproduce the core in their own scenes.
    pub fn shown_quirks(&self, target: Target) -> Quirks {
        Other(self, target).shown()
    }
}
