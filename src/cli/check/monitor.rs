//! A check's progress on the terminal.

use crate::check::Monitor;
use crate::cli::console::{self, Progress};
use crate::gate::Status;
use crate::report::{printable, terminal};
use std::sync::{PoisonError, RwLock};

pub struct Terminal {
    lists_every_scene: bool,
    lists_failures: bool,
    /// Of the pass that is under way.
    progress: RwLock<Option<Progress>>,
}

impl Terminal {
    pub fn new(lists_every_scene: bool, lists_failures: bool) -> Self {
        Self { lists_every_scene, lists_failures, progress: RwLock::default() }
    }

    fn show(&self, change: impl FnOnce(&Progress)) {
        if let Some(progress) = &*self.progress.read().unwrap_or_else(PoisonError::into_inner) {
            change(progress);
        }
    }

    fn set(&self, progress: Option<Progress>) {
        *self.progress.write().unwrap_or_else(PoisonError::into_inner) = progress;
    }
}

impl Monitor for Terminal {
    fn header(&self, text: &str) {
        console::print(text);
    }

    fn note(&self, text: &str) {
        console::inform(format_args!("note: {text}"));
    }

    fn begin(&self, scenes: usize) {
        self.set(Some(Progress::new(scenes)));
    }

    fn frame(&self, scene: &str, frame: i32) {
        self.show(|progress| progress.of_frames(scene)(frame));
    }

    fn difference(&self, scene: &str, place_and_cause: &str) {
        let line = format!(
            "{}  {}",
            terminal::styled(Status::Mismatch, "differs"),
            printable(&format!("{scene}: {place_and_cause}"))
        );
        self.show(|progress| progress.say(line));
    }

    fn scene_done(&self, verdict: Option<(&str, Status)>) {
        let Some((scene, status)) = verdict else { return self.show(Progress::tick) };
        let line = format!("{} {}", terminal::styled(status, format!("{:8}", status.name())), printable(scene));
        let stays = self.lists_every_scene || (self.lists_failures && status.is_failure());
        self.show(|progress| progress.step(stays, line));
    }

    fn end(&self) {
        self.set(None);
    }
}
