//! Proves for many mutants in one run that a scene cannot tell them from the original.
//!
//! A mutant that no scene catches would have to run them all. Mostly its change dies out within a few cells, and a
//! build that watches it shows that. A screen only saves runs: it catches no mutant.

use super::builds::{Builds, even_size};
use super::reference::Pair;
use crate::bench::{Bench, Worker};
use hdl::mutants::Variant;
use hdl::netlist::Weaving;
use std::collections::BTreeSet;
use std::ops::Range;

/// A screen pays only for so many mutants.
const WORTH_A_SCREEN: usize = 3;
/// A thread takes this many scenes at a time, since neighbours share lines.
const STRETCH: usize = 8;

/// For each variant, the numbers of the scenes in which its pins do what the original's do.
pub fn cleared(builds: &Builds, variants: &[&Variant], scenes: Range<usize>) -> Vec<BTreeSet<usize>> {
    // A latch would cost the others their simulator's shortcuts.
    let (latching, others): (Vec<usize>, _) =
        (0..variants.len()).partition(|&at| builds.catalogue.may_latch(variants[at]));
    let groups =
        [&others, &latching].into_iter().flat_map(|all| all.chunks(even_size(all.len(), Weaving::MOST_WATCHED)));
    let groups: Vec<&[usize]> = groups.filter(|group| group.len() >= WORTH_A_SCREEN).collect();
    let build = |(): &mut (), group: &&[usize]| builds.watching(&Vec::from_iter(group.iter().map(|&at| variants[at])));
    let benches = builds.pool.map(&groups, || (), build);

    let mut cleared = vec![BTreeSet::new(); variants.len()];
    for (group, watching) in groups.into_iter().zip(benches) {
        let Some(watching) = watching else { continue };
        for (number, alarms) in scenes.clone().zip(alarms(builds, &watching, scenes.clone())) {
            for (&at, is_raised) in group.iter().zip(alarms.unwrap_or_default()) {
                cleared[at].extend((!is_raised).then_some(number));
            }
        }
    }
    cleared
}

/// For each scene, those of the watched variants. `None` for a scene that has no tape.
fn alarms(builds: &Builds, watching: &Bench, scenes: Range<usize>) -> Vec<Option<Vec<bool>>> {
    let Builds { original, target, course, pool, .. } = *builds;
    course.make_random_scenes(pool);
    let workers = || [original.brief_worker(), watching.brief_worker()];
    let in_stretch = |[original, watching]: &mut [Worker; 2], stretch: &&[usize]| -> Vec<Option<Vec<bool>>> {
        stretch.iter().map(|&number| course.scene(number).alarms(Pair { original, mutant: watching, target })).collect()
    };
    pool.map(&Vec::from_iter(Vec::from_iter(scenes).chunks(STRETCH)), workers, in_stretch).concat()
}
