//! A disk for owners of real machines and boards: numbered cards, each of which looks one way on the model and another
//! with a quirk, and a page that shows both.

mod card;
mod page;
#[cfg(test)]
mod tests;

use crate::output::{self, Kind};
use card::{CARDS, Card, DIGITS, READ_LINES};
use cosim::golden::reset_values;
use cosim::vectors::disk::Script;
use hdl::error::Result;
use model::{Chips, Chipset, Line, Reg, Video};
use std::path::Path;

pub const DISK: &str = "owners.adf";
pub const PAGE: &str = "owners.html";

const FRAMES_A_CARD: u16 = 150;

/// The cards use the chip RAM below this, and the player that above.
const HOME: u32 = 0x2_8000;
const CUSTOM: u32 = 0xdf_f000;
/// Beside the caption's rows: the card's number, and a place for digits that nobody sees.
const NUMBER: u32 = DIGITS + 0x200;
const UNSEEN: u32 = DIGITS + 0x400;

fn add_card(script: &mut Script, number: u16, card: &Card, frames: u16) -> Result<()> {
    let stimulus = card.stimulus(Chipset::Ocs)?;
    script.write(&reset_values(stimulus.chips));
    script.fill(0..HOME, 0);
    script.load(&stimulus.memory);
    script.store(NUMBER, &[(number / 10) << 12 | (number % 10) << 8]);
    script.show(NUMBER, u16::MAX, DIGITS + 2, 2);
    script.wait(Line(0));
    script.write(&[&stimulus.setup[..2], &[(Reg::COPJMP1, 0)], &stimulus.setup[2..]].concat());
    let each_frame = script.here();
    for (line, rows) in READ_LINES.into_iter().zip([UNSEEN, DIGITS + 20]) {
        script.wait(line);
        if let Some(read) = &card.reads {
            script.show(CUSTOM + u32::from(read.register().0), read.mask, rows, 4);
        }
    }
    script.repeat(each_frame, frames);
    Ok(())
}

fn disk(frames_a_card: u16) -> Result<Vec<u8>> {
    let mut script = Script::default();
    script.write(&reset_values(Chips::new(Chipset::Aga, Video::Pal)));
    for (number, card) in (0..).zip(CARDS.iter()) {
        add_card(&mut script, number, card, frames_a_card)?;
    }
    script.jump(0);
    Ok(script.disk(HOME))
}

pub fn write(folder: &Path) -> Result<()> {
    let [disk_path, page_path] = [DISK, PAGE].map(|name| folder.join(name));
    output::claim(&[(disk_path.clone(), Kind::Disk), (page_path.clone(), Kind::Html)])?;
    output::write(&disk_path, Kind::Disk, disk(FRAMES_A_CARD)?)?;
    output::write(&page_path, Kind::Html, page::page()?)
}
