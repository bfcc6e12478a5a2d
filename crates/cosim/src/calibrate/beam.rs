//! Agnus's constants: when its beam reaches a program's first line, and which lines are long.

use super::{Grid, ProbeFailure, cannot_test, grid};
use crate::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant};
use crate::judge::short_lines;
use crate::simulator::{Simulator, start_agnus};
use crate::{BusCycle, Crash, Timing};
use model::agnus::LongLines;
use model::{Access, Quirks, Reg, Source, SpriteReg, Video};

/// When the Copper restarts, when its WAIT ends, and when the first three lines' planes are
/// fetched. The Copper's times are its last before the planes'.
#[derive(Default)]
struct Landmarks {
    restart: Option<usize>,
    /// The end of the WAIT, after the restart that led to it.
    wait: Option<[usize; 2]>,
    sprite: Option<usize>,
    planes: Vec<usize>,
    last_plane: Option<usize>,
    dma_slots: usize,
    strobes: Vec<usize>,
}

/// Where the beam probe has its Copper list.
const COPPER_LIST: u32 = 0x1000;
/// The slot of the beam probe's first BPL1DAT in a line.
const FIRST_FETCH: isize = 0x3f;
/// More slots than these without a BPL1DAT lie between two lines' fetches, and between two frames'.
const BETWEEN_LINES: usize = 32;
const BETWEEN_WINDOWS: usize = 1000;
/// The slots of a line.
const SHORT: usize = 227;
const LONG: usize = 228;
/// [`Timing::misfit`] for a chip whose lines have another length.
const ALL_WRONG: u16 = 1000;

impl Landmarks {
    /// Only a window that opens at `earliest` or later counts.
    fn see(&mut self, time: usize, cycle: &BusCycle, earliest: usize) {
        self.dma_slots += usize::from(cycle.is(BusCycle::DMA));
        if cycle.is(BusCycle::STROBE | BusCycle::STROBE_EARLY) {
            self.strobes.push(time);
        }
        match cycle.reg {
            _ if !cycle.is(BusCycle::DMA) => {}
            Reg::COPINS if cycle.address == COPPER_LIST && self.planes.is_empty() => self.restart = Some(time),
            reg if reg == Reg::color(0) && self.planes.is_empty() => {
                self.wait = self.restart.map(|restart| [restart, time])
            }
            reg if reg == Reg::sprite(0, SpriteReg::Pos) && self.planes.is_empty() => self.sprite = Some(time),
            reg if reg == Reg::plane_data(0) => {
                let gap = self.last_plane.replace(time).map_or(usize::MAX, |last| time - last);
                let opens_window = self.planes.is_empty() && gap > BETWEEN_WINDOWS && time >= earliest;
                let opens_line = !self.planes.is_empty() && gap > BETWEEN_LINES;
                if opens_window || opens_line {
                    self.planes.push(time);
                }
            }
            _ => {}
        }
    }
}

/// The model's landmarks, counted from the start of the preamble.
fn model_landmarks(probe: &Stimulus, long_lines: Option<LongLines>) -> Landmarks {
    let agnus = if long_lines.is_none() { short_lines() } else { Quirks::NONE };
    let variant = Variant { agnus, denise: None, long_lines: long_lines.unwrap_or_default(), ..Variant::default() };
    let mut model = ModelRun::new(probe, variant);
    let mut line = LineTrace::default();
    let mut landmarks = Landmarks::default();
    let mut time = 0;
    while model.run_line(&mut line) {
        for transfer in &line.bus {
            landmarks.see(time, &BusCycle::from(transfer), 0);
            time += 1;
        }
    }
    landmarks
}

/// How long Agnus idles before the preamble of a program like `like`, and which lines are long.
/// Agnus gets `lines` lines to show the probe.
pub fn beam(
    agnus: &mut Simulator,
    mut stimulus: Stimulus,
    like: &Stimulus,
    seed: Option<u32>,
    lines: usize,
) -> Result<Timing, ProbeFailure> {
    let mut accesses = Vec::new();
    let mut model = ModelRun::bus_only(&stimulus);
    let mut line = LineTrace::default();
    while model.run_line(&mut line) && line.row.frame < 0 {
        accesses.extend(line.bus.iter().filter(|transfer| transfer.source == Source::CpuWrite).map(BusCycle::from));
    }
    // The padding is never sent. It gives the probe a preamble of the same length.
    stimulus.setup.resize(like.setup.len().max(stimulus.setup.len()), (Reg::NOOP, 0));

    let earliest = model_landmarks(&stimulus, None).planes[0];
    let mut observe = |has_cpu_in_slot: bool| -> Result<(Landmarks, Vec<BusCycle>), Crash> {
        agnus.has_cpu_in_slot = has_cpu_in_slot;
        start_agnus(agnus, &stimulus, seed)?;
        agnus.run_agnus(&accesses, &mut Vec::new())?;
        let mut landmarks = Landmarks::default();
        let mut bus = Vec::new();
        while landmarks.planes.len() < 3 && bus.len() < lines * LONG {
            let first = bus.len();
            agnus.run_agnus(&[BusCycle::IDLE; 1024], &mut bus)?;
            for (time, cycle) in (first..).zip(&bus[first..]) {
                landmarks.see(time, cycle, earliest);
            }
        }
        Ok((landmarks, bus))
    };
    let crashed = |Crash(cause)| cannot_test("Agnus", format!("on the probe, {cause}"));
    let (mut seen, mut bus) = observe(false).map_err(crashed)?;
    if seen.planes.len() < 3 {
        (seen, bus) = observe(true).map_err(crashed)?;
    }
    const HELP: &str = "help: it may be held in reset, or a clock or CPU bus port may be bound wrongly; `beamlock init` writes the binding out to be corrected, and --out writes the probe's waves";
    let [first, second, third, ..] = seen.planes[..] else {
        return Err(cannot_test(
            "Agnus",
            format!("it fetches no bitplanes on the probe, and takes {} slots for DMA\n{HELP}", seen.dma_slots),
        ));
    };
    if seen.restart.is_none() {
        return Err(cannot_test(
            "Agnus",
            "its Copper never starts on the probe\nhelp: look for a race or a missing reset that an FPGA hides",
        ));
    }
    let long_lines = match (second - first, third - second) {
        _ if like.chips.video == Video::Pal => Some(LongLines::default()),
        (SHORT, SHORT) => None,
        (LONG, SHORT) => Some(LongLines::Even),
        _ => Some(LongLines::Odd),
    };
    let model = model_landmarks(&stimulus, long_lines);
    let by_copper = seen.wait.zip(model.wait).and_then(|([restart, wait], [model_restart, model_wait])| {
        restart.checked_sub(model_restart).filter(|&lead| Some(lead) == wait.checked_sub(model_wait))
    });
    let by_planes = first.checked_sub(model.planes[0]);
    let by_sprites = seen.sprite.zip(model.sprite).and_then(|(own, model)| own.checked_sub(model));
    let second_line = model.planes[1] - FIRST_FETCH as usize;
    let by_refresh = grid::line_start_by_refresh(&bus, by_planes.unwrap_or(0) + second_line);
    let (lead, offsets) =
        grid::vote([by_copper, by_planes, by_sprites, by_refresh.and_then(|start| start.checked_sub(second_line))]);
    let mut read = Vec::new();
    if like.chips.video == Video::Pal {
        let reads = [BusCycle::access(Access::read(Reg::VHPOSR)); LONG];
        agnus
            .run_agnus(&[reads, [BusCycle::IDLE; LONG], [BusCycle::IDLE; LONG]].concat(), &mut read)
            .map_err(crashed)?;
    }
    let grid = Grid {
        has_cpu_in_slot: agnus.has_cpu_in_slot,
        offsets,
        hsync: grid::hsync(&bus, lead + second_line),
        read_back: grid::read_back(&read, bus.len() as isize - (lead + second_line) as isize),
    };
    let misfit = if matches!(second - first, SHORT | LONG) { 0 } else { ALL_WRONG };
    // The strobe nearest to the start of the line of the second plane fetch.
    let line_start = (lead + second_line) as isize;
    let strobes = seen.strobes.iter().map(|&time| time as isize - line_start);
    Ok(Timing {
        lead: lead as u32,
        grid,
        long_lines: long_lines.unwrap_or_default(),
        short_lines: long_lines.is_none(),
        agnus_strobe: strobes.min_by_key(|slot| slot.abs()).and_then(|slot| slot.try_into().ok()),
        misfit,
        ..Timing::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lines_of_a_probe_show_their_lengths() {
        let mut probe = Stimulus::new(model::Chips::new(model::Chipset::Ecs, Video::Ntsc));
        probe.setup = vec![(Reg::DIWSTRT, 0x1c81), (Reg::BPLCON0, 0x1200), (Reg::DMACON, 0x8300)];
        let lengths = |long_lines| {
            let planes = model_landmarks(&probe, long_lines).planes;
            [planes[1] - planes[0], planes[2] - planes[1]]
        };
        assert_eq!(lengths(None), [SHORT, SHORT]);
        assert_eq!(lengths(Some(LongLines::Even)), [LONG, SHORT]);
        assert_eq!(lengths(Some(LongLines::Odd)), [SHORT, LONG]);
    }

    #[test]
    fn a_window_that_was_already_open_is_no_landmark() {
        let fetch = BusCycle { reg: Reg::plane_data(0), ..BusCycle::IDLE.with(BusCycle::DMA) };
        let mut landmarks = Landmarks::default();
        for time in [10, 18, 237, 5000, 5008, 5227] {
            landmarks.see(time, &fetch, 100);
        }
        assert_eq!(landmarks.planes, [5000, 5227]);
    }
}
