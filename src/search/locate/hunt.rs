//! Chooses which variants to try next, builds them in batches, and grades them.

use super::Locator;
use super::exam::{Depth, Exam, Grade};
use super::goal::Goal;
use super::habits::naturalness;
use super::suspects::{Candidate, Proof};
use super::verify::Tried;
use crate::design::variants::{Catalogue, FORCED, LIKELY, SiteId, Variant};
use crate::lockstep::Bench;
use crate::pool;
use crate::search::batch;
use std::collections::{BTreeMap, BTreeSet};

/// Variants in one simulator. More make each trial slower, and fewer need more builds.
const BATCH: usize = 350;
/// Unlikely slips are tried only at this many of the best sites.
const BEST_SITES: usize = 30;
/// How likely a slip of each oddness is to be the one, against the others.
const ODDS: [f64; 7] = [1.0, 1.0, 0.6, 0.15, 0.04, 0.012, 0.005];
/// What it adds to a site's promise that it matters to failing scenes, and not to passing ones like them.
const SPECIFIC: f64 = 0.2;
/// A round has at least this many variants, however few trials are left.
const SMALLEST_ROUND: usize = 200;
/// Thorough exams go on until so many of the best cures have had one, or for so many turns.
const FINALISTS: usize = 8;
const THOROUGH_TURNS: usize = 8;
/// How many patches get a real build.
const VERIFICATIONS: usize = 4;
/// A candidate that scores less is not worth a look at its spelling.
const CONTENDER: f64 = 0.4;

pub struct Hunt<'a> {
    locator: &'a Locator<'a>,
    goal: &'a Goal,
    catalogue: &'a Catalogue<'a>,
    exam: &'a mut dyn Exam,
    new_lines: &'a BTreeSet<(String, usize)>,
    builds: Vec<Bench>,
    /// The likeliest first.
    pub candidates: Vec<Candidate>,
    waiting: Vec<Variant>,
    widened: BTreeSet<SiteId>,
    verifications: usize,
}

impl<'a> Hunt<'a> {
    pub fn new(
        (locator, goal, catalogue): (&'a Locator<'a>, &'a Goal, &'a Catalogue<'a>),
        exam: &'a mut dyn Exam,
        new_lines: &'a BTreeSet<(String, usize)>,
    ) -> Self {
        let (builds, candidates, waiting, widened) = (Vec::new(), Vec::new(), Vec::new(), BTreeSet::new());
        Self { locator, goal, catalogue, exam, new_lines, builds, candidates, waiting, widened, verifications: 0 }
    }

    /// Forces each site to see which matter, then tries slips where they are likeliest, until one is proved.
    pub fn run(&mut self) {
        let sites: Vec<SiteId> = self.catalogue.sites().collect();
        let (forced, likely) = self
            .catalogue
            .variants(&sites, |_, oddness| oddness == FORCED || LIKELY.contains(&oddness))
            .into_iter()
            .partition(|variant| variant.oddness == FORCED);
        self.waiting = likely;
        self.try_all(forced, Depth::Scouting);
        while !(self.locator.is_stopped)() {
            let left = self.locator.trials.saturating_sub(self.candidates.len());
            let next = self.choose(left.clamp(SMALLEST_ROUND, BATCH * self.locator.jobs.max(2)));
            let is_last = left < next.len() + SMALLEST_ROUND;
            if next.is_empty() {
                break;
            }
            self.try_all(next, Depth::Quick);
            // A patch that only forces a value may hide a better one.
            if self.prove(|variant| variant.oddness < FORCED) {
                return;
            }
            if is_last {
                break;
            }
        }
        self.prove(|_| true);
    }

    fn is_new(&self, site: SiteId) -> bool {
        let (file, mut lines) = self.catalogue.lines(site);
        lines.any(|line| self.new_lines.contains(&(file.into(), line)))
    }

    /// The sites, those first where a change has healed most. A site that no change was felt from comes last.
    fn ranked_sites(&self) -> Vec<(SiteId, bool)> {
        let mut seen: BTreeMap<SiteId, (f64, bool)> = BTreeMap::new();
        let mut forced: BTreeSet<SiteId> = BTreeSet::new();
        for Candidate { variant, grade, .. } in &self.candidates {
            let (score, is_felt) = seen.entry(variant.site).or_default();
            *score = score.max(grade.promise + if grade.is_specific() { SPECIFIC } else { 0.0 });
            *is_felt |= grade.is_felt;
            forced.extend((variant.oddness == FORCED).then_some(variant.site));
        }
        let promise = |site: SiteId| {
            let proxies = if forced.contains(&site) { vec![site] } else { self.catalogue.proxies(site) };
            let known = proxies.iter().chain([&site]).filter_map(|site| seen.get(site));
            let (score, is_felt) = known.fold((0.0_f64, false), |all, one| (all.0.max(one.0), all.1 || one.1));
            let is_new = self.is_new(site);
            (site, score + f64::from(u8::from(is_felt)) + 2.0 * f64::from(u8::from(is_new)), is_felt || is_new)
        };
        let mut all: Vec<(SiteId, f64, bool)> = self.catalogue.sites().map(promise).collect();
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        all.into_iter().map(|(site, _, matters)| (site, matters)).collect()
    }

    /// Takes the `count` variants that are likeliest to be the fix.
    fn choose(&mut self, count: usize) -> Vec<Variant> {
        let ranked = self.ranked_sites();
        let mut best: Vec<SiteId> = ranked.iter().take(BEST_SITES).map(|&(site, _)| site).collect();
        best.retain(|&site| self.widened.insert(site));
        best.sort();
        self.waiting.extend(self.catalogue.variants(&best, |_, oddness| oddness > *LIKELY.end() && oddness < FORCED));
        let odds_of_site = |(rank, &(site, matters)): (usize, &(SiteId, bool))| {
            (site, if matters { 1.0 } else { 0.1 } / (rank + 4) as f64)
        };
        let sites: BTreeMap<SiteId, f64> = ranked.iter().enumerate().map(odds_of_site).collect();
        let odds = |variant: &Variant| ODDS[usize::from(variant.oddness)] * sites[&variant.site];
        self.waiting.sort_by(|a, b| odds(b).total_cmp(&odds(a)));
        self.waiting.drain(..count.min(self.waiting.len())).collect()
    }

    fn try_all(&mut self, variants: Vec<Variant>, depth: Depth) {
        let (locator, exam) = (self.locator, &*self.exam);
        let batches = variants.len().div_ceil(BATCH).next_multiple_of(2);
        let size = variants.len().div_ceil(batches.max(1));
        let dealt = batch::deal(locator.bench, self.goal.chip, self.catalogue, variants.iter().collect(), size);
        (locator.step)(&format!("building {} variants", variants.len()), 0);
        let is_sound = |bench: &Bench| exam.is_unchanged(&bench.brief_worker());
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
                    (locator.step)("trying variants", 1);
                    if (locator.is_stopped)() { Grade::default() } else { exam.grade(worker, depth) }
                },
            );
            for ((variant, grade), choice) in held.into_iter().cloned().zip(grades).zip(choices) {
                let (file, line) = self.catalogue.line(&variant);
                let patch = (grade.score >= CONTENDER).then(|| self.catalogue.patch(&variant)).flatten();
                let is_new = self.new_lines.contains(&(file.into(), line));
                let (naturalness, build) = (patch.as_ref().map_or(0.0, naturalness), self.builds.len());
                self.candidates.push(Candidate {
                    variant,
                    grade,
                    depth: Depth::Quick,
                    proof: Proof::Untried,
                    is_new,
                    naturalness,
                    build,
                    choice,
                });
            }
            self.builds.push(bench);
        }
        self.examine_finalists();
    }

    fn sort(&mut self) {
        self.candidates.sort_by(|a, b| b.weight().total_cmp(&a.weight()));
    }

    /// Gives the best cures a real build, until one holds. A scene that refutes one examines the others too.
    fn prove(&mut self, is_eligible: impl Fn(&Variant) -> bool) -> bool {
        while self.verifications < VERIFICATIONS && !(self.locator.is_stopped)() {
            let best_score = self
                .candidates
                .iter()
                .filter(|one| one.proof == Proof::Untried)
                .map(|one| one.grade.score)
                .fold(0.0, f64::max);
            let is_next = |one: &Candidate| {
                one.grade.is_cure
                    && one.proof == Proof::Untried
                    && one.grade.score >= CONTENDER.max(0.95 * best_score)
                    && is_eligible(&one.variant)
            };
            let patched = |(at, one): (usize, &Candidate)| Some((at, self.catalogue.patch(&one.variant)?));
            let Some((at, patch)) =
                self.candidates.iter().enumerate().filter(|(_, one)| is_next(one)).find_map(patched)
            else {
                break;
            };
            (self.locator.step)(&format!("trying a patch of {}:{} on every scene", patch.file, patch.line), 0);
            self.verifications += 1;
            let tried = self.locator.verify(self.goal, &patch);
            self.candidates[at].proof = match tried {
                Tried::Mends(all) => Proof::Mends { failing: self.goal.scenes.len(), all },
                _ if (self.locator.is_stopped)() => break,
                Tried::FailsIn(scene) => Proof::Fails(Some(scene.name.clone())),
                Tried::DoesNotRun => Proof::Fails(None),
            };
            if let Tried::FailsIn(scene) = tried {
                self.exam.add(scene);
                self.candidates.iter_mut().for_each(|one| one.depth = Depth::Quick);
            }
            self.examine_finalists();
            if matches!(tried, Tried::Mends(_)) {
                return true;
            }
        }
        false
    }

    /// Sorts the candidates, and gives the best cures a thorough exam. One that does badly makes room for another.
    fn examine_finalists(&mut self) {
        self.sort();
        for _ in 0..THOROUGH_TURNS {
            let cures = (0..self.candidates.len()).filter(|&at| self.candidates[at].grade.is_cure);
            let due: Vec<usize> =
                cures.take(FINALISTS).filter(|&at| self.candidates[at].depth == Depth::Quick).collect();
            if due.is_empty() || (self.locator.is_stopped)() {
                return;
            }
            let grade = |(): &mut (), &at: &usize| {
                let worker = self.builds[self.candidates[at].build].brief_worker();
                worker.choice.set(self.candidates[at].choice);
                self.exam.grade(&worker, Depth::Thorough)
            };
            let grades = pool::map(self.locator.jobs, &due, || (), grade);
            for (at, grade) in due.into_iter().zip(grades) {
                (self.candidates[at].grade, self.candidates[at].depth) = (grade, Depth::Thorough);
            }
            self.sort();
        }
    }
}
