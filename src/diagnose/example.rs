//! What a quirk changes, as the model shows it without a core.

use super::{Depth, mismatch};
use crate::formats::Mismatch;
use crate::policy::{Policy, Witnessed};
use crate::scene::built_in;
use cosim::Crash;
use cosim::golden::{Expected, ModelRun, Stimulus, Variant};
use cosim::imitation::Imitation;
use cosim::inspect::Comparison;
use cosim::judge::{Verdict, can_tell_apart, compare};
use cosim::picture::side_by_side;
use hdl::error::{Error, Result};
use model::{Quirk, Quirks};

pub struct Example {
    pub scene: String,
    pub mismatch: Mismatch,
    /// The model, the model with the quirk, and the difference, if a pixel differs.
    pub png: Option<Vec<u8>>,
}

pub fn is_changed_by(stimulus: &Stimulus, quirk: Quirk) -> bool {
    let model = |quirks: Quirks| -> Box<dyn Expected> { Box::new(ModelRun::new(stimulus, Variant::with(quirks))) };
    quirk.concerns(stimulus.chips) && can_tell_apart([model(Quirks::NONE), model(quirk.into())], stimulus.chips)
}

impl Example {
    /// In the quirk's own scene, or else in the first of the suite that it changes.
    pub fn of(quirk: Quirk) -> Result<Option<Self>> {
        let scenes = built_in(quirk.evidence().map_or("*", |evidence| &evidence.scene))?;
        let Some(scene) = scenes.into_iter().find(|scene| is_changed_by(&scene.stimulus, quirk)) else {
            return Ok(None);
        };
        Self::in_scene(scene.name, &Imitation::new(&scene.stimulus, quirk.into()))
            .map_err(|Crash(cause)| Error::untestable(cause))
    }

    fn in_scene(scene: String, core: &Imitation) -> Result<Option<Self>, Crash> {
        let verdict =
            Verdict { shown: compare(core, Quirks::NONE)?.0.found, explained: false, ..Verdict::without_difference() };
        let policy = Policy::default().for_chips(core.stimulus.chips);
        let Some(mismatch) = mismatch(core, Depth::Full(None), &verdict, policy)? else { return Ok(None) };
        let Comparison { pictures, area, .. } = Comparison::gather(core, Quirks::NONE, mismatch.row)?;
        let pictures = Vec::from_iter(pictures.iter().map(|(_, picture)| picture));
        let png =
            area.map(|area| side_by_side(&pictures, &area)).transpose().map_err(|cause| Crash(cause.to_string()))?;
        Ok(Some(Self { scene, mismatch, png }))
    }
}
