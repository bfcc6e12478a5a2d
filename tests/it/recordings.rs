//! The outside evidence: frames that independent emulators drew.

use crate::support::*;

#[test]
fn render_reproduces_every_recording() {
    let desk = Desk::new();
    let pictures: Vec<_> =
        glob::glob(&format!("{}/tests/recordings/*.png", glob::Pattern::escape(ROOT))).unwrap().flatten().collect();
    assert_eq!(pictures.len(), 101);
    for path in pictures {
        Ran::of(desk.beamlock("render --png a.png --json a.json").arg(path.with_extension("json")).env("PATH", ""))
            .exits(0);
        let about: serde_json::Value =
            serde_json::from_slice(&std::fs::read(path.with_extension("expected.json")).unwrap()).unwrap();
        let recorded = Image::open(&path);
        let drawn = Image::open(desk.path("a.png"));
        let x0 = 4 * about["x0"].as_u64().unwrap() as usize;
        let y0 = about["y0"].as_u64().unwrap() as usize;
        let places = (0..recorded.height).flat_map(|y| (0..recorded.width).map(move |x| (x, y)));
        let wrong =
            places.filter(|&(x, y)| recorded.at(x, y)[3] != 0 && recorded.at(x, y) != drawn.at(x0 + x, y0 + y)).count();
        assert_eq!(
            (drawn.width, wrong, &desk.json("a.json")["clxdat"]),
            (1824, 0, &about["clxdat"]),
            "{}",
            path.display()
        );
    }
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_bundled_core_passes_the_recordings() {
    Ran::of(Desk::new().beamlock("check --target chipset --scene").arg(format!("{ROOT}/tests/recordings")))
        .exits(0)
        .says("101 scenes on chipset: 101 pass");
}
