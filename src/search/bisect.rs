//! Finds the commits at which a core's behaviour changes.
//!
//! What is bisected is not pass or fail but each scene's behaviour: its causes, or the hash of an
//! unexplained mismatch. A stretch is split until its ends behave alike or are neighbours. So a
//! departure that comes or goes on the way gets a commit of its own and misleads nothing.

use crate::design::config::{self, Config};
use crate::design::git::{Commit, Repository};
use crate::design::{Core, Design};
use crate::error::{Error, ErrorKind, Result};
use crate::lockstep::{Bench, Options, Outcome, Plan, Status, Target};
use crate::model::Quirk;
use crate::pool;
use crate::scene::Scene;
use crate::sim::Builder;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

/// A scene, by its index, on a target.
type Key = (usize, Target);

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Behaviour {
    /// Empty if the scene passes.
    pub causes: BTreeSet<String>,
    /// Tells one unexplained mismatch from another.
    #[serde(skip)]
    digest: Option<u64>,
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
}

#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// The last commit that was seen to behave the old way.
    pub parent: Commit,
    /// The first that was seen to behave the new way.
    pub commit: Commit,
    /// Commits in between that cannot be tested. Any of them may be the one.
    pub untestable: Vec<Commit>,
    pub effects: Vec<Effect>,
    /// What the change did to the chips' sources.
    pub diff: String,
}

/// A revision's chips, before they are built.
struct Revision {
    core: Core,
    plan: Plan,
    /// Revisions with the same fingerprint share their results.
    fingerprint: String,
}

pub struct Bisector<'a> {
    pub repository: &'a Repository,
    pub builder: &'a Builder,
    pub scenes: &'a [Scene],
    pub options: Options,
    pub jobs: usize,
    /// For revisions that have no configuration of their own.
    pub config: Config,
    /// Overrides the `project` of every revision.
    pub project: Option<String>,
    /// Hears of each revision that is built, or why it is skipped.
    pub step: &'a dyn Fn(&Commit, Option<&Error>),
}

/// What has been measured, by fingerprint.
#[derive(Default)]
pub struct Memory {
    benches: HashMap<String, Result<Rc<Bench>>>,
    behaviours: HashMap<(String, Key), Option<Behaviour>>,
}

impl Memory {
    pub fn builds(&self) -> usize {
        self.benches.len()
    }
}

type Behaviours = BTreeMap<Key, Behaviour>;

fn behaviour(outcome: &Outcome) -> Option<Behaviour> {
    let causes = if outcome.status.is_failure() { outcome.groups().into_iter().collect() } else { BTreeSet::new() };
    let is_unexplained = outcome.status == Status::Mismatch && outcome.causes.is_empty();
    (outcome.status.is_failure() || outcome.status.is_success())
        .then(|| Behaviour { causes, digest: outcome.digest().filter(|_| is_unexplained) })
}

impl Bisector<'_> {
    fn revision(&self, commit: &Commit, targets: &[Target]) -> Result<Revision> {
        let tree = self.repository.tree(commit)?;
        let own = tree.paths.contains(config::FILE_NAME).then(|| {
            Config::parse(&format!("{}:{}", commit.short(), config::FILE_NAME), &tree.text(config::FILE_NAME)?)
        });
        let mut core = Core::of(tree, own.transpose()?.unwrap_or_else(|| self.config.clone()));
        // A waiver that comes or goes is no change of the RTL.
        core.config.accept = self.config.accept;
        core.config.project = self.project.clone().or(core.config.project);
        let plan = Plan::new(&core, self.builder, targets).or_else(|cause| {
            // Files move, and today's list of sources may not fit an old revision.
            let retry = cause.kind() == ErrorKind::Input && !std::mem::take(&mut core.config.sources).is_empty();
            if retry { Plan::new(&core, self.builder, targets) } else { Err(cause) }
        })?;
        let parts = plan
            .designs
            .iter()
            .flatten()
            .map(|design| design.as_ref().map_or_else(Error::to_string, Design::fingerprint));
        Ok(Revision {
            fingerprint: format!("{:?} {:?} {:?}", parts.collect::<Vec<_>>(), plan.targets, core.config.chipsets),
            core,
            plan,
        })
    }

    fn bench(&self, memory: &mut Memory, commit: &Commit, targets: &[Target]) -> Result<(String, Rc<Bench>)> {
        let Revision { core, plan, fingerprint } =
            self.revision(commit, targets).inspect_err(|cause| (self.step)(commit, Some(cause)))?;
        let bench = memory.benches.entry(fingerprint.clone()).or_insert_with(|| {
            let bench = Bench::from_plan(&core, self.builder, &self.options, &plan);
            (self.step)(commit, bench.as_ref().err());
            bench.map(Rc::new)
        });
        Ok((fingerprint, bench.clone()?))
    }

    /// How a commit behaves. A key that gets no verdict there is left out.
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
            |worker, &(scene, target)| {
                behaviour(&worker.check_target(&scenes[scene], target, Default::default()).outcome)
            },
        );
        memory.behaviours.extend(missing.into_iter().map(|key| (fingerprint.clone(), key)).zip(found));
        Ok(keys
            .iter()
            .filter_map(|&key| Some((key, memory.behaviours.get(&(fingerprint.clone(), key))?.clone()?)))
            .collect())
    }

    /// The lasting changes along `line`, oldest first.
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
        if !old.keys().any(|key| new.contains_key(key)) {
            return Err(Error::untestable("no scene gets a verdict at both ends of the range"));
        }
        // The pair of chips is followed only where neither chip alone shows a change.
        let changed = differing(&old, &new);
        let keys: Vec<Key> = changed
            .iter()
            .copied()
            .filter(|&(scene, target)| {
                target != Target::Chipset || changed.iter().filter(|key| key.0 == scene).count() == 1
            })
            .collect();
        let mut found = Vec::new();
        self.split(memory, line, (&old, &new), &keys, &mut found)?;
        let mut changes = Vec::new();
        for (index, (stretch, effects)) in found.iter().enumerate() {
            let later = |key: Key| {
                found[index + 1..]
                    .iter()
                    .flat_map(|(_, effects)| effects)
                    .filter(move |effect| effect.0 == key)
                    .map(|effect| (&effect.1, &effect.2))
            };
            let lasting = effects
                .iter()
                .filter(|(key, before, after)| is_lasting((&old[key], &new[key]), (before, after), later(*key)));
            let effects: Vec<Effect> = lasting
                .map(|(key, before, after)| Effect {
                    scene: self.scenes[key.0].name.clone(),
                    target: key.1,
                    before: before.clone(),
                    after: after.clone(),
                })
                .collect();
            if !effects.is_empty() {
                changes.push(self.change(stretch, effects)?);
            }
        }
        Ok(changes)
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
        let testable = |at: usize| {
            Some((at, self.measure(memory, &line[at], &keys).ok().filter(|middle| middle.len() == keys.len())?))
        };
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
            let (Ok(base), Ok(tip)) = (self.repository.merge_base(&pair[0].id, tip), self.repository.commit(tip))
            else {
                continue;
            };
            let (Ok(first), Ok(last), Some(branch)) = (
                self.measure(memory, &base, &keys),
                self.measure(memory, &tip, &keys),
                self.repository.line(&base, &tip)?,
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

    fn change(&self, stretch: &[Commit], effects: Vec<Effect>) -> Result<Change> {
        let (parent, commit) = (stretch[0].clone(), stretch[stretch.len() - 1].clone());
        let targets: Vec<Target> = effects.iter().map(|effect| effect.target).collect();
        let mut paths = BTreeSet::from([config::FILE_NAME.to_string()]);
        for end in [&parent, &commit] {
            let Revision { core, plan, .. } = self.revision(end, &targets)?;
            for design in plan.designs.iter().flatten().flatten() {
                let files = design.sources.iter().chain(design.data.iter().map(|data| &data.source));
                let files = files.map(|source| &source.path).chain(&design.projects);
                for path in files.filter(|path| !path.is_empty() && !path.starts_with('/')) {
                    paths.insert(core.tree.store.tracked_path(path));
                }
            }
        }
        let diff = self
            .repository
            .diff(&parent.id, &commit.id, &paths.iter().map(String::as_str).collect::<Vec<_>>())
            .unwrap_or_else(|cause| format!("{cause}\n"));
        Ok(Change { parent, commit, untestable: stretch[1..stretch.len() - 1].to_vec(), effects, diff })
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
    settles || reaches_end
}
