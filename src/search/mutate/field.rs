//! Takes the mutants of one chip through the course, in stages that each suit those who are left.

use super::builds::{Batch, Builds};
use super::course::{OPENING, Standing};
use super::reference::Pair;
use super::stock::Mutation;
use super::{Fate, screen};
use crate::bench::Bench;
use crate::pool;
use hdl::mutants::Variant;
use std::collections::BTreeSet;
use std::ops::Range;

/// These scenes catch most mutants, and so come before any screen.
const FIRST_SCENES: usize = 8;
/// So many mutants share a simulator at first.
const IN_A_FIRST_BUILD: usize = 100;
/// Each mutant slows the simulator that holds it, so those that have far to go get smaller ones.
const IN_A_FAST_BUILD: usize = 10;
/// Another build pays only if so many scenes are left, for so many mutants.
const WORTH_A_BUILD: usize = 200;
const FEWEST_IN_A_BUILD: usize = 2;
/// Each part of a mutant's scenes starts simulators of its own.
const FEWEST_IN_A_PART: usize = 50;

/// Hears of each mutant when its fate is decided, with the scene that decides it.
pub type Report<'a> = &'a (dyn Fn(&Mutation, Fate, Option<String>) + Sync);

/// A mutant whose fate is open.
struct Runner<'v> {
    mutation: &'v Mutation<'v>,
    bench: Bench,
    standing: Standing,
    /// The scenes that a screen lets it leave out.
    cleared: BTreeSet<usize>,
}

fn variants_of<'v>(runners: &[Runner<'v>]) -> Vec<&'v Variant> {
    runners.iter().map(|runner| runner.mutation.variant).collect()
}

pub struct Field<'a> {
    pub builds: Builds<'a>,
    pub report: Report<'a>,
}

impl Field<'_> {
    pub fn run(&self, sample: &[&Mutation]) {
        let end = self.builds.course.len();
        let woven = self.builds.weave(sample.iter().map(|one| one.variant).collect(), IN_A_FIRST_BUILD);
        let entered = self.builds.pool.map(sample, || (), |(), mutation| self.enter(mutation, &woven));
        let mut open = self.advance(entered.into_iter().flatten().collect(), 0..FIRST_SCENES);
        if end >= FIRST_SCENES + WORTH_A_BUILD {
            self.screen(&mut open, FIRST_SCENES..end);
        }
        open = self.advance(open, FIRST_SCENES..OPENING);

        let has_far_to_go =
            |runner: &Runner| (OPENING..end).filter(|number| !runner.cleared.contains(number)).count() >= WORTH_A_BUILD;
        let (mut slow, quick): (Vec<Runner>, _) = open.into_iter().partition(has_far_to_go);
        self.advance(quick, OPENING..end);
        if sample.len() > IN_A_FAST_BUILD && slow.len() >= FEWEST_IN_A_BUILD {
            self.rebuild(&mut slow);
        }
        self.advance(slow, OPENING..end);
    }

    /// `None` for a mutant that does not build or fails the probe.
    fn enter<'v>(&self, mutation: &'v Mutation<'v>, woven: &[Batch]) -> Option<Runner<'v>> {
        let (bench, standing) = match self.builds.bench_of(mutation, woven) {
            None => (None, Standing::Decided(Fate::Invalid, None)),
            Some(Err(_)) => (None, Standing::caught_by_the_probe()),
            Some(Ok(bench)) => (Some(bench), Standing::Open { tolerated: None }),
        };
        self.announce(mutation, &standing);
        Some(Runner { mutation, bench: bench?, standing, cleared: BTreeSet::new() })
    }

    fn announce(&self, mutation: &Mutation, standing: &Standing) {
        if let Standing::Decided(fate, scene) = standing {
            (self.report)(mutation, *fate, scene.clone());
        }
    }

    /// Returns those whose fate is still open after these scenes.
    fn advance<'v>(&self, runners: Vec<Runner<'v>>, scenes: Range<usize>) -> Vec<Runner<'v>> {
        let Builds { original, target, course, pool, .. } = self.builds;
        // If there are fewer runners than jobs, each one's scenes are shared out.
        let parts = (pool.jobs / runners.len().max(1)).min(scenes.len() / FEWEST_IN_A_PART).max(1);
        let start_of = |part: usize| scenes.start + scenes.len() * part / parts;
        let walk = |runner: &Runner| {
            let in_part = |(): &mut (), &part: &usize| {
                let pair = Pair { original: &original.brief_worker(), mutant: &runner.bench.brief_worker(), target };
                course.walk(pair, start_of(part)..start_of(part + 1), &runner.cleared)
            };
            let found = pool.map(&Vec::from_iter(0..parts), || (), in_part);
            let standing = found.into_iter().fold(runner.standing.clone(), Standing::followed_by);
            let standing = if scenes.end < course.len() { standing } else { standing.at_the_end() };
            self.announce(runner.mutation, &standing);
            standing
        };
        let standings = pool::map(pool.jobs, &runners, || (), |(), runner| walk(runner));
        let advanced = runners.into_iter().zip(standings).map(|(runner, standing)| Runner { standing, ..runner });
        advanced.filter(|runner| matches!(runner.standing, Standing::Open { .. })).collect()
    }

    /// Finds the scenes that each runner can leave out.
    fn screen(&self, runners: &mut [Runner], scenes: Range<usize>) {
        let variants = variants_of(runners);
        for (runner, cleared) in runners.iter_mut().zip(screen::cleared(&self.builds, &variants, scenes)) {
            runner.cleared = cleared;
        }
    }

    /// Moves the runners into faster simulators.
    fn rebuild(&self, runners: &mut [Runner]) {
        let variants = variants_of(runners);
        let woven = self.builds.weave(variants.clone(), IN_A_FAST_BUILD);
        let benches = self.builds.pool.map(&variants, || (), |(), one| self.builds.among(one, &woven));
        for (runner, bench) in runners.iter_mut().zip(benches) {
            if let Some(Ok(bench)) = bench {
                runner.bench = bench;
            }
        }
    }
}
