//! What a VHDL file declares and uses. Names of units are in lower case.

use super::Words;
use crate::syntax::verilog::{Direction, Generic, Module, Port, Prescan};
use std::ops::Range;

pub fn prescan(text: &str) -> Prescan {
    let words = Words::of(text);
    let mut prescan = Prescan::default();
    prescan.vhdl.libraries.insert("work".into());
    for at in 0..words.len() {
        let name = words.text(at + 1).to_string();
        let vhdl = &mut prescan.vhdl;
        match (words.text(at), words.text(at + 2)) {
            ("entity", "is") => {
                let (ports, generics) = interface(&words, at + 3);
                vhdl.generics.insert(name.clone(), generics);
                prescan.outline.modules.push(Module { name, ports, ..Module::default() });
            }
            ("package", "is") => {
                prescan.outline.packages.insert(name);
            }
            ("package", body) if name == "body" && words.text(at + 3) == "is" => {
                vhdl.bodies.insert(body.into());
            }
            ("architecture", "of") => {
                vhdl.bodies.insert(words.text(at + 3).into());
            }
            ("library", _) => {
                let names = (at + 1..words.len()).map(|next| words.text(next)).take_while(|&word| word != ";");
                vhdl.libraries.extend(names.filter(|name| !matches!(*name, "," | "ieee" | "std")).map(String::from));
            }
            (library, unit) if words.starts_selection(at) && unit != "all" && vhdl.libraries.contains(library) => {
                vhdl.from_libraries.insert(unit.into());
            }
            ("port" | "generic", _) if name == "map" => vhdl.uses.extend(instantiated(&words, at)),
            _ => {}
        }
    }
    prescan.vhdl.uses.extend(prescan.vhdl.from_libraries.clone());
    for module in &mut prescan.outline.modules {
        module.instantiated.clone_from(&prescan.vhdl.uses);
    }
    prescan
}

/// The component or entity that stands before the `port map` or `generic map` at `at`.
fn instantiated(words: &Words, at: usize) -> Option<String> {
    let has_architecture = words.text(at.checked_sub(1)?) == ")" && words.text(at.checked_sub(3)?) == "(";
    let name = if has_architecture { at.checked_sub(4)? } else { at - 1 };
    matches!(words.text(name.checked_sub(1)?), ":" | "component" | "entity" | ".").then(|| words.text(name).into())
}

/// The ports and generics of the entity whose `is` stands before `at`.
fn interface(words: &Words, mut at: usize) -> (Vec<Port>, Vec<Generic>) {
    let mut ports = Vec::new();
    let mut generics = Vec::new();
    while matches!(words.text(at), "generic" | "port") && words.text(at + 1) == "(" {
        let end = words.past_brackets(at + 1);
        for item in items(words, at + 2..end - 1) {
            let Some(colon) = item.clone().find(|&next| words.text(next) == ":") else { continue };
            let names = (item.start..colon).filter(|&next| !matches!(words.text(next), "," | "signal" | "constant"));
            let (direction, kind) = match words.text(colon + 1) {
                "in" => (Direction::Input, colon + 2),
                "out" | "buffer" => (Direction::Output, colon + 2),
                "inout" => (Direction::Inout, colon + 2),
                _ => (Direction::Input, colon + 1),
            };
            let width = width(words, kind);
            let has_default = item.clone().any(|next| words.text(next) == ":=");
            for name in names.map(|next| words.spelling(next).to_string()) {
                match words.text(at) {
                    "port" => ports.push(Port { name, direction, width }),
                    _ => generics.push(Generic { name, kind: words.text(kind).into(), width, has_default }),
                }
            }
        }
        at = end + 1;
    }
    (ports, generics)
}

/// The parts of a list that semicolons divide.
fn items(words: &Words, list: Range<usize>) -> Vec<Range<usize>> {
    let ends = list.clone().filter(|&at| words.text(at) == ";").chain([list.end]);
    ends.scan(list.start, |start, end| Some(std::mem::replace(start, end + 1)..end)).collect()
}

/// The width of the type at `at`, if it is a bit, or a vector with plain numbers in its range.
fn width(words: &Words, at: usize) -> Option<u32> {
    match (words.text(at), words.text(at + 1), words.text(at + 5)) {
        ("std_logic" | "std_ulogic" | "bit", ..) => Some(1),
        (_, "(", ")") => {
            let [left, right] = [at + 2, at + 4].map(|bound| words.text(bound).parse::<u32>().ok());
            left?.abs_diff(right?).checked_add(1)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_ports_and_generics_are_found_in_any_case() {
        let found = prescan(
            "LIBRARY ieee, Mine; use mine.Types.all; -- entity no is
             Entity Chip IS generic (W : integer := 4; Name : string);
               PORT (clk, Rst : IN std_logic; RGA : std_logic_vector(8 downto 1); db : inout word_t := (others => 'Z'));
             end; architecture a of other is begin
               one : entity work.Sub(rtl) port map (a => '\"'); two : Part generic map (1) port map (x'length);
               -- pragma translate_off
               three : entity work.checker port map (a);
               -- pragma translate_on
             end; package body p is end;",
        );
        let ports: Vec<_> =
            found.outline.modules[0].ports.iter().map(|p| (p.name.as_str(), p.direction, p.width)).collect();
        let input = Direction::Input;
        let inout = Direction::Inout;
        assert_eq!(
            ports,
            [("clk", input, Some(1)), ("Rst", input, Some(1)), ("RGA", input, Some(8)), ("db", inout, None)]
        );
        let generics: Vec<_> =
            found.vhdl.generics["chip"].iter().map(|g| (&g.name[..], &g.kind[..], g.has_default)).collect();
        assert_eq!(generics, [("W", "integer", true), ("Name", "string", false)]);
        assert_eq!(Vec::from_iter(&found.vhdl.uses), ["part", "sub", "types"]);
        assert_eq!(Vec::from_iter(&found.vhdl.bodies), ["other", "p"]);
    }
}
