//! The model's invariants, as seeded property tests, and rules checked against literal values.

use crate::policy::Witnessed;
use crate::scene::draft::{Block, Draft};
use crate::scene::random::{Rng, generate};
use crate::scene::{built_in, stage};
use cosim::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant, Watch};
use cosim::picture::{COLUMNS, render};
use model::denise::{Denise, PixelWatch};
use model::{Chips, Chipset, Line, Quirk, Quirks, Reg, Row, Slot, Source, SpriteReg, Transfer, Video, agnus};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn lines(stimulus: &Stimulus) -> Vec<LineTrace> {
    let mut machine = ModelRun::new(stimulus, Variant::default());
    let mut line = LineTrace::default();
    let mut all = Vec::new();
    while machine.run_line(&mut line) {
        all.push(line.clone());
    }
    all
}

fn random(seed: u64) -> Draft {
    generate(&mut Rng::new(seed, 0), &Chipset::ALL, &Video::ALL)
}

/// One solid image on an empty stage.
fn solid(chipset: Chipset, sprite: usize, (x, vstart, height): (u16, u16, u16), mode: u16) -> Draft {
    let mut draft = Draft::new(Chips::new(chipset, Video::Pal), true);
    let width = 1 << mode.count_ones();
    let vstop = vstart + height;
    let control = [vstart << 8 | x >> 1, vstop << 8 | (vstart >> 8) << 2 | (vstop >> 8) << 1 | x & 1];
    let mut words: Vec<u16> = control.iter().flat_map(|&word| vec![word; width]).collect();
    words.extend(vec![0xffff; 2 * width * usize::from(height)]);
    draft.blocks.push(Block { at: stage::sprite(sprite), words });
    draft.writes.push((Reg::FMODE, mode << 2));
    draft
}

/// The lines and columns that show something other than COLOR00.
fn extent(draft: &Draft) -> (Vec<usize>, Vec<usize>) {
    let pixels = render(&draft.stimulus(), Quirks::NONE).picture.pixels;
    let lit = || (0..pixels.len()).filter(|&at| pixels[at] != pixels[0]);
    let sorted = |all: std::collections::BTreeSet<usize>| all.into_iter().collect();
    (sorted(lit().map(|at| at / COLUMNS).collect()), sorted(lit().map(|at| at % COLUMNS).collect()))
}

fn reads(stimulus: &Stimulus) -> Vec<u16> {
    lines(stimulus).iter().flat_map(|line| &line.reads).map(|read| read.value).collect()
}

/// A random scene in which `reg` has `value` throughout, in the bits of `mask`.
fn with_bits(seed: u64, reg: Reg, mask: u16, value: u16) -> Stimulus {
    let mut draft = random(seed);
    let force = |old: &mut u16| *old = *old & !mask | value & mask;
    draft.writes.insert(0, (reg, 0));
    for write in draft.writes.iter_mut().filter(|write| write.0 == reg) {
        force(&mut write.1);
    }
    for words in draft.copper.iter_mut().filter(|words| words[0] == reg.0) {
        force(&mut words[1]);
    }
    draft
        .timed
        .iter_mut()
        .filter(|timed| timed.request.access.reg == reg)
        .flat_map(|timed| &mut timed.request.access.value)
        .for_each(force);
    draft.stimulus()
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn height_is_vstop_minus_vstart(chipset in 0..3usize, sprite in 0..8usize, vstart in 28..270u16, height in 0..24u16) {
        let (rows, _) = extent(&solid(Chipset::ALL[chipset], sprite, (0x100, vstart, height), 0));
        prop_assert_eq!(rows, (usize::from(vstart)..usize::from(vstart + height)).collect::<Vec<_>>());
    }

    #[test]
    fn a_sprite_starts_at_hstart_plus_one_and_is_as_wide_as_fmode_says(sprite in 0..8usize, x in 0x80..0x180u16, mode in 0..4u16) {
        let (_, columns) = extent(&solid(Chipset::Aga, sprite, (x, 40, 2), mode));
        let first = 4 * usize::from(x + 1);
        prop_assert_eq!(columns, (first..first + 4 * [16, 32, 32, 64][usize::from(mode)]).collect::<Vec<_>>());
    }

    #[test]
    fn a_channel_takes_its_own_two_slots_at_any_width(sprite in 0..8usize, mode in 0..4u16, height in 1..9u16) {
        for line in lines(&solid(Chipset::Aga, sprite, (0x100, 40, height), mode).stimulus()).iter().filter(|line| line.row.frame == 0) {
            let slots: Vec<usize> = (0..line.bus.len()).filter(|&slot| line.bus[slot].source == Source::Sprite(sprite as u8)).collect();
            let fetches = line.row.line.0 == 25 || (40..=40 + height).contains(&line.row.line.0);
            prop_assert_eq!(slots, if fetches { vec![0x15 + 4 * sprite, 0x17 + 4 * sprite] } else { vec![] });
        }
    }

    #[test]
    fn priority_never_changes_collisions(seed: u64, a: u16, b: u16) {
        prop_assert_eq!(reads(&with_bits(seed, Reg::BPLCON2, 0x7f, a)), reads(&with_bits(seed, Reg::BPLCON2, 0x7f, b)));
    }

    #[test]
    fn colour_banks_never_change_collisions(seed: u64, a: u16, b: u16) {
        prop_assert_eq!(reads(&with_bits(seed, Reg::BPLCON4, !0, a)), reads(&with_bits(seed, Reg::BPLCON4, !0, b)));
    }

    #[test]
    fn clxcon_never_changes_the_picture(seed: u64, a: u16, b: u16) {
        let [a, b] = [a, b].map(|value| render(&with_bits(seed, Reg::CLXCON, !0, value), Quirks::NONE).picture);
        prop_assert!(a == b);
    }

    #[test]
    fn a_channel_fetches_only_what_its_state_allows(seed: u64) {
        struct Check;
        impl PixelWatch for Check {}
        impl Watch for Check {
            fn slot(&mut self, _: Row, slot: Slot, transfer: &Transfer, agnus: &agnus::Agnus) {
                if let (Source::Sprite(n), Some((sprite, which))) = (transfer.source, transfer.reg.as_sprite()) {
                    let wanted = if matches!(which, SpriteReg::Pos | SpriteReg::Ctl) { agnus::ChannelState::Fetch } else { agnus::ChannelState::Shift };
                    assert_eq!((usize::from(n), agnus::owner(slot).unwrap().0, agnus.sprites.channels[sprite].state), (sprite, sprite, wanted));
                }
            }
        }
        let (stimulus, mut line) = (random(seed).stimulus(), LineTrace::default());
        let mut machine = ModelRun::bus_only(&stimulus);
        while machine.watch_line(&mut line, &mut Check) {}
    }

    #[test]
    fn drawing_equal_samples_together_changes_nothing(seed: u64, picks in prop::collection::vec(0..Quirk::all().count(), 0..12)) {
        assert_grain_is_harmless(&random(seed).stimulus(), picks.into_iter().filter_map(|n| Quirk::all().nth(n)).fold(Quirks::NONE, Quirks::with));
    }
}

fn assert_grain_is_harmless(stimulus: &Stimulus, quirks: Quirks) {
    let [mut quick, mut plain] = [(); 2].map(|()| Denise::with_quirks(stimulus.chips, quirks));
    plain.draw_tick_by_tick();
    for mut line in lines(stimulus) {
        let mut other = line.clone();
        line.draw(&mut quick);
        other.draw(&mut plain);
        assert!(
            line.row.frame < 0 || (line.pixels == other.pixels && line.reads == other.reads),
            "{} differs with {quirks:?}",
            line.row
        );
    }
}

#[test]
fn the_suite_draws_the_same_tick_by_tick() {
    for scene in built_in("*").unwrap().iter() {
        assert_grain_is_harmless(&scene.stimulus, Quirks::NONE);
    }
}

/// Wants every call, and so gets every slot run on its own.
struct Onlooker;
impl PixelWatch for Onlooker {}
impl Watch for Onlooker {}

fn assert_idle_lines_are_exact(stimulus: &Stimulus, quirks: Quirks) {
    let variant = Variant::with(quirks);
    let [mut quick, mut plain] = [(); 2].map(|()| ModelRun::new(stimulus, variant));
    let mut line = LineTrace::default();
    let mut other = LineTrace::default();
    while quick.run_line(&mut line) {
        assert!(plain.watch_line(&mut other, &mut Onlooker));
        let is_same = line.bus == other.bus && line.pixels == other.pixels && line.reads == other.reads;
        assert!(is_same && quick.unsupported() == plain.unsupported(), "{} differs with {quirks:?}", line.row);
    }
}

#[test]
fn passing_idle_lines_at_once_changes_nothing() {
    let suite = built_in("*").unwrap();
    let mut rng = Rng::new(1, 0);
    for scene in suite.iter() {
        assert_idle_lines_are_exact(&scene.stimulus, Quirks::NONE);
    }
    for (seed, quirk) in (0..).zip(Quirk::all_fitted().chain(Quirk::all())) {
        let own = quirk.evidence().map(|evidence| built_in(&evidence.scene).unwrap().remove(0));
        let scene = own.as_ref().unwrap_or(&suite[rng.below(suite.len())]);
        assert_idle_lines_are_exact(&scene.stimulus, quirk.into());
        assert_idle_lines_are_exact(&random(seed).stimulus(), quirk.into());
    }
}

/// The sprite slots that are lost on line 30, as `sprite` and 1 or 2 for the word.
fn lost_words(name: &str) -> Vec<(usize, usize)> {
    let all = lines(&built_in(name).unwrap()[0].stimulus);
    let line = all.iter().find(|line| line.row == Row { frame: 0, line: Line(30) }).unwrap();
    (0..16)
        .filter(|n| !matches!(line.bus[0x15 + 2 * n].source, Source::Sprite(_)))
        .map(|n| (n / 2, n % 2 + 1))
        .collect()
}

#[test]
fn bitplanes_steal_the_documented_slots() {
    for (ddfstrt, first_lost) in [("34", 8), ("30", 7), ("28", 5), ("20", 3), ("18", 1)] {
        let whole: Vec<(usize, usize)> = (first_lost..8).flat_map(|sprite| [(sprite, 1), (sprite, 2)]).collect();
        assert_eq!(lost_words(&format!("dma-ddfstrt-{ddfstrt}-ecs")), whole);
        assert_eq!(lost_words(&format!("dma-ddfstrt-{ddfstrt}-ocs")), [vec![(first_lost - 1, 2)], whole].concat());
    }
}

#[test]
fn fields_and_lines_have_their_lengths() {
    let lengths = |name: &str| {
        lines(&built_in(name).unwrap()[0].stimulus)
            .chunk_by(|a, b| a.row.frame == b.row.frame)
            .map(<[_]>::len)
            .collect::<Vec<_>>()
    };
    assert_eq!(lengths("interlace")[1..3], [312, 313]);
    assert_eq!(lengths("ntsc-whole-field")[1], 263);
    let slots: Vec<usize> = lines(&built_in("ntsc-ocs").unwrap()[0].stimulus)
        .iter()
        .filter(|line| line.row.frame == 0)
        .map(|line| line.bus.len())
        .take(4)
        .collect();
    assert_eq!(slots, [227, 228, 227, 228]);
}

#[test]
fn the_stage_has_256_different_colours() {
    assert_eq!((0..256).map(stage::color).collect::<std::collections::BTreeSet<_>>().len(), 256);
}

/// The chips as an emulator drives them do what the lines of a run say.
#[test]
fn stepping_the_machine_gives_the_lines_of_a_run() {
    // Which NTSC lines are long counts from frame 0, and a run begins before that.
    let is_plain = |stimulus: &Stimulus| {
        stimulus.stores.is_empty() && stimulus.paula.is_empty() && stimulus.chips.video == Video::Pal
    };
    for scene in built_in("*").unwrap().iter().step_by(7).filter(|scene| is_plain(&scene.stimulus)) {
        let stimulus = &scene.stimulus;
        let mut machine = model::Machine::new(stimulus.chips);
        let mut ram = model::ChipRam::clone(&stimulus.memory);
        let all = lines(stimulus);
        for _ in 0..227 * u32::from(stimulus.first_row().line.0) {
            _ = machine.step(&mut ram, None);
        }
        for line in &all {
            for (slot, transfer) in line.bus.iter().enumerate() {
                let value = transfer.is_write().then(|| transfer.value());
                let held = transfer.source == Source::CpuRead { held: true };
                let cpu = transfer.is_cpu().then_some(model::Access { reg: transfer.reg, value, held });
                let cycle = machine.step(&mut ram, cpu);
                assert_eq!((cycle.row.line, cycle.slot.0, &cycle.transfer), (line.row.line, slot as u16, transfer));
                let is_compared = 8 * slot >= line.first_sample() && line.pixels[8 * slot] & model::BLANKED == 0;
                assert!(!is_compared || cycle.pixels == line.pixels[8 * slot..][..8], "{} at {}", scene.name, line.row);
            }
        }
    }
}

/// vAmigaTS's `probe10` and `probe11` read VHPOSR five bus cycles apart on real A500s, over the end of a long and of a short field.
#[test]
fn the_beam_reads_over_a_fields_end_as_on_real_machines() {
    for (bplcon0, before, after) in [(0, 0x38e0, 0x000d), (4, 0x3701, 0x0011)] {
        let mut machine = model::Machine::new(model::Chips::new(model::Chipset::Ocs, Video::Pal));
        let mut ram = model::ChipRam::default();
        ram.store(0, &[0xffff, 0xfffe]);
        for (reg, value) in [(Reg::DMACON, 0x8280), (Reg::BPLCON0, bplcon0)] {
            while !machine.step(&mut ram, Some(model::Access::write(reg, value))).transfer.is_cpu() {}
        }
        let read = Some(model::Access::read(Reg::VHPOSR));
        for _ in 0..400 * 227 {
            machine.step(&mut ram, None);
        }
        let mut word = std::iter::repeat_with(|| machine.step(&mut ram, read).transfer)
            .find(|one| one.is_cpu() && one.value() == before)
            .unwrap()
            .value();
        // A bus cycle is a free slot and the one after it.
        for _ in 0..5 {
            machine.step(&mut ram, None);
            word = std::iter::repeat_with(|| machine.step(&mut ram, read).transfer)
                .find(|one| one.is_cpu())
                .unwrap()
                .value();
        }
        assert_eq!(word, after);
    }
}
