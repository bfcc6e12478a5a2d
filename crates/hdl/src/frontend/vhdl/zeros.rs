//! Gives VHDL's objects the zeros that they have in an FPGA at power-on. A simulator starts them at `'U'`.

use crate::syntax::verilog::{Edit, edited};
use crate::syntax::vhdl::Words;
use std::collections::HashMap;

/// Types refer to others this deep at most, which also ends loops.
const DEPTH: usize = 16;

const VECTORS: [&str; 4] = ["std_logic_vector", "std_ulogic_vector", "unsigned", "signed"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Objects {
    SharedVariables,
    /// Signals, variables and the outputs of entities.
    All,
}

/// For each declared type, its file and the word after its `is`. `None` if several have that name and differ.
struct Types<'a>(HashMap<&'a str, Option<(&'a Words<'a>, usize)>>);

/// The files, by name, with an initial value for each object that lacks one and whose type is known.
pub fn given_to(objects: Objects, files: Vec<(String, String)>) -> Vec<(String, String)> {
    let all = Vec::from_iter(files.iter().map(|(_, text)| Words::of(text)));
    let rewritten = |(name, text): &(String, String), words: &Words| {
        // A file's own types hide those of the others.
        let mut types = Types::of(all.iter());
        types.0.extend(Types::of([words].into_iter()).0);
        let edit = |kind: usize| {
            let end = words.find(kind, &[";", ")", ":="]);
            let is_unconstrained = VECTORS.contains(&words.text(end - 1));
            let zero = types.zero(words, kind, 0).filter(|_| words.text(end) != ":=" && !is_unconstrained)?;
            Some(Edit::insert(words.bytes[end - 1].end, format!(" := {zero}")))
        };
        (name.clone(), edited(text, declared(objects, words).into_iter().filter_map(edit).collect()))
    };
    files.iter().zip(&all).map(|(file, words)| rewritten(file, words)).collect()
}

/// Where the type of each of these objects begins.
fn declared(objects: Objects, words: &Words) -> Vec<usize> {
    let mut all = Vec::new();
    let mut at = 0;
    while at < words.len() {
        match (words.text(at), objects) {
            ("shared", _) | ("signal" | "variable", Objects::All) if words.text(at + 1) != "is" => {
                at = words.find(at, &[":", ";"]);
                all.extend((words.text(at) == ":").then_some(at + 1));
            }
            ("entity", Objects::All) if words.text(at + 2) == "is" => {
                let ports = words.find(at, &["port", "end"]) + 1;
                let is_output =
                    |&mode: &usize| words.text(mode - 1) == ":" && matches!(words.text(mode), "out" | "buffer");
                all.extend((ports..words.past_brackets(ports)).filter(is_output).map(|mode| mode + 1));
            }
            _ => {}
        }
        // What is declared within brackets is a subprogram's parameter.
        at = words.past_brackets(at).max(at + 1);
    }
    all
}

impl<'a> Types<'a> {
    fn of(files: impl Iterator<Item = &'a Words<'a>>) -> Self {
        let mut all = HashMap::new();
        let text = |(words, at): (&'a Words<'a>, usize)| words.quoted(at..words.find(at, &[";"]));
        for words in files {
            for at in (0..words.len())
                .filter(|&at| matches!(words.text(at), "type" | "subtype") && words.text(at + 2) == "is")
            {
                let new = (words, at + 3);
                let known = all.entry(words.text(at + 1)).or_insert(Some(new));
                *known = known.filter(|&known| text(known) == text(new));
            }
        }
        Self(all)
    }

    /// The zero of the type that is written at `at`.
    fn zero(&self, words: &Words, mut at: usize, depth: usize) -> Option<String> {
        while words.text(at + 1) == "." {
            at += 2;
        }
        match words.text(at) {
            _ if depth > DEPTH => None,
            "std_logic" | "std_ulogic" | "bit" => Some("'0'".into()),
            kind if kind == "bit_vector" || VECTORS.contains(&kind) => Some("(others => '0')".into()),
            "boolean" => Some("false".into()),
            "integer" | "natural" if words.text(at + 1) != "range" || matches!(words.text(at + 2), "0" | "-") => {
                Some("0".into())
            }
            "integer" | "natural" if (words.text(at + 3), words.text(at + 4)) == ("downto", "0") => Some("0".into()),
            "(" => Some(words.spelling(at + 1).into()),
            "array" if words.find(at + 2, &[",", ")"]) + 1 == words.past_brackets(at + 1) => {
                Some(format!("(others => {})", self.zero(words, words.past_brackets(at + 1) + 1, depth + 1)?))
            }
            "record" => self.record(words, at + 1, depth),
            name => (*self.0.get(name)?).and_then(|(home, at)| self.zero(home, at, depth + 1)),
        }
    }

    fn record(&self, words: &Words, mut at: usize, depth: usize) -> Option<String> {
        let mut fields = Vec::new();
        while !matches!(words.text(at), "end" | "") {
            let colon = words.find(at, &[":"]);
            let zero = self.zero(words, colon + 1, depth + 1)?;
            fields.extend((at..colon).step_by(2).map(|name| format!("{} => {zero}", words.spelling(name))));
            at = words.find(colon, &[";"]) + 1;
        }
        Some(format!("({})", fields.join(", ")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn objects_without_a_value_get_the_zero_of_their_type() {
        let package = "type state is (idle, busy); type pair is record a, b : bit; c : state; end record;";
        let text = "entity e is port (d : in bit; q : out signed(1 downto 0); open_width : out signed); end;
            type pairs is array (0 to 1) of work.p.pair; signal s : pairs; signal given : bit := '1';
            procedure p (signal parameter : out bit); shared variable v : natural; signal other : unknown;";
        let files = vec![(String::new(), package.to_string()), (String::new(), text.to_string())];
        let expected = text
            .replace("downto 0);", "downto 0) := (others => '0');")
            .replace("s : pairs", "s : pairs := (others => (a => '0', b => '0', c => idle))")
            .replace("natural", "natural := 0");
        assert_eq!(given_to(Objects::All, files.clone())[1].1, expected);
        assert_eq!(given_to(Objects::SharedVariables, files)[1].1, text.replace("natural", "natural := 0"));
    }
}
