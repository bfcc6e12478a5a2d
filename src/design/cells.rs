//! Stand-ins for vendors' cells, used where a core has no module of that name.
//!
//! A stand-in models each port and parameter or refuses it, through `rtl/primitives/beamlock_refuses.sv`.

use super::preprocess::Source;
use super::tree::file_name;

/// The cell by which a stand-in refuses.
pub const REFUSAL: &str = "beamlock_refuses";

/// The attribute of an input that is high when nothing drives it.
pub const HIGH_WHEN_OPEN: &str = "high_when_open";

pub struct StandIn {
    pub name: &'static str,
    text: &'static str,
    /// The vendor's simulation library. Its model relies on event order and cannot be synthesized,
    /// so a copy of it in the core is passed over.
    library: &'static str,
}

const STAND_INS: [StandIn; 1] =
    [StandIn { name: "altsyncram", text: include_str!("../../rtl/primitives/altsyncram.sv"), library: "altera_mf" }];

pub fn stand_in(name: &str) -> Option<&'static StandIn> {
    STAND_INS.iter().find(|cell| cell.name == name)
}

impl StandIn {
    pub fn replaces(&self, path: &str) -> bool {
        file_name(path).to_lowercase().starts_with(self.library)
    }
}

/// The files of these stand-ins.
pub fn sources(cells: impl Iterator<Item = &'static StandIn>) -> Vec<Source> {
    let source = |cell: &StandIn| Source {
        path: String::new(),
        shown: format!("beamlock's stand-in for {}", cell.name),
        copy: format!("stand_in/{}.sv", cell.name),
        text: cell.text.into(),
    };
    cells.map(source).collect()
}

/// The refusal as a simulator runs it. In a netlist it is a cell that synthesis leaves alone.
pub fn refusal_for_simulation() -> &'static str {
    include_str!("../../rtl/primitives/beamlock_refuses.sv")
}
