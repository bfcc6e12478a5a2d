//! The status of one scene on one target.

use super::Status;
use super::observation::{Cut, Departure, Earlier, Gap, Observation};
use super::plan::Duty;
use crate::policy::{Policy, disputed};
use cosim::judge::{ScenePolicy, short_lines};

/// How a result stands to the reference's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    Same,
    Better,
    /// It shows a disputed or waived quirk that it did not.
    Tolerated,
    /// It fails, and there is nothing to hold that against.
    New,
    Worse,
    /// It was compared, and now is not.
    Lost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ruling {
    pub status: Status,
    pub trend: Trend,
}

pub fn rule(duty: Duty, observation: Option<&Observation>, earlier: Option<&Earlier>, policy: &Policy) -> Ruling {
    let has_run_before = earlier.is_some_and(|earlier| !matches!(earlier.observation, Observation::NotRun(_)));
    let Duty::Compare(chips) = duty else {
        return if has_run_before {
            Ruling { status: Status::Lost, trend: Trend::Lost }
        } else {
            Ruling { status: Status::Skipped, trend: Trend::Same }
        };
    };
    let before = earlier.map(|earlier| earlier.observation);
    match observation.copied().unwrap_or(Observation::NotRun(Gap::Untestable)) {
        Observation::Matched(_) => {
            let has_differed = matches!(before, Some(Observation::Differed(_) | Observation::Stopped));
            Ruling { status: Status::Pass, trend: if has_differed { Trend::Better } else { Trend::Same } }
        }
        Observation::Differed(departure) => {
            let ruling = of_departure(departure, earlier, policy.for_chips(chips));
            match departure.cut {
                Some(cut) if ruling.status != Status::Mismatch => of_cut(cut, before),
                _ => ruling,
            }
        }
        Observation::Stopped => of_cut(Cut::Stopped, before),
        Observation::NotRun(gap) => of_cut(Cut::Gap(gap), before),
    }
}

/// What did not reach its end never passes, whatever the reference did.
fn of_cut(cut: Cut, before: Option<Observation>) -> Ruling {
    let was_whole =
        matches!(before, Some(Observation::Matched(_) | Observation::Differed(Departure { cut: None, .. })));
    let (status, if_was_whole, otherwise) = match cut {
        Cut::Stopped => (Status::Error, Trend::Worse, Trend::New),
        Cut::Gap(Gap::Unsupported) => (Status::Unsupported, Trend::Lost, Trend::Same),
        Cut::Gap(Gap::Untestable) => (Status::Untested, Trend::Lost, Trend::Same),
    };
    Ruling { status, trend: if was_whole { if_was_whole } else { otherwise } }
}

fn is_excused(departure: Departure, scene_policy: ScenePolicy) -> bool {
    departure.is_explained && scene_policy.covers(departure.quirks)
}

fn of_departure(now: Departure, earlier: Option<&Earlier>, scene_policy: ScenePolicy) -> Ruling {
    let trend = trend(now, earlier, scene_policy);
    if !is_excused(now, scene_policy) {
        let status = if matches!(trend, Trend::Worse | Trend::New) { Status::Mismatch } else { Status::Known };
        return Ruling { status, trend };
    }
    let is_only_disputed = now.quirks.without(disputed()).is_empty();
    Ruling { status: if is_only_disputed { Status::Disputed } else { Status::Waived }, trend }
}

fn trend(now: Departure, earlier: Option<&Earlier>, scene_policy: ScenePolicy) -> Trend {
    let before = earlier.map(|earlier| (earlier.observation, earlier.is_newly_wrong));
    match (before, is_excused(now, scene_policy)) {
        (Some((Observation::Differed(before), is_newly_wrong)), _) => {
            between(before, now, is_newly_wrong, scene_policy)
        }
        (Some((Observation::Matched(_), _)), true) => Trend::Tolerated,
        (Some((Observation::Matched(_), _)), false) => Trend::Worse,
        (Some((Observation::Stopped, _)), true) => Trend::Better,
        (_, true) => Trend::Same,
        (_, false) => Trend::New,
    }
}

/// From one difference to another.
fn between(before: Departure, now: Departure, is_newly_wrong: Option<bool>, scene_policy: ScenePolicy) -> Trend {
    let gained = now.quirks.without(before.quirks);
    // Lines of the wrong length are measured and not compared, so the digest does not show them.
    let has_lost_long_lines = before.is_explained && !gained.within(short_lines()).is_empty();
    if now.digest == before.digest && !has_lost_long_lines {
        return Trend::Same;
    }
    let has_only_gained = before.is_explained && now.is_explained && before.quirks.without(now.quirks).is_empty();
    let is_no_worse = match (is_excused(before, scene_policy), is_excused(now, scene_policy), is_newly_wrong) {
        (_, true, _) => true,
        (true, false, _) | (false, false, None) => false,
        // A fix of one cause moves the values that another still gets wrong, so causes count before values do.
        (false, false, Some(_)) if now.is_explained && scene_policy.covers(gained) => true,
        (false, false, Some(is_newly_wrong)) => !is_newly_wrong && !has_lost_long_lines && !has_only_gained,
    };
    let has_gained_allowed = before.is_explained && !gained.within(scene_policy.quirks()).is_empty();
    if !is_no_worse {
        Trend::Worse
    } else if has_gained_allowed {
        Trend::Tolerated
    } else if now.is_explained && before.is_explained && now.quirks == before.quirks {
        Trend::Same
    } else {
        Trend::Better
    }
}
