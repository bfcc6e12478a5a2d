//! Stamps a run's results, sees that shards belong together, and opens stored files by their format.

use crate::bench::Bench;
use crate::formats::{CoreStamp, Shard, Stamp};
use crate::input::{self, limits};
use cosim::Target;
use hdl::cache;
use hdl::error::{Error, Result};
use model::Chip;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::path::Path;

pub const FORMAT: u32 = 1;

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        parsed
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or_else(|| "write it as I/N, with I from 1 to N, as in 2/4".into())
    }
}

/// True if item `position` of a run falls to this shard, or if the run is not sharded.
pub fn is_mine(shard: Option<Shard>, position: usize) -> bool {
    shard.is_none_or(|shard| position % shard.count == shard.index - 1)
}

impl Stamp {
    pub fn new(kind: &str, core: CoreStamp, targets: Vec<Target>, selection: String) -> Self {
        let tools = [("beamlock".to_string(), env!("CARGO_PKG_VERSION").to_string())].into();
        Self { format: FORMAT, kind: kind.into(), tools, core, targets, selection, reference: None, shard: None }
    }

    pub fn of(kind: &str, bench: &Bench, selection: &[String], shard: Option<Shard>) -> Self {
        let rtl = bench.designs().map(|design| (design.chip, design.fingerprint())).collect();
        let core = CoreStamp { name: bench.core.tree.label.clone(), commit: bench.core.commit.clone(), rtl };
        let chipsets = Chip::ALL.map(|chip| bench.chipsets(chip));
        let policy = bench.policy();
        let seed = bench.options.power_on_seed;
        let constants = bench.constants();
        let settings = format!("{policy:?} {seed:?} {chipsets:?} {constants:?} {}", env!("BEAMLOCK_BUILD"));
        let mut stamp = Self {
            shard,
            ..Self::new(
                kind,
                core,
                bench.targets.keys().copied().collect(),
                cache::hash(selection.iter().chain([&settings])),
            )
        };
        let toolchain = &bench.builder.toolchain;
        stamp.tools.extend([
            ("verilator".into(), toolchain.version.clone()),
            ("compiler".into(), toolchain.compiler_version.clone()),
        ]);
        stamp.tools.extend(bench.yosys_version().map(|version| ("yosys".into(), version.into())));
        stamp
    }

    /// The stamp of the whole run, if these are all of its shards, each once.
    pub fn merged(parts: &[(&Path, &Self)]) -> Result<Self> {
        let (first_path, first) = parts[0];
        let shard_of = |stamp: &Self| stamp.shard.unwrap_or(Shard { index: 1, count: 1 });
        let difference = |stamp: &Self| {
            let differences = [
                (stamp.kind != first.kind, "they are of different verbs"),
                (
                    stamp.tools.get("beamlock") != first.tools.get("beamlock"),
                    "different versions of beamlock made them",
                ),
                (stamp.reference != first.reference, "they were held against different revisions or baselines"),
                (stamp.targets != first.targets, "their targets differ"),
                (stamp.core.rtl != first.core.rtl, "their RTL differs"),
                (stamp.selection != first.selection, "their scenes or options differ"),
                (shard_of(stamp).count != shard_of(first).count, "their shard counts differ"),
            ];
            differences.into_iter().find_map(|(differs, cause)| differs.then_some(cause))
        };
        let mut seen: BTreeMap<usize, &Path> = BTreeMap::new();
        for &(path, stamp) in parts {
            if let Some(cause) = difference(stamp) {
                return Err(Error::input(format!(
                    "{} and {} are not parts of one run: {cause}",
                    first_path.display(),
                    path.display()
                )));
            } else if let Some(twin) = seen.insert(shard_of(stamp).index, path) {
                return Err(Error::input(format!(
                    "{} and {} are both shard {}",
                    twin.display(),
                    path.display(),
                    shard_of(stamp).index
                )));
            }
        }
        match (1..=shard_of(first).count).find(|index| !seen.contains_key(index)) {
            Some(index) => Err(Error::input(format!(
                "shard {index}/{} is missing, so the run has no verdict",
                shard_of(first).count
            ))),
            None => Ok(Self { shard: None, ..first.clone() }),
        }
    }
}

/// Reads a file that beamlock wrote. `what` names its kind in errors.
pub fn load<T: DeserializeOwned>(path: &Path, what: &str) -> Result<T> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    let text = input::decode(&input::read_bytes(path, limits::RESULT_BYTES)?);
    let fail =
        |cause: serde_json::Error| Error::input(format!("{}: this is not a {what} file: {cause}", path.display()));
    match serde_json::from_str::<Version>(&text).map_err(fail)?.format {
        FORMAT => serde_json::from_str(&text).map_err(fail),
        other => Err(Error::input(format!(
            "{}: this {what} file has format {other}, and this beamlock reads format {FORMAT}",
            path.display()
        ))),
    }
}
