//! The observations and emulator pictures in `tests/witnesses`, for the tests.

use crate::policy::evidence::Witness;
use crate::scene::Scene;
use cosim::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant, first_unsupported};
use cosim::picture::{COLUMNS, render};
use model::{Quirks, Source};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

fn path(name: &str, suffix: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/witnesses/{name}.{suffix}"))
}

fn json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap_or_else(|_| panic!("{}", path.display()))).unwrap()
}

fn hex(value: &Value) -> Option<u32> {
    u32::from_str_radix(value.as_str()?.strip_prefix('$')?, 16).ok()
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

/// The names in a folder that have a file with this suffix.
pub fn names(folder: &str, suffix: &str) -> Vec<String> {
    let files = std::fs::read_dir(path(folder, "").with_extension("")).unwrap();
    let files = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    files.filter_map(|file| Some(format!("{folder}/{}", file.strip_suffix(suffix)?.strip_suffix('.')?))).collect()
}

/// What one witness saw of one scene.
pub struct Stored {
    stimulus: Stimulus,
    /// Places in the picture, each with its colour.
    samples: Vec<(usize, u32)>,
    clxdat: Option<u16>,
    /// The address and the word in each slot of the blitter or the CPU, by line and slot.
    bus: BTreeMap<[u32; 2], [u32; 2]>,
    /// The machines and the publication, for an observation.
    pub credit: String,
}

impl Stored {
    fn new(name: &str) -> Self {
        let stimulus =
            Stimulus::clone(&Scene::load(path(name, "json")).unwrap().written_out(&|_| {}).unwrap()[0].stimulus);
        Self { stimulus, samples: Vec::new(), clxdat: None, bus: BTreeMap::new(), credit: String::new() }
    }

    pub fn observation(name: &str) -> Self {
        let mut stored = Self::new(name);
        let probe = json(&path(name, "probe.json"));
        for span in probe["pixels"].as_array().into_iter().flatten() {
            let columns = number(&span["from"])..number(&span["to"]);
            stored.samples.extend(columns.map(|x| (number(&span["line"]) * COLUMNS + x, hex(&span["rgb"]).unwrap())));
        }
        let machines: Vec<&str> = probe["machines"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
        stored.credit = format!("{}: {}", machines.join(", "), probe["source"].as_str().unwrap());
        stored.clxdat = hex(&probe["clxdat"]).map(|bits| bits as u16);
        stored
    }

    /// A scene of `agreed`, as far as the emulator whose name begins so is credited with it.
    pub fn agreed(name: &str, emulator: &str) -> Self {
        let mut stored = Self::new(name);
        let about = json(&path(name, "expected.json"));
        let credits =
            |key: &str| about[key].as_array().unwrap().iter().any(|by| by.as_str().unwrap().starts_with(emulator));
        if credits("picture_from") {
            stored.add_picture(&path(name, "png"), &about);
        }
        stored.clxdat = hex(&about["clxdat"]).filter(|_| credits("clxdat_from")).map(|bits| bits as u16);
        stored
    }

    pub fn bus(name: &str) -> Self {
        let entry = |row: &str| {
            let fields = Vec::from_iter(row.split(' ').map(|field| u32::from_str_radix(field, 16).unwrap()));
            ([fields[0], fields[1]], [fields[2], fields[3]])
        };
        let text = std::fs::read_to_string(path(name, "vamiga.txt")).unwrap();
        Self { bus: text.lines().map(entry).collect(), ..Self::new(name) }
    }

    pub fn of(name: &str, witness: Witness) -> Self {
        let (key, emulator) = match witness {
            Witness::Machine => return Self::observation(name),
            Witness::Winuae6 => ("winuae6", "Amiberry"),
            Witness::Winuae5 => ("winuae5", "PUAE"),
            Witness::Vamiga => ("vamiga", "vAmiga"),
            Witness::Copperline => ("copperline", "Copperline"),
            Witness::Specification | Witness::Requin => panic!("{name}: {witness:?} draws no pictures"),
        };
        if name.starts_with("bus/") {
            return Self::bus(name);
        }
        if name.starts_with("agreed/") {
            return Self::agreed(name, emulator);
        }
        let mut stored = Self::new(name);
        let about = json(&path(name, "expected.json"));
        stored.add_picture(&path(name, &format!("{key}.png")), &about);
        stored.clxdat = hex(&about["clxdat"][key]).map(|bits| bits as u16);
        stored
    }

    /// A pixel with alpha 0 says nothing.
    fn add_picture(&mut self, path: &Path, about: &Value) {
        let mut decoder = png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap()));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        let origin = number(&about["y0"]) * COLUMNS + 4 * number(&about["x0"]);
        let width = info.width as usize;
        let pixels = bytes.chunks(info.color_type.samples()).enumerate().filter(|(_, pixel)| pixel.get(3) != Some(&0));
        self.samples.extend(
            pixels.map(|(n, p)| (origin + n / width * COLUMNS + n % width, u32::from_be_bytes([0, p[0], p[1], p[2]]))),
        );
    }

    /// For each sample, bit of CLXDAT or slot: what the model with these quirks has, and whether the witness saw that.
    fn agreement(&self, quirks: Quirks) -> Vec<(u64, bool)> {
        if !self.bus.is_empty() {
            return self.bus_agreement(quirks);
        }
        let drawn = render(&self.stimulus, quirks);
        let bit = |value: u16, n: u16| u32::from(value >> n & 1);
        let bits = self.clxdat.into_iter().flat_map(|seen| (0..16).map(move |n| (bit(seen, n), bit(drawn.clxdat, n))));
        let pairs = self.samples.iter().map(|&(at, seen)| (seen, drawn.picture.pixels[at])).chain(bits);
        pairs.map(|(seen, drawn)| (drawn.into(), seen == drawn)).collect()
    }

    fn bus_agreement(&self, quirks: Quirks) -> Vec<(u64, bool)> {
        let mut model = ModelRun::new(&self.stimulus, Variant::with(quirks));
        let mut line = LineTrace::default();
        let mut all = Vec::new();
        while model.run_line(&mut line) {
            for (slot, transfer) in (0..).zip(&line.bus).filter(|_| line.row.frame == 0 && !line.tail) {
                let word = u32::from(transfer.value());
                let (own, mask) = match transfer.source {
                    Source::BlitterRead | Source::BlitterWrite => (Some([transfer.address, word]), 0xffff),
                    _ if transfer.is_cpu() => (Some([transfer.reg.0.into(), word]), transfer.address),
                    _ => (None, 0),
                };
                let masked = |[address, word]: [u32; 2]| 1 << 63 | u64::from(address) << 16 | u64::from(word & mask);
                let seen = self.bus.get(&[line.row.line.0.into(), slot]).copied();
                all.push((own.map_or(0, masked), own.map(masked) == seen.map(masked)));
            }
        }
        all
    }

    /// True if the model with these quirks gives all that the witness saw.
    pub fn is_reproduced(&self, quirks: Quirks) -> bool {
        let agreement = self.agreement(quirks);
        assert!(!agreement.is_empty(), "the witness saw nothing");
        first_unsupported(&self.stimulus).is_none() && agreement.iter().all(|&(_, agrees)| agrees)
    }

    /// True if the two models differ in what the witness saw, and wherever they do it saw the first.
    pub fn sides_with(&self, this: Quirks, against: Quirks) -> bool {
        let both = self.agreement(this).into_iter().zip(self.agreement(against));
        let differing = Vec::from_iter(both.filter(|((this, _), (other, _))| this != other));
        !differing.is_empty() && differing.iter().all(|&((_, agrees), _)| agrees)
    }
}
