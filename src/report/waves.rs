//! A VCD of the failing stretch, with the model's signals and the RTL's internals on one time axis.

use super::evidence::{Evidence, Moment};
use crate::design::Chip;
use crate::diagnose::{Kind, Mismatch};
use crate::lockstep::Run;
use crate::lockstep::sides::{Expected, Repeatable};
use crate::model::agnus::ChannelState;
use crate::model::{BLANKED, LineTrace, Quirks, TICKS_PER_SLOT};
use crate::sim::{Crash, Wire};
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::ops::Range;
use vcd::{Command, IdCode, ScopeItem, TimescaleUnit, Value, Vector};

const TICK_NS: u64 = 35;
/// Ticks that are kept before and after the mismatch.
const BEFORE: u64 = 64 * 8;
const AFTER: u64 = 24 * 8;

pub fn vector(value: u64, width: u32) -> Vector {
    (0..width).rev().map(|bit| Value::from(value >> bit & 1 != 0)).collect()
}

/// The model's signals at each tick of the run: name, width, and value by time.
type Signals = BTreeMap<(&'static str, usize), (u32, BTreeMap<u64, u64>)>;

/// Samples are placed at the tick in which they leave the core, so both sides line up.
fn model_signals(moments: &[Moment], latency: u16, mask: u32) -> Signals {
    let mut signals = Signals::new();
    let mut set = |name: &'static str, index: usize, width: u32, time: u64, value: u64| {
        signals.entry((name, index)).or_insert_with(|| (width, BTreeMap::new())).1.insert(time, value);
    };
    const SINGLE: usize = usize::MAX;
    for Moment { start, detail, seen, .. } in moments {
        let line = &detail.line;
        for (slot, transfer) in line.bus.iter().enumerate() {
            let (time, expected) = (start + 8 * slot as u64, Wire::from(transfer));
            let mut values = vec![
                ("bus_line", 9, line.row.line.0.into()),
                ("slot", 8, slot as u64),
                ("data", 16, expected.value().into()),
            ];
            values.extend([
                ("expected_register", 9, expected.reg.0.into()),
                ("expected_address", 21, expected.address.into()),
            ]);
            values.extend(seen.bus.get(slot).into_iter().flat_map(|wire| {
                [("actual_register", 9, wire.reg.0.into()), ("actual_address", 21, wire.address.into())]
            }));
            values.into_iter().for_each(|(name, width, value)| set(name, SINGLE, width, time, value));
            for (n, channel) in detail.insides.channels.get(slot).into_iter().flatten().enumerate() {
                set("state", n, 3, time, channel.state as u64);
            }
        }
        for (index, (pixel, actual)) in detail.insides.pixels.iter().zip(seen.pixels.iter()).enumerate() {
            let (time, (row, column)) =
                ((start + index as u64 + u64::from(latency)).saturating_sub(8), line.place(index));
            let (compared, expected, actual) = (line.pixels[index] & BLANKED == 0, pixel.rgb & mask, actual & mask);
            let values = [
                ("frame", 32, row.frame as u32),
                ("line", 9, row.line.0.into()),
                ("x", 9, column.x().0.into()),
                ("tick", 2, column.tick().into()),
                ("expected_rgb", 24, expected),
                ("actual_rgb", 24, actual),
                ("compared", 1, compared.into()),
                ("differs", 1, (compared && expected != actual).into()),
                ("planes", 8, pixel.planes.into()),
                ("sprite_pixels", 16, pixel.sprites.0.into()),
                ("collisions", 15, pixel.hits.into()),
            ];
            values.into_iter().for_each(|(name, width, value)| set(name, SINGLE, width, time, value.into()));
        }
    }
    signals
}

/// Runs a traced build through `count` lines from ordinal `first` on. Gives each chip's VCD, in which
/// time 0 is their start.
fn record(run: &Run, first: usize, count: usize) -> Result<Vec<(Chip, Vec<u8>)>, Crash> {
    run.with_simulators(|mut simulators| {
        let (mut model, mut line) = (run.model(Quirks::NONE), [LineTrace::default()]);
        let mut files = Vec::new();
        for (lines, tracing) in [(first, true), (count, false)] {
            for _ in 0..lines {
                model.run_line(&mut line[0], &mut ());
                simulators.feed(&line)?;
            }
            let simulators = [(Chip::Denise, &mut simulators.denise), (Chip::Agnus, &mut simulators.agnus)];
            files = simulators
                .into_iter()
                .filter_map(|(chip, simulator)| Some(simulator.as_mut()?.trace(tracing).map(|path| (chip, path))))
                .collect::<Result<_, _>>()?;
        }
        files
            .into_iter()
            .map(|(chip, path)| {
                Ok((chip, std::fs::read(path).map_err(|cause| Crash(format!("cannot read the waves: {cause}")))?))
            })
            .collect()
    })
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

/// Writes one VCD from several. Changes before the window become its initial values.
struct Merger<'a> {
    writer: vcd::Writer<&'a mut Vec<u8>>,
    window: Range<u64>,
    changes: BTreeMap<u64, BTreeMap<IdCode, Vector>>,
    /// The full names of the model's signals and the chips' ports.
    layout: Vec<String>,
}

impl Merger<'_> {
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

    fn add_model(&mut self, signals: Signals) -> io::Result<()> {
        self.writer.add_module("model")?;
        for ((name, index), (width, values)) in signals {
            let name = if index < 8 { format!("sprite{index}_{name}") } else { name.into() };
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
    fn add_chip(&mut self, chip: Chip, ports: &[&str], file: &[u8], start: u64) -> io::Result<()> {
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

    fn finish(mut self) -> io::Result<Vec<String>> {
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

/// The chips' signals alone, during some lines of a run on a traced build.
pub fn of_lines(run: &Run, first: usize, count: usize) -> Result<Vec<u8>, Crash> {
    let (files, mut bytes) = (record(run, first, count)?, Vec::new());
    let mut merge = || {
        let window = 0..(count * 227 * TICKS_PER_SLOT) as u64;
        let mut merger =
            Merger { writer: vcd::Writer::new(&mut bytes), window, changes: BTreeMap::new(), layout: Vec::new() };
        merger.writer.timescale(1, TimescaleUnit::NS)?;
        files.iter().try_for_each(|(chip, file)| merger.add_chip(*chip, &[], file, 0))?;
        merger.finish()
    };
    merge().map_err(|cause: io::Error| Crash(format!("cannot merge the waves: {cause}")))?;
    Ok(bytes)
}

/// The VCD and its GTKWave layout. `run` must be on a traced build, and `ports` names each chip's.
pub fn waves(
    run: &Run,
    ports: impl Fn(Chip) -> Vec<String>,
    evidence: &Evidence,
    mismatch: &Mismatch,
) -> Result<(Vec<u8>, String), Crash> {
    let failing = evidence.failing(mismatch).ok_or_else(|| Crash("the failing line was not reached".into()))?;
    let latency = run.timing.latency;
    let at = failing.start
        + match mismatch.x.filter(|_| mismatch.kind != Kind::Transfer) {
            Some(x) => u64::from(x.column().0 + mismatch.tick.unwrap_or(0) + latency),
            None => 8 * u64::from(mismatch.slot.0) + 7,
        };
    let files = record(run, evidence.moments[0].ordinal, evidence.moments.len())?;
    let mut signals = model_signals(&evidence.moments, latency, run.chips().rgb_mask());
    signals.insert(("mismatch", usize::MAX), (1, [(0, 0), (at, 1), (at + 1, 0)].into()));
    let mut bytes = Vec::new();
    let merge = || {
        let window = at.saturating_sub(BEFORE).max(evidence.moments[0].start + u64::from(latency))..at + AFTER;
        let mut merger =
            Merger { writer: vcd::Writer::new(&mut bytes), window, changes: BTreeMap::new(), layout: Vec::new() };
        let states: Vec<String> = ChannelState::ALL.iter().map(|&state| format!("{} {state:?}", state as u8)).collect();
        merger.writer.comment(&format!(
            "first mismatch at {} ns; channel states: {}",
            at * TICK_NS,
            states.join(", ")
        ))?;
        merger.writer.timescale(1, TimescaleUnit::NS)?;
        merger.add_model(signals)?;
        for (chip, file) in &files {
            merger.add_chip(
                *chip,
                &ports(*chip).iter().map(String::as_str).collect::<Vec<_>>(),
                file,
                evidence.moments[0].start,
            )?;
        }
        merger.finish()
    };
    let layout = merge().map_err(|cause: io::Error| Crash(format!("cannot merge the waves: {cause}")))?;
    let traces: String = layout.iter().map(|name| format!("@22\n{name}\n")).collect();
    let (start, marker) = (at.saturating_sub(40) * TICK_NS, at * TICK_NS);
    Ok((
        bytes,
        format!("[dumpfile] \"trace.vcd\"\n[timestart] {start}\n*-9.000000 {marker}{}\n{traces}", " -1".repeat(26)),
    ))
}
