//! The state in which Kickstart hands over to a boot block or a program.

use super::heap::{Heap, MEMORY_HEADER_BYTES, PUBLIC, kind_of};
use super::trackdisk::{IO_COMMAND, READ};
use super::{
    ACTIVE_VIEW, COMMAND_LINE, DISPLAY_LIST, DOS_RESIDENT, EMPTY_VIEW, EXCEPTIONS, EXEC_BASE, GRAPHICS_BASE,
    IO_REQUEST, MAX_LIBRARIES, Os, PROCESS, SERVERS, START_DOS, library_base,
};
use crate::host::board::Board;
use crate::host::load::volume::Volume;
use crate::host::memory::{FAST_START, Memory, SLOW_START};
use crate::host::{Computer, Processor, cia};
use m68k::CpuCore;
use model::{Chipset, Reg, Video};

/// Where Kickstart 1.3 has its first Copper list, the empty list that this jumps to, and an empty sprite.
const FIRST_LIST: u32 = 0x420;
pub const EMPTY_LIST: u32 = 0x474;
const EMPTY_SPRITE: u32 = 0x478;

/// A standard window, sprites in front, and a white screen.
const DISPLAY: [(Reg, u16); 7] = [
    (Reg::DIWSTRT, 0x2c81),
    (Reg::DIWSTOP, 0x2cc1),
    (Reg::DDFSTRT, 0x0038),
    (Reg::DDFSTOP, 0x00d0),
    (Reg::BPLCON0, 0x0200),
    (Reg::BPLCON2, 0x0024),
    (Reg::color(0), 0x0fff),
];

/// Planes, Copper, blitter and disk.
const DMACON: u16 = 0x83d0;
/// Both CIAs, vertical blanking and software interrupts.
const INTENA: u16 = 0xe02c;

const SUPERVISOR_STACK_BYTES: u32 = 0x1800;

fn put_word(memory: &mut Memory, address: u32, word: u16) {
    memory.load(address, &word.to_be_bytes());
}

pub(super) fn put_long(memory: &mut Memory, address: u32, long: u32) {
    memory.load(address, &long.to_be_bytes());
}

/// A board and a CPU as Kickstart leaves them, and the OS stubs for it.
pub fn start(computer: Computer, volume: Option<Volume>, cpu: &mut CpuCore) -> (Board, Os) {
    let mut setup = DISPLAY.to_vec();
    setup.extend([Reg::COP1LCH.pointer_writes(FIRST_LIST), Reg::COP2LCH.pointer_writes(EMPTY_LIST)].concat());
    setup.push((Reg::DMACON, DMACON));
    let mut board = Board::new(computer, setup);
    board.write_register(Reg::INTENA, INTENA);
    // The LED and the overlay are outputs, as are the floppy drives' lines.
    board.cias[0].write(cia::DDRA, 0x03);
    board.cias[0].write(cia::ICR, 0x80 | cia::SERIAL);
    board.cias[1].write(cia::PRB, 0xff);
    board.cias[1].write(cia::DDRB, 0xff);
    for vector in 2..64 {
        put_long(&mut board.memory, 4 * vector, EXCEPTIONS + 2 * vector);
    }
    fill_copper_lists(&mut board.memory);
    fill_structures(&mut board.memory, &computer);
    fill_memory_list(&mut board.memory, &computer);

    let mut heap = Heap::new(&computer);
    let top = if computer.slow_bytes > 0 { SLOW_START + computer.slow_bytes } else { computer.chip_bytes };
    heap.allocate_at(top - SUPERVISOR_STACK_BYTES.min(top), SUPERVISOR_STACK_BYTES);
    cpu.set_sr(0x2700);
    cpu.set_sp(top);
    cpu.set_sr(0);
    cpu.set_a(6, EXEC_BASE);
    let mut os = Os::new(heap, &mut board.memory);
    os.files.volume = volume;
    (board, os)
}

/// The first list parks the sprites, and on line 12 jumps to the second.
fn fill_copper_lists(memory: &mut Memory) {
    let mut moves = Reg::plane_pointer(0).pointer_writes(0).to_vec();
    moves.extend((0..8).flat_map(|sprite| Reg::sprite_pointer(sprite).pointer_writes(EMPTY_SPRITE)));
    let mut words: Vec<u16> = moves.into_iter().flat_map(|(reg, value)| [reg.0, value]).collect();
    words.extend([0x0c01, 0xfffe, Reg::COPJMP2.0, 0]);
    for (address, word) in (FIRST_LIST..).step_by(2).zip(words) {
        put_word(memory, address, word);
    }
    put_long(memory, EMPTY_LIST, 0xffff_fffe);
    put_long(memory, EMPTY_SPRITE, 0xfe00_ff00);
}

/// The fields that start-up code reads.
fn fill_structures(memory: &mut Memory, computer: &Computer) {
    const VERSION: u32 = 20;
    const MAX_LOC_MEM: u32 = EXEC_BASE + 62;
    const MAX_EXT_MEM: u32 = EXEC_BASE + 78;
    const BLITTER_INTERRUPT_DATA: u32 = EXEC_BASE + 156;
    const FIRST_INTERRUPT_CODE: u32 = EXEC_BASE + 88;
    const THIS_TASK: u32 = EXEC_BASE + 276;
    const ATTN_FLAGS: u32 = EXEC_BASE + 296;
    const FREQUENCIES: u32 = EXEC_BASE + 530;
    const COPINIT: u32 = GRAPHICS_BASE + 38;
    const DISPLAY_FLAGS: u32 = GRAPHICS_BASE + 206;
    const CHIP_REVISION_BITS: u32 = GRAPHICS_BASE + 236;
    const INITIALISER: u32 = DOS_RESIDENT + 22;
    const CLI: u32 = PROCESS + 172;

    let chips = computer.chips;
    let is_pal = computer.chips.video == Video::Pal;
    put_long(memory, 4, EXEC_BASE);
    for index in 0..MAX_LIBRARIES {
        put_word(memory, library_base(index) + VERSION, if chips.agnus.is_aga() { 39 } else { 34 });
    }
    put_long(memory, MAX_LOC_MEM, computer.chip_bytes);
    put_long(memory, MAX_EXT_MEM, if computer.slow_bytes > 0 { SLOW_START + computer.slow_bytes } else { 0 });
    put_long(memory, THIS_TASK, PROCESS);
    put_long(memory, BLITTER_INTERRUPT_DATA, GRAPHICS_BASE);
    for request in 0..14 {
        put_long(memory, FIRST_INTERRUPT_CODE + 12 * request, SERVERS + 2 * request);
    }
    put_long(memory, INITIALISER, START_DOS);
    let processor_bits = match computer.processor {
        Processor::M68000 => 0,
        Processor::M68010 => 1,
        Processor::M68020 => 3,
    };
    put_word(memory, ATTN_FLAGS, processor_bits);
    memory.load(FREQUENCIES, if is_pal { &[50, 50] } else { &[60, 60] });

    put_long(memory, ACTIVE_VIEW, EMPTY_VIEW);
    put_long(memory, COPINIT, FIRST_LIST);
    put_long(memory, DISPLAY_LIST, EMPTY_LIST);
    put_word(memory, DISPLAY_FLAGS, if is_pal { 4 } else { 1 });
    let ecs_bits = u8::from(chips.agnus.has_ecs()) | u8::from(chips.denise.has_ecs()) << 1;
    memory.load(CHIP_REVISION_BITS, &[if chips.agnus == Chipset::Aga { 0x1f } else { ecs_bits }, 0]);

    // A process with a shell does not wait for a message from Workbench.
    put_long(memory, CLI, COMMAND_LINE / 4);
    put_word(memory, IO_REQUEST + IO_COMMAND, READ);
}

/// Each kind of RAM starts with a header, by which a program that takes the machine over finds it. None lists free chunks.
fn fill_memory_list(memory: &mut Memory, computer: &Computer) {
    const LIST: u32 = EXEC_BASE + 322;
    const ATTRIBUTES: u32 = 14;
    const FIRST: u32 = 16;
    const LOWER: u32 = 20;
    const UPPER: u32 = 24;
    const FREE: u32 = 28;

    let all =
        [(FAST_START, computer.fast_bytes), (SLOW_START, computer.slow_bytes), (0x400, computer.chip_bytes - 0x400)];
    let mut previous = LIST;
    for (header, bytes) in all.into_iter().filter(|(_, bytes)| *bytes > 0) {
        put_long(memory, previous, header);
        put_long(memory, header + 4, previous);
        put_word(memory, header + ATTRIBUTES, (PUBLIC | kind_of(header)) as u16);
        put_long(memory, header + FIRST, header + MEMORY_HEADER_BYTES);
        put_long(memory, header + LOWER, header + MEMORY_HEADER_BYTES);
        put_long(memory, header + UPPER, header + bytes);
        put_long(memory, header + FREE, bytes - MEMORY_HEADER_BYTES);
        previous = header;
    }
    put_long(memory, previous, LIST + 4);
    put_long(memory, LIST + 8, previous);
}
