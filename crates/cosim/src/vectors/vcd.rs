//! A scene as the waves of an ideal Denise on the Minimig bus, with `care` low where anything goes.

use super::{LATENCY, for_each_line};
use crate::golden::Stimulus;
use crate::{BusCycle, Target};
use model::{Quirks, displayed};
use std::collections::VecDeque;
use std::io::{self, Write};
use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType, Writer};

const SIGNALS: [(&str, u32); 27] = [
    ("clk7_en", 1),
    ("c1", 1),
    ("c3", 1),
    ("cck", 1),
    ("a1k", 1),
    ("ecs", 1),
    ("aga", 1),
    ("strhor", 1),
    ("blank", 1),
    ("reg_address_in", 8),
    ("data_in", 16),
    ("chip48", 48),
    ("display_fetch", 1),
    ("fetch_word", 2),
    ("data_out", 16),
    ("data_out_care", 16),
    ("care", 1),
    ("red", 8),
    ("green", 8),
    ("blue", 8),
    ("frame", 32),
    ("line", 9),
    ("slot", 8),
    ("address", 21),
    ("channel_states", 24),
    ("output_latency", 6),
    ("clk", 1),
];

struct Waves<'a> {
    writer: Writer<&'a mut dyn Write>,
    signals: Vec<(IdCode, u32, Option<u64>)>,
}

impl Waves<'_> {
    /// Sets the signals from `first` on at `time`.
    fn set(&mut self, time: u64, first: usize, levels: &[u64]) -> io::Result<()> {
        self.writer.timestamp(time)?;
        for ((id, width, last), &value) in self.signals[first..].iter_mut().zip(levels) {
            let bit = |n: u32| Value::from(value >> n & 1 != 0);
            match *width {
                _ if last.replace(value) == Some(value) => {}
                1 => self.writer.change_scalar(*id, bit(0))?,
                _ => self.writer.change_vector(*id, (0..*width).rev().map(bit))?,
            }
        }
        Ok(())
    }
}

pub fn write(out: &mut dyn Write, stimulus: &Stimulus, disputed: Quirks) -> io::Result<()> {
    let mut waves = Waves { writer: Writer::new(out), signals: Vec::new() };
    waves.writer.comment(&format!("beamlock vectors, format 1; output latency {LATENCY} ticks"))?;
    waves.writer.timescale(1, TimescaleUnit::NS)?;
    waves.writer.add_module("denise")?;
    for (name, width) in SIGNALS {
        let lowest = i32::from(name == "reg_address_in");
        let range = (width > 1).then(|| ReferenceIndex::Range(width as i32 - 1 + lowest, lowest));
        waves.signals.push((waves.writer.add_var(VarType::Wire, width, name, range)?, width, None));
    }
    waves.writer.upscope()?;
    waves.writer.enddefinitions()?;

    let chips = stimulus.chips;
    let mut time = 0;
    let mut wide = 0;
    let mut colors: VecDeque<(u32, bool)> = vec![(0, false); LATENCY.into()].into();
    for_each_line(stimulus, Target::Denise, disputed, &mut |line| {
        colors.extend(line.colors.iter().zip(&line.pixels).map(|(&color, cared)| (color, cared.is_some())));
        for (slot, tick) in (0..line.cycles.len()).flat_map(|slot| (0..8).map(move |tick| (slot, tick))) {
            let own = line.cycles[slot];
            let phase = tick % 4;
            let cycle = if tick < 4 { BusCycle::IDLE } else { own };
            wide = if cycle.reg == BusCycle::IDLE.reg { wide } else { cycle.burst << 16 >> 16 };
            let switches = [
                phase == 3,
                phase < 2,
                phase == 1 || phase == 2,
                tick >= 4,
                chips.a1000,
                chips.denise.has_ecs(),
                chips.denise.is_aga(),
            ];
            let switches = switches
                .into_iter()
                .chain([cycle.is(BusCycle::STROBE), own.is(BusCycle::HBLANK | BusCycle::VBLANK)])
                .map(u64::from);
            let bus = [
                (cycle.reg.0 >> 1).into(),
                cycle.value().into(),
                wide,
                cycle.is(BusCycle::DISPLAY_FETCH).into(),
                (cycle.address >> 1 & 3).into(),
            ];
            let mut levels: Vec<u64> = switches.chain(bus).collect();
            let read = line.reads.iter().find(|read| tick >= 4 && usize::from(read.slot.0) == slot);
            levels.extend(read.map_or([0, 0], |read| [read.value, read.defined]).map(u64::from));
            let (color, care) = colors.pop_front().unwrap_or_default();
            levels.push(care.into());
            levels.extend([16, 8, 0].map(|shift| u64::from(displayed(color, chips.rgb_mask()) >> shift & 0xff)));
            let states = line.states[slot].iter().rev().fold(0, |all, &state| all << 3 | state as u64);
            levels.extend([
                u64::from(line.row.frame as u32),
                line.row.line.0.into(),
                slot as u64,
                own.address.into(),
                states,
                LATENCY.into(),
                1,
            ]);
            waves.set(time, 0, &levels)?;
            waves.set(time + 17, SIGNALS.len() - 1, &[0])?;
            time += 35;
        }
        Ok(())
    })?;
    waves.set(time, SIGNALS.len() - 1, &[1])
}
