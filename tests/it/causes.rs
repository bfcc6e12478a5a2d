//! Causes that have a value, causes that other scenes refute, and claims about a difference's shape.

use crate::support::*;

#[test]
fn a_value_is_fitted_named_and_can_be_accepted() {
    let desk = Desk::with_core();
    let check = "check core --target denise --scene sprite-single --scene sprite-eight --scene half-brite-killed-ecs";
    desk.edit("core/denise_sprites.sv", ".data(wide2),", ".data(wide2), .compared_x(compared_x - 11'd8),");
    desk.set_fault("killehb-aga-only", true);
    desk.run(check)
        .exits(1)
        .says("sprite-offset=8: before AGA, every sprite is 2 lores pixels further right")
        .says("denise-ignores=killehb");
    desk.run(&format!("{check} --accept")).exits(0).says("3 waived");
    desk.run("explain sprite-offset=8").exits(0).says("fitted to the core");
}

#[test]
fn a_quirk_that_another_scene_refutes_is_no_cause() {
    let desk = Desk::with_core();
    desk.break_attachment_if("osprm != 4'd1");
    let check = "--target denise --scene banks-attached";
    desk.run(&format!("check --fault attach-order {check}")).exits(1).says("cause  attach-order");
    desk.run(&format!("check core {check}")).exits(1).says("no known quirk").lacks("attach-order");
}

#[test]
fn a_fitted_value_is_refuted_on_a_core_that_has_a_quirk_in_the_refuting_scenes() {
    let desk = Desk::with_core();
    desk.edit("core/denise_collisions.sv", "gathered <= clear ? 15'd0 : clxdat;", "gathered <= 15'd0;");
    desk.edit("core/denise_control.sv", "<= {word2[11:10],", "<= {word2[11] && !word2[10], word2[10],");
    desk.run("check core --target denise --scene ham-dual").exits(1).says("no known quirk").lacks("denise-ignores");
}

#[test]
fn one_wrong_pixel_a_line_is_not_a_shift() {
    let desk = Desk::with_core();
    desk.edit("core/denise_window.sv", "x != stop &&", "x != stop - 11'd4 &&");
    desk.run("check core --target denise --scene palette-bplam").exits(1).says("only the window's last pixel");
}

#[test]
fn unexplained_scenes_are_grouped_by_what_they_share() {
    let desk = Desk::new();
    desk.run("check --fault sscan2-doubles-all --target agnus --scene 'sscan2-*' --scene 'wide-*' --json r.json")
        .exits(1)
        .says("only unexplained scenes use SSCAN2")
        .says("the nearest that passes is")
        .says("FMODE $8");
}

#[test]
fn explain_gives_the_rule_its_witnesses_and_commands_that_work() {
    let desk = Desk::new();
    let ran = desk.run("explain even-attach --png a.png").exits(0).says("a real machine").says("look at");
    let ran = ran.says("The even sprite's ATT does nothing");
    assert!(Image::open(desk.path("a.png")).height > 4);
    let command = ran.out.lines().find_map(|line| Some(&line[line.find("beamlock check")?..])).unwrap();
    desk.shell(&format!("{command} --fault attach-in-even --target denise")).exits(1);
    desk.run("explain even-atach").exits(2).says("even-attach");
}
