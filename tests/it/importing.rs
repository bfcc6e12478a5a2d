//! Listings and savestates become scenes.

use crate::support::*;
use std::io::Write;

pub const SHIP: &str = include_str!("../listings/ship.s");

#[test]
fn a_listing_as_people_write_it_draws_what_it_says() {
    let desk = Desk::new();
    desk.write("ship.s", SHIP);
    desk.run("import ship.s --sprite 0=ship --plane 1=screen --frames 2 --out ship.json").exits(0);
    desk.run("render ship.json --png a.png").exits(0);
    let image = Image::open(desk.path("a.png"));
    let at = |x: usize, line: usize| image.rgb(4 * x, line);
    assert_eq!([at(0x80, 60), at(0x81, 60), at(0x89, 60), at(0x80, 0x51)], [0x001122, 0x334455, 0x001122, 0x221100]);
    assert_eq!([at(161, 0x50), at(168, 0x50), at(176, 0x52), at(161, 0x53)], [0xff0000, 0x00ff00, 0x00ffff, 0x334455]);
    desk.run("check --scene ship.json").exits(0);

    desk.run("import ship.s --sprite 0=shp --out other.json").exits(2).says("did you mean `ship`");
    desk.run("import ship.s --poke ship=0 --out ship.json").exits(2).says("--force");
}

/// The words of an imported source's first stretch of memory, and what `import` said.
fn imported(desk: &Desk, source: &str) -> (String, Ran) {
    desk.write("a.s", source);
    let ran = desk.run("import a.s --force --out a.json").exits(0);
    desk.run("vectors --scene a.json --format json --out v").exits(0);
    (desk.json("v/a.json")["memory"][0]["words"].as_str().unwrap().into(), ran)
}

#[test]
fn code_and_missing_files_are_skipped_with_a_warning() {
    let desk = Desk::new();
    let code =
        " include exec/types.i\nstart: move.w #$8020,$dff096\n1$ btst #6,$bfe001\n bne.s 1$\n CALLEXEC Forbid\n rts\n";
    let (words, ran) =
        imported(&desk, &format!("{code}list: dc.w $180,$f00,$182,UNKNOWN,$ffff,$fffe\n incbin pic.raw"));
    assert_eq!(words, "0180 0f00 0182 0000 ffff fffe");
    ran.says("a.s:2: skipped 4 instruction")
        .says("a.s:1: `exec/types.i` was not found")
        .says("a.s:8: `pic.raw` was not found")
        .says("a.s:5: unknown directive `callexec`")
        .says("a.s:7: `UNKNOWN` is not a label")
        .says("the Copper list is `list`, at $1000");
    desk.write("a.s", "copper: dc.w COLR00,1");
    desk.run("import a.s --out b.json").exits(2).says("a.s:1").says("did you mean `COLOR00`");
    desk.write("b.json", r#"{"format": 1, "chipset": "ocs", "memory": [{"at": 0, "listing": " rts"}]}"#);
    desk.run("render b.json --png a.png").exits(2).says("68000 code");
}

#[test]
fn the_common_directives_mean_what_they_do_in_vasm() {
    let desk = Desk::new();
    desk.write("Inc/Regs.i", " ifnd REGS\nREGS set 1\n dc.w $11\n endc\n");
    desk.write("bytes.bin", [1, 2, 3, 4, 5, 6]);
    for (source, words) in [
        (" incdir inc/\n include regs.i\n include REGS.I\n ifd REGS\n dc.w 2\n endif", "0011 0002"),
        (" rsreset\na rs.b 1\nb rs.w 2\nc rs.l 1\nsize rs.b 0\n dc.w size,c,b,__RS", "000a 0006 0002 000a"),
        (" dc.w $180,$f00 red\n rem\n dc.w 1\n erem\n incbin bytes.bin,2,2", "0180 0f00 0304"),
        ("Width = 16\nWIDTH = 320\nTop = 3\n dc.w Width,WIDTH,TOP", "0010 0140 0003"),
        (" section a,data\n dc.w 1\n section b,data\nb: dc.w 3\n section a,data\n dc.w b", "0001 1004 0003"),
        ("m macro\n dc.\\0 NARG\n ifc '\\2',''\n mexit\n endc\n dc.w \\2\n endm\n m.w 5\n m.w 5,6", "0001 0002 0006"),
        (" ifgt 1\n iflt 1\n dc.w 1\n elseif\n dc.w 2\n endc\n endc\n xdef a\n machine 68020", "0002"),
    ] {
        assert_eq!(imported(&desk, source).0, words, "{source}");
    }
}

#[test]
fn the_copper_list_is_found_by_its_looks_and_named() {
    let desk = Desk::new();
    let ship = "ship: dc.w $5060,$5200,$0ff0,0,0,0\n";
    let lists = "intro: dc.w $100,$1200\ninside: dc.w $180,1,$ffff,$fffe\ngame: dc.w $2c01,$fffe,$180,2,$ffff,$fffe";
    imported(&desk, &format!("{ship}{lists}")).1.says("`intro`, at $100c; --copper takes another, such as `game`\n");
    assert!(desk.read("a.json").contains(r#""COP1LCL", "value": "$100c""#));
    imported(&desk, ship).1.says("no data looks like a Copper list");
}

#[test]
fn a_scene_takes_binary_files_listing_files_and_labels() {
    let desk = Desk::new();
    desk.write("art/ship.bin", [0x1e, 0x50, 0x1f, 0x00, 0x80, 0x00, 0x00, 0x00]);
    desk.write("art/more.s", " include \"x.i\"\nsecond: dc.w $1e00+X,$1f00\n incbin \"row.bin\"");
    desk.write("art/x.i", "X equ $60");
    desk.write("art/row.bin", [0, 0, 0x80, 0]);
    let memory = r#"[{"at": "$8000", "file": "ship.bin"}, {"at": 20480, "listing_file": "more.s"}]"#;
    desk.write("art/s.json", format!(r#"{{"format": 1, "chipset": "ocs", "defaults": "stage", "memory": {memory}, "writes": [{{"reg": "SPR2PT", "value": "second"}}]}}"#));
    desk.run("render art/s.json --png a.png").exits(0);
    let image = Image::open(desk.path("a.png"));
    assert_eq!([image.rgb(4 * 0xa1, 30), image.rgb(4 * 0xc1, 30)], [0xff2222, 0x22eeff]);
}

#[test]
fn savestates_that_fs_uae_wrote_render_to_its_screenshots() {
    let desk = Desk::new();
    for (name, chipset) in [("ocs", "OCS"), ("aga", "AGA")] {
        let state = format!("{ROOT}/tests/savestates/{name}");
        Ran::of(desk.beamlock(&format!("import --out {name}.json")).arg(format!("{state}.uss")))
            .exits(0)
            .says(chipset)
            .says("CPU and the blitter");
        desk.run(&format!("render {name}.json --png a.png")).exits(0);
        let shot = Image::open(format!("{state}.png"));
        let drawn = Image::open(desk.path("a.png"));
        let places: Vec<(usize, usize)> = (2..284).flat_map(|y| (12..724).map(move |x| (x, y))).collect();
        assert_eq!(
            places.iter().filter(|&&(x, y)| shot.rgb(x, 2 * y) != drawn.rgb(4 * 0x5c + 2 * x, 26 + y)).count(),
            0
        );
        assert!(places.iter().map(|&(x, y)| shot.rgb(x, 2 * y)).collect::<std::collections::HashSet<_>>().len() > 15);
    }
}

#[test]
fn a_damaged_or_inflated_savestate_is_refused() {
    let desk = Desk::new();
    let whole = std::fs::read(format!("{ROOT}/tests/savestates/ocs.uss")).unwrap();
    desk.write("cut.uss", &whole[..whole.len() / 2]);
    desk.run("import cut.uss --out a.json").exits(2).says("cut.uss");
    desk.write("text.uss", "hello");
    desk.run("import text.uss --out a.json").exits(2).says("no savestate");
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&vec![0; 64 << 20]).unwrap();
    let packed = packer.finish().unwrap();
    for (stated, cause) in [(64u32 << 20, "limit of 16 MiB"), (1024, "stated size")] {
        let head = [
            *b"ASF ",
            12u32.to_be_bytes(),
            [0; 4],
            [0; 4],
            *b"CRAM",
            (packed.len() as u32 + 16).to_be_bytes(),
            1u32.to_be_bytes(),
            stated.to_be_bytes(),
        ];
        desk.write("bomb.uss", [head.as_flattened(), &packed].concat());
        desk.shell("ulimit -v 60000; beamlock import bomb.uss --out a.json").exits(2).says(cause);
    }
}

#[test]
fn text_after_an_include_is_a_comment_and_reptn_returns_to_the_outer_count() {
    let desk = Desk::new();
    desk.write("list.i", "\tdc.w $180,$123\n");
    for comment in ["* colours", "_end_of_list:"] {
        assert_eq!(imported(&desk, &format!("copper:\tinclude \"list.i\" {comment}\n")).0, "0180 0123");
    }
    let nested = "copper:\n rept 2\n rept 3\n endr\n dc.w $182,$500+REPTN\n endr\n";
    assert_eq!(imported(&desk, nested).0, "0182 0500 0182 0501");
}
