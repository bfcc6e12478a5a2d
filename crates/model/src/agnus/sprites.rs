//! Sprite DMA: eight channels, each a state machine whose state decides what its two slots do.

use super::Beam;
use crate::fields::Fmode;
use crate::regs::bit;
use crate::rules::{AgnusRules, SecondSlot};
use crate::{Line, Slot, SpriteReg};

/// Where a sprite's DMA channel is in its cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ChannelState {
    /// In vertical blanking, which begins on a field's last line, or no line of this field can match any more.
    #[default]
    Idle,
    /// Fetching POS and CTL.
    Fetch,
    /// Waiting for VSTART.
    Compare,
    /// Fetching DATA and DATB on every line, for Lisa to shift out.
    Shift,
    /// VSTOP has been reached. The channel's next slot begins a `Fetch`.
    Rearm,
}

impl ChannelState {
    pub const ALL: [Self; 5] = [Self::Idle, Self::Fetch, Self::Compare, Self::Shift, Self::Rearm];
}

/// Which of its two slots a channel is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    First,
    Second,
}

/// The channel that owns `slot`. Sprite n has $15 + 4n and $17 + 4n.
#[inline]
pub fn owner(slot: Slot) -> Option<(usize, Turn)> {
    let offset = slot.0.wrapping_sub(0x15);
    let turn = if bit(offset, 1) { Turn::Second } else { Turn::First };
    (offset < 32 && !bit(offset, 0)).then_some((usize::from(offset / 4), turn))
}

fn second_slot(sprite: usize) -> Slot {
    Slot(0x17 + 4 * sprite as u16)
}

/// One sprite's DMA channel.
#[derive(Clone, Copy, Debug, Default)]
pub struct Channel {
    /// What its two slots are used for.
    pub state: ChannelState,
    /// SPRxPT: the address of its next fetch.
    pub pointer: u32,
    /// The sprite's first line.
    pub vstart: Line,
    /// The line after its last.
    pub vstop: Line,
    /// The state in which it entered its first slot.
    state_at_first: ChannelState,
    pos: u16,
    ctl: u16,
}

#[derive(Clone, Debug, Default)]
pub struct SpriteDma {
    pub channels: [Channel; 8],
    pub enabled: bool,
    pub fmode: Fmode,
}

impl SpriteDma {
    /// A POS or CTL write, from any source, reruns both compares. So it can wake an idle channel.
    pub fn write(&mut self, sprite: usize, reg: SpriteReg, value: u16, beam: &Beam, rules: &AgnusRules) {
        let channel = &mut self.channels[sprite];
        *if reg == SpriteReg::Pos { &mut channel.pos } else { &mut channel.ctl } = value;
        let ctl = channel.ctl;
        let ecs = rules.chipset.has_ecs();
        let line = |word: u16, bit_8: u32, bit_9: u32| {
            Line(word >> 8 | u16::from(bit(ctl, bit_8)) << 8 | u16::from(bit(ctl, bit_9) && ecs) << 9)
        };
        channel.vstart = line(channel.pos, 2, 6);
        channel.vstop = line(ctl, 1, 5);
        channel.vstop.0 += rules.lines_after_vstop;
        // A fetch that is under way goes on if its reason still stands.
        let next = self.decide(sprite, beam, rules);
        let state = &mut self.channels[sprite].state;
        if (*state, next) != (ChannelState::Fetch, ChannelState::Rearm) {
            *state = next;
        }
    }

    pub fn begin_line(&mut self, beam: &Beam, rules: &AgnusRules) {
        for sprite in 0..8 {
            self.channels[sprite].state = self.decide(sprite, beam, rules);
        }
    }

    /// The compares are for equality only, and run whether or not DMA is on. VSTOP beats VSTART.
    fn decide(&self, sprite: usize, beam: &Beam, rules: &AgnusRules) -> ChannelState {
        let Channel { state, vstart, vstop, .. } = self.channels[sprite];
        let line = beam.row.line;
        let still_ahead = |wanted: Line| wanted > line && wanted <= beam.last_line();
        let reset_line = beam.reset_line(rules);
        let wants_control = line == reset_line || line == vstop;
        if line < reset_line || (line == beam.last_line() && !rules.sprites_on_last_line) {
            ChannelState::Idle
        } else if wants_control && beam.slot <= second_slot(sprite) {
            if line == reset_line { ChannelState::Fetch } else { ChannelState::Rearm }
        } else if !wants_control && (line == vstart || state == ChannelState::Shift) {
            ChannelState::Shift
        } else if still_ahead(vstart) || still_ahead(vstop) {
            ChannelState::Compare
        } else {
            ChannelState::Idle
        }
    }

    /// True if no channel has anything to fetch.
    pub fn rests(&self) -> bool {
        self.channels.iter().all(|channel| matches!(channel.state, ChannelState::Idle | ChannelState::Compare))
    }

    /// All that [`take_turn`](Self::take_turn) does in a line in which every channel rests.
    pub fn pass_idle_line(&mut self) {
        for channel in self.channels.iter_mut() {
            channel.state_at_first = channel.state;
        }
    }

    /// Enters one of a channel's slots, and returns the register that it wants to fetch.
    pub fn take_turn(&mut self, sprite: usize, turn: Turn, line: Line, rules: &AgnusRules) -> Option<SpriteReg> {
        let channel = &mut self.channels[sprite];
        if channel.state == ChannelState::Rearm {
            channel.state = ChannelState::Fetch;
        }
        if turn == Turn::First {
            channel.state_at_first = channel.state;
        }
        let state = match rules.second_slot {
            SecondSlot::FollowsFirst => channel.state_at_first,
            SecondSlot::Idle if channel.state != channel.state_at_first => return None,
            SecondSlot::FollowsState | SecondSlot::Idle => channel.state,
        };
        // Under SSCAN2, POS bit 7 makes every second line reuse the data that Denise has.
        let repeats = self.fmode.sscan2 && bit(channel.pos, 7) && bit(line.0 ^ channel.vstart.0, 0);
        let wanted = match (state, turn) {
            (ChannelState::Fetch, Turn::First) => SpriteReg::Pos,
            (ChannelState::Fetch, Turn::Second) => SpriteReg::Ctl,
            (ChannelState::Shift, Turn::First) if !repeats => SpriteReg::Data,
            (ChannelState::Shift, Turn::Second) if !repeats => SpriteReg::Datb,
            _ => return None,
        };
        self.enabled.then_some(wanted)
    }

    /// Where a pointer stands after a fetch from `address`. A wide fetch realigns it.
    pub fn pointer_after(&self, address: u32, rules: &AgnusRules) -> u32 {
        let bytes = self.fmode.sprites.bytes();
        bytes + if rules.realigns_sprite_pointers { address & !(bytes - 1) } else { address }
    }
}
