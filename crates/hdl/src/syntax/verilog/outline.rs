//! What a text declares and uses: modules, ports, instances and packages.

use super::{Kind, Tokens};
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Inout,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    /// `None` if it depends on a parameter, a macro or a type.
    pub width: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub name: String,
    pub ports: Vec<Port>,
    /// Every name that is given a value, which its parameters are among.
    pub parameters: BTreeSet<String>,
    /// Words that stand where a module's name would in an instance. Some are only types or keywords.
    pub instantiated: BTreeSet<String>,
    /// It has ports and no logic: a black box, as vendors' tools write them.
    pub is_stub: bool,
    /// Its tokens, from `module` to `endmodule` and its label.
    pub span: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub modules: Vec<Module>,
    /// The packages and interfaces that it declares.
    pub packages: BTreeSet<String>,
    pub imported: BTreeSet<String>,
}

impl Outline {
    pub fn module(&self, name: &str) -> Option<&Module> {
        self.modules.iter().find(|module| module.name == name)
    }

    pub fn declares(&self, name: &str) -> bool {
        self.packages.contains(name) || self.module(name).is_some()
    }
}

pub fn outline(tokens: &Tokens) -> Outline {
    let mut outline = Outline::default();
    for at in (0..tokens.len()).filter(|&at| tokens.is(at, Kind::Word)) {
        let name = tokens.text(at + 1 + usize::from(matches!(tokens.text(at + 1), "automatic" | "static")));
        match tokens.text(at) {
            "module" | "macromodule" => outline.modules.push(module(tokens, at, name)),
            "package" | "interface" if starts_item(tokens, at) => {
                outline.packages.insert(name.into());
            }
            word if tokens.text(at + 1) == "::" => {
                outline.imported.insert(word.into());
            }
            _ => {}
        }
    }
    outline
}

/// False where a word that only SystemVerilog reserves is the name of a signal.
fn starts_item(tokens: &Tokens, at: usize) -> bool {
    tokens.is(at + 1, Kind::Word) && !matches!(tokens.before(at), "(" | ",")
}

fn module(tokens: &Tokens, start: usize, name: &str) -> Module {
    let is_end = |&at: &usize| matches!(tokens.text(at), "endmodule" | "module");
    let last = (start + 1..tokens.len()).find(is_end).unwrap_or(tokens.len());
    let end = match (tokens.text(last), tokens.text(last + 1)) {
        ("endmodule", ":") => last + 3,
        ("endmodule", _) => last + 1,
        _ => last,
    };
    let body = tokens.find(start, ";").min(last)..last;
    let instances = body.clone().filter(|&at| is_instance(tokens, at));
    let has_logic = body
        .clone()
        .any(|at| matches!(tokens.text(at), "=" | "<=" | "assign" | "(") && !is_in_parameter(tokens, at, body.start));
    let ports = ports(tokens, start..last);
    Module {
        name: name.into(),
        instantiated: instances.map(|at| tokens.text(at).into()).collect(),
        parameters: (start..last).filter(|&at| tokens.text(at + 1) == "=").map(|at| tokens.text(at).into()).collect(),
        is_stub: !has_logic && !ports.is_empty(),
        ports,
        span: start..end.min(tokens.len()),
    }
}

fn is_in_parameter(tokens: &Tokens, at: usize, body: usize) -> bool {
    let start = (body..at).rfind(|&before| tokens.text(before) == ";").unwrap_or(body);
    matches!(tokens.text(start + 1), "parameter" | "localparam")
}

/// `name #(…)`, `name instance (` or `name instance [`.
fn is_instance(tokens: &Tokens, at: usize) -> bool {
    let has_name = tokens.is(at + 1, Kind::Word) && matches!(tokens.text(at + 2), "(" | "[");
    tokens.is(at, Kind::Word) && (has_name || tokens.text(at + 1) == "#")
}

/// Ports in either style: declared in the header, or listed there and declared in the body.
fn ports(tokens: &Tokens, span: Range<usize>) -> Vec<Port> {
    let mut all = Vec::new();
    let mut at = span.start;
    // The declaration that is being read, and its last word so far.
    let mut direction: Option<Direction> = None;
    let mut width = Some(1);
    let mut name: Option<&str> = None;
    while at < span.end {
        let mut next = at + 1;
        match tokens.text(at) {
            "function" => next = tokens.find(at, "endfunction"),
            "task" => next = tokens.find(at, "endtask"),
            "input" => (direction, width) = (Some(Direction::Input), Some(1)),
            "output" => (direction, width) = (Some(Direction::Output), Some(1)),
            "inout" => (direction, width) = (Some(Direction::Inout), Some(1)),
            "wire" | "reg" | "logic" | "var" | "bit" | "tri" | "signed" | "unsigned" => {}
            "[" | "(" | "{" if direction.is_some() => {
                next = tokens.past_brackets(at);
                width = range_width(tokens, at + 1..next - 1).filter(|_| width == Some(1) && name.is_none());
            }
            end @ ("," | ";" | ")" | "=") => {
                if let (Some(direction), Some(name)) = (direction, name.take()) {
                    all.push(Port { name: name.trim_start_matches('\\').into(), direction, width });
                }
                if end == "=" && direction.is_some() {
                    while next < span.end && !matches!(tokens.text(next), "," | ";" | ")") {
                        next = tokens.past_brackets(next);
                    }
                }
                direction = direction.filter(|_| matches!(end, "," | "="));
            }
            word if direction.is_some() && tokens.is(at, Kind::Word) => {
                // The word before, if there is one, was a type.
                width = width.filter(|_| name.is_none());
                name = Some(word);
            }
            _ => {}
        }
        at = next;
    }
    all
}

/// The width of a range such as `8:1` or `16-1:0`.
fn range_width(tokens: &Tokens, range: Range<usize>) -> Option<u32> {
    let text: String = range.map(|at| tokens.text(at)).collect();
    let bound = |text: &str| match text.split_once('-') {
        Some((from, less)) => from.parse::<u32>().ok()?.checked_sub(less.parse().ok()?),
        None => text.parse().ok(),
    };
    let (left, right) = text.split_once(':')?;
    bound(left)?.abs_diff(bound(right)?).checked_add(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use Direction::*;

    fn ports_of(text: &str) -> Vec<(String, Direction, Option<u32>)> {
        outline(&Tokens::of(text)).modules[0].ports.iter().map(|p| (p.name.clone(), p.direction, p.width)).collect()
    }

    #[test]
    fn both_port_styles_give_the_same_ports() {
        let expected = [("a", Input, Some(8)), ("b", Input, Some(8)), ("c", Output, Some(1)), ("d", Inout, None)];
        let expected = expected.map(|(name, direction, width)| (name.to_string(), direction, width));
        let header =
            "module m #(parameter W = 2) (input wire [9-1:1] a, b, output reg c = 0, inout [W:0] d); endmodule";
        let body = "module m (a, b, c, d); input [8:1] a, b; output c; function f; input x; endfunction inout word_t d; endmodule";
        assert_eq!(ports_of(header), expected);
        assert_eq!(ports_of(body), expected);
    }

    #[test]
    fn instances_packages_and_stubs_are_found() {
        let text = "package p; endpackage
            module a (input x); parameter N = (1); endmodule : a
            module b (input interface); import q::*; a one (x); c #(1) two (); d three [1:0] (); endmodule";
        let found = outline(&Tokens::of(text));
        assert_eq!(Vec::from_iter(&found.packages), ["p"]);
        assert_eq!(Vec::from_iter(&found.imported), ["q"]);
        assert_eq!(Vec::from_iter(&found.modules[1].instantiated), ["a", "c", "d"]);
        assert_eq!((found.modules[0].is_stub, found.modules[1].is_stub), (true, false));
        assert_eq!(found.modules[0].span.end, found.modules[1].span.start);
    }
}
