//! A core that does just what the model does with some quirks.

use crate::dut::{Dut, Visit, as_dut_trace};
use crate::golden::{Expected, LineTrace, ModelRun, Stimulus, Unsupported, Variant};
use crate::{Crash, Target};
use model::{Chips, Quirks};

pub struct Imitation<'a> {
    pub stimulus: &'a Stimulus,
    pub quirks: Quirks,
    /// What it then does to each line.
    pub damage: fn(&mut LineTrace),
}

impl<'a> Imitation<'a> {
    pub fn new(stimulus: &'a Stimulus, quirks: Quirks) -> Self {
        Self { stimulus, quirks, damage: |_| {} }
    }

    pub fn with_quirks(&self, quirks: Quirks) -> ModelRun<'a> {
        ModelRun::new(self.stimulus, Variant::with(quirks))
    }
}

impl Dut for Imitation<'_> {
    fn target(&self) -> Target {
        Target::Chipset
    }

    fn chips(&self) -> Chips {
        self.stimulus.chips
    }

    fn model(&self, quirks: Quirks) -> Box<dyn Expected + '_> {
        Box::new(self.with_quirks(quirks))
    }

    fn model_run(&self, quirks: Quirks) -> Option<ModelRun<'_>> {
        Some(self.with_quirks(quirks))
    }

    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Unsupported>, Crash> {
        let mut model = self.with_quirks(quirks);
        let mut core = self.with_quirks(self.quirks);
        let mut expected = LineTrace::default();
        let mut actual = LineTrace::default();
        while model.run_line(&mut expected) && core.run_line(&mut actual) {
            (self.damage)(&mut actual);
            if !visit(&expected, &as_dut_trace(&actual)) {
                break;
            }
        }
        Ok(model.unsupported())
    }
}
