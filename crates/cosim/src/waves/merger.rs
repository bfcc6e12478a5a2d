//! Writes one VCD from the model's signals and the chips' own VCDs.

use super::{ChipWaves, Signals};
use model::agnus::ChannelState;
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::ops::Range;
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType, Vector};

pub const TICK_NS: u64 = 35;

fn vector(value: u64, width: u32) -> Vector {
    (0..width).rev().map(|bit| Value::from(value >> bit & 1 != 0)).collect()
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

    fn list(&mut self, scope: &str, name: &str, width: u32, index: Option<ReferenceIndex>) {
        self.layout.push(format!(
            "{scope}.{name}{}",
            match index {
                Some(index) if width > 1 => index.to_string(),
                _ => String::new(),
            }
        ));
    }

    pub fn add_model(&mut self, signals: Signals) -> io::Result<()> {
        self.writer.add_module("model")?;
        for ((name, sprite), (width, values)) in signals {
            let name = sprite.map_or_else(|| name.into(), |sprite| format!("sprite{sprite}_{name}"));
            let range = (width > 1).then(|| ReferenceIndex::Range(width as i32 - 1, 0));
            let id = self.writer.add_var(VarType::Wire, width, &name, range)?;
            self.list("model", &name, width, range);
            let mut last = None;
            for (time, value) in values.into_iter().filter(|&(_, value)| last.replace(value) != Some(value)) {
                self.change(time, id, vector(value, width));
            }
        }
        self.writer.upscope()
    }

    /// Copies a chip's signals into a scope of its name, with a scope for each instance. Its time 0 is at `start`.
    pub fn add_chip(&mut self, waves: &ChipWaves, ports: &[String], start: u64) -> io::Result<()> {
        let mut ids = HashMap::new();
        let mut open_scopes: Vec<&str> = Vec::new();
        self.writer.add_module(waves.chip.key())?;
        for (path, signal) in &waves.signals {
            let mut scopes: Vec<&str> = path.split('.').collect();
            let name = scopes.pop().unwrap_or_default();
            while !scopes.starts_with(&open_scopes) {
                open_scopes.pop();
                self.writer.upscope()?;
            }
            for scope in &scopes[open_scopes.len()..] {
                self.writer.add_module(scope)?;
            }
            open_scopes = scopes;

            let range = signal.index.map(|index| ReferenceIndex::Range(index.msb() as i32, index.lsb() as i32));
            if let Some(&id) = ids.get(&signal.net) {
                self.writer.var_def(VarType::Wire, signal.width, id, name, range)?;
            } else {
                let id = self.writer.add_var(VarType::Wire, signal.width, name, range)?;
                ids.insert(signal.net, id);
                self.add_changes(waves.changes(signal.net).map(|(time, bits)| (start + time, bits)), id)?;
            }
            if ports.contains(path) {
                self.list(waves.chip.key(), path, signal.width, range);
            }
        }
        for _ in 0..=open_scopes.len() {
            self.writer.upscope()?;
        }
        Ok(())
    }

    fn add_changes(&mut self, changes: impl Iterator<Item = (u64, String)>, id: IdCode) -> io::Result<()> {
        let end = self.window.end;
        for (time, bits) in changes.take_while(|&(time, _)| time < end) {
            self.change(time, id, bits.parse().map_err(|_| io::Error::other(format!("`{bits}` is no value")))?);
        }
        Ok(())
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
