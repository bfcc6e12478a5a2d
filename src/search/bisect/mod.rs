//! Finds the commits at which a core's behaviour changes.
//!
//! What is bisected is not pass or fail but each scene's behaviour: its causes, or the hash of an
//! unexplained mismatch. A stretch is split until its ends behave alike or are neighbours. So a
//! departure that comes or goes on the way gets a commit of its own and misleads nothing.
//!
//! Every revision that is visited runs every scene, also those that behave alike at the range's ends.
//! Otherwise a commit whose damage is fixed later would be called a pure fix.

mod behaviour;
mod change;
mod stored;

pub use behaviour::{Direction, delta};
pub use change::{Change, Effect};

use crate::bench::{Bench, Designs, Options};
use crate::cores::git::Commit;
use crate::cores::{Core, config};
use crate::formats::bisect::Label;
use crate::pool;
use crate::reference::{History, Revision};
use crate::scene::Scene;
use behaviour::{Behaviour, is_lasting, is_undone};
use change::scenes_that;
use cosim::Target;
use hdl::design::Design;
use hdl::equivalence::{Pins, Versions};
use hdl::error::{Error, Result};
use model::Chip;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

/// A scene, by its index, on a target.
type Key = (usize, Target);

pub struct Bisector<'a> {
    pub history: History<'a>,
    pub scenes: &'a [Scene],
    pub options: Options,
    pub jobs: usize,
    /// Visit every revision whose RTL differs.
    pub every: bool,
    /// Hears of each revision that is built, or why it is skipped.
    pub step: &'a dyn Fn(&Commit, Option<&Error>),
}

pub struct Bisection {
    /// Oldest first.
    pub changes: Vec<Change>,
    /// How many scenes got a verdict at an end of the range, and on which targets.
    pub scenes: usize,
    pub targets: BTreeSet<Target>,
}

/// What has been measured, by fingerprint.
#[derive(Default)]
pub struct Memory {
    benches: HashMap<String, Result<Rc<Bench>>>,
    /// The fingerprints of those, the oldest first.
    built: Vec<String>,
    /// For a revision that is proved to be the same as one of them, that one's fingerprint.
    namesakes: HashMap<String, String>,
    behaviours: HashMap<(String, Key), Behaviour>,
}

impl Memory {
    pub fn builds(&self) -> usize {
        self.benches.len()
    }
}

/// A revision is held against so many of those that were built last, before it is built itself.
const MOST_COMPARED: usize = 3;

/// True if every scene must give on these designs what it gives on a bench.
fn is_proved_same(bench: &Bench, core: &Core, designs: &Designs) -> bool {
    let setting = |core: &Core| (core.config.chipsets.clone(), core.config.rtl.denise.is_read_bus_muxed);
    let roles = |design: &Design| {
        (Vec::from_iter(design.binding.bound.iter().map(|bound| bound.role.name)), design.binding.tied.clone())
    };
    let is_same = |chip: Chip| match (bench.build(chip), &designs.by_chip[chip]) {
        (Some(old), Some(Ok(new))) => {
            let versions = Versions { tools: &bench.builder.tools, old: &old.design, new, pins: Pins::Bench };
            roles(&old.design) == roles(new)
                && versions.changed().is_ok_and(|changed| changed.is_ok_and(|changed| changed.is_empty()))
        }
        (old, new) => old.is_none() && new.is_none(),
    };
    setting(&bench.core) == setting(core)
        && bench.targets.keys().eq(&designs.targets)
        && Chip::ALL.into_iter().all(is_same)
}

type Behaviours = BTreeMap<Key, Behaviour>;

/// A stretch of commits that cannot be split, and what changes over it.
struct Step {
    stretch: Vec<Commit>,
    /// The behaviour before and after.
    changed: BTreeMap<Key, (Behaviour, Behaviour)>,
}

impl Bisector<'_> {
    fn bench(&self, memory: &mut Memory, commit: &Commit) -> Result<(String, Rc<Bench>)> {
        let Revision { core, designs, fingerprint } = self
            .history
            .revision(commit, &self.options.targets)
            .inspect_err(|cause| (self.step)(commit, Some(cause)))?;
        if !memory.benches.contains_key(&fingerprint) && !memory.namesakes.contains_key(&fingerprint) {
            let recent = memory.built.iter().rev().take(MOST_COMPARED);
            let mut built = recent.filter_map(|known| Some((known, memory.benches[known].as_ref().ok()?)));
            if let Some((known, _)) = built.find(|(_, bench)| is_proved_same(bench, &core, &designs)) {
                memory.namesakes.insert(fingerprint.clone(), known.clone());
            } else {
                let bench = Bench::confirmed(&core, self.history.builder, &self.options, &designs, self.scenes);
                (self.step)(commit, bench.as_ref().err());
                memory.benches.insert(fingerprint.clone(), bench.map(Rc::new));
                memory.built.push(fingerprint.clone());
            }
        }
        let fingerprint = memory.namesakes.get(&fingerprint).cloned().unwrap_or(fingerprint);
        let bench = memory.benches[&fingerprint].clone()?;
        Ok((fingerprint, bench))
    }

    /// How a commit behaves.
    fn measure(&self, memory: &mut Memory, commit: &Commit, keys: &[Key]) -> Result<Behaviours> {
        let targets: BTreeSet<Target> = keys.iter().map(|&(_, target)| target).collect();
        let (fingerprint, bench) = self.bench(memory, commit)?;
        if let Some((_, cause)) = bench.problems.iter().find(|(target, _)| targets.contains(target)) {
            return Err(cause.clone());
        }
        let constants = bench.constants();
        let missing: Vec<Key> =
            keys.iter().copied().filter(|&key| !memory.behaviours.contains_key(&(fingerprint.clone(), key))).collect();
        let bench = &*bench;
        let scenes = self.scenes;
        let found = pool::map(
            self.jobs,
            &missing,
            || bench.brief_worker(),
            |worker, &(scene, target)| Behaviour::measure(worker, &scenes[scene], target, constants.get(&target)),
        );
        memory.behaviours.extend(missing.into_iter().map(|key| (fingerprint.clone(), key)).zip(found));
        Ok(keys.iter().map(|&key| (key, memory.behaviours[&(fingerprint.clone(), key)].clone())).collect())
    }

    /// How a commit behaves in `all` the keys. If it has a chip that cannot be tested, the targets of
    /// the `needed` keys will do.
    fn measure_widely(&self, memory: &mut Memory, commit: &Commit, all: &[Key], needed: &[Key]) -> Option<Behaviours> {
        let fewer = on_targets(all, needed.iter().map(|&(_, target)| target).collect());
        match self.measure(memory, commit, all) {
            Ok(behaviours) => Some(behaviours),
            Err(cause) => {
                log::info!("{} cannot be tested on every target: {cause}", commit.short());
                if fewer.len() < all.len() { self.measure(memory, commit, &fewer).ok() } else { None }
            }
        }
    }

    pub fn run(&self, memory: &mut Memory, line: &[Commit]) -> Result<Bisection> {
        let ends = [&line[0], &line[line.len() - 1]];
        let at_end = |commit: &Commit, cause: Error| {
            Error::untestable(format!("revision {}, an end of the range, cannot be tested: {cause}", commit.short()))
        };
        // A target that only one end has is followed, and one that an end cannot test is not.
        let mut present = BTreeSet::new();
        let mut broken = BTreeSet::new();
        for commit in ends {
            let (_, bench) = self.bench(memory, commit).map_err(|cause| at_end(commit, cause))?;
            for (_, cause) in bench.problems.iter().take(1) {
                (self.step)(commit, Some(cause));
            }
            present.extend(bench.targets.keys().copied());
            broken.extend(bench.problems.iter().map(|&(target, _)| target));
        }
        let targets: BTreeSet<Target> = &present - &broken;
        let all: Vec<Key> =
            (0..self.scenes.len()).flat_map(|scene| targets.iter().map(move |&target| (scene, target))).collect();
        let [old, new] = ends.map(|commit| self.measure(memory, commit, &all).map_err(|cause| at_end(commit, cause)));
        let old = old?;
        let new = new?;
        if !old.values().chain(new.values()).any(|behaviour| behaviour.runs) {
            return Err(Error::untestable("no scene gets a verdict at either end of the range"));
        }
        let mut found = Vec::new();
        if self.every {
            self.visit_all(memory, line, &all, &mut found)?;
        } else {
            self.split(memory, line, (&old, &new), &all, &mut found)?;
        }
        found.retain(|step| !step.changed.is_empty());
        let mut changes = Vec::new();
        for (index, Step { stretch, changed }) in found.iter().enumerate() {
            let later = |key: Key| {
                let pairs = found[index + 1..].iter().filter_map(move |step| step.changed.get(&key));
                pairs.map(|(before, after)| (before, after))
            };
            let effect = |(key, (before, after)): (&Key, &(Behaviour, Behaviour))| Effect {
                scene: self.scenes[key.0].name.clone(),
                target: key.1,
                before: before.clone(),
                after: after.clone(),
                lasting: is_lasting((&old[key], &new[key]), (before, after), later(*key)),
                undone: is_undone((before, after), &new[key]),
            };
            changes.push(self.change(memory, stretch, changed.iter().map(effect).collect(), &all)?);
        }
        changes.retain(|change: &Change| !change.effects.is_empty() || !change.moved.is_empty());
        let compared = all.iter().filter(|key| old[key].runs || new[key].runs);
        let scenes = compared.map(|&(scene, _)| scene).collect::<BTreeSet<usize>>().len();
        Ok(Bisection { changes, scenes, targets })
    }

    /// Holds each revision that can be tested against the one before.
    fn visit_all(&self, memory: &mut Memory, line: &[Commit], all: &[Key], found: &mut Vec<Step>) -> Result<()> {
        let mut start = 0;
        let mut before = self.measure(memory, &line[0], all)?;
        for at in 1..line.len() {
            let Ok(after) = self.measure(memory, &line[at], all) else { continue };
            self.split(memory, &line[start..=at], (&before, &after), all, found)?;
            start = at;
            before = after;
        }
        Ok(())
    }

    /// Adds the smallest stretches of `line` over which a scene changes.
    fn split(
        &self,
        memory: &mut Memory,
        line: &[Commit],
        (old, new): (&Behaviours, &Behaviours),
        all: &[Key],
        found: &mut Vec<Step>,
    ) -> Result<()> {
        let keys = worth_following(old, new);
        if keys.is_empty() {
            return Ok(());
        }
        let mut inner: Vec<usize> = (1..line.len() - 1).collect();
        inner.sort_by_key(|&at| at.abs_diff(line.len() / 2));
        let testable = |at: usize| Some((at, self.measure_widely(memory, &line[at], all, &keys)?));
        if let Some((at, middle)) = inner.into_iter().find_map(testable) {
            self.split(memory, &line[..=at], (old, &middle), all, found)?;
            return self.split(memory, &line[at..], (&middle, new), all, found);
        }
        let left = if line.len() == 2 { self.enter_merge(memory, line, (old, new), all, found)? } else { keys };
        let changed = left.into_iter().map(|key| (key, (old[&key].clone(), new[&key].clone()))).collect();
        found.push(Step { stretch: line.to_vec(), changed });
        Ok(())
    }

    /// If a merge brings a change that its branch made, follows the branch.
    /// Returns the keys that change in the merge itself.
    fn enter_merge(
        &self,
        memory: &mut Memory,
        pair: &[Commit],
        (old, new): (&Behaviours, &Behaviours),
        all: &[Key],
        found: &mut Vec<Step>,
    ) -> Result<Vec<Key>> {
        let mut keys = worth_following(old, new);
        for tip in pair[1].parents.iter().filter(|&id| *id != pair[0].id) {
            let (Ok(base), Ok(tip)) =
                (self.history.repository.merge_base(&pair[0].id, tip), self.history.repository.commit(tip))
            else {
                continue;
            };
            let (Some(first), Some(last), Some(branch)) = (
                self.measure_widely(memory, &base, all, &keys),
                self.measure_widely(memory, &tip, all, &keys),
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
            if keys.iter().any(is_same_change) {
                keys.retain(|key| !is_same_change(key));
                self.split(memory, &branch, (&first, &last), all, found)?;
            }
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
        let fixed: BTreeSet<&String> =
            effects.iter().flat_map(|effect| delta(&effect.before, &effect.after).0).collect();
        if fixed.is_empty() {
            return BTreeMap::new();
        }
        let keys = on_targets(all, effects.iter().map(|effect| effect.target).collect());
        let mut measured = |commit: &Commit| self.measure_widely(memory, commit, all, &keys);
        let (Some(before), Some(after)) = (measured(parent), measured(commit)) else { return BTreeMap::new() };
        let count = |cause: &String| {
            let is_hidden =
                |key: &Key| (after[key].is_opaque() || !after[key].runs) && before[key].causes.contains(cause);
            let keeping = keys.iter().filter(|&key| after[key].causes.contains(cause) || is_hidden(key));
            keeping.map(|key| key.0).collect::<BTreeSet<usize>>().len()
        };
        fixed.iter().map(|&cause| (cause.clone(), count(cause))).collect()
    }

    fn change(&self, memory: &mut Memory, stretch: &[Commit], mut effects: Vec<Effect>, all: &[Key]) -> Result<Change> {
        let parent = stretch[0].clone();
        let commit = stretch[stretch.len() - 1].clone();
        let targets: Vec<Target> = effects.iter().map(|effect| effect.target).collect();
        let mut moved = BTreeSet::new();
        for Effect { target, before, after, .. } in &effects {
            let changes = after.constants.iter().zip(&before.constants).flat_map(|(now, then)| now.changes_from(then));
            moved.extend(changes.map(|change| format!("on {target}, {change}")));
        }
        effects.retain(|effect| !effect.before.has_verdict_of(&effect.after));
        let mut paths = BTreeSet::from([config::FILE_NAME.to_string()]);
        for end in [&parent, &commit] {
            let Revision { core, designs, .. } = self.history.revision(end, &self.options.targets)?;
            let designs = designs.by_chip.iter().flatten().flatten();
            for design in designs.filter(|design| targets.iter().any(|target| target.runs(design.chip))) {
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
        let better = scenes_that(&effects, |direction| direction.is_better);
        let worse = scenes_that(&effects, |direction| direction.is_worse);
        let label = Label::of(better, worse);
        let remaining = self.remaining(memory, [&parent, &commit], &effects, all);
        let untestable = stretch[1..stretch.len() - 1].to_vec();
        Ok(Change { parent, commit, untestable, label, better, worse, remaining, moved, effects, diff })
    }
}

/// Those of `all` that have one of these targets.
fn on_targets(all: &[Key], targets: BTreeSet<Target>) -> Vec<Key> {
    all.iter().copied().filter(|(_, target)| targets.contains(target)).collect()
}

fn differing(old: &Behaviours, new: &Behaviours) -> Vec<Key> {
    old.iter()
        .filter(|(key, behaviour)| new.get(key).is_some_and(|other| other != *behaviour))
        .map(|(&key, _)| key)
        .collect()
}

/// The keys that differ. The pair of chips is followed only where neither chip alone shows a change.
fn worth_following(old: &Behaviours, new: &Behaviours) -> Vec<Key> {
    let changed = differing(old, new);
    let has_new_verdict = |key: &Key| !old[key].has_verdict_of(&new[key]);
    let shows_alone = |pair: &Key| {
        let mut alone = changed.iter().filter(|key| key.0 == pair.0 && key.1 != Target::Chipset);
        alone.any(|key| has_new_verdict(key) || !has_new_verdict(pair))
    };
    changed.iter().copied().filter(|key| key.1 != Target::Chipset || !shows_alone(key)).collect()
}
