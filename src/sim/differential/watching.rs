//! What a build that watches variants says of each, against a build in which that variant is in force.

use super::{design_of, generator, slots};
use crate::design::Weaving;
use crate::design::variants::{Catalogue, LIKELY, Variant};
use crate::model::{Chips, Chipset, Video};
use crate::sim::{Builder, Crash, Profile, Simulator, Wire};
use std::sync::Arc;

const VARIANTS: usize = 120;

/// Each tick's colour, and then each read's word.
fn outputs(simulator: &mut Simulator, slots: &[Wire]) -> Result<Vec<u32>, Crash> {
    let (mut colors, mut reads) = (Vec::new(), Vec::<u16>::new());
    simulator.power_on(Chips::new(Chipset::Ocs, Video::Pal), None)?;
    simulator.run_denise(slots, &mut colors, &mut reads)?;
    Ok(colors.into_iter().chain(reads.into_iter().map(u32::from)).collect())
}

/// How many variants change an output, and how many are cleared. The error is why the design cannot be watched.
fn changing_and_cleared(builder: &Builder, seed: u64) -> Result<[usize; 2], String> {
    let (text, mut slots) = (generator::design(seed), slots(seed));
    slots.truncate(40);
    slots.iter_mut().step_by(3).for_each(|slot| slot.flags |= Wire::READ);
    let design = design_of(builder, "denise.sv", &text).unwrap();
    let catalogue = Catalogue::of(&design);
    let all = catalogue.variants(&Vec::from_iter(catalogue.sites()), |_, oddness| LIKELY.contains(&oddness));
    let variants: Vec<&Variant> = all.iter().step_by(all.len().div_ceil(VARIANTS)).collect();
    let start = |weaving: Weaving| {
        let woven = design.with_choices(catalogue.woven(&variants, weaving), weaving, &builder.tools);
        let build = woven.and_then(|woven| builder.build(&woven, Profile::Fast)).map_err(|cause| cause.to_string())?;
        Ok::<_, String>(Arc::new(build))
    };
    let (mut watching, chosen) = (Simulator::start(&start(Weaving::Watched)?).unwrap(), start(Weaving::Chosen)?);
    let under = |choice: usize| {
        let mut simulator = Simulator::start(&chosen).unwrap();
        simulator.choice = choice as u16;
        outputs(&mut simulator, &slots)
    };
    let original = under(0).unwrap();
    assert_eq!(outputs(&mut watching, &slots).unwrap(), original, "design {seed} with nothing watched");

    let (mut changing, mut cleared) = (0, 0);
    for (place, variant) in variants.iter().enumerate() {
        // One that makes a loop may never settle.
        let Ok(changed) = under(place + 1) else { continue };
        changing += usize::from(changed != original);
        for watched in [vec![place], Vec::from_iter(place / 8 * 8..variants.len().min(place / 8 * 8 + 8))] {
            watching.watch(&watched).unwrap();
            let marked = outputs(&mut watching, &slots).unwrap();
            let is_missed = |&at: &usize| (changed[at] ^ original[at]) & !(marked[at] ^ original[at]) != 0;
            let patch = || catalogue.patch(variant).map(|patch| (patch.line, patch.from, patch.to));
            assert_eq!((0..original.len()).find(is_missed), None, "design {seed}, {:?}\n{text}", patch());
            cleared += usize::from(watched.len() == 1 && marked == original);
        }
    }
    Ok([changing, cleared])
}

#[test]
fn every_bit_that_a_watched_variant_would_change_is_marked() {
    let count: u64 = std::env::var("BEAMLOCK_TEST_DESIGNS").map_or(8, |count| count.parse().unwrap());
    let (builder, seeds) = (Builder::new().unwrap(), Vec::from_iter(0..count));
    let tried = |(): &mut (), &seed: &u64| changing_and_cleared(&builder, seed);
    let results = crate::pool::map(crate::pool::default_jobs(), &seeds, || (), tried);
    let watched: Vec<&[usize; 2]> = results.iter().flatten().collect();
    let [changing, cleared] = [0, 1].map(|kind| watched.iter().map(|counts| counts[kind]).sum::<usize>());
    assert!(2 * watched.len() >= seeds.len() && changing > 100 && cleared > 10, "{results:#?}");
}
