//! The first lines of a report: what is checked, as what, and the constants that were measured.

use super::terminal::{BOLD, DIM};
use super::{count, printable};
use crate::bench::Bench;
use cosim::Target;
use cosim::calibrate::{FAMILIES, Grid};
use cosim::golden::EarlyBlanking;
use hdl::design::Design;
use hdl::ports::Convention;
use hdl::ports::binding::Bound;
use hdl::syntax::verilog::Direction;
use model::Chip;
use std::collections::BTreeSet;
use std::fmt::Write;

pub fn header(bench: &Bench) -> String {
    let mut text = format!("{BOLD}checking{BOLD:#} {}", bench.core.tree.label);
    if let Some(commit) = &bench.core.commit {
        let _ = write!(text, " at {}{}", &commit[..7], if commit.ends_with("-dirty") { " (modified)" } else { "" });
    }
    let yosys = bench.yosys_version().map_or_else(String::new, |version| format!(" and Yosys {version}"));
    let _ = writeln!(text, " with Verilator {}{yosys}", bench.builder.toolchain.version);
    let mut notes = bench.notes.clone();
    for design in bench.designs() {
        text += &chip(bench, design);
        notes.extend(design.notes.iter().filter(|note| !notes.contains(note)).cloned().collect::<Vec<_>>());
        notes.extend(races(design));
        notes.extend(design.why_no_netlist());
    }
    let all_constants = bench.constants();
    for (&target, timing) in &bench.targets {
        let has_strobe = bench.build(Chip::Denise).is_some_and(|build| build.design.binding.has("strobe"));
        let mut constants = match target {
            Target::Agnus => match timing.agnus_strobe {
                Some(slot) => format!("slots numbered from its DMA; the strobe, in slot {slot}, is not judged here"),
                None => "slots numbered from its DMA; it gives no strobe to hold that against".into(),
            },
            _ => format!("output latency {} ticks", timing.latency),
        };
        if target == Target::Denise && has_strobe {
            let _ = write!(constants, ", strobe in slot {}", timing.strobe);
        }
        if target == Target::Chipset
            && let Some((_, measured)) = bench.probe_timing(target)
            && let Some(ticks) = measured.grid.picture_after_sync(timing.latency)
        {
            let _ = write!(constants, ", X $081 comes {ticks} ticks after HSYNC begins");
        }
        if !timing.early_blanking.is_none() {
            let EarlyBlanking { line, field, until } = timing.early_blanking;
            let _ = write!(constants, ", blanking from {line} ticks early, and {field} at a field's end");
            constants.extend(until.map(|sample| format!(", until X ${:03x}", sample / 4 - 2)));
        }
        let _ = writeln!(text, "  {target:7} {constants}");
        if let Some(beam) = all_constants.get(&target)
            && target == Target::Agnus
        {
            let parity = beam.long_ntsc_lines.map(|lines| format!("; {lines} NTSC lines are long")).unwrap_or_default();
            let wait = count(beam.alignment.lead_slots, "slot");
            let _ = writeln!(text, "{DIM}          beam: the first frame waits {wait}{parity}{DIM:#}");
            text.extend(bench.probe_timing(target).map(|(_, timing)| grid(&timing.grid)));
        }
    }
    notes.iter().fold(text, |text, note| text + &format!("note: {}\n", printable(note)))
}

/// How Agnus's other parts stand to the grid, and each family of slots that is off it.
fn grid(grid: &Grid) -> String {
    let mut parts =
        vec![format!("the CPU's access comes {} its slot", if grid.has_cpu_in_slot { "in" } else { "after" })];
    if let Some((lead, change)) = grid.read_back {
        parts.push(format!("VHPOSR is {lead} slots ahead, and its line changes at {change}"));
    }
    if let Some(half_slot) = grid.hsync {
        parts.push(format!("HSYNC begins in slot {}", f32::from(half_slot) / 2.0));
    }
    let mut text = format!("{DIM}          grid: {}{DIM:#}\n", parts.join("; "));
    for (family, &offset) in FAMILIES.iter().zip(&grid.offsets).filter(|(_, offset)| **offset != 0) {
        let slots = count(usize::from(offset.unsigned_abs()), "slot");
        let _ =
            writeln!(text, "          off the grid: {family}, {slots} {}", if offset > 0 { "late" } else { "early" });
    }
    text
}

fn chip(bench: &Bench, design: &Design) -> String {
    let chipsets: Vec<String> =
        bench.chipsets(design.chip).iter().map(|chipset| chipset.name().to_uppercase()).collect();
    let bus = if design.binding.convention == Convention::Pins { "chip pins" } else { "Minimig bus" };
    let name = design.chip.name();
    let path = printable(&design.top_path);
    let mut text = format!("  {name:7} `{}` in {path}; {bus}; {}\n", design.top, chipsets.join(", "));

    let mut projects = design.projects.join(", ");
    if design.agreeing > 0 {
        projects += &format!(", and {} with the same {name}", count(design.agreeing, "other"));
    }
    // The first is the vendor's own, which says nothing by itself.
    let macros = if design.macros.len() > 1 || !projects.is_empty() { &design.macros[..] } else { &[] };
    let level = |value: i64| if value < 0 { 1 } else { value };
    let tied = design.binding.tied.iter().map(|(port, value)| format!("{port}={}", level(*value)));
    let held = design.binding.held.iter().map(|(port, held)| {
        if held.is_whole {
            format!("{port}={}", held.value)
        } else {
            format!("{port}&${:x}=${:x}", held.mask, held.value)
        }
    });
    let parameters = design.parameters.iter().map(|(name, value)| format!("{name}={value}"));
    for (label, value) in [
        ("project", projects),
        ("macros", macros.join(" ")),
        ("board", board(design)),
        ("not read", first_of(&design.board.unread)),
        ("parameters", Vec::from_iter(parameters).join(" ")),
        ("clocks", clocks(design)),
        ("tied", Vec::from_iter(held.chain(tied)).join(" ")),
        ("from the bench", invented(design)),
    ] {
        if !value.is_empty() {
            let _ = writeln!(text, "{DIM}          {label}: {}{DIM:#}", printable(&value));
        }
    }
    text
}

fn first_of(all: &BTreeSet<String>) -> String {
    let others = if all.len() > 1 { format!(", and {}", count(all.len() - 1, "other")) } else { String::new() };
    all.first().map(|first| format!("{first}{others}")).unwrap_or_default()
}

fn board(design: &Design) -> String {
    let board = &design.board;
    let roles = design.binding.bound.iter().filter(|bound| board.from_agnus.contains(bound.role.name));
    let side = board.side.iter().filter(|(_, bit)| *bit == 0).map(|(port, _)| port.as_str());
    match Vec::from_iter(roles.map(|bound| bound.port.as_str()).chain(side)).join(" ") {
        _ if board.tops.is_empty() => "no module above it was read, so the bench invents all its inputs".into(),
        ports if ports.is_empty() => format!("read up to {}", first_of(&board.tops)),
        ports => format!("read up to {}; on `chipset` it gives {ports} from Agnus", first_of(&board.tops)),
    }
}

/// The inputs whose values the board does not decide.
fn invented(design: &Design) -> String {
    let binding = &design.binding;
    let is_invented = |bound: &&Bound| {
        bound.role.direction != Direction::Output
            && !design.board.from_agnus.contains(bound.role.name)
            && binding.held.get(&bound.port).is_none_or(|held| !held.is_whole)
    };
    let ports = binding.bound.iter().filter(is_invented).map(|bound| &bound.port);
    let loose = binding
        .loose
        .iter()
        .map(|port| &port.name)
        .filter(|&name| design.board.side.iter().all(|(port, _)| port != name));
    let ports = ports.chain(loose).filter(|_| !design.board.tops.is_empty());
    Vec::from_iter(ports.cloned()).join(" ")
}

/// The clocking, if the probe had a part in it.
fn clocks(design: &Design) -> String {
    let binding = &design.binding;
    let mut all = Vec::new();
    for (role, megahertz) in [("clock", 28), ("clock14", 14), ("clock7", 7)] {
        let open = binding.of_role(role).filter(|bound| binding.open_clocks.contains(&bound.port));
        all.extend(open.map(|bound| format!("{} is {megahertz} MHz, found on the probe", bound.port)));
    }
    all.extend(binding.of_role("own_cck").map(|bound| format!("slots follow its own {}", bound.port)));
    all.extend(
        binding.starts_in_other_half.then(|| "it starts in the second half of a slot, found on the probe".into()),
    );
    all.join("; ")
}

fn races(design: &Design) -> Option<String> {
    let first = design.races.first()?;
    let path = design.sources.iter().find(|source| source.copy == *first.place.file).map_or("", |source| &source.path);
    Some(format!(
        "{} in {} taken as flip-flops; other simulators may differ (first: `{}`, {path}:{})",
        count(design.races.len(), "racy blocking assignment"),
        design.chip.name(),
        first.name,
        first.place.line
    ))
}
