//! Finds the commits at which a core's behaviour changes.
//!
//! What is bisected is not pass or fail but each scene's behaviour: its causes, or the hash of an
//! unexplained mismatch. A stretch is split until its ends behave alike or are neighbours. So a
//! departure that comes or goes on the way gets a commit of its own and misleads nothing.

use super::against::wrong_places;
use super::revision::{History, Revision};
use crate::design::config;
use crate::design::git::Commit;
use crate::diagnose::Checked;
use crate::error::{Error, Result};
use crate::lockstep::{Bench, Options, Target, Worker};
use crate::model::{Quirk, Quirks};
use crate::pool;
use crate::scene::Scene;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::Arc;

/// How many times more samples must heal than break, for a scene to be better.
const CLEARLY: usize = 4;

/// A scene, by its index, on a target.
type Key = (usize, Target);

#[derive(Clone, Debug, Serialize)]
pub struct Behaviour {
    /// Empty if the scene passes, or does not run.
    pub causes: BTreeSet<String>,
    /// False if it gets no verdict, as when the core does not claim its chipset.
    pub runs: bool,
    /// Tells one unexplained mismatch from another.
    #[serde(skip)]
    digest: Option<u64>,
    /// If it fails: where it differs from the model without quirks, in order.
    #[serde(skip)]
    wrong: Arc<[u64]>,
}

impl PartialEq for Behaviour {
    fn eq(&self, other: &Self) -> bool {
        (&self.causes, self.runs, self.digest) == (&other.causes, other.runs, other.digest)
    }
}

impl Behaviour {
    /// True if it fails without a named cause. Any quirk may then be hidden behind that failure.
    pub fn is_opaque(&self) -> bool {
        self.causes.iter().any(|cause| Quirk::named(cause).is_none())
    }
}

/// One scene's part in a change.
#[derive(Clone, Debug, Serialize)]
pub struct Effect {
    pub scene: String,
    pub target: Target,
    pub before: Behaviour,
    pub after: Behaviour,
    /// It is part of the difference between the range's ends.
    pub lasting: bool,
}

impl Effect {
    /// Whether it got better, and whether it got worse. Where one cause replaces another, the wrong places decide.
    pub fn trends(&self) -> [bool; 2] {
        let (before, after) = (&self.before, &self.after);
        let (gone, come) = delta(before, after);
        let is_opaque = before.is_opaque() || after.is_opaque();
        let is_trade = !gone.is_empty() && !come.is_empty();
        if !before.runs || !after.runs {
            [false; 2]
        } else if before.causes.is_empty() || after.causes.is_empty() || !(is_opaque || is_trade) {
            [!gone.is_empty(), !come.is_empty()]
        } else {
            let only_in = |one: &Behaviour, other: &Behaviour| {
                one.wrong.iter().filter(|place| other.wrong.binary_search(place).is_err()).count()
            };
            let (healed, broken) = (only_in(before, after), only_in(after, before));
            // A little of the one beside much of the other comes about by chance.
            [
                healed > 0 && (healed >= CLEARLY * broken || !after.is_opaque()),
                broken > 0 && (broken >= CLEARLY * healed || !before.is_opaque()),
            ]
        }
    }
}

/// What a commit does on the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Label {
    Fix,
    Regression,
    Both,
    /// Scenes only begin or cease to run, or fail in another way.
    Change,
}

#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// The last commit that was seen to behave the old way.
    pub parent: Commit,
    /// The first that was seen to behave the new way.
    pub commit: Commit,
    /// Commits in between that cannot be tested. Any of them may be the one.
    pub untestable: Vec<Commit>,
    pub label: Label,
    /// How many scenes get better, and how many worse.
    pub better: usize,
    pub worse: usize,
    /// For each cause that it takes from a scene: how many scenes still have it, or may be hiding it.
    pub remaining: BTreeMap<String, usize>,
    pub effects: Vec<Effect>,
    /// What the change did to the chips' sources.
    pub diff: String,
}

pub struct Bisector<'a> {
    pub history: History<'a>,
    pub scenes: &'a [Scene],
    pub options: Options,
    pub jobs: usize,
    /// Visit every revision whose RTL differs, with every scene.
    pub every: bool,
    /// Hears of each revision that is built, or why it is skipped.
    pub step: &'a dyn Fn(&Commit, Option<&Error>),
}

/// What has been measured, by fingerprint.
#[derive(Default)]
pub struct Memory {
    benches: HashMap<String, Result<Rc<Bench>>>,
    behaviours: HashMap<(String, Key), Behaviour>,
}

impl Memory {
    pub fn builds(&self) -> usize {
        self.benches.len()
    }
}

type Behaviours = BTreeMap<Key, Behaviour>;

fn behaviour(worker: &Worker, scene: &Scene, target: Target) -> Behaviour {
    let Checked { outcome, grounds } = worker.check_target(scene, target, Quirks::NONE);
    let failing = grounds.filter(|_| outcome.status.is_failure());
    let wrong = failing.and_then(|(program, _)| wrong_places(worker, &program, target));
    let is_judged = outcome.status.is_failure() || outcome.status.is_success();
    Behaviour {
        causes: if outcome.status.is_failure() { outcome.groups().into_iter().collect() } else { BTreeSet::new() },
        runs: is_judged,
        digest: outcome.digest().filter(|_| outcome.is_unexplained()),
        wrong: wrong.into_iter().flatten().collect(),
    }
}

impl Bisector<'_> {
    fn bench(&self, memory: &mut Memory, commit: &Commit, targets: &[Target]) -> Result<(String, Rc<Bench>)> {
        let Revision { core, designs, fingerprint } =
            self.history.revision(commit, targets).inspect_err(|cause| (self.step)(commit, Some(cause)))?;
        let bench = memory.benches.entry(fingerprint.clone()).or_insert_with(|| {
            let bench = Bench::from_designs(&core, self.history.builder, &self.options, &designs);
            (self.step)(commit, bench.as_ref().err());
            bench.map(Rc::new)
        });
        Ok((fingerprint, bench.clone()?))
    }

    /// How a commit behaves.
    fn measure(&self, memory: &mut Memory, commit: &Commit, keys: &[Key]) -> Result<Behaviours> {
        let targets: BTreeSet<Target> = keys.iter().map(|&(_, target)| target).collect();
        let (fingerprint, bench) = self.bench(memory, commit, &targets.into_iter().collect::<Vec<_>>())?;
        bench.problems.first().map_or(Ok(()), |(_, cause)| Err(cause.clone()))?;
        let missing: Vec<Key> =
            keys.iter().copied().filter(|&key| !memory.behaviours.contains_key(&(fingerprint.clone(), key))).collect();
        let (bench, scenes) = (&*bench, self.scenes);
        let found = pool::map(
            self.jobs,
            &missing,
            || bench.brief_worker(),
            |worker, &(scene, target)| behaviour(worker, &scenes[scene], target),
        );
        memory.behaviours.extend(missing.into_iter().map(|key| (fingerprint.clone(), key)).zip(found));
        Ok(keys.iter().map(|&key| (key, memory.behaviours[&(fingerprint.clone(), key)].clone())).collect())
    }

    /// The changes along `line`, oldest first.
    pub fn run(&self, memory: &mut Memory, line: &[Commit]) -> Result<Vec<Change>> {
        let ends = [&line[0], &line[line.len() - 1]];
        let at_end = |commit: &Commit, cause: Error| {
            Error::untestable(format!("revision {}, an end of the range, cannot be tested: {cause}", commit.short()))
        };
        let mut targets = Target::ALL.to_vec();
        for commit in ends {
            let (_, bench) =
                self.bench(memory, commit, &self.options.targets).map_err(|cause| at_end(commit, cause))?;
            bench.problems.iter().take(1).for_each(|(_, cause)| (self.step)(commit, Some(cause)));
            targets.retain(|target| bench.targets.contains_key(target));
        }
        let all: Vec<Key> =
            (0..self.scenes.len()).flat_map(|scene| targets.iter().map(move |&target| (scene, target))).collect();
        let [old, new] = ends.map(|commit| self.measure(memory, commit, &all).map_err(|cause| at_end(commit, cause)));
        let (old, new) = (old?, new?);
        if !old.values().chain(new.values()).any(|behaviour| behaviour.runs) {
            return Err(Error::untestable("no scene gets a verdict at either end of the range"));
        }
        let mut found = Vec::new();
        if self.every {
            self.visit_all(memory, line, &all, &mut found)?;
        } else {
            self.split(memory, line, (&old, &new), &worth_following(&old, &new), &mut found)?;
        }
        found.retain(|(_, effects)| !effects.is_empty());
        let mut changes = Vec::new();
        for (index, (stretch, effects)) in found.iter().enumerate() {
            let later = |key: Key| {
                let effects = found[index + 1..].iter().flat_map(|(_, effects)| effects);
                effects.filter(move |effect| effect.0 == key).map(|effect| (&effect.1, &effect.2))
            };
            let effect = |(key, before, after): &(Key, Behaviour, Behaviour)| Effect {
                scene: self.scenes[key.0].name.clone(),
                target: key.1,
                before: before.clone(),
                after: after.clone(),
                lasting: is_lasting((&old[key], &new[key]), (before, after), later(*key)),
            };
            changes.push(self.change(memory, stretch, effects.iter().map(effect).collect(), &all)?);
        }
        Ok(changes)
    }

    /// Holds each revision that can be tested against the one before.
    fn visit_all(&self, memory: &mut Memory, line: &[Commit], keys: &[Key], found: &mut Vec<Step>) -> Result<()> {
        let (mut start, mut before) = (0, self.measure(memory, &line[0], keys)?);
        for at in 1..line.len() {
            let Ok(after) = self.measure(memory, &line[at], keys) else { continue };
            self.split(memory, &line[start..=at], (&before, &after), &worth_following(&before, &after), found)?;
            (start, before) = (at, after);
        }
        Ok(())
    }

    /// Adds the smallest stretches of `line` over which one of `keys` changes.
    fn split(
        &self,
        memory: &mut Memory,
        line: &[Commit],
        (old, new): (&Behaviours, &Behaviours),
        keys: &[Key],
        found: &mut Vec<Step>,
    ) -> Result<()> {
        let keys: Vec<Key> = differing(old, new).into_iter().filter(|key| keys.contains(key)).collect();
        if keys.is_empty() {
            return Ok(());
        }
        let mut inner: Vec<usize> = (1..line.len() - 1).collect();
        inner.sort_by_key(|&at| at.abs_diff(line.len() / 2));
        let testable = |at: usize| Some((at, self.measure(memory, &line[at], &keys).ok()?));
        if let Some((at, middle)) = inner.into_iter().find_map(testable) {
            self.split(memory, &line[..=at], (old, &middle), &keys, found)?;
            return self.split(memory, &line[at..], (&middle, new), &keys, found);
        }
        let left = if line.len() == 2 { self.enter_merge(memory, line, (old, new), keys, found)? } else { keys };
        found.push((line.to_vec(), left.into_iter().map(|key| (key, old[&key].clone(), new[&key].clone())).collect()));
        Ok(())
    }

    /// If a merge brings a change that its branch made, follows the branch. Returns the other keys.
    fn enter_merge(
        &self,
        memory: &mut Memory,
        pair: &[Commit],
        (old, new): (&Behaviours, &Behaviours),
        mut keys: Vec<Key>,
        found: &mut Vec<Step>,
    ) -> Result<Vec<Key>> {
        for tip in pair[1].parents.iter().filter(|&id| *id != pair[0].id) {
            let (Ok(base), Ok(tip)) =
                (self.history.repository.merge_base(&pair[0].id, tip), self.history.repository.commit(tip))
            else {
                continue;
            };
            let (Ok(first), Ok(last), Some(branch)) = (
                self.measure(memory, &base, &keys),
                self.measure(memory, &tip, &keys),
                self.history.repository.line(&base, &tip)?,
            ) else {
                continue;
            };
            let is_same_change = |key: &Key| {
                first
                    .get(key)
                    .zip(last.get(key))
                    .is_some_and(|(a, b)| a != b && delta(a, b) == delta(&old[key], &new[key]))
            };
            let made_there: Vec<Key> = keys.extract_if(.., |key| is_same_change(key)).collect();
            self.split(memory, &branch, (&first, &last), &made_there, found)?;
        }
        Ok(keys)
    }

    /// For each cause that `effects` take away: the scenes that have it at `commit`, or had it at
    /// `parent` and now fail without a named cause.
    fn remaining(
        &self,
        memory: &mut Memory,
        [parent, commit]: [&Commit; 2],
        effects: &[Effect],
        all: &[Key],
    ) -> BTreeMap<String, usize> {
        let mended: BTreeSet<&String> =
            effects.iter().flat_map(|effect| delta(&effect.before, &effect.after).0).collect();
        let keys: Vec<Key> =
            all.iter().copied().filter(|key| effects.iter().any(|effect| effect.target == key.1)).collect();
        let mut measured =
            |commit: &Commit| if mended.is_empty() { None } else { self.measure(memory, commit, &keys).ok() };
        let (Some(before), Some(after)) = (measured(parent), measured(commit)) else { return BTreeMap::new() };
        let count = |cause: &String| {
            let is_hidden =
                |key: &Key| (after[key].is_opaque() || !after[key].runs) && before[key].causes.contains(cause);
            let keeping = keys.iter().filter(|&key| after[key].causes.contains(cause) || is_hidden(key));
            keeping.map(|key| key.0).collect::<BTreeSet<usize>>().len()
        };
        mended.iter().map(|&cause| (cause.clone(), count(cause))).collect()
    }

    fn change(&self, memory: &mut Memory, stretch: &[Commit], effects: Vec<Effect>, all: &[Key]) -> Result<Change> {
        let (parent, commit) = (stretch[0].clone(), stretch[stretch.len() - 1].clone());
        let targets: Vec<Target> = effects.iter().map(|effect| effect.target).collect();
        let mut paths = BTreeSet::from([config::FILE_NAME.to_string()]);
        for end in [&parent, &commit] {
            let Revision { core, designs, .. } = self.history.revision(end, &targets)?;
            for design in designs.by_chip.iter().flatten().flatten() {
                let files = design.sources.iter().chain(design.data.iter().map(|data| &data.source));
                let files = files.map(|source| &source.path).chain(&design.projects);
                for path in files.filter(|path| !path.is_empty() && !path.starts_with('/')) {
                    paths.insert(core.tree.store.tracked_path(path));
                }
            }
        }
        let diff = self
            .history
            .repository
            .diff(&parent.id, &commit.id, &paths.iter().map(String::as_str).collect::<Vec<_>>())
            .unwrap_or_else(|cause| format!("{cause}\n"));
        let scenes = |trend: usize| {
            effects
                .iter()
                .filter(|effect| effect.trends()[trend])
                .map(|effect| &effect.scene)
                .collect::<BTreeSet<_>>()
                .len()
        };
        let (better, worse) = (scenes(0), scenes(1));
        let label = match (better > 0, worse > 0) {
            (true, false) => Label::Fix,
            (false, true) => Label::Regression,
            (true, true) => Label::Both,
            (false, false) => Label::Change,
        };
        let (remaining, untestable) =
            (self.remaining(memory, [&parent, &commit], &effects, all), stretch[1..stretch.len() - 1].to_vec());
        Ok(Change { parent, commit, untestable, label, better, worse, remaining, effects, diff })
    }
}

/// A stretch, and each key that changes over it with its behaviour before and after.
type Step = (Vec<Commit>, Vec<(Key, Behaviour, Behaviour)>);

fn differing(old: &Behaviours, new: &Behaviours) -> Vec<Key> {
    old.iter()
        .filter(|(key, behaviour)| new.get(key).is_some_and(|other| other != *behaviour))
        .map(|(&key, _)| key)
        .collect()
}

/// The keys that differ. The pair of chips is followed only where neither chip alone shows a change.
fn worth_following(old: &Behaviours, new: &Behaviours) -> Vec<Key> {
    let changed = differing(old, new);
    let is_only = |scene: usize| changed.iter().filter(|key| key.0 == scene).count() == 1;
    changed.iter().copied().filter(|&(scene, target)| target != Target::Chipset || is_only(scene)).collect()
}

/// The causes that go, and those that come.
pub fn delta<'a>(before: &'a Behaviour, after: &'a Behaviour) -> (Vec<&'a String>, Vec<&'a String>) {
    (before.causes.difference(&after.causes).collect(), after.causes.difference(&before.causes).collect())
}

/// Whether a step is part of the difference between the ends, given the `later` steps of its scene.
///
/// If the verdict differs between the ends, the step that counts is the one after which the scene
/// stays as it ends: passing, or failing with a cause that it still has at the end.
fn is_lasting<'a>(
    (old, new): (&Behaviour, &Behaviour),
    (before, after): (&Behaviour, &Behaviour),
    later: impl Iterator<Item = (&'a Behaviour, &'a Behaviour)> + Clone,
) -> bool {
    let (net_gone, net_come) = delta(old, new);
    let (gone, come) = delta(before, after);
    let is_final = |cause: &&String| later.clone().all(|(a, b)| a.causes.contains(*cause) == b.causes.contains(*cause));
    // A cause that only vanishes behind an opaque failure is fixed where the scene begins to pass.
    let is_hidden = after.is_opaque() && new.causes.is_empty();
    let settles = (!is_hidden && gone.iter().any(|cause| net_gone.contains(cause) && is_final(cause)))
        || come.iter().any(|cause| net_come.contains(cause) && is_final(cause));
    // Unexplained mismatches can be told apart only by where they end up.
    let reaches_end = after == new && later.clone().all(|(_, b)| b != new) && (before.is_opaque() || after.is_opaque());
    settles || reaches_end || (before.runs != after.runs && after.runs == new.runs)
}
