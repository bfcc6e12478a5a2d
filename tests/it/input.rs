//! Files as people save and mistype them, and the limits on their size.

use crate::importing::SHIP;
use crate::support::*;

/// The same text as different editors and habits would save it. `é` marks where a comment is.
fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let wide = |bytes: fn(u16) -> [u8; 2], bom: &str| format!("{bom}{text}").encode_utf16().flat_map(bytes).collect();
    vec![
        ("BOM", format!("\u{feff}{text}").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("UTF-16LE", wide(u16::to_le_bytes, "\u{feff}")),
        ("UTF-16BE", wide(u16::to_be_bytes, "\u{feff}")),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("tabs", text.replace("  ", "\t").replace(" = ", "\t=\t").into()),
        ("upper case", text.to_uppercase().into()),
        ("lower case", text.to_lowercase().into()),
    ]
}

fn assert_all_alike(desk: &Desk, file: &str, text: &str, result: impl Fn() -> Vec<u8>) {
    desk.write(file, text);
    let clean = result();
    for (name, bytes) in variants(text) {
        desk.write(file, bytes);
        assert!(result() == clean, "{file} with {name}");
    }
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_result() {
    let desk = Desk::with_core();
    assert_all_alike(&desk, "ship.s", &SHIP.replace("A ship", "A café"), || {
        desk.run("import ship.s --sprite 0=ship --plane 1=screen --out ship.json --force").exits(0);
        desk.bytes("ship.json")
    });
    assert_all_alike(&desk, "s.json", &scene_text("dma-master-enable").replace("; sprite 0", "; café"), || {
        desk.run("render s.json --png a.png").exits(0);
        desk.bytes("a.png")
    });
    desk.set_fault("attach-order", true);
    let config = "# café\nformat = 1\nchipsets = [\"ocs\"]\naccept = [\"attach-order\"]\n[denise]\n  top = \"denise\"\n[denise.ports]\nred = \"red\"\n";
    assert_all_alike(&desk, "core/beamlock.toml", config, || {
        desk.run("check core --target denise --scene 'attach-pairs*'").exits(0).out.into()
    });
}

#[test]
fn a_misspelling_gets_its_line_and_a_suggestion() {
    let desk = Desk::with_core();
    for (right, wrong, line, hint) in [
        ("\"chipset\"", "\"chipste\"", 5, "`chipset`"),
        ("\"ocs\"", "\"osc\"", 5, "`ocs`"),
        ("SPR0DATB,", "SPR0DTAB,", 16, "`SPR0DATB`"),
        ("dc.w $ffff", "dc.v $ffff", 20, "`dc.w`"),
        ("\"DMACON\"", "\"DMACOM\"", 24, "`DMACON`"),
        ("\"value\"", "\"valeu\"", 24, "`value`"),
    ] {
        desk.write("s.json", scene_text("timing-data-sweep").replace(right, wrong));
        desk.run("render s.json --png a.png")
            .exits(2)
            .says(&format!("s.json:{line}:"))
            .says(&format!("did you mean {hint}"));
    }
    for (text, line, hint) in [
        ("format = 1\n\nacept = []", 3, "`accept`"),
        ("accept = [\n\"border-colisions\"]", 2, "`border-collisions`"),
        ("[denise.ports]\ngren = \"g\"", 2, "`green`"),
    ] {
        desk.write("core/beamlock.toml", text);
        desk.run("check core").exits(2).says(&format!("beamlock.toml:{line}:")).says(&format!("did you mean {hint}"));
    }
    desk.run("check --scene atach-pairs").exits(2).says("did you mean `attach-pairs`");
    desk.run("check --fault atach-order").exits(2).says("did you mean `attach-order`");
}

fn with_listing(lines: &str) -> String {
    format!(r#"{{"format": 1, "chipset": "ocs", "memory": [{{"at": 0, "listing": {}}}]}}"#, serde_json::json!(lines))
}

#[test]
fn bad_or_oversized_input_is_refused_under_a_memory_cap() {
    let desk = Desk::new();
    let scene = |members: &str| format!(r#"{{"format": 1, "chipset": "ocs", {members}}}"#);
    for (text, cause) in [
        (String::new(), "not valid JSON"),
        ("[]".into(), "must be a table"),
        (scene("\"frames\": 1,\n"), "comma before this bracket"),
        (format!("// mine\n{}", scene("")), "no comments"),
        (scene(r#""frames": $10"#), "needs quotes"),
        (r#"{"format": 2, "future": 1}"#.into(), "format 2"),
        (r#"{"format": 1}"#.into(), "`chipset` is missing"),
        (scene(r#""frames": 1, "Frames": 2"#), "given twice"),
        (scene(r#""frames": 0"#), "range of 1 to 100000"),
        (scene(r#""frames": 100001"#), "range of 1 to 100000"),
        (scene(r#""lines": 10"#), "range of 27 to 313"),
        (scene(r#""denise": "aga""#), "only with each other"),
        (scene(r#""memory": [{"at": "$1001", "words": "0"}]"#), "must be even"),
        (scene(r#""memory": [{"at": "$1ffffe", "words": "1 2"}]"#), "past the 2 MiB"),
        (scene(r#""memory": [{"at": 0, "words": "12345"}]"#), "not a 16-bit"),
        (scene(r#""memory": [{"at": 0, "file": "/dev/zero"}]"#), "larger than the limit"),
        (scene(r#""writes": [{"reg": "COLOR00", "value": "$10000"}]"#), "outside its range"),
        (scene(r#""writes": [{"reg": "COLOR00", "value": 0, "frame": 1, "line": 0}]"#), "range of 0 to 0"),
        (scene(r#""reads": [{"reg": "BPLCON0", "line": 0}]"#), "BPLCON0 can only be written"),
        (scene(&format!("\"memory\": {}", "[".repeat(100_000))), "not valid JSON"),
        (scene(&format!("\"memory\": [{}0]", "0,".repeat(1_100_000))), "limit of 1000000 values"),
        (" ".repeat(33 << 20), "limit of 32 MiB"),
        (with_listing(" ds.w $7fffffff"), "do not fit"),
        (with_listing(" ds.b -1"), "do not fit"),
        (with_listing(" dc.w $12345"), "does not fit in 16 bits"),
        (with_listing(" dc.w 1/0"), "division by zero"),
        (with_listing(" dc.w $180 $fff"), "comma"),
        (with_listing("a: dc.w 0\na: dc.w 1"), "defined twice"),
        (with_listing("a equ a+1\n dc.w a"), "still change"),
        (with_listing(&format!(" dc.w {}1", "(".repeat(100_000))), "limit of 64"),
        (with_listing(" rept 99999999999\n endr"), "limit of 2000000 lines"),
        (with_listing(" rept 9999\n org 0\n ds.w $fffff\n endr"), "64 MiB"),
        (with_listing("m macro\n m \\1\\1\\1\\1\n endm\n m 1"), "limit"),
        (with_listing(" rept 2\n dc.w 0"), "no `endr`"),
    ] {
        desk.write("s.json", &text);
        desk.shell("ulimit -v 400000; beamlock render s.json --png a.png").exits(2).says("s.json").says(cause);
    }
}

#[test]
fn expressions_have_motorola_precedence_and_comments_end_them() {
    let desk = Desk::new();
    let listing = " dc.w 1<<4+1, 2*3|4, 7&3+1, -1, 'AB', 10/3, ~0&$f0, 2 * 3\t* a comment\n dc.w later-*, 5 * two words\n dc.w 2 * 3 * a comment\nlater dc.b 1,\"é\"\n dc.l $12345678  trailing words";
    desk.write("s.json", with_listing(listing));
    desk.run("vectors --scene s.json --format json --out v").exits(0);
    assert_eq!(
        desk.json("v/s.json")["memory"][0]["words"],
        "0011 000e 0004 ffff 4142 0003 00f0 0006 0006 0005 0006 01e9 1234 5678"
    );
}
