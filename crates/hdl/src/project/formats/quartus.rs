//! Quartus's `.qsf` and `.qip`, and the Tcl files that they source. The Tcl is not run.

use super::{Item, tcl};

/// The kinds of file that synthesis reads. Others, such as test benches and black boxes, it does not.
const SOURCES: [&str; 7] =
    ["VERILOG_FILE", "SYSTEMVERILOG_FILE", "VERILOG_INCLUDE_FILE", "VHDL_FILE", "SOURCE_FILE", "HEX_FILE", "MIF_FILE"];

/// Bodies that nest deeper than this are refused.
const DEPTH: usize = 32;

pub(super) fn items(text: &str) -> Result<Vec<Item>, String> {
    script(&text.replace("\r\n", "\n").replace("\\\n", " "), 0)
}

/// Any word in braces of a command that is not known may be a body, which may or may not run.
fn script(text: &str, depth: usize) -> Result<Vec<Item>, String> {
    if depth > DEPTH {
        return Err(format!("its braces nest deeper than the limit of {DEPTH}"));
    }
    let mut items = Vec::new();
    let mut is_sure = depth == 0;
    for command in tcl::commands(text) {
        let words = tcl::words(command);
        let Some(item) = item(&words) else {
            for body in words.iter().filter_map(|word| tcl::braced(word)) {
                items.extend(script(body, depth + 1)?);
            }
            let may_return = command.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == "return");
            is_sure &= !may_return || matches!(words.first(), Some(&"proc" | &"set_global_assignment"));
            continue;
        };
        if !is_sure {
            items.push(Item::Conditional(item.into()));
        } else if words.iter().any(|&word| word == "-disable" || word == "-remove") {
            // Either flag also ends an earlier assignment of that value.
            items.retain(|earlier| *earlier != item);
        } else {
            items.push(item);
        }
    }
    Ok(items)
}

/// `set_global_assignment -name VERILOG_FILE [file join $::quartus(qip_path) name.v]` and the like.
fn item(words: &[&str]) -> Option<Item> {
    match *words.first()? {
        "source" => return Some(Item::Script(path(&words[1..]))),
        "set_global_assignment" => {}
        _ => return None,
    }
    let at = words.iter().position(|&word| word == "-name")?;
    let rest = words.get(at + 2..)?;
    let value = &rest[..rest.iter().position(|word| word.starts_with('-')).unwrap_or(rest.len())];
    match tcl::unquoted(words[at + 1]).to_uppercase().as_str() {
        "VERILOG_MACRO" => {
            let text = Vec::from_iter(value.iter().map(|word| tcl::unquoted(word))).join(" ");
            let define = Item::Define(text.replace("\\\"", "\""));
            let is_computed =
                value.len() > 1 || value.iter().any(|word| tcl::braced(word).is_none() && word.contains('$'));
            Some(if is_computed { Item::Conditional(define.into()) } else { define })
        }
        "TOP_LEVEL_ENTITY" => Some(Item::Top(path(value))),
        "SEARCH_PATH" => Some(Item::IncludeDir(path(value))),
        "QIP_FILE" | "SOURCE_TCL_SCRIPT_FILE" => Some(Item::Script(path(value))),
        kind => SOURCES.contains(&kind).then(|| Item::File(path(value))),
    }
}

/// The variable in a `file join` is the folder of the list itself.
fn path(words: &[&str]) -> String {
    let parts = words.iter().map(|word| tcl::unquoted(word).replace("$::quartus(qip_path)", "."));
    let parts: Vec<String> = parts.filter(|word| word != "file" && word != "join" && !word.starts_with('$')).collect();
    parts.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sources_macros_and_folders_are_read_and_the_rest_is_not() {
        let text = r#"
            set_global_assignment -library "work" -name VERILOG_FILE [file join $::quartus(qip_path) "my rtl/a.v"]
            set_global_assignment -name verilog_file rtl\b.v -hdl_version Verilog_2001 ;# why
            # set_global_assignment -name VERILOG_MACRO "OFF=1"
            set_global_assignment -name VERILOG_MACRO "W=8'hff"
            set_global_assignment -name VERILOG_MACRO {F="a b"}
            set_global_assignment -name SEARCH_PATH inc
            set_global_assignment -name MISC_FILE a_bb.v
            set_global_assignment -name EDA_TEST_BENCH_FILE tb.v -section_id tb"#;
        let expected = [
            Item::File("./my rtl/a.v".into()),
            Item::File(r"rtl\b.v".into()),
            Item::Define("W=8'hff".into()),
            Item::Define("F=\"a b\"".into()),
            Item::IncludeDir("inc".into()),
        ];
        assert_eq!(items(text).unwrap(), expected);
    }

    #[test]
    fn what_may_not_run_or_is_computed_is_conditional() {
        let set = "set_global_assignment -name VERILOG_MACRO";
        let define = |text: &str| Item::Define(text.into());
        let maybe = |text: &str| Item::Conditional(define(text).into());
        let text = format!(
            "{set} A; {set} B\nif {{$x}} {{ {set} C }} else {{\n # {set} D\n foreach y $z {{{set} E}}\n}}\n\
             {set} \"F=$f\"\nproc p {{}} {{ return 1 }}\n{set} {{G=$time}}\nif {{$x}} return\n{set} H"
        );
        let expected = [define("A"), define("B"), maybe("C"), maybe("E"), maybe("F=$f"), define("G=$time"), maybe("H")];
        assert_eq!(items(&text).unwrap(), expected);
        assert!(items(&"if {".repeat(100)).unwrap_err().contains("limit"));
    }

    #[test]
    fn disabled_and_removed_assignments_are_left_out() {
        let lines = ["-name VERILOG_MACRO A=1 -disable", "-name VERILOG_FILE a.v", "-remove -name VERILOG_FILE a.v"];
        let text = lines.map(|line| format!("set_global_assignment {line}\r\n")).concat();
        assert_eq!(items(&text).unwrap(), []);
    }

    #[test]
    fn a_line_may_go_on_after_either_kind_of_line_end() {
        for end in ["\n", "\r\n"] {
            let text = format!("set_global_assignment \\{end} -name VERILOG_MACRO A=1{end}");
            assert_eq!(items(&text).unwrap(), [Item::Define("A=1".into())], "{end:?}");
        }
    }
}
