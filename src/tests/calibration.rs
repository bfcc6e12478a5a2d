//! Calibration on a chip that is the model with known constants.

use crate::bench::probes::picture_probe;
use cosim::calibrate::{MAX_LATENCY, ProbeFailure, picture};
use cosim::dut::DutTrace;
use cosim::golden::{Expected, LineTrace, ModelRun, Variant};
use cosim::{Target, Timing};
use model::{BLANKED, Chipset, TICKS_PER_SLOT};

/// Measures a chip that is the model, `latency` ticks late, if its strobe comes in slot `wanted`.
fn measured(latency: usize, wanted: i16, damage: fn(u32) -> u32) -> Result<Timing, ProbeFailure> {
    let stimulus = &picture_probe(Chipset::Ocs).unwrap();
    picture(Target::Denise, true, false, &mut |timing, visit| {
        let late = (latency + TICKS_PER_SLOT).saturating_sub(timing.latency.into());
        let mut queue = vec![0; late];
        let mut model = ModelRun::new(stimulus, Variant::default());
        let mut line = LineTrace::default();
        let mut lines = Vec::new();
        while model.run_line(&mut line) {
            let spoil = |at: usize| if timing.strobe != wanted && at.is_multiple_of(64) { 0xf0 } else { 0 };
            queue.extend(line.pixels.iter().enumerate().map(|(at, &pixel)| damage(pixel & !BLANKED) ^ spoil(at)));
            lines.push(line.clone());
        }
        queue.extend([0; TICKS_PER_SLOT]);
        let mut rest = &queue[TICKS_PER_SLOT..];
        for line in &lines {
            let pixels = rest.split_off(..line.pixels.len()).unwrap();
            visit(line, &DutTrace { pixels: pixels.into(), ..DutTrace::default() });
        }
        Ok(())
    })
}

#[test]
fn the_latency_and_the_strobe_are_found() {
    for (latency, strobe) in [(0, 0), (9, -1), (MAX_LATENCY - 1, 1)] {
        let timing = measured(latency, strobe, |pixel| pixel).unwrap();
        assert_eq!((usize::from(timing.latency), timing.strobe, timing.misfit), (latency, strobe, 0));
    }
}

#[test]
fn a_chip_that_does_not_draw_the_probe_is_not_fitted_to_it() {
    let still = measured(9, 0, |_| 0x10_2030).unwrap_err().0;
    assert!(still.contains("not the probe's window") || still.contains("never changes"), "{still}");
    assert!(measured(9, 0, |pixel| !pixel).unwrap_err().0.contains("not the probe's window"));
}
