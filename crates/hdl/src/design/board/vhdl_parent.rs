//! What an instance in VHDL is given, as far as that is written in literals. No more of such a parent is read.

use crate::netlist::parents::Given;
use crate::ports::Held;
use crate::syntax::verilog::Module;
use crate::syntax::vhdl::Words;

/// `None` unless the text has one instance of `child`, whose generics are all named and literal.
pub fn given_to(text: &str, child: &Module) -> Option<Given> {
    let words = Words::of(text);
    let after_name = |at: usize| if words.text(at + 1) == "(" { words.past_brackets(at + 1) } else { at + 1 };
    let names = (0..words.len()).filter(|&at| words.text(at).eq_ignore_ascii_case(&child.name));
    let instances = Vec::from_iter(names.map(after_name).filter(|&at| words.text(at + 1) == "map"));
    let [mut at] = instances[..] else { return None };
    let mut given = Given::default();
    while words.text(at + 1) == "map" {
        let mut start = at + 3;
        while words.text(start - 1) != ")" && start < words.len() {
            let end = words.find(start, &[",", ")"]);
            let is_named = (words.text(start + 1), words.text(start + 2)) == ("=", ">");
            let value = literal(&(start + 3..end).map(|at| words.text(at)).collect::<String>()).filter(|_| is_named);
            let is_it = |name: &&String| name.trim_start_matches('\\').eq_ignore_ascii_case(words.text(start));
            if words.text(at) == "generic" {
                let name = child.parameters.iter().find(is_it).map_or(words.spelling(start), String::as_str);
                given.parameters.insert(name.into(), value?.verilog());
            } else if let (Some(port), Some(Literal::Bits { width, value })) =
                (child.ports.iter().map(|port| &port.name).find(is_it), value)
            {
                given.constants.insert(port.clone(), Held { mask: u64::MAX >> (64 - width), value, is_whole: true });
            }
            start = end + 1;
        }
        at = start;
    }
    Some(given)
}

enum Literal {
    Integer(i32),
    Bits { width: u32, value: u64 },
}

impl Literal {
    fn verilog(&self) -> String {
        match self {
            Self::Integer(value) => value.to_string(),
            Self::Bits { width, value } => format!("{width}'h{value:x}"),
        }
    }
}

fn literal(text: &str) -> Option<Literal> {
    let (digits, bits) = match text {
        "true" | "false" => return Some(Literal::Integer((text == "true").into())),
        _ if text.starts_with("x\"") => (text[1..].trim_matches('"'), 4),
        _ if text.starts_with(['"', '\'']) => (text.trim_matches(['"', '\'']), 1),
        _ => return text.parse().ok().map(Literal::Integer),
    };
    let width = u32::try_from(digits.len() * bits).ok().filter(|&width| width <= 64)?;
    Some(Literal::Bits { width, value: u64::from_str_radix(digits, 1 << bits).ok()? })
}
