//! The rule that a quirk breaks, in the manual's words.
//!
//! In `docs/model.md`, an item of a list or a row of a table ends with a comment that names the quirks which break it.

use super::Witnessed;
use model::Quirk;

const MODEL: &str = include_str!("../../docs/model.md");
const DISPUTED: &str = include_str!("../../docs/disputed.md");

/// The name under which the manual and the symptoms know it. The values of a parameter share one.
pub(super) fn family(quirk: Quirk) -> &'static str {
    quirk.name().split_once('=').map_or(quirk.name(), |(parameter, _)| parameter.trim_start_matches("aga-"))
}

pub fn rules(quirk: Quirk) -> Vec<String> {
    let mut rules = Vec::new();
    let mut lead = "";
    for paragraph in MODEL.split("\n\n") {
        let is_table = paragraph.starts_with('|');
        for item in paragraph.split(if is_table { "\n" } else { "\n- " }) {
            let Some((text, names)) = item.split_once("<!--") else { continue };
            if names.split_whitespace().any(|name| name == family(quirk)) {
                rules.push(if is_table {
                    format!("{lead} {}", cells(text).join(": "))
                } else {
                    text.trim_start_matches("- ").into()
                });
            }
        }
        lead = paragraph;
    }
    let case = quirk.case().filter(|_| rules.is_empty());
    let row = case.and_then(|case| DISPUTED.lines().find(|row| row.starts_with(&format!("| D{case} "))));
    rules.extend(row.map(|row| cells(row)[1..3].join(": ")));
    rules.iter().map(|rule| without_markup(rule)).collect()
}

fn cells(row: &str) -> Vec<&str> {
    row.trim().trim_matches('|').split('|').map(str::trim).collect()
}

/// On one line, and with only the words of each link.
fn without_markup(text: &str) -> String {
    let mut parts = text.split("](");
    let first = parts.next().unwrap_or_default();
    let plain: String =
        [first].into_iter().chain(parts.map(|part| part.split_once(')').map_or(part, |(_, rest)| rest))).collect();
    Vec::from_iter(plain.replace('[', "").split_whitespace()).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_quirk_breaks_a_rule_of_the_manual_and_the_manual_names_only_quirks() {
        let all = Quirk::all().chain(Quirk::all_fitted());
        let lacking = Vec::from_iter(all.clone().filter(|&quirk| rules(quirk).is_empty()));
        assert!(lacking.is_empty(), "{lacking:?}");
        for name in MODEL.split("<!--").skip(1).flat_map(|rest| rest.split_once("-->").unwrap().0.split_whitespace()) {
            assert!(all.clone().any(|quirk| family(quirk) == name), "{name}");
        }
        assert_eq!(
            rules(Quirk::named("early-modulo").unwrap()),
            [
                "In Agnus, a delay of n governs the nth slot after the write: Pointers, modulos, SPRxPOS, SPRxCTL, FMODE: 2"
            ]
        );
    }
}
