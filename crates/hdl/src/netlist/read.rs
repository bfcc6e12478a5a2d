//! Gets Yosys to read a chip's text, with the front end and the dialect that can.

use super::graph::Graph;
use super::{Request, Synthesized};
use crate::error::Result;
use crate::frontend::{cells, statics};
use crate::syntax::verilog::{Edit, Kind, Tokens, Trigger, Unit, outline, processes};
use crate::tools::Yosys;
use crate::tools::process::Scratch;
use serde::{Deserialize, Serialize};
use std::fmt::Write;

/// `tribuf` comes first, because `proc` takes a `z` on the way to a latch for a value that does not matter.
/// Instances lose their places, so that logic keeps only its own, unless it lies in a cell model.
const FLATTEN: &str = "\
tribuf
proc
setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy
setattr -unset src * %C A:src=stand_in?* %C %d
flatten -wb
memory_collect
opt_reduce
write_json read.json
";

/// Leaves what `read_slang` makes in the cells that `read_verilog` would have used.
const AS_READ_VERILOG: &str = "\
simplemap t:$buf
bmuxmap; bwmuxmap; demuxmap
opt_expr -keepdc; opt_dff -keepdc -nodffe -nosdff t:$aldff
";

/// A module around the top, which gives it its parameters.
const SHELL: &str = "beamlock_parameters";

/// Yosys's two front ends, which share no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reader {
    Slang,
    /// It misreads some SystemVerilog in silence.
    ReadVerilog,
}

impl Reader {
    pub fn command(self) -> &'static str {
        if self == Self::Slang { "read_slang" } else { "read_verilog" }
    }
}

pub struct Read {
    pub graph: Graph,
    pub reader: Reader,
    pub script: String,
    pub has_system_tasks: bool,
    /// The text of each library of Yosys's that the chip takes cells from.
    pub libraries: Vec<String>,
}

/// The error is any outcome but a netlist.
pub fn read(yosys: &Yosys, scratch: &Scratch, request: &Request) -> Result<Result<Read, Synthesized>> {
    let mut has_system_tasks = false;
    let units: Vec<Unit> = request.units.iter().map(|unit| synthesizable(unit, &mut has_system_tasks)).collect();
    for data in request.data.iter().filter(|data| Scratch::can_hold(&data.name)) {
        scratch.write(&data.name, &data.source.text)?;
    }
    let ports = "#(parameter WHAT = \"\") (input when, output poison)";
    scratch.write("refusal.sv", &format!("(* blackbox *) module {} {ports}; endmodule\n", cells::REFUSAL))?;
    let libraries = cells::yosys_libraries(&units);
    let slang = (request.reader == Reader::Slang && libraries.is_empty()).then(|| yosys.slang()).flatten();
    let by_slang = slang.map(|load| with_slang(yosys, scratch, request, &units, load)).transpose()?;
    let (reader, attempt) = match by_slang {
        Some(Ok(script)) => (Reader::Slang, Ok(script)),
        Some(Err(cause)) if missing_file(&cause).is_some() => (Reader::Slang, Err(cause)),
        _ => {
            log::debug!("read_slang gives {by_slang:?}");
            // A failed assertion inside slang says less than the other's complaint, and so does an unknown cell.
            let says_more = |cause: &String| !cause.starts_with("Assert") && !cause.contains("unknown module");
            let complaint = by_slang.and_then(Result::err).filter(says_more);
            let attempt = with_read_verilog(yosys, scratch, request, &units)?;
            (
                Reader::ReadVerilog,
                attempt.map_err(|own| complaint.filter(|_| missing_file(&own).is_none()).unwrap_or(own)),
            )
        }
    };
    let script = match attempt {
        Ok(script) => script,
        Err(cause) => {
            let unreadable = || Synthesized::Unreadable(format!("{yosys} cannot read it ({cause})"));
            return Ok(Err(missing_file(&cause).unwrap_or_else(unreadable)));
        }
    };
    let libraries =
        (0..libraries.len()).map(|number| scratch.read(&format!("library{number}.v"))).collect::<Result<_>>()?;
    Ok(Ok(Read { graph: Graph::from_json(&scratch.read("read.json")?)?, reader, script, has_system_tasks, libraries }))
}

/// A unit without the assertions and system tasks that synthesis ignores and Yosys would reject.
fn synthesizable(unit: &Unit, has_system_tasks: &mut bool) -> Unit {
    let tokens = unit.tokens();
    let mut edits = Vec::new();
    for process in outline(&tokens).modules.iter().flat_map(|module| processes(&tokens, module)) {
        for assertion in process.assertions {
            let is_item =
                process.trigger == Trigger::Assertion && !matches!(tokens.before(assertion.start), ")" | "else");
            edits.push(Edit::replace(tokens.bytes(assertion), if is_item { "" } else { "begin end" }));
        }
        for statement in process.statements {
            let name = tokens.text(statement.start);
            if name.starts_with('$') && !name.starts_with("$readmem") {
                *has_system_tasks = true;
                edits.push(Edit::replace(tokens.bytes(statement), "begin end"));
            }
        }
    }
    unit.edited(edits)
}

/// A `.v` file is Verilog-2005 unless that fails. Gives the script that worked, or Yosys's error.
fn with_read_verilog(
    yosys: &Yosys,
    scratch: &Scratch,
    request: &Request,
    units: &[Unit],
) -> Result<Result<String, String>> {
    for unit in units {
        scratch.write(&unit.file, &statics::for_read_verilog(unit).with_line_directives())?;
    }
    let mut as_system_verilog: Vec<bool> = units.iter().map(|unit| unit.is_system_verilog).collect();
    // The check of every instance's ports also stops at an unknown cell, which may be of no account.
    let mut checks_ports = true;
    loop {
        let mut script = "read_verilog refusal.sv\n".to_string();
        for (unit, &is_system_verilog) in units.iter().zip(&as_system_verilog) {
            let _ =
                writeln!(script, "read_verilog -defer{} {}", if is_system_verilog { " -sv" } else { "" }, unit.file);
        }
        for (number, library) in cells::yosys_libraries(units).iter().enumerate() {
            let _ =
                writeln!(script, "read_verilog -defer -nooverwrite {library}\nwrite_file library{number}.v {library}");
        }
        script += &hierarchy(scratch, request, checks_ports)?;
        script += FLATTEN;
        let ran = yosys.run(scratch, &script)?;
        let cause = match ran.result {
            Ok(()) => match misread_name(&ran.log, units) {
                None => return Ok(Ok(script)),
                Some(cause) => return Ok(Err(cause)),
            },
            Err(cause) if checks_ports && cause.contains("is not part of the design") => {
                log::info!("reading {} again with its unknown cells left open: {cause}", request.top);
                checks_ports = false;
                continue;
            }
            Err(cause) => cause,
        };
        let untried = |&at: &usize| !as_system_verilog[at] && units[at].is_named_in(&cause);
        match (0..units.len()).find(untried).filter(|_| missing_file(&cause).is_none()) {
            Some(at) => {
                log::info!("reading {} again as SystemVerilog: {cause}", units[at].file);
                as_system_verilog[at] = true;
            }
            None => return Ok(Err(cause)),
        }
    }
}

/// The commands that elaborate the top. Only an instance can give a parameter any kind of value.
fn hierarchy(scratch: &Scratch, request: &Request, checks_ports: bool) -> Result<String> {
    let values: Vec<String> = request.parameters.iter().map(|(name, value)| format!(".{name}({value})")).collect();
    let values = if values.is_empty() { String::new() } else { format!("#({})", values.join(", ")) };
    scratch.write("parameters.v", &format!("module {SHELL}; {} {values} core (); endmodule\n", request.top))?;
    let check = if checks_ports { " -check" } else { "" };
    Ok(format!(
        "read_verilog -defer parameters.v\nhierarchy{check} -top {SHELL}\ndelete {SHELL}\nhierarchy -auto-top\n"
    ))
}

fn with_slang(
    yosys: &Yosys,
    scratch: &Scratch,
    request: &Request,
    units: &[Unit],
    load: &str,
) -> Result<Result<String, String>> {
    let mut script =
        format!("{load}read_slang --threads 1 --single-unit --compat vcs --ignore-timing --ignore-assertions");
    let _ = write!(script, " --allow-use-before-declare --top {}", request.top);
    for (name, value) in request.parameters {
        let _ = write!(script, " -G {name}={value}");
    }
    for unit in units {
        scratch.write(&unit.file, &cells::with_default_levels(unit).with_line_directives())?;
        let _ = write!(script, " {}", unit.file);
    }
    script += " refusal.sv\n";
    script += AS_READ_VERILOG;
    script += FLATTEN;
    Ok(yosys.run(scratch, &script)?.result.map(|()| script))
}

/// The outcome for an error of `$readmemh` or `$readmemb`, as either front end words it.
fn missing_file(cause: &str) -> Option<Synthesized> {
    let (place, rest) = cause.split_once("Can not open file ").or(cause.split_once("failed to open file "))?;
    let name = rest.get(1..)?.split(['`', '\'']).next()?;
    let place = place.trim_end_matches("error: ").trim_end_matches([':', ' ']);
    Some(Synthesized::NeedsFile { place: place.into(), name: name.into() })
}

/// Yosys makes a new, undriven wire of any name that it does not know, such as a typing error or a
/// path into another module. The language allows that only in a connection and after `assign`.
fn misread_name(log: &str, units: &[Unit]) -> Option<String> {
    log.lines().find_map(|line| {
        let (place, rest) = line.split_once(" Warning: Identifier `\\")?;
        let name = rest.strip_suffix("' is implicitly declared.")?;
        let may_be_implicit = units.iter().filter(|unit| unit.is_named_in(place)).any(|unit| {
            let tokens = unit.tokens();
            (0..tokens.len()).any(|at| tokens.text(at) == name && can_declare(&tokens, at))
        });
        (!may_be_implicit).then(|| format!("{place} it does not know the name `{name}`"))
    })
}

/// True if token `at` is in an instance's connections, or on the left of a continuous assignment.
fn can_declare(tokens: &Tokens, at: usize) -> bool {
    let start = (0..at).rfind(|&before| tokens.text(before) == ";").map_or(0, |end| end + 1);
    let mut words = (start..at).map(|before| tokens.text(before));
    if words.clone().any(|word| word == "assign") {
        return tokens.text(at + 1) == "=" || !words.any(|word| word == "=");
    }
    let is_whole = matches!(tokens.before(at), "(" | "," | "{") && matches!(tokens.text(at + 1), ")" | "," | "}");
    let has_instance = (start..at).any(|name| {
        tokens.is(name, Kind::Word)
            && tokens.text(name + 1) == "("
            && !matches!(tokens.text(name), "if" | "case" | "for")
    });
    is_whole && has_instance && !words.any(|word| matches!(word, "=" | "<=" | "always" | "@"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_misread(name: &str, items: &str) -> bool {
        let log = format!("a.v:1: Warning: Identifier `\\{name}' is implicitly declared.");
        misread_name(&log, &[Unit::verbatim("a.v", &format!("module m; {items} endmodule"))]).is_some()
    }

    #[test]
    fn only_connections_and_assign_may_declare_a_net() {
        for items in ["assign n = 1;", "assign {a, n} = 2;", "sub s (.p(n));", "sub #(1) s (a, n);", "not (n, a);"] {
            assert!(!is_misread("n", items), "{items}");
        }
        for items in ["assign a = n;", "wire a = f(n);", "always @* if (n) a = 1;", "assign a = {b, n};"] {
            assert!(is_misread("n", items), "{items}");
        }
        assert!(is_misread("s.n", "sub t (.p(s.n));"));
    }

    #[test]
    fn tasks_and_assertions_go_and_memories_are_still_loaded() {
        let text = "module m; initial $readmemh(F, a); always @* if (x) $fatal(1); else assert (y) else $stop;
            one: assert property (x); if (BAD) $error(\"stays\"); endmodule";
        let mut has_system_tasks = false;
        let unit = synthesizable(&Unit::verbatim("a.sv", text), &mut has_system_tasks);
        assert_eq!(
            unit.text().split_whitespace().collect::<Vec<_>>().join(" "),
            "module m; initial $readmemh(F, a); always @* if (x) begin end else begin end if (BAD) $error(\"stays\"); endmodule"
        );
        assert!(has_system_tasks);
    }
}
