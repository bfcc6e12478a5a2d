//! Writes the VHDL bench that plays a log to an entity's source.

use super::Translated;
use super::ghdl::verilog_name;
use crate::syntax::verilog::{Direction, Port};
use crate::syntax::vhdl::Words;
use std::fmt::Write;
use std::ops::Range;

const BENCH: &str = include_str!("bench.vhd");

impl Translated {
    /// The bench, with the context, the generics and the ports' types as the entity's own file has them.
    pub(super) fn bench(&self, words: &Words) -> String {
        let entity = verilog_name(&self.name);
        let is_entity = |&at: &usize| [at, at + 1, at + 2].map(|at| words.text(at)) == ["entity", &entity, "is"];
        let start = (0..words.len()).find(is_entity).unwrap_or(0);
        let clauses = (0..start).filter(|&at| matches!(words.text(at), "library" | "use"));
        let context: String = clauses.map(|at| words.quoted(at..words.find(at, &[";"]) + 1)).collect();
        let has_generics = words.text(start + 3) == "generic";
        let ports = interface(words, if has_generics { words.past_brackets(start + 4) + 2 } else { start + 4 });
        let associated =
            |items: &[Declared]| Vec::from_iter(items.iter().map(|item| format!("{0} => {0}", item.name))).join(", ");
        let generics = if has_generics { interface(words, start + 4) } else { Vec::new() };
        let generic_map = if has_generics { format!("generic map ({})", associated(&generics)) } else { String::new() };
        let constants = generics
            .iter()
            .map(|generic| format!("constant {} : {} := {};\n", generic.name, generic.kind, self.value(generic)));
        let signals =
            ports.iter().map(|port| format!("signal {} : {}{};\n", port.name, port.kind, first_value(port.kind)));
        let kind =
            |port: &Port| ports.iter().find(|own| own.name.eq_ignore_ascii_case(&port.name)).map_or("", |own| own.kind);
        let width = self.ports.iter().map(|port| port.width.unwrap_or(1)).sum::<u32>() + 1;
        let fillings = [
            context,
            constants.chain(signals).collect(),
            format!("{entity} {generic_map} port map ({})", associated(&ports)),
            width.to_string(),
            self.driving(&kind),
            self.holding(&kind),
        ];
        BENCH.split('@').zip(fillings.iter().map(String::as_str).chain([""])).flat_map(<[&str; 2]>::from).collect()
    }

    /// A generic's value, as VHDL.
    fn value(&self, generic: &Declared) -> String {
        let given = self.arguments.iter().filter_map(|argument| argument.strip_prefix("-g")?.split_once('='));
        let is_array =
            ["string", "vector", "signed"].iter().any(|end| mark(generic.kind).to_lowercase().ends_with(end));
        match given.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(generic.name)) {
            Some((_, value)) if is_array || generic.kind.contains('(') => format!("\"{}\"", value.replace('"', "\"\"")),
            Some((_, value)) => value.into(),
            None => generic.default.into(),
        }
    }

    fn driving<'a>(&self, kind: &dyn Fn(&Port) -> &'a str) -> String {
        let inputs = self.logged(Direction::Output);
        let mut text = String::new();
        // Where the entity drives a two-way port, the bench lets go.
        for (port, bits) in inputs.iter().filter(|(port, _)| port.direction == Direction::Inout) {
            let levels = format!("beamlock_own({} to {})", bits.start, bits.end - 1);
            let _ = writeln!(text, "{levels} := (others => 'Z'); {}", put(port, kind(port), &levels));
            let _ = writeln!(text, "wait for 1 ps; {levels} := {};", get(port, kind(port)));
            let _ = writeln!(
                text,
                "for at in {} to {} loop if beamlock_own(at) /= 'Z' then beamlock_in(at) := 'Z'; end if; end loop;",
                bits.start,
                bits.end - 1
            );
        }
        for is_vector in [true, false] {
            for (port, bits) in &inputs {
                if is_vector == (bits.len() > 1 || port.direction == Direction::Inout) {
                    text += &put(port, kind(port), &format!("beamlock_in({} to {})", bits.start, bits.end - 1));
                }
            }
            text += "wait for 1 ns;\n";
        }
        text
    }

    fn holding<'a>(&self, kind: &dyn Fn(&Port) -> &'a str) -> String {
        let hold = |(port, bits): (&Port, Range<u32>)| {
            let logged = format!("beamlock_out({} to {})", bits.start, bits.end - 1);
            format!("beamlock_hold(\"{}\", {}, {logged}, beamlock_count);\n", port.name, get(port, kind(port)))
        };
        self.logged(Direction::Input).into_iter().map(hold).collect()
    }
}

/// A port or a generic, as it is written.
struct Declared<'a> {
    name: &'a str,
    kind: &'a str,
    default: &'a str,
}

/// Those of the list whose bracket is at `open`.
fn interface<'a>(words: &Words<'a>, open: usize) -> Vec<Declared<'a>> {
    let mut all = Vec::new();
    let mut at = open;
    while matches!(words.text(at), "(" | ";") {
        let colon = words.find(at + 1, &[":"]);
        let kind = colon + 1 + usize::from(matches!(words.text(colon + 1), "in" | "out" | "inout" | "buffer"));
        let names = (at + 1..colon).filter(|&name| !matches!(words.text(name), "," | "signal" | "constant"));
        let assigned = words.find(kind, &[";", ")", ":="]);
        at = words.find(colon, &[";", ")"]);
        let [kind, default] = [kind..assigned, (assigned + 1).min(at)..at].map(|span| words.quoted(span));
        all.extend(names.map(|name| Declared { name: words.spelling(name), kind, default }));
    }
    all
}

/// The name of a type, without its range.
fn mark(kind: &str) -> &str {
    kind.split(['(', ' ', '\t', '\n']).next().unwrap_or_default()
}

fn is_one_of(kind: &str, marks: &[&str]) -> bool {
    marks.iter().any(|known| known.eq_ignore_ascii_case(mark(kind)))
}

const LEVELS: [&str; 2] = ["std_logic", "std_ulogic"];
const NUMBERS: [&str; 3] = ["integer", "natural", "positive"];

/// Without one, an input's first level would be an edge from `'U'`.
fn first_value(kind: &str) -> &'static str {
    match () {
        () if is_one_of(kind, &LEVELS) => " := '0'",
        () if kind.contains('(') && !is_one_of(kind, &NUMBERS) => " := (others => '0')",
        () => "",
    }
}

/// The statement that gives a port these levels.
fn put(port: &Port, kind: &str, levels: &str) -> String {
    let first = format!("{})", levels.split(" to ").next().unwrap_or_default());
    let value = match mark(kind).to_lowercase().as_str() {
        "std_logic" | "std_ulogic" => first,
        "bit" => format!("to_bit({first})"),
        "boolean" => format!("{first} = '1'"),
        "bit_vector" => format!("to_bitvector(std_ulogic_vector({levels}))"),
        _ if is_one_of(kind, &NUMBERS) => {
            format!("beamlock_number({levels}, {})", port.width == Some(32) || kind.replace(' ', "").contains("range-"))
        }
        _ => format!("{}({levels})", mark(kind)),
    };
    format!("{} <= {value};\n", port.name)
}

/// An expression for a port's levels.
fn get(port: &Port, kind: &str) -> String {
    let name = &port.name;
    if is_one_of(kind, &["bit_vector"]) {
        format!("beamlock_levels(to_stdulogicvector({name}))")
    } else if is_one_of(kind, &LEVELS) || is_one_of(kind, &NUMBERS) || is_one_of(kind, &["bit", "boolean"]) {
        format!("beamlock_bits({name}, {})", port.width.unwrap_or(1))
    } else {
        format!("beamlock_levels({name})")
    }
}
