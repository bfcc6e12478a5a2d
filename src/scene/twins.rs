//! The suite gives twin fields different values, so that a core which swaps or copies one fails.
//!
//! Each mutation is made in a scene's writes, and some scene must then draw or fetch something else.

use super::built_in;
use cosim::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant};
use model::{Chipset, Reg, Source, SpriteReg};

type Mutator<'a> = &'a dyn Fn(Reg, u16) -> (Reg, u16);

/// A scene, with the memory words that the Copper or a sprite channel writes to a register.
struct Subject {
    stimulus: Stimulus,
    fetched: Vec<(Source, Reg, u32)>,
    output: Vec<Vec<u32>>,
}

/// For each line: its visible samples, its reads and the addresses of its display fetches.
fn output(stimulus: &Stimulus, mut see: impl FnMut(&LineTrace)) -> Vec<Vec<u32>> {
    let mut model_run = ModelRun::new(stimulus, Variant::default());
    let mut line = LineTrace::default();
    let mut all = Vec::new();
    while model_run.run_line(&mut line) {
        see(&line);
        let samples = line.pixels.iter().copied().filter(|sample| sample & model::BLANKED == 0);
        let addresses = line.bus.iter().filter(|transfer| transfer.is_fetch()).map(|transfer| transfer.address);
        let reads = line.reads.iter().map(|read| read.value.into());
        if line.row.frame >= 0 && !line.vertical_blank {
            all.push(samples.chain(addresses).chain(reads).collect());
        }
    }
    all
}

impl Subject {
    fn new(stimulus: Stimulus) -> Self {
        let mut fetched = Vec::new();
        let output = output(&stimulus, |line| {
            let writes = line.bus.iter().filter(|t| matches!(t.source, Source::Copper | Source::Sprite(_)));
            fetched.extend(writes.filter(|t| t.reg != Reg::COPINS).map(|t| (t.source, t.reg, t.address)));
        });
        Self { stimulus, fetched, output }
    }

    fn shows(&self, mutator: Mutator) -> bool {
        let original = &self.stimulus;
        let changes = |reg: Reg, value: u16| mutator(reg, value) != (reg, value);
        if !original.setup.iter().any(|&(reg, value)| changes(reg, value))
            && !self.fetched.iter().any(|&(_, reg, address)| changes(reg, original.memory.word(address)))
        {
            return false;
        }
        let mut stimulus = original.clone();
        for write in stimulus.setup.iter_mut() {
            *write = mutator(write.0, write.1);
        }
        for &(source, reg, address) in &self.fetched {
            let (reg, value) = mutator(reg, original.memory.word(address));
            match source {
                Source::Copper => stimulus.memory.store(address - 2, &[reg.0, value]),
                _ => stimulus.memory.store(address, &[value]),
            }
        }
        output(&stimulus, |_| ()) != self.output
    }
}

fn subjects() -> Vec<Subject> {
    let mut scenes = built_in("*").unwrap();
    // Those made for the purpose come first, which saves time.
    scenes.sort_by_key(|scene| (!scene.name.starts_with("twins"), scene.stimulus.chips.denise != Chipset::Aga));
    scenes.into_iter().map(|scene| Subject::new(Stimulus::clone(&scene.stimulus))).collect()
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_bit_that_is_copied_from_another_of_its_register_shows() {
    let every_ctl: Vec<Reg> = (0..8).map(|sprite| Reg::sprite(sprite, SpriteReg::Ctl)).collect();
    let fields: [(&[Reg], u16); 9] = [
        (&[Reg::BPLCON1], 0xffff),
        (&[Reg::BPLCON2], 0x007f),
        (&[Reg::BPLCON3], 0xfcc0),
        (&[Reg::BPLCON4], 0xffff),
        (&[Reg::CLXCON], 0xffff),
        (&[Reg::CLXCON2], 0x00c3),
        (&[Reg::DIWHIGH], 0x3f3f),
        (&[Reg::FMODE], 0xc00f),
        (&every_ctl, 0x00ff),
    ];
    let subjects = subjects();
    let mut holes = Vec::new();
    for (regs, mask) in fields {
        let bits = || (0..16).filter(move |bit| mask >> bit & 1 != 0);
        for (from, to) in bits().flat_map(|from| bits().map(move |to| (from, to))).filter(|(from, to)| from != to) {
            let copied = |reg: Reg, value: u16| {
                if regs.contains(&reg) { (reg, value & !(1 << to) | (value >> from & 1) << to) } else { (reg, value) }
            };
            if !subjects.iter().any(|subject| subject.shows(&copied)) {
                holes.push(format!("{} {from}>{to}", regs[0]));
            }
        }
    }
    assert!(holes.is_empty(), "{}", holes.join(", "));
}

#[test]
fn two_registers_of_a_kind_that_are_swapped_show() {
    let mut kinds = vec![vec![Reg::BPL1MOD, Reg::BPL2MOD]];
    for half in 0..2 {
        kinds.push(vec![Reg::COP1LCH.plus(half), Reg::COP2LCH.plus(half)]);
        kinds.push((0..8).map(|n| Reg::plane_pointer(n).plus(half)).collect());
        kinds.push((0..8).map(|n| Reg::sprite_pointer(n).plus(half)).collect());
    }
    let subjects = subjects();
    let mut holes = Vec::new();
    for kind in kinds {
        for (a, b) in kind.iter().flat_map(|&a| kind.iter().map(move |&b| (a, b))).filter(|(a, b)| a < b) {
            let swapped = |reg: Reg, value: u16| {
                (
                    if reg == a {
                        b
                    } else if reg == b {
                        a
                    } else {
                        reg
                    },
                    value,
                )
            };
            if !subjects.iter().any(|subject| subject.shows(&swapped)) {
                holes.push(format!("{a} and {b}"));
            }
        }
    }
    assert!(holes.is_empty(), "{}", holes.join(", "));
}
