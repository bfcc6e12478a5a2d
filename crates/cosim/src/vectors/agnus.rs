//! A scene for Agnus as records for `$readmemh`: stores, the CPU's accesses, and runs of slots.

use super::CaseLine;
use crate::BusCycle;
use crate::compare::compared_word;
use model::{ChipRam, Reg, Row, Source, Transfer};
use std::fmt;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Slots,
    Store,
    Write,
    Read,
}

/// Flags of a slot.
const COUNTS: u8 = 1;
const TRANSFERS: u8 = 1 << 1;
const STORES: u8 = 1 << 2;
const KEEPS_CPU_OUT: u8 = 1 << 3;

/// What a record says, wherever it stands.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Content {
    kind: Kind,
    flags: u8,
    reg: u16,
    address: u32,
    mask: u16,
    word: u16,
    paula: u32,
}

#[derive(Default)]
pub struct Record {
    content: Content,
    count: u16,
    row: Row,
    slot: u16,
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { content: Content { kind, flags, reg, address, mask, word, paula }, count, row, slot } = *self;
        write!(f, "{}_{count:02x}_{:05x}_{:03x}_{slot:02x}_", kind as u8, row.frame.max(0), row.line.0)?;
        write!(f, "{flags:x}_{reg:03x}_{address:06x}_{mask:04x}_{word:04x}_{paula:03x}")
    }
}

fn store(address: u32, word: u16) -> Record {
    Record { content: Content { kind: Kind::Store, address, word, ..Content::default() }, ..Record::default() }
}

pub fn of_memory(memory: &ChipRam) -> Vec<Record> {
    ChipRam::default().changes_to(memory).map(|(address, word)| store(address, word)).collect()
}

fn expectation(transfer: &Transfer) -> Content {
    let mask = compared_word(transfer, &BusCycle { burst: u64::MAX, ..BusCycle::IDLE });
    let flags = match transfer.source {
        Source::CopperSpare | Source::BlitterSpare | Source::Audio { has_address: false } => 0,
        Source::Refresh => COUNTS | KEEPS_CPU_OUT,
        Source::BlitterWrite => COUNTS | TRANSFERS | STORES,
        _ if transfer.is_dma() && transfer.reg != Reg::NOOP => COUNTS | TRANSFERS,
        _ => COUNTS,
    };
    let (reg, address) = if flags & TRANSFERS == 0 { (Reg::NOOP, 0) } else { (transfer.reg, transfer.address) };
    Content { flags, reg: reg.0, address, mask, word: transfer.value() & mask, ..Content::default() }
}

/// `is_tail` is true for the stub of a line that ends a run.
pub fn of_line(line: &CaseLine, is_tail: bool) -> Vec<Record> {
    let mut records: Vec<Record> = Vec::new();
    for (slot, transfer) in (0..).zip(&line.bus) {
        records.extend(line.stores.iter().filter(|own| own.slot.0 == slot).map(|own| store(own.address, own.word)));
        for access in line.requests.iter().filter(|request| request.slot.0 == slot).map(|request| request.access) {
            let kind = if access.value.is_some() { Kind::Write } else { Kind::Read };
            let content = Content { kind, reg: access.reg.0, word: access.value.unwrap_or(0), ..Content::default() };
            records.push(Record { content, ..Record::default() });
        }
        let mut content = Content { paula: BusCycle::asking(line.paula).address, ..expectation(transfer) };
        if line.row.frame < 0 || is_tail || line.disputed[usize::from(slot)] {
            content.flags &= !COUNTS;
        }
        match records.last_mut().filter(|last| last.content == content) {
            Some(last) => last.count += 1,
            None => records.push(Record { content, count: 1, row: line.row, slot }),
        }
    }
    records
}
