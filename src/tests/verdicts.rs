//! The verdict on a core whose quirks are known, because it is the model with those quirks.

use crate::gate::{self, Duty, Observation, Status};
use crate::policy::{Policy, Severity, Witnessed, disputed};
use crate::scene::built_in;
use crate::scene::random::Rng;
use cosim::dut::Dut;
use cosim::golden::{Expected, KeptLines, LineTrace};
use cosim::imitation::Imitation;
use cosim::judge::{ScenePolicy, Verdict, judge, judge_briefly, short_lines};
use model::{Chipset, Quirk, Quirks};

/// The default policy.
pub fn lenient() -> ScenePolicy {
    ScenePolicy { accepted: Quirks::NONE, disputed: disputed() }
}

pub const STRICT: ScenePolicy = ScenePolicy { accepted: Quirks::NONE, disputed: Quirks::NONE };

/// A verdict, with the status that the gate gives it.
pub struct Judged {
    pub status: Status,
    verdict: Verdict,
}

impl std::ops::Deref for Judged {
    type Target = Verdict;

    fn deref(&self) -> &Verdict {
        &self.verdict
    }
}

pub fn judged(run: &dyn Dut, scene_policy: ScenePolicy, hint: Quirks) -> Judged {
    let verdict = judge(run, scene_policy, hint).unwrap();
    let mut policy = Policy { strict: scene_policy.disputed.is_empty(), ..Policy::default() };
    for quirk in scene_policy.accepted.iter() {
        policy.waivers.add(quirk, &Chipset::ALL);
    }
    let status = gate::rule(Duty::Compare(run.chips()), Some(&Observation::of(&verdict)), None, &policy).status;
    Judged { status, verdict }
}

fn verdict(scene: &str, quirks: Quirks, scene_policy: ScenePolicy, damage: fn(&mut LineTrace)) -> Judged {
    let stimulus = &built_in(scene).unwrap()[0].stimulus;
    judged(&Imitation { stimulus, quirks, damage }, scene_policy, Quirks::NONE)
}

fn searched() -> impl Iterator<Item = (Quirk, &'static str)> {
    let all = Quirk::all().filter(|&quirk| !short_lines().has(quirk));
    all.filter_map(|quirk| Some((quirk, quirk.evidence()?.scene.as_str())))
}

#[test]
fn each_quirk_gets_the_status_of_its_standing_in_its_scene() {
    let mut wrong = Vec::new();
    for (quirk, scene) in searched() {
        let status = |scene_policy: ScenePolicy| verdict(scene, quirk.into(), scene_policy, |_| {}).status;
        let expected = match quirk.severity() {
            Severity::Departure => [Status::Mismatch, Status::Mismatch, Status::Waived],
            _ => [Status::Disputed, Status::Mismatch, Status::Disputed],
        };
        let strict = STRICT;
        let found = [lenient(), strict, ScenePolicy { accepted: quirk.into(), ..strict }].map(status);
        if found != expected {
            wrong.push((quirk, found));
        }
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn the_quick_test_fails_what_the_judge_fails() {
    for (quirk, scene) in searched() {
        let core = Imitation { stimulus: &built_in(scene).unwrap()[0].stimulus, quirks: quirk.into(), damage: |_| {} };
        let strict = STRICT;
        let found = [lenient(), strict, ScenePolicy { accepted: quirk.into(), ..strict }]
            .map(|scene_policy| !judge_briefly(&core, scene_policy, Quirks::NONE).unwrap().is_within(scene_policy));
        assert_eq!(found, [quirk.severity() == Severity::Departure, true, false], "{quirk:?}");
    }
}

#[test]
fn a_sample_that_a_disputed_side_changes_is_not_masked() {
    let spoil =
        |line: &mut LineTrace| line.pixels.iter_mut().filter(|rgb| **rgb != 0x00_1133).for_each(|rgb| *rgb ^= 0x80);
    let early = Quirks::named(&["early-arming"]);
    assert_eq!(verdict("timing-arm-sweep", early, lenient(), |_| {}).status, Status::Disputed);
    let spoilt = verdict("timing-arm-sweep", early, lenient(), spoil);
    assert_eq!((spoilt.status, spoilt.explained), (Status::Mismatch, false));
}

/// The verdict rests on a search, so that must find any mixture of sides.
#[test]
fn no_mixture_of_disputed_sides_fails() {
    let sides = Vec::from_iter(disputed().iter());
    let mut rng = Rng::new(1, 0);
    let mut failed = Vec::new();
    let rounds = std::env::var("BEAMLOCK_TEST_MIXTURES").map_or(1, |rounds| rounds.parse().unwrap());
    for scene in built_in("*").unwrap() {
        for _ in 0..rounds {
            let quirks = (0..30).map(|_| sides[rng.below(sides.len())]).fold(Quirks::NONE, Quirks::with);
            let core = Imitation { stimulus: &scene.stimulus, quirks, damage: |_| {} };
            if judged(&core, lenient(), Quirks::NONE).status.is_failure() {
                failed.push((scene.name.clone(), quirks));
            }
        }
    }
    assert!(failed.is_empty(), "{failed:?}");
}

#[test]
fn bit_15_of_clxdat_counts_only_where_a_scene_asks_for_a_read() {
    let clear = Quirks::named(&["clxdat-bit-15-clear"]);
    let status = |scene| verdict(scene, clear, lenient(), |_| {}).status;
    assert_eq!(status("sprite-single"), Status::Pass);
    assert_eq!(["clx-pairs", "clx-read-clears"].map(status), [Status::Mismatch; 2]);
    let stray_collision = |line: &mut LineTrace| line.reads.iter_mut().for_each(|read| read.value ^= 0x4000);
    assert_eq!(verdict("sprite-single", clear, lenient(), stray_collision).status, Status::Mismatch);
}

#[test]
fn several_departures_in_one_line_are_all_named() {
    let quirks = Quirks::named(&["late-sprites", "ham-red-green-swapped", "ham-holds-sprites"]);
    let found = verdict("priority-ham", quirks, lenient(), |_| {});
    assert_eq!((found.explained, found.causes), (true, quirks));
}

#[test]
fn a_departure_is_named_that_fits_only_once_another_has_moved_it() {
    let quirks = Quirks::named(&["late-sprites", "sprites-before-bpl1dat"]);
    for scene in ["technique-vertical-bar", "window-edges", "manual-bpl1dat-opens"] {
        let found = verdict(scene, quirks, lenient(), |_| {});
        assert_eq!((found.explained, found.causes), (true, quirks), "{scene}");
    }
}

#[test]
fn kept_lines_are_drawn_as_a_machine_of_its_own_would_draw_them() {
    let stimulus = &built_in("clx-border").unwrap()[0].stimulus;
    let core = Imitation { stimulus, quirks: Quirks::NONE, damage: |_| {} };
    let mut kept = KeptLines::of(core.with_quirks(Quirks::NONE));
    for quirks in [Quirks::named(&["late-sprites"]), Quirks::NONE, Quirks::named(&["border-collisions"])] {
        let mut own = core.with_quirks(quirks);
        let mut drawing = core.with_quirks(quirks);
        let mut line = LineTrace::default();
        for ordinal in 0.. {
            let expected = own.run_line(&mut line).then_some((&line.pixels, &line.reads));
            assert_eq!(kept.drawn_by(&mut drawing, ordinal).map(|line| (&line.pixels, &line.reads)), expected);
            if expected.is_none() {
                break;
            }
        }
    }
}
