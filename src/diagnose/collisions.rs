//! Finds the first pixel of a collision mismatch, using only the core's pins.
//!
//! A bit that only the model sets is located in the model. For one that only the core sets, the
//! core is run to a trial point and CLXDAT is read there; bits stay set, so the point is bisected.

use crate::bench::{Run, Worker, probes};
use crate::formats::Mismatch;
use cosim::dut::Dut;
use cosim::golden::{LineTrace, Read};
use cosim::inspect::{Detail, drawing};
use cosim::simulator::Simulator;
use cosim::{BusCycle, Convention, Crash, Target};
use model::denise::collision_meaning;
use model::{Quirks, Reg, Video};

/// Ticks in a lores pixel.
const PIXEL: isize = 4;
/// A core with this output latency is taken to show a collision in the tick in which the model sets it.
const LATENCY_WITHOUT_LAG: isize = 9;
/// A lag of more ticks than this is no measurement.
const LONGEST_LAG: isize = 64;

/// The lines since the CLXDAT read before `read`, and the slots of both reads counted through them.
struct Interval {
    /// Lines of the run that come before these.
    skipped: usize,
    lines: Vec<Detail>,
    slots: std::ops::Range<usize>,
}

impl Interval {
    fn before(run: &dyn Dut, quirks: Quirks, read: Read) -> Self {
        let mut model = run.model(quirks);
        let mut detail = Detail::default();
        let mut interval = Self { skipped: 0, lines: Vec::new(), slots: 0..0 };
        while detail.next(&mut *model) {
            let mut first_slot: usize = interval.lines.iter().map(|earlier| earlier.line.bus.len()).sum();
            interval.lines.push(detail.clone());
            for other in detail.line.reads.iter().filter(|other| other.reg == Reg::CLXDAT) {
                if (other.row, other.slot) == (read.row, read.slot) {
                    interval.slots.end = first_slot + usize::from(read.slot.0);
                    return interval;
                }
                interval.skipped += interval.lines.drain(..interval.lines.len() - 1).count();
                first_slot = 0;
                interval.slots.start = usize::from(other.slot.0) + 1;
            }
        }
        interval
    }

    /// Each sample as its line and its index there.
    fn samples(&self) -> impl Iterator<Item = (&Detail, usize)> {
        self.lines.iter().flat_map(|detail| (0..detail.insides.pixels.len()).map(move |index| (detail, index)))
    }

    /// The first sample at which the model sets one of `bits`, and those that it sets.
    fn model_sets(&self, bits: u16) -> Option<(usize, u16)> {
        let hits = self.samples().map(|(detail, index)| detail.insides.pixels[index].hits & bits);
        hits.enumerate().skip(8 * self.slots.start.saturating_sub(1)).find(|&(_, hits)| hits != 0)
    }

    /// The first tick at which a read from the core would give one of `bits`, and those that it gives.
    fn core_sets(&self, run: &Run, bits: u16) -> Result<Option<(usize, u16)>, Crash> {
        run.with_simulators(|mut simulators| {
            let mut model = run.model(Quirks::NONE);
            let mut line = [LineTrace::default()];
            for _ in 0..self.skipped {
                model.run_line(&mut line[0]);
                simulators.feed(&line)?;
            }
            let mut cycles = Vec::new();
            for _ in &self.lines {
                model.run_line(&mut line[0]);
                cycles.extend(simulators.prepare(&line)?);
            }
            simulators.denise.map_or(Ok(None), |denise| self.bisect(denise, run.convention(), &cycles, bits))
        })
    }

    /// Times are in half slots. With the real chip's pins, a read takes a whole one.
    fn bisect(
        &self,
        denise: &mut Simulator,
        convention: Convention,
        cycles: &[BusCycle],
        bits: u16,
    ) -> Result<Option<(usize, u16)>, Crash> {
        let mut done = 0;
        let mut low = 2 * self.slots.start;
        let mut high = 2 * self.slots.end + 2;
        let mut found = None;
        while low < high {
            denise.run_denise(&cycles[done..low / 2], &mut Vec::new(), &mut Default::default())?;
            done = low / 2;
            let middle = (low + high) / 2;
            let flag = if middle.is_multiple_of(2) && convention == Convention::Minimig {
                BusCycle::READ_EARLY
            } else {
                BusCycle::READ
            };
            let kept = cycles[middle / 2].flags & (BusCycle::HBLANK | BusCycle::VBLANK);
            let read = BusCycle { reg: Reg::CLXDAT, ..BusCycle::IDLE }.with(flag | kept);
            match denise.try_read(&[&cycles[done..middle / 2], &[read, BusCycle::IDLE]].concat())?.unwrap_or(0) & bits {
                0 => low = middle + 1,
                set => (high, found) = (middle, Some((4 * middle, set))),
            }
        }
        Ok(found)
    }
}

/// Ticks from the model's sample to the core's first read that shows its collision, on the probe.
fn collision_lag(probe: &Run) -> Result<Option<isize>, Crash> {
    let mut model = probe.model(Quirks::NONE);
    let mut line = LineTrace::default();
    let mut last = None;
    while model.run_line(&mut line) {
        last = line.reads.last().copied();
    }
    let Some(interval) = last.map(|read| Interval::before(probe, Quirks::NONE, read)) else { return Ok(None) };
    let times = interval.core_sets(probe, 1)?.zip(interval.model_sets(1));
    Ok(times.map(|((core, _), (model, _))| core as isize - model as isize).filter(|lag| lag.abs() <= LONGEST_LAG))
}

/// Moves a collision mismatch from the read that showed it to the pixel at which it began.
/// `core` is a run that can be probed, with its [`collision_lag`].
pub fn locate(
    run: &dyn Dut,
    core: Option<(&Run, isize)>,
    quirks: Quirks,
    (read, actual): (Read, u16),
    mismatch: &mut Mismatch,
) -> Result<(), Crash> {
    let wrong = (read.value ^ actual) & read.defined & 0x7fff;
    let interval = Interval::before(run, quirks, read);
    let missing = interval.model_sets(wrong & read.value).map(|found| (found, "model"));
    let extra = match core.filter(|_| wrong & actual != 0) {
        Some((run, lag)) => interval
            .core_sets(run, wrong & actual)?
            .map(|(time, bits)| ((time.saturating_add_signed(-lag), bits), "core")),
        None => None,
    };
    let Some(((sample, bits), side)) = missing.into_iter().chain(extra).min() else { return Ok(()) };
    let Some((detail, index)) = interval.samples().nth(sample) else { return Ok(()) };
    let bit = bits.trailing_zeros() as usize;
    let (row, column) = detail.line.place(index);
    mismatch.facts.insert(0, format!("here the {side} first sets bit {bit}: {}", collision_meaning(bit)));
    mismatch.facts.push(format!("CLXDAT was read at {}, {}", read.row, read.slot));
    mismatch.row = row;
    mismatch.slot = column.slot();
    mismatch.x = Some(column.x());
    mismatch.tick = (side == "model").then(|| column.tick());
    mismatch.model = format!("draws {}", drawing(&detail.insides.pixels[index]));
    Ok(())
}

impl Worker<'_> {
    /// If the core misses the probe's collision, its picture's latency is the best guide.
    pub(super) fn collision_lag(&self, target: Target) -> Option<isize> {
        *self.bench.collision_lags[target as usize].get_or_init(|| {
            let probe = probes::probe(
                include_str!("collision-probe.json"),
                *self.bench.chipsets_of(target).first()?,
                Video::Pal,
            )
            .ok()?;
            let run = self.run(target, &probe).ok()?;
            collision_lag(&run).ok()?.or(Some((run.timing.latency as isize - LATENCY_WITHOUT_LAG) / PIXEL * PIXEL))
        })
    }
}
