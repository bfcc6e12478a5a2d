//! What a revision does in one scene, and what a step from one behaviour to another means.

use crate::bench::Worker;
use crate::diagnose::Checked;
use crate::formats::Constants;
use crate::scene::{Recording, Scene};
use cosim::Target;
use cosim::compare::Comparator;
use cosim::dut::Dut;
use model::{Quirk, Quirks};
use std::collections::BTreeSet;
use std::sync::Arc;

/// How many times more samples must fix than break, for a scene to be better.
const CLEARLY: usize = 4;
/// A scene's wrong places are listed up to this many, which is three whole frames.
const MOST_PLACES: u64 = 2_000_000;

#[derive(Clone, Debug)]
pub struct Behaviour {
    /// Empty if the scene passes, or does not run.
    pub causes: BTreeSet<String>,
    /// False if it gets no verdict, as when the core does not claim its chipset.
    pub runs: bool,
    /// If it does not fail: the disputed and waived quirks that it shows.
    pub allowed: BTreeSet<String>,
    /// Its target's, without the ties.
    pub constants: Option<Constants>,
    /// Tells one unexplained mismatch from another.
    digest: Option<u64>,
    /// If it fails: where it differs from the model without quirks, in order.
    wrong: Arc<[u64]>,
}

impl PartialEq for Behaviour {
    fn eq(&self, other: &Self) -> bool {
        self.has_verdict_of(other) && self.constants == other.constants
    }
}

/// Every sample, transfer and bit of a read in which a core differs from the model without quirks, in order.
fn wrong_places(worker: &Worker, recording: &Recording, target: Target) -> Option<BTreeSet<u64>> {
    let run = worker.play(target, recording).ok()?;
    let mut comparator = Comparator::listing_places(run.chips().rgb_mask());
    let listed = run.repeat(Quirks::NONE, &mut |line, observed| {
        comparator.line(line, observed);
        comparator.found.total() < MOST_PLACES
    });
    listed.ok().and(comparator.places).map(|places| places.iter().map(|value| value.place).collect())
}

impl Behaviour {
    /// `constants` are the target's.
    pub fn measure(worker: &Worker, scene: &Scene, target: Target, constants: Option<&Constants>) -> Self {
        let Checked { outcome, basis, .. } = worker.check_target(scene, target, Quirks::NONE);
        let fails = outcome.status.is_failure();
        let wrong = basis.filter(|_| fails).and_then(|(recording, _)| wrong_places(worker, &recording, target));
        let allowed = outcome.allowed.iter().filter(|_| outcome.status.is_success());
        Self {
            causes: if fails { outcome.groups().into_iter().collect() } else { BTreeSet::new() },
            runs: fails || outcome.status.is_success(),
            allowed: allowed.map(|quirk| quirk.name().into()).collect(),
            constants: constants.map(|constants| Constants { tied: None, ..constants.clone() }),
            digest: outcome.digest().filter(|_| outcome.is_unexplained()),
            wrong: wrong.into_iter().flatten().collect(),
        }
    }

    /// True if the two differ in their constants at most.
    pub fn has_verdict_of(&self, other: &Self) -> bool {
        (&self.causes, self.runs, &self.allowed, self.digest)
            == (&other.causes, other.runs, &other.allowed, other.digest)
    }

    /// True if it fails without a named cause. Any quirk may then be hidden behind that failure.
    pub fn is_opaque(&self) -> bool {
        self.causes.iter().any(|cause| Quirk::named(cause).is_none())
    }

    /// How many places are wrong here, and right in `other`.
    fn wrong_unlike(&self, other: &Self) -> usize {
        self.wrong.iter().filter(|place| other.wrong.binary_search(place).is_err()).count()
    }
}

/// The causes that go, and those that come.
pub fn delta<'a>(before: &'a Behaviour, after: &'a Behaviour) -> (Vec<&'a String>, Vec<&'a String>) {
    (before.causes.difference(&after.causes).collect(), after.causes.difference(&before.causes).collect())
}

/// A step may be both, or neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Direction {
    pub is_better: bool,
    pub is_worse: bool,
}

/// Where one cause replaces another, or one has no name, the wrong places decide. To run no longer is worse.
pub fn direction(before: &Behaviour, after: &Behaviour) -> Direction {
    if !before.runs || !after.runs {
        return Direction { is_better: false, is_worse: before.runs };
    }
    let (gone, come) = delta(before, after);
    let both_fail = !before.causes.is_empty() && !after.causes.is_empty();
    let is_trade = !gone.is_empty() && !come.is_empty();
    if both_fail && (is_trade || before.is_opaque() || after.is_opaque()) {
        let fixed = before.wrong_unlike(after);
        let broken = after.wrong_unlike(before);
        // A little of the one beside much of the other comes about by chance.
        Direction {
            is_better: fixed > 0 && (fixed >= CLEARLY * broken || !after.is_opaque()),
            is_worse: broken > 0 && (broken >= CLEARLY * fixed || !before.is_opaque()),
        }
    } else {
        Direction { is_better: !gone.is_empty(), is_worse: !come.is_empty() }
    }
}

/// Whether a step is part of the difference between the ends, given the `later` steps of its scene.
///
/// If the verdict differs between the ends, the step that counts is the one after which the scene
/// stays as it ends: passing, or failing with a cause that it still has at the end.
pub fn is_lasting<'a>(
    (old, new): (&Behaviour, &Behaviour),
    (before, after): (&Behaviour, &Behaviour),
    later: impl Iterator<Item = (&'a Behaviour, &'a Behaviour)> + Clone,
) -> bool {
    if old.has_verdict_of(new) {
        return false;
    }
    let (net_gone, net_come) = delta(old, new);
    let (gone, come) = delta(before, after);
    let is_final = |cause: &&String| later.clone().all(|(a, b)| a.causes.contains(*cause) == b.causes.contains(*cause));
    // A cause that only vanishes behind an opaque failure is fixed where the scene begins to pass.
    let is_hidden = after.is_opaque() && new.causes.is_empty();
    let settles = (!is_hidden && gone.iter().any(|cause| net_gone.contains(cause) && is_final(cause)))
        || come.iter().any(|cause| net_come.contains(cause) && is_final(cause));
    // Unexplained mismatches can be told apart only by where they end up.
    let reaches_end = after.has_verdict_of(new)
        && later.clone().all(|(a, b)| a.has_verdict_of(b) || !b.has_verdict_of(new))
        && (before.is_opaque() || after.is_opaque());
    let decides_running = before.runs != after.runs && (before.runs, after.runs) == (old.runs, new.runs);
    let decides_allowed = before.allowed != after.allowed && after.allowed == new.allowed && old.allowed != new.allowed;
    settles || reaches_end || decides_running || decides_allowed
}

/// Whether nothing of a step is left at the range's end, where the scene behaves as `new`.
pub fn is_undone((before, after): (&Behaviour, &Behaviour), new: &Behaviour) -> bool {
    let (gone, come) = delta(before, after);
    // What vanishes behind an opaque failure is not known to have gone.
    let are_back = after.is_opaque() || gone.iter().all(|&cause| new.causes.contains(cause));
    let have_left = come.iter().all(|&cause| !new.causes.contains(cause));
    let still_runs = !before.runs && after.runs && new.runs;
    let stays_allowed = after.allowed.difference(&before.allowed).any(|quirk| new.allowed.contains(quirk));
    !after.has_verdict_of(new) && !stays_allowed && are_back && have_left && !still_runs
}

#[cfg(test)]
mod tests {
    use super::*;

    const ONE: &str = "attach-order";
    const OTHER: &str = "even-attach";
    const OPAQUE: &str = "unexplained: sprite pixels";

    fn with(causes: &[&str], wrong: std::ops::Range<u64>) -> Behaviour {
        let causes = causes.iter().map(|cause| cause.to_string()).collect();
        Behaviour {
            causes,
            runs: true,
            allowed: BTreeSet::new(),
            constants: None,
            digest: None,
            wrong: wrong.collect(),
        }
    }

    #[test]
    fn causes_give_the_direction_and_wrong_places_settle_the_rest() {
        let passing = with(&[], 0..0);
        for (before, after, is_better, is_worse) in [
            (with(&[ONE], 0..9), passing.clone(), true, false),
            (passing.clone(), with(&[OPAQUE], 0..1), false, true),
            (with(&[ONE], 0..9), with(&[ONE, OTHER], 0..3), false, true),
            (with(&[ONE], 0..9), with(&[OTHER], 0..3), true, false),
            (with(&[ONE], 0..9), with(&[OTHER], 8..10), true, true),
            (with(&[OPAQUE], 0..9), with(&[OPAQUE], 8..10), true, false),
            (with(&[OPAQUE], 0..9), with(&[OPAQUE], 5..14), false, false),
            (with(&[ONE], 0..9), Behaviour { runs: false, ..passing.clone() }, false, true),
        ] {
            assert_eq!(direction(&before, &after), Direction { is_better, is_worse }, "{before:?} {after:?}");
        }
    }

    #[test]
    fn nothing_lasts_in_a_scene_that_ends_as_it_began() {
        let passing = with(&[], 0..0);
        let failing = with(&[OPAQUE], 0..9);
        assert!(!is_lasting((&passing, &passing), (&failing, &passing), std::iter::empty()));
        assert!(is_lasting((&failing, &passing), (&failing, &passing), std::iter::empty()));
    }

    #[test]
    fn a_step_is_undone_only_if_nothing_of_it_is_left() {
        let [passing, one, other, both, opaque] =
            [&[][..], &[ONE], &[OTHER], &[ONE, OTHER], &[OPAQUE]].map(|causes| with(causes, 0..0));
        let idle = Behaviour { runs: false, ..passing.clone() };
        for (before, after, new, expected) in [
            (&passing, &one, &passing, true),
            (&passing, &one, &other, true),
            (&passing, &one, &both, false),
            (&one, &passing, &passing, false),
            (&one, &passing, &other, false),
            (&one, &passing, &both, true),
            (&one, &opaque, &passing, true),
            (&opaque, &one, &passing, false),
            (&idle, &one, &passing, false),
            (&idle, &one, &idle, true),
        ] {
            assert_eq!(is_undone((before, after), new), expected, "{before:?} {after:?} {new:?}");
        }
    }

    #[test]
    fn a_cause_that_comes_twice_lasts_only_from_the_second_time() {
        let passing = with(&[], 0..0);
        let failing = with(&[ONE], 0..9);
        let steps = [(&passing, &failing), (&failing, &passing), (&passing, &failing)];
        let lasts = |n: usize| is_lasting((&passing, &failing), steps[n], steps[n + 1..].iter().copied());
        assert_eq!([0, 1, 2].map(lasts), [false, false, true]);
    }
}
