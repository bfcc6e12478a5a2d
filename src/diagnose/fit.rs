//! Looks further for the causes of a mismatch that no named quirks explain.

use cosim::Crash;
use cosim::compare::Differences;
use cosim::dut::Dut;
use cosim::judge::{ScenePolicy, Verdict, changes, differences, errors, explain, possible, short_lines};
use model::{Home, Quirk, Quirks};

/// A quirk is part of the closest model if the core agrees with this many tenths of what it changes.
const AGREEMENT_TENTHS: u64 = 9;

/// After this many explanations that other scenes refute, a mismatch stays unexplained.
const ROUNDS: usize = 6;

/// Tries the parameters' values too. If that reproduces the core, they become its causes. Otherwise
/// the mismatch is measured against the closest model, so that it shows what no quirk accounts for.
pub fn fit(run: &dyn Dut, verdict: &mut Verdict, scene_policy: ScenePolicy, hint: Quirks) -> Result<(), Crash> {
    search(run, verdict, scene_policy, hint, possible(run, Quirk::all_fitted().collect()))
}

/// What other scenes say about the same core.
pub trait OtherScenes {
    /// True if the core is seen not to have this quirk, which was named `beside` those.
    fn refutes(&self, quirk: Quirk, beside: Quirks) -> bool;

    /// The quirks that it is seen to have.
    fn shown(&self) -> Quirks;
}

/// Like [`fit`], and looks again for as long as a cause is one that the core is seen not to have.
pub fn fit_checked(
    run: &dyn Dut,
    verdict: &mut Verdict,
    (scene_policy, hint): (ScenePolicy, Quirks),
    core: &impl OtherScenes,
) -> Result<(), Crash> {
    let mut refuted = Quirks::NONE;
    let innocent = scene_policy.quirks().union(short_lines());
    for round in 0..=ROUNDS {
        let named = verdict.causes.union(verdict.reference).without(innocent);
        let more: Quirks = named.iter().filter(|&quirk| core.refutes(quirk, verdict.causes)).collect();
        if !more.is_empty() {
            refuted = refuted.union(more);
            verdict.explained = false;
            verdict.causes = verdict.causes.within(innocent);
            verdict.reference = verdict.reference.within(innocent);
            verdict.shown = differences(run, &verdict.recorded, verdict.reference)?;
        }
        if round == ROUNDS || verdict.explained || (round > 0 && more.is_empty()) {
            break;
        }
        // Quirks that change a collision only together leave no trail to follow, so the search starts from them all.
        if (verdict.shown.reads > 0 && verdict.shown.samples == 0) || !refuted.is_empty() {
            let shown = possible(run, Quirks::NONE).within(core.shown());
            search(
                run,
                verdict,
                scene_policy,
                shown,
                shown.union(scene_policy.quirks().within(possible(run, Quirks::NONE))),
            )?;
        }
        search(run, verdict, scene_policy, hint, possible(run, Quirk::all_fitted().collect()).without(refuted))?;
    }
    Ok(())
}

/// True if nothing explains either run, and they differ from the model in the same way and not on the bus.
pub fn are_unexplained_alike(first: &Verdict, second: &Verdict) -> bool {
    let is_unexplained = |one: &Verdict| !one.explained && one.bus_matches;
    is_unexplained(first) && is_unexplained(second) && first.digest == second.digest
}

/// Takes the closest model from a run that is alike, in which the search has already failed.
pub fn fit_like(run: &dyn Dut, verdict: &mut Verdict, alike: &Verdict) -> Result<(), Crash> {
    let shown = differences(run, &verdict.recorded, alike.reference)?;
    if shown.total() > 0 && !shown.begin_before(&verdict.shown) {
        verdict.causes = alike.causes;
        verdict.reference = alike.reference;
        verdict.shown = shown;
    }
    Ok(())
}

fn search(
    run: &dyn Dut,
    verdict: &mut Verdict,
    scene_policy: ScenePolicy,
    hint: Quirks,
    candidates: Quirks,
) -> Result<(), Crash> {
    if verdict.explained {
        return Ok(());
    }
    let allowed = scene_policy.quirks().within(candidates);
    let guess = hint.within(candidates).iter().fold(Quirks::NONE, Quirks::with);
    let (found, is_exact) = explain(run, &mut verdict.recorded, candidates, allowed, guess)?;
    if is_exact && found.without(allowed).is_empty() {
        return Ok(());
    }
    let reference = if is_exact { found.within(allowed) } else { closest(run, verdict, found) };
    let shown = differences(run, &verdict.recorded, reference)?;
    if shown.total() == 0 || (!is_exact && shown.begin_before(&verdict.shown)) {
        return Ok(());
    }
    let measured = verdict.causes.within(short_lines());
    verdict.causes = measured.union(if is_exact { found } else { reference.within(allowed) });
    verdict.explained = is_exact;
    verdict.reference = reference;
    verdict.shown = shown;
    Ok(())
}

/// The verdict's own reference, with those of the `found` quirks that the core plainly has. A quirk
/// of Agnus is judged on the bus alone, so that a fault in Denise cannot hide it.
fn closest(run: &dyn Dut, verdict: &Verdict, found: Quirks) -> Quirks {
    let mut best = (errors(run, &verdict.recorded, verdict.reference), verdict.reference);
    for quirk in found.without(verdict.reference).iter() {
        let count = |found: &Differences| if quirk.home() == Home::Agnus { found.transfers } else { found.total() };
        let with = best.1.with(quirk);
        let left = errors(run, &verdict.recorded, with);
        let fixed = count(&best.0).saturating_sub(count(&left));
        if fixed > 0 && 10 * fixed >= AGREEMENT_TENTHS * count(&changes(run, &verdict.recorded, [best.1, with])) {
            best = (left, with);
        }
    }
    best.1
}
