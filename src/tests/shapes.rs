//! Every claim is held against the two sides themselves, for every quirk as a fault.

use super::verdicts::STRICT;
use crate::policy::Witnessed;
use crate::scene::built_in;
use crate::scene::draft::uses;
use cosim::compare::compared_samples;
use cosim::dut::Dut;
use cosim::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant};
use cosim::imitation::Imitation;
use cosim::inspect::color;
use cosim::inspect::shape::{Claim, Fetcher, measure};
use cosim::judge::{judge, short_lines};
use model::{BLANKED, Quirk, Quirks, Reg, Source, SpriteReg, Transfer};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn lines(stimulus: &Stimulus, quirks: Quirks) -> Vec<LineTrace> {
    let mut model_run = ModelRun::new(stimulus, Variant::with(quirks));
    let next = || Some(LineTrace::default()).and_then(|mut line| model_run.run_line(&mut line).then_some(line));
    std::iter::from_fn(next).collect()
}

/// The program with nothing in these sprites' images.
fn without_sprites(stimulus: &Stimulus, set: u8) -> Stimulus {
    let is_theirs =
        |reg: Reg| matches!(reg.as_sprite(), Some((n, SpriteReg::Data | SpriteReg::Datb)) if set >> n & 1 != 0);
    let mut emptied = stimulus.clone();
    for (at, _) in uses(stimulus).into_iter().filter(|(_, usage)| is_theirs(usage.reg)) {
        emptied.memory.store(at, &[0]);
    }
    for (_, value) in emptied.setup.iter_mut().filter(|(reg, _)| is_theirs(*reg)) {
        *value = 0;
    }
    let accesses = emptied.timed.iter_mut().map(|timed| &mut timed.request.access);
    for access in accesses.filter(|access| is_theirs(access.reg)) {
        access.value = Some(0);
    }
    emptied
}

/// Returns the claims, once each has been found true.
fn checked_claims(core: &Imitation) -> Vec<Claim> {
    let verdict = judge(core, STRICT, core.quirks).unwrap();
    let claims = if verdict.shown.first.is_some() { measure(core, &verdict).unwrap() } else { Vec::new() };
    let stimulus = core.stimulus;
    let model = lines(core.stimulus, Quirks::NONE);
    let mask = core.chips().rgb_mask();
    let mut theirs = lines(stimulus, core.quirks);
    theirs.iter_mut().for_each(core.damage);
    let samples: Vec<(usize, usize)> = (0..model.len())
        .flat_map(|n| compared_samples(&model[n]).map(move |at| (n, at)))
        .filter(|&(n, at)| model[n].pixels[at] & BLANKED == 0)
        .collect();
    let rgb = |side: &[LineTrace], (n, at): (usize, usize)| side[n].pixels[at] & mask;
    let wrong = || samples.iter().copied().filter(|&sample| rgb(&model, sample) != rgb(&theirs, sample));
    let slots = model.iter().zip(&theirs).filter(|(line, _)| line.row.frame >= 0 && !line.tail);
    let slots = slots.flat_map(|(own, other)| own.bus.iter().zip(&other.bus).map(|(a, b)| (own.row.line, *a, *b)));
    let is_spare = |a: &Transfer, b: &Transfer| a.source == Source::CopperSpare && b.reg == Reg::COPINS;
    let wrong_slots: Vec<_> =
        slots.filter(|(_, a, b)| (a.reg, a.address) != (b.reg, b.address) && !is_spare(a, b)).collect();
    let has_side = |wanted: &dyn Fn(Reg) -> bool| wrong_slots.iter().all(|(_, a, b)| wanted(a.reg) || wanted(b.reg));
    for claim in &claims {
        let holds = match *claim {
            Claim::Within([top, bottom], [left, right]) => wrong().all(|(n, at)| {
                let (row, column) = model[n].place(at);
                (top..=bottom).contains(&row.line) && (left..=right).contains(&column.x())
            }),
            Claim::OnlyFirstPixelOfWindow | Claim::OnlyLastPixelOfWindow => {
                let step = if *claim == Claim::OnlyLastPixelOfWindow { 4 } else { -4 };
                wrong().all(|(n, at)| !wrong().any(|other| other == (n, at.wrapping_add_signed(step))))
            }
            Claim::OnlyBorder => {
                // Plane data cannot change the border, and neither can a sprite's.
                let mut changed = without_sprites(stimulus, u8::MAX);
                let planes = uses(stimulus).into_iter().filter(|(_, usage)| matches!(usage.source, Source::Plane(_)));
                for (at, _) in planes {
                    changed.memory.store(at, &[!stimulus.memory.word(at)]);
                }
                let changed = lines(&changed, Quirks::NONE);
                wrong().all(|sample| rgb(&changed, sample) == rgb(&model, sample))
            }
            Claim::SpritesAbsent(set) => {
                let emptied = lines(&without_sprites(stimulus, set), Quirks::NONE);
                samples.iter().all(|&sample| rgb(&emptied, sample) == rgb(&theirs, sample))
            }
            Claim::SpritesPartlyAbsent(_) => {
                let emptied = lines(&without_sprites(stimulus, u8::MAX), Quirks::NONE);
                wrong().all(|sample| rgb(&emptied, sample) == rgb(&theirs, sample))
            }
            Claim::OnlySprites(set) => {
                let emptied = lines(&without_sprites(stimulus, set), Quirks::NONE);
                wrong().any(|sample| rgb(&emptied, sample) != rgb(&model, sample))
            }
            Claim::ColorsReplaced(ref pairs) => samples.iter().all(|&sample| {
                let [own, other] = [&model, &theirs].map(|side| color(rgb(side, sample), stimulus.chips));
                other == *pairs.iter().find(|pair| pair[0] == own).map_or(&own, |pair| &pair[1])
            }),
            Claim::FetchesMoved(_, slots) => model.iter().zip(&theirs).all(|(own, other)| {
                let mut fetches =
                    own.bus.iter().enumerate().filter(|(_, fetch)| matches!(fetch.source, Source::Sprite(_)));
                fetches.all(|(slot, fetch)| other.bus[slot.wrapping_add_signed(slots.into())] == *fetch)
            }),
            Claim::OnlyFetches(Fetcher::Sprite) => has_side(&|reg| reg.as_sprite().is_some()),
            Claim::OnlyFetches(Fetcher::Bitplane) => has_side(&|reg| reg.as_plane_data().is_some()),
            Claim::OnlyFetchesOfSprites(set) => {
                has_side(&|reg| reg.as_sprite().is_some_and(|(n, _)| set >> n & 1 != 0))
            }
            Claim::AddressesOff(bytes) => wrong_slots.iter().all(|(_, a, b)| {
                a.reg == b.reg && bytes.is_none_or(|bytes| i64::from(b.address) - i64::from(a.address) == bytes)
            }),
            Claim::TransfersWithin([top, bottom]) => wrong_slots.iter().all(|(line, ..)| (top..=bottom).contains(line)),
        };
        assert!(holds, "{:?}: {claim}", core.quirks);
    }
    claims
}

fn first_claim(scene: &str, quirks: &[&str], damage: fn(&mut LineTrace)) -> String {
    let stimulus = &built_in(scene).unwrap()[0].stimulus;
    checked_claims(&Imitation { stimulus, quirks: Quirks::named(quirks), damage })[0].to_string()
}

#[test]
fn shapes_are_named() {
    assert_eq!(first_claim("palette-bplam", &["bplam-stop-offset=-4"], |_| {}), "only the window's last pixel differs");
    assert_eq!(
        first_claim("palette-bplam", &["bplam-start-offset=4"], |_| {}),
        "only the window's first pixel differs"
    );
    let hide_sprites = |line: &mut LineTrace| {
        let background = line.pixels.get(8 * 0x38).map_or(0, |sample| sample & !BLANKED);
        for sample in line.pixels.iter_mut().filter(|sample| **sample & 0x80_8080 != 0) {
            *sample = background;
        }
    };
    assert!(first_claim("sprite-one-line", &[], hide_sprites).ends_with("absent"));
    let fetch_early = |line: &mut LineTrace| {
        for slot in 1..line.bus.len() {
            if matches!(line.bus[slot].source, Source::Sprite(_)) {
                line.bus.swap(slot - 1, slot);
            }
        }
    };
    assert_eq!(first_claim("sprite-single", &[], fetch_early), "every sprite fetch is one slot early");
}

#[test]
fn every_claim_about_every_quirk_is_true() {
    for quirk in Quirk::all().filter(|&quirk| !short_lines().has(quirk)) {
        let Some(evidence) = quirk.evidence() else { continue };
        let stimulus = &built_in(&evidence.scene).unwrap()[0].stimulus;
        checked_claims(&Imitation { stimulus, quirks: quirk.into(), damage: |_| {} });
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_claim_about_any_fault_is_true(scene: prop::sample::Index, fault: prop::sample::Index) {
        let scenes = built_in("[asw]*").unwrap();
        let stimulus = &scene.get(&scenes).stimulus;
        let faults: Vec<Quirk> = Quirk::all_fitted().filter(|quirk| quirk.concerns(stimulus.chips)).take(130).collect();
        checked_claims(&Imitation { stimulus, quirks: (*fault.get(&faults)).into(), damage: |_| {} });
    }
}
