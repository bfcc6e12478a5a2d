//! Makes a clip's Copper lists run as they did, whatever its blitter does.
//!
//! A WAIT for the blitter becomes one for the place where that wait ended, on which the sources are silent. A MOVE that
//! starts a blit whose results come as stores becomes one to the no-op register. The Copper then uses the same slots.

use crate::golden::{Stimulus, Store};
use model::agnus::{Agnus, CopperStep};
use model::regs::bit;
use model::{Reg, Row, Slot, Source, Transfer};
use std::collections::HashMap;

const WAIT_FOR_EVER: [u16; 2] = [0xffff, 0xfffe];
const NEVER_SKIP: [u16; 2] = [0xffff, 0xffff];
/// The Copper sees eight bits of the line, so no single WAIT reaches across this one's end.
const WAIT_FOR_END_OF_LINE_255: [u16; 2] = [0xffdf, 0xfffe];

/// A WAIT or SKIP that asks about the blitter, and whose answer is not yet known.
#[derive(Clone, Copy)]
struct Question {
    /// Where its first word is among the fetches.
    index: usize,
    is_skip: bool,
    met_busy_blitter: bool,
}

#[derive(Clone, Default)]
pub struct CopperLog {
    /// Every fetch, with the word that it is to get in the clip.
    fetches: Vec<Store>,
    /// The addresses whose words are replaced.
    replaced: Vec<u32>,
    question: Option<Question>,
}

impl CopperLog {
    pub fn follow(&mut self, transfer: &Transfer, (row, slot): (Row, Slot), agnus: &Agnus) {
        if let Some(question) = self.question.take() {
            self.question = self.pursue(question, row, agnus);
        }
        if transfer.source != Source::Copper {
            return;
        }
        self.fetches.push(Store { row, slot, address: transfer.address, word: transfer.value() });
        let Some(index) = self.last_instruction() else { return };
        if agnus.copper.step == CopperStep::Pause && !bit(transfer.value(), 15) {
            self.question = Some(Question { index, is_skip: bit(transfer.value(), 0), met_busy_blitter: false });
        }
    }

    /// Where the last instruction's first word is among the fetches.
    pub fn last_instruction(&self) -> Option<usize> {
        self.fetches.len().checked_sub(2)
    }

    /// Returns the question if it is still open after this slot.
    fn pursue(&mut self, mut question: Question, row: Row, agnus: &Agnus) -> Option<Question> {
        let is_busy = if question.is_skip { agnus.copper.blitter_is_busy } else { agnus.is_blitting() };
        question.met_busy_blitter = is_busy || (question.met_busy_blitter && !question.is_skip);
        let words = match agnus.copper.step {
            CopperStep::Pause | CopperStep::Compare | CopperStep::FirstWordAfterSkip => return Some(question),
            _ if question.is_skip => NEVER_SKIP,
            CopperStep::FirstWord if self.fetches[question.index].row.line.0 < 256 && row.line.0 >= 256 => {
                WAIT_FOR_END_OF_LINE_255
            }
            CopperStep::FirstWord => [passed_position(agnus) | 1, 0xfffe],
            _ => WAIT_FOR_EVER,
        };
        if question.met_busy_blitter {
            self.replace(question.index, &words);
        }
        None
    }

    fn replace(&mut self, index: usize, words: &[u16]) {
        for (fetch, &word) in self.fetches[index..].iter_mut().zip(words) {
            fetch.word = word;
            self.replaced.push(fetch.address);
        }
    }

    /// Adds the stores that give each fetch its word. `changes` are all that the host made to chip RAM, in order.
    pub fn rewrite(&self, clip: &mut Stimulus, dropped_starts: &[usize], changes: &[Store]) {
        let mut log = self.clone();
        for &index in dropped_starts {
            log.replace(index, &[Reg::NOOP.0]);
        }
        log.add_stores(clip, changes);
    }

    /// Each comes as early as it can, so that a core whose Copper is a few slots off still gets it.
    fn add_stores(mut self, clip: &mut Stimulus, changes: &[Store]) {
        if let Some(question) = self.question.take().filter(|question| question.met_busy_blitter) {
            self.replace(question.index, if question.is_skip { &NEVER_SKIP } else { &WAIT_FOR_EVER });
        }
        // For each address, its word and since when nothing has needed that; `None` from the start.
        let mut words: HashMap<u32, (u16, Option<(Row, Slot)>)> =
            self.replaced.iter().map(|&address| (address, (clip.memory.word(address), None))).collect();
        let mut stores = changes.iter().peekable();
        for fetch in &self.fetches {
            while let Some(store) = stores.next_if(|store| (store.row, store.slot) <= (fetch.row, fetch.slot)) {
                words.entry(store.address).and_modify(|known| *known = (store.word, Some((store.row, store.slot))));
            }
            let Some(known) = words.get_mut(&fetch.address) else { continue };
            match *known {
                (word, _) if word == fetch.word => {}
                (_, None) => clip.memory.store(fetch.address, &[fetch.word]),
                (_, Some((row, slot))) => clip.stores.push(Store { row, slot, ..*fetch }),
            }
            *known = (fetch.word, Some((fetch.row, Slot(fetch.slot.0 + 1))));
        }
    }
}

/// The position that the Copper compared in the slot that has just run. At the end of a line its
/// count wraps before the line changes, and the first place of the next line stands in for that.
fn passed_position(agnus: &Agnus) -> u16 {
    match agnus.beam.copper_position(1) {
        position if position & 0xff < 2 => position.wrapping_add(0x100) & 0xff00,
        position => position,
    }
}
