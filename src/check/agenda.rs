//! What `--watch` tells a run: which scenes to take first, and when to stop.

use crate::gate::Status;
use crate::scene::{Body, Scene};
use hdl::cache;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

/// The default keeps the scenes' order, and never stops a run.
#[derive(Default)]
pub struct Agenda {
    pub(super) is_watched: bool,
    /// Each scene's status when it last ran.
    statuses: Mutex<BTreeMap<String, Status>>,
    /// A source has been saved since the run began.
    is_outdated: AtomicBool,
}

impl Agenda {
    pub fn new(is_watched: bool) -> Self {
        Self { is_watched, ..Self::default() }
    }

    /// Puts the scenes in an order in which a new failure is met soon: the last failures, then the scenes
    /// that passed plainly, which are the quickest. Within each part, whole frames come last. Scenes of one
    /// family fail together, so the rest of the order is shuffled.
    pub fn sort(&self, scenes: &mut [&Scene]) {
        let statuses = self.statuses.lock().unwrap_or_else(PoisonError::into_inner);
        if statuses.is_empty() {
            return;
        }
        scenes.sort_by_cached_key(|scene| {
            let part = match statuses.get(&scene.name) {
                Some(status) if status.is_failure() => 0,
                Some(Status::Pass) | None => 1,
                Some(_) => 2,
            };
            let is_short = matches!(&scene.body, Body::Written(written) if written.stimulus.lines.is_some());
            (part, !is_short, cache::hash([&scene.name]))
        });
    }

    pub fn record(&self, scene: &Scene, status: Status) {
        self.statuses.lock().unwrap_or_else(PoisonError::into_inner).insert(scene.name.clone(), status);
    }

    pub fn is_outdated(&self) -> bool {
        self.is_outdated.load(Ordering::Relaxed)
    }

    pub fn set_outdated(&self, is_outdated: bool) {
        self.is_outdated.store(is_outdated, Ordering::Relaxed);
    }
}
