//! How each chip's logic stands to that of a revision: proved the same, shown to differ, or neither.

use super::Request;
use crate::bench::Bench;
use crate::diagnose::Checked;
use crate::formats::{Against, Changed, Logic};
use crate::gate::{Observation, Reference};
use crate::scene::draft::Draft;
use crate::scene::{self, Scene};
use crate::search::hunt::{Catch, Hunt, found_name};
use cosim::Target;
use hdl::equivalence::{Pins, Versions};
use hdl::error::Result;
use model::Chip;
use std::collections::BTreeMap;

/// A proof from power-on gets so long before the scenes run, and so long once nothing else has settled a chip.
const QUICK_PROOF_SECONDS: u64 = 4;
const LAST_PROOF_SECONDS: u64 = 8;

struct Standing {
    logic: Logic,
    changed: Vec<Changed>,
    /// Why nothing has judged it, unless something has or it is the same.
    unjudged: Option<String>,
    found: Option<Draft>,
}

pub struct Comparison<'a> {
    old: &'a Bench,
    new: &'a Bench,
    chips: BTreeMap<Chip, Standing>,
}

impl<'a> Comparison<'a> {
    pub fn new(old: &'a Bench, new: &'a Bench, jobs: usize) -> Result<Self> {
        let mut comparison = Self { old, new, chips: BTreeMap::new() };
        let chips = Vec::from_iter(Chip::ALL.into_iter().filter(|&chip| old.build(chip).or(new.build(chip)).is_some()));
        let standings = crate::pool::map(jobs, &chips, || (), |(), &chip| comparison.first_standing(chip));
        comparison.chips =
            chips.into_iter().zip(standings).map(|(chip, standing)| Ok((chip, standing?))).collect::<Result<_>>()?;
        Ok(comparison)
    }

    fn versions(&self, chip: Chip) -> Option<Versions<'a>> {
        let [old, new] = [self.old, self.new]
            .map(|bench| bench.build(chip).filter(|_| bench.targets.keys().any(|target| target.runs(chip))));
        Some(Versions { tools: &self.new.builder.tools, old: &old?.design, new: &new?.design, pins: Pins::All })
    }

    fn first_standing(&self, chip: Chip) -> Result<Standing> {
        let open = |cause: String, changed: Vec<Changed>| Standing {
            logic: Logic::Unknown,
            changed,
            unjudged: Some(cause),
            found: None,
        };
        let Some(versions) = self.versions(chip) else {
            return Ok(open("only one of the two can be run".into(), Vec::new()));
        };
        Ok(match versions.changed()? {
            Err(obstacle) => open(format!("no scene shows a change, and {obstacle}"), Vec::new()),
            Ok(changed) if changed.is_empty() || versions.are_proved_alike(QUICK_PROOF_SECONDS)? => Standing::same(),
            Ok(changed) => {
                let changed =
                    changed.into_iter().map(|own| Changed { chip, file: own.file, line: own.line, name: own.name });
                open("no scene shows the change".into(), changed.collect())
            }
        })
    }

    /// True if every scene would give on this target what it gave at the revision.
    pub fn is_proved(&self, target: Target) -> bool {
        let setting = |bench: &Bench| {
            let is_muxed = bench.core.config.rtl.denise.is_read_bus_muxed;
            (bench.targets.get(&target).copied(), bench.chipsets_of(target), is_muxed, bench.straps(target))
        };
        let is_same = |chip: Chip| self.chips.get(&chip).is_some_and(|standing| standing.logic == Logic::Same);
        setting(self.old) == setting(self.new) && Chip::ALL.into_iter().filter(|&chip| target.runs(chip)).all(is_same)
    }

    /// Takes note of the scenes in which a chip does not do what it did.
    pub fn see(&mut self, checked: &[Checked], reference: &Reference) {
        let digest = |observation: Observation| match observation {
            Observation::Matched(_) => Some(Some(0)),
            Observation::Differed(departure) => Some(Some(departure.digest)),
            Observation::Stopped => Some(None),
            Observation::NotRun(_) => None,
        };
        let differs = |checked: &&Checked| {
            let before = reference.get(&checked.outcome.key()).and_then(|earlier| digest(earlier.observation));
            before.zip(checked.observation.and_then(digest)).is_some_and(|(before, now)| before != now)
        };
        let targets = Vec::from_iter(checked.iter().filter(differs).map(|checked| checked.outcome.target));
        let is_open = |chip: Chip| self.chips.get(&chip).is_some_and(|standing| standing.logic != Logic::Same);
        // What only the pair shows is laid to Agnus, whose strobe and blanking nothing else sees.
        let has_own = |chip: Chip| targets.contains(&Target::alone(chip));
        let of_the_pair = [Chip::Agnus, Chip::Denise].into_iter().find(|&chip| is_open(chip));
        let of_the_pair =
            of_the_pair.filter(|_| targets.contains(&Target::Chipset) && !Chip::ALL.into_iter().any(has_own));
        for (&chip, standing) in &mut self.chips {
            if standing.logic != Logic::Same && (has_own(chip) || of_the_pair == Some(chip)) {
                standing.logic = Logic::Differs;
                standing.unjudged = None;
            }
        }
    }

    /// Seeks a scene for each chip that no scene has told from its earlier self. Gives those that the model can judge.
    pub fn hunt(&mut self, request: &Request) -> Result<Vec<Scene>> {
        let mut scenes = Vec::new();
        let is_first_shard = request.shard.is_none_or(|shard| crate::stamp::is_mine(Some(shard), 0));
        if !is_first_shard || !scene::has_the_suite(&request.scenes) {
            return Ok(scenes);
        }
        for chip in Chip::ALL {
            let runs_alone = [self.old, self.new].iter().all(|bench| bench.targets.contains_key(&Target::alone(chip)));
            let versions = self.versions(chip).filter(|_| runs_alone && !request.search_time.is_zero());
            let standing = self.chips.get_mut(&chip).filter(|standing| standing.logic == Logic::Unknown);
            let (Some(versions), Some(standing)) = (versions, standing) else { continue };
            match (Hunt { old: self.old, new: self.new, versions, jobs: request.jobs, time: request.search_time })
                .run()?
            {
                Catch::Judged { draft, .. } => {
                    let name = found_name(chip, &draft);
                    let path = request.files.out.clone().unwrap_or_default().join(format!("{name}.json"));
                    scenes.push(Scene { path: Some(path), ..draft.written(&name, &description(chip)).into() });
                    *standing = Standing {
                        logic: Logic::Differs,
                        unjudged: None,
                        found: Some(draft),
                        changed: standing.changed.clone(),
                    };
                }
                Catch::Unjudged(draft) => {
                    let cause =
                        format!("{} shows the change, and the model has no opinion on that", found_name(chip, &draft));
                    *standing = Standing {
                        logic: Logic::Differs,
                        unjudged: Some(cause),
                        found: Some(draft),
                        changed: standing.changed.clone(),
                    };
                }
                Catch::Nothing if versions.are_proved_alike(LAST_PROOF_SECONDS)? => *standing = Standing::same(),
                Catch::Nothing => {
                    let seconds = request.search_time.as_secs();
                    standing.unjudged = standing
                        .unjudged
                        .take()
                        .map(|cause| format!("{cause}, and a search of {seconds} s found none that does"));
                }
            }
        }
        Ok(scenes)
    }

    pub fn add_to(self, against: &mut Against) {
        for (chip, Standing { logic, changed, unjudged, found }) in self.chips {
            against.logic.insert(chip, logic);
            against.changed.extend(changed);
            against.unjudged.extend(unjudged.map(|cause| (chip, cause)));
            against.found.extend(
                found.map(|draft| {
                    (found_name(chip, &draft), draft.to_json(&found_name(chip, &draft), &description(chip)))
                }),
            );
        }
    }
}

impl Standing {
    fn same() -> Self {
        Self { logic: Logic::Same, changed: Vec::new(), unjudged: None, found: None }
    }
}

fn description(chip: Chip) -> String {
    format!("Found by a search: it shows a change to {} that no scene of the suite does.", chip.name())
}
