use super::verdicts::{Judged, STRICT, judged, lenient};
use crate::gate::Status;
use crate::scene::{built_in, parse};
use cosim::compare::*;
use cosim::dut::{Dut, Visit};
use cosim::golden::Stimulus;
use cosim::golden::*;
use cosim::imitation::Imitation;
use cosim::judge::*;
use cosim::{Crash, Target};
use model::*;
use model::{Chips, Home, Quirk};

const DEPARTURE: &str = "attach-order";

fn accepting(names: &[&str]) -> ScenePolicy {
    ScenePolicy { accepted: Quirks::named(names), ..lenient() }
}

/// Two attached sprites are written on line 30 of `frame`, with other `writes` after them.
fn attached_in(frame: i32, frames: i32, writes: &str) -> Stimulus {
    let values =
        [("0POS", "$50"), ("1POS", "$50"), ("1CTL", "$80"), ("0DATA", "$ff00"), ("1DATB", "$0ff0"), ("1DATA", "0")];
    let attach = values
        .map(|(reg, value)| format!(r#"{{"reg": "SPR{reg}", "value": "{value}", "frame": {frame}, "line": 30}}"#));
    let head = format!(r#""format": 1, "chipset": "ocs", "frames": {frames}, "lines": 34, "defaults": "stage""#);
    let text = format!(r#"{{{head}, "writes": [{}{writes}]}}"#, attach.join(","));
    std::sync::Arc::unwrap_or_clone(parse("test", &text, None).unwrap().stimulus)
}

fn verdict(stimulus: &Stimulus, quirks: &[&str], scene_policy: ScenePolicy, damage: fn(&mut LineTrace)) -> Judged {
    judged(&Imitation { stimulus, quirks: Quirks::named(quirks), damage }, scene_policy, Quirks::NONE)
}

fn spoil_line_32(line: &mut LineTrace) {
    if line.row.line == Line(32) && line.row.frame >= 0 {
        line.pixels[1000] ^= 0x80;
    }
}

#[test]
fn one_wrong_sample_fails_and_a_waiver_does_not_hide_it() {
    let stimulus = attached_in(0, 1, "");
    assert_eq!(verdict(&stimulus, &[], STRICT, |_| {}).status, Status::Pass);
    let waived = verdict(&stimulus, &[DEPARTURE], accepting(&[DEPARTURE]), |_| {});
    let failed = verdict(&stimulus, &[DEPARTURE], lenient(), |_| {});
    assert_eq!((waived.status, failed.status), (Status::Waived, Status::Mismatch));
    for verdict in [&waived, &failed] {
        assert_eq!((verdict.causes, verdict.explained, verdict.bus_matches), (Quirks::named(&[DEPARTURE]), true, true));
        assert!(verdict.shown.samples > 0 && verdict.digest == verdict.shown.digest && verdict.recorded.whole);
    }
    let spoilt = verdict(&stimulus, &[DEPARTURE], accepting(&[DEPARTURE]), spoil_line_32);
    assert_eq!((spoilt.status, spoilt.explained, spoilt.shown.total()), (Status::Mismatch, false, 1));
    assert_eq!((spoilt.causes, spoilt.reference), (waived.causes, waived.causes));
    assert_ne!(spoilt.digest, waived.digest);
}

#[test]
fn a_wrong_transfer_is_held_against_the_bus() {
    let steal = |line: &mut LineTrace| line.bus[20].reg = model::Reg::COPINS;
    let verdict = verdict(&attached_in(0, 1, ""), &[], lenient(), steal);
    assert_eq!((verdict.status, verdict.bus_matches), (Status::Mismatch, false));
}

#[test]
fn a_wrong_hint_changes_nothing() {
    let stimulus = attached_in(0, 1, "");
    let core = Imitation { stimulus: &stimulus, quirks: Quirks::named(&[DEPARTURE]), damage: |_| {} };
    let verdict = judge(&core, lenient(), Quirks::named(&["even-attach", "priority-inversion"])).unwrap();
    assert_eq!((verdict.causes, verdict.explained), (core.quirks, true));
}

#[test]
fn a_hint_that_leads_nowhere_is_dropped() {
    let stimulus = attached_in(0, 1, "");
    let core = Imitation { stimulus: &stimulus, quirks: Quirks::named(&[DEPARTURE]), damage: |_| {} };
    let mut recorded = Recorded::default();
    recorded.record(&core, 0).unwrap();
    // Fitted values are no candidates here, so no step of the search can take them back.
    let hint = Quirk::all_fitted().filter(|quirk| quirk.home() == Home::Denise).fold(Quirks::NONE, Quirks::with);
    assert_ne!(differences(&core, &recorded, hint.union(core.quirks)).unwrap().total(), 0);
    assert_eq!(explain(&core, &mut recorded, core.quirks, Quirks::NONE, hint).unwrap(), (core.quirks, true));
}

#[test]
fn a_comparison_stops_at_the_first_wrong_line_only_if_asked() {
    let stimulus = attached_in(0, 3, "");
    let core = Imitation { stimulus: &stimulus, quirks: Quirks::NONE, damage: spoil_line_32 };
    assert_eq!(
        (
            cosim::judge::first_difference(&core, Quirks::NONE).unwrap().0.found.samples,
            compare(&core, Quirks::NONE).unwrap().0.found.samples
        ),
        (1, 3)
    );
}

#[test]
fn what_the_model_lacks_gives_no_verdict_even_after_a_difference() {
    let stimulus = attached_in(0, 1, r#", {"reg": "VHPOSW", "value": "$41", "line": 33}"#);
    for quirks in [&[][..], &[DEPARTURE]] {
        let verdict = verdict(&stimulus, quirks, lenient(), |_| {});
        assert!(verdict.status == Status::Unsupported && verdict.unsupported.is_some(), "{quirks:?}");
    }
}

#[test]
fn a_waiver_must_hold_in_the_frames_that_were_not_recorded() {
    let spoil_frame_6 = |line: &mut LineTrace| {
        if line.row.frame == 6 {
            spoil_line_32(line);
        }
    };
    let stimulus = attached_in(0, 7, "");
    let scene_policy = accepting(&[DEPARTURE]);
    assert_eq!(verdict(&stimulus, &[DEPARTURE], scene_policy, |_| {}).status, Status::Waived);
    let spoilt = verdict(&stimulus, &[DEPARTURE], scene_policy, spoil_frame_6);
    assert_eq!((spoilt.status, spoilt.shown.total()), (Status::Mismatch, 1));
}

#[test]
fn a_second_cause_is_found_in_a_later_frame() {
    let stimulus = attached_in(
        0,
        7,
        r#", {"reg": "SPR1CTL", "value": 0, "frame": 6, "line": 30},
        {"reg": "SPR0POS", "value": "$50", "frame": 6, "line": 30},
        {"reg": "SPR1POS", "value": "$50", "frame": 6, "line": 30},
        {"reg": "SPR1DATB", "value": "$0ff0", "frame": 6, "line": 30},
        {"reg": "SPR0CTL", "value": "$80", "frame": 6, "line": 30},
        {"reg": "SPR0DATA", "value": "$ff00", "frame": 6, "line": 30},
        {"reg": "SPR1DATA", "value": 0, "frame": 6, "line": 30}"#,
    );
    let both = [DEPARTURE, "even-attach"];
    let verdict = verdict(&stimulus, &both, accepting(&[DEPARTURE]), |_| {});
    assert_eq!((verdict.status, verdict.causes, verdict.explained), (Status::Mismatch, Quirks::named(&both), true));
}

/// A core whose NTSC lines were all measured to be short.
struct Short<'a>(Imitation<'a>);

impl Dut for Short<'_> {
    fn target(&self) -> Target {
        self.0.target()
    }

    fn chips(&self) -> Chips {
        self.0.chips()
    }

    fn model(&self, quirks: Quirks) -> Box<dyn Expected + '_> {
        self.0.model(quirks)
    }

    fn lacks_long_lines(&self) -> bool {
        true
    }

    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Unsupported>, Crash> {
        self.0.repeat(quirks, visit)
    }
}

#[test]
fn short_lines_are_a_cause_and_are_shown_only_if_nothing_else_fails() {
    let stimulus = &built_in("attach-pairs").unwrap()[0].stimulus;
    for (quirks, accepted, status, shows_line_length) in [
        (&[][..], &[][..], Status::Mismatch, true),
        (&[], &["short-ntsc-lines"], Status::Waived, true),
        (&[DEPARTURE], &[], Status::Mismatch, false),
        (&[DEPARTURE], &[DEPARTURE], Status::Mismatch, true),
        (&[DEPARTURE], &[DEPARTURE, "short-ntsc-lines"], Status::Waived, false),
    ] {
        let core = Short(Imitation { stimulus, quirks: Quirks::named(quirks), damage: |_| {} });
        let verdict = judged(&core, accepting(accepted), Quirks::NONE);
        assert_eq!((verdict.status, verdict.causes), (status, core.0.quirks.union(short_lines())));
        let (ordinal, row, first) = verdict.shown.first.unwrap();
        assert_eq!(matches!(first, Difference::LineLength { .. }), shows_line_length, "{quirks:?} {accepted:?}");
        if shows_line_length {
            assert_eq!((ordinal, row.frame, row.line), (u32::from(stimulus.preamble_lines()) + 1, 0, Line(1)));
        }
    }
}
