use super::builds::{Builds, FEW_BUILDS};
use super::course::Course;
use super::reference::{Pair, Reference, Showing};
use super::screen::Screen;
use super::stock::Stock;
use crate::design::{Chip, Core};
use crate::lockstep::{Bench, Options, Target};
use crate::scene::{Scene, Written};
use crate::search::fuzz::stream_for;
use std::cell::OnceCell;

fn written(name: &str) -> Written {
    Scene::built_in(name).unwrap()[0].written_out(&|_| {}).unwrap().remove(0)
}

#[test]
fn a_screen_clears_only_mutants_that_a_scene_cannot_tell_from_the_original() {
    let (original, target) = (&Bench::new(&Core::bundled(None).unwrap()).unwrap(), Target::Denise);
    let files = ["denise_ham.sv", "denise_priority.sv"].map(|name| name.parse().unwrap());
    let stock = &Stock::of(original, &files).unwrap();
    let course = &Course::new(["sprite-single", "ham8"].map(written).into(), stream_for(original, 1), 0);
    let (builds, sample) = (Builds { original, stock, course, jobs: 1 }, stock.sample(1, 24));

    let woven = builds.weave(&Vec::from_iter(&sample), FEW_BUILDS);
    let running = sample.iter().filter_map(|one| Some((one.variant, builds.bench_of(one, &woven)?.ok()?)));
    let (variants, mutants): (Vec<_>, Vec<Bench>) = running.unzip();
    assert!(builds.can_watch(Chip::Denise));
    let watching = builds.watching(Chip::Denise, &variants).unwrap();
    let found = Screen::new(original, &watching, target, &Vec::from_iter(&mutants)).run(course, 0..course.len(), 1);

    let (mut cleared, mut differing) = (0, 0);
    for (place, (mutant, screened)) in mutants.iter().zip(found).enumerate() {
        let pair = Pair { original: &original.worker(), mutant: &mutant.worker(), target };
        let telling = Vec::from_iter((0..course.len()).filter(|&number| course.scene(number).tells_apart(pair)));
        assert!(telling.iter().all(|number| !screened.cleared.contains(number)), "mutant {place}");
        assert!(!screened.will_be_caught || !telling.is_empty(), "mutant {place}");
        cleared += screened.cleared.len();
        differing += telling.len();
    }
    assert!(cleared >= 8 && differing >= 8, "{cleared} cleared, {differing} differing");
}

#[test]
fn a_strobe_that_only_denise_can_judge_catches_a_mutant_of_agnus() {
    let original = Bench::new(&Core::bundled(None).unwrap()).unwrap();
    let source = original.core.tree.text("agnus.sv").unwrap();
    let late = source.replace("cck && slot == 8'd0 &&", "cck && slot == (line == 11'd29 ? 8'd4 : 8'd0) &&");
    let options = Options { targets: vec![Target::Agnus], ..Options::default() };
    let mutant = Bench::prepare(&original.core.with_file("agnus.sv", &late), &original.builder, &options).unwrap();

    let pair = Pair { original: &original.worker(), mutant: &mutant.worker(), target: Target::Agnus };
    let reference = Reference::of(written("sprite-single"));
    assert!(!reference.tells_apart(pair));
    assert!(reference.showing(pair, false, &OnceCell::new()) >= Showing::Caught);
}
