//! Takes the mutants of one chip through the tests, in stages that each suit those who are left.

use super::builds::{Batch, Builds};
use super::order::{OPENING, Progress};
use super::population::Sampled;
use super::screen;
use super::test_scene::Pair;
use crate::bench::Bench;
use crate::formats::Detection;
use crate::pool;
use hdl::mutants::Mutant;
use std::collections::BTreeSet;
use std::ops::Range;

/// These scenes kill most mutants, and so come before any screen.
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

/// Hears of each mutant when its result is decided, with the scene that decides it.
pub type Report<'a> = &'a (dyn Fn(&Sampled, Detection, Option<String>) + Sync);

/// A mutant whose result is open.
struct LiveMutant<'v> {
    sampled: &'v Sampled<'v>,
    bench: Bench,
    progress: Progress,
    /// The scenes that a screen lets it leave out.
    cleared: BTreeSet<usize>,
}

fn mutants_of<'v>(alive: &[LiveMutant<'v>]) -> Vec<&'v Mutant> {
    alive.iter().map(|live| live.sampled.mutant).collect()
}

pub struct Stages<'a> {
    pub builds: Builds<'a>,
    pub report: Report<'a>,
}

impl Stages<'_> {
    pub fn run(&self, sample: &[&Sampled]) {
        let end = self.builds.order.len();
        let schema = self.builds.build_schemata(sample.iter().map(|one| one.mutant).collect(), IN_A_FIRST_BUILD);
        let entered = self.builds.pool.map(sample, || (), |(), sampled| self.enter(sampled, &schema));
        let mut open = self.advance(entered.into_iter().flatten().collect(), 0..FIRST_SCENES);
        if end >= FIRST_SCENES + WORTH_A_BUILD {
            self.screen(&mut open, FIRST_SCENES..end);
        }
        open = self.advance(open, FIRST_SCENES..OPENING);

        let has_far_to_go =
            |live: &LiveMutant| (OPENING..end).filter(|number| !live.cleared.contains(number)).count() >= WORTH_A_BUILD;
        let (mut slow, quick): (Vec<LiveMutant>, _) = open.into_iter().partition(has_far_to_go);
        self.advance(quick, OPENING..end);
        if sample.len() > IN_A_FAST_BUILD && slow.len() >= FEWEST_IN_A_BUILD {
            self.rebuild(&mut slow);
        }
        self.advance(slow, OPENING..end);
    }

    /// `None` for a mutant that does not build or fails the probe.
    fn enter<'v>(&self, sampled: &'v Sampled<'v>, schema: &[Batch]) -> Option<LiveMutant<'v>> {
        let (bench, progress) = match self.builds.bench_of(sampled, schema) {
            None => (None, Progress::Decided(Detection::Invalid, None)),
            Some(Err(_)) => (None, Progress::killed_by_the_probe()),
            Some(Ok(bench)) => (Some(bench), Progress::Open { tolerated: None }),
        };
        self.announce(sampled, &progress);
        Some(LiveMutant { sampled, bench: bench?, progress, cleared: BTreeSet::new() })
    }

    fn announce(&self, sampled: &Sampled, progress: &Progress) {
        if let Progress::Decided(fate, scene) = progress {
            (self.report)(sampled, *fate, scene.clone());
        }
    }

    /// Returns those whose result is still open after these scenes.
    fn advance<'v>(&self, alive: Vec<LiveMutant<'v>>, scenes: Range<usize>) -> Vec<LiveMutant<'v>> {
        let Builds { original, target, order, pool, .. } = self.builds;
        // If there are fewer live mutants than jobs, each one's scenes are shared out.
        let parts = (pool.jobs / alive.len().max(1)).min(scenes.len() / FEWEST_IN_A_PART).max(1);
        let start_of = |part: usize| scenes.start + scenes.len() * part / parts;
        let walk = |live: &LiveMutant| {
            let in_part = |(): &mut (), &part: &usize| {
                let pair = Pair { original: &original.brief_worker(), mutant: &live.bench.brief_worker(), target };
                order.walk(pair, start_of(part)..start_of(part + 1), &live.cleared)
            };
            let found = pool.map(&Vec::from_iter(0..parts), || (), in_part);
            let progress = found.into_iter().fold(live.progress.clone(), Progress::followed_by);
            let progress = if scenes.end < order.len() { progress } else { progress.at_the_end() };
            self.announce(live.sampled, &progress);
            progress
        };
        let results = pool::map(pool.jobs, &alive, || (), |(), live| walk(live));
        let advanced = alive.into_iter().zip(results).map(|(live, progress)| LiveMutant { progress, ..live });
        advanced.filter(|live| matches!(live.progress, Progress::Open { .. })).collect()
    }

    /// Finds the scenes that each live mutant can leave out.
    fn screen(&self, alive: &mut [LiveMutant], scenes: Range<usize>) {
        let mutants = mutants_of(alive);
        for (live, cleared) in alive.iter_mut().zip(screen::cleared(&self.builds, &mutants, scenes)) {
            live.cleared = cleared;
        }
    }

    /// Moves the live mutants into faster simulators.
    fn rebuild(&self, alive: &mut [LiveMutant]) {
        let mutants = mutants_of(alive);
        let schema = self.builds.build_schemata(mutants.clone(), IN_A_FAST_BUILD);
        let benches = self.builds.pool.map(&mutants, || (), |(), one| self.builds.among(one, &schema));
        for (live, bench) in alive.iter_mut().zip(benches) {
            if let Some(Ok(bench)) = bench {
                live.bench = bench;
            }
        }
    }
}
