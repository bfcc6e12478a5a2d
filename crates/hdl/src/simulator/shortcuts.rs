//! The bench's shortcuts that reach into Verilator's model. Each is taken only if the generated
//! C++ is seen to have the shape that it relies on.

use crate::design::Design;
use std::fs;
use std::path::Path;

const ROOT_HEADER: &str = "Vbeamlock___024root.h";
/// A model whose modules have all been inlined has no other headers.
const HEADERS: [&str; 4] = ["Vbeamlock.h", "Vbeamlock__Syms.h", "Vbeamlock__pch.h", ROOT_HEADER];
/// How members are declared that are nothing but their bytes.
#[rustfmt::skip]
const PLAIN_TYPES: [&str; 10] =
    ["VL_IN", "VL_OUT", "CData", "SData", "IData", "QData", "VlWide<", "VlTriggerVec<", "struct {", "};"];
/// How `eval()` does its work in Verilator 5.006 to 5.048. In 5.052, that loop is in the runtime.
const BARE_EVAL: &str = "Vbeamlock___024root___eval(&(vlSymsp->TOP));";

/// The macros for `bench.cpp`, as `NAME=value`. `generated` is the folder of a netlist's C++.
pub fn macros(design: &Design, generated: &Path) -> Vec<String> {
    let header = fs::read_to_string(generated.join(ROOT_HEADER)).unwrap_or_default();
    let mut files = fs::read_dir(generated).into_iter().flatten().flatten().map(|file| file.file_name());
    let is_one_module = files.all(|name| name.to_str().is_some_and(|n| !n.ends_with(".h") || HEADERS.contains(&n)));
    let mut macros = Vec::new();
    let last_levels = last_levels(&header).filter(|_| design.ignores_falling_edge());
    macros.extend(last_levels.iter().map(|variables| format!("BEAMLOCK_LAST_LEVELS={variables}")));
    if let Some(name) = first_variable(&header)
        && is_one_module
    {
        macros.push(format!("BEAMLOCK_STATE={name}"));
        if fs::read_to_string(generated.join("Vbeamlock.cpp")).is_ok_and(|model| model.contains(BARE_EVAL)) {
            macros.push("BEAMLOCK_BARE_EVAL=1".into());
        }
    }
    macros
}

/// The variables in which Verilator remembers the clocks' last levels, as `a = b = `, if a falling
/// edge can be replaced by clearing them: its schedule must wait for nothing but their rising edges.
fn last_levels(header: &str) -> Option<String> {
    let words = header.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let remembered: Vec<&str> = words.filter(|word| word.starts_with("__Vtrig") && word.contains("prev")).collect();
    let is_clock = |name: &&str| {
        ["TOP__clock", "TOP__enabled_clock", "TOP__bus_clock"]
            .iter()
            .any(|clock| name.trim_end_matches("__0").ends_with(clock))
    };
    let only_rising = !remembered.is_empty() && remembered.iter().all(is_clock);
    only_rising.then(|| remembered.iter().map(|name| format!("root.{name} = ")).collect())
}

/// The model's first variable, if all from there up to `vlSymsp` can be copied as bytes.
fn first_variable(header: &str) -> Option<&str> {
    let (_, rest) = header.split_once("// DESIGN SPECIFIC STATE")?;
    let (state, _) = rest.split_once("// INTERNAL VARIABLES\n    Vbeamlock__Syms*")?;
    let mut members = state.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    let is_plain = |line: &str| PLAIN_TYPES.iter().any(|name| line.trim_start_matches("VlUnpacked<").starts_with(name));
    let first = members.clone().find(|&line| line != "struct {")?.strip_prefix("VL_IN8(")?.split(',').next()?;
    members.all(is_plain).then_some(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(members: &str) -> String {
        format!("// DESIGN SPECIFIC STATE\n{members}\n// INTERNAL VARIABLES\n    Vbeamlock__Syms* const vlSymsp;")
    }

    #[test]
    fn only_plain_bytes_are_taken_for_the_state() {
        let plain = "struct {\nVL_IN8(clock,0,0);\n};\nVlUnpacked<IData/*31:0*/, 256> palette;";
        assert_eq!(first_variable(&header(plain)), Some("clock"));
        for other in ["std::string name;", "VlUnpacked<std::string, 2> names;", "VlQueue<CData> queue;"] {
            assert_eq!(first_variable(&header(&format!("{plain}\n{other}"))), None, "{other}");
        }
        assert_eq!(first_variable(&header("CData/*0:0*/ early;\nVL_IN8(clock,0,0);")), None);
    }

    #[test]
    fn a_falling_edge_is_kept_if_anything_but_the_clocks_is_waited_for() {
        let clock = "CData __Vtrigrprev__TOP__clock;";
        assert_eq!(last_levels(clock).unwrap(), "root.__Vtrigrprev__TOP__clock = ");
        assert_eq!(last_levels(&format!("{clock} CData __Vtrigrprev__TOP__core__DOT__reset;")), None);
    }
}
