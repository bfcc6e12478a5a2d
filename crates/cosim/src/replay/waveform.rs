//! Reads a VCD or FST of Denise's pins, a change at a time, into a file of bus slots.
//!
//! Pins are sampled as a flip-flop would: at each rising edge of the clock, with the values that they had before it.
//! So the timescale does not matter. A capture without a clock has one sample a unit of time.

use super::framer::{Framer, LONGEST_LAST_SLOT, MOST_TICKS};
use super::pins::{Level, Pin, Pins, ROLES, is_high, level, pin};
use super::store::{About, Capture, CaptureWriter};
use crate::Convention;
use model::Chipset;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use wellen::stream::{Filter, StreamError, StreamingWaveform};
use wellen::{LoadOptions, SignalRef, SignalValueRef};

/// The library that reads it panics on some damaged files.
pub struct Waveform(StreamingWaveform<BufReader<File>>);

#[derive(Clone)]
pub struct Signal {
    pub name: String,
    /// `None` for a real number or a string.
    pub width: Option<u32>,
    reference: SignalRef,
}

pub struct Scope {
    /// With a dot between its parts.
    pub path: String,
    pub signals: Vec<Signal>,
}

/// Where Denise's pins are in a waveform.
pub struct Wiring {
    pub scope: String,
    /// By role: the signal, and whether it is active low.
    pub pins: BTreeMap<&'static str, (Signal, bool)>,
    pub convention: Convention,
    pub is_read_bus_muxed: bool,
    /// For a capture without chipset pins.
    pub chipset: Option<Chipset>,
}

impl Waveform {
    pub fn open(path: &Path) -> Result<Self, String> {
        let options = LoadOptions { multi_thread: false, remove_scopes_with_empty_name: false };
        // Given the path, the library would map the whole file into memory.
        let file = File::open(path).map_err(|cause| format!("cannot read it: {cause}"))?;
        match wellen::stream::read(BufReader::new(file), &options) {
            Ok(waves) => Ok(Self(waves)),
            Err(cause) => Err(format!("not a VCD or FST file that can be read: {cause}")),
        }
    }

    pub fn scopes(&self) -> Vec<Scope> {
        let hierarchy = self.0.hierarchy();
        let mut scopes: BTreeMap<String, Vec<Signal>> = BTreeMap::new();
        for scope in hierarchy.all_scopes().map(|reference| &hierarchy[reference]) {
            for var in scope.vars(hierarchy).map(|reference| &hierarchy[reference]) {
                // An on-chip analyser puts a signal's path into its name.
                let mut parts = Vec::from_iter(var.name(hierarchy).split('/').map(String::from));
                let name = parts.pop().unwrap_or_default();
                parts.insert(0, scope.full_name(hierarchy));
                let signal = Signal { name, width: var.length(hierarchy), reference: var.signal_ref() };
                scopes.entry(parts.join(".")).or_default().push(signal);
            }
        }
        scopes.into_iter().map(|(path, signals)| Scope { path, signals }).collect()
    }

    pub fn capture(mut self, wiring: &Wiring) -> Result<Capture, String> {
        let Wiring { scope, convention, .. } = wiring;
        let convention = *convention;
        let pin_of = |role: &str| {
            let (signal, inverted) = wiring.pins.get(role)?;
            Some(Pin { signal: signal.reference, width: signal.width?.min(64), inverted: *inverted })
        };
        let mut pins = Pins { bound: ROLES.map(pin_of), levels: [Level::UNKNOWN; ROLES.len()] };
        let has_straps = pin!(pins, "ecs").or(pin!(pins, "aga")).is_some();
        let chipset = wiring
            .chipset
            .or(has_straps.then_some(Chipset::Ocs))
            .ok_or("the capture has no `ecs` or `aga` pin; give the chipset with --chipset")?;
        let stored = |cause: std::io::Error| format!("cannot keep its slots in a temporary file: {cause}");
        let mut framer = Framer {
            convention,
            chipset,
            ticks: Vec::new(),
            previous: None,
            irregular: 0,
            out: CaptureWriter::new().map_err(stored)?,
        };
        let mut signals: Vec<SignalRef> = pins.bound.iter().flatten().map(|pin| pin.signal).collect();
        let hierarchy = self.0.hierarchy();
        let stated = hierarchy
            .all_vars()
            .map(|var| &hierarchy[var])
            .find(|var| var.full_name(hierarchy) == format!("{scope}.output_latency"));
        let stated = stated.map(|var| Pin { signal: var.signal_ref(), width: 6, inverted: false });
        let mut latency = None;
        signals.extend(stated.map(|pin| pin.signal));
        signals.sort();
        signals.dedup();
        let mut now = 0;
        let mut before = pins;
        let mut changes_since_edge: usize = 0;
        let has_clock = pin!(pins, "clock").is_some();
        let mut settle = |before: &Pins, after: &Pins, units: u64| {
            if !has_clock {
                return (0..units.min(MOST_TICKS as u64)).try_for_each(|_| framer.tick(after));
            }
            let is_edge = !is_high(pin!(before, "clock")) && is_high(pin!(after, "clock"));
            changes_since_edge = if is_edge { 0 } else { changes_since_edge + 1 };
            if is_edge { framer.tick(before) } else { Ok(()) }
        };
        let changed = |time: u64, signal: SignalRef, value: SignalValueRef| {
            let units = time.abs_diff(std::mem::replace(&mut now, time));
            if units > 0 {
                settle(&std::mem::replace(&mut before, pins), &pins, units)?;
            }
            latency =
                stated.filter(|pin| pin.signal == signal).map(|pin| level(value, pin).value as u16 % 64).or(latency);
            for (pin, own) in pins.bound.iter().zip(&mut pins.levels) {
                if let Some(pin) = pin.filter(|pin| pin.signal == signal) {
                    *own = level(value, pin);
                }
            }
            Ok(())
        };
        self.0.stream_changes(Filter::include_signals(&signals), changed).map_err(|failure| match failure {
            StreamError::Wellen(cause) => format!("the waveform is damaged: {cause}"),
            StreamError::Callback(cause) => stored(cause),
        })?;
        let about = About {
            convention,
            latency,
            has_shared_read_bus: convention == Convention::Minimig
                && pin!(pins, "data_out").is_some()
                && !wiring.is_read_bus_muxed,
            has_dead_clock: framer.ticks.len().max(changes_since_edge) > LONGEST_LAST_SLOT,
        };
        let capture = framer.out.finish(about).map_err(stored)?;
        if framer.irregular > capture.slots / 100 + 2 || capture.slots == 0 {
            let ticks = if has_clock {
                "cycles of the clock; a 28 MHz clock, or a multiple, is needed"
            } else {
                "units of time, and there is no clock signal; save one sample a unit at 28 MHz or a multiple, or name the clock with --config"
            };
            return Err(format!("in `{scope}`, the colour clock does not fall once in eight {ticks}"));
        }
        Ok(capture)
    }
}
