//! The first signal inside a chip that differs between two revisions.

use super::excerpt::Excerpt;
use crate::bench::{Bench, Designs, Options};
use cosim::Crash;
use cosim::simulator::Simulators;
use hdl::mutants::Catalogue;
use hdl::simulator::Profile;
use model::{Chip, Row, Slot, TICKS_PER_SLOT};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::BufReader;
use vcd::{Command, IdCode, ScopeItem};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Divergence {
    pub scene: String,
    /// Its path in the chip, such as `sprites.first.armed`.
    pub signal: String,
    /// How many others begin to differ at the same tick.
    pub others: usize,
    pub before: String,
    pub after: String,
    /// When: the beam's line, the slot, and the tick of that slot from 0 to 7.
    pub beam: Row,
    pub slot: Slot,
    pub tick: u16,
    /// Where it is given its value, if that was found.
    pub file: Option<String>,
    pub line: Option<usize>,
}

/// One revision's waves, read a tick at a time.
struct Waves {
    parser: vcd::Parser<BufReader<std::fs::File>>,
    names: BTreeMap<String, (IdCode, u32)>,
    values: HashMap<IdCode, String>,
    /// The time up to which `values` hold.
    next: Option<u64>,
}

impl Waves {
    /// Runs the excerpt on a traced build of the chip. Both revisions get its timing, and so the same inputs.
    fn record(bench: &Bench, chip: Chip, excerpt: &Excerpt) -> Option<Self> {
        let (target, program, timing) = excerpt.stage();
        let designs = bench.designs().filter(|design| target.runs(design.chip));
        let options = Options { profile: Profile::Traced, ..bench.options.clone() };
        let traced =
            Bench::from_designs(&bench.core, &bench.builder, &options, &Designs::of(designs, vec![target])).ok()?;
        let worker = traced.worker();
        let recorded = worker.run_timed(target, program, timing).with_simulators(|mut simulators| {
            let trace = |simulators: &mut Simulators, on: bool| {
                let simulator = if chip == Chip::Denise { &mut simulators.denise } else { &mut simulators.agnus };
                simulator.as_mut().ok_or_else(|| Crash("the chip does not run".into()))?.trace(on)
            };
            trace(&mut simulators, true)?;
            simulators.feed(excerpt.lines())?;
            std::fs::File::open(trace(&mut simulators, false)?).map_err(|cause| Crash(cause.to_string()))
        });
        let mut parser = vcd::Parser::new(BufReader::new(recorded.ok()?));
        let header = parser.parse_header().ok()?;
        let core =
            header.find_scope(&["TOP", "beamlock", "core"]).or_else(|| header.find_scope(&["beamlock", "core"]))?;
        let is_numbered = |name: &str| name.trim_matches('_').parse::<u32>().is_ok();
        let names = core.items.iter().filter_map(|item| match item {
            ScopeItem::Var(var) if !is_numbered(&var.reference) => Some((var.reference.clone(), (var.code, var.size))),
            _ => None,
        });
        Some(Self { names: names.collect(), parser, values: HashMap::new(), next: Some(0) })
    }

    /// Reads the changes at the next time. Returns the signals that have changed.
    fn step(&mut self) -> Vec<IdCode> {
        let (now, mut changed) = (self.next.take(), Vec::new());
        while let Some(Ok(command)) = self.parser.next() {
            let (id, value) = match command {
                Command::Timestamp(time) if Some(time) > now => {
                    self.next = Some(time);
                    break;
                }
                Command::ChangeScalar(id, value) => (id, value.to_string()),
                Command::ChangeVector(id, value) => (id, value.to_string()),
                _ => continue,
            };
            self.values.insert(id, value);
            changed.push(id);
        }
        changed
    }

    fn value(&self, name: &str) -> String {
        let (id, width) = self.names[name];
        let bits = self.values.get(&id).map_or("0", String::as_str);
        u128::from_str_radix(bits, 2).map_or(format!("{width}'b{bits}"), |value| format!("{width}'h{value:x}"))
    }
}

/// The first time at which signals of the same name and width differ, and those signals.
fn first_difference([old, new]: &mut [Waves; 2]) -> Option<(u64, Vec<String>)> {
    let shared = new.names.iter().filter_map(|(name, &(id, width))| {
        old.names.get(name).filter(|(_, other)| *other == width).map(|&(other, _)| (name.clone(), other, id))
    });
    let shared: Vec<(String, IdCode, IdCode)> = shared.collect();
    while let Some(time) = old.next.into_iter().chain(new.next).min() {
        let changed = [&mut *old, &mut *new]
            .map(|side| BTreeSet::from_iter(if side.next == Some(time) { side.step() } else { Vec::new() }));
        let touched =
            shared.iter().filter(|(_, before, after)| changed[0].contains(before) || changed[1].contains(after));
        let differing = touched.filter(|(_, before, after)| old.values.get(before) != new.values.get(after));
        let names: Vec<String> = differing.map(|(name, ..)| name.clone()).collect();
        if !names.is_empty() {
            return Some((time, names));
        }
    }
    None
}

/// `None` if either revision gives no waves, or no signal that both have differs.
pub fn find(
    benches: [&Bench; 2],
    chip: Chip,
    excerpt: &Excerpt,
    (catalogue, new_lines): (&Catalogue, &BTreeSet<(String, usize)>),
) -> Option<Divergence> {
    let recorded = crate::pool::map(2, &benches, || (), |(), bench| Waves::record(bench, chip, excerpt));
    let mut waves: [Waves; 2] = recorded.into_iter().collect::<Option<Vec<Waves>>>()?.try_into().ok()?;
    let (time, names) = first_difference(&mut waves)?;
    // Of those that differ together, the source is on a new line, or reads none of the others.
    let places = |name: &String| {
        let drivers = catalogue.drivers(name).into_iter().map(|(site, reads)| {
            let (file, lines) = catalogue.lines(site);
            let new_line = lines.clone().find(|&line| new_lines.contains(&(file.into(), line)));
            let follows = reads.iter().any(|read| read != name && names.contains(read));
            ((new_line.is_none(), follows), file, new_line.unwrap_or(*lines.start()))
        });
        drivers.min_by_key(|&(rank, ..)| rank)
    };
    let (signal, place) = names
        .iter()
        .map(|name| (name, places(name)))
        .min_by_key(|(_, place)| (place.is_none(), place.map(|(rank, ..)| rank)))?;
    let mut slot = time as usize / TICKS_PER_SLOT;
    let line =
        excerpt.lines().iter().find(|line| slot.checked_sub(line.bus.len()).map(|later| slot = later).is_none())?;
    Some(Divergence {
        scene: excerpt.scene.clone(),
        signal: signal.clone(),
        others: names.len() - 1,
        before: waves[0].value(signal),
        after: waves[1].value(signal),
        beam: line.row,
        slot: Slot(slot as u16),
        tick: (time as usize % TICKS_PER_SLOT) as u16,
        file: place.map(|(_, file, _)| file.into()),
        line: place.map(|(.., line)| line),
    })
}
