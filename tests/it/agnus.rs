//! The model's Agnus where a second reading of the sources has corrected it, or left it open.

use crate::support::*;
use serde_json::{Value, json};

fn write_scene(desk: &Desk, chipset: &str, more: Value) {
    let mut scene = json!({"format": 1, "chipset": chipset, "lines": 31, "defaults": "stage",
                           "memory": [{"at": "$1000", "words": "ffff fffe"}]});
    scene.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    desk.write("a.json", scene.to_string());
}

fn vector(chipset: &str, more: Value) -> Value {
    let desk = Desk::new();
    write_scene(&desk, chipset, more);
    desk.run("vectors --scene a.json --format json --out v").exits(0);
    desk.json("v/a.json")
}

fn line(case: &Value, frame: i32, number: u32) -> &Value {
    case["lines"].as_array().unwrap().iter().find(|line| line["frame"] == frame && line["line"] == number).unwrap()
}

/// The transfers of one source.
fn bus<'a>(case: &'a Value, line: &Value, source: &str) -> Vec<&'a Value> {
    let all = case["buses"][line["bus"].as_u64().unwrap() as usize].as_array().unwrap();
    all.iter().filter(|transfer| transfer[1] == source).collect()
}

fn set(reg: &str, value: u32) -> Value {
    json!({"reg": reg, "value": value})
}

fn at(line: u32, slot: u32, reg: &str, value: u32) -> Value {
    json!({"reg": reg, "value": value, "line": line, "slot": slot})
}

#[test]
fn both_fill_bits_fill_exclusively_and_a_start_clears_what_b_shifts_in() {
    let last_result = |blits: &[[(&str, u32); 3]]| {
        let mut writes = vec![set("DMACON", 0x8040), set("BLTAFWM", 0xffff), set("BLTALWM", 0xffff)];
        for (line, blit) in (1..).zip(blits) {
            writes.extend(blit.iter().chain([&("BLTSIZE", 0x41)]).map(|&(reg, value)| at(line, 0x20, reg, value)));
        }
        let case = vector("ecs", json!({"writes": writes}));
        bus(&case, line(&case, 0, blits.len() as u32), "blitter-write")[0][3].clone()
    };
    assert_eq!(last_result(&[[("BLTCON0", 0x1f0), ("BLTCON1", 0x1a), ("BLTADAT", 0x110)]]), 0x00f0);
    let of_b = |shift: u32, word: u32| [("BLTCON0", 0x1cc), ("BLTCON1", shift << 12), ("BLTBDAT", word)];
    assert_eq!(last_result(&[of_b(0, 0xf), of_b(4, 0x1230)]), 0x0123);
}

#[test]
fn what_one_source_alone_describes_gets_no_verdict() {
    let desk = Desk::new();
    for (writes, cause) in [
        (json!([set("DMACON", 0x80), at(30, 0x20, "COPJMP1", 0), at(30, 0x40, "COPJMP2", 0)]), "both COPJMP strobes"),
        (json!([at(20, 0x80, "BPL1DAT", 0)]), "BPL1DAT in vertical blanking"),
    ] {
        write_scene(&desk, "ecs", json!({"writes": writes}));
        desk.run("check --target agnus --scene a.json").exits(2).says(cause);
    }
}

#[test]
fn slots_on_which_the_sources_differ_are_open() {
    let copper = json!([{"at": "$1000", "words": "0180 0001 ffff fffe"}]);
    for (chipset, number, writes, slots) in [
        ("ecs", 3, json!([set("DMACON", 0x80), at(3, 128, "DMACON", 0x8080)]), &[132, 134, 136][..]),
        ("aga", 29, json!([set("DDFSTOP", 0x48), at(29, 0x44, "FMODE", 1)]), &[0x47]),
        ("ecs", 29, json!([set("DDFSTRT", 0xd2), set("DDFSTOP", 0xd8)]), &[0xe1]),
    ] {
        let case = vector(chipset, json!({"memory": copper, "writes": writes}));
        let open = line(&case, 0, number)["open_slots"].as_array().unwrap();
        assert!(slots.iter().all(|&slot| open.contains(&json!(slot))), "{writes}: {open:?}");
    }
}

#[test]
fn super_hires_fetches_before_the_hard_start() {
    let case = vector("ecs", json!({"writes": [set("BPLCON0", 0x1240), set("DDFSTRT", 0x10), set("DDFSTOP", 0x40)]}));
    assert_eq!(bus(&case, line(&case, 0, 29), "plane")[0][0], 0x11);
}

#[test]
fn strequ_announces_a_line_more_in_a_long_field() {
    let case = vector("ecs", json!({"frames": 2, "writes": [set("BPLCON0", 0x204)]}));
    let announces = |frame: i32, number: u32| bus(&case, line(&case, frame, number - 1), "strobe")[0][2] == 0x38;
    assert_eq!([0, 1].map(|frame| (1..20).rfind(|&number| announces(frame, number))), [Some(7), Some(8)]);
}

#[test]
fn a_part_without_ports_is_listed_and_losing_it_is_worse() {
    let desk = Desk::with_core();
    let check = "check core --target agnus --scene sync-pal-long --scene sprite-single --baseline b.json";
    desk.run(&format!("{check} --update-baseline")).exits(0);
    desk.write("core/beamlock.toml", "[agnus.ports]\nvsync = ''");
    desk.run(check).exits(1).says("lost");
    desk.run("check core --target agnus --scene sync-pal-long --scene sprite-single")
        .exits(0)
        .says("sync is not checked");
}

#[test]
fn a_scene_that_programs_the_beam_has_its_picture_judged() {
    let desk = Desk::new();
    let writes = [at(1, 0x20, "VBSTOP", 12), at(1, 0x24, "BEAMCON0", 0x1020), set("DIWSTRT", 0x0e81)];
    write_scene(&desk, "ecs", json!({"writes": writes}));
    desk.run("check --scene a.json --json r.json").exits(0).says("X $081 comes 413 ticks after HSYNC begins");
    let samples = desk.json("r.json")["results"][2]["compared"]["samples"].as_u64().unwrap();
    assert!(samples > 17 * 1400, "{samples}");
}
