//! Has GHDL synthesize private copies of the sources.

use super::zeros::{self, Objects};
use crate::cache::{Cache, Key};
use crate::error::{Error, Result};
use crate::frontend::cells;
use crate::frontend::preprocess::Source;
use crate::syntax::verilog::{Edit, edited};
use crate::syntax::vhdl::{Words, prescan};
use crate::tools::Ghdl;
use crate::tools::process::{self, Scratch};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::process::Command;

/// What vendors' tools accept.
pub const LENIENT: [&str; 3] = ["-fsynopsys", "-fexplicit", "-frelaxed"];

/// The package that stands for every vendor's, as its file declares it.
const VENDOR_PACKAGE: &str = "beamlock_components";

/// GHDL writes names into its Verilog as they are. These are Verilog's keywords that VHDL leaves free.
const VERILOG_WORDS: &str = "always assign automatic buf bufif0 bufif1 casex casez cell cmos config deassign \
    defparam design disable edge endcase endconfig endfunction endgenerate endmodule endprimitive endspecify endtable \
    endtask forever fork genvar highz0 highz1 ifnone incdir include initial input instance join large liblist \
    localparam macromodule medium module negedge nmos notif0 notif1 output pmos posedge primitive pull0 pull1 pulldown \
    pullup rcmos realtime reg repeat rnmos rpmos rtran rtranif0 rtranif1 scalared small specify specparam strong0 \
    strong1 supply0 supply1 table task tran tranif0 tranif1 tri tri0 tri1 triand trior trireg uwire vectored wand \
    weak0 weak1 wire wor";

/// What a VHDL name is called in the Verilog that is made from it.
pub fn verilog_name(name: &str) -> String {
    let is_keyword = VERILOG_WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(name));
    if is_keyword { format!("{name}_vhdl") } else { name.into() }
}

/// One netlist in both languages. Its nets have the same names in each.
#[derive(Serialize, Deserialize)]
pub struct Netlists {
    pub verilog: String,
    pub vhdl: String,
    /// GHDL's flag for the VHDL that the sources are in.
    pub standard: String,
}

impl Netlists {
    fn whole(verilog: String, vhdl: String, standard: &str) -> Result<Self> {
        let last_line = |text: &str| text.trim_end().lines().last().unwrap_or_default().to_string();
        if last_line(&verilog) == "endmodule" && last_line(&vhdl) == "end rtl;" {
            Ok(Self { verilog, vhdl, standard: standard.into() })
        } else {
            Err(Error::of_tool("GHDL's netlist is cut off\nhelp: see whether the disk is full"))
        }
    }
}

impl Ghdl {
    /// The inner error is what GHDL says of the sources.
    pub fn synthesize(
        &self,
        cache: &Cache,
        sources: &[Source],
        entity: &str,
        generics: &[String],
    ) -> Result<Result<Netlists, String>> {
        // GHDL 2.0 crashes on a shared variable that has no initial value.
        let files = zeros::given_to(Objects::SharedVariables, copies(sources));
        let settings = format!("{self} {} {entity} {generics:?}", process::installed(&self.program));
        let parts = files.iter().flat_map(|(name, text)| [name.as_str(), text]);
        let synthesize = || {
            let scratch = Scratch::new()?;
            for (name, text) in files.iter() {
                scratch.write(name, text)?;
            }
            let run = |standard: &str, language: &str| {
                let mut command = scratch.command(&self.program);
                command.args(["--synth", standard]).args(LENIENT).args(["--no-formal", language]);
                command.args(generics).args(files.iter().map(|(name, _)| name)).args(["-e", &verilog_name(entity)]);
                printed(&mut command)
            };
            let mut complaints = Vec::new();
            for standard in ["--std=08", "--std=93c"] {
                match (run(standard, "--out=verilog")?, run(standard, "--out=vhdl")?) {
                    (Ok(verilog), Ok(vhdl)) => return Netlists::whole(verilog, vhdl, standard).map(Ok),
                    (Err(complaint), _) | (_, Err(complaint)) => complaints.push(complaint),
                }
            }
            // The language that the files are in has the least to complain of.
            Ok(Err(complaints.into_iter().min_by_key(|complaint| complaint.lines().count()).unwrap_or_default()))
        };
        cache.value(&Key::of(parts.chain([settings.as_str()])), synthesize, Result::is_ok)
    }
}

/// GHDL's output, or its errors without its warnings and notes.
fn printed(command: &mut Command) -> Result<Result<String, String>> {
    let limit = process::time_limit()?;
    let ended = process::run_within(command, limit)?;
    // GHDL 2.0 takes `case?` for `case` in its simulator too, so only this warning shows it.
    let ignored = ended.errors.lines().find_map(|line| line.split_once("warning: choice with meta-value is ignored"));
    if let Some((place, _)) = ignored {
        return Ok(Err(format!(
            "{place} GHDL ignores a choice that has other digits than 0 and 1\nhelp: write it with `if`, or with `std_match`"
        )));
    } else if ended.is_success() {
        return Ok(Ok(ended.out));
    }
    let is_error =
        |line: &&str| !line.contains(":warning:") && !line.contains(":note:") && !line.starts_with([' ', '\t']);
    match ended.status {
        None => Err(Error::of_tool(format!("GHDL did not finish in {} seconds", limit.as_secs()))),
        Some(status) if status.code().is_none() => Err(Error::of_tool(format!("GHDL ended with {status}"))),
        Some(_) => Ok(Err(process::first_lines(ended.errors.lines().filter(is_error))
            + "\nhelp: fix the RTL at the place named above")),
    }
}

/// The files for GHDL by name. All libraries become `work`, and a package that no source declares is
/// taken for a vendor's.
pub fn copies(sources: &[Source]) -> Vec<(String, String)> {
    let prescans: Vec<_> = sources.iter().map(|source| prescan(&source.text)).collect();
    let mut files = vec![(format!("stand_in/{VENDOR_PACKAGE}.vhd"), cells::vhdl_components().to_string())];
    for (source, own) in sources.iter().zip(&prescans).rev() {
        let words = Words::of(&source.text);
        let mut edits: Vec<Edit> = words.left_out.iter().map(|bytes| Edit::replace(bytes.clone(), "")).collect();
        let mut vendor_packages = BTreeSet::new();
        let mut is_in_library_clause = false;
        for at in 0..words.len() {
            let word = words.text(at);
            let bytes = words.bytes[at].clone();
            is_in_library_clause = word == "library" || (is_in_library_clause && word != ";");
            if own.vhdl.libraries.contains(word) && (is_in_library_clause || words.starts_selection(at)) {
                edits.push(Edit::replace(bytes, "work"));
                let unit = words.text(at + 2);
                if word != "work"
                    && !is_in_library_clause
                    && unit != "all"
                    && !prescans.iter().any(|s| s.outline.declares(unit))
                {
                    vendor_packages.insert(unit);
                }
            } else if vendor_packages.contains(word) {
                edits.push(Edit::replace(bytes, VENDOR_PACKAGE));
            } else if verilog_name(word) != word {
                edits.push(Edit::replace(bytes, verilog_name(words.spelling(at))));
            }
        }
        // GHDL reads Latin-1, and other characters can only be in comments.
        let text = edited(&source.text, edits).chars().map(|c| if c.is_ascii() { c } else { '?' }).collect();
        files.push((source.copy.clone(), text));
    }
    files
}
