use super::builds::Builds;
use super::order::{Progress, TestOrder};
use super::population::Population;
use super::screen;
use super::test_scene::{Pair, Sighting, Test, WithDenise};
use crate::bench::{Bench, Options};
use crate::cores::Core;
use crate::formats::Detection;
use crate::pool;
use crate::scene::{Scene, Written};
use crate::search::fuzz::stream_for;
use cosim::Target;
use std::cell::OnceCell;

fn written(name: &str) -> Written {
    Scene::built_in(name).unwrap()[0].written_out(&|_| {}).unwrap().remove(0)
}

#[test]
fn a_screen_clears_only_mutants_that_a_scene_cannot_tell_from_the_original() {
    let original = &Bench::new(&Core::bundled(None).unwrap()).unwrap();
    let pool = &pool::Shared::new(2);
    // Three check each build, so the original transcribes those, and the screen the others.
    let scenes = ["sprite-single", "ham8", "attach-pairs", "wide-32", "clx-pairs"].map(written);
    let order = &TestOrder::new(scenes.into(), stream_for(original, 1), 0);
    let population = Population::of(original, &[]).unwrap();
    let sample = population.sample(1, 80);
    for (chip, target, catalogue) in population.chips() {
        let builds = Builds { original, chip, target, catalogue, order, pool };
        let mutants = Vec::from_iter(sample.iter().filter(|one| one.chip == chip).map(|one| one.mutant));
        let schema = builds.build_schemata(mutants.clone(), mutants.len());
        let mut cleared = 0;
        let mut differing = 0;
        for (&mutant, scenes) in mutants.iter().zip(screen::cleared(&builds, &mutants, 0..order.len())) {
            let Some(Ok(built)) = builds.among(mutant, &schema) else { continue };
            let pair = Pair { original: &original.worker(), mutant: &built.worker(), target };
            for number in 0..order.len() {
                let [if_cleared, if_run] =
                    [true, false].map(|is_cleared| order.scene(number).is_repeated(pair, is_cleared));
                assert!(!scenes.contains(&number) || if_cleared == if_run, "{:?}", catalogue.lines(mutant.site));
                differing += usize::from(!if_run);
            }
            cleared += scenes.len();
        }
        let itself = Pair { original: &original.worker(), mutant: &original.worker(), target };
        assert!((0..order.len()).all(|number| order.scene(number).is_repeated(itself, false)));
        assert!(cleared >= 8 && differing >= 8, "{chip:?}: {cleared} cleared, {differing} differing");
    }
}

#[test]
fn a_strobe_that_only_denise_can_judge_catches_a_mutant_of_agnus() {
    let original = Bench::new(&Core::bundled(None).unwrap()).unwrap();
    let source = original.core.tree.text("agnus.sv").unwrap();
    let late = source.replace("cck && slot == 8'd0 &&", "cck && slot == (line == 11'd29 ? 8'd4 : 8'd0) &&");
    let options = Options { targets: vec![Target::Agnus], ..Options::default() };
    let core = original.core.with_file("agnus.sv", &late);
    let designs = crate::bench::Designs::new(&core, &original.builder, &options.targets).unwrap();
    let mutant = Bench::from_designs(&core, &original.builder, &options, &designs).unwrap();

    let pair = Pair { original: &original.worker(), mutant: &mutant.worker(), target: Target::Agnus };
    let test_scene = Test::of(written("sprite-single"));
    assert!(!test_scene.tells_apart(pair));
    assert!(test_scene.sighting(pair, false, &WithDenise::new(&OnceCell::new())) >= Sighting::Killed);
}

#[test]
fn the_first_scene_that_decides_counts_however_the_scenes_are_shared_out() {
    let open = |scene: Option<&str>| Progress::Open { tolerated: scene.map(String::from) };
    let decided = |fate: Detection, scene: &str| Progress::Decided(fate, Some(scene.into()));
    let after = |parts: Vec<Progress>| parts.into_iter().fold(open(None), Progress::followed_by).at_the_end();

    let caught = decided(Detection::Killed, "b");
    let survived = decided(Detection::Survived, "c");
    assert_eq!(after(vec![open(Some("a")), caught.clone(), survived]), caught);
    assert_eq!(after(vec![open(None), open(Some("a")), open(Some("b"))]), decided(Detection::Tolerated, "a"));
    assert_eq!(after(vec![open(None), open(None)]), Progress::Decided(Detection::Indistinguishable, None));
}
