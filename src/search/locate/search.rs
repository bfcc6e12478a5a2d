//! Chooses which variants to try next, builds them in batches, and grades them.

use super::goal::Goal;
use super::scorer::{Depth, Grade, Scorer};
use super::suspects::{Candidate, Proof};
use super::verify::Tried;
use super::{Locator, Step, suspicion};
use crate::bench::Bench;
use crate::pool;
use crate::search::batch;
use hdl::mutants::{Catalogue, FORCED, LIKELY, Mutant, Mutator, SiteId};
use std::collections::{BTreeMap, BTreeSet};

/// Variants in one simulator. More make each trial slower, and fewer need more builds.
const BATCH: usize = 350;
/// Unlikely mutations are tried only at this many of the best sites.
const BEST_SITES: usize = 60;
/// How likely a mutation of each prior rank is to be the one, against the others.
const ODDS: [f64; 7] = [1.0, 1.0, 0.6, 0.15, 0.04, 0.012, 0.005];
/// What it adds to a site's odds that its line is new. The likeliest of the others has less.
const NEW: f64 = 0.5;
/// A rare mutator multiplies its odds by at most this.
const MOST_RARE: f64 = 3.0;
/// The first round has this many variants. Each next has twice as many, up to a batch for each job.
const FIRST_ROUND: usize = 350;
/// The second round also has this many changes to the pipeline. Holding a site says little about its timing, so
/// they would seldom get a turn among the others. The same goes for changes that read a signal which nothing reads.
const STAGES: usize = 175;
const REVIVALS: usize = 100;
/// Thorough scorings go on until so many of the best fixes have had one, or for so many turns.
const FINALISTS: usize = 8;
const THOROUGH_TURNS: usize = 8;
/// How many patches get a real build.
const VERIFICATIONS: usize = 4;
/// A candidate that scores less is not worth a real build.
const CONTENDER: f64 = 0.4;

/// What the odds of each mutator are multiplied by. People make the kinds about equally often, so one
/// that has few places is likelier at each of them.
fn rarity(mutants: &[Mutant]) -> BTreeMap<(Mutator, bool), f64> {
    let mut counts: BTreeMap<(Mutator, bool), usize> = BTreeMap::new();
    for mutant in mutants {
        *counts.entry(mutant.kind()).or_default() += 1;
    }
    let mean = mutants.len() as f64 / counts.len() as f64;
    counts.into_iter().map(|(kind, count)| (kind, (mean / count as f64).sqrt().min(MOST_RARE))).collect()
}

pub struct Search<'a> {
    locator: &'a Locator<'a>,
    goal: &'a Goal,
    catalogue: &'a Catalogue<'a>,
    scorer: &'a mut dyn Scorer,
    new_lines: &'a BTreeSet<(String, usize)>,
    builds: Vec<Bench>,
    /// The likeliest first.
    candidates: Vec<Candidate>,
    waiting: Vec<Mutant>,
    rarity: BTreeMap<(Mutator, bool), f64>,
    widened: BTreeSet<SiteId>,
    verifications: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        (locator, goal, catalogue): (&'a Locator<'a>, &'a Goal, &'a Catalogue<'a>),
        scorer: &'a mut dyn Scorer,
        new_lines: &'a BTreeSet<(String, usize)>,
    ) -> Self {
        Self {
            locator,
            goal,
            catalogue,
            scorer,
            new_lines,
            builds: Vec::new(),
            candidates: Vec::new(),
            waiting: Vec::new(),
            rarity: BTreeMap::new(),
            widened: BTreeSet::new(),
            verifications: 0,
        }
    }

    /// Forces each site to see which matter, then tries mutations where they are likeliest, until one is proved.
    /// Returns all that it has tried, the likeliest first.
    pub fn run(mut self) -> Vec<Candidate> {
        let sites: Vec<SiteId> = self.catalogue.sites().collect();
        let (forced, likely): (Vec<Mutant>, _) = self
            .catalogue
            .mutants(&sites, |_, prior_rank| prior_rank == FORCED || LIKELY.contains(&prior_rank))
            .into_iter()
            .partition(|mutant| mutant.prior_rank == FORCED);
        self.rarity = rarity(&likely);
        self.waiting = likely;
        (self.locator.step)(Step::Planned(forced.len().saturating_add(self.locator.trials)));
        self.try_all(forced, Depth::StuckAt);
        let mut left = self.locator.trials;
        let mut round = FIRST_ROUND;
        for turn in (0..).take_while(|_| !(self.locator.is_stopped)()) {
            let mut next = if turn == 1 { self.choose_by_fit(left) } else { Vec::new() };
            next.extend(self.choose(round.min(left) - next.len()));
            if next.is_empty() {
                break;
            }
            (left, round) = (left - next.len(), (2 * round).min(BATCH * self.locator.jobs.max(2)));
            self.try_all(next, Depth::Quick);
            // A patch that only forces a value may hide a better one.
            if self.prove(|mutant| mutant.prior_rank < FORCED) {
                return self.candidates;
            }
        }
        self.prove(|_| true);
        self.candidates
    }

    fn is_new(&self, site: SiteId) -> bool {
        let (file, mut lines) = self.catalogue.lines(site);
        lines.any(|line| self.new_lines.contains(&(file.into(), line)))
    }

    /// Takes the `count` variants that are likeliest to be the fix.
    fn choose(&mut self, count: usize) -> Vec<Mutant> {
        let mut sites = suspicion::odds(&self.candidates, self.catalogue);
        for (_, odds) in sites.iter_mut().filter(|(site, _)| self.is_new(**site)) {
            *odds += NEW;
        }
        let mut best: Vec<SiteId> = sites.keys().copied().collect();
        best.sort_by(|a, b| sites[b].total_cmp(&sites[a]));
        best.truncate(BEST_SITES);
        best.retain(|&site| self.widened.insert(site));
        best.sort();
        self.waiting
            .extend(self.catalogue.mutants(&best, |_, prior_rank| prior_rank > *LIKELY.end() && prior_rank < FORCED));
        let odds = |mutant: &Mutant| {
            let habit = mutant.regularity.exp();
            let rarity = self.rarity.get(&mutant.kind()).filter(|_| LIKELY.contains(&mutant.prior_rank));
            ODDS[usize::from(mutant.prior_rank)] * rarity.unwrap_or(&1.0) * habit * sites[&mutant.site]
        };
        self.waiting.sort_by(|a, b| odds(b).total_cmp(&odds(a)));
        self.waiting.drain(..count.min(self.waiting.len())).collect()
    }

    /// At most `most` changes to the pipeline and revivals, at the sites that decide most of the wrong values.
    fn choose_by_fit(&mut self, most: usize) -> Vec<Mutant> {
        let fits = suspicion::fits(&self.candidates, self.catalogue);
        let fitting: Vec<SiteId> = self.catalogue.sites().filter(|site| fits[site] > 0.0).collect();
        let mut revivals = self.catalogue.revivals(&fitting);
        revivals.retain(|mutant| !self.candidates.iter().any(|tried| tried.mutant.is_same(mutant)));
        let mut chosen = Vec::new();
        for (mut all, count) in [(self.catalogue.stage_mutants(), STAGES), (revivals, REVIVALS)] {
            all.retain(|mutant| fits[&mutant.site] > 0.0);
            all.sort_by(|a, b| fits[&b.site].total_cmp(&fits[&a.site]));
            chosen.extend(all.into_iter().take(count));
        }
        chosen.truncate(most);
        self.waiting.retain(|mutant| !chosen.iter().any(|one| one.is_same(mutant)));
        chosen
    }

    fn try_all(&mut self, mutants: Vec<Mutant>, depth: Depth) {
        let locator = self.locator;
        let scorer = &*self.scorer;
        let batches = mutants.len().div_ceil(BATCH).next_multiple_of(2);
        let size = mutants.len().div_ceil(batches.max(1));
        let dealt = batch::deal(locator.bench, self.goal.chip, self.catalogue, mutants.iter().collect(), size);
        (locator.step)(Step::Doing(&format!("building {} variants", mutants.len())));
        let is_sound = |bench: &Bench| scorer.is_unchanged(&bench.brief_worker());
        let built = pool::map(
            locator.jobs,
            &dealt,
            || (),
            |(), batch| {
                batch::build(locator.bench, self.goal.chip, self.catalogue, batch, &is_sound, locator.is_stopped)
            },
        );
        for (bench, held) in built.into_iter().flatten() {
            let choices: Vec<u16> = (1..).take(held.len()).collect();
            let grades = pool::map(
                locator.jobs,
                &choices,
                || bench.brief_worker(),
                |worker, &choice| {
                    worker.choice.set(choice);
                    (locator.step)(Step::Tried);
                    if (locator.is_stopped)() { Grade::default() } else { scorer.grade(worker, depth) }
                },
            );
            for ((mutant, grade), choice) in held.into_iter().cloned().zip(grades).zip(choices) {
                let (file, line) = self.catalogue.line(&mutant);
                let is_new = self.new_lines.contains(&(file.into(), line));
                let build = self.builds.len();
                self.candidates.push(Candidate {
                    mutant,
                    grade,
                    depth: Depth::Quick,
                    proof: Proof::Untried,
                    is_new,
                    build,
                    choice,
                });
            }
            self.builds.push(bench);
        }
        self.score_finalists();
    }

    fn sort(&mut self) {
        self.candidates.sort_by(|a, b| b.weight(self.catalogue).total_cmp(&a.weight(self.catalogue)));
    }

    /// Gives the best fixes a real build, until one holds. A scene that refutes one scores the others too.
    fn prove(&mut self, is_eligible: impl Fn(&Mutant) -> bool) -> bool {
        while self.verifications < VERIFICATIONS && !(self.locator.is_stopped)() {
            let best_score = self
                .candidates
                .iter()
                .filter(|one| one.proof == Proof::Untried)
                .map(|one| one.grade.score)
                .fold(0.0, f64::max);
            let is_next = |one: &Candidate| {
                one.grade.is_fix
                    && one.proof == Proof::Untried
                    && one.grade.score >= CONTENDER.max(0.95 * best_score)
                    && is_eligible(&one.mutant)
            };
            let patched = |(at, one): (usize, &Candidate)| Some((at, self.catalogue.patch(&one.mutant)?));
            let Some((at, patch)) =
                self.candidates.iter().enumerate().filter(|(_, one)| is_next(one)).find_map(patched)
            else {
                break;
            };
            (self.locator.step)(Step::Doing(&format!(
                "trying a patch of {}:{} on every scene",
                patch.file, patch.line
            )));
            self.verifications += 1;
            let tried = self.locator.verify(self.goal, &patch);
            self.candidates[at].proof = match tried {
                Tried::Fixes(all) => Proof::Fixes { failing: self.goal.scenes.len(), all },
                _ if (self.locator.is_stopped)() => break,
                Tried::FailsIn(scene) => Proof::Fails(Some(scene.name.clone())),
                Tried::DoesNotRun => Proof::Fails(None),
            };
            if let Tried::FailsIn(scene) = tried {
                self.scorer.add(scene);
                for one in self.candidates.iter_mut() {
                    one.depth = Depth::Quick;
                }
            }
            self.score_finalists();
            if matches!(tried, Tried::Fixes(_)) {
                return true;
            }
        }
        false
    }

    /// Sorts the candidates, and gives the best fixes a thorough scoring. One that does badly makes room for another.
    fn score_finalists(&mut self) {
        self.sort();
        for _ in 0..THOROUGH_TURNS {
            let fixes = (0..self.candidates.len()).filter(|&at| self.candidates[at].grade.is_fix);
            let due: Vec<usize> =
                fixes.take(FINALISTS).filter(|&at| self.candidates[at].depth == Depth::Quick).collect();
            if due.is_empty() || (self.locator.is_stopped)() {
                return;
            }
            let grade = |(): &mut (), &at: &usize| {
                let worker = self.builds[self.candidates[at].build].brief_worker();
                worker.choice.set(self.candidates[at].choice);
                self.scorer.grade(&worker, Depth::Thorough)
            };
            let grades = pool::map(self.locator.jobs, &due, || (), grade);
            for (at, grade) in due.into_iter().zip(grades) {
                self.candidates[at].grade = grade;
                self.candidates[at].depth = Depth::Thorough;
            }
            self.sort();
        }
    }
}
