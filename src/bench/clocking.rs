//! Finds on the probe how fast a clock is, where its name does not say.

use super::{Bench, Designs, Options};
use crate::cores::Core;
use cosim::Target;
use hdl::design::Design;
use hdl::simulator::Builder;

/// A clocking under which fewer thousandths of the probe are wrong is taken at once.
const CLOSE_ENOUGH: u16 = 20;

/// The designs with each chip under the clocking that fits the probe best. If none passes the probe, the
/// likeliest stays, and fails there again with its message.
pub fn settle(core: &Core, builder: &Builder, options: &Options, designs: &Designs) -> Designs {
    let mut designs = designs.clone();
    for design in designs.by_chip.iter_mut().flatten().flatten() {
        if design.binding.clockings(design.chip).len() == 1 {
            continue;
        }
        let mut best: Option<(u16, Design)> = None;
        for candidate in design.clockings() {
            let target = Target::alone(candidate.chip);
            let bench = Bench::calibrated(core, builder, options, &Designs::of([&candidate], vec![target]));
            let bench = bench.inspect_err(|cause| log::info!("a clocking of {} fails: {cause}", target.name()));
            let Some(misfit) = bench.ok().and_then(|bench| Some(bench.targets.get(&target)?.misfit)) else { continue };
            log::info!("a clocking of {} gets {misfit} thousandths of the probe wrong", target.name());
            if best.as_ref().is_none_or(|(least, _)| misfit < *least) {
                best = Some((misfit, candidate));
            }
            if misfit < CLOSE_ENOUGH {
                break;
            }
        }
        if let Some((_, found)) = best {
            *design = found;
        }
    }
    designs
}
