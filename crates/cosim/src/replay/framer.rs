//! From the pins at each clock edge to bus slots.

use super::pins::{Pins, is_high, pin};
use super::store::{CaptureWriter, Captured};
use crate::dut::UNDEFINED;
use crate::{BusCycle, Convention};
use model::{Chips, Chipset, Reg, Video};

/// A stopped colour clock must not fill memory. This is no multiple of eight, so such a slot counts as irregular.
pub const MOST_TICKS: usize = 1023;

/// More edges or changes than these after the last whole slot are not the start of another.
pub const LONGEST_LAST_SLOT: usize = 64;

/// Gathers ticks into slots. A slot ends as the colour clock falls.
pub struct Framer {
    pub convention: Convention,
    pub chipset: Chipset,
    pub ticks: Vec<Pins>,
    /// The slot before, which waits for data that comes after its own end.
    pub previous: Option<Captured>,
    /// How many slots had a number of ticks other than a multiple of eight.
    pub irregular: u64,
    pub out: CaptureWriter,
}

fn color(pins: &Pins) -> u32 {
    let guns = [pin!(pins, "red"), pin!(pins, "green"), pin!(pins, "blue")].map(Option::unwrap_or_default);
    let rgb =
        guns.iter().fold(0, |rgb, (level, width)| rgb << 8 | (u128::from(level.value) << 8 >> width) as u32 & 0xff);
    if guns.iter().any(|(level, _)| level.unknown != 0) { UNDEFINED } else { rgb }
}

impl Framer {
    pub fn tick(&mut self, pins: &Pins) -> std::io::Result<()> {
        if self.ticks.last().is_some_and(|last| is_high(pin!(last, "cck"))) && !is_high(pin!(pins, "cck")) {
            match self.ticks.len() {
                n if n % 8 == 0 => self.slot(n / 8)?,
                _ => {
                    (self.irregular, self.previous) =
                        (self.irregular + 1, self.previous.take().map(|slot| Captured { lost: true, ..slot }))
                }
            }
            self.ticks.clear();
        }
        self.ticks.truncate(MOST_TICKS - 1);
        self.ticks.push(*pins);
        Ok(())
    }

    /// A clock that is a multiple of 28 MHz has `stride` edges a tick.
    fn slot(&mut self, stride: usize) -> std::io::Result<()> {
        let at = |tick: usize| &self.ticks[stride * (tick + 1) - 1];
        let last = at(7);
        let pins = self.convention == Convention::Pins;
        let data = pin!(last, "data_in").or(pin!(last, "data_bus")).unwrap_or_default().0;
        let answer = pin!(last, "data_out").or(pin!(last, "data_bus")).unwrap_or_default().0;
        let finish = |slot: &mut Captured| {
            slot.cycle.burst |= (data.value & 0xffff) << 48;
            slot.data_unknown = data.unknown != 0;
            slot.answer = (answer.value as u16, answer.unknown as u16);
        };
        if let Some(mut previous) = self.previous.take() {
            previous.cycle.burst |= pin!(at(1), "wide_data").map_or(0, |(level, _)| level.value << 16 >> 16);
            if pins {
                finish(&mut previous);
            }
            self.out.push(&previous)?;
        }
        let (register, width) = pin!(last, "register").unwrap_or_default();
        let reg = Reg((register.value << u32::from(width <= 8)) as u16 & 0x1fe);
        let fetches = pin!(last, "display_fetch").map(|pin| is_high(Some(pin)));
        let blanked =
            |pins: &Pins| [pin!(pins, "blank"), pin!(pins, "hblank"), pin!(pins, "vblank")].into_iter().any(is_high);
        let flags = [
            (is_high(pin!(last, "strobe")), BusCycle::STROBE),
            (fetches == Some(true), BusCycle::DISPLAY_FETCH),
            (blanked(last), BusCycle::HBLANK),
        ];
        let flags = flags.into_iter().fold(0, |all, (on, flag)| if on { all | flag } else { all });
        let generation = [(pin!(last, "aga"), Chipset::Aga), (pin!(last, "ecs"), Chipset::Ecs)]
            .into_iter()
            .find(|&(pin, _)| is_high(pin));
        let chips = Chips {
            a1000: is_high(pin!(last, "a1k")),
            ..Chips::new(generation.map_or(self.chipset, |(_, chipset)| chipset), Video::Pal)
        };
        let is_in_reset = is_high(pin!(last, "reset"));
        let is_undefined = register.unknown != 0 || pin!(last, "strobe").is_some_and(|(level, _)| level.unknown != 0);
        let mut slot = Captured {
            cycle: BusCycle {
                burst: 0,
                address: pin!(last, "fetch_word").map_or(0, |(level, _)| level.value as u32 & 3) << 1,
                reg,
                flags,
            },
            colors: std::array::from_fn(|tick| color(at(tick))),
            answer: (0, 0),
            chips,
            guess_fetch: fetches.is_none(),
            data_unknown: false,
            lost: is_in_reset || is_undefined,
            is_undefined: is_undefined && !is_in_reset,
        };
        if !pins {
            finish(&mut slot);
        }
        self.previous = Some(slot);
        Ok(())
    }
}
