//! Baselines: what each scene did, with each known mismatch pinned by the hash of all its differences.

use crate::bench::Bench;
use crate::formats::{Alignment, Baseline, ByScene, Constants, Known, Outcome};
use crate::gate::{Departure, Key, Observation, Status};
use crate::output;
use crate::stamp::{self, FORMAT};
use cosim::Target;
use hdl::cache;
use hdl::error::{Error, Result};
use model::{Quirk, Quirks};
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU64;
use std::path::Path;

/// The digest of a difference that is stored without one.
const UNRECORDED: u64 = u64::MAX;

/// `None` unless every name is a quirk's.
fn quirks(names: &[String]) -> Option<Quirks> {
    names.iter().map(|name| Quirk::named(name)).collect()
}

impl Baseline {
    /// With `create`, a missing or empty file is an empty baseline.
    pub fn load(path: &Path, create: bool) -> Result<Self> {
        match path.metadata() {
            Ok(file) if file.len() > 0 || !create => stamp::load(path, "baseline"),
            _ if create => {
                Ok(Self { format: FORMAT, known: ByScene::new(), passed: ByScene::new(), alignment: BTreeMap::new() })
            }
            _ => Err(Error::input(format!("{}: no such baseline; add --update-baseline to write it", path.display()))),
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        output::update(path, &(serde_json::to_string_pretty(self).map_err(Error::input)? + "\n"))
    }

    pub(super) fn hash(&self) -> String {
        cache::hash([format!("{self:?}")])
    }

    fn known(&self, scene: &str, target: Target) -> Option<&Known> {
        self.known.get(scene)?.get(&target)
    }

    /// The hash of a known mismatch.
    pub fn digest(&self, scene: &str, target: Target) -> Option<u64> {
        u64::from_str_radix(&self.known(scene, target)?.fingerprint, 16).ok()
    }

    /// The quirks that reproduced a known mismatch.
    pub fn quirks(&self, scene: &str, target: Target) -> Option<Quirks> {
        quirks(&self.known(scene, target)?.quirks).filter(|quirks| !quirks.is_empty())
    }

    /// What it says of a known mismatch.
    pub fn about(&self, scene: &str, target: Target) -> Option<&str> {
        self.known(scene, target).map(|known| known.about.as_str())
    }

    pub fn alignment(&self, target: Target) -> Option<Alignment> {
        self.alignment.get(&target).map(|constants| constants.alignment)
    }

    pub(super) fn constants(&self) -> &BTreeMap<Target, Constants> {
        &self.alignment
    }

    pub(super) fn targets(&self) -> BTreeSet<Target> {
        let failed = self.known.values().flat_map(BTreeMap::keys);
        failed.chain(self.passed.values().flat_map(BTreeMap::keys)).copied().collect()
    }

    pub fn observation(&self, Key { scene, target }: &Key) -> Option<Observation> {
        let (quirks, digest) = match self.digest(scene, *target) {
            Some(digest) => (self.quirks(scene, *target), digest),
            None => match &self.passed.get(scene)?.get(target)?[..] {
                // How much was compared is not stored.
                [] => return Some(Observation::Matched(NonZeroU64::MIN)),
                names => (quirks(names), UNRECORDED),
            },
        };
        let departure =
            Departure { quirks: quirks.unwrap_or_default(), is_explained: quirks.is_some(), digest, cut: None };
        Some(Observation::Differed(departure))
    }

    /// Replaces the entries of what got a verdict, drops those of what the core does not claim, and keeps the others.
    /// The outcomes must not have been held against anything.
    pub fn update<'a>(&mut self, bench: &Bench, outcomes: impl IntoIterator<Item = &'a Outcome>) {
        self.alignment.extend(bench.constants());
        for outcome in outcomes {
            let known = self.known.entry(outcome.scene.clone()).or_default();
            let passed = self.passed.entry(outcome.scene.clone()).or_default();
            let quirks = outcome.exact_quirks().unwrap_or_default();
            let quirks: Vec<String> = quirks.iter().map(|quirk| quirk.name().into()).collect();
            if let (Status::Mismatch, Some(fingerprint), Some(mismatch)) =
                (outcome.status, &outcome.fingerprint, &outcome.mismatch)
            {
                let about = format!("{} at {}", outcome.groups().join(", "), mismatch.place());
                known.insert(outcome.target, Known { fingerprint: fingerprint.clone(), about, quirks });
                passed.remove(&outcome.target);
            } else if outcome.status.is_success() {
                known.remove(&outcome.target);
                passed.insert(outcome.target, quirks);
            } else if outcome.status == Status::Skipped {
                known.remove(&outcome.target);
                passed.remove(&outcome.target);
            }
        }
        self.known.retain(|_, targets| !targets.is_empty());
        self.passed.retain(|_, targets| !targets.is_empty());
    }

    /// The entries of known mismatches that no longer fail.
    pub fn unneeded(&self, outcomes: &[Outcome]) -> BTreeSet<String> {
        let is_unneeded = |outcome: &&Outcome| {
            outcome.status.is_success()
                && outcome.status != Status::Known
                && self.known(&outcome.scene, outcome.target).is_some()
        };
        outcomes.iter().filter(is_unneeded).map(|outcome| format!("{} on {}", outcome.scene, outcome.target)).collect()
    }
}
