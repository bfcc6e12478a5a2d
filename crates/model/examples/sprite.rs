//! Draws a sprite by DMA, and prints it with a character for each lores pixel.

use beamlock_model::{Access, ChipRam, Chips, Chipset, Line, Machine, Reg, Video, displayed};

fn main() {
    let mut ram = ChipRam::default();
    // SPR0POS and SPR0CTL for X $90 and lines 48 to 51, two words for each line, and the end.
    ram.store(0x1000, &[0x3048, 0x3400, 0x0180, 0, 0x07e0, 0, 0x1ff8, 0, 0x7ffe, 0, 0, 0]);

    // Sprites show only inside the window, and on lines with a bitplane.
    let mut writes = vec![(Reg::DIWSTRT, 0x2c81), (Reg::DIWSTOP, 0x2cc1), (Reg::DDFSTRT, 0x38), (Reg::DDFSTOP, 0xd0)];
    writes.extend([(Reg::BPLCON0, 0x1200), (Reg::color(17), 0x0fff), (Reg::DMACON, 0x8320)]);
    writes.extend(Reg::sprite_pointer(0).pointer_writes(0x1000));

    let chips = Chips::new(Chipset::Ocs, Video::Pal);
    let mut machine = Machine::new(chips);
    for _ in 0..52 * 227 {
        let cycle = machine.step(&mut ram, writes.last().map(|&(reg, value)| Access::write(reg, value)));
        if cycle.transfer.is_cpu() {
            writes.pop();
        }
        if cycle.row.line >= Line(48) && (0x49..=0x51).contains(&cycle.slot.0) {
            let shade = |tick: usize| if displayed(cycle.pixels[tick], chips.rgb_mask()) == 0 { '.' } else { '#' };
            print!("{}{}{}", shade(0), shade(4), if cycle.slot.0 == 0x51 { "\n" } else { "" });
        }
    }
}
