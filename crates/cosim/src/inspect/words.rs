//! A sample in words.

use crate::dut::UNDEFINED;
use model::denise::{Layer, Pixel};
use model::{Chips, Reg};

/// A colour as the chipset's registers would give it.
pub fn color(rgb: u32, chips: Chips) -> String {
    if rgb & UNDEFINED != 0 {
        "x or z".into()
    } else if chips.denise.is_aga() {
        format!("${:06x}", rgb & 0xff_ffff)
    } else {
        format!("${:x}{:x}{:x}", rgb >> 20 & 15, rgb >> 12 & 15, rgb >> 4 & 15)
    }
}

pub fn entry_name(entry: usize) -> String {
    if entry < 32 { Reg::color(entry).to_string() } else { format!("palette entry {entry}") }
}

/// The sprites that have a pixel, other than those in `except`.
fn sprites_of(pixel: &Pixel, except: &[u8]) -> Option<String> {
    let all: Vec<String> =
        (0..8).filter(|&n| pixel.sprites.of(n.into()) != 0 && !except.contains(&n)).map(|n| n.to_string()).collect();
    (!all.is_empty()).then(|| format!("sprite{} {}", if all.len() > 1 { "s" } else { "" }, all.join(", ")))
}

pub fn drawing(pixel: &Pixel) -> String {
    let (front, drawn) = match pixel.layer {
        Layer::Blanking => ("blanking".into(), vec![]),
        Layer::Border => ("the border".into(), vec![]),
        Layer::Playfield(index) => (format!("the playfield, planes %{:b}, index {index}", pixel.planes), vec![]),
        Layer::Sprite(sprite) => {
            let n = sprite.number;
            let entry = entry_name(sprite.index.into());
            let value = |n: u8| pixel.sprites.of(n.into());
            if sprite.attached {
                (
                    format!("sprites {n} and {} attached, values {} and {}, {entry}", n + 1, value(n), value(n + 1)),
                    vec![n, n + 1],
                )
            } else {
                (format!("sprite {n}, value {}, {entry}", value(n)), vec![n])
            }
        }
    };
    sprites_of(pixel, &drawn).map_or(front.clone(), |others| format!("{front}, in front of {others}"))
}
