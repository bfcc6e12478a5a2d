//! Quartus's ways of filling a memory: the attribute `ram_init_file`, and its `.mif` and Intel HEX files.

use crate::syntax::verilog::{Edit, Kind, Tokens, edited, lex};
use std::fmt::Write;

const ATTRIBUTE: &str = "ram_init_file";

/// Far more than any block RAM has.
const MOST_WORDS: u64 = 1 << 20;

/// The text with an `initial $readmemh` after each memory that has the attribute, in a comment or in `(* *)`.
pub fn with_loads(text: &str) -> String {
    if !text.contains(ATTRIBUTE) {
        return text.into();
    }
    let tokens = Tokens::of(text);
    let comments = Vec::from_iter(lex(text).into_iter().filter(|token| token.kind == Kind::Comment));
    let load = |(byte, _): (usize, &str)| {
        let next = tokens.list.partition_point(|token| token.end <= byte);
        let comment = comments.iter().find(|comment| (comment.start..comment.end).contains(&byte));
        let is_directive = |start: usize| text[start + 2..byte].split_whitespace().next() == Some("synthesis");
        if tokens.list.get(next)?.start <= byte || comment.is_some_and(|comment| !is_directive(comment.start)) {
            return None;
        }
        // A comment follows its declaration, and an attribute stands before it.
        let end = if comment.is_some() && tokens.before(next) == ";" { next - 1 } else { tokens.find(next, ";") };
        let start = (0..end).rfind(|&at| tokens.text(at) == ";").map_or(0, |at| at + 1);
        let mut words = (start..end).filter(|&at| tokens.is(at, Kind::Word) && tokens.text(at + 1) == "[");
        let name = tokens.text(words.next_back()?);
        let file = text[byte..].split('"').nth(1)?;
        Some(Edit::insert(tokens.list.get(end)?.end, format!(" initial $readmemh(\"{file}\", {name});")))
    };
    edited(text, text.match_indices(ATTRIBUTE).filter_map(load).collect())
}

/// A file in one of Quartus's formats as `$readmemh` takes it. Any other stays as it is. The error names the fault.
pub fn for_readmemh(name: &str, text: &str) -> Result<String, String> {
    let words = if name.to_lowercase().ends_with(".mif") && text.to_uppercase().contains("CONTENT") {
        mif(text)?
    } else if text.trim_start().starts_with(':') {
        intel_hex(text)?
    } else {
        return Ok(text.into());
    };
    let mut lines = String::new();
    for (address, word) in words {
        let _ = writeln!(lines, "@{address:x} {word:x}");
    }
    Ok(lines)
}

fn mif(text: &str) -> Result<Vec<(u64, u128)>, String> {
    let lines = text.lines().map(|line| line.split("--").next().unwrap_or_default());
    let text: String = Vec::from_iter(lines).join(" ").to_uppercase().split('%').step_by(2).collect();
    let (header, content) = text.split_once("CONTENT").ok_or("it has no CONTENT")?;
    let setting = |key: &str| {
        let mut pairs = header.split(';').filter_map(|pair| pair.split_once('='));
        pairs.find(|(name, _)| name.trim() == key).map_or("", |(_, value)| value.trim())
    };
    let number = |digits: &str, key: &str| {
        let radix = match setting(key) {
            "BIN" => 2,
            "OCT" => 8,
            "DEC" | "UNS" => 10,
            _ => 16,
        };
        i128::from_str_radix(digits.trim(), radix).map_err(|_| format!("`{}` is no number in its {key}", digits.trim()))
    };
    let width: u32 = setting("WIDTH").parse().ok().filter(|&width| width < 128).ok_or("its WIDTH is not 1 to 127")?;
    let address = |digits: &str| {
        let address = u64::try_from(number(digits, "ADDRESS_RADIX")?).ok().filter(|&address| address < MOST_WORDS);
        address.ok_or(format!("its address `{}` is past the limit of {MOST_WORDS} words", digits.trim()))
    };
    let mut words = std::collections::BTreeMap::new();
    for (place, values) in
        content.trim_start().trim_start_matches("BEGIN").split(';').filter_map(|row| row.split_once(':'))
    {
        let values = values.split_whitespace().map(|digits| Ok(number(digits, "DATA_RADIX")? as u128 % (1 << width)));
        let values = values.collect::<Result<Vec<u128>, String>>()?;
        match place.trim().trim_matches(['[', ']']).split_once("..") {
            Some((first, last)) => words.extend((address(first)?..=address(last)?).zip(values.into_iter().cycle())),
            None => words.extend((address(place)?..).zip(values)),
        }
    }
    Ok(Vec::from_iter(words))
}

/// Quartus writes one word to a record, and counts addresses in words.
fn intel_hex(text: &str) -> Result<Vec<(u64, u128)>, String> {
    let mut words = Vec::new();
    for (number, record) in (1..).zip(text.lines().map(str::trim)).filter(|(_, record)| !record.is_empty()) {
        let field = |from: usize, to: usize| u128::from_str_radix(record.get(from..to)?, 16).ok();
        match (field(7, 9), field(3, 7), field(9, record.len().saturating_sub(2))) {
            (Some(0), Some(address), Some(word)) if record.len() <= 11 + 2 * 9 => words.push((address as u64, word)),
            (Some(1), ..) | (Some(2 | 4), _, Some(0)) => {}
            _ => return Err(format!("line {number} is not a record of one word")),
        }
    }
    Ok(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_the_attribute_loads_the_memory() {
        for declaration in [
            r#"(* ramstyle = "M9K", ram_init_file = "a.mif" *) reg [3:0] m [0:7];"#,
            r#"reg [3:0] m [0:7] /* synthesis ram_init_file = "a.mif" */;"#,
            r#"reg [3:0] m [8]; // synthesis ram_init_file = "a.mif""#,
        ] {
            let text = with_loads(&format!("wire [1:0] w; {declaration}\nwire v;"));
            assert!(text.contains(r#"; initial $readmemh("a.mif", m);"#), "{text}");
        }
        let unused = "// (* ram_init_file = \"a.mif\" *)\nreg m [2]; wire ram_init_file = \"x\";";
        assert_eq!(with_loads(unused), unused);
    }

    #[test]
    fn both_formats_give_words_at_addresses() {
        let mif = "% a\n table % width = 4; Data_Radix = DEC; -- CONTENT\nCONTENT BEGIN [8..A] : 1 -1; 0: 2 3; END;";
        assert_eq!(for_readmemh("a.MIF", mif).unwrap(), "@0 2\n@1 3\n@8 1\n@9 f\n@a 1\n");
        assert_eq!(for_readmemh("a.hex", ":0200010012F0FB\n:00000001FF\n").unwrap(), "@1 12f0\n");
        assert!(for_readmemh("a.mif", "WIDTH=4; CONTENT BEGIN 0 : G; END;").unwrap_err().contains("`G`"));
    }
}
