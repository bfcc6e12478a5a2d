//! Has Yosys turn a chip's text into a netlist, checks that netlist, and writes it as Verilog.
//!
//! Yosys only elaborates, infers registers and flattens. The passes that choose a value for an
//! undefined power-on state are not run, so registers start at zero, as on an FPGA.

mod buses;
mod choice;
pub(crate) mod clocks;
mod cone;
pub(crate) mod graph;
mod lazy;
mod names;
pub(crate) mod parents;
mod read;
mod values;
mod wiring;
mod write;

pub(crate) use names::initial_values;
pub use read::Reader;
pub use wiring::{SIDE, Tap, WIRING_TOP, Wiring};

use crate::cache::Key;
use crate::error::{Error, ErrorKind, Result};
use crate::frontend::data::Data;
use crate::frontend::vhdl::{Generics, NEEDS_VARIANT};
use crate::ports::binding::Binding;
use crate::syntax::verilog::{Direction, Unit};
use crate::tools::process::{self, Scratch};
use crate::tools::{NoYosys, Tools, Yosys};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The name of the netlist's module.
pub const NETLIST_TOP: &str = "beamlock_netlist";

pub struct Request<'a> {
    pub units: &'a [Unit],
    pub top: &'a str,
    pub parameters: &'a BTreeMap<String, String>,
    pub binding: &'a Binding,
    pub data: &'a [Data],
    /// `read_verilog` stands in for a `read_slang` that is missing or fails.
    pub reader: Reader,
    /// A text that holds mutants gets a further port, and only a fast netlist.
    pub is_schema: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Netlist {
    /// The whole chip, under the user's names.
    pub plain: String,
    /// The same as Yosys's JSON, with each x still in it.
    pub(crate) graph: String,
    /// Only what reaches a compared output. Flip-flops that act only on the 7 MHz enable are on the
    /// extra input `clocks::ENABLED_CLOCK`, and a read's word is valid only while `lazy::READING` is high.
    pub fast: String,
    /// The clock port, if nothing in `fast` can notice that it falls.
    pub only_rising_clock: Option<String>,
    /// The text calls tasks such as `$fatal`, which synthesis leaves out.
    pub has_system_tasks: bool,
    /// The commands with which Yosys read the text.
    pub script: String,
    pub reader: Reader,
    /// Modules that have no model, and no way to a compared output.
    pub left_out: BTreeSet<String>,
    /// The text of each library of Yosys's that the chip takes cells from.
    pub libraries: Vec<String>,
}

impl Netlist {
    pub const ENABLED_CLOCK: &str = clocks::ENABLED_CLOCK;
    pub const READING: &str = lazy::READING;
    pub const CHOICE: &str = choice::CHOICE;
    pub const CHOICE_WIDTH: usize = choice::CHOICE_WIDTH;
}

/// Places in these messages are in the sources' copies.
#[derive(Serialize, Deserialize)]
pub enum Synthesized {
    Netlist(Netlist),
    /// Yosys is missing, cannot read the text, or is seen to misread it.
    Unreadable(String),
    /// A memory is loaded from a file that the request lacks.
    NeedsFile {
        place: String,
        name: String,
    },
    /// VHDL entities are instantiated with generics for which the text has no netlist yet.
    NeedsVariants(Vec<(String, Generics)>),
    /// The chip depends on a net with rival drivers, or on a cell that has no model.
    Refused(String),
}

pub fn synthesize(tools: &Tools, request: &Request) -> Result<Synthesized> {
    let yosys = match &tools.yosys {
        Ok(yosys) => yosys,
        Err(NoYosys::Missing(cause)) => return Ok(Synthesized::Unreadable(cause.clone())),
        Err(NoYosys::Broken(cause)) => return Err(Error::untestable(cause)),
    };
    let mut parts: Vec<String> = request.units.iter().map(Unit::with_line_directives).collect();
    parts.extend(request.data.iter().flat_map(|data| [data.name.clone(), data.source.text.to_string()]));
    parts.push(format!("{} {:?} {:?} {:?}", request.top, request.parameters, request.binding, request.is_schema));
    parts.push(format!("{yosys} {:?} {}", request.reader, process::installed(&yosys.program)));
    let make = || {
        run(yosys, request).map_err(|cause| match cause.kind() {
            ErrorKind::Untestable => Error::of_tool(format!(
                "{cause}\nhelp: run again, with room on the disk, or with more time in BEAMLOCK_TOOL_SECONDS"
            )),
            _ => cause,
        })
    };
    let is_lasting = |made: &Synthesized| {
        !matches!(made, Synthesized::Unreadable(_)) && outside_folder(request.units, request.data).is_none()
    };
    tools.cache.value(&Key::of(parts), make, is_lasting)
}

/// A string from which the text may put together the whole path of a memory's file. Yosys then reads that file
/// itself, so no key covers it.
pub fn outside_folder(units: &[Unit], data: &[Data]) -> Option<String> {
    if !units.iter().any(|unit| unit.text().contains("$readmem")) {
        return None;
    }
    let leads_outside = |name: &&str| {
        // The folders that a path can begin with. The root alone is a separator, as in {FOLDER, "/rom.hex"}.
        let mut folders = Path::new(name).ancestors().filter(|folder| folder.parent().is_some());
        !Scratch::can_hold(name) && data.iter().all(|known| known.name != *name) && folders.any(Path::is_dir)
    };
    units.iter().find_map(|unit| unit.tokens().strings().find(leads_outside).map(String::from))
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
    if request.is_schema {
        choice::connect(&mut graph);
    }
    let is_output = |bound: &&crate::ports::binding::Bound| bound.role.direction != Direction::Input;
    let mut compared: Vec<&str> =
        request.binding.bound.iter().filter(is_output).map(|bound| bound.port.as_str()).collect();
    compared.extend(request.binding.to_board.iter().map(String::as_str));
    let left_out = match cone::close(&mut graph, &compared) {
        Ok(left_out) => left_out,
        Err(cause) => return Ok(Synthesized::Refused(cause)),
    };
    let with_x = if request.is_schema { String::new() } else { graph.clone().into_json(&["init", "src"])? };
    cone::take_x_for_zero(&mut graph);
    let (plain, fast) = std::thread::scope(|scope| {
        let plain = (!request.is_schema).then(|| scope.spawn(|| write::plain(yosys, graph.clone())));
        let fast = write::fast(yosys, graph.clone(), request.binding, &compared);
        let plain = plain.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (plain.unwrap_or(Ok(Ok(String::new()))), fast)
    });
    let (plain, write::Written { text: fast, ignores_falling_edge }) = match (plain?, fast?) {
        (Ok(plain), Ok(fast)) => (plain, fast),
        (Err(cause), _) | (_, Err(cause)) => {
            return Err(Error::untestable(format!("{yosys} cannot write its netlist: {cause}")));
        }
    };
    Ok(Synthesized::Netlist(Netlist {
        plain,
        graph: with_x,
        fast,
        only_rising_clock: request
            .binding
            .of_role("clock")
            .filter(|_| ignores_falling_edge)
            .map(|bound| bound.port.clone()),
        has_system_tasks: read.has_system_tasks && !request.is_schema,
        script: read.script,
        reader: read.reader,
        left_out,
        libraries: read.libraries,
    }))
}
