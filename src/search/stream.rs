//! The numbered random scenes of a seed, steered by coverage and kept out of disputed cases.
//!
//! Scenes come in batches that depend on nothing but the seed and their number, so any number of
//! threads or machines makes the same ones.

use crate::policy::disputed;
use crate::scene::draft::Draft;
use crate::scene::random::{Rng, generate};
use crate::scene::random_blit::add_blit;
use cosim::coverage::{self, Point};
use cosim::golden::{Expected, ModelRun, Stimulus, Variant, first_unsupported};
use cosim::judge::can_tell_apart;
use model::{Chipset, Quirks, Video};
use std::collections::BTreeMap;
use std::sync::LazyLock;

pub const BATCH: usize = 20;

const BLIT_EVERY: usize = 4;

/// Of this many candidates, the one that covers the rarest points is taken.
const CANDIDATES: usize = 2;

/// Every side of every disputed case, in as few sets as their rivalries allow.
static SIDES: LazyLock<Vec<Quirks>> = LazyLock::new(|| {
    let mut sets: Vec<Quirks> = Vec::new();
    // Blanking ends on every line and the preamble sets COPEN, so no scene could stay out of those two cases.
    for side in disputed().without(Quirks::named(&["late-blanking", "late-copen"])).iter() {
        match sets.iter_mut().find(|set| set.within(side.rivals()).is_empty()) {
            Some(set) => *set = set.with(side),
            None => sets.push(side.into()),
        }
    }
    sets
});

#[derive(Clone, Debug)]
pub struct Stream {
    pub seed: u64,
    pub chipsets: Vec<Chipset>,
    pub videos: Vec<Video>,
    /// Some scenes get a blit.
    pub has_blitter: bool,
}

/// True if the model has all that the program uses, and no side of a disputed case changes it.
pub fn is_settled(stimulus: &Stimulus) -> bool {
    let model = |quirks: Quirks| -> Box<dyn Expected> { Box::new(ModelRun::new(stimulus, Variant::with(quirks))) };
    let changes_it = |sides: &Quirks| {
        let sides = sides.concerning(stimulus.chips);
        !sides.is_empty() && can_tell_apart([model(Quirks::NONE), model(sides)], stimulus.chips)
    };
    first_unsupported(stimulus).is_none() && !SIDES.iter().any(changes_it)
}

impl Stream {
    pub fn for_any_core(seed: u64) -> Self {
        Self { seed, chipsets: Chipset::ALL.into(), videos: Video::ALL.into(), has_blitter: false }
    }

    fn with_blit(&self, index: usize, draft: &Draft) -> Option<Draft> {
        let mut draft = (self.has_blitter && index % BLIT_EVERY == BLIT_EVERY - 1).then(|| draft.clone())?;
        add_blit(&mut Rng::new(self.seed, !(index as u64)), &mut draft);
        is_settled(&draft.stimulus()).then_some(draft)
    }

    pub fn name(&self, index: usize) -> String {
        format!("random-{}-{index}", self.seed)
    }

    /// The scenes of one batch, with their numbers, as far as they are below `count`.
    pub fn batch(&self, batch: usize, count: usize) -> impl Iterator<Item = (usize, Draft)> {
        let mut rng = Rng::new(self.seed, batch as u64);
        let mut hits = BTreeMap::<Point, u32>::new();
        (batch * BATCH..count.min((batch + 1) * BATCH)).filter_map(move |index| {
            let drafts = std::iter::repeat_with(|| generate(&mut rng, &self.chipsets, &self.videos))
                .map(|draft| (draft.stimulus(), draft));
            let settled = drafts
                .filter(|(stimulus, _)| is_settled(stimulus))
                .map(|(stimulus, draft)| (coverage::measure(&stimulus), draft));
            let rarity = |point: &Point| 720 / (1 + hits.get(point).unwrap_or(&0)).pow(2);
            let (points, draft) =
                settled.take(CANDIDATES).max_by_key(|(points, _)| points.iter().map(rarity).sum::<u32>())?;
            for point in points {
                *hits.entry(point).or_default() += 1;
            }
            Some((index, self.with_blit(index, &draft).unwrap_or(draft)))
        })
    }
}
