//! The model's side of some lines, as signals.

use crate::BusCycle;
use crate::inspect::Moment;
use model::BLANKED;
use std::collections::BTreeMap;

/// The model's signals by name, and by sprite if each has its own: the width, and the value at each tick.
pub type Signals = BTreeMap<(&'static str, Option<usize>), (u32, BTreeMap<u64, u64>)>;

/// Samples are placed at the tick in which they leave the core, so both sides line up.
pub fn model_signals(moments: &[Moment], latency: u16, mask: u32) -> Signals {
    let mut signals = Signals::new();
    let mut set = |name: &'static str, sprite: Option<usize>, width: u32, time: u64, value: u64| {
        signals.entry((name, sprite)).or_insert_with(|| (width, BTreeMap::new())).1.insert(time, value);
    };
    for Moment { start, detail, observed, .. } in moments {
        let line = &detail.line;
        for (slot, transfer) in line.bus.iter().enumerate() {
            let time = start + 8 * slot as u64;
            let expected = BusCycle::from(transfer);
            let mut values = vec![
                ("bus_line", 9, line.row.line.0.into()),
                ("slot", 8, slot as u64),
                ("data", 16, expected.value().into()),
            ];
            values.extend([
                ("expected_register", 9, expected.reg.0.into()),
                ("expected_address", 21, expected.address.into()),
            ]);
            values.extend(observed.bus.get(slot).into_iter().flat_map(|cycle| {
                [("actual_register", 9, cycle.reg.0.into()), ("actual_address", 21, cycle.address.into())]
            }));
            for (name, width, value) in values {
                set(name, None, width, time, value);
            }
            for (n, channel) in detail.insides.channels.get(slot).into_iter().flatten().enumerate() {
                set("state", Some(n), 3, time, channel.state as u64);
            }
        }
        for (index, (pixel, actual)) in detail.insides.pixels.iter().zip(observed.pixels.iter()).enumerate() {
            let time = (start + index as u64 + u64::from(latency)).saturating_sub(8);
            let (row, column) = line.place(index);
            let compared = line.pixels[index] & BLANKED == 0;
            let expected = pixel.rgb & mask;
            let actual = actual & mask;
            let values = [
                ("frame", 32, row.frame as u32),
                ("line", 9, row.line.0.into()),
                ("x", 9, column.x().0.into()),
                ("tick", 2, column.tick().into()),
                ("expected_rgb", 24, expected),
                ("actual_rgb", 24, actual),
                ("compared", 1, compared.into()),
                ("differs", 1, (compared && expected != actual).into()),
                ("planes", 8, pixel.planes.into()),
                ("sprite_pixels", 16, pixel.sprites.0.into()),
                ("collisions", 15, pixel.hits.into()),
            ];
            for (name, width, value) in values {
                set(name, None, width, time, value.into());
            }
        }
    }
    signals
}
