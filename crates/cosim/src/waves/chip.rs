//! What a traced build has recorded of one chip. Times are in ticks.

use model::Chip;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use wellen::simple::Waveform;
use wellen::{LoadOptions, SignalRef, SignalValueRef, VarIndex};

/// Where the chip's instance lies in Verilator's waves.
const CORE_SCOPE: &str = "beamlock.core.";

#[derive(Clone, Copy)]
pub(super) struct Signal {
    /// Names of one net share it.
    pub net: SignalRef,
    pub width: u32,
    pub index: Option<VarIndex>,
}

pub struct ChipWaves {
    pub chip: Chip,
    waveform: Waveform,
    /// By their paths in the chip, such as `sprites.first.armed`.
    pub(super) signals: BTreeMap<String, Signal>,
}

/// True for a wire that Yosys has made, such as `_12_`.
fn is_numbered(name: &str) -> bool {
    name.starts_with('_') && name.trim_matches('_').parse::<u32>().is_ok()
}

fn bits(value: SignalValueRef) -> String {
    match value {
        SignalValueRef::BitVec(bits) => bits.iter_msb_to_lsb().map(|bit| bit.as_ascii()).collect(),
        _ => "x".into(),
    }
}

impl ChipWaves {
    pub(crate) fn read(chip: Chip, path: &Path) -> Result<Self, String> {
        let options = LoadOptions { multi_thread: false, ..LoadOptions::default() };
        let mut waveform = wellen::simple::read_with_options(path, &options).map_err(|cause| cause.to_string())?;
        let hierarchy = waveform.hierarchy();
        let mut signals = BTreeMap::new();
        for var in hierarchy.all_vars().map(|var| &hierarchy[var]) {
            // The reader makes a scope of each array.
            let path = var.full_name(hierarchy).replace(".[", "[");
            if let Some(name) = path.trim_start_matches("TOP.").strip_prefix(CORE_SCOPE)
                && let Some(width) = var.length(hierarchy)
                && !is_numbered(name)
            {
                signals.insert(name.to_string(), Signal { net: var.signal_ref(), width, index: var.index() });
            }
        }
        if signals.is_empty() {
            return Err("they lack the core's scope".into());
        }
        waveform.load_signals(&Vec::from_iter(signals.values().map(|signal| signal.net)));
        Ok(Self { chip, waveform, signals })
    }

    /// Each time at which a net gets a value, with its bits from the highest down.
    pub(super) fn changes(&self, net: SignalRef) -> impl Iterator<Item = (u64, String)> {
        let changes = self.waveform.get_signal(net).into_iter().flat_map(|signal| signal.iter_changes());
        changes.map(|(index, value)| (self.waveform.time_table()[index as usize], bits(value)))
    }

    /// A signal's value as a Verilog literal.
    pub fn value(&self, name: &str, time: u64) -> Option<String> {
        let Signal { net, width, .. } = *self.signals.get(name)?;
        let (_, bits) = self.changes(net).take_while(|&(changed, _)| changed <= time).last()?;
        Some(match u128::from_str_radix(&bits, 2) {
            Ok(value) => format!("{width}'h{value:x}"),
            Err(_) => format!("{width}'b{bits}"),
        })
    }

    /// Every name of the net that has this one, and at least that.
    pub fn aliases(&self, name: &str) -> Vec<String> {
        let Some(own) = self.signals.get(name) else { return vec![name.into()] };
        self.signals.iter().filter(|(_, signal)| signal.net == own.net).map(|(name, _)| name.clone()).collect()
    }

    /// The times at which a signal is not as in `other`. `None` unless both have it.
    pub fn differing_spans(&self, other: &Self, name: &str) -> Option<Vec<Range<u64>>> {
        let mut changes = Vec::new();
        for (side, waves) in [self, other].into_iter().enumerate() {
            changes.extend(waves.changes(waves.signals.get(name)?.net).map(|(time, bits)| (time, side, bits)));
        }
        changes.sort();
        let mut values = ["", ""];
        let mut spans: Vec<Range<u64>> = Vec::new();
        for together in changes.chunk_by(|a, b| a.0 == b.0) {
            for (_, side, bits) in together {
                values[*side] = bits.trim_start_matches('0');
            }
            match spans.last_mut().filter(|span| span.end == u64::MAX) {
                Some(open) if values[0] == values[1] => open.end = together[0].0,
                None if values[0] != values[1] => spans.push(together[0].0..u64::MAX),
                _ => {}
            }
        }
        Some(spans)
    }

    /// The first time at which signals of the same name and width differ from `other`'s, and those signals.
    pub fn first_difference(&self, other: &Self) -> Option<(u64, Vec<String>)> {
        let mut by_time: BTreeMap<u64, Vec<String>> = BTreeMap::new();
        for (name, own) in &self.signals {
            let Some(theirs) = other.signals.get(name).filter(|theirs| theirs.width == own.width) else { continue };
            let limit = by_time.keys().next().copied().unwrap_or(u64::MAX);
            let in_time = |&(time, _): &(u64, String)| time <= limit;
            let mut own_changes = self.changes(own.net).take_while(in_time);
            let mut their_changes = other.changes(theirs.net).take_while(in_time);
            loop {
                let pair = [own_changes.next(), their_changes.next()];
                let Some(time) = pair.iter().flatten().map(|&(time, _)| time).min() else { break };
                if pair[0] != pair[1] {
                    by_time.entry(time).or_default().push(name.clone());
                    break;
                }
            }
        }
        by_time.pop_first()
    }
}
