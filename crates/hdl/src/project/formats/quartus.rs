//! Quartus's `.qsf` and `.qip`, and the Tcl files that they source. The Tcl is not run.

use super::Item;

/// The kinds of file that synthesis reads. Others, such as test benches and black boxes, it does not.
const SOURCES: [&str; 9] = [
    "VERILOG_FILE",
    "SYSTEMVERILOG_FILE",
    "VERILOG_INCLUDE_FILE",
    "VHDL_FILE",
    "SOURCE_FILE",
    "QIP_FILE",
    "SOURCE_TCL_SCRIPT_FILE",
    "HEX_FILE",
    "MIF_FILE",
];

pub(super) fn items(text: &str) -> Vec<Item> {
    let mut items = Vec::new();
    for line in text.replace("\r\n", "\n").replace("\\\n", " ").lines() {
        let words = words(line);
        let Some(item) = item(&words) else { continue };
        // Either flag also ends an earlier assignment of that value.
        if words.iter().any(|word| word == "-disable" || word == "-remove") {
            items.retain(|earlier| *earlier != item);
        } else {
            items.push(item);
        }
    }
    items
}

/// `set_global_assignment -name VERILOG_FILE [file join $::quartus(qip_path) name.v]` and the like.
fn item(words: &[String]) -> Option<Item> {
    match words.first()?.as_str() {
        "source" => return Some(Item::File(path(&words[1..]))),
        "set_global_assignment" => {}
        _ => return None,
    }
    let at = words.iter().position(|word| word == "-name")?;
    let rest = words.get(at + 2..)?;
    let value = &rest[..rest.iter().position(|word| word.starts_with('-')).unwrap_or(rest.len())];
    match words[at + 1].to_uppercase().as_str() {
        "VERILOG_MACRO" => Some(Item::Define(value.join(" ").replace("\\\"", "\""))),
        "SEARCH_PATH" => Some(Item::IncludeDir(path(value))),
        kind => SOURCES.contains(&kind).then(|| Item::File(path(value))),
    }
}

/// The words of a Tcl command, without their quotes, braces and brackets.
fn words(line: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut word = String::new();
    let mut closer = None;
    for c in line.chars() {
        match (c, closer) {
            (_, Some(end)) if c == end && !word.ends_with('\\') => closer = None,
            (_, Some(_)) => word.push(c),
            ('"', None) => closer = Some('"'),
            ('{', None) => closer = Some('}'),
            (';', None) => break,
            (' ' | '\t' | '[' | ']', None) => words.push(std::mem::take(&mut word)),
            (_, None) => word.push(c),
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

/// The variable in a `file join` is the folder of the list itself.
fn path(words: &[String]) -> String {
    let parts = words.iter().map(|word| word.replace("$::quartus(qip_path)", "."));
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
        assert_eq!(items(text), expected);
    }

    #[test]
    fn disabled_and_removed_assignments_are_left_out() {
        let lines = ["-name VERILOG_MACRO A=1 -disable", "-name VERILOG_FILE a.v", "-remove -name VERILOG_FILE a.v"];
        let text = lines.map(|line| format!("set_global_assignment {line}\r\n")).concat();
        assert_eq!(items(&text), []);
    }

    #[test]
    fn a_line_may_go_on_after_either_kind_of_line_end() {
        for end in ["\n", "\r\n"] {
            let text = format!("set_global_assignment \\{end} -name VERILOG_MACRO A=1{end}");
            assert_eq!(items(&text), [Item::Define("A=1".into())], "{end:?}");
        }
    }
}
