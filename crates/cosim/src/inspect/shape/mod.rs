//! The shape of a difference. Each claim is kept only for as long as every sample of the run bears it out.

mod picture;
mod transfers;

use super::Detail;
use crate::Crash;
use crate::compare::Difference;
use crate::dut::Dut;
use crate::judge::Verdict;
use model::{Line, X};
use picture::PictureSurvey;
use std::fmt;
use transfers::TransferSurvey;

/// Who a fetch is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fetcher {
    Sprite,
    Bitplane,
}

/// A set of sprites is a bit for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// Every wrong sample lies within these lines and pixels.
    Within([Line; 2], [X; 2]),
    OnlyFirstPixelOfWindow,
    OnlyLastPixelOfWindow,
    OnlyBorder,
    /// The core has none of these sprites' pixels, and all else is right.
    SpritesAbsent(u8),
    /// Every wrong sample is one of these sprites', and shows what lies behind it.
    SpritesPartlyAbsent(u8),
    OnlySprites(u8),
    /// Everywhere, the core shows the second colour of a pair for the first, and no two become one.
    ColorsReplaced(Vec<[String; 2]>),
    /// The core makes every such fetch, with the right address, this many slots later.
    FetchesMoved(Fetcher, i16),
    /// Every wrong transfer is such a fetch, on one side or both.
    OnlyFetches(Fetcher),
    OnlyFetchesOfSprites(u8),
    /// Every wrong transfer has the right register, and an address this many bytes off.
    AddressesOff(Option<i64>),
    /// Every wrong transfer is in one of these lines.
    TransfersWithin([Line; 2]),
}

fn sprites(set: u8) -> String {
    let numbers: Vec<String> = (0..8).filter(|n| set >> n & 1 != 0).map(|n| n.to_string()).collect();
    format!("sprite{} {}", if numbers.len() > 1 { "s" } else { "" }, numbers.join(", "))
}

fn lines([first, last]: [Line; 2]) -> String {
    if first == last { first.to_string() } else { format!("lines {} to {}", first.0, last.0) }
}

impl fmt::Display for Fetcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Sprite { "sprite" } else { "bitplane" })
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Within(rows, [left, right]) if left == right => {
                write!(f, "every wrong sample is at {left}, in {}", lines(*rows))
            }
            Self::Within(rows, [left, right]) => {
                write!(f, "every wrong sample is between {left} and {right}, in {}", lines(*rows))
            }
            Self::OnlyFirstPixelOfWindow => write!(f, "only the window's first pixel differs"),
            Self::OnlyLastPixelOfWindow => write!(f, "only the window's last pixel differs"),
            Self::OnlyBorder => write!(f, "the pictures differ only where the model draws the border"),
            Self::SpritesAbsent(set) => {
                write!(f, "{} {} absent", sprites(*set), if set.count_ones() > 1 { "are" } else { "is" })
            }
            Self::SpritesPartlyAbsent(set) => {
                write!(f, "wherever the pictures differ, a pixel of {} is absent", sprites(*set))
            }
            Self::OnlySprites(set) => write!(f, "the pictures differ only where the model draws {}", sprites(*set)),
            Self::ColorsReplaced(pairs) => {
                let pairs: Vec<String> = pairs.iter().map(|[model, core]| format!("{model} as {core}")).collect();
                write!(f, "only colours differ: the core always shows {}", pairs.join(", "))
            }
            Self::FetchesMoved(fetcher, slots) => {
                let distance = if slots.abs() == 1 { "one slot".into() } else { format!("{} slots", slots.abs()) };
                write!(f, "every {fetcher} fetch is {distance} {}", if *slots < 0 { "early" } else { "late" })
            }
            Self::OnlyFetches(fetcher) => write!(f, "every wrong slot has a {fetcher} fetch on one side or both"),
            Self::OnlyFetchesOfSprites(set) => {
                write!(f, "every wrong slot has a fetch for {} on one side or both", sprites(*set))
            }
            Self::AddressesOff(Some(bytes)) => {
                write!(f, "every wrong transfer is only {bytes:+} bytes off in its address")
            }
            Self::AddressesOff(None) => write!(f, "every slot has the right register, and only addresses differ"),
            Self::TransfersWithin(rows) => write!(f, "every wrong transfer is in {}", lines(*rows)),
        }
    }
}

/// The least and the greatest of some values.
fn widened<T: Copy + Ord>(range: Option<[T; 2]>, value: T) -> Option<[T; 2]> {
    Some(range.map_or([value; 2], |[least, most]| [least.min(value), most.max(value)]))
}

/// What holds for all wrong transfers if there are any, and otherwise for all wrong samples.
pub fn measure(run: &dyn Dut, verdict: &Verdict) -> Result<Vec<Claim>, Crash> {
    let is_about_transfers = matches!(verdict.shown.first, Some((_, _, Difference::Transfer { .. })));
    let mut model = run.model(verdict.reference);
    let mut detail = Detail::default();
    let mut picture = PictureSurvey::new(run.chips());
    let mut transfers = TransferSurvey::new();
    verdict.recorded.repeat(run, verdict.reference, &mut |line, observed| {
        if is_about_transfers {
            transfers.add(line, &observed.bus);
        } else {
            detail.next(&mut *model);
            picture.add(&detail, &observed.pixels);
        }
        true
    })?;
    Ok(if is_about_transfers { transfers.claims() } else { picture.claims() })
}
