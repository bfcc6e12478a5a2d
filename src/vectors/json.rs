//! Self-contained JSON cases. Lines that are alike share one entry of a table, which keeps them small.

use crate::policy::disputed;
use crate::scene::Written;
use cosim::Target;
use cosim::vectors::{CaseLine, for_each_line};
use model::{Source, Transfer};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{self, Write};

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

pub fn write(out: &mut dyn Write, scene: &Written) -> io::Result<()> {
    let stimulus = &scene.stimulus;
    let generator = concat!("beamlock ", env!("CARGO_PKG_VERSION"));
    let words = |words: &[u16]| words.iter().map(|word| format!("{word:04x}")).collect::<Vec<_>>().join(" ");
    let memory: Value = stimulus
        .memory
        .stretches()
        .into_iter()
        .map(|(at, stretch)| json!({"at": at, "words": words(stretch)}))
        .collect();
    let head = json!({"format": 1, "generator": generator, "name": scene.name, "description": scene.description, "chips": stimulus.chips, "rgb_mask": stimulus.chips.rgb_mask(), "memory": memory});
    write!(out, "{{")?;
    for (key, value) in head.as_object().into_iter().flatten() {
        writeln!(out, "\"{key}\":{value},")?;
    }
    write!(out, "\"lines\":[")?;
    let [mut buses, mut pixels, mut states] = [(); 3].map(|()| Table::default());
    let mut separator = "";
    for_each_line(stimulus, Target::Chipset, disputed(), &mut |line| {
        let mut entry = json!({
            "frame": line.row.frame,
            "line": line.row.line,
            "slots": line.bus.len(),
            "bus": buses.index(line.bus.iter().enumerate().filter_map(|(slot, own)| transfer(slot, own)).collect()),
            "pixels": pixels.index(line.pixels.chunk_by(PartialEq::eq).map(|run| json!([run.len(), run[0]])).collect()),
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
    writeln!(
        out,
        "],\n\"buses\":[\n{}],\n\"pixels\":[\n{}],\n\"channels\":[\n{}]}}",
        buses.entries(),
        pixels.entries(),
        states.entries()
    )
}
