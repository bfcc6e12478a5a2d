//! What has changed since the reference, as the report and the JSON have it.

use super::Source;
use crate::bench::Bench;
use crate::formats::Against;
use crate::gate::{Decision, Duty, Key, Observation, Plan, Reference, Trend};
use model::Quirks;
use std::collections::BTreeMap;

/// What stands for the revision if a run is held against a baseline.
const BASELINE: &str = "baseline";

impl Against {
    /// Adds what the scenes and the constants show.
    pub fn with_trends(self, source: &Source, bench: &Bench, decision: &Decision) -> Self {
        let revision = if let Source::Revision { commit, .. } = source { commit.id.clone() } else { BASELINE.into() };
        let mut against = Self { revision, ..self };
        for (key, ruling) in &decision.rulings {
            let scenes = match ruling.trend {
                Trend::Same => continue,
                Trend::Better => &mut against.better,
                Trend::Tolerated => &mut against.tolerated,
                Trend::New => &mut against.new,
                Trend::Worse => &mut against.worse,
                Trend::Lost => &mut against.lost,
            };
            scenes.insert(key.scene.clone());
        }
        against.worse.extend(against.lost.iter().cloned());
        against.better = &against.better - &against.worse;
        let earlier = source.constants();
        for (target, now) in bench.constants() {
            let changes = earlier.get(&target).map(|earlier| now.changes_from(earlier)).unwrap_or_default();
            against.moved.extend(changes.iter().map(|change| format!("on {target}, {change}")));
        }
        against
    }

    /// Adds the causes that the reference shows in a scene, and the run does not.
    pub fn add_causes(
        &mut self,
        bench: &Bench,
        plan: &Plan,
        observations: &BTreeMap<Key, Observation>,
        reference: &Reference,
    ) {
        for (key, earlier) in reference {
            let Observation::Differed(before) = earlier.observation else { continue };
            let now = match observations.get(key) {
                Some(Observation::Matched(_)) => Some(Quirks::NONE),
                Some(Observation::Differed(now)) if now.is_explained && now.cut.is_none() => Some(now.quirks),
                _ => None,
            };
            let allowed = match plan.duties.get(key) {
                Some(&Duty::Compare(chips)) => bench.policy().for_chips(chips).quirks(),
                _ => Quirks::NONE,
            };
            let gone = before.quirks.without(now.unwrap_or_default()).without(allowed);
            let causes =
                if now.is_some() && before.is_explained { &mut self.mended_causes } else { &mut self.hidden_causes };
            causes.extend(gone.iter().map(|quirk| quirk.name().to_string()));
        }
    }

    pub fn has_forbidden_change(&self) -> bool {
        self.strict && !self.unjudged.is_empty()
    }

    /// The reference in a few words.
    pub fn name(&self) -> String {
        if self.revision == BASELINE { "the baseline".into() } else { self.revision.chars().take(7).collect() }
    }

    /// Adds another shard's.
    pub fn extend(&mut self, more: Self) {
        self.worse.extend(more.worse);
        self.lost.extend(more.lost);
        self.new.extend(more.new);
        self.tolerated.extend(more.tolerated);
        self.better.extend(more.better);
        self.moved.extend(more.moved);
        self.mended_causes.extend(more.mended_causes);
        self.hidden_causes.extend(more.hidden_causes);
        for (chip, logic) in more.logic {
            self.logic.entry(chip).and_modify(|own| *own = logic.max(*own)).or_insert(logic);
        }
        self.changed.extend(more.changed);
        self.unjudged.retain(|chip, _| more.unjudged.contains_key(chip));
        self.found.extend(more.found);
    }
}
