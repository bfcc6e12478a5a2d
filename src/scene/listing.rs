//! Writes a draft as a scene file that people can read: memory as listings with register names.

use super::draft::{Draft, Use, uses};
use cosim::golden::{ClxdatReads, Part, Store};
use model::agnus::{DiskDma, PaulaRequests};
use model::regs::bit;
use model::{Line, Reg, Source, SpriteReg};
use serde_json::{Value, json};
use std::collections::BTreeMap;

const ROW: usize = 8;

fn hex(words: &[u16]) -> String {
    words.iter().map(|word| format!("${word:04x}")).collect::<Vec<_>>().join(",")
}

fn copper_line(words: &[u16]) -> String {
    let first = words[0];
    let second = words[1];
    match (bit(first, 0), bit(second, 0)) {
        (false, _) if first < 0x200 => format!("  dc.w {},${second:04x}", Reg(first)),
        (false, _) => format!("  dc.w {}", hex(words)),
        (true, false) if first == 0xffff => format!("  dc.w {}  ; end", hex(words)),
        (true, skips) => format!(
            "  dc.w {}  ; {} line {}, slot ${:02x}",
            hex(words),
            if skips { "skip from" } else { "wait for" },
            first >> 8,
            first & 0xfe
        ),
    }
}

/// A sprite's two fetches of one line. Each is half of `words`.
fn sprite_line(words: &[u16], sprite: u8, reg: Reg) -> String {
    let pos = words[0];
    let ctl = words[words.len() / 2];
    let about = match reg.as_sprite() {
        Some((_, SpriteReg::Pos)) if pos | ctl == 0 => format!("  ; sprite {sprite} ends"),
        Some((_, SpriteReg::Pos)) => {
            let x = (pos & 0xff) << 1 | ctl & 1;
            let vstart = pos >> 8 | (ctl & 4) << 6;
            let vstop = ctl >> 8 | (ctl & 2) << 7;
            format!(
                "  ; sprite {sprite}: X ${x:x}, VSTART {vstart}, VSTOP {vstop}{}",
                if bit(ctl, 7) { ", attached" } else { "" }
            )
        }
        _ => String::new(),
    };
    format!("  dc.w {}{about}", hex(words))
}

/// The first line of a listing of `words` at `at`, and how many of them it takes.
fn line(at: u32, words: &[u16], uses: &BTreeMap<u32, Use>) -> (String, usize) {
    let usage = |index: usize| uses.get(&(at + 2 * index as u32));
    let is_structured = |index: usize| {
        usage(index).is_some_and(|usage| usage.leads && matches!(usage.source, Source::Copper | Source::Sprite(_)))
    };
    match usage(0).filter(|_| is_structured(0) && words.len() > 1) {
        Some(&Use { source: Source::Sprite(sprite), reg, .. }) => {
            let width = 1 + (1..4).take_while(|&index| usage(index).is_some_and(|usage| !usage.leads)).count();
            let taken = words.len().min(2 * width);
            (sprite_line(&words[..taken], sprite, reg), taken)
        }
        Some(_) => (copper_line(&words[..2]), 2),
        None => {
            let plain =
                |limit: usize| 1 + (1..limit.min(words.len())).take_while(|&index| !is_structured(index)).count();
            let same = plain(words.iter().take_while(|&&word| word == words[0]).count());
            if same > 2 && (same >= ROW || same == words.len()) {
                (format!("  dcb.w {same},${:04x}", words[0]), same)
            } else {
                (format!("  dc.w {}", hex(&words[..plain(ROW)])), plain(ROW))
            }
        }
    }
}

fn memory_entry(mut at: u32, mut words: &[u16], uses: &BTreeMap<u32, Use>) -> String {
    let mut text = format!("  {{\"at\": \"${at:x}\", \"listing\": [\n");
    if let Some(Use { source: Source::Plane(plane), .. }) = uses.get(&at) {
        text += &format!("   \"; plane {}\",\n", plane + 1);
    }
    while !words.is_empty() {
        let (line, taken) = line(at, words, uses);
        at += 2 * taken as u32;
        words = &words[taken..];
        text += &format!("   {}{}\n", json!(line), if words.is_empty() { "" } else { "," });
    }
    text + "  ]}"
}

/// An object on one line.
fn entry(members: Vec<(&str, Value)>) -> String {
    format!("  {{{}}}", members.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect::<Vec<_>>().join(", "))
}

fn store(store: &Store) -> String {
    entry(vec![
        ("at", json!(format!("${:x}", store.address))),
        ("value", json!(hex(&[store.word]))),
        ("frame", json!(store.row.frame)),
        ("line", json!(store.row.line)),
        ("slot", json!(format!("${:02x}", store.slot.0))),
    ])
}

fn paula((line, requests): &(Line, PaulaRequests)) -> String {
    let mut members =
        vec![("line", json!(line)), ("audio", json!(requests.audio)), ("restart", json!(requests.restart))];
    members.extend(
        requests.disk.map(|direction| ("disk", json!(if direction == DiskDma::Read { "read" } else { "write" }))),
    );
    entry(members)
}

impl Draft {
    /// The scene's file, with its memory as annotated listings.
    pub fn to_json(&self, name: &str, description: &str) -> String {
        scene_file(self, name, description)
    }
}

fn scene_file(draft: &Draft, name: &str, description: &str) -> String {
    let stimulus = draft.stimulus();
    let chips = draft.chips;
    let mut head = vec![
        ("format", json!(1)),
        ("name", json!(name)),
        ("description", json!(description)),
        ("chipset", json!(chips.agnus)),
    ];
    if chips.a1000 || chips.denise != chips.agnus {
        head.push(("denise", json!(if chips.a1000 { "a1000" } else { chips.denise.name() })));
    }
    head.extend([("video", json!(chips.video)), ("frames", json!(draft.frames))]);
    head.extend(draft.lines.map(|lines| ("lines", json!(lines))));
    if draft.staged {
        head.push(("defaults", json!("stage")));
    }
    match draft.clxdat {
        ClxdatReads::EachFrame => {}
        ClxdatReads::EachLine => head.push(("clxdat", json!("line"))),
        ClxdatReads::Never => head.push(("clxdat", json!("never"))),
    }
    if !draft.unwritten.is_empty() {
        head.push(("unwritten", json!(Vec::from_iter(draft.unwritten.iter().map(ToString::to_string)))));
    }
    let judged =
        Vec::from_iter(Part::NAMED.into_iter().filter(|&(_, part)| draft.judged.has(part)).map(|(name, _)| name));
    if !judged.is_empty() {
        head.push(("judge", json!(judged)));
    }
    let mut members: Vec<String> = head.iter().map(|(key, value)| format!(" \"{key}\": {value}")).collect();

    let uses = uses(&stimulus);
    let memory = stimulus.memory.stretches().into_iter().map(|(at, words)| {
        // A zero word that ends an instruction or a sprite's row belongs in its line.
        let end = at + 2 * words.len() as u32;
        let is_rest = |at: &u32| {
            uses.get(at).is_some_and(|usage| {
                !usage.leads || !matches!(usage.reg.as_sprite(), Some((_, SpriteReg::Pos | SpriteReg::Data)) | None)
            })
        };
        let rest = (end..).step_by(2).take_while(is_rest).take(7).count();
        memory_entry(at, &[words, &vec![0; rest]].concat(), &uses)
    });
    let access = |reg: Reg, value: Option<u16>| {
        [("reg", json!(reg.to_string()))]
            .into_iter()
            .chain(value.map(|value| ("value", json!(format!("${value:04x}")))))
    };
    let (mut writes, mut reads): (Vec<String>, Vec<String>) =
        (draft.writes.iter().map(|&(reg, value)| entry(access(reg, Some(value)).collect())).collect(), Vec::new());
    for timed in &stimulus.timed {
        let request = timed.request;
        let frame = timed.frame.map(|frame| ("frame", json!(frame)));
        let place =
            frame.into_iter().chain([("line", json!(timed.line)), ("slot", json!(format!("${:02x}", request.slot.0)))]);
        let list = if request.access.value.is_some() { &mut writes } else { &mut reads };
        let held = request.access.held.then(|| ("held", json!(true)));
        list.push(entry(access(request.access.reg, request.access.value).chain(place).chain(held).collect()));
    }
    let lists = [
        ("memory", memory.collect()),
        ("writes", writes),
        ("reads", reads),
        ("stores", draft.stores.iter().map(store).collect()),
        ("paula", draft.paula.iter().map(paula).collect()),
    ];
    members.extend(
        lists
            .iter()
            .filter(|(_, items)| !items.is_empty())
            .map(|(key, items)| format!(" \"{key}\": [\n{}\n ]", items.join(",\n"))),
    );
    format!("{{\n{}\n}}\n", members.join(",\n"))
}
