//! Runs random scenes, groups their failures by cause, and shrinks the first of each.

use super::shrink::shrink;
use super::stream::{BATCH, Stream};
use crate::bench::{Bench, Worker};
use crate::diagnose::Checked;
use crate::formats::{Campaign, Finding, Outcome, Reach, Shard, Stamp};
use crate::gate::{self, Extent, Status};
use crate::pool;
use crate::scene::draft::Draft;
use crate::stamp::is_mine;
use cosim::Target;
use cosim::compare::Compared;
use cosim::golden::{Needs, Part, Parts, Stimulus};
use model::{Chip, Chips, Quirks, Video};
use std::collections::BTreeMap;

/// How many of a run's first scenes the reach is that of. Counting takes several times as long as checking.
pub fn counted_scenes(count: usize) -> usize {
    (count / 20).clamp(10, 400).min(count)
}

/// What one batch of scenes has given.
struct Batch {
    statuses: Vec<Status>,
    /// Each failure's cause, and for the first of that cause its number, scene and outcome.
    failures: Vec<(String, Option<Box<Example>>)>,
    compared: Compared,
    counted: Vec<Stimulus>,
}

type Example = (usize, Draft, Outcome);

impl Campaign {
    pub fn exit_code(&self) -> u8 {
        let extent = Extent { is_shard: self.stamp.shard.is_some(), ..Extent::default() };
        gate::exit_code(self.summary.keys().copied(), extent)
    }

    pub fn merged(stamp: Stamp, parts: Vec<Self>) -> Self {
        let seed = parts[0].seed;
        let mut summary = BTreeMap::new();
        let mut findings = Vec::new();
        let compared = parts.iter().map(|part| part.compared).sum();
        let mut reach: BTreeMap<Chip, Reach> = BTreeMap::new();
        for part in parts {
            for (chip, own) in part.reach {
                reach.entry(chip).and_modify(|all| all.extend(&own)).or_insert(own);
            }
            for (status, n) in part.summary {
                *summary.entry(status).or_default() += n;
            }
            findings.extend(part.findings);
        }
        findings.sort_by(|a, b| (&a.cause, a.first).cmp(&(&b.cause, b.first)));
        let joined =
            |same: &[Finding]| Finding { scenes: same.iter().map(|finding| finding.scenes).sum(), ..same[0].clone() };
        Self {
            stamp,
            seed,
            summary,
            compared,
            reach,
            findings: findings.chunk_by(|a, b| a.cause == b.cause).map(joined).collect(),
        }
    }
}

/// The target that covers the most, since the pair's run compares all that the others do.
fn widest(bench: &Bench) -> Vec<Target> {
    if bench.targets.contains_key(&Target::Chipset) {
        vec![Target::Chipset]
    } else {
        bench.targets.keys().copied().collect()
    }
}

/// The random scenes that every target of a bench can run.
pub fn stream_for(bench: &Bench, seed: u64) -> Stream {
    let is_supported =
        |chips: Chips| widest(bench).into_iter().all(|target| bench.unsupported_by(target, chips.into()).is_none());
    let mut stream = Stream::for_any_core(seed);
    stream.chipsets.retain(|&chipset| is_supported(Chips::new(chipset, Video::Pal)));
    stream.videos.retain(|&video| stream.chipsets.iter().all(|&chipset| is_supported(Chips::new(chipset, video))));
    let parts = Parts::from_iter([Part::Blitter, Part::ReadBack]);
    let needs = stream.chipsets.first().map(|&chipset| Needs { chips: Chips::new(chipset, Video::Pal), parts });
    let runs = |target: &Target| {
        target.runs(Chip::Agnus) && needs.is_some_and(|needs| bench.unsupported_by(*target, needs).is_none())
    };
    stream.has_blitter = bench.targets.keys().any(runs);
    stream
}

/// Shrinks on the blamed chip alone, if that fails in the same way.
fn finding(worker: &Worker, cause: &str, scenes: usize, (first, draft, outcome): &Example) -> Finding {
    let alone = outcome
        .blame
        .map(|chip| if chip == Chip::Agnus { Target::Agnus } else { Target::Denise })
        .filter(|target| worker.bench.targets.contains_key(target));
    let alone = alone.map(|target| worker.check_target(&draft.scene(&outcome.scene), target, Quirks::NONE).outcome);
    let outcome = alone
        .filter(|alone| alone.status == outcome.status && alone.groups().iter().any(|group| group == cause))
        .unwrap_or_else(|| outcome.clone());
    let start = std::time::Instant::now();
    let (small, outcome) = shrink(worker, draft.clone(), &outcome, vec![cause.into()]);
    log::debug!("shrinking {cause} took {} ms", start.elapsed().as_millis());
    let words = cause.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).take(8);
    let name = [outcome.scene.as_str()].into_iter().chain(words).collect::<Vec<_>>().join("-").to_lowercase();
    let Checked { outcome, .. } = worker.bench.worker().check_target(
        &small.scene(&name),
        outcome.target,
        outcome.causes.iter().copied().collect(),
    );
    let scene = small.to_json(&name, &format!("Found by fuzzing, and shrunk: {cause}."));
    Finding {
        cause: cause.into(),
        scenes,
        first: *first,
        sprites: small.sprites(),
        writes: small.write_count(),
        outcome,
        scene,
    }
}

/// Runs this shard's share of `count` scenes. `step` hears of each one.
pub fn fuzz(
    bench: &Bench,
    stream: &Stream,
    count: usize,
    (jobs, shard): (usize, Option<Shard>),
    step: &(dyn Fn(&Outcome) + Sync),
) -> Campaign {
    let batches: Vec<usize> = (0..count.div_ceil(BATCH)).filter(|&batch| is_mine(shard, batch)).collect();
    let run = |worker: &mut Worker, &batch: &usize| {
        let mut hint = Quirks::NONE;
        let mut statuses = Vec::new();
        let mut failures = Vec::new();
        let mut compared = Compared::default();
        let mut counted = Vec::new();
        for (index, draft) in stream.batch(batch, count) {
            let scene = draft.scene(&stream.name(index));
            counted.extend((index < counted_scenes(count)).then(|| draft.stimulus()));
            let check = |target: Target| worker.check_target(&scene, target, hint).outcome;
            let start = std::time::Instant::now();
            let outcomes: Vec<Outcome> = widest(bench).into_iter().map(check).collect();
            log::debug!("{} took {} ms", scene.name, start.elapsed().as_millis());
            compared = outcomes.iter().map(Outcome::compared).chain([compared]).sum();
            let Some(outcome) = outcomes.into_iter().max_by_key(|outcome| outcome.status) else { continue };
            step(&outcome);
            hint = hint.union(outcome.causes.iter().copied().collect());
            statuses.push(outcome.status);
            // Only a batch's first scene of each cause can be the one to be shrunk.
            if outcome.status.is_failure() {
                for cause in outcome.groups() {
                    let is_first = failures.iter().all(|(known, _)| *known != cause);
                    failures.push((cause, is_first.then(|| Box::new((index, draft.clone(), outcome.clone())))));
                }
            }
        }
        Batch { statuses, failures, compared, counted }
    };
    let mut summary = BTreeMap::new();
    let mut groups = BTreeMap::new();
    let results = pool::map(jobs, &batches, || bench.brief_worker(), run);
    let compared = results.iter().map(|batch| batch.compared).sum();
    let mut scenes = Vec::new();
    for Batch { statuses, failures, counted, .. } in results {
        scenes.extend(counted);
        for status in statuses {
            *summary.entry(status).or_default() += 1;
        }
        for (cause, example) in failures {
            groups.entry(cause).or_insert((0, example)).0 += 1;
        }
    }
    // Unexplained failures sort last and take longest to shrink, so they start first.
    let groups: Vec<_> =
        groups.into_iter().rev().filter_map(|(cause, (scenes, example))| Some((cause, scenes, example?))).collect();
    let mut findings = pool::map(
        jobs,
        &groups,
        || bench.brief_worker(),
        |worker, (cause, scenes, example)| finding(worker, cause, *scenes, example),
    );
    findings.reverse();
    let mut reach = BTreeMap::new();
    for design in bench.designs().filter(|design| bench.targets.contains_key(&Target::alone(design.chip))) {
        match Reach::of(bench, design, &scenes, jobs) {
            Ok(own) => reach.extend((own.branches > 0).then_some((design.chip, own))),
            Err(cause) => log::warn!("the branches of {} cannot be counted: {cause}", design.chip.name()),
        }
    }
    Campaign {
        reach,
        stamp: Stamp::of("fuzz", bench, &[format!("{} {count} {:?}", stream.seed, stream.chipsets)], shard),
        seed: stream.seed,
        summary,
        compared,
        findings,
    }
}
