use super::*;
use cosim::Target;
use cosim::golden::Unsupported;
use cosim::judge::Verdict;
use model::{Chips, Chipset, Quirk, Quirks, Row, Slot, Video};
use proptest::prelude::*;
use std::num::NonZeroU64;

const CAUSE: &str = "attach-order";
const OTHER: &str = "priority-inversion";
const SIDE: &str = "early-arming";
const WAIVED: &str = "even-attach";
const SHORT: &str = "short-ntsc-lines";

const MATCHED: Observation = Observation::Matched(NonZeroU64::MIN);
const UNSUPPORTED: Observation = Observation::NotRun(Gap::Unsupported);
const UNTESTABLE: Observation = Observation::NotRun(Gap::Untestable);

fn on(chipset: Chipset) -> Duty {
    Duty::Compare(Chips::new(chipset, Video::Pal))
}

/// It waives one quirk on OCS.
fn policy(strict: bool) -> Policy {
    let mut policy = Policy { strict, ..Policy::default() };
    policy.waivers.add(Quirk::named(WAIVED).unwrap(), &[Chipset::Ocs]);
    policy
}

fn explained(quirks: &[&str], digest: u64) -> Observation {
    Observation::Differed(Departure { quirks: Quirks::named(quirks), is_explained: true, digest, cut: None })
}

fn unexplained(closest: &[&str], digest: u64) -> Observation {
    Observation::Differed(Departure { quirks: Quirks::named(closest), is_explained: false, digest, cut: None })
}

fn key(scene: usize) -> Key {
    Key { scene: scene.to_string(), target: Target::Denise }
}

/// The ruling on a run of one scene, and that run's exit code.
fn decided(duty: Duty, now: Option<Observation>, earlier: Option<Earlier>, strict: bool) -> (Status, Trend, u8) {
    let plan = Plan { duties: [(key(0), duty)].into(), ..Plan::default() };
    let observations = now.map(|now| (key(0), now)).into_iter().collect();
    let reference = earlier.map(|earlier| (key(0), earlier)).into_iter().collect();
    let decision = decide(&plan, &observations, &reference, &policy(strict));
    let Ruling { status, trend } = decision.rulings[&key(0)];
    (status, trend, decision.exit_code)
}

/// The first table of docs/gate.md.
#[test]
fn by_itself_each_observation_has_its_status() {
    let then = |observation: Observation, cut| Some(observation.cut_short(cut));
    let halt = Cut::Gap(Gap::Unsupported);
    for (now, strict, status, exit_code) in [
        (Some(MATCHED), true, Status::Pass, 0),
        (Some(explained(&[SIDE], 1)), false, Status::Disputed, 0),
        (Some(explained(&[SIDE], 1)), true, Status::Mismatch, 1),
        (Some(explained(&[WAIVED, SIDE], 1)), false, Status::Waived, 0),
        (Some(explained(&[WAIVED, SIDE], 1)), true, Status::Mismatch, 1),
        (Some(explained(&[WAIVED], 1)), true, Status::Waived, 0),
        (Some(explained(&[WAIVED, CAUSE], 1)), false, Status::Mismatch, 1),
        (Some(unexplained(&[], 1)), false, Status::Mismatch, 1),
        (Some(unexplained(&[WAIVED], 1)), false, Status::Mismatch, 1),
        (Some(Observation::Stopped), false, Status::Error, 1),
        (Some(UNSUPPORTED), false, Status::Unsupported, 2),
        (Some(UNTESTABLE), false, Status::Untested, 125),
        (None, false, Status::Untested, 125),
        (then(explained(&[CAUSE], 1), halt), false, Status::Mismatch, 1),
        (then(explained(&[CAUSE], 1), Cut::Stopped), false, Status::Mismatch, 1),
        (then(explained(&[SIDE], 1), halt), false, Status::Unsupported, 2),
        (then(explained(&[SIDE], 1).cut_short(Cut::Stopped), halt), false, Status::Error, 1),
        (then(MATCHED, halt), false, Status::Unsupported, 2),
        (then(MATCHED, Cut::Stopped), false, Status::Error, 1),
        (then(Observation::Stopped, halt), false, Status::Error, 1),
    ] {
        let (found, _, code) = decided(on(Chipset::Ocs), now, None, strict);
        assert_eq!((found, code), (status, exit_code), "{now:?} {strict}");
    }
    assert_eq!(decided(on(Chipset::Aga), Some(explained(&[WAIVED], 1)), None, false).0, Status::Mismatch);
    assert_eq!(decided(Duty::Skip, Some(MATCHED), None, false), (Status::Skipped, Trend::Same, 125));
}

/// The second table of docs/gate.md.
#[test]
fn against_a_reference_each_change_has_its_status_and_trend() {
    use {Status as S, Trend as T};
    let old = explained(&[CAUSE], 1);
    let stopped = Observation::Stopped;
    let yes = Some(true);
    let no = Some(false);
    for (before, now, is_newly_wrong, status, trend) in [
        (MATCHED, MATCHED, None, S::Pass, T::Same),
        (UNTESTABLE, MATCHED, None, S::Pass, T::Same),
        (old, MATCHED, None, S::Pass, T::Better),
        (stopped, MATCHED, None, S::Pass, T::Better),
        // Disputed or waived now.
        (MATCHED, explained(&[SIDE], 2), None, S::Disputed, T::Tolerated),
        (MATCHED, explained(&[WAIVED], 2), None, S::Waived, T::Tolerated),
        (explained(&[SIDE], 1), explained(&[SIDE, WAIVED], 2), None, S::Waived, T::Tolerated),
        (explained(&[SIDE], 1), explained(&[SIDE], 2), None, S::Disputed, T::Same),
        (explained(&[SIDE, WAIVED], 1), explained(&[SIDE], 2), None, S::Disputed, T::Better),
        (unexplained(&[SIDE], 1), explained(&[SIDE], 2), None, S::Disputed, T::Better),
        (unexplained(&[], 1), explained(&[SIDE], 2), None, S::Disputed, T::Better),
        (stopped, explained(&[SIDE], 2), None, S::Disputed, T::Better),
        (UNTESTABLE, explained(&[SIDE], 2), None, S::Disputed, T::Same),
        // Failing now, and not before.
        (MATCHED, old, None, S::Mismatch, T::Worse),
        (explained(&[SIDE], 2), unexplained(&[], 3), no, S::Mismatch, T::Worse),
        (stopped, old, None, S::Mismatch, T::New),
        (UNSUPPORTED, old, None, S::Mismatch, T::New),
        // Failing on both sides.
        (old, old, None, S::Known, T::Same),
        (unexplained(&[], 1), explained(&[CAUSE, SHORT], 1), None, S::Known, T::Same),
        (old, explained(&[CAUSE, SHORT], 1), no, S::Mismatch, T::Worse),
        (explained(&[CAUSE, OTHER], 1), explained(&[CAUSE, SHORT], 2), no, S::Mismatch, T::Worse),
        (explained(&[CAUSE, OTHER], 2), old, None, S::Mismatch, T::Worse),
        (explained(&[CAUSE, OTHER], 2), old, yes, S::Known, T::Better),
        (unexplained(&[CAUSE], 2), old, yes, S::Known, T::Better),
        (old, explained(&[CAUSE], 2), yes, S::Known, T::Same),
        (old, explained(&[CAUSE, SIDE], 2), yes, S::Known, T::Tolerated),
        (old, explained(&[CAUSE, OTHER], 2), no, S::Mismatch, T::Worse),
        (old, explained(&[OTHER], 2), no, S::Known, T::Better),
        (old, explained(&[OTHER], 2), yes, S::Mismatch, T::Worse),
        (unexplained(&[], 1), explained(&[OTHER], 2), no, S::Known, T::Better),
        (old, unexplained(&[CAUSE], 2), no, S::Known, T::Better),
        (old, unexplained(&[CAUSE], 2), yes, S::Mismatch, T::Worse),
        // Not to its end.
        (MATCHED, stopped, None, S::Error, T::Worse),
        (stopped, stopped, None, S::Error, T::New),
        (old, old.cut_short(Cut::Stopped), None, S::Error, T::Worse),
        (old.cut_short(Cut::Stopped), old.cut_short(Cut::Stopped), None, S::Error, T::New),
        (old, old.cut_short(Cut::Gap(Gap::Unsupported)), None, S::Unsupported, T::Lost),
        (UNSUPPORTED, UNSUPPORTED, None, S::Unsupported, T::Same),
        (MATCHED, UNTESTABLE, None, S::Untested, T::Lost),
        (UNTESTABLE, UNTESTABLE, None, S::Untested, T::Same),
    ] {
        let earlier = Earlier { observation: before, is_newly_wrong };
        let (found, way, code) = decided(on(Chipset::Ocs), Some(now), Some(earlier), false);
        assert_eq!((found, way), (status, trend), "{before:?} {now:?} {is_newly_wrong:?}");
        assert_eq!(code == 0, status.is_success());
    }
    for (before, expected) in [
        (MATCHED, (S::Lost, T::Lost, 1)),
        (old, (S::Lost, T::Lost, 1)),
        (stopped, (S::Lost, T::Lost, 1)),
        (UNSUPPORTED, (S::Skipped, T::Same, 125)),
    ] {
        assert_eq!(
            decided(Duty::Skip, None, Some(Earlier { observation: before, is_newly_wrong: None }), false),
            expected
        );
    }
}

/// The third table of docs/gate.md.
#[test]
fn the_exit_code_follows_from_the_statuses() {
    use Status::*;
    let whole = Extent::default();
    let shard = Extent { is_shard: true, ..whole };
    let with_unchecked_chip = Extent { has_unchecked_chip: true, ..whole };
    for (statuses, extent, code) in [
        (&[Pass, Disputed, Waived, Known, Skipped][..], whole, 0),
        (&[Known], whole, 0),
        (&[Skipped], shard, 0),
        (&[], shard, 0),
        (&[Skipped], whole, 125),
        (&[], whole, 125),
        (&[Pass], with_unchecked_chip, 125),
        (&[Pass, Untested], shard, 125),
        (&[Pass, Untested, Unsupported], with_unchecked_chip, 2),
        (&[Unsupported, Untested, Lost], with_unchecked_chip, 1),
        (&[Pass, Error], whole, 1),
        (&[Pass, Mismatch], shard, 1),
    ] {
        assert_eq!(exit_code(statuses.iter().copied(), extent), code, "{statuses:?} {extent:?}");
        assert_eq!(statuses.iter().any(|status| status.is_blocking()), exit_code(statuses.iter().copied(), shard) != 0);
    }
    assert_eq!([worst([Skipped, Known, Pass].into_iter()), worst([Skipped].into_iter())], [Known, Skipped]);
}

#[test]
fn a_status_is_printed_as_it_is_stored() {
    use Status::*;
    for status in [Pass, Disputed, Waived, Known, Skipped, Untested, Unsupported, Lost, Error, Mismatch] {
        assert_eq!(serde_json::json!(status), status.name());
    }
}

#[test]
fn a_match_of_nothing_is_no_match() {
    let nothing = Verdict::without_difference();
    assert_eq!(Observation::of(&nothing), UNSUPPORTED);
    let mut one_read = nothing;
    one_read.compared.reads = 1;
    assert_eq!(Observation::of(&one_read), MATCHED);
    let differing = Verdict { explained: false, reference: Quirks::named(&[CAUSE]), digest: 7, ..one_read };
    assert_eq!(Observation::of(&differing), unexplained(&[CAUSE], 7));
    let unsupported = Some(Unsupported { what: "a blit", row: Row::default(), slot: Slot(0) });
    assert_eq!(Observation::of(&Verdict { unsupported, ..differing }), UNSUPPORTED);
}

#[test]
fn a_proof_stands_in_for_scenes_and_an_unjudged_change_fails_a_strict_run() {
    let proved = Extent { is_proved_same: true, ..Extent::default() };
    assert_eq!(exit_code([], Extent::default()), EXIT_UNTESTABLE);
    assert_eq!(exit_code([], proved), EXIT_PASS);
    assert_eq!(exit_code([], Extent { has_unchecked_chip: true, ..proved }), EXIT_UNTESTABLE);
    assert_eq!(exit_code([Status::Pass], Extent { has_forbidden_change: true, ..Extent::default() }), EXIT_FAILURE);
}

fn any_cut() -> impl Strategy<Value = Cut> {
    prop::sample::select(vec![Cut::Stopped, Cut::Gap(Gap::Unsupported), Cut::Gap(Gap::Untestable)])
}

fn any_observation() -> impl Strategy<Value = Observation> {
    let quirks = prop::sample::subsequence(vec![CAUSE, OTHER, SIDE, WAIVED, SHORT], 1..3);
    let differed = (quirks, any::<bool>(), 0..2u64, prop::option::weighted(0.1, any_cut())).prop_map(
        |(names, is_explained, digest, cut)| {
            Observation::Differed(Departure { quirks: Quirks::named(&names), is_explained, digest, cut })
        },
    );
    let without_end = prop::sample::select(vec![Observation::Stopped, UNSUPPORTED, UNTESTABLE]);
    prop_oneof![4 => Just(MATCHED), 6 => differed, 1 => without_end]
}

#[derive(Clone, Copy, Debug)]
enum Harm {
    Dropped,
    CutShort(Cut),
    /// Nothing of it is left but this.
    Replaced(Cut),
    /// A value is newly wrong, by a cause that neither side has shown, or by none.
    NewlyWrong {
        is_explained: bool,
    },
}

fn any_harm() -> impl Strategy<Value = Harm> {
    prop_oneof![
        Just(Harm::Dropped),
        any_cut().prop_map(Harm::CutShort),
        any_cut().prop_map(Harm::Replaced),
        any::<bool>().prop_map(|is_explained| Harm::NewlyWrong { is_explained })
    ]
}

fn harmed(observation: Observation, harm: Harm) -> Option<Observation> {
    let Harm::NewlyWrong { is_explained } = harm else {
        return match harm {
            Harm::CutShort(cut) => Some(observation.cut_short(cut)),
            Harm::Replaced(cut) => Some(MATCHED.cut_short(cut)),
            _ => None,
        };
    };
    let (quirks, cut) = match observation {
        Observation::Differed(departure) => (departure.quirks, departure.cut),
        _ => (Quirks::NONE, None),
    };
    let quirks = quirks.union(Quirks::named(&["missing-gap"]));
    Some(Observation::Differed(Departure { quirks, is_explained, digest: 9, cut }))
}

fn any_entry() -> impl Strategy<Value = (Duty, Observation, Option<Earlier>, Option<Harm>)> {
    let duty = prop_oneof![3 => Just(on(Chipset::Ocs)), 2 => Just(on(Chipset::Aga)), 1 => Just(Duty::Skip)];
    let earlier = (any_observation(), any::<Option<bool>>())
        .prop_map(|(observation, is_newly_wrong)| Earlier { observation, is_newly_wrong });
    (duty, any_observation(), prop::option::of(earlier), prop::option::of(any_harm()))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn dropping_an_observation_or_making_it_worse_never_gives_a_pass(
        entries in prop::collection::vec(any_entry(), 0..4),
        (strict, is_shard, has_unchecked_chip) in (any::<bool>(), any::<bool>(), prop::bool::weighted(0.1)),
    ) {
        let mut plan = Plan { extent: Extent { is_shard, has_unchecked_chip, ..Extent::default() }, ..Plan::default() };
        let (mut before, mut after) = ((BTreeMap::new(), Reference::new()), (BTreeMap::new(), Reference::new()));
        let mut is_harmed = false;
        for (scene, (duty, observation, earlier, harm)) in entries.into_iter().enumerate() {
            plan.duties.insert(key(scene), duty);
            before.0.insert(key(scene), observation);
            before.1.extend(earlier.map(|earlier| (key(scene), earlier)));
            after.0.extend(harm.map_or(Some(observation), |harm| harmed(observation, harm)).map(|one| (key(scene), one)));
            after.1.extend(earlier.map(|earlier| {
                let is_new = matches!(harm, Some(Harm::NewlyWrong { .. }));
                (key(scene), Earlier { is_newly_wrong: earlier.is_newly_wrong.map(|was| was || is_new), ..earlier })
            }));
            is_harmed |= harm.is_some() && duty != Duty::Skip;
        }
        let [before, after] = [before, after].map(|(seen, reference)| decide(&plan, &seen, &reference, &policy(strict)));
        prop_assert!(before.exit_code == EXIT_PASS || after.exit_code != EXIT_PASS);
        prop_assert!(!is_harmed || after.exit_code != EXIT_PASS);
        prop_assert_eq!(after.rulings.len(), plan.duties.len());
    }
}
