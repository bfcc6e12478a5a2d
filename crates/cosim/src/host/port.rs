//! What the CPU's side of the bus remembers between accesses.

use super::Processor;

/// Long words in the 68020's instruction cache.
pub const CACHE_ENTRIES: usize = 64;

/// The state of the CPU's pins.
pub struct CpuPort {
    pub is_68020: bool,
    /// Clocks that are less than a slot, and have yet to pass.
    pub owed_clocks: u32,
    /// The clocks of this instruction that have passed, not counting waits.
    pub spent_clocks: u32,
    /// The interrupt level as the CPU last sampled it.
    pub sampled_level: u8,
    /// This instruction has taken the sample that counts.
    pub holds_sample: bool,
    /// Which long word each entry of the cache holds. The cache only saves time: it has no data to go stale.
    pub cached: [u32; CACHE_ENTRIES],
}

impl CpuPort {
    pub fn new(processor: Processor) -> Self {
        Self {
            is_68020: processor == Processor::M68020,
            owed_clocks: 0,
            spent_clocks: 0,
            sampled_level: 0,
            holds_sample: false,
            cached: [u32::MAX; CACHE_ENTRIES],
        }
    }
}
