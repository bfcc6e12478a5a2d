//! What the mutants tried so far say about each site.
//!
//! A site is *effective* if a change there changes a failing scene's output. It is the more suspicious, the more
//! that fixes. The others are *silent*. One of those may still be the fault, if it needs an exact value as an
//! address does, so it inherits suspicion from the sites that read it.

use super::suspects::Candidate;
use hdl::mutants::{Catalogue, FORCED, Flow, SiteId};
use std::collections::BTreeMap;

/// What it adds to a site's promise that it matters to failing scenes, and not to passing ones like them.
const SPECIFIC: f64 = 0.2;
/// The share of its reader's suspicion that a silent site gets.
const INHERITED: f64 = 0.7;
/// The site of rank r in a list gets the odds `weight / (r + FLATNESS)`.
const FLATNESS: usize = 4;
/// The weights of the effective sites' list and of the silent ones'.
const WEIGHTS: [f64; 2] = [1.0, 0.4];
/// What a perfect fit adds to a site's suspicion. It orders the many sites that fix nothing.
const FITTING: f64 = 0.02;
/// The odds of a site against which there is no evidence.
const UNSUSPECTED: f64 = 1e-4;

#[derive(Clone, Copy, Debug, Default)]
struct Evidence {
    /// It has been held at zeros or at ones.
    has_stuck_at: bool,
    /// Some mutant changes the output of a failing scene.
    has_effect: bool,
    is_specific: bool,
    /// The promise of its best mutant.
    promise: f64,
    /// The share of the wrong values that its forcings change, and the best share of those in what one changes.
    reach: f64,
    aim: f64,
}

impl Evidence {
    fn suspicion(&self) -> f64 {
        self.promise + FITTING * self.fit() + if self.is_specific { SPECIFIC } else { 0.0 }
    }

    /// From 0 to 1, for a site that decides all wrong values and no right one.
    fn fit(&self) -> f64 {
        self.reach.min(1.0).sqrt() * self.aim
    }

    fn or(self, other: Self) -> Self {
        Self {
            has_stuck_at: self.has_stuck_at,
            has_effect: self.has_effect || other.has_effect,
            is_specific: self.is_specific || other.is_specific,
            promise: self.promise.max(other.promise),
            reach: self.reach.max(other.reach),
            aim: self.aim.max(other.aim),
        }
    }
}

/// A site that cannot be forced shares the evidence against its proxies.
fn evidence(candidates: &[Candidate], catalogue: &Catalogue) -> BTreeMap<SiteId, Evidence> {
    let mut own: BTreeMap<SiteId, Evidence> = catalogue.sites().map(|site| (site, Evidence::default())).collect();
    for Candidate { mutant, grade, .. } in candidates {
        let site = own.entry(mutant.site).or_default();
        site.has_effect |= grade.has_effect;
        site.is_specific |= grade.is_specific();
        site.promise = site.promise.max(grade.promise);
        if mutant.prior_rank == FORCED {
            site.has_stuck_at = true;
            // What one level leaves as it is, the other changes.
            site.reach += grade.effect.reach();
            site.aim = site.aim.max(grade.effect.aim());
        }
    }
    let shared = |(&site, &evidence): (&SiteId, &Evidence)| {
        let proxies = if evidence.has_stuck_at { Vec::new() } else { catalogue.proxies(site) };
        (site, proxies.iter().map(|proxy| own[proxy]).fold(evidence, Evidence::or))
    };
    own.iter().map(shared).collect()
}

/// What each silent site inherits from the effective ones, through other silent ones.
fn inherited(effective: &[(SiteId, f64)], evidence: &BTreeMap<SiteId, Evidence>, flow: &Flow) -> Vec<(SiteId, f64)> {
    let mut front = effective.to_vec();
    let mut all: BTreeMap<SiteId, f64> = BTreeMap::new();
    while !front.is_empty() {
        let mut raised = BTreeMap::new();
        for (reader, suspicion) in front {
            for feeder in flow.feeders(reader).into_iter().filter(|feeder| !evidence[feeder].has_effect) {
                let share = INHERITED * suspicion;
                if share > all.get(&feeder).copied().unwrap_or(0.0) {
                    all.insert(feeder, share);
                    raised.insert(feeder, share);
                }
            }
        }
        front = raised.into_iter().collect();
    }
    all.into_iter().collect()
}

/// For each site, from 0 to 1, how well what it decides fits the wrong values.
pub fn fits(candidates: &[Candidate], catalogue: &Catalogue) -> BTreeMap<SiteId, f64> {
    evidence(candidates, catalogue).into_iter().map(|(site, one)| (site, one.fit())).collect()
}

/// How likely each site is to be the faulty one, against the others.
pub fn odds(candidates: &[Candidate], catalogue: &Catalogue) -> BTreeMap<SiteId, f64> {
    let evidence = evidence(candidates, catalogue);
    let effective: Vec<(SiteId, f64)> =
        evidence.iter().filter(|(_, one)| one.has_effect).map(|(&site, one)| (site, one.suspicion())).collect();
    let silent = inherited(&effective, &evidence, &Flow::of(catalogue));
    let mut all: BTreeMap<SiteId, f64> = catalogue.sites().map(|site| (site, UNSUSPECTED)).collect();
    for (mut list, weight) in [effective, silent].into_iter().zip(WEIGHTS) {
        list.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut rank = 0;
        // Sites with the same evidence share their middle rank.
        for equals in list.chunk_by(|a, b| a.1 == b.1) {
            for (site, _) in equals {
                *all.entry(*site).or_default() += weight / (rank + equals.len() / 2 + FLATNESS) as f64;
            }
            rank += equals.len();
        }
    }
    all
}
