//! Finds the constants that GHDL 2.0 loses.
//!
//! It turns a constant into zero if its width is a multiple of 32 and only its top 32 bits are set.
//! Both of its netlists then agree, so this can only be seen beside the source, and not fixed.

use crate::frontend::preprocess::Source;
use crate::syntax::vhdl::Words;

/// A sentence on a literal or an initial value that the netlist has as zero.
pub fn lost(sources: &[Source], verilog: &str) -> Option<String> {
    sources.iter().find_map(|source| {
        let words = Words::of(&source.text);
        let at = (0..words.len()).find(|&at| is_lost_literal(&words, at, verilog) || is_lost_value(&words, at, verilog))?;
        let line = source.text[..words.bytes[at].start].matches('\n').count() + 1;
        Some(format!(
            "{}:{line}: GHDL makes zero of this constant, in which only the top 32 bits are set\nhelp: use a later GHDL",
            source.copy
        ))
    })
}

fn is_at_risk(width: usize) -> bool {
    width > 32 && width.is_multiple_of(32)
}

/// The binary digits of the string or hexadecimal literal at `at`.
fn digits(words: &Words, at: usize) -> Option<String> {
    let text = words.text(at).strip_prefix('"')?.trim_end_matches('"').replace('_', "");
    match words.text(at.checked_sub(1)?) {
        "x" => text.chars().map(|digit| Some(format!("{:04b}", digit.to_digit(16)?))).collect(),
        _ => Some(text),
    }
}

fn is_lost_literal(words: &Words, at: usize, verilog: &str) -> bool {
    digits(words, at).filter(|digits| is_at_risk(digits.len())).is_some_and(|digits| {
        let zero = format!("{}'b{}", digits.len(), "0".repeat(digits.len()));
        digits.rfind('1').is_some_and(|last| last < 32) && !verilog.contains(&digits) && verilog.contains(&zero)
    })
}

/// True for a signal whose declared value has a bit set, and whose value in the netlist has none.
fn is_lost_value(words: &Words, at: usize, verilog: &str) -> bool {
    if words.text(at) != "signal" {
        return false;
    }
    let declaration = (at..words.len()).take_while(|&next| words.text(next) != ";");
    let mut value = declaration.skip_while(|&next| words.text(next) != ":=");
    if !value.any(|next| words.text(next) == "'1'" || digits(words, next).is_some_and(|digits| digits.contains('1'))) {
        return false;
    }
    // `name <= 64'b…;` for a register, and `name[3] = 8'b…;` for each word of a memory.
    let name = words.text(at + 1);
    let is_its = |line: &&str| line.trim().strip_prefix(name).is_some_and(|rest| rest.starts_with(['[', ' ']));
    let values = verilog.lines().filter(is_its).filter_map(|line| line.split_once("= ")?.1.split_once("'b"));
    let bits: String = values.map(|(_, digits)| digits.trim_end_matches(';')).collect();
    is_at_risk(bits.len()) && !bits.contains('1')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_lost(vhdl: &str, verilog: &str) -> bool {
        let source = Source { path: String::new(), shown: String::new(), copy: "a.vhd".into(), text: vhdl.into() };
        lost(&[source], verilog).is_some()
    }

    #[test]
    fn a_constant_is_lost_only_where_the_netlist_has_zero_for_it() {
        let [zeros, top] = [0u64, 1 << 63].map(|value| format!("64'b{value:064b};"));
        let literal = r#"q <= a xor x"8000_0000_0000_0000";"#;
        assert!(is_lost(literal, &zeros) && !is_lost(literal, &format!("{zeros}{top}")));
        let memory = r#"signal ram : words := (0 => x"77", others => x"00");"#;
        let words = |first: u32| format!("ram[1] = 32'b{first:032b};\nram[0] = 32'b{:032b};", 0);
        assert!(is_lost(memory, &words(0)) && !is_lost(memory, &words(0x77)));
        assert!(!is_lost("signal ram : words := (others => x\"00\");", &words(0)));
    }
}
