//! Disks, executables, savestates and scripts as scenes.

use crate::amiga::assemble;
use crate::support::*;

const SCRIPT: &str = "# A test\nregression setup A500_OCS_1MB /tmp/kick13.rom\nregression run /tmp/other_name.adf\n\
                      wait 9 seconds\nscreenshot save shot\n";

fn own(name: &str) -> String {
    format!(".include \"{name}.s\"")
}

fn write_disk(desk: &Desk, file: &str, loader: &str, source: &str) {
    let mut image = assemble(desk, &own(loader));
    image.resize(1024, 0);
    image.extend(assemble(desk, source));
    image.resize(901_120, 0);
    let sum: u64 = image[..1024].as_chunks().0.iter().map(|&long| u64::from(u32::from_be_bytes(long))).sum();
    image[4..8].copy_from_slice(&(!(sum % u64::from(u32::MAX)) as u32).to_be_bytes());
    desk.write(file, image);
}

/// A test as vAmigaTS lays it out, with the screenshot that vAmiga took.
pub fn write_test(desk: &Desk, folder: &str, loader: &str, name: &str) {
    write_disk(desk, &format!("{folder}/{name}.adf"), loader, &own(name));
    desk.write(&format!("{folder}/{name}_{loader}.retrosh"), SCRIPT);
    let image = Image::open(format!("{ROOT}/tests/programs/{name}.png"));
    let pixels = (0..image.height).flat_map(|y| (0..image.width).map(move |x| (x, y)));
    let raw: Vec<u8> = pixels.flat_map(|(x, y)| image.at(x, y).into_iter().take(3)).collect();
    desk.write(&format!("{folder}/{name}_{loader}.raw"), raw);
}

fn with_executable(desk: &Desk) {
    desk.write("game", assemble(desk, &own("executable")));
}

#[test]
fn the_host_draws_what_vamiga_does_and_the_bundled_core_passes() {
    let desk = Desk::new();
    for name in ["interrupts", "timing", "blitter", "copper-blits", "timers"] {
        write_test(&desk, &format!("suite/{name}"), "boot", name);
    }
    write_test(&desk, "suite/deep/down", "trackloader", "blitter");
    let ran = desk.run("check --strict -v --scene suite --json r.json").exits(0).says("match: 6 scenes");
    assert_eq!(ran.out.matches("the model's picture equals suite/").count(), 6, "{}", ran.out);
    let results = desk.json("r.json");
    assert!(results["results"].as_array().unwrap().iter().all(|outcome| outcome["program"]["choice"] == "settled"));

    let mut raw = desk.bytes("suite/timers/timers_boot.raw");
    raw[3 * 716 * 100] ^= 0x80;
    desk.write("suite/timers/timers_boot.raw", raw);
    desk.run("render suite/timers/timers_boot.retrosh --png a.png").exits(0).says("in 1 hires pixel, so doubt");
    desk.write("suite/timers/timers_boot.retrosh", format!("{SCRIPT}screenshot set cutout x1=197 y1=26 x2=912 y2=311"));
    desk.run("render suite/timers/timers_boot.retrosh --png a.png").exits(0).says("equals");
}

#[test]
fn a_program_reads_collisions_in_mid_line_and_steers_by_them() {
    let desk = Desk::new();
    write_disk(&desk, "a.adf", "boot", &own("collisions"));
    for frames in ["", "--frames 40"] {
        desk.run(&format!("render a.adf --png a.png {frames}")).exits(0);
        let image = Image::open(desk.path("a.png"));
        let mut colors: Vec<u32> = (0x115..0x160).map(|x| image.rgb(4 * x, 0x62)).collect();
        colors.dedup();
        // The lines above, nothing since the first read, and this line's sprites.
        assert_eq!(colors, [0x006600, 0x226600, 0x000000, 0x226600, 0x006600]);
        assert_eq!([0xf8, 0xf9].map(|x| image.rgb(4 * x, 0x60)), [0x006600, 0xff0000]);
    }
    desk.run("check --scene a.adf").exits(0);
    desk.run("check --fault clxdat-never-clears --target denise --scene a.adf").exits(1).says("CLXDAT");
}

#[test]
fn an_executable_runs_on_every_machine_and_is_the_benchmarks() {
    let desk = Desk::new();
    with_executable(&desk);
    assert!(desk.bytes("game") == include_bytes!("../../benches/ratios/program.exe"), "assemble executable.s again");
    for machine in ["--chipset ocs", "--chipset ecs --video ntsc", "--chipset aga"] {
        desk.run(&format!("check --strict --scene game --frames 8-12 {machine}"))
            .exits(0)
            .says("frames 8 to 12, as asked");
        // The interrupt server moves the sprite two pixels a frame.
        let left_edge = |frames: u32| {
            desk.run(&format!("render game --png a.png --frames {frames} {machine}")).exits(0);
            let image = Image::open(desk.path("a.png"));
            (0x100..0x180).find(|&x| image.rgb(4 * x, 0x60) == 0x115511).unwrap()
        };
        assert_eq!(left_edge(20) - left_edge(10), 20);
    }
    desk.run("render game --png a.png --frames 620").exits(0).says("frame 619").says("running  game: frame 500");
    let image = Image::open(desk.path("a.png"));
    assert_eq!(image.rgb(4 * 0x100, 0x50), image.rgb(4 * 0x70, 0x50));
}

#[test]
fn a_savestate_runs_on_with_its_cpu() {
    let desk = Desk::new();
    let chunk = |name: &str, data: &[u8]| {
        let header = [name.as_bytes(), &(data.len() as u32 + 12).to_be_bytes(), &[0; 4]].concat();
        [&header, data, &vec![0; 4 - data.len() % 4]].concat()
    };
    // The first chunk of a name counts, so these stand in for the saved ones. The program calls the saved
    // system's WaitBlit, and then shows D1 as the background.
    let program = "jsr -228(a6); move.w d1,0xdff180; 1: bra.s 1b
                   .org 0x1000-228; jmp 0xfc5a58; .org 0x2000+156; .long 0x21000";
    let mut ram = [&[0, 0, 0, 0, 0, 2, 0x20, 0], &vec![0; 0x20000 - 8][..], &assemble(&desk, program)].concat();
    ram.resize(0x70000, 0);
    ram.extend(assemble(&desk, "btst #6,0xdff01f; bne.s 2f; moveq #0,d1; 2: move.w d1,0xdff180; 3: bra.s 3b"));
    ram.resize(0x80000, 0);
    let longs = |longs: &[u32]| longs.iter().flat_map(|long| long.to_be_bytes()).collect::<Vec<u8>>();
    let cpu = |pc: u32| {
        let registers =
            [&[68000, 1, 0, 0x0a5][..], &[0; 12], &[0x21000, pc, 0, 0x7000, 0x8000, 0x2700_0000, 0]].concat();
        chunk("CPU ", &longs(&registers))
    };
    let saved = std::fs::read(format!("{ROOT}/tests/savestates/ocs.uss")).unwrap();
    let state =
        |pc: u32| [chunk("ASF ", &[0; 8]), cpu(pc), chunk("CPUT", &[]), chunk("CRAM", &ram), saved.clone()].concat();
    desk.write("a.uss", state(0x20000));
    desk.run("render a.uss --png a.png").exits(0);
    assert_eq!(Image::open(desk.path("a.png")).rgb(4 * 0x70, 100), 0x00aa55);
    desk.run("check --scene a.uss").exits(2).says("frames 0 to 5, from the savestate on").says("one colour");
    desk.run("check --scene a.uss --frames 2").exits(0);
    // The rest of a blit is lost and its interrupt is not, however the emulator's version marks it.
    for (flags, color) in [(7, 0x00aa55), (0x18, 0x00aa55), (1, 0)] {
        desk.write("a.uss", [chunk("ASF ", &[0; 8]), chunk("BLIT", &longs(&[flags])), state(0x70000)].concat());
        desk.run("render a.uss --png a.png").exits(0);
        assert_eq!(Image::open(desk.path("a.png")).rgb(4 * 0x70, 100), color, "{flags}");
    }
    desk.write("a.uss", [chunk("ASF ", &[0; 8]), chunk("ZRAM", &[1; 64]), state(0x20000)].concat());
    desk.run("check --scene a.uss").exits(2).says("beyond 24 address bits");
    desk.write("a.uss", state(0xfc0100));
    desk.run("check --scene a.uss").exits(2).says("unsupported").says("the Kickstart ROM at $fc0100");
}

#[test]
fn a_failing_program_is_reported_shrunk_and_remembered() {
    let desk = Desk::with_core();
    with_executable(&desk);
    desk.set_fault("attach-order", true);
    let ran = desk.run("check core --scene game --frames 10-16 --out report --json r.json").exits(1);
    ran.says("cause  attach-order").says("--> frame 10, line 96").says("--scene game --frames 10-16");
    assert!(desk.path("report/game.denise/trace.vcd").exists());
    assert_eq!(Image::open(desk.path("report/game.denise/difference.png")).height, 313);

    let check = "check core --target denise --scene game --frames 10-16 --baseline b.json";
    desk.run(&format!("{check} --update-baseline")).exits(0);
    desk.run(check).exits(0).says("1 known");

    desk.run("shrink core --scene game --frames 10-16 --out small.json").exits(0);
    let small = desk.read("small.json");
    assert!(small.len() < 2500 && !small.contains("4eae"), "{small}");
    desk.run("check core --scene small.json").exits(1).says("cause  attach-order");

    desk.run("vectors --scene game --frames 10-11 --format json --out v").exits(0);
    let case = desk.json("v/game.json");
    assert!(case["lines"].as_array().unwrap().iter().any(|line| line["frame"] == 11 && line["stores"].is_array()));

    for shard in 1..=2 {
        let scenes = "--scene game --scene ham8 --frames 10-11";
        desk.run(&format!("check core --target denise {scenes} --shard {shard}/2 --json {shard}.json"))
            .exits(2 - shard);
    }
    desk.run("merge 1.json 2.json").exits(1).says("game: frames 10 to 11").says("1 pass, 1 mismatch");

    desk.shell("cd core; git init -q; git add .; git commit -qm bad; git tag v1").exits(0);
    desk.set_fault("attach-order", false);
    desk.shell("cd core; git commit -qam mended").exits(0);
    desk.run("bisect core --target denise --from v1 --to HEAD --scene game --frames 10-11").exits(0).says("mended");
}

#[test]
fn the_rust_api_takes_programs() {
    let desk = Desk::new();
    with_executable(&desk);
    let scene = beamlock::Scene::load(desk.path("game")).unwrap();
    assert!(scene.clone().with_frames(5..5).is_err() && scene.clone().with_chipset("aaa").is_err());
    let scene = scene.with_chipset("AGA").unwrap().with_frames(10..11).unwrap();
    let bench = beamlock::Bench::new(&beamlock::Core::bundled(Some("attach-order")).unwrap()).unwrap();
    let outcomes = bench.check(&scene);
    assert!(
        outcomes[0].causes().eq(["attach-order"]) && outcomes[0].to_string().contains("frame 10"),
        "{}",
        outcomes[0]
    );
}

#[test]
fn a_scene_can_change_its_memory_in_mid_frame() {
    let desk = Desk::new();
    let store = r#"{"at": "$10000", "value": "$8000", "line": 40, "slot": "$20"}"#;
    desk.write(
        "a.json",
        format!(r#"{{"format": 1, "chipset": "ocs", "defaults": "stage", "lines": 42, "stores": [{store}]}}"#),
    );
    desk.run("render a.json --png a.png").exits(0);
    let image = Image::open(desk.path("a.png"));
    assert_eq!([39, 40].map(|line| image.rgb(4 * 0x81, line)), [0x001133, 0x334466]);
    desk.run("check --scene a.json").exits(0);
}

#[test]
fn what_the_host_cannot_follow_gets_no_verdict() {
    let desk = Desk::new();
    let open = "lea 1f(pc),a1; jsr -408(a6); move.l d0,a6";
    for (source, cause) in [
        (
            "1: bra.s 1b",
            "is stuck: from frame 0 on it shows no bitplane, sprite or Copper effect (frame 27, line 0, PC $020000)",
        ),
        ("rts", "ends without showing a picture"),
        ("nop; illegal", "crashed on an illegal instruction, for which it has no handler (frame 0, line"),
        ("move.w 0x20001,d0", "an address error"),
        ("jmp 0xe80000", "jumped to $e80000, where there is no RAM"),
        ("move.w 0xfc000c,d0", "uses the Kickstart ROM at $fc000c"),
        (&format!("{open}; jsr -72(a6); 1: .asciz \"graphics.library\""), "calls OpenFont (-72) of graphics.library"),
        (&format!("{open}; jsr -36(a6); 1: .asciz \"diskfont.library\""), "calls function -36 of diskfont.library"),
        ("move.l #901120,44(a1); jsr -456(a6)", "past the disk's end"),
        ("move.w #0xc100,0xdff024; move.w #0xc100,0xdff024; nop", "writes to a floppy disk"),
        ("1: btst #6,0xbfe001; bne.s 1b", "waits for input without showing a picture"),
    ] {
        write_disk(&desk, "a.adf", "boot", source);
        desk.run("check --target denise --scene a.adf")
            .exits(2)
            .says("unsupported: a on denise")
            .says(cause)
            .says("NO VERDICT");
    }
    desk.write("a.retrosh", format!("{SCRIPT}joystick2 pull left"));
    desk.run("check --scene a.retrosh")
        .exits(2)
        .says("needs `joystick2 pull left`, which the host lacks (a.retrosh:6)");
}

#[test]
fn a_picture_that_is_gone_by_the_end_is_drawn_as_it_last_was() {
    let desk = Desk::new();
    let wait = "2: cmp.b #0x80,0xdff006; bne.s 2b; move.w #0xf00,0xdff180; 3: cmp.b #0x90,0xdff006; bne.s 3b";
    write_disk(&desk, "a.adf", "boot", &format!("moveq #19,d0; {wait}; move.w #0,0xdff180; dbra d0,2b; rts"));
    desk.run("render a.adf --png a.png").exits(0).says("frame 18");
}

#[test]
fn a_damaged_file_is_refused_with_its_place() {
    let desk = Desk::new();
    with_executable(&desk);
    write_disk(&desk, "good.adf", "boot", "rts");
    let disk = desk.bytes("good.adf");
    let game = desk.bytes("game");
    let with = |bytes: &[u8], at: usize, new: &[u8]| [&bytes[..at], new, &bytes[at + new.len()..]].concat();
    for (file, bytes, cause) in [
        ("a.adf", disk[..500_000].to_vec(), "is cut short: it has 500000 bytes"),
        ("a.adf", with(&disk, 20, &[0xff]), "the checksum at byte 4"),
        ("a.adf", with(&disk, 0, b"NDOS"), "not bootable"),
        ("a.exe", game[..100].to_vec(), "at byte 40: the executable is cut short"),
        ("a.exe", with(&game, 16, &[0x7f; 4]), "more than the limit of 4096 hunks"),
        ("a.exe", with(&game, 28, &[0x3f; 4]), "more than the limit of 16 MiB"),
        ("a.exe", with(&game, 28, &[0x40, 0x08, 0, 0]), "no room for hunk 2"),
        ("a.exe", b"MZ is no hunk".to_vec(), "no Amiga executable"),
        ("a.uss", b"ASF \0\0\0\xff".to_vec(), "chunk `ASF` at byte 0 is cut short"),
        ("a.retrosh", b"regression run a.adf".to_vec(), "no `regression setup` line"),
        ("a.retrosh", format!("{SCRIPT}wait nine").into_bytes(), "a.retrosh:6: `nine` is not a number"),
    ] {
        desk.write(file, bytes);
        desk.run(&format!("render {file} --png a.png")).exits(2).says(file).says(cause);
    }
    desk.write("lone/b.retrosh", SCRIPT);
    desk.run("check --scene lone").exits(2).says("its folder holds no disk");
    desk.run("render good.adf --png good.adf").exits(2);
    desk.run("render good.adf --frames 9-3 --png a.png").exits(2).says("at least one frame");
    assert!(desk.bytes("good.adf") == disk);
}
