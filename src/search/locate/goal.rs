//! Which of a run's failures are taken for one fault, and what it means for a scene to be fixed.

use crate::formats::Outcome;
use crate::gate::Status;
use cosim::Target;
use cosim::judge::short_lines;
use hdl::error::{Error, Result};
use model::{Chip, Home, Quirk, Quirks};
use std::collections::BTreeSet;

/// A core that has no waivers and fails for more named causes than this has several faults.
const FEW_CAUSES: usize = 6;

pub struct Goal {
    pub target: Target,
    pub chip: Chip,
    /// The scenes that fail on `target`.
    pub scenes: BTreeSet<String>,
    /// The quirks that the core has besides.
    pub others: Quirks,
    /// What is looked for, if that is not every failure.
    pub only: Option<String>,
}

impl Goal {
    /// `ranked` is the failing causes, the most important first. `is_vetted` says that the user has
    /// waivers or a reference, so that whatever fails is new.
    pub fn choose(outcomes: &[Outcome], ranked: &[&str], cause: Option<&str>, is_vetted: bool) -> Result<Option<Self>> {
        let is_one_fault = is_vetted || ranked.iter().filter(|name| Quirk::named(name).is_some()).count() <= FEW_CAUSES;
        let quirk = cause
            .and_then(Quirk::named)
            .or(ranked.first().filter(|_| cause.is_none() && !is_one_fault).and_then(|name| Quirk::named(name)));
        let is_unexplained_only = quirk.is_none() && (cause.is_some() || !is_one_fault);
        // One group of unexplained failures, as the report names it.
        let group = cause.filter(|cause| cause.starts_with("unexplained:"));
        let is_wanted = |outcome: &&Outcome| match quirk {
            None if group.is_some() => {
                matches!(outcome.status, Status::Mismatch | Status::Known)
                    && outcome.groups().iter().any(|own| Some(own.as_str()) == group)
            }
            Some(quirk) => outcome.causes.contains(&quirk) || outcome.allowed.contains(&quirk),
            None => outcome.status == Status::Mismatch && (!is_unexplained_only || outcome.causes.is_empty()),
        };
        let failing: Vec<&Outcome> = outcomes.iter().filter(is_wanted).collect();
        // A chip alone says more than the pair.
        let weight =
            |target: Target| (target != Target::Chipset, failing.iter().filter(|o| o.target == target).count());
        let Some(example) = failing.iter().max_by_key(|outcome| weight(outcome.target)) else {
            return cause.map_or(Ok(None), |cause| Err(Error::input(format!("no scene shows the cause `{cause}`"))));
        };
        let chip = match (example.target, quirk.map(Quirk::home)) {
            (Target::Agnus, _) | (Target::Chipset, Some(Home::Agnus)) => Chip::Agnus,
            (Target::Denise, _) => Chip::Denise,
            _ => example.blame.unwrap_or(Chip::Denise),
        };
        let only = quirk.map(|quirk| quirk.name().to_string()).or(is_unexplained_only.then(|| "unexplained".into()));
        let seen = outcomes.iter().flat_map(|outcome| {
            let are_others = only.is_some() || outcome.status == Status::Known;
            outcome.allowed.iter().chain(outcome.causes.iter().filter(move |_| are_others)).copied()
        });
        let others = seen.collect::<Quirks>().without(quirk.into_iter().collect()).without(short_lines());
        let scenes = failing.iter().filter(|o| o.target == example.target).map(|o| o.scene.clone()).collect();
        Ok(Some(Self { target: example.target, chip, scenes, others, only }))
    }

    /// True if an outcome shows nothing but what the core has besides.
    pub fn is_met_by(&self, outcome: &Outcome) -> bool {
        let sought = self.only.as_deref().and_then(Quirk::named);
        let is_other = |quirk: &Quirk| self.others.union(short_lines()).has(*quirk);
        let is_explained = !outcome.causes.is_empty() && outcome.causes.iter().all(is_other);
        (outcome.status.is_success() || (is_explained && self.only.is_some()))
            && sought.is_none_or(|sought| !outcome.allowed.contains(&sought))
    }
}
