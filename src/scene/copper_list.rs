//! Finds the Copper list among a source's data.

use super::draft::COPPER_END;
use model::{CHIP_RAM_BYTES, ChipRam, Reg};

/// Labels that are taken to mark the Copper list, whatever follows them.
const USUAL_LABELS: [&str; 8] =
    ["copper", "copperlist", "copper_list", "coplist", "cop_list", "clist", "mycopper", "copper1"];

/// Other lists that a note names.
const NAMED: usize = 4;

/// The address after the end of a list at `start`. An error is where the words stop looking like one.
fn end_of_list(memory: &ChipRam, start: u32) -> Result<u32, u32> {
    let mut has_move = false;
    for at in (start..CHIP_RAM_BYTES - 2).step_by(4) {
        let words = [memory.word(at), memory.word(at + 2)];
        match Reg(words[0]) {
            _ if words == COPPER_END && has_move => return Ok(at + 4),
            Reg::COPJMP1 | Reg::COPJMP2 if has_move => return Ok(at + 4),
            _ if words[0] % 2 == 1 && words != COPPER_END => {}
            reg if (Reg::DSKPTH..=Reg::NOOP).contains(&reg) => has_move = true,
            _ => return Err(at),
        }
    }
    Err(CHIP_RAM_BYTES)
}

/// The labels at which a list begins, leaving out those inside one.
fn lists<'a>(memory: &ChipRam, labels: &'a [(String, u32)]) -> Vec<&'a (String, u32)> {
    let mut by_address: Vec<&(String, u32)> = labels.iter().filter(|(_, at)| at.is_multiple_of(2)).collect();
    // Skipped code takes no room, so of the labels at one address the last is the data's own.
    by_address.reverse();
    by_address.sort_by_key(|(name, at)| (*at, !name.to_lowercase().contains("cop")));
    let mut searched = [0, 0];
    by_address.retain(|(_, at)| {
        let searched = &mut searched[*at as usize / 2 % 2];
        if *at < *searched {
            return false;
        }
        let end = end_of_list(memory, *at);
        *searched = end.unwrap_or_else(|stop| stop);
        end.is_ok()
    });
    by_address
}

/// The list's address, and a sentence on how it was chosen. An error is a warning that there is none.
pub fn find(memory: &ChipRam, labels: &[(String, u32)], first_data: u32) -> (u32, Result<String, String>) {
    let lists = lists(memory, labels);
    let usual = USUAL_LABELS.iter().find_map(|usual| labels.iter().find(|(name, _)| name.eq_ignore_ascii_case(usual)));
    let named_so = || lists.iter().find(|(name, _)| name.to_lowercase().contains("cop")).copied();
    let unlabelled = ("the first data".to_string(), first_data);
    let first = || match lists.first() {
        Some(&list) if list.1 == first_data => Some(list),
        other => end_of_list(memory, first_data).ok().map(|_| &unlabelled).or(other.copied()),
    };
    let Some((name, at)) = usual.filter(|(_, at)| *at < CHIP_RAM_BYTES).or_else(named_so).or_else(first) else {
        let warning = format!("no data looks like a Copper list, so the Copper starts at the first, ${first_data:x}");
        return (first_data, Err(format!("{warning}; --copper names a label")));
    };
    let others: Vec<String> =
        lists.iter().filter(|list| list.1 != *at).take(NAMED).map(|(name, _)| format!("`{name}`")).collect();
    let name = if *name == unlabelled.0 { name.clone() } else { format!("`{name}`") };
    let choice = if others.is_empty() {
        String::new()
    } else {
        format!("; --copper takes another, such as {}", others.join(", "))
    };
    (*at, Ok(format!("the Copper list is {name}, at ${at:x}{choice}")))
}
