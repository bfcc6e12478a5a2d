//! What a run owes, written down before any of it runs.

use super::Extent;
use crate::bench::Bench;
use crate::scene::Scene;
use cosim::Target;
use model::Chips;
use std::collections::{BTreeMap, BTreeSet};

/// One scene on one target.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub scene: String,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// It must be compared, on these chips.
    Compare(Chips),
    /// The core does not have its chips.
    Skip,
}

impl Duty {
    pub fn of(bench: &Bench, scene: &Scene, target: Target) -> Self {
        if bench.reason_to_skip(target, scene.needs()).is_some() { Self::Skip } else { Self::Compare(scene.chips()) }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub duties: BTreeMap<Key, Duty>,
    pub extent: Extent,
}

impl Plan {
    /// Every scene on every one of `targets`, which may hold some that only the reference can run.
    pub fn new(bench: &Bench, scenes: &[&Scene], targets: &BTreeSet<Target>, is_shard: bool) -> Self {
        let mut duties = BTreeMap::new();
        for scene in scenes {
            for &target in targets {
                duties.insert(Key { scene: scene.name.clone(), target }, Duty::of(bench, scene, target));
            }
        }
        Self {
            duties,
            extent: Extent { is_shard, has_unchecked_chip: !bench.unchecked().is_empty(), ..Extent::default() },
        }
    }
}
