//! A VCD of the failing stretch, with the model's signals and the RTL's internals on one time axis.

mod merger;

use super::evidence::{Evidence, Moment};
use crate::bench::Run;
use crate::diagnose::{Kind, Mismatch};
use cosim::dut::Dut;
use cosim::golden::LineTrace;
use cosim::{BusCycle, Crash};
use merger::{Merger, Signals, TICK_NS};
use model::{BLANKED, Chip, Quirks, TICKS_PER_SLOT};
use std::collections::BTreeMap;
use std::io;

/// Ticks that are kept before and after the mismatch.
const BEFORE: u64 = 64 * 8;
const AFTER: u64 = 24 * 8;

/// Samples are placed at the tick in which they leave the core, so both sides line up.
fn model_signals(moments: &[Moment], latency: u16, mask: u32) -> Signals {
    let mut signals = Signals::new();
    let mut set = |name: &'static str, sprite: Option<usize>, width: u32, time: u64, value: u64| {
        signals.entry((name, sprite)).or_insert_with(|| (width, BTreeMap::new())).1.insert(time, value);
    };
    for Moment { start, detail, seen, .. } in moments {
        let line = &detail.line;
        for (slot, transfer) in line.bus.iter().enumerate() {
            let (time, expected) = (start + 8 * slot as u64, BusCycle::from(transfer));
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
            values.into_iter().for_each(|(name, width, value)| set(name, None, width, time, value));
            for (n, channel) in detail.insides.channels.get(slot).into_iter().flatten().enumerate() {
                set("state", Some(n), 3, time, channel.state as u64);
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
            values.into_iter().for_each(|(name, width, value)| set(name, None, width, time, value.into()));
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
                model.run_line(&mut line[0]);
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

/// The chips' signals alone, during some lines of a run on a traced build.
pub fn of_lines(run: &Run, first: usize, count: usize) -> Result<Vec<u8>, Crash> {
    let (files, mut bytes) = (record(run, first, count)?, Vec::new());
    let mut merge = || {
        let window = 0..(count * 227 * TICKS_PER_SLOT) as u64;
        let mut merger = Merger::new(&mut bytes, window, "the probe")?;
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
    signals.insert(("mismatch", None), (1, [(0, 0), (at, 1), (at + 1, 0)].into()));
    let mut bytes = Vec::new();
    let merge = || {
        let window = at.saturating_sub(BEFORE).max(evidence.moments[0].start + u64::from(latency))..at + AFTER;
        let mut merger = Merger::new(&mut bytes, window, &format!("first mismatch at {} ns", at * TICK_NS))?;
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
