//! Comments that synthesis obeys and a preprocessor would drop.
//!
//! A `translate_off` region is cut out before the text is preprocessed, so that a `` `define `` in
//! it does nothing. Each pragma leaves a marker that survives preprocessing. A marker that does not
//! come out stood in a conditional that is not in force, and its pragma must be ignored.

use super::lex::{Kind, lex};
use super::{Edit, edited};
use std::collections::BTreeSet;

/// Verilator's preprocessor passes on the comments that start like this.
const MARKER: &str = "/*verilator beamlock ";

const VENDORS: [&str; 10] =
    ["synthesis", "synopsys", "pragma", "altera", "xilinx", "exemplar", "cadence", "ambit", "lattice", "synplify"];

#[derive(Clone, Debug, PartialEq, Eq)]
enum Pragma {
    Off,
    On,
    /// `full_case`, `parallel_case` or both.
    Case(String),
}

/// The words of a comment after a vendor's name, in lower case.
fn directive(comment: &str) -> Option<Vec<String>> {
    let words = comment.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let mut words = words.map(str::to_lowercase);
    VENDORS.contains(&words.next()?.as_str()).then(|| words.collect())
}

/// The text as Quartus reads it: comments between `read_comments_as_HDL on` and `off` are code.
pub fn comments_as_hdl(text: &str) -> String {
    let mut edits = Vec::new();
    let mut is_on = false;
    for token in lex(text).into_iter().filter(|token| token.kind == Kind::Comment) {
        let comment = &text[token.start..token.end];
        match directive(comment).as_deref() {
            Some([name, switch, ..]) if name == "read_comments_as_hdl" => is_on = switch == "on",
            _ if is_on && pragma(comment).is_none() => {
                edits.push(Edit::replace(token.start..token.start + 2, "  "));
                if comment.starts_with("/*") && comment[2..].ends_with("*/") {
                    edits.push(Edit::replace(token.end - 2..token.end, "  "));
                }
            }
            _ => {}
        }
    }
    edited(text, edits)
}

fn pragma(comment: &str) -> Option<Pragma> {
    let words = directive(comment)?;
    let rest = &Vec::from_iter(words.iter().map(String::as_str))[..];
    match rest {
        ["translate_off" | "synthesis_off", ..] | ["translate", "off", ..] => Some(Pragma::Off),
        ["translate_on" | "synthesis_on", ..] | ["translate", "on", ..] => Some(Pragma::On),
        _ => {
            let cases = rest.iter().copied().take_while(|word| matches!(*word, "full_case" | "parallel_case"));
            Some(cases.collect::<Vec<_>>().join(" ")).filter(|cases| !cases.is_empty()).map(Pragma::Case)
        }
    }
}

/// For a comment in either language that starts or ends a region, which of the two it does.
pub fn switches_off(comment: &str) -> Option<bool> {
    pragma(comment).filter(|found| !matches!(found, Pragma::Case(_))).map(|switch| switch == Pragma::Off)
}

/// One `translate_off` or `translate_on`: the number of its file, and its offset there.
pub type Switch = (usize, usize);

/// The text of file number `file` without its regions, and the switches in it. Conditionals inside
/// a region stay, since one may open or close outside it.
pub fn cut_regions(text: &str, file: usize, ignored: &BTreeSet<Switch>) -> (String, Vec<Switch>) {
    let mut edits = Vec::new();
    let mut switches = Vec::new();
    let mut is_off = false;
    let mut is_operand = false;
    for token in lex(text) {
        let bytes = token.start..token.end;
        let spelling = &text[token.start..token.end];
        if token.kind != Kind::Comment {
            let takes_operand = matches!(spelling, "`ifdef" | "`ifndef" | "`elsif");
            if is_off && !takes_operand && !is_operand && !matches!(spelling, "`else" | "`endif") {
                edits.push(Edit::replace(bytes, " "));
            }
            is_operand = takes_operand;
            continue;
        }
        match pragma(spelling) {
            Some(Pragma::Case(cases)) if !is_off => edits.push(Edit::replace(bytes, format!("{MARKER}{cases}*/"))),
            Some(switch @ (Pragma::Off | Pragma::On)) => {
                if !ignored.contains(&(file, token.start)) {
                    is_off = switch == Pragma::Off;
                }
                switches.push((file, token.start));
                edits.push(Edit::replace(bytes, format!("{MARKER}{file} {}*/", token.start)));
            }
            _ => {}
        }
    }
    (edited(text, edits), switches)
}

/// The edits that take the comments out of preprocessed text, but for the pragmas on cases. Adds
/// the switches whose markers came out to `in_force`.
pub fn read_markers(text: &str, in_force: &mut BTreeSet<Switch>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for token in lex(text).into_iter().filter(|token| token.kind == Kind::Comment) {
        let marked = text[token.start..token.end].strip_prefix(MARKER).unwrap_or_default().trim_end_matches("*/");
        let switch = marked.split_once(' ').and_then(|(file, at)| Some((file.parse().ok()?, at.parse().ok()?)));
        in_force.extend(switch);
        let kept = if marked.contains("_case") { format!("/* synopsys {marked} */") } else { " ".into() };
        edits.push(Edit::replace(token.start..token.end, kept));
    }
    edits
}

#[cfg(test)]
mod tests {
    use super::super::Tokens;
    use super::*;

    fn left(text: &str, ignored: &[Switch]) -> String {
        let (cut, _) = cut_regions(text, 0, &ignored.iter().copied().collect());
        assert_eq!(cut.lines().count(), text.lines().count());
        let tokens = Tokens::of(&cut);
        (0..tokens.len()).map(|at| tokens.text(at)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn quartus_reads_comments_between_its_switches() {
        let text = "a // b\n// synthesis read_comments_as_HDL on\n// c // d\n/* e\nf */ /* altera read_comments_as_HDL off */ // g";
        assert_eq!(left(&comments_as_hdl(text), &[]), "a c e f");
    }

    #[test]
    fn every_vendors_spelling_cuts_a_region() {
        for (off, on) in [
            ("// synthesis translate_off\n", "// synthesis translate_on\n"),
            ("/*synopsys translate_off*/", "/* synopsys  translate_on */"),
            ("//pragma TRANSLATE_OFF\n", "//pragma synthesis_on\n"),
            ("// altera translate off\n", "// altera translate on\n"),
        ] {
            assert_eq!(left(&format!("a {off} `define B\n b {on} c"), &[]), "a c", "{off}");
        }
    }

    #[test]
    fn prose_and_strings_are_no_pragmas() {
        assert_eq!(left("// we use synthesis translate_off\n a \"// synthesis translate_off\" b", &[]).len(), 32);
    }

    #[test]
    fn conditionals_stay_and_a_pragma_that_is_not_in_force_cuts_nothing() {
        let text = "`ifdef A /* synopsys translate_off */ `endif x `ifdef A /* synopsys translate_on */ `endif";
        assert_eq!(left(text, &[]), "`ifdef A `endif `ifdef A `endif");
        assert_eq!(left(text, &cut_regions(text, 0, &BTreeSet::new()).1), "`ifdef A `endif x `ifdef A `endif");
    }

    #[test]
    fn markers_come_back_as_switches_and_case_pragmas() {
        let text = "case (x) // synthesis full_case parallel_case\n/* pragma translate_off */";
        let (cut, switches) = cut_regions(text, 3, &BTreeSet::new());
        let mut in_force = BTreeSet::new();
        let read = edited(&cut, read_markers(&cut, &mut in_force));
        assert_eq!(read.trim(), "case (x) /* synopsys full_case parallel_case */");
        assert_eq!(Vec::from_iter(in_force), switches);
    }
}
