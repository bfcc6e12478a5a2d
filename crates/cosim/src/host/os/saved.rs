//! Library calls of a program from a savestate. Its RAM has the real system's jump tables, which
//! lead into the ROM. OS stubs take over the calls that need none of that system's data.

use super::heap::Heap;
use super::{EXEC_BASE, GRAPHICS_BASE, Os, PAGE_BYTES, names};
use crate::host::board::Board;
use crate::host::memory::Place;
use m68k::CpuCore;

const SELF_CONTAINED: [&str; 14] = [
    "Supervisor",
    "Disable",
    "Enable",
    "Forbid",
    "Permit",
    "CopyMem",
    "CopyMemQuick",
    "CacheClearU",
    "CacheClearE",
    "WaitBlit",
    "WaitTOF",
    "OwnBlitter",
    "DisownBlitter",
    "VBeamPos",
];

/// In ExecBase: the data of the blitter's interrupt handler, which is GfxBase.
const BLITTER_INTERRUPT_DATA: u32 = 156;

const JMP: u32 = 0x4ef9;

impl Os {
    pub fn beside_saved_system(board: &mut Board) -> Self {
        Self { is_saved: true, ..Self::new(Heap::default(), &mut board.memory) }
    }

    /// If the CPU is at an entry of the jump table below A6, sends it to the OS stub and returns true.
    #[inline]
    pub fn take_call(&self, cpu: &mut CpuCore, board: &mut Board) -> bool {
        let base = cpu.a(6);
        let memory = &board.memory;
        let offset = base.wrapping_sub(cpu.pc);
        let leads_to_rom = || {
            memory.long(cpu.pc) >> 16 == JMP
                && matches!(memory.place(memory.long(cpu.pc.wrapping_add(2))), Place::Rom(_))
        };
        if offset >= PAGE_BYTES / 2 || !leads_to_rom() {
            return false;
        }
        let exec_base = memory.long(4);
        let (library, own_base) = match base {
            _ if base == exec_base => ("exec.library", EXEC_BASE),
            _ if base == memory.long(exec_base.wrapping_add(BLITTER_INTERRUPT_DATA)) => {
                ("graphics.library", GRAPHICS_BASE)
            }
            _ => return false,
        };
        let Some(function) = names::function(library, offset) else { return false };
        if !SELF_CONTAINED.contains(&function) {
            board.give_up(format!("calls {function} (-{offset}) of {library}, which has no stub in a savestate"));
        }
        cpu.jump(own_base - offset);
        cpu.invalidate_prefetch();
        true
    }
}
