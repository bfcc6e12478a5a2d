//! What a run is held against: the same core at a git revision, or a baseline.

mod against;
mod baseline;
mod history;
mod since;

pub use history::{History, Revision, at_fork_point};

use crate::bench::{Bench, Worker};
use crate::cores::git::Commit;
use crate::diagnose::{self, Checked};
use crate::formats::{Baseline, Constants, Mismatch};
use crate::gate::{self, Duty, Earlier, Key, Observation, Reference, Ruling, Trend};
use crate::scene::{Body, Recording, Scene};
use cosim::dut::Dut;
use cosim::judge::{Recorded, Verdict, differences};
use cosim::{Crash, Target};
use model::Quirks;
use since::{Before, Since};
use std::collections::{BTreeMap, BTreeSet};

pub enum Source {
    Revision { commit: Commit, bench: Box<Bench> },
    Baseline(Baseline),
}

impl Source {
    pub fn bench(&self) -> Option<&Bench> {
        if let Self::Revision { bench, .. } = self { Some(bench) } else { None }
    }

    pub fn baseline(&self) -> Option<&Baseline> {
        if let Self::Baseline(baseline) = self { Some(baseline) } else { None }
    }

    /// What tells it from any other.
    pub fn identity(&self) -> String {
        match self {
            Self::Revision { commit, .. } => commit.id.clone(),
            Self::Baseline(baseline) => format!("baseline {}", baseline.hash()),
        }
    }

    pub fn targets(&self) -> BTreeSet<Target> {
        match self {
            Self::Revision { bench, .. } => bench.targets.keys().copied().collect(),
            Self::Baseline(baseline) => baseline.targets(),
        }
    }

    fn constants(&self) -> BTreeMap<Target, Constants> {
        match self {
            Self::Revision { bench, .. } => bench.constants(),
            Self::Baseline(baseline) => baseline.constants().clone(),
        }
    }

    /// Holds one scene's results against the reference's, and returns those. `old` is a worker of [`Self::bench`].
    pub fn hold(&self, old: Option<&Worker>, new: &Worker, scene: &Scene, results: &mut [Checked]) -> Reference {
        let at_revision = old.map(|old| old.check(scene)).unwrap_or_default();
        let mut reference = Reference::new();
        for checked in results {
            let key = Key { scene: scene.name.clone(), target: checked.outcome.target };
            let observation = match self {
                Self::Baseline(baseline) => baseline.observation(&key),
                Self::Revision { .. } => {
                    at_revision.iter().find(|old| old.outcome.target == key.target).and_then(|old| old.observation)
                }
            };
            if let Some(observation) = observation {
                let (earlier, ruling) = hold(self.bench(), observation, new, scene, checked);
                let about = self.baseline().and_then(|baseline| baseline.about(&key.scene, key.target));
                if let (Some(about), Some(mismatch), Trend::Worse) =
                    (about, &mut checked.outcome.mismatch, ruling.trend)
                {
                    mismatch.facts.push(format!("this has changed since the baseline, which has {about}"));
                }
                reference.insert(key, earlier);
            }
        }
        reference
    }
}

/// Holds a result against what was observed `before`, on the bench `old` if that can still run. The result gets its
/// status, and if it is worse, it then describes what is new.
pub fn hold(
    old: Option<&Bench>,
    before: Observation,
    new: &Worker,
    scene: &Scene,
    checked: &mut Checked,
) -> (Earlier, Ruling) {
    let policy = new.bench.policy();
    let mut earlier = Earlier { observation: before, is_newly_wrong: None };
    let mut ruling = gate::rule(checked.duty, checked.observation.as_ref(), Some(&earlier), &policy);
    if let (Observation::Differed(then), Some(Observation::Differed(now)), Duty::Compare(chips), Trend::Worse) =
        (before, checked.observation, checked.duty, ruling.trend)
    {
        let exact_model = then.is_explained.then_some(Before::Model(then.quirks));
        let allowed = now.quirks.within(policy.for_chips(chips).quirks());
        // If either core stops, nothing shows that the new one is no worse.
        let news = old
            .map(Before::Core)
            .or(exact_model)
            .and_then(|before| newly_wrong(before, new, scene, checked.outcome.target, allowed).ok());
        if old.is_some() {
            earlier.is_newly_wrong = news.as_ref().map(Option::is_some);
            ruling = gate::rule(checked.duty, checked.observation.as_ref(), Some(&earlier), &policy);
        }
        if ruling.trend == Trend::Worse {
            checked.outcome.lead_with_news(then.quirks, news.flatten());
        }
    }
    checked.outcome.status = ruling.status;
    (earlier, ruling)
}

/// The first value that is wrong now and was not wrong in the same way before, if there is one.
fn newly_wrong(
    before: Before,
    new: &Worker,
    scene: &Scene,
    target: Target,
    allowed: Quirks,
) -> Result<Option<Mismatch>, Crash> {
    let of = |recording: Recording| newly_wrong_in(&recording, before, new, target, allowed);
    match &scene.body {
        Body::Written(written) => of(written.stimulus.clone().into()),
        Body::Program(program) if program.is_followed() => {
            let mut found = Ok(None);
            let followed = program.for_each_part(&|_| {}, &mut |recording| {
                found = of(recording);
                matches!(found, Ok(None))
            });
            match (found, followed.halt) {
                (Ok(None), Some(halt)) => Err(Crash(halt.0)),
                (found, _) => found,
            }
        }
        Body::Program(program) => of(program.record(&|_| {}).map_err(|halt| Crash(halt.0))?.recording),
    }
}

fn newly_wrong_in(
    recording: &Recording,
    before: Before,
    new: &Worker,
    target: Target,
    allowed: Quirks,
) -> Result<Option<Mismatch>, Crash> {
    let since = Since { now: new.play(target, recording)?, recording, before };
    let shown = differences(&since, &Recorded::default(), allowed)?;
    let verdict = Verdict { explained: false, reference: allowed, shown, ..Verdict::without_difference() };
    diagnose::mismatch(&since, new.depth(&since.now, &verdict), &verdict, new.bench.policy().for_chips(since.chips()))
}
