use super::card::{AREA, CARDS, Shown};
use crate::policy::Witnessed;
use cosim::golden::first_unsupported;
use cosim::host::load::{Image, disk::Disk};
use cosim::host::{Clips, Computer, Frames};
use cosim::picture::{COLUMNS, Picture, render};
use model::{Chipset, Quirk, Quirks, Video};
use std::collections::BTreeSet;

type Photo = Vec<Vec<i32>>;

fn around(photo: &Photo, y: usize, x: usize, reach: usize) -> Vec<i32> {
    let rows = photo.iter().take(y + reach + 1).skip(y.saturating_sub(reach));
    rows.flat_map(|row| row.iter().take(x + reach + 1).skip(x.saturating_sub(reach))).copied().collect()
}

fn mean(values: Vec<i32>) -> i32 {
    values.iter().sum::<i32>() / values.len() as i32
}

/// In grey, with a cell for four lores pixels of four lines, and blurred.
fn photo(picture: &Picture) -> Photo {
    let grey = |rgb: &u32| (3 * (rgb >> 16 & 0xff) + 6 * (rgb >> 8 & 0xff) + (rgb & 0xff)) as i32 / 10;
    let cell = |y: usize, x: usize| {
        mean((y..y + 4).flat_map(|y| &picture.pixels[y * COLUMNS + x..][..16]).map(grey).collect())
    };
    let small: Photo = AREA.lines.step_by(4).map(|y| AREA.columns.step_by(16).map(|x| cell(y, x)).collect()).collect();
    (0..small.len()).map(|y| (0..small[0].len()).map(|x| mean(around(&small, y, x, 1))).collect()).collect()
}

/// The cells that are plainly brighter than any near them in the other photo. So a mark that only moves does not count.
fn new_cells(one: &Photo, other: &Photo) -> usize {
    let cells = (0..one.len()).flat_map(|y| (0..one[0].len()).map(move |x| (y, x)));
    cells.filter(|&(y, x)| around(other, y, x, 2).iter().all(|near| one[y][x] - near >= 10)).count()
}

#[test]
fn each_card_tells_the_model_from_its_quirks_in_a_small_blurred_photograph() {
    let mut alike = Vec::new();
    for (card, &chipset) in CARDS.iter().flat_map(|card| card.chipsets.iter().map(move |chipset| (card, chipset))) {
        let stimulus = card.stimulus(chipset).unwrap();
        assert_eq!(first_unsupported(&stimulus), None, "{:?}", card.quirks);
        let model = card.shown(&stimulus, Quirks::NONE);
        for &quirk in &card.quirks {
            let differs = match (&model, &card.shown(&stimulus, quirk.into())) {
                (Shown::Picture(one), Shown::Picture(other)) => {
                    let [one, other] = [one, other].map(photo);
                    new_cells(&one, &other) + new_cells(&other, &one) >= 28
                }
                (one, other) => one != other,
            };
            alike.extend((!differs).then_some((quirk, chipset)));
        }
    }
    assert_eq!(alike, []);
}

/// The digits of a caption, by the dots that tell 0 to 9 apart. A place without a digit has none.
fn caption(picture: &Picture, bytes: &[usize]) -> String {
    const FONT: [u32; 10] = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
    let dot =
        |row: usize, byte: usize| u32::from(picture.pixels[(204 + 8 * row) * COLUMNS + 4 * (0x85 + 8 * byte)] != 0);
    let glyph = |&byte: &usize| (0..15).fold(0, |glyph, n| glyph << 1 | dot(n / 3, byte + n % 3));
    bytes
        .iter()
        .map(glyph)
        .filter_map(|glyph| Some(FONT.iter().position(|&known| known == glyph)?.to_string()))
        .collect()
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_disk_shows_every_card_with_its_number_as_the_page_does() {
    let disk = Disk::parse(&super::disk(6).unwrap()).unwrap();
    for chipset in [Chipset::Ocs, Chipset::Aga] {
        let computer = Computer::usual(chipset, Video::Pal);
        let clips = Clips::start(Image::Disk(disk.clone()).into(), computer, &Frames::These(0..1000), &|_| {}).unwrap();
        let mut missing =
            BTreeSet::from_iter((0..CARDS.len()).filter(|&number| CARDS[number].chipsets.contains(&chipset)));
        for clip in clips.skip(10) {
            let picture = render(&clip.unwrap(), Quirks::NONE).picture;
            let Some(number) = caption(&picture, &[2, 6]).parse().ok().filter(|number| missing.contains(number)) else {
                continue;
            };
            let rows = AREA.lines.start * COLUMNS..AREA.lines.end * COLUMNS;
            let is_right = match CARDS[number].shown(&CARDS[number].stimulus(chipset).unwrap(), Quirks::NONE) {
                Shown::Picture(wanted) => wanted.pixels[rows.clone()] == picture.pixels[rows],
                Shown::Digits(word) => caption(&picture, &[20, 24, 28, 32]) == format!("{word:04x}"),
            };
            missing.retain(|&other| other != number || !is_right);
        }
        assert_eq!(missing, BTreeSet::new(), "{chipset:?}");
    }
}

#[test]
fn the_manual_lists_what_no_card_shows() {
    let shown = Vec::from_iter(CARDS.iter().flat_map(|card| card.quirks.iter().copied()));
    let findings = include_str!("../../../docs/findings.md");
    let lacks_a_card = |quirk: Quirk| match quirk.case() {
        Some(case) => shown.iter().all(|other| other.case() != Some(case)).then(|| format!("D{case}")),
        None => (!shown.contains(&quirk) && findings.contains(&format!("`{}`", quirk.name())))
            .then(|| format!("`{}`", quirk.name())),
    };
    let (_, section) = include_str!("../../../docs/disks.md").split_once("### What it cannot show").unwrap();
    let listed =
        section.lines().filter_map(|row| row.split('|').nth(1)).skip(2).flat_map(|cell| cell.trim().split(", "));
    assert_eq!(BTreeSet::from_iter(listed.map(String::from)), Quirk::all().filter_map(lacks_a_card).collect());
}
