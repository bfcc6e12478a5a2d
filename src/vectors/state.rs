//! What a JSON vector starts from, is given, and ends in.

use crate::policy::disputed;
use crate::scene::Written;
use cosim::coverage;
use cosim::golden::{Part, Registers, Snapshot, Stimulus};
use cosim::vectors::CaseLine;
use model::agnus::{DiskDma, PaulaRequests};
use model::{ChipRam, Home, Quirks};
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;

pub fn words(memory: &ChipRam) -> Value {
    let hex = |words: &[u16]| Vec::from_iter(words.iter().map(|word| format!("{word:04x}"))).join(" ");
    memory.stretches().into_iter().map(|(at, stretch)| json!({"at": at, "words": hex(stretch)})).collect()
}

fn state(stimulus: &Stimulus, frame: i32, quirks: Quirks) -> Value {
    let Snapshot { registers, agnus, memory } = Snapshot::before(frame, stimulus, quirks);
    let changes = stimulus.memory.changes_to(&memory).map(|(address, word)| (address.to_string(), json!(word)));
    json!({
        "frame": agnus.beam.row.frame,
        "line": agnus.beam.row.line,
        "registers": Map::from_iter(registers.plain().map(|(reg, value)| (reg.to_string(), json!(value)))),
        "palette": Value::from_iter(registers.palette()),
        "plane_pointers": agnus.plane_pointers(),
        "sprite_pointers": Value::from_iter((0..8).map(|number| agnus.sprite(number).pointer)),
        "armed": registers.armed,
        "ram": Map::from_iter(changes),
    })
}

/// Makes null what `other` has otherwise.
fn keep_common(own: &mut Value, other: &Value) {
    match own {
        Value::Object(fields) => fields.iter_mut().for_each(|(key, value)| keep_common(value, &other[key])),
        Value::Array(items) => items.iter_mut().enumerate().for_each(|(index, item)| keep_common(item, &other[index])),
        _ if own != other => *own = Value::Null,
        _ => {}
    }
}

pub fn start(stimulus: &Stimulus) -> Value {
    state(stimulus, stimulus.first_frame, Quirks::NONE)
}

/// `is_disputed` says that a side of a disputed case uses some slot otherwise.
pub fn end(stimulus: &Stimulus, is_disputed: bool) -> Value {
    let mut end = state(stimulus, i32::MAX, Quirks::NONE);
    let sides = disputed().concerning(stimulus.chips).iter().filter(|side| is_disputed && side.home() != Home::Denise);
    for side in sides {
        keep_common(&mut end, &state(stimulus, i32::MAX, side.into()));
    }
    end
}

/// The writes that bring any chips to the start state.
pub fn setup(stimulus: &Stimulus) -> Value {
    let Snapshot { registers, agnus, .. } = Snapshot::before(stimulus.first_frame, stimulus, Quirks::NONE);
    let mut writes = registers.as_writes(&agnus);
    writes.extend(stimulus.setup.iter().filter(|(reg, _)| !Registers::holds(*reg)));
    writes.push((model::Reg::DMACON, 0x8000 | agnus.dmacon()));
    writes.into_iter().map(|(reg, value)| json!([reg.0, value])).collect()
}

/// All that comes from outside the chips in a line.
pub fn events(line: &CaseLine) -> Vec<Value> {
    let (frame, number) = (line.row.frame, line.row.line);
    let PaulaRequests { audio, restart, disk } = line.paula;
    let disk = disk.map(|direction| if direction == DiskDma::Read { "read" } else { "write" });
    let paula =
        (line.paula != PaulaRequests::default()).then(|| json!([frame, number, 0, "paula", audio, restart, disk]));
    let stores = line.stores.iter().map(|store| json!([frame, number, store.slot, "store", store.address, store.word]));
    let accesses = line.requests.iter().map(|request| match request.access.value {
        Some(value) => json!([frame, number, request.slot, "write", request.access.reg.0, value]),
        None => json!([frame, number, request.slot, "read", request.access.reg.0]),
    });
    let mut all = Vec::from_iter(paula.into_iter().chain(stores).chain(accesses).filter(|_| frame >= 0));
    all.sort_by_key(|event| event[2].as_u64());
    all
}

/// The chips, and what the scene uses.
pub fn tags(scene: &Written) -> BTreeSet<String> {
    let stimulus = &scene.stimulus;
    let chips = stimulus.chips;
    let parts =
        [(Part::Blitter, "blitter"), (Part::ReadBack, "read-back"), (Part::Paula, "paula"), (Part::Beam, "beam")];
    let parts = parts.into_iter().filter(|&(part, _)| stimulus.parts.has(part)).map(|(_, name)| name.to_string());
    let names = [chips.agnus.name(), chips.denise.name(), chips.video.name()].map(String::from);
    names
        .into_iter()
        .chain(parts)
        .chain(coverage::measure(stimulus).into_iter().filter_map(coverage::Point::tag))
        .collect()
}
