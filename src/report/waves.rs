//! A VCD of the failing stretch, with the model's signals and the RTL's internals on one time axis.

use crate::bench::Run;
use crate::formats::{Kind, Mismatch};
use cosim::Crash;
use cosim::dut::Dut;
use cosim::golden::LineTrace;
use cosim::inspect::Comparison;
use cosim::waves::{ChipWaves, Merger, TICK_NS, model_signals};
use model::{Chip, Quirks, TICKS_PER_SLOT};
use std::io;

/// Ticks that are kept before and after the mismatch.
const BEFORE: u64 = 64 * 8;
const AFTER: u64 = 24 * 8;

/// Runs a traced build through `count` lines from ordinal `first` on. Time 0 of each chip's waves is their start.
fn record(run: &Run, first: usize, count: usize) -> Result<Vec<ChipWaves>, Crash> {
    run.with_simulators(|mut simulators| {
        let mut model = run.model(Quirks::NONE);
        let mut line = [LineTrace::default()];
        for _ in 0..first {
            model.run_line(&mut line[0]);
            simulators.feed(&line)?;
        }
        let mut lines = Vec::new();
        while lines.len() < count && model.run_line(&mut line[0]) {
            lines.push(line[0].clone());
        }
        simulators.record(&lines)
    })
}

/// The chips' signals alone, during some lines of a run on a traced build.
pub fn of_lines(run: &Run, first: usize, count: usize) -> Result<Vec<u8>, Crash> {
    let chips = record(run, first, count)?;
    let mut bytes = Vec::new();
    let mut merge = || {
        let window = 0..(count * 227 * TICKS_PER_SLOT) as u64;
        let mut merger = Merger::new(&mut bytes, window, "the probe")?;
        for waves in &chips {
            merger.add_chip(waves, &[], 0)?;
        }
        merger.finish()
    };
    merge().map_err(|cause: io::Error| Crash(format!("cannot merge the waves: {cause}")))?;
    Ok(bytes)
}

/// The VCD and its GTKWave layout. `run` must be on a traced build, and `ports` names each chip's.
pub fn waves(
    run: &Run,
    ports: impl Fn(Chip) -> Vec<String>,
    comparison: &Comparison,
    mismatch: &Mismatch,
) -> Result<(Vec<u8>, String), Crash> {
    let failing = comparison.failing(mismatch.row).ok_or_else(|| Crash("the failing line was not reached".into()))?;
    let latency = run.timing.latency;
    let at = failing.start
        + match mismatch.x.filter(|_| mismatch.kind != Kind::Transfer) {
            Some(x) => u64::from(x.column().0 + mismatch.tick.unwrap_or(0) + latency),
            None => 8 * u64::from(mismatch.slot.0) + 7,
        };
    let chips = record(run, comparison.moments[0].ordinal, comparison.moments.len())?;
    let mut signals = model_signals(&comparison.moments, latency, run.chips().rgb_mask());
    signals.insert(("mismatch", None), (1, [(0, 0), (at, 1), (at + 1, 0)].into()));
    let mut bytes = Vec::new();
    let merge = || {
        let window = at.saturating_sub(BEFORE).max(comparison.moments[0].start + u64::from(latency))..at + AFTER;
        let mut merger = Merger::new(&mut bytes, window, &format!("first mismatch at {} ns", at * TICK_NS))?;
        merger.add_model(signals)?;
        for waves in &chips {
            merger.add_chip(waves, &ports(waves.chip), comparison.moments[0].start)?;
        }
        merger.finish()
    };
    let layout = merge().map_err(|cause: io::Error| Crash(format!("cannot merge the waves: {cause}")))?;
    let traces: String = layout.iter().map(|name| format!("@22\n{name}\n")).collect();
    let start = at.saturating_sub(40) * TICK_NS;
    let marker = at * TICK_NS;
    Ok((
        bytes,
        format!("[dumpfile] \"trace.vcd\"\n[timestart] {start}\n*-9.000000 {marker}{}\n{traces}", " -1".repeat(26)),
    ))
}
