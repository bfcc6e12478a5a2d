//! The ports that each part of Agnus needs to be checked.

use cosim::golden::{Part, Parts};
use hdl::ports::Binding;

fn name_and_roles(part: Part) -> (&'static str, &'static [&'static str]) {
    match part {
        Part::Slots => ("who owns each slot", &["dma"]),
        Part::Interrupt => ("the blitter's interrupt", &["blitter_interrupt"]),
        Part::Sync => ("sync", &["hsync", "vsync"]),
        Part::CompositeSync => ("composite sync", &["csync"]),
        Part::Beam => ("the programmable beam", &["hsync", "vsync"]),
        Part::ReadBack => ("what the CPU reads from Agnus", &["data_out"]),
        Part::Blitter => ("the blitter", &["dma", "dma_write", "data_out", "cpu_waits"]),
        Part::Paula => (
            "disk and audio DMA",
            &["dma", "dma_write", "audio_request", "audio_restart", "disk_request", "disk_write"],
        ),
    }
}

/// A sentence on the first of these parts for which an Agnus lacks a port. An input that its board ties is none.
pub fn unchecked(binding: &Binding, parts: Parts) -> Option<String> {
    let is_lacking = |role: &&str| binding.of_role(role).is_none_or(|bound| binding.held.contains_key(&bound.port));
    Part::ALL.into_iter().filter(|&part| parts.has(part)).map(name_and_roles).find_map(|(name, roles)| {
        let role = roles.iter().copied().find(is_lacking)?;
        Some(format!("{name} is not checked, since Agnus has no port for the role {role}"))
    })
}
