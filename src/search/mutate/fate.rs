//! What becomes of one mutant: the likeliest scenes, a proof, the other scenes, and last a search.

use super::builds::{Batch, Builds};
use super::order::PROBE;
use super::population::Sampled;
use super::test_scene::Pair;
use crate::bench::Bench;
use crate::formats::Detection;
use crate::scene::draft::Draft;
use crate::search::hunt::{Catch, Hunt, found_name};
use hdl::equivalence::{Pins, Versions};
use hdl::error::Result;
use std::time::Duration;

/// These scenes kill most mutants, and so come before the proof.
const FIRST_SCENES: usize = 24;

const PROOF_SECONDS: u64 = 4;

pub struct Fate {
    pub detection: Detection,
    /// The scene that decides it.
    pub scene: Option<String>,
    /// That scene, if it is none of the chosen ones.
    pub offered: Option<Draft>,
}

impl Fate {
    fn of(detection: Detection, scene: Option<String>) -> Self {
        Self { detection, scene, offered: None }
    }
}

impl Builds<'_> {
    pub fn fate(&self, sampled: &Sampled, schemata: &[Batch], search_time: Duration) -> Result<Fate> {
        let bench: Bench = match self.bench_of(sampled, schemata) {
            None => return Ok(Fate::of(Detection::Invalid, None)),
            Some(Err(_)) => return Ok(Fate::of(Detection::Killed, Some(PROBE.into()))),
            Some(Ok(bench)) => bench,
        };
        let pair = Pair { original: &self.original.brief_worker(), mutant: &bench.brief_worker(), target: self.target };
        let decided = |(detection, scene): (Detection, String)| {
            let random = self.order.random_scene(&scene).filter(|_| detection == Detection::Survived);
            Fate {
                offered: random.map(|random| Draft::of(&random.stimulus, random.staged_writes)),
                ..Fate::of(detection, Some(scene))
            }
        };
        let is_final = |seen: &mut (Detection, String)| seen.0 != Detection::Tolerated;
        let mut first = self.order.walk(pair, 0..FIRST_SCENES);
        if let Some(seen) = first.take_if(is_final) {
            return Ok(decided(seen));
        }

        let designs = self.designs_with(&sampled.patch);
        let new = designs.as_ref().and_then(|designs| designs.by_chip[self.chip].as_ref()?.as_ref().ok());
        let tools = &self.original.builder.tools;
        let versions = self.original.build(self.chip).zip(new).map(|(old, new)| Versions {
            tools,
            old: &old.design,
            new,
            pins: Pins::Bench,
        });
        if let Some(versions) = versions.filter(|_| first.is_none())
            && (versions.changed()?.is_ok_and(|changed| changed.is_empty())
                || versions.are_proved_alike(PROOF_SECONDS)?)
        {
            return Ok(Fate::of(Detection::Equivalent, None));
        }
        let mut later = self.order.walk(pair, FIRST_SCENES..self.order.len());
        if let Some(seen) = later.take_if(is_final).or(first).or(later) {
            return Ok(decided(seen));
        }

        let hunt =
            versions.map(|versions| Hunt { old: self.original, new: &bench, versions, jobs: 1, time: search_time });
        let (detection, draft) = match hunt.map(|hunt| hunt.run()).transpose()? {
            Some(Catch::Judged { draft, is_worse: true }) => (Detection::Survived, draft),
            Some(Catch::Judged { draft, .. } | Catch::Unjudged(draft)) => (Detection::Tolerated, draft),
            Some(Catch::Nothing) | None => return Ok(Fate::of(Detection::Indistinguishable, None)),
        };
        let name = found_name(self.chip, &draft);
        Ok(Fate { detection, scene: Some(name), offered: Some(draft) })
    }
}
