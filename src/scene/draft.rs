//! A scene in parts that can be added and taken away: what the generator, the shrinker and the
//! importers work on.

use super::{Scene, stage};
use crate::model::{ChipRam, Chips, LineTrace, Machine, Program, Reg, Source, Timed};
use std::collections::BTreeMap;

/// The WAIT that ends a Copper list.
pub const COPPER_END: [u16; 2] = [0xffff, 0xfffe];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub at: u32,
    pub words: Vec<u16>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Draft {
    pub chips: Chips,
    pub frames: i32,
    pub lines: Option<u16>,
    pub clxdat_each_line: bool,
    pub staged: bool,
    /// Set-up writes beyond the defaults.
    pub writes: Vec<(Reg, u16)>,
    pub timed: Vec<Timed>,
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
pub fn uses(program: &Program) -> BTreeMap<u32, Use> {
    let (mut machine, mut line) = (Machine::bus_only(program), LineTrace::default());
    let (mut all, mut fmode) = (BTreeMap::new(), 0);
    while machine.run_line(&mut line, &mut ()) {
        for transfer in line.bus.iter().filter(|transfer| transfer.is_write()) {
            if transfer.reg == Reg::FMODE && program.chips.agnus.is_aga() {
                fmode = transfer.value();
            }
            let bytes = match transfer.source {
                Source::Sprite(_) => 2 << (fmode >> 2 & 3).count_ones(),
                Source::Plane(_) => 2 << (fmode & 3).count_ones(),
                Source::Copper => 2,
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
        let (writes, timed, copper, blocks) = Default::default();
        Self {
            chips,
            frames: 1,
            lines: None,
            clxdat_each_line: false,
            staged,
            writes,
            timed,
            copper,
            copper_at: stage::COPPER,
            blocks,
        }
    }

    /// A scene as it is, with all its memory as plain blocks.
    pub fn of(scene: &Scene) -> Self {
        let program = &scene.program;
        let blocks =
            program.memory.stretches().into_iter().map(|(at, words)| Block { at, words: words.to_vec() }).collect();
        let (frames, lines, clxdat_each_line) = (program.frames, program.lines, program.clxdat_each_line);
        let (writes, timed) = (program.setup[scene.staged_writes..].to_vec(), program.timed.clone());
        Self {
            frames,
            lines,
            clxdat_each_line,
            writes,
            timed,
            blocks,
            ..Self::new(program.chips, scene.staged_writes > 0)
        }
    }

    pub fn program(&self) -> Program {
        let mut memory = ChipRam::default();
        self.blocks.iter().for_each(|block| memory.store(block.at, &block.words));
        if !self.copper.is_empty() {
            memory.store(self.copper_at, &[self.copper.as_flattened(), &COPPER_END].concat());
        }
        let mut setup = if self.staged { stage::writes(self.chips) } else { Vec::new() };
        setup.extend(&self.writes);
        let mut timed = self.timed.clone();
        timed.sort_by_key(|timed| timed.line);
        Program {
            chips: self.chips,
            memory,
            setup,
            timed,
            frames: self.frames,
            lines: self.lines,
            clxdat_each_line: self.clxdat_each_line,
        }
    }

    pub fn scene(&self, name: &str, description: &str) -> Scene {
        let program = self.program();
        Scene {
            name: name.into(),
            description: description.into(),
            path: None,
            staged_writes: program.setup.len() - self.writes.len(),
            program,
        }
    }

    /// The scene's file, with its memory as annotated listings.
    pub fn to_json(&self, name: &str, description: &str) -> String {
        super::listing::to_json(self, name, description)
    }

    /// The sprite channels that have data in memory or in a write.
    pub fn sprites(&self) -> usize {
        let program = self.program();
        let fetched =
            uses(&program).into_iter().filter(|&(at, _)| program.memory.word(at) != 0).map(|(_, usage)| usage.reg);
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
