//! Takes a sample of mutants through the course, in stages that each suit those who are left.

use super::Fate;
use super::builds::{Batch, Builds, FAST_RUNS, FEW_BUILDS};
use super::course::{OPENING, Standing};
use super::reference::Pair;
use super::screen::{Screen, Screened};
use super::stock::Mutation;
use crate::design::{Chip, Weaving};
use crate::lockstep::{Bench, Worker};
use crate::pool;
use std::collections::BTreeMap;
use std::ops::Range;

/// These scenes catch most mutants, and so come before any screen.
const FIRST_SCENES: usize = 8;
/// Another build pays only if so many scenes are left.
const WORTH_A_BUILD: usize = 200;
/// A screen pays only for so many mutants of one chip.
const WORTH_A_SCREEN: usize = 12;

/// Hears of each mutant when its fate is decided, with the scene that decides it.
pub type Report<'a> = &'a (dyn Fn(&Mutation, Fate, Option<String>) + Sync);

/// A mutant whose fate is open.
struct Runner<'v> {
    mutation: &'v Mutation<'v>,
    bench: Bench,
    standing: Standing,
    screened: Screened,
}

pub struct Field<'a> {
    pub builds: Builds<'a>,
    pub report: Report<'a>,
}

impl Field<'_> {
    pub fn run(&self, sample: &[Mutation]) {
        let (sample, end) = (Vec::from_iter(sample), self.builds.course.len());
        let woven = self.builds.weave(&sample, FEW_BUILDS);
        let entered = pool::map(self.builds.jobs, &sample, || (), |(), mutation| self.enter(mutation, &woven));
        let mut open = self.advance(entered.into_iter().flatten().collect(), 0..FIRST_SCENES);
        if end >= FIRST_SCENES + WORTH_A_BUILD {
            self.screen(&mut open, FIRST_SCENES..end);
        }
        open = self.advance(open, FIRST_SCENES..OPENING);
        if sample.len() > FAST_RUNS.most_a_build {
            self.rebuild(&mut open, OPENING..end);
        }
        self.advance(open, OPENING..end);
    }

    /// `None` for a mutant that does not build or fails the probe.
    fn enter<'v>(&self, mutation: &'v Mutation<'v>, woven: &[Batch]) -> Option<Runner<'v>> {
        let (bench, standing) = match self.builds.bench_of(mutation, woven) {
            None => (None, Standing::Decided(Fate::Invalid, None)),
            Some(Err(_)) => (None, Standing::caught_by_the_probe()),
            Some(Ok(bench)) => (Some(bench), Standing::Open { tolerated: None }),
        };
        self.announce(mutation, &standing);
        Some(Runner { mutation, bench: bench?, standing, screened: Screened::default() })
    }

    fn announce(&self, mutation: &Mutation, standing: &Standing) {
        if let Standing::Decided(fate, scene) = standing {
            (self.report)(mutation, *fate, scene.clone());
        }
    }

    /// Returns those whose fate is still open after these scenes.
    fn advance<'v>(&self, runners: Vec<Runner<'v>>, scenes: Range<usize>) -> Vec<Runner<'v>> {
        let Builds { original, stock, course, jobs } = self.builds;
        let walk = |original: &mut Worker, runner: &Runner| {
            let target = stock.target(runner.mutation.chip);
            let pair = Pair { original, mutant: &runner.bench.brief_worker(), target };
            let standing = course.walk(pair, scenes.clone(), &runner.screened.cleared, &runner.standing);
            self.announce(runner.mutation, &standing);
            standing
        };
        let standings = pool::map(jobs, &runners, || original.brief_worker(), walk);
        let advanced = runners.into_iter().zip(standings).map(|(runner, standing)| Runner { standing, ..runner });
        advanced.filter(|runner| matches!(runner.standing, Standing::Open { .. })).collect()
    }

    /// Finds the scenes that each runner can leave out.
    fn screen(&self, runners: &mut [Runner], scenes: Range<usize>) {
        let Builds { original, stock, course, jobs } = self.builds;
        // Neighbours tend to raise an alarm together, and are then found together.
        runners.sort_by_key(|runner| runner.mutation.variant.place());
        let mut alike: BTreeMap<(Chip, bool), Vec<usize>> = BTreeMap::new();
        for (at, Runner { mutation, .. }) in runners.iter().enumerate() {
            if self.builds.can_watch(mutation.chip) {
                alike.entry((mutation.chip, self.builds.is_costly(mutation))).or_default().push(at);
            }
        }
        let mut groups: Vec<(Chip, Vec<usize>)> = Vec::new();
        for ((chip, _), places) in alike {
            let large = places.chunks(Weaving::MOST_WATCHED).filter(|group| group.len() >= WORTH_A_SCREEN);
            groups.extend(large.map(|group| (chip, group.to_vec())));
        }
        let build = |(): &mut (), (chip, places): &(Chip, Vec<usize>)| {
            self.builds.watching(*chip, &Vec::from_iter(places.iter().map(|&at| runners[at].mutation.variant)))
        };
        let chips = Vec::from_iter(groups.iter().map(|&(chip, _)| chip));
        let benches = self.while_taping(&chips, || pool::map(jobs, &groups, || (), build));
        for ((chip, places), watching) in groups.into_iter().zip(benches) {
            let Some(watching) = watching else { continue };
            let mutants = Vec::from_iter(places.iter().map(|&at| &runners[at].bench));
            let found =
                Screen::new(original, &watching, stock.target(chip), &mutants).run(course, scenes.clone(), jobs);
            for (at, screened) in places.into_iter().zip(found) {
                runners[at].screened = screened;
            }
        }
    }

    /// Moves those that must run many of these scenes into faster simulators.
    fn rebuild(&self, runners: &mut [Runner], scenes: Range<usize>) {
        let has_far_to_go = |runner: &&mut Runner| {
            let left = scenes.clone().filter(|number| !runner.screened.cleared.contains(number));
            !runner.screened.will_be_caught && left.count() >= WORTH_A_BUILD
        };
        let slow: Vec<&mut Runner> = runners.iter_mut().filter(has_far_to_go).collect();
        let mutations = Vec::from_iter(slow.iter().map(|runner| runner.mutation));
        let chips = Vec::from_iter(mutations.iter().map(|mutation| mutation.chip));
        let woven = self.while_taping(&chips, || self.builds.weave(&mutations, FAST_RUNS));
        let benches = pool::map(self.builds.jobs, &mutations, || (), |(), one| self.builds.bench_of(one, &woven));
        for (runner, bench) in slow.into_iter().zip(benches) {
            if let Some(Ok(bench)) = bench {
                runner.bench = bench;
            }
        }
    }

    /// A build leaves cores idle, so the original's runs on these chips are taped meanwhile.
    fn while_taping<T>(&self, chips: &[Chip], build: impl FnOnce() -> T) -> T {
        let Builds { original, stock, course, jobs } = self.builds;
        let tape = |chip: Chip| {
            let worker = original.brief_worker();
            for number in (0..course.len()).rev() {
                course.scene(number).tapes(&worker, stock.target(chip));
            }
        };
        std::thread::scope(|scope| {
            for chip in Chip::ALL.into_iter().filter(|chip| jobs > 1 && chips.contains(chip)) {
                scope.spawn(move || tape(chip));
            }
            build()
        })
    }
}
