//! One scene of a `check`: its results, and the pictures and waves of its failures.

use super::Monitor;
use super::agenda::Agenda;
use crate::bench::{Bench, Worker};
use crate::diagnose::Checked;
use crate::formats::{Mismatch, Outcome};
use crate::gate::{Reference, Status, worst};
use crate::reference::Source;
use crate::report::files::{LAYOUT, ReportFiles, WAVES, write_extra};
use crate::report::html::Figures;
use crate::report::{self, waves};
use crate::scene::{Recording, Scene};
use cosim::inspect::Comparison;
use cosim::{Crash, Target};
use hdl::error::{Error, Result};
use hdl::simulator::Profile;
use model::Chip;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::OnceLock;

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
    pub files: &'a ReportFiles,
    pub agenda: &'a Agenda,
    pub bench: &'a Bench,
    pub targets: &'a BTreeSet<Target>,
    pub source: Option<&'a Source>,
    /// The same core able to record waves, built when the first failure needs it.
    pub traced: OnceLock<Result<Bench>>,
    pub monitor: &'a dyn Monitor,
}

/// What some scenes have given.
#[derive(Default)]
pub struct Findings {
    pub checked: Vec<Checked>,
    pub reference: Reference,
    pub figures: Figures,
}

impl Findings {
    pub fn extend(&mut self, more: Self) {
        self.checked.extend(more.checked);
        self.reference.extend(more.reference);
        self.figures.extend(more.figures);
    }
}

impl Session<'_> {
    /// `old` runs the revision that the core is held against.
    pub fn check(&self, worker: &Worker, old: Option<&Worker>, scene: &Scene) -> Result<Findings> {
        if self.agenda.is_outdated() {
            return Err(Error::input("a source was saved during the run"));
        }
        let mut checked = worker.check_watched(scene, self.targets, &|frame| self.monitor.frame(&scene.name, frame));
        let reference = self.source.map(|source| source.hold(old, worker, scene, &mut checked)).unwrap_or_default();
        let mut figures = Figures::new();
        for Checked { outcome, basis, .. } in &mut checked {
            if !matches!(outcome.status, Status::Pass | Status::Skipped | Status::Lost) {
                outcome.reproduce = Some(reproduce(self.bench, &scene.argument(), scene.flags(), outcome.target));
            }
            if let (Some(folder), Some((recording, verdict)), Some(mismatch)) =
                (self.files.folder_for(outcome), basis.take(), &outcome.mismatch)
                && let Ok(run) = worker.play(outcome.target, &recording)
                && let Some((comparison, figure)) = self.files.pictures(&run, outcome, &verdict)?
            {
                figures.insert((scene.name.clone(), outcome.target), figure);
                self.write_waves(&folder, &recording, outcome, &comparison, mismatch)?;
            }
        }
        let status = worst(checked.iter().map(|checked| checked.outcome.status));
        self.agenda.record(scene, status);
        self.monitor.scene_done(Some((&scene.name, status)));
        Ok(Findings { checked, reference, figures })
    }

    fn write_waves(
        &self,
        folder: &Path,
        recording: &Recording,
        outcome: &Outcome,
        comparison: &Comparison,
        mismatch: &Mismatch,
    ) -> Result<()> {
        let traced = self.traced.get_or_init(|| self.bench.traced());
        let ports = |chip: Chip| {
            self.bench
                .build(chip)
                .iter()
                .flat_map(|build| &build.design.binding.bound)
                .map(|bound| bound.port.clone())
                .collect()
        };
        let record =
            |bench: &Bench| waves::waves(&bench.worker().play(outcome.target, recording)?, ports, comparison, mismatch);
        match traced.as_ref().map_err(|cause| Crash(cause.to_string())).and_then(record) {
            Ok((vcd, layout)) => {
                write_extra(&folder.join(WAVES.0), WAVES.1, vcd)?;
                write_extra(&folder.join(LAYOUT.0), LAYOUT.1, layout)
            }
            Err(Crash(cause)) => {
                log::warn!("no waves of {}: {cause}", outcome.scene);
                Ok(())
            }
        }
    }
}
