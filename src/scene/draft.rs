//! A scene in parts that can be added and taken away: what the generator, the shrinker and the
//! importers work on.

use super::{Scene, Written, stage};
use cosim::golden::{ClxdatReads, Expected, LineTrace, ModelRun, Part, Parts, Stimulus, Store, Timed};
use model::agnus::PaulaRequests;
use model::{ChipRam, Chips, Line, Reg, Source};
use std::collections::BTreeMap;

/// The WAIT that ends a Copper list.
pub const COPPER_END: [u16; 2] = [0xffff, 0xfffe];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub at: u32,
    pub words: Vec<u16>,
}

impl Block {
    /// The stretches of a memory that are not zero.
    pub fn all_of(memory: &ChipRam) -> Vec<Self> {
        memory.stretches().into_iter().map(|(at, words)| Self { at, words: words.to_vec() }).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Draft {
    pub chips: Chips,
    pub frames: i32,
    pub lines: Option<u16>,
    pub clxdat: ClxdatReads,
    pub staged: bool,
    /// Set-up writes beyond the defaults.
    pub writes: Vec<(Reg, u16)>,
    pub unwritten: Vec<Reg>,
    pub timed: Vec<Timed>,
    pub stores: Vec<Store>,
    pub paula: Vec<(Line, PaulaRequests)>,
    /// The parts that it asks for by name.
    pub judged: Parts,
    /// The Copper list without its end. It is stored at `copper_at` unless it is empty.
    pub copper: Vec<[u16; 2]>,
    pub copper_at: u32,
    pub blocks: Vec<Block>,
}

/// The first fetch of a word.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub source: Source,
    pub reg: Reg,
    /// It is the addressed word of its fetch, not one that a wide fetch brings along.
    pub leads: bool,
}

/// Every word of chip RAM that a program fetches, by address.
pub fn uses(stimulus: &Stimulus) -> BTreeMap<u32, Use> {
    let mut model_run = ModelRun::bus_only(stimulus);
    let mut line = LineTrace::default();
    let mut all = BTreeMap::new();
    let mut fmode = 0;
    while model_run.run_line(&mut line) {
        for transfer in line.bus.iter().filter(|transfer| transfer.is_write() || transfer.source == Source::BlitterRead)
        {
            if transfer.reg == Reg::FMODE && stimulus.chips.agnus.is_aga() {
                fmode = transfer.value();
            }
            let bytes = match transfer.source {
                Source::Sprite(_) => 2 << (fmode >> 2 & 3).count_ones(),
                Source::Plane(_) => 2 << (fmode & 3).count_ones(),
                Source::Copper | Source::BlitterRead => 2,
                _ => continue,
            };
            for at in (transfer.address..(transfer.address | (bytes - 1)) + 1).step_by(2) {
                all.entry(at).or_insert(Use {
                    source: transfer.source,
                    reg: transfer.reg,
                    leads: at == transfer.address,
                });
            }
        }
    }
    all
}

impl Draft {
    /// An empty scene of one frame.
    pub fn new(chips: Chips, staged: bool) -> Self {
        Self {
            chips,
            frames: 1,
            lines: None,
            clxdat: ClxdatReads::EachFrame,
            staged,
            writes: Vec::new(),
            unwritten: Vec::new(),
            timed: Vec::new(),
            stores: Vec::new(),
            paula: Vec::new(),
            judged: Parts::default(),
            copper: Vec::new(),
            copper_at: stage::COPPER,
            blocks: Vec::new(),
        }
    }

    /// A program as it is, with all its memory as plain blocks. Its frames count from 0.
    pub fn of(stimulus: &Stimulus, staged_writes: usize) -> Self {
        Self {
            frames: stimulus.frames,
            lines: stimulus.lines,
            clxdat: stimulus.clxdat,
            writes: stimulus.setup[staged_writes..].to_vec(),
            unwritten: stimulus.unwritten.clone(),
            timed: stimulus.timed.clone(),
            stores: stimulus.stores.clone(),
            paula: stimulus.paula.clone(),
            judged: Part::NAMED.into_iter().map(|(_, part)| part).filter(|&part| stimulus.parts.has(part)).collect(),
            blocks: Block::all_of(&stimulus.memory),
            ..Self::new(stimulus.chips, staged_writes > 0)
        }
    }

    /// A clip with none of its program's code or other data: only the words that DMA fetches.
    pub fn of_fetched(clip: &Stimulus) -> Self {
        let fetched = uses(clip);
        let mut memory = ChipRam::default();
        for &at in fetched.keys() {
            memory.store(at, &[clip.memory.word(at)]);
        }
        let mut draft = Self { blocks: Block::all_of(&memory), ..Self::of(clip, 0) };
        draft.stores.retain(|store| fetched.contains_key(&store.address));
        // A scene file names no slot 227, and no fetch is made in it.
        for store in draft.stores.iter_mut() {
            store.slot.0 = store.slot.0.min(226);
        }
        draft
    }

    pub fn stimulus(&self) -> Stimulus {
        let mut memory = ChipRam::default();
        for block in self.blocks.iter() {
            memory.store(block.at, &block.words);
        }
        if !self.copper.is_empty() {
            memory.store(self.copper_at, &[self.copper.as_flattened(), &COPPER_END].concat());
        }
        let mut setup = if self.staged { stage::writes(self.chips) } else { Vec::new() };
        setup.extend(&self.writes);
        let mut timed = self.timed.clone();
        timed.sort_by_key(|timed| timed.line);
        Stimulus {
            memory,
            setup,
            unwritten: self.unwritten.clone(),
            timed,
            frames: self.frames,
            lines: self.lines,
            stores: self.stores.clone(),
            clxdat: self.clxdat,
            paula: self.paula.clone(),
            parts: self.judged,
            ..Stimulus::new(self.chips)
        }
        .with_used_parts()
    }

    pub fn written(&self, name: &str, description: &str) -> Written {
        let stimulus = self.stimulus();
        Written {
            name: name.into(),
            description: description.into(),
            staged_writes: stimulus.setup.len() - self.writes.len(),
            stimulus: stimulus.into(),
        }
    }

    pub fn scene(&self, name: &str) -> Scene {
        self.written(name, "").into()
    }

    /// The sprite channels that have data in memory or in a write.
    pub fn sprites(&self) -> usize {
        let stimulus = self.stimulus();
        let fetched =
            uses(&stimulus).into_iter().filter(|&(at, _)| stimulus.memory.word(at) != 0).map(|(_, usage)| usage.reg);
        let regs = fetched
            .chain(self.writes.iter().map(|write| write.0))
            .chain(self.timed.iter().map(|timed| timed.request.access.reg));
        regs.filter_map(Reg::as_sprite).fold(0u8, |set, (sprite, _)| set | 1 << sprite).count_ones() as usize
    }

    /// Register writes beyond the defaults: at set-up, timed, and by the Copper.
    pub fn write_count(&self) -> usize {
        let timed = self.timed.iter().filter(|timed| timed.request.access.value.is_some());
        self.writes.len() + timed.count() + self.copper.iter().filter(|[first, _]| first & 1 == 0).count()
    }
}
