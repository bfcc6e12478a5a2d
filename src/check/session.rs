//! One scene of a `check`: its results, and how to run it again.

use super::Monitor;
use super::agenda::Agenda;
use super::answers::Answers;
use super::evidence::Grounds;
use crate::bench::{Bench, Worker};
use crate::diagnose::{Checked, Event};
use crate::gate::{Key, Reference, Status, worst};
use crate::reference::Source;
use crate::report;
use crate::scene::Scene;
use cosim::Target;
use hdl::error::{Error, Result};
use hdl::simulator::Profile;
use std::collections::BTreeMap;
use std::collections::BTreeSet;

/// The command that runs one scene on one target again.
pub fn reproduce(bench: &Bench, scene: &str, flags: Vec<String>, target: Target) -> String {
    let mut arguments = vec!["check".to_string()];
    arguments.extend(bench.core.arguments.iter().cloned());
    arguments.extend(["--target".into(), target.name().into()]);
    if scene.starts_with('-') {
        arguments.push(format!("--scene={scene}"));
    } else {
        arguments.extend(["--scene".into(), scene.into()]);
    }
    arguments.extend(flags);
    arguments.extend(bench.options.power_on_seed.map(|seed| format!("--random-init={seed}")));
    if bench.options.profile == Profile::Plain {
        arguments.push("--plain".into());
    }
    if bench.options.strict {
        arguments.push("--strict".into());
    }
    report::command(arguments.iter().map(String::as_str))
}

pub struct Session<'a> {
    pub agenda: &'a Agenda,
    pub answers: &'a Answers,
    pub bench: &'a Bench,
    pub targets: &'a BTreeSet<Target>,
    pub source: Option<&'a Source>,
    pub monitor: &'a dyn Monitor,
}

/// What some scenes have given.
#[derive(Default)]
pub struct Findings {
    pub checked: Vec<Checked>,
    pub reference: Reference,
    pub grounds: BTreeMap<Key, Grounds>,
}

impl Findings {
    pub fn extend(&mut self, more: Self) {
        self.checked.extend(more.checked);
        self.reference.extend(more.reference);
        self.grounds.extend(more.grounds);
    }
}

impl Session<'_> {
    /// `old` runs the revision that the core is held against.
    pub fn check(&self, worker: &Worker, old: Option<&Worker>, scene: &Scene) -> Result<Findings> {
        if self.agenda.is_outdated() {
            return Err(Error::input("a source was saved during the run"));
        }
        let start = std::time::Instant::now();
        let mut checked = self.answers.recall(scene);
        let targets = self.targets - &checked.iter().map(|checked| checked.outcome.target).collect();
        let hint = checked.iter().flat_map(|checked| checked.outcome.named_quirks().iter()).collect();
        let new = worker.check_targets(scene, &targets, hint, &|event| match event {
            Event::Frame(frame) => self.monitor.frame(&scene.name, frame),
            Event::Difference(text) => self.monitor.difference(&scene.name, text),
        });
        for new in new {
            self.answers.note(&new);
            checked.push(new);
        }
        checked.sort_by_key(|checked| checked.outcome.target);
        log::debug!("{} took {} ms", scene.name, start.elapsed().as_millis());
        let reference = self.source.map(|source| source.hold(old, worker, scene, &mut checked)).unwrap_or_default();
        let mut grounds = BTreeMap::new();
        for Checked { outcome, basis, .. } in &mut checked {
            if !matches!(outcome.status, Status::Pass | Status::Skipped | Status::Lost) {
                // A mismatch in a single clip shows again when that clip runs alone.
                let clip = basis.as_ref().map(|(recording, _)| recording).filter(|_| outcome.message.is_none());
                let frames = clip.map(|clip| clip.first_clip().first_frame..clip.last_frame() + 1);
                outcome.reproduce = Some(reproduce(self.bench, &scene.argument(), scene.flags(frames), outcome.target));
            }
            if let Some((recording, verdict)) = basis.take().filter(|_| outcome.status == Status::Mismatch) {
                grounds.insert(outcome.key(), Grounds { recording, reference: verdict.reference });
            }
        }
        let status = worst(checked.iter().map(|checked| checked.outcome.status));
        self.agenda.record(scene, status);
        self.monitor.scene_done(Some((&scene.name, status)));
        Ok(Findings { checked, reference, grounds })
    }
}
