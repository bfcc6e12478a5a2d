//! Diagnosis, waivers, baselines and every form of report.

use crate::support::*;
use serde_json::json;

/// The report without its first line, which names Verilator's version.
fn report(ran: &Ran) -> &str {
    ran.out.split_once('\n').unwrap().1
}

#[test]
fn the_classic_faults_are_named_and_located() {
    let desk = Desk::new();
    for (fault, scene) in [
        ("priority-inversion", "sprite-overlap"),
        ("attach-order", "attach-pairs"),
        ("missing-gap", "technique-multiplex"),
        ("fmode-ignored", "wide-32"),
    ] {
        insta::assert_snapshot!(fault, report(&desk.run(&format!("check --fault {fault} --scene {scene}")).exits(1)));
    }
}

#[test]
fn a_mismatch_without_a_quirk_gets_facts_and_no_cause() {
    let desk = Desk::new();
    insta::assert_snapshot!(
        "swapped",
        report(&desk.run("check --fault data-datb-swapped --target denise --scene sprite-single").exits(1))
    );
    insta::assert_snapshot!(
        "transfer",
        report(&desk.run("check --fault wide-pointer-steps-2 --target agnus --scene wide-64").exits(1))
    );
}

#[test]
fn a_collision_is_located_to_the_pixel_from_either_side() {
    let desk = Desk::new();
    // Both sprites have HSTART $84, so they first overlap at X $85.
    desk.run("check --fault border-collisions --target denise --scene clx-border")
        .exits(1)
        .says("line 30, X $085\n")
        .says("the core first sets bit 9: sprites 0/1 against sprites 2/3");
    // Sprite 2 has HSTART $c8.
    desk.run("check --fault ensp-gates-pair --target denise --scene clx-pairs")
        .exits(1)
        .says("line 30, X $0c9, tick 0")
        .says("the model first sets bit 9");
}

#[test]
fn several_quirks_are_named_at_once_and_grouped_by_cause() {
    let desk = Desk::with_core();
    for fault in ["attach-order", "priority-inversion", "missing-gap"] {
        desk.set_fault(fault, true);
    }
    let ran = desk.run("check core --scene 'attach-o*' --scene sprite-single --json r.json").exits(1);
    insta::assert_snapshot!("summary", ran.out.rsplit_once("\n\n").unwrap().1);
    let results = desk.json("r.json");
    let pair = results["results"]
        .as_array()
        .unwrap()
        .iter()
        .find(|o| o["scene"] == "attach-over-unattached" && o["target"] == "chipset")
        .unwrap();
    assert_eq!(pair["causes"], json!(["priority-inversion", "attach-order", "missing-gap"]));
}

#[test]
fn an_accepted_quirk_does_not_hide_a_second_fault_in_the_same_scene() {
    let desk = Desk::with_core();
    let check = "check core --target denise --scene attach-over-unattached --json r.json";
    desk.set_fault("attach-order", true);
    desk.edit("core/beamlock.toml", "accept = []", "accept = [\"attach-order\"]");
    desk.run(check).exits(0).says("1 waived");
    // One second fault that has a name, and one that has none.
    for (fault, causes) in [("priority-inversion", json!(["priority-inversion"])), ("data-datb-swapped", json!([]))] {
        desk.set_fault(fault, true);
        desk.run(check).exits(1);
        assert_eq!(desk.json("r.json")["results"][0]["causes"], causes);
        desk.set_fault(fault, false);
    }
    desk.set_fault("attach-order", false);
    desk.run(check).exits(0).says("the waiver `attach-order` is no longer needed");
    assert!(!desk.run("check core --target denise --scene sprite-single").exits(0).out.contains("no longer needed"));
}

#[test]
fn a_new_fault_in_denise_leaves_a_known_cause_in_agnus_its_name() {
    let desk = Desk::with_core();
    desk.edit("core/agnus.sv", "ecs ? 20'hfffff : 20'h3ffff", "20'hfffff");
    desk.edit("core/denise_priority.sv", "{esprm, pair, even}", "{esprm, ~pair, even}");
    let ran = desk.run("check core --scene sprite-pointer-reach").exits(1);
    ran.says("Agnus  wide-pointers").says("Denise unexplained: sprite pixels").lacks("Agnus  unexplained");
}

#[test]
fn a_baseline_passes_only_what_it_recorded() {
    let desk = Desk::with_core();
    let check = |more: &str| {
        desk.run(&format!("check core --target denise --scene sprite-single --scene ham8 --baseline b.json {more}"))
    };
    desk.set_fault("data-datb-swapped", true);
    check("").exits(2).says("--update-baseline");
    check("--update-baseline").exits(0).says("2 known");
    insta::assert_snapshot!("baseline", desk.read("b.json"));
    check("").exits(0);
    check("--scene sprite-eight").exits(1).says("2 known, 1 mismatch");
    desk.set_fault("ham-stops-under-sprites", true);
    check("").exits(1).says("changed since the baseline").says("1 known, 1 mismatch");
    for fault in ["data-datb-swapped", "ham-stops-under-sprites"] {
        desk.set_fault(fault, false);
    }
    check("").exits(0).says("baseline entry for ham8 on denise is no longer needed");
}

#[test]
fn a_baseline_records_the_quirks_that_reproduce_a_mismatch() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    desk.run(&format!("{ATTACH} --baseline b.json --update-baseline")).exits(0);
    assert_eq!(desk.json("b.json")["known"]["attach-pairs"]["denise"]["quirks"], serde_json::json!(["attach-order"]));
}

#[test]
fn json_is_versioned_and_stamped_and_the_reproduce_command_works() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    desk.write("it's here/a b.json", scene_text("attach-pairs"));
    let commit = desk.shell("cd core; git init -q; git add .; git commit -qm one; git rev-parse HEAD").exits(0).out;
    desk.run("check core --target denise --scene \"it's here\" --scene sprite-single --json r.json --junit r.xml")
        .exits(1);
    let mut results = desk.json("r.json");
    assert!(results["core"]["commit"] == commit.trim() && desk.read("r.xml").contains(commit.trim()));
    assert!(["beamlock", "verilator", "compiler"].iter().all(|&tool| results["tools"][tool].is_string()));
    desk.shell(results["results"][0]["reproduce"].as_str().unwrap()).exits(1).says("attach-order");
    assert_eq!(results["selection"].as_str().unwrap().len(), 32);
    for key in ["tools", "core", "selection"] {
        results[key] = json!("…");
    }
    insta::assert_snapshot!("json", serde_json::to_string_pretty(&results).unwrap());
}

#[test]
fn colour_is_for_terminals_without_no_color() {
    let desk = Desk::new();
    let on_terminal = |setting: &str| {
        desk.shell(&format!("env -u NO_COLOR -u CI TERM=xterm {setting} script -qec 'beamlock check --target agnus --scene \"sprite-*\"' /dev/null")).exits(0).out
    };
    assert!(on_terminal("").contains("\x1b[32m") && on_terminal("").contains('░'));
    assert!(!on_terminal("NO_COLOR=1").contains("\x1b[32m"));
    let piped = desk.run("check --target agnus --scene sprite-single");
    assert_eq!((piped.out.contains('\x1b'), piped.err.as_str()), (false, ""));
}

const HOSTILE: &str = "<script>document.title='hacked'</script>\"'&../../x";

fn hostile_report() -> Desk {
    let desk = Desk::new();
    desk.write("s.json", scene_text("attach-pairs").replace("\"attach-pairs\"", &json!(HOSTILE).to_string()));
    desk.run("check --fault attach-order --target denise --scene s.json --scene sprite-single --out a/b/out --junit a/b/out/r.xml").exits(1);
    desk
}

#[test]
fn a_scenes_name_stays_text_and_inside_the_folder() {
    let desk = hostile_report();
    assert_eq!(desk.shell("find . -type f -not -path './a/b/out/*'").out, "./s.json\n");
    let text = desk.read("a/b/out/r.xml");
    let xml = roxmltree::Document::parse(&text).unwrap();
    let suite = xml.descendants().find(|node| node.has_tag_name("testsuite")).unwrap();
    assert_eq!((suite.attribute("tests"), suite.attribute("failures")), (Some("2"), Some("1")));
    assert_eq!(
        xml.descendants().find(|node| node.has_tag_name("failure")).unwrap().parent().unwrap().attribute("name"),
        Some(HOSTILE)
    );
    assert!(!xml.descendants().any(|node| node.has_tag_name("script")));
}

#[test]
fn the_html_report_works_in_a_browser() {
    let desk = hostile_report();
    let page = desk.read("a/b/out/report.html");
    assert!(!page.contains("http://") && !page.contains("https://"));
    // Points at line 31, X $b6 after zooming in, and leaves what it sees in the page.
    let driver = "<script>addEventListener('load', () => setTimeout(() => {
        const slider = document.querySelector('input[type=range]'), image = document.querySelector('img');
        slider.value = 3; slider.dispatchEvent(new Event('input'));
        const box = image.getBoundingClientRect(), {left, top} = document.querySelector('.viewer').dataset;
        const [wide, high] = [box.width / image.naturalWidth, box.height / image.naturalHeight];
        image.dispatchEvent(new PointerEvent('pointermove', {clientX: box.left + wide * (4 * 0xb6 - left + 0.5), clientY: box.top + high * (31 - top + 0.5)}));
        const cause = document.querySelector('.cause');
        const isNamed = cause.querySelector('pre').textContent.includes(document.querySelector('#verdicts .mismatch td').textContent);
        const filter = document.getElementById('filter');
        filter.value = 'single'; filter.dispatchEvent(new Event('input'));
        const shown = [...document.querySelectorAll('[data-words]')].filter((item) => !item.hidden).map((item) => item.dataset.words);
        const isCropped = image.naturalWidth < 700 && image.naturalHeight < 20;
        document.body.dataset.seen = [document.title, Math.round(high / wide), isCropped, cause.querySelector('b').textContent, isNamed && cause.open, shown].join('|');
    }, 200))</script></body>";
    desk.write("driven.html", page.replace("</body>", driver));
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let sandbox = "$([ \"$(id -u)\" = 0 ] && echo --no-sandbox)";
    let ran = desk.shell(&format!("chromium {flags} {sandbox} --user-data-dir=profile --virtual-time-budget=5000 --dump-dom \"file://$PWD/driven.html\"")).exits(0);
    let folder = glob::glob(&format!("{}/*.denise", desk.path("a/b/out").display())).unwrap().next().unwrap().unwrap();
    let [expected, actual] =
        ["expected.png", "actual.png"].map(|name| Image::open(folder.join(name)).rgb(4 * 0xb6, 31));
    assert_ne!(expected, actual);
    ran.says("data-seen=\"beamlock: the bundled core with the fault attach-order|4|true|attach-order|true|pass sprite-single\"")
        .says(&format!("line 31, X $0b6, tick 0: expected ${expected:06x}, actual ${actual:06x}; the model draws sprites 2 and 3 attached"))
        .says("<td class=\"Shift\">Shift</td>");
}

#[test]
fn an_independent_reader_finds_the_signals_apart_at_the_reported_tick() {
    let desk = Desk::new();
    desk.run("check --fault attach-order --target chipset --scene attach-pairs --out out").exits(1);
    let mismatch = desk.json("out/results.json")["results"][0]["mismatch"].clone();
    let mut waves = wellen::simple::read(desk.path("out/attach-pairs.chipset/trace.vcd")).unwrap();
    let names = [
        "model.line",
        "model.x",
        "model.tick",
        "model.expected_rgb",
        "model.mismatch",
        "denise.red",
        "denise.green",
        "denise.blue",
        "denise.compose.sprite_index",
        "agnus.slot",
    ];
    let hierarchy = waves.hierarchy();
    let find = |name: &str| {
        hierarchy
            .all_vars()
            .map(|var| &hierarchy[var])
            .find(|var| var.full_name(hierarchy) == name)
            .unwrap_or_else(|| panic!("no {name}"))
            .signal_ref()
    };
    let signals = names.map(find);
    waves.load_signals(&signals);
    let at = |step: usize| {
        signals.map(|signal| {
            let signal = waves.get_signal(signal).unwrap();
            u64::from_str_radix(
                &signal.get_value_at(&signal.get_offset(step as u32).unwrap(), 0).to_bit_string().unwrap(),
                2,
            )
            .unwrap()
        })
    };
    let differs = |v: [u64; 10]| v[3] != (v[5] << 16 | v[6] << 8 | v[7]) & 0xf0f0f0;
    let first = (0..waves.time_table().len()).find(|&step| differs(at(step))).unwrap();
    assert!(first > 100 && waves.time_table().len() < 1000);
    assert_eq!(json!(at(first)[..3]), json!([mismatch["line"], mismatch["x"], mismatch["tick"]]));
    assert_eq!(at(first)[4], 1);
    assert!(desk.read("out/attach-pairs.chipset/trace.gtkw").contains(&format!(" {} ", waves.time_table()[first])));
}

#[test]
fn what_a_player_would_meet_comes_first_and_only_one_failure_of_each_cause_gets_files() {
    let desk = Desk::with_core();
    for fault in ["attach-order", "missing-gap"] {
        desk.set_fault(fault, true);
    }
    desk.run("check core --scene 'attach-*' --scene everyday-parallax --out out")
        .exits(1)
        .says("everyday-parallax and");
    let causes = &desk.json("out/results.json")["causes"];
    assert_eq!((&causes[0]["cause"], &causes[1]["cause"]), (&json!("missing-gap"), &json!("attach-order")));
    assert!(causes[0]["everyday_samples"].as_u64() > Some(0) && causes[1]["everyday_samples"] == 0);
    assert_eq!(desk.shell("ls -d out/*/ | wc -l").out, "2\n");
    assert_eq!(desk.read("out/report.html").matches("<summary>attach-offset on ").count(), 2);
}

#[test]
fn explain_gives_the_rule_and_the_values_and_check_reruns_a_cause() {
    let desk = Desk::new();
    desk.run("explain shallow-stealing")
        .exits(0)
        .says("slot S is lost if S > D")
        .says("actual  SPR7DATA from")
        .says("on OCS, ECS, AGA");
    desk.run("explain border-collisions").exits(0).says("is set only by the core");
    desk.run("explain late-shifter-load").exits(0).says("Hybris: https://");
    desk.run("explain aga-sprite-offset=4 --png a.png").exits(0).says("the first pixel is at H + 1");
    let picture = Image::open(desk.path("a.png"));
    assert!((0..picture.height).any(|y| (0..picture.width).any(|x| picture.rgb(x, y) == 0xff_2080)));
    desk.run("check --cause even-attach --target denise --json r.json").exits(0);
    let scenes = desk.json("r.json")["plan"]["scenes"].clone();
    assert!(
        scenes.as_array().unwrap().len() < 6 && scenes.as_array().unwrap().contains(&json!("attach-even-bit")),
        "{scenes}"
    );
    desk.run("check --cause even-attach --scene sprite-single").exits(2).says("changes none of these scenes");
}
