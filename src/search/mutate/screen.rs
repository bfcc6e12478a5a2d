//! Proves for many mutants in one run that a scene cannot tell them from the original.
//!
//! A mutant that no scene catches would have to run them all. Mostly its change never gets near an output, and a
//! build that watches it shows that. A screen only saves runs: it decides no fate.

use super::course::Course;
use super::reference::{Pair, Reference, Showing};
use crate::lockstep::{Bench, Target, Worker};
use crate::pool;
use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// It takes many runs to find whom a scene does not clear. So a mutant is watched only until it has raised this
/// many alarms, and one more for every `CLEARINGS_AN_ALARM` scenes that have cleared it.
const FREE_ALARMS: usize = 2;
const CLEARINGS_AN_ALARM: usize = 30;
/// A thread takes this many scenes at a time, since neighbours share lines.
const STRETCH: usize = 8;

/// What a screen has found out about one mutant.
#[derive(Default)]
pub struct Screened {
    /// The numbers of the scenes in which its pins do what the original's do.
    pub cleared: BTreeSet<usize>,
    /// Some scene catches it, so it will not run them all.
    pub will_be_caught: bool,
}

struct Member<'a> {
    /// The mutant itself.
    bench: &'a Bench,
    alarms: AtomicUsize,
    clearings: AtomicUsize,
    will_be_caught: AtomicBool,
}

impl Member<'_> {
    fn is_watched(&self) -> bool {
        let allowed = FREE_ALARMS + self.clearings.load(Relaxed) / CLEARINGS_AN_ALARM;
        self.alarms.load(Relaxed) < allowed && !self.will_be_caught.load(Relaxed)
    }
}

pub struct Screen<'a> {
    original: &'a Bench,
    watching: &'a Bench,
    target: Target,
    members: Vec<Member<'a>>,
}

impl<'a> Screen<'a> {
    /// `mutants` are in the order of the variants in `watching`.
    pub fn new(original: &'a Bench, watching: &'a Bench, target: Target, mutants: &[&'a Bench]) -> Self {
        let member =
            |&bench: &&'a Bench| Member { bench, alarms: 0.into(), clearings: 0.into(), will_be_caught: false.into() };
        Self { original, watching, target, members: mutants.iter().map(member).collect() }
    }

    /// The results are in the order of the mutants.
    pub fn run(&self, course: &Course, scenes: Range<usize>, jobs: usize) -> Vec<Screened> {
        let numbers = Vec::from_iter(scenes);
        let workers = || [self.original.brief_worker(), self.watching.brief_worker()];
        let in_stretch = |[original, watching]: &mut [Worker; 2], stretch: &&[usize]| -> Vec<Vec<usize>> {
            stretch.iter().map(|&number| self.cleared_in(course.scene(number), original, watching)).collect()
        };
        let by_scene = pool::map(jobs, &Vec::from_iter(numbers.chunks(STRETCH)), workers, in_stretch).concat();

        let screened = |member: &Member| Screened {
            cleared: BTreeSet::new(),
            will_be_caught: member.will_be_caught.load(Relaxed),
        };
        let mut all: Vec<Screened> = self.members.iter().map(screened).collect();
        for (number, cleared) in numbers.into_iter().zip(by_scene) {
            for place in cleared {
                all[place].cleared.insert(number);
            }
        }
        all
    }

    /// The places of the members that a scene clears.
    fn cleared_in(&self, reference: &Reference, original: &Worker, watching: &Worker) -> Vec<usize> {
        let watched: Vec<usize> = (0..self.members.len()).filter(|&at| self.members[at].is_watched()).collect();
        let Some(tapes) = (!watched.is_empty()).then(|| reference.tapes(original, self.target)).flatten() else {
            return Vec::new();
        };
        let mut cleared = Vec::new();
        self.sift(&watched, &mut cleared, &|group| watching.clears(group, tapes));
        for &place in watched.iter().filter(|place| !cleared.contains(place)) {
            let member = &self.members[place];
            let pair = Pair { original, mutant: &member.bench.brief_worker(), target: self.target };
            let is_caught = reference.showing(pair, false, &OnceCell::new()) >= Showing::Caught;
            member.will_be_caught.fetch_or(is_caught, Relaxed);
            member.alarms.fetch_add(1, Relaxed);
        }
        for &place in &cleared {
            self.members[place].clearings.fetch_add(1, Relaxed);
        }
        cleared
    }

    /// Adds to `cleared` those of `group` that can be watched with them and raise no alarm.
    ///
    /// Two mutants can raise an alarm that neither does alone. Since `cleared` is watched too, one of the two is
    /// left out, and not some bystander.
    fn sift(&self, group: &[usize], cleared: &mut Vec<usize>, clears: &dyn Fn(&[usize]) -> bool) {
        if clears(&[cleared.as_slice(), group].concat()) {
            cleared.extend(group);
        } else {
            self.sift_alarming(group, cleared, clears);
        }
    }

    /// The same, for a group that is known to raise an alarm with `cleared`.
    fn sift_alarming(&self, group: &[usize], cleared: &mut Vec<usize>, clears: &dyn Fn(&[usize]) -> bool) {
        if group.len() == 1 {
            return;
        }
        // One that has raised an alarm before is the likeliest.
        let (quiet, usual): (Vec<usize>, Vec<usize>) =
            group.iter().partition(|&&place| self.members[place].alarms.load(Relaxed) == 0);
        let (first, second) =
            if quiet.is_empty() || usual.is_empty() { group.split_at(group.len() / 2) } else { (&*quiet, &*usual) };
        let with_all_of_first = cleared.len() + first.len();
        self.sift(first, cleared, clears);
        if cleared.len() == with_all_of_first {
            self.sift_alarming(second, cleared, clears);
        } else {
            self.sift(second, cleared, clears);
        }
    }
}
