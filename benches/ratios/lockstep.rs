//! Ticks a second in lockstep, and in the plain bench.

use crate::timing::{Result, median, row, timed};
use beamlock::{Bench, Target, measuring};
use cosim::compare::Comparator;
use cosim::dut::DutTrace;
use cosim::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant};
use cosim::judge::Recorded;
use cosim::judge::differences;
use cosim::picture::render;
use cosim::simulator::PinDriver;
use cosim::{BusCycle, Convention, Timing};
use hdl::simulator::Builder;
use hdl::simulator::baseline::PlainBench;
use model::{Quirks, Source, TICKS_PER_SLOT};

/// What the plain bench takes.
#[derive(Clone, Copy)]
pub struct Baseline {
    pub build_seconds: f64,
    pub ticks_a_second: f64,
}

/// The slots that the plain bench plays: the whole bus for Denise, or only the CPU's for the pair.
fn slots(stimulus: &Stimulus, target: Target) -> Vec<[u8; BusCycle::BYTES]> {
    let mut cycles = vec![BusCycle::IDLE.with(BusCycle::RESET); 16];
    let mut driver = PinDriver::new(Convention::Minimig, Timing::default(), stimulus.chips);
    let mut model = ModelRun::bus_only(stimulus);
    let mut line = LineTrace::default();
    while model.run_line(&mut line) {
        if target == Target::Denise {
            driver.add_model_bus(&line, &mut cycles);
        } else {
            for transfer in &line.bus {
                cycles.push(if transfer.source == Source::CpuWrite { transfer.into() } else { BusCycle::IDLE });
            }
        }
    }
    cycles.into_iter().map(BusCycle::to_bytes).collect()
}

/// The model and the comparison alone, against what the core did.
fn compare_again(stimulus: &Stimulus, traces: &[DutTrace]) -> Result<Comparator> {
    let mut model = ModelRun::new(stimulus, Variant::default());
    let mut comparator = Comparator::new(stimulus.chips.rgb_mask());
    let mut line = LineTrace::default();
    for trace in traces {
        model.run_line(&mut line);
        comparator.line(&line, trace);
    }
    Ok(comparator)
}

/// Prints one target's rows, if the bench has it.
pub fn measure(bench: &Bench, target: Target, stimulus: &Stimulus) -> Result<Option<Baseline>> {
    let Some(designs) = measuring::designs(bench, target) else { return Ok(None) };
    let builder = Builder::new()?;
    let start = std::time::Instant::now();
    let plain_bench = PlainBench::build(&builder, &designs)?;
    let build_seconds = start.elapsed().as_secs_f64();

    let slots = slots(stimulus, target);
    let megaticks = (slots.len() * TICKS_PER_SLOT) as f64 / 1e6;
    let plain = || plain_bench.seconds(&slots, (target == Target::Chipset).then_some(&stimulus.memory));
    let lockstep = || {
        timed(|| {
            measuring::with_dut(bench, target, stimulus, |dut| differences(dut, &Recorded::default(), Quirks::NONE))
        })
    };
    let rates = median(|| Ok((megaticks / lockstep()?, megaticks / plain()?)))?;
    row(&format!("{target}: lockstep speed / baseline speed"), rates, "M ticks/s");

    let mut traces: Vec<DutTrace> = Vec::new();
    measuring::with_dut(bench, target, stimulus, |dut| {
        dut.repeat(Quirks::NONE, &mut |_, trace| {
            traces.push(trace.to_owned());
            true
        })
    })?;
    let shares = median(|| Ok((timed(|| compare_again(stimulus, &traces))?, lockstep()?)))?;
    row(&format!("{target}: model and comparison / lockstep run"), shares, "s");
    if target == Target::Chipset {
        let render = || timed(|| Result::<_>::Ok(render(stimulus, Quirks::NONE)));
        let rates = median(|| Ok((megaticks / render()?, megaticks / plain()?)))?;
        row("render speed / chipset baseline speed", rates, "M ticks/s");
    }
    Ok(Some(Baseline { build_seconds, ticks_a_second: 1e6 * rates.1 }))
}
