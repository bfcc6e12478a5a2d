use super::*;
use model::Line;

const OCS_MASK: u32 = 0xf0_f0f0;
const COLOR00: Reg = Reg(0x180);
const STRHOR: Reg = Reg(0x03c);

fn row(frame: i32, line: u16) -> Row {
    Row { frame, line: Line(line) }
}

/// A black line of 227 idle slots, in the middle of frame 0.
fn line() -> LineTrace {
    let bus = vec![Transfer::IDLE; 227];
    let pixels = vec![0; 227 * TICKS_PER_SLOT];
    LineTrace { row: row(0, 50), before: (row(0, 49), 227), bus, pixels, ..LineTrace::default() }
}

/// What a core shows that agrees with `line()`.
fn agreeing() -> DutTrace<'static> {
    DutTrace { pixels: line().pixels.into(), bus: vec![BusCycle::IDLE; 227].into(), ..DutTrace::default() }
}

fn with_pixel(index: usize, rgb: u32) -> DutTrace<'static> {
    let mut observed = agreeing();
    observed.pixels.to_mut()[index] = rgb;
    observed
}

fn with_fetch(slot: usize, reg: Reg, address: u32) -> DutTrace<'static> {
    let mut observed = agreeing();
    observed.bus.to_mut()[slot] = BusCycle { reg, address, ..BusCycle::IDLE.with(BusCycle::DMA) };
    observed
}

fn reading(reg: Reg, value: u16, defined: u16) -> LineTrace {
    LineTrace { reads: vec![Read { row: row(0, 50), slot: Slot(9), reg, value, defined }], ..line() }
}

fn answering(reads: &[(Reg, u16)]) -> DutTrace<'static> {
    DutTrace { reads: reads.to_vec().into(), ..agreeing() }
}

fn compared(line: &LineTrace, observed: &DutTrace) -> Comparator {
    let mut comparator = Comparator::listing_places(OCS_MASK);
    assert_eq!(comparator.line(line, observed), comparator.found.first.is_none());
    comparator
}

fn wrong(line: &LineTrace, observed: &DutTrace) -> [u64; 3] {
    let found = compared(line, observed).found;
    [found.transfers, found.samples, found.reads]
}

#[test]
fn every_sample_of_a_line_is_compared() {
    assert_eq!(wrong(&line(), &agreeing()), [0, 0, 0]);
    for index in 0..line().pixels.len() {
        assert_eq!(wrong(&line(), &with_pixel(index, 0x10)), [0, 1, 0], "{index}");
    }
}

#[test]
fn two_wrong_samples_do_not_cancel() {
    let mut observed = with_pixel(100, 0x10);
    observed.pixels.to_mut()[101] = 0x10;
    assert_eq!(wrong(&line(), &observed), [0, 2, 0]);
}

#[test]
fn only_the_chipsets_colour_bits_count_and_an_undefined_one_matches_nothing() {
    assert_eq!(wrong(&line(), &with_pixel(100, 0x0f_0f0f)), [0, 0, 0]);
    let mut white = line();
    white.pixels[100] = 0xff_ffff;
    assert_eq!(wrong(&white, &with_pixel(100, 0xf0_f0f0)), [0, 0, 0]);
    let first = compared(&white, &with_pixel(100, UNDEFINED | 0xff_ffff)).found.first.unwrap().2;
    let Difference::Pixel { index, expected, actual, .. } = first else { panic!("{first:?}") };
    assert_eq!((index, expected, actual), (100, 0xf0_f0f0, UNDEFINED | 0xf0_f0f0));
}

#[test]
fn blanking_the_preamble_and_the_end_of_the_tail_are_not_compared() {
    let mut blanked = line();
    blanked.pixels[100] = BLANKED;
    assert_eq!(wrong(&blanked, &with_pixel(100, 0x10)), [0, 0, 0]);
    let preamble = LineTrace { row: row(-1, 50), ..line() };
    let tail = LineTrace { tail: true, ..line() };
    assert_eq!(wrong(&preamble, &with_pixel(100, 0x10)), [0, 0, 0]);
    assert_eq!(compared_samples(&tail), 0..128);
    for line in [preamble, tail] {
        assert_eq!(wrong(&line, &with_fetch(7, COLOR00, 0)), [0, 0, 0]);
    }
    assert_eq!(wrong(&line(), &with_fetch(7, COLOR00, 0)), [1, 0, 0]);
}

#[test]
fn a_transfer_needs_the_right_register_address_and_owner() {
    let idle = 0;
    let dma = BusCycle::DMA;
    let cpu = BusCycle::CPU;
    for (source, reg, actual, is_same) in [
        (Source::Idle, Reg::NOOP, (Reg::NOOP, 0, idle), true),
        (Source::Idle, Reg::NOOP, (STRHOR, 0, idle), false),
        (Source::Refresh, STRHOR, (STRHOR, 0, idle), true),
        (Source::Refresh, STRHOR, (Reg::NOOP, 0, idle), true),
        (Source::Refresh, STRHOR, (COLOR00, 0, dma), false),
        (Source::CopperSpare, Reg::NOOP, (Reg::COPINS, 0, dma), true),
        (Source::CopperSpare, Reg::NOOP, (Reg::NOOP, 0, idle), true),
        (Source::CopperSpare, Reg::NOOP, (COLOR00, 0, dma), false),
        (Source::CpuWrite, COLOR00, (COLOR00, 0, cpu), true),
        (Source::CpuWrite, COLOR00, (COLOR00, 0, dma), false),
        (Source::CpuWrite, COLOR00, (Reg::COPINS, 0, cpu), false),
        (Source::Copper, Reg::NOOP, (Reg::NOOP, 0, idle), true),
        (Source::Copper, Reg::NOOP, (Reg::NOOP, 0x100, dma), true),
        (Source::Copper, Reg::NOOP, (Reg::NOOP, 0x102, dma), false),
        (Source::Copper, COLOR00, (Reg::NOOP, 0, idle), false),
        (Source::Plane(0), COLOR00, (COLOR00, 0x100, dma), true),
        (Source::Plane(0), COLOR00, (COLOR00, 0x102, dma), false),
        (Source::Sprite(0), COLOR00, (Reg::COPINS, 0x100, dma), false),
        (Source::Sprite(0), COLOR00, (COLOR00, 0x100, cpu), false),
    ] {
        let expected = Transfer { address: 0x100, ..Transfer::empty(source, reg) };
        let actual = BusCycle { burst: 0, reg: actual.0, address: actual.1, flags: actual.2 };
        assert_eq!(same_transfer(&expected, &actual), is_same, "{expected:?} {actual:?}");
    }
}

#[test]
fn a_read_is_compared_in_its_defined_bits_and_must_be_answered() {
    let line = reading(Reg::CLXDAT, 0x8001, 0x80ff);
    assert_eq!(wrong(&line, &answering(&[(COLOR00, 0), (Reg::CLXDAT, 0xff01)])), [0, 0, 0]);
    assert_eq!(wrong(&line, &answering(&[(Reg::CLXDAT, 0x0001)])), [0, 0, 1]);
    assert_eq!(wrong(&line, &answering(&[(COLOR00, 0x8001)])), [0, 0, 1]);
    let first = compared(&line, &answering(&[])).found.first.unwrap().2;
    assert!(matches!(first, Difference::Read { expected: Read { defined: 0x80ff, .. }, actual: None }), "{first:?}");
}

#[test]
fn an_answer_that_comes_a_line_early_waits_for_its_read() {
    let mut comparator = Comparator::new(OCS_MASK);
    assert!(comparator.line(&line(), &answering(&[(Reg::CLXDAT, 5)])));
    assert!(comparator.line(&reading(Reg::CLXDAT, 5, 0xffff), &agreeing()));
    assert!(!comparator.line(&reading(Reg::CLXDAT, 5, 0xffff), &agreeing()));
}

#[test]
fn only_collisions_from_before_the_scene_are_left_out() {
    let bits = |reg, line| compared_bits(&Read { row: row(0, line), slot: Slot(9), reg, value: 0, defined: 0xffff });
    assert_eq!([bits(Reg::CLXDAT, 10), bits(Reg::CLXDAT, 50), bits(COLOR00, 10)], [0, 0xffff, 0xffff]);
}

#[test]
fn the_first_difference_stays_and_all_are_counted() {
    let mut comparator = Comparator::new(OCS_MASK);
    let observed = [agreeing(), agreeing(), with_pixel(100, 0x10), agreeing(), with_fetch(7, COLOR00, 0)];
    assert_eq!(observed.map(|observed| comparator.line(&line(), &observed)), [true, true, false, true, false]);
    comparator.line(&reading(COLOR00, 1, 1), &agreeing());
    assert!(matches!(comparator.found.first, Some((2, _, Difference::Pixel { index: 100, .. }))));
    assert_eq!(comparator.found.total(), 3);
}

#[test]
fn each_wrong_bit_of_a_read_is_a_place_of_its_own() {
    let places = |observed: DutTrace| {
        let wrong = compared(&reading(Reg::CLXDAT, 0b0110, 0xffff), &observed).places.unwrap();
        std::collections::BTreeSet::from_iter(wrong.iter().map(|value| value.place))
    };
    let [low, high, both] = [0b0111, 0b0010, 0b0011].map(|value| places(answering(&[(Reg::CLXDAT, value)])));
    assert_eq!((low.len(), high.len(), both.len(), places(agreeing()).len()), (1, 1, 2, 16));
    assert_eq!(both, &low | &high);
}

/// Baselines store these.
#[test]
fn the_digest_of_a_difference_never_changes() {
    let mut fetching = line();
    fetching.bus[7] = Transfer { address: 0x1234, ..Transfer::empty(Source::Copper, COLOR00) };
    let step = |hash: u64, value: &u64| (hash ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    for (line, observed, values) in [
        (line(), with_pixel(100, 0x1f), [0, 50, 100, 0, 0x10]),
        (fetching, with_fetch(7, COLOR00, 0x1236), [0, 50, 7, 0x180_0000_1234, 0x180_0000_1236]),
        (reading(COLOR00, 0xf123, 0x0fff), answering(&[(COLOR00, 0xe124)]), [0, 50, 9, 0x123, 0x124]),
        (reading(Reg::CLXDAT, 0x8001, 0x7fff), answering(&[(Reg::CLXDAT, 0x8002)]), [0, 50, 9, 0x8001, 0x8002]),
    ] {
        assert_eq!(compared(&line, &observed).found.digest, values.iter().fold(0, step), "{values:x?}");
    }
}
