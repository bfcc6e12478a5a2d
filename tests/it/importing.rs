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

    desk.run("import ship.s --sprite 0=shp --out other.json").exits(2).says("did you mean `SHIP`");
    desk.run("import ship.s --poke ship=0 --out ship.json").exits(2).says("--force");
    desk.write("code.s", "start:\n\tmove.w #$8020,$dff096\n");
    desk.run("import code.s --out other.json").exits(2).says("code.s:2").says("68000 code");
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
        let (shot, drawn) = (Image::open(format!("{state}.png")), Image::open(desk.path("a.png")));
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
