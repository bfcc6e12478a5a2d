//! Cell models for vendors' cells, used where a core has no module of that name.
//!
//! A cell model models each port and parameter or refuses it, through `cells/beamlock_refuses.sv`.

use super::preprocess::Source;
use crate::syntax::verilog::{Direction, Edit, Module, Port, Tokens, Unit, edited, outline};

/// The cell by which a cell model refuses.
pub const REFUSAL: &str = "beamlock_refuses";

/// The attribute of an input that is high when nothing drives it.
pub const HIGH_WHEN_OPEN: &str = "high_when_open";

pub struct CellModel {
    pub name: &'static str,
    text: &'static str,
    /// The vendor's simulation library. Its model relies on event order and cannot be synthesized,
    /// so a file or folder of this name in the core is passed over.
    library: &'static str,
}

macro_rules! cell_model {
    ($name:literal, $library:literal) => {
        CellModel { name: $name, text: include_str!(concat!("../../cells/", $name, ".sv")), library: $library }
    };
}

const CELL_MODELS: [CellModel; 11] = [
    cell_model!("altsyncram", "altera_mf"),
    cell_model!("altddio_out", "altera_mf"),
    cell_model!("DP16KD", "ecp5u"),
    cell_model!("PDPW16KD", "ecp5u"),
    cell_model!("ODDRX1F", "ecp5u"),
    cell_model!("ODDRXE", "machxo"),
    cell_model!("VHI", "ecp5u"),
    cell_model!("VLO", "ecp5u"),
    cell_model!("SRL16E", "unisim"),
    cell_model!("MULT18X18", "unisim"),
    cell_model!("beamlock_lattice_ram", "beamlock"),
];

/// Cells that have a whole model in a library that Yosys installs.
const YOSYS_LIBRARIES: [(&str, &str); 2] = [
    (
        "xilinx",
        "BUFG IBUF IBUFG OBUF FDRE FDSE FDCE FDPE SRL16 SRLC16E SRLC32E RAM16X1S RAM16X1D RAM32X1S RAM32X1D RAM64X1S \
         RAM64X1D RAM32M RAM64M MULT18X18S",
    ),
    ("ice40", "SB_GB SB_LUT4 SB_CARRY SB_DFF SB_DFFE SB_DFFN SB_RAM40_4K SB_RAM40_4KNR SB_RAM40_4KNW SB_SPRAM256KA"),
];

pub fn cell_model(name: &str) -> Option<&'static CellModel> {
    CELL_MODELS.iter().find(|cell| cell.name == name)
}

/// A cell model's ports and parameters, by its name in any case.
pub fn module(name: &str) -> Option<Module> {
    CELL_MODELS.iter().find(|cell| cell.name.eq_ignore_ascii_case(name))?.module()
}

/// Yosys's names for the libraries whose cells these units use and do not declare.
pub fn yosys_libraries(units: &[Unit]) -> Vec<String> {
    let modules: Vec<Module> = units.iter().flat_map(|unit| outline(&unit.tokens()).modules).collect();
    let is_wanted = |cell: &str| {
        modules.iter().any(|module| module.instantiated.contains(cell))
            && modules.iter().all(|module| module.name != cell)
    };
    let wanted = YOSYS_LIBRARIES.iter().filter(|(_, cells)| cells.split_whitespace().any(is_wanted));
    wanted.map(|(family, _)| format!("+/{family}/cells_sim.v")).collect()
}

/// The inputs in a text that are high when open: each one's name, and where that ends.
fn high_inputs(text: &str) -> Vec<(&str, usize)> {
    let input = |(start, _): (usize, &str)| {
        let end = start + text[start..].find(',')?;
        Some((text[..end].rsplit(' ').next()?, end))
    };
    text.match_indices(&format!("(* {HIGH_WHEN_OPEN} *)")).filter_map(input).collect()
}

/// A unit for `read_slang`, which drops attributes. A cell model's inputs that are high when open get
/// that as their default, and an instance that names one and leaves it open gets the level.
pub fn with_default_levels(unit: &Unit) -> Unit {
    let mut edits: Vec<Edit> =
        high_inputs(unit.text()).into_iter().map(|(_, end)| Edit::insert(end, " = '1")).collect();
    let tokens = unit.tokens();
    for (start, cell) in (0..tokens.len()).filter_map(|at| Some((at, cell_model(tokens.text(at))?))) {
        let high = high_inputs(cell.text);
        for at in start..tokens.find(start, ";") {
            let is_open = (tokens.before(at), tokens.text(at + 1), tokens.text(at + 2)) == (".", "(", ")");
            if is_open && high.iter().any(|&(name, _)| name == tokens.text(at)) {
                edits.push(Edit::insert(tokens.list[at + 1].end, "'1"));
            }
        }
    }
    unit.edited(edits)
}

/// The cell models as VHDL components.
pub fn vhdl_components() -> &'static str {
    include_str!("../../cells/beamlock_components.vhd")
}

impl CellModel {
    pub fn replaces(&self, path: &str) -> bool {
        path.to_lowercase().split('/').any(|part| part.starts_with(self.library))
    }

    pub fn module(&self) -> Option<Module> {
        outline(&Tokens::of(self.text)).modules.pop()
    }
}

/// The files of these cell models.
pub fn sources(cells: impl Iterator<Item = &'static CellModel>) -> Vec<Source> {
    let source = |cell: &CellModel| Source {
        path: String::new(),
        shown: format!("beamlock's stand-in for {}", cell.name),
        copy: format!("stand_in/{}.sv", cell.name),
        text: cell.text.into(),
    };
    cells.map(source).collect()
}

/// A model whose logic reads each input through a pulled net. A pull on the port itself would make it a driver in Icarus.
fn with_pulled_inputs(text: &str) -> String {
    let tokens = Tokens::of(text);
    let high = high_inputs(text);
    let mut edits = Vec::new();
    for module in outline(&tokens).modules {
        let header_end = tokens.find(module.span.start, ";");
        for Port { name, .. } in module.ports.iter().filter(|port| port.direction == Direction::Input) {
            let level = u8::from(high.iter().any(|(input, _)| input == name));
            let net = format!("\n    tri{level} [$bits({name})-1:0] {name}_pulled = {name};");
            edits.push(Edit::insert(tokens.list[header_end].end, net));
            let uses = (header_end..module.span.end).filter(|&at| tokens.text(at) == name && tokens.before(at) != ".");
            edits.extend(uses.map(|at| Edit::insert(tokens.list[at].end, "_pulled")));
        }
    }
    edited(text, edits)
}

/// All the models as one text, whose open inputs have their levels in any simulator.
pub fn for_any_simulator() -> String {
    let texts = CELL_MODELS.iter().map(|cell| cell.text).chain([refusal_for_simulation()]);
    Vec::from_iter(texts.map(with_pulled_inputs)).join("\n")
}

/// The refusal as a simulator runs it. In a netlist it is a cell that synthesis leaves alone.
pub fn refusal_for_simulation() -> &'static str {
    include_str!("../../cells/beamlock_refuses.sv")
}
