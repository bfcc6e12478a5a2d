//! What a file declares and uses: modules, ports, instances and packages.

use super::{Kind, Stream};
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
}

#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    pub ports: Vec<Port>,
    /// Its tokens in the stream.
    pub span: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub modules: Vec<Module>,
    /// The packages and interfaces that it declares.
    pub packages: BTreeSet<String>,
    /// Words that stand where a module's name would in an instance. Some are only types or keywords.
    pub instantiated: BTreeSet<String>,
    pub imported: BTreeSet<String>,
}

impl Outline {
    pub fn declares(&self, name: &str) -> bool {
        self.packages.contains(name) || self.modules.iter().any(|module| module.name == name)
    }
}

pub fn outline(stream: &Stream) -> Outline {
    let mut outline = Outline::default();
    for at in (0..stream.len()).filter(|&at| stream.is(at, Kind::Word)) {
        let name_at = at + 1 + usize::from(matches!(stream.text(at + 1), "automatic" | "static"));
        match stream.text(at) {
            "module" | "macromodule" => {
                let end = (at + 1..stream.len())
                    .find(|&next| matches!(stream.text(next), "endmodule" | "module"))
                    .unwrap_or(stream.len());
                outline.modules.push(Module {
                    name: stream.text(name_at).into(),
                    ports: ports(stream, at..end),
                    span: at..end,
                });
            }
            "package" | "interface" => drop(outline.packages.insert(stream.text(name_at).into())),
            word if stream.text(at + 1) == "::" => drop(outline.imported.insert(word.into())),
            word if is_instance(stream, at) => drop(outline.instantiated.insert(word.into())),
            _ => {}
        }
    }
    outline
}

/// `name #(…)`, `name instance (` or `name instance [`.
fn is_instance(stream: &Stream, at: usize) -> bool {
    let declares = at > 0 && matches!(stream.text(at - 1), "module" | "macromodule");
    !declares
        && (stream.text(at + 1) == "#" || (stream.is(at + 1, Kind::Word) && matches!(stream.text(at + 2), "(" | "[")))
}

/// Ports in either style: declared in the header, or listed there and declared in the body.
fn ports(stream: &Stream, span: Range<usize>) -> Vec<Port> {
    let (mut all, mut at) = (Vec::new(), span.start);
    // The direction of the declaration that is being read, and its last word so far.
    let (mut direction, mut name): (Option<Direction>, Option<&str>) = (None, None);
    while at < span.end {
        let mut next = at + 1;
        match stream.text(at) {
            "function" => next = stream.find(at, "endfunction"),
            "task" => next = stream.find(at, "endtask"),
            "input" => direction = Some(Direction::Input),
            "output" => direction = Some(Direction::Output),
            "inout" => direction = Some(Direction::Inout),
            "[" | "(" | "{" if direction.is_some() => next = stream.past_brackets(at),
            end @ ("," | ";" | ")" | "=") => {
                all.extend(direction.zip(name.take()).map(|(direction, name)| Port { name: name.into(), direction }));
                if end == "=" && direction.is_some() {
                    while next < span.end && !matches!(stream.text(next), "," | ";" | ")") {
                        next = stream.past_brackets(next);
                    }
                }
                direction = direction.filter(|_| matches!(end, "," | "="));
            }
            word if direction.is_some() && stream.is(at, Kind::Word) => name = Some(word),
            _ => {}
        }
        at = next;
    }
    all
}
