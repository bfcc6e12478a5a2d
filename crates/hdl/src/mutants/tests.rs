use super::*;
use crate::frontend::Source;
use crate::syntax::verilog::Unit;

const PORTS: &str = "module m (input clk, en, a, b, input [3:0] data2, data3, output reg [3:0] q, r, output y);";

/// Runs `look` on a module with these items on its second line.
fn with_items<T>(items: &str, look: impl FnOnce(&Catalogue, &[Mutant]) -> T) -> T {
    let text = format!("{PORTS}\n{items}\nendmodule\n");
    let units = [Unit::verbatim("m.v", &text)];
    let sources = [Source { path: "m.v".into(), shown: "m.v".into(), copy: "m.v".into(), text: text.into() }];
    let catalogue = Catalogue::of_text(&units, &sources, "m", false);
    look(&catalogue, &catalogue.mutants(&Vec::from_iter(catalogue.sites()), |_, _| true))
}

/// What each mutant of one kind makes of the items.
fn changed(items: &str, mutator: Mutator) -> Vec<String> {
    with_items(items, |catalogue, mutants| {
        let patches = mutants.iter().filter(|one| one.mutator == mutator).filter_map(|one| catalogue.patch(one));
        patches.map(|patch| patch.after[PORTS.len()..].replace("endmodule", "").trim().to_string()).collect()
    })
}

#[test]
fn each_mutator_makes_a_mutant() {
    let clocked = |statement: &str| format!("always @(posedge clk) {statement}");
    let cases = [
        (Mutator::Operator, "assign y = a && b;".into(), "assign y = a || b;".into()),
        (
            Mutator::Operator,
            "localparam N = 4'd9 - 1; wire [3:0] w = a ? data2 : N >> 1;".into(),
            "localparam N = 4'd9 - 1; wire [3:0] w = a ? data2 : N << 1;".into(),
        ),
        (Mutator::Negation, "assign y = a & ~b;".into(), "assign y = a & b;".into()),
        (Mutator::Constant, "assign y = data2 == 4'hA;".into(), "assign y = data2 == 4'hB;".into()),
        (Mutator::Index, "assign y = ^data2[2:1];".into(), "assign y = ^data2[3:2];".into()),
        (Mutator::Signal, clocked("q <= data2;"), clocked("q <= data3;")),
        (Mutator::Swap, clocked("q <= {a, b, 2'd0};"), clocked("q <= {b, a, 2'd0};")),
        (Mutator::DroppedTerm, "assign y = a && b;".into(), "assign y = b;".into()),
        (Mutator::AddedTerm, clocked("if (a) q <= 0;"), clocked("if (a && !b) q <= 0;")),
        (
            Mutator::AddedTerm,
            "assign y = data2[0] & data2[2];".into(),
            "assign y = data2[0] & data2[2] && data2[1];".into(),
        ),
        (Mutator::Earlier, clocked("begin r <= data2; q <= r; end"), clocked("begin r <= data2; q <= data2; end")),
        (Mutator::Earlier, clocked("begin r <= ~data2; q <= r; end"), clocked("begin r <= ~data2; q <= ~data2; end")),
        (Mutator::Later, clocked("begin r <= ~data2; q <= ~data2; end"), clocked("begin r <= ~data2; q <= r; end")),
    ];
    for (mutator, before, after) in cases {
        let all = changed(&before, mutator);
        assert!(all.contains(&after), "{mutator:?}: {all:#?}");
    }
}

#[test]
fn a_term_that_a_lines_likes_have_is_offered_with_its_own_number() {
    let lines = |second: &str| format!("wire u = data2[1] && data3[1] == a; wire v = {second};");
    let all = changed(&lines("data3[2] == a"), Mutator::AddedTerm);
    assert!(all.contains(&lines("data2[2] && data3[2] == a")), "{all:#?}");
}

#[test]
fn a_change_is_regular_if_it_makes_a_line_like_the_others() {
    let items = "wire w1 = a & ~b; wire w2 = a & ~b; wire w3 = a | ~b;";
    with_items(items, |catalogue, mutants| {
        let regularity = |result: &str| {
            let gives_it = |one: &&Mutant| catalogue.patch(one).is_some_and(|patch| patch.after.contains(result));
            mutants.iter().filter(|one| one.mutator == Mutator::Operator).find(gives_it).unwrap().regularity
        };
        assert!(regularity("w3 = a & ~b;") > 1.0);
        assert!(regularity("w2 = a ^ ~b;") < 0.0);
    });
}

#[test]
fn a_swap_names_both_texts_with_their_lines() {
    with_items("wire u = a & en;\nwire v = b;", |catalogue, mutants| {
        let swaps = Vec::from_iter(mutants.iter().filter_map(|one| catalogue.swapped(one)));
        assert_eq!(swaps, [[("a & en", 2), ("b", 3)], [("a", 2), ("en", 2)]]);
    });
}

#[test]
fn a_site_is_fed_through_the_ports_of_an_instance() {
    let items =
        "wire w; inner i (.d(a), .e(w));\nassign y = w; endmodule\nmodule inner (input d, output e); assign e = ~d;";
    with_items(items, |catalogue, _| {
        let flow = Flow::of(catalogue);
        let line = |site: SiteId| *catalogue.lines(site).1.start();
        let feeding = |reader: usize| {
            let site = catalogue.sites().find(|&site| line(site) == reader).unwrap();
            Vec::from_iter(flow.feeders(site).into_iter().map(line))
        };
        assert_eq!([feeding(3), feeding(4), feeding(2)], [vec![4], vec![2], vec![]]);
    });
}

#[test]
fn a_site_is_fed_through_implicit_connections() {
    for list in [".*", ".d, .e", ".e, .*"] {
        let items = format!(
            "wire d = a, e; inner i ({list});\nassign y = e; endmodule\nmodule inner (input d, output e); assign e = ~d;"
        );
        with_items(&items, |catalogue, _| {
            let flow = Flow::of(catalogue);
            let line = |site: SiteId| *catalogue.lines(site).1.start();
            let feeding = |reader: usize| {
                let site = catalogue.sites().find(|&site| line(site) == reader).unwrap();
                Vec::from_iter(flow.feeders(site).into_iter().map(line))
            };
            assert_eq!([feeding(3), feeding(4)], [[4], [2]], "{list}");
        });
    }
}

#[test]
fn a_revival_reads_only_what_nothing_reads() {
    let items = "always @(posedge clk) q <= data2; wire unused; inner i (.*); endmodule module inner (input en, b, input [3:0] data3);";
    with_items(items, |catalogue, _| {
        let revivals = catalogue.revivals(&Vec::from_iter(catalogue.sites()));
        let statement = |one: &Mutant| {
            let after = catalogue.patch(one).unwrap().after;
            after.split_once("clk) ").unwrap().1.split_once(';').unwrap().0.to_string()
        };
        let expected = [
            "if (a) q <= data2",
            "if (!a) q <= data2",
            "q <= a ? 0 : data2",
            "q <= !a ? 0 : data2",
            "q <= data2 << a",
            "q <= data2 >> a",
        ];
        assert_eq!(Vec::from_iter(revivals.iter().map(statement)), expected);
    });
}

#[test]
fn an_extra_stage_declares_its_register() {
    let all = changed("always @(posedge clk) if (en) q <= data2;", Mutator::Later);
    let is_whole = |text: &String| text.starts_with("reg [3:0] delayed_") && text.contains("if (en) q <= delayed_");
    assert!(all.iter().any(is_whole), "{all:#?}");
}

#[test]
fn no_mutant_makes_a_loop_or_a_second_driver() {
    let all = changed("wire w; assign w = a; assign y = w;", Mutator::Signal);
    assert!(all.iter().any(|text| text.contains("w = b;")) && !all.iter().any(|text| text.contains("w = y;")));
    let all = changed("always @(posedge clk) q[0] <= a; always @(posedge clk) q[1] <= b;", Mutator::Index);
    assert_eq!(all, [""; 0]);
}

#[test]
fn only_a_label_without_a_clock_or_a_default_may_leave_a_latch() {
    let latching = |items: &str| {
        with_items(items, |catalogue, mutants| {
            let found = mutants.iter().filter(|one| catalogue.may_latch(one)).filter_map(|one| catalogue.patch(one));
            found.map(|patch| patch.from).collect::<std::collections::BTreeSet<_>>()
        })
    };
    let case = "case (a) 1'b0: q = data2; 1'b1: q = data3;";
    let found = latching(&format!("always @* {case} endcase"));
    assert!(found.contains("1'b1") && found.iter().all(|text| text.contains("1'b")), "{found:?}");
    assert!(latching(&format!("always @* {case} default: q = 0; endcase")).is_empty());
    assert!(latching(&format!("always @(posedge clk) {case} endcase")).is_empty());
}

#[test]
fn a_replication_keeps_its_inner_braces() {
    with_items("always @(posedge clk) q <= {2{a, b}};", |catalogue, mutants| {
        let schema = catalogue.schema(&Vec::from_iter(mutants)).remove(0);
        assert!(schema.text().contains("{2{(beamlock_choice") && !schema.text().contains("{2("), "{}", schema.text());
    });
}

#[test]
fn a_schema_moves_no_line() {
    with_items("assign y = a\n && b;\nalways @(posedge clk) q <= data2;", |catalogue, mutants| {
        let schema = catalogue.schema(&Vec::from_iter(mutants)).remove(0);
        assert!(schema.text().lines().nth(3).unwrap().contains("always @(posedge clk)"));
        assert_eq!(schema.text().lines().count(), 5);
    });
}

/// What each change to the pipeline makes of the items, with its words.
fn staged(items: &str) -> Vec<(String, String)> {
    with_items(items, |catalogue, _| {
        let text = |one: &Mutant| catalogue.patch(one).unwrap().after[PORTS.len()..].replace("endmodule", "");
        let unnumbered = |text: String| text.replace(|c: char| c.is_ascii_digit(), "").trim().to_string();
        catalogue.stage_mutants().iter().map(|one| (one.words.clone().unwrap(), unnumbered(text(one)))).collect()
    })
}

#[test]
fn an_output_gets_a_register_with_each_enable_or_a_delay_line_for_its_own() {
    let process = "reg s; always @(posedge clk) if (en) s <= a ^ b;";
    let all = staged(&format!("{process} assign y = s;"));
    for (words, stages) in [
        (
            "passing `s` through one more register that `en` enables",
            "always @(posedge clk) if (en) delayed__out <= s; assign y = delayed__out;",
        ),
        (
            "passing `a ^ b` through 4 registers in the place of `s`",
            "always @(posedge clk) delayed__out <= {delayed__out[:], a ^ b}; assign y = delayed__out[:];",
        ),
    ] {
        assert!(all.contains(&(words.into(), format!("{process} reg [:] delayed__out; {stages}"))), "{all:#?}");
    }
    assert_eq!(staged(&format!("{process} wire inner = s;")), []);
}

#[test]
fn a_stage_moves_to_the_only_output_and_the_lines_between_stay() {
    let text = "module m (input clk, a, output y);\nreg r, s;\nalways @(posedge clk) r <= a;\n\
                always @(posedge clk) s <= ~r;\n// between\nassign y = s;\nendmodule\n";
    let units = [Unit::verbatim("m.v", text)];
    let sources = [Source { path: "m.v".into(), shown: "m.v".into(), copy: "m.v".into(), text: text.into() }];
    let catalogue = Catalogue::of_text(&units, &sources, "m", false);
    let words = "changing `r` to `a`, and on line 6 passing `s` through one more register,";
    let moved = catalogue.stage_mutants().into_iter().find(|one| one.words.as_deref() == Some(words)).unwrap();
    let patch = catalogue.patch(&moved).unwrap().unified(text.as_bytes()).unwrap();
    let expected =
        "-always @(posedge clk) s <= ~r;\n+always @(posedge clk) s <= ~a;\n // between\n-assign y = s;\n+reg [0:0] ";
    assert!(patch.contains(expected), "{patch}");
}

#[test]
fn a_subject_names_its_port_and_each_signal_once() {
    let items = "assign {q[3], y, q[2:0]} = {a, data2}; n inner (.first(a), .second(b)); endmodule \
                 module n (input first, second);";
    let subjects = with_items(items, |catalogue, _| Vec::from_iter(catalogue.sites().map(|id| catalogue.subject(id))));
    assert_eq!(subjects, ["the value given to `q`, `y`", "the input `first`", "the input `second`"]);
}
