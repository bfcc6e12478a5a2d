//! The second reading of VHDL. A run of the chip logs the ports of each entity, as GHDL's netlist has them, and GHDL's
//! simulator plays the same inputs to the source.

use super::ghdl::{LENIENT, copies, verilog_name};
use super::zeros::{self, Objects};
use crate::error::{Error, Result};
use crate::frontend::preprocess::{Source, with_real_names};
use crate::syntax::verilog::{Direction, Edit, Port, Unit, edited, outline};
use crate::syntax::vhdl::Words;
use crate::tools::Tools;
use crate::tools::process::{self, Scratch};
use std::ops::Range;
use std::path::Path;

/// An instance logs so many changes of its inputs in one run: some 80 lines of the beam, for a whole chip.
const MOST_CHANGES: usize = 300_000;

/// One entity with one set of generics.
#[derive(Clone, Debug)]
pub struct Translated {
    pub(super) name: String,
    pub(super) sources: Vec<Source>,
    /// GHDL's flags for its language and its generics.
    pub(super) standard: String,
    pub(super) arguments: Vec<String>,
    /// Its netlist's top.
    pub(super) module: String,
    pub(super) ports: Vec<Port>,
}

/// A unit in which the netlists of these entities write `MODULE.INSTANCE` files of what their ports carry.
pub fn with_port_logs(unit: &Unit, entities: &[Translated]) -> Unit {
    if entities.is_empty() {
        return unit.clone();
    }
    let tokens = unit.tokens();
    let outline = outline(&tokens);
    let log = |entity: &Translated| {
        let end = tokens.list[outline.module(&entity.module)?.span.end - 1].start;
        Some(Edit::insert(end, entity.logger()))
    };
    unit.edited(entities.iter().filter_map(log).collect())
}

impl Translated {
    /// The ports that are not of this direction, each with the places of its bits in a line of the log.
    pub(super) fn logged(&self, other: Direction) -> Vec<(&Port, Range<u32>)> {
        let mut next = 1;
        let place = |port: &Port| {
            let start = next;
            next += port.width.unwrap_or(1);
            start..next
        };
        let ports = self.ports.iter().filter(|port| port.direction != other);
        ports.clone().zip(ports.map(place)).collect()
    }

    fn logger(&self) -> String {
        let [inputs, outputs] = [Direction::Output, Direction::Input].map(|other| {
            let names = self.logged(other).into_iter().map(|(port, _)| port.name.as_str());
            Vec::from_iter(names.chain(["1'b0"])).join(", ")
        });
        let width = self.logged(Direction::Output).last().map_or(1, |(_, bits)| bits.end);
        let edges = Vec::from_iter((0..width).map(|bit| format!("edge beamlock_inputs[{bit}]"))).join(" or ");
        let module = &self.module;
        format!(
            " integer beamlock_log, beamlock_changes; wire [{width}-1:0] beamlock_inputs = {{{inputs}}}; \
             initial begin beamlock_changes = 0; beamlock_log = $fopen($sformatf(\"{module}.%m\"), \"w\"); \
                 $fstrobe(beamlock_log, \"i%b\", beamlock_inputs); end \
             always @({edges}) if (beamlock_changes < {MOST_CHANGES}) begin beamlock_changes = beamlock_changes + 1; \
                 $fdisplay(beamlock_log, \"i%b\", beamlock_inputs); $fstrobe(beamlock_log, \"o%b\", {{{outputs}}}); end "
        )
    }

    /// Plays each log of this entity in a simulator's `folder`. Returns how many lines those had.
    pub fn replay(&self, tools: &Tools, folder: &Path) -> Result<usize> {
        let ghdl = tools.ghdl().as_ref().map_err(Error::untestable)?;
        let scratch = Scratch::new()?;
        let mut files = zeros::given_to(Objects::All, copies(&self.sources));
        for (_, text) in &mut files {
            *text = with_resolved_buses(text);
        }
        let own = files.last().map_or("", |(_, text)| text);
        files.push(("beamlock_replay.vhd".into(), self.bench(&Words::of(own))));
        for (name, text) in &files {
            scratch.write(name, text)?;
        }
        let mut lines = 0;
        let prefix = format!("{}.", self.module);
        let entries = std::fs::read_dir(folder).map_err(Error::untestable)?.flatten();
        for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(&prefix)) {
            let log = std::fs::read_to_string(entry.path()).map_err(Error::untestable)?;
            lines += log.lines().count();
            scratch.write("ports.log", &log)?;
            let mut command = scratch.command(&ghdl.program);
            command.args(["-c", &self.standard]).args(LENIENT).args(files.iter().map(|(name, _)| name));
            command.args(["-r", "beamlock_replay"]);
            command.args(["--ieee-asserts=disable", "--max-stack-alloc=0", "--assert-level=failure"]);
            let ended = process::run_within(&mut command, process::time_limit()?)?;
            if !ended.is_success() || !ended.out.contains("beamlock compared") {
                return Err(Error::untestable(self.complaint(&ghdl.to_string(), &(ended.out + &ended.errors))));
            }
        }
        Ok(lines)
    }

    fn complaint(&self, ghdl: &str, printed: &str) -> String {
        let source = &self.sources[0];
        let name = &self.name;
        let Some(port) = printed.lines().find_map(|line| Some(line.split_once("beamlock differs ")?.1.trim())) else {
            let errors = printed.lines().filter(|line| !line.contains(":warning:") && !line.starts_with([' ', '\t']));
            return format!(
                "{}: {ghdl} cannot simulate `{name}`, so nothing confirms its netlist:\n{}\nhelp: fix the RTL at the place \
                 named above",
                source.shown,
                with_real_names(&self.sources, &process::first_lines(errors))
            );
        };
        let words = Words::of(&source.text);
        let mentions = || (0..words.len()).filter(|&at| verilog_name(words.text(at)).eq_ignore_ascii_case(port));
        let assignment = mentions().find(|&at| words.text(words.find(at + 1, &["<", ";", ":", ",", ")", "="])) == "<");
        format!(
            "{}:{}: `{port}` of `{name}` is not the same in the netlist of {ghdl} as in its simulation\nhelp: GHDL's \
             synthesis is known to mistake a latch, a comparison with an integer that is too wide, a wide constant \
             and a RAM that is read just after it is written; write what leads to `{port}` in another way",
            source.shown,
            words.line(assignment.or(mentions().next()).unwrap_or(0))
        )
    }
}

/// The bench is a second driver of each two-way port, which a `std_ulogic` cannot have.
fn with_resolved_buses(text: &str) -> String {
    let words = Words::of(text);
    let unresolved =
        (1..words.len()).filter(|&at| words.text(at - 1) == "inout" && words.text(at).starts_with("std_ulogic"));
    edited(
        text,
        unresolved
            .map(|at| Edit::replace(words.bytes[at].clone(), words.text(at).replace("ulogic", "logic")))
            .collect(),
    )
}
