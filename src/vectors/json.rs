//! Self-contained JSON cases. Lines that are alike share one entry of a table, which keeps them small.

use super::state;
use crate::output::{self, Kind};
use crate::policy::disputed;
use crate::pool;
use crate::scene::Written;
use cosim::Target;
use cosim::vectors::{CaseLine, for_each_line};
use hdl::error::Result;
use model::denise::Layer;
use model::{Source, Transfer};
use serde_json::{Value, json};
use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};
use std::path::Path;

/// Distinct values in the order in which they first came.
#[derive(Default)]
struct Table(HashMap<String, usize>);

impl Table {
    fn index(&mut self, value: Value) -> usize {
        let next = self.0.len();
        *self.0.entry(value.to_string()).or_insert(next)
    }

    fn entries(self) -> String {
        let mut entries: Vec<(String, usize)> = self.0.into_iter().collect();
        entries.sort_by_key(|&(_, index)| index);
        entries.into_iter().map(|(text, _)| text).collect::<Vec<_>>().join(",\n")
    }
}

fn transfer(slot: usize, transfer: &Transfer) -> Option<Value> {
    let reg = transfer.reg.0;
    let value = transfer.value();
    let address = transfer.address;
    Some(match transfer.source {
        Source::Idle | Source::CopperSpare => return None,
        Source::Refresh => return transfer.reg.is_strobe().then(|| json!([slot, "strobe", reg])),
        Source::CpuRead { .. } => json!([slot, "read", reg]),
        Source::CpuWrite => json!([slot, "write", reg, value]),
        Source::BlitterSpare => return None,
        Source::BlitterRead => json!([slot, "blitter", reg, value, address]),
        Source::BlitterWrite => json!([slot, "blitter-write", reg, value, address]),
        Source::Disk => json!([slot, "disk", reg, value, address]),
        Source::Audio { has_address } => {
            json!([slot, "audio", reg, has_address.then_some(value), has_address.then_some(address)])
        }
        Source::Copper => json!([slot, "copper", reg, value, address]),
        Source::Sprite(_) => json!([slot, "sprite", reg, value, address]),
        Source::Plane(_) => json!([slot, "plane", reg, value, address]),
    })
}

fn channels(line: &CaseLine) -> Value {
    let changes =
        line.states.iter().enumerate().filter(|&(slot, states)| slot == 0 || line.states[slot - 1] != *states);
    changes
        .map(|(slot, states)| {
            json!([slot, states.iter().map(|&state| ['I', 'F', 'C', 'S', 'R'][state as usize]).collect::<String>()])
        })
        .collect()
}

fn layers(line: &CaseLine) -> Value {
    let run = |run: &[Option<Layer>]| match run[0] {
        None | Some(Layer::Blanking) => json!([run.len(), null]),
        Some(Layer::Border) => json!([run.len(), "border", 0]),
        Some(Layer::Playfield(index)) => json!([run.len(), "playfield", index]),
        Some(Layer::Sprite(sprite)) => json!([run.len(), "sprite", sprite.index, sprite.number]),
    };
    line.layers.chunk_by(PartialEq::eq).map(run).collect()
}

/// Writes a file for each scene, their index and their schema, or nothing if one of them may not be replaced.
pub fn write(folder: &Path, scenes: &[Written]) -> Result<()> {
    let file = |scene: &Written| format!("{}.json", output::file_stem(&scene.name));
    let [index, schema] = ["index.json", "schema.json"].map(|name| folder.join(name));
    let cases = scenes.iter().map(|scene| (folder.join(file(scene)), Kind::JsonVector));
    output::claim(&Vec::from_iter(cases.chain([&index, &schema].map(|path| (path.clone(), Kind::VectorIndex)))))?;
    let write_one = |(): &mut (), scene: &Written| -> Result<Value> {
        let tags = state::tags(scene);
        output::write_with(&folder.join(file(scene)), Kind::JsonVector, |out| write_case(out, scene, &tags))?;
        Ok(json!({"name": scene.name, "file": file(scene), "description": scene.description, "tags": tags}))
    };
    let cases: Vec<Value> =
        pool::map(pool::default_jobs(), scenes, || (), write_one).into_iter().collect::<Result<_>>()?;
    output::write(&schema, Kind::VectorIndex, include_str!("schema.json"))?;
    output::write_json(&index, Kind::VectorIndex, &json!({"title": "beamlock vectors", "format": 1, "cases": cases}))
}

fn write_case(out: &mut dyn Write, scene: &Written, tags: &BTreeSet<String>) -> io::Result<()> {
    let stimulus = &scene.stimulus;
    let head = json!({
        "format": 1,
        "generator": concat!("beamlock ", env!("CARGO_PKG_VERSION")),
        "name": scene.name,
        "description": scene.description,
        "tags": tags,
        "chips": stimulus.chips,
        "rgb_mask": stimulus.chips.rgb_mask(),
        "memory": state::words(&stimulus.memory),
        "start": state::start(stimulus),
    });
    write!(out, "{{")?;
    for (key, value) in head.as_object().into_iter().flatten() {
        writeln!(out, "\"{key}\":{value},")?;
    }
    write!(out, "\"lines\":[")?;
    let mut events = Vec::new();
    let mut is_disputed = false;
    let [mut buses, mut pixels, mut drawn, mut states] = [(); 4].map(|()| Table::default());
    let mut separator = "";
    for_each_line(stimulus, Target::Chipset, disputed(), &mut |line| {
        events.extend(state::events(line));
        is_disputed |= line.disputed.contains(&true);
        let mut entry = json!({
            "frame": line.row.frame,
            "line": line.row.line,
            "slots": line.bus.len(),
            "bus": buses.index(line.bus.iter().enumerate().filter_map(|(slot, own)| transfer(slot, own)).collect()),
            "pixels": pixels.index(line.pixels.chunk_by(PartialEq::eq).map(|run| json!([run.len(), run[0]])).collect()),
            "layers": drawn.index(layers(line)),
            "channels": states.index(channels(line)),
        });
        let reads: Vec<Value> = line
            .reads
            .iter()
            .map(|read| json!([read.slot, read.reg.0, read.value & read.defined, read.defined]))
            .collect();
        let is_open = |&slot: &usize| line.disputed[slot] || line.bus[slot].source == Source::CopperSpare;
        let open: Vec<Value> = (0..line.bus.len()).filter(is_open).map(Value::from).collect();
        let stores = line.stores.iter().map(|store| json!([store.slot, store.address, store.word])).collect();
        for (key, items) in [("reads", reads), ("open_slots", open), ("stores", stores)]
            .into_iter()
            .filter(|(_, items)| !items.is_empty())
        {
            entry[key] = items.into();
        }
        write!(out, "{}\n{entry}", std::mem::replace(&mut separator, ","))
    })?;
    write!(out, "]")?;
    for (key, table) in [("buses", buses), ("pixels", pixels), ("layers", drawn), ("channels", states)] {
        write!(out, ",\n\"{key}\":[\n{}]", table.entries())?;
    }
    let given = json!({"setup": state::setup(stimulus), "events": events});
    writeln!(out, ",\n\"stimulus\":{given},\n\"end\":{}}}", state::end(stimulus, is_disputed))
}
