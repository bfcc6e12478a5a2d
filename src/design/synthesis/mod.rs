//! Has Yosys turn a chip's text into a netlist, checks that netlist, and writes it as Verilog.
//!
//! Yosys only elaborates, infers registers and flattens. The passes that choose a value for an
//! undefined power-on state are not run, so registers start at zero, as on an FPGA.

mod buses;
mod choice;
mod clocks;
mod cone;
mod graph;
mod lazy;
mod names;
mod read;
mod shadow;
#[cfg(test)]
mod tests;
mod values;
mod write;
mod yosys;

pub use choice::Weaving;
pub use yosys::Yosys;

use super::binding::Binding;
use super::data::Data;
use super::tools::Tools;
use super::verilog::{Direction, Unit};
use super::vhdl::{Generics, NEEDS_VARIANT};
use crate::cache;
use crate::error::Result;
use crate::tool::Scratch;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The name of the netlist's module.
pub const NETLIST_TOP: &str = "beamlock_netlist";

/// What a user can do about a missing netlist.
pub const INSTALL: &str =
    "to get it, install Yosys (Debian and Ubuntu: `apt-get install yosys`), or set YOSYS to its path";
pub const UPGRADE: &str = "to get it, change that, or set YOSYS to a Yosys that has `read_slang` (conda-forge has one)";

/// The sources of this folder decide what a netlist is, so they are part of its cache key.
const RECIPE: [&str; 22] = [
    include_str!("mod.rs"),
    include_str!("buses.rs"),
    include_str!("choice.rs"),
    include_str!("clocks.rs"),
    include_str!("cone.rs"),
    include_str!("graph.rs"),
    include_str!("lazy/mod.rs"),
    include_str!("lazy/items.rs"),
    include_str!("lazy/places.rs"),
    include_str!("lazy/process.rs"),
    include_str!("names.rs"),
    include_str!("read.rs"),
    include_str!("shadow/mod.rs"),
    include_str!("shadow/alarms.rs"),
    include_str!("shadow/border.rs"),
    include_str!("shadow/copy.rs"),
    include_str!("shadow/extent.rs"),
    include_str!("shadow/wiring.rs"),
    include_str!("values.rs"),
    include_str!("write.rs"),
    include_str!("yosys.rs"),
    include_str!("../cells.rs"),
];

pub struct Request<'a> {
    pub units: &'a [Unit],
    pub top: &'a str,
    pub parameters: &'a BTreeMap<String, String>,
    pub binding: &'a Binding,
    pub data: &'a [Data],
    /// A text that holds variants gets further ports, and only a fast netlist.
    pub weaving: Option<Weaving>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Netlist {
    /// The whole chip, under the user's names.
    pub plain: String,
    /// Only what reaches a compared output. Flip-flops that act only on the 7 MHz enable are on the
    /// extra input `clocks::ENABLED_CLOCK`, and a read's word is valid only while `lazy::READING` is high.
    pub fast: String,
    /// The clock port, if nothing in `fast` can notice that it falls.
    pub only_rising_clock: Option<String>,
    /// The text calls tasks such as `$fatal`, which synthesis leaves out.
    pub has_system_tasks: bool,
    /// The commands with which Yosys read the text.
    pub script: String,
    pub notes: Vec<String>,
}

impl Netlist {
    pub const ENABLED_CLOCK: &str = clocks::ENABLED_CLOCK;
    pub const READING: &str = lazy::READING;
    pub const CHOICE: &str = choice::CHOICE;
    pub const ALARMS: &str = shadow::ALARMS;
    pub const REPORTING: &str = shadow::REPORTING;
    pub const OBSERVED: &str = shadow::OBSERVED;
}

/// Places in these messages are in the sources' copies.
#[derive(Serialize, Deserialize)]
pub enum Synthesized {
    Netlist(Netlist),
    NoYosys(String),
    /// Yosys cannot read the text, or is seen to misread it.
    Unreadable(String),
    /// A memory is loaded from a file that the request lacks.
    NeedsFile {
        place: String,
        name: String,
    },
    /// VHDL entities are instantiated with generics for which the text has no netlist yet.
    NeedsVariants(Vec<(String, Generics)>),
    /// The chip depends on a cell that has no model, or through which variants cannot be watched.
    Refused(String),
}

pub fn synthesize(tools: &Tools, request: &Request) -> Result<Synthesized> {
    let yosys = match &tools.yosys {
        Ok(yosys) => yosys,
        Err(cause) => return Ok(Synthesized::NoYosys(cause.clone())),
    };
    let mut parts: Vec<String> = request.units.iter().map(Unit::with_line_directives).collect();
    parts.extend(request.data.iter().flat_map(|data| [data.name.clone(), data.source.text.to_string()]));
    parts.push(format!("{} {:?} {:?} {yosys:?}", request.top, request.parameters, request.binding));
    let key = cache::key(parts.iter().map(String::as_str).chain(RECIPE).chain([env!("CARGO_PKG_VERSION")]));
    tools.cache.value(&key, || run(yosys, request))
}

/// The entity and the generics that a cell asks for. Yosys ends a string that looks like digits with a space.
fn variant(cell: &graph::Cell) -> (String, Generics) {
    let value = |name: &String| match cell.parameter(name) {
        digits if digits.chars().all(|digit| "01xz".contains(digit)) => digits.to_string(),
        text => format!("\"{}\"", text.strip_suffix(' ').unwrap_or(text)),
    };
    let mut generics: Generics = cell.parameters.keys().map(|name| (name.clone(), value(name))).collect();
    (generics.remove("BEAMLOCK_ENTITY").unwrap_or_default().trim_matches('"').into(), generics)
}

fn run(yosys: &Yosys, request: &Request) -> Result<Synthesized> {
    let scratch = Scratch::new()?;
    let read = match read::read(yosys, &scratch, request)? {
        Ok(read) => read,
        Err(outcome) => return Ok(outcome),
    };
    let mut graph = read.graph;
    let asking = graph.cells.values().filter(|cell| cell.kind == NEEDS_VARIANT);
    let wanted: Vec<(String, Generics)> = asking.map(variant).collect();
    if !wanted.is_empty() {
        return Ok(Synthesized::NeedsVariants(wanted));
    }
    if let Some(weaving) = request.weaving {
        choice::connect(&mut graph, weaving);
    }
    let is_output = |bound: &&super::binding::Bound| bound.role.direction != Direction::Input;
    let mut compared: Vec<&str> =
        request.binding.bound.iter().filter(is_output).map(|bound| bound.port.as_str()).collect();
    let notes = match cone::close(&mut graph, &compared) {
        Ok(notes) => notes,
        Err(cone::Fault::NoModel(cause)) => return Ok(Synthesized::Refused(cause)),
        Err(cone::Fault::Conflict(cause)) => return Ok(Synthesized::Unreadable(format!("{yosys} finds that {cause}"))),
    };
    if request.weaving == Some(Weaving::Watched) {
        if let Err(cause) = shadow::add(&mut graph, request.binding, &compared) {
            return Ok(Synthesized::Refused(cause));
        }
        compared.push(shadow::ALARMS);
    }
    let (plain, fast) = std::thread::scope(|scope| {
        let plain = request.weaving.is_none().then(|| scope.spawn(|| write::plain(yosys, graph.clone())));
        let fast = write::fast(yosys, graph.clone(), request.binding, &compared);
        let plain = plain.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (plain.unwrap_or(Ok(Ok(String::new()))), fast)
    });
    let (plain, write::Written { text: fast, ignores_falling_edge }) = match (plain?, fast?) {
        (Ok(plain), Ok(fast)) => (plain, fast),
        (Err(cause), _) | (_, Err(cause)) => {
            return Ok(Synthesized::Unreadable(format!("{yosys} cannot write its netlist: {cause}")));
        }
    };
    Ok(Synthesized::Netlist(Netlist {
        plain,
        fast,
        only_rising_clock: request
            .binding
            .of_role("clock")
            .filter(|_| ignores_falling_edge)
            .map(|bound| bound.port.clone()),
        has_system_tasks: read.has_system_tasks && request.weaving.is_none(),
        script: read.script,
        notes,
    }))
}
