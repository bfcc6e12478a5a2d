//! Puts a boot block or an executable into memory, and starts it.

use super::boot::put_long;
use super::heap::{CHIP, PUBLIC};
use super::{BOOT_BLOCK_RETURNS, COMMAND_LINE, EXEC_BASE, IO_REQUEST, Os, PROGRAM_ENDS};
use crate::host::board::Board;
use crate::host::load::disk::{BOOT_BLOCK_BYTES, BOOT_CODE_OFFSET, Disk};
use crate::host::load::hunks::Executable;
use crate::host::memory::Memory;
use m68k::CpuCore;

const STACK_BYTES: u32 = 0x4000;
const ARGUMENT_BYTES: usize = 200;
/// As in AmigaDOS, each hunk follows its size and a pointer, in long words, to the next.
const HEADER_BYTES: u32 = 8;
/// An overlay manager has this after its first instruction, and then room for its file and its two tables.
const OVERLAY_MAGIC: u32 = 0xabcd;
const HUNK_TABLE_BYTES: u32 = 4 * 4096;

impl Os {
    fn allocate(&mut self, bytes: u32, flags: u32, what: &str) -> Result<u32, String> {
        let kind = if flags & CHIP != 0 { "chip RAM" } else { "RAM" };
        let failure = || format!("the machine has no room for {what}: {bytes} bytes of {kind} are not free");
        self.heap.allocate(bytes, flags).ok_or_else(failure)
    }

    /// Gives the program a stack, and calls it.
    fn call(&mut self, entry: u32, returns_to: u32, board: &mut Board, cpu: &mut CpuCore) -> Result<(), String> {
        let top = match self.stack {
            Some(top) => top,
            None => self.allocate(STACK_BYTES, PUBLIC, "a stack")? + STACK_BYTES,
        };
        self.stack = Some(top);
        put_long(&mut board.memory, top - 4, STACK_BYTES);
        put_long(&mut board.memory, top - 8, returns_to);
        cpu.set_sp(top - 8);
        cpu.set_a(6, EXEC_BASE);
        cpu.jump(entry);
        cpu.invalidate_prefetch();
        Ok(())
    }

    pub fn boot_disk(&mut self, disk: &Disk, board: &mut Board, cpu: &mut CpuCore) -> Result<(), String> {
        let block = self.allocate(BOOT_BLOCK_BYTES as u32, CHIP, "the boot block")?;
        board.memory.load(block, disk.bytes(0, BOOT_BLOCK_BYTES).unwrap_or_default());
        cpu.set_a(1, IO_REQUEST);
        cpu.set_a(4, block);
        self.call(block + BOOT_CODE_OFFSET, BOOT_BLOCK_RETURNS, board, cpu)
    }

    /// Returns the segment list, as a pointer in long words. An overlay's hunks join those in `table`.
    pub(super) fn load(
        &mut self,
        program: &Executable,
        table: Option<u32>,
        memory: &mut Memory,
    ) -> Result<u32, String> {
        let entry = |number: usize| table.map(|table| table.wrapping_add(4 * number as u32));
        let start_of = |link: u32| link.wrapping_mul(4).wrapping_add(4);
        let mut starts = Vec::from_iter((0..program.first).map(|n| entry(n).map_or(0, |at| start_of(memory.long(at)))));
        for (number, hunk) in (program.first..).zip(&program.hunks) {
            let flags = if hunk.needs_chip_ram { CHIP } else { PUBLIC };
            starts.push(self.allocate(HEADER_BYTES + hunk.bytes, flags, &format!("hunk {number}"))? + HEADER_BYTES);
        }
        let link = |number: usize| starts.get(number).map_or(0, |start| start / 4 - 1);
        for (number, hunk) in (program.first..).zip(&program.hunks) {
            let mut bytes = hunk.data.clone();
            bytes.resize(hunk.bytes as usize, 0);
            for &(offset, target) in &hunk.relocations {
                if let Some(long) = bytes[offset as usize..].first_chunk_mut() {
                    *long = u32::from_be_bytes(*long).wrapping_add(starts[target]).to_be_bytes();
                }
            }
            put_long(memory, starts[number] - 8, HEADER_BYTES + hunk.bytes);
            put_long(memory, starts[number] - 4, link(number + 1));
            memory.load(starts[number], &bytes);
            if let Some(at) = entry(number) {
                put_long(memory, at, link(number));
            }
        }
        Ok(link(program.first))
    }

    /// Like `load`, for a whole program. One with overlays keeps its file open.
    pub(super) fn load_program(&mut self, program: &Executable, memory: &mut Memory) -> Result<u32, String> {
        let Some(overlay) = &program.overlay else { return self.load(program, None, memory) };
        let hunks = self.allocate(HUNK_TABLE_BYTES, PUBLIC, "a table of hunks")?;
        let table = self.allocate(overlay.len() as u32, PUBLIC, "a table of overlays")?;
        memory.load(table, overlay);
        let segments = self.load(program, Some(hunks), memory)?;
        let start = 4 * segments + 4;
        if memory.long(start + 4) == OVERLAY_MAGIC {
            let file = self.files.open(program.file.clone(), program.end);
            memory.load(start + 8, [file, table, hunks / 4].map(u32::to_be_bytes).as_flattened());
        }
        Ok(segments)
    }

    pub(super) fn unload(&mut self, mut segments: u32, memory: &Memory) {
        for _ in 0..HUNK_TABLE_BYTES / 4 {
            if segments == 0 {
                return;
            }
            let header = segments.wrapping_mul(4).wrapping_sub(4);
            self.heap.free(header, memory.long(header));
            segments = memory.long(header.wrapping_add(4));
        }
    }

    pub fn run_executable(
        &mut self,
        program: &Executable,
        arguments: &str,
        board: &mut Board,
        cpu: &mut CpuCore,
    ) -> Result<(), String> {
        let segments = self.load_program(program, &mut board.memory)?;
        let line = Vec::from_iter(arguments.bytes().take(ARGUMENT_BYTES).chain(*b"\n\0"));
        board.memory.load(COMMAND_LINE, &line);
        cpu.set_a(0, COMMAND_LINE);
        cpu.set_d(0, line.len() as u32 - 1);
        cpu.set_a(3, 4 * segments);
        self.files.running = segments;
        self.call(4 * segments + 4, PROGRAM_ENDS, board, cpu)
    }
}
