//! Finds Denise's pins among a waveform's signals.

use crate::bench::convention;
use cosim::replay::{Capture, Scope, Waveform, Wiring};
use hdl::error::{Error, Result};
use hdl::ports::{Binding, ChipConfig};
use hdl::syntax::verilog::{Direction, Module, Port};
use model::{Chip, Chipset};
use std::collections::BTreeMap;
use std::path::Path;

/// Slots cannot be told apart without these roles.
const NEEDED: [&str; 4] = ["cck", "red", "green", "blue"];

pub struct Settings<'a> {
    pub scope: Option<&'a str>,
    pub ports: &'a ChipConfig,
    /// For a capture without chipset pins.
    pub chipset: Option<Chipset>,
}

/// The signals that have a role, as if they were ports.
fn ports(scope: &Scope, config: &ChipConfig) -> Vec<Port> {
    let mut ports = Vec::new();
    for signal in &scope.signals {
        if let Some(direction) = config.direction_of(Chip::Denise, &signal.name) {
            ports.push(Port { name: signal.name.clone(), direction, width: signal.width });
        }
    }
    ports
}

fn bind(scope: &Scope, settings: &Settings) -> Result<Wiring, String> {
    let with = |ports: Vec<Port>| Binding::new(Chip::Denise, &Module { ports, ..Module::default() }, settings.ports);
    let own = ports(scope, settings.ports);
    // An on-chip analyser does not save the clock that it samples on.
    let clock = Port { name: "clk".into(), direction: Direction::Input, width: Some(1) };
    let binding = with(own.clone()).or_else(|cause| with([own, vec![clock]].concat()).map_err(|_| cause))?;
    let mut pins = BTreeMap::new();
    for bound in &binding.bound {
        if let Some(signal) = scope.signals.iter().find(|signal| signal.name == bound.port && signal.width.is_some()) {
            pins.insert(bound.role.name, (signal.clone(), bound.inverted));
        }
    }
    if let Some(role) = NEEDED.into_iter().find(|role| !pins.contains_key(role)) {
        return Err(format!("has no signal for the role {role}"));
    }
    Ok(Wiring {
        scope: scope.path.clone(),
        pins,
        convention: convention(&binding),
        is_read_bus_muxed: settings.ports.is_read_bus_muxed,
        chipset: settings.chipset,
    })
}

/// The scope that has Denise's pins: the one named, or else the innermost.
fn find_pins(mut scopes: Vec<Scope>, settings: &Settings) -> Result<Wiring, String> {
    if let Some(wanted) = settings.scope {
        scopes.retain(|scope| scope.path == wanted || scope.path.ends_with(&format!(".{wanted}")));
    }
    let mut found: Vec<Wiring> = scopes.iter().filter_map(|scope| bind(scope, settings).ok()).collect();
    if found.iter().any(|wiring| wiring.pins.contains_key("clock")) {
        found.retain(|wiring| wiring.pins.contains_key("clock"));
    }
    let paths: Vec<String> = found.iter().map(|wiring| wiring.scope.clone()).collect();
    found.retain(|outer| !paths.iter().any(|inner| inner.starts_with(&format!("{}.", outer.scope))));
    if found.len() > 1 {
        let paths: Vec<&str> = found.iter().map(|wiring| wiring.scope.as_str()).collect();
        return Err(format!("several scopes have Denise's pins ({}); pick one with --scope", paths.join(", ")));
    }
    if let Some(only) = found.pop() {
        return Ok(only);
    }
    let reason = match scopes.iter().max_by_key(|scope| ports(scope, settings.ports).len()) {
        Some(closest) => {
            format!("the closest, `{}`, {}", closest.path, bind(closest, settings).err().unwrap_or_default())
        }
        None => "none has that name".into(),
    };
    Err(format!(
        "no scope has Denise's pins: {reason}\nhelp: name other signals for their roles in a beamlock.toml, and pass it \
         with --config"
    ))
}

fn stream(path: &Path, settings: &Settings) -> Result<(String, Capture), String> {
    let waveform = Waveform::open(path)?;
    let wiring = find_pins(waveform.scopes(), settings)?;
    let capture = waveform.capture(&wiring)?;
    Ok((wiring.scope, capture))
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
