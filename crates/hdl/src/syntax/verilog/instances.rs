//! The instances in a module.

use super::{Kind, Module, Tokens, processes};
use std::ops::Range;

/// Words that can stand where an instance has its module or its name, and are neither.
const KEYWORDS: [&str; 32] = [
    "assign",
    "begin",
    "end",
    "else",
    "if",
    "for",
    "case",
    "casez",
    "casex",
    "generate",
    "endgenerate",
    "endcase",
    "default",
    "function",
    "endfunction",
    "task",
    "endtask",
    "wire",
    "always",
    "always_comb",
    "initial",
    "and",
    "nand",
    "or",
    "nor",
    "xor",
    "xnor",
    "not",
    "buf",
    "bufif0",
    "bufif1",
    "property",
];

/// One statement that instantiates a module, once or more.
pub struct Instance<'a> {
    pub module: &'a str,
    /// The first, if it has several.
    pub name: &'a str,
    pub has_parameters: bool,
    /// What stands inside the brackets after its name.
    pub connections: Range<usize>,
    /// From the module's name to the semicolon.
    pub tokens: Range<usize>,
}

pub fn instances<'a>(tokens: &Tokens<'a>, module: &Module) -> Vec<Instance<'a>> {
    let procedural = Vec::from_iter(processes(tokens, module).iter().map(|process| process.tokens()));
    let body = tokens.find(module.span.start, ";")..module.span.end;
    let items = body.filter(|at| !procedural.iter().any(|span| span.contains(at)));
    items.filter_map(|at| instance(tokens, at)).collect()
}

fn instance<'a>(tokens: &Tokens<'a>, start: usize) -> Option<Instance<'a>> {
    let is_name = |at: usize| tokens.is(at, Kind::Word) && !KEYWORDS.contains(&tokens.text(at));
    let is_label = tokens.before(start) == ":" && matches!(tokens.before(start - 1), "begin" | "end");
    let has_parameters = tokens.text(start + 1) == "#";
    let name = if has_parameters { tokens.past_brackets(start + 2) } else { start + 1 };
    if !is_name(start) || !is_name(name) || is_label {
        return None;
    }
    let open = if tokens.text(name + 1) == "[" { tokens.past_brackets(name + 1) } else { name + 1 };
    (tokens.text(open) == "(").then(|| Instance {
        module: tokens.text(start),
        name: tokens.text(name),
        has_parameters,
        connections: open + 1..tokens.past_brackets(open) - 1,
        tokens: start..tokens.find_outside_brackets(open, ";") + 1,
    })
}

impl Instance<'_> {
    /// Its own tokens, and those of each `defparam` statement in `module` that is about it.
    pub fn with_defparams(&self, tokens: &Tokens, module: &Module) -> Vec<Range<usize>> {
        let starts =
            module.span.clone().filter(|&at| tokens.text(at) == "defparam" && tokens.text(at + 1) == self.name);
        starts.map(|at| at..tokens.find(at, ";") + 1).chain([self.tokens.clone()]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::outline;
    use super::*;

    #[test]
    fn instances_are_told_from_all_that_looks_like_one() {
        let tokens = Tokens::of(
            "module m #(parameter P = 1) (input a); one first (a); two #(.P(f(1))) second [1:0] (.a), third (a);
             function word_t f(input x); endfunction wire #1 b = (a); and gate (c, a, b); word_t words [2];
             if (P) begin : label if (P) three fourth (); end else if (a) always @* t x (a); endmodule",
        );
        let found = instances(&tokens, &outline(&tokens).modules[0]);
        let names = Vec::from_iter(found.iter().map(|instance| (instance.module, instance.name)));
        assert_eq!(names, [("one", "first"), ("two", "second"), ("three", "fourth")]);
        assert!(tokens.spelling(found[1].tokens.clone()).ends_with("third (a);"));
    }
}
