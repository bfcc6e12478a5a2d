//! Has Yosys write a checked netlist as Verilog: once as it is, and once with the shortcuts.

use super::graph::Graph;
use super::{clocks, cone, lazy, names};
use crate::error::{Error, Result};
use crate::ports::Binding;
use crate::tools::Yosys;
use crate::tools::process::Scratch;

const PLAIN: &str = "\
read_json netlist.json
pmuxtree
write_verilog -attr2comment netlist.v
";

/// `-keepdc` keeps a register without an initial value from being taken for a constant.
const FAST: &str = "\
read_json netlist.json
opt_dff -keepdc -nosdff
opt_expr -keepdc; opt_merge -keepdc; opt_muxtree; opt_reduce; opt_expr -keepdc -mux_bool; opt_merge -keepdc
pmuxtree; opt_clean
write_verilog -noattr netlist.v
";

pub struct Written {
    pub text: String,
    /// The netlist proves that nothing in the text can notice the clock's falling edge.
    pub ignores_falling_edge: bool,
}

/// The inner error is Yosys's own.
fn through(yosys: &Yosys, script: &str, json: &str) -> Result<Result<String, String>> {
    let scratch = Scratch::new()?;
    scratch.write("netlist.json", json)?;
    if let Err(cause) = yosys.run(&scratch, script)?.result {
        return Ok(Err(cause));
    }
    let text = scratch.read("netlist.v")?;
    if !text.ends_with("endmodule\n") {
        return Err(Error::untestable(format!("the netlist that {yosys} wrote is cut off")));
    }
    Ok(Ok(text))
}

/// The whole chip, under the user's names.
pub fn plain(yosys: &Yosys, mut graph: Graph) -> Result<Result<String, String>> {
    names::rewire(&mut graph, true);
    through(yosys, PLAIN, &graph.into_json(&["init", "src"])?)
}

/// Only what reaches the `compared` outputs.
pub fn fast(yosys: &Yosys, mut graph: Graph, binding: &Binding, compared: &[&str]) -> Result<Result<Written, String>> {
    graph.keep_outputs(compared);
    cone::keep_only_what_reaches(&mut graph, compared);
    let ignores_falling_edge = clocks::take_shortcuts(&mut graph, binding);
    log::debug!("the netlist ignores the clock's falling edge: {ignores_falling_edge}");
    if !graph.ports.contains_key(lazy::READING) {
        let reading = graph.new_nets()();
        graph.add_input(lazy::READING, reading);
    }
    names::rewire(&mut graph, false);
    let read_word = binding.of_role("data_out").map(|bound| bound.port.as_str());
    let ports = lazy::Ports { phases: clocks::phases(binding), read_word };
    let finished = |text: String| {
        let text = if ignores_falling_edge { lazy::rewrite(&text, &ports) } else { text };
        Written { text, ignores_falling_edge }
    };
    Ok(through(yosys, FAST, &graph.into_json(&["init"])?)?.map(finished))
}
