//! Proves for many mutants in one run that a scene cannot tell them from the original.
//!
//! A mutant that no scene kills would have to run them all. Mostly its change dies out within a few cells, and a
//! build that watches it shows that. A screen only saves runs: it kills no mutant.

use super::builds::{Builds, even_size};
use super::test_scene::Pair;
use crate::bench::{Bench, Worker};
use hdl::mutants::Mutant;
use hdl::netlist::SchemaKind;
use std::collections::BTreeSet;
use std::ops::Range;

/// A screen pays only for so many mutants.
const WORTH_A_SCREEN: usize = 3;
/// A thread takes this many scenes at a time, since neighbours share lines.
const STRETCH: usize = 8;

/// For each mutant, the numbers of the scenes in which its pins do what the original's do.
pub fn cleared(builds: &Builds, mutants: &[&Mutant], scenes: Range<usize>) -> Vec<BTreeSet<usize>> {
    // A latch would cost the others their simulator's shortcuts.
    let (latching, others): (Vec<usize>, _) =
        (0..mutants.len()).partition(|&at| builds.catalogue.may_latch(mutants[at]));
    let groups =
        [&others, &latching].into_iter().flat_map(|all| all.chunks(even_size(all.len(), SchemaKind::MOST_WATCHED)));
    let groups: Vec<&[usize]> = groups.filter(|group| group.len() >= WORTH_A_SCREEN).collect();
    let build = |(): &mut (), group: &&[usize]| builds.watching(&Vec::from_iter(group.iter().map(|&at| mutants[at])));
    let benches = builds.pool.map(&groups, || (), build);

    let mut cleared = vec![BTreeSet::new(); mutants.len()];
    for (group, watching) in groups.into_iter().zip(benches) {
        let Some(watching) = watching else { continue };
        for (number, alarms) in scenes.clone().zip(alarms(builds, &watching, scenes.clone())) {
            for (&at, is_raised) in group.iter().zip(alarms.unwrap_or_default()) {
                if !is_raised {
                    cleared[at].insert(number);
                }
            }
        }
    }
    cleared
}

/// For each scene, those of the watched mutants. `None` for a scene that has no transcript.
fn alarms(builds: &Builds, watching: &Bench, scenes: Range<usize>) -> Vec<Option<Vec<bool>>> {
    let Builds { original, target, order, pool, .. } = *builds;
    order.make_random_scenes(pool);
    let workers = || [original.brief_worker(), watching.brief_worker()];
    let in_stretch = |[original, watching]: &mut [Worker; 2], stretch: &&[usize]| -> Vec<Option<Vec<bool>>> {
        stretch.iter().map(|&number| order.scene(number).alarms(Pair { original, mutant: watching, target })).collect()
    };
    pool.map(&Vec::from_iter(Vec::from_iter(scenes).chunks(STRETCH)), workers, in_stretch).concat()
}
