//! What one transfer leaves in a 64-bit data buffer.

use crate::Transfer;
use crate::fields::FetchMode;
use crate::rules::{Fill, Word};

/// `stale` is the word that crossed the bus before.
#[inline]
pub fn filled(fill: Fill, transfer: &Transfer, stale: u16) -> u64 {
    let in_burst = |places: u32| (transfer.burst.rotate_left(16 * places) >> 48) as u16;
    let offset = transfer.address >> 1 & 3;
    let word = |word: Word| match word {
        Word::Zero => 0,
        Word::Own => transfer.value(),
        Word::Ored(bits) => in_burst((offset | u32::from(bits)) - offset),
        Word::Burst(places) => in_burst(places.into()),
        Word::Stale => stale,
    };
    fill.into_iter().fold(0, |words, next| words << 16 | u64::from(word(next)))
}

/// The words of `data` that a fetch of this width covers.
#[inline]
pub fn leading(data: u64, mode: FetchMode) -> u64 {
    data & u64::MAX << (64 - 16 * mode.words())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::DeniseRules;
    use crate::{ChipRam, Chips, Chipset, Video};

    #[test]
    fn misaligned_fetches_repeat_words() {
        let mut memory = ChipRam::default();
        let rules = DeniseRules::of(Chips::new(Chipset::Aga, Video::Pal));
        memory.store(8, &[0xa0, 0xa1, 0xa2, 0xa3]);
        let fetched = |address: u32, mode: FetchMode| {
            let transfer = Transfer { address, burst: memory.burst(address), ..Transfer::IDLE };
            filled(rules.sprite_fetch[mode as usize], &transfer, 0)
        };
        assert_eq!(
            [8, 10, 12, 14].map(|at| fetched(at, FetchMode::Quad)),
            [0x00a0_00a1_00a2_00a3, 0x00a1_00a1_00a3_00a3, 0x00a2_00a3_00a2_00a3, 0x00a3_00a3_00a3_00a3]
        );
        assert_eq!([8, 10].map(|at| fetched(at, FetchMode::Wide)), [0x00a0_00a1_00a0_00a1, 0x00a1_00a1_00a1_00a1]);
        assert_eq!(fetched(8, FetchMode::Paged), 0x00a0_00a0_00a0_00a0);
    }
}
