//! What a file may hold, whichever macros are defined. Every branch of a conditional counts, so
//! a pre-scan only nominates files. The preprocessor then shows what they do hold.

use super::{Kind, Outline, Tokens, outline};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

#[derive(Clone, Debug, Default)]
pub struct Prescan {
    pub outline: Outline,
    /// The macros that it defines or undefines.
    pub sets: BTreeSet<String>,
    /// The macros that it tests or expands.
    pub reads: BTreeSet<String>,
    /// Those of them that a conditional tests.
    pub tests: BTreeSet<String>,
    /// The names of the files that it includes.
    pub includes: Vec<String>,
    /// It has no module or package, and declares types or constants for the files after it.
    pub is_declarations: bool,
    pub vhdl: VhdlPrescan,
}

/// A generic of a VHDL entity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Generic {
    pub name: String,
    /// The name of its type, in lower case.
    pub kind: String,
    pub width: Option<u32>,
    pub has_default: bool,
}

/// What only VHDL has. Entities and packages are in the pre-scan's outline.
#[derive(Clone, Debug, Default)]
pub struct VhdlPrescan {
    /// Entities with an architecture here, and packages with a body here.
    pub bodies: BTreeSet<String>,
    /// Entities that it instantiates, and packages that it names.
    pub uses: BTreeSet<String>,
    /// Units that it names in a library, such as `components` for `unisim.components`.
    pub from_libraries: BTreeSet<String>,
    /// Its libraries, other than `ieee` and `std`.
    pub libraries: BTreeSet<String>,
    pub generics: BTreeMap<String, Vec<Generic>>,
}

impl Prescan {
    pub fn of(text: &str) -> Self {
        let tokens = Tokens::of(text);
        let mut sets = BTreeSet::new();
        let mut reads = BTreeSet::new();
        let mut tests = BTreeSet::new();
        for at in (0..tokens.len()).filter(|&at| tokens.is(at, Kind::Directive)) {
            match &tokens.text(at)[1..] {
                "define" | "undef" => sets.insert(tokens.text(at + 1).into()),
                "ifdef" | "ifndef" | "elsif" => tests.insert(tokens.text(at + 1).into()),
                "else" | "endif" | "include" | "timescale" | "default_nettype" | "" => false,
                name => reads.insert(name.into()),
            };
        }
        reads.extend(tests.iter().cloned());
        let includes = includes(&tokens).into_iter().map(|(_, name)| name.into()).collect();
        let code = without_directives(text);
        let outline = outline(&code);
        let is_declarations = outline.modules.is_empty()
            && outline.packages.is_empty()
            && matches!(code.text(0), "typedef" | "parameter" | "localparam" | "function" | "import");
        Self { outline, sets, reads, tests, includes, is_declarations, vhdl: VhdlPrescan::default() }
    }
}

/// Each string that names an included file: its bytes, quotes and all, and the name.
pub fn includes<'a>(tokens: &Tokens<'a>) -> Vec<(Range<usize>, &'a str)> {
    let names = (1..tokens.len()).filter(|&at| tokens.before(at) == "`include" && tokens.is(at, Kind::String));
    names.map(|at| (tokens.bytes(at..at + 1), tokens.text(at).trim_matches('"'))).collect()
}

/// The tokens that are no part of a compiler directive. Uses of macros stay.
pub fn without_directives(text: &str) -> Tokens<'_> {
    let all = Tokens::of(text);
    let mut list = Vec::new();
    let mut skip_to = 0;
    for (at, &token) in all.list.iter().enumerate() {
        if token.start < skip_to {
            continue;
        }
        match all.text(at) {
            "`define" | "`timescale" | "`line" | "`pragma" => skip_to = line_end(text, token.start),
            "`ifdef" | "`ifndef" | "`elsif" | "`undef" | "`include" | "`default_nettype" => {
                skip_to = all.list.get(at + 1).map_or(text.len(), |operand| operand.end);
            }
            "`else" | "`endif" | "`resetall" | "`celldefine" | "`endcelldefine" => {}
            _ => list.push(token),
        }
    }
    Tokens { source: text, list }
}

/// Where the line that holds byte `at` ends. A backslash continues it.
fn line_end(text: &str, at: usize) -> usize {
    let mut breaks = text[at..].match_indices('\n').map(|(offset, _)| at + offset);
    breaks.find(|&end| !text[..end].ends_with('\\')).unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_branch_counts_and_no_macro_body_does() {
        let prescan = Prescan::of(
            "`include \"a.vh\"\n`define BODY module hidden; \\\n `INNER endmodule\n`undef GONE
             `ifdef X module a (input p); endmodule `elsif Y `USED `else module b; endmodule `endif // `define NO",
        );
        assert_eq!(Vec::from_iter(&prescan.sets), ["BODY", "GONE"]);
        assert_eq!(Vec::from_iter(&prescan.reads), ["INNER", "USED", "X", "Y"]);
        assert_eq!(prescan.includes, ["a.vh"]);
        assert_eq!(prescan.outline.modules.iter().map(|module| &module.name).collect::<Vec<_>>(), ["a", "b"]);
    }
}
