//! What lets a simulator and synthesis read a text differently. A text that has none of it means the same to both.

use super::races::Rewriter;
use crate::syntax::verilog::{Kind, Module, Place, Tokens, Unit, lex, outline};

/// Words that only a simulator acts on as they are written.
const SIMULATORS_WORDS: [&str; 8] = ["force", "deassign", "wand", "wor", "$isunknown", "$random", "$urandom", "$time"];

#[derive(Clone, Debug)]
pub struct Hazard {
    pub place: Place,
    /// A clause, such as "`late` is set by a blocking assignment …".
    pub cause: String,
}

pub fn first_hazard(units: &[Unit]) -> Option<Hazard> {
    units.iter().filter(|unit| !unit.file.starts_with("stand_in/")).find_map(|unit| {
        let tokens = unit.tokens();
        let in_modules = outline(&tokens).modules.iter().find_map(|module| in_module(&tokens, module));
        let in_modules = in_modules.map(|(at, cause)| (tokens.list[at].start, cause));
        let (byte, cause) = in_modules.or_else(|| case_pragma(unit.text()))?;
        Some(Hazard { place: unit.place(byte).clone(), cause })
    })
}

fn in_module(tokens: &Tokens, module: &Module) -> Option<(usize, String)> {
    let rewriter = Rewriter::new(tokens, module);
    let about = |at: usize, cause: &str| (at, format!("`{}` {cause}", tokens.text(at)));
    if let Some(at) = rewriter.racing().into_iter().chain(rewriter.set_by_clocked_calls()).next() {
        return Some(about(at, "is set by a blocking assignment at a clock's edge, and is read elsewhere"));
    }
    if let Some(at) = rewriter.set_by_rival_blocks() {
        return Some(about(at, "is set by more than one block"));
    }
    let is_hazard = |&at: &usize| SIMULATORS_WORDS.contains(&tokens.text(at)) || is_promise(tokens, at);
    module.span.clone().find(is_hazard).map(|at| about(at, "means one thing to a simulator and another to synthesis"))
}

/// `unique` or `priority` with no `default`: synthesis may then do anything where no arm fits.
fn is_promise(tokens: &Tokens, at: usize) -> bool {
    let has_default = || (at..tokens.find(at, "endcase")).any(|word| tokens.text(word) == "default");
    matches!(tokens.text(at), "unique" | "unique0" | "priority")
        && (tokens.text(at + 1) == "if" || (tokens.text(at + 1).starts_with("case") && !has_default()))
}

/// It may be a comment or an attribute, and neither is a token.
fn case_pragma(text: &str) -> Option<(usize, String)> {
    let words = lex(text).into_iter().filter(|token| token.kind != Kind::Comment);
    let words = Vec::from_iter(words.map(|token| token.start..token.end));
    let mut found = ["full_case", "parallel_case"].into_iter().flat_map(|pragma| text.match_indices(pragma));
    let (at, pragma) = found.find(|(at, _)| !words.iter().any(|word| word.contains(at)))?;
    Some((at, format!("`{pragma}` is obeyed by synthesis alone")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hazard(items: &str) -> Option<String> {
        first_hazard(&[Unit::verbatim("a.sv", &format!("module m (input c); {items} endmodule"))])
            .map(|found| found.cause)
    }

    #[test]
    fn each_kind_is_found() {
        for (items, word) in [
            ("reg a, b; always @(posedge c) a = 1; always @(posedge c) b <= a;", "`a` is set by a blocking"),
            (
                "reg a, b; task t; a = 1; endtask always @(posedge c) t; always @(posedge c) b <= a;",
                "`a` is set by a b",
            ),
            ("reg a; always @(posedge c) a <= 1; always @(posedge c) a <= 0;", "`a` is set by more"),
            ("reg [1:0] a; always @(posedge c) a[0] <= 1; always @* a[1] = c;", "`a` is set by more"),
            ("always @* unique case (c) 0: a = 1; endcase", "`unique`"),
            ("always @* (* full_case *) case (c) 0: a = 1; endcase", "`full_case`"),
        ] {
            assert!(hazard(items).is_some_and(|cause| cause.contains(word)), "{items}: {:?}", hazard(items));
        }
    }

    #[test]
    fn plain_code_has_none() {
        for items in [
            "reg t, q, is_full_case; always @(posedge c) begin t = 1; q <= t; end",
            "reg q; function f(input x); reg t; t = x; f = t; endfunction always @(posedge c) q <= f(q);",
            "reg [1:0] a; always @(posedge c) a[0] <= 1; always @(posedge c) a[1] <= 0;",
            "always @* unique case (c) 0: a = 1; default: a = 0; endcase",
        ] {
            assert_eq!(hazard(items), None, "{items}");
        }
    }
}
