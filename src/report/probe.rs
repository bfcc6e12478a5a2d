//! What a chip or the pair did on the probe, for when it cannot be bound or does not pass it.

use super::waves;
use crate::bench::probes::picture_probe;
use crate::bench::{Bench, Designs, Options};
use crate::cores::Core;
use crate::output::{self, Kind};
use cosim::dut::Dut;
use cosim::picture::Picture;
use cosim::{Crash, Target};
use hdl::design::Design;
use hdl::error::{Error, Result};
use hdl::simulator::{Builder, Profile};
use model::{BLANKED, Chip, Chipset, Line, Quirks, displayed};
use std::path::{Path, PathBuf};

/// The waves cover these lines, on which the probe changes a colour and opens its window.
const FIRST_LINE: Line = Line(27);
const LINES: usize = 3;

/// Writes waves, and where Denise runs the expected and the actual picture, into a folder under `out`.
pub fn write(core: &Core, builder: &Builder, designs: &[&Design], target: Target, out: &Path) -> Result<PathBuf> {
    let options = Options { profile: Profile::Traced, ..Options::default() };
    let designs = Designs::of(designs.iter().copied(), vec![target]);
    let bench = Bench::built(core, builder, &options, &designs).without_problems()?;
    let stimulus = picture_probe(bench.chipsets_of(target).first().copied().unwrap_or(Chipset::Ocs))?;
    let worker = bench.worker();
    let folder = out.join(format!("probe.{target}"));
    let run = worker.run_uncalibrated(target, &stimulus);
    let crashed = |Crash(cause)| Error::untestable(cause);

    if target.runs(Chip::Denise) {
        let mut expected = Picture::default();
        let mut actual = Picture::default();
        let mask = stimulus.chips.rgb_mask();
        let mut paint = |line: &cosim::golden::LineTrace, observed: &cosim::dut::DutTrace| {
            let model = line.pixels.iter().map(|&pixel| if pixel & BLANKED == 0 { displayed(pixel, mask) } else { 0 });
            expected.paint(0, line, &model.collect::<Vec<_>>());
            actual.paint(0, line, &observed.pixels.iter().map(|&pixel| displayed(pixel, mask)).collect::<Vec<_>>());
            true
        };
        run.repeat(Quirks::NONE, &mut paint).map_err(crashed)?;
        for (name, picture) in [("expected.png", expected), ("actual.png", actual)] {
            output::write(&folder.join(name), Kind::Picture, picture.png().map_err(Error::untestable)?)?;
        }
    }
    let first = usize::from(stimulus.preamble_lines() + FIRST_LINE.0);
    output::write(&folder.join("trace.vcd"), Kind::Waves, waves::of_lines(&run, first, LINES).map_err(crashed)?)?;
    Ok(folder)
}
