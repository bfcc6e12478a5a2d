//! What a target has answered in an earlier check. The same simulators give the same answers, so a target whose chips are
//! unchanged need not run again.

use crate::bench::Bench;
use crate::diagnose::Checked;
use crate::formats::Outcome;
use crate::gate::{Departure, Duty, Observation};
use crate::scene::{Body, Scene};
use cosim::Target;
use cosim::judge::Verdict;
use hdl::cache::{self, Key};
use hdl::error::Result;
use hdl::simulator::Profile;
use model::{Chip, Quirk};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU64;
use std::sync::{Mutex, PoisonError};

/// Of a scene that ran to its end.
#[derive(Clone, Serialize, Deserialize)]
struct Answer {
    outcome: Outcome,
    /// Its quirks, whether they explain it, and its digest.
    departure: Option<(Vec<Quirk>, bool, u64)>,
    reference: Vec<Quirk>,
}

/// By the scene's name.
type OfTarget = BTreeMap<String, Answer>;

/// The default knows and keeps nothing.
#[derive(Default)]
pub struct Answers {
    known: BTreeMap<Target, OfTarget>,
    new: BTreeMap<Target, (Key, Mutex<OfTarget>)>,
}

/// All that a target's answers rest on. `None` if its RTL can reach outside its pins.
fn key(bench: &Bench, target: Target, scenes: &str) -> Option<Key> {
    let settings = (bench.policy(), bench.options.power_on_seed, bench.targets.get(&target)?, target);
    let mut parts = vec![env!("BEAMLOCK_BUILD").to_string(), format!("{settings:?}"), scenes.into()];
    for chip in Chip::ALL.into_iter().filter(|&chip| target.runs(chip)) {
        let build =
            bench.build(chip).filter(|build| build.design.netlist().is_some_and(|own| !own.has_system_tasks))?;
        parts.push(format!("{:?} {} {:?}", build.executable(), build.is_read_bus_muxed, bench.chipsets(chip)));
    }
    Some(Key::of(parts))
}

impl Answers {
    pub fn of(bench: &Bench, targets: &BTreeSet<Target>, scenes: &[&Scene]) -> Result<Self> {
        let mut answers = Self::default();
        if bench.options.profile != Profile::Fast {
            return Ok(answers);
        }
        let identities = BTreeSet::from_iter(scenes.iter().map(|scene| scene.identity()));
        let descriptions =
            BTreeSet::from_iter(scenes.iter().map(|scene| format!("{} {}", scene.name, scene.description())));
        let scenes = cache::hash(identities.iter().chain(&descriptions));
        for &target in targets {
            let Some(key) = key(bench, target, &scenes) else { continue };
            if let Some(known) = bench.builder.tools.cache.known_value(&key)? {
                log::debug!("{target} has answered these scenes before");
                answers.known.insert(target, known);
            } else {
                answers.new.insert(target, (key, Mutex::default()));
            }
        }
        Ok(answers)
    }

    pub fn recall(&self, scene: &Scene) -> Vec<Checked> {
        let Body::Written(written) = &scene.body else { return Vec::new() };
        let recall = |answers: &OfTarget| {
            let Answer { outcome, departure, reference } = answers.get(&scene.name)?.clone();
            let observation = match departure {
                Some((quirks, is_explained, digest)) => Observation::Differed(Departure {
                    quirks: quirks.into_iter().collect(),
                    is_explained,
                    digest,
                    cut: None,
                }),
                None => Observation::Matched(NonZeroU64::new(outcome.compared.total())?),
            };
            let verdict = Verdict { reference: reference.into_iter().collect(), ..Verdict::without_difference() };
            Some(Checked {
                duty: Duty::Compare(scene.chips()),
                observation: Some(observation),
                outcome,
                basis: Some((written.stimulus.clone().into(), verdict)),
                differing_clips: BTreeSet::new(),
            })
        };
        self.known.values().filter_map(recall).collect()
    }

    pub fn note(&self, checked: &Checked) {
        let departure = match checked.observation {
            Some(Observation::Matched(_)) => None,
            Some(Observation::Differed(Departure { quirks, is_explained, digest, cut: None })) => {
                Some((quirks.iter().collect(), is_explained, digest))
            }
            _ => return,
        };
        if let Some((_, answers)) = self.new.get(&checked.outcome.target) {
            let reference = checked.basis.iter().flat_map(|(_, verdict)| verdict.reference.iter()).collect();
            let answer = Answer { outcome: checked.outcome.clone(), departure, reference };
            answers.lock().unwrap_or_else(PoisonError::into_inner).insert(checked.outcome.scene.clone(), answer);
        }
    }

    /// Once every scene has run.
    pub fn keep(&self, bench: &Bench) -> Result<()> {
        let keep = |(key, answers): &(Key, Mutex<OfTarget>)| {
            bench.builder.tools.cache.keep_value(key, &*answers.lock().unwrap_or_else(PoisonError::into_inner))
        };
        self.new.values().try_for_each(keep)
    }
}
