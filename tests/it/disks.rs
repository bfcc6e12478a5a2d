//! Scenes as disks that boot.

use crate::amiga::assemble;
use crate::support::*;

#[test]
fn the_boot_block_is_what_its_source_assembles_to() {
    let folder = format!("{ROOT}/crates/cosim/src/vectors/disk");
    let assembled = assemble(&Desk::new(), &std::fs::read_to_string(format!("{folder}/player.s")).unwrap());
    assert!(assembled == std::fs::read(format!("{folder}/player.bin")).unwrap(), "assemble player.s again");
}

#[test]
fn a_disk_shows_its_scenes_picture_for_good() {
    let desk = Desk::new();
    let recording = format!("{ROOT}/tests/recordings/attached-pair.json");
    for (scene, name, machine) in [
        ("technique-multiplex-by-pointer", None, ""),
        ("palette-loct", None, "--chipset aga"),
        ("ntsc-ecs", None, "--chipset ecs --video ntsc"),
        ("sprite-pointer-reach-ecs", None, "--chipset ecs"),
        ("manual-by-cpu", None, ""),
        ("blit-fill", None, ""),
        ("sprite-next-field", None, ""),
        (&recording, Some("attached-pair"), ""),
    ] {
        let name = name.unwrap_or(scene);
        desk.run(&format!("vectors --scene '{scene}' --format adf --out d")).exits(0);
        desk.run(&format!("render '{scene}' --png scene.png")).exits(0);
        assert!(desk.bytes("scene.png") == desk.bytes(&format!("d/{name}.png")));
        desk.run(&format!("render d/{name}.adf {machine} --frames 123 --png booted.png")).exits(0);
        let [wanted, booted] = ["scene.png", "booted.png"].map(|file| Image::open(desk.path(file)));
        let mut places = (26..wanted.height).flat_map(|y| (0..wanted.width).map(move |x| (x, y)));
        assert_eq!(places.find(|&(x, y)| wanted.at(x, y) != booted.at(x, y)), None, "{name}");
    }
    assert!(desk.read("d/sprite-pointer-reach-ecs.txt").contains("ECS Agnus, ECS Denise, PAL, and"));
    assert!(desk.read("d/manual-by-cpu.txt").contains("Copper moves"));
}

#[test]
fn a_shrunk_scene_fails_as_a_disk_too() {
    let desk = Desk::new();
    let broken = "--fault attach-order --target denise";
    desk.run(&format!("shrink {broken} --scene attach-pairs --out small.json")).exits(0);
    desk.run("vectors --scene small.json --format adf --out d").exits(0);
    desk.run(&format!("check {broken} --scene d/attach-pairs-shrunk.adf")).exits(1).says("cause  attach-order");
}

#[test]
fn a_scene_that_no_machine_can_show_is_refused_and_no_disk_of_the_users_is_replaced() {
    let desk = Desk::new();
    desk.run("vectors --scene dma-master-enable --scene banks-after-reset --scene planes-1 --format adf --out d")
        .exits(2)
        .says("refused: dma-master-enable: its picture depends on the exact slots")
        .says("refused: banks-after-reset: it needs BPLCON4")
        .says("wrote 1 scene");
    assert!(!desk.path("d/dma-master-enable.adf").exists());
    let mine = cosim::host::load::disk::bootable(b"mine");
    for (file, arguments) in [("planes-1.adf", "--scene planes-1 --format adf"), ("owners.adf", "--format owners")] {
        desk.write(&format!("d/{file}"), &mine);
        desk.run(&format!("vectors {arguments} --out d")).exits(2).says("is not a disk of beamlock's");
        assert!(desk.bytes(&format!("d/{file}")) == mine);
    }
}
