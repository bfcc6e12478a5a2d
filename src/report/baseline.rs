//! Baselines: mismatches that are known, each pinned by the hash of all its differences.

use super::results::Results;
use crate::diagnose::Outcome;
use crate::error::{Error, Result};
use crate::lockstep::{Alignment, Bench, Status, Target};
use crate::model::{Quirk, Quirks};
use crate::stamp::{self, FORMAT};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Known {
    fingerprint: String,
    /// For the reader only.
    #[serde(default)]
    about: String,
    /// The quirks with which the model does exactly this, if there are any. They decide no verdict.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    quirks: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Baseline {
    format: u32,
    known: BTreeMap<String, BTreeMap<Target, Known>>,
    /// What the probe measured. It decides no verdict.
    #[serde(default)]
    alignment: BTreeMap<Target, Alignment>,
}

impl Baseline {
    /// With `create`, a missing file is an empty baseline.
    pub fn load(path: &Path, create: bool) -> Result<Self> {
        match path.exists() {
            true => stamp::load(path, "baseline"),
            false if create => Ok(Self { format: FORMAT, known: BTreeMap::new(), alignment: BTreeMap::new() }),
            false => {
                Err(Error::input(format!("{}: no such baseline; add --update-baseline to write it", path.display())))
            }
        }
    }

    /// The hash of a known mismatch.
    pub fn digest(&self, scene: &str, target: Target) -> Option<u64> {
        u64::from_str_radix(&self.known.get(scene)?.get(&target)?.fingerprint, 16).ok()
    }

    /// The quirks that reproduced a known mismatch.
    pub fn quirks(&self, scene: &str, target: Target) -> Option<Quirks> {
        let names = &self.known.get(scene)?.get(&target)?.quirks;
        let quirks: Quirks = names.iter().map(|name| Quirk::named(name)).collect::<Option<_>>()?;
        (!quirks.is_empty()).then_some(quirks)
    }

    pub fn alignment(&self, target: Target) -> Option<Alignment> {
        self.alignment.get(&target).copied()
    }

    /// True for a mismatch that is exactly as recorded.
    pub fn knows(&self, outcome: &Outcome) -> bool {
        let recorded = self.digest(&outcome.scene, outcome.target);
        outcome.status == Status::Mismatch && recorded.is_some() && recorded == outcome.digest()
    }

    /// Replaces the entries of the targets that ran and of the scenes that got a verdict, and keeps the others.
    pub fn update(&mut self, bench: &Bench, outcomes: &[Outcome]) {
        self.alignment.extend(bench.targets.keys().filter_map(|&target| Some((target, bench.alignment(target)?))));
        for outcome in outcomes {
            let targets = self.known.entry(outcome.scene.clone()).or_default();
            if let (Status::Mismatch, Some(fingerprint), Some(mismatch)) =
                (outcome.status, &outcome.fingerprint, &outcome.mismatch)
            {
                let about = format!("{} at {}", outcome.groups().join(", "), mismatch.place());
                let quirks = outcome.exact_quirks().unwrap_or_default();
                let quirks = quirks.iter().map(|quirk| quirk.name().to_string()).collect();
                targets.insert(outcome.target, Known { fingerprint: fingerprint.clone(), about, quirks });
            } else if outcome.status.is_success() {
                targets.remove(&outcome.target);
            }
        }
        self.known.retain(|_, targets| !targets.is_empty());
    }

    /// Marks the mismatches that are exactly as recorded, and notes the entries that are not needed.
    pub fn apply(&self, results: &mut Results) {
        for outcome in &mut results.results {
            let Some(known) = self.known.get(&outcome.scene).and_then(|targets| targets.get(&outcome.target)) else {
                continue;
            };
            if outcome.status.is_success() {
                results.unneeded_baseline.insert(format!("{} on {}", outcome.scene, outcome.target));
            } else if self.knows(outcome) {
                outcome.status = Status::Known;
            } else if let Some(mismatch) = &mut outcome.mismatch {
                mismatch.facts.push(format!("this has changed since the baseline, which has {}", known.about));
            }
        }
        results.sum_up();
    }
}
