//! The benchmark's plain bench shares the simulators' wrapper, and must follow its changes.

use crate::{Bench, Core, Target, measuring};
use hdl::simulator::Builder;
use hdl::simulator::baseline::PlainBench;

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_plain_bench_builds_and_does_not_time_a_run_without_a_picture() {
    let bench = Bench::new(&Core::bundled(None).unwrap()).unwrap();
    let designs = measuring::designs(&bench, Target::Chipset).unwrap();
    let plain = PlainBench::build(&Builder::new().unwrap(), &designs).unwrap();
    assert!(plain.seconds(&[[0; 16]; 64], None).unwrap_err().to_string().contains("drew no picture"));
}
