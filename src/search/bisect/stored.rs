//! A bisection as its JSON file has it.

use super::behaviour::Behaviour;
use super::{Bisection, Change, Effect};
use crate::cores::git::Commit;
use crate::formats::bisect as json;
use crate::stamp::FORMAT;

fn commit(commit: &Commit) -> json::Commit {
    json::Commit { id: commit.id.clone(), date: commit.date.clone(), subject: commit.subject.clone() }
}

fn behaviour(behaviour: &Behaviour) -> json::Behaviour {
    json::Behaviour { causes: behaviour.causes.clone(), runs: behaviour.runs, allowed: behaviour.allowed.clone() }
}

fn effect(effect: &Effect) -> json::Effect {
    json::Effect {
        scene: effect.scene.clone(),
        target: effect.target,
        before: behaviour(&effect.before),
        after: behaviour(&effect.after),
        lasting: effect.lasting,
    }
}

fn change(change: &Change) -> json::Change {
    json::Change {
        parent: commit(&change.parent),
        commit: commit(&change.commit),
        untestable: change.untestable.iter().map(commit).collect(),
        label: change.label,
        better: change.better,
        worse: change.worse,
        remaining: change.remaining.clone(),
        moved: change.moved.clone(),
        effects: change.effects.iter().map(effect).collect(),
        diff: change.diff.clone(),
    }
}

impl Bisection {
    /// `line` is the commits that were searched, oldest first.
    pub fn stored(&self, line: &[Commit], verilator_version: &str) -> json::Bisection {
        json::Bisection {
            format: FORMAT,
            kind: "bisect",
            tools: [("beamlock", env!("CARGO_PKG_VERSION").into()), ("verilator", verilator_version.into())].into(),
            from: line.first().map(commit),
            to: line.last().map(commit),
            scenes: self.scenes,
            targets: self.targets.clone(),
            changes: self.changes.iter().map(change).collect(),
        }
    }
}
