//! Reads a VCD or FST of Denise's pins, a change at a time, into a file of bus slots.
//!
//! Pins are sampled as a flip-flop would: at each rising edge of the clock, with the values that
//! they had before it. So the timescale does not matter.

use crate::bench::convention;
use cosim::dut::UNDEFINED;
use cosim::replay::{About, Capture, CaptureWriter, Captured};
use cosim::{BusCycle, Convention};
use hdl::error::{Error, Result};
use hdl::ports::{Binding, ChipConfig};
use hdl::syntax::verilog::{Module, Port};
use model::{Chip, Chips, Chipset, Reg, Video};
use std::path::Path;
use wellen::stream::{Filter, StreamError};
use wellen::{Hierarchy, LoadOptions, Scope, SignalRef, SignalValueRef};

const ROLES: [&str; 20] = [
    "clock",
    "cck",
    "reset",
    "a1k",
    "ecs",
    "aga",
    "register",
    "data_in",
    "data_bus",
    "data_out",
    "wide_data",
    "strobe",
    "blank",
    "hblank",
    "vblank",
    "display_fetch",
    "fetch_word",
    "red",
    "green",
    "blue",
];

/// A pin's value and its x or z bits.
#[derive(Clone, Copy, Debug, Default)]
struct Level {
    value: u64,
    unknown: u64,
}

impl Level {
    const UNKNOWN: Self = Self { value: 0, unknown: !0 };
}

#[derive(Clone, Copy, Debug)]
struct Pin {
    signal: SignalRef,
    width: u32,
    inverted: bool,
}

#[derive(Clone, Copy)]
struct Pins {
    /// Both are in the order of `ROLES`.
    bound: [Option<Pin>; ROLES.len()],
    levels: [Level; ROLES.len()],
}

const fn role(name: &str) -> usize {
    let mut at = 0;
    while !ROLES[at].eq_ignore_ascii_case(name) {
        at += 1;
    }
    at
}

macro_rules! pin {
    ($pins:expr, $role:literal) => {
        $pins.get(const { role($role) })
    };
}

impl Pins {
    /// The level and the width of a pin, if the capture has it.
    fn get(&self, role: usize) -> Option<(Level, u32)> {
        Some((self.levels[role], self.bound[role]?.width))
    }
}

fn is_high(pin: Option<(Level, u32)>) -> bool {
    pin.is_some_and(|(level, _)| level.value & !level.unknown != 0)
}

pub struct Settings<'a> {
    pub scope: Option<&'a str>,
    pub ports: &'a ChipConfig,
    /// For a capture without chipset pins.
    pub chipset: Option<Chipset>,
}

/// Binds a scope's signals as if they were ports of any direction.
fn bind(hierarchy: &Hierarchy, scope: &Scope, config: &ChipConfig) -> Result<(Pins, Convention), String> {
    let vars: Vec<&wellen::Var> = scope.vars(hierarchy).map(|var| &hierarchy[var]).collect();
    let ports = vars.iter().filter_map(|var| {
        Some(Port {
            name: var.name(hierarchy).into(),
            direction: config.direction_of(Chip::Denise, var.name(hierarchy))?,
            width: var.length(hierarchy),
        })
    });
    let binding = Binding::new(Chip::Denise, &Module { ports: ports.collect(), ..Module::default() }, config)?;
    let pin = |role: &str| {
        let bound = binding.bound.iter().find(|bound| bound.role.name == role)?;
        let var = vars.iter().find(|var| var.name(hierarchy) == bound.port)?;
        Some(Pin { signal: var.signal_ref(), width: var.length(hierarchy)?.min(64), inverted: bound.inverted })
    };
    match ["clock", "cck", "red", "green", "blue"].into_iter().find(|role| pin(role).is_none()) {
        Some(role) => Err(format!("has no signal for the role {role}")),
        None => Ok((Pins { bound: ROLES.map(pin), levels: [Level::UNKNOWN; ROLES.len()] }, convention(&binding))),
    }
}

/// The scope that has Denise's pins: the one named, or else the innermost.
fn find_pins(hierarchy: &Hierarchy, settings: &Settings) -> Result<(String, Pins, Convention), String> {
    let is_wanted =
        |name: &str| settings.scope.is_none_or(|wanted| name == wanted || name.ends_with(&format!(".{wanted}")));
    let (mut found, mut closest) = (Vec::new(), (0, None));
    for scope in
        hierarchy.all_scopes().map(|scope| &hierarchy[scope]).filter(|scope| is_wanted(&scope.full_name(hierarchy)))
    {
        let (name, known) = (
            scope.full_name(hierarchy),
            scope
                .vars(hierarchy)
                .filter_map(|var| settings.ports.direction_of(Chip::Denise, hierarchy[var].name(hierarchy)))
                .count(),
        );
        match bind(hierarchy, scope, settings.ports) {
            Ok((pins, convention)) => found.push((name, pins, convention)),
            Err(cause) if known >= closest.0 => closest = (known, Some(format!("the closest, `{name}`, {cause}"))),
            Err(_) => {}
        }
    }
    let names: Vec<String> = found.iter().map(|(name, ..)| name.clone()).collect();
    found.retain(|(name, ..)| !names.iter().any(|other| other.starts_with(&format!("{name}."))));
    match found.len() {
        1 => Ok(found.remove(0)),
        0 => Err(format!(
            "no scope has Denise's pins: {}\nhelp: name other signals for their roles in a beamlock.toml, and pass it with --config",
            closest.1.unwrap_or("none has that name".into())
        )),
        _ => Err(format!(
            "several scopes have Denise's pins ({}); pick one with --scope",
            found.iter().map(|(name, ..)| name.as_str()).collect::<Vec<_>>().join(", ")
        )),
    }
}

/// A stopped colour clock must not fill memory. This is no multiple of eight, so such a slot counts as irregular.
const MOST_TICKS: usize = 1023;

/// More edges or changes than these after the last whole slot are not the start of another.
const LONGEST_LAST_SLOT: usize = 64;

/// Gathers ticks into slots. A slot ends as the colour clock falls.
struct Framer {
    convention: Convention,
    chipset: Chipset,
    ticks: Vec<Pins>,
    /// The slot before, which waits for data that comes after its own end.
    previous: Option<Captured>,
    /// How many slots had a number of ticks other than a multiple of eight.
    irregular: u64,
    out: CaptureWriter,
}

fn color(pins: &Pins) -> u32 {
    let guns = [pin!(pins, "red"), pin!(pins, "green"), pin!(pins, "blue")].map(Option::unwrap_or_default);
    let rgb =
        guns.iter().fold(0, |rgb, (level, width)| rgb << 8 | (u128::from(level.value) << 8 >> width) as u32 & 0xff);
    if guns.iter().any(|(level, _)| level.unknown != 0) { UNDEFINED } else { rgb }
}

impl Framer {
    fn tick(&mut self, pins: &Pins) -> std::io::Result<()> {
        if self.ticks.last().is_some_and(|last| is_high(pin!(last, "cck"))) && !is_high(pin!(pins, "cck")) {
            match self.ticks.len() {
                n if n % 8 == 0 => self.slot(n / 8)?,
                _ => {
                    (self.irregular, self.previous) =
                        (self.irregular + 1, self.previous.take().map(|slot| Captured { lost: true, ..slot }))
                }
            }
            self.ticks.clear();
        }
        self.ticks.truncate(MOST_TICKS - 1);
        self.ticks.push(*pins);
        Ok(())
    }

    /// A clock that is a multiple of 28 MHz has `stride` edges a tick.
    fn slot(&mut self, stride: usize) -> std::io::Result<()> {
        let at = |tick: usize| &self.ticks[stride * (tick + 1) - 1];
        let (last, pins) = (at(7), self.convention == Convention::Pins);
        let data = pin!(last, "data_in").or(pin!(last, "data_bus")).unwrap_or_default().0;
        let answer = pin!(last, "data_out").or(pin!(last, "data_bus")).unwrap_or_default().0;
        let finish = |slot: &mut Captured| {
            slot.wire.burst |= (data.value & 0xffff) << 48;
            (slot.data_unknown, slot.answer) = (data.unknown != 0, (answer.value as u16, answer.unknown as u16));
        };
        if let Some(mut previous) = self.previous.take() {
            previous.wire.burst |= pin!(at(1), "wide_data").map_or(0, |(level, _)| level.value << 16 >> 16);
            if pins {
                finish(&mut previous);
            }
            self.out.push(&previous)?;
        }
        let (register, width) = pin!(last, "register").unwrap_or_default();
        let reg = Reg((register.value << u32::from(width <= 8)) as u16 & 0x1fe);
        let fetches = pin!(last, "display_fetch").map(|pin| is_high(Some(pin)));
        let blanked =
            |pins: &Pins| [pin!(pins, "blank"), pin!(pins, "hblank"), pin!(pins, "vblank")].into_iter().any(is_high);
        let flags = [
            (is_high(pin!(last, "strobe")), BusCycle::STROBE),
            (fetches == Some(true), BusCycle::DISPLAY_FETCH),
            (blanked(last), BusCycle::HBLANK),
        ];
        let flags = flags.into_iter().fold(0, |all, (on, flag)| if on { all | flag } else { all });
        let generation = [(pin!(last, "aga"), Chipset::Aga), (pin!(last, "ecs"), Chipset::Ecs)]
            .into_iter()
            .find(|&(pin, _)| is_high(pin));
        let chips = Chips {
            a1000: is_high(pin!(last, "a1k")),
            ..Chips::new(generation.map_or(self.chipset, |(_, chipset)| chipset), Video::Pal)
        };
        let is_in_reset = is_high(pin!(last, "reset"));
        let is_undefined = register.unknown != 0 || pin!(last, "strobe").is_some_and(|(level, _)| level.unknown != 0);
        let mut slot = Captured {
            wire: BusCycle {
                burst: 0,
                address: pin!(last, "fetch_word").map_or(0, |(level, _)| level.value as u32 & 3) << 1,
                reg,
                flags,
            },
            colors: std::array::from_fn(|tick| color(at(tick))),
            answer: (0, 0),
            chips,
            guess_fetch: fetches.is_none(),
            data_unknown: false,
            lost: is_in_reset || is_undefined,
            is_undefined: is_undefined && !is_in_reset,
        };
        if !pins {
            finish(&mut slot);
        }
        self.previous = Some(slot);
        Ok(())
    }
}

fn level(value: SignalValueRef, pin: Pin) -> Level {
    let SignalValueRef::BitVec(bits) = value else { return Level::UNKNOWN };
    let add = |level: Level, bit: char| Level {
        value: level.value << 1 | u64::from(matches!(bit, '1' | 'h')),
        unknown: level.unknown << 1 | u64::from(!matches!(bit, '0' | '1' | 'l' | 'h')),
    };
    let level = bits.iter_msb_to_lsb().map(|bit| bit.as_ascii().to_ascii_lowercase()).fold(Level::default(), add);
    Level { value: level.value ^ u64::from(pin.inverted), ..level }
}

fn stream(path: &Path, settings: &Settings) -> Result<(String, Capture), String> {
    let options = LoadOptions { multi_thread: false, remove_scopes_with_empty_name: false };
    let mut waves = wellen::stream::read_from_file(path, &options)
        .map_err(|cause| format!("not a VCD or FST file that can be read: {cause}"))?;
    let (scope, mut pins, convention) = find_pins(waves.hierarchy(), settings)?;
    let has_straps = pin!(pins, "ecs").or(pin!(pins, "aga")).is_some();
    let chipset = settings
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
    let hierarchy = waves.hierarchy();
    let stated = hierarchy
        .all_vars()
        .map(|var| &hierarchy[var])
        .find(|var| var.full_name(hierarchy) == format!("{scope}.output_latency"));
    let (stated, mut latency) = (stated.map(|var| Pin { signal: var.signal_ref(), width: 6, inverted: false }), None);
    signals.extend(stated.map(|pin| pin.signal));
    signals.sort();
    signals.dedup();
    let (mut now, mut before) = (0, pins);
    let mut changes_since_edge: usize = 0;
    let mut settle = |before: &Pins, after: &Pins| {
        let is_edge = !is_high(pin!(before, "clock")) && is_high(pin!(after, "clock"));
        changes_since_edge = if is_edge { 0 } else { changes_since_edge + 1 };
        if is_edge { framer.tick(before) } else { Ok(()) }
    };
    let changed = |time: u64, signal: SignalRef, value: SignalValueRef| {
        if std::mem::replace(&mut now, time) != time {
            settle(&std::mem::replace(&mut before, pins), &pins)?;
        }
        latency = stated.filter(|pin| pin.signal == signal).map(|pin| level(value, pin).value as u16 % 64).or(latency);
        for (pin, own) in pins.bound.iter().zip(&mut pins.levels) {
            if let Some(pin) = pin.filter(|pin| pin.signal == signal) {
                *own = level(value, pin);
            }
        }
        Ok(())
    };
    waves.stream_changes(Filter::include_signals(&signals), changed).map_err(|failure| match failure {
        StreamError::Wellen(cause) => format!("the waveform is damaged: {cause}"),
        StreamError::Callback(cause) => stored(cause),
    })?;
    let about = About {
        convention,
        latency,
        has_shared_read_bus: convention == Convention::Minimig
            && pin!(pins, "data_out").is_some()
            && !settings.ports.is_read_bus_muxed,
        has_dead_clock: framer.ticks.len().max(changes_since_edge) > LONGEST_LAST_SLOT,
    };
    let capture = framer.out.finish(about).map_err(stored)?;
    if framer.irregular > capture.slots / 100 + 2 || capture.slots == 0 {
        return Err(format!(
            "in `{scope}`, the colour clock does not fall once in eight cycles of the clock; a 28 MHz clock, or a multiple, is needed"
        ));
    }
    Ok((scope, capture))
}

/// The scope that was read, and its slots.
pub fn read(path: &Path, settings: &Settings) -> Result<(String, Capture)> {
    crate::input::open(path)?;
    // The waveform library panics on some damaged files.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| stream(path, settings)));
    std::panic::set_hook(hook);
    result
        .unwrap_or_else(|_| Err("the waveform is damaged, or is not a VCD or FST file".into()))
        .map_err(|cause| Error::input(format!("{}: {cause}", path.display())))
}
