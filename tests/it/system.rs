//! What a program finds around it: the OS stubs, AmigaDOS disks, drives and a ROM.

use crate::amiga::*;
use crate::support::*;
use cosim::host::load::disk::bootable;
use cosim::host::load::ofs::Writer;

/// Opens the file that follows it, and crashes unless that begins with "good".
const READER: &str = r#"move.l 4.w,a6; lea 5f(pc),a1; jsr -408(a6); move.l d0,a6
    lea 6f(pc),a0; move.l a0,d1; move.l #1005,d2; jsr -30(a6)
    move.l d0,d1; clr.l -(sp); move.l sp,d2; moveq #4,d3; jsr -42(a6)
    cmp.l #0x676f6f64,(sp)+; beq.w 7f; illegal
5:  .asciz "dos.library"
6:"#;

fn with_stripes() -> Desk {
    let desk = Desk::new();
    write_program(&desk, "plain.exe", &[STRIPES, FOR_EVER]);
    desk.run("render plain.exe --png stripes.png").exits(0);
    desk
}

#[track_caller]
fn assert_shows_stripes(desk: &Desk, program: &str) {
    desk.run(&format!("render {program} --png got.png")).exits(0);
    assert!(desk.bytes("got.png") == desk.bytes("stripes.png"), "{program}");
}

fn write_reader(desk: &Desk, program: &str, file: &str) {
    write_program(desk, program, &[READER, &format!(".asciz \"{file}\"; .even; 7:"), STRIPES, FOR_EVER]);
}

#[test]
fn start_up_code_finds_what_kickstart_leaves() {
    let desk = with_stripes();
    for start in [
        "0: lea 0b-4(pc),a0; cmp.l a0,a3; beq.s 7f; illegal",
        "move.l 4.w,a6; move.l 156(a6),a6; sub.l a1,a1; jsr -222(a6)",
        "move.l 4.w,a6; lea 322(a6),a0; 5: move.l (a0),a0; btst #1,15(a0); beq.s 5b; cmp.l #0x400,a0; beq.s 7f; illegal",
        // TypeOfMem knows of no RAM where chip RAM repeats.
        "move.l 4.w,a6; lea 0xc0000,a1; jsr -534(a6); move.l d0,d2; lea 0xc40000,a1; jsr -534(a6); eor.l d2,d0
         cmp.l #5,d0; beq.s 7f; illegal",
        // A handler that ends as the system's does, through its vectors and ExitIntr.
        "lea 5f(pc),a0; move.l a0,0x6c.w; moveq #0,d7; 6: cmp.w #2,d7; bne.s 6b; bra.s 7f
         5: movem.l d0-d1/a0-a1/a5-a6,-(sp); addq.w #1,d7; move.l 4.w,a6; movem.l 144(a6),a1/a5; pea -36(a6); jmp (a5)",
        r#"move.l 4.w,a6; lea -64(sp),sp; move.l sp,a1; lea 5f(pc),a0; moveq #1,d0; jsr -444(a6); tst.l d0; bne.s 7f
           illegal; 5: .asciz "trackdisk.device"; .even"#,
    ] {
        write_program(&desk, "a.exe", &[start, "7:", STRIPES, FOR_EVER]);
        assert_shows_stripes(&desk, "a.exe");
    }
}

#[test]
fn an_amigados_disk_runs_its_startup_sequence_packed_or_not() {
    let desk = with_stripes();
    write_reader(&desk, "reader.exe", "df0:Data");
    let mut writer = Writer::new("Test");
    let scripts = writer.directory(Writer::ROOT, "s");
    writer.file(scripts, "Startup-Sequence", b"; the demo\necho \"wait\"\nrun >nil: demo\n");
    writer.file(Writer::ROOT, "Demo", &desk.bytes("reader.exe"));
    writer.file(Writer::ROOT, "data", b"good");
    desk.write("a.adf", writer.finish().unwrap());
    desk.shell("gzip -c a.adf > b.adz").exits(0);
    assert_shows_stripes(&desk, "a.adf");
    assert_shows_stripes(&desk, "b.adz");

    let mut damaged = desk.bytes("a.adf");
    let name = damaged.windows(5).position(|bytes| bytes == b"\x04data").unwrap();
    damaged[name - 100] ^= 1;
    desk.write("a.adf", damaged);
    desk.run("render a.adf --png got.png").exits(2).says("needs `data`, and its disk is damaged there");
}

#[test]
fn an_executable_reads_its_own_folder_and_nothing_else() {
    let desk = with_stripes();
    desk.write("game/data", "good");
    desk.write("secret", "good");
    desk.shell("ln -s ../secret game/link").exits(0);
    write_reader(&desk, "game/a.exe", "DATA");
    assert_shows_stripes(&desk, "game/a.exe");
    for outside in ["/secret", "../secret", "link", desk.path("secret").to_str().unwrap()] {
        write_reader(&desk, "game/a.exe", outside);
        desk.run("render game/a.exe --png got.png").exits(2).says("illegal instruction");
    }
}

#[test]
fn a_second_disk_is_in_the_second_drive() {
    let desk = with_stripes();
    let read_from_unit_1 = r#"move.l a1,a5; lea 5f(pc),a0; moveq #1,d0; jsr -444(a6); move.l a5,a1
        move.w #2,28(a1); move.l #1024,36(a1); move.l #0x20000,40(a1); move.l #1024,44(a1); jsr -456(a6); jmp 0x20000
        5: .asciz "trackdisk.device""#;
    desk.write("demo1.adf", bootable(&assemble(&desk, read_from_unit_1)));
    let mut second = [vec![0; 1024], assemble(&desk, &[STRIPES, FOR_EVER].join("\n"))].concat();
    second.resize(901_120, 0);
    desk.write("demo2.adf", second);
    assert_shows_stripes(&desk, "demo1.adf");
}

#[test]
fn a_loader_that_reads_one_header_finds_the_next_sector_after_it() {
    let desk = with_stripes();
    // Two reads of a header, 16 lines apart. The second must be that of sector 1.
    let two_headers = "lea 0xdff000,a6; move.w #0x7fff,0x9a(a6); move.b #0x7f,0xbfd100; move.b #0x77,0xbfd100
        move.w #0x4489,0x7e(a6); move.w #0x8500,0x9e(a6); lea 0x50000,a0; moveq #1,d2
        5: move.w #2,0x9c(a6); move.l a0,0x20(a6); move.w #0x8008,0x24(a6); move.w #0x8008,0x24(a6)
        6: btst #1,0x1f(a6); beq.s 6b; move.w #720,d0; 6: dbra d0,6b; lea 16(a0),a0; dbra d2,5b
        move.b -8(a0),d0; and.b #0x55,d0; cmp.b #1,d0; bne.s 6f; move.b -12(a0),d0; and.b #0x55,d0; beq.s 7f
        6: illegal; 7:";
    desk.write("a.adf", bootable(&assemble(&desk, &[two_headers, STRIPES, FOR_EVER].join("\n"))));
    assert_shows_stripes(&desk, "a.adf");
}

#[test]
fn a_rom_starts_in_place_of_the_stubs_and_its_own_screen_is_no_pass() {
    let desk = Desk::new();
    let start = ".word 0x1111,0x4ef9; .long 0xf80008; move.b #3,0xbfe201; move.b #2,0xbfe001";
    let screen = "move.l #0x2c812cc1,0x8e(a6); move.l #0x003800d0,0x92(a6); move.w #0x8380,0x96(a6)";
    let mut rom = assemble(&desk, &[start, STRIPES, screen, FOR_EVER].join("\n"));
    rom.resize(256 << 10, 0);
    desk.write("own.rom", &rom);
    desk.write("a.adf", bootable(&[0x4a, 0xfc]));
    desk.run("render a.adf --rom own.rom --png a.png").exits(0);
    assert_eq!(Image::open(desk.path("a.png")).rgb(4 * 0x81, 100), 0xffff00);
    let check = "check --target denise --scene a.adf --rom own.rom";
    desk.run(check).exits(2).says("only the system's first screen");
    desk.run(&format!("{check} --frames 5-6")).exits(0);
    desk.write("own.rom", &rom[..1000]);
    desk.run(check).exits(2).says("own.rom: a ROM has 256, 512 or 1,024 KiB");
}

#[test]
fn an_archive_is_named_as_what_it_is() {
    let desk = Desk::new();
    for ending in ["dms", "lha"] {
        desk.write(&format!("a.{ending}"), [0; 64]);
        desk.run(&format!("render a.{ending} --png a.png")).exits(2).says(&format!("a .{ending} file cannot be read"));
    }
}
