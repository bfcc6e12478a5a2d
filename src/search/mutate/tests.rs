use super::test_scene::{Pair, Sighting, Test, WithDenise};
use crate::bench::{Bench, Options};
use crate::cores::Core;
use crate::scene::{Scene, Written};
use cosim::Target;
use std::cell::OnceCell;

fn written(name: &str) -> Written {
    Scene::built_in(name).unwrap()[0].written_out(&|_| {}).unwrap().remove(0)
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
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
    assert!(test_scene.sighting(pair, &WithDenise::new(&OnceCell::new())) >= Sighting::Killed);
}
