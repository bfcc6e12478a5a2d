//! Reduces a scene for as long as it keeps a symptom.

mod like_model;
mod mismatch;

pub use mismatch::shrink;

use crate::scene::draft::{Block, COPPER_END, Draft, uses};
use crate::scene::stage;
use cosim::golden::{ClxdatReads, Expected, LineTrace, ModelRun};
use model::{Line, Reg, Row, Source, SpriteReg};

/// What a smaller scene must still do.
pub trait Symptom {
    /// If a scene has it, that scene is the one that `row` speaks of from then on.
    fn is_in(&mut self, draft: &Draft) -> bool;

    /// Where it first shows.
    fn row(&self) -> Option<Row>;
}

struct Shrinker<'a> {
    symptom: &'a mut dyn Symptom,
    /// The smallest so far.
    best: Draft,
}

/// Shrinks a scene that has the symptom.
pub fn smallest(draft: Draft, symptom: &mut dyn Symptom) -> Draft {
    let mut shrinker = Shrinker { symptom, best: draft };
    shrinker.shorten();
    shrinker.attempt(settle_memory);
    // A list that jumps is tried as the straight line that the Copper ran.
    if !shrinker.attempt(|draft| take_apart(draft, true)) {
        shrinker.attempt(|draft| take_apart(draft, false));
    }
    shrinker.attempt(|draft| draft.staged = true);
    loop {
        let before = shrinker.best.clone();
        shrinker.remove_parts();
        shrinker.shorten();
        shrinker.simplify_memory();
        shrinker.simplify_values();
        if shrinker.best == before {
            return shrinker.best;
        }
    }
}

/// Does away with timed stores: each word is from the start what it was when it was last fetched.
fn settle_memory(draft: &mut Draft) {
    if draft.stores.is_empty() {
        return;
    }
    let stimulus = draft.stimulus();
    let mut model_run = ModelRun::bus_only(&stimulus);
    let mut line = LineTrace::default();
    let mut memory = stimulus.memory.clone();
    while model_run.run_line(&mut line) && !line.tail {
        for fetch in line.bus.iter().filter(|transfer| transfer.is_fetch()) {
            for (n, &word) in (0..).zip(fetch.burst.to_be_bytes().as_chunks().0) {
                let address = fetch.address & !7 | (fetch.address + 2 * n) & 7;
                if n == 0 || (fetch.is_display_fetch() && draft.chips.agnus.is_aga()) {
                    memory.store(address, &[u16::from_be_bytes(word)]);
                }
            }
        }
    }
    draft.stores.clear();
    draft.blocks = Block::all_of(&memory);
}

/// Keeps only the words that are fetched: the Copper's as instructions, the rest as a block for
/// each stretch that one channel reads.
fn take_apart(draft: &mut Draft, straight: bool) {
    let stimulus = draft.stimulus();
    let mut model_run = ModelRun::bus_only(&stimulus);
    let mut line = LineTrace::default();
    let mut fetches = Vec::new();
    while straight && model_run.run_line(&mut line) && line.row.frame < 1 {
        fetches.extend(
            line.bus
                .iter()
                .filter(|transfer| transfer.source == Source::Copper)
                .map(|transfer| (transfer.address, transfer.value())),
        );
    }
    let instructions = fetches.as_chunks().0.iter().map(|&[(_, first), (_, second)]| [first, second]);
    draft.copper = instructions
        .take_while(|&words| words != COPPER_END)
        .filter(|&[first, _]| !matches!(Reg(first), Reg::COPJMP1 | Reg::COPJMP2))
        .collect();
    draft.copper_at = fetches
        .first()
        .map_or(stage::COPPER, |&(at, _)| at)
        .min(model::CHIP_RAM_BYTES.saturating_sub(4 * draft.copper.len() as u32 + 4));
    let used: Vec<_> =
        uses(&stimulus).into_iter().filter(|(_, usage)| !straight || usage.source != Source::Copper).collect();
    let stretches = used.chunk_by(|(a, first), (b, second)| a + 2 == *b && first.source == second.source);
    let blocks = stretches.map(|stretch| Block {
        at: stretch[0].0,
        words: stretch.iter().map(|&(at, _)| stimulus.memory.word(at)).collect(),
    });
    draft.blocks = blocks.filter(|block| block.words.iter().any(|&word| word != 0)).collect();
}

impl Shrinker<'_> {
    fn attempt(&mut self, change: impl FnOnce(&mut Draft)) -> bool {
        let mut draft = self.best.clone();
        change(&mut draft);
        let is_kept = draft != self.best && self.symptom.is_in(&draft);
        if is_kept {
            self.best = draft;
        }
        is_kept
    }

    /// Applies `change` to ever smaller stretches of a list of `length` items, from its end.
    fn by_halves(
        &mut self,
        length: impl Fn(&Draft) -> usize,
        smallest: usize,
        change: impl Fn(&mut Draft, std::ops::Range<usize>),
    ) {
        let mut size = length(&self.best).next_power_of_two();
        while size >= smallest.max(1) {
            for start in (0..length(&self.best)).step_by(size).rev() {
                self.attempt(|draft| change(draft, start..length(draft).min(start + size)));
            }
            size /= 2;
        }
    }

    fn remove_parts(&mut self) {
        self.by_halves(|draft| draft.copper.len(), 1, |draft, range| drop(draft.copper.drain(range)));
        self.by_halves(|draft| draft.timed.len(), 1, |draft, range| drop(draft.timed.drain(range)));
        self.by_halves(|draft| draft.blocks.len(), 1, |draft, range| drop(draft.blocks.drain(range)));
        self.by_halves(|draft| draft.writes.len(), 1, |draft, range| drop(draft.writes.drain(range)));
        self.by_halves(|draft| draft.stores.len(), 1, |draft, range| drop(draft.stores.drain(range)));
        self.attempt(|draft| draft.unwritten.clear());
        self.attempt(|draft| draft.clxdat = ClxdatReads::EachFrame);
        // A block that moves to the stage's place for it needs no pointer writes.
        for (index, block) in self.best.blocks.clone().into_iter().enumerate() {
            let (pointer, home) = match uses(&self.best.stimulus()).get(&block.at).map(|usage| usage.source) {
                Some(Source::Sprite(n)) => (Reg::sprite_pointer(n.into()), stage::sprite(n.into())),
                Some(Source::Plane(n)) => (Reg::plane_pointer(n.into()), stage::plane(n.into())),
                _ => continue,
            };
            let is_other = |reg: Reg| reg != pointer && reg != pointer.plus(1);
            let has_writes = !self.best.writes.iter().all(|write| is_other(write.0))
                || !self.best.copper.iter().all(|words| is_other(Reg(words[0])));
            if has_writes && self.best.staged {
                self.attempt(|draft| {
                    draft.blocks[index].at = home;
                    draft.writes.retain(|write| is_other(write.0));
                    draft.copper.retain(|words| is_other(Reg(words[0])));
                });
            }
        }
    }

    /// Ends the scene as soon after its mismatch as it can.
    fn shorten(&mut self) {
        let Some(row) = self.symptom.row() else { return };
        let video = self.best.chips.video;
        let end_at = |frames: i32, lines: Option<u16>| {
            move |draft: &mut Draft| {
                draft.frames = frames;
                draft.lines = lines;
                let is_reached = |frame: i32, line: Line| {
                    frame < frames - 1 || (frame == frames - 1 && lines.is_none_or(|lines| line.0 < lines))
                };
                draft.timed.retain(|timed| is_reached(timed.frame.unwrap_or(0), timed.line));
                draft.stores.retain(|store| is_reached(store.row.frame, store.row.line));
            }
        };
        // The failing frame alone, or the one before it if that is where a collision happened.
        for frame in [row.frame, row.frame - 1] {
            if frame > 0 && frame < self.best.frames {
                self.attempt(|draft| *draft = Draft::of(&draft.stimulus().excerpt(frame), 0));
            }
        }
        for frames in [1, row.frame, row.frame + 1].into_iter().filter(|&frames| frames > 0) {
            if frames < self.best.frames {
                self.attempt(end_at(frames, None));
            }
        }
        let mut low = video.reset_line().0 + 2;
        let frames = self.best.frames;
        while let Some(high) = Some(self.best.lines.unwrap_or(video.lines())).filter(|&high| low < high) {
            if !self.attempt(end_at(frames, Some((low + high) / 2))) {
                low = (low + high) / 2 + 1;
            }
        }
    }

    /// Drops a sprite's earlier images, fills a plane with ones, and zeroes what is not needed.
    fn simplify_memory(&mut self) {
        for index in 0..self.best.blocks.len() {
            let block = self.best.blocks[index].clone();
            let uses = uses(&self.best.stimulus());
            let usage = |word: usize| uses.get(&(block.at + 2 * word as u32));
            let is_image = |&word: &usize| {
                usage(word)
                    .is_some_and(|usage| usage.leads && matches!(usage.reg.as_sprite(), Some((_, SpriteReg::Pos))))
            };
            for word in (1..block.words.len()).rev().filter(is_image) {
                if self.attempt(|draft| drop(draft.blocks[index].words.drain(..word))) {
                    break;
                }
            }
            let is_plane = usage(0).is_some_and(|usage| matches!(usage.source, Source::Plane(_)));
            if is_plane
                && block.words.iter().all(|&word| word != 0)
                && self.attempt(|draft| draft.blocks[index].words.fill(0xffff))
            {
                continue;
            }
            let length = |draft: &Draft| draft.blocks[index].words.len();
            if self.best.blocks[index].words.iter().any(|&word| word != 0xffff) {
                self.by_halves(length, (length(&self.best) / 32).max(if is_plane { 4 } else { 1 }), |draft, range| {
                    draft.blocks[index].words[range].fill(0)
                });
            }
        }
    }

    /// Brings each set-up value closer to its default, a nibble at a time.
    fn simplify_values(&mut self) {
        if self.best.write_count() > 32 {
            return;
        }
        let defaults = if self.best.staged { stage::writes(self.best.chips) } else { Vec::new() };
        for index in 0..self.best.writes.len() {
            let reg = self.best.writes[index].0;
            let usual = [(Reg::BPLCON4, 0x0011), (Reg::FMODE, 0), (Reg::BPLCON1, 0), (Reg::CLXCON2, 0)];
            let Some(&(_, default)) =
                defaults.iter().rev().chain(&usual).find(|write| write.0 == reg && reg.as_color().is_none())
            else {
                continue;
            };
            if !matches!(reg, Reg::BPL1MOD | Reg::BPL2MOD) {
                for mask in [0xf000, 0x0f00, 0x00f0, 0x000f] {
                    self.attempt(|draft| draft.writes[index].1 = draft.writes[index].1 & !mask | default & mask);
                }
            }
        }
    }
}
