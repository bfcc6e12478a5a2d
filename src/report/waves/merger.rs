//! Writes one VCD from the model's signals and the chips' own VCDs.

use model::Chip;
use model::agnus::ChannelState;
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::ops::Range;
use vcd::{Command, IdCode, ScopeItem, TimescaleUnit, Value, Vector};

pub const TICK_NS: u64 = 35;

/// The model's signals by name, and by sprite if each has its own: the width, and the value at each tick.
pub type Signals = BTreeMap<(&'static str, Option<usize>), (u32, BTreeMap<u64, u64>)>;

fn vector(value: u64, width: u32) -> Vector {
    (0..width).rev().map(|bit| Value::from(value >> bit & 1 != 0)).collect()
}

/// A netlist is flat, and has `a.b.c` for the signal `c` of the instance `a.b`. This gives those
/// their scopes back, and drops the wires that Yosys numbered, such as `_12_`.
fn unflattened(items: &[ScopeItem]) -> Vec<ScopeItem> {
    let is_numbered = |name: &str| {
        name.strip_prefix('_')
            .and_then(|rest| rest.strip_suffix('_'))
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };
    let (mut own, mut inner) = (Vec::new(), BTreeMap::<&str, Vec<ScopeItem>>::new());
    for item in items {
        match item {
            ScopeItem::Var(var) if is_numbered(&var.reference) => {}
            ScopeItem::Var(var) => match var.reference.split_once('.') {
                Some((instance, rest)) => {
                    let var = vcd::Var::new(var.var_type, var.size, var.code, rest.into(), var.index);
                    inner.entry(instance).or_default().push(ScopeItem::Var(var));
                }
                None => own.push(item.clone()),
            },
            _ => own.push(item.clone()),
        }
    }
    for (instance, items) in inner {
        let mut scope = vcd::Scope::new(vcd::ScopeType::Module, instance.into());
        scope.items = unflattened(&items);
        own.push(ScopeItem::Scope(scope));
    }
    own
}

/// Changes before the window become its initial values.
pub struct Merger<'a> {
    writer: vcd::Writer<&'a mut Vec<u8>>,
    window: Range<u64>,
    changes: BTreeMap<u64, BTreeMap<IdCode, Vector>>,
    /// The full names of the model's signals and the chips' ports.
    layout: Vec<String>,
}

impl<'a> Merger<'a> {
    /// `window` is in ticks. `about` says what the file shows.
    pub fn new(bytes: &'a mut Vec<u8>, window: Range<u64>, about: &str) -> io::Result<Self> {
        let mut writer = vcd::Writer::new(bytes);
        let states: Vec<String> = ChannelState::ALL.iter().map(|&state| format!("{} {state:?}", state as u8)).collect();
        writer.comment(&format!("{about}; channel states: {}", states.join(", ")))?;
        writer.timescale(1, TimescaleUnit::NS)?;
        Ok(Self { writer, window, changes: BTreeMap::new(), layout: Vec::new() })
    }

    fn change(&mut self, time: u64, id: IdCode, value: Vector) {
        if time < self.window.end {
            self.changes.entry(time.max(self.window.start)).or_default().insert(id, value);
        }
    }

    fn list(&mut self, scope: &str, name: &str, width: u32, index: Option<vcd::ReferenceIndex>) {
        self.layout.push(format!(
            "{scope}.{name}{}",
            index.filter(|_| width > 1).map_or_else(String::new, |index| index.to_string())
        ));
    }

    pub fn add_model(&mut self, signals: Signals) -> io::Result<()> {
        self.writer.add_module("model")?;
        for ((name, sprite), (width, values)) in signals {
            let name = sprite.map_or_else(|| name.into(), |sprite| format!("sprite{sprite}_{name}"));
            let range = (width > 1).then(|| vcd::ReferenceIndex::Range(width as i32 - 1, 0));
            let id = self.writer.add_var(vcd::VarType::Wire, width, &name, range)?;
            self.list("model", &name, width, range);
            let mut last = None;
            for (time, value) in values.into_iter().filter(|&(_, value)| last.replace(value) != Some(value)) {
                self.change(time, id, vector(value, width));
            }
        }
        self.writer.upscope()
    }

    /// Copies the scope of the core's instance, under the chip's name.
    pub fn add_chip(&mut self, chip: Chip, ports: &[&str], file: &[u8], start: u64) -> io::Result<()> {
        let mut parser = vcd::Parser::new(file);
        let header = parser.parse_header()?;
        let core = header.find_scope(&["TOP", "beamlock", "core"]).or_else(|| header.find_scope(&["beamlock", "core"]));
        let core = core.ok_or_else(|| io::Error::other("Verilator's waves lack the core's scope"))?;
        let mut ids = HashMap::new();
        self.copy_scope(chip.key(), &unflattened(&core.items), &mut ids)?;
        for item in &core.items {
            if let ScopeItem::Var(var) = item
                && ports.contains(&var.reference.as_str())
            {
                self.list(chip.key(), &var.reference, var.size, var.index);
            }
        }
        let mut time = start;
        for command in parser {
            let (id, value) = match command? {
                Command::Timestamp(tick) => {
                    time = start + tick;
                    continue;
                }
                Command::ChangeScalar(id, value) => (id, [value].into()),
                Command::ChangeVector(id, value) => (id, value),
                _ => continue,
            };
            ids.get(&id).into_iter().for_each(|&id| self.change(time, id, value.clone()));
        }
        Ok(())
    }

    fn copy_scope(&mut self, name: &str, items: &[ScopeItem], ids: &mut HashMap<IdCode, IdCode>) -> io::Result<()> {
        self.writer.add_module(name)?;
        for item in items {
            match item {
                ScopeItem::Scope(scope) => self.copy_scope(&scope.identifier, &scope.items, ids)?,
                ScopeItem::Var(var) => match ids.get(&var.code) {
                    Some(&id) => self.writer.var_def(var.var_type, var.size, id, &var.reference, var.index)?,
                    None => drop(
                        ids.insert(var.code, self.writer.add_var(var.var_type, var.size, &var.reference, var.index)?),
                    ),
                },
                _ => {}
            }
        }
        self.writer.upscope()
    }

    pub fn finish(mut self) -> io::Result<Vec<String>> {
        self.writer.enddefinitions()?;
        for (time, changes) in self.changes {
            self.writer.timestamp(time * TICK_NS)?;
            for (id, value) in changes {
                match value.get(0).filter(|_| value.len() == 1) {
                    Some(bit) => self.writer.change_scalar(id, bit)?,
                    None => self.writer.change_vector(id, &value)?,
                }
            }
        }
        self.writer.timestamp(self.window.end * TICK_NS)?;
        Ok(self.layout)
    }
}
